"""A part's lives, each traced to the events that began and ended it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ramtool.core import formatting
from ramtool.domain.tables import CORRECTIVE
from ramtool.history.flaws.results import MISCODED
from ramtool.history.life_table import FAILED, NO_EVENT, OUTCOMES, REPAIRED, RUNNING
from ramtool.presentation.tables import NUMBER, ColumnSpec, Style, TableSpec, Tone
from ramtool.services.analysis_view import PartView, Selection

_EVENT_ID = Style(lambda event: "" if event is None else str(event))
_END_DATE = Style(lambda date: "in service" if date is None else formatting.day(date), right=False)
_YES_NO = Style(lambda value: "yes" if value else "no", right=False)
_ASSUMED_JOB, _BEFORE_RECORD = "an assumed preventive job", "an assumed replacement before the record begins"
_STATUS = {FAILED: "failure", REPAIRED: "repair"}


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
        ColumnSpec("Status", lambda life: _STATUS.get(lives.outcome[life], "suspension"), tone=tone),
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
        entry_help = "Its age when observation began, or when it was last repaired."
        place = 2 if view.repaired else len(columns)
        columns.insert(place, ColumnSpec("Entry age (h)", lives.entry.item, NUMBER, help=entry_help))
    if lives.estimated.any():
        columns.append(
            ColumnSpec(
                "Estimated",
                lives.estimated.item,
                _YES_NO,
                help="The record lacks the job that began or ended it, or which of several like pieces it was.",
            )
        )
    rows = selection.rows
    return TableSpec(
        "Lives",
        columns,
        rows[np.lexsort((lives.time[rows], lives.outcome[rows] == RUNNING, ~lives.failed[rows]))].tolist(),
    )


def life_record(view: PartView, row: int) -> str:
    """A life and the event rows that it comes from, in words."""
    lives, events = view.lives, view.event_rows(row)
    where = [view.analysis.serials[lives.serial[row]], view.analysis.positions[lives.position[row]]]
    head = f"{OUTCOMES[lives.outcome[row]]} at {formatting.hours(lives.time[row])}"
    if lives.count[row] > 1:
        head += f" ({lives.count[row]} parts)"
    start, end = int(lives.start_event[row]), int(lives.end_event[row])
    began = _event_text(start, events) if start != NO_EVENT else _unrecorded_start(view, row)
    ended = "the end of observation" if lives.outcome[row] == RUNNING else _ASSUMED_JOB
    ended = ended if end == NO_EVENT else _event_text(end, events)
    not_counted = not lives.failed[row] and events.get(end, {}).get("kind") == CORRECTIVE
    recoded = any(end in flaw.row_ids for flaw in view.analysis.flaws if flaw.applied and flaw.code == MISCODED)
    assumed = _ASSUMED_JOB in (began, ended) or began == _BEFORE_RECORD
    why = "The record lacks that job" if assumed else "The record leaves its piece or its dates open"
    remarks = [
        f"Observed from age {formatting.hours(lives.entry[row])}." if lives.entry[row] else "",
        "The repair leaves its age as it is, so it enters again at this age." * bool(lives.outcome[row] == REPAIRED),
        f"{why}, so this life is estimated." if lives.estimated[row] else "",
        "The record check takes that event to be miscoded." if recoded else "",
        "Its age was unknown, so it counts as a suspension." if not_counted and not recoded else "",
    ]
    return " ".join([f"{head}: {', '.join(filter(None, where))}. From {began} to {ended}.", *filter(None, remarks)])


def _unrecorded_start(view: PartView, row: int) -> str:
    lives = view.lives
    if not (view.result.imputed and lives.estimated[row]):
        return "the start of the record"
    first = lives[lives.serial == lives.serial[row]]
    if lives.started[row] <= min(first.started.min(), 0.0):
        return "commissioning"
    return _BEFORE_RECORD if lives.started[row] < (first.started + first.entry).min() - 1e-6 else _ASSUMED_JOB


def _event_text(event_id: int, events: dict[int, dict[str, Any]]) -> str:
    if event_id not in events:
        return f"event {event_id} (since deleted)"
    event = events[event_id]
    details = [event["kind"], formatting.moment(event["date"]), event["work_order"], event["note"]]
    return f"event {event_id} ({', '.join(filter(None, details))})"
