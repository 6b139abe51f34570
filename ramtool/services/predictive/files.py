"""Problem files of wear systems."""

from dataclasses import dataclass, replace
from pathlib import Path

from ramtool.core.documents import convert
from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list
from ramtool.policies.condition_based.system import (
    Policy,
    WearComponent,
    WearSystem,
    check_levels,
    check_policy,
    check_system,
)
from ramtool.services.cases import ProblemFile
from ramtool.services.predictive.records import ComponentNotes, PolicyCase

_POLICY_KEYS = ("tau", "Rp", "eRo", "sRo")


@dataclass(frozen=True)
class _Extras:
    """Keys of a problem file that are not fields of the system."""

    disassembly_matrix: list[list[float]] | None = None
    exchange_shape_rate_and_scale: bool = False


@dataclass(frozen=True)
class _Beside:
    """What a file may hold beside the system: a policy of one's own, and today's wear."""

    policy: dict[str, float] | None = None
    levels: tuple[float, ...] = ()


def read_system_file(path: str | Path) -> tuple[str, PolicyCase, tuple[str, ...]]:
    """A problem file's title, its case, and notices."""
    file = ProblemFile.read(path)
    system, extras = convert(file.inputs, WearSystem, file.name), convert(file.inputs, _Extras, file.name)
    beside = convert(file.document | file.inputs, _Beside, file.name)
    also = ("disassembly_matrix", "exchange_shape_rate_and_scale", "policy", "levels")
    notices = file.unknown_keys(WearSystem, {"components": WearComponent}, also)
    try:
        check_system(system)
        if extras.disassembly_matrix is not None:
            system, conflicts = _with_matrix(system, extras.disassembly_matrix)
            notices += conflicts
        policy = None if beside.policy is None else _policy(beside.policy)
        if beside.levels:
            check_levels(system, beside.levels)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from error
    if extras.exchange_shape_rate_and_scale:
        exchanged = (replace(each, shape_rate=each.scale, scale=each.shape_rate) for each in system.components)
        system = replace(system, components=tuple(exchanged))
    notes = {
        each.name: ComponentNotes(level=level) for each, level in zip(system.components, beside.levels, strict=False)
    }
    return file.title, PolicyCase(system, notes=notes, policy=policy, source=file.source), notices


def _with_matrix(system: WearSystem, matrix: list[list[float]]) -> tuple[WearSystem, tuple[str, ...]]:
    """The matrix serves the components that have no path of their own."""
    pairs = list(zip(system.components, system.with_matrix(matrix).components, strict=True))
    merged = replace(system, components=tuple(own if own.disassembly_path else row for own, row in pairs))
    differing = [
        own.name
        for own, row in pairs
        if set(own.disassembly_path or ()) not in (set(), set(row.disassembly_path or ()))
    ]
    notice = f"disassembly_matrix disagrees with the disassembly_path of {format_list(differing)}; the paths are used."
    return merged, (notice,) if differing else ()


def _policy(document: dict[str, float]) -> Policy:
    if missing := [key for key in _POLICY_KEYS if key not in document]:
        raise InputError(f"policy: {missing[0]} is missing.")
    policy = Policy(*(document[key] for key in _POLICY_KEYS))
    check_policy(policy)
    return policy


def policy_document(policy: Policy) -> dict[str, float]:
    return dict(zip(_POLICY_KEYS, (policy.interval, *policy.thresholds), strict=True))
