"""A project's tables as the methods read them."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from ramtool.core.errors import InputError
from ramtool.core.formatting import counting_order
from ramtool.domain.calendar import DAYS_PER_MONTH, DEFAULT_HOURS_PER_DAY
from ramtool.domain.tables import REPLACE


@dataclass(frozen=True)
class Machine:
    machine: str
    description: str | None = None


@dataclass(frozen=True)
class Part:
    part: str
    description: str | None = None
    unit_cost: float | None = None
    supplier: str | None = None
    packaging: str | None = None
    lead_time_days: float | None = None
    failure_cost: float | None = None
    replace_hours: float | None = None
    repair_hours: float | None = None


@dataclass(frozen=True)
class BomItem:
    machine: str
    position: str
    part: str
    quantity: int = 1
    failure_cost: float | None = None


@dataclass(frozen=True)
class Installation:
    serial: str
    machine: str
    line: str | None = None
    customer: str | None = None
    location: str | None = None
    commissioned: datetime | None = None
    observed_from: datetime | None = None
    observed_until: datetime | None = None
    hours_per_day: float | None = None
    conditions: dict[str, str] = field(default_factory=dict)

    @property
    def line_name(self) -> str:
        """An installation on no line stops alone, so it is a line of its own."""
        return self.line or self.serial

    @property
    def daily_hours(self) -> float:
        """Operating hours a day; round the clock where the table gives none."""
        return self.hours_per_day or DEFAULT_HOURS_PER_DAY


@dataclass(frozen=True)
class Task:
    task: str
    machine: str
    interval_hours: float | None
    duration_hours: float
    description: str | None = None
    crews: tuple[str, ...] = ()
    fixed_cost: float | None = None
    max_interval_hours: float | None = None
    workers: int | None = None
    positions: tuple[str, ...] = ()
    interval_days: float | None = None
    interval_months: float | None = None
    type: str = REPLACE
    needs_stop: bool = True
    never_late: bool = False
    # Drafted, or made from a candidate: the plant does not do it today.
    proposed: bool = False

    @property
    def replaces(self) -> bool:
        return self.type == REPLACE

    def interval_on(self, installation: Installation) -> float:
        """The interval in that installation's operating hours: of hours, days and months, whichever comes first."""
        given = (self.interval_hours, self.interval_days, self.interval_months)
        if not any(given):
            raise InputError(f"Task {self.task} has no interval. Give it one in hours, days or months.")
        return operating_interval(installation.daily_hours, *given)


def operating_interval(daily_hours: float, hours: float | None, days: float | None, months: float | None) -> float:
    """Whichever of the limits comes first, in operating hours. 0 if there is none."""
    calendar = (span and span * daily_hours for span in (days, months and months * DAYS_PER_MONTH))
    return min(filter(None, (hours, *calendar)), default=0.0)


@dataclass(frozen=True)
class Crew:
    crew: str
    hourly_cost: float
    hours_per_week: float


@dataclass(frozen=True)
class LineRecord:
    """A row of the lines table. A line needs none: it exists as soon as an installation names it."""

    line: str
    site: str | None = None
    operating_days: str | None = None
    downtime_cost: float | None = None
    stop_cost: float | None = None


# The fields of `Fleet` that hold one table's rows as they are, by the table's key: field → table and record.
KEYED_RECORDS: dict[str, tuple[str, type[Any]]] = {
    "machines": ("machines", Machine),
    "parts": ("parts", Part),
    "installations": ("installations", Installation),
    "crews": ("crews", Crew),
    "line_records": ("lines", LineRecord),
}


@dataclass(frozen=True)
class Fleet:
    """The tables that the methods read, less the events, each by its key."""

    machines: dict[str, Machine] = field(default_factory=dict)
    parts: dict[str, Part] = field(default_factory=dict)
    bom: tuple[BomItem, ...] = ()
    installations: dict[str, Installation] = field(default_factory=dict)
    tasks: dict[str, Task] = field(default_factory=dict)
    crews: dict[str, Crew] = field(default_factory=dict)
    line_records: dict[str, LineRecord] = field(default_factory=dict)

    @property
    def lines(self) -> list[str]:
        return sorted({installation.line_name for installation in self.installations.values()}, key=counting_order)

    def on_line(self, line: str) -> list[Installation]:
        return [installation for installation in self.installations.values() if installation.line_name == line]


@dataclass(frozen=True)
class Finding:
    """Something in the data that the analyst should know of: a refused row, a doubtful one, or an assumption.

    Attributes:
        code: Its kind, as a short fixed name.
        message: What was found and what was done about it.
        severity: "error" (rows were left out), "warning" or "note".
        table: The table that it concerns, if any.
        row_ids: The ids of the project's rows that it concerns.
        file: The file in which an import found it.
        rows: Its line numbers there, as an editor shows them.
    """

    code: str
    message: str
    severity: str = "warning"
    table: str = ""
    row_ids: tuple[int, ...] = ()
    file: str = ""
    rows: tuple[int, ...] = ()
