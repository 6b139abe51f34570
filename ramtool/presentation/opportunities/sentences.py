"""A plan in words, the same in the window and on the command line."""

from ramtool.core.formatting import day, hours, moment, money, number, percent, pluralise
from ramtool.scheduling.opportunistic.plan import FOUND_BY
from ramtool.services.opportunities.records import OpportunisticResult


def when(result: OpportunisticResult, time: float) -> str:
    return moment(result.calendar.minute_at(time)) if result.calendar else number(time, 5)


def how_long(result: OpportunisticResult, duration: float) -> str:
    return hours(duration) if result.calendar else number(duration, 4)


def how_much(result: OpportunisticResult, cost: float) -> str:
    """Without the noise around 0. A case keeps its cents up to 1,000, as its plans may differ by little."""
    cost = round(cost, 2)
    return f"{cost:.2f}" if not result.calendar and 0 < abs(cost) < 1000 else money(cost)


def conclusion(result: OpportunisticResult) -> str:
    plan = result.plan
    if not plan.groups:
        return next(iter(plan.notices), "There is nothing to plan.")
    saving, share = plan.total_saving, "" if plan.saving_share is None else f" ({percent(abs(plan.saving_share))})"
    effect = f"{'saves' if saving >= 0 else 'loses'} {how_much(result, abs(saving))}{share}"
    text = f"Doing {pluralise(len(plan.individual), 'operation')} in {pluralise(len(plan.groups), 'stop')} {effect}"
    if plan.idle_saving is None:
        return f"{text} against doing each alone."
    noun = "opportunity" if len(plan.problem.opportunities) == 1 else "opportunities"
    if all(group.opportunity is None for group in plan.groups):
        return f"{text}; nothing is worth moving into the {noun}."
    return f"{text}; {how_much(result, saving - plan.idle_saving)} of that comes from using the {noun}."


def stop_advice(result: OpportunisticResult, index: int) -> str:
    """What to do in one opportunity, and what that saves."""
    opportunity, group = result.plan.problem.opportunities[index], result.plan.group_in(index)
    at = (
        f"on {day(result.calendar.minute_at(opportunity.start))}"
        if result.calendar
        else f"at {when(result, opportunity.start)}"
    )
    stop = f"the stop of {how_long(result, opportunity.duration)} {at}"
    if group is None and opportunity.start > result.plan.t_end:
        return f"The plan ends before {stop}. Lengthen the horizon to find work for it."
    if group is None:
        return f"Leave {stop} unused: it is too short for the work, or too far from its best dates."
    return (
        f"In {stop}, do {pluralise(len(group.operations), 'operation')} taking {how_long(result, group.duration)}. "
        f"That saves {how_much(result, group.saving)} against doing each alone at its best date."
    )


def search_used(result: OpportunisticResult) -> str:
    proof = "optimal" if result.plan.optimal else "not proven optimal"
    return f"{FOUND_BY[result.plan.search]}: {proof}"
