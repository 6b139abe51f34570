"""What the simulation and the searches return."""

import math
from dataclasses import dataclass

import numpy as np

from ramtool.policies.condition_based.policy import Policy

STUDIES = {"disassembly": "Disassembly hours", "setup": "Set-up cost", "both": "Both"}
# What each study multiplies its inputs by.
FACTORS = (1.0, 0.75, 0.5, 0.25, 0.0)


@dataclass(frozen=True)
class PolicyCosts:
    """Each per day."""

    inspection: float
    setup: float
    parts: float
    downtime: float
    lost_production: float


@dataclass(frozen=True)
class ComponentCounts:
    """How often a component was replaced, by cause, and taken off and refitted, in the whole run."""

    corrective: int
    preventive: int
    economic: int
    structural: int
    shocked: int

    @property
    def replaced(self) -> int:
        return self.corrective + self.preventive + self.economic + self.structural


@dataclass(frozen=True)
class PolicyEvaluation:
    """A policy's simulated long-run cost per day."""

    policy: Policy
    cost_rate: float
    standard_error: float
    inspections: int
    split: PolicyCosts
    counts: tuple[ComponentCounts, ...]
    # These three are per inspection.
    stops: float
    maintenance_hours: float
    failed_days: float
    # Each batch's share of the error: their standard deviation over √batches is the standard error.
    batch_errors: tuple[float, ...]
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class PolicySearch:
    """The cheapest policy of each kind, costed on inspections that the search did not see."""

    multi_level: PolicyEvaluation
    single_level: PolicyEvaluation
    # The swarm's best cost rate after each iteration.
    multi_level_history: tuple[float, ...]
    single_level_history: tuple[float, ...]
    interval_range: tuple[float, float]
    notices: tuple[str, ...] = ()

    @property
    def gain(self) -> float:
        """The share of the single-level cost that the multi-level policy saves."""
        single = self.single_level.cost_rate
        return (single - self.multi_level.cost_rate) / single if single else 0.0

    @property
    def gain_error(self) -> float:
        """Both runs share a random stream, so their errors are paired batch by batch."""
        multi, single = self.multi_level, self.single_level
        paired = np.array(multi.batch_errors) - (1 - self.gain) * np.array(single.batch_errors)
        return float(paired.std(ddof=1)) / math.sqrt(len(paired)) / single.cost_rate if single.cost_rate else 0.0


@dataclass(frozen=True)
class Convergence:
    inspections: tuple[int, ...]
    # For each independent run, the cost rate after each of those numbers of inspections.
    runs: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class IntervalCurve:
    """The cost rate against the inspection interval, at fixed thresholds."""

    intervals: tuple[float, ...]
    cost_rates: tuple[float, ...]
    standard_errors: tuple[float, ...]


@dataclass(frozen=True)
class WearPath:
    """One component's simulated wear: at each inspection the level found, what was done, and the level left."""

    found: tuple[float, ...]
    actions: tuple[str, ...]
    left: tuple[float, ...]


@dataclass(frozen=True)
class SensitivityPoint:
    # A key of STUDIES, and what its inputs were multiplied by.
    study: str
    factor: float
    search: PolicySearch
