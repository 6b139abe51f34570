"""The planner's choices that turn a line into a bucket problem."""

from dataclasses import dataclass
from typing import ClassVar

from ramtool.core.options import option


@dataclass(frozen=True)
class ScheduleSettings:
    """The windows around the tasks' intervals, and the form of their expected failures.

    Attributes:
        earliest: The shortest interval allowed, as a share of the task's own.
        latest: The longest interval allowed for a replacement, likewise. Other tasks are never planned late.
        catch_up: The number of buckets over which overdue replacements of parts that wear out are spread. Other
            tasks, and those that are never late, wait in it only if no plan fits otherwise.
        widen: Whether windows are widened when no plan fits them.
        failures: "renewal" for the renewal function, or "rates" for one rate up to the interval and one after it.
    """

    TOPIC: ClassVar[str] = "schedule settings"

    earliest: float = option(
        0.75, "Earliest", unit="%", maximum=1, help="The shortest interval allowed, as a share of the task's own."
    )
    latest: float = option(
        1.25,
        "Latest",
        unit="%",
        minimum=1,
        maximum=10,
        help="The longest interval allowed, as a share of the task's own. Only a replacement may be late.",
    )
    catch_up: int = option(
        4,
        "Catch up within",
        unit="buckets",
        minimum=1,
        maximum=1000,
        help="Overdue replacements are spread over this many buckets. Other tasks wait only if no plan fits.",
    )
    widen: bool = option(
        True, "Widen windows if no plan fits", help="No window is widened past the task's longest interval in the data."
    )
    failures: str = option(
        "renewal",
        "Expected failures",
        choices={"renewal": "Renewal function", "rates": "Two rates"},
        help="Two rates is the paper's form: one mean rate up to the task's interval, and another after it.",
    )


@dataclass(frozen=True)
class ScheduleSearchSettings:
    """Apart from `ScheduleSettings`, because a plan is no less valid after a change here.

    Attributes:
        time_limit: Seconds for one schedule.
    """

    TOPIC: ClassVar[str] = "schedule search settings"

    time_limit: float = option(
        20.0, "Time limit", unit="s", minimum=1, maximum=86_400, help="A plan that is proven optimal comes sooner."
    )
