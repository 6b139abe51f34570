"""What `ramtool policy` prints, as tables or as JSON."""

from collections.abc import Sequence
from dataclasses import asdict, astuple
from typing import Any

from ramtool.cli.output import print_json, print_table, print_text
from ramtool.core.formatting import percent
from ramtool.policies.condition_based.decision import ACTIONS, REFIT, REPLACEMENTS, InspectionDecision, wear_limits
from ramtool.policies.condition_based.results import STUDIES, PolicyEvaluation, PolicySearch, SensitivityPoint
from ramtool.policies.condition_based.system import WearSystem, chance_text, threshold_text
from ramtool.presentation.predictive import sentences
from ramtool.services.predictive import files


def show_evaluation(system: WearSystem, evaluation: PolicyEvaluation, as_json: bool) -> None:
    if as_json:
        print_json(_evaluation_document(system, evaluation))
    else:
        _print_policies(system, {"This policy": evaluation})


def show_search(system: WearSystem, search: PolicySearch, as_json: bool) -> None:
    if as_json:
        print_json(_search_document(system, search))
    else:
        print(f"{sentences.conclusion(search)}\n")
        _print_policies(system, {"Multi-level": search.multi_level, "Single-level": search.single_level})


def show_sensitivity(system: WearSystem, points: Sequence[SensitivityPoint], as_json: bool) -> None:
    if as_json:
        documents = [
            (point.study, {"factor": point.factor, **_search_document(system, point.search)}) for point in points
        ]
        print_json({study: [document for of, document in documents if of == study] for study in STUDIES})
        return
    rows = []
    for point in points:
        multi, single = point.search.multi_level, point.search.single_level
        costs = (multi.cost_rate, single.cost_rate, percent(point.search.gain))
        policy = (multi.policy.interval, *map(threshold_text, multi.policy.thresholds))
        rows.append((STUDIES[point.study], percent(point.factor, 0), *costs, *policy))
    print_table(("Scaled", "To", "Multi-level", "Single-level", "Gain", "Days", "Rp", "eRo", "sRo"), rows)


def show_decision(decision: InspectionDecision, as_json: bool) -> None:
    if as_json:
        sets = {action: decision.numbers(action) for action in (*REPLACEMENTS, REFIT)}
        totals = {"hours": decision.hours, "cost": decision.cost, "components": decision.verdicts}
        print_json({"policy": files.policy_document(decision.policy), **sets, **totals})
        return
    print_text(sentences.decision_text(decision))
    print()
    print_table(
        ("Component", "Wear", "Chance of lasting", "Action", "Why"),
        ((v.component, v.level, chance_text(v.reliability), ACTIONS[v.action], v.reason) for v in decision.verdicts),
    )


def _print_policies(system: WearSystem, evaluations: dict[str, PolicyEvaluation]) -> None:
    print_table(("", *evaluations), sentences.comparison(list(evaluations.values())))
    title, first = next(iter(evaluations.items()))
    print(f"\n{title}: wear limits, and counts in {first.inspections:,} inspections")
    rows = zip(system.components, wear_limits(system, first.policy).T.tolist(), first.counts, strict=True)
    print_table(
        ("Component", "Rp", "eRo", "sRo", *REPLACEMENTS, REFIT),
        ((component.name, *limits, *astuple(counts)) for component, limits, counts in rows),
    )


def _evaluation_document(system: WearSystem, evaluation: PolicyEvaluation) -> dict[str, Any]:
    limits = wear_limits(system, evaluation.policy).T.tolist()
    return {
        "policy": files.policy_document(evaluation.policy),
        "cost_rate": evaluation.cost_rate,
        "standard_error": evaluation.standard_error,
        "inspections": evaluation.inspections,
        "cost_rate_parts": asdict(evaluation.split),
        "per_inspection": {name: getattr(evaluation, name) for name in ("stops", "maintenance_hours", "failed_days")},
        "components": [
            {
                "name": component.name,
                "wear_limits": dict(zip(("Rp", "eRo", "sRo"), own_limits, strict=True)),
                "counts": dict(zip((*REPLACEMENTS, REFIT), astuple(counts), strict=True)),
            }
            for component, own_limits, counts in zip(system.components, limits, evaluation.counts, strict=True)
        ],
    }


def _search_document(system: WearSystem, search: PolicySearch) -> dict[str, Any]:
    return {
        "multi_level": _evaluation_document(system, search.multi_level),
        "single_level": _evaluation_document(system, search.single_level),
        "gain_percent": 100 * search.gain,
        "gain_standard_error": 100 * search.gain_error,
        "notices": search.notices,
    }
