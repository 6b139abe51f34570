"""The share of the possible saving that revised intervals capture, on simulated fleets whose true lives are known.

python -m benchmarks.review_saving [--seeds 5] [--size full]
"""

import argparse
import json
import os
import tempfile
import time
import timeit
from collections import defaultdict
from pathlib import Path

from benchmarks.scoring import Score, Truth, import_simulated, score, total
from ramtool.cli.output import print_table
from ramtool.core.formatting import percent
from ramtool.lifetime.distribution import Distribution
from ramtool.policies.age_replacement import best_age
from ramtool.policies.revision import CONFIDENCES
from ramtool.policies.unit_expected_cost import ReplacementCosts
from ramtool.services.analysis import analyse
from ramtool.services.importing.files import import_files
from ramtool.services.project import Project
from ramtool.services.review.reviewing import review_fleet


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
            truth = import_simulated(path, seed, args.size)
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
