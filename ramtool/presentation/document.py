"""A report as blocks, which the PDF, the HTML file and the workbook each set in their own way."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Generic, TypeVar

from ramtool.core import formatting
from ramtool.presentation.charts import Chart

R = TypeVar("R")


def one_line(text: str) -> str:
    """Without line breaks and control characters, which SVG and iCalendar do not allow."""
    return re.sub(r"[\x00-\x20\x7f-\x9f\u2028\u2029\ufffe\uffff]+", " ", text).strip()


@dataclass(frozen=True)
class Style:
    """How a value is written in a document, and its number format in a workbook."""

    text: Callable[[Any], str]
    cell_format: str = ""
    right: bool = True


TEXT = Style(lambda value: "" if value is None else str(value), right=False)
NUMBER = Style(formatting.number)
AMOUNT = Style(formatting.number, "#,##0.00")
HUNDREDTHS = Style("{:,.2f}".format, "#,##0.00")
WHOLE = Style(formatting.format_whole, "#,##0.00")
MONEY = Style(formatting.money, "#,##0.00")
SHARE = Style(formatting.percent, "0.0%")
DAY = Style(formatting.day, right=False)
MOMENT = Style("{:%Y-%m-%d %H:%M}".format, right=False)
FIGURE = Style(str)
INTERVAL = Style(lambda hours: "on failure" if hours is None else formatting.number(hours))
TICK = Style(lambda _: "☐", right=False)


@dataclass(frozen=True)
class ColumnSpec(Generic[R]):
    title: str
    value: Callable[[R], Any]
    style: Style = TEXT
    # Its share of the page's width; 0 keeps it for the workbook.
    width: float = 1.0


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

    @property
    def printed_columns(self) -> list[ColumnSpec[R]]:
        return [column for column in self.columns if column.width]

    @property
    def caption(self) -> str:
        if self.limit is None or len(self.rows) <= self.limit:
            return self.title
        return f"{self.title}: the first {self.limit:,} of {len(self.rows):,}; the workbook has them all"

    def printed_rows(self) -> list[tuple[list[str], str]]:
        """Each row's cells, and its remark."""
        columns, remark = self.printed_columns, self.remark
        return [
            ([column.style.text(column.value(row)) for column in columns], remark.value(row) if remark else "")
            for row in self.rows[: self.limit]
        ]


@dataclass(frozen=True)
class Text:
    words: str
    # "lead" for a conclusion, "note" for small print, "item" for a point of a list.
    role: str = "body"
    heading: str = ""


@dataclass(frozen=True)
class Figures:
    """Headline figures side by side: each a title, the figure and a remark."""

    items: Sequence[tuple[str, str, str]]


@dataclass(frozen=True)
class Charts:
    """Charts of one size, `across` to a row."""

    charts: Sequence[Chart]
    across: int = 1
    height: float = 170


Block = Text | Figures | Charts | TableSpec[Any]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    # The line that it is about, in a report on several.
    line: str = ""
    # Nothing else shares its pages.
    own_pages: bool = False

    @property
    def heading(self) -> str:
        return f"Line {self.line}: {self.title[0].lower()}{self.title[1:]}" if self.line else self.title

    @property
    def printed_blocks(self) -> list[Block]:
        return [block for block in self.blocks if not isinstance(block, TableSpec) or (block.rows and block.limit != 0)]


@dataclass(frozen=True)
class Document:
    title: str
    project: str
    written: date
    sections: Sequence[Section]

    @property
    def byline(self) -> str:
        return f"{self.project} · {formatting.day(self.written)}"

    @property
    def contents(self) -> list[tuple[int, str]]:
        """The index and name of each section; in a report on several lines, of each line's first."""
        return [
            (index, f"Line {section.line}" if section.line else section.title)
            for index, section in enumerate(self.sections)
            if not (index and section.line and section.line == self.sections[index - 1].line)
        ]

    def texts(self) -> Iterator[str]:
        """Every printed text that may hold a user's words."""
        yield from (self.title, self.project)
        for section in self.sections:
            yield section.heading
            for block in section.printed_blocks:
                if isinstance(block, Text):
                    yield from (block.heading, block.words)
                elif isinstance(block, Charts):
                    yield from (chart.title for chart in block.charts)
                elif isinstance(block, TableSpec):
                    yield block.title
                    yield from (text for cells, remark in block.printed_rows() for text in (*cells, remark))
