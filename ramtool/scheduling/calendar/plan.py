"""A plan for a calendar problem, and the error when there is none."""

from dataclasses import astuple, dataclass

from ramtool.core.errors import InfeasibleError
from ramtool.scheduling.bounded_plan import BoundedPlan


@dataclass(frozen=True)
class CalendarJob:
    """One task in one shift.

    Attributes:
        task: the task's id.
        shift: the shift's id.
        start: hours into the shift.
    """

    task: str
    shift: str
    start: float


@dataclass(frozen=True)
class CalendarCosts:
    """A cost over the horizon, by cause.

    Attributes:
        spares: spares and the jobs' other fixed costs.
        labour: person-hours × their hourly cost.
        failures: the expected cost of failures up to each task's last job, less that up to its age at the start.
        stops: the fixed and hourly costs of the lines' stops.
        closing: the charge for the tasks' ages at the horizon, their last failures included.
    """

    spares: float = 0.0
    labour: float = 0.0
    failures: float = 0.0
    stops: float = 0.0
    closing: float = 0.0

    @property
    def total(self) -> float:
        return self.spares + self.labour + self.failures + self.stops + self.closing

    def __add__(self, other: "CalendarCosts") -> "CalendarCosts":
        return CalendarCosts(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))


@dataclass(frozen=True)
class CalendarPlan(BoundedPlan):
    """A valid plan for a `CalendarProblem`.

    Attributes:
        jobs: in the order of time.
        costs: the cost by cause.
        bound: no valid plan costs less.
        notices: what a reader of the plan should know.
        cost: the total cost over the horizon.
        gap: (cost − bound) / cost.
        status: "optimal" if the gap is at most 0.01%, else "feasible".
    """

    jobs: tuple[CalendarJob, ...]
    costs: CalendarCosts
    bound: float
    notices: tuple[str, ...] = ()

    @property
    def cost(self) -> float:
        return self.costs.total

    @property
    def objective(self) -> float:
        return self.cost


class NoCalendarPlan(InfeasibleError):
    """A calendar problem has no plan, or none was found in time.

    Attributes:
        tasks: the ids of the tasks in conflict.
        shifts: the ids of the shifts in conflict.
        closest: the jobs of the plan that came nearest. It keeps every task's limits, and some of its jobs overrun
            their shifts. Empty if a task has no valid dates even on its own.
        proven: True if no plan exists; False if the search ended first.
    """

    def __init__(
        self,
        message: str,
        tasks: tuple[str, ...] = (),
        shifts: tuple[str, ...] = (),
        closest: tuple[CalendarJob, ...] = (),
        proven: bool = True,
    ) -> None:
        super().__init__(message)
        self.tasks, self.shifts, self.closest, self.proven = tasks, shifts, closest, proven
