"""Where a line stands when its plan starts: the end of its records, and the hours since each task was last done."""

from collections import Counter
from datetime import datetime

from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import Installation
from ramtool.domain.tables import PREVENTIVE, REPLACE
from ramtool.history.operating_hours import HourMeter
from ramtool.history.position_inference import infer_preventive_positions
from ramtool.history.renewals import EVENT_COLUMNS, renewals
from ramtool.services.project import Project
from ramtool.store.history_queries import last_event_date


def last_observation(project: Project, installations: list[Installation]) -> datetime | None:
    """An installation with no `observed_until` was observed until the project's last event."""
    ends = [one.observed_until for one in installations]
    with project.reading() as connection:
        ends.append(last_event_date(connection, [one.serial for one in installations] if all(ends) else None))
    return max(filter(None, ends), default=None)


def task_ages(
    project: Project, installation: Installation, hierarchy: AssetHierarchy, start: datetime
) -> dict[str, float | None]:
    """Operating hours at `start` since each task was done, else since commissioning. None where neither is known.

    A task was done when an event names it, or when its parts were replaced preventively. A proposed task has no such
    rhythm, so its age is that of its oldest item, however that was last replaced.
    """
    fleet = project.fleet()
    events = project.events(EVENT_COLUMNS, serial=installation.serial)
    meter = HourMeter.of(installation, events["date"], events["meter_hours"])
    events = events.assign(hours=meter.hours_at(events["date"]))
    new = None
    if installation.commissioned:
        new = float(meter.hours_at([installation.commissioned])[0])
        # As in the life analysis, an event before commissioning is left out.
        events = events[events["hours"] >= new]
    named: dict[str, float] = {}
    for name, action, when in events.loc[events["task"].notna(), ["task", "action", "hours"]].to_numpy().tolist():
        # An inspection or a repair that was booked to a replacement task leaves its parts as old as they were.
        if name in fleet.tasks and (action in (None, REPLACE) or not fleet.tasks[name].replaces):
            named[name] = max(when, named.get(name, when))

    replaced = renewals(fleet, events)
    inferred = infer_preventive_positions(fleet, replaced, hierarchy)
    # The last replacement of each part at each position, or at None where that is unknown.
    preventive: dict[tuple[str | None, str], float] = {}
    of_any_kind: dict[tuple[str | None, str], float] = {}
    columns = (replaced[name].tolist() for name in ("hours", "kind", "part", "position"))
    for index, (when, kind, part, position) in enumerate(zip(*columns, strict=True)):
        for where in [where for where, _ in inferred.get(index, ())] or [position]:
            for last in (preventive, of_any_kind) if kind == PREVENTIVE else (of_any_kind,):
                last[where, part] = max(when, last.get((where, part), when))
    at_position: dict[str | None, float] = {}
    for (place, _), when in preventive.items():
        at_position[place] = max(when, at_position.get(place, when))

    places = Counter(item.part for item in hierarchy.bom_of(installation.machine))
    now = float(meter.hours_at([start])[0])
    ages: dict[str, float | None] = {}
    for task in hierarchy.tasks_of(installation.machine):
        items = hierarchy.replaced_by(task)
        own = Counter(item.part for item in items)
        # An event with no position surely belongs to the task if the part sits nowhere else. Others are a last resort.
        sure = {part for part in own if own[part] >= places[part]}
        done = [named.get(task.task)]
        if task.proposed and items:
            fitted = [
                _latest(of_any_kind.get((item.position, item.part)), of_any_kind.get((None, item.part)))
                if item.part in sure
                else of_any_kind.get((item.position, item.part), of_any_kind.get((None, item.part)))
                for item in items
            ]
            done.append(None if None in fitted else min(when for when in fitted if when is not None))
        elif task.replaces:
            done += [at_position.get(where) for where in task.positions]
            done += [preventive.get((item.position, item.part)) for item in items]
            done += [preventive.get((None, part)) for part in sure]
            if _latest(*done) is None:
                done = [preventive.get((None, part)) for part in own]
        last_done = _latest(*done, new)
        ages[task.task] = None if last_done is None else max(0.0, now - last_done)
    return ages


def _latest(*hours: float | None) -> float | None:
    return max((each for each in hours if each is not None), default=None)
