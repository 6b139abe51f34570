"""A sheet as the typed columns of one table, with what became of each row."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.domain.records import Finding
from ramtool.domain.tables import TABLES, Column
from ramtool.importing.column_mapping import SheetMapping
from ramtool.importing.sheet import Cells, Sheet, name_lines

_ROWS_AT_ONCE = 1_000


@dataclass(frozen=True, eq=False)
class Fault:
    """Rows of a sheet, by index, that have one thing wrong with them."""

    code: str
    cause: str
    rows: np.ndarray
    # The column that was left empty, if the rows went in without it.
    emptied: str = ""


class AccessoryOrders(NamedTuple):
    """The replacements of one part whose text names one accessory."""

    part: str
    accessory: str
    rows: np.ndarray
    # The most frequent first.
    examples: list[str]
    # REPAIR or REPLACE as the mapping has it, or "" if it does not say.
    action: str


@dataclass(eq=False)
class TypedRows:
    sheet: Sheet
    mapping: SheetMapping
    # A value for every row of the sheet: `Cells` for text, float64 with NaN, or datetime64 with NaT.
    columns: dict[str, Any] = field(default_factory=dict)
    # Likewise, what the table does not store: a task's last execution, the side that a rule gave an event.
    extras: dict[str, Any] = field(default_factory=dict)
    conditions: dict[str, Cells] = field(default_factory=dict)
    # The rows that go into the table.
    accepted: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))
    filtered: int = 0
    refused: list[Fault] = field(default_factory=list)
    # Rows that go in without one unreadable, optional cell.
    blanked: list[Fault] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    # The decimal mark and the date order, where the cells proved them.
    settled: dict[str, str] = field(default_factory=dict)
    # The sheet holds only some rows of its file, which are being mended.
    is_excerpt: bool = False
    accessory_orders: list[AccessoryOrders] = field(default_factory=list)
    # What became of some of the filtered rows, in a few words for one and for several → how many.
    left_out: dict[tuple[str, str], int] = field(default_factory=dict)
    # Events: the rows of orders that are not done yet or cancelled, and of goods issues that were reversed in full.
    not_done: np.ndarray | None = None
    cancelled: np.ndarray | None = None
    reversed_issues: np.ndarray | None = None
    # The row of each reversal → how much of it found no issue in the sheet.
    reversals: dict[int, float] = field(default_factory=dict)
    # Its rows are postings, which a later export adds to and never corrects.
    is_movement_list: bool = False
    # The share of each goods issue that was not given back, if the cost is the value of the posting.
    kept_share: np.ndarray | None = None

    def leave_out(
        self, code: str, why: str | tuple[str, str], cause: str, wrong: np.ndarray, severity: str = "note"
    ) -> None:
        why = (f"left out as {why}",) * 2 if isinstance(why, str) else why
        if (rows := np.flatnonzero(wrong & self.accepted)).size:
            self.accepted[rows] = False
            self.filtered += len(rows)
            self.left_out[why] = self.left_out.get(why, 0) + len(rows)
            self.findings.append(self.finding(Fault(code, f"{pluralise(len(rows), 'row')} {cause}", rows), severity))

    def refuse(self, code: str, cause: str, wrong: np.ndarray) -> None:
        if (rows := np.flatnonzero(wrong & self.accepted)).size:
            self.refused.append(Fault(code, cause, rows))
            self.accepted[rows] = False

    def settle(self, option: str, answer: str) -> None:
        """Keep what the cells proved, so that a few refused rows are later read as the whole sheet was."""
        if answer:
            self.settled.setdefault(option, answer)

    @property
    def settled_mapping(self) -> SheetMapping:
        answers: dict[str, Any] = self.settled
        return replace(self.mapping, reading=replace(self.mapping.reading, **answers))

    def note(self, code: str, text: str, severity: str = "note") -> None:
        source = self.sheet.source
        self.findings.append(Finding(code, f"{source}: {text}.", severity, self.mapping.table, file=source))

    def finding(self, fault: Fault, severity: str, row_ids: Sequence[int] = ()) -> Finding:
        source, lines = self.sheet.source, self.sheet.lines[fault.rows]
        message = row_message(source, lines, fault.cause, set_aside=severity == "error")
        return Finding(fault.code, message, severity, self.mapping.table, tuple(row_ids), source, tuple(lines.tolist()))

    def records(self, rows: np.ndarray) -> Iterator[dict[str, Any]]:
        """The given rows as the store takes them, with None for an empty cell."""
        table = TABLES[self.mapping.table]
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            some = rows[start : start + _ROWS_AT_ONCE]
            columns = {name: _plain(table.column(name), values, some) for name, values in self.columns.items()}
            if table.has_conditions:
                columns["conditions"] = [
                    {name: str(cells[row]) for name, cells in self.conditions.items() if cells[row]} for row in some
                ]
            yield from (dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True))


def row_message(source: str, lines: Sequence[int] | np.ndarray, cause: str, *, set_aside: bool) -> str:
    fate = f" {pluralise(len(lines), 'row was', 'rows were')} set aside." if set_aside else ""
    return f"{source}, {name_lines(np.unique(lines))}: {cause}.{fate}"


def _plain(column: Column, values: Any, rows: np.ndarray) -> list[Any]:
    if column.kind == "text":
        return [values.values[code] or None for code in values.codes[rows].tolist()]
    if column.kind == "date":
        return list(values[rows].tolist())
    number = int if column.kind == "integer" else float
    return [number(value) if value == value else None for value in values[rows].tolist()]
