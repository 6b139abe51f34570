"""Start times for a shift whose jobs have changed, around those that the planner has set."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ramtool.scheduling.calendar.problem import SLACK, Shift
from ramtool.scheduling.calendar.timetable import timetable
from ramtool.services.plan.basis import PlanBasis, PlannedJob

# Any hour outside the shift is dearer than a stop, and a stop than leaving a job where it was.
_OVERRUN, _NEARNESS = 1e12, 1e-6


def retimed(basis: PlanBasis, jobs: Iterable[PlannedJob], shifts: Collection[str]) -> tuple[PlannedJob, ...]:
    """The jobs, with the best times that can be found in these shifts. A start of NaN is yet to be found."""
    work: dict[str, list[PlannedJob]] = {name: [] for name in shifts}
    others: list[PlannedJob] = []
    for job in jobs:
        work.get(job.shift, others).append(job)
    return (*others, *(job for name, own in work.items() if own for job in best_times(basis, name, own)))


def best_times(basis: PlanBasis, name: str, jobs: Sequence[PlannedJob]) -> list[PlannedJob]:
    shift, tasks = basis.shifts[name], [job.task for job in jobs]
    known = {job.task: job.start for job in jobs if not np.isnan(job.start)}
    in_place = with_room(basis, name, jobs)
    given = {job.task: job.start for job in in_place} if len(known) < len(jobs) else known
    starts = {job.task: job.start for job in timetable(basis.problem, name, tasks, given)}
    if not (timed := [job for job in jobs if job.timed]):
        options = [[replace(job, start=starts[job.task]) for job in jobs]]
    else:
        # The free timetable, as it is and moved as a whole to meet a job whose time is set.
        options = [
            with_room(basis, name, [job if job.timed else replace(job, start=starts[job.task] + by) for job in jobs])
            for by in dict.fromkeys((timed[0].start - starts[timed[0].task], 0.0))
        ]
    (excess, _), best = min(((standing(basis, shift, one), one) for one in (in_place, *options)), key=lambda x: x[0])
    # If they cannot all fit, it is the newcomers that overrun.
    return in_place if excess and len(known) < len(jobs) else best


def standing(basis: PlanBasis, shift: Shift, jobs: Sequence[PlannedJob]) -> tuple[float, float]:
    """By how much these times break the shift's rules, and what its stops cost."""
    excess = sum(broken.amount for broken in basis.checker.shift_rules(shift, jobs))
    return round(excess, 6), round(sum(stop.cost for stop in basis.checker.stops(shift, jobs)), 6)


def with_room(basis: PlanBasis, name: str, jobs: Sequence[PlannedJob], settled: bool = False) -> list[PlannedJob]:
    """A job keeps its start if it can, or if `settled`. The others follow, where they add least to their stop."""
    shift, placed, waiting = basis.shifts[name], [job for job in jobs if job.timed], []
    free = [job for job in jobs if not job.timed]
    known = [job for job in free if not np.isnan(job.start)]
    if settled or not any(basis.checker.shift_rules(shift, placed + known)):
        placed += known
        waiting = [job for job in free if np.isnan(job.start)]
    else:
        for job in free:
            stays = not np.isnan(job.start) and _start(basis, shift, placed, job, stay=True) == job.start
            (placed if stays else waiting).append(job)
    for job in sorted(waiting, key=lambda job: (-basis.tasks[job.task].duration, job.task)):
        placed.append(replace(job, start=_start(basis, shift, placed, job)))
    return placed


def _start(basis: PlanBasis, shift: Shift, placed: Sequence[PlannedJob], job: PlannedJob, stay: bool = False) -> float:
    task, tasks = basis.tasks[job.task], [basis.tasks[other.task] for other in placed]
    (opens, closes), heads = shift.span_for(task), max(shift.heads.get(task.crew, 0), task.workers)
    rivals = {name for pair in basis.problem.incompatible if task.id in pair for name in pair}
    # A rival is as if it took the whole crew.
    needs = np.array([heads if one.id in rivals else one.workers * (one.crew == task.crew) for one in tasks], int)
    begins = np.array([other.start for other in placed], float)
    ends = begins + [one.duration for one in tasks]
    wanted = opens if np.isnan(job.start) else job.start
    times = np.concatenate([[wanted, opens, closes - task.duration], ends, begins, ends - task.duration])
    times = np.concatenate([times, begins - task.duration])
    times = np.sort(times[times >= opens - SLACK].round(9))
    times = np.where(np.abs(times - wanted) <= SLACK, wanted, times)

    def working(moments: np.ndarray) -> np.ndarray:
        return np.asarray(((begins - SLACK <= moments[:, None]) & (moments[:, None] < ends - SLACK)) @ needs)

    full = begins[working(begins) + task.workers > heads]
    meets = (times[:, None] < full) & (full < times[:, None] + task.duration - SLACK)
    times = times[(working(times) + task.workers <= heads) & ~meets.any(axis=1)]
    scores = _OVERRUN * (times + task.duration - closes - SLACK).clip(0) + _NEARNESS * np.abs(times - wanted)
    beside = np.array([one.needs_stop and one.line == task.line for one in tasks], bool)
    if task.needs_stop and beside.any() and not stay:
        scores += np.maximum(times + task.duration, ends[beside].max()) - np.minimum(times, begins[beside].min())
    return float(times[scores.argmin()])
