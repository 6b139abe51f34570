"""A line's horizon and costs, in words."""

import math
from collections.abc import Sequence
from datetime import timedelta

from ramtool.core.formatting import day, money, number, pluralise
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


def site_horizon_sentences(bases: Sequence[PlanningBasis]) -> list[str]:
    """For lines that have one horizon. The site's plan starts when the last of them can."""
    latest, defaults = max(bases, key=lambda basis: (basis.start, basis.records_end)), bases[0].defaults
    last, gap = latest.start + timedelta(days=math.ceil(latest.days - 1e-9) - 1), latest.start - latest.records_end
    sentences = [f"The next plan covers {day(latest.start)} to {day(last)}."]
    if gap.days > 0:
        sentences.append(
            f"That is {pluralise(gap.days, 'day')} after the records end. No task is taken to be done meanwhile, so "
            "those that fall due will start overdue, unless you enter their dates under Plan → Last done."
        )
    else:
        sentences += latest.start_notices()
    if any(None in (basis.costs.downtime_cost, basis.costs.stop_cost) for basis in bases):
        sentences.append(
            f"The defaults are {money(defaults.downtime_cost)} an hour and {money(defaults.stop_cost)} a stop."
        )
    return sentences
