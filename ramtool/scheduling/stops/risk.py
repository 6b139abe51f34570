"""The expected cost of the failures that a plan allows, and of the life that it gives up."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ramtool.scheduling.stops.plan import Stops, TimedExecution, downtime, visits
from ramtool.scheduling.stops.problem import StopProblem, StopTask

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Risk:
    """The expected cost that a plan's dates carry.

    Attributes:
        lone: of failures before the stops that hold one task, the downtime of their repair included.
        grouped: the same before the stops that hold several tasks.
        life_given_up: the cost of stopping before due dates.
        total: the sum of the three.
    """

    lone: float = 0.0
    grouped: float = 0.0
    life_given_up: float = 0.0

    @property
    def total(self) -> float:
        return self.lone + self.grouped + self.life_given_up


def failure_by_age(task: StopTask, ages: Floats) -> tuple[Floats, Floats]:
    """The probability that any part of the task has failed by each age, and the expected corrective cost.

    A part's failures count up to the first that ends in a replacement: (1 − R^p) / p, after Brown and Proschan.
    """
    survival, cost = np.ones_like(ages), np.zeros_like(ages)
    for part in task.parts:
        hazard = np.where(ages > 0, part.life.cumulative_hazard(np.maximum(ages, 0.0)), 0.0)
        survival *= np.exp(-hazard) ** part.quantity
        cost -= part.quantity * part.corrective_cost * np.expm1(-part.renewing_share * hazard) / part.renewing_share
    return 1 - survival, cost


def expected_longest_repair(members: Iterable[tuple[float, float]]) -> float:
    """The expected longest duration among the members that have failed, from (duration, failure probability) pairs.

    A member sets the length when it has failed and no longer one has, which replaces 2ⁿ − 1 scenarios by a sort.
    """
    expected, none_longer = 0.0, 1.0
    for duration, probability in sorted(members, reverse=True):
        expected += duration * probability * none_longer
        none_longer *= 1 - probability
    return expected


def stop_risks(problem: StopProblem, stops: Stops, executions: Iterable[TimedExecution]) -> list[Risk]:
    """The risk that each stop carries."""
    by_task: dict[str, list[TimedExecution]] = defaultdict(list)
    for execution in executions:
        by_task[execution.task.id].append(execution)
    members: list[list[tuple[float, float]]] = [[] for _ in stops]
    corrective, given_up = [0.0] * len(stops), [0.0] * len(stops)
    for own in by_task.values():
        ages = np.array([execution.stop.start - execution.renewed for execution in own], float)
        probabilities, costs = failure_by_age(own[0].task, ages)
        for execution, probability, cost in zip(own, probabilities.tolist(), costs.tolist(), strict=True):
            members[execution.stop_index].append((execution.task.duration, probability))
            corrective[execution.stop_index] += cost
            given_up[execution.stop_index] += problem.life_cost * max(0.0, execution.due - execution.stop.start)
    risks = []
    for in_stop, cost, life in zip(members, corrective, given_up, strict=True):
        failures = cost + problem.downtime_cost * expected_longest_repair(in_stop)
        risks.append(Risk(failures, 0.0, life) if len(in_stop) == 1 else Risk(0.0, failures, life))
    return risks


def plan_risk(problem: StopProblem, stops: Stops) -> Risk:
    return summed(stop_risks(problem, stops, visits(problem, stops)))


def summed(risks: list[Risk]) -> Risk:
    return Risk(
        sum((risk.lone for risk in risks), 0.0),
        sum((risk.grouped for risk in risks), 0.0),
        sum((risk.life_given_up for risk in risks), 0.0),
    )


def total_cost(problem: StopProblem, stops: Stops) -> float:
    return problem.downtime_cost * downtime(stops) + plan_risk(problem, stops).total


def objective_value(problem: StopProblem, stops: Stops) -> float:
    return total_cost(problem, stops) if problem.objective == "risk" else downtime(stops)
