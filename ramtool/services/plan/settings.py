"""The planner's choices that turn a site into a calendar problem."""

from dataclasses import dataclass
from typing import ClassVar

from ramtool.core.options import option


@dataclass(frozen=True)
class PlanSettings:
    """How far a job may move from its due date, and how full a shift may be.

    Attributes:
        earliest: The shortest interval of a task with a life model, as a share of its own.
        latest: The longest, likewise. A task that is never late, or has a longest interval, keeps that limit.
        tolerance: How far a job of a task with no life model may move either way, as a share of its interval.
        catch_up_weeks: The weeks over which overdue work is spread.
        plannable: The share of a crew's person-hours in each shift that jobs and rounds may take.
    """

    TOPIC: ClassVar[str] = "plan settings"

    earliest: float = option(
        0.75,
        "Earliest",
        unit="%",
        maximum=1,
        help="The shortest interval of a task with a life model, as a share of its own.",
    )
    latest: float = option(
        1.25,
        "Latest",
        unit="%",
        minimum=1,
        maximum=10,
        help="The longest interval of a task with a life model, as a share of its own.",
    )
    tolerance: float = option(
        0.25,
        "Tolerance with no life model",
        unit="%",
        maximum=0.5,
        help="Such a task keeps its interval on average. Each job may move by this share of it, either way.",
    )
    catch_up_weeks: float = option(
        4.0,
        "Catch up within",
        unit="weeks",
        maximum=520,
        help="Overdue work is spread over this many weeks. A task that is never late takes the first shift it can.",
    )
    plannable: float = option(
        1.0,
        "Plannable hours",
        unit="%",
        minimum=0.1,
        maximum=1,
        help="The share of a crew's hours in each shift that may be planned. The rest is for breaks and breakdowns.",
    )


@dataclass(frozen=True)
class PlanSearchSettings:
    """Apart from `PlanSettings`, because a plan is no less valid after a change here.

    Attributes:
        time_limit: Seconds for one plan.
    """

    TOPIC: ClassVar[str] = "plan search settings"

    time_limit: float = option(
        30.0, "Time limit", unit="s", minimum=1, maximum=86_400, help="A plan that is proven optimal comes sooner."
    )
