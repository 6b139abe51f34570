"""The plan that a plant makes by habit: each task in the usual window nearest its due date.

It is the baseline of the saving, so it keeps the rules of the optimised plan and wastes nothing that a planner with a
wall calendar would not. It never weighs one date's cost against another's.
"""

import bisect
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.network import NO_STOP, ShiftNetwork, build_network
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import CALENDAR, SLACK, CalendarProblem, CalendarTask, Shift
from ramtool.scheduling.calendar.timetable import timetable

_WEEK = 168.0
# A window is regular if it comes in this share of the four-week periods in which the line may stop at all.
_PERIOD, _REGULAR = 4 * _WEEK, 2 / 3
# The share of its interval by which a task is moved into a window that is cheaper than the usual one: a shutdown.
_INTO_SHUTDOWN = 0.1


@dataclass(frozen=True)
class HabitPlan:
    """Where habit cannot fit the calendar it works overtime, so its jobs may break rules: check them."""

    jobs: tuple[CalendarJob, ...]
    # Tasks that no shift admits, or whose limits no sequence of shifts keeps. They have no jobs.
    unplaced: tuple[str, ...]


def plan_by_habit(problem: CalendarProblem, *, progress: Progress = SILENT) -> HabitPlan:
    network, shifts = build_network(problem), problem.shifts_in_order()
    ranks, bookings = _window_ranks(problem, network, shifts), _Bookings(problem, shifts)
    unplaced = []
    # Longest first, since short jobs fill the gaps of long ones and not the reverse.
    for number, task in sorted(enumerate(problem.tasks), key=lambda at: (not at[1].needs_stop, -at[1].duration)):
        progress.check()
        if network.allowed[number].any() or np.isfinite(network.idle[number]):
            _follow_due_dates(problem, network, number, ranks[network.line[number]], bookings)
        else:
            unplaced.append(task.id)
    return HabitPlan(tuple(_timetabled(problem, bookings, progress)), tuple(unplaced))


class _Bookings:
    """The jobs so far, each at the earliest time at which its crew had the heads."""

    def __init__(self, problem: CalendarProblem, shifts: list[Shift]) -> None:
        self.shifts = shifts
        self.jobs: list[dict[str, tuple[float, float]]] = [{} for _ in shifts]
        # By shift and crew: the times at which the number at work changes, and that number from each on.
        self._at_work = defaultdict[tuple[int, str], tuple[list[float], list[int]]](lambda: ([0.0], [0]))
        self._load = defaultdict[tuple[int, str], float](float)
        self._rivals = defaultdict[str, list[str]](list)
        for first, second in problem.incompatible:
            self._rivals[first].append(second)
            self._rivals[second].append(first)

    def earliest(self, task: CalendarTask, place: int) -> tuple[float, float]:
        """The start, and the hours of overtime that it takes."""
        shift, booked = self.shifts[place], self.jobs[place]
        opens, closes = shift.span_for(task)
        start = max([opens, *(booked[rival][1] for rival in self._rivals[task.id] if rival in booked)])
        times, working = self._at_work[place, task.crew]
        most = shift.heads[task.crew] - task.workers
        for step in range(bisect.bisect_right(times, start + SLACK) - 1, len(times) - 1):
            if times[step] >= start + task.duration - SLACK:
                break
            if working[step] > most:
                start = times[step + 1]
        beyond_load = self._load[place, task.crew] + task.person_hours - shift.capacity(task.crew)
        return start, max(start + task.duration - closes, beyond_load / task.workers, 0.0)

    def book(self, task: CalendarTask, place: int, start: float) -> None:
        times, working = self._at_work[place, task.crew]
        self.jobs[place][task.id] = edges = start, start + task.duration
        self._load[place, task.crew] += task.person_hours
        for edge in edges:
            if times[(step := bisect.bisect_right(times, edge)) - 1] != edge:
                times.insert(step, edge)
                working.insert(step, working[step - 1])
        for step in range(times.index(edges[0]), times.index(edges[1])):
            working[step] += task.workers


def _window_ranks(problem: CalendarProblem, network: ShiftNetwork, shifts: list[Shift]) -> np.ndarray:
    """By line and shift: 0 for the usual window of a week, 1 for the next choice, and so on; -1 for a cheaper one."""
    calendar = np.array([shift.clocks[CALENDAR] for shift in shifts])
    weeks, slots = (calendar // _WEEK).tolist(), np.round(calendar % _WEEK, 3).tolist()
    ranks, taken = np.zeros((network.window.shape[1], len(shifts)), dtype=int), Counter[float]()
    for line in sorted(set(network.line.tolist()) - {NO_STOP}):
        tasks = [task for task, own in zip(problem.tasks, network.line, strict=True) if own == line]
        admitted = np.array([[shift.admits(task) for shift in shifts] for task in _kinds(tasks)]).mean(axis=0)
        if not len(places := np.flatnonzero(admitted)):
            continue
        length = _usual_length(problem, tasks, [shifts[place] for place in places])
        prices = network.stop_cost[:, line] + network.hourly_cost[:, line] * length
        periods = calendar[places] // _PERIOD
        enough = _REGULAR * len(set(periods))
        usual = next(
            price for price in np.unique(prices[places]) if len(set(periods[prices[places] <= price])) >= enough
        )
        # Among windows of one price: the one that takes every job, comes most often, and no other line has taken.
        use = defaultdict[float, float](float)
        for place in places:
            use[slots[place]] += admitted[place] / len(set(weeks))
        by_week = defaultdict[float, list[int]](list)
        for place in sorted(places, key=lambda at: (prices[at], taken[slots[at]] / 8 - use[slots[at]], slots[at])):
            by_week[weeks[place]].append(int(place))
        for own in by_week.values():
            ranks[line, own] = np.arange(len(own)) + (prices[own[0]] > usual)
        ranks[line, places[prices[places] < usual]] = -1
        taken.update(slot for slot, _ in Counter(slots[at] for at in places if not ranks[line, at]).most_common(1))
    return ranks


def _kinds(tasks: list[CalendarTask]) -> list[CalendarTask]:
    """The shortest and the longest task of each crew, which show how much of a line's work a window takes."""
    by_crew = defaultdict[str, list[CalendarTask]](list)
    for task in sorted(tasks, key=lambda task: task.duration):
        by_crew[task.crew].append(task)
    return [task for own in by_crew.values() for task in (own[0], own[-1])]


def _usual_length(problem: CalendarProblem, tasks: list[CalendarTask], shifts: list[Shift]) -> float:
    """Of a weekly stop: the busiest crew's work over its heads, and at least a job of the mean length."""
    weekly, weeks = defaultdict[str, float](float), max(problem.horizon[CALENDAR] / _WEEK, 1.0)
    for task in tasks:
        weekly[task.crew] += task.person_hours * problem.horizon[task.clock_name] / task.interval / weeks
    busy = [work / max(1, *(shift.heads.get(crew, 0) for shift in shifts)) for crew, work in weekly.items()]
    return max(*busy, sum(task.duration for task in tasks) / len(tasks))


def _follow_due_dates(
    problem: CalendarProblem, network: ShiftNetwork, number: int, ranks: np.ndarray, bookings: _Bookings
) -> None:
    """Due dates follow from due dates, so that rounding to the windows neither stretches nor shortens the interval."""
    task, nodes = problem.tasks[number], np.flatnonzero(network.allowed[number])
    now, horizon = network.readings[network.clock[number], nodes], problem.horizon[task.clock_name]
    earliest, latest, ranks = network.earliest[number, nodes], network.latest[number, nodes], ranks[nodes]
    reach = min(task.interval / 2, _PERIOD * horizon / problem.horizon[CALENDAR])
    due, may_end = task.interval - task.age, np.isfinite(network.idle[number])
    choices = np.flatnonzero(np.isfinite(network.first[number, nodes]))
    while len(choices) and not (may_end and due >= horizon):
        overdue, due = due < 0, min(max(due, now[choices[0]]), now[choices[-1]])
        away, rank = np.abs(now[choices] - due), ranks[choices]
        rank = np.where(away <= _INTO_SHUTDOWN * task.interval, rank, np.maximum(rank, 0))
        order = choices[np.lexsort((rank, away, np.where(away <= reach + SLACK, rank, np.inf)))]
        node = _book_first_that_fits(task, order.tolist(), nodes, bookings)
        due = (now[node] if overdue else due) + task.interval
        may_end = np.isfinite(network.last[number, nodes[node]])
        choices = np.flatnonzero((earliest <= nodes[node]) & (nodes[node] < latest))


def _book_first_that_fits(task: CalendarTask, order: list[int], nodes: np.ndarray, bookings: _Bookings) -> int:
    """If every shift within the task's limits is full, the one with the least overtime."""
    tried: list[tuple[float, int, int, float]] = []
    for node in order:
        start, overtime = bookings.earliest(task, int(nodes[node]))
        tried.append((overtime if overtime > SLACK else 0.0, len(tried), node, start))
        if overtime <= SLACK:
            break
    _, _, node, start = min(tried)
    bookings.book(task, int(nodes[node]), start)
    return node


def _timetabled(problem: CalendarProblem, bookings: _Bookings, progress: Progress) -> Iterator[CalendarJob]:
    """Each shift with the better of two timetables: as booked, and the one that the optimised plan would get."""
    checker = CalendarChecker(problem)

    def merit(shift: Shift, jobs: list[CalendarJob]) -> tuple[float, float]:
        broken = sum(each.amount for each in checker.shift_rules(shift, jobs))
        return broken, sum(stop.cost for stop in checker.stops(shift, jobs))

    for shift, booked in zip(bookings.shifts, bookings.jobs, strict=True):
        progress.check()
        jobs = [CalendarJob(task, shift.id, start) for task, (start, _) in booked.items()]
        own, least = merit(shift, jobs), _least_stop_cost(shift, [checker.tasks[task] for task in booked])
        if own > (0, least + SLACK) and merit(shift, other := timetable(problem, shift.id, booked)) < own:
            jobs = other
        yield from sorted(jobs, key=lambda job: (job.start, job.task))


def _least_stop_cost(shift: Shift, tasks: list[CalendarTask]) -> float:
    """A stop lasts at least as long as its longest job, and as each crew's work over its heads."""
    lengths, work = defaultdict[str, float](float), defaultdict[tuple[str, str], float](float)
    for task in filter(lambda task: task.needs_stop, tasks):
        work[task.line, task.crew] += task.person_hours / shift.heads[task.crew]
        lengths[task.line] = max(lengths[task.line], task.duration, work[task.line, task.crew])
    return sum(shift.stops[line].fixed_cost + shift.stops[line].hourly_cost * hours for line, hours in lengths.items())
