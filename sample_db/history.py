"""Simulates the years of work orders: tasks done at about today's intervals, and failures in between."""

import random
from collections.abc import Iterator
from datetime import timedelta

from ramtool.domain.tables import REPAIR, REPLACE

from .catalogue import HOURLY_COSTS, MECHANIC, OBSERVED_UNTIL, Row, Site
from .distributions import RoughLife, TrueDistribution, rough_lives
from .failure_modes import SPALLING
from .flaws import Flaws
from .records import failure_row, in_order, planned_row, stamp, unrecorded_tasks
from .registry import Registry, labour_rate, task_items
from .routine import RECORDED_FROM, VIBRATION_ROUND_DAYS

# No two events in one socket are closer than this many hours, so that rounding leaves no life of zero length.
_SHORTEST_LIFE = 0.05
# A part that fails this many hours before its task is due is replaced by that task.
_LAST_HOUR = 1.0
# A bearing's vibration in mm/s, and what it has gained by the time it fails.
_NORMAL_VIBRATION, _VIBRATION_RISE = 1.8, 6.0


def simulate_events(registry: Registry, flaws: Flaws, seed: int) -> list[Row]:
    """What really happened. The failure modes are drawn apart, so that they have no effect on the lives."""
    rng, mode_rng, rough_rng = (random.Random(f"{name} {seed}") for name in ("events", "failure modes", "rough events"))
    rough = rough_lives(registry.distributions, flaws, seed)
    _, never_done = unrecorded_tasks(registry, flaws, seed)
    parts = {part["part"]: part for part in registry.tables["parts"]}
    items = task_items(registry)
    sites = {site.line: site for site in registry.sites}
    events: list[Row] = []
    for installation in registry.tables["installations"]:
        site, machine = sites[installation["line"]], installation["machine"]
        log = _Log(installation["serial"], site, events)
        renewals: dict[str, list[float]] = {}
        rates: dict[str, float] = {}
        for task in (task for task in registry.replacement_tasks if task["machine"] == machine):
            times = (
                [] if task["task"] in never_done else list(_executions(task["interval_hours"], log.hours, flaws, rng))
            )
            rate = labour_rate(task["crew"])
            rows = [planned_row(task, item, parts[item["part"]], rate) for item in items[task["task"]]]
            renewals |= {row["position"]: times for row in rows}
            rates |= {row["position"]: rate for row in rows}
            for time in times:
                log.add(time, rows)
        for item in (item for item in registry.tables["bom"] if item["machine"] == machine):
            distribution = registry.distributions[item["part"]].at(site)
            part, rate = parts[item["part"]], rates.get(item["position"], HOURLY_COSTS[MECHANIC])
            ends = [*renewals.get(item["position"], ()), log.hours]
            for _ in range(item["quantity"]):
                # Drawn even for a part with a rough life, so that the other parts keep their histories.
                failures = [
                    (time, failure_row(item, part, rate, rng, mode_rng)) for time in _failures(distribution, ends, rng)
                ]
                if item["part"] in rough:
                    failures = [
                        (time, failure_row(item, part, rate, rough_rng, rough_rng) | {"action": action})
                        for time, action in _rough_failures(distribution, rough[item["part"]], ends, rough_rng)
                    ]
                for time, row in failures:
                    log.add(time, [row])
    return in_order(events)


def simulate_readings(registry: Registry, events: list[Row], rng: random.Random) -> list[Row]:
    """A year's vibration of one bearing on each line, in mm/s. It rises through the P-F interval before spalling."""
    bearing = next(item for item in registry.tables["bom"] if item["part"].startswith("BRG"))
    position = bearing["position"]
    spalled = [event for event in events if event["failure_mode"] == SPALLING.name and event["position"] == position]
    rows = []
    for site in registry.sites:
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


def _executions(interval: float, end: float, flaws: Flaws, rng: random.Random) -> Iterator[float]:
    time, mean = 0.0, 1 + flaws.job_bias
    while (time := time + interval * rng.uniform(mean - flaws.job_scatter, mean + flaws.job_scatter)) < end:
        yield time


def _failures(distribution: TrueDistribution, renewals: list[float], rng: random.Random) -> Iterator[float]:
    """The failures of one socket, which gets a new part at each failure and at each of `renewals`."""
    time = 0.0
    for renewal in renewals:
        while (time := time + _life(distribution, rng)) < renewal - _LAST_HOUR:
            yield time
        time = renewal


def _rough_failures(
    distribution: TrueDistribution, rough: RoughLife, renewals: list[float], rng: random.Random
) -> Iterator[tuple[float, str]]:
    """As `_failures`, each with its action. A repair leaves the age as it is."""
    fitted = 0.0
    for renewal in renewals:
        age = 0.0
        while True:
            age = max(min(distribution.draw_after(age, rng), rough.draw_after(age, rng)), age + _SHORTEST_LIFE)
            if fitted + age >= renewal - _LAST_HOUR:
                break
            renewed = rng.random() < rough.renewing_share
            yield fitted + age, REPLACE if renewed else REPAIR
            if renewed:
                fitted, age = fitted + age, 0.0
        fitted = renewal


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
        order = stamp(site, self._serial, site.commissioned + elapsed) | {"work_order": len(self._events)}
        self._events += [row | order for row in rows]
