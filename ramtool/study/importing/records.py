"""What a project keeps about its imports. All of it is written in the import's own undo step."""

from dataclasses import dataclass

import numpy as np

from ramtool.core.records import Finding
from ramtool.importing.mapping import SheetMapping
from ramtool.importing.overlap import Origins
from ramtool.study.project import DecisionKind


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

    @property
    def origins(self) -> Origins:
        layout, assumed = np.full(len(self.ids), self.layout, np.uint64), np.full(len(self.ids), self.kind_assumed)
        return Origins(self.ids, self.cells, self.event, layout, assumed)


FINDINGS = DecisionKind("import findings", StoredFinding)
MAPPINGS = DecisionKind("import mappings", SheetMapping)
# Keyed by a running number.
EVENT_BATCHES = DecisionKind("imported events", EventBatch)
# Table → row's key → column → the text of the value that a file last gave it.
LAST_IMPORTED = DecisionKind("imported values", dict[str, dict[str, str]])
# One entry, "": the digests of refused rows that were mended, and so are not to be refused again.
MENDED = DecisionKind("mended rows", list[int])


def held_kind(key: str) -> DecisionKind[HeldRows]:
    """A kind for each finding, so that listing the findings decodes none of their rows."""
    return DecisionKind(f"refused rows/{key}", HeldRows)
