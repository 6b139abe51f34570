"""The jobs of an out-of-date plan for which the calendar, as it is now, has no window or too few people."""

import bisect
from collections import defaultdict
from collections.abc import Iterable

from ramtool.domain.calendar_rows import CalendarRows
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import CALENDAR, SLACK
from ramtool.services.plan.basis import PlanBasis, PlannedJob
from ramtool.services.plan.site_shifts import SiteShifts


def unworkable_jobs(basis: PlanBasis, jobs: Iterable[PlannedJob], rows: CalendarRows) -> frozenset[int]:
    """Their ids. Rounds are left aside, and where a crew is short only the jobs at its peak count."""
    shifts = SiteShifts(basis.site_problem.work, rows).shifts()
    starts, found = [shift.clocks[CALENDAR] for shift in shifts], set[int]()
    work = defaultdict[int, dict[CalendarJob, int]](dict)
    for job in jobs:
        at = basis.shifts[job.shift].clocks[CALENDAR] + job.start
        place = bisect.bisect_right(starts, at + SLACK) - 1
        if place < 0 or not shifts[place].heads.get(basis.tasks[job.task].crew):
            found.add(job.id)
        else:
            work[place][CalendarJob(job.task, shifts[place].id, at - starts[place])] = job.id
    for place, ids in work.items():
        names = {task for rule in basis.checker.shift_rules(shifts[place], list(ids)) for task in rule.tasks}
        found.update(number for job, number in ids.items() if job.task in names)
    return frozenset(found)
