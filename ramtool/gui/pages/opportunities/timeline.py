"""Two plans, one above the other on each component's row, with the opportunities shaded."""

from collections.abc import Iterator, Sequence

from PySide6.QtGui import QColor

from ramtool.core.formatting import count
from ramtool.gui import theme
from ramtool.gui.pages.opportunities.view import View, cost_text
from ramtool.gui.widgets.axes import timestamp
from ramtool.gui.widgets.basics import choice, column, row, search_box, set_choices
from ramtool.gui.widgets.gantt import Bar, Gantt
from ramtool.planning.dynamic.plan import Group
from ramtool.study.opportunities import wording
from ramtool.study.opportunities.records import Regrouping

_COMPARISONS = {"individual": "Beside each operation alone", "idle": "Beside leaving opportunities idle"}


class TimelinePane:
    def __init__(self) -> None:
        self._view: View | None = None
        # By whether they are for a line: an axis has either dates or numbers.
        self._charts = {True: Gantt("Timeline of the line", "Date", dates=True), False: Gantt("Timeline", "Time")}
        self.chart = self._charts[False]
        self.against = choice("Plan to compare with", _COMPARISONS, self._draw)
        self.search = search_box("Find a component", lambda _: self._draw())
        controls = row(self.against, self.search, None, *(chart.controls for chart in self._charts.values()))
        charts = column(*self._charts.values())
        self.widget = column(controls, charts, grow=charts)

    def fill(self, view: View) -> None:
        self._view, self.chart = view, self._charts[view.is_line]
        for chart in self._charts.values():
            chart.setVisible(chart is self.chart)
            chart.controls.setVisible(chart is self.chart)
        has_idle = view.plan is not None and view.plan.idle is not None
        set_choices(self.against, {key: words for key, words in _COMPARISONS.items() if has_idle or key != "idle"})
        self._draw()

    def _draw(self) -> None:
        result = self._view.result if self._view else None
        if result is None:
            self.chart.show_bars([], [], (0.0, 1.0))
            return
        plan, words = result.plan, self.search.text().casefold().split()
        idle = self.against.currentData() == "idle"
        other, other_name = (plan.idle or (), "Opportunities idle") if idle else (plan.individual, "Each alone")
        names = {
            each.id: f"{each.id}  {each.description}".strip()
            for each in plan.problem.components
            if each.id in plan.first_dates or len(plan.optima) <= 20
        }
        names = {key: name for key, name in names.items() if all(word in name.casefold() for word in words)}
        rows = {key: index for index, key in enumerate(names)}
        bars = [
            *_shades(result),
            *_bars(result, other, rows, other_name, -0.2),
            *_bars(result, plan.groups, rows, "Grouped", 0.2),
        ]
        ends = [each.end for each in (*plan.groups, *other)] + [each.end for each in plan.problem.opportunities]
        begin = plan.problem.t_begin
        margin = 0.015 * (max(ends, default=begin) - begin) or 1.0
        extent = (_x(result, begin - margin), _x(result, max(ends, default=begin) + margin))
        self.chart.show_bars(list(names.values()), bars, extent)
        legend = self.chart.plot.legend
        legend.add(other_name, brush=QColor(theme.GREY))
        legend.add("Grouped", brush=QColor(theme.BLUE))
        if plan.problem.opportunities:
            legend.add("In an opportunity", brush=QColor(theme.GREEN))
            legend.add("Opportunity", brush=theme.faded(theme.ORANGE, 0.3))


def _x(result: Regrouping, time: float) -> float:
    return timestamp(result.calendar.date_at(time)) if result.calendar else time


def _shades(result: Regrouping) -> Iterator[Bar]:
    for group in result.plan.groups:
        if group.opportunity is None:
            yield Bar(None, _x(result, group.start), _x(result, group.end), theme.BLUE, opacity=0.1)
    for index, stop in enumerate(result.plan.problem.opportunities):
        tip = "\n".join(filter(None, (stop.name, wording.stop_advice(result, index))))
        yield Bar(None, _x(result, stop.start), _x(result, stop.end), theme.ORANGE, tip, opacity=0.3)


def _bars(result: Regrouping, groups: Sequence[Group], rows: dict[str, int], name: str, offset: float) -> Iterator[Bar]:
    for group in groups:
        colour = theme.GREY if offset < 0 else theme.BLUE if group.opportunity is None else theme.GREEN
        stop = f"{name}: {wording.when(result, group.start)}"
        if len(group.operations) > 1 or group.opportunity is not None:
            stop += f"\nA stop of {count(len(group.operations), 'operation')} that saves {cost_text(group.saving)}"
        for each in group.operations:
            if each.component in rows:
                start, end = _x(result, each.start), _x(result, each.start + each.duration)
                yield Bar(rows[each.component], start, end, colour, f"{each.name}\n{stop}", 0.38, offset)
