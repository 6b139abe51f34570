"""A plan of work packages in words and headline figures."""

from ramtool.core.formatting import day, format_amount, hours, in_currency, moment, number, percent, pluralise
from ramtool.presentation.document import Figures
from ramtool.scheduling.opportunistic.plan import FOUND_BY, WorkPackage
from ramtool.services.opportunities.records import OpportunisticResult


def format_time(result: OpportunisticResult, time: float) -> str:
    return moment(result.calendar.minute_at(time)) if result.calendar else number(time, 5)


def format_duration(result: OpportunisticResult, duration: float) -> str:
    return hours(duration) if result.calendar else number(duration, 4)


def format_bare_cost(result: OpportunisticResult, cost: float) -> str:
    """Without the noise around 0. A case keeps its cents up to 1,000, as its plans may differ by little."""
    cost = round(cost, 2)
    return f"{cost:.2f}" if not result.calendar and 0 < abs(cost) < 1000 else format_amount(cost)


def format_cost(result: OpportunisticResult, cost: float) -> str:
    return in_currency(format_bare_cost(result, cost))


def conclusion(result: OpportunisticResult) -> str:
    plan = result.plan
    if not plan.groups:
        return next(iter(plan.notices), "There is nothing to plan.")
    saving, share = plan.total_saving, "" if plan.saving_share is None else f" ({percent(abs(plan.saving_share))})"
    effect = f"{'saves' if saving >= 0 else 'loses'} {format_cost(result, abs(saving))}{share}"
    packages = pluralise(len(plan.groups), "work package")
    if result.calendar:
        # A real line already shares its stops, so doing each operation alone is no baseline for it.
        effect = f"costs {format_cost(result, plan.baseline_cost - saving)} with downtime and repairs"
    text = f"Doing {pluralise(len(plan.individual), 'operation')} in {packages} {effect}"
    if plan.idle_saving is None:
        return f"{text}." if result.calendar else f"{text} against doing each alone."
    noun = "opportunity" if len(plan.problem.opportunities) == 1 else "opportunities"
    if all(package.opportunity is None for package in plan.groups):
        return f"{text}; nothing is worth moving into the {noun}."
    gain = format_cost(result, saving - plan.idle_saving)
    if result.calendar:
        return f"{text}; using the {noun} saves {gain}."
    return f"{text}; {gain} of that comes from using the {noun}."


def headline_figures(result: OpportunisticResult) -> Figures:
    plan = result.plan

    def cost(amount: float) -> str:
        return format_cost(result, amount)

    first, last = (format_time(result, time).split()[0] for time in (plan.problem.t_begin, plan.t_end))
    share = "nothing to compare with" if plan.saving_share is None else f"{percent(plan.saving_share)} of the baseline"
    items = [
        ("Expected saving", cost(plan.total_saving), share),
        ("Cost", cost(plan.baseline_cost - plan.total_saving), f"baseline {cost(plan.baseline_cost)}"),
        ("Stopped", format_duration(result, plan.stopped_time), pluralise(len(plan.groups), "work package")),
        ("Running, without the stops", format_duration(result, plan.operating_horizon), f"{first} to {last}"),
        ("Search", "Optimal" if plan.optimal else "Best found", FOUND_BY[plan.search]),
    ]
    if result.calendar:
        items[:2] = [("Cost", cost(plan.baseline_cost - plan.total_saving), "work, stops and repairs")]
    if plan.idle_saving is not None:
        note = "against leaving them unused" if result.calendar else f"saving if idle {cost(plan.idle_saving)}"
        items.insert(1, ("From opportunities", cost(plan.total_saving - plan.idle_saving), note))
    return Figures(items)


def timing_note(result: OpportunisticResult) -> str:
    """Why a line's dates and stopped time are not those of its plan of stops. Empty for a case."""
    if not (result.calendar and result.plan.groups):
        return ""
    return (
        "Operations run one at a time, so the line stands for longer than in Stops. A package's saving is against a "
        "stop for each operation, which no plant makes."
    )


def opportunity_advice(result: OpportunisticResult, index: int) -> str:
    """What to do in one opportunity, and what that saves."""
    opportunity, package = result.plan.problem.opportunities[index], result.plan.group_in(index)
    at = (
        f"on {day(result.calendar.minute_at(opportunity.start))}"
        if result.calendar
        else f"at time {format_time(result, opportunity.start)}"
    )
    named = f"the opportunity of {format_duration(result, opportunity.duration)} {at}"
    if package is None and opportunity.start > result.plan.t_end:
        return f"The plan ends before {named}. Lengthen the horizon to find work for it."
    if package is None:
        return f"Leave {named} unused: it is too short for the work, or too far from its best dates."
    return (
        f"In {named}, do {pluralise(len(package.operations), 'operation')} taking "
        f"{format_duration(result, package.duration)}. That saves {format_cost(result, package.saving)} against "
        "doing each alone at its best date."
    )


def work_package_summary(result: OpportunisticResult, package: WorkPackage) -> str:
    return (
        f"{format_time(result, package.start)}\nA work package of {pluralise(len(package.operations), 'operation')} "
        f"that saves {format_cost(result, package.saving)}"
    )
