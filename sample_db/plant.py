"""The tables that describe each simulated site: its line, shifts, stop windows, stock and redundancy."""

import math
import random
from datetime import datetime, timedelta

from ramtool.domain.tables import NO, YES, crew_names

from .catalogue import MECHANIC, OBSERVED_UNTIL, Row, Site

# Lost production an hour, by throughput. The parts' failure costs are drawn from 150 to 400 an hour of repair.
_DOWNTIME_COSTS = {"standard": (220, 280), "high": (320, 380)}
_START = "06:00"
_MAIN_DAY, _SHIFT_HOURS = "Sat", 8.0
_SECOND_DAY, _SECOND_HOURS = "Wed", 4.0
_RUNNING_DAYS, _RUNNING_HOURS = "Mon-Tue,Thu-Fri", 2.0
_SUMMER = {"from": datetime(2026, 8, 17), "until": datetime(2026, 8, 21)}
_CHRISTMAS = {"from": datetime(2026, 12, 24), "until": datetime(2026, 12, 27)}
_UNDATED = {"from": None, "until": None}
_STOCKED_PARTS = 15


def line_row(site: Site, name: str, rng: random.Random) -> Row:
    downtime_cost = float(round(rng.uniform(*_DOWNTIME_COSTS[site.throughput]), -1))
    return {
        "line": site.line,
        "site": name,
        "operating_days": "Mon-Sun",
        "downtime_cost": downtime_cost,
        # Running the line empty and starting it again loses about half an hour.
        "stop_cost": downtime_cost / 2,
    }


def shift_rows(site: str, lines: int, crews: list[Row], tasks: list[Row]) -> list[Row]:
    """The hours that the crews keep for planned work: in the windows, in the shutdown, and on the running lines."""
    rows = []
    for crew in crews:
        name = crew["crew"]
        team = max(task["workers"] for task in tasks if name in crew_names(task["crew"]))
        heads = max(team, math.ceil(lines * crew["hours_per_week"] / _SHIFT_HOURS))
        shift = {"crew": name, "heads": heads, "days": _MAIN_DAY, "start": _START, "hours": _SHIFT_HOURS}
        shift |= {"site": site} | _UNDATED
        rows += [shift, shift | {"heads": team, "days": _SECOND_DAY, "hours": _SECOND_HOURS}]
        if name == MECHANIC:
            rows.append(shift | {"heads": 1, "days": _RUNNING_DAYS, "hours": _RUNNING_HOURS})
        rows.append(shift | {"days": "Mon-Fri"} | _SUMMER)
        rows.append(shift | {"heads": 0, "days": "Mon-Sun"} | _CHRISTMAS)
    return rows


def stop_window_rows(line: Row) -> list[Row]:
    """A short stop at the line's own costs on Wednesday, a cheaper one on Saturday, and two shutdowns."""
    window = {"line": line["line"], "days": _SECOND_DAY, "start": _START, "hours": _SECOND_HOURS} | _UNDATED
    window |= {"downtime_cost": None, "stop_cost": None, "closed": NO}
    shutdown = {"days": "Mon-Sun", "start": "00:00", "hours": 24.0, "downtime_cost": 0.0, "stop_cost": 0.0}
    return [
        window,
        window | {"days": _MAIN_DAY, "hours": _SHIFT_HOURS, "downtime_cost": line["downtime_cost"] / 2},
        *(window | shutdown | dates | {"closed": YES} for dates in (_SUMMER, _CHRISTMAS)),
    ]


def stock_rows(site: Site, use_per_hour: dict[str, float], parts: dict[str, Row], rng: random.Random) -> list[Row]:
    """Up to three months' use of the parts that the tasks use most. A low stock has an order open."""
    rows = []
    for part in sorted(sorted(use_per_hour, key=lambda part: -use_per_hour[part])[:_STOCKED_PARTS]):
        monthly_use = 30 * site.hours_per_day * use_per_hour[part]
        months = rng.uniform(0.5, 3)
        multiple = 5 if parts[part]["packaging"] == "Bag" else 1
        ordered = months < 1
        due = OBSERVED_UNTIL + timedelta(days=rng.randint(1, int(parts[part]["lead_time_days"])))
        rows.append(
            {
                "part": part,
                "on_hand": round(months * monthly_use),
                "site": site.location,
                "on_order": multiple * math.ceil(2 * monthly_use / multiple) if ordered else None,
                "due": due if ordered else None,
                "order_multiple": multiple,
            }
        )
    return rows


def redundancy_rows(site: Site, bom: list[Row]) -> list[Row]:
    """Either sensor on the cap chute is enough, and the second product pump, where there is one, stands by."""

    def members(machine: str, paths: tuple[str, ...]) -> list[str]:
        positions = [item["position"] for item in bom if item["machine"] == machine]
        found = [path for path in paths if any(position.startswith(path) for position in positions)]
        return [f"{site.serial(machine)}/{path}" for path in found] if len(found) > 1 else []

    sensors = tuple(
        f"Cap chute/Sensor set{number}/{sensor}"
        for number in ("", " 1")
        for sensor in ("Photocell", "Proximity switch")
    )
    groups = (
        ("Cap detection", members("CAP", sensors), NO),
        ("Product pumps", members("FIL", ("Product supply/Pump 1", "Product supply/Pump 2")), YES),
    )
    return [
        {"line": site.line, "group": group, "member": member, "needed": 1, "standby": standby}
        for group, found, standby in groups
        for member in found
    ]
