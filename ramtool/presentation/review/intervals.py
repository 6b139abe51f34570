"""The table of revised intervals. A task's saving is always that of the interval in force."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from ramtool.domain.records import Fleet
from ramtool.policies.part_outcome import PartOutcome
from ramtool.policies.reasons import format_interval_range
from ramtool.policies.revision import KEEP
from ramtool.policies.verdicts import format_calendar
from ramtool.presentation.charts import Chart
from ramtool.presentation.review.columns import BOUNDS_TITLE, confidence_column
from ramtool.presentation.review.cost_curves import revision_chart
from ramtool.presentation.review.decisions import SIGNATURE_COLUMNS, printed_reason, shown_status
from ramtool.presentation.review.facts import driver_cost_facts, saving_facts
from ramtool.presentation.review.losses import BeforeAndAfter, loss_change_columns, loss_columns, loss_facts
from ramtool.presentation.tables import (
    AMOUNT,
    FIGURE,
    INTERVAL,
    NUMBER,
    WHOLE,
    ColumnSpec,
    TableSpec,
    Tone,
    pick_columns,
)
from ramtool.services.review.decisions import UNDECIDED, DecidedTask
from ramtool.services.review.rows import sure_first

_CALENDAR_KEYS = ("calendar_interval", "revised_calendar")


def _decision_tone(task: DecidedTask) -> Tone | None:
    return "bad" if task.overtaken else "muted" if task.status == UNDECIDED else None


def _of_driver(value: Callable[[PartOutcome], Any]) -> Callable[[DecidedTask], Any]:
    return lambda task: value(part) if (part := task.review.revision.driving_part) else None


def _bound(side: int) -> Callable[[DecidedTask], float | None]:
    return lambda task: ends[side] if (ends := task.review.revision.bounds) and math.isfinite(ends[side]) else None


def _losses(task: DecidedTask) -> BeforeAndAfter:
    return task.losses


def _sure_saving(task: DecidedTask) -> float | None:
    return None if task.review.revision.change == KEEP else task.review.sure_saving_per_year


_LOSS_COLUMNS = loss_columns(_losses)
LOSS_CHANGE_COLUMNS = loss_change_columns(_losses)
INTERVAL_COLUMNS: list[ColumnSpec[DecidedTask]] = [
    ColumnSpec("Serial", lambda task: task.review.serial, width=1.05, key="serial"),
    ColumnSpec("Task", lambda task: task.review.task, width=1.1, key="task"),
    ColumnSpec("Description", lambda task: task.review.description, width=3.6, key="description", stretch=True),
    ColumnSpec(
        "Today\n(calendar)",
        lambda task: task.review.calendar_interval,
        FIGURE,
        1.3,
        "calendar_interval",
        "Today's interval as the task gives it, where that is in days or months.",
    ),
    ColumnSpec("Today (h)", lambda task: task.review.revision.current, INTERVAL, 0.9, "current"),
    ColumnSpec("Revised (h)", lambda task: task.review.revision.interval, INTERVAL, 1.15, "revised"),
    ColumnSpec(
        "Revised\n(calendar)",
        lambda task: format_calendar(task.review.revision),
        FIGURE,
        1.3,
        "revised_calendar",
        "The revised interval at the machine's hours a day, for a task that is planned by the calendar.",
    ),
    ColumnSpec(
        BOUNDS_TITLE,
        lambda task: format_interval_range(task.review.revision.bounds),
        FIGURE,
        1.7,
        "range",
        "Where the cheapest interval lies, given the uncertainty of the fits.",
    ),
    ColumnSpec(
        "Saving if revised\n(¤/year)",
        lambda task: task.review.revised_saving_per_year,
        WHOLE,
        0,
        "revised_saving_per_year",
        "What the revised interval would save against today's, whatever has been decided.",
    ),
    ColumnSpec(
        "Sure saving\n(¤/year)",
        _sure_saving,
        WHOLE,
        0,
        "sure_saving_per_year",
        f"The lower of the {BOUNDS_TITLE} on the saving if revised. It orders the list; trials and rows of low "
        "confidence have none, and follow the other changes.",
    ),
    confidence_column(lambda task: task.review.revision.confidence),
    ColumnSpec(
        "Decision",
        shown_status,
        width=0,
        key="shown_decision",
        tone=_decision_tone,
    ),
    ColumnSpec(
        "Planned (h)",
        lambda task: task.interval,
        INTERVAL,
        0,
        "interval",
        "What the schedulers get. Double-click to type hours, '6 weeks', '9 months', or 'failure' to run to failure.",
        tone=lambda _: "accent",
    ),
    ColumnSpec(
        "Saving\n(¤/year)",
        lambda task: task.saving_per_year,
        WHOLE,
        1.3,
        "saving_per_year",
        "What the planned interval saves against today.",
    ),
    *_LOSS_COLUMNS,
    ColumnSpec(
        "Change",
        lambda task: "trial" if task.review.revision.trial else task.review.revision.change,
        width=0,
        key="change",
        help="A trial is a longer interval that rests on few failures, or lies beyond the ages observed.",
    ),
    *SIGNATURE_COLUMNS,
    ColumnSpec("Lower bound (h)", _bound(0), AMOUNT, 0),
    ColumnSpec("Upper bound (h)", _bound(1), AMOUNT, 0),
    ColumnSpec("Driving part", _of_driver(lambda part: part.part), width=0, key="driving_part"),
    ColumnSpec("Its description", _of_driver(lambda part: part.description), width=0),
    ColumnSpec("Its failures", _of_driver(lambda part: part.failures), NUMBER, 0),
    ColumnSpec("Its life", _of_driver(lambda part: str(part.life or "")), width=0),
    ColumnSpec("Reason", lambda task: task.review.revision.reason, key="reason", stretch=True),
]
# Values that only programs read, so their keys are their titles.
_RECORD_VALUES: dict[str, Callable[[DecidedTask], Any]] = {
    "decision": lambda task: task.status,
    "overtaken": lambda task: task.overtaken,
    "advice_answered": lambda task: task.decision and task.decision.advice,
    "proposed": lambda task: task.review.proposed,
    "trial": lambda task: task.review.revision.trial,
    "never_done": lambda task: task.review.revision.never_done,
    "revised_with": lambda task: task.review.revision.shared_with,
    "unrounded": lambda task: task.review.revision.unrounded,
    "bounds": lambda task: task.review.revision.bounds,
    "near_optimal": lambda task: task.review.revision.near_optimal,
    "beyond_observed": lambda task: bool(task.review.revision.beyond_observed),
    "rounding_cost_per_year": lambda task: task.review.revision.rounding_cost * task.review.hours_per_year,
    "parts_to_drop": lambda task: list(dict.fromkeys(part.part for part in task.review.revision.parts_to_drop)),
}
JSON_COLUMNS: list[ColumnSpec[DecidedTask]] = [
    *pick_columns(
        INTERVAL_COLUMNS,
        *("serial", "task", "current", "revised", "reason", "confidence", "interval"),
        *("saving_per_year", "revised_saving_per_year", "driving_part"),
        *("sure_saving_per_year", "revised_calendar", "decided_by", "decided_at", "why"),
    ),
    *_LOSS_COLUMNS,
    *(ColumnSpec(key, value, key=key) for key, value in _RECORD_VALUES.items()),
]


def todays_tasks(tasks: Iterable[DecidedTask]) -> list[DecidedTask]:
    """Those that the plant does today, the greatest sure saving first. A decision does not move a row."""
    today = (task for task in tasks if not task.review.proposed)
    return sorted(today, key=lambda task: sure_first(task.review))


def columns_for(
    tasks: Iterable[DecidedTask], columns: Iterable[ColumnSpec[DecidedTask]]
) -> list[ColumnSpec[DecidedTask]]:
    """Without the calendar intervals, unless some task has one."""
    rows = list(tasks)
    return [column for column in columns if column.key not in _CALENDAR_KEYS or any(map(column.value, rows))]


def _explanation(task: DecidedTask, *, losses: bool) -> str:
    """For print, where there is no detail beside the table."""
    facts = (*loss_facts(_losses(task)) * losses, *saving_facts(task.review), *driver_cost_facts(task.review))
    return " ".join((printed_reason(task), *facts))


def interval_table(
    tasks: Iterable[DecidedTask], limit: int | None = None, *, wide: bool = False
) -> TableSpec[DecidedTask]:
    """Today's tasks. The planned interval is printed only where a decision departs from the review.

    Failures and downtime have columns in a `wide` table, and otherwise stand in the words under each row.
    """
    rows = todays_tasks(tasks)
    *columns, reason = columns_for(rows, INTERVAL_COLUMNS)
    printed = columns_for(rows[:limit], columns)
    columns = [column if column in printed else replace(column, width=0) for column in columns]
    if any(task.interval != task.review.revision.interval for task in rows):
        columns = [replace(column, width=1.15) if column.key == "interval" else column for column in columns]
    remark = replace(reason, value=partial(_explanation, losses=not wide))
    return TableSpec("Intervals", columns + LOSS_CHANGE_COLUMNS * wide, rows, remark, limit)


def csv_columns(fleet: Fleet) -> list[ColumnSpec[DecidedTask]]:
    """The intervals in force, for a maintenance system. The keys are the file's header."""
    values = {column.key: column.value for column in (*INTERVAL_COLUMNS, *JSON_COLUMNS)}

    def days(task: DecidedTask) -> float | None:
        return task.interval and round(task.interval / fleet.installations[task.review.serial].daily_hours, 2)

    cells: dict[str, Callable[[DecidedTask], Any]] = {
        "line": lambda task: fleet.installations[task.review.serial].line_name,
        "serial": values["serial"],
        "machine": lambda task: fleet.installations[task.review.serial].machine,
        "task": values["task"],
        "description": values["description"],
        "current_interval_hours": values["current"],
        "interval_hours": values["interval"],
        "interval_days": days,
        "run_to_failure": lambda task: "yes" if task.interval is None else "no",
        "decision": values["decision"],
        "confidence": values["confidence"],
        "saving_per_year": lambda task: round(values["saving_per_year"](task), 2),
        "reason": values["reason"],
        "proposed": lambda task: "yes" if task.review.proposed else "no",
        "interval_calendar": lambda task: values["revised_calendar"](task) if _follows_review(task) else "",
        "trial": lambda task: "yes" if task.review.revision.trial and _follows_review(task) else "no",
        **{column.key: partial(_to_thousandths, column) for column in _LOSS_COLUMNS},
        **{column.key: column.value for column in SIGNATURE_COLUMNS},
        "overtaken": lambda task: "yes" if task.overtaken else "no",
    }
    return [ColumnSpec(key, value, key=key) for key, value in cells.items()]


def _follows_review(task: DecidedTask) -> bool:
    return task.interval == task.review.revision.interval


def _to_thousandths(column: ColumnSpec[DecidedTask], task: DecidedTask) -> float | None:
    amount = column.value(task)
    return amount and round(amount, 3)


def task_title(task: DecidedTask) -> str:
    review = task.review
    return f"{review.task} on {review.serial}{review.description and ': '}{review.description}"


def task_chart(task: DecidedTask) -> Chart | None:
    return revision_chart(task_title(task), task.review.revision, task.interval, task.review.max_interval)
