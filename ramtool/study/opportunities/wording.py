"""A plan in words, the same in the window and on the command line."""

from ramtool.core.formatting import count, day, hours, moment, money, number, percent
from ramtool.planning.dynamic.plan import FOUND_BY
from ramtool.study.opportunities.records import Regrouping


def when(result: Regrouping, time: float) -> str:
    return moment(result.calendar.date_at(time + 1e-6)) if result.calendar else number(time, 5)


def how_long(result: Regrouping, duration: float) -> str:
    return hours(duration) if result.calendar else number(duration, 4)


def cost_text(cost: float | None) -> str:
    """With cents up to 1,000, as the savings of a small case differ by little; without the noise around 0."""
    if cost is None:
        return ""
    return f"{cost:.2f}" if 0.005 <= abs(cost) < 1000 else money(round(cost))


def conclusion(result: Regrouping) -> str:
    plan = result.plan
    if not plan.groups:
        return next(iter(plan.notices), "There is nothing to plan.")
    saving, share = plan.total_saving, "" if plan.saving_share is None else f" ({percent(abs(plan.saving_share))})"
    effect = f"{'saves' if saving >= 0 else 'loses'} {cost_text(abs(saving))}{share}"
    text = f"Doing {count(len(plan.individual), 'operation')} in {count(len(plan.groups), 'stop')} {effect}"
    if plan.idle_saving is None:
        return f"{text} against doing each alone."
    noun = "opportunity" if len(plan.problem.opportunities) == 1 else "opportunities"
    if all(group.opportunity is None for group in plan.groups):
        return f"{text}; nothing is worth moving into the {noun}."
    return f"{text}; {cost_text(saving - plan.idle_saving)} of that comes from using the {noun}."


def stop_advice(result: Regrouping, index: int) -> str:
    """What to do in one opportunity, and what that saves."""
    opportunity, group = result.plan.problem.opportunities[index], result.plan.group_in(index)
    at = (
        f"on {day(result.calendar.date_at(opportunity.start + 1e-6))}"
        if result.calendar
        else f"at {when(result, opportunity.start)}"
    )
    stop = f"the stop of {how_long(result, opportunity.duration)} {at}"
    if group is None:
        return f"Leave {stop} unused: it is too short for the work, or too far from its best dates."
    return (
        f"In {stop}, do {count(len(group.operations), 'operation')} taking {how_long(result, group.duration)}. "
        f"That saves {cost_text(group.saving)} against doing each alone at its best date."
    )


def search_used(result: Regrouping) -> str:
    proof = "optimal" if result.plan.optimal else "not proven optimal"
    return f"{FOUND_BY[result.plan.search]}: {proof}"
