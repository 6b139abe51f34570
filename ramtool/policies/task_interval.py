"""The interval at which a task costs least, averaged over the posteriors of its parts' life distributions."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ramtool.history.results import HomogeneousGroup
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.fitting import WEAR_OUT
from ramtool.policies import cost_curves, reasons
from ramtool.policies.expected_cost import CostRates, posterior_life
from ramtool.policies.revision import (
    HIGH,
    LOW,
    MEDIUM,
    RISK_LEVELS,
    TASK_LIMIT,
    TOO_LITTLE_DATA,
    UNSEEN_AGES,
    CostBreakdown,
    CostCurve,
    OrderBasis,
    PartOutcome,
    Revision,
)
from ramtool.policies.unit_expected_cost import NEAR_OPTIMAL, ReplacementCosts

# Confidence → the driving part's fewest failures, the greatest expected regret, and the fewest orders in a mean cost.
_CONFIDENCE_NEEDS = {HIGH: (10, 0.02, 5), MEDIUM: (5, 0.06, 3)}
# An age is beyond the records if it is this much above the oldest one seen, while this share is still alive there.
_BEYOND, _STILL_ALIVE = 1.02, 0.1
_ZOOM_POINTS = 9
# The middle of the cost curve where there is neither an interval nor a life to go by.
_USUAL_AGE = 1000.0


@dataclass(frozen=True)
class TaskPart:
    part: str
    position: str
    quantity: int
    costs: ReplacementCosts
    # None if the records hold no life of it.
    group: HomogeneousGroup | None
    description: str = ""
    # Which of its costs are the project's defaults.
    defaults: tuple[str, ...] = ()
    orders: OrderBasis | None = None
    breakdown: CostBreakdown | None = None
    uncounted: bool = False

    @property
    def failures(self) -> int:
        return self.group.failures if self.group else 0


@dataclass(frozen=True)
class TaskProblem:
    # None for work that is not done today, whose parts run to failure.
    current: float | None
    parts: tuple[TaskPart, ...]
    fixed_cost: float = 0.0
    max_interval: float | None = None

    @property
    def today(self) -> float:
        return self.current or math.inf

    @property
    def unrevised(self) -> float:
        """Today's interval within the task's limit. The limit starts no work that is not done today."""
        return min(self.current, self.max_interval or math.inf) if self.current else math.inf


@dataclass(frozen=True)
class RevisionCriteria:
    # A part with fewer failures than this cannot move an interval by itself.
    least_failures: int = 3
    # Nor is it kept in service beyond this many times the oldest age at which it was seen.
    reach: float = 2.0
    # Intervals are multiples of this. Without it they have three significant digits.
    step: float | None = None
    # A change that saves less than this share of the task's cost is not worth the trouble.
    least_saving: float = 0.005


class _TaskCosts:
    """The cost per hour of a task and of each of its parts, at any intervals."""

    def __init__(self, problem: TaskProblem) -> None:
        self.problem = problem
        self.lives = [posterior_life(part.group) for part in problem.parts]

    def at(self, ages: np.ndarray) -> tuple[CostRates, list[CostRates]]:
        pairs = zip(self.problem.parts, self.lives, strict=True)
        parts = [lives.rates(part.costs, part.quantity, ages) for part, lives in pairs]
        fixed = self.problem.fixed_cost / ages
        return CostRates(sum((p.mean for p in parts), fixed), sum((p.scenarios for p in parts), fixed)), parts


def revise(problem: TaskProblem, rules: RevisionCriteria = RevisionCriteria()) -> Revision:
    """The interval of least expected cost, with its bounds, its confidence and the reason."""
    today, longest = problem.today, problem.max_interval or math.inf
    if not problem.parts:
        reason = reasons.no_parts(problem.current, longest)
        return Revision(problem.current, problem.current and problem.unrevised, TOO_LITTLE_DATA, reason)
    costs = _TaskCosts(problem)
    limit = min(longest, _seen_limit(costs, rules))
    oldest = max(part.group.oldest_age if part.group else 0.0 for part in problem.parts)
    ages = cost_curves.age_grid(min(problem.current or oldest or _USUAL_AGE, limit), today, limit)
    total, by_part = costs.at(ages)
    parts = [_assess(part, ages, rates, today, rules) for part, rates in zip(problem.parts, by_part, strict=True)]
    # New work may also be left undone, whatever its limit.
    undone = np.isinf(ages) & (problem.current is None)
    allowed = (ages <= limit) | undone
    optimum = _optimum(costs, ages[allowed], total.mean[allowed], all(part.gains_nothing for part in parts))

    obstacle = _obstacle(problem, parts, rules, optimum, ages[0])
    interval, unrounded = (problem.unrevised,) * 2 if obstacle else _settle(costs, optimum, rules, limit)
    chosen, chosen_by_part = costs.at(np.array([today, interval, unrounded, interval * 1.01, optimum]))
    current_rate, revised_rate, unrounded_rate, _, least_rate = chosen.mean.tolist()
    revision = Revision(
        problem.current,
        interval if interval < math.inf else None,
        TOO_LITTLE_DATA,
        obstacle,
        current_rate,
        revised_rate,
        parts=tuple(
            replace(part, revised_rate=float(rates.mean[1])) for part, rates in zip(parts, chosen_by_part, strict=True)
        ),
        curve=_curve(ages, total, new_work=problem.current is None),
    )
    if obstacle:
        return revision

    held_back = optimum == limit < math.inf and unrounded == limit
    # The bounds show what is possible, also at the ages that caution rules out.
    possible = (ages <= longest) | undone
    savings = chosen.scenarios[:, 0] - chosen.scenarios[:, 1]
    revision = replace(
        revision,
        unrounded=unrounded if unrounded != interval else None,
        rounding_cost=max(0.0, revised_rate - unrounded_rate),
        bounds=cost_curves.bounds_round(
            cost_curves.cheapest_ages(ages[possible], total.scenarios[:, possible]), optimum
        ),
        near_optimal=cost_curves.near_optimal(ages[allowed], total.mean[allowed], optimum, least_rate),
        saving_bounds=cost_curves.bounds_round(savings, revision.saving_rate),
        limited_by="" if not held_back else TASK_LIMIT if limit == longest else UNSEEN_AGES,
        driver=_driver(revision, chosen_by_part),
        beyond_observed=tuple(index for index, part in enumerate(parts) if _is_beyond(part, interval)),
    )
    regret = chosen.scenarios[:, 2].mean() - total.scenarios[:, possible].min(axis=1).mean()
    # A cut to the task's limit is made whatever it costs.
    may_lose = revision.may_lose and problem.unrevised == today
    confidence = LOW if may_lose else _confidence(revision, regret / (unrounded_rate or 1.0), rules)
    revision = replace(revision, confidence=confidence)
    return replace(revision, reason=reasons.reason_for(revision, problem.max_interval))


def assess_candidate(part: TaskPart, rules: RevisionCriteria = RevisionCriteria(), repairs: int = 0) -> Revision:
    """A part that no task replaces, as a task of its own would be revised. Too few failures give no cost curve."""
    if part.failures >= rules.least_failures:
        return revise(TaskProblem(None, (part,)), rules)
    reason = reasons.too_few_for_new_task([part.failures], repairs)
    return Revision(None, None, TOO_LITTLE_DATA, reason, parts=(_described(part),))


def _seen_limit(costs: _TaskCosts, rules: RevisionCriteria) -> float:
    """How far the parts with few failures let the interval grow."""
    reaches = [
        0.0 if lives.unknown or part.group is None else rules.reach * part.group.oldest_age
        for part, lives in zip(costs.problem.parts, costs.lives, strict=True)
        if lives.unknown or part.failures < rules.least_failures
    ]
    reach = min(reaches, default=math.inf)
    return max(costs.problem.today, reach if reach in (0, math.inf) else reach - reach % _digits_step(reach))


def _optimum(costs: _TaskCosts, ages: np.ndarray, rates: np.ndarray, nothing_wears: bool) -> float:
    if nothing_wears:
        return float(ages[-1])
    rough = cost_curves.cheapest_age(ages, rates)
    if math.isinf(rough):
        return rough
    finite = ages[np.isfinite(ages)]
    nearest = int(np.abs(np.log(finite / rough)).argmin())
    zoom = np.geomspace(finite[max(nearest - 1, 0)], finite[min(nearest + 1, len(finite) - 1)], _ZOOM_POINTS)
    return cost_curves.cheapest_age(zoom, costs.at(zoom)[0].mean)


def _obstacle(
    problem: TaskProblem, parts: list[PartOutcome], rules: RevisionCriteria, optimum: float, shortest: float
) -> str:
    """Why the records cannot change this task's interval, if they cannot."""
    if all(part.failures < rules.least_failures for part in problem.parts):
        oldest = min(part.group.oldest_age if part.group else 0.0 for part in problem.parts)
        failures = [part.failures for part in problem.parts]
        if problem.current is None:
            return reasons.too_few_for_new_task(failures)
        return reasons.too_few_failures(failures, oldest, problem.current, problem.max_interval, optimum)
    if problem.current is None:
        # Work that nobody does today needs proof of wear-out, not just a fitted shape above 1.
        fitted = [part for part in parts if part.failures >= rules.least_failures]
        if not any(part.pattern == WEAR_OUT for part in fitted) and not all(part.gains_nothing for part in parts):
            return reasons.no_wear_out_shown(fitted)
    return reasons.NOTHING_TO_WEIGH if optimum <= shortest else ""


def _digits_step(age: float) -> float:
    return 10.0 ** (math.floor(math.log10(age)) - 2)


def _settle(costs: _TaskCosts, optimum: float, rules: RevisionCriteria, limit: float) -> tuple[float, float]:
    """The interval to propose, and what it would be without the analyst's step."""
    current = costs.problem.today
    unrounded, best, today = _round(costs, optimum, None, limit)
    if current == math.inf and today - best <= max(rules.least_saving, NEAR_OPTIMAL / (1 + NEAR_OPTIMAL)) * today:
        return current, current
    # Ending a task is no trouble, however little it saves.
    if current <= limit and unrounded < math.inf and 0 <= today - best < rules.least_saving * today:
        return current, current
    return _round(costs, optimum, rules.step, limit)[0] if rules.step else unrounded, unrounded


def _round(costs: _TaskCosts, optimum: float, step: float | None, limit: float) -> tuple[float, float, float]:
    """The cheapest of the multiples either side and today's interval, with its cost rate and today's."""
    today, choices = costs.problem.today, [optimum]
    if optimum < math.inf and (step or optimum != limit):
        step = step or _digits_step(optimum)
        below = math.floor(optimum / step + 1e-9)
        multiples = [age for age in (float(f"{n * step:.12g}") for n in (below, below + 1)) if 0 < age <= limit]
        choices = [age for age in (today, *(multiples or choices)) if age <= limit or age == math.inf]
    *rates, todays_rate = costs.at(np.array([*choices, today]))[0].mean.tolist()
    return choices[int(np.argmin(rates))], min(rates), todays_rate


def _described(part: TaskPart) -> PartOutcome:
    """A part with its costs and its counts of lives, before any cost rate is worked out."""
    outcome = PartOutcome(
        part.part,
        part.description,
        part.position,
        part.quantity,
        part.costs,
        part.defaults,
        orders=part.orders,
        breakdown=part.breakdown,
        uncounted=part.uncounted,
    )
    if (group := part.group) is None:
        return outcome
    return replace(
        outcome,
        group=group.label,
        failures=group.failures,
        suspensions=group.suspensions,
        oldest_age=group.oldest_age,
        pattern=group.pattern,
    )


def _assess(part: TaskPart, ages: np.ndarray, rates: CostRates, current: float, rules: RevisionCriteria) -> PartOutcome:
    outcome = replace(
        _described(part),
        current_rate=float(rates.mean[np.searchsorted(ages, current)]),
        run_to_failure_rate=float(rates.mean[-1]),
    )
    if (group := part.group) is None:
        return outcome
    enough = group.failures >= rules.least_failures
    constant_rate_chosen = bool(group.posteriors) and not any(each.log_spread_error for each in group.posteriors)
    if (life := group.distribution) is None or not (enough or constant_rate_chosen):
        return outcome
    mean_life, risk_ages = _mean_and_risk_ages(life)
    outcome = replace(
        outcome,
        life=life,
        planning_life=None if group.planning_life is life else group.planning_life,
        mean_life=mean_life,
        reliability=float(life.reliability(current)) if current < math.inf else None,
        risk_ages=risk_ages,
    )
    if not enough:
        return outcome
    optimum = math.inf if outcome.gains_nothing else cost_curves.cheapest_age(ages, rates.mean)
    return replace(
        outcome,
        optimum=optimum,
        optimum_bounds=cost_curves.bounds_round(cost_curves.cheapest_ages(ages, rates.scenarios), optimum),
        optimum_rate=float(rates.mean[-1] if math.isinf(optimum) else rates.mean.min()),
    )


@lru_cache(maxsize=1024)
def _mean_and_risk_ages(life: Distribution) -> tuple[float, tuple[float, ...]]:
    return float(life.mean), tuple(np.maximum(life.quantile(np.array(RISK_LEVELS)), 0).tolist())


def _curve(ages: np.ndarray, total: CostRates, *, new_work: bool) -> CostCurve:
    def compact(*series: np.ndarray) -> list[np.ndarray]:
        # Single precision halves what a project stores, and is far finer than any fit.
        return [np.clip(values, -1e38, 1e38).astype(np.float32) for values in series]

    planned, unplanned = total.scenarios[:, :-1], total.scenarios[:, -1:]
    finite, mean, low, high = compact(ages[:-1], total.mean[:-1], *cost_curves.bounds(planned))
    savings = compact(*cost_curves.bounds(unplanned - planned)) if new_work else []
    return CostCurve(finite, mean, low, high, float(total.mean[-1]), *savings)


def _driver(revision: Revision, by_part: list[CostRates]) -> int:
    """The part whose cost climbs fastest past the interval; where nothing climbs, the one that costs most."""
    rates = np.array([part.mean for part in by_part])
    climb = rates[:, 3] - rates[:, 1]
    if revision.interval is not None and climb.max() > 0:
        return int(climb.argmax())
    pieces = np.array([part.quantity * part.costs.preventive_cost for part in revision.parts])
    return int((rates[:, 1] - pieces / (revision.interval or math.inf)).argmax())


def _is_beyond(part: PartOutcome, interval: float) -> bool:
    if interval <= _BEYOND * part.oldest_age:
        return False
    return part.optimum is None or part.life is None or float(part.life.reliability(part.oldest_age)) > _STILL_ALIVE


def _confidence(revision: Revision, regret: float, rules: RevisionCriteria) -> str:
    """From the driver's failures, the expected regret as a share of the cost, and how well the costs are known."""
    sparse = {index for index, part in enumerate(revision.parts) if part.failures < rules.least_failures}
    driver = revision.driving_part
    if driver is None or revision.driver in sparse or sparse.intersection(revision.beyond_observed):
        return LOW
    if {"unit_cost", "failure_cost"} <= set(driver.defaults) or (driver.orders and driver.orders.wide_range):
        return LOW
    orders = driver.orders.smallest_sample if driver.orders and driver.orders.costed else math.inf
    levels = (MEDIUM,) if sparse or revision.beyond_observed or revision.rests_on_defaults else (HIGH, MEDIUM)
    for level in levels:
        failures, most_regret, fewest_orders = _CONFIDENCE_NEEDS[level]
        if driver.failures >= failures and regret <= most_regret and orders >= fewest_orders:
            return level
    return LOW
