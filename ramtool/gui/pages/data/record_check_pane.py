"""The record check: each flaw found with its evidence, the reading taken, and the way to overrule it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton, QWidget

from ramtool.gui.session import Session
from ramtool.gui.widgets.banners import Banner, EmptyState
from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.layout import Tabs, column, fill, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.history.choices import Overruling
from ramtool.history.flaws.results import Flaw, FlawSubject
from ramtool.presentation.record_check import sentences, tables
from ramtool.presentation.record_check.charts import evidence_caption, evidence_chart
from ramtool.presentation.record_check.readings import FLAW_WORDS, flaw_title, reading_words
from ramtool.services.analysis import ANALYSIS, overruled_readings
from ramtool.services.project import Project
from ramtool.services.record_check import (
    READING_COMPARISON,
    ComparedAdvice,
    compare_reading,
    dependence,
    overrule_reading,
    restore_reading,
)
from ramtool.services.review.results import REVIEW

_EVIDENCE, _MOVED = "Evidence", "Advice that moves"


class RecordCheckPane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._stale = session, False
        self._overruled: frozenset[str] = frozenset()
        # The subject whose comparison is on show in place of the whole flaw's.
        self._compared: Overruling | None = None
        self.banner, self.empty = Banner("warning", "Analyse again"), EmptyState()
        self.flaws = ResultTable[Flaw]("Flaws", [], key=lambda flaw: flaw.code)
        self.subjects = ResultTable[FlawSubject]("Where the flaw shows", [], key=lambda subject: subject.name)
        self.moved = ResultTable[ComparedAdvice]("Advice that moves", [], key=lambda moved: moved.id)
        self.moved.placeholder = "No interval moves."
        self.plot = Plot("Evidence of the flaw")
        self.title, self.not_found = label(role="heading"), label(role="muted", wrap=True)
        self.evidence, self.reading, self.depends, self.compared = (label(wrap=True) for _ in range(4))
        self.caption = label(role="muted", wrap=True)
        self.overrule_button = self._button(self._reverse_whole, "One step, which Edit → Undo takes back")
        self.compare_button = self._button(
            self._compare_whole, "Analyse and review all lines the other way. No advice changes"
        )
        self.rows_button = self._button(self._open_rows, "The events that are taken otherwise than they are booked")
        self.subject_button = self._button(self._reverse_subject, "Take the other reading for the selected row alone")
        self.compare_subject_button = self._button(
            self._compare_subject, "The same comparison, for the selected row alone"
        )
        self.compare_button.setText("Compare with the other reading")
        self.rows_button.setText("Open the events")

        for_subject = row(self.subject_button, self.compare_subject_button, None)
        self.where = column(self.subjects, for_subject, grow=self.subjects)
        found = column(self.flaws, self.not_found, self.where, None, grow=self.where)
        panes = {
            _EVIDENCE: column(self.caption, self.plot, grow=self.plot),
            _MOVED: column(self.compared, self.moved, grow=self.moved),
        }
        self.tabs = Tabs("Details of the flaw", panes)
        actions = row(self.overrule_button, self.compare_button, self.rows_button, None)
        details = column(self.title, self.evidence, self.reading, self.depends, actions, self.tabs, grow=self.tabs)
        self.body = splitter("record check", [found, details], [9, 11])
        stack = column(self.empty, self.body)
        fill(self, self.banner, stack, grow=stack)
        self.flaws.row_chosen.connect(lambda _: session.attempt(self._show_flaw))
        self.subjects.row_chosen.connect(lambda _: self._show_buttons())
        self.moved.row_activated.connect(self._open_advice)

    def refresh(self) -> None:
        project = self._session.project
        saved, self._overruled = project.result(ANALYSIS), overruled_readings(project)
        flaws, self._stale = saved.value.flaws if saved else (), bool(saved and saved.stale)
        self.banner.say_changed(project.result_changes(ANALYSIS).get("", ()), self._analyse)
        self.body.setVisible(bool(flaws))
        self.empty.setVisible(not flaws)
        if flaws:
            self.not_found.setText(f"{sentences.not_found_sentence(flaws)} {sentences.UNALTERED}".strip())
            self.flaws.show_table(tables.flaws_table(flaws, self._overruled, project.fleet()))
            rows = len(flaws) * self.flaws.verticalHeader().defaultSectionSize()
            self.flaws.setFixedHeight(rows + self.flaws.horizontalHeader().sizeHint().height() + 6)
            self.flaws.keep_a_row()
        elif saved and not self._stale:
            self.empty.say(f"{sentences.check_sentence(flaws)} {sentences.not_found_sentence(flaws)}", [])
        else:
            self.banner.hide()
            words = (
                "The life analysis checks the records for flaws such as a late start, follow-up orders or late booking."
            )
            self.empty.say(words, [("Check the records", self._analyse)])

    def show_flaw(self, code: str) -> None:
        self.flaws.choose(lambda flaw: flaw.code == code)

    def showEvent(self, event: QShowEvent) -> None:
        if self._session.has_project:
            self.refresh()

    def _button(self, action: Callable[[], object], tip: str) -> QPushButton:
        return button("", partial(self._session.attempt, action), tip=tip)

    def _show_flaw(self) -> None:
        if (flaw := self.flaws.current()) is None:
            return
        self.title.setText(flaw_title(flaw.code))
        self.evidence.setText(sentences.evidence_sentence(flaw, self.flaws.rows))
        self.reading.setText(f"Reading: {reading_words(flaw)}")
        if chart := evidence_chart(flaw):
            self.plot.show_chart(chart)
            self.caption.setText(evidence_caption(flaw.code))
        self.tabs.setTabVisible(0, chart is not None)
        self.where.setVisible(bool(flaw.subjects))
        self.subjects.show_table(tables.subjects_table(flaw, self._overruled))
        self.subjects.keep_a_row()
        self._show_advice(flaw)
        self._show_buttons()

    def _show_advice(self, flaw: Flaw) -> None:
        project, line = self._session.project, self._session.line
        key = self._compared.key if self._compared and self._compared.code == flaw.code else flaw.code
        comparison, review = project.current_result(READING_COMPARISON, key), project.current_result(REVIEW, line)
        words = "Compare the readings to see how much advice depends on this one."
        if review:
            words = sentences.dependence_sentence(dependence(project, flaw, [review]), f"line {line}")
        self.depends.setText(words)
        self.depends.setVisible(bool(review or not comparison))
        if comparison:
            self.compared.setText(sentences.comparison_sentence(comparison))
            self.moved.show_table(tables.moved_table(comparison))
        self.tabs.setTabVisible(1, comparison is not None)

    def _show_buttons(self) -> None:
        flaw, subject = self.flaws.current(), self.subjects.current()
        if flaw is None:
            return
        whole, noun = flaw.code in self._overruled, FLAW_WORDS[flaw.code].subject
        one = subject is not None and Overruling(flaw.code, subject.name).key in self._overruled
        self.overrule_button.setText("Restore the reading" if whole else "Overrule the reading")
        # Overruling a whole flaw means taking the records as booked.
        self.overrule_button.setEnabled(whole or flaw.applied or self._stale)
        self.compare_button.setEnabled(whole or flaw.applied)
        self.subject_button.setText(f"{'Restore' if one else 'Overrule'} for this {noun}")
        self.compare_subject_button.setText(f"Compare for this {noun}")
        for each in (self.subject_button, self.compare_subject_button):
            each.setEnabled(subject is not None and not whole)
        self.rows_button.setVisible(bool(flaw.row_ids))

    def _analyse(self) -> None:
        self._session.trigger("analyse")

    def _chosen(self, one_subject: bool) -> Overruling | None:
        flaw, subject = self.flaws.current(), self.subjects.current()
        return Overruling(flaw.code, subject.name if subject and one_subject else None) if flaw else None

    def _reverse_whole(self) -> None:
        self._reverse(self._chosen(False))

    def _reverse_subject(self) -> None:
        self._reverse(self._chosen(True))

    def _reverse(self, choice: Overruling | None) -> None:
        """It starts no analysis, so that several choices cost one."""
        if choice and self._session.may_write():
            step = restore_reading if choice.key in self._overruled else overrule_reading

            def reverse(project: Project) -> None:
                step(project, choice.code, choice.subject)

            self._session.edit(reverse)

    def _compare_whole(self) -> None:
        self._compare(self._chosen(False))

    def _compare_subject(self) -> None:
        self._compare(self._chosen(True))

    def _compare(self, choice: Overruling | None) -> None:
        def done(_: object) -> None:
            self._compared = choice
            self._show_flaw()
            if self.tabs.isTabVisible(1):
                self.tabs.go_to(_MOVED)

        if choice:
            self._session.compute("Comparing the readings", compare_reading, choice.code, choice.subject, on_done=done)

    def _open_rows(self) -> None:
        if flaw := self.flaws.current():
            self._session.show("data", table="events", row_ids=flaw.row_ids)

    def _open_advice(self, moved: ComparedAdvice) -> None:
        self._session.set_line(moved.line)
        where = {"serial": moved.serial, "task": moved.task} if moved.task else {"candidate": moved.id}
        self._session.show("review", **where)
