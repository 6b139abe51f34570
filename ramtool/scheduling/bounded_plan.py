"""A plan with a lower bound: its optimality gap, its status, and the best one during a search."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, TypeVar

OPTIMALITY_GAP = 1e-4
_ROUNDING = 1e-6


def relative_gap(objective: float, bound: float) -> float:
    """How far an objective may be above the optimum, as a share of its size."""
    if objective <= bound or (objective == 0 and bound > -_ROUNDING):
        return 0.0
    return (objective - bound) / (abs(objective) or abs(bound))


class BoundedPlan(ABC):
    """A valid plan, and a bound below which the objective of no valid plan lies."""

    bound: float

    @property
    @abstractmethod
    def objective(self) -> float:
        """The value that the solver minimised."""

    @property
    def gap(self) -> float:
        """(objective − bound) / objective: the most by which a better plan could improve on this one."""
        return relative_gap(self.objective, self.bound)

    @property
    def status(self) -> str:
        """Is "optimal" if the bound proves it within 0.01%, and otherwise "feasible".

        A cost below zero, or without end, shows that the inputs are at fault, so it is never called optimal.
        """
        return "optimal" if -_ROUNDING < self.objective < math.inf and self.gap <= OPTIMALITY_GAP else "feasible"


P = TypeVar("P", bound=BoundedPlan)


class Incumbent(ABC, Generic[P]):
    """The best valid plan and the best bound so far. A subclass checks each plan before it takes it."""

    def __init__(self, bound: float, on_change: Callable[[P], None] | None) -> None:
        # Infinite until there is a plan.
        self.objective = math.inf
        self.bound = bound
        self._on_change = on_change

    @property
    @abstractmethod
    def plan(self) -> P | None: ...

    @property
    def has_plan(self) -> bool:
        return self.objective < math.inf

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound) if self.has_plan else math.inf

    @property
    def proven(self) -> bool:
        return self.gap <= OPTIMALITY_GAP

    def _announce(self) -> None:
        if self._on_change and (plan := self.plan):
            self._on_change(plan)
