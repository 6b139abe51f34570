"""A problem file of a wear system as a case: the system, with the policy and the wear levels beside it."""

from dataclasses import dataclass
from pathlib import Path

from ramtool.core.documents import convert
from ramtool.core.errors import InputError
from ramtool.policies.condition_based.policy import Policy, check_policy
from ramtool.policies.condition_based.system import WearSystem, check_levels
from ramtool.services.predictive.records import ComponentNotes, PolicyCase
from ramtool.services.problem_files import errors_in, load_problem

_POLICY_KEYS = ("tau", "Rp", "eRo", "sRo")


@dataclass(frozen=True)
class _Beside:
    """What a file may hold beside the system: a policy of one's own, and today's wear."""

    policy: dict[str, float] | None = None
    levels: tuple[float, ...] = ()


def read_system_file(path: str | Path) -> tuple[str, PolicyCase, tuple[str, ...]]:
    """A problem file's title, its case, and notices."""
    file = load_problem(path, WearSystem)
    system = file.problem
    with errors_in(path):
        beside = convert(file.document, _Beside)
        policy = None if beside.policy is None else _policy(beside.policy)
        if beside.levels:
            check_levels(system, beside.levels)
    notes = {
        each.name: ComponentNotes(level=level) for each, level in zip(system.components, beside.levels, strict=False)
    }
    return file.title, PolicyCase(system, notes=notes, policy=policy, source=file.source), file.notices


def _policy(document: dict[str, float]) -> Policy:
    if missing := [key for key in _POLICY_KEYS if key not in document]:
        raise InputError(f"policy: {missing[0]} is missing.")
    policy = Policy(*(document[key] for key in _POLICY_KEYS))
    check_policy(policy)
    return policy


def policy_document(policy: Policy) -> dict[str, float]:
    return dict(zip(_POLICY_KEYS, (policy.interval, *policy.thresholds), strict=True))
