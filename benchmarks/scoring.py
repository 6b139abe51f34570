"""Scores a review against a simulated fleet's true lives. The true costs use none of ramtool's own mathematics."""

import math
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import integrate, stats

from ramtool.services.importing.files import import_files
from ramtool.services.project import Project
from ramtool.services.review.reviewing import current_reviews
from sample_db.files import write_tables
from sample_db.flaws import CLEAN, Flaws
from sample_db.generator import generate

Truth = dict[str, Any]
# The last age stands for running to failure.
_AGES = np.append(0, np.geomspace(0.01, 1e7, 4000))
_SHORTEST_INTERVAL = 10


@dataclass
class Score:
    """True costs a year, summed over tasks."""

    tasks: int = 0
    current: float = 0.0
    revised: float = 0.0
    best: float = 0.0
    promised: float = 0.0
    # Tasks whose true cost is over 2% above today's, over 5% above it, and whose bounds hold the true best interval.
    harmed: int = 0
    worse: int = 0
    covered: int = 0

    def add(self, other: "Score") -> None:
        for name, value in vars(other).items():
            setattr(self, name, getattr(self, name) + value)

    @property
    def captured(self) -> float:
        """The share of the possible saving that the revised intervals bring."""
        return (self.current - self.revised) / (self.current - self.best)

    @property
    def claimed(self) -> float:
        return self.promised / self.current

    @property
    def real(self) -> float:
        return 1 - self.revised / self.current


def import_simulated(path: Path, seed: int, size: str, flaws: Flaws = CLEAN) -> Truth:
    """A new project from the generator's CSV files. Its lines have no downtime cost, since the truth counts none."""
    sample = generate(seed, size, flaws)
    lines = [line | {"downtime_cost": None, "stop_cost": None} for line in sample.tables["lines"]]
    with tempfile.TemporaryDirectory() as folder, Project.create(path) as project:
        write_tables(sample.tables | {"lines": lines}, Path(folder))
        import_files(project, [Path(folder)])
    return sample.truth


def true_reliability(part: Truth, ages: np.ndarray) -> np.ndarray:
    if part["model"] == "weibull":
        alive = np.exp(-((ages / part["scale"]) ** part["shape"]))
    else:
        alive = stats.lognorm.sf(ages, part["sigma"], scale=math.exp(part["mu"]))
    if "infant_share" in part:
        sound = 1 + part["infant_share"] * np.expm1(-((ages / part["infant_scale"]) ** 0.8))
        alive = alive * sound * np.exp(-ages / part["random_mean"])
    return alive


def true_rates(task: Truth, ages: np.ndarray) -> np.ndarray:
    """The cost an hour at each interval; infinity is running to failure."""
    rates = np.zeros(len(_AGES) - 1)
    for part in task["parts"]:
        # Brown and Proschan: if a share p of failures renews, a cycle survives with R^p and holds (1 - R^p) / p.
        renewing = part.get("renewing_share", 1.0)
        alive = true_reliability(part, _AGES) ** renewing
        served, alive = integrate.cumulative_trapezoid(alive, _AGES), alive[1:]
        failures = (1 - alive) / renewing
        cost = part["preventive_cost"] * alive + part["failure_cost"] * failures
        rates += part["quantity"] * cost / (served + part["preventive_time"] * alive + part["failure_time"] * failures)
    return np.interp(ages, _AGES[1:], rates) + task.get("fixed_cost", 0.0) / ages


def score(project: Project, truth: Truth) -> dict[str, Score]:
    """By the confidence that the review gave each row."""
    rows = {task.id: task for review in current_reviews(project, truth["lines"]) for task in review.tasks}
    scores: dict[str, Score] = defaultdict(Score)
    for task in truth["tasks"]:
        row = rows[f"{task['serial']}/{task['task']}"]
        revision, limit = row.revision, task.get("max_interval") or math.inf
        ages = np.append(_AGES[(_AGES >= _SHORTEST_INTERVAL) & (limit > _AGES)], limit)
        costs = true_rates(task, np.append(ages, (task["current"] or math.inf, revision.interval or math.inf)))
        costs *= task.get("hours_per_year", row.hours_per_year)
        (current, revised), costs = costs[-2:], costs[:-2]
        optimum = limit if costs[-1] <= 1.001 * costs.min() else ages[costs.argmin()]
        low, high = revision.bounds or (0, math.inf)
        counts = revised > 1.02 * current, revised > 1.05 * current, 0.995 * low <= optimum <= 1.005 * high
        scores[revision.confidence].add(Score(1, current, revised, costs.min(), row.saving_per_year, *map(int, counts)))
    return scores


def total(scores: dict[str, Score]) -> Score:
    whole = Score()
    for each in scores.values():
        whole.add(each)
    return whole
