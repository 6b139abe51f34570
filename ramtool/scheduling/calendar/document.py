"""The JSON form of a calendar plan."""

import dataclasses
from typing import Any

from ramtool.scheduling.calendar.plan import CalendarPlan


def plan_document(plan: CalendarPlan) -> dict[str, Any]:
    return {
        "cost": plan.cost,
        "bound": plan.bound,
        "status": plan.status,
        "gap": plan.gap,
        "costs": dataclasses.asdict(plan.costs),
        "jobs": [dict(vars(job)) for job in plan.jobs],
        "notices": list(plan.notices),
    }
