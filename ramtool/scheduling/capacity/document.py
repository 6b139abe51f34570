"""The JSON form of a bucket plan."""

import dataclasses
from typing import Any

from ramtool.scheduling.capacity.plan import BucketPlan


def plan_document(plan: BucketPlan) -> dict[str, Any]:
    return {
        "cost": plan.cost,
        "bound": plan.bound,
        "status": plan.status,
        "gap": plan.gap,
        "costs": dataclasses.asdict(plan.costs),
        "executions": [dict(vars(run)) for run in plan.executions],
        "hour_values": [dataclasses.asdict(value) for value in plan.hour_values],
        "notices": list(plan.notices),
    }
