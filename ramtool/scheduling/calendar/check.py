"""The cost of any set of jobs, and the rules that it breaks. Shares no code with the search."""

import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ramtool.core.errors import InputError
from ramtool.scheduling.calendar.plan import CalendarCosts, CalendarJob
from ramtool.scheduling.calendar.problem import CALENDAR, SLACK, CalendarProblem, CalendarTask, Shift

Rule = Literal[
    "early", "late", "overdue", "due window", "fixed", "excluded", "no stop", "overrun", "heads", "load", "incompatible"
]
# Looser than the search's own slack, so that a sum of durations is never refused for its last digit.
_TOLERANCE = 20 * SLACK


@dataclass(frozen=True)
class BrokenRule:
    """`amount` is the hours by which a limit is passed, or for "heads" the people lacking."""

    rule: Rule
    tasks: tuple[str, ...]
    # Empty for a task that is overdue at the horizon, or that has no job in a due window.
    shift: str = ""
    amount: float = 0.0
    crew: str = ""


@dataclass(frozen=True)
class CalendarStop:
    """From the first start to the last end of a line's jobs that need a stop, in hours into the shift."""

    line: str
    shift: str
    start: float
    end: float
    cost: float


@dataclass(frozen=True)
class CheckedPlan:
    costs: CalendarCosts
    task_costs: dict[str, CalendarCosts]
    stops: tuple[CalendarStop, ...]
    broken: tuple[BrokenRule, ...]


class CalendarChecker:
    """Remembers the last result for each task and shift, so that a small change is checked quickly."""

    def __init__(self, problem: CalendarProblem) -> None:
        self.problem = problem
        self.tasks = {task.id: task for task in problem.tasks}
        self.shifts = {shift.id: shift for shift in problem.shifts_in_order()}
        self._order = {name: place for place, name in enumerate(self.shifts)}
        self._fixed, self._excluded, self._rivals = (defaultdict[str, set[str]](set) for _ in range(3))
        for placements, by_task in ((problem.fixed, self._fixed), (problem.excluded, self._excluded)):
            for placement in placements:
                by_task[placement.task].add(placement.shift)
        for first, second in problem.incompatible:
            self._rivals[first].add(second)
            self._rivals[second].add(first)
        self._of_task: dict[str, tuple[list[str], CalendarCosts, list[BrokenRule]]] = {}
        self._of_shift: dict[str, tuple[list[CalendarJob], list[CalendarStop], list[BrokenRule]]] = {}

    def in_order(self, jobs: Iterable[CalendarJob]) -> list[CalendarJob]:
        """By time. Raises `InputError` for an unknown task or shift, or a task twice in one shift."""
        jobs, seen = list(jobs), set()
        for job in jobs:
            if job.task not in self.tasks or job.shift not in self.shifts:
                raise InputError(f"The job {job.task} in {job.shift} has an unknown task or shift.")
            if (job.task, job.shift) in seen:
                raise InputError(f"{job.task} is twice in {job.shift}.")
            seen.add((job.task, job.shift))
        return sorted(jobs, key=lambda job: (self._order[job.shift], job.start, job.task))

    def check(self, jobs: Iterable[CalendarJob]) -> CheckedPlan:
        of_task: dict[str, list[str]] = {name: [] for name in self.tasks}
        of_shift = defaultdict[str, list[CalendarJob]](list)
        for job in self.in_order(jobs):
            of_task[job.task].append(job.shift)
            of_shift[job.shift].append(job)
        task_costs, stops, broken = {}, [], []
        for name, route in of_task.items():
            if name not in self._of_task or self._of_task[name][0] != route:
                task, shifts = self.tasks[name], [self.shifts[shift] for shift in route]
                self._of_task[name] = route, self.task_costs(task, shifts), list(self.task_rules(task, shifts))
            task_costs[name] = self._of_task[name][1]
            broken += self._of_task[name][2]
        for name, work in of_shift.items():
            if name not in self._of_shift or self._of_shift[name][0] != work:
                shift = self.shifts[name]
                self._of_shift[name] = work, self.stops(shift, work), list(self.shift_rules(shift, work))
            stops += self._of_shift[name][1]
            broken += self._of_shift[name][2]
        sums = np.sum([[*vars(costs).values()] for costs in (CalendarCosts(), *task_costs.values())], axis=0)
        costs = CalendarCosts(*sums.tolist()) + CalendarCosts(stops=sum(stop.cost for stop in stops))
        return CheckedPlan(costs, task_costs, tuple(stops), tuple(broken))

    def task_costs(self, task: CalendarTask, shifts: Sequence[Shift]) -> CalendarCosts:
        """Of a task that is done in these shifts, in order. The stops are not included."""
        clock = task.clock_name
        ages = np.diff([-task.age, *(shift.clocks[clock] for shift in shifts), self.problem.horizon[clock]])
        at_start, *failures = task.failure_cost([task.age, *ages[:-1]]).tolist()
        return CalendarCosts(
            spares=len(shifts) * task.fixed_cost,
            labour=len(shifts) * self.problem.labour_cost(task),
            failures=sum(failures) - at_start,
            closing=float(task.closing_cost(self.problem.job_cost(task), ages[-1])),
        )

    def task_rules(self, task: CalendarTask, shifts: Sequence[Shift]) -> Iterator[BrokenRule]:
        name, used = (task.id,), {shift.id for shift in shifts}
        for number, (clock, age, limit, longest) in enumerate(task.limits()):
            last = -age
            for shift in shifts:
                interval = shift.clocks[clock] - last
                if interval > limit + _TOLERANCE:
                    yield BrokenRule("late", name, shift.id, interval - limit)
                if number == 0 and interval < task.min_interval - _TOLERANCE:
                    yield BrokenRule("early", name, shift.id, task.min_interval - interval)
                last, limit = shift.clocks[clock], longest
            if (excess := self.problem.horizon[clock] - last - limit) > _TOLERANCE:
                yield BrokenRule("overdue", name, "", excess)
        yield from (BrokenRule("fixed", name, shift) for shift in sorted(self._fixed[task.id] - used))
        yield from (BrokenRule("excluded", name, shift) for shift in sorted(self._excluded[task.id] & used))
        if task.due_windows is not None:
            openings, empty = [start - SLACK for start, _ in task.due_windows], set(range(len(task.due_windows)))
            for shift in shifts:
                window = bisect.bisect_right(openings, shift.clocks[CALENDAR]) - 1
                if window in empty and shift.clocks[CALENDAR] <= task.due_windows[window][1] + SLACK:
                    empty.remove(window)
                else:
                    yield BrokenRule("due window", name, shift.id)
            yield from (BrokenRule("due window", name) for _ in empty)

    def stops(self, shift: Shift, jobs: Iterable[CalendarJob]) -> list[CalendarStop]:
        """A stop outside every window has no price: it is a broken rule."""
        times = defaultdict[str, list[float]](list)
        for job in jobs:
            if (task := self.tasks[job.task]).needs_stop:
                times[task.line] += job.start, job.start + task.duration
        stops = []
        for line, edges in times.items():
            start, end, window = min(edges), max(edges), shift.stops.get(line)
            cost = window.fixed_cost + window.hourly_cost * (end - start) if window else 0.0
            stops.append(CalendarStop(line, shift.id, start, end, cost))
        return stops

    def shift_rules(self, shift: Shift, jobs: Sequence[CalendarJob]) -> Iterator[BrokenRule]:
        starts, by_crew = {job.task: job.start for job in jobs}, defaultdict[str, list[CalendarTask]](list)
        for job in jobs:
            task = self.tasks[job.task]
            by_crew[task.crew].append(task)
            opens, closes = shift.span_for(task)
            if task.needs_stop and task.line not in shift.stops:
                yield BrokenRule("no stop", (task.id,), shift.id)
            elif not (excess := max(opens - job.start, job.start + task.duration - closes)) <= _TOLERANCE:
                yield BrokenRule("overrun", (task.id,), shift.id, excess, task.crew)
            for rival in sorted(name for name in self._rivals.get(task.id, ()) if name in starts and name > task.id):
                end = min(job.start + task.duration, starts[rival] + self.tasks[rival].duration)
                if (overlap := end - max(job.start, starts[rival])) > _TOLERANCE:
                    yield BrokenRule("incompatible", (task.id, rival), shift.id, overlap)
        for crew, tasks in by_crew.items():
            begin = np.array([starts[task.id] for task in tasks])
            finish = begin + [task.duration for task in tasks]
            busy = (begin - _TOLERANCE <= begin[:, None]) & (begin[:, None] < finish - _TOLERANCE)
            working = busy @ [task.workers for task in tasks]
            if (lacking := int(working.max()) - shift.heads.get(crew, 0)) > 0:
                names = tuple(tasks[place].id for place in np.flatnonzero(busy[working.argmax()]))
                yield BrokenRule("heads", names, shift.id, lacking, crew)
            excess = sum(task.person_hours for task in tasks) - shift.capacity(crew)
            if shift.standing_load.get(crew) and excess > _TOLERANCE:
                yield BrokenRule("load", tuple(task.id for task in tasks), shift.id, excess, crew)
