"""What is lost when the events do not name their position, on the simulated sample.

python benchmarks/life_positions.py [--seeds 3]
"""

import argparse
import dataclasses
import tempfile
import time
from pathlib import Path

import numpy as np
from review_saving import score, total

from ramtool.cli.output import print_table
from ramtool.core.formatting import percent
from ramtool.history.fleet_analysis import analyse_fleet
from ramtool.history.results import Analysis
from ramtool.services.analysis import analyse
from ramtool.services.project import Project
from ramtool.services.sample import create_sample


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
    truth = create_sample(path, seed=seed).truth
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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    with tempfile.TemporaryDirectory() as folder:
        rows = [measure(Path(folder) / f"{seed}.ramtool", seed) for seed in range(1, parser.parse_args().seeds + 1)]
    header = ("Seed", "Captured", "Without positions", "Change in B10", "With no tasks", "CPU (s)", "With no tasks (s)")
    print_table(header, rows)
