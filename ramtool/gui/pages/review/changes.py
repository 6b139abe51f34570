"""The tab of what has changed since the last review of earlier records, where overtaken decisions are made again."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from ramtool.gui.pages.review.signing import WhyBox
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, label, search_box
from ramtool.gui.widgets.layout import fill, row
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.review import changes as shown
from ramtool.services.review import decisions
from ramtool.services.review.changes import MovedAdvice, MovedFit, MovedFlaw, saved_changes
from ramtool.services.review.decisions import DecidedTask
from ramtool.services.review.results import Review


class ChangesTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._review = session, Review("", ())
        self.sentence, self.baseline = label(role="heading", wrap=True), label(wrap=True)
        self.table = ResultTable(
            shown.TITLE, [*shown.CHANGE_COLUMNS, shown.DETAIL], key=lambda each: (each.kind, each.subject, each.before)
        )
        self.table.wrap_rows()
        self.table.placeholder = "Nothing to list."
        self.table.row_activated.connect(self._open)
        self.table.selectionModel().selectionChanged.connect(self._enable_buttons)
        self.search = search_box("Find a task or part", self.table.set_filter)
        self.search.setFixedWidth(190)
        self.why = WhyBox(session)
        self._accept = button(
            "Accept the new advice",
            lambda: self._decide(decisions.accept, self._selected_tasks()),
            tip="Fix the selected tasks at their revised intervals. Key: A",
        )
        self._keep = button(
            "Keep the decision",
            lambda: self._decide(decisions.confirm, self._selected_decisions()),
            tip="Decide again for the intervals in force, against the present advice. Key: K",
        )
        self._show = button("Open", partial(self._open, None), tip="Go to the task, the fit or the flaw.")
        for widget, key in ((self._accept, "A"), (self._keep, "K")):
            self.table.add_action(widget.text(), widget.click, key)
        toolbar = row(self.search, self.why, self._accept, self._keep, self._show, grow=self.why)
        noise = label(shown.NOISE, "muted", wrap=True)
        fill(self, self.sentence, self.baseline, toolbar, self.table, noise, grow=self.table)

    def show_review(self, review: Review) -> None:
        project, self._review = self._session.project, review
        tasks, place = decisions.decided_tasks(project, review), self.table.currentIndex().row()
        changes = saved_changes(project, review.line)
        self.sentence.setText(shown.changes_sentence([changes]))
        self.sentence.setVisible(bool(self.sentence.text()))
        self.baseline.setText(shown.baseline_sentence(changes))
        self.table.show_rows(shown.change_table(changes, tasks).rows)
        if self.table.current() is None and (rows := self.table.rows):
            self.table.choose(lambda each: each is rows[place if 0 <= place < len(rows) else 0])
        self._enable_buttons()

    def _selected_tasks(self) -> list[str]:
        return [each.task_id for each in self.table.selected() if each.task_id]

    def _selected_decisions(self) -> list[str]:
        return [each.task_id for each in self.table.selected() if isinstance(each.item, DecidedTask)]

    def _enable_buttons(self) -> None:
        self._accept.setEnabled(bool(self._selected_tasks()))
        self._keep.setEnabled(bool(self._selected_decisions()))
        self._show.setEnabled(bool(self.table.selected()))

    def _decide(self, decide: Callable[..., None], ids: list[str]) -> None:
        self.why.decide(lambda project, why: decide(project, self._review, ids, why=why))

    def _open(self, _: object) -> None:
        session, chosen = self._session, self.table.current()
        item = chosen and chosen.item
        if isinstance(item, DecidedTask):
            session.show("review", serial=item.review.serial, task=item.review.task)
        elif isinstance(item, MovedAdvice):
            session.show(
                "review", **({"serial": item.serial, "task": item.task} if item.task else {"candidate": item.id})
            )
        elif isinstance(item, MovedFit):
            session.show("life", part=item.part, serial=item.serial, position=item.position)
        elif isinstance(item, MovedFlaw):
            session.show("data", record_check=True if item.now is None else item.code)
