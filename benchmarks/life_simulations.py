"""Seeded simulations of the proposed groups, the unknown sockets and the trend test.

python benchmarks/life_simulations.py [groups|sockets|trend] [--runs N]
"""

import argparse
import math
from typing import Any

import numpy as np

from ramtool.history.choices import AnalysisSettings
from ramtool.history.fleet_analysis import analyse_fleet
from ramtool.lifetime.fitting import shape_bounds
from tests.history.fleets import simulate, weibull, weibull_of

_TROPICAL, _SITE_4 = ("S002", "S003", "S008", "S009", "S014", "S015"), ("S008", "S009")


def groups(runs: int) -> None:
    print("| simulated part | failures | left whole | true groups found |\n|---|---|---|---|")
    cases: dict[str, Any] = {
        "homogeneous, shape 2": (None, 18, 4000, weibull(1000, 2), {}),
        "homogeneous, shape 2, few failures": (None, 18, 900, weibull(1000, 2), {}),
        "homogeneous, shape 0.7": (None, 18, 4000, weibull(1000, 0.7), {}),
        "homogeneous, lognormal, preventive work": (None, 18, 6000, _lognormal, {"interval": 1000}),
        "homogeneous, 4 unknown sockets": (None, 18, 1500, weibull(1000, 3), {"sockets": (4,)}),
        "homogeneous, 5 positions": (None, 18, 1500, weibull(1000, 3), {"sockets": (1,) * 5}),
        "half the life in one climate of three": (_TROPICAL, 18, 2380, weibull(1000, 2, climate="tropical"), {}),
        "half the life at one site of nine": (_SITE_4, 18, 6800, weibull(1000, 2, location="Site 4"), {}),
        "half the life in one climate, 4 unknown sockets": (
            *(_TROPICAL, 18, 720, weibull(1000, 2, climate="tropical")),
            {"sockets": (4,)},
        ),
    }
    for name, (serials, machines, hours, life, options) in cases.items():
        results = [analyse_fleet(*simulate(seed, machines, hours, life, **options)).groups for seed in range(runs)]
        whole = np.mean([len(found) == 1 for found in results])
        exact = np.mean([any(group.serials == serials for group in found) for found in results])
        counts = [group.failures for found in results for group in found if serials in (None, group.serials)]
        print(f"| {name} | {np.median(counts):.0f} | {whole:.1%} | {f'{exact:.1%}' if serials else ''} |", flush=True)


def sockets(runs: int) -> None:
    print("| sockets | machines | shape | failures | shape error | scale error | shape covered | scale covered |")
    print("|---|---|---|---|---|---|---|---|")
    for size, machines, shape, hours in (
        (4, 20, 3, 1520),
        (2, 20, 3, 2650),
        (4, 20, 1, 1250),
        (4, 4, 3, 6000),
        (4, 2, 1, 20_000),
        (20, 3, 1, 2500),
        (4, 20, 3, 10_000),
        (12, 10, 3, 3000),
        (40, 5, 3, 2000),
    ):
        rows = []
        for seed in range(runs):
            fleet, events = simulate(seed, machines, hours, weibull(1000, shape), sockets=(size,))
            (group,) = analyse_fleet(fleet, events, AnalysisSettings(propose_groups=False)).groups
            fit = weibull_of(group)
            scale, (low, high) = fit.parameters["scale"], shape_bounds(fit)
            covered = abs(math.log(scale / 1000)) < 1.96 * math.sqrt(fit.covariance[0, 0])
            errors = abs(fit.parameters["shape"] / shape - 1), abs(scale / 1000 - 1)
            rows.append((group.failures, *errors, low < shape < high, covered))
        (failures, *errors), covered = np.median(rows, axis=0)[:3], np.mean(rows, axis=0)[3:]
        cells = [size, machines, shape, f"{failures:.0f}", *(f"{share:.1%}" for share in (*errors, *covered))]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


def trend(runs: int) -> None:
    print("| simulated part, with no trend | notices |\n|---|---|")
    for shape, machines, hours in ((3, 18, 2500), (0.7, 18, 5000), (1, 1, 30_000), (0.7, 1, 30_000)):
        analyses = (analyse_fleet(*simulate(seed, machines, hours, weibull(1000, shape))) for seed in range(runs))
        notices = np.mean([any(one.code == "trend" for one in found.parts["P"].findings) for found in analyses])
        print(f"| shape {shape}, {machines} machines | {notices:.1%} |", flush=True)


def _lognormal(rng: np.random.Generator, *_: object) -> float:
    return 1000 * rng.lognormal(0, 0.5)


if __name__ == "__main__":
    studies = {study.__name__: study for study in (groups, sockets, trend)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", choices=studies)
    parser.add_argument("--runs", type=int, default=200)
    args = parser.parse_args()
    for study in [studies[args.study]] if args.study else studies.values():
        study(args.runs)
