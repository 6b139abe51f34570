"""The first page: what revising the intervals would save, the changes worth most, and what to do next."""

import dataclasses

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from ramtool.core.formatting import format_estimate, format_whole, percent, pluralise
from ramtool.domain.records import Finding
from ramtool.gui import theme
from ramtool.gui.page import Page
from ramtool.gui.pages.review.columns import confidence_colour
from ramtool.gui.widgets.axes import category_at
from ramtool.gui.widgets.controls import ElidedLabel, button, choice, label, set_choices
from ramtool.gui.widgets.layout import card, column, row
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.gui.widgets.tiles import Tile, Tiles
from ramtool.policies.revision import HIGH, LOW, MEDIUM
from ramtool.presentation.next_step import ADD_TASKS, ANALYSE, DECIDE, ENTER_COSTS, STEPS, NextStep, next_step
from ramtool.presentation.overview import FleetChange, Overview, overview
from ramtool.services.review.results import TOP_CHANGES

_LINES_DRAWN, _LINES_NAMED, _FINDINGS_LISTED = 10, 2, 40
_CONFIDENCE_COLOURS = {HIGH: theme.BLUE, MEDIUM: theme.SKY, LOW: theme.ORANGE}


def _lines(change: FleetChange) -> str:
    lines = change.lines
    return ", ".join(lines) if len(lines) <= _LINES_NAMED else pluralise(len(lines), "line")


_CHANGES: list[Field[FleetChange]] = [
    Field("Task", lambda change: change.first.task),
    Field("Description", lambda change: change.first.description, stretch=True),
    Field("On", _lines, tip=lambda change: ", ".join(each.serial for each in change.changes[:30])),
    Field("Today (h)", lambda change: change.first.current),
    Field("Revised (h)", lambda change: change.revised, numeric=True),
    Field("Saving/year", lambda change: change.saving_per_year, format_whole),
    Field("Confidence", lambda change: change.confidence, colour=lambda change: confidence_colour(change.confidence)),
]
_FINDINGS: list[Field[Finding]] = [
    Field("Kind", lambda finding: finding.severity),
    Field("Finding", lambda finding: finding.message, stretch=True),
]


class OverviewPage(Page):
    def build(self) -> QWidget:
        self._seen: Overview | None = None
        # Kept, since asking the session reads the project, and cells are painted often.
        self._line = ""
        self.step = NextStep(ANALYSE, "", "")
        self.tiles = Tiles()
        self.scope = choice("Lines to rank", changed=self._list_changes)
        reason = Field[FleetChange]("Reason", lambda change: change.on(self._line).reason, stretch=True)
        self.changes = ResultTable("Changes worth most", [*_CHANGES, reason], key=lambda change: change.first.id)
        self.changes.row_chosen.connect(self._explain)
        self.changes.row_activated.connect(self._open_change)
        self.changes.fit_rows(TOP_CHANGES, fewest=5)
        hint = ElidedLabel("Double-click one to see its cost curve.", "muted")
        self._ranking = row(label("The ten changes worth most", "heading"), hint, self.scope, grow=hint)
        self.plot = Plot("Saving by line", "", "Saving per year")
        self.plot.clicked.connect(self._choose_line)
        self.plot.setMinimumHeight(200)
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
        findings = row(label("Data findings", "heading"), None, all_findings)
        self._why_title, self.why = ElidedLabel(role="heading"), label(wrap=True)
        self.why.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.why.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        see_curve = button("Open in Review", lambda: self._open_change(self.changes.current()), "link")
        self._why = _card(row(self._why_title, see_curve, grow=self._why_title), self.why)
        data = _card(findings, column(self.lives, self.findings, self.no_findings, None, grow=self.findings))
        step = column(self._step_why, row(self.step_button, None), self._steps, None)
        middle = QVBoxLayout()
        middle.addWidget(self._why)
        middle.addWidget(data, 1)
        cards = QHBoxLayout()
        cards.addWidget(self._chart, 32)
        cards.addLayout(middle, 48)
        cards.addWidget(_card(label("Next step", "heading"), step), 20)
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.tiles)
        layout.addWidget(self._ranking)
        # The table is the first to get its full height.
        layout.addWidget(self.changes, 100)
        layout.addLayout(cards, 1)
        layout.addStretch(0)
        self._layout = layout
        return body

    def refresh(self) -> None:
        session = self.session
        seen = self._seen = overview(session.project)
        self._line = session.line
        if not any(dataclasses.astuple(seen.holdings)):
            self.show_empty(
                "This project is empty.",
                "Import your failure records to begin. A table of date, serial and part is enough to fit lives; "
                "with tasks and costs you also get revised intervals and schedules.",
                ("Import files…", lambda: session.trigger("import")),
                ("Save a template workbook…", lambda: session.trigger("template")),
                ("Open the sample", lambda: session.trigger("sample")),
            )
            return
        self.conclude(seen.headline, seen.notices)
        self.show_changes(seen.changed_since, lambda: session.trigger("analyse"))
        self.tiles.show_tiles(_tiles(seen))
        set_choices(self.scope, {"fleet": "All lines", "line": f"Line {session.line}"})
        self.scope.setVisible(len(seen.summaries) > 1)
        for widget in (self._ranking, self.changes, self._chart, self._why):
            widget.setVisible(seen.changed > 0)
        # With neither a chart nor a list in them, the cards take only the room that their words need.
        roomy = bool(seen.changed or seen.findings)
        self._layout.setStretch(3, roomy)
        self._layout.setStretch(4, not roomy)
        self._list_changes()
        self._draw_lines(seen)
        self._list_findings(seen)
        self.step = next_step(session.project, seen, session.line)
        self._step_why.setText(self.step.why)
        self.step_button.setText(self.step.title)
        steps = enumerate(STEPS.items(), 1)
        self._steps.setText(
            "\n".join(f"{n}. {title}{'  ←' * (name == self.step.action)}" for n, (name, title) in steps)
        )
        self._enable_step()

    def _list_changes(self) -> None:
        if self._seen:
            line = self.session.line if self.scope.currentData() == "line" else None
            self.changes.show_rows(self._seen.top_changes(line))
            self.changes.keep_a_row()

    def _explain(self, change: FleetChange | None) -> None:
        one = change and change.on(self._line)
        self._why_title.setText(f"Why: {one.task} on {one.serial}" if one else "Why")
        self.why.setText(one.reason if one else "No change saves anything here.")

    def _list_findings(self, seen: Overview) -> None:
        self.findings.show_rows(seen.findings[:_FINDINGS_LISTED])
        self.findings.setVisible(bool(seen.findings))
        self.no_findings.setVisible(not seen.findings)
        self.lives.setText(" ".join(seen.lives_sentences))
        self.lives.setVisible(bool(seen.lives_sentences))
        self.no_findings.setText(seen.findings_sentence)

    def _draw_lines(self, seen: Overview) -> None:
        best = sorted(seen.summaries, key=lambda summary: -summary.saving_per_year)[:_LINES_DRAWN]
        self._drawn = [summary.line for summary in best]
        which = f", best {len(best)} of {len(seen.summaries):,}" if len(best) < len(seen.summaries) else ""
        self._chart_title.setText(f"Saving by line and confidence{which}")
        self.plot.reset()
        base = [0.0] * len(best)
        for confidence, colour in _CONFIDENCE_COLOURS.items():
            savings = [max(0.0, summary.savings.get(confidence, 0.0)) for summary in best]
            self.plot.bars(range(len(best)), savings, colour, confidence, base=base, width=0.7)
            base = [below + saving for below, saving in zip(base, savings, strict=True)]
        self.plot.set_categories("bottom", self._drawn)
        margin = max(0.6, (5 - len(best)) / 2)
        self.plot.set_limits((-margin, len(best) - 1 + margin), (0, 1.05 * max(base, default=0) or 1))
        words = [f"Line {summary.line}: {format_estimate(summary.saving_per_year)} a year" for summary in best]
        self.plot.readout = lambda x, _: category_at(words, x) or ""

    def _choose_line(self, x: float, _: float) -> None:
        if line := category_at(self._drawn, x):
            self.session.set_line(line)

    def _open_change(self, change: FleetChange | None) -> None:
        if change is None:
            return
        one = change.on(self.session.line)
        self.session.set_line(one.line)
        self.session.show("review", serial=one.serial, task=one.task)

    def _open_finding(self, finding: Finding) -> None:
        if finding.table and finding.row_ids:
            self.session.show("data", table=finding.table, row_ids=finding.row_ids)
        else:
            self.session.show("data", findings=True)

    def _take_step(self) -> None:
        if self.step.action in (ADD_TASKS, DECIDE):
            self.session.show("review")
        elif self.step.action == ENTER_COSTS:
            self.session.show("data", table="parts")
        else:
            self.session.trigger(self.step.action)

    def _enable_step(self) -> None:
        self.step_button.setEnabled(not self.session.jobs.busy)


def _card(heading: QWidget, content: QWidget) -> QFrame:
    heading.setMinimumHeight(24)
    return card(heading, content, grow=content)


def _tiles(seen: Overview) -> list[Tile]:
    held, saving = seen.holdings, seen.saving_per_year
    tiles = [
        Tile(
            "Lines",
            f"{held.lines:,}",
            f"{pluralise(held.installations, 'installation')}, {pluralise(held.tasks, 'task')}",
        ),
        Tile("Parts", f"{held.parts:,}", f"in {pluralise(held.positions, 'position')}" if held.positions else ""),
        Tile("Events", f"{held.events:,}", "failures and planned work"),
    ]
    if not seen.tasks:
        return tiles
    sure = f"{percent(min(1, seen.saving_of(HIGH) / saving), 0)} with high confidence" if saving > 0 else ""
    return [
        Tile("Possible saving per year", format_estimate(saving), sure),
        Tile(
            "Expected cost per year",
            format_estimate(seen.cost_per_year),
            f"today; {format_estimate(seen.cost_per_year - saving)} revised",
        ),
        *tiles,
    ]
