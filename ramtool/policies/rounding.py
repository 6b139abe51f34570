"""The intervals that a planner would enter: round hours, or whole days, weeks and months."""

import math
from dataclasses import dataclass

from ramtool.domain.calendar import DAYS_PER_MONTH, DAYS_PER_WEEK
from ramtool.policies.task_problem import RevisionCriteria

# A coarser step is taken where it adds at most this share to the cost.
TOLERANCE = 0.002
# A step from today's interval keeps at least this share of its length when it is rounded down.
_MOST_OF_STEP = 0.8
# Coarsest first: the unit, its days, the units in a step, and the longest interval in days that takes this step.
_CALENDAR_STEPS = (
    *(("month", DAYS_PER_MONTH, months, math.inf) for months in (12, 6, 3, 1)),
    ("week", DAYS_PER_WEEK, 1, 12 * DAYS_PER_MONTH),
    ("day", 1, 1, 4 * DAYS_PER_WEEK),
)


@dataclass(frozen=True)
class RoundInterval:
    hours: float
    # For a whole number of days, weeks or months.
    unit: str = ""
    count: int = 0


@dataclass(frozen=True)
class IntervalStep:
    size: float
    unit: str = ""
    unit_days: float = 1.0
    daily_hours: float = 1.0

    def multiples_round(self, age: float, limit: float = math.inf) -> list[RoundInterval]:
        """The two either side, as far as they lie above 0 and within the limit."""
        below = math.floor(age / (self.size * self.unit_days * self.daily_hours) + 1e-9)
        return [each for each in map(self._multiple, (below, below + 1)) if 0 < each.hours <= limit]

    def _multiple(self, steps: int) -> RoundInterval:
        if not self.unit:
            return RoundInterval(float(f"{steps * self.size:.12g}"))
        # In the order of `operating_interval`, so that the same span in the tasks table gives the very same hours.
        count = round(steps * self.size)
        return RoundInterval(count * self.unit_days * self.daily_hours, self.unit, count)


def three_digits(age: float) -> IntervalStep:
    return IntervalStep(10.0 ** (math.floor(math.log10(age)) - 2))


def interval_steps(age: float, rules: RevisionCriteria, daily_hours: float | None) -> list[IntervalStep]:
    """Those to try for an interval near this age, the coarsest first."""
    if rules.step:
        return [IntervalStep(rules.step)]
    if not rules.planner_rounding:
        return [three_digits(age)]
    if daily_hours and (days := age / daily_hours) >= 1:
        return [
            IntervalStep(size, unit, unit_days, daily_hours)
            for unit, unit_days, size, longest in _CALENDAR_STEPS
            if days < longest
        ]
    decade = 10.0 ** math.floor(math.log10(age))
    return [IntervalStep(decade / parts) for parts in (1, 2, 4, 10) if parts != 4 or decade >= 100]


def round_down(age: float, today: float, rules: RevisionCriteria, daily_hours: float | None) -> float:
    """The roundest interval that goes most of the way from today's up to this age. Today's if there is none."""
    if age <= today:
        return today
    below = [each.hours for step in interval_steps(age, rules, daily_hours) for each in step.multiples_round(age, age)]
    return next((each for each in below if each - today >= _MOST_OF_STEP * (age - today)), max([today, *below]))
