"""The revised intervals with their evidence."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ramtool.core.colours import BLUE, GREEN, GREY, ORANGE
from ramtool.core.formatting import format_estimate, percent
from ramtool.policies.reasons import format_interval_range
from ramtool.policies.revision import LEVEL, TOO_LITTLE_DATA, PartOutcome
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.document import Block, Charts, Section, Text
from ramtool.presentation.review.sentences import headline
from ramtool.presentation.tables import AMOUNT, FIGURE, INTERVAL, MONEY, NUMBER, SHARE, WHOLE, ColumnSpec, TableSpec
from ramtool.report.line_data import LineReportData
from ramtool.services.review.decisions import DecidedTask

_CURVES, _POINTS = 6, 120
# For each line of a report on several.
_TASKS_SHOWN = 25


def intervals(facts: LineReportData) -> Section:
    judged = (task for task in facts.tasks if task.review.revision.confidence != TOO_LITTLE_DATA)
    curved = [task for task in judged if task.review.revision.curve is not None][:_CURVES]
    blocks: list[Block] = [
        Text(headline(facts.review), "lead"),
        Text(
            "Each revised interval minimises the task's unit expected cost (UEC), averaged over the uncertainty of its "
            "parts' fitted lives. The curves are those of the tasks that save most."
        ),
        *_decisions(facts),
        Charts([_cost_curve(task) for task in curved], across=2, height=150),
        _interval_table(facts, None if facts.alone else _TASKS_SHOWN),
        _position_table(facts),
    ]
    return Section("Revised intervals", blocks)


def _decisions(facts: LineReportData) -> Iterator[Text]:
    if facts.overruled:
        saving = facts.saving_per_year
        outcome = (
            f"save about {format_estimate(saving)} a year"
            if saving >= 0
            else f"cost about {format_estimate(-saving)} a year more"
        )
        yield Text(
            f"Some planned intervals differ from the revised ones. The planned intervals {outcome}; the first page, "
            "the savings below and the plans all use them.",
            heading="The analyst's decisions.",
        )


def _cost_curve(task: DecidedTask) -> Chart:
    revision = task.review.revision
    curve, marked = revision.curve, [age for age in (revision.current, task.interval) if age]
    assert curve is not None
    end = max(marked) * (4 if task.interval is None else 1.7)
    ages = np.geomspace(min(marked) / 20, end, _POINTS).tolist()
    mean, low, high = (curve.between(rates, np.array(ages)).tolist() for rates in (curve.mean, curve.low, curve.high))
    planned = revision.rate_at(task.interval)
    series = [
        Series("band", ages, high, BLUE, f"{percent(LEVEL, 0)} bounds", low),
        Series("line", ages, mean, BLUE, "UEC"),
        Series("dashes", (0, end), [curve.run_to_failure] * 2, GREY if task.interval else GREEN, "Run to failure"),
        Series("points", [revision.current], [revision.current_rate], ORANGE, "Today"),
        *([Series("points", [task.interval], [planned], GREEN, "Planned")] if task.interval else []),
    ]
    dearest = max(revision.current_rate, planned)
    top = max(1.25 * dearest, min(1.05 * curve.run_to_failure, 3 * dearest))
    title = f"{task.review.id} {task.review.description}"
    return Chart(title, "Interval (operating h)", "Cost per hour", series, (0, end), top)


def _interval_table(facts: LineReportData, limit: int | None) -> TableSpec[DecidedTask]:
    def driver(value: Callable[[PartOutcome], Any]) -> Callable[[DecidedTask], Any]:
        return lambda task: value(part) if (part := task.review.revision.driving_part) else None

    def bound(side: int) -> Callable[[DecidedTask], float | None]:
        return lambda task: _finite(ends[side]) if (ends := task.review.revision.bounds) else None

    level, overruled = percent(LEVEL, 0), facts.overruled
    columns: list[ColumnSpec[DecidedTask]] = [
        ColumnSpec("Serial", lambda task: task.review.serial, width=1.05),
        ColumnSpec("Task", lambda task: task.review.task, width=1.1),
        ColumnSpec("Description", lambda task: task.review.description, width=3 if overruled else 4.15),
        ColumnSpec("Today (h)", lambda task: task.review.revision.current, NUMBER, 0.9),
        ColumnSpec("Revised (h)", lambda task: task.review.revision.interval, INTERVAL, 1.15),
        ColumnSpec(f"{level} bounds", lambda task: format_interval_range(task.review.revision.bounds), FIGURE, 1.7),
        ColumnSpec("Planned (h)", lambda task: task.interval, INTERVAL, 1.15 if overruled else 0),
        ColumnSpec("Saving per year", lambda task: task.saving_per_year, WHOLE, 1),
        ColumnSpec("Confidence", lambda task: task.review.revision.confidence, width=1.4),
        ColumnSpec("Change", lambda task: task.review.revision.change, width=0),
        ColumnSpec("Decision", lambda task: task.status, width=0),
        ColumnSpec("Lower bound (h)", bound(0), AMOUNT, 0),
        ColumnSpec("Upper bound (h)", bound(1), AMOUNT, 0),
        ColumnSpec("Driving part", driver(lambda part: part.part), width=0),
        ColumnSpec("Its failures", driver(lambda part: part.failures), NUMBER, 0),
        ColumnSpec("Its life", driver(lambda part: str(part.life or "")), width=0),
    ]
    return TableSpec(
        "Intervals", columns, facts.tasks, ColumnSpec("Reason", lambda task: task.review.revision.reason), limit
    )


def _position_table(facts: LineReportData) -> TableSpec[tuple[DecidedTask, PartOutcome]]:
    columns: list[ColumnSpec[tuple[DecidedTask, PartOutcome]]] = [
        ColumnSpec("Serial", lambda row: row[0].review.serial),
        ColumnSpec("Task", lambda row: row[0].review.task),
        ColumnSpec("Position", lambda row: row[1].position),
        ColumnSpec("Part", lambda row: row[1].part),
        ColumnSpec("Description", lambda row: row[1].description),
        ColumnSpec("Quantity", lambda row: row[1].quantity, NUMBER),
        ColumnSpec("Group", lambda row: row[1].group),
        ColumnSpec("Failures", lambda row: row[1].failures, NUMBER),
        ColumnSpec("Pattern", lambda row: row[1].pattern),
        ColumnSpec("Mean life (h)", lambda row: row[1].mean_life, AMOUNT),
        ColumnSpec("Reliability at today's interval", lambda row: row[1].reliability, SHARE),
        ColumnSpec("Best age alone (h)", lambda row: _finite(row[1].optimum), AMOUNT),
        ColumnSpec("Preventive cost", lambda row: row[1].costs.preventive_cost, MONEY),
        ColumnSpec("Failure cost", lambda row: row[1].costs.failure_cost, MONEY),
    ]
    rows = [(task, part) for task in facts.tasks for part in task.review.revision.parts]
    return TableSpec("Positions", columns, rows, limit=0)


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
