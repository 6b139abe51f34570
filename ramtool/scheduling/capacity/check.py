"""Cost any set of executions and list the rules that it breaks. Every plan passes through here before it is shown."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.scheduling.capacity.costs import Ageing
from ramtool.scheduling.capacity.plan import CostSplit, Shortage
from ramtool.scheduling.capacity.problem import SLACK, BucketProblem, BucketTask, Execution


@dataclass(frozen=True)
class Violation:
    """A rule of one task that is broken in a bucket."""

    task: str
    bucket: int
    cause: str


@dataclass(frozen=True)
class Assessment:
    """The cost of a set of executions, and the rules that it breaks.

    Attributes:
        costs: the cost over the horizon, by cause.
        task_costs: the same for each task, by its id.
        load: each crew's hours of work in buckets 1, 2, …, by its id.
        overloads: the hours above a crew's capacity.
        breaches: broken intervals, and fixed executions that are missing.
    """

    costs: CostSplit
    task_costs: dict[str, CostSplit]
    load: dict[str, list[float]]
    overloads: tuple[Shortage, ...]
    breaches: tuple[Violation, ...]

    @property
    def valid(self) -> bool:
        return not self.overloads and not self.breaches


def by_task(executions: Iterable[Execution]) -> defaultdict[str, list[Execution]]:
    """Each task's executions, in order."""
    runs = defaultdict(list)
    for run in sorted(executions, key=lambda run: run.bucket):
        runs[run.task].append(run)
    return runs


def intervals(task: BucketTask, runs: Sequence[Execution]) -> list[int]:
    """The task's age at each of its executions."""
    buckets = [run.bucket for run in runs]
    return [bucket - before for before, bucket in zip([-task.age, *buckets], buckets, strict=False)]


class Checker:
    """Remembers each task's last result, so that a plan with one execution moved is assessed at once."""

    def __init__(self, problem: BucketProblem) -> None:
        self.problem = problem
        self.tasks = {task.id: task for task in problem.tasks}
        self._crews = {crew.id: crew for crew in problem.crews}
        self._fixed = by_task(problem.fixed)
        self._last: dict[str, tuple[list[Execution], CostSplit, list[Violation]]] = {}

    @cached_property
    def ageing(self) -> dict[str, Ageing]:
        return {task.id: Ageing(task, self._crews) for task in self.problem.tasks}

    def assess(self, executions: Iterable[Execution]) -> Assessment:
        runs = by_task(executions)
        load = self._load(runs)
        for task in self.problem.tasks:
            own = runs[task.id]
            if task.id not in self._last or self._last[task.id][0] != own:
                self._last[task.id] = own, self._cost(task, own), self._breaches(task, own)
        task_costs = {task: cost for task, (_, cost, _) in self._last.items()}
        breaches = tuple(breach for _, _, found in self._last.values() for breach in found)
        return Assessment(sum(task_costs.values(), CostSplit()), task_costs, load, self._overloads(load), breaches)

    def broken_rules(self, executions: Iterable[Execution]) -> tuple[tuple[Shortage, ...], tuple[Violation, ...]]:
        """The overloads and breaches of `assess` without its costs, which take most of its time."""
        runs = by_task(executions)
        overloads = self._overloads(self._load(runs))
        return overloads, tuple(breach for task in self.problem.tasks for breach in self._breaches(task, runs[task.id]))

    def shortages(self, executions: Iterable[Execution]) -> tuple[Shortage, ...]:
        """The overloads alone, with only the slack that the searches allow, for explaining why those fail."""
        return self._overloads(self._load(by_task(executions)), SLACK)

    def _overloads(self, load: dict[str, list[float]], slack: float = 2 * SLACK) -> tuple[Shortage, ...]:
        return tuple(
            Shortage(crew.id, bucket, hours - crew.hours_in(bucket))
            for crew in self.problem.crews
            for bucket, hours in enumerate(load[crew.id], 1)
            if hours > crew.hours_in(bucket) + slack
        )

    def _load(self, runs: dict[str, list[Execution]]) -> dict[str, list[float]]:
        load = {crew: [0.0] * self.problem.buckets for crew in self._crews}
        for name, own in runs.items():
            task = self.tasks.get(name)
            for run in own:
                if task is None or run.crew not in task.crews or not 1 <= run.bucket <= self.problem.buckets:
                    raise InputError(f"{name} in bucket {run.bucket} by {run.crew}: no such task, bucket or crew.")
                load[run.crew][run.bucket - 1] += task.duration_for(run.crew)
        return load

    def _cost(self, task: BucketTask, runs: list[Execution]) -> CostSplit:
        ageing = self.ageing[task.id]
        final_age = self.problem.buckets - (runs[-1].bucket if runs else -task.age)
        before, *worn = ageing.failures([task.age, *intervals(task, runs), final_age])
        return CostSplit(
            spares=float(sum(task.fixed_cost_for(run.crew) for run in runs)),
            labour=float(sum(task.duration_for(run.crew) * self._crews[run.crew].hourly_cost for run in runs)),
            failures=float(np.sum(worn) - before),
            closing=float(ageing.closing(final_age)),
        )

    def _breaches(self, task: BucketTask, runs: list[Execution]) -> list[Violation]:
        found = [Violation(task.id, run.bucket, "is fixed here") for run in self._fixed[task.id] if run not in runs]
        deadline = task.deadline(self.problem.catch_up)
        for run, interval in zip(runs, intervals(task, runs), strict=True):
            if interval == 0:
                found.append(Violation(task.id, run.bucket, "is done twice"))
            elif interval < task.min_interval:
                found.append(
                    Violation(task.id, run.bucket, f"is {pluralise(task.min_interval - interval, 'bucket')} too early")
                )
            elif run.bucket > deadline:
                found.append(
                    Violation(task.id, run.bucket, f"is {pluralise(int(run.bucket - deadline), 'bucket')} too late")
                )
            deadline = run.bucket + (task.max_interval or np.inf)
        if deadline <= self.problem.buckets:
            found.append(Violation(task.id, int(deadline), "is due and not done"))
        done = {run.bucket for run in runs}
        missed = (last for first, last in task.due_windows if done.isdisjoint(range(first, last + 1)))
        found += [Violation(task.id, last, "is due and not done") for last in missed if last != deadline]
        return found


def assess(problem: BucketProblem, executions: Iterable[Execution]) -> Assessment:
    return Checker(problem).assess(executions)
