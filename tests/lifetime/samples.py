"""Simulated lives of every kind, an independent likelihood, and the reference sets."""

import csv
import json

import numpy as np
from scipy import stats

from ramtool.lifetime.data import LifeData

KINDS = ("complete", "suspended", "inspected", "late", "mixed")


def simulated(kind, seed, size=40):
    rng = np.random.default_rng(seed)
    life = 100 * rng.weibull(rng.uniform(0.8, 4), size)
    end = np.full(size, np.inf) if kind == "complete" else rng.uniform(50, 220, size)
    time, status = np.minimum(life, end), np.where(life <= end, "failure", "suspension")
    upper, entry = np.full(size, np.nan), np.zeros(size)
    if kind in ("inspected", "mixed"):
        seen = (life <= end) & ((rng.random(size) < 0.5) | (kind == "inspected"))
        before = 25 * np.floor(life / 25)
        status = np.where(seen, np.where(before == 0, "left", "interval"), status)
        time, upper = np.where(seen, np.maximum(before, 25), time), np.where(status == "interval", before + 25, np.nan)
    if kind in ("late", "mixed"):
        entry = time * rng.uniform(0, 0.7, size) * (rng.random(size) < 0.5)
    return LifeData.from_columns(time, status, rng.integers(1, 4, size), upper, entry)


def scipy_distribution(model, values):
    first, second = values[0], values[-1]
    return {
        "weibull": lambda: stats.weibull_min(second, scale=first),
        "lognormal": lambda: stats.lognorm(second, scale=np.exp(first)),
        "exponential": lambda: stats.expon(scale=first),
        "normal": lambda: stats.norm(first, second),
        "gamma": lambda: stats.gamma(second, scale=first),
        "loglogistic": lambda: stats.fisk(second, scale=first),
        "weibull_3p": lambda: stats.weibull_min(values[1], values[2], first),
    }[model]()


def scipy_loglik(model, values, data):
    reference, time = scipy_distribution(model, values), data.time
    late = data.entry > 0
    with np.errstate(all="ignore"):
        before_left = np.where(late, reference.cdf(data.entry), 0)
        terms = np.choose(
            data.status,
            [
                reference.logpdf(time),
                reference.logsf(time),
                np.log(reference.cdf(time) - before_left),
                np.log(reference.sf(time) - reference.sf(data.time_upper)),
            ],
        )
        return (terms - np.where(late, reference.logsf(data.entry), 0)) @ data.count


def from_rows(rows):
    def column(name, blank):
        return [float(row.get(name) or blank) for row in rows]

    status = [row["status"] for row in rows]
    return LifeData.from_columns(
        column("time", 0), status, column("count", 1), column("time_upper", "nan"), column("entry", 0)
    )


def reference_sets(folder, having):
    """The name, the rows and the expected values of each reference set that has a key."""
    sets = json.loads((folder / "life" / "expected.json").read_text())["sets"]
    found = [
        (name, list(csv.DictReader((folder / "life" / expected["file"]).read_text().splitlines())), expected)
        for name, expected in sets.items()
        if having in expected
    ]
    assert found
    return found
