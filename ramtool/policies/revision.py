"""What the review concludes about a task and its parts. Ages are operating hours, and rates are costs per hour."""

import math
from dataclasses import dataclass

import numpy as np

from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.fitting import EARLY, RANDOM
from ramtool.policies.unit_expected_cost import ReplacementCosts

HIGH, MEDIUM, LOW, TOO_LITTLE_DATA = "high", "medium", "low", "too little data"
CONFIDENCES = (HIGH, MEDIUM, LOW, TOO_LITTLE_DATA)
# In place of a confidence, for a task that replaces nothing: a service, an inspection or a test.
NOT_REVIEWED = "not reviewed"
SHORTEN, LENGTHEN, KEEP, RUN_TO_FAILURE, NEW_TASK = "shorten", "lengthen", "keep", "run to failure", "new task"
# What can hold an interval below the cheapest one.
TASK_LIMIT, UNSEEN_AGES = "task limit", "unseen ages"
# The posterior probability that bounds enclose.
LEVEL = 0.9
# The failure probabilities that divide the classes of risk.
RISK_LEVELS = (0.0005, 0.005, 0.01, 0.5)


@dataclass(frozen=True, eq=False)
class CostCurve:
    """A task's cost per hour against its interval: the posterior mean, and its bounds."""

    ages: np.ndarray
    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray
    run_to_failure: float
    # For work that is not done today: the bounds on what each age saves against running to failure.
    saving_low: np.ndarray | None = None
    saving_high: np.ndarray | None = None

    def between(self, rates: np.ndarray, ages: np.ndarray) -> np.ndarray:
        """`mean`, `low` or `high` at other ages, closely enough to draw."""
        return np.exp(np.interp(np.log(ages), np.log(self.ages), np.log(np.maximum(rates, 1e-30))))

    def at(self, interval: float | None) -> float:
        """The cost of any interval; None is running to failure."""
        if interval is None or interval > self.ages[-1]:
            return self.run_to_failure
        if interval < self.ages[0]:
            return float(self.mean[0] * self.ages[0] / interval)
        first = int(np.clip(np.searchsorted(self.ages, interval) - 2, 0, len(self.ages) - 4))
        ages, rates = (values[first : first + 4].astype(float) for values in (self.ages, self.mean))
        offsets = np.log(ages / interval)
        if rates.min() <= 0:
            return float(np.interp(0, offsets, rates))
        return math.exp(np.linalg.solve(np.vander(offsets), np.log(rates))[-1])


@dataclass(frozen=True)
class OrderBasis:
    """The work orders whose means stand in for what the parts table lacks.

    Attributes:
        preventive: The number of preventive replacements whose mean cost is used.
        corrective: The number of corrective ones. Where one kind has none, the other's mean serves for both.
        timed: The number of orders whose labour hours or downtime give the times.
        pooled: The corrective orders cost less than the preventive ones, so the mean of all serves for both.
        wide_range: The least and the greatest cost of a piece, where the standard deviation of the orders behind a
            mean exceeds that mean. Else None.
    """

    preventive: int = 0
    corrective: int = 0
    timed: int = 0
    pooled: bool = False
    wide_range: tuple[float, float] | None = None

    @property
    def costed(self) -> int:
        return self.preventive + self.corrective

    @property
    def smallest_sample(self) -> int:
        """The number of orders in the less certain of the two mean costs."""
        return self.costed if self.pooled else min(self.preventive, self.corrective) or self.costed


@dataclass(frozen=True)
class CostBreakdown:
    """What Cp and Cf of one piece are made of, in the project's currency and with any what-if factors.

    Cp = `planned` + Tp × `hourly_cost`, and Cf = `unplanned` + Tf × `hourly_cost` + `failure_cost`.

    Attributes:
        planned: The price of the piece or, where orders give the costs, the mean cost of a planned replacement.
        unplanned: The same for a replacement after a failure.
        hourly_cost: That of labour; 0 where orders give the costs, since these hold their labour.
        failure_cost: The extra cost of a failure, such as lost production.
        of_position: The failure cost is the BOM position's own.
        planned_timed: The number of orders whose mean is Tp; 0 if it comes from elsewhere.
        unplanned_timed: The same for Tf.
        scaled: A what-if factor is in force.
    """

    planned: float
    unplanned: float
    hourly_cost: float
    failure_cost: float
    of_position: bool = False
    planned_timed: int = 0
    unplanned_timed: int = 0
    scaled: bool = False


@dataclass(frozen=True)
class PartOutcome:
    """One BOM item in a review. Ages are operating hours; rates are costs per operating hour for all its pieces.

    Attributes:
        part: The part's code.
        description: The part's description.
        position: Its BOM position.
        quantity: The pieces there.
        costs: Cp, Cf, Tp and Tf of one piece.
        defaults: The fields of `CostSettings` that stand in for what the tables lack.
        orders: The work orders whose means stand in, or None.
        breakdown: What Cp and Cf are made of. None in a review saved by an earlier version.
        uncounted: No BOM gives its quantity, so it is taken for one piece.
        rests_on_defaults: A default enters Cp or Cf.
        group: The label of its homogeneous group.
        failures: Those of the group.
        suspensions: Those of the group.
        oldest_age: The group's longest life.
        pattern: "early", "random", "wear-out" or "too little data".
        life: The fitted distribution. None with too few failures, and then the next three are empty too.
        mean_life: The MTTF.
        reliability: The probability of reaching today's interval; None if it runs to failure today.
        risk_ages: The ages at failure probabilities of 0.05%, 0.5%, 1% and 50%.
        optimum: Its best age if it were replaced alone. Infinite for running to failure, None with too few failures.
        optimum_bounds: The 90% bounds on that age.
        optimum_rate: The cost rate at that age.
        current_rate: The cost rate today.
        revised_rate: The cost rate at the revised interval.
        run_to_failure_rate: The cost rate of running to failure.
        planning_life: What the planners get in place of `life`, where few failures make them differ.
    """

    part: str
    description: str
    position: str
    quantity: int
    costs: ReplacementCosts
    defaults: tuple[str, ...] = ()
    group: str = ""
    failures: int = 0
    suspensions: int = 0
    oldest_age: float = 0.0
    pattern: str = TOO_LITTLE_DATA
    life: Distribution | None = None
    mean_life: float | None = None
    reliability: float | None = None
    risk_ages: tuple[float, ...] = ()
    optimum: float | None = None
    optimum_bounds: tuple[float, float] | None = None
    optimum_rate: float = 0.0
    current_rate: float = 0.0
    revised_rate: float = 0.0
    run_to_failure_rate: float = 0.0
    planning_life: Distribution | None = None
    orders: OrderBasis | None = None
    breakdown: CostBreakdown | None = None
    uncounted: bool = False

    @property
    def rests_on_orders(self) -> bool:
        """Its costs, and not just its times, are means of the work orders."""
        return bool(self.orders and self.orders.costed)

    @property
    def adds_entered_failure_cost(self) -> bool:
        """A failure cost from the tables comes on top of costs from the orders or the defaults."""
        entered = bool(self.breakdown and self.breakdown.failure_cost) and "failure_cost" not in self.defaults
        return entered and (self.rests_on_orders or "unit_cost" in self.defaults)

    @property
    def default_costs(self) -> tuple[str, ...]:
        """The defaults that enter Cp or Cf. An order's cost holds its labour, so then a default time does not."""
        if self.rests_on_orders:
            return tuple(name for name in self.defaults if name == "failure_cost")
        return self.defaults

    @property
    def rests_on_defaults(self) -> bool:
        return bool(self.default_costs)

    @property
    def name(self) -> str:
        return f"{self.part} ({self.description})" if self.description else self.part

    @property
    def gains_nothing(self) -> bool:
        """A new piece is no less likely to fail than the one it replaces."""
        return self.life is not None and self.pattern in (EARLY, RANDOM)


@dataclass(frozen=True)
class Revision:
    """What the review concludes about one task. Intervals are operating hours, and rates costs per operating hour.

    Attributes:
        current: Today's interval. None for a proposed task or a candidate, whose parts run to failure today.
        interval: The revised interval. None means run to failure.
        change: "shorten", "lengthen", "keep", "run to failure" or "new task".
        confidence: "high", "medium", "low", "too little data", or "not reviewed" for a task that replaces nothing.
        reason: Why, in a few sentences.
        current_rate: The expected cost rate today.
        revised_rate: The expected cost rate at the revised interval.
        unrounded: The interval before it was rounded to the analyst's step, if that differs.
        rounding_cost: What the rounding adds to the cost rate.
        bounds: The 90% bounds on the best interval. An infinite end means that running to failure lies inside.
        near_optimal: The intervals within 2% of the least cost.
        saving_bounds: The 90% bounds on the saving rate.
        limited_by: "task limit" or "unseen ages" if one of them holds the interval down.
        parts: The items that it replaces.
        driver: The index in `parts` of the one that sets the interval.
        beyond_observed: The indexes of those never seen at the revised age.
        curve: The UEC against the interval. None where no life bears on it.
        rests_on_defaults: A default cost enters it, so that its confidence is not high.
    """

    current: float | None
    interval: float | None
    confidence: str
    reason: str = ""
    current_rate: float = 0.0
    revised_rate: float = 0.0
    unrounded: float | None = None
    rounding_cost: float = 0.0
    bounds: tuple[float, float] | None = None
    near_optimal: tuple[float, float] | None = None
    saving_bounds: tuple[float, float] | None = None
    limited_by: str = ""
    parts: tuple[PartOutcome, ...] = ()
    driver: int | None = None
    beyond_observed: tuple[int, ...] = ()
    curve: CostCurve | None = None

    @property
    def saving_rate(self) -> float:
        return self.current_rate - self.revised_rate

    @property
    def change(self) -> str:
        if self.interval == self.current:
            return KEEP
        if self.interval is None:
            return RUN_TO_FAILURE
        return NEW_TASK if self.current is None else SHORTEN if self.interval < self.current else LENGTHEN

    @property
    def rests_on_defaults(self) -> bool:
        return any(part.rests_on_defaults for part in self.parts)

    @property
    def rests_on_orders(self) -> bool:
        return any(part.rests_on_orders for part in self.parts)

    @property
    def adds_entered_failure_cost(self) -> bool:
        return any(part.adds_entered_failure_cost for part in self.parts)

    @property
    def may_lose(self) -> bool:
        """The bounds on the saving of the revised interval include a loss."""
        return self.change != KEEP and self.saving_bounds is not None and self.saving_bounds[0] < 0

    @property
    def driving_part(self) -> PartOutcome | None:
        return None if self.driver is None else self.parts[self.driver]

    @property
    def parts_to_drop(self) -> tuple[PartOutcome, ...]:
        return tuple(part for part in self.parts if part.gains_nothing)

    @property
    def drop_saving_rate(self) -> float:
        """What taking those parts out of the task would save besides."""
        return sum(part.revised_rate - part.run_to_failure_rate for part in self.parts_to_drop)

    def rate_at(self, interval: float | None) -> float:
        if interval == self.interval:
            return self.revised_rate
        return self.current_rate if interval == self.current or self.curve is None else self.curve.at(interval)

    def saving_rate_at(self, interval: float | None) -> float:
        """Against today. New work for which the records show no gain is credited with none."""
        saving = self.current_rate - self.rate_at(interval)
        return min(saving, 0.0) if self.current is None and self.interval is None else saving

    def saving_bounds_at(self, interval: float | None) -> tuple[float, float] | None:
        """Known at the revised interval and, for new work that has a best age, at any other."""
        if interval == self.current:
            return None
        if interval == self.interval:
            return self.saving_bounds
        curve = self.curve
        if not (interval and self.interval and curve) or curve.saving_low is None or curve.saving_high is None:
            return None
        low, high = (
            float(np.interp(math.log(interval), np.log(curve.ages), ends))
            for ends in (curve.saving_low, curve.saving_high)
        )
        saving = self.saving_rate_at(interval)
        return min(low, saving), max(high, saving)
