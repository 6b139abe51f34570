"""A plan of stops beside the as-is plan: the cumulative downtime, and the costs."""

import bisect
import math
from datetime import datetime

from ramtool.core.colours import BLUE, GREEN, GREY, ORANGE, PINK
from ramtool.core.formatting import day, hours, money
from ramtool.domain.calendar import OperatingCalendar
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.stops.summary import RISK_PARTS, TOTAL_COST
from ramtool.scheduling.stops.workload import as_is_stops
from ramtool.services.stops.results import StopPlanResult

_SIDES = ("As-is", "Plan")
_MOST_DATES = 8


def downtime_chart(result: StopPlanResult) -> Chart:
    sides = (as_is_stops(result.problem), result.plan.stops)
    end = max([result.problem.horizon, *(stop.end for side in sides for stop in side)])
    series = []
    for side, colour, name in zip(sides, (GREY, BLUE), _SIDES, strict=True):
        times, totals = [0.0], [0.0]
        for stop in side:
            times.append(stop.start)
            totals.append(totals[-1] + stop.length)
        series.append(Series("steps", [*times, end], [*totals, totals[-1]], colour, name))

    def readout(x: float, _: float) -> str:
        so_far = (f"{each.name}: {hours(each.y[max(0, bisect.bisect(each.x, x) - 1)])}" for each in series)
        return "\n".join((day(result.calendar.date_at(x)), *so_far))

    ticks = _month_ticks(result.calendar, end)
    x_title = "Date" if ticks else "Operating hours"
    return Chart("Cumulative downtime", x_title, "Downtime (h)", series, (0, end), x_ticks=ticks, readout=readout)


def _month_ticks(calendar: OperatingCalendar, end: float) -> list[tuple[float, str]]:
    """None for a horizon too short for two."""
    first, last = (12 * each.year + each.month - 1 for each in (calendar.start, calendar.date_at(end)))
    every = max(1, math.ceil((last - first) / _MOST_DATES))
    months = (datetime(at // 12, at % 12 + 1, 1) for at in range(first, last + 1, every))
    ticks = [(calendar.hours_at(month), f"{month:%b %Y}") for month in months if month >= calendar.start]
    return ticks if len(ticks) > 1 else []


def cost_chart(result: StopPlanResult) -> Chart | None:
    """None where no task has a life model, and so there is no risk."""
    both = (result.as_is, result.indicators)
    if not (risks := [side.risk for side in both if side.risk]):
        return None
    costs = {"Downtime": [side.downtime * result.problem.downtime_cost for side in both]}
    costs |= {name: [part(risk) for risk in risks] for name, part in RISK_PARTS.items()}
    series, top = [], [0.0, 0.0]
    for (name, own), colour in zip(costs.items(), (BLUE, ORANGE, PINK, GREEN), strict=True):
        base, top = top, [below + cost for below, cost in zip(top, own, strict=True)]
        series.append(Series("bars", (0, 1), top, colour, name, base, 0.5))

    def readout(x: float, _: float) -> str:
        side = int(x > 0.5)
        return "\n".join((_SIDES[side], *(f"{name}: {money(own[side])}" for name, own in costs.items())))

    return Chart(TOTAL_COST, "", "Cost (¤)", series, (-0.6, 1.6), x_ticks=list(enumerate(_SIDES)), readout=readout)
