"""What the planners gain from the posterior mode in place of the plain fit, on simulated fleets with known lives.

python benchmarks/life_for_planners.py [--seeds 4]
"""

import argparse
import math
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ramtool.cli.output import print_table
from ramtool.core.formatting import percent
from ramtool.lifetime.distribution import Distribution, family_of
from ramtool.policies.revision import PartOutcome
from ramtool.policies.unit_expected_cost import ReplacementCosts, cost_rate
from ramtool.services.project import Project
from ramtool.services.review.reviewing import current_review
from ramtool.services.sample import create_sample

Case = tuple[PartOutcome, Distribution, float]


def cases(path: Path, seed: int) -> Iterator[Case]:
    """Once for each task and group planned on its posterior mode: the part, its true life and the revised interval."""
    truth, seen = create_sample(path, seed=seed, clean=True).truth, set()
    with Project.open(path) as project:
        revisions = {task.id: task.revision for line in truth["lines"] for task in current_review(project, line).tasks}
    for task in truth["tasks"]:
        revision = revisions[f"{task['serial']}/{task['task']}"]
        distributions = {(part["part"], part["position"]): part for part in task["parts"]}
        for part in revision.parts:
            if revision.interval and part.planning_life and (key := (task["task"], part.part, part.group)) not in seen:
                seen.add(key)
                distribution = distributions[part.part, part.position]
                parameters = {name: distribution[name] for name in family_of(distribution["model"]).names}
                yield part, Distribution(distribution["model"], parameters), revision.interval


def errors(life: Distribution, truth: Distribution, costs: ReplacementCosts, interval: float) -> list[float]:
    """Whether the risk is three times out, its error when 25% late, and what trusting its best age costs."""
    ratio = life.failure_probability(interval) / truth.failure_probability(interval)
    late = abs(life.failure_probability(1.25 * interval) - truth.failure_probability(1.25 * interval))
    ages = np.append(np.geomspace(interval / 20, 50 * interval, 400), math.inf)
    rates = cost_rate(truth, costs, ages)
    return [not 1 / 3 < ratio < 3, late, rates[cost_rate(life, costs, ages).argmin()] / rates.min() - 1]


def main(seeds: int) -> None:
    found = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(1, seeds + 1):
            for part, truth, interval in cases(Path(folder) / f"{seed}.ramtool", seed):
                for name, life in (("plain fit", part.life), ("posterior mode", part.planning_life)):
                    assert life
                    size = "3 to 9" if part.failures < 10 else "10 to 19"
                    found[size, name].append(errors(life, truth, part.costs, interval))
    rows = [(*key, len(found[key]), *map(percent, np.mean(found[key], axis=0))) for key in sorted(found, reverse=True)]
    print_table(("Failures", "Life", "Cases", "Risk 3 times out", "Error in risk, 25% late", "Excess cost"), rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=4)
    main(parser.parse_args().seeds)
