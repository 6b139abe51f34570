"""A simulated fleet from a seed and a size, with the true distributions against which a review can be scored."""

import bisect
import random
from dataclasses import dataclass
from typing import Any

from ramtool.core.errors import InputError
from ramtool.domain.tables import PREVENTIVE, TABLES

from .catalogue import CURRENCY, SIZES, Row
from .distributions import TrueDistribution, rough_lives
from .files import read_registry
from .flaws import CLEAN, SHIPPED, Flaws
from .history import erroneous_events, simulate_events, simulate_readings
from .records import first_day, recorded_events, unrecorded_tasks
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


def generate(seed: int = SEED, size: str = "full", flaws: Flaws = CLEAN) -> Sample:
    """The same arguments give the same fleet. The defaults give the committed one, with clean records."""
    registry = read_registry() if (seed, size) == (SEED, "full") else new_registry(seed, size)
    events = simulate_events(registry, flaws, seed)
    readings = simulate_readings(registry, events, random.Random(f"readings {seed}"))
    if flaws != CLEAN:
        events = recorded_events(registry, events, flaws, seed)
    errors = erroneous_events(registry, events) if SIZES[size].with_errors else []
    if SIZES[size].with_routine_work:
        for event in _recorded_routine(registry, flaws, seed):
            bisect.insort(events, event, key=lambda event: event["date"])
    tables = registry.tables | {"events": events + errors, "readings": readings}
    return Sample({name: tables[name] for name in TABLES if name in tables}, _truth(registry, flaws, seed))


def shipped(seed: int, size: str, clean: bool) -> Sample:
    """The sample as users get it."""
    rough = not clean and size in SIZES and SIZES[size].shipped_rough
    return generate(seed, size, SHIPPED if rough else CLEAN)


def new_registry(seed: int, size: str) -> Registry:
    if size not in SIZES:
        raise InputError(f"There is no sample of size '{size}'. The sizes are: {', '.join(SIZES)}.")
    return draw_registry(SIZES[size], random.Random(f"registry {seed}"), random.Random(f"plant {seed}"))


def _recorded_routine(registry: Registry, flaws: Flaws, seed: int) -> list[Row]:
    """Routine work is booked rightly, but not before a site's first day, nor where no preventive work is."""
    sites = {site.serial(row["machine"]): site for site in registry.sites for row in registry.tables["machines"]}
    return [
        event
        for event in routine_events(registry.sites, registry.tables["bom"], random.Random(f"routine work {seed}"))
        if event["date"] >= first_day(site := sites[event["serial"]], flaws, seed)
        and (flaws.no_preventive < 1 or event["kind"] != PREVENTIVE or site.line in flaws.clean_lines)
    ]


def _truth(registry: Registry, flaws: Flaws, seed: int) -> dict[str, Any]:
    parts = {part["part"]: part for part in registry.tables["parts"]}
    items, replacements = task_items(registry), registry.replacement_tasks
    sites = {site.line: site for site in registry.sites}
    rough = {part: life.parameters for part, life in rough_lives(registry.distributions, flaws, seed).items()}
    unrecorded, never_done = unrecorded_tasks(registry, flaws, seed)
    tasks = [
        {
            "line": installation["line"],
            "serial": installation["serial"],
            "task": task["task"],
            "current": None if task["task"] in never_done else task["interval_hours"] * (1 + flaws.job_bias),
            "recorded": task["task"] not in unrecorded or installation["line"] in flaws.clean_lines,
            "hours_per_year": 365.25 * installation["hours_per_day"],
            "fixed_cost": task["fixed_cost"] or 0.0,
            "max_interval": task["max_interval_hours"],
            "parts": [
                _true_part(
                    item,
                    parts[item["part"]],
                    registry.distributions[item["part"]].at(sites[installation["line"]]),
                    task,
                )
                | rough.get(item["part"], {})
                for item in items[task["task"]]
            ],
        }
        for installation in registry.tables["installations"]
        for task in replacements
        if task["machine"] == installation["machine"]
    ]
    first_days = {line: first_day(site, flaws, seed).date().isoformat() for line, site in sites.items()}
    return {"lines": sorted(sites), "first_days": first_days, "tasks": tasks}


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
