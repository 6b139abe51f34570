"""What the review concludes about a task. Ages are operating hours, and rates are costs per hour."""

import math
from dataclasses import dataclass

import numpy as np

from ramtool.policies.interpolation import InterpolatedRates
from ramtool.policies.part_outcome import PartOutcome

HIGH, MEDIUM, LOW, TOO_LITTLE_DATA = "high", "medium", "low", "too little data"
CONFIDENCES = (HIGH, MEDIUM, LOW, TOO_LITTLE_DATA)
# In place of a confidence, for a task that replaces nothing: a service, an inspection or a test.
NOT_REVIEWED = "not reviewed"
SHORTEN, LENGTHEN, KEEP, RUN_TO_FAILURE, NEW_TASK = "shorten", "lengthen", "keep", "run to failure", "new task"
# What can hold an interval below the cheapest one.
TASK_LIMIT, UNSEEN_AGES = "task limit", "unseen ages"
# A longer interval that rests on a part with fewer failures is a trial.
TRIAL_FAILURES = 10
# The posterior probability that bounds enclose.
LEVEL = 0.9
# The failure probabilities that divide the classes of risk.
RISK_LEVELS = (0.0005, 0.005, 0.01, 0.5)


@dataclass(frozen=True)
class Losses:
    """The failures of a task's parts, and the hours of downtime for them and for the task, in one span of time."""

    # None where no life bears on the task.
    failures: float | None = None
    downtime: float | None = None

    def times(self, factor: float) -> "Losses":
        return Losses(self.failures and self.failures * factor, self.downtime and self.downtime * factor)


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
    # Failures and downtime per hour at each of `ages`, and last for running to failure.
    failures: np.ndarray | None = None
    downtime: np.ndarray | None = None

    def losses_at(self, interval: float | None) -> Losses:
        if self.failures is None or self.downtime is None:
            return Losses()
        if interval is None or interval > self.ages[-1]:
            return Losses(float(self.failures[-1]), float(self.downtime[-1]))
        ages = np.array([interval])
        return Losses(*(float(self.between(rates[:-1], ages)[0]) for rates in (self.failures, self.downtime)))

    def between(self, rates: np.ndarray, ages: np.ndarray) -> np.ndarray:
        """`mean`, `low` or `high` at other ages, closely enough to draw."""
        return np.exp(np.interp(np.log(ages), np.log(self.ages), np.log(np.maximum(rates, 1e-30))))

    def at(self, interval: float | None) -> float:
        """The cost of any interval; None is running to failure."""
        if interval is None or interval > self.ages[-1]:
            return self.run_to_failure
        if interval < self.ages[0]:
            return float(self.mean[0] * self.ages[0] / interval)
        return InterpolatedRates(self.ages, self.mean).at(interval)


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
        unrounded: The interval before it was rounded, if that differs.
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
        trial: The longer interval rests on few failures, or lies beyond the ages observed. It may be only a step
            towards `trial_towards`, with that step's saving.
        trial_towards: The interval that the fits point to; infinite for running to failure.
        trial_part: The index in `parts` of the one whose evidence is thin.
        before: The failures and the hours of downtime per operating hour, today.
        after: The same at the revised interval.
        never_done: The records show that the task is not done, so today's rates are those of running to failure.
        calendar_unit: "day", "week" or "month" if the revised interval is a whole number of them; else "".
        calendar_count: That number.
        sure_saving_rate: The lower 90% bound on the saving rate.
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
    trial_towards: float | None = None
    trial_part: int | None = None
    before: Losses = Losses()
    after: Losses = Losses()
    never_done: bool = False
    calendar_unit: str = ""
    calendar_count: int = 0

    @property
    def trial(self) -> bool:
        return self.trial_towards is not None and self.change in (LENGTHEN, RUN_TO_FAILURE)

    @property
    def thin_evidence(self) -> bool:
        return self.trial or self.confidence == LOW

    @property
    def sure_saving_rate(self) -> float:
        return self.saving_bounds[0] if self.saving_bounds else self.saving_rate

    @property
    def shared_with(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(task for part in self.parts for task in part.also_replaced_by))

    @property
    def saving_rate(self) -> float:
        return self.current_rate - self.revised_rate

    @property
    def change(self) -> str:
        if self.never_done and self.interval is not None:
            return NEW_TASK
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
    def part_on_trial(self) -> PartOutcome | None:
        return None if self.trial_part is None else self.parts[self.trial_part]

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

    def losses_at(self, interval: float | None) -> Losses:
        if interval == self.interval:
            return self.after
        if interval == self.current:
            return self.before
        if self.curve is None:
            if not interval:
                return self.after.times(0)
            return self.after.times(self.interval / interval) if self.interval else Losses()
        return self.curve.losses_at(interval)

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
