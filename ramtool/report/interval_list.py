"""The intervals in force as a flat CSV file, to load into a maintenance system."""

from collections.abc import Iterable
from pathlib import Path

from ramtool.core.spreadsheet import write_csv
from ramtool.domain.records import Fleet
from ramtool.services.review.costs import hours_per_day
from ramtool.services.review.decisions import DecidedTask

HEADER = (
    "line",
    "serial",
    "machine",
    "task",
    "description",
    "current_interval_hours",
    "interval_hours",
    "interval_days",
    "run_to_failure",
    "decision",
    "confidence",
    "saving_per_year",
    "reason",
)


def write_intervals(path: Path, fleet: Fleet, tasks: Iterable[DecidedTask]) -> None:
    write_csv(path, HEADER, (_row(fleet, task) for task in tasks))


def _row(fleet: Fleet, task: DecidedTask) -> tuple[object, ...]:
    review, installation = task.review, fleet.installations[task.review.serial]
    return (
        installation.line_name,
        review.serial,
        installation.machine,
        review.task,
        review.description,
        review.revision.current,
        task.interval,
        task.interval and round(task.interval / hours_per_day(installation), 2),
        "yes" if task.interval is None else "no",
        task.status,
        review.revision.confidence,
        round(task.saving_per_year, 2),
        review.revision.reason,
    )
