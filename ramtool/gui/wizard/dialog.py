"""The import wizard: the files on the left, the steps of the chosen one, and a preview that follows every edit."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QTabBar,
    QTabWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ramtool.core.errors import RamtoolError
from ramtool.domain.records import Finding
from ramtool.domain.tables import TABLES
from ramtool.gui import dialogs, theme
from ramtool.gui.help import help_text
from ramtool.gui.jobs import Job, JobBar
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import ElidedLabel, button, choice, label, set_choices
from ramtool.gui.widgets.layout import column, row, splitter
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.gui.wizard.accessories_step import AccessoriesStep
from ramtool.gui.wizard.answers import AnswerBar
from ramtool.gui.wizard.columns_step import ColumnsStep
from ramtool.gui.wizard.file_step import FileStep
from ramtool.gui.wizard.filters_step import FiltersStep
from ramtool.gui.wizard.outcome import OutcomePage
from ramtool.gui.wizard.rules_step import RulesStep
from ramtool.gui.wizard.step import WizardStep
from ramtool.gui.wizard.values_step import ValuesStep
from ramtool.gui.wizard.views import VIEWS, CheckStep, RowsView
from ramtool.importing.column_mapping import load_mappings, save_mappings
from ramtool.importing.sheet import Ambiguous, ReadOptions
from ramtool.importing.window_wording import without_flags
from ramtool.services.importing.preview import SheetDraft, apply_mappings, import_drafts, read_again
from ramtool.services.importing.result import ImportResult

_MAPPING_FILTER = "Import mapping (*.json)"
_ORIGINS = {"remembered": "with the mapping remembered from last time", "chosen": "with the mapping that you loaded"}
_TABLES = {name: table.label for name, table in TABLES.items()} | {"": "Do not import"}
_PAUSE_MS = 120
_OUTCOME_WIDTH, _OUTCOME_MARGIN = 860, 16


def _show_tab(tabs: QTabBar | QTabWidget, index: int, visible: bool) -> None:
    # Told what it knows already, Qt forgets that another tab has changed, and does not draw that one.
    if tabs.isTabVisible(index) != visible:
        tabs.setTabVisible(index, visible)


class ImportWizard(QDialog):
    def __init__(self, session: Session, drafts: Sequence[SheetDraft], findings: Sequence[Finding] = ()) -> None:
        super().__init__(session.window)
        self.setWindowTitle("Import")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.session, self._unread = session, list(findings)
        self.drafts = list(drafts)
        self.draft = next((draft for draft in self.drafts if draft.mapping.table), self.drafts[0])
        self._working = False
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._refresh)

        self.error = label(role="error", wrap=True)
        self.error.hide()
        self._editor, self.outcome = self._build_editor(), OutcomePage(session, self.accept)
        self.finished.connect(self.outcome.save_currency)
        self.outcome.hide()
        layout = QVBoxLayout(self)
        for widget, stretch in ((self._editor, 1), (self.outcome, 1), (self.error, 0), (JobBar(session.jobs), 0)):
            layout.addWidget(widget, stretch)
        session.jobs.failed.connect(self._job_failed)
        # The controls of the File step must go back to how the file is still read.
        session.jobs.cancelled.connect(self._load_step)
        session.jobs.busy_changed.connect(self._job_state_changed)
        self.resize(min(1240, session.window.width() - 60), min(780, session.window.height() - 40))
        QShortcut(QKeySequence.StandardKey.HelpContents, self).activated.connect(self._help)
        self._show_draft(self.draft)

    @property
    def settled(self) -> bool:
        return not (self._pause.isActive() or self._working)

    def _build_editor(self) -> QWidget:
        self.sheets: ResultTable[SheetDraft] = ResultTable(
            "Files and sheets",
            [
                Field("File or sheet", lambda draft: draft.sheet.tab or draft.sheet.file, stretch=True),
                Field(
                    "Table", self._state, colour=lambda draft: theme.colours().bad if draft.preview.problem else None
                ),
            ],
        )
        self.sheets.row_chosen.connect(self._show_draft)
        self.name = ElidedLabel(role="muted")
        self.table = choice("Table", _TABLES, self._choose_table)
        self.outlook = label(role="heading", wrap=True)
        self.meanings = ElidedLabel()
        self.actions_outlook = label(wrap=True)
        self.understood = label(role="muted", wrap=True)
        self.answers = AnswerBar()
        self.answers.answered.connect(self._refresh)
        self.example = button(
            "Use the example mapping", self._use_example, "primary", "It comes with ramtool, for this file"
        )
        self.file_step, self.columns_step, self.values_step = FileStep(), ColumnsStep(), ValuesStep()
        self.filters_step, self.rules_step, self.check_step = FiltersStep(), RulesStep(), CheckStep()
        self.file_step.reread_needed.connect(self._reread)
        self._steps: list[WizardStep] = [self.file_step, self.columns_step, self.values_step]
        self.accessories_step = AccessoriesStep()
        self._steps += [self.filters_step, self.rules_step, self.accessories_step, self.check_step]
        self.steps = QTabWidget()
        self.steps.setAccessibleName("Steps")
        self.answers.accessories_wanted.connect(lambda: self.steps.setCurrentWidget(self.accessories_step))
        for step in self._steps:
            self.steps.addTab(step, step.title)
            step.edited.connect(self._pause.start)
        self.steps.setCurrentWidget(self.columns_step)
        self.steps.currentChanged.connect(self._load_step)
        self.views, self.rows = QTabBar(expanding=False, drawBase=False), RowsView()
        self.views.setAccessibleName("Preview")
        for title in VIEWS.values():
            self.views.addTab(title)
        self.views.currentChanged.connect(self._show_rows)
        preview = column(row(self.views, self.meanings, grow=self.meanings), self.rows, grow=self.rows)
        work = splitter("wizard steps", [self.steps, preview], [67, 33], vertical=True)
        top = row(label("Import as"), self.table, self.name, self.example, grow=self.name)
        right = column(top, self.outlook, self.actions_outlook, self.understood, self.answers, work, grow=work)
        panes = splitter("wizard files", [self.sheets, right], [23, 77])
        self.sheets.setVisible(len(self.drafts) > 1)

        self.remember = QCheckBox("Remember for the next export")
        self.remember.setChecked(True)
        self.back, self.next = button("Back", partial(self._go, -1)), button("Next", partial(self._go, 1))
        self.start = button("Import", self._import, "primary")
        files = (
            button("Help", self._help),
            button("Load mapping…", self._load_mapping),
            button("Save mapping…", self._save_mapping),
        )
        buttons = row(*files, self.remember, None, self.back, self.next, self.start, button("Cancel", self.reject))
        return column(panes, buttons, grow=panes)

    # Showing the chosen sheet

    def _state(self, draft: SheetDraft) -> str:
        if draft.sheet.hidden and not draft.mapping.table:
            return "Hidden: not imported"
        return _TABLES[draft.mapping.table] + " (!)" * bool(draft.preview.problem)

    def _show_draft(self, draft: SheetDraft | None) -> None:
        if draft is None:
            return
        self.draft = draft
        set_choices(self.table, _TABLES, draft.mapping.table)
        self.name.setText(f"{draft.sheet.source} {_ORIGINS.get(draft.origin, '')}")
        current = self.steps.currentWidget()
        self.steps.blockSignals(True)
        for index, step in enumerate(self._steps):
            _show_tab(self.steps, index, step.suits(draft))
        if not self.steps.isTabVisible(self.steps.indexOf(current)):
            current = self.columns_step if draft.mapping.table else self.file_step
        self.steps.setCurrentWidget(current)
        self.steps.blockSignals(False)
        self._load_step()
        self._refresh()
        if self.sheets.current() is not draft:
            self.sheets.blockSignals(True)
            self.sheets.choose(lambda each: each is draft)
            self.sheets.blockSignals(False)

    def _load_step(self) -> None:
        self._steps[self.steps.currentIndex()].load(self.draft)
        self.back.setEnabled(self._neighbour(-1) is not None)
        self.next.setEnabled(self._neighbour(1) is not None)

    def _neighbour(self, direction: int) -> WizardStep | None:
        onward = self._steps[self.steps.currentIndex() :: direction][1:]
        return next((step for step in onward if step.suits(self.draft)), None)

    def _go(self, direction: int) -> None:
        if step := self._neighbour(direction):
            self.steps.setCurrentWidget(step)

    def _refresh(self) -> None:
        self._pause.stop()
        self._complain("")
        preview, prefix = self.draft.preview, f"{self.draft.sheet.source}: "
        self.outlook.setText(self.draft.outlook)
        shown = (without_flags(each.message) for each in preview.findings if each.code in ("values", "assumption"))
        self.meanings.setText("  ".join(text[0].upper() + text[1:] for text in (t.removeprefix(prefix) for t in shown)))
        self.actions_outlook.setText(self.draft.actions_outlook)
        self.actions_outlook.setVisible(bool(self.actions_outlook.text()))
        self.understood.setText(self.draft.understood)
        self.understood.setVisible(bool(self.understood.text()))
        self.example.setVisible(self.draft.example is not None)
        self.answers.offer(self.draft)
        _show_tab(self.steps, self.steps.indexOf(self.accessories_step), self.accessories_step.suits(self.draft))
        self._steps[self.steps.currentIndex()].refresh()
        self._show_rows()
        self.sheets.show_rows(self.drafts)

    def _show_rows(self) -> None:
        converted = self.draft.preview.converted
        _show_tab(self.views, 1, converted is not None)
        _show_tab(self.views, 2, bool(converted and converted.refused))
        self.rows.show_view(list(VIEWS)[max(0, self.views.currentIndex())], self.draft)

    def _choose_table(self) -> None:
        self.draft.choose_table(self.table.currentData())
        if self.draft.mapping.table:
            self.steps.setTabVisible(self.steps.indexOf(self.columns_step), True)
            self.steps.setCurrentWidget(self.columns_step)
        self._show_draft(self.draft)

    def _help(self) -> None:
        """In a window of its own, since the main window's help is out of reach behind the wizard."""
        window, text = QDialog(self), QTextBrowser()
        window.setWindowTitle("Import help")
        window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        text.setMarkdown(help_text("import"))
        QVBoxLayout(window).addWidget(text)
        window.resize(640, 560)
        window.show()

    # Work in the background

    def _run(self, title: str, step: Callable[..., Any], *args: Any, on_done: Callable[[Any], None]) -> None:
        self._complain("")
        self._working = True
        self._editor.setEnabled(False)
        self.session.run(title, step, *args, on_done=on_done)

    def _job_state_changed(self, busy: bool) -> None:
        if not busy:
            self._working = False
            self._editor.setEnabled(True)

    def _job_failed(self, _: Job, error: RamtoolError) -> None:
        self._complain(f"{error.question} Say which under File." if isinstance(error, Ambiguous) else str(error))
        self.session.error_shown.emit("")
        self._load_step()

    def _complain(self, text: str) -> None:
        self.error.setText(without_flags(text))
        self.error.setVisible(bool(text))

    def _reread(self, reading: ReadOptions) -> None:
        self._run("Reading the file", read_again, self.draft, reading, on_done=self._replace_one)

    def _replace_one(self, again: SheetDraft) -> None:
        self._replace([again if draft is self.draft else draft for draft in self.drafts])

    def _replace(self, drafts: list[SheetDraft]) -> None:
        place, self.drafts = self.drafts.index(self.draft), drafts
        self._show_draft(drafts[place])

    def _load_mapping(self) -> None:
        if path := dialogs.open_file(self, "Load a mapping", _MAPPING_FILTER):
            try:
                mappings = load_mappings(path)
            except RamtoolError as error:
                self._complain(str(error))
            else:
                self._run("Applying the mapping", apply_mappings, self.drafts, mappings, on_done=self._replace)

    def _use_example(self) -> None:
        self._run("Applying the mapping", apply_mappings, self.drafts, [self.draft.example], on_done=self._replace)

    def _save_mapping(self) -> None:
        if path := dialogs.save_file(self, "Save the mapping", f"{self.draft.sheet.name} mapping", _MAPPING_FILTER):
            try:
                save_mappings(path, (draft.mapping for draft in self.drafts))
            except RamtoolError as error:
                self._complain(str(error))
            else:
                for draft in self.drafts:
                    draft.saved_rules = draft.mapping.rules
                dialogs.say_saved(self, path)

    def _import(self) -> None:
        if blocked := next((draft for draft in self.drafts if draft.preview.problem), None):
            self._show_draft(blocked)
            self._complain(f"{blocked.sheet.source} is not ready. {blocked.preview.problem}")
        elif not any(draft.mapping.table for draft in self.drafts):
            self._complain("Choose the table that the file holds, under Import as.")
        else:
            inputs = self.session.project, self.drafts, self._unread, self.remember.isChecked()
            self._run("Importing", import_drafts, *inputs, on_done=self._finished)

    def _finished(self, result: ImportResult) -> None:
        self._editor.hide()
        self.outcome.show()
        self.outcome.show_result(result, any(draft.has_costs for draft in self.drafts))
        self._shrink_to_outcome()
        self.session.say(result.summary)

    def _shrink_to_outcome(self) -> None:
        if layout := self.layout():
            layout.activate()
        centre = self.geometry().center()
        self.resize(min(self.width(), _OUTCOME_WIDTH), self.height())
        self.resize(self.width(), self.height() - max(0, self.outcome.spare_height - _OUTCOME_MARGIN))
        self.move(self.pos() + centre - self.geometry().center())

    def reject(self) -> None:
        """While a job runs, Escape stops the job and keeps the wizard. Work on a mapping is not lost unasked."""
        if self._working:
            self.session.jobs.cancel()
            return
        unsaved = self.outcome.isHidden() and any(draft.has_new_rules for draft in self.drafts)
        question = "The keyword rules are kept only by importing or by Save mapping. Close without them?"
        if not unsaved or dialogs.confirm(self, "Import", question, "Close"):
            super().reject()
