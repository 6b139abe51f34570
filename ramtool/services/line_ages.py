"""Where a line stands when its plan starts: the end of its records, and the hours since each task was last done."""

from collections import Counter
from datetime import datetime, time, timedelta
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import Fleet, Installation
from ramtool.domain.tables import CORRECTIVE, PREVENTIVE, REPLACE
from ramtool.history.flaws.dates import ObservedDates, PlausibleDays, day_number
from ramtool.history.flaws.results import MISCODED, MISSING_JOBS, NO_PREVENTIVE
from ramtool.history.operating_hours import DAY, HourMeter, seconds
from ramtool.history.position_inference import infer_preventive_positions
from ramtool.history.renewals import EVENT_COLUMNS, renewals
from ramtool.services.analysis import ANALYSIS
from ramtool.services.project import Project, Snapshot
from ramtool.store.history_queries import events_by_day, last_events

if TYPE_CHECKING:
    import pandas as pd

# In usual gaps, the time since the last known job beyond which later ones are assumed. A task that is on record may
# just be late.
_HIDES_A_JOB = {NO_PREVENTIVE: 1.0, MISSING_JOBS: 1.45}
_EPOCH = datetime(1970, 1, 1)

_DATES: WeakKeyDictionary[Project, tuple[Snapshot, Fleet, ObservedDates]] = WeakKeyDictionary()


class LastJob(NamedTuple):
    """When a task was last done, and the operating hours since."""

    date: datetime
    age: float


def observed_dates(project: Project) -> ObservedDates:
    """The installations' dates as the analysis takes them. Quick: it needs no analysis, and reads no event whole."""
    inputs = project.snapshot("events"), project.fleet()
    if (known := _DATES.get(project)) and known[0] == inputs[0] and known[1] is inputs[1]:
        return known[2]
    with project.reading() as connection:

        def days_of(serial: str | None = None) -> tuple[np.ndarray, np.ndarray]:
            counts = events_by_day(connection, serial)
            days = np.array([day for day, _ in counts], dtype="datetime64[D]").astype(np.int64)
            return days, np.array([count for _, count in counts], dtype=np.int64)

        days, counts = days_of()
        plausible = PlausibleDays.of(inputs[1], days, counts)
        kept = days[~plausible.excludes(days)].astype("datetime64[D]").tolist()
        last = kept and last_events(
            connection, datetime.combine(kept[0], time.min), datetime.combine(kept[-1], time.max)
        )
        dates = ObservedDates.of(inputs[1], plausible, last or {}, lambda serial: days_of(serial)[0])
    _DATES[project] = *inputs, dates
    return dates


def last_observation(project: Project, installations: list[Installation]) -> datetime | None:
    """None if they declare no end, and the project has no event."""
    read = observed_dates(project).fleet.installations
    return max(filter(None, (read[one.serial].observed_until for one in installations)), default=None)


def _events_as_read(project: Project, installation: Installation) -> "pd.DataFrame":
    """Those that the analysis counts, and with the kinds that its record check gives them."""
    events = project.events(EVENT_COLUMNS, serial=installation.serial)
    days = seconds(events["date"]) // DAY
    counted = ~observed_dates(project).plausible.excludes(days)
    if installation.observed_until:
        counted &= days <= day_number(installation.observed_until)
    analysis = project.current_result(ANALYSIS)
    for flaw in analysis.flaws if analysis else ():
        if flaw.code == MISCODED and flaw.applied:
            other = events["kind"].map({PREVENTIVE: CORRECTIVE, CORRECTIVE: PREVENTIVE})
            events = events.assign(kind=other.where(events["id"].isin(flaw.row_ids), events["kind"]))
    return events[counted]


def last_jobs(
    project: Project, installation: Installation, hierarchy: AssetHierarchy, start: datetime
) -> dict[str, LastJob | None]:
    """Each task's last job, or else the commissioning, with its age at `start`. None where neither is known.

    A task was done when an event names it, or when its parts were replaced preventively. A proposed task has no such
    rhythm, so its age is that of its oldest item, however that was last replaced.
    """
    fleet = project.fleet()
    installation = observed_dates(project).fleet.installations[installation.serial]
    events = _events_as_read(project, installation)
    meter = HourMeter.of(installation, events["date"], events["meter_hours"])
    events = events.assign(hours=meter.hours_at(events["date"]), second=seconds(events["date"]))
    new = None
    if installation.commissioned:
        new = int(seconds(installation.commissioned))
        # As in the life analysis, an event before commissioning is left out.
        events = events[events["hours"] >= meter.hours_at([installation.commissioned])[0]]
    named: dict[str, float] = {}
    for name, action, when in events.loc[events["task"].notna(), ["task", "action", "second"]].to_numpy().tolist():
        # An inspection or a repair that was booked to a replacement task leaves its parts as old as they were.
        if name in fleet.tasks and (action in (None, REPLACE) or not fleet.tasks[name].replaces):
            named[name] = max(when, named.get(name, when))

    replaced = renewals(fleet, events)
    inferred = infer_preventive_positions(fleet, replaced, hierarchy)
    # The last replacement of each part at each position, or at None where that is unknown.
    preventive: dict[tuple[str | None, str], float] = {}
    of_any_kind: dict[tuple[str | None, str], float] = {}
    columns = (replaced[name].tolist() for name in ("second", "kind", "part", "position"))
    for index, (when, kind, part, position) in enumerate(zip(*columns, strict=True)):
        for where in [where for where, _ in inferred.get(index, ())] or [position]:
            for last in (preventive, of_any_kind) if kind == PREVENTIVE else (of_any_kind,):
                last[where, part] = max(when, last.get((where, part), when))
    at_position: dict[str | None, float] = {}
    for (place, _), when in preventive.items():
        at_position[place] = max(when, at_position.get(place, when))

    places = Counter(item.part for item in hierarchy.bom_of(installation.machine))
    now = float(meter.hours_at([start])[0])
    jobs: dict[str, LastJob | None] = {}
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
        jobs[task.task] = None
        if (second := _latest(*done, new)) is not None:
            date = _EPOCH + timedelta(seconds=second)
            jobs[task.task] = LastJob(date, max(0.0, now - float(meter.hours_at([date])[0])))
    return jobs


def hidden_last_jobs(
    project: Project, installation: Installation, jobs: dict[str, LastJob | None], start: datetime
) -> dict[str, LastJob]:
    """The `last_jobs` that the record check's reading changes: jobs went on at the task's usual gap, unrecorded."""
    analysis, tasks, found = project.current_result(ANALYSIS), project.fleet().tasks, {}
    for flaw in (flaw for flaw in (analysis.flaws if analysis else ()) if flaw.code in _HIDES_A_JOB):
        for subject in flaw.subjects:
            if subject.applied and (job := jobs.get(subject.name)):
                gap = tasks[subject.name].interval_on(installation) * subject.figures["gap_ratio"]
                if job.age > _HIDES_A_JOB[flaw.code] * gap:
                    age = job.age % gap
                    found[subject.name] = LastJob(start - timedelta(days=age / installation.daily_hours), age)
    return found


def _latest(*moments: float | None) -> float | None:
    return max((each for each in moments if each is not None), default=None)
