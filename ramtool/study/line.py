"""A line as the planners see it: its tasks on one clock, with their intervals, ages, costs and lives."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from ramtool.core.records import Crew
from ramtool.life.distribution import Distribution


@dataclass(frozen=True)
class LinePart:
    """One BOM position of a task. Costs are for one piece."""

    part: str
    position: str
    quantity: int
    unit_cost: float
    # Cp: the part and the labour of a planned replacement.
    preventive_cost: float
    # Cf: the part, the labour of a repair and the extra cost of an unplanned failure.
    failure_cost: float
    repair_hours: float
    lead_time_days: float | None
    # On the line's clock. None where the records give no life model, as for a part that never failed.
    life: Distribution | None
    replace_hours: float = 0.0
    description: str = ""


@dataclass(frozen=True)
class LineTask:
    """One task on one installation. Intervals and the age are hours on the line's clock."""

    id: str  # "serial/task"
    serial: str
    task: str
    machine: str
    description: str
    current_interval: float
    # The accepted interval, else the revised one. None means run to failure.
    interval: float | None
    duration: float
    # Never empty, and each is one of `Line.crews`.
    crews: tuple[str, ...]
    workers: int
    # The task's own fixed cost plus its spares.
    fixed_cost: float
    max_interval: float | None
    age: float
    parts: tuple[LinePart, ...]
    # Hours on the line's clock for each operating hour of this installation: 1 or more.
    stretch: float = 1.0


@dataclass(frozen=True)
class Line:
    """Every task of a line, those that run to failure included."""

    name: str
    start: datetime
    hours_per_day: float
    tasks: tuple[LineTask, ...]
    crews: tuple[Crew, ...]
    notices: tuple[str, ...] = ()

    @property
    def scheduled(self) -> tuple[LineTask, ...]:
        """The tasks that do not run to failure."""
        return tuple(task for task in self.tasks if task.interval is not None)

    def date_at(self, hours: float) -> datetime:
        """The moment at which the line has run `hours` since `start`, its hours spread evenly over each day."""
        return self.start + timedelta(days=hours / self.hours_per_day)

    def hours_at(self, date: datetime) -> float:
        return (date - self.start) / timedelta(days=1) * self.hours_per_day
