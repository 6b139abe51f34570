"""Importing events: only those that the project does not have yet."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.core.progress import Progress
from ramtool.domain.tables import TABLES
from ramtool.importing import fingerprints
from ramtool.importing.deduplication import NEW, Overlap, find_overlap, pair_unchanged
from ramtool.importing.event_digests import FURTHER, Events, Origins, constants_digest, layout_digest
from ramtool.importing.sheet import Cells, numbering
from ramtool.importing.typed_rows import Fault, TypedRows
from ramtool.importing.work_orders import count_actions
from ramtool.services.importing.ledger import Ledger
from ramtool.services.importing.positions import complete_bom, place_sides
from ramtool.services.importing.records import EVENT_BATCHES, EventBatch
from ramtool.services.importing.references import report_created, resolve_names
from ramtool.store import queries
from ramtool.store.event_import import event_ids

_REPORT_EVERY = 10_000


def import_events(ledger: Ledger, converted: TypedRows, progress: Progress) -> None:
    sheet = converted.sheet
    progress.report(f"Comparing {sheet.source} with the project", 0.0)
    created = resolve_names(ledger, converted)
    if has_sides := "side" in converted.extras:
        positions_before = place_sides(ledger, converted)
    cells = fingerprints.of_sheet(sheet)
    whole = _as_batch(converted, cells)
    batches = EVENT_BATCHES.read(ledger.change.connection)
    history = Origins.joined([each.origins for each in batches.values()])
    stored = event_ids(ledger.change.connection)

    # Most of an overlapping export is just as it was last time, and needs no event to be read.
    ids, rows = np.zeros(len(sheet), np.int64), np.flatnonzero(converted.accepted)
    unchanged, their_ids = pair_unchanged(whole.origins.take(rows), stored, history)
    ids[rows[unchanged]] = their_ids
    rows, history = np.delete(rows, unchanged), history.take(~np.isin(history.ids, their_ids))

    arriving, new = whole.origins.take(rows), Events(converted.columns).take(rows)
    old_ids = _match_candidates(ledger, new, arriving, history, np.setdiff1d(stored, their_ids, assume_unique=True))
    old = _read_events(ledger, old_ids, progress)
    overlap = find_overlap(new, arriving, old, old_ids, history, finds_parts=converted.mapping.fills("part"))

    fresh = overlap.same_as == NEW
    ids[rows[~fresh]] = old_ids[overlap.same_as[~fresh]]
    ids[rows[fresh]] = ledger.insert("events", _reporting(converted, rows[fresh], progress.part(0.2, 1)))
    for row, changes in overlap.changes.items():
        ledger.update("events", ids[rows[row]], changes)
    known = int(converted.accepted.sum() - fresh.sum())
    ledger.updated["events"] += len(overlap.changes)
    ledger.present["events"] += known - len(overlap.changes)

    recorded = fresh.copy()
    recorded[overlap.merged + overlap.amended] = True
    if (some := rows[recorded]).size:
        entries = arriving.take(recorded)
        batch = replace(
            whole,
            lines=whole.lines[some],
            ids=ids[some],
            cells=entries.cells,
            event=entries.event,
            further={name: each for name, each in entries.further.items() if each.any()},
            written={
                name: each[recorded]
                for name, each in overlap.written.items()
                if (each[recorded] != entries.given(name)).any()
            },
        )
        ledger.change.decide(EVENT_BATCHES, {f"{len(batches):08}": batch})
    ledger.actions += count_actions(converted)
    if has_sides:
        complete_bom(ledger, converted, positions_before)
    if converted.mapping.observed_to_last_row:
        _observe_to_last_row(ledger, converted)
    if same := known - len(overlap.merged) - len(overlap.amended):
        converted.note("already-present", f"{pluralise(same, 'event is', 'events are')} already in the project")
    _report_overlap(converted, overlap, rows, ids, fingerprints.combine([arriving.event, *arriving.further.values()]))
    report_created(ledger, converted, created, ids)
    ledger.close_sheet(converted, ids, cells)


def _as_batch(converted: TypedRows, cells: np.ndarray) -> EventBatch:
    """Every row of the sheet, as yet without an event's id."""
    sheet, mapping, events = converted.sheet, converted.mapping, Events(converted.columns)
    return EventBatch(
        file=sheet.source,
        lines=sheet.lines.astype(np.int32),
        ids=np.zeros(len(sheet), np.int64),
        cells=fingerprints.combine([cells], constants_digest(mapping)),
        event=events.digest(),
        layout=layout_digest(mapping),
        kind_assumed=not mapping.columns.get("kind"),
        further={name: events.column_digest(name) for name in FURTHER if mapping.fills(name)},
    )


def _match_candidates(
    ledger: Ledger, new: Events, arriving: Origins, history: Origins, unpaired: np.ndarray
) -> np.ndarray:
    """The events that the new rows could be: those of the same period, and those that such rows once gave."""
    if not len(new):
        return unpaired[:0]
    days = new.columns["date"].astype("datetime64[D]")
    first, last = (day.astype("datetime64[s]").item() for day in (days.min(), days.max() + np.timedelta64(1, "D")))
    from_such_rows = history.ids[np.isin(history.cells, arriving.cells) | np.isin(history.event, arriving.event)]
    in_period = event_ids(ledger.change.connection, (first, last))
    return unpaired[np.isin(unpaired, np.concatenate([in_period, from_such_rows]))]


def _read_events(ledger: Ledger, ids: np.ndarray, progress: Progress) -> Events:
    columns = TABLES["events"].columns
    numbers = {column.name: numbering() for column in columns if column.kind == "text"}
    types = {"text": "i4", "date": "datetime64[s]", "number": "f8", "integer": "f8"}
    arrays = {column.name: np.empty(len(ids), types[column.kind]) for column in columns}
    for start in range(0, len(ids), _REPORT_EVERY):
        progress.check()
        rows = queries.rows(ledger.change.connection, "events", ids[start : start + _REPORT_EVERY])
        for name, array in arrays.items():
            values = [row[name] for row in rows]
            array[start : start + len(rows)] = [numbers[name][v or ""] for v in values] if name in numbers else values
    return Events(arrays | {name: Cells(arrays[name], list(texts)) for name, texts in numbers.items()})


def _reporting(converted: TypedRows, rows: np.ndarray, progress: Progress) -> Iterator[dict[str, Any]]:
    for start in range(0, len(rows), _REPORT_EVERY):
        progress.check()
        progress.report(f"Storing {pluralise(len(rows), 'event')}", start / len(rows))
        yield from converted.records(rows[start : start + _REPORT_EVERY])


def _observe_to_last_row(ledger: Ledger, converted: TypedRows) -> None:
    serials, dates = converted.columns["serial"], converted.columns["date"]
    latest = np.full(len(serials.values), "NaT", dates.dtype)
    np.fmax.at(latest, serials.codes, dates)
    ends = dict(zip(serials.values, latest.tolist(), strict=True))
    for row in ledger.rows("installations"):
        end = ends.get(row["serial"])
        if end and (row["observed_until"] is None or row["observed_until"] < end):
            ledger.update("installations", row["id"], {"observed_until": end})
    converted.note("assumption", "each serial was taken as observed until its last row in the file")


def _report_overlap(
    converted: TypedRows, overlap: Overlap, rows: np.ndarray, ids: np.ndarray, digests: np.ndarray
) -> None:
    fresh = np.flatnonzero(overlap.same_as == NEW)
    _, first = np.unique(digests[fresh], return_index=True)
    repeats = np.delete(fresh, first).tolist()
    for code, severity, some, what in (
        (
            "merged",
            "note",
            overlap.merged,
            "also in another log or export, and counted once, as a failure if either says so",
        ),
        ("updated", "note", overlap.amended, "imported before with other details, and updated"),
        ("deleted-before", "warning", overlap.returned, "imported once and then deleted, and added again"),
        ("repeated-row", "note", repeats, "the same as an earlier row, and kept"),
    ):
        if some:
            where = rows[sorted(some)]
            fault = Fault(code, f"{pluralise(len(some), 'event was', 'events were')} {what}", where)
            converted.findings.append(converted.finding(fault, severity, ids[where].tolist()))
