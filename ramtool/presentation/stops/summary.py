"""The conclusion of a plan of stops, and its indicators beside those of the as-is plan."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ramtool.core.formatting import MISSING, hours, money, money_rate, number, percent, pluralise
from ramtool.domain.calendar import DEFAULT_HOURS_PER_DAY
from ramtool.presentation.document import Figures
from ramtool.presentation.stops.work import PEAK_WORKERS
from ramtool.presentation.tables import FIGURE, ColumnSpec, TableSpec
from ramtool.scheduling.stops.indicators import Indicators
from ramtool.scheduling.stops.risk import Risk
from ramtool.services.line_to_plan import HORIZON_ADVICE, first_due_words
from ramtool.services.stops.results import StopPlanResult

AS_IS_NOTE = (
    "As-is is the method's reference: the same tasks, each done on its due date with a stop of its own and any number "
    "of workers. No plant works so, and the difference is no saving."
)
_AS_IS = "with each task on its due date (as-is)"
AVAILABILITY = "Availability without breakdowns"
TOTAL_RISK, TOTAL_COST = "Total risk", "Cost of downtime and risk"
# The parts of the risk, by the names that every table and chart gives them.
RISK_PARTS: dict[str, Callable[[Risk], float]] = {
    "Risk of lone tasks": lambda risk: risk.lone,
    "Risk of shared stops": lambda risk: risk.grouped,
    "Life given up": lambda risk: risk.life_given_up,
}


class IndicatorRow(NamedTuple):
    name: str
    plan: str
    as_is: str


INDICATOR_COLUMNS: list[ColumnSpec[IndicatorRow]] = [
    ColumnSpec("Indicator", lambda row: row.name, width=3, stretch=True),
    ColumnSpec("Plan", lambda row: row.plan, FIGURE),
    ColumnSpec("As-is", lambda row: row.as_is, FIGURE),
]


def duration_words(value: float, unit: str) -> str:
    return f"{number(value, 4)} {unit}".rstrip()


def _change(new: float, old: float, than: str = "") -> str:
    """'25.0% less' or 'the same'; with `than`, '25.0% less than as-is'."""
    if abs(new - old) <= 1e-6 * old + 1e-9:
        return f"the same as {than}" if than else "the same"
    words = f"{percent(abs(new / old - 1))} {'less' if new < old else 'more'}" if old else "more"
    return f"{words} than {than}" if than else words


def headline(result: StopPlanResult, unit: str = "h") -> str:
    plan, as_is, problem = result.indicators, result.as_is, result.problem
    name = result.name[:1].upper() + result.name[1:]
    if not plan.stops:
        if not problem.tasks and result.is_of_line:
            return f"{name}: no task in force needs a stop. The Review lists the candidates for new tasks."
        sentence = f"{name}: no task falls due within the horizon."
        if result.is_of_line and (later := result.later_tasks):
            sentence += f" In force: {first_due_words(later)}. {HORIZON_ADVICE}"
        return sentence
    sentence = (
        f"{name}: {duration_words(plan.downtime, unit)} of downtime in {pluralise(plan.stops, 'stop')} "
        f"at a tolerance of {number(100 * problem.tolerance)}%"
    )
    if result.is_of_line:
        # A real line already shares its stops, so the as-is plan is no baseline for it.
        sentence += f", by up to {pluralise(plan.peak_workers, 'person', 'people')}."
        if problem.objective == "risk" and plan.total_cost is not None:
            return f"{sentence} With risk it costs {money(plan.total_cost)}."
        return sentence + _extra_risk(plan, as_is)
    sentence += f", {_change(plan.downtime, as_is.downtime, _AS_IS)}."
    if problem.objective == "risk" and plan.total_cost is not None and as_is.total_cost is not None:
        return f"{sentence} With risk it costs {money(plan.total_cost)}, {_change(plan.total_cost, as_is.total_cost)}."
    if plan.downtime > as_is.downtime * (1 + 1e-6):
        sentence += " The as-is plan breaks the limits on workers or incompatible tasks."
    return sentence + _extra_risk(plan, as_is)


def _extra_risk(plan: Indicators, as_is: Indicators) -> str:
    """Said where less downtime would otherwise pass for a saving."""
    if not (plan.risk and as_is.risk) or (plan.total_cost or 0.0) <= (as_is.total_cost or 0.0) * (1 + 1e-6):
        return ""
    extra = plan.risk.total - as_is.risk.total
    return (
        f" {f'But it adds {money(extra)} of risk, so downtime' if extra > 0 else 'Downtime'} and risk together cost "
        f"{money(plan.total_cost)}, against {money(as_is.total_cost)} as-is."
    )


def bound_sentence(result: StopPlanResult, unit: str = "h") -> str:
    plan = result.plan
    if plan.status == "optimal":
        return "The plan is proven optimal."
    risk = result.problem.objective == "risk"
    floor = (
        f"costs less than {money(plan.bound)}"
        if risk
        else f"has less than {duration_words(plan.bound, unit)} of downtime"
    )
    return f"The plan is the best found. No plan {floor} (a gap of {percent(plan.gap)})."


def risk_notes(result: StopPlanResult) -> Iterator[str]:
    if result.indicators.risk and result.plan.stops:
        yield (
            "Risk is the expected cost of failures before the stops, plus that of the life given up, at "
            f"{money_rate(result.problem.life_cost)} an hour. Downtime costs "
            f"{money_rate(result.problem.downtime_cost)} an hour."
        )


def calendar_notes(result: StopPlanResult) -> Iterator[str]:
    if result.calendar.readings:
        yield (
            "Lengths are operating hours. The dates spread them evenly over the line's operating days and pass over "
            "its closures, so a stop can end later by the clock than its length says."
        )
    elif (daily := result.calendar.hours_per_day) < DEFAULT_HOURS_PER_DAY:
        yield (
            f"Lengths are operating hours. The dates spread the line's {hours(daily)} a day evenly over the day, so "
            "a stop ends later by the clock than its length says."
        )


def _bound(result: StopPlanResult, unit: str) -> str:
    return money(result.plan.bound) if result.problem.objective == "risk" else duration_words(result.plan.bound, unit)


def stop_figures(result: StopPlanResult) -> Figures:
    """The chief indicators. Those of a task table have their as-is values."""
    rows = {row.name: row for row in indicator_table(result).rows}
    chief = [rows[name] for name in ("Downtime", AVAILABILITY, "Stops", PEAK_WORKERS, TOTAL_RISK) if name in rows]
    gap = "Optimal" if result.plan.status == "optimal" else percent(result.plan.gap)
    notes = {AVAILABILITY: "without breakdowns"}
    if result.is_of_line:
        limit, heads = result.problem.workers, result.setting.site_heads
        notes |= {
            "Downtime": f"of {hours(result.problem.horizon)}, stops included",
            "Stops": pluralise(result.indicators.executions, "execution"),
            PEAK_WORKERS: f"the site has {heads:,}" if heads else f"limit {limit:,}" if limit else "no limit",
            TOTAL_RISK: "failures and life given up",
        }
    items = [(row.name.partition(" without")[0], row.plan, notes.get(row.name, f"as-is {row.as_is}")) for row in chief]
    return Figures([*items, ("Gap", gap, f"no plan below {_bound(result, 'h')}")])


def indicator_table(result: StopPlanResult, unit: str = "h") -> TableSpec[IndicatorRow]:
    problem, plan = result.problem, result.plan

    def both(name: str, text: Callable[[Indicators], str]) -> IndicatorRow:
        return IndicatorRow(name, text(result.indicators), text(result.as_is))

    def risk(name: str, part: Callable[[Risk], float]) -> IndicatorRow:
        return both(name, lambda of: money(part(of.risk) if of.risk else None))

    rows = [both("Downtime", lambda of: duration_words(of.downtime, unit))]
    if problem.together:
        rows.append(both("Downtime, overlaps counted once", lambda of: duration_words(of.standstill, unit)))
    rows += [
        both("Idle time inside stops", lambda of: duration_words(of.idle, unit)),
        both(AVAILABILITY, lambda of: percent(of.availability, 2)),
        both("Stops", lambda of: f"{of.stops:,}"),
        both("Executions", lambda of: f"{of.executions:,}"),
        both(PEAK_WORKERS, lambda of: f"{of.peak_workers:,}"),
        both("Executions advanced", lambda of: percent(of.advanced)),
        both("Executions delayed", lambda of: percent(of.delayed)),
        both("Executions on their date", lambda of: percent(of.on_date)),
        both("Executions overdue at the start", lambda of: percent(of.overdue)),
        both("Use of the tolerance, advanced", lambda of: percent(of.advance_use)),
        both("Use of the tolerance, delayed", lambda of: percent(of.delay_use)),
    ]
    if result.indicators.risk and plan.stops:
        rows += [
            *(risk(name, part) for name, part in RISK_PARTS.items()),
            risk(TOTAL_RISK, lambda risk: risk.total),
            both(TOTAL_COST, lambda of: money(of.total_cost)),
        ]
    bounded = "cost" if problem.objective == "risk" else "downtime"
    rows += [
        IndicatorRow(f"Lower bound on the {bounded}", _bound(result, unit), MISSING),
        IndicatorRow("Gap", percent(plan.gap, 2), MISSING),
        IndicatorRow("Solving time", f"{plan.seconds:.1f} s", MISSING),
    ]
    return TableSpec("Indicators", INDICATOR_COLUMNS, rows, in_workbook=False)
