"""Findings that hold for the tables as they are now, and so go away when the rows are mended."""

import numpy as np

from ramtool.core.formatting import count
from ramtool.core.progress import SILENT, Progress
from ramtool.core.records import Finding
from ramtool.core.tables import TABLES
from ramtool.importing.sheet import name_lines
from ramtool.study.importing.records import EVENT_BATCHES
from ramtool.study.project import Project, ResultKind

CHECKS = ResultKind("data checks", tuple[Finding, ...])
CHECK_INPUTS = ("bom", "installations", "events", "crews", "tasks", "task_parts")


def checks_are_current(project: Project) -> bool:
    """If not, `check_data` reads every event, which in the window is work for a job."""
    return project.result_changes(CHECKS).get("") == ()


def check_data(project: Project, progress: Progress = SILENT) -> tuple[Finding, ...]:
    saved = project.result(CHECKS)
    if saved and not saved.stale:
        return saved.value
    from ramtool.importing.checks import EVENT_COLUMNS, doubtful_events, doubtful_registries

    progress.report("Checking the tables against each other", 0.0)
    inputs, fleet = project.snapshot(*CHECK_INPUTS), project.fleet()
    findings = []
    for code, message, table, names in doubtful_registries(fleet):
        id_of = {row[TABLES[table].key[0]]: row["id"] for row in project.rows(table)}
        findings.append(Finding(code, message, "warning", table, tuple(id_of[name] for name in names)))
    doubts = list(doubtful_events(project.events(EVENT_COLUMNS), fleet))
    batches = list(project.decisions(EVENT_BATCHES).values()) if doubts else []
    for doubt in doubts:
        left = doubt.ids
        for batch in reversed(batches):
            if (here := np.isin(batch.ids, left)).any():
                ids, lines = batch.ids[here], batch.lines[here].tolist()
                message = f"{batch.file}, {name_lines(lines)}: {doubt.cause}."
                findings.append(
                    Finding(doubt.code, message, "warning", "events", tuple(ids.tolist()), batch.file, tuple(lines))
                )
                left = np.setdiff1d(left, ids)
        if len(left):
            message = f"{count(len(left), 'event')}: {doubt.cause}."
            findings.append(Finding(doubt.code, message, "warning", "events", tuple(left.tolist())))
    if not project.read_only:
        project.save_result(CHECKS, "", tuple(findings), inputs)
    return tuple(findings)
