"""A part's lives, each traced to the events that began and ended it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ramtool.core import formatting
from ramtool.domain.tables import CORRECTIVE
from ramtool.history.life_table import FAILED, NO_EVENT, OUTCOMES, RUNNING
from ramtool.presentation.tables import NUMBER, ColumnSpec, Style, TableSpec, Tone
from ramtool.services.analysis_view import PartView, Selection

_EVENT_ID = Style(lambda event: "" if event is None else str(event))
_END_DATE = Style(lambda date: "in service" if date is None else formatting.day(date), right=False)
_YES_NO = Style(lambda value: "yes" if value else "no", right=False)


def lives_table(view: PartView, selection: Selection) -> TableSpec[int]:
    """Its rows are indexes into the part's lives. Failures come first, since the suspensions can be thousands."""
    lives, analysis = view.lives, view.analysis

    def tone(life: int) -> Tone | None:
        return "muted" if lives.excluded[life] else None

    def event(ids: np.ndarray) -> Callable[[int], int | None]:
        return lambda life: None if ids[life] == NO_EVENT else int(ids[life])

    def ended(life: int) -> Any:
        return None if lives.outcome[life] == RUNNING else lives.date[life].item().date()

    columns: list[ColumnSpec[int]] = [
        ColumnSpec("Life (h)", lives.time.item, NUMBER, tone=tone, help="Operating hours since the last replacement."),
        ColumnSpec("Status", lambda life: "failure" if lives.outcome[life] == FAILED else "suspension", tone=tone),
        ColumnSpec("Serial", lambda life: analysis.serials[lives.serial[life]], tone=tone),
        ColumnSpec("Ended", ended, _END_DATE),
    ]
    if (lives.count > 1).any():
        columns.append(ColumnSpec("Parts", lives.count.item, NUMBER))
    columns += [
        ColumnSpec("Position", lambda life: analysis.positions[lives.position[life]]),
        ColumnSpec("From event", event(lives.start_event), _EVENT_ID),
        ColumnSpec("To event", event(lives.end_event), _EVENT_ID),
    ]
    if lives.entry.any():
        columns.append(ColumnSpec("Entry age (h)", lives.entry.item, NUMBER, help="Its age when observation began."))
    if lives.estimated.any():
        columns.append(
            ColumnSpec(
                "Estimated",
                lives.estimated.item,
                _YES_NO,
                help="Which of several like pieces was replaced is not on record.",
            )
        )
    rows = selection.rows
    return TableSpec("Lives", columns, rows[np.lexsort((lives.time[rows], lives.outcome[rows]))].tolist())


def life_record(view: PartView, row: int) -> str:
    """A life and the event rows that it comes from, in words."""
    lives, events = view.lives, view.event_rows(row)
    where = [view.analysis.serials[lives.serial[row]], view.analysis.positions[lives.position[row]]]
    head = f"{OUTCOMES[lives.outcome[row]]} at {formatting.hours(lives.time[row])}"
    if lives.count[row] > 1:
        head += f" ({lives.count[row]} parts)"
    start, end = int(lives.start_event[row]), int(lives.end_event[row])
    began = "the start of the record" if start == NO_EVENT else _event_text(start, events)
    ended = "the end of observation" if lives.outcome[row] == RUNNING else _event_text(end, events)
    of_unknown_age = lives.outcome[row] != FAILED and events.get(end, {}).get("kind") == CORRECTIVE
    remarks = [
        f"Observed from age {formatting.hours(lives.entry[row])}." if lives.entry[row] else "",
        "Which piece was replaced is not on record, so this life is estimated." if lives.estimated[row] else "",
        "Its age was unknown, so it counts as a suspension." if of_unknown_age else "",
    ]
    return " ".join([f"{head}: {', '.join(filter(None, where))}. From {began} to {ended}.", *filter(None, remarks)])


def _event_text(event_id: int, events: dict[int, dict[str, Any]]) -> str:
    if event_id not in events:
        return f"event {event_id} (since deleted)"
    event = events[event_id]
    details = [event["kind"], formatting.moment(event["date"]), event["work_order"], event["note"]]
    return f"event {event_id} ({', '.join(filter(None, details))})"
