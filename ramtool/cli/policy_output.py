"""What `ramtool policy` prints, as tables or as JSON."""

from collections.abc import Sequence
from dataclasses import asdict, astuple
from typing import Any

from ramtool.cli.blocks import print_blocks
from ramtool.cli.output import print_json
from ramtool.policies.condition_based.decision import REFIT, REPLACEMENTS, InspectionDecision, wear_limits
from ramtool.policies.condition_based.results import STUDIES, PolicyEvaluation, PolicySearch, SensitivityPoint
from ramtool.policies.condition_based.system import WearSystem
from ramtool.presentation.document import Text
from ramtool.presentation.predictive import sentences
from ramtool.presentation.predictive.tables import (
    THRESHOLDS,
    inspection_table,
    policy_table,
    sensitivity_table,
    wear_limit_table,
)
from ramtool.services.predictive import files


def show_evaluation(system: WearSystem, evaluation: PolicyEvaluation, as_json: bool) -> None:
    if as_json:
        print_json(_evaluation_document(system, evaluation))
    else:
        _print_policies(system, {sentences.OWN: evaluation}, sentences.OWN)


def show_search(system: WearSystem, search: PolicySearch, as_json: bool) -> None:
    if as_json:
        print_json(_search_document(system, search))
    else:
        lead = Text(f"{sentences.conclusion(search)} {sentences.gain_sentence(search)}")
        _print_policies(system, sentences.found_policies(search), sentences.recommended(search), lead)


def show_sensitivity(system: WearSystem, points: Sequence[SensitivityPoint], as_json: bool) -> None:
    if as_json:
        documents = [
            (point.study, {"factor": point.factor, **_search_document(system, point.search)}) for point in points
        ]
        print_json({study: [document for of, document in documents if of == study] for study in STUDIES})
        return
    print_blocks(sensitivity_table(points))


def show_decision(system: WearSystem, decision: InspectionDecision, as_json: bool) -> None:
    if as_json:
        sets = {action: decision.numbers(action) for action in (*REPLACEMENTS, REFIT)}
        totals = {"hours": decision.hours, "cost": decision.cost, "components": decision.verdicts}
        print_json({"policy": files.policy_document(decision.policy), **sets, **totals})
        return
    levels = [verdict.level for verdict in decision.verdicts]
    print_blocks(Text(sentences.decision_sentence(decision)), inspection_table(system, levels, decision))


def _print_policies(system: WearSystem, policies: dict[str, PolicyEvaluation], detailed: str, *lead: Text) -> None:
    limits = wear_limit_table(system, policies[detailed])
    print_blocks(*lead, policy_table(policies), Text(limits.title, heading=f"{detailed}:"), limits)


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
                "wear_limits": dict(zip(THRESHOLDS, own_limits, strict=True)),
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
