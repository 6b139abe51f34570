"""Crew load against capacity, the cost split, and where one more hour is worth most."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from ramtool.core.formatting import pluralise
from ramtool.gui.widgets.controls import choice, label, set_choices
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.gui.widgets.tiles import Tile, Tiles
from ramtool.presentation.schedule.crew_load import (
    CrewLoad,
    best_hour_sentence,
    crew_loads,
    hour_worth_chart,
    load_chart,
    load_table,
)
from ramtool.presentation.schedule.summary import COST_COLUMNS, cost_table, schedule_figures
from ramtool.services.schedule.draft import ScheduleDraft


class CrewsPane(QWidget):
    draft: ScheduleDraft

    def __init__(self) -> None:
        super().__init__()
        self._loads: list[CrewLoad] = []
        self.tiles = Tiles()
        self.crew = choice("Crew", changed=self._draw)
        self.sentence = label(wrap=True)
        self.load, self.worth = Plot("Crew load"), Plot("Worth of one more hour")
        self.worth.setXLink(self.load)
        for plot in (self.load, self.worth):
            plot.getAxis("left").setWidth(56)
        self.costs = ResultTable("Cost split", COST_COLUMNS)
        self.costs.fit_rows(5)
        self.loads = ResultTable[CrewLoad]("Crew load", [], key=lambda each: (each.crew, each.bucket))
        plots = splitter("schedule load", (self.load, self.worth), (1, 1), vertical=True)
        left = column(row(self.crew, self.sentence, grow=self.sentence), plots, grow=plots)
        panes = splitter("schedule crews", (left, column(self.costs, self.loads, grow=self.loads)), (3, 2))
        fill(self, self.tiles, panes, grow=panes)

    def show_draft(self, draft: ScheduleDraft) -> None:
        self.draft, self._loads = draft, crew_loads(draft)
        self.tiles.show_tiles([Tile(*figure) for figure in schedule_figures(draft).items])
        self.costs.show_table(cost_table(draft.assessment.costs))
        self.sentence.setText(best_hour_sentence(draft.schedule))
        crews = {crew.id: crew.id for crew in draft.schedule.problem.crews}
        set_choices(
            self.crew,
            {**crews, None: f"All {pluralise(len(crews), 'crew')}"} if len(crews) > 1 else crews,
            self._first_crew(),
        )
        self._draw()

    def _first_crew(self) -> str | None:
        """The crew already chosen, else the one whose hours are worth most."""
        values = self.draft.schedule.plan.hour_values
        return self.crew.currentData() if self.crew.count() or not values else values[0].crew

    def _draw(self) -> None:
        shown = [each for each in self._loads if self.crew.currentData() in (None, each.crew)]
        by_worth = sorted(shown, key=lambda each: -each.hour_value)
        self.loads.show_table(load_table(by_worth, self.draft.schedule.buckets.noun))
        self.load.show_chart(replace(load_chart(self.draft, shown), x_title=""))
        self.worth.show_chart(hour_worth_chart(self.draft, shown))
