"""What the project keeps for condition-based maintenance: typed-in wear systems and the studies of their policies."""

from dataclasses import dataclass, field

from ramtool.policies.condition_based.policy import Policy
from ramtool.policies.condition_based.results import (
    Convergence,
    IntervalCurve,
    PolicyEvaluation,
    PolicySearch,
    SensitivityPoint,
    WearPath,
)
from ramtool.policies.condition_based.settings import PolicySearchSettings
from ramtool.policies.condition_based.system import WearSystem
from ramtool.services.cases import Cases
from ramtool.services.project import DocumentKind, ResultKind

PLACEHOLDER = "Placeholder: fit or type its wear"


@dataclass(frozen=True)
class ComponentNotes:
    """What the analyst keeps beside a component. None of it enters the search."""

    # Its place in a bill of materials, from which the disassembly matrix can be proposed.
    position: str = ""
    # The wear found at today's inspection.
    level: float | None = None
    # Where its wear parameters came from, if they were fitted.
    origin: str = ""


@dataclass(frozen=True)
class PolicyCase:
    system: WearSystem
    settings: PolicySearchSettings = field(default_factory=PolicySearchSettings)
    # By component name.
    notes: dict[str, ComponentNotes] = field(default_factory=dict)
    # A policy of the analyst's own, to cost and to inspect by.
    policy: Policy | None = None
    source: str = ""

    def notes_of(self, name: str) -> ComponentNotes:
        return self.notes.get(name, ComponentNotes())


@dataclass(frozen=True)
class PolicyStudy:
    """A search with its evidence, which is missing if the search was cancelled."""

    system: WearSystem
    settings: PolicySearchSettings
    search: PolicySearch
    paths: tuple[WearPath, ...] = ()
    convergence: Convergence | None = None
    # Multi-level, then single-level.
    curves: tuple[IntervalCurve, ...] = ()


@dataclass(frozen=True)
class SensitivityStudy:
    system: WearSystem
    settings: PolicySearchSettings
    points: tuple[SensitivityPoint, ...]


@dataclass(frozen=True)
class OwnPolicyStudy:
    system: WearSystem
    settings: PolicySearchSettings
    evaluation: PolicyEvaluation


POLICY_CASES = Cases(
    DocumentKind("wear systems", PolicyCase),
    "wear system",
    "Add one on the Predictive page or from File → Examples, or give a problem file.",
    lambda case: [component.name for component in case.system.components],
)
POLICY_STUDY = ResultKind("policy search", PolicyStudy)
SENSITIVITY_STUDY = ResultKind("policy sensitivity", SensitivityStudy)
OWN_POLICY_STUDY = ResultKind("policy evaluation", OwnPolicyStudy)
