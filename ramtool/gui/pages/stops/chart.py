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
from ramtool.presentation.stops.work import OVERDUE, TIMINGS
from ramtool.presentation.task_names import task_title
from ramtool.scheduling.stops.indicators import direction, is_overdue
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
        self._result: StopPlanResult | None = None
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

    def show_result(self, result: StopPlanResult) -> None:
        if self._result and result.plan is self._result.plan and self._colours == theme.colours():
            return
        self._result, self._colours = result, theme.colours()
        problem, calendar = result.problem, result.calendar
        self._origin, self._seconds = timestamp(calendar.start), 86_400 * calendar.days_in(1)
        self._as_is_stops = as_is_stops(problem)
        self._executions = list(visits(problem, result.plan.stops))
        options = {_WHOLE_HORIZON: "Whole horizon"} | {
            index: f"Stop {index + 1}: {self._date(stop.start)}, {hours(stop.length)}"
            for index, stop in enumerate(result.plan.stops)
        }
        set_choices(self.stop, options, _WHOLE_HORIZON)
        self._zoom()

    def _x(self, at: float) -> float:
        return self._origin + at * self._seconds

    def _date(self, at: float) -> str:
        assert self._result
        return moment(self._result.calendar.minute_at(at))

    def _clicked(self, bar: Bar) -> None:
        if bar.item is not None:
            self.stop.setCurrentIndex(0 if self.stop.currentData() == bar.item else bar.item + 1)

    def _zoom(self) -> None:
        assert self._result
        self._draw()
        if (index := self.stop.currentData()) == _WHOLE_HORIZON:
            self.gantt.plot.reset_view()
        else:
            stop = self._result.plan.stops[index]
            margin = max(0.25 * stop.length, 0.5)
            self.gantt.show_range(self._x(stop.start - margin), self._x(stop.end + margin))
        self.gantt.scroll_to(0)

    def _draw(self) -> None:
        if self._result is None:
            return
        problem, stops = self._result.problem, self._result.plan.stops
        chosen, words = self.stop.currentData(), self.search.text().casefold().split()
        shown = {
            timed.task.id: timed.task for timed in self._executions if chosen in (_WHOLE_HORIZON, timed.stop_index)
        }
        # The longest tasks decide the stops, so they come first.
        tasks = sorted(shown.values(), key=lambda task: (-task.duration, task.period, task.id))
        later = self._result.later_tasks if chosen == _WHOLE_HORIZON else {}
        tasks += sorted((task for task in problem.tasks if task.id in later), key=lambda task: later[task.id])
        names = {task.id: task_title(task.id, task.description, later.get(task.id)) for task in tasks}
        names = {key: name for key, name in names.items() if all(word in name.casefold() for word in words)}
        rows = {key: place for place, key in enumerate(names, len(_SUMMARY_ROWS))}
        own = [timed for timed in self._executions if timed.task.id in rows]
        bars = [*self._stop_bars(), *(self._window(timed, rows) for timed in own)]
        if self.as_is.isChecked():
            bars += self._as_is_bars(rows)
        bars += (self._execution(timed, rows) for timed in own)
        last = max([problem.horizon, *(stop.end for stop in (*stops, *self._as_is_stops))])
        self.gantt.show_bars([*_SUMMARY_ROWS, *names.values()], bars, (self._x(-0.005 * last), self._x(1.005 * last)))
        for name, colour, opacity in (
            ("Stop", theme.ORANGE, 0.6),
            ("Window", theme.SKY, 0.35),
            *((TIMINGS[moved].capitalize(), colour, 1.0) for moved, colour in _COLOURS.items()),
            *([(OVERDUE.capitalize(), theme.PINK, 1.0)] if any(map(is_overdue, own)) else ()),
            ("As-is", theme.GREY, 1.0),
        ):
            self.gantt.plot.legend.add(name, brush=theme.faded(colour, opacity))

    def _stop_bars(self) -> Iterator[Bar]:
        assert self._result
        for stop in self._as_is_stops:
            tip = partial(self._stop_tip, "As-is stop", stop)
            yield Bar(0, self._x(stop.start), self._x(stop.end), theme.GREY, tip, opacity=0.7)
        for index, stop in enumerate(self._result.plan.stops):
            tip = partial(self._stop_tip, f"Stop {index + 1}", stop)
            start, end = self._x(stop.start), self._x(stop.end)
            yield Bar(None, start, end, theme.ORANGE, tip, opacity=0.22, item=index)
            yield Bar(1, start, end, theme.ORANGE, tip, item=index)

    def _as_is_bars(self, rows: dict[str, int]) -> Iterator[Bar]:
        assert self._result
        duration = {task.id: task.duration for task in self._result.problem.tasks}
        for stop in self._as_is_stops:
            for run in stop.executions:
                if run.task in rows:
                    span = (self._x(run.start), self._x(run.start + duration[run.task]))
                    yield Bar(rows[run.task], *span, theme.GREY, partial(self._as_is_tip, run), 0.26, 0.33)

    def _window(self, timed: TimedExecution, rows: dict[str, int]) -> Bar:
        assert self._result
        reach = self._result.problem.reach(timed.task)
        span = (self._x(max(0.0, timed.due - reach)), self._x(max(0.0, timed.due + reach)))
        return Bar(rows[timed.task.id], *span, theme.SKY, height=0.44, offset=-0.12, opacity=0.35)

    def _execution(self, timed: TimedExecution, rows: dict[str, int]) -> Bar:
        span, tip = (self._x(timed.start), self._x(timed.end)), partial(self._execution_tip, timed)
        colour = theme.PINK if is_overdue(timed) else _COLOURS[direction(timed)]
        return Bar(rows[timed.task.id], *span, colour, tip, 0.64, -0.12, item=timed.stop_index)

    def _stop_tip(self, name: str, stop: Stop) -> str:
        return f"{name}\n{self._date(stop.start)}, {hours(stop.length)}\n{pluralise(len(stop.executions), 'task')}"

    def _as_is_tip(self, run: StopExecution) -> str:
        return f"{run.task} as-is\n{self._date(run.start)}"

    def _execution_tip(self, timed: TimedExecution) -> str:
        task, moved = timed.task, direction(timed)
        timing = f"{TIMINGS[moved]} by {hours(abs(timed.shift))}" if moved else TIMINGS[moved]
        return (
            f"{task_title(task.id, task.description)}\n"
            f"Stop {timed.stop_index + 1}: {self._date(timed.start)}, {hours(task.duration)}\n"
            f"Due {self._date(timed.due)}, {'overdue at the start' if is_overdue(timed) else timing}"
        )
