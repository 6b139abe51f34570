"""The tables of a project: their columns, keys and references. The importer, store and editor all read this."""

from dataclasses import dataclass, replace
from typing import Literal

from ramtool.core.formatting import CURRENCY, with_currency

CORRECTIVE, PREVENTIVE = "corrective", "preventive"
REPLACE, REPAIR, INSPECT, SERVICE = ACTIONS = ("replace", "repair", "inspect", "service")
TASK_TYPES = (REPLACE, SERVICE, INSPECT, "test")
CONSEQUENCES = ("production", "safety", "environment", "hidden", "none")
YES, NO = YES_NO = ("yes", "no")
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
    # What an edit of this column puts out of date, where that is less than all that reads the table.
    topic: str = ""
    # The unit of a cost, with the currency left open: "¤/h".
    money: str = ""

    @property
    def title(self) -> str:
        """The label with its unit: "Unit cost (EUR)"."""
        unit = self.money or self.unit
        return with_currency(f"{self.label} ({unit})") if unit else self.label


@dataclass(frozen=True)
class Table:
    """One table. No two rows share a `key`; events have none, since two real ones can be alike."""

    name: str
    label: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    # Rows also hold `conditions`, a dict of text: every further column of the user's file.
    has_conditions: bool = False

    @property
    def topics(self) -> tuple[str, ...]:
        """Every topic that a change of this table can touch."""
        return tuple(dict.fromkeys(column.topic or self.name for column in self.columns))

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)


_DESCRIPTION = Column("description", "Description")
_MACHINE = Column("machine", "Machine", required=True, references="machines")
_PART = Column("part", "Part", required=True, references="parts")
_QUANTITY = Column("quantity", "Quantity", "integer", positive=True, maximum=100_000, default=1)
_FAILURE_COST = Column("failure_cost", "Failure cost", "number", money=CURRENCY)
_LINE = Column("line", "Line", required=True)
_SITE = Column("site", "Site")
_DOWNTIME_COST = Column("downtime_cost", "Downtime cost", "number", money=f"{CURRENCY}/h")
_STOP_COST = Column("stop_cost", "Stop cost", "number", money=CURRENCY)
_DAYS_AND_HOURS = (
    Column("days", "Days", required=True),
    Column("start", "Start", required=True),
    Column("hours", "Length", "number", required=True, unit="h", positive=True),
)
_FROM_UNTIL = (Column("from", "From", "date"), Column("until", "Until", "date"))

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
                Column("unit_cost", "Unit cost", "number", money=CURRENCY),
                Column("supplier", "Supplier", topic="suppliers"),
                Column("packaging", "Packaging", topic="suppliers"),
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
            (
                _MACHINE,
                Column("position", "Position", required=True),
                _PART,
                _QUANTITY,
                replace(_FAILURE_COST, topic="parts"),
            ),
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
                replace(_PART, required=False),
                Column("position", "Position"),
                Column("kind", "Kind", choices=(CORRECTIVE, PREVENTIVE), default=CORRECTIVE),
                _QUANTITY,
                Column("meter_hours", "Meter", "number", unit="h"),
                Column("downtime_hours", "Downtime", "number", unit="h", topic="event costs"),
                Column("work_order", "Work order"),
                Column("note", "Note", topic="event notes"),
                # Empty means a replacement where a part is named, and the task's type where only a task is.
                Column("action", "Action", choices=ACTIONS),
                Column("task", "Task"),
                Column("failure_mode", "Failure mode", topic="failure modes of events"),
                Column("cost", "Cost", "number", money=CURRENCY, topic="event costs"),
                Column("labour_hours", "Labour", "number", unit="h", topic="event costs"),
            ),
        ),
        Table(
            "crews",
            "Crews",
            ("crew",),
            (
                Column("crew", "Crew", required=True),
                Column("hourly_cost", "Hourly cost", "number", required=True, money=f"{CURRENCY}/h"),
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
                Column("interval_hours", "Interval", "number", unit="h", positive=True),
                Column("duration_hours", "Duration", "number", required=True, unit="h"),
                _DESCRIPTION,
                Column("crew", "Crew"),
                Column("fixed_cost", "Fixed cost", "number", money=CURRENCY),
                Column("max_interval_hours", "Longest interval", "number", unit="h", positive=True),
                Column("workers", "Workers", "integer", positive=True, maximum=100_000),
                Column("interval_days", "Calendar interval", "number", unit="days", positive=True),
                Column("interval_months", "Calendar interval", "number", unit="months", positive=True),
                Column("type", "Type", choices=TASK_TYPES, default=REPLACE),
                Column("needs_stop", "Needs a stop", choices=YES_NO, default=YES),
                Column("never_late", "Never late", choices=YES_NO, default=NO),
                Column("proposed", "Proposed", choices=YES_NO, default=NO),
            ),
        ),
        Table(
            "task_parts",
            "Task parts",
            ("task", "position"),
            (Column("task", "Task", required=True, references="tasks"), Column("position", "Position", required=True)),
        ),
        Table(
            "lines",
            "Lines",
            ("line",),
            (_LINE, _SITE, Column("operating_days", "Operating days"), _DOWNTIME_COST, _STOP_COST),
        ),
        Table(
            "shifts",
            "Shifts",
            ("crew", "days", "start", "site", "from", "until"),
            (
                Column("crew", "Crew", required=True, references="crews"),
                Column("heads", "Heads", "integer", required=True, maximum=100_000),
                *_DAYS_AND_HOURS,
                _SITE,
                *_FROM_UNTIL,
            ),
        ),
        Table(
            "stop_windows",
            "Stop windows",
            ("line", "days", "start", "from", "until"),
            (
                _LINE,
                *_DAYS_AND_HOURS,
                *_FROM_UNTIL,
                _DOWNTIME_COST,
                _STOP_COST,
                Column("closed", "Closed", choices=YES_NO, default=NO),
            ),
        ),
        Table(
            "stock",
            "Stock",
            ("part", "site"),
            (
                _PART,
                Column("on_hand", "On hand", "integer", required=True),
                _SITE,
                Column("on_order", "On order", "integer"),
                Column("due", "Due", "date"),
                Column("order_multiple", "Order multiple", "integer", positive=True),
            ),
        ),
        Table(
            "failure_modes",
            "Failure modes",
            ("part", "mode", "position"),
            (
                _PART,
                Column("mode", "Failure mode", required=True),
                Column("position", "Position"),
                Column("effect", "Effect"),
                Column("consequence", "Consequence", choices=CONSEQUENCES),
                _FAILURE_COST,
                Column("warning_hours", "P-F interval", "number", unit="h", positive=True),
            ),
        ),
        Table(
            "redundancy",
            "Redundancy",
            ("line", "group", "member"),
            (
                _LINE,
                Column("group", "Redundancy group", required=True),
                Column("member", "Member", required=True),
                Column("needed", "Needed", "integer", positive=True, maximum=100_000, default=1),
                Column("standby", "Standby", choices=YES_NO, default=NO),
            ),
        ),
        Table(
            "readings",
            "Readings",
            ("date", "serial", "position"),
            (
                Column("date", "Date", "date", required=True),
                Column("serial", "Serial", required=True, references="installations"),
                Column("position", "Position", required=True),
                Column("value", "Value", "number", required=True),
            ),
        ),
    )
}


def crew_names(cell: str | None) -> tuple[str, ...]:
    """The crews that a task's cell names."""
    return tuple(dict.fromkeys(filter(None, map(str.strip, (cell or "").split(CREW_SEPARATOR)))))
