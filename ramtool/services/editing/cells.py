"""Typed or pasted text to values, by the readers that import files."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.domain.hierarchy import split_position
from ramtool.domain.tables import Column
from ramtool.importing.identifiers import tidy_position
from ramtool.importing.sheet import AUTOMATIC, ReadOptions, clean, quote
from ramtool.importing.values import range_faults, read_dates, read_numbers

MAX_TEXT = 10_000
_PROBLEMS_SHOWN = 6


@dataclass
class Notes:
    """What is wrong with a block of cells, and what else the analyst should hear about it."""

    rows: int = 1
    problems: list[tuple[int, str]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def refuse(self, row: int, column: Column | None, cause: str) -> None:
        place = [f"Row {row + 1:,}"] * (self.rows > 1) + ([column.label] if column else [])
        self.problems.append((row, f"{', '.join(place)}: {cause}" if place else cause))

    def raise_problems(self) -> None:
        if self.problems:
            lines = [text for _, text in sorted(self.problems, key=lambda problem: problem[0])[:_PROBLEMS_SHOWN]]
            if len(self.problems) > len(lines):
                lines.append(f"And {pluralise(len(self.problems) - len(lines), 'more problem')}.")
            raise InputError(("\n" if len(lines) > 1 else " ").join([*lines, "Nothing was changed."]))


def read_cells(
    column: Column, given: Sequence[str | None], notes: Notes, options: ReadOptions = AUTOMATIC
) -> list[Any]:
    """One value for each text, None where it is empty or refused. Raises `Ambiguous` for what can be read two ways."""
    texts = [clean(text or "") for text in given]
    values: list[Any]
    faults: list[tuple[np.ndarray, str]] = []
    causes = [""] * len(texts)
    if column.kind == "text":
        read = {text: _read_text(column, text) for text in set(texts)}
        values, bad = [read[text][0] or None for text in texts], np.zeros(len(texts), bool)
        causes = [read[text][1] for text in texts]
    else:
        if column.kind == "date":
            parsed = read_dates(texts, options.date_order, where=column.label)
        else:
            whole = column.kind == "integer"
            parsed = read_numbers(texts, options.decimal, where=column.label, unit=column.unit, whole=whole)
            faults = range_faults(column, parsed.values)
        values, bad = [value if value == value else None for value in parsed.values.tolist()], parsed.bad
        notes.remarks += [f"{column.label}: {remark}." for remark in parsed.remarks]
    for row, text in enumerate(texts):
        cause = _unreadable(column, text) if bad[row] else causes[row] or _unsuitable(column, values[row], text)
        cause = cause or next((f"{quote(text)} {words}." for wrong, words in faults if wrong[row]), "")
        if cause and given[row] is not None:
            notes.refuse(row, column, cause)
            values[row] = None
        elif column.kind == "integer" and values[row] is not None:
            values[row] = int(values[row])
    return values


def _read_text(column: Column, text: str) -> tuple[str, str]:
    """The text as it is stored, and what is wrong with it."""
    try:
        return text and (tidy_position(text) if column.name == "position" else column.normalise(text)), ""
    except ValueError as error:
        return "", f"{quote(text)} {error}."


def _unreadable(column: Column, text: str) -> str:
    if column.kind == "date":
        return f"{quote(text)} is not a date. Write it like 2025-03-31 or 2025-03-31 14:30."
    return f"{quote(text)} is not a number" + (f" of {column.unit}." if column.unit else ".")


def _unsuitable(column: Column, value: Any, text: str) -> str:
    if value is None:
        return "it may not be empty." if column.required else ""
    if column.name == "position" and not split_position(value):
        return f"{quote(text)} names no position."
    return f"it is longer than {MAX_TEXT:,} characters." if len(text) > MAX_TEXT else ""
