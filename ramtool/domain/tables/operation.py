"""The tables that say how lines run: their costs, their planned stops and their redundancy."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ramtool.core.formatting import CURRENCY
from ramtool.domain.tables.common import LINE, SITE, yes_or_no
from ramtool.domain.tables.metadata import NO, OPERATION, Column, Table
from ramtool.domain.weekly_times import normal_days, normal_time

DAYS = Column(
    "days",
    "Days",
    required=True,
    parser=normal_days,
    synonyms="day, weekdays, weekday, days of week, day of week",
    help="Days of the week: Mon-Fri, Sat, Mon,Wed, Fri-Mon or daily",
    example="Mon-Fri",
)
START = Column(
    "start",
    "Start",
    required=True,
    parser=normal_time,
    synonyms="start time, starts, begin, begins, begzt",
    help="The time of day at which it begins",
    example="06:00",
)
HOURS = Column(
    "hours",
    "Length",
    "number",
    required=True,
    unit="h",
    positive=True,
    synonyms="length, duration, duration hours",
    help="How long it lasts",
    example="4",
)
FROM = Column(
    "from",
    "From",
    "date",
    synonyms="valid from, from date, start date, first day",
    help="The first day on which the row holds; no limit if empty",
    example="2025-08-04",
)
UNTIL = Column(
    "until",
    "Until",
    "date",
    synonyms="to, valid to, valid until, to date, end date, last day",
    help="The last day on which the row holds; no limit if empty",
    example="2025-08-15",
)
_DOWNTIME_COST = Column(
    "downtime_cost",
    "Downtime cost",
    "number",
    money=f"{CURRENCY}/h",
    synonyms="downtime cost per hour, cost of downtime, lost production, lost production per hour",
    help="The production lost in an hour of standstill",
    example="500",
)
_STOP_COST = Column(
    "stop_cost",
    "Stop cost",
    "number",
    money=CURRENCY,
    synonyms="cost per stop, setup cost, restart cost, shutdown cost",
    help="The cost of stopping and restarting at all, however short the stop",
    example="300",
)


def dates_in_order(row: Mapping[str, Any]) -> str:
    first, last = row.get("from"), row.get("until")
    return "the date 'until' is before the date 'from'" if first and last and last < first else ""


def _not_its_own_member(row: Mapping[str, Any]) -> str:
    return "a redundancy group cannot be a member of itself" if row.get("member") == row.get("group") else ""


LINES = Table(
    "lines",
    "Lines",
    "line",
    OPERATION,
    "What it costs to stop each line, and where and on which days it runs. A line can be planned without a row here.",
    ("line",),
    (
        replace(LINE, defines="line"),
        replace(
            SITE,
            topic="sites",
            help="The site at which the line stands. Its lines share their crews and one plan, "
            "and the record check looks at each site on its own",
            in_decisions=True,
        ),
        replace(
            DAYS,
            name="operating_days",
            label="Operating days",
            required=False,
            topic="operating days",
            synonyms="working days, production days, running days, days",
            help="The days of the week on which its operating hours fall; every day if empty",
        ),
        _DOWNTIME_COST,
        _STOP_COST,
    ),
    supplementary=True,
)

STOP_WINDOWS = Table(
    "stop_windows",
    "Stop windows",
    "stop window",
    OPERATION,
    "The times at which each line may be stopped for maintenance, and its shutdowns. "
    "A line with no row may stop in any shift.",
    ("line", "days", "start", "from", "until"),
    (
        LINE,
        replace(DAYS, example="Sat"),
        START,
        HOURS,
        FROM,
        UNTIL,
        replace(
            _DOWNTIME_COST,
            help="The production lost in an hour of this window; if empty the line's, or 0 if closed",
            example="0",
        ),
        replace(_STOP_COST, help="The cost of a stop in this window; if empty the line's, or 0 if closed", example="0"),
        yes_or_no("closed", "Closed", NO, "Whether the line is shut down, and does not age", "shutdown"),
    ),
    checks=(dates_in_order,),
    supplementary=True,
)

REDUNDANCY = Table(
    "redundancy",
    "Redundancy",
    "redundancy row",
    OPERATION,
    "The machines or positions of a line that back each other up: one row for each member of a redundancy group.",
    ("line", "group", "member"),
    (
        LINE,
        Column(
            "group",
            "Redundancy group",
            required=True,
            defines="member",
            synonyms="redundancy group, block",
            help="A name for the members that back each other up",
            example="Feed pumps",
        ),
        Column(
            "member",
            "Member",
            required=True,
            names="member",
            synonyms="members, serial, equipment, asset, assetnum",
            help="A serial, serial/position, or another redundancy group of the line",
            example="PMP-101",
        ),
        Column(
            "needed",
            "Needed",
            "integer",
            positive=True,
            maximum=100_000,
            default=1,
            synonyms="required, number needed, number required, k",
            help="How many members must work (the k of k-out-of-n); 1 if empty",
            example="1",
        ),
        yes_or_no("standby", "Standby", NO, "Whether the member stands by until it is needed", "cold standby"),
    ),
    checks=(_not_its_own_member,),
    supplementary=True,
    unused=True,
)
