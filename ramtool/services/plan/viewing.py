"""From a plan in memory to its `PlanView`."""

import weakref
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ramtool.core.formatting import format_examples, format_list, pluralise
from ramtool.domain.calendar_rows import moment_at
from ramtool.services.plan.basis import PlanBasis, PlannedJob
from ramtool.services.plan.view import MissedDueDate, PlanJob, PlanStop, PlanView, ShiftLoad, SkippedJob
from ramtool.services.plan.working import WorkingPlan

# Hours by which one job may seem to pass the start of the next, through rounding.
_ROUNDING = 2e-5


class _ShiftView(NamedTuple):
    work: list[PlannedJob]
    jobs: list[PlanJob]
    stops: list[PlanStop]
    loads: list[ShiftLoad]


# An edit touches few shifts, so the others are kept.
_SHIFT_VIEWS = weakref.WeakKeyDictionary[PlanBasis, dict[str, _ShiftView]]()


def draft_view(plan: WorkingPlan, site: str, changed: tuple[str, ...] = ()) -> PlanView:
    basis, site_problem = plan.basis, plan.basis.site_problem
    of_shift, known = defaultdict[str, list[PlannedJob]](list), _SHIFT_VIEWS.setdefault(basis.open, {})
    for job in plan.jobs:
        of_shift[job.shift].append(job)
    for name in basis.shifts:
        if name not in known or known[name].work != of_shift[name]:
            known[name] = _shift_view(basis, name, of_shift[name])
    shifts = [known[name] for name in basis.shifts]
    return PlanView(
        site=site,
        state="draft",
        start=site_problem.start,
        end=site_problem.end,
        lines=tuple(line.name for line in site_problem.work.lines),
        crews=tuple(crew.id for crew in basis.problem.crews),
        tasks=tuple(basis.plan_tasks.values()),
        shifts=tuple(basis.plan_shifts.values()),
        jobs=tuple(job for shift in shifts for job in shift.jobs),
        stops=tuple(stop for shift in shifts for stop in shift.stops),
        loads=tuple(load for shift in shifts for load in shift.loads),
        costs=plan.checked.costs,
        bound=plan.bound,
        made_at=plan.made_at,
        intervals=site_problem.work.intervals,
        undecided=len(site_problem.work.undecided),
        saving=plan.saving and replace(plan.saving, site=site),
        breaches=plan.breaches,
        skipped=tuple(_skipped(plan)),
        rounds=basis.rounds,
        closures=basis.shutdowns,
        holidays=basis.holidays,
        notices=tuple(dict.fromkeys((*plan.solve.notices, *site_problem.notices))),
        moved=plan.solve.moved,
        changed=changed,
        obstacles=obstacles(plan, changed),
        missed=tuple(
            MissedDueDate(job.task, basis.site_tasks[job.task].description, job.due, job.cause)
            for job in site_problem.missed
        ),
        assumed=tuple(task.id for task in site_problem.work.tasks if task.never_late and task.age_assumed),
        edited=_is_edited(plan),
    )


def obstacles(plan: WorkingPlan, changed: Sequence[str]) -> tuple[str, ...]:
    """Why a draft cannot be issued."""
    return tuple(_obstacles(plan, changed))


def _obstacles(plan: WorkingPlan, changed: Sequence[str]) -> Iterator[str]:
    if changed:
        yield f"It is out of date: there are changes to the {format_list(changed)}. Solve it again."
    undecided = plan.basis.site_problem.work.undecided
    if dropped := [task.id for task in undecided if task.interval is None]:
        yield f"It drops {format_examples(dropped, 'task')} without a decision."
    if others := [task.id for task in undecided if task.interval is not None]:
        yield f"Nobody has decided on the new interval of {format_examples(others, 'task')}."
    if undecided:
        yield "Decide in the review, or plan on decided and today's intervals."
    if broken := [breach for breach in plan.breaches if not breach.accepted]:
        yield f"It breaks {pluralise(len(broken), 'rule')}. {broken[0].message}"


def _is_edited(plan: WorkingPlan) -> bool:
    solve, pins = plan.solve, {job.id: job.shift for job in plan.jobs if job.pinned}
    return (pins, plan.closed, {skip.job for skip in plan.skips}) != (solve.pins, solve.closed, set(solve.skips))


def _skipped(plan: WorkingPlan) -> Iterator[SkippedJob]:
    basis = plan.basis
    for skip in sorted(plan.skips, key=lambda skip: (skip.shift, skip.offset)):
        if task := basis.task_of(skip):
            span = skip.since or basis.site_problem.start, skip.until or basis.site_problem.end
            shift, start = skip.shift.isoformat(" ", "minutes"), moment_at(skip.shift, skip.offset)
            yield SkippedJob(skip.job, basis.plan_tasks[task], shift, start, *span, skip.reason)


def _shift_view(basis: PlanBasis, name: str, work: list[PlannedJob]) -> _ShiftView:
    shift, begins = basis.shifts[name], basis.starts[name]
    # When each person of a crew is free again. Jobs come by their starts, so no more are used than are ever at work.
    free, hours, jobs = defaultdict[str, list[float]](list), defaultdict[str, float](float), []
    for job in sorted(work, key=lambda job: (job.start, job.task)):
        task = basis.plan_tasks[job.task]
        crew, end = free[task.crew], job.start + task.duration
        people = [number for number, since in enumerate(crew) if since <= job.start + _ROUNDING][: task.workers]
        while len(people) < task.workers:
            people.append(len(crew))
            crew.append(end)
        for number in people:
            crew[number] = end
        hours[task.crew] += task.duration * task.workers
        times, numbers = (moment_at(begins, job.start), moment_at(begins, end)), tuple(each + 1 for each in people)
        jobs.append(PlanJob(job.id, task, name, job.start, *times, numbers, job.pinned, job.timed, job.added))
    stops = [
        PlanStop(
            stop.line,
            name,
            moment_at(begins, stop.start),
            moment_at(begins, stop.end),
            stop.cost,
            tuple(job.id for job in jobs if job.task.needs_stop and job.task.line == stop.line),
        )
        for stop in sorted(basis.checker.stops(shift, work), key=lambda stop: (stop.start, stop.line))
    ]
    loads = []
    for crew_id in (crew.id for crew in basis.problem.crews):
        if (heads := shift.heads.get(crew_id, 0)) or hours[crew_id]:
            available, rounds = basis.site_problem.plannable_hours(shift, crew_id)
            loads.append(ShiftLoad(crew_id, name, begins, heads, available, hours[crew_id], rounds, len(free[crew_id])))
    return _ShiftView(work, jobs, stops, loads)
