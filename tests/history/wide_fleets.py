"""Simulated machines with hundreds of like sockets, whose events do not say which socket they renewed."""

from dataclasses import replace

import numpy as np

from ramtool.domain.records import BomItem, Fleet
from ramtool.history.common_shape import CommonShapeSample
from ramtool.history.flaws.results import FLAW_CODES
from ramtool.history.lives import FleetHistory
from tests.history.fleets import day, events_of, installations

SCALE = 1000.0


def wide_fleet(seed, sockets, hours, shape, *, machines=1, jobs=(), since=0.0, named=1.0, daily=False):
    """Weibull lives of scale `SCALE`.

    `sockets` has the quantity of each position, and `named` is the share of failures that name theirs. Each of `jobs`
    is the hour of a preventive job and the share of the first position that it replaces, at random. Records begin
    at `since`, and with `daily` they hold the day but not the hour.
    """
    rng, rows = np.random.default_rng(seed), []
    positions = np.repeat([f"P/{index}" for index in range(len(sockets))], sockets)
    bom = tuple(BomItem("M", f"P/{index}", "P", quantity) for index, quantity in enumerate(sockets))
    fleet = {
        serial: replace(one, observed_from=day(since / 24) if since else None)
        for serial, one in installations(machines, hours).items()
    }
    for serial in fleet:
        due = SCALE * rng.weibull(shape, len(positions))
        for until, share in (*jobs, (hours, 0.0)):
            while len(failed := np.flatnonzero(due < until)):
                places = np.where(rng.random(len(failed)) < named, positions[failed], None)
                rows += [(at, serial, place, "corrective", 1) for at, place in zip(due[failed], places, strict=True)]
                due[failed] += SCALE * rng.weibull(shape, len(failed))
            if count := round(share * sockets[0]):
                due[rng.choice(sockets[0], count, replace=False)] = until + SCALE * rng.weibull(shape, count)
                rows.append((until, serial, "P/0", "preventive", count))
    events = events_of(
        {"date": day(round(at / 24) if daily else at / 24), "serial": serial, "position": place}
        | {"kind": kind, "quantity": count}
        for at, serial, place, kind, count in rows
        if at > since
    )
    return Fleet(bom=bom, installations=fleet), events


def wide_estimate(fleet, events, model="weibull"):
    """The fit of one model to the whole part."""
    certain, segments = FleetHistory(fleet, events, overruled=FLAW_CODES).of("P").as_recorded()
    sample = CommonShapeSample(certain, np.zeros(len(certain), np.intp), segments, [0] * len(segments))
    return sample.fit(model).estimate(0)
