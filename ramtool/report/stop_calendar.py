"""A site's plan, or a line's study of stops, as an iCalendar file."""

import uuid
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

import icalendar

from ramtool import __version__
from ramtool.core.formatting import hours, pluralise
from ramtool.presentation.document import one_line
from ramtool.presentation.method_study import study_sentence
from ramtool.presentation.plan.handout import job_line, source_sentence
from ramtool.presentation.stops.work import dated_stops
from ramtool.services.plan.view import PlanJob, PlanView
from ramtool.services.stops.results import StopPlanResult

_MINUTE = timedelta(minutes=1)


def plan_calendar_bytes(project: str, view: PlanView) -> bytes:
    """In each shift, an event for each line's stop, and one for its jobs that need no stop."""
    groups = defaultdict[tuple[str, str, bool], list[PlanJob]](list)
    for job in view.jobs:
        groups[job.task.line, job.shift, job.task.needs_stop].append(job)
    calendar, draft, source = _calendar(), view.state == "draft", source_sentence(view)
    for (line, shift, stops), jobs in groups.items():
        start, end = min(job.start for job in jobs), max(job.end for job in jobs)
        count, length = pluralise(len(jobs), "job"), hours((end - start) / timedelta(hours=1))
        summary = f"Stop of line {line}: {count}, {length}" if stops else f"Line {line}: {count} with no stop"
        identity = project, view.site, line, shift, stops
        event = _event(identity, start, end, "Draft: " * draft + summary, (source, *map(job_line, jobs)))
        event.add("status", "TENTATIVE" if draft else "CONFIRMED")
        # A calendar takes an event over one that it has only if this has risen.
        event.add("sequence", view.number or 0)
        calendar.add_component(event)
    return calendar.to_ical()


def calendar_bytes(project: str, result: StopPlanResult) -> bytes:
    calendar, name = _calendar(), result.name
    for stop in dated_stops(result):
        summary = f"Study: stop {stop.number} of {name}: {pluralise(len(stop.work), 'task')}, {hours(stop.length)}"
        jobs = (f"{work.task} {work.description} ({hours(work.duration)})" for work in stop.work)
        identity = project, name, stop.number
        calendar.add_component(_event(identity, stop.start, stop.end, summary, (study_sentence("stops"), *jobs)))
    return calendar.to_ical()


def _calendar() -> icalendar.Calendar:
    calendar = icalendar.Calendar()
    calendar.add("prodid", f"-//ramtool//ramtool {__version__}//EN")
    calendar.add("version", "2.0")
    return calendar


def _event(
    identity: tuple[object, ...], start: datetime, end: datetime, summary: str, lines: Iterable[str]
) -> icalendar.Event:
    """Times have no zone, so a calendar shows them as the plant's clock does."""
    event = icalendar.Event()
    # The same for each export, so that importing a new plan updates the old events rather than doubling them.
    event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, repr(identity))))
    event.add("dtstamp", datetime.now(UTC).replace(microsecond=0))
    event.add("dtstart", start)
    event.add("dtend", max(end, start + _MINUTE))
    event.add("summary", one_line(summary))
    event.add("description", "\n".join(map(one_line, lines)))
    return event
