"""The tab that holds the life models' prediction against the corrective events that followed."""

from datetime import date

from PySide6.QtWidgets import QWidget

from ramtool.core.options import Option
from ramtool.gui.pages.panes import Fallback, Missing
from ramtool.gui.session import Session
from ramtool.gui.widgets.banners import Banner, Notices
from ramtool.gui.widgets.controls import ElidedLabel, button, label, search_box
from ramtool.gui.widgets.date_box import DateBox
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.history.backtest.results import Backtest, PartForecast
from ramtool.presentation import backtest as shown
from ramtool.services.backtest import BACKTEST, CHOSEN, USUAL, backtest
from ramtool.services.review.results import Review

_FROM = Option("Predict from")


class BacktestTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._key = session, USUAL
        self._shown: Backtest | None = None
        self.start = DateBox(_FROM)
        self.start.setAccessibleName(_FROM.label)
        self.start.returnPressed.connect(self._test_from_date)
        test = button("Test from this date", self._test_from_date, tip=shown.METHOD)
        self.usual = button("Back to the usual date", lambda: self._show(USUAL), "link")
        self.consequence = ElidedLabel(role="muted")
        self.sentences, self.notices, self.stale = label(wrap=True), Notices(), Banner("warning", "Update")

        self.table = ResultTable[PartForecast]("Back-test by part", [], key=lambda forecast: forecast.part)
        self.table.selectionModel().selectionChanged.connect(self._draw_months)
        self.table.model().modelReset.connect(self._draw_months)
        self.table.row_activated.connect(lambda forecast: session.show("life", part=forecast.part))
        self.months, self.parts = Plot("Back-test by month"), Plot("Back-test by part")
        self.parts.clicked.connect(self._choose_nearest)
        self.search = search_box("Find a part", self.table.set_filter)
        self.search.setFixedWidth(190)
        self.all_parts = button("Draw all parts", self.table.clearSelection, "link")
        hint = ElidedLabel("Select a part to draw its months.", "muted")
        listed = column(row(self.search, hint, self.all_parts, grow=hint), self.table, grow=self.table)
        plots = splitter("review/backtest plots", (self.months, self.parts), (1, 1), vertical=True)
        panes = splitter("review/backtest", (listed, plots), (58, 42))
        self.content = Fallback(session, column(self.stale, self.sentences, self.notices, panes, grow=panes))
        dates = row(label(_FROM.label), self.start, test, self.usual, self.consequence, grow=self.consequence)
        fill(self, dates, self.content, grow=self.content)
        session.project_replaced.connect(self._forget_date)

    def show_review(self, _: Review) -> None:
        self._show(self._key)

    def _forget_date(self) -> None:
        self._key, self._shown = USUAL, None

    def _show(self, key: str) -> None:
        project = self._session.project
        saved, self._key = project.result(BACKTEST, key), key
        self.usual.setVisible(key != USUAL)
        self.consequence.setText(shown.consequence_sentence(key == USUAL))
        if saved is None or saved.value.skipped:
            self._shown = None
            if saved and not saved.stale:
                self.content.say(Missing(shown.skipped_sentence(saved.value), {}))
            else:
                advice = f"The life models have not been back-tested yet. {shown.METHOD}"
                self.content.say(Missing(advice, {"Run the back-test": lambda: self._test(None)}))
            return
        found = saved.value
        self.content.say(None)
        # The page's own banner updates the review, and the usual back-test with it.
        self.stale.say_changed(saved.changed if key != USUAL else (), lambda: self._test(found.start))
        if found is not self._shown:
            self._shown = found
            self.start.set_day(found.start)
            self.sentences.setText(f"{shown.total_sentence(found)} {shown.parts_sentence(found)}")
            self.notices.say(shown.notices(found))
            self.parts.show_chart(shown.part_chart(found), titled=True)
        table = shown.part_table(found, project.fleet().parts)
        self.table.show_rows(table.rows, table.printed_columns)
        self._draw_months()

    def _test_from_date(self) -> None:
        start, refusal = self.start.day(), self.start.take_refusal()
        if refusal or start is None:
            self._session.error_shown.emit(refusal or "Give the date from which to predict, such as 2025-07-01.")
            return
        self._session.error_shown.emit("")
        usual = self._session.project.current_result(BACKTEST, USUAL)
        if usual and usual.start == start:
            self._show(USUAL)
        else:
            self._test(start)

    def _test(self, start: date | None) -> None:
        key = USUAL if start is None else CHOSEN
        self._session.compute("Back-test", backtest, start, on_done=lambda _: self._show(key))

    def _draw_months(self) -> None:
        if self._shown:
            part = next((row.part for row in self.table.selected() if self._shown.part(row.part)), None)
            self.all_parts.setVisible(part is not None)
            self.months.show_chart(shown.month_chart(self._shown, part), titled=True)

    def _choose_nearest(self, predicted: float, actual: float) -> None:
        if self._shown and (nearest := shown.nearest_part(self._shown, predicted, actual)):
            self.search.clear()
            self.table.choose(lambda forecast: forecast.part == nearest.part)
