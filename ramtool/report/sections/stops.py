"""The plan of stops."""

import math
from collections.abc import Iterator
from datetime import datetime

from ramtool.core.colours import BLUE, GREY
from ramtool.core.formatting import hours
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.document import Block, Charts, Section, Text
from ramtool.presentation.stops import tables as stop_tables
from ramtool.presentation.stops.tables import DatedStop, Work, dated_stops
from ramtool.presentation.tables import AMOUNT, FIGURE, HUNDREDTHS, MOMENT, NUMBER, WHOLE, ColumnSpec, TableSpec
from ramtool.report.line_data import LineReportData
from ramtool.scheduling.stops.workload import as_is_stops
from ramtool.services.stops.results import STOPS, StopPlanResult

_STOPS_SHOWN, _MOST_DATES = 200, 12


def stops(facts: LineReportData) -> Section | None:
    if facts.grouping:
        return Section("Stops", _plan(facts.grouping))
    failure = facts.failures.get(STOPS.name)
    return Section("Stops", [Text("No plan of stops could be made.", "lead"), Text(failure)]) if failure else None


def _plan(grouping: StopPlanResult) -> list[Block]:
    dated, lead = dated_stops(grouping), Text(stop_tables.headline(grouping), "lead")
    if not dated:
        return [lead]
    indicator_columns: list[ColumnSpec[tuple[str, str, str]]] = [
        ColumnSpec("Indicator", lambda row: row[0], width=3),
        ColumnSpec("Plan", lambda row: row[1], FIGURE),
        ColumnSpec("As-is", lambda row: row[2], FIGURE),
    ]
    return [
        lead,
        Text(f"{stop_tables.certainty(grouping)} As-is means that every task is done on its due date."),
        Charts([_stop_chart(grouping)], height=160),
        TableSpec("Indicators", indicator_columns, stop_tables.indicator_rows(grouping), in_workbook=False),
        *_explanations(grouping),
        _stop_table(dated),
        _work_table(dated),
    ]


def _explanations(grouping: StopPlanResult) -> Iterator[Text]:
    if grouping.indicators.risk:
        yield Text("Risk is the expected cost of failures before the stops, plus that of the life given up.", "note")
    if (daily := grouping.setting.hours_per_day) < 24:
        yield Text(
            f"Lengths are operating hours. The dates spread the line's {hours(daily)} a day evenly over the day, so "
            "a stop ends later by the clock than its length says.",
            "note",
        )


def _stop_table(dated: list[DatedStop]) -> TableSpec[DatedStop]:
    columns: list[ColumnSpec[DatedStop]] = [
        ColumnSpec("Stop", lambda stop: stop.number, NUMBER, 0.5),
        ColumnSpec("Start", lambda stop: stop.start, MOMENT, 1.5),
        ColumnSpec("End", lambda stop: stop.end, MOMENT, 1.5),
        ColumnSpec("Length (h)", lambda stop: stop.length, HUNDREDTHS),
        ColumnSpec("Tasks", lambda stop: len(stop.work), NUMBER),
        ColumnSpec("Labour (h)", lambda stop: sum(work.duration * work.workers for work in stop.work), HUNDREDTHS),
        ColumnSpec("Risk", lambda stop: stop.risk, WHOLE),
    ]
    return TableSpec("Stops", columns, dated, limit=_STOPS_SHOWN)


def _work_table(dated: list[DatedStop]) -> TableSpec[Work]:
    columns: list[ColumnSpec[Work]] = [
        ColumnSpec("Stop", lambda work: work.stop, NUMBER),
        ColumnSpec("Task", lambda work: work.task),
        ColumnSpec("Description", lambda work: work.description),
        ColumnSpec("Start", lambda work: work.start, MOMENT),
        ColumnSpec("Duration (h)", lambda work: work.duration, AMOUNT),
        ColumnSpec("Due", lambda work: work.due, MOMENT),
        ColumnSpec("Shift (h)", lambda work: work.shift, AMOUNT),
        ColumnSpec("Timing", lambda work: work.timing),
        ColumnSpec("Workers", lambda work: work.workers, NUMBER),
    ]
    return TableSpec("Work in stops", columns, [work for stop in dated for work in stop.work], limit=0)


def _stop_chart(grouping: StopPlanResult) -> Chart:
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
