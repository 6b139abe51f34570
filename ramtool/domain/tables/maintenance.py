"""The tables of preventive maintenance: tasks, the crews and shifts that do them, and the stock of spares."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ramtool.core.formatting import CURRENCY
from ramtool.domain.tables.common import CREW, DESCRIPTION, MACHINE, PART, POSITION, SITE, TASK, yes_or_no
from ramtool.domain.tables.history import ACTION_SPELLINGS, INSPECT, REPLACE, SERVICE
from ramtool.domain.tables.metadata import MAINTENANCE, NO, YES, Column, Table
from ramtool.domain.tables.operation import DAYS, FROM, HOURS, START, UNTIL, dates_in_order

TASK_TYPES = (REPLACE, SERVICE, INSPECT, "test")
INTERVAL_COLUMNS = ("interval_hours", "interval_days", "interval_months")


def _has_interval(row: Mapping[str, Any]) -> str:
    return "" if any(map(row.get, INTERVAL_COLUMNS)) else "a task needs an interval in hours, days or months"


CREWS = Table(
    "crews",
    "Crews",
    "crew",
    MAINTENANCE,
    "The trades or teams that do the tasks, with their cost and the hours that they have.",
    ("crew",),
    (
        replace(CREW, defines="crew", in_decisions=True),
        Column(
            "hourly_cost",
            "Hourly cost",
            "number",
            required=True,
            money=f"{CURRENCY}/h",
            synonyms="hourly rate, cost per hour, rate",
            help="The cost of one hour of its work",
            example="48",
        ),
        Column(
            "hours_per_week",
            "Capacity",
            "number",
            default=40.0,
            unit="h/week",
            synonyms="capacity, weekly hours",
            help="The hours that it has for each line, 40 by default. They count only while it has no shifts",
            example="16",
        ),
    ),
)

TASKS = Table(
    "tasks",
    "Tasks",
    "task",
    MAINTENANCE,
    "The preventive tasks of each type of machine, at the intervals in use today.",
    ("task",),
    (
        replace(TASK, defines="task", in_decisions=True),
        MACHINE,
        Column(
            "interval_hours",
            "Interval",
            "number",
            unit="h",
            positive=True,
            synonyms="interval, cycle, periodicity, frequency",
            help="Today's interval, in operating hours. A task needs this, or an interval in days or months",
            example="2000",
        ),
        Column(
            "duration_hours",
            "Duration",
            "number",
            required=True,
            unit="h",
            synonyms="duration, normal duration, estdur, jpduration",
            help="How long it takes",
            example="1.5",
        ),
        DESCRIPTION,
        replace(
            CREW,
            required=False,
            names="crew",
            synonyms=f"crews, {CREW.synonyms}",
            help="The crews that can do it, with ; between them",
            example="mechanic;electrician",
        ),
        Column(
            "fixed_cost",
            "Fixed cost",
            "number",
            money=CURRENCY,
            help="The cost of one execution beyond parts and labour",
            example="20",
        ),
        Column(
            "max_interval_hours",
            "Longest interval",
            "number",
            unit="h",
            positive=True,
            synonyms="longest interval, max interval, maximum interval",
            help="A limit that no revised interval or plan may pass",
        ),
        Column(
            "workers",
            "Workers",
            "integer",
            positive=True,
            maximum=100_000,
            synonyms="people, number of workers",
            help="People at work on it at once",
            example="1",
        ),
        Column(
            "interval_days",
            "Calendar interval",
            "number",
            unit="days",
            positive=True,
            synonyms="calendar interval days, calendar days, frequency days, cycle days",
            help="Today's interval in calendar days. Of several intervals, the one that ends first counts",
            example="90",
        ),
        Column(
            "interval_months",
            "Calendar interval",
            "number",
            unit="months",
            positive=True,
            synonyms="calendar interval months, calendar months, frequency months, cycle months",
            help="Today's interval in calendar months",
            example="12",
        ),
        Column(
            "type",
            "Type",
            choices=TASK_TYPES,
            spellings=ACTION_SPELLINGS | {"test": "testing, function test, functional test, proof test"},
            default=REPLACE,
            synonyms="task type, action, activity, activity type, ilart",
            help="replace (the default), service, inspect or test. Only a replacement renews its parts",
            example="replace",
        ),
        yes_or_no(
            "needs_stop",
            "Needs a stop",
            YES,
            "Whether the line must stand while it is done",
            "needs a stop, stop needed, stop required, shutdown required, requires downtime, downtime required",
            topic="task constraints",
        ),
        yes_or_no(
            "never_late",
            "Never late",
            NO,
            "Whether it must never be done after it is due, as with a statutory test",
            "statutory, mandatory",
            topic="task constraints",
        ),
        yes_or_no("proposed", "Proposed", NO, "yes for a draft or an accepted candidate, which is not done today"),
    ),
    checks=(_has_interval,),
    alternatives=INTERVAL_COLUMNS,
)

TASK_PARTS = Table(
    "task_parts",
    "Task parts",
    "task part",
    MAINTENANCE,
    "The positions on which each task works. They link a task to the lives of its parts.",
    ("task", "position"),
    (
        replace(TASK, references="tasks"),
        replace(
            POSITION,
            required=True,
            help="A position or assembly that the task covers. End it with a part's code for that part alone",
        ),
    ),
)

SHIFTS = Table(
    "shifts",
    "Shifts",
    "shift",
    MAINTENANCE,
    "When each crew is at work, and with how many people. "
    "On its days, a row with dates overrides the crew's rows with wider dates or none.",
    ("crew", "days", "start", "site", "from", "until"),
    (
        replace(CREW, references="crews"),
        Column(
            "heads",
            "Heads",
            "integer",
            required=True,
            maximum=100_000,
            synonyms="headcount, people, workers, persons, staff, crew size, number of workers",
            help="People on the shift; 0 for a holiday",
            example="2",
        ),
        DAYS,
        replace(START, synonyms=f"{START.synonyms}, shift start"),
        replace(HOURS, synonyms=f"{HOURS.synonyms}, shift length, workhours", example="8"),
        replace(SITE, help="Where the shift works; every site if empty"),
        FROM,
        UNTIL,
    ),
    checks=(dates_in_order,),
    supplementary=True,
)

STOCK = Table(
    "stock",
    "Stock",
    "stock row",
    MAINTENANCE,
    "The spares that are on the shelf and on order at each site.",
    ("part", "site"),
    (
        PART,
        Column(
            "on_hand",
            "On hand",
            "integer",
            required=True,
            synonyms="quantity on hand, qty on hand, in stock, stock, unrestricted, unrestricted stock, labst, "
            "current balance, curbal, balance, quantity, qty",
            help="Pieces on the shelf",
            example="4",
        ),
        replace(SITE, help="Where they are kept; one store for all sites if empty"),
        Column(
            "on_order",
            "On order",
            "integer",
            synonyms="quantity on order, qty on order, ordered, open order quantity, on-order stock",
            help="Pieces ordered and not yet delivered",
            example="10",
        ),
        Column(
            "due",
            "Due",
            "date",
            synonyms="due date, delivery date, expected delivery, eindt, vendeliverydate",
            help="When the pieces on order arrive",
            example="2025-03-01",
        ),
        Column(
            "order_multiple",
            "Order multiple",
            "integer",
            positive=True,
            synonyms="pack size, lot size, rounding value, bstrf",
            help="It is ordered in multiples of this many pieces",
            example="5",
        ),
    ),
    supplementary=True,
    unused=True,
)
