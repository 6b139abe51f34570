"""The work orders of what happened, and what a rough record keeps of them."""

import calendar
import random
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

from ramtool.domain.tables import CORRECTIVE, PREVENTIVE, REPLACE

from .catalogue import BLANK_EVENT, HOURLY_COSTS, MECHANIC, OBSERVED_UNTIL, Row, Site
from .failure_modes import COMMONER_SHARE, modes_of
from .flaws import Flaws
from .registry import Registry, labour_rate, task_items

_LATEST_START = 0.8


def planned_row(task: Row | None, item: Row, part: Row, rate: float) -> Row:
    hours = round(item["quantity"] * part["replace_hours"], 2)
    return BLANK_EVENT | {
        "part": item["part"],
        "position": item["position"],
        "kind": PREVENTIVE,
        "quantity": item["quantity"],
        "note": task and f"Task {task['task']}",
        "action": REPLACE,
        "task": task and task["task"],
        "cost": round(item["quantity"] * part["unit_cost"] + hours * rate, 2),
        "labour_hours": hours,
    }


def failure_row(item: Row, part: Row, rate: float, rng: random.Random, mode_rng: random.Random, pieces: int = 1) -> Row:
    downtime = round(pieces * part["repair_hours"] * rng.uniform(0.7, 1.4), 1)
    return BLANK_EVENT | {
        "part": item["part"],
        "position": item["position"],
        "kind": CORRECTIVE,
        "quantity": pieces,
        "downtime_hours": downtime,
        "action": REPLACE,
        "failure_mode": modes_of(item["part"])[0 if mode_rng.random() < COMMONER_SHARE else -1].name,
        "cost": round(pieces * part["unit_cost"] + downtime * rate, 2),
        "labour_hours": downtime,
    }


def stamp(site: Site, serial: str, date: datetime) -> Row:
    """The cells that the rows of a work order share. The meter agrees with the date, even with a wrong one."""
    meter = round((date - site.commissioned) / timedelta(days=1) * site.hours_per_day, 2) if site.metered else None
    return {"date": date, "serial": serial, "meter_hours": meter}


def in_order(events: list[Row]) -> list[Row]:
    """Sorts by date, and numbers the work orders as they were raised."""
    events.sort(key=lambda event: event["date"])
    numbers: dict[int, str] = {}
    for event in events:
        event["work_order"] = numbers.setdefault(event["work_order"], f"WO-{100_001 + len(numbers)}")
    return events


def first_day(site: Site, flaws: Flaws, seed: int) -> datetime:
    """The day on which a site's records begin."""
    if site.line in flaws.clean_lines or (flaws.late_lines is not None and site.line not in flaws.late_lines):
        return site.commissioned
    share = min(flaws.late_start * random.Random(f"first day {seed} {site.line}").uniform(0.5, 1.5), _LATEST_START)
    return site.commissioned + timedelta(days=round(share * (OBSERVED_UNTIL - site.commissioned).days))


def unrecorded_tasks(registry: Registry, flaws: Flaws, seed: int) -> tuple[set[str], set[str]]:
    """The tasks of which no job is recorded, and those of them that were never done."""
    tasks = [task["task"] for task in registry.replacement_tasks]
    random.Random(f"unrecorded tasks {seed}").shuffle(tasks)
    unrecorded = tasks[: round(flaws.no_preventive * len(tasks))]
    return set(unrecorded), set(unrecorded[: round(flaws.never_done * len(unrecorded))])


def recorded_events(registry: Registry, events: list[Row], flaws: Flaws, seed: int) -> list[Row]:
    """What the sites book of these events."""
    orders: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for event in events:
        orders[event["serial"]][event["work_order"]].append(event)
    booking, recorded = _Booking(registry, flaws, seed), list[Row]()
    sites = {site.line: site for site in registry.sites}
    for installation in registry.tables["installations"]:
        serial, site = installation["serial"], sites[installation["line"]]
        for date, rows in booking.booked(site, installation, list(orders.pop(serial, {}).values())):
            order = stamp(site, serial, date) | {"work_order": len(recorded)}
            for row in rows:
                row.update(order)
            recorded += rows
    return in_order(recorded)


class _Booking:
    """A wrong order is written afresh as one of the kind that it claims, so that no cell gives it away."""

    def __init__(self, registry: Registry, flaws: Flaws, seed: int) -> None:
        self._flaws, self._seed = flaws, seed
        self._parts = {part["part"]: part for part in registry.tables["parts"]}
        self._unrecorded, _ = unrecorded_tasks(registry, flaws, seed)
        items = task_items(registry)
        self._tasks = {
            (task["machine"], item["position"]): task
            for task in registry.replacement_tasks
            for item in items[task["task"]]
        }

    def booked(self, site: Site, installation: Row, orders: list[list[Row]]) -> Iterator[tuple[datetime, list[Row]]]:
        """The orders of one installation that reach the records, each with the date that it is given."""
        flaws = self._flaws
        if site.line in flaws.clean_lines:
            yield from ((rows[0]["date"], rows) for rows in orders)
            return
        habits = random.Random(f"habits {self._seed} {site.line}")
        losses, slowness = habits.uniform(0.5, 1.5), habits.uniform(0.5, 1.5)
        rng, start = random.Random(f"booking {self._seed} {installation['serial']}"), first_day(site, flaws, self._seed)
        for order in orders:
            missing = flaws.missing_failures if order[0]["kind"] == CORRECTIVE else flaws.missing_jobs
            if order[0]["task"] in self._unrecorded or rng.random() < losses * missing:
                continue
            for done, rows in self._written(installation["machine"], order, rng):
                date = self._booking_date(done, slowness, rng)
                if done >= start and date < OBSERVED_UNTIL:
                    yield date, rows

    def _written(self, machine: str, rows: list[Row], rng: random.Random) -> list[tuple[datetime, list[Row]]]:
        """The order under the kind that it is booked as, and its follow-ups."""
        flaws, first, date = self._flaws, rows[0], rows[0]["date"]
        if first["kind"] == PREVENTIVE:
            miscoded = rng.random() < flaws.jobs_as_corrective
            return [(date, [self._as(CORRECTIVE, machine, row, rng) for row in rows] if miscoded else rows)]
        miscoded, action = rng.random() < flaws.failures_as_preventive, {"action": first["action"]}
        written = [(date, [self._as(PREVENTIVE, machine, first, rng) | action] if miscoded else rows)]
        while rng.random() < flaws.follow_ups:
            date += timedelta(minutes=1 + int(1440 * rng.triangular(0, flaws.follow_up_days, 0)))
            written.append((date, [self._as(CORRECTIVE, machine, first, rng) | action]))
        return written

    def _as(self, kind: str, machine: str, row: Row, rng: random.Random) -> Row:
        part, task = self._parts[row["part"]], self._tasks.get((machine, row["position"]))
        rate = labour_rate(task["crew"]) if task else HOURLY_COSTS[MECHANIC]
        if kind == PREVENTIVE:
            return planned_row(task, row, part, rate)
        return failure_row(row, part, rate, rng, rng, row["quantity"])

    def _booking_date(self, date: datetime, slowness: float, rng: random.Random) -> datetime:
        if mean := slowness * self._flaws.booking_delay_days:
            date += timedelta(minutes=int(1440 * rng.gammavariate(2, mean / 2)))
        if rng.random() < self._flaws.month_end:
            date = date.replace(day=calendar.monthrange(date.year, date.month)[1])
        return date
