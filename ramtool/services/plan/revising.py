"""What each edit makes of a plan. Nothing here reads or writes the project."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import NamedTuple

from ramtool.core.errors import InputError
from ramtool.core.formatting import day, hours, moment, pluralise
from ramtool.scheduling.calendar.problem import SLACK, CalendarTask
from ramtool.services.plan import edits
from ramtool.services.plan.basis import PlanBasis, PlannedJob
from ramtool.services.plan.constraints import routes_of
from ramtool.services.plan.pieces import following, whole_jobs, with_their_pieces
from ramtool.services.plan.records import ClosedWindow, Skip
from ramtool.services.plan.rerouting import rerouted
from ramtool.services.plan.timing import retimed, with_room
from ramtool.services.plan.view import RuleBreach
from ramtool.services.plan.working import WorkingPlan
from ramtool.services.review.analyst import checked_reason

# Start times are shown, and set, to the minute.
_HALF_A_MINUTE = 1 / 120


class LabelledPlan(NamedTuple):
    label: str
    plan: WorkingPlan


def revised(plan: WorkingPlan, edit: edits.PlanEdit, last_id: int) -> LabelledPlan:
    """Raises `InputError` with the reason if the edit is refused. New jobs get the ids after `last_id`."""
    label, new = _edited(plan, edit)
    if late := _newly_late(plan, new):
        raise InputError(f"Statutory work is never late. With this change: {late[0].message}")
    return LabelledPlan(label, numbered(new, last_id))


def numbered(plan: WorkingPlan, last_id: int) -> WorkingPlan:
    if all(job.id for job in plan.jobs):
        return plan
    ids = itertools.count(last_id + 1)
    return replace(plan, jobs=tuple(job if job.id else replace(job, id=next(ids)) for job in plan.jobs))


def _edited(plan: WorkingPlan, edit: edits.PlanEdit) -> LabelledPlan:
    match edit:
        case edits.MoveJobs(ids, shift, start):
            return LabelledPlan(f"move {_named(ids)}", _move(plan, _jobs(plan, ids), shift, start))
        case edits.MoveStop(line, shift, to):
            if not (jobs := _of_stop(plan, {(line, shift)})):
                raise InputError(f"Line {line} has no stop in the shift {shift}.")
            return LabelledPlan(f"move the stop of line {line}", _move(plan, jobs, to, None))
        case edits.SetStart(job, start):
            jobs = _jobs(plan, [job])
            return LabelledPlan(f"set the start of job {job}", _move(plan, jobs, jobs[0].shift, start))
        case edits.PinJobs(ids, pinned):
            return LabelledPlan(f"{'pin' if pinned else 'unpin'} {_named(ids)}", _pin(plan, _jobs(plan, ids), pinned))
        case edits.SkipJobs(ids, reason):
            return LabelledPlan(f"skip {_named(ids)}", _skip(plan, _jobs(plan, ids), checked_reason(reason)))
        case edits.RestoreJobs(ids):
            return LabelledPlan(f"restore {_named(ids)}", _restore(plan, ids))
        case edits.AddJob(task, shift, start):
            return LabelledPlan(f"add a job of {task}", _add(plan, task, shift, start))
        case edits.CloseWindow(line, when):
            return LabelledPlan(f"close the window of line {line} on {day(when)}", _close(plan, _window(line, when)))
        case edits.ReopenWindow(line, when):
            if (window := _window(line, when)) not in plan.closed:
                raise InputError(f"Line {line} has no closed window on {day(when)}.")
            closed = tuple(each for each in plan.closed if each != window)
            return LabelledPlan(f"reopen the window of line {line} on {day(when)}", with_windows_closed(plan, closed))
    raise InputError(f"{edit!r} is not an edit of a plan.")


def _move(plan: WorkingPlan, jobs: Sequence[PlannedJob], shift: str, start: datetime | None) -> WorkingPlan:
    basis, ids = plan.basis, {job.id for job in jobs}
    if start and len(jobs) > 1:
        raise InputError("A start time can be set for one job at a time.")
    others, moved = [job for job in plan.jobs if job.id not in ids], []
    there = {job.task for job in others if job.shift == shift}
    # Otherwise a weekly task would tie every stop to its week.
    if 0 < len(twice := [job for job in jobs if job.task in there]) < len(jobs):
        plan = _skip(plan, twice, f"Its stop was moved to {day(basis.starts[shift])}, where the task has a job.")
        return _move(plan, [plan.by_id[job.id] for job in jobs if job.id in plan.by_id], shift, None)
    for job in jobs:
        _check_place(plan, job.task, shift, there)
        there.add(job.task)
        if start:
            job = replace(job, start=_offset(basis, basis.tasks[job.task], shift, start), timed=True)
        elif job.shift != shift:
            job = replace(job, start=math.nan, timed=False)
        moved.append(replace(job, shift=shift, pinned=True))
    if all(job.shift == shift for job in jobs):
        own = with_room(basis, shift, [*moved, *(job for job in others if job.shift == shift)]) if start else None
        return replace(plan, jobs=(*(job for job in others if not own or job.shift != shift), *(own or moved)))
    led = _led_along(plan, jobs, shift)
    new = _with_jobs(plan, [*(led.get(job.id, job) for job in others), *moved], plan.skips)
    # A statutory job that comes sooner takes the following ones along.
    sooner = {job.task for job in (*moved, *led.values()) if job.shift < plan.by_id[job.id].shift}
    if late := sooner & {breach.tasks[0] for breach in _newly_late(plan, new)}:
        return _with_jobs(plan, rerouted(basis, new.jobs, new.skips, late), new.skips)
    return new


def _led_along(plan: WorkingPlan, jobs: Sequence[PlannedJob], shift: str) -> dict[int, PlannedJob]:
    """The other pieces of the long jobs among these, by their ids: pinned, and in their new shifts."""
    led: dict[int, PlannedJob] = {}
    for whole in whole_jobs(plan.basis, plan.jobs):
        if len(own := [job for job in whole if job in jobs]) > 1:
            raise InputError(f"{own[1].task} must come in a later shift than {own[0].task}. Move just one of them.")
        if own and own[0].shift != shift:
            taken = {(job.task, job.shift) for job in plan.jobs} - {(job.task, job.shift) for job in whole}
            led |= {job.id: replace(job, pinned=True) for job in whole if job != own[0]}
            for job, name in following(plan.basis, whole, own[0], shift, taken):
                if name != job.shift:
                    led[job.id] = replace(led[job.id], shift=name, start=math.nan, timed=False)
    return led


def _pin(plan: WorkingPlan, jobs: Sequence[PlannedJob], pinned: bool) -> WorkingPlan:
    flags = {"pinned": True} if pinned else {"pinned": False, "timed": False, "added": False}
    jobs = with_their_pieces(plan.basis, plan.jobs, jobs)
    new = {job.id: replace(job, **flags) for job in jobs}  # type: ignore[arg-type]
    return replace(plan, jobs=tuple(new.get(job.id, job) for job in plan.jobs))


def _skip(plan: WorkingPlan, jobs: Sequence[PlannedJob], reason: str) -> WorkingPlan:
    """A job that the planner has added is simply taken out again."""
    basis, jobs = plan.basis, with_their_pieces(plan.basis, plan.jobs, jobs)
    gone, tasks = {job.id for job in jobs}, {job.task for job in jobs}
    left = [job for job in plan.jobs if job.id not in gone]
    routes, skips = routes_of(basis, (job for job in left if job.task in tasks)), []
    for job in (job for job in jobs if not job.added):
        when, dates = basis.starts[job.shift], [basis.starts[other.shift] for other in routes[job.task]]
        since = max((each for each in dates if each < when), default=None)
        until = min((each for each in dates if each > when), default=None)
        skips.append(Skip(job.id, *basis.keys[job.task], when, job.start, since, until, reason))
    return _with_jobs(plan, left, (*plan.skips, *skips))


def _restore(plan: WorkingPlan, ids: Sequence[int]) -> WorkingPlan:
    """A job whose shift can no longer take it gets another at the next solve."""
    basis, known = plan.basis, {skip.job: skip for skip in plan.skips}
    if unknown := [job for job in ids if job not in known]:
        raise InputError(f"Job {unknown[0]} is not a skipped job of this plan.")
    lifted = {known[job] for job in ids}
    for skip in [skip for skip in lifted if skip.piece]:
        for piece in {other.piece for other in known.values()}:
            own = [
                each
                for each in known.values()
                if (each.serial, each.task, each.piece) == (skip.serial, skip.task, piece)
            ]
            lifted.update(sorted(own, key=lambda other: abs(other.shift - skip.shift))[:1])
    names, shifts = {start: name for name, start in basis.starts.items()}, basis.shifts
    jobs, taken = list(plan.jobs), {(job.task, job.shift) for job in plan.jobs}
    for skip in sorted(lifted, key=lambda skip: skip.job):
        task, shift = basis.task_of(skip), names.get(skip.shift)
        if task and shift and (task, shift) not in taken and shifts[shift].admits(basis.tasks[task]):
            jobs.append(PlannedJob(task, shift, skip.offset, skip.job))
            taken.add((task, shift))
    skips = [skip for skip in plan.skips if skip not in lifted]
    for job in jobs[len(plan.jobs) :]:
        skips = [_up_to(skip, basis.starts[job.shift]) if basis.task_of(skip) == job.task else skip for skip in skips]
    return _with_jobs(plan, jobs, tuple(skips))


def _up_to(skip: Skip, job: datetime) -> Skip:
    """A skip no longer reaches past a job that is back."""
    if job < skip.shift:
        return replace(skip, since=max(job, skip.since or job))
    return replace(skip, until=min(job, skip.until or job))


def _add(plan: WorkingPlan, task: str, shift: str, start: datetime | None) -> WorkingPlan:
    basis = plan.basis
    if task not in basis.tasks:
        raise InputError(f"The plan has no task {task} that gets jobs.")
    _check_place(plan, task, shift, {job.task for job in plan.jobs if job.shift == shift})
    offset = _offset(basis, basis.tasks[task], shift, start) if start else math.nan
    job = PlannedJob(task, shift, offset, pinned=True, timed=bool(start), added=True)
    if task not in (pieces := basis.site_problem.pieces):
        return _with_jobs(plan, [*plan.jobs, job], plan.skips)
    names = sorted((name for name in pieces if pieces[name].task == pieces[task].task), key=basis.keys.__getitem__)
    whole = [job if name == task else PlannedJob(name, "", math.nan, pinned=True, added=True) for name in names]
    others = following(basis, whole, job, shift, {(each.task, each.shift) for each in plan.jobs})
    return _with_jobs(plan, [*plan.jobs, job, *(replace(each, shift=name) for each, name in others)], plan.skips)


def _close(plan: WorkingPlan, window: ClosedWindow) -> WorkingPlan:
    basis, where = plan.basis, f"{window.line} on {day(window.day)}"
    if window in plan.closed:
        raise InputError(f"The window of line {where} is closed already.")
    if not basis.windows_on([window]):
        raise InputError(f"There is no window of line {where}.")
    return with_windows_closed(plan, (*plan.closed, window))


def with_windows_closed(plan: WorkingPlan, closed: tuple[ClosedWindow, ...]) -> WorkingPlan:
    """The tasks that have lost a shift, or whose limits have changed, take their best other dates."""
    old, basis, jobs = plan.basis, plan.basis.with_closed(closed), list(plan.jobs)
    ousted = {job for job in jobs if not basis.shifts[job.shift].admits(basis.tasks[job.task])}
    ousted = set(with_their_pieces(basis, jobs, ousted))
    # A job that was added has no place in its task's rhythm, so it stays pinned and goes to the nearest window.
    jobs = [replace(job, pinned=job.added) if job in ousted else job for job in jobs]
    changed = {name for name, task in basis.tasks.items() if old.tasks.get(name) != task}
    draft = replace(plan, basis=basis, jobs=tuple(jobs))
    broken = {task for breach in draft.breaches if not breach.accepted for task in breach.tasks}
    if tasks := {job.task for job in ousted} | (changed & broken):
        jobs = rerouted(basis, jobs, plan.skips, tasks)
    if stuck := [
        job for job in jobs if job.task in tasks and not basis.shifts[job.shift].admits(basis.tasks[job.task])
    ]:
        raise InputError(f"No other window can take {stuck[0].task}.")
    # Wider limits allow plans that the bound knows nothing of.
    solve = replace(plan.solve, bound=None) if changed else plan.solve
    return _with_jobs(replace(draft, jobs=plan.jobs, solve=solve), jobs, plan.skips)


def _with_jobs(plan: WorkingPlan, jobs: Sequence[PlannedJob], skips: tuple[Skip, ...]) -> WorkingPlan:
    """With new times in each shift that has gained or lost a job."""
    changed = {(job.task, job.shift) for job in plan.jobs} ^ {(job.task, job.shift) for job in jobs}
    shifts = sorted({shift for _, shift in changed})
    return replace(plan, jobs=retimed(plan.basis, jobs, shifts), skips=skips)


def _newly_late(old: WorkingPlan, new: WorkingPlan) -> list[RuleBreach]:
    """A statutory task with due windows is late if it has no job in one."""
    tasks, known = new.basis.site_tasks, {breach.message for breach in old.breaches}
    return [
        breach
        for breach in new.breaches
        if tasks[breach.tasks[0]].never_late
        and breach.message not in known
        and (breach.rule in ("late", "overdue") or (breach.rule == "due window" and not breach.accepted))
    ]


def _check_place(plan: WorkingPlan, name: str, shift_id: str, there: Iterable[str]) -> None:
    basis = plan.basis
    if shift_id not in basis.shifts:
        raise InputError(f"The plan has no shift {shift_id}.")
    task, shift, when = basis.tasks[name], basis.shifts[shift_id], moment(basis.starts[shift_id])
    opens, closes = shift.span_for(task)
    if name in there:
        raise InputError(f"{name} has a job in the shift of {when} already.")
    if task.needs_stop and task.line not in shift.stops:
        lack = "its window closed" if task.line in basis.plan_shifts[shift_id].windows else "no window"
        raise InputError(f"{name} needs a stop, and line {task.line} has {lack} in the shift of {when}.")
    if (heads := shift.heads.get(task.crew, 0)) < task.workers:
        raise InputError(
            f"{name} needs {task.workers} of crew {task.crew}, and the shift of {when} has {heads or 'none'}."
        )
    if task.duration > closes - opens + SLACK:
        room = hours(max(0.0, closes - opens))
        raise InputError(f"{name} takes {hours(task.duration)}, and the shift of {when} has {room} for it.")
    if not shift.admits(task):
        raise InputError(f"The rounds of crew {task.crew} leave too little of the shift of {when} for {name}.")


def _offset(basis: PlanBasis, task: CalendarTask, shift: str, start: datetime) -> float:
    opens, closes = basis.shifts[shift].span_for(task)
    offset, latest = (start.replace(tzinfo=None) - basis.starts[shift]) / timedelta(hours=1), closes - task.duration
    if not opens - _HALF_A_MINUTE <= offset <= latest + _HALF_A_MINUTE:
        first, last = (moment(basis.site_problem.moment(shift, at)) for at in (opens, latest))
        raise InputError(f"In that shift {task.id} can start from {first} to {last}, and not at {moment(start)}.")
    return min(max(offset, opens), max(opens, latest))


def _jobs(plan: WorkingPlan, ids: Iterable[int]) -> list[PlannedJob]:
    if not (ids := list(dict.fromkeys(ids))):
        raise InputError("No job is chosen.")
    if unknown := [job for job in ids if job not in plan.by_id]:
        raise InputError(f"The plan has no job {unknown[0]}.")
    return [plan.by_id[job] for job in ids]


def _of_stop(plan: WorkingPlan, stops: set[tuple[str, str]]) -> list[PlannedJob]:
    tasks = plan.basis.tasks
    return [job for job in plan.jobs if tasks[job.task].needs_stop and (tasks[job.task].line, job.shift) in stops]


def _window(line: str, when: date) -> ClosedWindow:
    return ClosedWindow(line, when.date() if isinstance(when, datetime) else when)


def _named(ids: Sequence[int]) -> str:
    return f"job {ids[0]}" if len(ids) == 1 else pluralise(len(ids), "job")
