"""Condition-based policies, an inspection's decision and a fit of wear, in words."""

from ramtool.core.formatting import format_examples, format_list, hours, in_currency, money, number, percent, pluralise
from ramtool.policies.condition_based.decision import REFIT, REPLACEMENTS, InspectionDecision
from ramtool.policies.condition_based.results import PolicyEvaluation, PolicySearch
from ramtool.services.predictive.measurements import FittedWear
from ramtool.services.predictive.records import PLACEHOLDER, PolicyCase

MULTI, SINGLE, OWN = "Multi-level", "Single-level", "Your own"


def found_policies(search: PolicySearch) -> dict[str, PolicyEvaluation]:
    return {MULTI: search.multi_level, SINGLE: search.single_level}


def recommended(search: PolicySearch) -> str:
    """The simpler policy, unless the simulation shows that the other is cheaper."""
    return MULTI if search.gain > 2 * search.gain_error else SINGLE


def conclusion(search: PolicySearch) -> str:
    name = recommended(search)
    best = found_policies(search)[name]
    text = (
        f"Inspect every {number(best.policy.interval)} days with the {name.lower()} policy: "
        f"{in_currency(number(best.cost_rate, 4))} a day"
    )
    if name == MULTI:
        return f"{text}, {percent(search.gain)} less than the best single-level one."
    return f"{text}. A third threshold shows no gain."


def gain_sentence(search: PolicySearch) -> str:
    return (
        f"Multi-level gains {percent(search.gain)} ± {percent(search.gain_error, 2)}, on "
        f"{search.multi_level.inspections:,} simulated inspections that the search did not see."
    )


def decision_sentence(decision: InspectionDecision) -> str:
    replaced = [verdict.component for verdict in decision.verdicts if verdict.action in REPLACEMENTS]
    if not replaced:
        return f"Replace nothing, and inspect again in {number(decision.policy.interval)} days."
    refits = len(decision.numbers(REFIT))
    also = f"; take off and refit {pluralise(refits, 'other')}" if refits else ""
    return (
        f"Replace {format_list(replaced)}{also}. That takes {hours(decision.hours)} and costs {money(decision.cost)}."
    )


def placeholder_notices(case: PolicyCase) -> list[str]:
    names = [each.name for each in case.system.components if case.notes_of(each.name).origin == PLACEHOLDER]
    text = (
        f"The wear of {format_examples(names, 'component')} is still a placeholder. "
        "Fit or type it before you trust a policy."
    )
    return [text] if names else []


def wear_fit_sentence(fitted: FittedWear, failure_level: float | None) -> str:
    fit, unit = fitted.fit, fitted.time_word
    rates, scales = (" to ".join(map(number, bounds)) for bounds in (fit.shape_rate_bounds, fit.scale_bounds))
    text = (
        f"A gamma process from {pluralise(fit.increments, 'increment')} of {pluralise(fit.units, 'unit')}: a shape "
        f"rate of {number(fit.shape_rate, 5)} per {unit} (95%: {rates}) and a scale of {number(fit.scale, 5)} "
        f"({scales})."
    )
    if failure_level is None:
        return text
    b10, median = (f"{number(fit.life(failure_level, share), 4)} {unit}s" for share in (0.1, 0.5))
    return f"{text} One unit in ten reaches {number(failure_level)} within {b10}, and half within {median}."
