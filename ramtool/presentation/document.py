"""Results as blocks, which the command line, the PDF, the HTML file and the workbook each set in their own way."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from ramtool.core import formatting
from ramtool.presentation.charts import Chart
from ramtool.presentation.tables import (
    TableSpec,
)


def one_line(text: str) -> str:
    """Without line breaks and control characters, which SVG and iCalendar do not allow."""
    return re.sub(r"[\x00-\x20\x7f-\x9f\u2028\u2029\ufffe\uffff]+", " ", text).strip()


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
                    yield from (block.title, *(column.heading for column in block.printed_columns))
                    yield from (text for cells, remark in block.printed_rows() for text in (*cells, remark))
