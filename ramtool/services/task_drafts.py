"""A first set of tasks, drafted from the records, for an analyst who has events but no list of tasks."""

import itertools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise, rounded
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.records import Fleet
from ramtool.domain.tables import PREVENTIVE
from ramtool.services.project import Project
from ramtool.services.review.costs import hours_per_day
from ramtool.services.review.settings import CostSettings

if TYPE_CHECKING:
    import pandas as pd


def draft_tasks(project: Project, *, progress: Progress = SILENT) -> int:
    """Give each machine that has no task one for each position whose part was replaced twice. Returns how many.

    A task's interval is the median time from a replacement to a preventive one or, where there was none, to any.
    """
    progress.report("Reading the events")
    fleet, replace_hours = project.fleet(), project.settings(CostSettings).replace_hours
    events = _gaps(project, fleet)
    events = events[~events["machine"].isin({task.machine for task in fleet.tasks.values()})]
    names, tasks, task_parts = set(fleet.tasks), [], []
    for (machine, position), here in events.groupby(["machine", "position"]):
        gaps = here[here["gap"] > 0]
        if gaps.empty:
            continue
        task = next(name for number in itertools.count(1) if (name := f"{machine}-T{number:02}") not in names)
        names.add(task)
        preventive = gaps[gaps["kind"] == PREVENTIVE]
        hours = [fleet.parts[part].replace_hours for part in here["part"].unique()]
        tasks.append(
            {
                "task": task,
                "machine": machine,
                "description": f"Replace {position} (drafted)",
                "interval_hours": rounded((gaps if preventive.empty else preventive)["gap"].median()),
                "duration_hours": math.fsum(replace_hours if each is None else each for each in hours),
            }
        )
        task_parts.append({"task": task, "position": position})
    if not tasks:
        raise InputError("No task can be drafted: that needs a machine with no tasks, and a part replaced twice on it.")
    drafted = {(str(task["machine"]), str(link["position"])) for task, link in zip(tasks, task_parts, strict=True)}
    progress.check()
    with project.change(f"draft {pluralise(len(tasks), 'task')}") as change:
        change.insert("bom", _bom_rows(events, fleet, drafted))
        change.insert("tasks", tasks)
        change.insert("task_parts", task_parts)
    return len(tasks)


def _bom_rows(events: "pd.DataFrame", fleet: Fleet, drafted: set[tuple[str, str]]) -> Iterator[dict[str, Any]]:
    """The drafted positions that the BOM lacks. A new BOM gets every part, or the others would be findings."""
    listed = {(item.machine, item.position) for item in fleet.bom}
    begun = {machine for machine, _ in drafted} - {machine for machine, _ in listed}
    places = events.groupby(["machine", "position", "part"], as_index=False)["quantity"].max()
    for machine, position, part, quantity in places.to_numpy().tolist():
        if machine in begun or ((machine, position) in drafted and (machine, position) not in listed):
            yield {"machine": machine, "position": position, "part": part, "quantity": int(quantity)}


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
