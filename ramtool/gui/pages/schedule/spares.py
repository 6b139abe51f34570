"""The demand for each part by month, and its stock."""

from datetime import date

from PySide6.QtWidgets import QWidget

from ramtool.core.formatting import money, number
from ramtool.gui import theme
from ramtool.gui.pages.panes import Fallback, Missing
from ramtool.gui.session import Session
from ramtool.gui.widgets.banners import Banner
from ramtool.gui.widgets.controls import ElidedLabel, button, label, search_box
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.services.schedule.draft import ScheduleDraft
from ramtool.services.spares import PartSpares, Spares, SparesSettings, current_spares, saved_spares, spares_sentence


def _pieces(amount: float) -> str:
    return f"{amount:,.1f}" if amount >= 0.05 else "–"


_FIELDS: list[Field[PartSpares]] = [
    Field("Part", lambda part: part.part),
    Field("Description", lambda part: part.description, stretch=True),
    Field("Lead time\n(days)", lambda part: part.lead_time_days),
    Field("Stock\n(pieces)", lambda part: part.stock, help="Lasts through the worst lead time, planned work included."),
    Field(
        "Stock for\nfailures",
        lambda part: part.stock_for_failures,
        help="If planned pieces are ordered for their dates.",
    ),
    Field("Planned\n(pieces)", lambda part: sum(part.planned)),
    Field("Failures\n(pieces)", lambda part: sum(part.failures), _pieces),
    Field("Cost", lambda part: part.cost, money),
]


def _month_field(index: int, month: date) -> Field[PartSpares]:
    return Field(f"{month:%b}\n{month:%Y}", lambda part: part.pieces_in(index), _pieces)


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
        self.table = ResultTable("Spares", _FIELDS, key=lambda part: part.part)
        self.table.row_chosen.connect(lambda _: self._draw())
        self.table.row_activated.connect(lambda part: session.show("life", part=part.part))
        self.plot = Plot("Demand by month", y="Pieces")
        self.plot.readout = self._readout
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
        self._plan_is_current = set(saved.changed) <= {SparesSettings.TOPIC}
        self.stale.say_changed(saved.changed, self.forecast)
        self.form.set_value(self._session.project.settings(SparesSettings))
        self.sentence.setText(spares_sentence(spares))
        self.notices.setText("\n".join(spares.notices))
        self.notices.setVisible(bool(spares.notices))
        self.table.show_rows(spares.parts, [*_FIELDS, *(_month_field(*month) for month in enumerate(spares.months))])
        self.table.keep_a_row()

    def _save_settings(self) -> None:
        # A new service level must not start a whole new schedule unasked.
        if self._session.edit(lambda project: project.save_settings(self.form.value())) and self._plan_is_current:
            self.forecast()

    def _draw(self) -> None:
        part = self.table.current()
        self.plot.reset(title=f"{part.part} {part.description}" if part else "")
        if part and self.shown:
            months = self.shown.months
            every = -(-len(months) // 14)
            self.plot.set_categories(
                "bottom", [f"{month:%b %Y}" * (at % every == 0) for at, month in enumerate(months)]
            )
            self.plot.bars(range(len(months)), part.planned, theme.BLUE, "Planned")
            self.plot.bars(range(len(months)), part.failures, theme.ORANGE, "Expected failures", base=part.planned)

    def _readout(self, x: float, _: float) -> str:
        part, at = self.table.current(), round(x)
        if part is None or self.shown is None or not 0 <= at < len(self.shown.months):
            return ""
        return (
            f"{self.shown.months[at]:%B %Y}: {number(part.planned[at])} planned, {number(part.failures[at])} failures"
        )
