"""What a project keeps about its imports. All of it is written in the import's own undo step."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ramtool.domain.records import Finding
from ramtool.importing.column_mapping import SheetMapping
from ramtool.importing.event_digests import Origins
from ramtool.importing.sheet import Sheet, StoredNumber
from ramtool.services.project import DocumentKind


@dataclass(frozen=True)
class StoredFinding:
    finding: Finding
    # Rows were left out, and are kept under `held_kind`.
    holds_rows: bool = False
    # The names that were created because no table listed them.
    created: tuple[str, ...] = ()
    # The column in which its rows have no value, because the file's could not be read.
    emptied: str = ""


@dataclass(frozen=True)
class HeldRows:
    """Refused rows as they stood in their file."""

    file: str
    header: tuple[str, ...]
    rows: list[list[str]]
    lines: list[int]
    mapping: SheetMapping
    # The line and column of each cell that a workbook held as a number, whatever the decimal mark of its text.
    numbers: tuple[tuple[int, int], ...] = ()

    @classmethod
    def of(cls, sheet: Sheet, mapping: SheetMapping) -> "HeldRows":
        rows, lines = list(zip(*(column.texts() for column in sheet.columns), strict=True)), sheet.lines.tolist()
        cells = ((line, at, cell) for line, row in zip(lines, rows, strict=True) for at, cell in enumerate(row))
        numbers = tuple((line, at) for line, at, cell in cells if isinstance(cell, StoredNumber))
        return cls(sheet.source, sheet.header, [list(map(str, row)) for row in rows], lines, mapping, numbers)

    def mended(self, rows: Sequence[Sequence[str]]) -> Sheet:
        """A sheet of new texts, one row for each that is held. A number that is left alone stays a number."""
        numbers = set(self.numbers)
        cells = [
            [StoredNumber(new) if (line, at) in numbers and new == old[at] else new for at, new in enumerate(row)]
            for line, old, row in zip(self.lines, self.rows, rows, strict=True)
        ]
        return Sheet.of(self.file, self.header, cells, self.lines)


@dataclass(frozen=True, eq=False)
class EventBatch:
    """The events that one sheet made or changed, and their lines in it."""

    file: str
    lines: np.ndarray
    ids: np.ndarray
    cells: np.ndarray
    event: np.ndarray
    layout: int
    kind_assumed: bool
    further: dict[str, np.ndarray] = field(default_factory=dict)
    # Only the columns in which it is not the same as `further`.
    written: dict[str, np.ndarray] = field(default_factory=dict)
    # Digests like `cells`, of rows that the sheet has taken back and of reversals that it has applied.
    voided: np.ndarray = field(default_factory=lambda: np.zeros(0, np.uint64))

    @property
    def origins(self) -> Origins:
        layout, assumed = np.full(len(self.ids), self.layout, np.uint64), np.full(len(self.ids), self.kind_assumed)
        return Origins(self.ids, self.cells, self.event, layout, assumed, self.further, self.further | self.written)


FINDINGS = DocumentKind("import findings", StoredFinding)
MAPPINGS = DocumentKind("import mappings", SheetMapping)
# Keyed by a running number.
EVENT_BATCHES = DocumentKind("imported events", EventBatch)
# Table → row's key → column → the text of the value that a file last gave it.
LAST_IMPORTED = DocumentKind("imported values", dict[str, dict[str, str]])
# One entry, "": the digests of refused rows that were mended, and so are not to be refused again.
MENDED = DocumentKind("mended rows", list[int])


def held_kind(key: str) -> DocumentKind[HeldRows]:
    """A kind for each finding, so that listing the findings decodes none of their rows."""
    return DocumentKind(f"refused rows/{key}", HeldRows)


def finding_key(finding: Finding) -> str:
    # Projects store these keys, so the word that ends a list of values must not alter them.
    text = f"{finding.code} {finding.message}".replace("' and '", "', '")
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=8).hexdigest()
