"""The demand for each part by month, and its stock."""

from PySide6.QtWidgets import QWidget

from ramtool.gui.pages.panes import Fallback, Missing
from ramtool.gui.session import Session
from ramtool.gui.widgets.banners import Banner
from ramtool.gui.widgets.controls import ElidedLabel, button, label, search_box
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.schedule.spares import PART_COLUMNS, demand_chart, spares_sentence, spares_table
from ramtool.services.schedule.draft import ScheduleDraft
from ramtool.services.schedule.result import SCHEDULE
from ramtool.services.spares import Spares, SparesSettings, current_spares, saved_spares


class SparesPane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.shown: Spares | None = None
        self._plan_is_current = False
        self.stale = Banner("warning", "Update")
        self.sentence = label(wrap=True)
        self.notices = ElidedLabel(role="muted")
        self.form = SettingsForm(SparesSettings(), inline=True)
        self.form.changed.connect(self._save_settings)
        self.table = ResultTable("Spares", PART_COLUMNS, key=lambda part: part.part)
        self.table.row_chosen.connect(lambda _: self._draw())
        self.table.row_activated.connect(lambda part: session.show("life", part=part.part))
        self.plot = Plot("Demand by month")
        tools = row(
            search_box("Find parts", self.table.set_filter), None, self.form, button("Export…", self.table.export)
        )
        panes = splitter("schedule spares", (self.table, self.plot), (3, 2), vertical=True)
        self._results = Fallback(session, column(self.stale, self.sentence, tools, panes, self.notices, grow=panes))
        fill(self, self._results)

    def forecast(self) -> None:
        self._session.compute(
            f"Forecasting the spares of line {self._session.line}", current_spares, self._session.line
        )

    def show_draft(self, draft: ScheduleDraft) -> None:
        saved = saved_spares(self._session.project, draft.schedule.line)
        advice = "The spares of this plan have not been worked out."
        self._results.say(None if saved else Missing(advice, {"Forecast the spares": self.forecast}))
        self.shown = saved.value if saved else None
        if saved is None:
            return
        spares = saved.value
        self._plan_is_current = self._session.project.current_result(SCHEDULE, spares.line) is not None
        self.stale.say_changed(saved.changed, self.forecast)
        self.form.set_value(self._session.project.settings(SparesSettings))
        self.sentence.setText(spares_sentence(spares))
        self.notices.setText("\n".join(spares.notices))
        self.notices.setVisible(bool(spares.notices))
        self.table.show_table(spares_table(spares))
        self.table.keep_a_row()

    def _save_settings(self) -> None:
        # A new service level must not start a whole new schedule unasked.
        if self._session.edit(lambda project: project.save_settings(self.form.value())) and self._plan_is_current:
            self.forecast()

    def _draw(self) -> None:
        if self.shown and (part := self.table.current()):
            self.plot.show_chart(demand_chart(self.shown, part), titled=True)
        else:
            self.plot.reset(title="")
