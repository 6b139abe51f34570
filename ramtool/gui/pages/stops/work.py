"""The stops with their dates, and the work in the chosen ones."""

from PySide6.QtWidgets import QCheckBox, QWidget

from ramtool.core.formatting import money
from ramtool.gui.widgets.controls import label, search_box
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.presentation.stops.tables import DatedStop, Work, dated_stops
from ramtool.services.stops.results import StopPlanResult

_STOP_FIELDS: list[Field[DatedStop]] = [
    Field("Stop", lambda stop: stop.number),
    Field("Start", lambda stop: stop.start),
    Field("Length\n(h)", lambda stop: stop.length, help="Operating hours."),
    Field("Idle\n(h)", lambda stop: stop.idle, help="Time inside the stop during which nothing is executed."),
    Field("Tasks", lambda stop: len(stop.work)),
    Field("People", lambda stop: stop.peak_workers, help="The most at work at once."),
    Field("Risk", lambda stop: stop.risk, money),
]
_WORK_FIELDS: list[Field[Work]] = [
    Field("Stop", lambda work: work.stop),
    Field("Task", lambda work: work.task),
    Field("Description", lambda work: work.description, stretch=True),
    Field("Start", lambda work: work.start),
    Field("Duration\n(h)", lambda work: work.duration),
    Field("Workers", lambda work: work.workers),
    Field("Due", lambda work: work.due.date(), tip=lambda work: work.timing.capitalize()),
    Field("Shift\n(h)", lambda work: work.shift, help="Operating hours after the due date; negative when advanced."),
]


class StopWorkPane(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._grouping: StopPlanResult | None = None
        self.stops = ResultTable("Stops", _STOP_FIELDS, key=lambda stop: stop.number)
        self.work = ResultTable("Work in the stops", _WORK_FIELDS, key=lambda work: (work.stop, work.task))
        self.stops.row_chosen.connect(lambda _: self._show_work())
        self.every_stop = QCheckBox("Every stop")
        self.every_stop.toggled.connect(self._show_work)
        self._title = label(role="heading")
        tools = row(self._title, None, self.every_stop, search_box("Find a task", self.work.set_filter))
        fill(self, splitter("stop work", (self.stops, column(tools, self.work, grow=self.work)), (41, 59)))

    def show_grouping(self, grouping: StopPlanResult) -> None:
        if self._grouping and grouping.plan is self._grouping.plan:
            return
        self._grouping = grouping
        self.stops.show_rows(dated_stops(grouping))
        self.stops.keep_a_row()

    def _show_work(self) -> None:
        stop = self.stops.current()
        if stop is None or self.every_stop.isChecked():
            self._title.setText("The work in every stop")
            self.work.show_rows((work for each in self.stops.rows for work in each.work), _WORK_FIELDS)
        else:
            self._title.setText(f"The work in stop {stop.number}")
            self.work.show_rows(stop.work, _WORK_FIELDS[1:])
