"""What the ageing of one task costs: its expected failures, and the charge for its age at the horizon."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ramtool.scheduling.capacity.problem import BucketCrew, BucketTask

# Without a longest interval, the closing charge looks this many frequencies ahead.
FREQUENCIES_AHEAD = 4


def execution_cost(task: BucketTask, crew: BucketCrew) -> float:
    return task.fixed_cost_for(crew.id) + task.duration_for(crew.id) * crew.hourly_cost


class Ageing:
    """Both forms of expected failures are broken lines, so every minimum over ages lies at a corner or an end."""

    def __init__(self, task: BucketTask, crews: Mapping[str, BucketCrew]) -> None:
        if table := task.expected_failures:
            self._corners = np.arange(len(table), dtype=float)
            failures, slope = np.array(table), table[-1] - table[-2]
        else:
            self._corners = np.array([0.0, task.frequency])
            failures, slope = self._corners * (task.rate_before or 0.0), task.rate_after or 0.0
        self._at_corners = task.failure_cost * (failures - failures[0])
        self._slope = task.failure_cost * slope
        self._execution = min(execution_cost(task, crews[crew]) for crew in task.crews)

        longest = task.max_interval or FREQUENCIES_AHEAD * task.frequency
        self._intervals = np.union1d(self._corners[1:][self._corners[1:] < longest], [1, longest])
        cycle_costs = self._execution + self.failures(self._intervals)
        self.best_rate = float(np.min(cycle_costs / self._intervals))
        regret = cycle_costs - self.best_rate * self._intervals
        self._least_regret_from = np.append(np.minimum.accumulate(regret[::-1])[::-1], np.inf)

    def failures(self, ages: ArrayLike) -> np.ndarray:
        """The cost of the failures expected from age 0 to each of `ages`."""
        ages = np.asarray(ages, dtype=float)
        beyond = np.maximum(0.0, ages - self._corners[-1])
        return np.interp(ages, self._corners, self._at_corners) + self._slope * beyond

    def closing(self, ages: ArrayLike) -> np.ndarray:
        """What finishing the cycle in the best way costs, above the task's best long-run rate."""
        ages = np.asarray(ages, dtype=float)
        now, next_bucket = self.failures([ages, ages + 1])
        at_once = self._execution + next_bucket - self.best_rate * (ages + 1)
        later = self._least_regret_from[np.searchsorted(self._intervals, ages, side="right")]
        return np.minimum(at_once, later) - now + self.best_rate * ages
