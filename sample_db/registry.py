"""Draws every table but the events and readings: parts, bills of materials, tasks, installations, crews and sites."""

import math
import random
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np

from ramtool.domain.tables import NO, REPLACE, YES

from . import plant
from .catalogue import (
    FAMILIES,
    HOURLY_COSTS,
    MACHINES,
    OBSERVED_UNTIL,
    UNITS,
    Family,
    Row,
    Site,
    Size,
    Unit,
    first_sites,
)
from .distributions import ReplacedParts, TrueDistribution, best_interval, draw_distribution
from .failure_modes import failure_mode_rows
from .routine import routine_task_rows

_POSITIONS_TO_A_PART = 5
# Today's interval as a share of the best one: too long, too short or about right.
_MISJUDGEMENTS = ((1.6, 2.2), (0.45, 0.7), (1.3, 1.8), (0.9, 1.2), (0.55, 0.8))
_CATCH_UP_WEEKS = 4
_CREW_MARGIN = 1.05


@dataclass(frozen=True)
class Registry:
    tables: dict[str, list[Row]]
    distributions: dict[str, TrueDistribution]

    @property
    def replacement_tasks(self) -> list[Row]:
        return [task for task in self.tables["tasks"] if task["type"] == REPLACE]

    @property
    def sites(self) -> tuple[Site, ...]:
        return first_sites(len(self.tables["lines"]))


def draw_registry(size: Size, rng: random.Random, plant_rng: random.Random) -> Registry:
    """The sites draw from `plant_rng`, so that a change to them leaves the machines as they are."""
    designer = _Designer(size, rng)
    for machine, (tasks, positions) in size.machines.items():
        designer.add_machine(machine, tasks, positions)
    sites = first_sites(size.lines)
    tables = designer.tables
    tables["parts"] = sorted(designer.parts.values(), key=lambda part: part["part"])
    tables["installations"] = [_installation(machine, site) for site in sites for machine in size.machines]
    registry = Registry(dict(tables), dict(sorted(designer.distributions.items())))
    registry.tables["crews"] = _crews(registry, sites)
    registry.tables["failure_modes"] = failure_mode_rows(tables["parts"], tables["bom"])
    registry.tables.update(_plant_tables(registry, sites, dict(size.shared_sites), plant_rng))
    if size.with_routine_work:
        # The crews' margin has room for these.
        registry.tables["tasks"] += routine_task_rows()
    return registry


def task_items(registry: Registry) -> dict[str, list[Row]]:
    """The BOM rows that each task replaces."""
    machines = {task["task"]: task["machine"] for task in registry.tables["tasks"]}
    bom = {(item["machine"], item["position"]): item for item in registry.tables["bom"]}
    items = defaultdict(list)
    for link in registry.tables["task_parts"]:
        items[link["task"]].append(bom[machines[link["task"]], link["position"]])
    return items


def labour_rate(crews: str) -> float:
    """The hourly cost of the cheapest of the crews that a task names."""
    return min(HOURLY_COSTS[crew] for crew in crews.split(";"))


def replaced_parts(item: Row, part: Row, distribution: TrueDistribution, crews: str) -> ReplacedParts:
    hourly_cost = labour_rate(crews)
    preventive = part["unit_cost"] + part["replace_hours"] * hourly_cost
    failure = part["unit_cost"] + part["repair_hours"] * hourly_cost + part["failure_cost"]
    return ReplacedParts(distribution, item["quantity"], preventive, failure)


class _Designer:
    """Fills the machines unit by unit. A part is used again wherever one of its family and life is needed."""

    def __init__(self, size: Size, rng: random.Random) -> None:
        self.size, self.rng = size, rng
        self.tables: dict[str, list[Row]] = defaultdict(list)
        self.parts: dict[str, Row] = {}
        self.distributions: dict[str, TrueDistribution] = {}
        self._stock: dict[tuple[str, float], list[str]] = defaultdict(list)
        self._uses: Counter[tuple[str, float]] = Counter()
        self._numbers: Counter[str] = Counter()
        self._misjudgements = cycle(_MISJUDGEMENTS)

    def add_machine(self, machine: str, tasks: int, positions: int) -> None:
        self.tables["machines"].append({"machine": machine, "description": MACHINES[machine].description})
        for index, (path, unit) in enumerate(_units(machine, tasks)):
            room = positions // tasks + (index < positions % tasks)
            count = min(self.rng.randint(2, len(unit.serviced)), max(2, room - 1))
            life = self.rng.choice(self.size.lives)
            serviced = [self._add_item(machine, path, name, life, serviced=True) for name in unit.serviced[:count]]
            for name in self.rng.sample(unit.others, room - count):
                self._add_item(machine, path, name, self.rng.choice(self.size.unserviced_lives), serviced=False)
            self._add_task(f"{machine}-T{index + 1:02}", path, unit, serviced, life)

    def _add_item(self, machine: str, path: str, name: str, life: float, serviced: bool) -> Row:
        family = FAMILIES[name]
        several = (serviced or family.ageing == "none") and family.unit_cost < 50 and self.rng.random() < 0.15
        item = {
            "machine": machine,
            "position": f"{path}/{name}",
            "part": self._part(family, 0 if family.ageing == "none" else life),
            "quantity": self.rng.choice((2, 2, 4)) if several else 1,
        }
        self.tables["bom"].append(item)
        return item

    def _part(self, family: Family, life: float) -> str:
        kind = (family.name, life)
        stock = self._stock[kind]
        sharing = _POSITIONS_TO_A_PART * (2 if family.ageing == "none" else 1)
        self._uses[kind] += 1
        if self._uses[kind] <= sharing * len(stock):
            return self.rng.choice(stock)
        stock.append(self._new_part(family, life))
        return stock[-1]

    def _new_part(self, family: Family, life: float) -> str:
        rng = self.rng
        self._numbers[family.code] += 1
        number = self._numbers[family.code]
        part = f"{family.code}-{100 + number}"
        unit_cost = round(family.unit_cost * rng.lognormvariate(0, 0.3), 2)
        replace_hours = max(0.1, round(20 * family.replace_hours * rng.uniform(0.7, 1.3)) / 20)
        repair_hours = math.ceil(4 * replace_hours * rng.uniform(1.8, 3.2)) / 4
        self.parts[part] = {
            "part": part,
            "description": f"{family.name}, size {10 + 2 * number}",
            "unit_cost": unit_cost,
            "supplier": family.supplier,
            "packaging": "Bag" if unit_cost < 30 else "Box" if unit_cost < 300 else "Crate",
            "lead_time_days": float(rng.choice((3, 5, 7, 14) if unit_cost < 100 else (14, 21, 28, 42))),
            # Output lost while the line stands, and the call-out.
            "failure_cost": float(round(80 + repair_hours * rng.uniform(150, 400), -1)),
            "replace_hours": replace_hours,
            "repair_hours": repair_hours,
        }
        self.distributions[part] = draw_distribution(family, life, rng)
        return part

    def _add_task(self, task: str, path: str, unit: Unit, items: list[Row], life: float) -> None:
        crews = ";".join(unit.crews)
        best = best_interval(
            [replaced_parts(i, self.parts[i["part"]], self.distributions[i["part"]], crews) for i in items]
        )
        interval = (best or max(0.6 * life, self.size.habitual_interval)) * self.rng.uniform(*next(self._misjudgements))
        step = 250 if interval < 3000 else 500
        interval = float(min(max(2, round(interval / step)) * step, 16_000))
        work = sum(item["quantity"] * self.parts[item["part"]]["replace_hours"] for item in items)
        section, name = path.split("/")
        # The maker limits how long a load may hang from the same parts.
        limited = section in ("Hoist", "Bottle lift")
        self.tables["tasks"].append(
            {
                "task": task,
                "machine": items[0]["machine"],
                "interval_hours": interval,
                "duration_hours": math.ceil(4 * work) / 4,
                "description": f"{unit.work} {name.lower()}, {section.lower()}",
                "crew": crews,
                # Grease, cleaning agent and a test run, where product flows.
                "fixed_cost": 15.0 if unit.name in ("Valve", "Pump") else None,
                "max_interval_hours": 1.5 * interval if limited else None,
                "workers": 2 if work > 2 else 1,
                "interval_days": None,
                "interval_months": None,
                "type": REPLACE,
                "needs_stop": YES,
                "never_late": YES if limited else NO,
            }
        )
        self.tables["task_parts"] += [{"task": task, "position": item["position"]} for item in items]


def _units(machine: str, count: int) -> list[tuple[str, Unit]]:
    """`count` units with their paths, dealt out to the machine's sections."""
    sections = dict(islice(MACHINES[machine].sections.items(), max(3, count // 2)))
    units = []
    for index, (section, kinds) in enumerate(sections.items()):
        names = list(islice(cycle(kinds.split(", ")), count // len(sections) + (index < count % len(sections))))
        for place, name in enumerate(names):
            number = f" {names[: place + 1].count(name)}" if names.count(name) > 1 else ""
            units.append((f"{section}/{name}{number}", UNITS[name]))
    return units


def _installation(machine: str, site: Site) -> Row:
    return {
        "serial": site.serial(machine),
        "machine": machine,
        "line": site.line,
        "customer": site.customer,
        "location": site.location,
        "commissioned": site.commissioned,
        "observed_until": OBSERVED_UNTIL,
        "hours_per_day": float(site.hours_per_day),
        "conditions": {"climate": site.climate, "throughput": site.throughput},
    }


def _plant_tables(
    registry: Registry, sites: tuple[Site, ...], shared: dict[str, str], rng: random.Random
) -> dict[str, list[Row]]:
    tables = registry.tables
    parts = {part["part"]: part for part in tables["parts"]}
    intervals = {task["task"]: task["interval_hours"] for task in tables["tasks"]}
    use_per_hour: dict[str, float] = defaultdict(float)
    for task, items in task_items(registry).items():
        for item in items:
            use_per_hour[item["part"]] += item["quantity"] / intervals[task]
    lines = [plant.line_row(site, shared.get(site.line, site.location), rng) for site in sites]
    counts, crews = Counter(line["site"] for line in lines), tables["crews"]
    own = [site for site in sites if site.line not in shared]
    return {
        "lines": lines,
        "shifts": [
            row for site, count in counts.items() for row in plant.shift_rows(site, count, crews, tables["tasks"])
        ],
        "stop_windows": [row for line in lines for row in plant.stop_window_rows(line)],
        "stock": [row for site in own for row in plant.stock_rows(site, use_per_hour, parts, rng)],
        "redundancy": [row for site in sites for row in plant.redundancy_rows(site, tables["bom"])],
    }


def _crews(registry: Registry, sites: tuple[Site, ...]) -> list[Row]:
    """Just enough person-hours for the busiest line, with today's intervals or the best, and for the longest task."""
    loads = [_weekly_load(registry, site) for site in sites]
    crews = []
    for crew, hourly_cost in HOURLY_COSTS.items():
        jobs = [_person_hours(task) for task in registry.tables["tasks"] if crew in task["crew"].split(";")]
        if jobs:
            hours = max(_CREW_MARGIN * max(load[crew] for load in loads), max(jobs) + 1)
            crews.append({"crew": crew, "hourly_cost": hourly_cost, "hours_per_week": float(math.ceil(hours))})
    return crews


def _person_hours(task: Row) -> float:
    return task["duration_hours"] * task["workers"]


def _weekly_load(registry: Registry, site: Site) -> dict[str, float]:
    """Each crew's hours a week: under today's plan, under the best, or while it catches up from one to the other."""
    parts = {part["part"]: part for part in registry.tables["parts"]}
    items = task_items(registry)
    week = 7 * site.hours_per_day
    loads: dict[str, np.ndarray] = {crew: np.zeros(3) for crew in HOURLY_COSTS}
    for task in registry.tables["tasks"]:
        today, crews = task["interval_hours"], task["crew"].split(";")
        positions = [
            replaced_parts(item, parts[item["part"]], registry.distributions[item["part"]].at(site), task["crew"])
            for item in items[task["task"]]
        ]
        best = min(best_interval(positions) or math.inf, task["max_interval_hours"] or math.inf)
        # Ages are spread evenly over today's interval, and a task may run a quarter late.
        overdue = min(max(1 - (1.25 * best - _CATCH_UP_WEEKS * week) / today, 0), 1)
        for crew in crews:
            executions = np.array([week / today, week / best, overdue / _CATCH_UP_WEEKS])
            loads[crew] += _person_hours(task) * executions / len(crews)
    return {crew: float(load.max()) for crew, load in loads.items()}
