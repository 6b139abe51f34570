"""The fixed list of operations that a search arranges into work packages."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ramtool.core.errors import InputError
from ramtool.core.formatting import number
from ramtool.scheduling.opportunistic.individual_optimum import COST_CEILING, IndividualOptimum
from ramtool.scheduling.opportunistic.problem import MAX_OPERATIONS, TOLERANCE, OpportunisticProblem

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

# Passing a component's max_interval by its own interval weighs this many times the dearest operation.
_OVERRUN_WEIGHT = 1e7


class Operation(NamedTuple):
    # Index into `Operations.optima`.
    component: int
    occurrence: int
    nominal: float


class Curves(NamedTuple):
    """The penalty curves as arrays by component, in a form that compiled code can take."""

    interval: Floats
    shape: Floats
    # The expected repair cost over one best interval.
    repairs: Floats
    cost_rate: Floats
    duration: Floats
    first_due: Floats
    # The repair cost from which the first operation's penalty counts: more than `repairs` if it is overdue, since
    # that loss is past.
    first_repairs: Floats
    # How long after its due date an operation may come.
    slack: Floats

    def penalty(self, component: Indices | int, shift: Floats | float) -> Floats:
        with np.errstate(over="ignore"):
            factor = np.maximum(1 + shift / self.interval[component], 0.0) ** self.shape[component]
        return self.repairs[component] * (np.minimum(factor, COST_CEILING) - 1) - shift * self.cost_rate[component]


@dataclass(frozen=True)
class Operations:
    problem: OpportunisticProblem
    # Of the components that do not run to failure.
    optima: tuple[IndividualOptimum, ...]
    horizon: float
    items: tuple[Operation, ...]
    curves: Curves
    # What a search charges for each unit of time past a max_interval. It is no part of any saving.
    overrun_cost: float

    @property
    def components(self) -> Indices:
        return np.array([item.component for item in self.items], dtype=np.int64)

    @property
    def nominal(self) -> Floats:
        return np.array([item.nominal for item in self.items])


def growth(interval: float, shift: float, power: float) -> float:
    """(age / interval) ** power. The kernel does the same sums, so that a vast past loss cancels exactly."""
    try:
        return min(math.pow(max(interval + shift, 0.0) / interval, power), COST_CEILING)
    except OverflowError:
        return COST_CEILING


def list_operations(problem: OpportunisticProblem, optima: tuple[IndividualOptimum, ...]) -> Operations:
    maintained = tuple(optimum for optimum in optima if not optimum.run_to_failure)
    firsts = [max(0.0, optimum.due) for optimum in maintained]
    horizon = max(firsts, default=0.0) if problem.horizon is None else problem.horizon
    counts = [
        max(0, math.floor((horizon + TOLERANCE - first) / optimum.interval) + 1)
        for first, optimum in zip(firsts, maintained, strict=True)
    ]
    if sum(counts) > MAX_OPERATIONS:
        raise InputError(_too_many(problem, maintained, counts, horizon))
    items = [
        Operation(index, repeat + 1, firsts[index] + repeat * optimum.interval)
        for index, optimum in enumerate(maintained)
        for repeat in range(counts[index])
    ]
    items.sort(key=lambda item: (item.nominal, item.component))
    steepest = max((optimum.full_preventive_cost / optimum.interval for optimum in maintained), default=0.0)
    return Operations(problem, maintained, horizon, tuple(items), _curves(maintained), _OVERRUN_WEIGHT * steepest)


def _curves(optima: tuple[IndividualOptimum, ...]) -> Curves:
    rows = [
        (
            optimum.interval,
            optimum.component.shape,
            float(optimum.repair_cost(optimum.interval)),
            optimum.cost_rate,
            optimum.component.preventive_duration,
            optimum.due,
            float(optimum.repair_cost(optimum.interval))
            * growth(optimum.interval, max(0.0, -optimum.due), optimum.component.shape),
            (optimum.component.max_interval or math.inf) - optimum.interval,
        )
        for optimum in optima
    ]
    return Curves(*np.array(rows, dtype=float).reshape(-1, len(Curves._fields)).T.copy())


def _too_many(
    problem: OpportunisticProblem, optima: tuple[IndividualOptimum, ...], counts: list[int], horizon: float
) -> str:
    busiest = optima[counts.index(max(counts))]
    text = f"The horizon of {number(horizon)} holds {number(sum(counts))} operations; the limit is {MAX_OPERATIONS:,}. "
    if problem.horizon is None:
        text += f"Component {max(optima, key=lambda optimum: optimum.due).component.id} sets it, being due last. "
    return (
        text
        + f"Component {busiest.component.id} recurs most, every {number(busiest.interval)}. Give a shorter horizon."
    )
