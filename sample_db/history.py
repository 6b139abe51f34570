"""Simulates the years of work orders: tasks done at about today's intervals, and failures in between."""

import random
from collections.abc import Iterator
from datetime import timedelta

from .catalogue import OBSERVED_UNTIL, SITES, Site
from .laws import Law
from .registry import Registry, Row, task_items

# Tasks are done up to this share of their interval early or late.
_SLIP = 0.1
# No two events in one socket are closer than this many hours, so that rounding leaves no life of zero length.
_SHORTEST_LIFE = 0.05
# A part that fails this many hours before its task is due is replaced by that task.
_LAST_HOUR = 1.0


def simulate_events(registry: Registry, rng: random.Random) -> list[Row]:
    parts = {part["part"]: part for part in registry.tables["parts"]}
    items = task_items(registry)
    sites = {site.line: site for site in SITES}
    events: list[Row] = []
    for installation in registry.tables["installations"]:
        site, machine = sites[installation["line"]], installation["machine"]
        log = _Log(installation["serial"], site, events)
        renewals: dict[str, list[float]] = {}
        for task in (task for task in registry.tables["tasks"] if task["machine"] == machine):
            times = list(_executions(task["interval_hours"], log.hours, rng))
            renewals |= {item["position"]: times for item in items[task["task"]]}
            for time in times:
                log.add(time, "preventive", items[task["task"]], task["task"])
        for item in (item for item in registry.tables["bom"] if item["machine"] == machine):
            law = registry.laws[item["part"]].at(site)
            for _ in range(item["quantity"]):
                for time in _failures(law, [*renewals.get(item["position"], ()), log.hours], rng):
                    downtime = round(parts[item["part"]]["repair_hours"] * rng.uniform(0.7, 1.4), 1)
                    log.add(time, "corrective", [item | {"quantity": 1}], None, downtime)
    return _in_order(events)


def blemishes(registry: Registry, events: list[Row]) -> list[Row]:
    """Wrong records for the checks to find: a failure entered twice, and two from before a machine was commissioned."""
    several = {item["position"] for item in registry.tables["bom"] if item["quantity"] > 1}
    failures = [
        event
        for event in events[-5000:]
        if event["kind"] == "corrective" and event["meter_hours"] is None and event["position"] not in several
    ]
    starts = {row["serial"]: row["commissioned"] for row in registry.tables["installations"]}
    early = [
        event | {"date": starts[event["serial"]] - timedelta(days=days), "work_order": None, "note": "Factory test"}
        for event, days in zip(failures, (12, 20), strict=False)
    ]
    return [dict(failures[-1]), *early]


def _executions(interval: float, end: float, rng: random.Random) -> Iterator[float]:
    time = 0.0
    while (time := time + interval * rng.uniform(1 - _SLIP, 1 + _SLIP)) < end:
        yield time


def _failures(law: Law, renewals: list[float], rng: random.Random) -> Iterator[float]:
    """The failures of one socket, which gets a new part at each failure and at each of `renewals`."""
    time = 0.0
    for renewal in renewals:
        while (time := time + _life(law, rng)) < renewal - _LAST_HOUR:
            yield time
        time = renewal


def _life(law: Law, rng: random.Random) -> float:
    while (life := law.draw(rng)) < _SHORTEST_LIFE:
        pass
    return life


class _Log:
    """Writes one installation's work orders, turning its operating hours into dates."""

    def __init__(self, serial: str, site: Site, events: list[Row]) -> None:
        self._serial, self._site, self._events = serial, site, events
        self.hours = (OBSERVED_UNTIL - site.commissioned).days * site.hours_per_day

    def add(self, time: float, kind: str, items: list[Row], note: str | None, downtime: float | None = None) -> None:
        site = self._site
        date = site.commissioned + timedelta(minutes=int(1440 * time / site.hours_per_day))
        order = len(self._events)
        self._events.extend(
            {
                "date": date,
                "serial": self._serial,
                "part": item["part"],
                "position": item["position"],
                "kind": kind,
                "quantity": item["quantity"],
                "meter_hours": _meter(date - site.commissioned, site) if site.metered else None,
                "downtime_hours": downtime,
                "work_order": order,
                "note": note and f"Task {note}",
            }
            for item in items
        )


def _meter(elapsed: timedelta, site: Site) -> float:
    return round(elapsed / timedelta(days=1) * site.hours_per_day, 2)


def _in_order(events: list[Row]) -> list[Row]:
    """Sorts by date, and numbers the work orders as they were raised."""
    events.sort(key=lambda event: event["date"])
    numbers: dict[int, str] = {}
    for event in events:
        event["work_order"] = numbers.setdefault(event["work_order"], f"WO-{100_001 + len(numbers)}")
    return events
