"""A simulated fleet whose belts fail early, at random and by wear, and are sometimes repaired."""

import math

import numpy as np
from scipy import stats

from tests.services.review_fleets import event, fill, installation, task

EARLY, RENEWING = 0.15, 0.7
_INTERVAL, _HOURS = 1000, 9990


def next_failure(rng, ages, wear_out, fraction, early_scale, random_mean):
    """The age at the next failure of pieces that work at these ages: the first of three modes to come."""
    worn = wear_out.isf(wear_out.sf(ages) * rng.random(len(ages)))
    left = np.exp(-ages / early_scale) + rng.exponential(size=len(ages)) / math.log1p(-fraction)
    early = np.where(left > 0, -early_scale * np.log(np.maximum(left, 1e-300)), np.inf)
    return np.minimum.reduce([worn, early, ages + rng.exponential(random_mean, len(ages))])


def fill_bathtub(project):
    """Line L has two of its 60 installations."""
    rng, wear_out, events = np.random.default_rng(3), stats.weibull_min(4, scale=1300), []
    serials = np.array([f"S{number:02}" for number in range(60)])
    for start in range(0, _HOURS, _INTERVAL):
        fitted, age, running = np.full(len(serials), float(start)), np.zeros(len(serials)), np.ones(len(serials), bool)
        while running.any():
            age = next_failure(rng, age * running, wear_out, EARLY, 30, 30_000)
            running &= fitted + age < min(start + _INTERVAL, _HOURS)
            renewed = rng.random(len(serials)) < RENEWING
            for serial, at, new in zip(serials[running], (fitted + age)[running], renewed[running], strict=True):
                events.append(event(at / 10, serial=str(serial), action="replace" if new else "repair"))
            fitted, age = fitted + age * renewed, age * ~renewed
        if start:
            events += [event(start / 10, "preventive", serial=str(serial), action="replace") for serial in serials]
    return fill(
        project,
        parts=[{"part": "belt", "supplier": "Acme", "unit_cost": 80, "failure_cost": 3000, "repair_hours": 2}],
        installations=[installation(str(serial), line="L" if serial < "S02" else "M") for serial in serials],
        tasks=[task("T", interval_hours=_INTERVAL)],
        events=events,
    )
