"""What the simulation and the searches return."""

import math
from dataclasses import dataclass

import numpy as np

from ramtool.policies.condition_based.policy import Policy

STUDIES = {"disassembly": "Disassembly hours", "setup": "Stop cost", "both": "Both"}
# What each study multiplies its inputs by.
FACTORS = (1.0, 0.75, 0.5, 0.25, 0.0)


@dataclass(frozen=True)
class PolicyCosts:
    """A policy's cost per day, by cause.

    Attributes:
        inspection: of the inspections.
        setup: of the set-ups of the stops.
        parts: of preventive and corrective replacements.
        downtime: of the hours of maintenance.
        lost_production: of the days between a failure and the inspection that finds it.
    """

    inspection: float
    setup: float
    parts: float
    downtime: float
    lost_production: float


@dataclass(frozen=True)
class ComponentCounts:
    """What was done to one component in a whole simulation run.

    Attributes:
        corrective: replacements after a failure.
        preventive: replacements at the threshold Rp.
        economic: replacements at eRo, because the system stopped anyway.
        structural: replacements at sRo, because it came off anyway.
        shocked: times that it was taken off and refitted.
        replaced: all its replacements.
    """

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
    """A policy's simulated long-run cost.

    Attributes:
        policy: the policy.
        cost_rate: the cost per day, the time spent in maintenance not counted.
        standard_error: of the cost rate, from batch means.
        inspections: how many were simulated.
        split: the cost rate by cause.
        counts: what was done to each component, in the order of the components.
        stops: the share of inspections that led to a stop.
        maintenance_hours: the mean hours of maintenance per inspection.
        failed_days: the mean days spent failed per inspection.
        batch_errors: each batch's error in the cost rate. Their standard deviation / √batches is the standard error.
        notices: what a reader of the result should know.
    """

    policy: Policy
    cost_rate: float
    standard_error: float
    inspections: int
    split: PolicyCosts
    counts: tuple[ComponentCounts, ...]
    stops: float
    maintenance_hours: float
    failed_days: float
    batch_errors: tuple[float, ...]
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class PolicySearch:
    """The cheapest policy of each kind, costed on inspections that the search did not see.

    Attributes:
        multi_level: the best policy with separate thresholds eRo and sRo.
        single_level: the best policy with eRo = sRo.
        multi_level_history: the swarm's best cost per day after each iteration.
        single_level_history: the same for the single-level search.
        interval_range: the shortest and the longest inspection interval searched, in days.
        notices: what a reader of the result should know.
    """

    multi_level: PolicyEvaluation
    single_level: PolicyEvaluation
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
        """The standard error of `gain`. Both runs share a random stream, so their batches are paired."""
        multi, single = self.multi_level, self.single_level
        paired = np.array(multi.batch_errors) - (1 - self.gain) * np.array(single.batch_errors)
        return float(paired.std(ddof=1)) / math.sqrt(len(paired)) / single.cost_rate if single.cost_rate else 0.0


@dataclass(frozen=True)
class Convergence:
    """How the simulated cost rate settles as a run grows longer.

    Attributes:
        inspections: rising numbers of inspections.
        runs: for each independent run, the cost per day after each of those numbers.
    """

    inspections: tuple[int, ...]
    runs: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class IntervalCurve:
    """The cost rate against the inspection interval, at fixed thresholds.

    Attributes:
        intervals: in days, rising.
        cost_rates: the cost per day at each.
        standard_errors: of those cost rates.
    """

    intervals: tuple[float, ...]
    cost_rates: tuple[float, ...]
    standard_errors: tuple[float, ...]


@dataclass(frozen=True)
class WearPath:
    """One component's simulated wear, with one entry for each inspection.

    Attributes:
        found: the wear measured.
        actions: what was done, as in `Verdict.action`.
        left: the wear afterwards.
    """

    found: tuple[float, ...]
    actions: tuple[str, ...]
    left: tuple[float, ...]


@dataclass(frozen=True)
class SensitivityPoint:
    """The best policies of a system with some of its inputs scaled.

    Attributes:
        study: which were scaled: "disassembly" (its hours), "setup" (its cost) or "both".
        factor: what they were multiplied by.
        search: the best policies then.
    """

    study: str
    factor: float
    search: PolicySearch
