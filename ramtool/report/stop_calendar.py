"""The stops as an iCalendar file."""

import uuid
from datetime import UTC, datetime, timedelta

import icalendar

from ramtool import __version__
from ramtool.core.formatting import hours, pluralise
from ramtool.presentation.document import one_line
from ramtool.presentation.method_study import study_sentence
from ramtool.presentation.stops.work import dated_stops
from ramtool.services.stops.results import StopPlanResult

_MINUTE = timedelta(minutes=1)


def calendar_bytes(project: str, result: StopPlanResult) -> bytes:
    """Times have no zone, so a calendar shows them as the plant's clock does."""
    calendar, now = icalendar.Calendar(), datetime.now(UTC).replace(microsecond=0)
    calendar.add("prodid", f"-//ramtool//ramtool {__version__}//EN")
    calendar.add("version", "2.0")
    name = result.name
    for stop in dated_stops(result):
        event = icalendar.Event()
        # The same for each export, so that importing a new plan moves the old events rather than doubling them.
        event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, repr((project, name, stop.number)))))
        event.add("dtstamp", now)
        event.add("dtstart", stop.start)
        event.add("dtend", max(stop.end, stop.start + _MINUTE))
        summary = f"Study: stop {stop.number} of {name}: {pluralise(len(stop.work), 'task')}, {hours(stop.length)}"
        event.add("summary", one_line(summary))
        jobs = (one_line(f"{work.task} {work.description} ({hours(work.duration)})") for work in stop.work)
        event.add("description", "\n".join((study_sentence("stops"), *jobs)))
        calendar.add_component(event)
    return calendar.to_ical()
