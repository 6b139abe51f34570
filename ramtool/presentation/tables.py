"""A result's table, which the window, the command line, the report and the exports each render."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, Literal, TypeVar

from ramtool.core import formatting

R = TypeVar("R")
# What a cell's colour says in the window.
Tone = Literal["good", "bad", "muted", "accent"]


@dataclass(frozen=True)
class Style:
    """How a value is written in the window, a command or a document, and its number format in a workbook."""

    text: Callable[[Any], str]
    cell_format: str = ""
    right: bool = True


TEXT = Style(lambda value: "" if value is None else str(value), right=False)


NUMBER = Style(formatting.number)


AMOUNT = Style(formatting.number, "#,##0.00")


HUNDREDTHS = Style("{:,.2f}".format, "#,##0.00")


WHOLE = Style(formatting.format_whole, "#,##0.00")


MONEY = Style(formatting.format_amount, "#,##0.00")


SHARE = Style(formatting.percent, "0.0%")


DAY = Style(formatting.day, right=False)


MOMENT = Style("{:%Y-%m-%d %H:%M}".format, right=False)


FIGURE = Style(str)


INTERVAL = Style(lambda hours: "on failure" if hours is None else formatting.number(hours))


TICK = Style(lambda _: "☐", right=False)


@dataclass(frozen=True)
class ColumnSpec(Generic[R]):
    """One quantity of a result's rows. Each renderer picks the columns that it has room for, and defines none."""

    # With its unit, in which "¤" stands for the currency: "Saving (¤/year)". The window breaks it at a "\n".
    title: str
    # The plain value, which is what is sorted, copied and exported.
    value: Callable[[R], Any]
    style: Style = TEXT
    # Its share of a printed page's width; 0 keeps it out of print, but not out of the workbook.
    width: float = 1.0
    # Its name in JSON and CSV, and the name by which a renderer picks it.
    key: str = ""
    help: str = ""
    # In the window it takes the spare width, and gives it up first.
    stretch: bool = False
    tone: Callable[[R], Tone | None] | None = None
    tip: Callable[[R], str] | None = None

    @property
    def heading(self) -> str:
        """The title on one line, with the currency."""
        return " ".join(formatting.with_currency(self.title).split())

    def text(self, row: R) -> str:
        return self.style.text(self.value(row))


def pick_columns(columns: Iterable[ColumnSpec[R]], *keys: str) -> list[ColumnSpec[R]]:
    """The columns with these keys, in this order."""
    by_key = {column.key: column for column in columns}
    return [by_key[key] for key in keys]


def as_records(columns: Iterable[ColumnSpec[R]], rows: Iterable[R]) -> list[dict[str, Any]]:
    """Each row's plain values by key, for JSON. Columns without a key are left out."""
    keyed = [column for column in columns if column.key]
    return [{column.key: column.value(row) for column in keyed} for row in rows]


@dataclass(frozen=True)
class TableSpec(Generic[R]):
    # The caption, and the name of its sheet.
    title: str
    columns: Sequence[ColumnSpec[R]]
    rows: Sequence[R]
    # Words that run under each row, across the page.
    remark: ColumnSpec[R] | None = None
    # A document shows at most this many rows; the workbook has them all.
    limit: int | None = None
    # False where the workbook has the same rows elsewhere.
    in_workbook: bool = True
    # In larger type, for the shop floor.
    roomy: bool = False
    # In points, for rows that are filled in by hand.
    row_height: float | None = None

    def pick(self, *keys: str) -> "TableSpec[R]":
        """The table with only these columns, all of them printed."""
        picked = [replace(column, width=column.width or 1.0) for column in pick_columns(self.columns, *keys)]
        return replace(self, columns=picked)

    @property
    def printed_columns(self) -> list[ColumnSpec[R]]:
        return [column for column in self.columns if column.width]

    @property
    def caption(self) -> str:
        if self.limit is None or len(self.rows) <= self.limit:
            return self.title
        return f"{self.title}: the first {self.limit:,} of {len(self.rows):,}; the workbook has them all"

    def is_emphasised(self, index: int) -> bool:
        """Whether that row is accented in every column, as a sum is."""
        return all(column.tone and column.tone(self.rows[index]) == "accent" for column in self.columns)

    def printed_rows(self) -> list[tuple[list[str], str]]:
        """Each row's cells, and its remark."""
        columns, remark = self.printed_columns, self.remark
        return [
            ([column.text(row) for column in columns], remark.value(row) if remark else "")
            for row in self.rows[: self.limit]
        ]
