"""What the posterior says of one part of a task: its life, and its best age if it were replaced alone."""

import math
from typing import Any

import numpy as np

from ramtool.history.results import HomogeneousGroup
from ramtool.policies import cost_curves
from ramtool.policies.expected_cost import CostRates, PosteriorLife
from ramtool.policies.part_outcome import PartOutcome, never_wears
from ramtool.policies.task_problem import RevisionCriteria, TaskPart, TaskProblem

_OF_GROUP = ("failures", "suspensions", "oldest_age", "pattern", "renewing_share", "early_share")


def described(part: TaskPart, **known: Any) -> PartOutcome:
    """A part with its costs and its counts of lives."""
    if group := part.group:
        known |= {name: getattr(group, name) for name in _OF_GROUP} | {"group": group.label}
    return PartOutcome(
        part.part,
        part.description,
        part.position,
        part.quantity,
        part.costs,
        part.defaults,
        orders=part.orders,
        breakdown=part.breakdown,
        uncounted=part.uncounted,
        doubts=part.doubts,
        also_replaced_by=tuple(task for task, _ in part.others),
        **known,
    )


def has_constant_rate(group: HomogeneousGroup) -> bool:
    """No shape was fitted: the analyst chose the exponential, or the ages are unknown."""
    return bool(group.posteriors) and not any(each.log_spread_error for each in group.posteriors)


def assess(
    part: TaskPart,
    posterior: PosteriorLife,
    ages: np.ndarray,
    rates: CostRates,
    problem: TaskProblem,
    rules: RevisionCriteria,
) -> PartOutcome:
    """`rates` are its costs under the task, at `ages`."""
    today = int(np.searchsorted(ages, problem.practice))
    found: dict[str, Any] = {"current_rate": float(rates.mean[today]), "run_to_failure_rate": float(rates.mean[-1])}
    if (group := part.group) is None or (life := group.planning_life) is None:
        return described(part, **found)
    enough = group.failures >= rules.least_failures
    if not (enough or has_constant_rate(group)):
        return described(part, **found)
    found |= {"life": life, "mean_life": posterior.mean, "risk_ages": posterior.risk_ages}
    if problem.current:
        found["reliability"] = posterior.reliability_at(problem.current)
    if not enough:
        return described(part, **found)
    if part.others:
        rates = posterior.rates(part.costs, part.quantity, ages)
    optima = cost_curves.cheapest_ages(ages, np.concatenate([rates.mean[None], rates.scenarios]))
    optimum = math.inf if never_wears(life, group.pattern) else float(optima[0])
    return described(
        part,
        **found,
        optimum=optimum,
        optimum_bounds=cost_curves.bounds_round(optima[1:], optimum),
        optimum_rate=float(rates.mean[-1] if math.isinf(optimum) else rates.mean.min()),
    )
