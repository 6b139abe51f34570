"""The present plan's problem on a calendar with more capacity. Every plan of today is then still a plan."""

import bisect
from dataclasses import replace

from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import CALENDAR, SLACK, CalendarProblem, CalendarTask
from ramtool.services.plan.site_records import SiteProblem

# Due windows may not touch. In hours, and less than any two shifts are apart.
_APART = 1e-3


class FurtherCapacity:
    """`before` and `after` are the two sites' problems with the planner's choices.

    Built afresh, `after` holds the tasks closer to their dates and has the jobs that are missed today, which would
    make capacity look like a cost. So each task keeps today's limits, unless its job is now cut into fewer pieces.
    """

    def __init__(
        self, present: SiteProblem, before: CalendarProblem, amended: SiteProblem, after: CalendarProblem
    ) -> None:
        old, new = present.site_tasks(), amended.site_tasks()
        pieces = {piece.task: piece.of for piece in amended.pieces.values()}
        recut = {piece.task for piece in present.pieces.values() if pieces.get(piece.task, 1) < piece.of}
        self._kept = {task.id for task in before.tasks if old[task.id].id not in recut}
        taken = {task.id for task in after.tasks if new[task.id].id in recut}
        shifts = after.shifts_in_order()
        starts = [shift.clocks[CALENDAR] for shift in shifts]
        # A shift that a further crew joins can begin earlier. By its old id: its new one, and both starts.
        self._shifts = {
            shift.id: (shifts[place].id, shift.clocks[CALENDAR], starts[place])
            for shift in before.shifts
            for place in [max(0, bisect.bisect_right(starts, shift.clocks[CALENDAR] + SLACK) - 1)]
        }
        self._earlier = [(was, now) for _, was, now in self._shifts.values() if now < was - SLACK]
        fixed = (replace(each, shift=self._shifts[each.shift][0]) for each in before.fixed if each.task in self._kept)
        self.problem = replace(
            after,
            tasks=(
                *(self._on_new_starts(task) for task in before.tasks if task.id in self._kept),
                *(task for task in after.tasks if task.id in taken),
            ),
            fixed=(*fixed, *(each for each in after.fixed if each.task in taken)),
            excluded=tuple(each for each in after.excluded if each.task in self._kept or each.task in taken),
        )

    def jobs(self, jobs: tuple[CalendarJob, ...]) -> tuple[CalendarJob, ...]:
        """Today's, at the same times."""
        return tuple(
            CalendarJob(job.task, shift, job.start + was - now)
            for job in jobs
            if job.task in self._kept
            for shift, was, now in [self._shifts[job.shift]]
        )

    def _on_new_starts(self, task: CalendarTask) -> CalendarTask:
        if not (self._earlier and task.due_windows):
            return task
        spans: list[tuple[float, float]] = []
        for first, last in task.due_windows:
            opens = min([first, *(now for was, now in self._earlier if first - SLACK <= was <= last + SLACK)])
            if spans and spans[-1][1] >= opens:
                spans[-1] = spans[-1][0], max(spans[-1][0], opens - _APART)
            spans.append((opens, last))
        return replace(task, due_windows=tuple(spans))
