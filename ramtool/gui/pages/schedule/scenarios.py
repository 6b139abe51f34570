"""Named scenarios, side by side."""

from PySide6.QtWidgets import QWidget

from ramtool.core.formatting import money
from ramtool.gui import dialogs, theme
from ramtool.gui.pages.panes import Fallback, Missing
from ramtool.gui.session import Session
from ramtool.gui.widgets.axes import category_at
from ramtool.gui.widgets.controls import button, choice, label, set_choices
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.presentation.schedule.tables import cost_rows
from ramtool.services.schedule.draft import ScheduleDraft
from ramtool.services.schedule.result import cost_items
from ramtool.services.schedule.scenarios import (
    Scenario,
    delete_scenario,
    restore_scenario,
    save_scenario,
    scenarios,
    side_by_side,
)

Figure = tuple[str, list[str]]

_SAVE = "Save this plan as a scenario…"
_ADVICE = (
    "Save a plan under a name. Then change the calendar, the settings or the intervals, schedule again and save "
    "that too: the scenarios appear here side by side."
)


def _column(index: int, name: str) -> Field[Figure]:
    return Field(name, lambda figure: figure[1][index])


class ScenariosPane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.shown: list[Scenario] = []
        self.chosen = choice("Scenario")
        restore = button("Restore", self._restore, tip="Bring back its intervals, calendar, settings and plan")
        tools = row(self.chosen, restore, button("Delete", self._delete))
        self.advice = label(_ADVICE, "muted", wrap=True)
        self.table: ResultTable[Figure] = ResultTable("Scenarios", [])
        self.plot = Plot("Cost of each scenario", x="Cost of all tasks")
        self.plot.getViewBox().invertY()
        self.plot.readout = self._readout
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
        fields = [Field[Figure]("", lambda figure: figure[0]), *(_column(*named) for named in enumerate(names))]
        self.table.show_rows(side_by_side(self.shown), fields)
        self.plot.reset()
        self.plot.set_categories("left", [name if len(name) < 18 else f"{name[:16]}…" for name in names])
        for at, scenario in enumerate(self.shown):
            base = 0.0
            for index, (item, cost) in enumerate(cost_items(scenario.schedule.line_costs).items()):
                self.plot.bars([at], [cost], theme.series(index), item, base=base, width=0.6, horizontal=True)
                base += cost
        self.plot.set_limits(y=(-0.6, max(len(names), 4) - 0.4))

    def _readout(self, _: float, y: float) -> str:
        if (scenario := category_at(self.shown, y)) is None:
            return ""
        parts = [f"{part.item}: {money(part.cost)}" for part in cost_rows(scenario.schedule.line_costs)]
        return "\n".join([scenario.name, *parts])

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
