"""The cost, the failures and the downtime of a task at any intervals, also where other tasks replace its parts."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from ramtool.policies.expected_cost import TABLE_AGES, CostRates, PosteriorLife, life_without_task, posterior_life
from ramtool.policies.revision import Losses
from ramtool.policies.task_problem import TaskPart, TaskProblem

_NODES, _NODE_WEIGHTS = legendre.leggauss(8)
# Among many tasks, hardly a gap is this many times the mean one.
_LONGEST_GAP = 10


@dataclass(frozen=True, eq=False)
class TaskRates:
    """Per operating hour, at some intervals."""

    mean: np.ndarray
    # The cost in each scenario (row).
    scenarios: np.ndarray
    failures: np.ndarray
    downtime: np.ndarray
    parts: list[CostRates]

    def losses(self, index: int) -> Losses:
        return Losses(float(self.failures[index]), float(self.downtime[index]))


class TaskCosts:
    def __init__(self, problem: TaskProblem) -> None:
        self.problem = problem
        life_of = life_without_task if problem.practice == math.inf else posterior_life
        self.lives = [life_of(part.group) for part in problem.parts]

    def at(self, ages: np.ndarray, shares: list[float] | None = None) -> TaskRates:
        """`shares` are those of each part's figures that count for this task; by default all."""
        ages = np.asarray(ages, float)
        problem, jobs = self.problem, 1 / ages
        parts = [_part_rates(part, life, ages) for part, life in zip(problem.parts, self.lives, strict=True)]
        mean = scenarios = problem.fixed_cost * jobs
        failures, downtime = 0 * jobs, problem.stop_hours * jobs
        for part, rates, share in zip(problem.parts, parts, shares or [1.0] * len(parts), strict=True):
            mean = mean + share * rates.mean
            scenarios = scenarios + (rates.scenarios if share == 1 else share * rates.scenarios)
            failures = failures + share * rates.failures
            downtime = downtime + share * (part.stop_hours * rates.planned + part.costs.failure_time * rates.failures)
        return TaskRates(mean, scenarios, failures, downtime, parts)


def _part_rates(part: TaskPart, life: PosteriorLife, ages: np.ndarray) -> CostRates:
    if not (others := tuple(interval for _, interval in part.others if interval < np.inf)):
        return life.rates(part.costs, part.quantity, ages)
    weights, rates = _time_shares(ages.tobytes(), others), life.table_rates(part.costs, part.quantity)
    return CostRates(*(np.maximum(each @ weights, 0) for each in vars(rates).values()))


@lru_cache(maxsize=64)
def _time_shares(ages: bytes, others: tuple[float, ...]) -> np.ndarray:
    """For each interval (column), the weight of each of `TABLE_AGES` (row): the gaps, spread by cubic interpolation."""
    gaps, shares = _gaps(np.frombuffer(ages), np.array(others))
    size, count = len(TABLE_AGES), len(gaps)
    places = np.interp(np.log(gaps), np.log(TABLE_AGES), np.arange(size))
    first = np.clip(places.astype(int) - 1, 0, size - 4)
    weights = np.zeros(size * count)
    for node in range(4):
        lagrange = math.prod((places - first - other) / (node - other) for other in range(4) if other != node)
        cells = (first + node) * count + np.arange(count)[:, None]
        weights += np.bincount(cells.ravel(), (shares * lagrange).ravel(), size * count)
    return weights.reshape(size, count)


def _gaps(ages: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each interval (row), the hours between one job and the next of any task, and the share of the time in each.

    The tasks keep their own calendars, so a span x holds no job with the chance G(x) = Π (1 - x / interval).
    Gaps of length x then come at the rate G''(x), and those of the shortest interval at the rate -G' there.
    """
    jobs = np.sort(np.column_stack([1 / ages, np.tile(1 / others, (len(ages), 1))]))
    shortest = 1 / jobs[:, -1:]
    reach = np.minimum(shortest, _LONGEST_GAP / jobs.sum(axis=1, keepdims=True))
    inside = reach * (_NODES + 1) / 2
    free = 1 - inside[..., None] * jobs[:, None]
    hazards = jobs[:, None] / free
    density = free.prod(axis=2) * (hazards.sum(axis=2) ** 2 - (hazards**2).sum(axis=2))
    whole = (1 - shortest * jobs[:, :-1]).prod(axis=1, keepdims=True)
    shares = np.hstack([inside * density * reach * _NODE_WEIGHTS / 2, whole])
    return np.hstack([inside, shortest]), shares / shares.sum(axis=1, keepdims=True)
