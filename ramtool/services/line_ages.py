"""Where a line stands when its plan starts: the end of its records, and the hours since each task was last done."""

from collections import Counter
from datetime import datetime

import sqlalchemy as sa

from ramtool.domain.records import Installation
from ramtool.domain.tables import PREVENTIVE
from ramtool.history.lives import EVENT_COLUMNS
from ramtool.history.operating_hours import HourMeter
from ramtool.history.position_inference import infer_preventive_positions
from ramtool.services.project import Project
from ramtool.services.review.costs import CostModel
from ramtool.store.schema import SQL_TABLES


def last_observation(project: Project, installations: list[Installation]) -> datetime | None:
    """An installation with no `observed_until` was observed until the project's last event."""
    events = SQL_TABLES["events"]
    ends = [one.observed_until for one in installations]
    latest = sa.select(sa.func.max(events.c.date))
    if all(ends):
        latest = latest.where(events.c.serial.in_([one.serial for one in installations]))
    with project.reading() as connection:
        ends.append(connection.execute(latest).scalar())
    return max(filter(None, ends), default=None)


def task_ages(
    project: Project, installation: Installation, prices: CostModel, start: datetime
) -> dict[str, float | None]:
    """Operating hours at `start` since each task was done, else since commissioning. None where neither is known."""
    fleet = project.fleet()
    events = project.events(EVENT_COLUMNS, serial=installation.serial)
    clock = HourMeter.of(installation, events["date"], events["meter_hours"])
    new = float(clock.hours_at([installation.commissioned])[0]) if installation.commissioned else None
    placed = infer_preventive_positions(fleet, events)
    # The last preventive event at each position, and for each part the last one at an unknown position.
    at_position: dict[str, float] = {}
    of_part: dict[str, float] = {}
    rows = zip(clock.hours_at(events["date"]).tolist(), events["kind"], events["part"], events["position"], strict=True)
    for index, (when, kind, part, position) in enumerate(rows):
        # As in the life analysis, an event before commissioning is left out.
        if kind != PREVENTIVE or (new is not None and when < new):
            continue
        positions = [position] if position else [where for where, _ in placed.get(index, ())]
        for where in positions:
            at_position[where] = max(when, at_position.get(where, when))
        if not positions:
            of_part[part] = max(when, of_part.get(part, when))

    places = Counter(item.part for item in fleet.bom if item.machine == installation.machine)
    now = float(clock.hours_at([start])[0])
    ages: dict[str, float | None] = {}
    for task in prices.tasks_of(installation.machine):
        items = prices.items_of(task)
        own = Counter(item.part for item in items)
        positions = [*task.positions, *(item.position for item in items)]
        done = [at_position[where] for where in positions if where in at_position]
        # An event with no position surely belongs to the task if the part sits nowhere else. Others are a last resort.
        done += [of_part[part] for part in own if part in of_part and own[part] == places[part]]
        last = max(done or [of_part[part] for part in own if part in of_part], default=new)
        ages[task.task] = None if last is None else max(0.0, now - last)
    return ages
