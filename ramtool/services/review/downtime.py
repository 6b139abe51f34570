"""Charges planned and unplanned work with the line's downtime cost, once."""

from collections.abc import Sequence
from dataclasses import replace

from ramtool.domain.records import Task
from ramtool.policies.copying import replaced
from ramtool.services.review.costs import PricedItem
from ramtool.services.review.settings import CostSettings


def stop_hours(task: Task) -> float:
    return task.duration_hours if task.needs_stop else 0.0


def charge_task(
    task: Task, items: Sequence[PricedItem], downtime_cost: float | None, settings: CostSettings
) -> tuple[list[PricedItem], float]:
    """The task's items with their downtime, and the hours of its stop that their replacement times leave over."""
    stop, work = stop_hours(task), sum(each.item.quantity * each.costs.preventive_time for each in items)
    share = min(1.0, stop / work) if work else 0.0
    return [charge_item(each, downtime_cost, settings, share) for each in items], max(0.0, stop - work)


def charge_item(
    priced: PricedItem, downtime_cost: float | None, settings: CostSettings, stopping_share: float = 1.0
) -> PricedItem:
    """A failure cost already stands for lost production, so a failure is charged the greater of it and its downtime.

    `stopping_share` is the share of the replacement time for which the line stands.
    """
    costs, pieces = priced.costs, priced.breakdown
    pieces = replaced(pieces, stop_hours=stopping_share * costs.preventive_time)
    if not downtime_cost:
        return replaced(priced, breakdown=pieces)
    standing = downtime_cost * costs.failure_time
    scaled = standing * settings.failure_cost_factor
    of_downtime = "failure_cost" in priced.defaults or scaled > pieces.failure_cost
    extra = scaled if of_downtime else pieces.failure_cost
    charged = replaced(
        pieces,
        failure_cost=extra,
        downtime_cost=downtime_cost,
        failure_downtime_cost=min(standing, extra),
        of_downtime=of_downtime,
    )
    costs = replace(
        costs,
        preventive_cost=costs.preventive_cost + charged.planned_downtime_cost,
        failure_cost=costs.failure_cost - pieces.failure_cost + extra,
    )
    defaults = tuple(name for name in priced.defaults if name != "failure_cost")
    return replaced(priced, costs=costs, breakdown=charged, defaults=defaults)
