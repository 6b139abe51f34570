"""The bucket schedule, and the comparison of today's intervals with the revised ones."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ramtool.core.colours import BLUE, GREEN, ORANGE
from ramtool.core.formatting import money, pluralise
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.document import Block, Charts, Section, Text
from ramtool.presentation.schedule import tables as schedule_tables
from ramtool.presentation.schedule.tables import CostRow, CrewLoad, WorkItem, work_list
from ramtool.presentation.tables import AMOUNT, DAY, HUNDREDTHS, MONEY, NUMBER, SHARE, ColumnSpec, TableSpec
from ramtool.report.line_data import LineReportData
from ramtool.services.schedule.comparison import CURVE_METHOD, Comparison, comparison_rows, comparison_sentence
from ramtool.services.schedule.draft import ScheduleDraft
from ramtool.services.schedule.result import SCHEDULE


def schedule(facts: LineReportData) -> Section | None:
    if facts.draft:
        return Section("Schedule", [*_plan(facts.draft), *(_comparison(facts.comparison) if facts.comparison else ())])
    failure = facts.failures.get(SCHEDULE.name)
    return Section("Schedule", [Text("No schedule could be made.", "lead"), Text(failure)]) if failure else None


def _plan(draft: ScheduleDraft) -> Iterator[Block]:
    solved, noun = draft.schedule, draft.schedule.buckets.noun.capitalize()
    work, loads = work_list(draft), schedule_tables.crew_loads(draft)
    yield Text(schedule_tables.headline(solved), "lead")
    if not solved.problem.tasks:
        return
    early, on_time, late = schedule_tables.punctuality(work)
    yield Text(
        f"The plan covers {solved.buckets.span}, with {pluralise(on_time, 'execution')} on time, {early:,} early and "
        f"{late:,} late. {schedule_tables.best_hour(solved)}"
    )
    cost_columns: list[ColumnSpec[CostRow]] = [
        ColumnSpec("Item", lambda row: row.item, width=3),
        ColumnSpec("Cost", lambda row: row.cost, MONEY),
        ColumnSpec("Share", lambda row: row.share, SHARE),
    ]
    yield TableSpec("Cost of the schedule", cost_columns, schedule_tables.cost_rows(draft.assessment.costs))
    yield Text(
        "Wear left at the horizon is a charge for the tasks' ages at the end, so that putting work off does not look "
        f"free. With the tasks that run to failure, the line costs {money(solved.line_costs.total)}.",
        "note",
    )
    yield Charts(list(_load_charts(loads, draft)), height=125)
    yield from (_bucket_table(work, noun), _work_table(work, noun), _load_table(loads, noun))


def _work_table(work: list[WorkItem], noun: str) -> TableSpec[WorkItem]:
    columns: list[ColumnSpec[WorkItem]] = [
        ColumnSpec(noun, lambda row: row.execution.bucket, NUMBER),
        ColumnSpec("Begins", lambda row: row.begins, DAY),
        ColumnSpec("Crew", lambda row: row.execution.crew),
        ColumnSpec("Serial", lambda row: row.serial),
        ColumnSpec("Task", lambda row: row.task),
        ColumnSpec("Description", lambda row: row.description),
        ColumnSpec("Hours", lambda row: row.hours, AMOUNT),
        ColumnSpec("Buckets late", lambda row: row.late_by, NUMBER),
        ColumnSpec("Parts", lambda row: row.parts),
    ]
    return TableSpec("Scheduled work", columns, work, limit=0)


def _load_table(loads: list[CrewLoad], noun: str) -> TableSpec[CrewLoad]:
    columns: list[ColumnSpec[CrewLoad]] = [
        ColumnSpec("Crew", lambda row: row.crew),
        ColumnSpec(noun, lambda row: row.bucket, NUMBER),
        ColumnSpec("Begins", lambda row: row.begins, DAY),
        ColumnSpec("Load (h)", lambda row: row.load, AMOUNT),
        ColumnSpec("Capacity (h)", lambda row: row.capacity, AMOUNT),
        ColumnSpec("Worth of one more hour", lambda row: row.hour_value, MONEY),
    ]
    return TableSpec("Crew load", columns, loads, limit=0)


def _bucket_table(work: list[WorkItem], noun: str) -> TableSpec[list[WorkItem]]:
    def tasks(items: list[WorkItem]) -> str:
        serials = itertools.groupby(sorted(items, key=lambda item: (item.serial, item.task)), lambda item: item.serial)
        return "; ".join(f"{serial}: {', '.join(item.task for item in own)}" for serial, own in serials)

    columns: list[ColumnSpec[list[WorkItem]]] = [
        ColumnSpec(noun, lambda items: items[0].execution.bucket, NUMBER, 0.75),
        ColumnSpec("Begins", lambda items: items[0].begins, DAY, 1.25),
        ColumnSpec("Hours", lambda items: sum(item.hours for item in items), HUNDREDTHS, 0.8),
        ColumnSpec("Tasks", tasks, width=8),
    ]
    rows = [list(items) for _, items in itertools.groupby(work, lambda item: item.execution.bucket)]
    return TableSpec("The plan", columns, rows, in_workbook=False)


def _load_charts(loads: list[CrewLoad], draft: ScheduleDraft) -> Iterator[Chart]:
    buckets, by_crew = draft.schedule.buckets, defaultdict(list)
    for load in loads:
        by_crew[load.crew].append(load)
    for crew, own in by_crew.items():
        if not any(load.load for load in own):
            continue
        edges = [load.bucket + side for load in own for side in (-0.5, 0.5)]
        series = [
            Series("bars", [load.bucket for load in own], [load.load for load in own], BLUE, "Load"),
            Series("line", edges, [load.capacity for load in own for _ in range(2)], ORANGE, "Capacity"),
        ]
        axis = f"{buckets.noun.capitalize()}, from {buckets.start:%Y-%m-%d}"
        yield Chart(f"Load of {crew}", axis, "Hours", series, (0.5, buckets.count + 0.5))


def _comparison(comparison: Comparison) -> Iterator[Block]:
    yield Text(comparison_sentence(comparison), heading="Today's intervals against the revised ones.")
    columns: list[ColumnSpec[Any]] = [
        ColumnSpec("Figure", lambda row: row[0], width=3),
        ColumnSpec("Today's intervals", lambda row: row[1], AMOUNT, 1.1),
        ColumnSpec("Revised intervals", lambda row: row[2], AMOUNT, 1.1),
    ]
    yield TableSpec("Today against revised", columns, comparison_rows(comparison))
    if comparison.savings:
        curve, solved = comparison.curve, (*comparison.between, comparison.revised)
        series = [
            Series("line", range(len(curve)), curve, BLUE, "Sum of the tasks' savings"),
            Series(
                "points",
                [each.revised for each in solved],
                list(map(comparison.saving_of, solved)),
                ORANGE,
                "Full schedule",
            ),
            Series("rule", [comparison.best_count], (), GREEN, "Maximum"),
        ]
        yield Charts([Chart("Cumulative saving", "Tasks revised", "Saving", series, (0, len(curve) - 1))])
        yield Text(" ".join((CURVE_METHOD, *comparison.notices)), "note")
