"""One import in progress: its writes to the project, its counts of rows, and its findings."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ramtool.domain.records import Finding
from ramtool.domain.tables import TABLES
from ramtool.importing import fingerprints
from ramtool.importing.sheet import Sheet
from ramtool.importing.typed_rows import Fault, TypedRows, row_message
from ramtool.services.importing.records import FINDINGS, MENDED, HeldRows, StoredFinding, finding_key, held_kind
from ramtool.services.importing.result import ImportResult, gravest_first
from ramtool.services.project import Change
from ramtool.store import queries

# These tell of one import, not of the data, so the project does not keep them.
_PASSING = frozenset(
    (
        "already-present",
        "filtered",
        "columns",
        "skipped",
        "remembered",
        "mended",
        "spelling",
        "no-rows",
        "joined",
        "levels",
        "hidden-sheet",
        "reversal",
        "reversed",
    )
)
_OF_THE_MAPPING = (
    "accessory",
    "action-assumed",
    "not-done",
    "status-open",
    "unused-column",
    "several-parts",
    "may-be-totals",
    "movement-sign",
    "no-issue",
)


class Ledger:
    def __init__(self, change: Change) -> None:
        self.change = change
        self.added: Counter[str] = Counter()
        self.updated: Counter[str] = Counter()
        self.present: Counter[str] = Counter()
        self.filtered: Counter[str] = Counter()
        self.refused: Counter[str] = Counter()
        self.actions: Counter[str] = Counter()
        self.removed = 0
        self.findings: list[Finding] = []
        # The tables that have changed, and the sheets that have been read.
        self.changed: set[str] = set()
        self.sources: set[str] = set()
        self._earlier = FINDINGS.read(change.connection)

    def rows(self, table: str) -> list[dict[str, Any]]:
        return queries.rows(self.change.connection, table)

    def insert(self, table: str, rows: Iterable[dict[str, Any]]) -> range:
        ids = self.change.insert(table, rows)
        self.added[table] += len(ids)
        if ids:
            self.changed.add(table)
        return ids

    def update(self, table: str, row: int, values: dict[str, Any]) -> None:
        self.change.update(table, row, values)
        self.changed.add(table)

    def delete(self, table: str, rows: Sequence[int]) -> None:
        self.change.delete(table, rows)
        self.removed += len(rows)
        self.changed.add(table)

    def report(
        self, finding: Finding, held: HeldRows | None = None, created: Sequence[str] = (), emptied: str = ""
    ) -> None:
        self.findings.append(finding)
        if finding.code not in _PASSING:
            self._store(StoredFinding(finding, held is not None, tuple(created), emptied), held)

    def _store(self, stored: StoredFinding, held: HeldRows | None) -> None:
        key = finding_key(stored.finding)
        self._earlier.pop(key, None)
        self.change.decide(FINDINGS, {key: stored})
        self.change.decide(held_kind(key), {"": held})

    def withdraw(self, key: str) -> None:
        self._earlier.pop(key, None)
        self.change.decide(FINDINGS, {key: None})
        self.change.decide(held_kind(key), {"": None})

    def defined(self, table: str, names: set[str]) -> None:
        """A table now lists these names, which settles the findings that they were unknown."""
        code = f"unknown-{TABLES[table].key[0]}"
        for key, stored in list(self._earlier.items()):
            if stored.finding.code == code and stored.created and names.issuperset(stored.created):
                self.withdraw(key)

    def close_sheet(self, converted: TypedRows, ids: np.ndarray, cells: np.ndarray) -> None:
        """Report on a sheet. For each of its rows, `ids` has the project's row (or 0) and `cells` its digest."""
        sheet, table = converted.sheet, converted.mapping.table
        self.sources.add(sheet.source)
        self.filtered[table] += converted.filtered
        self._withdraw_settled(converted)
        for finding in converted.findings:
            self.report(finding)
        for fault in converted.blanked:
            if (rows := fault.rows[ids[fault.rows] > 0]).size:
                self.report(
                    converted.finding(replace(fault, rows=rows), "warning", ids[rows].tolist()), emptied=fault.emptied
                )
        mended = np.isin(cells, np.array(MENDED.read(self.change.connection).get("", []), np.uint64))
        for fault in converted.refused:
            if (rows := fault.rows[mended[fault.rows]]).size:
                self.present[table] += len(rows)
                self.report(converted.finding(Fault("mended", "mended and imported before", rows), "note"))
            if (rows := fault.rows[~mended[fault.rows]]).size:
                self.refused[table] += len(rows)
                held = HeldRows.of(sheet.take(rows), converted.settled_mapping)
                self.report(converted.finding(replace(fault, rows=rows), "error"), held)
        self._release_held(table, cells)

    def _withdraw_settled(self, converted: TypedRows) -> None:
        """Warnings about a file's mapping, now that the file has been read again."""
        if not converted.is_excerpt:
            for key, stored in list(self._earlier.items()):
                if stored.finding.code in _OF_THE_MAPPING and stored.finding.file == converted.sheet.source:
                    self.withdraw(key)

    def _release_held(self, table: str, cells: np.ndarray) -> None:
        """Rows that an earlier import refused, and that this one has read again, are this one's to account for."""
        for key, stored in list(self._earlier.items()):
            if not (stored.holds_rows and stored.finding.table == table):
                continue
            held = held_kind(key).read(self.change.connection)[""]
            left = np.flatnonzero(~np.isin(held_digests(held), cells)).tolist()
            if len(left) < len(held.rows):
                self.withdraw(key)
                if left:
                    lines = [held.lines[row] for row in left]
                    message = row_message(held.file, lines, _cause(stored.finding), set_aside=True)
                    finding = replace(stored.finding, message=message, rows=tuple(lines))
                    held = replace(held, rows=[held.rows[row] for row in left], lines=lines)
                    self._store(replace(stored, finding=finding), held)

    def result(self) -> ImportResult:
        counts = (self.added, self.updated, self.present, self.filtered, self.refused)
        # Scripts compare these with the main tables, so a supplementary one is listed only if it was read.
        tables = [name for name, table in TABLES.items() if not table.supplementary or name in self.filtered]
        added, updated, present, filtered, refused = ({table: each[table] for table in tables} for each in counts)
        return ImportResult(
            added,
            updated,
            present,
            filtered,
            refused,
            tuple(gravest_first(self.findings)),
            dict(self.actions),
            self.removed,
        )


def _cause(finding: Finding) -> str:
    """The middle of a `row_message`."""
    return re.sub(r"^, [^:]*: |\.(?: [\d,]+ rows? \w+ set aside\.)?$", "", finding.message.removeprefix(finding.file))


def held_digests(held: HeldRows) -> np.ndarray:
    return fingerprints.of_sheet(Sheet.of(held.file, held.header, held.rows))
