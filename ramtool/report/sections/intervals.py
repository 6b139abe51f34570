"""The revised intervals with their evidence, and the review of today's plan."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ramtool.core.colours import BLUE, GREEN, GREY, ORANGE
from ramtool.core.formatting import count, percent
from ramtool.replacement import audit
from ramtool.replacement.revision import LEVEL, TOO_LITTLE_DATA, PartOutcome
from ramtool.report.charts import Chart, Series
from ramtool.report.document import (
    FIGURE,
    INTERVAL,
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
from ramtool.study.review.answers import five_answers, headline, range_words
from ramtool.study.review.decisions import DecidedTask
from ramtool.study.review.results import UncoveredPart

_CURVES, _POINTS, _PARTS_SHOWN = 6, 120, 20


def intervals(facts: LineFacts, limit: int | None) -> Section:
    judged = (task for task in facts.tasks if task.review.revision.confidence != TOO_LITTLE_DATA)
    curved = [task for task in judged if task.review.revision.curve is not None][:_CURVES]
    blocks: list[Block] = [
        Text(headline(facts.review), "lead"),
        Text(
            "Each revised interval minimises the task's unit expected cost (UEC), averaged over the uncertainty of its "
            "parts' fitted lives. The curves are those of the tasks that save most. In the table, the planned interval "
            "is the one that the schedules use, and the saving is that interval's."
        ),
        Charts([_cost_curve(task) for task in curved], across=2, height=150),
        _interval_table(facts, limit),
        _position_table(facts),
    ]
    return Section("Revised intervals", blocks)


def review(facts: LineFacts, class_width: float) -> Section:
    revisions, comparison = [task.revision for task in facts.review.tasks], facts.comparison
    scheduled = (comparison.today.costs.total, comparison.revised.costs.total) if comparison else None
    tallies = {
        "Chance that a part reaches today's interval": ("Reliability", audit.risk_at_replacement(revisions)),
        "Best age less today's interval": ("Hours", audit.optimum_deviations(revisions, class_width)),
        "Mean life less today's interval": ("Hours", audit.mean_life_deviations(revisions, class_width)),
    }
    rows = [(title, *pair) for title, (_, of) in tallies.items() for pair in zip(of.labels, of.counts, strict=True)]
    columns: list[Column[Any]] = [
        Column("Measure", lambda row: row[0]),
        Column("Class", lambda row: row[1]),
        Column("Positions", lambda row: row[2], NUMBER),
    ]
    blocks: list[Block] = [
        *(
            Text(f"{each.verdict}. {each.figures}", heading=each.question)
            for each in five_answers(facts.review, scheduled)
        ),
        Charts([_tally_chart(title, axis, tally) for title, (axis, tally) in tallies.items()], height=135),
        Table("Review classes", columns, rows, limit=0),
        _uncovered_table(facts),
    ]
    return Section("Review of today's plan", blocks)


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


def _interval_table(facts: LineFacts, limit: int | None) -> Table[DecidedTask]:
    def driver(value: Callable[[PartOutcome], Any]) -> Callable[[DecidedTask], Any]:
        return lambda task: value(part) if (part := task.review.revision.driving_part) else None

    def bound(side: int) -> Callable[[DecidedTask], float | None]:
        return lambda task: _finite(ends[side]) if (ends := task.review.revision.bounds) else None

    level = percent(LEVEL, 0)
    columns: list[Column[DecidedTask]] = [
        Column("Serial", lambda task: task.review.serial, width=1.05),
        Column("Task", lambda task: task.review.task, width=1.1),
        Column("Description", lambda task: task.review.description, width=3),
        Column("Today (h)", lambda task: task.review.revision.current, NUMBER, 0.9),
        Column("Revised (h)", lambda task: task.review.revision.interval, INTERVAL, 1.15),
        Column(f"{level} bounds", lambda task: range_words(task.review.revision.bounds), FIGURE, 1.8),
        Column("Planned (h)", lambda task: task.interval, INTERVAL, 1.15),
        Column("Saving per year", lambda task: task.saving_per_year, MONEY, 1),
        Column("Confidence", lambda task: task.review.revision.confidence, width=1.4),
        Column("Change", lambda task: task.review.revision.change, width=0),
        Column("Decision", lambda task: task.status, width=0),
        Column("Lower bound (h)", bound(0), NUMBER, 0),
        Column("Upper bound (h)", bound(1), NUMBER, 0),
        Column("Driving part", driver(lambda part: part.part), width=0),
        Column("Its failures", driver(lambda part: part.failures), NUMBER, 0),
        Column("Its life", driver(lambda part: str(part.life or "")), width=0),
    ]
    return Table("Intervals", columns, facts.tasks, Column("Reason", lambda task: task.review.revision.reason), limit)


def _position_table(facts: LineFacts) -> Table[tuple[DecidedTask, PartOutcome]]:
    columns: list[Column[tuple[DecidedTask, PartOutcome]]] = [
        Column("Serial", lambda row: row[0].review.serial),
        Column("Task", lambda row: row[0].review.task),
        Column("Position", lambda row: row[1].position),
        Column("Part", lambda row: row[1].part),
        Column("Description", lambda row: row[1].description),
        Column("Quantity", lambda row: row[1].quantity, NUMBER),
        Column("Group", lambda row: row[1].group),
        Column("Failures", lambda row: row[1].failures, NUMBER),
        Column("Pattern", lambda row: row[1].pattern),
        Column("Mean life (h)", lambda row: row[1].mean_life, MONEY),
        Column("Reliability at today's interval", lambda row: row[1].reliability, SHARE),
        Column("Best age alone (h)", lambda row: _finite(row[1].optimum), MONEY),
        Column("Preventive cost", lambda row: row[1].costs.preventive_cost, MONEY),
        Column("Failure cost", lambda row: row[1].costs.failure_cost, MONEY),
    ]
    rows = [(task, part) for task in facts.tasks for part in task.review.revision.parts]
    return Table("Positions", columns, rows, limit=0)


def _uncovered_table(facts: LineFacts) -> Table[UncoveredPart]:
    columns: list[Column[UncoveredPart]] = [
        Column("Serial", lambda part: part.serial),
        Column("Position", lambda part: part.outcome.position, width=3),
        Column("Part", lambda part: part.outcome.name, width=3),
        Column("Best age (h)", lambda part: part.outcome.optimum, NUMBER),
        Column("Saving per year", lambda part: part.saving_per_year, MONEY),
    ]
    return Table("Parts that deserve a task", columns, facts.review.uncovered, limit=_PARTS_SHOWN)


def _tally_chart(title: str, axis: str, tally: audit.Tally) -> Chart:
    places = range(len(tally.labels))
    title += f" (too little data for {count(tally.unknown, 'more position')})" if tally.unknown else ""
    series = [Series("bars", places, tally.counts, BLUE, width=0.7)]
    return Chart(title, axis, "Positions", series, (-0.5, len(places) - 0.5), x_ticks=list(enumerate(tally.labels)))


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
