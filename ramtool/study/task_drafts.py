"""A first set of tasks, drafted from the records, for an analyst who has events but no list of tasks."""

import itertools
import math
from typing import TYPE_CHECKING, Any

from ramtool.core.errors import InputError
from ramtool.core.formatting import count
from ramtool.core.progress import SILENT, Progress
from ramtool.core.records import Fleet
from ramtool.core.tables import PREVENTIVE
from ramtool.study.project import Project
from ramtool.study.review.costs import hours_per_day
from ramtool.study.review.settings import CostSettings

if TYPE_CHECKING:
    import pandas as pd


def draft_tasks(project: Project, *, progress: Progress = SILENT) -> int:
    """Give each machine that has no task one for each position whose part was replaced twice. Returns how many.

    A task's interval is the median time from a replacement to a preventive one or, where there was none, to any.
    """
    progress.report("reading the events")
    fleet, replace_hours = project.fleet(), project.settings(CostSettings).replace_hours
    planned = {task.machine for task in fleet.tasks.values()}
    known = {(item.machine, item.position, item.part) for item in fleet.bom}
    names, rows = set(fleet.tasks), {table: list[dict[str, Any]]() for table in ("bom", "tasks", "task_parts")}
    for (machine, position), events in _gaps(project, fleet).groupby(["machine", "position"]):
        gaps = events[events["gap"] > 0]
        if machine in planned or gaps.empty:
            continue
        preventive, parts = gaps[gaps["kind"] == PREVENTIVE], events.groupby("part")["quantity"].max()
        task = next(name for number in itertools.count(1) if (name := f"{machine}-T{number:02}") not in names)
        names.add(task)
        hours = [fleet.parts[part].replace_hours for part in parts.index]
        rows["tasks"].append(
            {
                "task": task,
                "machine": machine,
                "description": f"Replace {position} (drafted)",
                "interval_hours": float(f"{(gaps if preventive.empty else preventive)['gap'].median():.3g}"),
                "duration_hours": math.fsum(replace_hours if each is None else each for each in hours),
            }
        )
        rows["task_parts"].append({"task": task, "position": position})
        rows["bom"] += [
            {"machine": machine, "position": position, "part": part, "quantity": int(quantity)}
            for part, quantity in parts.items()
            if (machine, position, part) not in known
        ]
    if not rows["tasks"]:
        raise InputError("No task can be drafted: that needs a machine with no tasks, and a part replaced twice on it.")
    with project.change(f"draft {count(len(rows['tasks']), 'task')}") as change:
        for table, new in rows.items():
            change.insert(table, new)
    return len(rows["tasks"])


def _gaps(project: Project, fleet: Fleet) -> "pd.DataFrame":
    """The events with their machine, their position, and the operating hours since the one before in that position."""
    import pandas as pd

    events = project.events(["date", "serial", "part", "position", "kind", "quantity"]).sort_values("date")
    events["machine"] = events["serial"].map({name: one.machine for name, one in fleet.installations.items()})
    places: dict[tuple[str, str], str | None] = {}
    for item in fleet.bom:
        # An event without a position cannot be placed if its part has several.
        places[item.machine, item.part] = None if (item.machine, item.part) in places else item.position
    usual = [places.get(pair, pair[1]) for pair in zip(events["machine"], events["part"], strict=True)]
    events["position"] = events["position"].where(events["position"].notna(), pd.Series(usual, events.index, object))
    days = events.groupby(["serial", "position", "part"])["date"].diff().dt.total_seconds() / 86_400
    use = events["serial"].map({name: hours_per_day(one) for name, one in fleet.installations.items()})
    return events.assign(gap=days * use)
