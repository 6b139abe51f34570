"""The life analysis of a project, and the analyst's choices about it."""

import dataclasses
import hashlib
from collections.abc import Iterable, Sequence

from ramtool.core.errors import InputError
from ramtool.core.garbage import collection_paused
from ramtool.core.progress import SILENT, Progress
from ramtool.history.choices import AnalysisSettings, Exclusion, GroupRule, Overruling, PartChoices
from ramtool.history.renewals import EVENT_COLUMNS
from ramtool.history.results import Analysis
from ramtool.lifetime.distribution import CORE_MODELS
from ramtool.services.project import DocumentKind, Project, ResultKind
from ramtool.store.history_queries import tasks_named

ANALYSIS = ResultKind("analysis", Analysis)
CHOICES = DocumentKind("life choices", PartChoices)
# By "code" or "code/subject".
OVERRULED = DocumentKind("overruled readings", Overruling)
_SOURCES = ("events", "installations", "sites", "bom", AnalysisSettings.TOPIC, OVERRULED.name)
# The tasks tell what an event that names one renewed, and where a preventive event with no position belongs.
ANALYSIS_INPUTS = (*_SOURCES, "tasks", "task_parts", CHOICES.name)


@collection_paused()
def analyse(project: Project, *, progress: Progress = SILENT) -> Analysis:
    """Turn the replacements into lives, split each part into homogeneous groups, fit them, and save the result.

    After a choice about one part, only that part is fitted again.

    Args:
        project: The open project.
        progress: Receives the steps, and can cancel.

    Returns:
        The `Analysis`, with ages in operating hours.
    """
    progress.report("Reading the events", 0.0)
    # It brings in numba, which the window does without.
    from ramtool.history.fleet_analysis import analyse_fleet

    inputs = project.snapshot(*ANALYSIS_INPUTS)
    source = {topic: inputs[topic] for topic in _SOURCES} | {"tasks": _task_digest(project)}
    saved = project.result(ANALYSIS)
    analysis = analyse_fleet(
        project.fleet(),
        project.events(EVENT_COLUMNS),
        project.settings(AnalysisSettings),
        project.decisions(CHOICES),
        overruled=overruled_readings(project),
        earlier=saved.value if saved and saved.value.source == source else None,
        progress=progress.part(0.03, 0.98),
    )
    analysis = dataclasses.replace(analysis, source=source)
    progress.check()
    project.save_result(ANALYSIS, "", analysis, inputs)
    return analysis


def _task_digest(project: Project) -> str:
    """Of what the analysis reads in the tasks, so that accepting a candidate or editing a duration refits nothing."""
    with project.reading() as connection:
        named = tasks_named(connection)
    read = [
        (task.task, task.machine, task.type, task.proposed, task.positions, *intervals)
        for task in project.fleet().tasks.values()
        for intervals in [(task.interval_hours, task.interval_days, task.interval_months)]
        if not task.proposed or task.task in named
    ]
    return hashlib.sha256(repr(read).encode()).hexdigest()


def overruled_readings(project: Project) -> frozenset[str]:
    """The record check's readings that the analyst has overruled, as `analyse_fleet` takes them."""
    return frozenset(project.decisions(OVERRULED))


def current_analysis(project: Project, *, progress: Progress = SILENT) -> Analysis:
    """The saved analysis, made first if it is missing or out of date."""
    return project.current_result(ANALYSIS) or analyse(project, progress=progress)


def update_analysis(project: Project, *, progress: Progress = SILENT) -> None:
    """A job that brings the saved analysis up to date, and does not send that large result back to the window."""
    current_analysis(project, progress=progress)


def choices_for(project: Project, part: str) -> PartChoices:
    return project.decisions(CHOICES).get(part, PartChoices())


def choose_groups(project: Project, part: str, groups: Sequence[Sequence[GroupRule]] | None) -> None:
    """None returns to the proposed groups, and no groups at all keeps the part whole."""
    chosen = None if groups is None else tuple(map(tuple, groups))
    _choose(project, f"choose the groups of {part}", part, groups=chosen)


def choose_model(project: Project, part: str, model: str | None) -> None:
    """The model that all the part's groups are planned with. None returns to the best fit."""
    if model is not None and model not in CORE_MODELS:
        raise InputError(f"'{model}' cannot be planned with. Choose from {', '.join(CORE_MODELS)}.")
    _choose(project, f"choose the model of {part}", part, model=model)


def exclude_lives(project: Project, part: str, lives: Iterable[Exclusion]) -> None:
    excluded = dict.fromkeys((*choices_for(project, part).excluded, *lives))
    _choose(project, f"exclude lives of {part}", part, excluded=tuple(excluded))


def include_lives(project: Project, part: str, lives: Iterable[Exclusion]) -> None:
    back = set(lives)
    excluded = tuple(life for life in choices_for(project, part).excluded if life not in back)
    _choose(project, f"include lives of {part}", part, excluded=excluded)


def _choose(project: Project, label: str, part: str, **changes: object) -> None:
    if part not in project.fleet().parts:
        raise InputError(f"The project has no part '{part}'.")
    before = choices_for(project, part)
    after = dataclasses.replace(before, **changes)  # type: ignore[arg-type]
    if after != before:
        project.decide(label, CHOICES, {part: None if after == PartChoices() else after})
