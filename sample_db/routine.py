"""Work that renews no part: inspections, services and tests at calendar intervals, and minor repairs."""

import random
from dataclasses import dataclass
from datetime import datetime, timedelta

from ramtool.domain.tables import CORRECTIVE, INSPECT, NO, PREVENTIVE, REPAIR, SERVICE, YES

from .catalogue import BLANK_EVENT, ELECTRICIAN, HOURLY_COSTS, MECHANIC, OBSERVED_UNTIL, Row, Site

# This work is on record for the last year only.
RECORDED_FROM = OBSERVED_UNTIL - timedelta(weeks=52)
VIBRATION_ROUND_DAYS = 28
_REPAIRS_OF_PARTS, _REPAIRS_OF_NO_PART = 4, 2
_REPAIR_HOURS = (0.2, 1.0)
# The families that can be repaired in place, by their code.
_REPAIRS = {"BLT": "Retensioned", "CHN": "Retensioned", "PHC": "Realigned", "PRX": "Realigned"}


@dataclass(frozen=True)
class RoutineTask:
    task: str
    type: str
    description: str
    crew: str
    duration_hours: float
    interval_days: float | None = None
    interval_months: float | None = None
    # A statutory task stops the machine, and may never be late.
    statutory: bool = False

    @property
    def machine(self) -> str:
        return self.task.split("-")[0]


ROUTINE_TASKS = (
    RoutineTask("FIL-I01", INSPECT, "Measure bearing vibration, infeed", MECHANIC, 0.25, float(VIBRATION_ROUND_DAYS)),
    RoutineTask("LAB-S01", SERVICE, "Grease the central lubrication points", MECHANIC, 0.5, 56.0),
    RoutineTask("PAC-I01", "test", "Test the guard interlocks", ELECTRICIAN, 0.5, interval_months=6.0, statutory=True),
    RoutineTask("PAL-I01", INSPECT, "Examine the hoist", MECHANIC, 1.0, interval_months=12.0, statutory=True),
)


def routine_task_rows() -> list[Row]:
    return [
        {
            "task": task.task,
            "machine": task.machine,
            "interval_hours": None,
            "duration_hours": task.duration_hours,
            "description": task.description,
            "crew": task.crew,
            "fixed_cost": None,
            "max_interval_hours": None,
            "workers": 1,
            "interval_days": task.interval_days,
            "interval_months": task.interval_months,
            "type": task.type,
            "needs_stop": YES if task.statutory else NO,
            "never_late": YES if task.statutory else NO,
        }
        for task in ROUTINE_TASKS
    ]


def routine_events(sites: tuple[Site, ...], bom: list[Row], rng: random.Random) -> list[Row]:
    """The last year's jobs of the routine tasks, which name no part, and a few repairs on each line."""
    repairable = [item for item in bom if item["part"][:3] in _REPAIRS]
    events = []
    for site in sites:
        for task in ROUTINE_TASKS:
            step = timedelta(days=task.interval_days or 30 * (task.interval_months or 0))
            # The vibration rounds fall on the days of the readings.
            date = RECORDED_FROM + timedelta(days=0 if task.interval_days else rng.randrange(step.days))
            # A test is recorded as an inspection.
            job = {"kind": PREVENTIVE, "action": SERVICE if task.type == SERVICE else INSPECT, "task": task.task}
            while date < OBSERVED_UNTIL:
                events.append(_event(site, task.machine, date, task.duration_hours, task.crew) | job)
                date += step
        for index, item in enumerate(rng.sample(repairable, _REPAIRS_OF_PARTS + _REPAIRS_OF_NO_PART)):
            date = RECORDED_FROM + timedelta(minutes=rng.randrange(52 * 7 * 1440))
            hours = round(rng.uniform(*_REPAIR_HOURS), 1)
            repair = {"kind": CORRECTIVE, "action": REPAIR, "downtime_hours": hours, "note": "Jam cleared"}
            if index < _REPAIRS_OF_PARTS:
                repair |= {"part": item["part"], "position": item["position"], "note": _REPAIRS[item["part"][:3]]}
            events.append(_event(site, item["machine"], date, hours, MECHANIC) | repair)
    events.sort(key=lambda event: event["date"])
    return [event | {"work_order": f"WR-{number}"} for number, event in enumerate(events, start=1001)]


def _event(site: Site, machine: str, date: datetime, hours: float, crew: str) -> Row:
    return BLANK_EVENT | {
        "date": date,
        "serial": site.serial(machine),
        "quantity": 1,
        "cost": round(hours * HOURLY_COSTS[crew], 2),
        "labour_hours": hours,
    }
