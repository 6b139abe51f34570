"""What a new solve takes over from the plan before it: the planner's choices, and the jobs' ids."""

import bisect
import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ramtool.core.formatting import day, format_examples
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.services.plan.basis import PlanBasis, PlannedJob
from ramtool.services.plan.constraints import routes_of
from ramtool.services.plan.records import ClosedWindow, Skip
from ramtool.services.plan.working import WorkingPlan

# A job is the same job if it has moved by at most its interval, or by these hours.
_LEAST_REACH = 21 * 24.0


class Carried(NamedTuple):
    """An earlier plan in the terms of a new problem. `jobs` are those that it still has a place for."""

    jobs: tuple[PlannedJob, ...] = ()
    skips: tuple[Skip, ...] = ()
    notices: tuple[str, ...] = ()


def carried(old: WorkingPlan, basis: PlanBasis) -> Carried:
    """A job whose shift has another time now goes to one on the same day."""
    if basis is old.basis:
        return Carried(old.jobs, old.skips)
    start, end = basis.site_problem.start, basis.site_problem.end
    skips = [skip for skip in old.skips if basis.task_of(skip) and start <= skip.shift < end]
    # The task may have become statutory since.
    lifted = [skip for skip in skips if _is_statutory(basis, skip.serial, skip.task, old.basis)]
    shifts, on_day = basis.shifts, dict[Any, list[str]]()
    for name in shifts:
        on_day.setdefault(basis.starts[name].date(), []).append(name)
    jobs, released = dict[tuple[str, str], PlannedJob](), []
    for job in sorted(old.jobs, key=lambda job: not job.pinned):
        task, when = basis.task_ids.get(old.basis.keys[job.task]), old.basis.starts[job.shift]
        near = sorted(on_day.get(when.date(), ()), key=lambda name: abs(basis.starts[name] - when))
        shift = task and next((name for name in near if shifts[name].admits(basis.tasks[task])), None)
        if task and shift and (task, shift) not in jobs:
            offset = job.start + basis.hours_to(when) - basis.hours_to(basis.starts[shift])
            opens, closes = shifts[shift].span_for(basis.tasks[task])
            fitting = max(opens, min(offset, closes - basis.tasks[task].duration))
            timed = job.timed and abs(fitting - offset) < 1e-6
            jobs[task, shift] = replace(job, task=task, shift=shift, start=fitting, timed=timed)
        elif job.pinned and when >= start:
            released.append(f"{job.task} on {day(when)}")
    notices = []
    if released:
        notices.append(
            f"Released {format_examples(released, 'pinned job')} whose task is gone or no longer fits there."
        )
    if names := [f"{skip.serial}/{skip.task} on {day(skip.shift)}" for skip in lifted]:
        notices.append(f"Restored {format_examples(names, 'skipped job')} whose task must now never be late.")
    return Carried(tuple(jobs.values()), tuple(skip for skip in skips if skip not in lifted), tuple(notices))


def still_closed(closed: Iterable[ClosedWindow], basis: PlanBasis) -> tuple[ClosedWindow, ...]:
    lines, start = {line.name for line in basis.site_problem.work.lines}, basis.site_problem.start.date()
    return tuple(each for each in closed if each.line in lines and each.day >= start)


def _is_statutory(basis: PlanBasis, serial: str, task: str, old: PlanBasis) -> bool:
    """The skip of a statutory task was checked against its limit, and holds only while that is the same."""
    now, before = (each.site_tasks.get(f"{serial}/{task}") for each in (basis, old))
    return bool(now and now.never_late and not (before and before.never_late and before.interval == now.interval))


def with_ids(
    basis: PlanBasis, jobs: Iterable[CalendarJob], old: WorkingPlan | None, kept: Sequence[PlannedJob], last_id: int
) -> tuple[PlannedJob, ...]:
    """Each task's jobs take the ids of its old ones, in order and by the nearest date. `kept` gives the pins."""
    pins = {(job.task, job.shift): job for job in kept if job.pinned}
    new = [
        replace(pin, start=job.start) if (pin := pins.get((job.task, job.shift))) else PlannedJob(*_place(job))
        for job in jobs
    ]
    taken, ids = {job.id for job in new}, dict[tuple[str, str], int]()
    if old:
        before = routes_of(old.basis, (job for job in old.jobs if job.id not in taken))
        for name, route in routes_of(basis, (job for job in new if not job.id)).items():
            earlier = before.get(old.basis.task_ids.get(basis.keys[name], ""), [])
            reach = max(basis.calendar_interval(basis.tasks[name]), _LEAST_REACH)
            old_dates = [basis.hours_to(old.basis.starts[job.shift]) for job in earlier]
            new_dates = [basis.hours_to(basis.starts[job.shift]) for job in route]
            ids |= {(name, route[j].shift): earlier[i].id for i, j in pairs_in_order(old_dates, new_dates, reach)}
    fresh = itertools.count(last_id + 1)
    return tuple(
        job if job.id else PlannedJob(*_place(job), ids.get((job.task, job.shift)) or next(fresh)) for job in new
    )


def _place(job: CalendarJob) -> tuple[str, str, float]:
    return job.task, job.shift, job.start


def pairs_in_order(old: Sequence[float], new: Sequence[float], reach: float) -> list[tuple[int, int]]:
    """The places of pairs of dates, from two rising lists, that are at most `reach` apart and do not cross.

    Equal dates always pair. The others are chosen for the greatest sum of `reach` less their distance.
    """
    equal = 2 * reach * (len(old) + 1)
    # For each number of new dates, the best score with those alone, and its pairs as a chain from the last.
    best: list[tuple[float, Any]] = [(0.0, None)]
    for i, date in enumerate(old):
        low, high = bisect.bisect_left(new, date - reach), bisect.bisect_right(new, date + reach)
        best += [best[-1]] * (high + 1 - len(best))
        for j, (score, chain) in enumerate(best[low:high], low):
            gain = equal if new[j] == date else reach * (1 + 1e-9) - abs(new[j] - date)
            best[j + 1] = max(best[j + 1], best[j], (score + gain, (i, j, chain)), key=lambda each: each[0])
    pairs, chain = [], best[-1][1]
    while chain:
        i, j, chain = chain
        pairs.append((i, j))
    return pairs[::-1]
