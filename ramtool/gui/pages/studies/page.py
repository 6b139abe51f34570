"""The Weibull studies page."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise, with_currency
from ramtool.core.worker import Named
from ramtool.gui import dialogs
from ramtool.gui.page import Page
from ramtool.gui.pages.studies.answer_pane import AnswerPane
from ramtool.gui.pages.studies.columns import refusal_text
from ramtool.gui.pages.studies.fit_tab import MOST_ROWS_LISTED, FitTab
from ramtool.gui.pages.studies.state import OpenStudy, StudyEditor
from ramtool.gui.pages.studies.study_bar import FileQuestion, StudyBar
from ramtool.gui.pages.studies.view import StudyReader, StudyView
from ramtool.gui.widgets.layout import Tabs
from ramtool.lifetime.fitting import ranked
from ramtool.presentation.fit import sentences
from ramtool.presentation.studies.answer import FORECAST, GROUPS, MODES, POOLED, REPLACEMENT, TEST_PLAN, StudyAnswer
from ramtool.presentation.studies.comparison import comparison_answer, comparison_leads, comparison_sentence
from ramtool.presentation.studies.summary import excluded_notice, failure_modes_answer, planning_answer
from ramtool.services.studies.fits import ChosenFit
from ramtool.services.studies.reading import example_text
from ramtool.services.studies.records import with_settings
from ramtool.services.studies.settings import StudySettings

_FIT = "Fit"
# The field of `StudySettings` that holds the inputs of each question.
_INPUTS = {GROUPS: "", MODES: "", REPLACEMENT: "replacement", FORECAST: "forecast", TEST_PLAN: "demonstration"}
_TITLES = [_FIT, *_INPUTS]
_ADVICE = (
    "Paste a column of times from a spreadsheet, or open a CSV file or workbook. Add a status column, or a + after "
    "a time, for suspensions (units that are still working), and a group column to compare designs or batches. "
    "From the fit come the best replacement age, the failures to expect and a demonstration test."
)


class StudiesPage(Page):
    needs_project = False

    def build(self) -> QWidget:
        self.editor = StudyEditor(self.session, self)
        self._reader = StudyReader(self)
        self._reader.task.finished.connect(self.session.notify)
        self.view: StudyView | None = None
        # The group on show, with the cells that it was chosen in.
        self._group: tuple[str, str | None] = ("", None)
        self.bar, self.fit = StudyBar(self.session, self.editor), FitTab(self.session, self.editor)
        self.fit.group_chosen.connect(self._choose_group)
        self.fit.panel.fit_shown.connect(self._conclude)
        self.tabs = Tabs("Questions", {_FIT: self.fit, **{title: partial(self._make, title) for title in _INPUTS}})
        self.tabs.setCornerWidget(self.bar)
        self.tabs.currentChanged.connect(lambda _: self._conclude())
        # New times must first be seen to have been read rightly.
        self.bar.times_taken.connect(lambda: self.tabs.setCurrentIndex(0))
        self.undo = self.add_action("Undo", self.editor.history.undo, tip="Undo the last change to a study not saved")
        self.save = self.add_action("Save in project", self.editor.save)
        tip = "One page: the fit, and each answer whose inputs are given"
        self._outputs = [
            self.add_action("Save plot…", self.save_plot, tip="As PNG or SVG. Right-click the plot to copy it."),
            self.add_action("Report…", self.save_report, job=True, tip=tip),
        ]
        paste = QShortcut(QKeySequence.StandardKey.Paste, self, context=Qt.ShortcutContext.WindowShortcut)
        paste.activated.connect(lambda: self.session.attempt(self.bar.paste))
        return self.tabs

    def take_files(self, paths: list[Path]) -> None:
        if len(paths) != 1:
            raise InputError("A study takes one file at a time.")
        self.bar.open_path(paths[0])

    def save_plot(self) -> None:
        (self.fit.panel if self.tabs.current is self.fit else self.tabs.current).plot.export()

    def save_report(self) -> None:
        if (view := self.view) is None:
            raise InputError("There is no fit to report on yet.")
        name, filters = view.opened.name, "PDF document (*.pdf);;Web page (*.html)"
        if path := dialogs.save_file(self, "Save the report", name, filters):
            self.session.run(
                "Writing the report",
                Named("ramtool.report.study:write_study_report"),
                *(path, name, view.sheet.source, view.table, view.opened.study.settings),
                group=view.group_name,
                currency=with_currency("¤"),
                on_done=lambda _: dialogs.say_saved(self, path),
            )

    def refresh(self) -> None:
        self.view, editor = None, self.editor
        opened = editor.load()
        self.undo_stack = editor.history if editor.uses_own_history else None
        self.undo.setVisible(editor.uses_own_history and editor.history.canUndo())
        self.save.setVisible(opened is not None and not opened.saved and not editor.why_not_saved(opened.source))
        for widget in self._outputs:
            widget.setVisible(opened is not None and not self.bar.question)
        if self.bar.question:
            self._ask(self.bar.question)
        elif opened is None:
            self._invite()
        else:
            self._show_study(opened)

    def _invite(self) -> None:
        kept = "Studies are saved in the project."
        if not self.session.has_project or self.session.project.read_only:
            kept = "Nothing is kept, since no project is open that could hold a study."
        self.show_empty(
            "Study a list of times, with no machines or BOM.",
            f"{_ADVICE} {kept}",
            ("Paste", self.bar.paste),
            ("Open…", self.bar.open),
            ("Type…", self.bar.type_times),
            ("Try an example", lambda: self.bar.take_text(example_text(), "Simulated bearings")),
        )

    def _ask(self, asked: FileQuestion) -> None:
        choices = [(words, partial(self.bar.answer, value)) for value, words in asked.question.choices.items()]
        sentence = f"{asked.path.name} can be read in two ways."
        self.show_empty(sentence, asked.question.question, *choices, ("Cancel", partial(self.bar.answer, None)))

    def _show_study(self, opened: OpenStudy) -> None:
        study, sheets, table = opened.study, list(opened.source.sheets), self._reader.table(opened)
        self.bar.show_study(opened, study.settings.unit if isinstance(table, InputError) else table.unit)
        self.fit.columns.show_mapping(sheets, sheets[study.sheet], study.mapping)
        self.fit.columns.show_reading(table)
        if isinstance(table, InputError):
            cause = refusal_text(table)
            self._offer({})
            self.fit.show_message(cause, refused=True)
            self.conclude(cause[:200] if study.mapping.time else "Choose the column of times.", self._unsaved(opened))
            return
        group = self._group[1] if self._group[0] == study.cells else None
        if (view := self._reader.view(opened, table, group)) is None:
            self.fit.show_message(f"Fitting {pluralise(len(table.data), 'row')}…", refused=False)
            if self.tabs.current is not self.fit:
                self.tabs.current.show_answer(None, None)
            self.conclude("The lives are being fitted.", self._unsaved(opened))
            return
        self._offer({GROUPS: view.lives.difference is not None, MODES: any(table.modes)}, others=True)
        self.view = view
        self.fit.show_view(view)

    def _offer(self, shown: dict[str, bool], *, others: bool = False) -> None:
        for title in _INPUTS:
            if not (visible := shown.get(title, others)) and self.tabs.currentIndex() == _TITLES.index(title):
                self.tabs.setCurrentIndex(0)
            # Qt forgets to close the gap of a hidden tab if a later call changes nothing.
            if visible != self.tabs.isTabVisible(_TITLES.index(title)):
                self.tabs.setTabVisible(_TITLES.index(title), visible)

    def _unsaved(self, opened: OpenStudy) -> list[str]:
        cause = self.editor.why_not_saved(opened.source) or "it has not been saved in this project"
        return [] if opened.saved else [f"This study is not kept when the window closes: {cause}."]

    def _conclude(self) -> None:
        view, panel, title = self.view, self.fit.panel, _TITLES[self.tabs.currentIndex()]
        if view is None or panel.lives is None:
            return
        notices = [*excluded_notice(view.table, view.lives.whole.rows), *view.table.notices]
        notices += sentences.fit_notes(panel.bounds.fit, panel.bounds.level) if panel.bounds else ()
        notices += self._unsaved(view.opened)
        if title != _FIT:
            pane, field = self.tabs.current, _INPUTS[title]
            settings = view.opened.study.settings
            if field:
                pane.show_inputs(view, getattr(settings, field))
            key = (view.lives, view.group, panel.model, settings, view.table.unit, with_currency("¤"))
            pane.show_answer(key, self._question(title, view))
            whose = f"{view.group_name or POOLED}. " if view.lives.groups and title != GROUPS else ""
            if field and view.group_name is None and view.lives.difference and view.lives.difference.is_clear:
                notices.insert(0, "The groups differ, so one fit of them all may mislead. Choose a group under Lives.")
            self.conclude(whose + pane.answer.sentence, notices)
            return
        counts = sentences.count_sentence(panel.lives.data)
        if left_out := len(view.table.data) - len(view.lives.whole.rows):
            counts += f", {pluralise(left_out, 'row')} excluded"
        difference = view.lives.difference if view.group_name is None else None
        if difference and comparison_leads(difference, view.opened.study.settings.fit):
            verdict = comparison_sentence(difference, view.table.unit)
        elif panel.busy:
            verdict = "The models are being fitted."
        else:
            verdict = sentences.fit_sentence(view.group, panel.bounds, ranked(panel.fits.values()), view.table.unit)
        if len(view.listed) > MOST_ROWS_LISTED:
            notices.append(f"The Lives tab lists the first {MOST_ROWS_LISTED:,} rows. The fits use them all.")
        self.conclude(f"{counts}. {verdict}", notices)

    def _question(self, title: str, view: StudyView) -> Callable[[], StudyAnswer] | None:
        panel, settings, unit = self.fit.panel, view.opened.study.settings, view.table.unit
        if title == GROUPS and view.lives.difference:
            return partial(comparison_answer, view.lives.difference, view.table.data, unit)
        if panel.busy or (lives := panel.lives) is None:
            return None
        if title == MODES:
            return partial(failure_modes_answer, lives.data, lives.modes, settings.fit, unit)
        chosen = ChosenFit(lives.data, lives.modes, panel.bounds, panel.fits["weibull"]) if panel.bounds else None
        return partial(planning_answer, title, chosen, settings, unit)

    def _make(self, title: str) -> AnswerPane:
        pane = AnswerPane(title, getattr(StudySettings(), _INPUTS[title], None))
        pane.answered.connect(self._conclude)
        pane.group_chosen.connect(self._choose_group)
        pane.settings_changed.connect(partial(self._keep_inputs, title))
        return pane

    def _keep_inputs(self, title: str, inputs: object) -> None:
        if current := self.editor.current:
            study = with_settings(current.study, **{_INPUTS[title]: inputs})
            self.session.attempt(lambda: self.editor.change(f"change the {title.lower()}", study))

    def _choose_group(self, name: str | None) -> None:
        if current := self.editor.current:
            self._group = (current.study.cells, name)
            self.session.notify()
