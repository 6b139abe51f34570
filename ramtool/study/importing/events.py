"""Importing events: only those that the project does not have yet."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ramtool.core.formatting import count
from ramtool.core.progress import Progress
from ramtool.core.tables import TABLES
from ramtool.importing import fingerprints
from ramtool.importing.converting import Converted, Fault
from ramtool.importing.headings import squash
from ramtool.importing.overlap import NEW, Events, Origins, Overlap, find_overlap
from ramtool.importing.sheet import Cells
from ramtool.store import queries
from ramtool.study.importing.ledger import Ledger
from ramtool.study.importing.records import EVENT_BATCHES, EventBatch
from ramtool.study.importing.references import report_created, resolve_names

_REPORT_EVERY = 20_000


def import_events(ledger: Ledger, converted: Converted, progress: Progress) -> None:
    sheet, mapping = converted.sheet, converted.mapping
    progress.report(f"Comparing {sheet.source} with the project", 0.0)
    created = resolve_names(ledger, converted)
    rows = np.flatnonzero(converted.accepted)
    new = Events(converted.columns).take(rows)
    cells = fingerprints.of_sheet(sheet)
    # Like cells in two files are other events if a fixed value makes them another machine's or another kind.
    fixed = fingerprints.of_text(repr(sorted((name, text) for name, text in mapping.constants.items() if text)))
    layout = fingerprints.of_text(" ".join(sorted(map(squash, mapping.needed_headings))))
    marks = (fingerprints.combine([cells[rows]], fixed), new.digest())
    kind_assumed = not mapping.columns.get("kind")
    arriving = EventBatch(sheet.source, sheet.lines[rows], rows, *marks, layout, kind_assumed).origins

    batches = ledger.decisions(EVENT_BATCHES)
    old, old_ids = _stored_events(ledger)
    overlap = find_overlap(new, arriving, old, old_ids, Origins.joined([each.origins for each in batches.values()]))
    del old
    progress.check()

    ids, fresh = np.zeros(len(sheet), np.int64), overlap.same_as == NEW
    ids[rows[~fresh]] = old_ids[overlap.same_as[~fresh]]
    ids[rows[fresh]] = ledger.insert("events", _reporting(converted, rows[fresh], progress.part(0.2, 1)))
    for row, changes in overlap.changes.items():
        ledger.change.update("events", ids[rows[row]], changes)
    ledger.updated["events"] += len(overlap.changes)
    ledger.present["events"] += int((~fresh).sum()) - len(overlap.changes)

    recorded = fresh.copy()
    recorded[overlap.merged + overlap.amended] = True
    if recorded.any():
        some = rows[recorded]
        lines = sheet.lines[some].astype(np.int32)
        batch = EventBatch(sheet.source, lines, ids[some], marks[0][recorded], marks[1][recorded], layout, kind_assumed)
        ledger.change.decide(EVENT_BATCHES, {f"{len(batches):08}": batch})
    if mapping.observed_to_last_row:
        _observe_to_last_row(ledger, converted)
    _report_overlap(converted, overlap, rows, ids, marks[1])
    report_created(ledger, converted, created, ids)
    ledger.close_sheet(converted, ids, cells)


def _stored_events(ledger: Ledger) -> tuple[Events, np.ndarray]:
    frame = queries.events(ledger.change.connection)
    columns = {
        column.name: Cells.of(text or "" for text in frame[column.name].tolist())
        if column.kind == "text"
        else frame[column.name].to_numpy("datetime64[s]" if column.kind == "date" else float)
        for column in TABLES["events"].columns
    }
    return Events(columns), frame["id"].to_numpy()


def _reporting(converted: Converted, rows: np.ndarray, progress: Progress) -> Iterator[dict[str, Any]]:
    for start in range(0, len(rows), _REPORT_EVERY):
        progress.check()
        progress.report(f"Storing {count(len(rows), 'event')}", start / len(rows))
        yield from converted.records(rows[start : start + _REPORT_EVERY])


def _observe_to_last_row(ledger: Ledger, converted: Converted) -> None:
    serials, dates = converted.columns["serial"], converted.columns["date"]
    latest = np.full(len(serials.values), "NaT", dates.dtype)
    np.fmax.at(latest, serials.codes, dates)
    ends = dict(zip(serials.values, latest.tolist(), strict=True))
    for row in ledger.rows("installations"):
        end = ends.get(row["serial"])
        if end and (row["observed_until"] is None or row["observed_until"] < end):
            ledger.change.update("installations", row["id"], {"observed_until": end})
    converted.note("assumption", "each serial was taken as observed until its last row in the file")


def _report_overlap(
    converted: Converted, overlap: Overlap, rows: np.ndarray, ids: np.ndarray, digests: np.ndarray
) -> None:
    fresh = np.flatnonzero(overlap.same_as == NEW)
    if known := len(rows) - len(fresh) - len(overlap.merged) - len(overlap.amended):
        converted.note("already-present", f"{count(known, 'event is', 'events are')} already in the project")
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
        ("repeated-row", "note", repeats, "the same as an earlier row, and kept as a further replacement"),
    ):
        if some:
            where = rows[sorted(some)]
            fault = Fault(code, f"{count(len(some), 'event was', 'events were')} {what}", where)
            converted.findings.append(converted.finding(fault, severity, ids[where].tolist()))
