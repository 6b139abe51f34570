"""A typed-in plant: three lines of one site, six tasks, a calendar, and no events, parts or BOM."""

from datetime import datetime

SITE = "Leeds"
LINES = ("L1", "L2", "L3")
# A Monday, and the day after the records end.
START = datetime(2027, 1, 4)


def installation(serial, machine, line, **cells):
    dates = {"commissioned": datetime(2027, 1, 1), "observed_until": datetime(2027, 1, 3)}
    return {"serial": serial, "machine": machine, "line": line, "hours_per_day": 16, **dates, **cells}


def task(name, machine, duration, **cells):
    return {"task": name, "machine": machine, "duration_hours": duration, "crew": "mechanic", **cells}


def shift(crew, heads, days, start="06:00", hours=8, first=None, last=None, site=SITE):
    when = {"days": days, "start": start, "hours": hours, "from": first, "until": last}
    return {"crew": crew, "heads": heads, "site": site, **when}


def window(line, days, start="06:00", hours=8, first=None, last=None, **cells):
    return {"line": line, "days": days, "start": start, "hours": hours, "from": first, "until": last, **cells}


def small_tables():
    """Saturdays 06:00 to 14:00, two weeks in August, four mechanics and two electricians, and Christmas off."""
    august, christmas = (datetime(2027, 8, 2), datetime(2027, 8, 15)), (datetime(2027, 12, 24), datetime(2027, 12, 26))
    crews = {"mechanic": 4, "electrician": 2}
    machines = ("filler", "capper", "packer")
    return {
        "machines": [{"machine": name} for name in machines],
        "installations": [
            installation(serial, machine, line)
            for serial, machine, line in zip(("F1", "C1", "P1"), machines, LINES, strict=True)
        ],
        "crews": [
            {"crew": "mechanic", "hourly_cost": 50, "hours_per_week": 40},
            {"crew": "electrician", "hourly_cost": 60, "hours_per_week": 20},
        ],
        "tasks": [
            task("grease", "filler", 1, interval_days=7, type="service", description="Grease the carousel"),
            task(
                "valves", "filler", 4, interval_hours=1500, workers=2, fixed_cost=400, description="Change the valves"
            ),
            task("chucks", "capper", 3, interval_hours=1000, fixed_cost=150, description="Change the chucks"),
            task("guards", "capper", 2, interval_months=6, crew="electrician", type="test", never_late="yes"),
            task("round", "packer", 0.25, interval_days=1, type="inspect", needs_stop="no"),
            task("belts", "packer", 2, interval_days=30, workers=2, fixed_cost=90, description="Change the belts"),
        ],
        "lines": [{"line": line, "site": SITE, "downtime_cost": 300, "stop_cost": 100} for line in LINES],
        "shifts": [
            *(shift(crew, heads, "Mon-Sat") for crew, heads in crews.items()),
            *(shift(crew, 0, "Mon-Sun", first=christmas[0], last=christmas[1]) for crew in crews),
        ],
        "stop_windows": [
            *(window(line, "Sat") for line in LINES),
            *(window(line, "Mon-Sun", "00:00", 24, *august, closed="yes") for line in LINES),
        ],
    }


def fill_small_plant(project, **tables):
    """`tables` stand in for the usual ones: `shifts=[]` leaves that table empty."""
    with project.change("fill") as change:
        for name, rows in (small_tables() | tables).items():
            change.insert(name, rows)
    return project
