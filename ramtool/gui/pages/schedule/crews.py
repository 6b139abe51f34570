"""Crew load against capacity, the cost split, and where one more hour is worth most."""

import numpy as np
from PySide6.QtWidgets import QWidget

from ramtool.core.formatting import hours, money, number, percent, pluralise
from ramtool.gui import theme
from ramtool.gui.pages.schedule.chart import crew_colours
from ramtool.gui.widgets.controls import choice, label, set_choices
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.gui.widgets.tiles import Tile, Tiles
from ramtool.presentation.schedule.tables import (
    CostRow,
    CrewLoad,
    best_hour,
    cost_rows,
    crew_loads,
    punctuality,
    work_list,
)
from ramtool.services.schedule.draft import ScheduleDraft

_COSTS: list[Field[CostRow]] = [
    Field("Cost split", lambda cost: cost.item, stretch=True),
    Field("Cost", lambda cost: cost.cost, money),
    Field("Share", lambda cost: cost.share, percent),
]


def _load_fields(noun: str) -> list[Field[CrewLoad]]:
    return [
        Field("Crew", lambda slot: slot.crew, stretch=True),
        Field(noun.capitalize(), lambda slot: slot.bucket),
        Field("From", lambda slot: slot.begins),
        Field(
            "Load\n(h)",
            lambda slot: slot.load,
            "{:,.2f}".format,
            colour=lambda slot: theme.colours().bad if slot.overloaded else None,
        ),
        Field("Capacity\n(h)", lambda slot: slot.capacity, "{:,.2f}".format),
        Field(
            "One more\nhour saves",
            lambda slot: slot.hour_value,
            money,
            help="The dual price of the linear relaxation: a guide for the first few hours, since tasks come whole.",
        ),
    ]


class CrewsPane(QWidget):
    draft: ScheduleDraft

    def __init__(self) -> None:
        super().__init__()
        self._slots: list[CrewLoad] = []
        self.tiles = Tiles()
        self.crew = choice("Crew", changed=self._draw)
        self.sentence = label(wrap=True)
        self.load = Plot("Crew load", y="Load (h)")
        self.worth = Plot("Value of one more hour", y="One more hour saves")
        self.load.readout = self.worth.readout = self._readout
        self.worth.setXLink(self.load)
        for plot in (self.load, self.worth):
            plot.getAxis("left").setWidth(56)
        self.costs = ResultTable("Cost split", _COSTS)
        self.costs.fit_rows(5)
        self.loads = ResultTable[CrewLoad]("Crew load", [], key=lambda slot: (slot.crew, slot.bucket))
        plots = splitter("schedule load", (self.load, self.worth), (3, 2), vertical=True)
        left = column(row(self.crew, self.sentence, grow=self.sentence), plots, grow=plots)
        panes = splitter("schedule crews", (left, column(self.costs, self.loads, grow=self.loads)), (3, 2))
        fill(self, self.tiles, panes, grow=panes)

    def show_draft(self, draft: ScheduleDraft) -> None:
        self.draft, self._slots = draft, crew_loads(draft)
        plan, costs = draft.schedule.plan, draft.assessment.costs
        used, capacity = sum(slot.load for slot in self._slots), sum(slot.capacity for slot in self._slots)
        early, on_time, late = punctuality(work_list(draft))
        whole_line = f"{money(draft.schedule.line_costs.total)} with run-to-failure tasks"
        self.tiles.show_tiles(
            [
                Tile("Cost", money(costs.total), "with your moves" if draft.edited else whole_line),
                Tile("Proven lower bound", money(plan.bound), f"the solved plan is {percent(plan.gap, 2)} above it"),
                Tile(
                    "Crew hours used",
                    percent(used / capacity if capacity else None, 0),
                    f"{number(used)} of {hours(capacity)}",
                ),
                Tile(
                    "Executions", number(len(draft.executions)), f"{early:,} early, {on_time:,} on time, {late:,} late"
                ),
            ]
        )
        self.costs.show_rows(cost_rows(costs))
        self.sentence.setText(best_hour(draft.schedule))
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

    def _shown(self) -> list[CrewLoad]:
        return [slot for slot in self._slots if self.crew.currentData() in (None, slot.crew)]

    def _draw(self) -> None:
        buckets, shown = self.draft.schedule.buckets, self._shown()
        self.loads.show_rows(sorted(shown, key=lambda slot: -slot.hour_value), _load_fields(buckets.noun))
        self.load.reset()
        self.worth.reset(x=buckets.noun.capitalize())
        at = np.arange(1, buckets.count + 1)
        stacked, capacity = np.zeros(buckets.count), np.zeros(buckets.count)
        colours = {
            crew: colour for crew, colour in crew_colours(self.draft).items() if self.crew.currentData() in (None, crew)
        }
        for index, (crew, colour) in enumerate(colours.items()):
            own = [slot for slot in shown if slot.crew == crew]
            load, available, worth = np.array([(slot.load, slot.capacity, slot.hour_value) for slot in own]).T
            self.load.bars(at, load, colour, crew, base=stacked.copy())
            if (over := np.array([slot.overloaded for slot in own])).any():
                self.load.bars(
                    at[over], (load - available)[over], theme.RED, "Overload", base=(stacked + available)[over]
                )
            width = 0.8 / len(colours)
            self.worth.bars(at - 0.4 + (index + 0.5) * width, worth, colour, width=width)
            stacked += load
            capacity += available
        edges = np.arange(buckets.count + 1) + 0.5
        self.load.line(edges, np.append(capacity, capacity[-1]), theme.colours().ink, "Capacity", width=1, steps=True)
        self.load.set_limits((0.5, edges[-1]), (0, 1.08 * max(stacked.max(), capacity.max()) or 1))
        self.worth.set_limits((0.5, edges[-1]), (0, 1.1 * max((slot.hour_value for slot in shown), default=0) or 1))

    def _readout(self, x: float, _: float) -> str:
        lines = [
            f"{slot.crew}: {number(slot.load, 4)} of {number(slot.capacity, 4)} h; "
            f"one more saves {money(slot.hour_value)}"
            for slot in self._shown()
            if slot.bucket == round(x)
        ]
        return "\n".join([self.draft.schedule.buckets.name(round(x)), *lines]) if lines else ""
