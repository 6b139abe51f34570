"""The intervals in force as a flat CSV file, to load into a maintenance system."""

from collections.abc import Iterable
from pathlib import Path

from ramtool.core.spreadsheet import write_csv
from ramtool.domain.records import Fleet
from ramtool.presentation.review.intervals import csv_columns
from ramtool.services.review.decisions import DecidedTask


def write_intervals(path: Path, fleet: Fleet, tasks: Iterable[DecidedTask]) -> None:
    columns = csv_columns(fleet)
    write_csv(path, [column.key for column in columns], ([column.value(task) for column in columns] for task in tasks))
