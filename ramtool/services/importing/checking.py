"""Findings that hold for the tables as they are now, and so go away when the rows are mended."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
import sqlalchemy as sa

from ramtool.core.formatting import pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.records import Finding
from ramtool.domain.tables import TABLES
from ramtool.importing.sheet import name_lines
from ramtool.services.importing.records import EVENT_BATCHES, EventBatch
from ramtool.services.project import Project, ResultKind
from ramtool.store import queries

if TYPE_CHECKING:
    from ramtool.importing.checks import Inconsistency

CHECKS = ResultKind("data checks", tuple[Finding, ...])
CHECK_INPUTS = ("bom", "installations", "events", "crews", "tasks", "task_parts")


def checks_are_current(project: Project) -> bool:
    """If not, `check_data` reads every event, which in the window is work for a job."""
    return project.result_changes(CHECKS).get("") == ()


def check_data(project: Project, progress: Progress = SILENT) -> tuple[Finding, ...]:
    if (saved := project.current_result(CHECKS)) is not None:
        return saved
    inputs = project.snapshot(*CHECK_INPUTS)
    with project.reading() as connection:
        findings = run_checks(connection, progress)
    project.save_result(CHECKS, "", findings, inputs)
    return findings


def run_checks(connection: sa.Connection, progress: Progress) -> tuple[Finding, ...]:
    from ramtool.importing.checks import EVENT_COLUMNS, doubtful_events, doubtful_registries

    progress.report("Checking the tables against each other", 0.0)
    fleet, findings = queries.fleet(connection), []
    for code, message, table, names in doubtful_registries(fleet):
        id_of = {row[TABLES[table].key[0]]: row["id"] for row in queries.rows(connection, table)}
        findings.append(Finding(code, message, "warning", table, tuple(id_of[name] for name in names)))
    doubts = list(doubtful_events(queries.events(connection, EVENT_COLUMNS), fleet))
    batches = list(EVENT_BATCHES.read(connection).values()) if doubts else []
    return (*findings, *(finding for doubt in doubts for finding in _by_file(doubt, batches)))


def _by_file(doubt: "Inconsistency", batches: Sequence[EventBatch]) -> Iterator[Finding]:
    """A finding for each file that last gave some of the events, and one for those that were typed in."""
    left = doubt.ids
    for batch in reversed(batches):
        if (here := np.isin(batch.ids, left)).any():
            ids, lines = batch.ids[here], batch.lines[here].tolist()
            message = f"{batch.file}, {name_lines(lines)}: {doubt.cause}."
            yield Finding(doubt.code, message, "warning", "events", tuple(ids.tolist()), batch.file, tuple(lines))
            left = np.setdiff1d(left, ids)
    if len(left):
        message = f"{pluralise(len(left), 'event')}: {doubt.cause}."
        yield Finding(doubt.code, message, "warning", "events", tuple(left.tolist()))
