"""The shifts to which jobs may be moved."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from ramtool.services.plan.view import PlanShift, PlanTask, PlanView

_ROUNDING = timedelta(seconds=1)


def span_for(shift: PlanShift, task: PlanTask) -> tuple[datetime, datetime] | None:
    """When the task's crew is there and, if it needs a stop, its line may stand. None if a job does not fit."""
    if shift.heads.get(task.crew, 0) < task.workers or task.crew not in shift.crew_times:
        return None
    start, end = shift.crew_times[task.crew]
    if task.needs_stop:
        if (window := shift.windows.get(task.line)) is None or window.closed:
            return None
        start, end = max(start, window.start), min(end, window.end)
    return (start, end) if timedelta(hours=task.duration) <= end - start + _ROUNDING else None


def shifts_for(view: PlanView, tasks: Iterable[PlanTask]) -> list[PlanShift]:
    """Those in which each of the tasks fits on its own."""
    by_length = sorted(tasks, key=lambda task: task.duration)
    longest = {(task.crew, task.workers, task.needs_stop and task.line): task for task in by_length}.values()
    return [shift for shift in view.shifts if all(span_for(shift, task) for task in longest)]


def nearest(shifts: Sequence[PlanShift], moment: datetime) -> PlanShift | None:
    return min(shifts, key=lambda shift: distance(shift, moment), default=None)


def distance(shift: PlanShift, moment: datetime) -> timedelta:
    return max(shift.start - moment, moment - shift.end, timedelta(0))
