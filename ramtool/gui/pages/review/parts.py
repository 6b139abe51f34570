"""Each position as if it were replaced alone: its best age beside the times that other rules would choose."""

import math

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_whole, number, percent, rounded
from ramtool.gui.pages.review.columns import interval_field, show_fit
from ramtool.gui.pages.review.cost_plot import CostPlot
from ramtool.gui.pages.review.costs_dialog import edit_part_costs
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import ElidedLabel, button, choice, label, search_box
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.policies.reasons import format_interval_range
from ramtool.policies.replacement_rules import ReplacementRule
from ramtool.presentation.review.sentences import positions_headline
from ramtool.services.review.parts import PartStudy, Position, study_part, task_positions, uncovered_positions
from ramtool.services.review.results import Review
from ramtool.services.review.settings import ReviewDisplay

_VIEWS = {"covered": "Parts in tasks", "drop": "Parts to drop", "uncovered": "Parts worth a new task"}
_POSITIONS: list[Field[Position]] = [
    Field("Serial", lambda at: at.serial),
    Field("Task", lambda at: at.task or ""),
    Field("Part", lambda at: at.part.part, tip=lambda at: at.part.name),
    Field("Position", lambda at: at.part.position, stretch=True),
    Field("Failures", lambda at: at.part.failures, help="In its group, over the whole fleet."),
    Field("Pattern", lambda at: at.part.pattern),
    Field("Mean life (h)", lambda at: at.part.mean_life, number),
    interval_field("Today (h)", lambda at: at.current or math.inf),
    interval_field(
        "Best alone (h)",
        lambda at: at.part.optimum and rounded(at.part.optimum),
        help="Its cheapest age if it were replaced alone, averaged over the uncertainty of its fit.",
    ),
    Field("90% bounds", lambda at: format_interval_range(at.part.optimum_bounds)),
    Field("Saving/year", lambda at: at.saving_per_year, format_whole, help="If it were replaced alone at that age."),
]
_POLICIES: list[Field[ReplacementRule]] = [
    Field("Rule", lambda policy: policy.rule, stretch=True),
    interval_field("Replace at (h)", lambda policy: policy.interval or math.inf),
    Field("Cost per hour", lambda policy: policy.cost_rate, help="For one piece."),
    Field("Availability", lambda policy: policy.availability, lambda share: percent(share, 4)),
    Field("Reliability", lambda policy: policy.interval and policy.reliability, percent),
]


class PartsTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._review = Review("", ())
        self.table = ResultTable("Parts", _POSITIONS, key=lambda at: at.key)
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
        self.policies = ResultTable("Replacement rules", _POLICIES)
        links = button("Show the fit", self._show_fit, "link"), button("Part costs…", self._edit_costs, "link")
        words = column(row(self.title, *links, grow=self.title), self.verdict, self.policies, grow=self.policies)
        detail = splitter("review/part", (self.plot, words), (42, 58))
        panes = splitter("review/parts", (self.table, detail), (48, 52), vertical=True)
        fill(self, row(self.search, self.view, self.summary, self.target, grow=self.summary), panes, grow=panes)

    def show_review(self, review: Review) -> None:
        self._review = review
        self.target.set_value(self._session.project.settings(ReviewDisplay))
        self._list()

    def _list(self) -> None:
        view = self.view.currentData()
        found = uncovered_positions(self._review) if view == "uncovered" else task_positions(self._review)
        found = [at for at in found if view != "drop" or at.part.gains_nothing]
        self.summary.setText(positions_headline(found))
        self.table.show_rows(sorted(found, key=lambda at: -(at.saving_per_year or 0)))
        # The first curve loads SciPy, so the list is painted before it.
        self._later.start()

    def _find(self, text: str) -> None:
        self.table.set_filter(text)
        self.table.keep_a_row()

    def _show_part(self, position: Position | None) -> None:
        study = PartStudy("Choose a part to see its cost curve.")
        if position:
            try:
                study = study_part(position, self.target.value().reliability_target)
            except InputError as error:
                study = PartStudy(str(error))
        self.title.setText(f"{position.part.name} on {position.serial}" if position else "")
        self.verdict.setText(study.verdict)
        self.policies.show_rows(study.policies)
        self.plot.show_part(position, study.optimum)

    def _save_target(self) -> None:
        target = self.target.value().reliability_target
        self._session.edit(lambda project: project.update_settings(ReviewDisplay, reliability_target=target))

    def _show_fit(self) -> None:
        if position := self.table.current():
            show_fit(self._session, position.serial, position.part)

    def _edit_costs(self) -> None:
        if position := self.table.current():
            edit_part_costs(self._session, position.part.part)
