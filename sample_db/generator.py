"""A simulated fleet from a seed and a size, with the true laws against which a review can be scored."""

import random
from dataclasses import dataclass
from typing import Any

from ramtool.core.errors import InputError
from ramtool.domain.tables import TABLES

from .catalogue import SITES, SIZES
from .files import read_registry
from .history import blemishes, simulate_events
from .laws import Law
from .registry import Registry, Row, draw_registry, exposure, task_items

SEED = 1


@dataclass(frozen=True)
class Sample:
    # The eight tables, each after those it refers to.
    tables: dict[str, list[Row]]
    # {"lines": [...], "tasks": [{"line", "serial", "task", "current", "parts": [law, quantity, costs, times]}]}
    truth: dict[str, Any]


def generate(seed: int = SEED, size: str = "full") -> Sample:
    """The same seed and size give the same fleet. The defaults give the committed one."""
    registry = read_registry() if (seed, size) == (SEED, "full") else new_registry(seed, size)
    events = simulate_events(registry, random.Random(f"events {seed}"))
    if SIZES[size].blemished:
        events += blemishes(registry, events)
    tables = registry.tables | {"events": events}
    return Sample({name: tables[name] for name in TABLES if name in tables}, _truth(registry))


def new_registry(seed: int, size: str) -> Registry:
    if size not in SIZES:
        raise InputError(f"There is no sample of size '{size}'. The sizes are: {', '.join(SIZES)}.")
    return draw_registry(SIZES[size], random.Random(f"registry {seed}"))


def _truth(registry: Registry) -> dict[str, Any]:
    parts = {part["part"]: part for part in registry.tables["parts"]}
    items = task_items(registry)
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
                _true_part(item, parts[item["part"]], registry.laws[item["part"]].at(sites[installation["line"]]), task)
                for item in items[task["task"]]
            ],
        }
        for installation in registry.tables["installations"]
        for task in registry.tables["tasks"]
        if task["machine"] == installation["machine"]
    ]
    return {"lines": sorted({task["line"] for task in tasks}), "tasks": tasks}


def _true_part(item: Row, part: Row, law: Law, task: Row) -> dict[str, Any]:
    costs = exposure(item, part, law, task["crew"])
    return {
        "part": item["part"],
        "position": item["position"],
        "model": law.model,
        **law.parameters,
        "quantity": item["quantity"],
        "preventive_cost": round(costs.preventive_cost, 2),
        "failure_cost": round(costs.failure_cost, 2),
        "preventive_time": part["replace_hours"],
        "failure_time": part["repair_hours"],
    }
