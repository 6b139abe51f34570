"""Whether an eased calendar problem has a valid plan, whatever that costs."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.calendar.changes import Changes, Easing
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.conflicts import stranded_tasks
from ramtool.scheduling.calendar.construction import first_plans
from ramtool.scheduling.calendar.network import build_network, jobs_of
from ramtool.scheduling.calendar.overloads import find_overloads
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import CalendarCrew, CalendarProblem, StopWindow

_MOVES_PER_TASK, _FEWEST_MOVES, _MOST_MOVES = 25, 200, 5000
_FIRST_PLANS = 3
# An interval so long that no job is worth doing for the age at the horizon.
_NEVER = 1e12


class Trial(NamedTuple):
    valid: bool
    # No plan can exist.
    refuted: bool = False
    # Valid, or else the closest found.
    jobs: tuple[CalendarJob, ...] = ()
    # Those whose jobs do not fit, if they were tried crew by crew.
    crews: frozenset[str] = frozenset()


def essentials(problem: CalendarProblem) -> CalendarProblem:
    """Only the tasks that must have jobs, with nothing to pay but their hours. It has a plan if the problem has."""
    bound = np.isinf(build_network(problem).idle)
    tasks = tuple(
        replace(task, fixed_cost=0.0, failure_costs=(), interval=_NEVER)
        for task, needed in zip(problem.tasks, bound, strict=True)
        if needed
    )
    shifts = tuple(
        replace(shift, stops={line: StopWindow(0, 0, at.start, at.end) for line, at in shift.stops.items()})
        for shift in problem.shifts
    )
    crews = tuple(CalendarCrew(crew.id, 1.0) for crew in problem.crews)
    return _with_tasks(replace(problem, crews=crews, shifts=shifts, tasks=tasks), {task.id for task in tasks})


def _with_tasks(problem: CalendarProblem, names: set[str]) -> CalendarProblem:
    return replace(
        problem,
        tasks=tuple(task for task in problem.tasks if task.id in names),
        fixed=tuple(pin for pin in problem.fixed if pin.task in names),
        excluded=tuple(skip for skip in problem.excluded if skip.task in names),
        incompatible=tuple(pair for pair in problem.incompatible if names.issuperset(pair)),
    )


def try_plan(
    problem: CalendarProblem, start: Sequence[CalendarJob], progress: Progress, *, search: bool, closest: bool = False
) -> Trial:
    """Tries `start`, a first plan and, if `search`, the compiled search. `closest` wants jobs even if refuted."""
    progress.check()
    checker = CalendarChecker(problem)
    jobs = tuple(job for job in start if job.task in checker.tasks and job.shift in checker.shifts)
    if not checker.check(jobs).broken:
        return Trial(True, jobs=jobs)
    network = build_network(problem)
    refuted = bool(stranded_tasks(network) or find_overloads(network))
    if refuted and not (closest and network.allowed.any()):
        return Trial(False, True)
    for starts in itertools.islice(first_plans(network), 1 if search or refuted else _FIRST_PLANS):
        if not checker.check(first := tuple(jobs_of(problem, starts))).broken:
            return Trial(True, jobs=first)
    if not search:
        return Trial(False, refuted, first)
    from ramtool.scheduling.calendar.search import improve

    moves = min(_MOST_MOVES, _FEWEST_MOVES + _MOVES_PER_TASK * len(problem.tasks))
    jobs = improve(problem, moves, start=jobs or first)
    return Trial(not checker.check(jobs).broken, refuted, jobs)


def try_essentials(
    problem: CalendarProblem, start: Sequence[CalendarJob] = (), progress: Progress = SILENT, *, search: bool = False
) -> Trial:
    """A plan made only to fit, crew by crew. It often does where one made to be cheap does not."""
    trials = FeasibilityTrials(Easing(essentials(problem)), progress)
    trials.search = search
    return trials.run(Changes(), start)


class FeasibilityTrials:
    """Tries sets of changes. Crews share no work, so each is tried alone, and only when a change concerns it."""

    def __init__(self, easing: Easing, progress: Progress) -> None:
        self.easing, self.progress, self.search = easing, progress, False
        crew_of = {task.id: task.crew for task in easing.problem.tasks}
        groups = {crew: frozenset([crew]) for crew in crew_of.values()}
        for first, second in easing.problem.incompatible:
            joined = groups[crew_of[first]] | groups[crew_of[second]]
            groups |= dict.fromkeys(joined, joined)
        self._groups = [
            [task for task in easing.problem.tasks if task.crew in crews] for crews in dict.fromkeys(groups.values())
        ]
        self._known: dict[tuple[object, ...], Trial] = {}

    def run(self, changes: Changes, start: Sequence[CalendarJob] = (), *, closest: bool = False) -> Trial:
        jobs, valid, refuted, problem = list[CalendarJob](), True, False, None
        failed = set[str]()
        for number, tasks in enumerate(self._groups):
            subjects = {"", *(name for task in tasks for name in (task.id, task.crew, task.line))}
            key = number, frozenset(each for each in (+changes).items() if each[0].subject in subjects)
            if not (trial := self._known.get(key)) or not self._settles(trial, key, closest):
                problem = problem or self.easing.changed(changes)
                own = _with_tasks(problem, {task.id for task in tasks})
                trial = try_plan(own, start, self.progress, search=self.search, closest=closest)
                self._known[key] = self._known[key, self.search, closest] = trial
            jobs += trial.jobs
            valid, refuted = valid and trial.valid, refuted or trial.refuted
            failed.update(task.crew for task in tasks if not trial.valid)
            if refuted and not closest:
                return Trial(False, True, crews=frozenset(failed))
        return Trial(valid, refuted, tuple(jobs), frozenset(failed))

    def _settles(self, trial: Trial, key: object, closest: bool) -> bool:
        """Whether trying again, with the present effort, would tell no more."""
        return trial.valid or (trial.refuted and not closest) or self._known.get((key, self.search, closest)) is trial
