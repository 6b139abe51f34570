"""A line's horizon and costs, in words."""

from datetime import timedelta

from ramtool.core.formatting import day, money, number
from ramtool.services.planning_basis import PlanningBasis


def horizon_sentence(basis: PlanningBasis) -> str:
    weeks, last = basis.horizon.weeks, basis.start + timedelta(days=basis.days, seconds=-1)
    return (
        f"The plans of line {basis.line} cover {number(weeks, 4)} {'week' if weeks == 1 else 'weeks'}, from "
        f"{day(basis.start)} to {day(last)}: {number(basis.hours)} operating hours at "
        f"{number(basis.hours_per_day)} h a day, less any closures."
    )


def costs_sentence(basis: PlanningBasis) -> str:
    def origin(own: float | None) -> str:
        return " (the project's default)" if own is None else ""

    return (
        f"Downtime costs {money(basis.downtime_cost)} an hour{origin(basis.costs.downtime_cost)}, and each stop "
        f"{money(basis.stop_cost)}{origin(basis.costs.stop_cost)}."
    )
