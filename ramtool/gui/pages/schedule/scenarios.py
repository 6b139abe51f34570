"""Named scenarios, side by side."""

from PySide6.QtWidgets import QWidget

from ramtool.gui import dialogs
from ramtool.gui.pages.panes import Fallback, Missing
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, choice, label, set_choices
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.schedule.scenarios import ScenarioFigure, scenario_chart, scenario_table
from ramtool.services.schedule.draft import ScheduleDraft
from ramtool.services.schedule.scenarios import (
    Scenario,
    delete_scenario,
    restore_scenario,
    save_scenario,
    scenarios,
)

_SAVE = "Save this plan as a scenario…"
_ADVICE = (
    "Save a plan under a name. Then change the calendar, the settings or the intervals, schedule again and save "
    "that too: the scenarios appear here side by side."
)


class ScenariosPane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.shown: list[Scenario] = []
        self.chosen = choice("Scenario")
        restore = button("Restore", self._restore, tip="Bring back its intervals, horizon, calendar, settings and plan")
        tools = row(self.chosen, restore, button("Delete", self._delete))
        self.advice = label(_ADVICE, "muted", wrap=True)
        self.table: ResultTable[ScenarioFigure] = ResultTable("Scenarios", [])
        self.plot = Plot("Cost of each scenario")
        panes = splitter("schedule scenarios", (self.table, self.plot), (2, 1))
        body = column(row(button(_SAVE, self._save), None, tools), self.advice, panes, grow=panes)
        self._results = Fallback(session, body)
        fill(self, self._results)

    def show_draft(self, draft: ScheduleDraft) -> None:
        self.shown = scenarios(self._session.project, draft.schedule.line)
        names = [scenario.name for scenario in self.shown]
        set_choices(self.chosen, {name: name for name in names})
        self._results.say(None if names else Missing(_ADVICE, {_SAVE: self._save}))
        self.advice.setVisible(len(names) < 2)
        self.table.show_table(scenario_table(self.shown))
        self.plot.show_chart(scenario_chart(self.shown))

    def _save(self) -> None:
        taken = {scenario.name for scenario in self.shown}
        free = next(f"Scenario {n}" for n in range(1, len(taken) + 2) if f"Scenario {n}" not in taken)
        name = dialogs.ask_text(self, "Save scenario", "Name", free)
        if name is None:
            return
        if name not in taken or dialogs.confirm(self, "Save scenario", f"Replace the scenario {name}?", "Replace"):
            self._session.edit(lambda project: save_scenario(project, self._session.line, name))

    def _restore(self) -> None:
        self._session.edit(lambda project: restore_scenario(project, self._session.line, self.chosen.currentData()))

    def _delete(self) -> None:
        self._session.edit(lambda project: delete_scenario(project, self._session.line, self.chosen.currentData()))
