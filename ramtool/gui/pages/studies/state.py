"""What Quick fit is working on. It has no project, so it keeps its own steps to undo."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from PySide6.QtGui import QUndoCommand

from ramtool.core.errors import InputError
from ramtool.importing.life import LifeMapping, LifeTable, life_sheet, propose_life_mapping, read_lives
from ramtool.importing.sheet import Sheet
from ramtool.services.studies.fits import Rows, rows_by_group


@dataclass(frozen=True, eq=False)
class QuickFitSource:
    sheets: list[Sheet]
    sheet: Sheet
    mapping: LifeMapping
    # As it was pasted or typed; empty for a file.
    text: str = ""
    # The user's words, in place of the sheet's name and the unit in its heading.
    title: str = ""
    unit: str = ""

    @classmethod
    def of(cls, sheets: list[Sheet], sheet: Sheet | None = None, text: str = "") -> "QuickFitSource":
        sheet = life_sheet(sheets) if sheet is None else sheet
        return cls(sheets, sheet, propose_life_mapping(sheet), text)

    @cached_property
    def reading(self) -> tuple[LifeTable, dict[str, Rows]] | InputError:
        """The lives and the rows of each group, or why the sheet cannot be read in this way."""
        try:
            table = read_lives(self.sheet, self.mapping)
            table = replace(table, unit=self.unit or table.unit)
            return table, rows_by_group(table.groups) if self.mapping.group else {}
        except InputError as error:
            return error


@dataclass(frozen=True, eq=False)
class QuickFitState:
    source: QuickFitSource | None = None
    excluded: frozenset[int] = field(default_factory=frozenset)

    def included(self, rows: Rows) -> Rows:
        return rows[~np.isin(rows, list(self.excluded))]


class QuickFitStep(QUndoCommand):
    def __init__(
        self, text: str, before: QuickFitState, after: QuickFitState, apply: Callable[[QuickFitState], None]
    ) -> None:
        super().__init__(text)
        self._before, self._after, self._apply = before, after, apply

    def redo(self) -> None:
        self._apply(self._after)

    def undo(self) -> None:
        self._apply(self._before)
