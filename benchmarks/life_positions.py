"""What is lost when the events do not name their position, on the simulated sample; and the time and the accuracy of
simulated positions with many like sockets.

python -m benchmarks.life_positions [unnamed|time|coverage] [--seeds 3] [--runs 100]
"""

import argparse
import dataclasses
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.scoring import import_simulated, score, total
from ramtool.cli.output import print_table
from ramtool.core.formatting import percent
from ramtool.domain.records import Fleet
from ramtool.history.fleet_analysis import analyse_fleet
from ramtool.history.results import Analysis
from ramtool.services.analysis import analyse
from ramtool.services.project import Project
from ramtool.services.sample import create_sample
from tests.history.wide_fleets import SCALE, wide_estimate, wide_fleet

_JOBS = [(hour, 0.3) for hour in range(400, 3000, 400)]
# The sockets of each position, the hours, the Weibull shape and the options of `wide_fleet`.
_WIDE: dict[str, tuple[tuple[int, ...], float, float, dict[str, object]]] = {
    "1,500 sockets": ((1500,), 2900, 2.5, {}),
    "500, shape 0.6": ((500,), 3000, 0.6, {}),
    "300, shape 8": ((300,), 5000, 8, {}),
    "500, of which 30% are replaced at each job": ((500,), 3000, 2.5, {"jobs": _JOBS}),
    "600, with records that begin late": ((600,), 3500, 3, {"since": 600}),
    "300 in three positions, half of the events placed": ((150, 100, 50), 3000, 2.5, {"named": 0.5}),
    "48 on each of 3 machines": ((48,), 6000, 3, {"machines": 3}),
}
_LARGE = {
    "100 on each of 20 machines": ((100,), 3000, 2.5, {"machines": 20}),
    "1,500 in 100 positions, half of the events placed": ((15,) * 100, 3000, 2.5, {"named": 0.5}),
    "20,000 sockets": ((20_000,), 3000, 2.5, {}),
}


def b10_change(named: Analysis, unnamed: Analysis) -> float:
    """The median change in B10, over groups of parts in several positions with 20 failures or more."""
    changes = []
    for group in named.groups:
        if group.distribution and group.failures >= 20 and len(group.positions) > 1:
            other = next(one for one in unnamed.parts[group.part].groups if group.serials[0] in one.serials)
            if other.distribution:
                changes.append(abs(other.distribution.quantile(0.1) / group.distribution.quantile(0.1) - 1))
    return float(np.median(changes))


def measure(path: Path, seed: int) -> tuple[object, ...]:
    truth = import_simulated(path, seed, "full")
    with Project.open(path) as project:
        named = analyse(project)
        before = total(score(project, truth)).captured
        rows = project.rows("events")
        with project.change("remove positions") as change:
            change.delete("events", [row.pop("id") for row in rows])
            change.insert("events", [{**row, "position": None} for row in rows])
        started = time.process_time()
        unnamed = analyse(project)
        seconds = time.process_time() - started
        after = total(score(project, truth)).captured
        started = time.process_time()
        unaided = analyse_fleet(dataclasses.replace(project.fleet(), tasks={}), project.events())
        unaided_seconds = time.process_time() - started
    changes = (percent(b10_change(named, other)) for other in (unnamed, unaided))
    return seed, percent(before), percent(after), *changes, round(seconds, 1), round(unaided_seconds, 1)


def unnamed(folder: Path, seeds: int) -> None:
    rows = [measure(folder / f"{seed}.ramtool", seed) for seed in range(1, seeds + 1)]
    header = ("Seed", "Captured", "Without positions", "Change in B10", "With no tasks", "CPU (s)", "With no tasks (s)")
    print_table(header, rows)


def wide_times(folder: Path) -> None:
    """Processor time, with the kernels compiled, over that of the clean sample's analysis in the same run."""

    def seconds(fleet: Fleet, events: pd.DataFrame) -> float:
        started = time.process_time()
        analyse_fleet(fleet, events)
        return time.process_time() - started

    create_sample(folder / "sample.ramtool", clean=True)
    with Project.open(folder / "sample.ramtool") as project:
        sample = min(seconds(project.fleet(), project.events()) for _ in range(2))
    seconds(*wide_fleet(0, (100,), 2000, 2))
    rows = []
    for name, (sockets, hours, shape, options) in (_WIDE | _LARGE).items():
        fleet, events = wide_fleet(1, sockets, hours, shape, **options)
        taken = seconds(fleet, events)
        rows.append((name, len(events), round(taken, 2), round(taken / sample, 2)))
    print_table(("Position", "Events", "CPU (s)", f"Over the sample's {sample:.1f} s"), rows)


def wide_coverage(runs: int) -> None:
    rows = []
    for name, (sockets, hours, shape, options) in _WIDE.items():
        found = [wide_estimate(*wide_fleet(seed, sockets, hours, shape, **options)) for seed in range(runs)]
        misses = np.array([(one.location - np.log(SCALE), -np.log(one.spread * shape)) for one in found])
        covered = np.abs(misses) < 1.96 * np.sqrt([one.covariance[::2] for one in found])
        rows.append((name, *(f"{bias:+.1%}" for bias in misses.mean(axis=0)), *map(percent, covered.mean(axis=0))))
    print_table(("Position", "Bias of the scale", "Of the shape", "95% bounds cover the scale", "The shape"), rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", choices=("unnamed", "time", "coverage"))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--runs", type=int, default=100)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if args.only in (None, "unnamed"):
            unnamed(Path(scratch), args.seeds)
        if args.only in (None, "time"):
            wide_times(Path(scratch))
    if args.only in (None, "coverage"):
        wide_coverage(args.runs)
