"""Each position as if it were replaced alone: its best age beside the times that other rules would choose."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from ramtool.core.errors import InputError
from ramtool.gui.pages.review.costs_dialog import edit_part_costs
from ramtool.gui.pages.review.fields import CostPlot, pick_fields, show_fit
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import ElidedLabel, button, choice, label, search_box
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.review import positions
from ramtool.presentation.review.rules import rule_columns
from ramtool.services.review.parts import Position, part_optimum, task_positions
from ramtool.services.review.results import Review
from ramtool.services.review.settings import ReviewDisplay

_VIEWS = {"all": "Parts in tasks", "drop": "Parts to drop"}
_COLUMNS = (
    *("serial", "task", "part", "description", "position", "failures", "pattern", "mean_life"),
    *("current", "best_age", "best_age_bounds", "saving_alone"),
)


class PartsTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._review = Review("", ())
        self.table = ResultTable("Parts", pick_fields(positions.POSITION_COLUMNS, *_COLUMNS), key=lambda at: at.key)
        self._later = QTimer(self, singleShot=True, interval=0)
        self._later.timeout.connect(self.table.keep_a_row)
        self.table.row_chosen.connect(self._show_part)
        self.table.row_activated.connect(lambda _: self._show_fit())
        self.search = search_box("Find a part", self._find)
        self.search.setFixedWidth(190)
        self.view = choice("Parts to show", _VIEWS, self._list)
        self.summary = ElidedLabel(role="muted")
        self.target = SettingsForm(ReviewDisplay(), ["reliability_target"], inline=True)
        self.target.changed.connect(self._save_target)
        self.plot = CostPlot("Cost curve of the part")
        self.title, self.verdict = ElidedLabel(role="heading"), label(wrap=True)
        self.rules = ResultTable("Replacement rules", rule_columns(in_hours=True))
        links = button("Show the fit", self._show_fit, "link"), button("Part costs…", self._edit_costs, "link")
        words = column(row(self.title, *links, grow=self.title), self.verdict, self.rules, grow=self.rules)
        detail = splitter("review/part", (self.plot, words), (42, 58))
        panes = splitter("review/parts", (self.table, detail), (48, 52), vertical=True)
        fill(self, row(self.search, self.view, self.summary, self.target, grow=self.summary), panes, grow=panes)

    def show_review(self, review: Review) -> None:
        self._review = review
        self.target.set_value(self._session.project.settings(ReviewDisplay))
        self._list()

    def _list(self) -> None:
        found = [at for at in task_positions(self._review) if self.view.currentData() == "all" or at.part.gains_nothing]
        self.summary.setText(positions.positions_headline(found))
        self.table.show_rows(sorted(found, key=lambda at: -(at.saving_per_year or 0)))
        # The first curve loads SciPy, so the list is painted before it.
        self._later.start()

    def _find(self, text: str) -> None:
        self.table.set_filter(text)
        self.table.keep_a_row()

    def _show_part(self, position: Position | None) -> None:
        found, verdict = None, "Choose a part to see its cost curve."
        if position:
            try:
                found = part_optimum(position, self.target.value().reliability_target)
                verdict = positions.position_verdict(position, found)
            except InputError as error:
                verdict = str(error)
        self.title.setText(positions.position_title(position) if position else "")
        self.verdict.setText(verdict)
        self.rules.show_rows(found.rules if found else ())
        self.plot.show_curve(positions.position_chart(position, found) if position else None)

    def _save_target(self) -> None:
        target = self.target.value().reliability_target
        self._session.edit(lambda project: project.update_settings(ReviewDisplay, reliability_target=target))

    def _show_fit(self) -> None:
        if position := self.table.current():
            show_fit(self._session, position.serial, position.part)

    def _edit_costs(self) -> None:
        if position := self.table.current():
            edit_part_costs(self._session, position.part.part)
