"""The stops with their dates, and the work in the chosen ones."""

from PySide6.QtWidgets import QCheckBox, QWidget

from ramtool.gui.widgets.controls import label, search_box
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.stops.work import WORK_COLUMNS, dated_stops, stop_table
from ramtool.presentation.tables import pick_columns
from ramtool.services.stops.results import StopPlanResult

_STOP_FIELDS = stop_table(()).pick("stop", "start", "length", "idle", "tasks", "workers", "risk").columns
_WORK_FIELDS = pick_columns(
    WORK_COLUMNS, "stop", "task", "description", "start", "duration", "workers", "due", "moved_by", "timing"
)


class StopWorkPane(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._result: StopPlanResult | None = None
        self.stops = ResultTable("Study of stops", _STOP_FIELDS, key=lambda stop: stop.number)
        self.work = ResultTable("Study of the work in stops", _WORK_FIELDS, key=lambda work: (work.stop, work.task))
        self.stops.row_chosen.connect(lambda _: self._show_work())
        self.every_stop = QCheckBox("Every stop")
        self.every_stop.toggled.connect(self._show_work)
        self._title = label(role="heading")
        tools = row(self._title, None, self.every_stop, search_box("Find a task", self.work.set_filter))
        fill(self, splitter("stop work", (self.stops, column(tools, self.work, grow=self.work)), (41, 59)))

    def show_result(self, result: StopPlanResult) -> None:
        if self._result and result.plan is self._result.plan:
            return
        self._result = result
        self.stops.show_rows(dated_stops(result))
        self.stops.keep_a_row()

    def _show_work(self) -> None:
        stop = self.stops.current()
        if stop is None or self.every_stop.isChecked():
            self._title.setText("The work in every stop")
            self.work.show_rows((work for each in self.stops.rows for work in each.work), _WORK_FIELDS)
        else:
            self._title.setText(f"The work in stop {stop.number}")
            self.work.show_rows(stop.work, _WORK_FIELDS[1:])
