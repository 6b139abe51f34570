"""A censored Weibull fit beside reliability, lifelines and surpyval: `python benchmarks/life_fits.py`.

Every library starts from the same two arrays, so ramtool's time includes building and checking its `LifeData`.
"""

import statistics
import time
import warnings
from collections.abc import Callable

import lifelines
import numpy as np
import surpyval
from reliability.Fitters import Fit_Weibull_2P

from ramtool.cli.output import print_table
from ramtool.lifetime.data import Floats, LifeData
from ramtool.lifetime.estimate import Fit
from ramtool.lifetime.fitting import fit, fit_core, fit_many

Sample = tuple[Floats, Floats]
PARTS, PEER_PARTS = 2_500, 30


def simulate(size: int, rng: np.random.Generator) -> Sample:
    """Failures and suspensions, about half of each."""
    lives, ends = 1000 * rng.weibull(1.8, size), rng.uniform(0, 1800, size)
    return lives[lives <= ends], ends[lives > ends]


def by_ramtool(sample: Sample) -> float:
    return fit(LifeData.of(*sample)).parameters["shape"]


def by_reliability(sample: Sample) -> float:
    return Fit_Weibull_2P(*sample, show_probability_plot=False, print_results=False).beta


def by_lifelines(sample: Sample) -> float:
    times = np.concatenate(sample)
    return lifelines.WeibullFitter().fit(times, np.arange(len(times)) < len(sample[0])).rho_


def by_surpyval(sample: Sample) -> float:
    times = np.concatenate(sample)
    return surpyval.Weibull.fit(times, (np.arange(len(times)) >= len(sample[0])).astype(int)).params[1]


PEERS = {"reliability": by_reliability, "lifelines": by_lifelines, "surpyval": by_surpyval}


def milliseconds(work: Callable[[], object], repeats: int) -> float:
    """The median processor time, after one run to warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(1000 * (time.process_time() - start))
    return statistics.median(times)


def single_row(size: int, rng: np.random.Generator) -> list[object]:
    sample, repeats = simulate(size, rng), 7 if size < 10_000 else 2
    for name, peer in PEERS.items():
        assert abs(peer(sample) / by_ramtool(sample) - 1) < 1e-2, f"{name} found another shape"
    ours = milliseconds(lambda: by_ramtool(sample), 5 * repeats)
    peers = [milliseconds(lambda peer=peer: peer(sample), repeats) for peer in PEERS.values()]
    return [f"n = {size:,}", ours, *peers, round(min(peers) / ours)]


def main() -> None:
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(1)
    rows = [single_row(size, rng) for size in (50, 1_000, 100_000)]
    parts = [simulate(50, rng) for _ in range(PARTS)]

    def all_parts() -> None:
        assert all(isinstance(one, Fit) for one in fit_many([LifeData.of(*part) for part in parts]))

    ours = milliseconds(all_parts, 3) / PARTS
    some = parts[:PEER_PARTS]
    peers = [milliseconds(lambda peer=peer: list(map(peer, some)), 1) / PEER_PARTS for peer in PEERS.values()]
    rows.append([f"{PARTS:,} parts of 50", ours, *peers, round(min(peers) / ours)])
    print_table(["ms per fit", "ramtool", *PEERS, "times faster"], rows)
    samples = [LifeData.of(*part) for part in parts]
    print(f"\nAll four core models for the {PARTS:,} parts: {milliseconds(lambda: fit_core(samples), 1):.0f} ms.")


if __name__ == "__main__":
    main()
