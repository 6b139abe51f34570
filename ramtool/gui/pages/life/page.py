"""Life analysis: parts on the left, the chosen part's groups and lives in the middle, and their fit on the right."""

from typing import Any

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from ramtool.domain.records import Finding
from ramtool.gui.fit.panel import FitPanel
from ramtool.gui.page import Page
from ramtool.gui.pages.life.effects import EffectsPane
from ramtool.gui.pages.life.groups import Groups, GroupsPane
from ramtool.gui.pages.life.histogram import HistogramPane
from ramtool.gui.pages.life.lives import LivesPane
from ramtool.gui.pages.life.trend import TrendPane
from ramtool.gui.settings_dialog import edit_settings
from ramtool.gui.widgets.controls import label, search_box
from ramtool.gui.widgets.layout import Tabs, column, splitter
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.history import group_labels
from ramtool.history.choices import AnalysisSettings, GroupRule
from ramtool.history.results import Analysis, HomogeneousGroup, PartAnalysis
from ramtool.presentation.fit.planning import IntervalMark
from ramtool.presentation.fit.sample import FitSample
from ramtool.presentation.life import sentences
from ramtool.presentation.life.groups import parts_table
from ramtool.presentation.life.lives import life_record
from ramtool.presentation.life.planning_model import interval_marks
from ramtool.services import analysis as study
from ramtool.services.analysis_view import PartView, Selection
from ramtool.services.project import Snapshot

_OPEN_FINDING = "Click a finding to read it all, and double-click to see its rows."


class LifePage(Page):
    def build(self) -> QWidget:
        self._analysis: Analysis | None = None
        self._names: dict[str, str] = {}
        self._view: PartView | None = None
        self._selection: Selection | None = None
        # What is fitted: a group by its label, or else the levels ticked.
        self._label: str | None = None
        self._ticks: tuple[GroupRule, ...] | None = None
        self._fitted_rows: list[int] = []
        # The intervals of the review row that led here, by the id of its group.
        self._marks: dict[str, tuple[IntervalMark, ...]] = {}
        self._refitted: Snapshot | None = None

        tip = "See the evidence for the readings that this part's fits rest on, or overrule them"
        self._record_check = self.add_action("Record check", self._open_record_check, tip=tip)
        self._record_check.hide()
        self.add_action("Settings…", lambda: edit_settings(self.session, AnalysisSettings))
        self.parts: ResultTable[PartAnalysis] = ResultTable("Parts", [], key=lambda part: part.part)
        self.parts.row_chosen.connect(lambda part: self._show_part(part.part) if part else None)
        self.search = search_box("Search parts", self.parts.set_filter)

        self.groups = GroupsPane(self._choose_groups)
        self.groups.table.row_chosen.connect(lambda group: self._select(group.label, None) if group else None)
        self.histogram, self.lives = HistogramPane(), LivesPane(self.session, self._use_lives)
        # A tick comes from inside the table that is about to be refilled.
        self.histogram.ticked.connect(lambda: QTimer.singleShot(0, self, self._follow_ticks))
        self.histogram.group_requested.connect(self._make_group)
        self._finding = label(wrap=True)
        self.findings: ResultTable[Finding] = ResultTable(
            "Findings", [Field("Finding", lambda one: one.message, stretch=True)]
        )
        self.findings.row_chosen.connect(lambda one: self._finding.setText(one.message if one else ""))
        self.findings.placeholder = "The checks found nothing wrong with the events."
        self.parts.placeholder = "No part matches."
        self.findings.row_activated.connect(self._open_finding)
        findings = column(self.findings, self._finding, grow=self.findings)
        self.tabs = Tabs(
            "Evidence",
            {
                "Histogram": self.histogram,
                "Lives": self.lives,
                "Trend": TrendPane,
                "Conditions": EffectsPane,
                "Findings": findings,
            },
        )
        self.tabs.currentChanged.connect(lambda _: self._fill_tab())

        self.panel = FitPanel(self.session, planning=True)
        self.panel.point_clicked.connect(self._show_life)
        self.panel.exclude_requested.connect(lambda row: self._use_lives([self._fitted_rows[row]], False))
        self.panel.model_chosen.connect(self._choose_model)
        self.lives.table.row_chosen.connect(self._mark_point)
        left, middle = column(self.search, self.parts, grow=self.parts), column(self.groups, self.tabs, grow=self.tabs)
        return splitter("life", [left, middle, self.panel], [64, 60, 76])

    def refresh(self) -> None:
        project = self.session.project
        saved = project.result(study.ANALYSIS)
        if saved is None or not saved.value.parts:
            self._analysis = self._view = None
            self._record_check.hide()
            self._show_nothing(analysed=saved is not None and not saved.stale)
            return
        self._analysis = saved.value
        if not saved.stale:
            self._refitted = None
        if self._view and self._view.analysis.source != saved.value.source:
            self._marks = {}
        self._names = {code: part.description or "" for code, part in project.fleet().parts.items()}
        table = parts_table(saved.value, self._name)
        self.parts.show_table(table)
        if saved.changed != (study.CHOICES.name,) or not self._refit():
            self.show_staleness(saved, self._analyse)
        if (wanted := self.destination.get("part", "")) in saved.value.parts:
            self.conclude(self._name(wanted))
            return
        part = self._view.part if self._view and self._view.part in saved.value.parts else None
        self._show_part(part or table.rows[0].part)

    def reveal(
        self,
        part: str = "",
        serial: str = "",
        position: str = "",
        current: float | None = None,
        revised: float | None = None,
        **_: Any,
    ) -> None:
        """`current` and `revised` are a review row's intervals, in operating hours."""
        if self._analysis is None or part not in self._analysis.parts:
            return
        self.search.clear()
        group = self._analysis.group_of(serial, position, part)
        self._open_part(part)
        self._marks = {group.id: interval_marks(current, revised)} if group else {}
        self.panel.start_afresh()
        self._select(group.label if group else None, None)

    def _show_nothing(self, analysed: bool) -> None:
        project = self.session.project
        if analysed or not (project.count("events") or project.count("bom")):
            advice = "Import a table of events: the date, serial and part of each replacement are enough for a fit."
            importing = ("Import files…", lambda: self.session.trigger("import"))
            self.show_empty("There are no failure records yet.", advice, importing)
        else:
            advice = "The analysis turns the events into lives, finds the groups that age alike, and fits each."
            self.show_empty("The records have not been analysed yet.", advice, ("Analyse", self._analyse))

    def _analyse(self) -> None:
        self.session.compute("Analysing", study.update_analysis)

    def _refit(self) -> bool:
        """Catch up with a choice, or its undoing, unasked. Only once, so that Cancel is not overruled."""
        inputs = self.session.project.snapshot(*study.ANALYSIS_INPUTS)
        if inputs != self._refitted and not self.session.project.read_only:
            self._refitted = inputs
            self.session.compute("Refitting", study.update_analysis)
        return self.session.jobs.busy

    def _name(self, part: str) -> str:
        return f"{part} {self._names.get(part, '')}".strip()

    def _show_part(self, part: str) -> None:
        self._open_part(part)
        self._select(self._label, self._ticks)

    def _open_part(self, part: str) -> None:
        assert self._analysis
        if self._view is None or self._view.part != part:
            self._label = self._ticks = None
            self._marks = {}
            self.panel.start_afresh()
        project = self.session.project
        view = self._view = PartView(project, self._analysis, part, study.choices_for(project, part))
        if (current := self.parts.current()) is None or current.part != part:
            self.parts.blockSignals(True)
            self.parts.choose(lambda one: one.part == part)
            self.parts.blockSignals(False)
        self._record_check.setVisible(bool(view.flaws))
        general = [one for one in self._analysis.findings if one.table != "events"]
        notices = [
            *sentences.part_notices(view),
            *(one.message for one in (*view.result.findings, *general)),
        ]
        self.conclude(sentences.headline(self._name(part), view.result), list(filter(None, notices)))

    def _select(self, group_label: str | None, ticks: tuple[GroupRule, ...] | None) -> None:
        view = self._view
        assert view
        if ticks is not None:
            # Ticks that describe a group are that group.
            same = [
                one for one in view.result.groups if set(one.rules) == set(ticks) and one.label != group_labels.OTHERS
            ]
            group_label, ticks = (same[0].label, None) if same else (None, ticks)
        self._label, self._ticks = group_label, ticks
        group = self._group()
        self._selection = view.group(group) if group else view.where(ticks or ())
        self.groups.setVisible(bool(view.result.groups))
        self.groups.show_groups(view, group, sentences.selection_note(self._selection, view.result.imputed))
        self._fill_tab()
        self._show_fit(view, self._selection)

    def _group(self) -> HomogeneousGroup | None:
        if self._view is None or self._ticks is not None:
            return None
        groups = self._view.result.groups
        return next((group for group in groups if group.label == self._label), groups[0] if groups else None)

    def _show_fit(self, view: PartView, selection: Selection) -> None:
        rows = self._fitted_rows = selection.rows[~view.lives.excluded[selection.rows]].tolist()
        if not rows:
            self.panel.clear("There are no lives to fit." if view.result.groups else sentences.NO_LIVES)
            return
        self.panel.show_lives(
            FitSample(
                view.lives[np.array(rows)].data(),
                title=selection.title.replace(": ", " "),
                model=view.choices.model,
                planned=selection.planned,
                can_plan=self._ticks is None,
                describe=lambda row: life_record(view, rows[row]),
                fits=selection.fits,
                planning=selection.planning,
                marks=self._marks.get(selection.group.id, ()) if selection.group else (),
                backdrop=view.overall if len(rows) < len(view.included) else None,
            )
        )

    def _fill_tab(self) -> None:
        """Only the tab on show is drawn, which keeps choosing a part quick."""
        view, selection, tab = self._view, self._selection, self.tabs.current
        if view is None or selection is None:
            return
        if tab is self.histogram:
            group = self._group()
            can_make = bool(self._ticks) and len(selection.rows) > 0
            self.histogram.show_part(view, group.rules if group else self._ticks or (), can_make)
        elif tab is self.lives:
            self.lives.show_lives(view, selection)
        elif isinstance(tab, TrendPane):
            tab.show_trend(view, selection)
        elif isinstance(tab, EffectsPane):
            tab.show_effects(view)
        else:
            self.findings.show_rows(dict.fromkeys((*view.result.findings, *view.analysis.findings)))
            self._finding.setText(_OPEN_FINDING if self.findings.rows else "")

    def _follow_ticks(self) -> None:
        self._select(None, self.histogram.rules)

    def _show_life(self, row: int) -> None:
        self.tabs.go_to(self.lives)
        self.lives.choose(self._fitted_rows[row])

    def _mark_point(self, life: int | None) -> None:
        self.panel.mark(self._fitted_rows.index(life) if life in self._fitted_rows else None)

    def _open_finding(self, finding: Finding) -> None:
        if finding.row_ids:
            self.session.show("data", table=finding.table, row_ids=finding.row_ids)

    def _open_record_check(self) -> None:
        if self._view and self._view.flaws:
            self.session.show("data", record_check=self._view.flaws[0].code)

    def _make_group(self) -> None:
        if self._view and self._ticks:
            earlier = tuple(rules for rules in self._view.choices.groups or () if rules != self._ticks)
            self._choose_groups((self._ticks, *earlier))

    def _choose_groups(self, groups: Groups | None) -> None:
        if view := self._view:
            self.session.edit(lambda project: study.choose_groups(project, view.part, groups))

    def _choose_model(self, model: str) -> None:
        if view := self._view:
            self.session.edit(lambda project: study.choose_model(project, view.part, model or None))

    def _use_lives(self, rows: list[int], use: bool) -> None:
        if (view := self._view) and use:
            self.session.edit(lambda project: study.include_lives(project, view.part, view.exclusions_on(rows)))
        elif view:
            self.session.edit(lambda project: study.exclude_lives(project, view.part, view.exclusions(rows)))
