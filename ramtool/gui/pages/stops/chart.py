"""The Gantt chart: each task's windows and executions, the stops, and the as-is plan beside them."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from ramtool.core.formatting import hours, moment, pluralise
from ramtool.gui import theme
from ramtool.gui.widgets.axes import timestamp
from ramtool.gui.widgets.controls import choice, search_box, set_choices
from ramtool.gui.widgets.gantt import Bar, Gantt
from ramtool.gui.widgets.layout import fill, row
from ramtool.presentation.stops.tables import TIMINGS
from ramtool.scheduling.stops.indicators import direction
from ramtool.scheduling.stops.plan import Stop, StopExecution, TimedExecution, visits
from ramtool.scheduling.stops.workload import as_is_stops
from ramtool.services.stops.results import StopPlanResult

_COLOURS = {-1: theme.GREEN, 0: theme.BLUE, 1: theme.RED}
_SUMMARY_ROWS = ("As-is stops", "Planned stops")
_WHOLE_HORIZON = -1


class StopChartPane(QWidget):
    """A click on a stop or an execution zooms to that stop and its tasks."""

    def __init__(self) -> None:
        super().__init__()
        self._grouping: StopPlanResult | None = None
        self._colours: theme.Colours | None = None
        self.gantt = Gantt("Stops", dates=True)
        self.gantt.bar_clicked.connect(self._clicked)
        self.search = search_box("Find a task", lambda _: self._draw())
        self.stop = choice("Stop to zoom to", changed=self._zoom)
        self.stop.setMaximumWidth(360)
        self.as_is = QCheckBox("As-is executions")
        self.as_is.setChecked(True)
        self.as_is.toggled.connect(self._draw)
        fill(self, row(self.search, self.stop, self.as_is, None, self.gantt.controls), self.gantt, grow=self.gantt)

    def show_grouping(self, grouping: StopPlanResult) -> None:
        if self._grouping and grouping.plan is self._grouping.plan and self._colours == theme.colours():
            return
        self._grouping, self._colours = grouping, theme.colours()
        problem, setting = grouping.problem, grouping.setting
        self._origin, self._seconds = timestamp(setting.start), 86_400 / setting.hours_per_day
        self._as_is_stops = as_is_stops(problem)
        self._visits = list(visits(problem, grouping.plan.stops))
        options = {_WHOLE_HORIZON: "Whole horizon"} | {
            index: f"Stop {index + 1}: {self._date(stop.start)}, {hours(stop.length)}"
            for index, stop in enumerate(grouping.plan.stops)
        }
        set_choices(self.stop, options, _WHOLE_HORIZON)
        self._zoom()

    def _x(self, at: float) -> float:
        return self._origin + at * self._seconds

    def _date(self, at: float) -> str:
        assert self._grouping
        return moment(self._grouping.setting.date_at(at))

    def _clicked(self, bar: Bar) -> None:
        if bar.item is not None:
            self.stop.setCurrentIndex(0 if self.stop.currentData() == bar.item else bar.item + 1)

    def _zoom(self) -> None:
        assert self._grouping
        self._draw()
        if (index := self.stop.currentData()) == _WHOLE_HORIZON:
            self.gantt.plot.reset_view()
        else:
            stop = self._grouping.plan.stops[index]
            margin = max(0.25 * stop.length, 0.5)
            self.gantt.show_range(self._x(stop.start - margin), self._x(stop.end + margin))
        self.gantt.scroll_to(0)

    def _draw(self) -> None:
        if self._grouping is None:
            return
        problem, stops = self._grouping.problem, self._grouping.plan.stops
        chosen, words = self.stop.currentData(), self.search.text().casefold().split()
        shown = {visit.task.id: visit.task for visit in self._visits if chosen in (_WHOLE_HORIZON, visit.stop_index)}
        # The longest tasks decide the stops, so they come first.
        tasks = sorted(shown.values(), key=lambda task: (-task.duration, task.period, task.id))
        names = {task.id: f"{task.id} {task.description}".rstrip() for task in tasks}
        names = {key: name for key, name in names.items() if all(word in name.casefold() for word in words)}
        rows = {key: place for place, key in enumerate(names, len(_SUMMARY_ROWS))}
        own = [visit for visit in self._visits if visit.task.id in rows]
        bars = [*self._stop_bars(), *(self._window(visit, rows) for visit in own)]
        if self.as_is.isChecked():
            bars += self._as_is_bars(rows)
        bars += (self._execution(visit, rows) for visit in own)
        last = max([problem.horizon, *(stop.end for stop in (*stops, *self._as_is_stops))])
        self.gantt.show_bars([*_SUMMARY_ROWS, *names.values()], bars, (self._x(-0.005 * last), self._x(1.005 * last)))
        for name, colour, opacity in (
            ("Stop", theme.ORANGE, 0.6),
            ("Window", theme.SKY, 0.35),
            *((TIMINGS[moved].capitalize(), colour, 1.0) for moved, colour in _COLOURS.items()),
            ("As-is", theme.GREY, 1.0),
        ):
            self.gantt.plot.legend.add(name, brush=theme.faded(colour, opacity))

    def _stop_bars(self) -> Iterator[Bar]:
        assert self._grouping
        for stop in self._as_is_stops:
            tip = partial(self._stop_tip, "As-is stop", stop)
            yield Bar(0, self._x(stop.start), self._x(stop.end), theme.GREY, tip, opacity=0.7)
        for index, stop in enumerate(self._grouping.plan.stops):
            tip = partial(self._stop_tip, f"Stop {index + 1}", stop)
            start, end = self._x(stop.start), self._x(stop.end)
            yield Bar(None, start, end, theme.ORANGE, tip, opacity=0.22, item=index)
            yield Bar(1, start, end, theme.ORANGE, tip, item=index)

    def _as_is_bars(self, rows: dict[str, int]) -> Iterator[Bar]:
        assert self._grouping
        duration = {task.id: task.duration for task in self._grouping.problem.tasks}
        for stop in self._as_is_stops:
            for run in stop.executions:
                if run.task in rows:
                    span = (self._x(run.start), self._x(run.start + duration[run.task]))
                    yield Bar(rows[run.task], *span, theme.GREY, partial(self._as_is_tip, run), 0.26, 0.33)

    def _window(self, visit: TimedExecution, rows: dict[str, int]) -> Bar:
        assert self._grouping
        reach = self._grouping.problem.reach(visit.task)
        span = (self._x(max(0.0, visit.due - reach)), self._x(max(0.0, visit.due + reach)))
        return Bar(rows[visit.task.id], *span, theme.SKY, height=0.44, offset=-0.12, opacity=0.35)

    def _execution(self, visit: TimedExecution, rows: dict[str, int]) -> Bar:
        span, tip = (self._x(visit.start), self._x(visit.end)), partial(self._execution_tip, visit)
        return Bar(rows[visit.task.id], *span, _COLOURS[direction(visit)], tip, 0.64, -0.12, item=visit.stop_index)

    def _stop_tip(self, name: str, stop: Stop) -> str:
        return f"{name}\n{self._date(stop.start)}, {hours(stop.length)}\n{pluralise(len(stop.executions), 'task')}"

    def _as_is_tip(self, run: StopExecution) -> str:
        return f"{run.task} as-is\n{self._date(run.start)}"

    def _execution_tip(self, visit: TimedExecution) -> str:
        task, moved = visit.task, direction(visit)
        timing = f"{TIMINGS[moved]} by {hours(abs(visit.shift))}" if moved else TIMINGS[moved]
        return (
            f"{task.id} {task.description}\n"
            f"Stop {visit.stop_index + 1}: {self._date(visit.start)}, {hours(task.duration)}\n"
            f"Due {self._date(visit.due)}, {'overdue at the start' if visit.due < 0 else timing}"
        )
