"""What the analyst can set for the review. None of it calls for a new fit."""

from dataclasses import dataclass
from typing import ClassVar

from ramtool.core.options import option

_MISSING = "Used wherever the tables leave it empty."
_WHAT_IF = "Scales these costs for every part, to see how the intervals follow. The tables stay as they are."


@dataclass(frozen=True)
class CostSettings:
    """The what-if factors on costs, and the defaults that stand in where the tables and orders give nothing.

    Attributes:
        failure_cost_factor: Scales every extra cost of a failure; 1 leaves it as it is.
        unit_cost_factor: Scales every part's price.
        hourly_cost_factor: Scales every cost of labour.
        unit_cost: The default price of a piece.
        failure_cost: The default extra cost of a failure, such as lost production.
        replace_hours: The default hours of a planned replacement.
        repair_hours: The default hours of a replacement after a failure.
        hourly_cost: The default cost of an hour's labour.
        hours_per_week: The capacity of a crew that is not listed.
    """

    TOPIC: ClassVar[str] = "costs"

    failure_cost_factor: float = option(1.0, "Failure costs", unit="%", maximum=100, help=_WHAT_IF)
    unit_cost_factor: float = option(1.0, "Part prices", unit="%", maximum=100, help=_WHAT_IF)
    hourly_cost_factor: float = option(1.0, "Labour costs", unit="%", maximum=100, help=_WHAT_IF)
    unit_cost: float = option(
        100.0, "Default unit cost", unit="¤", help="Used where neither the parts table nor a work order gives a cost."
    )
    failure_cost: float = option(
        1000.0,
        "Default failure cost",
        unit="¤",
        help=f"The extra cost of a failure, such as lost production. {_MISSING}",
    )
    replace_hours: float = option(0.5, "Default replacement", unit="h", maximum=1e4, help=_MISSING)
    repair_hours: float = option(
        2.0, "Default repair", unit="h", maximum=1e4, help=f"{_MISSING} Never less than the part's replacement."
    )
    hourly_cost: float = option(
        50.0, "Default hourly cost", unit="¤/h", help="For a candidate, and a task with no listed crew."
    )
    hours_per_week: float = option(40.0, "Default crew capacity", unit="h/week", help="For a crew that is not listed.")


@dataclass(frozen=True)
class ReviewSettings:
    """When the review changes an interval.

    Attributes:
        step: Intervals are multiples of this many operating hours. With None, `planner_rounding` decides.
        least_saving: The share of a task's cost that a change must save.
        least_failures: The failures that a part needs to move an interval by more than a first trial.
        reach: A part with fewer, or whose old age has not been seen, is kept in service for at most this many times its
            oldest observed age.
        planner_rounding: With no step, intervals are round hours or, for a task on the calendar, whole weeks or months.
            Otherwise they have three significant digits.
        negligible_saving: The smallest changes, which together bring at most this share of a line's saving, are left
            alone.
    """

    TOPIC: ClassVar[str] = "review settings"

    step: float | None = option(
        None,
        "Round intervals to",
        unit="h",
        minimum=0.01,
        maximum=1e6,
        none="no step",
        help="Each interval becomes the cheaper of the two nearest multiples. The review shows what that costs.",
    )
    least_saving: float = option(
        0.01,
        "Least saving",
        unit="%",
        maximum=1,
        help="A task keeps today's interval if another would save less than this share of its cost.",
    )
    least_failures: int = option(
        3,
        "Failures needed",
        minimum=2,
        maximum=1000,
        help="A task gets at most a short trial unless one of its parts has failed at least this often.",
    )
    reach: float = option(
        2.0,
        "Extrapolation limit",
        unit="×",
        minimum=1,
        maximum=1000,
        help="A part whose old age is unknown serves for at most this many times the oldest age it was seen at.",
    )
    planner_rounding: bool = option(
        True,
        "Round as a planner would",
        help="With no step: round hours or, for a task on the calendar, whole weeks or months.",
    )
    negligible_saving: float = option(
        0.005,
        "Negligible saving",
        unit="%",
        maximum=0.5,
        help="The smallest changes, which together bring at most this share of the line's saving, are left alone.",
    )


@dataclass(frozen=True)
class ReviewDisplay:
    """Changes what is shown, and so puts no result out of date."""

    TOPIC: ClassVar[str] = "review display"

    class_width: float = option(2500.0, "Class width", unit="h", minimum=1, maximum=1e6)
    reliability_target: float = option(0.9, "Reliability target", unit="%", minimum=0.01, maximum=0.9999)
