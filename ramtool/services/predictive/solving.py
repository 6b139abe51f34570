"""Search, cost and study the policies of a wear system in the project, and keep the results."""

import contextlib
from dataclasses import replace
from typing import TypeVar

from ramtool.core.errors import Cancelled, InputError
from ramtool.core.progress import SILENT, Progress
from ramtool.policies.condition_based.settings import PolicySearchSettings
from ramtool.policies.condition_based.simulation import evaluate_policy
from ramtool.services.predictive.records import (
    OWN_POLICY_STUDY,
    POLICY_CASES,
    POLICY_STUDY,
    SENSITIVITY_STUDY,
    OwnPolicyStudy,
    PolicyCase,
    PolicyStudy,
    SensitivityStudy,
)
from ramtool.services.project import Project, ResultKind, Saved

Study = TypeVar("Study", PolicyStudy, SensitivityStudy, OwnPolicyStudy)


def optimise_policy(project: Project, name: str | None = None, *, progress: Progress = SILENT) -> PolicyStudy:
    """Search for both policies of a stored system, gather the evidence for them, and save it all."""
    from ramtool.policies.condition_based.search import search_policies
    from ramtool.policies.condition_based.studies import convergence, interval_curve, wear_paths

    name = POLICY_CASES.pick(project, name)
    case = POLICY_CASES.get(project, name)
    system, settings = case.system, case.settings
    search = search_policies(system, settings, progress=progress.part(0, 0.92))
    best = search.multi_level.policy
    study = PolicyStudy(system, settings, search, wear_paths(system, best, settings.seed))
    with contextlib.suppress(Cancelled):
        runs = convergence(system, best, settings.search_inspections, settings.seed, progress.part(0.92, 0.95))
        study = replace(study, convergence=runs)
        policies = (best, search.single_level.policy)
        curves = tuple(interval_curve(system, policy, settings, progress.part(0.95, 1)) for policy in policies)
        study = replace(study, curves=curves)
    return _saved(project, POLICY_STUDY, name, study)


def study_sensitivity(project: Project, name: str | None = None, *, progress: Progress = SILENT) -> SensitivityStudy:
    from ramtool.policies.condition_based.studies import policy_sensitivity

    name = POLICY_CASES.pick(project, name)
    case = POLICY_CASES.get(project, name)
    points = policy_sensitivity(case.system, case.settings, progress=progress)
    return _saved(project, SENSITIVITY_STUDY, name, SensitivityStudy(case.system, case.settings, points))


def cost_own_policy(project: Project, name: str, *, progress: Progress = SILENT) -> OwnPolicyStudy:
    case = POLICY_CASES.get(project, name)
    if case.policy is None:
        raise InputError("Enter a policy of your own first.")
    settings = case.settings
    evaluation = evaluate_policy(case.system, case.policy, settings.inspections, settings.seed, progress=progress)
    return _saved(project, OWN_POLICY_STUDY, name, OwnPolicyStudy(case.system, settings, evaluation))


def saved_study(project: Project, kind: ResultKind[Study], name: str) -> Saved[Study] | None:
    """Entering today's wear leaves it up to date."""

    def differences(case: PolicyCase, study: Study) -> dict[str, bool]:
        return {
            "system": study.system != case.system,
            PolicySearchSettings.TOPIC: study.settings != case.settings,
            "policy": isinstance(study, OwnPolicyStudy) and study.evaluation.policy != case.policy,
        }

    return POLICY_CASES.result(
        project, name, kind, lambda study: [each.name for each in study.system.components], differences
    )


def _saved(project: Project, kind: ResultKind[Study], name: str, study: Study) -> Study:
    project.save_result(kind, name, study, {})
    return study
