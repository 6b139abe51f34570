"""Each crew's load against its heads."""

from PySide6.QtWidgets import QAbstractItemView, QWidget

from ramtool.gui.session import Session
from ramtool.gui.widgets.layout import Tabs, column, fill, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.plan.crew_load import (
    CrewTotal,
    crew_table,
    heads_chart,
    load_chart,
    round_table,
    shift_load_table,
)
from ramtool.services.plan.view import PlanRound, PlanView, ShiftLoad

_MOST_CREWS_SHOWN = 5


class CrewLoadPane(QWidget):
    view: PlanView

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.crews: ResultTable[CrewTotal] = ResultTable("Crews", (), key=lambda total: total.crew)
        self.crews.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.crews.row_chosen.connect(self._show_crew)
        self.weeks, self.heads = Plot("Load of the crew by week"), Plot("People of the crew by shift")
        for plot in (self.weeks, self.heads):
            plot.getAxis("left").setWidth(58)
        self.shifts: ResultTable[ShiftLoad] = ResultTable("Crew load by shift", (), key=lambda load: load.shift)
        self.shifts.placeholder = "This crew has no job."
        self.shifts.row_activated.connect(lambda load: session.show("plan", shift=load.shift))
        self.rounds: ResultTable[PlanRound] = ResultTable("Rounds", ())
        self.rounds.placeholder = "This crew has no rounds."
        lists = Tabs("Work of the crew", {"Shifts with jobs": self.shifts, "Rounds": self.rounds})
        lower = splitter("plan crews", (column(self.heads, self.weeks), lists), (58, 42))
        fill(self, self.crews, lower, grow=lower)

    def show_plan(self, view: PlanView) -> None:
        self.view = view
        self.crews.show_table(crew_table(view))
        self.crews.fit_rows(max(1, min(len(view.crews), _MOST_CREWS_SHOWN)))
        self.crews.keep_a_row()

    def _show_crew(self, total: CrewTotal | None) -> None:
        if total:
            self.heads.show_chart(heads_chart(self.view, total.crew), titled=True)
            self.weeks.show_chart(load_chart(self.view, total.crew), titled=True)
            self.shifts.show_table(
                shift_load_table(total.loads).pick("shift", "heads", "peak", "jobs", "rounds", "load")
            )
            self.rounds.show_table(round_table([each for each in self.view.rounds if each.crew == total.crew]))
