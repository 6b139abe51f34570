"""How far a revised interval can be trusted."""

import math

from ramtool.policies.part_outcome import PartOutcome
from ramtool.policies.revision import HIGH, LOW, MEDIUM, TOO_LITTLE_DATA, Revision
from ramtool.policies.task_problem import RevisionCriteria

# Confidence → the driving part's fewest failures, the greatest expected regret, and the fewest orders in a mean cost.
_NEEDS = {HIGH: (10, 0.02, 5), MEDIUM: (5, 0.06, 3)}
# A part carries much of a saving from this share of the changes in the parts' costs on.
_MUCH = 0.25


def deciding_parts(revision: Revision) -> list[PartOutcome]:
    """The driving part, and those that carry much of the saving."""
    changes = [abs(part.current_rate - part.revised_rate) for part in revision.parts]
    return [
        part
        for index, (part, change) in enumerate(zip(revision.parts, changes, strict=True))
        if index == revision.driver or change > _MUCH * sum(changes) > 0
    ]


def doubted_parts(revision: Revision) -> list[PartOutcome]:
    """Those in doubt that drive the interval, or whose failures move much of the saving.

    What is saved on planned replacements holds whatever the life, so a doubt on the life does not touch it.
    """
    if not (doubted := [part for part in revision.parts if part.doubts]):
        return []
    if revision.shared_with:
        # The other tasks' jobs are in a shared part's cost, so its failures cannot be told apart.
        return [part for part in deciding_parts(revision) if part.doubts]
    today = math.inf if revision.never_done else revision.current or math.inf
    fewer_jobs = 1 / today - 1 / (revision.interval or math.inf)

    def on_failures(part: PartOutcome) -> float:
        return abs(part.current_rate - part.revised_rate - part.quantity * part.costs.preventive_cost * fewer_jobs)

    much = _MUCH * abs(revision.saving_rate)
    return [part for part in doubted if part is revision.driving_part or on_failures(part) > much > 0]


def confidence_of(revision: Revision, regret: float, rules: RevisionCriteria) -> str:
    """From the driver's failures, the expected regret as a share of the cost, and doubts on records and costs."""
    sparse = {index for index, part in enumerate(revision.parts) if part.failures < rules.least_failures}
    driver = revision.driving_part
    if driver is None or revision.driver in sparse or sparse.intersection(revision.beyond_observed):
        return LOW
    if {"unit_cost", "failure_cost"} <= set(driver.defaults) or (driver.orders and driver.orders.wide_range):
        return LOW
    orders = driver.orders.smallest_sample if driver.orders and driver.orders.costed else math.inf
    unsure = (
        *(sparse, revision.beyond_observed, revision.rests_on_defaults, revision.trial),
        *(driver.pattern == TOO_LITTLE_DATA, doubted_parts(revision)),
    )
    for level in (MEDIUM,) if any(unsure) else (HIGH, MEDIUM):
        failures, most_regret, fewest_orders = _NEEDS[level]
        if driver.failures >= failures and regret <= most_regret and orders >= fewest_orders:
            return level
    return LOW
