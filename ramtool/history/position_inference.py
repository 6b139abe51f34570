"""Finds the position of preventive events that name none, from the task that they were part of."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import BomItem, Fleet, Task
from ramtool.domain.tables import PREVENTIVE
from ramtool.history.operating_hours import DAY, seconds

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class _Kit:
    """What one task replaces."""

    task: Task
    items: tuple[BomItem, ...]
    needs: Counter[str]


@dataclass
class _Row:
    index: int
    left: int


def infer_preventive_positions(
    fleet: Fleet, replacements: "pd.DataFrame", hierarchy: AssetHierarchy | None = None
) -> dict[int, list[tuple[str, int]]]:
    """Positions and quantities by row number, for rows of one day that together make up all the parts of a task.

    Where several tasks fit, the one with most parts is taken, and of equals the one nearest to being due.
    """
    unplaced = replacements.reset_index(drop=True)
    unplaced = unplaced[(unplaced["kind"] == PREVENTIVE) & unplaced["position"].isna()]
    if unplaced.empty or not fleet.tasks:
        return {}
    visits: dict[str, dict[int, dict[str, list[_Row]]]] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    days = (seconds(unplaced["date"]) // DAY).tolist()
    columns = (unplaced[name].tolist() for name in ("serial", "part", "quantity"))
    for index, day, serial, part, quantity in zip(unplaced.index.tolist(), days, *columns, strict=True):
        visits[serial][day][part].append(_Row(index, quantity))

    machines = {fleet.installations[serial].machine for serial in visits}
    kits, placed = _kits(hierarchy or AssetHierarchy(fleet), machines), defaultdict(list)
    for serial, by_day in visits.items():
        installation = fleet.installations[serial]
        rate = installation.daily_hours
        first = int(seconds(installation.commissioned)) // DAY if installation.commissioned else min(by_day) - 1
        last_done: dict[_Kit, int] = {}
        for day, rows in sorted(by_day.items()):
            fitting = [kit for part in rows for kit in kits.get((installation.machine, part), ())]
            since = {kit: max(day - last_done.get(kit, first), 0.5) * rate for kit in fitting}
            due = {kit: abs(math.log(since[kit] / kit.task.interval_on(installation))) for kit in fitting}
            fitting.sort(key=lambda kit: (-kit.needs.total(), due[kit]))
            for kit in fitting:
                if all(sum(row.left for row in rows.get(part, ())) >= need for part, need in kit.needs.items()):
                    last_done[kit] = day
                    for item in kit.items:
                        for index, quantity in _take(rows[item.part], item.quantity):
                            placed[index].append((item.position, quantity))
    return dict(placed)


def _kits(hierarchy: AssetHierarchy, machines: set[str]) -> dict[tuple[str, str], list[_Kit]]:
    """Each task's kit, filed under its machine and its first part. A proposed task explains no past work."""
    kits = defaultdict(list)
    for task in (task for machine in machines for task in hierarchy.tasks_of(machine) if not task.proposed):
        covered = tuple(item for item in hierarchy.replaced_by(task) if item.position)
        needs: Counter[str] = Counter()
        for item in covered:
            needs[item.part] += item.quantity
        if covered:
            kits[task.machine, covered[0].part].append(_Kit(task, covered, needs))
    return kits


def _take(rows: list[_Row], quantity: int) -> list[tuple[int, int]]:
    taken = []
    for row in sorted(rows, key=lambda row: row.left != quantity):
        if share := min(row.left, quantity):
            row.left -= share
            quantity -= share
            taken.append((row.index, share))
    return taken
