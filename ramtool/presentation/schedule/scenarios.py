"""Scenarios side by side."""

from collections.abc import Sequence
from typing import NamedTuple

from ramtool.core.colours import SERIES
from ramtool.core.formatting import day, money, number, percent
from ramtool.domain.calendar import DAYS_PER_WEEK
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.schedule.summary import cost_items, cost_table
from ramtool.presentation.tables import FIGURE, MOMENT, ColumnSpec, TableSpec
from ramtool.services.schedule.calendar import HOLIDAY
from ramtool.services.schedule.scenarios import Scenario

_TOTAL = "Cost of all tasks"
_LONGEST_TICK = 14


class ScenarioFigure(NamedTuple):
    name: str
    # One for each scenario.
    texts: list[str]


def scenario_table(scenarios: Sequence[Scenario]) -> TableSpec[ScenarioFigure]:
    """A column for each scenario. Differences are from the first."""

    def column(index: int, scenario: Scenario) -> ColumnSpec[ScenarioFigure]:
        return ColumnSpec(scenario.name, lambda row: row.texts[index], FIGURE)

    figures = [_figures(scenario, scenarios[0]) for scenario in scenarios]
    rows = [ScenarioFigure(name, [own[name] for own in figures]) for name in (figures[0] if figures else ())]
    names: ColumnSpec[ScenarioFigure] = ColumnSpec("", lambda row: row.name)
    return TableSpec("Scenarios", [names, *(column(*each) for each in enumerate(scenarios))], rows)


def _figures(scenario: Scenario, first: Scenario) -> dict[str, str]:
    schedule, settings, what_if = scenario.schedule, scenario.settings, scenario.costs
    costs, problem, buckets, base = schedule.line_costs, schedule.problem, schedule.buckets, first.schedule
    tasks = {task.id: task for task in problem.tasks}
    used = sum(tasks[run.task].duration_for(run.crew) for run in schedule.plan.executions)
    capacity = sum(crew.hours_in(bucket) for crew in problem.crews for bucket in range(1, buckets.count + 1))
    difference = costs.total - base.line_costs.total
    same_length = abs(buckets.days * buckets.count - base.buckets.days * base.buckets.count) < 1e-6
    holidays = sum(days.kind == HOLIDAY for days in scenario.calendar.special_days)
    window = f"{percent(settings.earliest, 0)} to {percent(settings.latest, 0)}"
    factors = (what_if.failure_cost_factor, what_if.unit_cost_factor, what_if.hourly_cost_factor)
    return {
        _TOTAL: money(costs.total),
        "Against the first": f"{'+' if difference > 0 else ''}{money(difference)}" if same_length else "other horizon",
        "Cost per week": money(costs.total * DAYS_PER_WEEK / (buckets.days * buckets.count)),
        **{item: money(cost) for item, cost in cost_items(costs).items()},
        "Gap": percent(schedule.plan.gap, 2),
        "Tasks scheduled": number(len(tasks)),
        "Executions (fixed)": f"{len(schedule.plan.executions):,} ({len(problem.fixed):,})",
        "Load (h)": f"{number(used)} of {number(capacity)}",
        "Windows (widened)": f"{window} ({len(schedule.widened)})",
        "Buckets": f"{buckets.count} × {number(buckets.days)} days from {day(buckets.start)}",
        "Holidays / shutdowns": f"{holidays} / {len(scenario.calendar.special_days) - holidays}",
        "Failure form": "two rates" if settings.failures == "rates" else "renewal function",
        "Failure / part / labour costs": " / ".join(percent(factor, 0) for factor in factors),
        "Same data as the first": "yes" if scenario.same_data_as(first) else "no",
        "Saved": MOMENT.text(scenario.saved_at),
    }


def scenario_chart(scenarios: Sequence[Scenario]) -> Chart:
    def readout(x: float, _: float) -> str:
        if not 0 <= round(x) < len(scenarios):
            return ""
        scenario = scenarios[round(x)]
        rows = cost_table(scenario.schedule.line_costs).rows
        return "\n".join([scenario.name, *(f"{row.item}: {money(row.cost)}" for row in rows)])

    costs = [cost_items(scenario.schedule.line_costs) for scenario in scenarios]
    series, top = [], [0.0] * len(scenarios)
    for item, colour in zip(costs[0] if costs else (), SERIES, strict=False):
        base, top = top, [below + own[item] for below, own in zip(top, costs, strict=True)]
        series.append(Series("bars", range(len(costs)), top, colour, item, base, 0.6))
    names = (scenario.name for scenario in scenarios)
    ticks = list(enumerate(name if len(name) <= _LONGEST_TICK else f"{name[: _LONGEST_TICK - 1]}…" for name in names))
    x_range = (-0.6, max(len(scenarios), 3) - 0.4)
    return Chart("Cost of each scenario", "", f"{_TOTAL} (¤)", series, x_range, x_ticks=ticks, readout=readout)
