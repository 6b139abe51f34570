"""The parts that each task replaces and what they cost, with a record of every default that stood in for a cost."""

from collections import defaultdict
from dataclasses import dataclass, replace

from ramtool.core.formatting import format_examples, hours, money, percent
from ramtool.domain.calendar import DEFAULT_HOURS_PER_DAY
from ramtool.domain.records import BomItem, Crew, Fleet, Installation, Task
from ramtool.domain.tables import POSITION_SEPARATOR
from ramtool.policies.unit_expected_cost import ReplacementCosts
from ramtool.services.review.settings import CostSettings

DEFAULT_CREW = "default crew"
_FIELDS = {
    "unit_cost": ("unit cost", money),
    "failure_cost": ("failure cost", money),
    "replace_hours": ("replacement time", hours),
    "repair_hours": ("repair time", hours),
}
_FACTORS = {
    "failure_cost_factor": "failure costs",
    "unit_cost_factor": "part prices",
    "hourly_cost_factor": "labour costs",
}


@dataclass(frozen=True)
class PricedItem:
    item: BomItem
    description: str
    unit_cost: float
    costs: ReplacementCosts
    # The fields of `CostSettings` that were used for want of the part's own.
    defaults: tuple[str, ...]


class CostModel:
    def __init__(self, fleet: Fleet, settings: CostSettings) -> None:
        self._fleet, self._settings = fleet, settings
        self._at: dict[tuple[str, str], list[BomItem]] = defaultdict(list)
        self._under: dict[tuple[str, str], list[BomItem]] = defaultdict(list)
        self._bom: dict[str, list[BomItem]] = defaultdict(list)
        self._tasks: dict[str, list[Task]] = defaultdict(list)
        for item in fleet.bom:
            self._bom[item.machine].append(item)
            self._at[item.machine, item.position].append(item)
            assembly = item.position
            while assembly := assembly.rpartition(POSITION_SEPARATOR)[0]:
                self._under[item.machine, assembly].append(item)
        for task in fleet.tasks.values():
            self._tasks[task.machine].append(task)

    def tasks_of(self, machine: str) -> list[Task]:
        return self._tasks[machine]

    def items_of(self, task: Task) -> list[BomItem]:
        """A position that is an assembly, and not itself a part, stands for everything in it."""
        keys = ((task.machine, position) for position in task.positions)
        return list(dict.fromkeys(item for key in keys for item in self._at[key] or self._under[key]))

    def uncovered(self, machine: str) -> list[BomItem]:
        covered = {item for task in self._tasks[machine] for item in self.items_of(task)}
        return [item for item in self._bom[machine] if item not in covered]

    def crews_of(self, task: Task) -> list[Crew]:
        """A task that names no crew can be done by any."""
        settings = self._settings
        crews = [
            self._fleet.crews.get(name) or Crew(name, settings.hourly_cost, settings.hours_per_week)
            for name in task.crews or self._fleet.crews or (DEFAULT_CREW,)
        ]
        return [replace(crew, hourly_cost=crew.hourly_cost * settings.hourly_cost_factor) for crew in crews]

    def price(self, item: BomItem, task: Task | None) -> PricedItem:
        settings, part = self._settings, self._fleet.parts[item.part]
        given = {name: getattr(part, name) for name in _FIELDS}
        if item.failure_cost is not None:
            given["failure_cost"] = item.failure_cost
        defaults = tuple(name for name, value in given.items() if value is None)
        value = given | {name: getattr(settings, name) for name in defaults}
        planned, unplanned = value["replace_hours"], value["repair_hours"]
        if "repair_hours" in defaults:
            unplanned = max(unplanned, planned)
        elif "replace_hours" in defaults:
            planned = min(planned, unplanned)
        hourly = settings.hourly_cost * settings.hourly_cost_factor
        if task and task.crews:
            hourly = min(crew.hourly_cost for crew in self.crews_of(task))
        unit_cost = value["unit_cost"] * settings.unit_cost_factor
        failure_cost = unit_cost + unplanned * hourly + value["failure_cost"] * settings.failure_cost_factor
        costs = ReplacementCosts(unit_cost + planned * hourly, failure_cost, planned, unplanned)
        return PricedItem(item, part.description or "", unit_cost, costs, defaults)

    def assumptions(self, tasks: list[Task]) -> list[str]:
        """Each default and what-if that the costs of these tasks rest on."""
        settings, lacking = self._settings, defaultdict(set)
        for task in tasks:
            for item in self.items_of(task):
                for name in self.price(item, task).defaults:
                    lacking[name].add(item.part)
        notes = [
            f"The default {label} of {shown(getattr(settings, name))} stands in "
            f"for {format_examples(lacking[name], 'part')}."
            for name, (label, shown) in _FIELDS.items()
            if lacking[name]
        ]
        if unpriced := {task.task for task in tasks if not task.crews or set(task.crews) - self._fleet.crews.keys()}:
            notes.append(
                f"The default hourly cost of {money(settings.hourly_cost)} stands in for "
                f"{format_examples(unpriced, 'task')} with no crew, or one that is not in the crews table."
            )
        scaled = [
            f"{label} at {percent(f, 0)}" for name, label in _FACTORS.items() if (f := getattr(settings, name)) != 1
        ]
        if scaled:
            notes.append(f"What-if costs are in force: {', '.join(scaled)} of those in the tables.")
        return notes


def lines_with_tasks(fleet: Fleet) -> list[str]:
    machines = {task.machine for task in fleet.tasks.values()}
    wanted = {one.line_name for one in fleet.installations.values() if one.machine in machines}
    return [line for line in fleet.lines if line in wanted]


def hours_per_day(installation: Installation) -> float:
    return installation.hours_per_day or DEFAULT_HOURS_PER_DAY
