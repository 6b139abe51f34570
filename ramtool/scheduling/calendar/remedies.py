"""The smallest changes to a calendar problem that give it a plan. Each remedy comes with a plan that was checked."""

import contextlib
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ramtool.core.errors import Cancelled
from ramtool.core.formatting import pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.calendar.changes import (
    WEEK,
    CalendarChange,
    ChangeKind,
    Changes,
    Easing,
    change_weights,
    describe_changes,
    may_wait,
    spare_shifts,
)
from ramtool.scheduling.calendar.conflicts import CalendarConflict, overruns
from ramtool.scheduling.calendar.feasibility import FeasibilityTrials, essentials
from ramtool.scheduling.calendar.openings import open_network, openings
from ramtool.scheduling.calendar.plan import CalendarJob, NoCalendarPlan
from ramtool.scheduling.calendar.problem import CALENDAR, CalendarProblem, Shift
from ramtool.scheduling.supervisor import Supervisor
from ramtool.scheduling.time_budget import TimeBudget

# In the order in which remedies of equal size are offered.
_KINDS: tuple[ChangeKind, ...] = ("pin", "head", "window", "hour", "wait")
# A kind is given up after so many rounds that bring the jobs no nearer to fitting.
_PATIENCE = 5
# Every smaller set of changes is tried if their number, times the tasks, is at most this.
_EXHAUSTIVE = 6000
_LEAST_SECONDS = 1.5
# The search for a first remedy may go on for so long, whatever is left of the time limit.
_FIRST_SECONDS = 10.0

R = TypeVar("R")


@dataclass(frozen=True)
class Remedy:
    """`jobs` are a valid plan after the changes, though not a cheap one. `smallest` is proven, by their count."""

    changes: tuple[CalendarChange, ...]
    jobs: tuple[CalendarJob, ...]
    smallest: bool = False


def find_remedies(
    problem: CalendarProblem, spare: Sequence[Shift] | None = None, *, search: bool = True, progress: Progress = SILENT
) -> list[Remedy]:
    """Alternatives, the smallest first. Offers them as they improve, and when cancelled returns those that it has.

    `spare` are empty shifts that may be staffed; by default one on each free day. A remedy with no changes says that
    there is a plan after all. Without `search` only NumPy is used, and the remedies may be larger.
    """
    finder = _RemedySearch(essentials(problem), spare_shifts(problem) if spare is None else spare, progress)
    with contextlib.suppress(Cancelled):
        finder.run(search)
    return finder.remedies()


def remedy_budget(time_limit: float, progress: Progress) -> TimeBudget:
    """A solve that has used up its time may still pass it by a little, to name a remedy."""
    return TimeBudget(max(time_limit, _LEAST_SECONDS), progress)


def first_remedy_budget(budget: TimeBudget) -> TimeBudget:
    """It starts with `budget`."""
    return budget.shortened(min(0.0, budget.seconds - _FIRST_SECONDS))


def remedies_within(
    budget: TimeBudget, find: Callable[..., list[R]], *arguments: object, known: Sequence[R] = ()
) -> tuple[list[R], bool]:
    """What `find` offers or returns in a worker, and whether it finished. A compilation cannot be interrupted.

    `known` stand until it offers others. While there are none, it has the `first_remedy_budget`.
    """
    offers: list[list[R]] = [list(known)]
    with Supervisor(first_remedy_budget(budget), offers.extend, lambda: f"{len(offers[-1])} found") as supervisor:
        supervisor.start("search for a remedy", find, *arguments)
        supervisor.run(lambda: not supervisor.running or (bool(offers[-1]) and budget.expired()))
    for failure in supervisor.failures.values():
        if not offers[-1]:
            raise failure
    return next(iter(supervisor.results.values()), offers[-1]), bool(supervisor.results)


def with_remedies(
    problem: CalendarProblem, error: NoCalendarPlan, *, time_limit: float, progress: Progress = SILENT
) -> NoCalendarPlan:
    """The error, with the remedies added to its message."""
    remedies, finished = remedies_within(remedy_budget(time_limit, progress), find_remedies, problem)
    known = {"", *(shift.id for shift in problem.shifts)}
    clauses = [
        describe_changes(remedy.changes, shift_name=lambda name: name if name in known else f"{name} (a new shift)")
        for remedy in remedies
    ]
    heading = remedies_heading(clauses, bool(remedies) and remedies[0].smallest, finished)
    lines = [str(error), heading, *(f"- {clause}" for clause in clauses if clause)]
    return NoCalendarPlan("\n".join(lines), error.tasks, error.shifts, error.closest, error.proven)


def remedies_heading(
    clauses: Sequence[str],
    smallest: bool,
    finished: bool,
    longer: str = "Allow a longer time limit, with --time-limit.",
) -> str:
    if not clauses and finished:
        return "No remedy was found. Change the calendar, or the durations or limits of these tasks."
    if not clauses:
        return f"No remedy was found in the time. {longer}"
    if not clauses[0]:
        return f"A further search did find a plan. {longer}"
    which = "the first" if clauses[1:] else "it"
    rank = f"None with fewer changes than {which} exists" if smallest else "A smaller one may exist"
    count = f"Each of these {pluralise(len(clauses), 'remedy', 'remedies')}" if clauses[1:] else "This remedy"
    return f"{count} was tried, and gives a valid plan. {rank}."


class _RemedySearch:
    def __init__(self, problem: CalendarProblem, spare: Sequence[Shift], progress: Progress) -> None:
        self._easing, self._progress = Easing(problem, spare), progress
        self._trials, self._paths = FeasibilityTrials(self._easing, progress), open_network(self._easing)
        self._tasks = {task.id: number for number, task in enumerate(problem.tasks)}
        self._order = {name: place for place, name in enumerate(self._easing.shifts)}
        self._found: dict[str, tuple[Changes, tuple[CalendarJob, ...]]] = {}
        # No remedy has fewer changes.
        self._least = 0

    def remedies(self) -> list[Remedy]:
        """A remedy is left out if a smaller one needs no other kind of change."""
        kept: list[tuple[Changes, tuple[CalendarJob, ...]]] = []
        for changes, jobs in sorted(self._found.values(), key=lambda each: each[0].total()):
            kinds = {step.kind for step in changes}
            if not any({step.kind for step in smaller} <= kinds for smaller, _ in kept):
                kept.append((changes, jobs))
        return [Remedy(self._in_order(changes), jobs, changes.total() <= self._least) for changes, jobs in kept]

    def run(self, search: bool) -> None:
        self._least = int(self._trials.run(Changes()).refuted)
        # NumPy alone finds a remedy at once. The compiled search, which may take long to load, makes it smaller.
        for self._trials.search in (False, True)[: 1 + search]:
            for number, kind in enumerate(_KINDS):
                self._progress.report("Looking for a remedy", (5 * self._trials.search + number) / 11)
                self._mend(kind, (kind,))
            if not self._found:
                self._mend("several", ("head", "window", "hour"))
        while search and self._found and self._try_all_smaller():
            pass

    def _in_order(self, changes: Changes) -> tuple[CalendarChange, ...]:
        return tuple(
            sorted(changes.elements(), key=lambda step: (step.kind, step.subject, self._order.get(step.shift)))
        )

    def _keep(self, name: str, changes: Changes, jobs: tuple[CalendarJob, ...]) -> None:
        if name not in self._found or changes.total() < self._found[name][0].total():
            self._found[name] = +changes, jobs
            self._progress.offer(self.remedies())

    def _mend(self, name: str, kinds: Sequence[ChangeKind]) -> None:
        """Add changes where the jobs do not fit until they do, and then take away those that are not needed."""
        if name in self._found and self._found[name][0].total() <= self._least:
            return
        if (changes := openings(self._easing, self._paths, change_weights(kinds[0]), self._progress)) is None:
            return
        trial, nearest, idle = self._trials.run(changes, closest=True), math.inf, 0
        while not trial.valid:
            crowded = overruns(self._easing.changed(changes), trial.jobs)
            excess = sum(max(each.needed - each.available, 0.0) + 0.1 for each in crowded)
            nearest, idle = (excess, 0) if excess < nearest else (nearest, idle + 1)
            steps = Counter(step for kind in kinds for step in self._relief(kind, changes, crowded, trial.jobs))
            if not steps or idle >= _PATIENCE:
                return
            changes = changes + steps
            trial = self._trials.run(changes, trial.jobs, closest=True)
        self._prune(name, changes, trial.jobs)

    def _prune(self, name: str, changes: Changes, jobs: tuple[CalendarJob, ...]) -> None:
        self._keep(name, changes, jobs)
        for step in reversed(list(changes)):
            while changes[step] and (trial := self._trials.run(fewer := changes - Counter([step]), jobs)).valid:
                changes, jobs = fewer, trial.jobs
                self._keep(name, changes, jobs)

    def _relief(
        self, kind: ChangeKind, made: Changes, crowded: Sequence[CalendarConflict], jobs: Sequence[CalendarJob]
    ) -> Iterator[CalendarChange]:
        """Changes of one kind for the shifts that are overrun."""
        problem, names = self._easing.problem, {task for each in crowded for task in each.tasks}
        if kind == "pin":
            crews = {each.crew for each in crowded}
            yield from (step for step in self._releases() if not made[step] and self._crew(step.subject) in crews)
        elif kind == "wait":
            weeks = made[CalendarChange("wait")]
            waiting = any(may_wait(task) for task in problem.tasks if task.id in names)
            if waiting and weeks * WEEK < problem.horizon.get(CALENDAR, 0.0):
                yield from [CalendarChange("wait")] * max(1, weeks)
        elif kind == "window":
            yield from self._further_windows(made, crowded, jobs)
        else:
            touched = self._easing.by_shift(made)
            for each in crowded:
                shift = self._easing.shift(each.shifts[0], touched[each.shifts[0]])
                excess = each.needed - each.available
                if kind == "head":
                    yield from [CalendarChange("head", shift.id, each.crew)] * max(1, int(excess / shift.hours))
                else:
                    hour = CalendarChange("hour", shift.id)
                    wanted = max(1, math.ceil(excess / max(1, shift.heads.get(each.crew, 0))))
                    yield from [hour] * min(wanted, self._easing.spare_hours[shift.id] - made[hour])

    def _crew(self, task: str) -> str:
        return self._easing.problem.tasks[self._tasks[task]].crew

    def _releases(self) -> list[CalendarChange]:
        problem = self._easing.problem
        pins = [CalendarChange("pin", pin.shift, pin.task) for pin in problem.fixed]
        return pins + [CalendarChange("skip", skip.shift, skip.task) for skip in problem.excluded]

    def _further_windows(
        self, made: Changes, crowded: Sequence[CalendarConflict], jobs: Sequence[CalendarJob]
    ) -> Iterator[CalendarChange]:
        """For each overrun shift, open another to which some of its jobs could move: the most work for each change."""
        names, touched, routes = list(self._order), self._easing.by_shift(made), defaultdict[str, list[int]](list)
        for job in jobs:
            routes[job.task].append(self._order[job.shift])
        for each in crowded:
            here, relief = self._order[each.shifts[0]], defaultdict[tuple[CalendarChange, ...], float](float)
            for name in each.tasks:
                task = self._easing.problem.tasks[self._tasks[name]]
                for other in self._substitutes(name, sorted(routes[name]), here, made):
                    if steps := self._easing.admitting(task, names[other], touched[names[other]]):
                        relief[tuple(steps)] += task.person_hours / len(steps) ** 2 / (1 + 0.01 * abs(other - here))
            for step in max(relief, key=relief.__getitem__, default=()):
                touched[step.shift].append(step)
                yield step

    def _substitutes(self, name: str, route: list[int], here: int, made: Changes) -> list[int]:
        """The shifts that could take the place of one in a task's route, were they open."""
        number, paths, place = self._tasks[name], self._paths, route.index(here)
        shifts, earliest, latest = np.arange(len(self._order)), paths.earliest[number], paths.latest[number]
        if place:
            fits = (earliest <= route[place - 1]) & (route[place - 1] < latest)
        else:
            task = self._easing.task(self._easing.problem.tasks[number], made[CalendarChange("wait")])
            limits, all_shifts = task.limits(), self._easing.shifts.values()
            in_time = [all(age + one.clocks[clock] <= most for clock, age, most, _ in limits) for one in all_shifts]
            fits = np.isfinite(paths.first[number]) & in_time
        if place + 1 < len(route):
            fits &= (earliest[route[place + 1]] <= shifts) & (shifts < latest[route[place + 1]])
        else:
            fits &= np.isfinite(paths.last[number])
        return np.flatnonzero(fits & paths.allowed[number]).tolist()

    def _try_all_smaller(self) -> bool:
        """Whether some set of one change fewer than the best is a remedy. If all are refuted, the best is proven."""
        size, steps = min(changes.total() for changes, _ in self._found.values()) - 1, self._all_steps()
        if size < self._least or math.comb(len(steps) + size - 1, size) * len(self._tasks) > _EXHAUSTIVE:
            return False
        self._progress.report("Trying every smaller remedy", 10 / 11)
        refuted = True
        for chosen in itertools.combinations_with_replacement(steps, size):
            if (trial := self._trials.run(changes := Counter(chosen))).valid:
                self._prune("exhaustive", changes, trial.jobs)
                return True
            refuted &= trial.refuted
        self._least = size + 1 if refuted else self._least
        return False

    def _all_steps(self) -> list[CalendarChange]:
        tasks, steps = self._easing.problem.tasks, dict.fromkeys(self._releases())
        for (name, shift), allowed in zip(self._easing.shifts.items(), self._paths.allowed.T, strict=True):
            for task in itertools.compress(tasks, allowed):
                steps[CalendarChange("head", name, task.crew)] = None
                if self._easing.spare_hours[name]:
                    steps[CalendarChange("hour", name)] = None
                opened = self._easing.opening(name, task.line)
                if task.needs_stop and self._easing.shift(name, [opened]).span_for(task) != shift.span_for(task):
                    steps[opened] = None
        return [*steps, *[CalendarChange("wait")] * any(map(may_wait, tasks))]
