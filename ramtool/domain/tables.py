"""The eight tables of a project: their columns, keys and references. The importer, store and editor all read this."""

from dataclasses import dataclass
from typing import Literal

CORRECTIVE, PREVENTIVE = "corrective", "preventive"
CREW_SEPARATOR = ";"
POSITION_SEPARATOR = "/"


@dataclass(frozen=True)
class Column:
    """One column. Its values are `str`, `float`, `int` or naive `datetime` by kind, and None where empty."""

    name: str
    label: str
    kind: Literal["text", "number", "integer", "date"] = "text"
    required: bool = False
    unit: str = ""
    # No number may be negative; a positive one may not be zero either.
    positive: bool = False
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    default: object = None
    # The table whose key column, of the same name, must hold this value.
    references: str | None = None


@dataclass(frozen=True)
class Table:
    """One table. No two rows share a `key`; events have none, since two real ones can be alike."""

    name: str
    label: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    # Rows also hold `conditions`, a dict of text: every further column of the user's file.
    has_conditions: bool = False

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)


_DESCRIPTION = Column("description", "Description")
_MACHINE = Column("machine", "Machine", required=True, references="machines")
_PART = Column("part", "Part", required=True, references="parts")
_QUANTITY = Column("quantity", "Quantity", "integer", positive=True, maximum=100_000, default=1)
_FAILURE_COST = Column("failure_cost", "Failure cost", "number")

# A table comes after those it refers to.
TABLES: dict[str, Table] = {
    table.name: table
    for table in (
        Table("machines", "Machines", ("machine",), (Column("machine", "Machine", required=True), _DESCRIPTION)),
        Table(
            "parts",
            "Parts",
            ("part",),
            (
                Column("part", "Part", required=True),
                _DESCRIPTION,
                Column("unit_cost", "Unit cost", "number"),
                Column("supplier", "Supplier"),
                Column("packaging", "Packaging"),
                Column("lead_time_days", "Lead time", "number", unit="days"),
                _FAILURE_COST,
                Column("replace_hours", "Replacement", "number", unit="h"),
                Column("repair_hours", "Repair", "number", unit="h"),
            ),
        ),
        Table(
            "bom",
            "Bill of materials",
            ("machine", "position", "part"),
            (_MACHINE, Column("position", "Position", required=True), _PART, _QUANTITY, _FAILURE_COST),
        ),
        Table(
            "installations",
            "Installations",
            ("serial",),
            (
                Column("serial", "Serial", required=True),
                _MACHINE,
                Column("line", "Line"),
                Column("customer", "Customer"),
                Column("location", "Location"),
                Column("commissioned", "Commissioned", "date"),
                Column("observed_from", "Observed from", "date"),
                Column("observed_until", "Observed until", "date"),
                Column("hours_per_day", "Use", "number", unit="h/day", positive=True, maximum=24),
            ),
            has_conditions=True,
        ),
        Table(
            "events",
            "Events",
            (),
            (
                Column("date", "Date", "date", required=True),
                Column("serial", "Serial", required=True, references="installations"),
                _PART,
                Column("position", "Position"),
                Column("kind", "Kind", choices=(CORRECTIVE, PREVENTIVE), default=CORRECTIVE),
                _QUANTITY,
                Column("meter_hours", "Meter", "number", unit="h"),
                Column("downtime_hours", "Downtime", "number", unit="h"),
                Column("work_order", "Work order"),
                Column("note", "Note"),
            ),
        ),
        Table(
            "crews",
            "Crews",
            ("crew",),
            (
                Column("crew", "Crew", required=True),
                Column("hourly_cost", "Hourly cost", "number", required=True),
                Column("hours_per_week", "Capacity", "number", required=True, unit="h/week"),
            ),
        ),
        Table(
            "tasks",
            "Tasks",
            ("task",),
            (
                Column("task", "Task", required=True),
                _MACHINE,
                Column("interval_hours", "Interval", "number", required=True, unit="h", positive=True),
                Column("duration_hours", "Duration", "number", required=True, unit="h"),
                _DESCRIPTION,
                Column("crew", "Crew"),
                Column("fixed_cost", "Fixed cost", "number"),
                Column("max_interval_hours", "Longest interval", "number", unit="h", positive=True),
                Column("workers", "Workers", "integer", positive=True, maximum=100_000),
            ),
        ),
        Table(
            "task_parts",
            "Task parts",
            ("task", "position"),
            (Column("task", "Task", required=True, references="tasks"), Column("position", "Position", required=True)),
        ),
    )
}


def crew_names(cell: str | None) -> tuple[str, ...]:
    """The crews that a task's cell names."""
    return tuple(dict.fromkeys(filter(None, map(str.strip, (cell or "").split(CREW_SEPARATOR)))))
