"""How often the 95% bounds of a Weibull fit hold the truth: `python benchmarks/life_coverage.py [RUNS]`.

Each simulated test stops at a fixed number of failures. The coverage then does not depend on the true scale and shape.
"""

import sys

import numpy as np

from ramtool.cli.output import print_table
from ramtool.core.formatting import percent
from ramtool.lifetime.bounds import BOUND_KINDS, Bounds
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.fitting import fit

TRUTH = Distribution.weibull(1000, 2)


def coverage(failures: int, units: int, runs: int) -> dict[str, list[float]]:
    """For each kind of bounds: the share of runs that hold the true scale, shape and B10."""
    rng = np.random.default_rng([failures, units])
    true_values = (*TRUTH.values, TRUTH.quantile(0.1))
    hits: dict[str, list[list[bool]]] = {kind: [] for kind in BOUND_KINDS}
    for _ in range(runs):
        failed = np.sort(TRUTH.sample(units, rng))[:failures]
        data = LifeData.of(failed, np.full(units - failures, failed[-1])).merged()
        for kind, found in hits.items():
            bounds = Bounds(fit(data), kind, data)
            intervals = (*bounds.parameters().values(), bounds.b_life(0.1))
            found.append([one.low <= value <= one.high for one, value in zip(intervals, true_values, strict=True)])
    return {kind: np.mean(found, axis=0).tolist() for kind, found in hits.items()}


def main(runs: int) -> None:
    rows = []
    for failures in (5, 20, 100):
        for units in (failures, 5 * failures):
            shares = coverage(failures, units, runs)
            rows.append([failures, units, *(percent(share) for kind in BOUND_KINDS for share in shares[kind])])
    titles = [f"{kind}: {name}" for kind in BOUND_KINDS.values() for name in ("scale", "shape", "B10")]
    print_table(["Failures", "Units", *titles], rows)
    print(f"\n{runs:,} runs to a row; the standard error of each figure is about {percent((0.9 * 0.1 / runs) ** 0.5)}.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
