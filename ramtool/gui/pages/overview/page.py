"""The first page: what could be saved, the changes and candidates worth most, and what to do next."""

import dataclasses
from typing import Any

from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from ramtool.domain.records import Finding
from ramtool.gui.page import Page
from ramtool.gui.widgets.axes import category_at
from ramtool.gui.widgets.controls import ElidedLabel, button, choice, label, set_choices
from ramtool.gui.widgets.layout import card, column, row
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.scrolling import scrolling
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.gui.widgets.tiles import Tile, Tiles
from ramtool.presentation.next_step import (
    ANALYSE,
    DECIDE,
    DECIDE_AGAIN,
    ENTER_COSTS,
    ISSUE,
    PLAN,
    STEPS,
    NextStep,
    next_step,
)
from ramtool.presentation.overview import Overview, overview
from ramtool.presentation.plan.saving import line_chart
from ramtool.presentation.review.columns import column_like
from ramtool.presentation.review.intervals import INTERVAL_COLUMNS
from ramtool.presentation.review.rankings import FleetChange, candidate_ranking, change_ranking, saving_by_line
from ramtool.presentation.tables import ColumnSpec
from ramtool.services.review.results import TOP_CHANGES, NewTask

_FINDINGS_LISTED, _WHY_WIDTH = 40, 330
_CHANGES, _CANDIDATES = "Today's tasks", "Candidates"
_FINDINGS: list[Field[Finding]] = [
    Field("Kind", lambda finding: finding.severity),
    Field("Finding", lambda finding: finding.message, stretch=True),
]
_SURE_SAVING: ColumnSpec[FleetChange[Any]] = column_like(
    INTERVAL_COLUMNS, "sure_saving_per_year", lambda change: change.sure_saving_per_year
)


class OverviewPage(Page):
    def build(self) -> QWidget:
        self._seen: Overview | None = None
        # Kept, since asking the session reads the project, and cells are painted often.
        self._line = ""
        self.step = NextStep(ANALYSE, "", "")
        self.tiles = Tiles()
        self.against_review, self.plan_link = label(wrap=True), button("", self._open_plan, "link")
        self._against_review = row(self.against_review, self.plan_link, grow=self.against_review)
        self.moved = ElidedLabel()
        self._moved = row(self.moved, button("What changed", self._open_changes, "link"), grow=self.moved)
        self._size = ElidedLabel(role="muted")
        self.subject = choice("What to rank", changed=self._rank)
        self.scope = choice("Lines to rank", changed=self._rank)
        self.changes = ResultTable[FleetChange[Any]]("Changes worth most", [], key=lambda change: change.first.id)
        self.changes.row_chosen.connect(self._explain)
        self.changes.row_activated.connect(self._open_change)
        self.changes.fit_rows(TOP_CHANGES, fewest=5)
        self._hint = hint = ElidedLabel(role="muted")
        self._ranking_title = label(role="heading")
        self._ranking = row(self._ranking_title, hint, self.subject, self.scope, grow=hint)
        self.plot = Plot("Saving by line")
        self.plot.clicked.connect(self._choose_line)
        self.plot.setMinimumHeight(170)
        self._drawn: list[str] = []
        self.findings = ResultTable("Data findings", _FINDINGS)
        self.findings.setMinimumHeight(50)
        self.findings.wrap_rows()
        # Beside wrapped labels, a layout would take their preferred heights for the least that they need.
        for view in (self.plot, self.findings):
            view.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.findings.horizontalHeader().hide()
        self.findings.row_activated.connect(self._open_finding)
        self.lives = label(wrap=True)
        self._steps = label(role="muted")
        self.no_findings = label(role="muted", wrap=True)
        self._step_why, self.step_button = label(wrap=True), button("", self._take_step, "primary")
        self.session.jobs.busy_changed.connect(self._enable_step)

        all_findings = button("All findings", lambda: self.session.show("data", findings=True), "link")
        self._chart_title = ElidedLabel(role="heading")
        self._chart = _card(self._chart_title, self.plot)
        findings = row(label("Data findings", "heading"), self._size, all_findings, grow=self._size)
        self._why_title, self.why = ElidedLabel(role="heading"), label(wrap=True)
        see_curve = button("Open in Review", lambda: self._open_change(self.changes.current()), "link")
        words = scrolling(self.why)
        self._why = _card(self._why_title, column(words, row(see_curve, None), grow=words))
        data = _card(findings, column(self.lives, self.findings, self.no_findings, None, grow=self.findings))
        step = column(self._step_why, row(self.step_button, None), self._steps, None)
        self._ranked = row(self.changes, self._why, grow=self.changes)
        self._why.setFixedWidth(_WHY_WIDTH)
        cards = QHBoxLayout()
        cards.addWidget(self._chart, 32)
        cards.addWidget(data, 48)
        cards.addWidget(_card(label("Next step", "heading"), step), 20)
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(5)
        layout.addWidget(self.tiles)
        layout.addWidget(self._against_review)
        layout.addWidget(self._moved)
        layout.addWidget(self._ranking)
        # The table is the first to get its full height.
        layout.addWidget(self._ranked, 100)
        layout.addLayout(cards, 1)
        layout.addStretch(0)
        self._layout = layout
        return body

    def refresh(self) -> None:
        session = self.session
        seen = self._seen = overview(session.project)
        self._line = session.line
        if not any(dataclasses.astuple(seen.counts)):
            self.show_empty(
                "This project is empty.",
                "Import your work orders to begin. A table of date, serial and part is enough to fit lives and find "
                "the parts that are worth replacing before they fail. With today's tasks you also get revised "
                "intervals.",
                ("Import files…", lambda: session.trigger("import")),
                ("Save a template workbook…", lambda: session.trigger("template")),
                ("Open the sample", lambda: session.trigger("sample")),
            )
            return
        self.conclude(seen.headline, seen.notices)
        self.show_changes(seen.changed_since, lambda: session.trigger("analyse"))
        self.tiles.show_tiles([Tile(*figure) for figure in seen.figures])
        self.against_review.setText(seen.fleet_saving.against_review)
        self._against_review.setVisible(bool(self.against_review.text()))
        self.plan_link.setText("The saving in full" if seen.fleet_saving.savings else "Plan on the calendar")
        whose = "The Review's savings, which are not the plan's" if seen.fleet_saving.savings else "By the review"
        self._hint.setText(f"{whose}. Double-click one to see its cost curve.")
        self.moved.setText(seen.changes_sentence)
        self._moved.setVisible(bool(self.moved.text()))
        self._size.setText(seen.size_words)
        set_choices(self.scope, {"fleet": "All lines", "line": f"Line {session.line}"})
        self.scope.setVisible(len(seen.summaries) > 1)
        subjects = {_CHANGES: seen.savings.changed, _CANDIDATES: any(each.new_tasks for each in seen.summaries)}
        set_choices(self.subject, {name: name for name, has_rows in subjects.items() if has_rows})
        self.subject.setVisible(self.subject.count() > 1)
        for widget in (self._ranking, self._ranked):
            widget.setVisible(self.subject.count() > 0)
        # With neither a chart nor a list in them, the cards take only the room that their words need.
        roomy = bool(self.subject.count() or seen.findings)
        self._layout.setStretch(5, roomy)
        self._layout.setStretch(6, not roomy)
        self._rank()
        self._list_findings(seen)
        self.step = next_step(session.project, seen, session.line)
        self._step_why.setText(self.step.why)
        self.step_button.setText(self.step.title)
        steps, at = enumerate(STEPS.items(), 1), PLAN if self.step.action == ISSUE else self.step.action
        self._steps.setText("\n".join(f"{n}. {title}{'  ←' * (name == at)}" for n, (name, title) in steps))
        self._enable_step()

    def _rank(self) -> None:
        if not (seen := self._seen):
            return
        of_candidates = self.subject.currentData() == _CANDIDATES
        summaries = seen.summaries_of(self._line if self.scope.currentData() == "line" else None)
        table = candidate_ranking(summaries) if of_candidates else change_ranking(summaries)
        self._ranking_title.setText(table.title)
        self.changes.show_rows(table.rows, table.columns if of_candidates else [*table.columns, _SURE_SAVING])
        self.changes.keep_a_row()
        planned = [] if of_candidates else seen.fleet_saving.savings
        chart = line_chart(planned) if planned else saving_by_line(seen.summaries, of_candidates=of_candidates)
        reviewed = seen.savings.candidates_with_best_age if of_candidates else seen.savings.changed
        self._chart.setVisible(bool(planned or reviewed))
        self._drawn = [line for _, line in chart.x_ticks]
        self._chart_title.setText(chart.title)
        self.plot.show_chart(chart)

    def _explain(self, change: FleetChange[Any] | None) -> None:
        one = change and change.on(self._line)
        subject = one and (one.part if isinstance(one, NewTask) else one.task)
        self._why_title.setText(f"Why: {subject} on {one.serial}" if one else "Why")
        self.why.setText(one.reason if one else "No change saves anything here.")

    def _list_findings(self, seen: Overview) -> None:
        self.findings.show_rows(seen.findings[:_FINDINGS_LISTED])
        self.findings.setVisible(bool(seen.findings))
        self.no_findings.setVisible(not seen.findings)
        self.lives.setText(" ".join(seen.lives_sentences))
        self.lives.setVisible(bool(seen.lives_sentences))
        self.no_findings.setText(seen.findings_sentence)

    def _choose_line(self, x: float, _: float) -> None:
        if line := category_at(self._drawn, x):
            self.session.set_line(line)

    def _open_change(self, change: FleetChange[Any] | None) -> None:
        if change is None:
            return
        one = change.on(self.session.line)
        self.session.set_line(one.line)
        if one.task:
            self.session.show("review", serial=one.serial, task=one.task)
        else:
            self.session.show("review", candidate=one.id)

    def _open_changes(self) -> None:
        if self._seen and self._seen.changes:
            self.session.set_line(self._seen.most_changed_line)
            self.session.show("review", changes=True)

    def _open_plan(self) -> None:
        """That of the chosen line's site, if it has one."""
        savings = self._seen.fleet_saving.savings if self._seen else []
        if not (lines := [line.line for saving in savings for line in saving.lines]):
            self.session.trigger(PLAN)
            return
        self.session.set_line(self._line if self._line in lines else lines[0])
        self.session.show("plan", tab="Saving")

    def _open_finding(self, finding: Finding) -> None:
        if finding.table and finding.row_ids:
            self.session.show("data", table=finding.table, row_ids=finding.row_ids)
        else:
            self.session.show("data", findings=True)

    def _take_step(self) -> None:
        if self.step.action == DECIDE:
            self.session.set_line(self.step.line or self._line)
            self.session.show("review", **({"changes": True} if self.step.title == DECIDE_AGAIN else {}))
        elif self.step.action == ISSUE:
            self.session.show("plan")
        elif self.step.action == ENTER_COSTS:
            from ramtool.gui.pages.overview.failure_costs import FailureCostsDialog

            self.session.attempt(lambda: FailureCostsDialog(self.session).open())
        else:
            self.session.trigger(self.step.action)

    def _enable_step(self) -> None:
        for widget in (self.step_button, self.plan_link):
            widget.setEnabled(not self.session.jobs.busy)


def _card(heading: QWidget, content: QWidget) -> QFrame:
    heading.setMinimumHeight(24)
    return card(heading, content, grow=content)
