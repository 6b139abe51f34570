"""The plan of stops."""

import math
from collections.abc import Iterator
from datetime import datetime

from ramtool.core.colours import BLUE, GREY
from ramtool.core.formatting import hours
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.document import (
    AMOUNT,
    FIGURE,
    HUNDREDTHS,
    MOMENT,
    NUMBER,
    WHOLE,
    Block,
    Charts,
    Column,
    Section,
    Table,
    Text,
)
from ramtool.presentation.stops import tables as stop_tables
from ramtool.presentation.stops.tables import DatedStop, Work, dated_stops
from ramtool.report.line_data import LineFacts
from ramtool.scheduling.stops.workload import as_is_stops
from ramtool.services.stops.results import STOPS, Grouping

_STOPS_SHOWN, _MOST_DATES = 200, 12


def stops(facts: LineFacts) -> Section | None:
    if facts.grouping:
        return Section("Stops", _plan(facts.grouping))
    failure = facts.failures.get(STOPS.name)
    return Section("Stops", [Text("No plan of stops could be made.", "lead"), Text(failure)]) if failure else None


def _plan(grouping: Grouping) -> list[Block]:
    dated, lead = dated_stops(grouping), Text(stop_tables.headline(grouping), "lead")
    if not dated:
        return [lead]
    indicator_columns: list[Column[tuple[str, str, str]]] = [
        Column("Indicator", lambda row: row[0], width=3),
        Column("Plan", lambda row: row[1], FIGURE),
        Column("As-is", lambda row: row[2], FIGURE),
    ]
    return [
        lead,
        Text(f"{stop_tables.certainty(grouping)} As-is means that every task is done on its due date."),
        Charts([_stop_chart(grouping)], height=160),
        Table("Indicators", indicator_columns, stop_tables.indicator_rows(grouping), in_workbook=False),
        *_explanations(grouping),
        _stop_table(dated),
        _work_table(dated),
    ]


def _explanations(grouping: Grouping) -> Iterator[Text]:
    if grouping.indicators.risk:
        yield Text("Risk is the expected cost of failures before the stops, plus that of the life given up.", "note")
    if (daily := grouping.setting.hours_per_day) < 24:
        yield Text(
            f"Lengths are operating hours. The dates spread the line's {hours(daily)} a day evenly over the day, so "
            "a stop ends later by the clock than its length says.",
            "note",
        )


def _stop_table(dated: list[DatedStop]) -> Table[DatedStop]:
    columns: list[Column[DatedStop]] = [
        Column("Stop", lambda stop: stop.number, NUMBER, 0.5),
        Column("Start", lambda stop: stop.start, MOMENT, 1.5),
        Column("End", lambda stop: stop.end, MOMENT, 1.5),
        Column("Length (h)", lambda stop: stop.length, HUNDREDTHS),
        Column("Tasks", lambda stop: len(stop.work), NUMBER),
        Column("Labour (h)", lambda stop: sum(work.duration * work.workers for work in stop.work), HUNDREDTHS),
        Column("Risk", lambda stop: stop.risk, WHOLE),
    ]
    return Table("Stops", columns, dated, limit=_STOPS_SHOWN)


def _work_table(dated: list[DatedStop]) -> Table[Work]:
    columns: list[Column[Work]] = [
        Column("Stop", lambda work: work.stop, NUMBER),
        Column("Task", lambda work: work.task),
        Column("Description", lambda work: work.description),
        Column("Start", lambda work: work.start, MOMENT),
        Column("Duration (h)", lambda work: work.duration, AMOUNT),
        Column("Due", lambda work: work.due, MOMENT),
        Column("Shift (h)", lambda work: work.shift, AMOUNT),
        Column("Timing", lambda work: work.timing),
        Column("Workers", lambda work: work.workers, NUMBER),
    ]
    return Table("Work in stops", columns, [work for stop in dated for work in stop.work], limit=0)


def _stop_chart(grouping: Grouping) -> Chart:
    setting, sides = grouping.setting, (as_is_stops(grouping.problem), grouping.plan.stops)
    end = max(grouping.problem.horizon, *(stop.end for side in sides for stop in side))
    series = []
    for side, colour, name in zip(sides, (GREY, BLUE), ("As-is", "Plan"), strict=True):
        times, totals = [0.0], [0.0]
        for stop in side:
            times += [stop.start, stop.end]
            totals += [totals[-1], totals[-1] + stop.length]
        series.append(Series("line", [*times, end], [*totals, totals[-1]], colour, name))
    first, last = (12 * day.year + day.month - 1 for day in (setting.start, setting.date_at(end)))
    every = max(1, math.ceil((last - first) / _MOST_DATES))
    months = [datetime(at // 12, at % 12 + 1, 1) for at in range(first, last + 1, every)]
    ticks = [
        ((day - setting.start).days * setting.hours_per_day, f"{day:%b %Y}") for day in months if day >= setting.start
    ]
    return Chart("Downtime so far", "Date" if ticks else "Operating hours", "Hours", series, (0, end), x_ticks=ticks)
