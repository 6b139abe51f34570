"""A simulated fleet from a seed and a size, with the true distributions against which a review can be scored."""

import bisect
import random
from dataclasses import dataclass
from typing import Any

from ramtool.core.errors import InputError
from ramtool.domain.tables import TABLES

from .catalogue import CURRENCY, SITES, SIZES, Row
from .distributions import TrueDistribution
from .files import read_registry
from .history import erroneous_events, simulate_events, simulate_readings
from .registry import Registry, draw_registry, replaced_parts, task_items
from .routine import routine_events

SEED = 1


@dataclass(frozen=True)
class Sample:
    """A simulated fleet.

    Attributes:
        tables: The rows of every table by its name, each table after those that it refers to.
        truth: `{"lines": [...], "tasks": [...]}`: for each installation and replacement task, today's interval in
            operating hours and the true life distribution, costs and times of its parts.
        currency: The currency of every cost.
    """

    tables: dict[str, list[Row]]
    truth: dict[str, Any]
    currency: str = CURRENCY


def generate(seed: int = SEED, size: str = "full") -> Sample:
    """The same seed and size give the same fleet. The defaults give the committed one."""
    registry = read_registry() if (seed, size) == (SEED, "full") else new_registry(seed, size)
    events = simulate_events(registry, random.Random(f"events {seed}"), random.Random(f"failure modes {seed}"))
    readings = simulate_readings(registry, events, random.Random(f"readings {seed}"))
    errors = erroneous_events(registry, events) if SIZES[size].with_errors else []
    if SIZES[size].with_routine_work:
        sites, rng = SITES[: SIZES[size].lines], random.Random(f"routine work {seed}")
        for event in routine_events(sites, registry.tables["bom"], rng):
            bisect.insort(events, event, key=lambda event: event["date"])
    tables = registry.tables | {"events": events + errors, "readings": readings}
    return Sample({name: tables[name] for name in TABLES if name in tables}, _truth(registry))


def new_registry(seed: int, size: str) -> Registry:
    if size not in SIZES:
        raise InputError(f"There is no sample of size '{size}'. The sizes are: {', '.join(SIZES)}.")
    return draw_registry(SIZES[size], random.Random(f"registry {seed}"), random.Random(f"plant {seed}"))


def _truth(registry: Registry) -> dict[str, Any]:
    parts = {part["part"]: part for part in registry.tables["parts"]}
    items, replacements = task_items(registry), registry.replacement_tasks
    sites = {site.line: site for site in SITES}
    tasks = [
        {
            "line": installation["line"],
            "serial": installation["serial"],
            "task": task["task"],
            "current": task["interval_hours"],
            "fixed_cost": task["fixed_cost"] or 0.0,
            "max_interval": task["max_interval_hours"],
            "parts": [
                _true_part(
                    item,
                    parts[item["part"]],
                    registry.distributions[item["part"]].at(sites[installation["line"]]),
                    task,
                )
                for item in items[task["task"]]
            ],
        }
        for installation in registry.tables["installations"]
        for task in replacements
        if task["machine"] == installation["machine"]
    ]
    return {"lines": sorted({task["line"] for task in tasks}), "tasks": tasks}


def _true_part(item: Row, part: Row, distribution: TrueDistribution, task: Row) -> dict[str, Any]:
    costs = replaced_parts(item, part, distribution, task["crew"])
    return {
        "part": item["part"],
        "position": item["position"],
        "model": distribution.model,
        **distribution.parameters,
        "quantity": item["quantity"],
        "preventive_cost": round(costs.preventive_cost, 2),
        "failure_cost": round(costs.failure_cost, 2),
        "preventive_time": part["replace_hours"],
        "failure_time": part["repair_hours"],
    }
