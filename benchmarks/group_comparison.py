"""How often equal groups are said to differ, and unequal ones: `python benchmarks/group_comparison.py [RUNS]`.

Also how often the default 95% bounds hold the true ratio of the B10 lives. Samples without a fit are drawn again.
"""

import sys

import numpy as np

from ramtool.cli.output import print_table
from ramtool.core.formatting import percent
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.distribution import Distribution
from ramtool.services.studies.groups import SIGNIFICANCE, compare_groups, fit_groups
from ramtool.services.studies.settings import FitSettings

ONE = Distribution.weibull(1000, 2)
CROSSING = (Distribution.weibull(960, 1.1), Distribution.weibull(1250, 5.4))
# Two lives, the units of each, and when observation stops: never, at a time, or after a whole number of failures.
DESIGNS = {
    "equal, 5 each, complete": ((ONE, ONE), 5, np.inf),
    "equal, 10 each, complete": ((ONE, ONE), 10, np.inf),
    "equal, 20 each, to the 5th failure": ((ONE, ONE), 20, 5),
    "equal, 200 each, 5 failures by a date": ((ONE, ONE), 200, 159.0),
    "equal, 40 each, 25 failures by a date": ((ONE, ONE), 40, 1000.0),
    "shapes 1.1 and 5.4, 15 each, complete": (CROSSING, 15, np.inf),
}


def simulate(lives: tuple[Distribution, Distribution], units: int, stop: float, runs: int) -> list[float]:
    """The shares of runs that differ by the verdict, by the plain Weibull test and by the log-rank; and covered."""
    rng, outcomes = np.random.default_rng(units), []
    rows = {"a": np.arange(units), "b": np.arange(units, 2 * units)}
    b10 = dict(zip(rows, (life.quantile(0.1) for life in lives), strict=True))
    while len(outcomes) < runs:
        samples = []
        for life in lives:
            times = np.sort(life.sample(units, rng))
            end = times[stop - 1] if isinstance(stop, int) else stop
            samples.append(LifeData.of(times[times <= end], np.full(np.sum(times > end), end)))
        data = LifeData.joined(samples)
        found = compare_groups(data, fit_groups(data, rows, FitSettings(bounds="fisher")), FitSettings())
        for name, ratio in found.b10_ratios.items():
            covered = ratio.low <= b10[name] / b10[found.shortest] <= ratio.high
            outcomes.append((found.is_clear, found.weibull.both.p_value < SIGNIFICANCE, found.ranks_differ, covered))
    return np.mean(outcomes, axis=0).tolist()


def main(runs: int) -> None:
    rows = [[name, *map(percent, simulate(*design, runs))] for name, design in DESIGNS.items()]
    print_table(["Groups", "Said to differ", "Uncorrected", "Log-rank", "Ratio covered"], rows)
    print(
        f"\n{runs:,} runs to a row; the standard error of a figure near 5% is {percent((0.95 * 0.05 / runs) ** 0.5)}."
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 400)
