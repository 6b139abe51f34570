"""A problem as arrays. Each task is a route through the buckets, and only the crews' hours couple the routes.

A *slot* is one crew in one bucket. A *grid* is a plan as an array: `grid[task, bucket]` is the crew's index, or
`IDLE`. Column 0 stands for the start of the horizon in every array, so a bucket's number is its index.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ramtool.scheduling.capacity.check import Checker, by_task
from ramtool.scheduling.capacity.costs import execution_cost
from ramtool.scheduling.capacity.problem import SLACK, BucketProblem, Execution

IDLE = -1
# Durations that are whole multiples of this many hours (a minute, a hundredth of an hour) have a common step.
_TICK = 1 / 300


class Network(NamedTuple):
    """Costs are infinite where a rule forbids the step. A tuple, so that compiled code can take it."""

    first: np.ndarray  # [task, bucket] failures until a first execution there
    between: np.ndarray  # [task, interval] failures between two executions
    last: np.ndarray  # [task, bucket] failures and closing charge after a last execution there; 0: after none
    execution: np.ndarray  # [task, bucket, crew]
    reach: np.ndarray  # [task, bucket] the last bucket in which the next execution may be
    hours: np.ndarray  # [task, crew]
    capacity: np.ndarray  # [bucket, crew]

    @property
    def tasks(self) -> int:
        return self.first.shape[0]

    @property
    def buckets(self) -> int:
        return self.first.shape[1] - 1

    def only(self, tasks: np.ndarray | slice) -> "Network":
        return Network(*(array[tasks] for array in self[:-1]), self.capacity)  # type: ignore[call-arg]

    def free(self) -> "Network":
        """The same rules with nothing costing anything."""
        costs = {name: getattr(self, name) for name in ("first", "between", "last", "execution")}
        return self._replace(**{name: np.where(np.isfinite(cost), 0.0, np.inf) for name, cost in costs.items()})

    def load(self, grid: np.ndarray) -> np.ndarray:
        """The hours that a grid takes in each slot."""
        task, bucket = np.nonzero(grid != IDLE)
        crew = grid[task, bucket]
        load = np.zeros_like(self.capacity)
        np.add.at(load, (bucket, crew), self.hours[task, crew])
        return load

    def overload(self, grid: np.ndarray) -> np.ndarray:
        excess = self.load(grid) - self.capacity
        return np.where(excess > SLACK, excess, 0.0)

    def costs(self, grid: np.ndarray) -> np.ndarray:
        """The cost of each task's route."""
        done = grid != IDLE
        latest = np.maximum.accumulate(np.where(done, np.arange(self.buckets + 1), 0), axis=1)
        task, bucket = np.nonzero(done)
        before = latest[task, bucket - 1]
        steps = np.where(before == 0, self.first[task, bucket], self.between[task, bucket - before])
        steps += self.execution[task, bucket, grid[task, bucket]]
        return np.bincount(task, steps, self.tasks) + self.last[np.arange(self.tasks), latest[:, -1]]

    def cost_of_an_hour(self) -> float:
        """What an hour of work typically costs: the scale of prices and penalties."""
        task, bucket, crew = np.nonzero(np.isfinite(self.execution))
        cost, hours = self.execution[task, bucket, crew].sum(), self.hours[task, crew].sum()
        return float(cost / hours) if cost > 0 and hours > 0 else 1.0


def build_network(checker: Checker, *, fitting_only: bool = True) -> Network:
    """With `fitting_only`, no task may use a slot that is too short for it beside the fixed executions."""
    problem = checker.problem
    tasks, buckets = len(problem.tasks), problem.buckets
    crews = {crew.id: index for index, crew in enumerate(problem.crews)}
    steps = np.arange(buckets + 1)
    first, between, last = (np.empty((tasks, buckets + 1)) for _ in range(3))
    execution = np.full((tasks, buckets + 1, len(crews)), np.inf)
    reach = np.empty((tasks, buckets + 1), dtype=np.int64)
    hours = np.zeros((tasks, len(crews)))
    fixed = by_task(problem.fixed)
    for row, task in enumerate(problem.tasks):
        ageing, longest = checker.ageing[task.id], task.max_interval or np.inf
        deadline = np.append(task.deadline(problem.catch_up), steps[1:] + longest)
        for crew in task.crews:
            hours[row, crews[crew]] = task.duration_for(crew)
            execution[row, 1:, crews[crew]] = execution_cost(task, problem.crews[crews[crew]])
        for opens, closes in task.due_windows:
            deadline[:opens] = np.minimum(deadline[:opens], closes)
        for run in fixed[task.id]:
            deadline[: run.bucket] = np.minimum(deadline[: run.bucket], run.bucket)
            execution[row, run.bucket, np.arange(len(crews)) != crews[run.crew]] = np.inf
        reach[row] = np.minimum(deadline, buckets)
        since_start, since_done = ageing.failures([task.age + steps, steps])
        since_start -= since_start[0]
        first[row] = np.where((task.age + steps >= task.min_interval) & (steps <= deadline[0]), since_start, np.inf)
        between[row] = np.where((steps >= task.min_interval) & (steps <= longest), since_done, np.inf)
        ending = np.append(since_start[-1], since_done[-2::-1])
        ending += ageing.closing(np.append(task.age + buckets, steps[-2::-1]))
        last[row] = np.where(deadline > buckets, ending, np.inf)
    first[:, 0] = np.inf

    capacity = np.zeros((buckets + 1, len(crews)))
    for column, team in enumerate(problem.crews):
        capacity[1:, column] = team.capacity
    network = Network(first, between, last, execution, reach, hours, capacity)
    return _tightened(network, grid_of(problem, problem.fixed)) if fitting_only else network


def _tightened(network: Network, fixed: np.ndarray) -> Network:
    """The same plans are valid, but the linear relaxation is closer to them."""
    spare = network.capacity - network.load(fixed)
    too_long = (network.hours[:, None, :] > spare + SLACK) & (fixed == IDLE)[:, :, None]
    network.execution[too_long] = np.inf
    for crew, durations in enumerate(network.hours.T):
        ticks = np.rint(durations / _TICK)
        if ticks.any() and np.allclose(ticks * _TICK, durations, rtol=0, atol=1e-12):
            step = np.gcd.reduce(ticks.astype(np.int64)) * _TICK
            usable = np.floor((network.capacity[:, crew] + SLACK) / step) * step
            network.capacity[:, crew] = np.minimum(network.capacity[:, crew], usable)
    return network


def grid_of(problem: BucketProblem, executions: Iterable[Execution]) -> np.ndarray:
    tasks = {task.id: index for index, task in enumerate(problem.tasks)}
    crews = {crew.id: index for index, crew in enumerate(problem.crews)}
    grid = np.full((len(tasks), problem.buckets + 1), IDLE, dtype=np.int16)
    for run in executions:
        grid[tasks[run.task], run.bucket] = crews[run.crew]
    return grid


def executions_of(problem: BucketProblem, grid: np.ndarray) -> tuple[Execution, ...]:
    """In the order of the buckets."""
    buckets, tasks = np.nonzero(grid.T != IDLE)
    return tuple(
        Execution(problem.tasks[task].id, bucket, problem.crews[crew].id)
        for task, bucket, crew in zip(tasks.tolist(), buckets.tolist(), grid[tasks, buckets].tolist(), strict=True)
    )
