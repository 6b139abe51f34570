"""Findings that hold for the tables as they are now, and so go away when the rows are mended."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.core.garbage import collection_paused
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.records import Finding
from ramtool.domain.tables import TABLES, Column, Table, columns_naming, topics_of
from ramtool.domain.tables.text_references import KnownNames, scoped_columns
from ramtool.history.flaws.dates import ObservedDates
from ramtool.importing import checks
from ramtool.importing.checks import Inconsistency
from ramtool.importing.sheet import name_lines, name_values
from ramtool.services.importing.records import EVENT_BATCHES, EventBatch
from ramtool.services.project import Project, ResultKind
from ramtool.store import queries, table_lookup
from ramtool.store.database import Connection

CHECKS = ResultKind("data checks", tuple[Finding, ...])
CHECK_INPUTS = topics_of(
    *(name for name, table in TABLES.items() if any(each.names or each.defines for each in table.columns))
)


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


@collection_paused()
def run_checks(connection: Connection, progress: Progress) -> tuple[Finding, ...]:
    progress.report("Checking the tables against each other", 0.0)
    fleet, redundancy, findings = queries.fleet(connection), queries.rows(connection, "redundancy"), []
    if serials := checks.reversed_observation(fleet):
        ids = tuple(row["id"] for row in queries.rows(connection, "installations") if row["serial"] in serials)
        message = f"Observation ends before it begins for {name_values(serials)}."
        findings.append(Finding("dates-reversed", message, "warning", "installations", ids))
    known = KnownNames(fleet, ((row["line"], row["group"]) for row in redundancy))
    faults = [("redundancy", fault) for fault in checks.doubtful_redundancy(redundancy)]
    for table, column in columns_naming():
        # The positions of events are checked with their parts, below.
        if column.names in checks.UNKNOWN_NAMES and (table.name, column.name) != ("events", "position"):
            faults += [(table.name, fault) for fault in _unknown_names(connection, known, table, column)]
    events = queries.events(connection, checks.EVENT_COLUMNS)
    observed = ObservedDates.of_events(fleet, events)
    for finding, serials in observed.findings():
        named = set(serials)
        ids = tuple(row["id"] for row in queries.rows(connection, "installations") if row["serial"] in named)
        findings.append(replace(finding, row_ids=ids))
    faults += [("events", fault) for fault in checks.doubtful_events(events, observed)]
    batches = list(EVENT_BATCHES.read(connection).values()) if any(name == "events" for name, _ in faults) else []
    for name, fault in faults:
        findings += _by_file(name, fault, batches if name == "events" else ())
    return tuple(findings)


def _unknown_names(connection: Connection, known: KnownNames, table: Table, column: Column) -> Iterator[Inconsistency]:
    columns = scoped_columns(table, column)
    missing = {
        values: names
        for values in table_lookup.distinct(connection, table.name, columns)
        if (names := known.doubtful(column, dict(zip(columns, values, strict=True))))
    }
    if missing and column.names:
        ids = np.sort(np.concatenate(list(table_lookup.ids_holding(connection, table.name, columns, missing).values())))
        cause = checks.unknown_names(column.names, [name for names in missing.values() for name in names])
        yield Inconsistency(f"unknown-{column.names}", cause, ids)


def _by_file(table: str, fault: Inconsistency, batches: Sequence[EventBatch]) -> Iterator[Finding]:
    """A finding for each file that last gave some of the rows, and one for the rest."""
    left = fault.ids
    for batch in reversed(batches):
        if (here := np.isin(batch.ids, left)).any():
            ids, lines = batch.ids[here], batch.lines[here].tolist()
            message = f"{batch.file}, {name_lines(lines)}: {fault.cause}."
            yield Finding(fault.code, message, "warning", table, tuple(ids.tolist()), batch.file, tuple(lines))
            left = np.setdiff1d(left, ids)
    if len(left):
        message = f"{pluralise(len(left), TABLES[table].noun)}: {fault.cause}."
        yield Finding(fault.code, message, "warning", table, tuple(left.tolist()))
