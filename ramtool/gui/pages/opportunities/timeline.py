"""Two plans, one above the other on each component's row, with the opportunities shaded."""

from collections.abc import Iterator, Sequence

from PySide6.QtGui import QColor

from ramtool.gui import theme
from ramtool.gui.pages.opportunities.view import OpportunitiesView
from ramtool.gui.widgets.axes import timestamp
from ramtool.gui.widgets.controls import choice, search_box, set_choices
from ramtool.gui.widgets.gantt import Bar, Gantt
from ramtool.gui.widgets.layout import column, row
from ramtool.presentation.opportunities import sentences
from ramtool.presentation.task_names import task_title
from ramtool.scheduling.opportunistic.plan import WorkPackage
from ramtool.services.opportunities.records import OpportunisticResult

_COMPARISONS = {"individual": "Beside each operation alone", "idle": "Beside leaving opportunities idle"}
_THIS_PLAN = "This plan"
# Up to this many, those with no operation in the horizon get a row too.
_FEW_COMPONENTS = 20


class TimelinePane:
    def __init__(self) -> None:
        self._view: OpportunitiesView | None = None
        self._charts = _charts("Timeline")
        self.chart = self._charts[False]
        self.against = choice("Plan to compare with", _COMPARISONS, self._draw)
        self.search = search_box("Find a component", lambda _: self._draw())
        controls = row(self.against, self.search, None, *(chart.controls for chart in self._charts.values()))
        charts = column(*self._charts.values())
        self.widget = column(controls, charts, grow=charts)

    def fill(self, view: OpportunitiesView) -> None:
        self._view, self.chart = view, self._charts[view.is_line]
        for chart in self._charts.values():
            chart.setVisible(chart is self.chart)
            chart.controls.setVisible(chart is self.chart)
        has_idle = view.result is not None and view.result.plan.idle is not None
        set_choices(self.against, {key: words for key, words in _COMPARISONS.items() if has_idle or key != "idle"})
        self._draw()

    def _draw(self) -> None:
        result = self._view.result if self._view else None
        assert result is not None
        plan, words = result.plan, self.search.text().casefold().split()
        idle = self.against.currentData() == "idle"
        other, other_name = (plan.idle or (), "Opportunities idle") if idle else (plan.individual, "Each alone")
        names = {
            each.id: task_title(each.id, each.description)
            for each in plan.problem.components
            if each.id in plan.first_dates or len(plan.optima) <= _FEW_COMPONENTS
        }
        names = {key: name for key, name in names.items() if all(word in name.casefold() for word in words)}
        rows = {key: index for index, key in enumerate(names)}
        bars = [
            *_shades(result),
            *_opportunities(result),
            *_bars(result, other, rows, other_name, -0.2),
            *_bars(result, plan.groups, rows, _THIS_PLAN, 0.2),
        ]
        self.chart.show_bars(list(names.values()), bars, _extent(result))
        self.chart.plot.legend.add(other_name, brush=QColor(theme.GREY))
        self.chart.plot.legend.add(_THIS_PLAN, brush=QColor(theme.BLUE))
        _name_opportunities(self.chart, result)


class PlanStrip:
    """When the system stands, on one row for each plan."""

    def __init__(self) -> None:
        self._charts = _charts("Work packages of each plan")
        self.widget = column(*self._charts.values())

    def fill(self, view: OpportunitiesView) -> None:
        for is_line, chart in self._charts.items():
            chart.setVisible(is_line == view.is_line)
        chart, result = self._charts[view.is_line], view.result
        self.widget.setVisible(bool(result and result.plan.groups))
        if result is None:
            return
        plans = {
            "Each alone": result.plan.individual,
            "Opportunities idle": result.plan.idle,
            _THIS_PLAN: result.plan.groups,
        }
        shown = {name: packages for name, packages in plans.items() if packages is not None}
        bars = list(_opportunities(result))
        for index, packages in enumerate(shown.values()):
            for package in packages:
                colour = _colour(package) if index == len(shown) - 1 else theme.GREY
                bars.append(
                    Bar(
                        index,
                        _x(result, package.start),
                        _x(result, package.end),
                        colour,
                        sentences.work_package_summary(result, package),
                        0.6,
                    )
                )
        chart.show_bars(list(shown), bars, _extent(result))
        _name_opportunities(chart, result)


def _charts(name: str) -> dict[bool, Gantt]:
    """By whether they are for a line, as an axis has either dates or numbers. Both start hidden."""
    charts = {True: Gantt(f"{name} by date", "Date", dates=True), False: Gantt(name, "Time")}
    for chart in charts.values():
        chart.hide()
        chart.controls.hide()
    return charts


def _extent(result: OpportunisticResult) -> tuple[float, float]:
    plan, begin = result.plan, result.plan.problem.t_begin
    packages = (*plan.groups, *plan.individual, *(plan.idle or ()))
    end = max(
        [
            begin,
            *(package.end for package in packages),
            *(opportunity.end for opportunity in plan.problem.opportunities),
        ]
    )
    margin = 0.015 * (end - begin) or 1.0
    return _x(result, begin - margin), _x(result, end + margin)


def _name_opportunities(chart: Gantt, result: OpportunisticResult) -> None:
    if result.plan.problem.opportunities:
        chart.plot.legend.add("Work in an opportunity", brush=QColor(theme.GREEN))
        chart.plot.legend.add("Opportunity", brush=theme.faded(theme.ORANGE, 0.3))


def _colour(package: WorkPackage) -> str:
    return theme.BLUE if package.opportunity is None else theme.GREEN


def _x(result: OpportunisticResult, time: float) -> float:
    return timestamp(result.calendar.date_at(time)) if result.calendar else time


def _shades(result: OpportunisticResult) -> Iterator[Bar]:
    for package in result.plan.groups:
        if package.opportunity is None:
            yield Bar(None, _x(result, package.start), _x(result, package.end), theme.BLUE, opacity=0.1)


def _opportunities(result: OpportunisticResult) -> Iterator[Bar]:
    for index, opportunity in enumerate(result.plan.problem.opportunities):
        tip = "\n".join(filter(None, (opportunity.name, sentences.opportunity_advice(result, index))))
        yield Bar(None, _x(result, opportunity.start), _x(result, opportunity.end), theme.ORANGE, tip, opacity=0.3)


def _bars(
    result: OpportunisticResult, packages: Sequence[WorkPackage], rows: dict[str, int], name: str, offset: float
) -> Iterator[Bar]:
    for package in packages:
        colour, summary = (
            theme.GREY if offset < 0 else _colour(package),
            f"{name}: {sentences.work_package_summary(result, package)}",
        )
        for each in package.operations:
            if each.component in rows:
                start, end = _x(result, each.start), _x(result, each.start + each.duration)
                yield Bar(rows[each.component], start, end, colour, f"{each.name}\n{summary}", 0.38, offset)
