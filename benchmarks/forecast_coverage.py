"""How often a forecast's 90% interval holds the failures that follow: `python benchmarks/forecast_coverage.py [RUNS]`.

Each simulated fleet is watched to a fixed date, and fitted with a Weibull. Fleets with no fit are drawn again.
"""

import sys
from dataclasses import dataclass

import numpy as np

from ramtool.cli.output import print_table
from ramtool.core.formatting import number, percent
from ramtool.lifetime.data import SUSPENSION, LifeData
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.estimate import Fit
from ramtool.lifetime.fitting import fit_many
from ramtool.lifetime.forecast import count_quantile, forecast_failures


@dataclass(frozen=True)
class Fleet:
    units: int
    # Expected by the date.
    failures: float
    shape: float
    # As a share of the oldest unit's age.
    horizon: float
    # The units entered service in 20 equal batches, or else all together.
    staggered: bool = True


FLEETS = (
    Fleet(2000, 2, 2, 1),
    Fleet(2000, 5, 2, 0.3),
    Fleet(2000, 5, 2, 1),
    Fleet(2000, 5, 0.8, 1),
    Fleet(2000, 5, 4, 0.5, staggered=False),
    Fleet(30, 5, 2, 0.5),
    Fleet(2000, 20, 2, 1),
    Fleet(100, 50, 3, 0.3),
    Fleet(5000, 200, 1.5, 1),
)


def simulate(fleet: Fleet, runs: int) -> dict[str, float]:
    """The shares of runs with the count below and above the interval, and inside that of the estimate alone."""
    rng = np.random.default_rng([fleet.units, round(fleet.failures), round(10 * fleet.shape)])
    ages = np.resize(np.linspace(0.05, 1, 20) if fleet.staggered else [1.0], fleet.units)
    scales = np.geomspace(0.1, 1e5, 4000)
    expected = [-np.expm1(-((ages / scale) ** fleet.shape)).sum() for scale in scales]
    truth = Distribution.weibull(np.interp(-fleet.failures, np.negative(expected), scales), fleet.shape)
    outcomes = []
    while len(outcomes) < runs:
        lives = truth.sample(fleet.units, rng)
        data = LifeData.of(lives[lives <= ages], ages[lives > ages]).merged()
        if not isinstance(fit := fit_many([data])[0], Fit):
            continue
        actual = np.sum((lives > ages) & (lives <= ages + fleet.horizon))
        found = forecast_failures(fit, data, fleet.horizon).cumulative
        running = data.select(data.status == SUSPENSION)
        chance = 1 - np.nan_to_num(fit.distribution.conditional_reliability(fleet.horizon, running.time))
        mean, squares = (np.array([[chance**power @ running.count]]) for power in (1, 2))
        low, high = (count_quantile(mean, squares, share)[0] for share in (0.05, 0.95))
        outcomes.append((actual, actual < found.low[0], actual > found.high[0], low <= actual <= high))
    return dict(zip(("actual", "below", "above", "plug_in"), np.mean(outcomes, axis=0).tolist(), strict=True))


def main(runs: int) -> None:
    rows = []
    for fleet in FLEETS:
        found = simulate(fleet, runs)
        shares = (1 - found["below"] - found["above"], found["below"], found["above"], found["plug_in"])
        design = (fleet.units, fleet.failures, fleet.shape, "staggered" if fleet.staggered else "together")
        rows.append([*design, fleet.horizon, number(found["actual"], 2), *map(percent, shares)])
    design_titles = ["Units", "Failures", "Shape", "Entry", "Horizon", "To come"]
    print_table([*design_titles, "Covered", "Below", "Above", "Covered by the plug-in"], rows)
    print(f"\n{runs:,} runs to a row; the standard error of a coverage is about {percent((0.9 * 0.1 / runs) ** 0.5)}.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
