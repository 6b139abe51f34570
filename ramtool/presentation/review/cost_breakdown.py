"""What Cp and Cf are made of, and where each piece comes from."""

from ramtool.core.formatting import hours, money, pluralise
from ramtool.policies.part_outcome import CostBreakdown, OrderBasis, PartOutcome
from ramtool.policies.reasons import cost_source
from ramtool.services.review.costs import PricedItem

_TABLE, _DEFAULT = "from the parts table", "by default"


def planned_cost_sentence(part: PartOutcome) -> str:
    total = f"A planned replacement costs {money(part.costs.preventive_cost)}"
    if (pieces := part.breakdown) is None:
        return f"{total} ({cost_source(part)})."
    stop = f" + {_downtime(pieces, pieces.stop_hours)}" if pieces.planned_downtime_cost else ""
    if part.orders and part.orders.costed:
        orders = _orders_behind(part.orders, part.orders.preventive)
        return f"{total}: {money(pieces.planned)} from {orders}{stop}." if stop else f"{total}, the mean of {orders}."
    labour = _labour(part, pieces, part.costs.preventive_time, "replace_hours", pieces.planned_timed)
    hourly = _DEFAULT if "hourly_cost" in part.defaults else "for the crew"
    return f"{total}: {money(pieces.planned)} unit cost {_source(part, 'unit_cost')} + {labour} {hourly}{stop}."


def unplanned_cost_sentence(part: PartOutcome) -> str:
    total = f"A failure costs {money(part.costs.failure_cost)}"
    if (pieces := part.breakdown) is None:
        return f"{total}."
    if part.orders and part.orders.costed:
        work = f"{money(pieces.unplanned)} from {_orders_behind(part.orders, part.orders.corrective)}"
    else:
        labour = _labour(part, pieces, part.costs.failure_time, "repair_hours", pieces.unplanned_timed)
        work = f"{money(pieces.unplanned)} unit cost + {labour}"
    if pieces.of_downtime:
        return f"{total}: {work} + {_downtime(pieces, part.costs.failure_time)}."
    source = "from the bill of materials" if pieces.of_position else _source(part, "failure_cost")
    holds = ", which covers the line's downtime" if pieces.downtime_cost else ""
    return f"{total}: {work} + {money(pieces.failure_cost)} failure cost {source}{holds}."


def cost_sentences(part: PartOutcome) -> str:
    scaled = " These amounts include the what-if factors." if part.breakdown and part.breakdown.scaled else ""
    return f"{planned_cost_sentence(part)} {unplanned_cost_sentence(part)}{scaled}"


def fallback_sentences(priced: PricedItem) -> dict[str, str]:
    """What stands in for each field of `PartCosts` that is not given."""
    pieces, orders, costs = priced.breakdown, priced.orders, priced.costs

    def time(value: float, timed: int) -> str:
        return f"{hours(value)} from {pluralise(timed, 'order')}" if timed else f"{hours(value)} {_DEFAULT}"

    words = {
        "unit_cost": f"{money(pieces.planned)} {_DEFAULT}",
        "failure_cost": f"{money(pieces.failure_cost)} {_DEFAULT}",
        "replace_hours": time(costs.preventive_time, pieces.planned_timed),
        "repair_hours": time(costs.failure_time, pieces.unplanned_timed),
    }
    if orders and orders.costed:
        words["unit_cost"] = f"{money(pieces.planned)} with labour, from {_orders_behind(orders, orders.preventive)}"
        if pieces.unplanned != pieces.planned:
            words["unit_cost"] += f"; after a failure {money(pieces.unplanned)}"
    return {name: f"If not given: {text}." for name, text in words.items()}


def _downtime(pieces: CostBreakdown, time: float) -> str:
    return f"{hours(time)} of the line's downtime at {money(pieces.downtime_cost)} an hour"


def _source(part: PartOutcome, name: str) -> str:
    return _DEFAULT if name in part.defaults else _TABLE


def _orders_behind(orders: OrderBasis, of_this_kind: int) -> str:
    return pluralise(orders.costed if orders.pooled or not of_this_kind else of_this_kind, "order")


def _labour(part: PartOutcome, pieces: CostBreakdown, time: float, name: str, orders: int) -> str:
    source = f"from {pluralise(orders, 'order')}" if orders else _source(part, name)
    return f"{hours(time)} {source} at {money(pieces.hourly_cost)} an hour"
