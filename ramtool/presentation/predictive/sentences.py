"""Policies and decisions in words, the same in the window and on the command line."""

from collections.abc import Sequence

from ramtool.core.formatting import format_list, hours, money, number, percent, pluralise
from ramtool.policies.condition_based.decision import REFIT, REPLACEMENTS, InspectionDecision
from ramtool.policies.condition_based.results import PolicyEvaluation, PolicySearch
from ramtool.policies.condition_based.system import threshold_text


def cost_rate_text(evaluation: PolicyEvaluation) -> str:
    return f"{number(evaluation.cost_rate, 4)} ± {number(evaluation.standard_error, 1)}"


def recommended(search: PolicySearch) -> PolicyEvaluation:
    """The simpler policy, unless the simulation shows that the other is cheaper."""
    return search.multi_level if search.gain > 2 * search.gain_error else search.single_level


def conclusion(search: PolicySearch) -> str:
    multi, single = search.multi_level, search.single_level
    if recommended(search) is multi:
        return (
            f"Inspect every {number(multi.policy.interval)} days with the multi-level policy: "
            f"{number(multi.cost_rate, 4)} a day, {percent(search.gain)} less than the best single-level one."
        )
    return (
        f"Inspect every {number(single.policy.interval)} days with the single-level policy: "
        f"{number(single.cost_rate, 4)} a day. A third threshold shows no gain."
    )


def decision_text(decision: InspectionDecision) -> str:
    replaced = [verdict.component for verdict in decision.verdicts if verdict.action in REPLACEMENTS]
    if not replaced:
        return f"Replace nothing, and inspect again in {number(decision.policy.interval)} days."
    refits = len(decision.numbers(REFIT))
    also = f"; take off and refit {pluralise(refits, 'other')}" if refits else ""
    return (
        f"Replace {format_list(replaced)}{also}. That takes {hours(decision.hours)} and costs {money(decision.cost)}."
    )


def comparison(evaluations: Sequence[PolicyEvaluation]) -> list[list[str]]:
    """Rows of a quantity's name, then its text for each policy."""
    columns = [_described(evaluation) for evaluation in evaluations]
    return [[name, *(column[name] for column in columns)] for name in (columns[0] if columns else ())]


def _described(evaluation: PolicyEvaluation) -> dict[str, str]:
    policy, split = evaluation.policy, evaluation.split
    return {
        "Inspect every (days)": number(policy.interval),
        "Rp: stop to replace": threshold_text(policy.preventive),
        "eRo: replace in a stop": threshold_text(policy.economic),
        "sRo: replace if taken off": threshold_text(policy.structural),
        "Cost per day ± standard error": cost_rate_text(evaluation),
        "  inspection": number(split.inspection),
        "  set-up": number(split.setup),
        "  parts": number(split.parts),
        "  downtime": number(split.downtime),
        "  lost production": number(split.lost_production),
        "Inspections that cause a stop": percent(evaluation.stops),
        "Maintenance per inspection (h)": number(evaluation.maintenance_hours),
        "Failed per inspection (days)": number(evaluation.failed_days),
    }
