"""The share of the possible saving that revised intervals capture, on simulated fleets whose true lives are known.

python benchmarks/review_saving.py [--seeds 5] [--size full]
"""

import argparse
import json
import math
import os
import tempfile
import time
import timeit
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ramtool.cli.output import print_table
from ramtool.core.formatting import percent
from ramtool.lifetime.distribution import Distribution, family_of
from ramtool.policies.age_replacement import best_age
from ramtool.policies.revision import CONFIDENCES
from ramtool.policies.unit_expected_cost import ReplacementCosts, cost_rate
from ramtool.services.analysis import analyse
from ramtool.services.importing.files import import_files
from ramtool.services.project import Project
from ramtool.services.review.reviewing import current_review, review_fleet
from ramtool.services.sample import create_sample

Truth = dict[str, Any]
_AGES = np.append(np.geomspace(10, 1e6, 1500), math.inf)


@dataclass
class Score:
    """True costs per operating hour, summed over tasks."""

    tasks: int = 0
    current: float = 0.0
    revised: float = 0.0
    best: float = 0.0
    promised: float = 0.0
    # Tasks whose true cost is over 2% above today's, and those whose bounds hold the true best interval.
    harmed: int = 0
    covered: int = 0

    def add(self, other: "Score") -> None:
        for name, value in vars(other).items():
            setattr(self, name, getattr(self, name) + value)

    @property
    def captured(self) -> float:
        return (self.current - self.revised) / (self.current - self.best)


def true_rates(task: Truth, ages: np.ndarray) -> np.ndarray:
    rates = task.get("fixed_cost", 0.0) / ages
    for part in task["parts"]:
        life = Distribution(part["model"], {name: part[name] for name in family_of(part["model"]).names})
        costs = ReplacementCosts(*(part[name] for name in ReplacementCosts.__dataclass_fields__))
        rates = rates + part["quantity"] * cost_rate(life, costs, ages)
    return rates


def score(project: Project, truth: Truth) -> dict[str, Score]:
    """By the confidence that the review gave each row."""
    revisions = {task.id: task.revision for line in truth["lines"] for task in current_review(project, line).tasks}
    scores: dict[str, Score] = defaultdict(Score)
    for task in truth["tasks"]:
        revision = revisions[f"{task['serial']}/{task['task']}"]
        limit = task.get("max_interval") or math.inf
        ages = np.append(_AGES[limit > _AGES], limit)
        rates = true_rates(task, np.append(ages, (task["current"], revision.interval or math.inf)))
        *_, current, revised = rates
        best = rates[:-2].min()
        optimum = limit if rates[-3] <= 1.001 * best else ages[rates[:-2].argmin()]
        low, high = revision.bounds or (0, math.inf)
        harmed, covered = int(revised > 1.02 * current), int(0.995 * low <= optimum <= 1.005 * high)
        scores[revision.confidence].add(Score(1, current, revised, best, revision.saving_rate, harmed, covered))
    return scores


def total(scores: dict[str, Score]) -> Score:
    whole = Score()
    for each in scores.values():
        whole.add(each)
    return whole


def measure(name: str, path: Path, truth: Truth, pooled: dict[str, Score]) -> tuple[object, ...]:
    with Project.open(path) as project:
        started = time.process_time()
        analyse(project)
        analysed = time.process_time()
        review_fleet(project)
        seconds = (analysed - started, time.process_time() - analysed)
        scores = score(project, truth)
    for confidence, each in scores.items():
        pooled[confidence].add(each)
    whole = total(scores)
    shares = (1 - whole.best / whole.current, whole.captured, whole.promised / (whole.current - whole.revised))
    return name, whole.tasks, *map(percent, shares), *(round(value, 1) for value in seconds)


def against_peer() -> None:
    """The best age of one Weibull part, beside the `reliability` package."""
    from reliability.Repairable_systems import optimal_replacement_time

    def own() -> float | None:
        return best_age(Distribution.weibull(1000, 2.5), ReplacementCosts(1, 5)).interval

    def peer() -> float:
        quiet = {"show_time_plot": False, "show_ratio_plot": False, "print_results": False}
        return optimal_replacement_time(1, 5, 1000, 2.5, **quiet).ORT

    ours, theirs = (min(timeit.repeat(solve, number=1, repeat=3)) for solve in (own, peer))
    print(f"\nOne part: {own():.4f} in {1000 * ours:.1f} ms; reliability {peer():.4f} in {1000 * theirs:.0f} ms.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--size", default="full")
    args = parser.parse_args()
    rows, pooled = [], defaultdict[str, Score](Score)
    with tempfile.TemporaryDirectory() as folder:
        if reference := os.environ.get("RAMTOOL_REFERENCE_DATA"):
            fleet, path = Path(reference) / "fleet", Path(folder) / "reference.ramtool"
            with Project.create(path) as project:
                import_files(project, [fleet / "tables"])
            rows.append(measure("reference", path, json.loads((fleet / "truth.json").read_bytes()), pooled))
        for seed in range(1, args.seeds + 1):
            path = Path(folder) / f"{seed}.ramtool"
            truth = create_sample(path, size=args.size, seed=seed).truth
            rows.append(measure(f"seed {seed}", path, truth, pooled))
    print_table(("Fleet", "Tasks", "Possible", "Captured", "Promised / true", "Analysis (s)", "Review (s)"), rows)
    print()
    whole = total(pooled)
    print_table(
        ("Confidence", "Tasks", "Captured", "Share of the loss", "Made over 2% dearer", "Bounds hold the optimum"),
        (
            (
                name,
                each.tasks,
                percent(each.captured),
                percent((each.revised - each.best) / (whole.revised - whole.best)),
                percent(each.harmed / each.tasks),
                percent(each.covered / each.tasks if name != CONFIDENCES[-1] else None),
            )
            for name in CONFIDENCES
            if (each := pooled.get(name))
        ),
    )
    against_peer()


if __name__ == "__main__":
    main()
