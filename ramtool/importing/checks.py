"""Rows that are valid by themselves but contradict the rest of the project."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from ramtool.domain.records import Fleet
from ramtool.importing.sheet import name_values

EVENT_COLUMNS = ("date", "serial", "part", "position", "meter_hours")


@dataclass(frozen=True, eq=False)
class Inconsistency:
    code: str
    cause: str
    ids: np.ndarray


def doubtful_events(events: pd.DataFrame, fleet: Fleet) -> Iterator[Inconsistency]:
    """`events` has `id` and `EVENT_COLUMNS`."""
    codes, serials = pd.factorize(events["serial"])
    installations = [fleet.installations[serial] for serial in serials]
    dates, ids = events["date"].to_numpy("datetime64[s]"), events["id"].to_numpy()

    def days(name: str) -> np.ndarray:
        return np.array([getattr(each, name) for each in installations], "datetime64[D]")[codes]

    day = dates.astype("datetime64[D]")
    machines = np.array([each.machine for each in installations], object)[codes]
    for code, cause, wrong in (
        ("before-commissioning", "dated before the machine was commissioned", day < days("commissioned")),
        ("after-observation", "dated after the machine's observed_until", day > days("observed_until")),
        ("future-date", "dated in the future", dates > np.datetime64(datetime.now() + timedelta(days=2))),
        ("meter-backwards", "the hour meter runs backwards here", _backwards(codes, dates, events["meter_hours"])),
        (
            "not-in-bom",
            "the machine's BOM has no such part, or not at this position",
            _foreign(events, machines, fleet),
        ),
    ):
        if wrong.any():
            yield Inconsistency(code, cause, ids[wrong])


def _backwards(serials: np.ndarray, dates: np.ndarray, meter_hours: pd.Series) -> np.ndarray:
    """Readings below the one before them, and that one too: either may be the slip."""
    meters = meter_hours.to_numpy(float)
    read = np.flatnonzero(~np.isnan(meters))
    order = read[np.lexsort((meters[read], dates[read], serials[read]))]
    falls = np.flatnonzero((np.diff(meters[order]) < 0) & (np.diff(serials[order]) == 0))
    wrong = np.zeros(len(meters), bool)
    wrong[order[falls]] = wrong[order[falls + 1]] = True
    return wrong


def _foreign(events: pd.DataFrame, machines: np.ndarray, fleet: Fleet) -> np.ndarray:
    listed = {(item.machine, item.part, position) for item in fleet.bom for position in (item.position, None)}
    with_bom = {item.machine for item in fleet.bom}
    places = zip(machines, events["part"].to_numpy(), events["position"].to_numpy(), strict=True)
    return np.fromiter((place not in listed and place[0] in with_bom for place in places), bool, len(events))


def doubtful_registries(fleet: Fleet) -> Iterator[tuple[str, str, str, list[str]]]:
    """The code, the message, the table and the keys of the rows concerned."""
    positions = {(item.machine, item.position) for item in fleet.bom}
    tasks = fleet.tasks.values()
    if lost := [task.task for task in tasks if any((task.machine, each) not in positions for each in task.positions)]:
        message = f"A position of these tasks is not in their machine's BOM: {name_values(lost)}."
        yield "unknown-position", message, "tasks", lost
    if idle := [task.task for task in tasks if set(task.crews) - set(fleet.crews)]:
        crews = sorted({crew for task in tasks for crew in task.crews} - set(fleet.crews))
        yield (
            "unknown-crew",
            f"The table of crews lacks {name_values(crews)}, named by {name_values(idle)}.",
            "tasks",
            idle,
        )
    reversed_dates = [
        each.serial
        for each in fleet.installations.values()
        if each.observed_until
        and any(day and day > each.observed_until for day in (each.commissioned, each.observed_from))
    ]
    if reversed_dates:
        message = f"Observation ends before it begins for {name_values(reversed_dates)}."
        yield "dates-reversed", message, "installations", reversed_dates
