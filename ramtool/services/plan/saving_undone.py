"""The saving of an edited plan. Work that is skipped, or lost to a closed window, is costed as if it were done."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ramtool.domain.calendar import DAYS_PER_YEAR
from ramtool.scheduling.calendar.check import CheckedPlan
from ramtool.scheduling.calendar.problem import CALENDAR, SLACK, CalendarTask
from ramtool.services.plan.basis import PlanBasis, PlannedJob
from ramtool.services.plan.constraints import routes_of, skips_of
from ramtool.services.plan.records import Skip
from ramtool.services.plan.saving import CostedPlan, PlanSaving, plan_saving
from ramtool.services.plan.timing import retimed


def saving_with_undone(
    basis: PlanBasis, jobs: Sequence[PlannedJob], skipped: Sequence[Skip], checked: CheckedPlan
) -> PlanSaving | None:
    """`checked` is of the jobs as they are. None if there is no baseline."""
    if (baseline := basis.stored.baseline) is None:
        return None
    whole = basis.open
    saving = plan_saving(baseline, whole.site_problem, jobs, checked)
    if not (undone := list(_undone(basis, jobs, skipped))):
        return saving
    # A skip whose failures cost more than its job keeps that cost.
    unpriced = [job for job in undone if not whole.site_tasks[job.task].has_life_model]
    options, horizon_costs = [], []
    for extra in (undone, unpriced)[: 1 + (unpriced != undone)]:
        done = retimed(whole, (*jobs, *extra), {job.shift for job in extra})
        costed = CostedPlan(whole.site_problem, done, whole.checker.check(done), baseline.credits)
        options.append(costed.lines())
        horizon_costs.append(costed.checked.costs.total)
    lines = []
    for line in saving.lines:
        dearest = max((each[line.line] for each in options), key=lambda costs: costs.total)
        lines.append(replace(line, plan=replace(dearest, stop_count=line.plan.stop_count, downtime=line.plan.downtime)))
    cost = (max(horizon_costs) - checked.costs.total) * DAYS_PER_YEAR / saving.days
    return replace(saving, lines=tuple(lines), undone_jobs=len(undone), undone_cost=cost)


def _undone(basis: PlanBasis, jobs: Sequence[PlannedJob], skipped: Sequence[Skip]) -> Iterator[PlannedJob]:
    """Each in the shift that it would have had."""
    whole, skips = basis.open, skips_of(basis, skipped)
    refitted = {basis.task_ids[each.serial, each.task, each.piece] for each in basis.closures.tasks}
    if not (names := skips.keys() | refitted):
        return
    routes = routes_of(basis, (job for job in jobs if job.task in names))
    closed = whole.windows_on(basis.closures.windows)
    for name in sorted(names):
        task, used = whole.tasks[name], {job.shift for job in routes[name]}
        # A job that was added may stand in for one that was skipped.
        wanted = len(used) + len(skips[name]) if task.due_windows is None else len(task.due_windows)
        dates = {shift.id: shift.clocks[CALENDAR] for shift in whole.admitting(task)}
        for skip in skips[name]:
            if len(used) < wanted and (free := [shift for shift in dates if shift not in used]):
                used.add(shift := min(free, key=lambda shift: abs(whole.starts[shift] - skip.shift)))
                yield PlannedJob(name, shift, skip.offset if whole.starts[shift] == skip.shift else math.nan)
        lost = [shift for shift in dates if (task.line, shift) in closed and shift not in used]
        lost.sort(key=lambda shift: _is_served(task, dates[shift], [dates[each] for each in used if each in dates]))
        if task.due_windows is not None:
            yield from (PlannedJob(name, shift, math.nan) for shift in lost[: max(0, wanted - len(used))])


def _is_served(task: CalendarTask, date: float, jobs: Sequence[float]) -> bool:
    """Whether no due window that holds the date lacks its job."""
    spans = ((first - SLACK, last + SLACK) for first, last in task.due_windows or ())
    return all(any(first <= job <= last for job in jobs) for first, last in spans if first <= date <= last)
