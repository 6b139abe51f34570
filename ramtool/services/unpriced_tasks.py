"""The tasks that a study must hold to their intervals, because no life model puts a price on their delay."""

import math

from ramtool.domain.records import operating_interval
from ramtool.lifetime.distribution import Distribution
from ramtool.services.line import LineTask
from ramtool.services.planning_basis import PlanningBasis
from ramtool.services.planning_model import wear_out_mode


def can_wear_out(life: Distribution) -> bool:
    """A part that fails early or at random gains nothing from renewal."""
    return life.model != "exponential" and not (life.model == "weibull" and life.parameters["shape"] <= 1)


def delay_is_priced(task: LineTask) -> bool:
    return task.has_life_model and any(part.life and can_wear_out(wear_out_mode(part.life)) for part in task.parts)


def is_due_by_calendar(task: LineTask, basis: PlanningBasis) -> bool:
    """Whether its interval is one of days or months, which run on while the line stands."""
    interval = operating_interval(basis.hours_per_day, None, task.interval_days, task.interval_months)
    return math.isclose(interval, task.interval or math.inf, rel_tol=1e-6)


def calendar_age(task: LineTask, basis: PlanningBasis) -> float:
    """The age at the start of the plan on a clock that never stands, at the line's mean hours a day."""
    since, age = (task.last_done, 0.0) if task.last_done else (basis.records_end, task.age)
    return max(0.0, age - basis.mean_calendar.hours_at(since))


def on_line_clock(task: LineTask, basis: PlanningBasis) -> tuple[float, float]:
    """The interval and the age in operating hours that give a calendar task its first due date and its mean rate."""
    assert task.interval is not None
    calendar, left = basis.calendar, task.interval - calendar_age(task, basis)
    interval = task.interval * basis.hours / calendar.hours_in(basis.days)
    if left > 0:
        left = calendar.hours_at(basis.mean_calendar.date_at(left))
    return interval, max(0.0, interval - left)
