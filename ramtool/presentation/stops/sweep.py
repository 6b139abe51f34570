"""A sweep of the tolerance: its conclusion, its table and its charts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from ramtool.core.colours import BLUE, GREY, RED, SERIES, SKY
from ramtool.core.formatting import hours, money, number
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.schedule.work import YES_NO
from ramtool.presentation.stops.summary import AVAILABILITY, RISK_PARTS, TOTAL_COST, TOTAL_RISK, duration_words
from ramtool.presentation.tables import AMOUNT, MONEY, NUMBER, SHARE, ColumnSpec, Style, TableSpec
from ramtool.scheduling.stops.risk import Risk
from ramtool.scheduling.stops.sweep import SweepPoint, frontier
from ramtool.services.stops.results import Sweep

Reading = Callable[[SweepPoint], float]

_TOLERANCE, _DOWNTIME = "Tolerance (%)", "Downtime (h)"


@dataclass(frozen=True)
class SweepChart:
    chart: Chart
    # Where each plan is drawn, for a click to open it.
    places: Sequence[tuple[float, float, SweepPoint]]


def _tolerance(point: SweepPoint) -> float:
    return round(100 * point.tolerance, 8)


def _risk_part(part: Callable[[Risk], float], point: SweepPoint) -> float:
    return part(point.indicators.risk or Risk())


_RISKS: dict[str, Reading] = {
    **{name: partial(_risk_part, part) for name, part in RISK_PARTS.items()},
    TOTAL_RISK: lambda point: point.risk,
}
# The title of the y axis, and the name and reading of each line. The first ones need a risk.
RISK_VIEWS: dict[str, dict[str, Reading]] = {
    "Risk (¤)": _RISKS,
    f"{TOTAL_COST} (¤)": {"": lambda point: point.indicators.total_cost or 0.0},
}
VIEWS: dict[str, dict[str, Reading]] = {
    **RISK_VIEWS,
    "Stops": {"": lambda point: point.indicators.stops},
    f"{AVAILABILITY} (%)": {"": lambda point: 100 * point.indicators.availability},
    "Executions (%)": {
        "Advanced": lambda point: 100 * point.indicators.advanced,
        "Delayed": lambda point: 100 * point.indicators.delayed,
        "On their date": lambda point: 100 * point.indicators.on_date,
        "Overdue": lambda point: 100 * point.indicators.overdue,
    },
    "Use of the tolerance (%)": {
        "Advanced": lambda point: 100 * point.indicators.advance_use,
        "Delayed": lambda point: 100 * point.indicators.delay_use,
    },
}


def sweep_sentence(sweep: Sweep, risk_budget: float | None, unit: str = "h") -> str:
    budget = f"within the risk budget of {money(risk_budget)}"
    if (chosen := sweep.chosen(risk_budget)) is None:
        return f"No plan of the sweep is {budget}: the least risk is {money(min(each.risk for each in sweep.points))}."
    within = f" {budget}" if sweep.as_is.risk and risk_budget is not None else ""
    risk = f" and a risk of {money(chosen.risk)}" if sweep.as_is.risk else ""
    return (
        f"The best plan{within} is at a tolerance of {number(100 * chosen.tolerance)}%, "
        f"with {duration_words(chosen.downtime, unit)} of downtime{risk}."
    )


def point_words(point: SweepPoint) -> str:
    risk = f"\n{TOTAL_RISK} {money(point.risk)}" if point.indicators.risk else ""
    return f"Tolerance {number(_tolerance(point))}%\nDowntime {hours(point.downtime)}{risk}"


def sweep_table(sweep: Sweep, unit: str = "h") -> TableSpec[SweepPoint]:
    unbeaten, downtime = sweep.on_frontier, Style(partial(number, digits=4), AMOUNT.cell_format)
    columns: list[ColumnSpec[SweepPoint]] = [
        ColumnSpec("Tolerance\n(%)", _tolerance, NUMBER),
        ColumnSpec(f"Downtime\n({unit})" if unit else "Downtime", lambda point: point.downtime, downtime),
        ColumnSpec("Gap", lambda point: point.plan.gap, SHARE),
        ColumnSpec("Stops", lambda point: point.indicators.stops, NUMBER),
        ColumnSpec("Executions\nadvanced", lambda point: point.indicators.advanced, SHARE, 0),
        ColumnSpec("Executions\ndelayed", lambda point: point.indicators.delayed, SHARE, 0),
    ]
    if sweep.as_is.risk:
        columns += [
            *(ColumnSpec(_money_title(name), read, MONEY, float(name == TOTAL_RISK)) for name, read in _RISKS.items()),
            ColumnSpec(_money_title(TOTAL_COST), lambda point: point.indicators.total_cost, MONEY),
            ColumnSpec(
                "On the\nfrontier",
                lambda point: point.tolerance in unbeaten,
                YES_NO,
                help="No other plan has both less downtime and less risk.",
            ),
        ]
    return TableSpec("Tolerance sweep", columns, sweep.points)


def _money_title(name: str) -> str:
    """On two lines, for the window."""
    words = name.split()
    half = (len(words) + 1) // 2
    return f"{' '.join(words[:half])}\n{' '.join(words[half:])} (¤)"


def downtime_chart(sweep: Sweep) -> SweepChart:
    bounds = [point.plan.bound for point in sweep.points]
    beside = [
        Series("dashes", [_tolerance(point) for point in sweep.points], bounds, SKY, "Lower bound"),
        Series("level", (), [sweep.as_is.downtime], GREY, "As-is"),
    ]
    return _against_tolerance(sweep, _DOWNTIME, {"Plan": lambda point: point.downtime}, beside)


def view_chart(sweep: Sweep, view: str) -> SweepChart:
    """`view` is a key of `VIEWS`."""
    return _against_tolerance(sweep, view, VIEWS[view])


def _against_tolerance(
    sweep: Sweep, y_title: str, readings: dict[str, Reading], beside: Sequence[Series] = ()
) -> SweepChart:
    x, series = [_tolerance(point) for point in sweep.points], []
    places: list[tuple[float, float, SweepPoint]] = []
    for (name, reading), colour in zip(readings.items(), SERIES, strict=False):
        y = [reading(point) for point in sweep.points]
        series += [Series("line", x, y, colour, name), Series("points", x, y, colour)]
        places += zip(x, y, sweep.points, strict=True)
    title = f"{y_title.partition(' (')[0]} against tolerance"
    return SweepChart(_fitted_chart(title, _TOLERANCE, y_title, [*series, *beside]), places)


def frontier_chart(sweep: Sweep, risk_budget: float | None) -> SweepChart:
    def at(points: Sequence[SweepPoint]) -> tuple[list[float], list[float]]:
        return [point.risk for point in points], [point.downtime for point in points]

    unbeaten, on_frontier = frontier(sweep.points), sweep.on_frontier
    series = [Series("steps", *at(unbeaten), BLUE), Series("points", *at(unbeaten), BLUE, "Frontier")]
    if beaten := [point for point in sweep.points if point.tolerance not in on_frontier]:
        series.insert(0, Series("points", *at(beaten), GREY, "Dominated", square=True))
    if risk_budget is not None:
        series.append(Series("rule", [risk_budget], (), RED, "Budget"))
        if chosen := sweep.chosen(risk_budget):
            series.append(Series("points", *at([chosen]), RED, "Best within it", square=True))
    chart = _fitted_chart("Downtime against risk", f"{TOTAL_RISK} (¤)", _DOWNTIME, series)
    return SweepChart(chart, [(point.risk, point.downtime, point) for point in sweep.points])


def _fitted_chart(title: str, x_title: str, y_title: str, series: list[Series]) -> Chart:
    """Neither axis need start at 0, since neighbouring tolerances differ by a few per cent."""
    x_range = _padded_range([x for each in series for x in each.x])
    bottom, top = _padded_range([y for each in series for y in each.y])
    return Chart(title, x_title, y_title, series, x_range, y_top=top, y_bottom=bottom)


def _padded_range(values: Sequence[float]) -> tuple[float, float]:
    low, high = min(values), max(values)
    margin = 0.05 * (high - low or abs(high) or 1.0)
    return low - margin, high + margin
