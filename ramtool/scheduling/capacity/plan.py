"""A plan for a bucket problem, and the reason when there is none."""

from dataclasses import dataclass

from ramtool.core.errors import InfeasibleError
from ramtool.scheduling.bounded_plan import BoundedPlan
from ramtool.scheduling.capacity.problem import Execution


@dataclass(frozen=True)
class CostSplit:
    # Spares and the tasks' other fixed costs.
    spares: float = 0.0
    labour: float = 0.0
    failures: float = 0.0
    # The charge for the wear that is left at the horizon.
    closing: float = 0.0

    @property
    def total(self) -> float:
        return self.spares + self.labour + self.failures + self.closing

    def __add__(self, other: "CostSplit") -> "CostSplit":
        return CostSplit(
            self.spares + other.spares,
            self.labour + other.labour,
            self.failures + other.failures,
            self.closing + other.closing,
        )


@dataclass(frozen=True)
class HourValue:
    """What one more hour of a crew in a bucket would save: a dual price of the linear relaxation."""

    crew: str
    bucket: int
    value: float


@dataclass(frozen=True)
class BucketPlan(BoundedPlan):
    executions: tuple[Execution, ...]
    costs: CostSplit
    # No valid plan costs less.
    bound: float
    # The highest first.
    hour_values: tuple[HourValue, ...] = ()
    notices: tuple[str, ...] = ()

    @property
    def cost(self) -> float:
        return self.costs.total

    @property
    def objective(self) -> float:
        return self.cost


@dataclass(frozen=True)
class Shortage:
    """Hours that a crew lacks in a bucket."""

    crew: str
    bucket: int
    hours: float


class NoPlan(InfeasibleError):
    """No plan exists (`proven`), or none was found in time.

    `tasks` are those in conflict. With the hours of `shortages` added, the conflict that is named would be gone.
    """

    def __init__(
        self, message: str, tasks: tuple[str, ...] = (), shortages: tuple[Shortage, ...] = (), proven: bool = True
    ) -> None:
        super().__init__(message)
        self.tasks, self.shortages, self.proven = tasks, shortages, proven
