"""The schedule, the stops and the spares."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from typing import Any

from ramtool.core.colours import BLUE, GREEN, GREY, ORANGE
from ramtool.core.formatting import count
from ramtool.planning.stops.workload import as_is_stops
from ramtool.report.charts import Chart, Series
from ramtool.report.document import (
    AMOUNT,
    DAY,
    FIGURE,
    MOMENT,
    MONEY,
    NUMBER,
    SHARE,
    Block,
    Charts,
    Column,
    Section,
    Table,
    Text,
)
from ramtool.report.facts import LineFacts
from ramtool.study.schedule import tables as schedule_tables
from ramtool.study.schedule.comparison import CURVE_METHOD, Comparison, comparison_rows, comparison_sentence
from ramtool.study.schedule.draft import Draft
from ramtool.study.schedule.result import SCHEDULE
from ramtool.study.schedule.tables import CostRow, CrewLoad, WorkItem
from ramtool.study.spares import PartSpares, Spares, spares_sentence
from ramtool.study.stops import tables as stop_tables
from ramtool.study.stops.results import STOPS, Grouping
from ramtool.study.stops.tables import DatedStop, Work

_PARTS_SHOWN, _STOPS_SHOWN, _MOST_DATES = 35, 200, 12


def plans(facts: LineFacts) -> Iterator[Section]:
    if facts.draft:
        yield _schedule(facts.draft, facts.comparison)
    elif failure := facts.failures.get(SCHEDULE.name):
        yield Section("Schedule", [Text("No schedule could be made.", "lead"), Text(failure)])
    if facts.grouping:
        yield _stops(facts.grouping)
    elif failure := facts.failures.get(STOPS.name):
        yield Section("Stops", [Text("No plan of stops could be made.", "lead"), Text(failure)])
    if facts.spares and facts.spares.parts:
        yield _spares(facts.spares)


def _schedule(draft: Draft, comparison: Comparison | None) -> Section:
    schedule, noun = draft.schedule, draft.schedule.buckets.noun.capitalize()
    work, loads = schedule_tables.work_list(draft), schedule_tables.crew_loads(draft)
    early, on_time, late = schedule_tables.punctuality(work)
    cost_columns: list[Column[CostRow]] = [
        Column("Item", lambda row: row.item, width=3),
        Column("Cost", lambda row: row.cost, MONEY),
        Column("Share", lambda row: row.share, SHARE),
    ]
    load_columns: list[Column[CrewLoad]] = [
        Column("Crew", lambda row: row.crew),
        Column(noun, lambda row: row.bucket, NUMBER),
        Column("Begins", lambda row: row.begins, DAY),
        Column("Load (h)", lambda row: row.load, AMOUNT),
        Column("Capacity (h)", lambda row: row.capacity, AMOUNT),
        Column("Worth of one more hour", lambda row: row.hour_value, MONEY),
    ]
    work_columns: list[Column[WorkItem]] = [
        Column(noun, lambda row: row.execution.bucket, NUMBER),
        Column("Begins", lambda row: row.begins, DAY),
        Column("Crew", lambda row: row.execution.crew),
        Column("Serial", lambda row: row.serial),
        Column("Task", lambda row: row.task),
        Column("Description", lambda row: row.description),
        Column("Hours", lambda row: row.hours, AMOUNT),
        Column("Buckets late", lambda row: row.late_by, NUMBER),
        Column("Parts", lambda row: row.parts),
    ]
    blocks: list[Block] = [Text(schedule_tables.headline(schedule), "lead")]
    if draft.edited:
        verdict = schedule_tables.verdict(schedule, draft.assessment)
        blocks.append(Text(f"The planner has moved work since. The plan shown here {verdict}."))
    blocks += [
        Text(
            f"{count(on_time, 'execution')} on time, {early:,} early and {late:,} late. "
            + schedule_tables.best_hour(schedule)
        ),
        Table("Cost of the schedule", cost_columns, schedule_tables.cost_rows(draft.assessment.costs)),
        Charts(list(_load_charts(loads, draft)), height=125),
        _bucket_table(work, noun),
        Table("Scheduled work", work_columns, work, limit=0),
        Table("Crew load", load_columns, loads, limit=0),
        *(_comparison(comparison) if comparison else ()),
    ]
    return Section("Schedule", blocks)


def _bucket_table(work: list[WorkItem], noun: str) -> Table[list[WorkItem]]:
    def tasks(items: list[WorkItem]) -> str:
        serials = itertools.groupby(sorted(items, key=lambda item: (item.serial, item.task)), lambda item: item.serial)
        return "; ".join(f"{serial}: {', '.join(item.task for item in own)}" for serial, own in serials)

    columns: list[Column[list[WorkItem]]] = [
        Column(noun, lambda items: items[0].execution.bucket, NUMBER, 0.75),
        Column("Begins", lambda items: items[0].begins, DAY, 1.25),
        Column("Hours", lambda items: sum(item.hours for item in items), AMOUNT, 0.7),
        Column("Tasks", tasks, width=8),
    ]
    rows = [list(items) for _, items in itertools.groupby(work, lambda item: item.execution.bucket)]
    return Table("The plan", columns, rows, in_workbook=False)


def _load_charts(loads: list[CrewLoad], draft: Draft) -> Iterator[Chart]:
    buckets, by_crew = draft.schedule.buckets, defaultdict(list)
    for load in loads:
        by_crew[load.crew].append(load)
    for crew, own in by_crew.items():
        edges = [load.bucket + side for load in own for side in (-0.5, 0.5)]
        series = [
            Series("bars", [load.bucket for load in own], [load.load for load in own], BLUE, "Load"),
            Series("line", edges, [load.capacity for load in own for _ in range(2)], ORANGE, "Capacity"),
        ]
        axis = f"{buckets.noun.capitalize()}, from {buckets.start:%Y-%m-%d}"
        yield Chart(f"Load of {crew}", axis, "Hours", series, (0.5, buckets.count + 0.5))


def _comparison(comparison: Comparison) -> Iterator[Block]:
    yield Text(comparison_sentence(comparison), heading="Today's intervals against the revised ones.")
    columns: list[Column[Any]] = [
        Column("Figure", lambda row: row[0], width=3),
        Column("Today's intervals", lambda row: row[1], MONEY),
        Column("Revised intervals", lambda row: row[2], MONEY),
    ]
    yield Table("Today against revised", columns, comparison_rows(comparison))
    if comparison.savings:
        curve, solved = comparison.curve, (*comparison.between, comparison.revised)
        series = [
            Series("line", range(len(curve)), curve, BLUE, "Sum of the tasks' savings"),
            Series(
                "points", [each.revised for each in solved], list(map(comparison.saving_of, solved)), ORANGE, "Solved"
            ),
            Series("rule", [comparison.best_count], (), GREEN, "Maximum"),
        ]
        yield Charts([Chart("Cumulative saving", "Tasks revised", "Saving", series, (0, len(curve) - 1))])
        yield Text(CURVE_METHOD, "note")


def _stops(grouping: Grouping) -> Section:
    stops = stop_tables.dated_stops(grouping)
    indicator_columns: list[Column[tuple[str, str, str]]] = [
        Column("Indicator", lambda row: row[0], width=3),
        Column("Plan", lambda row: row[1], FIGURE),
        Column("As-is", lambda row: row[2], FIGURE),
    ]
    stop_columns: list[Column[DatedStop]] = [
        Column("Stop", lambda stop: stop.number, NUMBER, 0.5),
        Column("Start", lambda stop: stop.start, MOMENT, 1.5),
        Column("End", lambda stop: stop.end, MOMENT, 1.5),
        Column("Length (h)", lambda stop: stop.length, AMOUNT),
        Column("Tasks", lambda stop: len(stop.work), NUMBER),
        Column("Labour (h)", lambda stop: sum(work.duration * work.workers for work in stop.work), AMOUNT),
        Column("Risk", lambda stop: stop.risk, MONEY),
    ]
    work_columns: list[Column[Work]] = [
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
    blocks: list[Block] = [
        Text(stop_tables.headline(grouping), "lead"),
        Text(f"{stop_tables.certainty(grouping)} As-is means that every task is done on its due date."),
        *([Charts([_stop_chart(grouping)], height=160)] if stops else []),
        Table("Indicators", indicator_columns, stop_tables.indicator_rows(grouping), in_workbook=False),
        Table("Stops", stop_columns, stops, limit=_STOPS_SHOWN),
        Table("Work in stops", work_columns, [work for stop in stops for work in stop.work], limit=0),
    ]
    return Section("Stops", blocks)


def _stop_chart(grouping: Grouping) -> Chart:
    setting, sides = grouping.setting, (as_is_stops(grouping.problem), grouping.plan.stops)
    end = max(grouping.problem.horizon, *(stop.end for stops in sides for stop in stops))
    series = []
    for stops, colour, name in zip(sides, (GREY, BLUE), ("As-is", "Plan"), strict=True):
        times, totals = [0.0], [0.0]
        for stop in stops:
            times += [stop.start, stop.end]
            totals += [totals[-1], totals[-1] + stop.length]
        series.append(Series("line", [*times, end], [*totals, totals[-1]], colour, name))
    first, last = (12 * day.year + day.month - 1 for day in (setting.start, setting.date_at(end)))
    months = [
        datetime(at // 12, at % 12 + 1, 1) for at in range(first, last + 1, 1 + (last - first - 1) // _MOST_DATES or 1)
    ]
    ticks = [
        ((day - setting.start).days * setting.hours_per_day, f"{day:%b %Y}") for day in months if day >= setting.start
    ]
    return Chart("Downtime so far", "Date" if ticks else "Operating hours", "Hours", series, (0, end), x_ticks=ticks)


def _spares(spares: Spares) -> Section:
    def in_month(index: int, part: PartSpares) -> float:
        return part.planned[index] + part.failures[index]

    columns: list[Column[PartSpares]] = [
        Column("Part", lambda part: part.part),
        Column("Description", lambda part: part.description, width=2.6),
        Column("Planned pieces", lambda part: sum(part.planned), NUMBER, 0.9),
        Column("Expected failures", lambda part: round(sum(part.failures), 2), AMOUNT),
        Column("Cost", lambda part: part.cost, MONEY, 0.9),
        Column("Lead time (days)", lambda part: part.lead_time_days, NUMBER, 0.9),
        Column("Stock", lambda part: part.stock, NUMBER, 0.7),
        Column("Stock for failures", lambda part: part.stock_for_failures, NUMBER, 0.9),
        *(Column(f"{month:%Y-%m}", partial(in_month, index), AMOUNT, 0) for index, month in enumerate(spares.months)),
    ]
    months = range(len(spares.months))
    costs = [sum(part.unit_cost * in_month(index, part) for part in spares.parts) for index in months]
    ticks = [(index, f"{spares.months[index]:%b %Y}") for index in months[:: 1 + (len(months) - 2) // _MOST_DATES or 1]]
    series = [Series("bars", months, costs, BLUE, width=0.7)]
    chart = Chart("Cost of the spares used", "Month", "Cost", series, (-0.5, len(months) - 0.5), x_ticks=ticks)
    blocks: list[Block] = [
        Text(spares_sentence(spares)),
        Charts([chart], height=140),
        Table("Spares", columns, spares.parts, limit=_PARTS_SHOWN),
    ]
    return Section("Spares", blocks)
