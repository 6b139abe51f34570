"""The shifts that the fixed pieces of long jobs leave no room in, which the search is better for knowing."""

from dataclasses import replace

from ramtool.scheduling.calendar.conflicts import stranded_tasks
from ramtool.scheduling.calendar.network import build_network
from ramtool.scheduling.calendar.problem import CALENDAR, SLACK, CalendarProblem, CalendarTask, Placement, Shift
from ramtool.services.plan.site_records import SiteProblem


def clear_of_pieces(site: SiteProblem, problem: CalendarProblem) -> CalendarProblem:
    """With each task excluded from the shifts where it fits neither beside a piece nor before or after it.

    The valid plans are the same. A conflict is left as it is, to be named by the shift that is overrun.
    """
    at_moment = {shift.clocks[CALENDAR]: shift for shift in problem.shifts} if site.pieces else {}
    clashes = [
        Placement(task.id, shift.id)
        for piece in problem.tasks
        if piece.id in site.pieces
        for opens, closes in piece.due_windows or ()
        if opens == closes and (shift := at_moment.get(opens))
        for task in problem.tasks
        if task.id not in site.pieces and _clash(shift, piece, task)
    ]
    if not clashes or not set(problem.fixed).isdisjoint(clashes):
        return problem
    clear = replace(problem, excluded=tuple(dict.fromkeys((*problem.excluded, *clashes))))
    return problem if stranded_tasks(build_network(clear)) else clear


def _clash(shift: Shift, one: CalendarTask, other: CalendarTask) -> bool:
    if one.crew != other.crew or one.workers + other.workers <= shift.heads.get(one.crew, 0):
        return False
    starts, ends = zip(shift.span_for(one), shift.span_for(other), strict=True)
    return one.duration + other.duration > max(ends) - min(starts) + 100 * SLACK
