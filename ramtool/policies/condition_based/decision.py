"""One inspection: from measured wear to what is replaced, and why."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ramtool.core.formatting import format_list
from ramtool.policies.condition_based.policy import Policy, chance_text, check_policy, threshold_text
from ramtool.policies.condition_based.system import Floats, WearSystem, check_levels, check_ready

CORRECTIVE, PREVENTIVE, ECONOMIC, STRUCTURAL, REFIT, LEAVE = "CM", "PM", "eOM", "sOM", "shocked", "leave"
REPLACEMENTS = (CORRECTIVE, PREVENTIVE, ECONOMIC, STRUCTURAL)
ACTIONS = {
    CORRECTIVE: "Replace: failed",
    PREVENTIVE: "Replace: due",
    ECONOMIC: "Replace: shares the stop",
    STRUCTURAL: "Replace: comes off anyway",
    REFIT: "Take off and refit",
    LEAVE: "Leave",
}


@dataclass(frozen=True)
class Verdict:
    """What a policy does with one component at one inspection.

    Attributes:
        component: its name.
        level: the wear measured.
        reliability: its probability of surviving to the next inspection.
        action: a replacement that is corrective ("CM"), preventive ("PM"), or opportunistic because the system stops
            ("eOM") or because it comes off ("sOM"); "shocked" if it is taken off and refitted; or "leave".
        reason: a sentence that explains the action.
    """

    component: str
    level: float
    reliability: float
    action: str
    reason: str


@dataclass(frozen=True)
class InspectionDecision:
    """The maintenance that follows one inspection.

    Attributes:
        policy: the policy that was applied.
        verdicts: one for each component, in their order.
        hours: of replacement and disassembly.
        cost: of set-up, parts and downtime; not of the inspection or of lost production.
    """

    policy: Policy
    verdicts: tuple[Verdict, ...]
    hours: float
    cost: float

    def numbers(self, *actions: str) -> list[int]:
        """The components that get certain actions.

        Args:
            *actions: values of `Verdict.action`, such as "CM" and "PM".

        Returns:
            Their numbers, from 1.
        """
        return [number for number, verdict in enumerate(self.verdicts, 1) if verdict.action in actions]


def reliabilities(system: WearSystem, interval: float, levels: Floats) -> Floats:
    from scipy.special import gammainc

    margin = np.maximum(system.column("failure_level") - levels, 0.0)
    return gammainc(system.column("shape_rate") * interval, margin / system.column("scale"))


def wear_limits(system: WearSystem, policy: Policy) -> Floats:
    """[threshold, component]: the wear at which the chance of lasting falls to Rp, eRo and sRo.

    A negative limit is met even by a new component.
    """
    from scipy.special import gammaincinv

    margin = gammaincinv(system.column("shape_rate") * policy.interval, np.array(policy.thresholds)[:, None])
    return system.column("failure_level") - system.column("scale") * margin


def anticipated_shocks(system: WearSystem) -> Floats:
    return system.column("mean_shock") * system.shock_in_decision


def decide(system: WearSystem, policy: Policy, levels: Sequence[float]) -> InspectionDecision:
    """Apply a policy to the wear found at one inspection.

    Args:
        system: the components and costs.
        policy: the inspection interval and thresholds.
        levels: the measured wear of each component, in their order and in the unit of its `failure_level`.

    Returns:
        What to do with each component and why, with the hours and the cost.

    Raises:
        InputError: the system, the policy or the levels are invalid.
    """
    check_ready(system)
    check_policy(policy)
    check_levels(system, levels)
    wear, matrix, limits = np.array(levels, dtype=float), system.matrix, wear_limits(system, policy)
    shocked_wear = wear + anticipated_shocks(system)
    failed = wear >= system.column("failure_level")
    due = failed | (wear >= limits[0])
    chosen = due | ((wear >= limits[1]) & due.any())
    opened = matrix[chosen].any(axis=0)
    replaced = chosen | (opened & (shocked_wear >= limits[2]))
    removed = matrix[replaced].any(axis=0)
    actions = np.select([failed, due, chosen, replaced, removed], [*REPLACEMENTS, REFIT], LEAVE).tolist()

    hours = system.column("replace_hours")[replaced].sum() + system.column("disassembly_hours")[removed].sum()
    parts = np.where(failed, system.column("corrective_cost"), system.column("preventive_cost"))[replaced].sum()
    cost = system.setup_cost * due.any() + parts + system.downtime_cost_per_hour * hours
    chances, refitted = (reliabilities(system, policy.interval, level) for level in (wear, shocked_wear))
    verdicts = []
    for index, component in enumerate(system.components):
        causes = np.flatnonzero(matrix[:, index] & (chosen if opened[index] else replaced))
        reached = format_list([system.components[cause].name for cause in causes])
        facts = _Facts(chances[index], refitted[index], reached, bool(due.any()), bool(opened[index]))
        reason = _reason(actions[index], facts, policy, system.shock_in_decision)
        verdicts.append(Verdict(component.name, float(wear[index]), float(chances[index]), actions[index], reason))
    return InspectionDecision(policy, tuple(verdicts), float(hours), float(cost))


@dataclass(frozen=True)
class _Facts:
    chance: float
    chance_refitted: float
    comes_off_for: str
    system_stops: bool
    # It is in the way of a component that was chosen on its own wear.
    considered: bool


def _reason(action: str, facts: _Facts, policy: Policy, shock_counts: bool) -> str:
    preventive, economic, structural = map(threshold_text, policy.thresholds)
    chance = f"its chance of lasting, {chance_text(facts.chance)},"
    refitted = f"its chance of lasting{' once refitted' * shock_counts}, {chance_text(facts.chance_refitted)},"
    comes_off = f"It comes off for {facts.comes_off_for}"
    if action == CORRECTIVE:
        return "Its wear has reached the failure level."
    if action == PREVENTIVE:
        return f"{chance.capitalize()} is at or below Rp ({preventive})."
    if action == ECONOMIC:
        return f"The system stops anyway, and {chance} is at or below eRo ({economic})."
    if action == STRUCTURAL:
        return f"{comes_off}, and {refitted} is at or below sRo ({structural})."
    if action == REFIT:
        return f"{comes_off}, but {refitted} is above sRo ({structural})." if facts.considered else f"{comes_off}."
    limit = f"eRo ({economic})" if facts.system_stops else f"Rp ({preventive}), and nothing else stops the system"
    return f"{chance.capitalize()} is above {limit}."
