"""Small simulated fleets whose true life distributions are known."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from ramtool.domain.records import BomItem, Fleet, Installation

START = datetime(2020, 1, 1)
CLIMATES = ("temperate", "tropical", "arid")


def day(number):
    return START + timedelta(days=float(number))


def events_of(rows):
    """Rows are dicts; what they leave out is a corrective event of one P in S, with no position."""
    defaults = {
        "serial": "S",
        "part": "P",
        "position": None,
        "kind": "corrective",
        "quantity": 1,
        "meter_hours": np.nan,
        "action": None,
        "task": None,
    }
    rows = [{"id": number, **defaults, **row} for number, row in enumerate(rows, 1)]
    return pd.DataFrame(rows, columns=["id", "date", *defaults]).astype({"date": "datetime64[s]"})


def installations(machines, hours):
    """At 24 hours a day; each site has two machines, and each customer four."""
    return {
        f"S{index:03}": Installation(
            f"S{index:03}",
            "M",
            customer=f"C{index // 4}",
            location=f"Site {index // 2}",
            commissioned=START,
            observed_until=day(hours / 24),
            hours_per_day=24,
            conditions={"climate": CLIMATES[index // 2 % 3], "throughput": ("standard", "high")[index // 6 % 2]},
        )
        for index in range(machines)
    }


def simulate(seed, machines, hours, life, sockets=(1,), interval=None, parts=1, named=True):
    """`life(rng, installation, position, part)` draws one life, and `sockets` has the quantity of each position."""
    rng = np.random.default_rng(seed)
    names = ["P"] if parts == 1 else [f"P{number:03}" for number in range(parts)]
    bom = tuple(BomItem("M", f"{part}/{at}", part, size) for part in names for at, size in enumerate(sockets))
    fleet, rows = Fleet(bom=bom, installations=installations(machines, hours)), []
    stops = [*np.arange(interval, hours, interval), hours] if interval else [hours]
    for installation in fleet.installations.values():
        for item in bom:
            where = {"serial": installation.serial, "part": item.part, "position": item.position if named else None}
            for begin, end in zip([0, *stops], stops, strict=False):
                for _ in range(item.quantity):
                    now = begin
                    while (now := now + life(rng, installation, item.position, item.part)) < end:
                        rows.append({**where, "date": day(now / 24)})
                if end < hours:
                    rows.append({**where, "date": day(end / 24), "kind": "preventive", "quantity": item.quantity})
    return fleet, events_of(rows)


def weibull(scale, shape, **adverse):
    """Half the life where the installation has every attribute or condition of `adverse`."""

    def life(rng, installation, position, part):
        facts = {**vars(installation), **installation.conditions, "position": position}
        halved = adverse and all(facts[name] == value for name, value in adverse.items())
        return scale * (0.5 if halved else 1.0) * rng.weibull(shape)

    return life


def weibull_of(group):
    """The group's Weibull fit, where its sockets are unknown or its shape is shared."""
    estimate = next(one for one in group.estimates if one.model == "weibull")
    return estimate.fit(group.failures, group.failures + group.suspensions)
