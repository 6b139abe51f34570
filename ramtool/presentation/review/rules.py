"""The cheapest age of one part beside the ages that other rules would choose."""

import math

from ramtool.core.formatting import number, percent
from ramtool.lifetime.distribution import Distribution
from ramtool.policies.age_replacement import AgeOptimum
from ramtool.policies.replacement_rules import ReplacementRule
from ramtool.policies.unit_expected_cost import NEAR_OPTIMAL
from ramtool.presentation.review.columns import ON_FAILURE
from ramtool.presentation.tables import SHARE, ColumnSpec, Style

_DIGITS = 4
_AGE = Style(lambda age: age if isinstance(age, str) else number(age, _DIGITS))
_RATE = Style(lambda rate: number(rate, _DIGITS))
_AVAILABILITY = Style(lambda share: percent(share, _DIGITS), "0.0000%")


def rule_columns(*, in_hours: bool) -> list[ColumnSpec[ReplacementRule]]:
    """A life that is given on the command line is in any unit of time, and has no project to name a currency."""
    age, rate = (" (h)", " (¤/h)") if in_hours else ("", "")
    return [
        ColumnSpec("Rule", lambda rule: rule.rule, stretch=True),
        ColumnSpec(f"Replace at{age}", lambda rule: rule.interval or ON_FAILURE, _AGE),
        ColumnSpec(f"UEC{rate}", lambda rule: rule.cost_rate, _RATE, help="The unit expected cost of one piece."),
        ColumnSpec("Availability", lambda rule: rule.availability, _AVAILABILITY),
        ColumnSpec("Reliability", lambda rule: rule.interval and rule.reliability, SHARE),
    ]


def replacement_conclusion(life: Distribution, optimum: AgeOptimum, against_today: float | None) -> str:
    """For a life that is known, in any unit of time."""
    today = "" if against_today is None else f" It saves {percent(against_today)} against today's interval."
    rate = f"{number(optimum.cost_rate, _DIGITS)} per unit of time"
    if optimum.interval is None:
        words = f"Run to failure: no planned age costs less than {rate}.{today}"
    else:
        low, high = optimum.near_optimal
        span = f"from {number(low, _DIGITS)} " + (f"to {number(high, _DIGITS)}" if high < math.inf else "on")
        words = (
            f"Replace at age {number(optimum.interval, _DIGITS)}. That costs {rate}, "
            f"{percent(optimum.saving)} less than running to failure.{today}\n"
            f"Any age {span} is within {percent(NEAR_OPTIMAL, 0)} of the least cost."
        )
    if math.isinf(life.mean):
        words += "\nThe mean of this life is infinite, so in the long run its failures cost nothing. Check the model."
    return words
