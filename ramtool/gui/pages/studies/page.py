"""The Quick fit page."""

import dataclasses
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut, QUndoStack
from PySide6.QtWidgets import QApplication, QInputDialog, QWidget

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.gui import dialogs
from ramtool.gui.fit.panel import FitPanel
from ramtool.gui.page import Page
from ramtool.gui.pages.studies.columns import Columns, refusal_text
from ramtool.gui.pages.studies.state import QuickFitSource, QuickFitState, QuickFitStep
from ramtool.gui.widgets.layout import Tabs, column
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.importing.life import LifeMapping, LifeTable
from ramtool.importing.reading import FILE_FILTER, read_text
from ramtool.importing.sheet import AUTOMATIC, Ambiguous, ReadOptions, Sheet, name_lines
from ramtool.lifetime.estimate import Fit
from ramtool.lifetime.fitting import ranked
from ramtool.presentation.fit import sentences
from ramtool.presentation.fit.life_list import life_list_columns
from ramtool.presentation.fit.sample import FitSample
from ramtool.presentation.fit.subsamples import group_fits_table
from ramtool.services.studies import fits as life_fits
from ramtool.services.studies.fits import GroupFit, Rows

ALL_LIVES = "All lives"
_GROUPS_TAB, _LIVES_TAB, _COLUMNS_TAB = range(3)
# A larger file is read by a job.
_QUICK_BYTES = 200_000
_MOST_ROWS_LISTED = 50_000
_ADVICE = (
    "Paste a column of times from a spreadsheet, or open a CSV file or workbook. Add a status column, or a + after "
    "a time, for suspensions (units that are still working), and a group column to compare designs or batches. "
    "Nothing is saved in the project."
)


class StudiesPage(Page):
    needs_project = False

    def build(self) -> QWidget:
        self.undo_stack: QUndoStack = QUndoStack(self, undoLimit=100)
        self.state = QuickFitState()
        self._shown: QuickFitState | None = None
        self._group: GroupFit | None = None
        self._question: tuple[Path, ReadOptions, Ambiguous] | None = None
        self._fits: list[GroupFit] = []
        self._difference = ""
        self.columns = Columns()
        self.columns.mapping_changed.connect(self._remap)
        self.columns.sheet_changed.connect(self._choose_sheet)
        self.columns.wording_changed.connect(self._reword)
        self.groups = ResultTable[GroupFit]("Fits by group", [], key=lambda row: row.name)
        self.groups.setSelectionMode(ResultTable.SelectionMode.SingleSelection)
        self.groups.row_chosen.connect(self._show_group)
        self.lives = ResultTable[int]("Lives", [], key=int)
        self.lives.row_chosen.connect(self._mark)
        self.lives.add_action("Exclude the selected lives", lambda: self._exclude(self.lives.selected()), "Del")
        self.lives.add_action("Use all lives", lambda: self._step("use all lives", QuickFitState(self.state.source)))
        self.tabs = Tabs(
            "The list", {"Groups": self.groups, "Lives": self.lives, "Status, unit and more": self.columns}
        )
        self.tabs.currentChanged.connect(lambda _: self._list_lives())
        self.panel = FitPanel(self.session, beside=column(self.columns.main, self.tabs, grow=self.tabs))
        self.panel.point_clicked.connect(self._reveal_life)
        self.panel.exclude_requested.connect(lambda row: self._exclude([self._row_of_sheet(row)]))
        self.panel.fit_shown.connect(self._conclude)
        self.undo = self.add_action("Undo", self.undo_stack.undo, tip="Undo the last change on this page")
        self._source_buttons = [
            self.add_action("Paste", self.paste, tip="Fit the times on the clipboard (Ctrl+V)"),
            self.add_action("Type…", self.type_times, tip="Type times, or edit those that were pasted"),
            self.add_action("Open…", self.open, job=True, tip="Fit the times in a CSV file or workbook"),
            self.add_action(
                "Save plot…", self.panel.plot.export, tip="As PNG or SVG. Right-click the plot to copy it."
            ),
        ]
        paste = QShortcut(QKeySequence.StandardKey.Paste, self, context=Qt.ShortcutContext.WindowShortcut)
        paste.activated.connect(lambda: self.session.attempt(self.paste))
        return self.panel

    def paste(self) -> None:
        text = QApplication.clipboard().text()
        if not text.strip():
            raise InputError("The clipboard holds no text. Copy a column of times first.")
        self._take_text(text, "Pasted times")

    def type_times(self) -> None:
        prompt = "One time on each line. Put a + after the time of a unit that is still working."
        before = self.state.source.text if self.state.source else ""
        text, accepted = QInputDialog.getMultiLineText(self, "Quick fit", prompt, before)
        if accepted and text.strip() and text != before:
            self._take_text(text, "Typed times")

    def open(self) -> None:
        if path := dialogs.open_file(self, "Open a list of times", FILE_FILTER):
            self.open_path(path)

    def take_files(self, paths: list[Path]) -> None:
        if len(paths) != 1:
            raise InputError("Quick fit takes one file at a time.")
        self.open_path(paths[0])

    def open_path(self, path: Path, options: ReadOptions = AUTOMATIC) -> None:
        def take(sheets: list[Sheet] | Ambiguous) -> None:
            if isinstance(sheets, Ambiguous):
                self._question = (path, options, sheets)
                self.session.notify()
            else:
                self._start(f"open {path.name}", QuickFitSource.of(sheets))

        if path.is_file() and path.stat().st_size > _QUICK_BYTES:
            self.session.run("Opening", life_fits.open_sheets, path, options, on_done=take)
        else:
            take(life_fits.open_sheets(path, options))

    def refresh(self) -> None:
        self.undo.setVisible(self.undo_stack.count() > 0)
        self.undo.setEnabled(self.undo_stack.canUndo())
        source = self.state.source
        for widget in self._source_buttons:
            widget.setVisible(source is not None)
        if self._question:
            self._ask(*self._question)
        elif source is None:
            example = partial(self._take_text, life_fits.example_text(), "Simulated bearings")
            actions = (
                ("Paste", self.paste),
                ("Open…", self.open),
                ("Type…", self.type_times),
                ("Try an example", example),
            )
            self.show_empty("Fit a list of times, with no machines or BOM.", _ADVICE, *actions)
        else:
            self.columns.show_mapping(source.sheets, source.sheet, source.mapping)
            self.columns.show_reading(source.reading if isinstance(source.reading, InputError) else source.reading[0])
            self.columns.title.setText(source.title or source.sheet.name)
            self.columns.unit.setText(self._table.unit if self._table else source.unit)
            if isinstance(source.reading, InputError):
                self._show_refusal(source, source.reading)
            else:
                self._show_table(*source.reading)

    @property
    def _table(self) -> LifeTable | None:
        reading = self.state.source.reading if self.state.source else None
        return reading[0] if isinstance(reading, tuple) else None

    def _ask(self, path: Path, options: ReadOptions, question: Ambiguous) -> None:
        def answer(value: str | None) -> None:
            self._question = None
            self.session.notify()
            if value is not None:
                self.open_path(path, dataclasses.replace(options, **{question.option: value}))  # type: ignore[arg-type]

        choices = [(words, partial(answer, value)) for value, words in question.choices.items()]
        self.show_empty(
            f"{path.name} can be read in two ways.", question.question, *choices, ("Cancel", partial(answer, None))
        )

    def _show_refusal(self, source: QuickFitSource, error: InputError) -> None:
        cause = refusal_text(error)
        self._group = self._shown = None
        self.groups.show_rows([])
        self.lives.show_rows([])
        self.panel.clear(cause)
        self.tabs.setCurrentIndex(_COLUMNS_TAB)
        self.conclude(cause[:200] if source.mapping.time else "Choose the column of times.")

    def _show_table(self, table: LifeTable, rows_of_groups: dict[str, Rows]) -> None:
        state, before = self.state, self._shown
        if state is not before:
            groups = {name: state.included(rows) for name, rows in rows_of_groups.items()}
            whole = life_fits.fit_groups(table.data, {ALL_LIVES: state.included(np.arange(len(table.data)))})
            self._fits = [*whole, *life_fits.fit_groups(table.data, groups)]
            self._difference = sentences.difference_sentence(life_fits.compare_groups(table.data, groups))
            self.groups.show_table(group_fits_table(self._fits, table.unit))
            self.tabs.setTabVisible(_GROUPS_TAB, bool(groups))
            regrouped = not before or not before.source or before.source.mapping.group != table.mapping.group
            self._shown = state
            if regrouped:
                self.tabs.setCurrentIndex(_GROUPS_TAB if groups else _LIVES_TAB)
        name = self._group.name if self._group else ALL_LIVES
        group = next((one for one in self._fits if one.name == name), self._fits[0])
        self.groups.blockSignals(True)
        self.groups.choose(lambda row: row is group)
        self.groups.blockSignals(False)
        self._show_group(group)

    def _show_group(self, group: GroupFit | None) -> None:
        table, source = self._table, self.state.source
        if group is None or table is None or source is None:
            return
        self._group = group
        whole, *others = self._fits
        rows = group.rows
        name = source.title or source.sheet.name
        title = name if group is whole else f"{name}, {group.name}"
        lives = FitSample(
            table.data.select(rows),
            title,
            table.unit,
            modes=tuple(table.modes[row] for row in rows) if table.mapping.mode else None,
            groups={one.name: np.searchsorted(rows, one.rows) for one in others} if group is whole else None,
            backdrop=whole.weibull.distribution if group is not whole and isinstance(whole.weibull, Fit) else None,
            backdrop_label="All lives (Weibull)",
        )
        self.panel.show_lives(dataclasses.replace(lives, describe=partial(self._describe, lives, source.sheet, table)))
        self._list_lives()

    def _describe(self, lives: FitSample, sheet: Sheet, table: LifeTable, row: int) -> str:
        own = self._row_of_sheet(row)
        cells = zip(sheet.header, sheet.row(own), strict=True) if len(sheet) == len(table.data) else ()
        others = [
            f"{name} {text}" for name, text in cells if text and name not in (table.mapping.time, table.mapping.status)
        ]
        return "; ".join([f"Row {table.lines[own]}: {lives.life_text(row)}", *others[:8]])

    def _conclude(self) -> None:
        table, group, lives = self._table, self._group, self.panel.lives
        if table is None or group is None or lives is None:
            return
        counts = sentences.count_sentence(lives.data)
        if lives.groups and self._difference:
            verdict = f"{self._difference} {sentences.b10_range_sentence(self._fits[1:], lives.unit)}".strip()
        elif self.panel.busy:
            verdict = "The models are being fitted."
        else:
            verdict = sentences.fit_sentence(group, ranked(self.panel.fits.values()), lives.unit)
        notices = [*table.notices, *(self.panel.bounds.fit.warnings if self.panel.bounds else ())]
        if len(lines := np.delete(table.lines, self._fits[0].rows)):
            notices.insert(0, f"Excluded: {name_lines(lines)}.")
            counts += f", {pluralise(len(lines), 'row')} excluded"
        if len(group.rows) > _MOST_ROWS_LISTED:
            notices.append(f"The Lives tab lists the first {_MOST_ROWS_LISTED:,} rows. The fits use them all.")
        self.conclude(f"{counts}. {verdict}", notices)

    def _list_lives(self) -> None:
        table, source, group = self._table, self.state.source, self._group
        if table is None or source is None or group is None or self.tabs.currentIndex() != _LIVES_TAB:
            return
        assert isinstance(source.reading, tuple)
        rows = np.arange(len(table.data)) if group is self._fits[0] else source.reading[1][group.name]
        excluded = self.state.excluded
        use = Field[int]("Use", lambda row: row not in excluded, edit=self._use, help="Untick a life to leave it out")
        self.lives.show_rows(rows[:_MOST_ROWS_LISTED].tolist(), [use, *life_list_columns(table)])

    def _row_of_sheet(self, row_of_panel: int) -> int:
        assert self._group is not None
        return int(self._group.rows[row_of_panel])

    def _reveal_life(self, row_of_panel: int) -> None:
        self.tabs.setCurrentIndex(_LIVES_TAB)
        self.lives.choose(self._row_of_sheet(row_of_panel).__eq__)

    def _mark(self, row: int | None) -> None:
        places = np.flatnonzero(self._group.rows == row).tolist() if self._group else []
        self.panel.mark(places[0] if places else None)

    def _take_text(self, text: str, name: str) -> None:
        self._start(f"fit {name.lower()}", QuickFitSource.of([read_text(text, name=name)], text=text))

    def _start(self, words: str, source: QuickFitSource) -> None:
        self._group = self._shown = self._question = None
        self.panel.start_afresh()
        self._step(words, QuickFitState(source))

    def _remap(self, mapping: LifeMapping) -> None:
        if source := self.state.source:
            self._step(
                "change the columns", QuickFitState(dataclasses.replace(source, mapping=mapping), self.state.excluded)
            )

    def _reword(self) -> None:
        source, table = self.state.source, self._table
        title, unit = self.columns.title.text().strip(), self.columns.unit.text().strip()
        if source and (title, unit) != (source.title or source.sheet.name, table.unit if table else source.unit):
            reworded = dataclasses.replace(source, title=title, unit=unit)
            self._step("change the wording", QuickFitState(reworded, self.state.excluded))

    def _choose_sheet(self, index: int) -> None:
        if source := self.state.source:
            self._start("change the sheet", QuickFitSource.of(source.sheets, source.sheets[index]))

    def _use(self, row: int, used: bool) -> None:
        if used:
            self._step("use a life again", QuickFitState(self.state.source, self.state.excluded - {row}))
        else:
            self._exclude([row])

    def _exclude(self, rows: list[int]) -> None:
        if rows:
            after = QuickFitState(self.state.source, self.state.excluded | set(rows))
            self._step(f"exclude {pluralise(len(rows), 'life', 'lives')}", after)

    def _step(self, words: str, after: QuickFitState) -> None:
        self.undo_stack.push(QuickFitStep(words, self.state, after, self._apply))

    def _apply(self, state: QuickFitState) -> None:
        self.state, self._group = state, self._group if state.source else None
        self.session.notify()
