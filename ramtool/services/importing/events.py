"""Importing events: only those that the project does not have yet."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.core.progress import Progress
from ramtool.domain.tables import TABLES
from ramtool.importing import fingerprints
from ramtool.importing.deduplication import find_overlap, pair_unchanged
from ramtool.importing.event_digests import CORE, FURTHER, Events, Origins, constants_digest, layout_digest
from ramtool.importing.event_updates import NEW, Overlap
from ramtool.importing.known_orders import Listing, whole_orders
from ramtool.importing.sheet import Cells, numbering
from ramtool.importing.typed_rows import Fault, TypedRows
from ramtool.importing.work_orders import count_actions
from ramtool.services.importing.ledger import Ledger
from ramtool.services.importing.positions import complete_bom, place_sides
from ramtool.services.importing.records import EVENT_BATCHES, EventBatch
from ramtool.services.importing.references import report_created, resolve_names
from ramtool.services.importing.withdrawals import Withdrawal
from ramtool.store import queries
from ramtool.store.event_import import count_orders, event_ids, events_of_orders

_REPORT_EVERY = 10_000
# With this many rows that all name one serial or part, a file is about that one alone.
_ROWS_FOR_ONE_NAME = 3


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
    voided = np.concatenate([whole.voided, *(each.voided for each in batches.values())])
    stored = event_ids(ledger.change.connection)

    # Most of an overlapping export is just as it was last time, and needs no event to be read.
    ids, rows = np.zeros(len(sheet), np.int64), np.flatnonzero(converted.accepted)
    unchanged, their_ids = pair_unchanged(whole.origins.take(rows), stored, history)
    ids[rows[unchanged]] = their_ids
    rows, history = np.delete(rows, unchanged), history.take(~np.isin(history.ids, their_ids))
    if len(voided):
        rows = _without_voided(
            converted, rows, whole.cells, np.setdiff1d(voided, history.cells[np.isin(history.ids, stored)])
        )

    unpaired = np.setdiff1d(stored, their_ids, assume_unique=True)
    rows, arriving, old_ids, overlap = _compare(ledger, converted, whole.origins, rows, history, unpaired, progress)
    fresh = overlap.same_as == NEW
    row_ids = np.zeros(len(rows), np.int64)
    row_ids[~fresh] = old_ids[overlap.same_as[~fresh]]
    row_ids[fresh] = ledger.insert("events", _reporting(converted, rows[fresh], progress.part(0.2, 1)))
    ids[rows] = row_ids
    for row, changes in overlap.changes.items():
        ledger.update("events", row_ids[row], changes)
    known = int(converted.accepted.sum() - fresh.sum())
    ledger.updated["events"] += len(overlap.changes)
    ledger.present["events"] += known - len(set(rows[list(overlap.changes)].tolist()))
    others, read = np.setdiff1d(unpaired, row_ids), partial(_read_events, ledger, progress=progress)
    newly_voided = Withdrawal(ledger, converted, whole.cells, others, read).apply(history, voided)

    recorded = fresh.copy()
    recorded[overlap.merged + overlap.amended] = True
    if (some := rows[recorded]).size or newly_voided.size:
        entries = arriving.take(recorded)
        batch = replace(
            whole,
            lines=whole.lines[some],
            ids=row_ids[recorded],
            voided=newly_voided,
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
    if same := known - len(set(rows[overlap.merged + overlap.amended].tolist())):
        converted.note("already-present", f"{pluralise(same, 'event is', 'events are')} already in the project")
    _report_overlap(
        converted, overlap, rows, row_ids, fingerprints.combine([arriving.event, *arriving.further.values()])
    )
    report_created(ledger, converted, created, ids)
    ledger.close_sheet(converted, ids, cells)


def _without_voided(converted: TypedRows, rows: np.ndarray, cells: np.ndarray, voided: np.ndarray) -> np.ndarray:
    """An older export, read again, must not bring back what a newer one has cancelled or reversed."""
    void = np.zeros(len(cells), bool)
    void[rows] = np.isin(cells[rows], voided)
    cause = "not added, since an export that was imported before shows them as cancelled or reversed"
    converted.leave_out("voided", "cancelled since", cause, void, "warning")
    return rows[~void[rows]]


def _compare(
    ledger: Ledger,
    converted: TypedRows,
    origins: Origins,
    rows: np.ndarray,
    history: Origins,
    unpaired: np.ndarray,
    progress: Progress,
) -> tuple[np.ndarray, Origins, np.ndarray, Overlap]:
    """The rows, their origins, the ids of the events that they could be, and which they are.

    A row that stands for a whole order is repeated for each of that order's events.
    """
    arriving, new = origins.take(rows), Events(converted.columns).take(rows)
    old_ids = _match_candidates(ledger, new, arriving, history, unpaired)
    old, pairs = _read_events(ledger, old_ids, progress), []
    orders: Cells = converted.columns["work_order"]
    alone = np.bincount(orders.codes)[orders.codes[rows]] == 1
    if len(old) and (found := whole_orders(new, alone & ~np.isin(arriving.cells, history.cells), old)):
        copies = np.ones(len(rows), int)
        copies[list(found)] = list(map(len, found.values()))
        starts = np.cumsum(copies) - copies
        pairs = [(range(starts[row], starts[row] + len(events)), events) for row, events in found.items()]
        rows, single = np.repeat(rows, copies), np.repeat(copies == 1, copies)
        arriving, new = origins.take(rows), Events(converted.columns).take(rows)
        # The cost or the action of an order is not that of each of its parts.
        arriving = replace(arriving, further={name: each * single for name, each in arriving.further.items()})
    listing = _listing(ledger, converted, is_compared=bool(len(old)))
    return rows, arriving, old_ids, find_overlap(new, arriving, old, old_ids, history, listing, pairs)


def _listing(ledger: Ledger, converted: TypedRows, *, is_compared: bool) -> Listing:
    columns, mapping = converted.columns, converted.mapping
    rows = converted.accepted & is_compared
    orders: Cells = columns["work_order"]
    days = columns["date"][rows].astype("datetime64[D]")
    some_day = np.zeros(len(orders.values), days.dtype)
    some_day[orders.codes[rows]] = days
    return Listing(
        stated={name for name in CORE if mapping.fills(name)},
        varying=[
            name
            for name in ("serial", "part")
            if not (mapping.constants.get(name) or (len(columns[name].values) == 1 and len(rows) >= _ROWS_FOR_ONE_NAME))
        ],
        partial=set(orders.values if converted.is_excerpt else orders.take(~converted.accepted).values),
        spread={orders.values[code] for code in np.unique(orders.codes[rows][some_day[orders.codes[rows]] != days])},
        period=(days.min(), days.max()) if len(days) else (np.datetime64("NaT"), np.datetime64("NaT")),
        is_movement_list=converted.is_movement_list,
        count_orders=cache(partial(count_orders, ledger.change.connection)),
    )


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
    """The events that the new rows could be: those of the same period or order, and those that such rows once gave."""
    if not len(new) or not len(unpaired):
        return unpaired[:0]
    days = new.columns["date"].astype("datetime64[D]")
    first, last = (day.astype("datetime64[s]").item() for day in (days.min(), days.max() + np.timedelta64(1, "D")))
    from_such_rows = history.ids[np.isin(history.cells, arriving.cells) | np.isin(history.event, arriving.event)]
    in_period = event_ids(ledger.change.connection, (first, last))
    if (wanted := np.isin(unpaired, np.concatenate([in_period, from_such_rows]))).all():
        return unpaired
    of_orders = events_of_orders(ledger.change.connection, list(filter(None, new.columns["work_order"].values)))
    return unpaired[wanted | np.isin(unpaired, of_orders)]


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
            list(set(overlap.merged) - set(overlap.edit_kept)),
            "also in another log or export, and counted once, as a failure if either says so",
        ),
        ("updated", "note", overlap.amended, "imported before with other details, and updated"),
        (
            "corrected",
            "warning",
            overlap.doubtful,
            "given the date, part or serial that the work order now has. If these were further jobs of their orders, "
            "undo the import and give them numbers of their own",
        ),
        (
            "known-order",
            "warning",
            overlap.known_order,
            "added for a work order that the project has with another date, part or serial. If they correct it, "
            "delete the earlier events",
        ),
        ("edit-kept", "note", overlap.edit_kept, "edited here, and the edit was kept"),
        ("deleted-before", "warning", overlap.returned, "imported once and then deleted, and added again"),
        ("repeated-row", "note", repeats, "the same as an earlier row, and kept"),
    ):
        if some:
            some = sorted(some)
            fault = Fault(code, f"{pluralise(len(some), 'event was', 'events were')} {what}", np.unique(rows[some]))
            converted.findings.append(converted.finding(fault, severity, ids[some].tolist()))
