"""A plan for a bucket problem, and the reason when there is none."""

from dataclasses import dataclass

from ramtool.core.errors import InfeasibleError
from ramtool.scheduling.bounded_plan import BoundedPlan
from ramtool.scheduling.capacity.problem import Execution


@dataclass(frozen=True)
class CostSplit:
    """A cost over the horizon, by cause.

    Attributes:
        spares: spares and the tasks' other fixed costs.
        labour: crew hours × their hourly cost.
        failures: the expected cost of failures.
        closing: the charge for the tasks' ages at the end of the horizon.
    """

    spares: float = 0.0
    labour: float = 0.0
    failures: float = 0.0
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
    """What one more hour of a crew in a bucket would save: a dual price of the linear relaxation.

    Attributes:
        crew: the crew's id.
        bucket: the bucket's number, from 1.
        value: the saving per hour.
    """

    crew: str
    bucket: int
    value: float


@dataclass(frozen=True)
class BucketPlan(BoundedPlan):
    """A valid schedule for a `BucketProblem`.

    Attributes:
        executions: in the order of their buckets.
        costs: the cost by cause.
        bound: no valid plan costs less.
        hour_values: the buckets in which more hours would pay, the highest value first.
        notices: what a reader of the plan should know.
        cost: the total cost over the horizon.
        gap: (cost − bound) / cost.
        status: "optimal" if the gap is at most 0.01%, else "feasible".
    """

    executions: tuple[Execution, ...]
    costs: CostSplit
    bound: float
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
    """Hours that a crew lacks in a bucket.

    Attributes:
        crew: the crew's id.
        bucket: the bucket's number, from 1.
        hours: the hours lacking.
    """

    crew: str
    bucket: int
    hours: float


class NoPlan(InfeasibleError):
    """A bucket problem has no plan, or none was found in time.

    Attributes:
        tasks: the ids of the tasks in conflict.
        shortages: hours that, if added, would remove the conflict that is named.
        proven: True if no plan exists; False if the time ran out first.
    """

    def __init__(
        self, message: str, tasks: tuple[str, ...] = (), shortages: tuple[Shortage, ...] = (), proven: bool = True
    ) -> None:
        super().__init__(message)
        self.tasks, self.shortages, self.proven = tasks, shortages, proven
