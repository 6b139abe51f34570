"""A task's expected failures by age, in the two forms of a bucket problem."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ramtool.repairable.renewal import renewal_function
from ramtool.scheduling.capacity.costs import Ageing
from ramtool.scheduling.capacity.problem import BucketCrew, BucketTask
from ramtool.services.line import LinePart, LineTask


def cost_of_failure(part: LinePart) -> float:
    """A bucket problem has no downtime of its own, so it is charged as the review charges it."""
    return part.failure_cost + part.failure_downtime_cost


def failure_costs(task: LineTask, hours: np.ndarray) -> np.ndarray:
    """The expected cost of the task's failures by each age."""
    total = np.zeros(len(hours))
    for part in task.parts:
        if part.life is not None:
            total += part.quantity * cost_of_failure(part) * renewal_function(part.life, hours, part.renewing_share)
    return total


def excess_credit(task: BucketTask, crews: Iterable[BucketCrew], buckets: int) -> float:
    """By how much a task's cost over the horizon can fall below zero.

    A part that is past its early failures is worth more than a new one, and the closing charge credits that in full,
    although those failures were paid for before the horizon began.
    """
    ageing = Ageing(task, {crew.id: crew for crew in crews})
    return max(0.0, -float(ageing.closing(task.age)) - ageing.best_rate * buckets)


def without_credit(task: BucketTask, crews: Iterable[BucketCrew], buckets: int) -> BucketTask:
    """Where there is such a credit, early failures come no faster than the task's best long-run cost rate.

    That rate, and the failures expected by the best interval, stay as they were.
    """
    crews = tuple(crews)
    if not excess_credit(task, crews, buckets):
        return task
    fastest = Ageing(task, {crew.id: crew for crew in crews}).best_rate / task.failure_cost
    if table := task.expected_failures:
        return replace(task, expected_failures=tuple(np.minimum(table, fastest * np.arange(len(table))).tolist()))
    return replace(task, rate_before=min(task.rate_before or 0.0, fastest))
