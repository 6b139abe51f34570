"""Proposed tasks: the rows that make one, and a first set drafted from the replacements on record."""

import itertools
from typing import TYPE_CHECKING, Any

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise, rounded
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import BomItem, Fleet
from ramtool.domain.tables import PREVENTIVE, YES
from ramtool.history.operating_hours import DAY
from ramtool.history.renewals import EVENT_COLUMNS, renewals
from ramtool.services.project import Change, Project
from ramtool.services.review.costs import cost_model
from ramtool.services.review.decisions import interval_decisions

if TYPE_CHECKING:
    import pandas as pd


class TaskProposals:
    """Gathers new tasks, each of which replaces one item and is marked as proposed."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._hierarchy = fleet, AssetHierarchy(fleet)
        self._names = {name.casefold() for name in fleet.tasks}
        self._tasks: list[dict[str, Any]] = []
        self._task_parts: list[dict[str, Any]] = []

    def __len__(self) -> int:
        return len(self._tasks)

    def add(self, item: BomItem, interval: float, duration: float, workers: int | None = None) -> str:
        """Returns the task's name. The interval is in operating hours."""
        # A "/" would make "serial/task" ambiguous.
        stem = f"Replace {item.part}".replace("/", "-")
        names = itertools.chain([stem], (f"{stem} ({number})" for number in itertools.count(2)))
        task = next(name for name in names if name.casefold() not in self._names)
        self._names.add(task.casefold())
        what = self._fleet.parts[item.part].description or item.part
        self._tasks.append(
            {
                "task": task,
                "machine": item.machine,
                "description": f"Replace {what} at {item.position}" if item.position else f"Replace {what}",
                "interval_hours": interval,
                "duration_hours": round(duration, 2),
                "workers": workers,
                "proposed": YES,
            }
        )
        self._task_parts.append({"task": task, "position": self._hierarchy.path_of(item)})
        return task

    def insert(self, change: Change) -> None:
        change.insert("tasks", self._tasks)
        change.insert("task_parts", self._task_parts)
        # A decision on a deleted task of the same name must not put the new one in force.
        installations = self._fleet.installations.values()
        ids = {f"{one.serial}/{task['task']}" for one in installations for task in self._tasks}
        for kind in map(interval_decisions, self._fleet.lines if ids else ()):
            change.decide(kind, dict.fromkeys(ids.intersection(kind.read(change.connection))))


def draft_tasks(project: Project, *, progress: Progress = SILENT) -> int:
    """Propose a task for each item that was replaced twice, on the machines that have no task. Returns how many.

    A task's interval is the median time from a replacement to a preventive one or, where there was none, to any.
    """
    progress.report("Reading the events")
    fleet, costs = project.fleet(), cost_model(project)
    events = _gaps(project, fleet)
    events = events[~events["machine"].isin({task.machine for task in fleet.tasks.values()})]
    listed = {(item.machine, item.position, item.part): item for item in fleet.bom}
    proposals = TaskProposals(fleet)
    for (machine, position, part), here in events.groupby(["machine", "position", "part"]):
        gaps = here[here["gap"] > 0]
        if not gaps.empty:
            pieces = int(here["quantity"].max())
            item = listed.get((machine, position, part)) or BomItem(machine, position, part, pieces)
            preventive = gaps[gaps["kind"] == PREVENTIVE]
            interval = rounded((gaps if preventive.empty else preventive)["gap"].median())
            proposals.add(item, interval, item.quantity * costs.price(item, None).costs.preventive_time)
    if not proposals:
        raise InputError("No task can be drafted: that needs a machine with no tasks, and a part replaced twice on it.")
    progress.check()
    with project.change(f"draft {pluralise(len(proposals), 'task')}") as change:
        proposals.insert(change)
    return len(proposals)


def _gaps(project: Project, fleet: Fleet) -> "pd.DataFrame":
    """The replacements with their machine, their position, and the operating hours since the one before there."""
    import pandas as pd

    events = renewals(fleet, project.events(EVENT_COLUMNS)).sort_values("date")
    events["machine"] = events["serial"].map({name: one.machine for name, one in fleet.installations.items()})
    # An event without a position cannot be placed if its part has several.
    placed = events[["machine", "part", "position"]].dropna().drop_duplicates().itertuples(index=False, name=None)
    positions: dict[tuple[str, str], set[str]] = {}
    for machine, part, position in (*placed, *((item.machine, item.part, item.position) for item in fleet.bom)):
        positions.setdefault((machine, part), set()).add(position)
    only = {pair: min(found) if len(found) == 1 else None for pair, found in positions.items()}
    usual = [only.get(pair, "") for pair in zip(events["machine"], events["part"], strict=True)]
    events["position"] = events["position"].where(events["position"].notna(), pd.Series(usual, events.index, object))
    days = events.groupby(["serial", "position", "part"])["date"].diff().dt.total_seconds() / DAY
    use = events["serial"].map({name: one.daily_hours for name, one in fleet.installations.items()})
    return events.assign(gap=days * use)
