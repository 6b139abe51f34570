"""Simulates the years of work orders: tasks done at about today's intervals, and failures in between."""

import random
from collections.abc import Iterator
from datetime import timedelta

from ramtool.domain.tables import CORRECTIVE, PREVENTIVE, REPLACE

from .catalogue import BLANK_EVENT, HOURLY_COSTS, MECHANIC, OBSERVED_UNTIL, SITES, Row, Site
from .distributions import TrueDistribution
from .failure_modes import COMMONER_SHARE, SPALLING, modes_of
from .registry import Registry, labour_rate, task_items
from .routine import RECORDED_FROM, VIBRATION_ROUND_DAYS

# Tasks are done up to this share of their interval early or late.
_SLIP = 0.1
# No two events in one socket are closer than this many hours, so that rounding leaves no life of zero length.
_SHORTEST_LIFE = 0.05
# A part that fails this many hours before its task is due is replaced by that task.
_LAST_HOUR = 1.0
# A bearing's vibration in mm/s, and what it has gained by the time it fails.
_NORMAL_VIBRATION, _VIBRATION_RISE = 1.8, 6.0


def simulate_events(registry: Registry, rng: random.Random, mode_rng: random.Random) -> list[Row]:
    """`rng` draws the times. `mode_rng` draws the failure modes, so that they have no effect on the lives."""
    parts = {part["part"]: part for part in registry.tables["parts"]}
    items = task_items(registry)
    sites = {site.line: site for site in SITES}
    events: list[Row] = []
    for installation in registry.tables["installations"]:
        site, machine = sites[installation["line"]], installation["machine"]
        log = _Log(installation["serial"], site, events)
        renewals: dict[str, list[float]] = {}
        rates: dict[str, float] = {}
        for task in (task for task in registry.replacement_tasks if task["machine"] == machine):
            times = list(_executions(task["interval_hours"], log.hours, rng))
            rate = labour_rate(task["crew"])
            rows = [_planned(task, item, parts[item["part"]], rate) for item in items[task["task"]]]
            renewals |= {row["position"]: times for row in rows}
            rates |= {row["position"]: rate for row in rows}
            for time in times:
                log.add(time, rows)
        for item in (item for item in registry.tables["bom"] if item["machine"] == machine):
            distribution = registry.distributions[item["part"]].at(site)
            part, rate = parts[item["part"]], rates.get(item["position"], HOURLY_COSTS[MECHANIC])
            modes = modes_of(item["part"])
            for _ in range(item["quantity"]):
                for time in _failures(distribution, [*renewals.get(item["position"], ()), log.hours], rng):
                    downtime = round(part["repair_hours"] * rng.uniform(0.7, 1.4), 1)
                    mode = modes[0 if mode_rng.random() < COMMONER_SHARE else -1]
                    log.add(time, [_failure(item, part, mode.name, downtime, rate)])
    return _in_order(events)


def simulate_readings(registry: Registry, events: list[Row], rng: random.Random) -> list[Row]:
    """A year's vibration of one bearing on each line, in mm/s. It rises through the P-F interval before spalling."""
    bearing = next(item for item in registry.tables["bom"] if item["part"].startswith("BRG"))
    position = bearing["position"]
    spalled = [event for event in events if event["failure_mode"] == SPALLING.name and event["position"] == position]
    lines = {row["line"] for row in registry.tables["installations"]}
    rows = []
    for site in (site for site in SITES if site.line in lines):
        serial = site.serial(bearing["machine"])
        failures = [event["date"] for event in spalled if event["serial"] == serial]
        warning = timedelta(days=(SPALLING.warning_hours or 0) / site.hours_per_day)
        for days in range(0, (OBSERVED_UNTIL - RECORDED_FROM).days, VIBRATION_ROUND_DAYS):
            date = RECORDED_FROM + timedelta(days=days)
            damage = max((1 - (failure - date) / warning for failure in failures if failure > date), default=0)
            value = (_NORMAL_VIBRATION + _VIBRATION_RISE * max(damage, 0)) * rng.lognormvariate(0, 0.08)
            rows.append({"date": date, "serial": serial, "position": position, "value": round(value, 2)})
    return rows


def erroneous_events(registry: Registry, events: list[Row]) -> list[Row]:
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


def _failures(distribution: TrueDistribution, renewals: list[float], rng: random.Random) -> Iterator[float]:
    """The failures of one socket, which gets a new part at each failure and at each of `renewals`."""
    time = 0.0
    for renewal in renewals:
        while (time := time + _life(distribution, rng)) < renewal - _LAST_HOUR:
            yield time
        time = renewal


def _life(distribution: TrueDistribution, rng: random.Random) -> float:
    while (life := distribution.draw(rng)) < _SHORTEST_LIFE:
        pass
    return life


class _Log:
    """Writes one installation's work orders, turning its operating hours into dates."""

    def __init__(self, serial: str, site: Site, events: list[Row]) -> None:
        self._serial, self._site, self._events = serial, site, events
        self.hours = (OBSERVED_UNTIL - site.commissioned).days * site.hours_per_day

    def add(self, time: float, rows: list[Row]) -> None:
        """One work order, with a row for each position."""
        site = self._site
        elapsed = timedelta(minutes=int(1440 * time / site.hours_per_day))
        order = {
            "date": site.commissioned + elapsed,
            "serial": self._serial,
            "meter_hours": _meter(elapsed, site) if site.metered else None,
            "work_order": len(self._events),
        }
        self._events += [row | order for row in rows]


def _planned(task: Row, item: Row, part: Row, rate: float) -> Row:
    hours = round(item["quantity"] * part["replace_hours"], 2)
    return BLANK_EVENT | {
        "part": item["part"],
        "position": item["position"],
        "kind": PREVENTIVE,
        "quantity": item["quantity"],
        "note": f"Task {task['task']}",
        "action": REPLACE,
        "task": task["task"],
        "cost": round(item["quantity"] * part["unit_cost"] + hours * rate, 2),
        "labour_hours": hours,
    }


def _failure(item: Row, part: Row, mode: str, downtime: float, rate: float) -> Row:
    return BLANK_EVENT | {
        "part": item["part"],
        "position": item["position"],
        "kind": CORRECTIVE,
        "quantity": 1,
        "downtime_hours": downtime,
        "action": REPLACE,
        "failure_mode": mode,
        "cost": round(part["unit_cost"] + downtime * rate, 2),
        "labour_hours": downtime,
    }


def _meter(elapsed: timedelta, site: Site) -> float:
    return round(elapsed / timedelta(days=1) * site.hours_per_day, 2)


def _in_order(events: list[Row]) -> list[Row]:
    """Sorts by date, and numbers the work orders as they were raised."""
    events.sort(key=lambda event: event["date"])
    numbers: dict[int, str] = {}
    for event in events:
        event["work_order"] = numbers.setdefault(event["work_order"], f"WO-{100_001 + len(numbers)}")
    return events
