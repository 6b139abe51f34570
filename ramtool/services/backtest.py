"""The back-test of a project's life models."""

import dataclasses
import hashlib
from datetime import date

from ramtool.core.errors import InputError
from ramtool.core.garbage import collection_paused
from ramtool.core.progress import SILENT, Progress
from ramtool.history.backtest.results import Backtest
from ramtool.history.choices import AnalysisSettings
from ramtool.history.renewals import EVENT_COLUMNS
from ramtool.services.analysis import ANALYSIS_INPUTS, CHOICES, _task_digest, overruled_readings
from ramtool.services.project import Project, ResultKind
from ramtool.store.method_versions import method_version

BACKTEST = ResultKind("backtest", Backtest, compressed=True)
# The review rests on the back-test from the usual date. One from a chosen date is kept apart, and changes no advice.
USUAL, CHOSEN = "", "chosen date"
_TASKS = ("tasks", "task_parts")


@collection_paused()
def backtest(project: Project, start: date | None = None, *, progress: Progress = SILENT) -> Backtest:
    """Fit the records before a date, predict the corrective events from then on, and save the comparison.

    A saved back-test from that date is returned while it is up to date.

    Args:
        project: The open project.
        start: The first day to predict. By default about a year before the records end, or a quarter of a shorter
            record; only that back-test bears on the review. A date outside the records, or with too few corrective
            events before it, raises `InputError`.
        progress: Receives the steps, and can cancel.

    Returns:
        The `Backtest`. Without `start`, records that are too short give one that says why it was `skipped`.
    """
    if start is not None:
        if not isinstance(start, date):
            raise InputError(f"The back-test's date must be a date, not {start!r}.")
        start = date(start.year, start.month, start.day)
    key, inputs = USUAL if start is None else CHOSEN, project.snapshot(*ANALYSIS_INPUTS)
    saved = project.result(BACKTEST, key)
    if saved and start not in (None, saved.value.start):
        saved = None
    if saved and not saved.stale:
        return saved.value
    others = sorted(item for item in inputs.items() if item[0] not in _TASKS)
    source = hashlib.sha256(repr((others, _task_digest(project), method_version(BACKTEST.name))).encode()).hexdigest()
    if saved and saved.value.source == source:
        found = saved.value
    else:
        # It brings in numba, which the window does without.
        from ramtool.history.backtest.backtesting import backtest_fleet

        found = backtest_fleet(
            project.fleet(),
            project.events(EVENT_COLUMNS),
            start,
            project.settings(AnalysisSettings),
            project.decisions(CHOICES),
            overruled=overruled_readings(project),
            progress=progress,
        )
        found = dataclasses.replace(found, source=source)
    progress.check()
    project.save_result(BACKTEST, key, found, inputs)
    return found


def current_backtest(project: Project, *, progress: Progress = SILENT) -> Backtest:
    """The back-test from the usual date, on which the review rests; made first if it is missing or out of date."""
    return backtest(project, progress=progress)
