"""The JSON form of a stop plan and of its indicators."""

from dataclasses import asdict, replace
from typing import Any

from ramtool.scheduling.stops.indicators import Indicators
from ramtool.scheduling.stops.plan import StopPlan


def plan_document(plan: StopPlan) -> dict[str, Any]:
    return {
        "downtime": plan.downtime,
        "bound": plan.bound,
        "gap": plan.gap,
        "status": plan.status,
        "seconds": plan.seconds,
        "found_after": plan.found_after,
        "stops": [{**vars(stop), "executions": [dict(vars(run)) for run in stop.executions]} for stop in plan.stops],
    }


def figures_document(indicators: Indicators) -> dict[str, Any]:
    figures = asdict(replace(indicators, risk_by_stop=()))
    del figures["risk_by_stop"]
    return {name: figures.pop(name) for name in ("downtime", "risk", "total_cost")} | {"indicators": figures}
