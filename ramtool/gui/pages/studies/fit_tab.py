"""A study's Fit tab: its columns, groups and lives beside the fit panel."""

import dataclasses
from collections.abc import Iterable
from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.gui.fit.panel import FitPanel
from ramtool.gui.pages.studies.columns import Columns
from ramtool.gui.pages.studies.state import StudyEditor
from ramtool.gui.pages.studies.view import StudyView
from ramtool.gui.session import Session
from ramtool.gui.widgets.layout import Tabs, column, fill
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.importing.life import LifeMapping, read_lives
from ramtool.importing.life.transposed import upright
from ramtool.lifetime.distribution import EXTENDED_MODELS
from ramtool.lifetime.estimate import Fit
from ramtool.presentation.fit.life_list import life_list_columns
from ramtool.presentation.fit.sample import FitSample
from ramtool.presentation.studies.comparison import group_fits_table
from ramtool.services.studies.fits import modes_of
from ramtool.services.studies.groups import GroupFit
from ramtool.services.studies.reading import new_study
from ramtool.services.studies.records import Study, with_settings

MOST_ROWS_LISTED = 50_000
_GROUPS_TAB, _LIVES_TAB, _COLUMNS_TAB = range(3)


class FitTab(QWidget):
    # The name of a group, or None for all the lives.
    group_chosen = Signal(object)

    def __init__(self, session: Session, editor: StudyEditor) -> None:
        super().__init__()
        self._session, self._editor = session, editor
        self._view: StudyView | None = None
        # The lives for which the models of "More models" have been asked for on the study's behalf.
        self._extended_for: FitSample | None = None
        self.columns = Columns()
        self.columns.mapping_changed.connect(self._remap)
        self.columns.sheet_changed.connect(self._choose_sheet)
        self.groups = ResultTable[GroupFit]("Fits by group", [], key=lambda row: row.name)
        self.groups.setSelectionMode(ResultTable.SelectionMode.SingleSelection)
        self.groups.row_chosen.connect(self._choose_group)
        self.lives = ResultTable[int]("Lives", [], key=int)
        self.lives.row_chosen.connect(self._mark)
        self.lives.add_action("Exclude the selected lives", lambda: self._exclude(self.lives.selected()), "Del")
        self.lives.add_action("Use all lives", lambda: self._set_excluded("use all lives", ()))
        self.tabs = Tabs("The list", {"Groups": self.groups, "Lives": self.lives, "Status and more": self.columns})
        self.tabs.currentChanged.connect(lambda _: self._list_lives())
        self.panel = FitPanel(session, beside=column(self.columns.main, self.tabs, grow=self.tabs))
        self.panel.point_clicked.connect(self._reveal_life)
        self.panel.exclude_requested.connect(lambda row: self._exclude([self._life(row)]))
        self.panel.settings_changed.connect(self._keep_settings)
        fill(self, self.panel)

    def show_message(self, text: str, *, refused: bool) -> None:
        """In place of the fit. If the sheet was `refused`, the columns come forward."""
        self._view = None if refused else self._view
        self.groups.show_rows([])
        self.lives.show_rows([])
        self.panel.clear(text)
        if refused:
            self.tabs.setCurrentIndex(_COLUMNS_TAB)

    def show_view(self, view: StudyView) -> None:
        before, self._view = self._view, view
        lives, group, table = view.lives, view.group, view.table
        self.groups.blockSignals(True)
        self.groups.show_table(group_fits_table([lives.whole, *lives.groups], table.unit))
        self.groups.choose(lambda row: row is group)
        self.groups.blockSignals(False)
        self.tabs.setTabVisible(_GROUPS_TAB, bool(lives.groups))
        if before is None or (before.opened.source, before.table.mapping.group) != (
            view.opened.source,
            table.mapping.group,
        ):
            self.tabs.setCurrentIndex(_GROUPS_TAB if lives.groups else _LIVES_TAB)
        whole, alone = lives.whole.weibull, group is not lives.whole
        sample = FitSample(
            table.data.select(group.rows),
            f"{view.opened.name}, {group.name}" if alone else view.opened.name,
            table.unit,
            modes=modes_of(table, group.rows),
            groups=None if alone else {one.name: np.searchsorted(group.rows, one.rows) for one in lives.groups},
            backdrop=whole.distribution if alone and isinstance(whole, Fit) else None,
            backdrop_label="All lives (Weibull)",
        )
        settings = view.opened.study.settings.fit
        self.panel.set_settings(settings)
        self.panel.show_lives(dataclasses.replace(sample, describe=partial(_describe, view, sample)))
        missing = settings.model in EXTENDED_MODELS and settings.model not in self.panel.fits
        if missing and settings.method == "mle" and not sample.same_lives(self._extended_for):
            self._extended_for = sample
            self.panel.fit_extended()
        elif settings.model not in EXTENDED_MODELS:
            self._extended_for = None
        self._list_lives()

    def _list_lives(self) -> None:
        if (view := self._view) is None or self.tabs.currentIndex() != _LIVES_TAB:
            return
        excluded = set(view.opened.study.settings.excluded)
        use = Field[int]("Use", lambda row: row not in excluded, edit=self._use, help="Untick a life to leave it out")
        self.lives.show_rows(view.listed[:MOST_ROWS_LISTED].tolist(), [use, *life_list_columns(view.table)])

    def _life(self, row_of_panel: int) -> int:
        assert self._view is not None
        return int(self._view.group.rows[row_of_panel])

    def _reveal_life(self, row_of_panel: int) -> None:
        self.tabs.setCurrentIndex(_LIVES_TAB)
        self.lives.choose(self._life(row_of_panel).__eq__)

    def _mark(self, row: int | None) -> None:
        places = np.flatnonzero(self._view.group.rows == row).tolist() if self._view else []
        self.panel.mark(places[0] if places else None)

    def _choose_group(self, group: GroupFit | None) -> None:
        if group is not None and self._view:
            self.group_chosen.emit(None if group is self._view.lives.whole else group.name)

    def _change(self, label: str, study: Study) -> None:
        self._session.attempt(lambda: self._editor.change(label, study))

    def _keep_settings(self) -> None:
        if current := self._editor.current:
            self._change("change the fit", with_settings(current.study, fit=self.panel.settings))

    def _remap(self, mapping: LifeMapping) -> None:
        if (current := self._editor.current) is None:
            return
        study = dataclasses.replace(current.study, mapping=mapping)
        if study.settings.excluded and not self._same_lives(mapping):
            study = with_settings(study, excluded=())
            self._session.notice_shown.emit("The rows now give other lives, so those excluded are used again.")
        self._change("change the columns", study)

    def _same_lives(self, mapping: LifeMapping) -> bool:
        """Whether the exclusions, which count lives, would still mean the same rows."""
        if (view := self._view) is None:
            return False
        try:
            return np.array_equal(read_lives(view.sheet, mapping).rows, view.table.rows)
        except InputError:
            return False

    def _choose_sheet(self, index: int) -> None:
        if current := self._editor.current:
            self._change("change the sheet", new_study(current.source, index, current.study))

    def _use(self, row: int, used: bool) -> None:
        if not used:
            self._exclude([row])
        elif current := self._editor.current:
            self._set_excluded("use a life again", set(current.study.settings.excluded) - {row})

    def _exclude(self, rows: list[int]) -> None:
        if rows and (current := self._editor.current):
            label = f"exclude {pluralise(len(rows), 'life', 'lives')}"
            self._set_excluded(label, {*current.study.settings.excluded, *rows})

    def _set_excluded(self, label: str, rows: Iterable[int]) -> None:
        if current := self._editor.current:
            self._change(label, with_settings(current.study, excluded=tuple(sorted(rows))))


def _describe(view: StudyView, sample: FitSample, row: int) -> str:
    table, sheet, life = view.table, view.sheet, int(view.group.rows[row])
    shown = (table.mapping.time, table.mapping.status)
    # Times in rows have been read as columns, so no row of the sheet is the life's own.
    cells = (
        zip(sheet.header, sheet.row(table.rows[life]), strict=True)
        if len(sheet) > 1 and upright(sheet) is sheet
        else ()
    )
    others = [f"{name} {text}" for name, text in cells if text and name not in shown]
    return "; ".join([f"Row {table.lines[life]}: {sample.life_text(row)}", *others[:8]])
