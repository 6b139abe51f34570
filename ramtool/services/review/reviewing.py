"""The review of today's task intervals, and of the parts that run to failure, for one line or for the fleet."""

from collections.abc import Sequence
from dataclasses import replace

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list
from ramtool.core.garbage import collection_paused
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.records import Fleet
from ramtool.history.results import Analysis
from ramtool.policies.expected_cost import forget_cycles
from ramtool.services.analysis import ANALYSIS_INPUTS, current_analysis
from ramtool.services.backtest import current_backtest
from ramtool.services.project import Project
from ramtool.services.review.baseline import BASELINES
from ramtool.services.review.changes import CHANGES, record_changes
from ramtool.services.review.results import REVIEW, REVIEW_SUMMARY, Review
from ramtool.services.review.reviewer import Reviewer
from ramtool.services.review.settings import CostSettings, ReviewSettings
from ramtool.services.review.staleness import review_source
from ramtool.services.review.summary import summarise

__all__ = ["REVIEW", "REVIEW_INPUTS", "Review", "current_review", "pick_line", "review", "review_fleet"]

_TABLES = ("installations", "bom", "parts", "tasks", "task_parts", "crews", "event costs", "lines", "task constraints")
REVIEW_INPUTS = tuple(dict.fromkeys((*ANALYSIS_INPUTS, *_TABLES, CostSettings.TOPIC, ReviewSettings.TOPIC)))
_LINES_NAMED = 12


def review(project: Project, line: str, *, progress: Progress = SILENT) -> Review:
    """Revise the intervals of a line's tasks, assess the parts that no task replaces, and save the result.

    The life analysis and the back-test are run first if they are missing or out of date. The project needs no tasks.

    Args:
        project: The open project.
        line: The line's name. An installation on no line is a line of its own, named by its serial.
        progress: Receives the steps, and can cancel.

    Returns:
        The line's `Review`.
    """
    return _review_lines(project, [pick_line(project.fleet(), line)], progress)[0]


def review_fleet(project: Project, *, progress: Progress = SILENT) -> None:
    """Bring the analysis and the review of each line up to date. Cancelling keeps the lines done."""
    from ramtool.services.importing.checking import check_data

    lines = project.fleet().lines
    current_reviews(project, lines, progress=progress.part(0, 0.98))
    check_data(project, progress.part(0.98, 1))
    for kind in (REVIEW, REVIEW_SUMMARY, BASELINES, CHANGES):
        for gone in project.result_changes(kind).keys() - lines:
            project.delete_result(kind, gone)


def current_review(project: Project, line: str, *, progress: Progress = SILENT) -> Review:
    """The saved review of a line, or a new one if that is missing or out of date."""
    return project.current_result(REVIEW, line) or review(project, line, progress=progress)


def current_reviews(project: Project, lines: Sequence[str], *, progress: Progress = SILENT) -> list[Review]:
    """As `current_review` for each, but several times quicker, since lines share most of their answers."""
    made = _review_lines(project, [line for line in lines if not _is_current(project, line)], progress)
    by_line = {each.line: each for each in made}
    return [by_line.get(line) or current_review(project, line) for line in lines]


def unsaved_reviews(
    project: Project, analysis: Analysis, lines: Sequence[str] | None = None, *, progress: Progress = SILENT
) -> list[Review]:
    """The reviews that this analysis would give, of all lines unless some are named. They are not saved."""
    reviewer, lines = Reviewer(project, analysis), project.fleet().lines if lines is None else lines
    shares = [progress.part(index / len(lines), (index + 1) / len(lines)) for index in range(len(lines))]
    with collection_paused():
        reviews = [reviewer.review(line, share) for line, share in zip(lines, shares, strict=True)]
    forget_cycles()
    return reviews


def pick_line(fleet: Fleet, line: str | None) -> str:
    """The line of that name; with no name, the project's only line."""
    lines = fleet.lines
    if not lines:
        raise InputError("The project has no installations, so it has no line. Import its tables first.")
    if line in lines or (line is None and len(lines) == 1):
        return line or lines[0]
    problem = "Name a line" if line is None else f"There is no line '{line}'"
    raise InputError(f"{problem}. The project's lines are {format_list(lines, _LINES_NAMED)}.")


def _is_current(project: Project, line: str) -> bool:
    return bool(project.current_result(REVIEW_SUMMARY, line) and project.current_result(REVIEW, line))


@collection_paused()
def _review_lines(project: Project, lines: list[str], progress: Progress) -> list[Review]:
    inputs, fleet = project.snapshot(*REVIEW_INPUTS), project.fleet()
    analysis = current_analysis(project, progress=progress.part(0, 0.4))
    if not lines:
        return []
    backtest = current_backtest(project, progress=progress.part(0.4, 0.8))
    reviewer, reviews = Reviewer(project, analysis, backtest.failed_parts), []
    for index, line in enumerate(lines):
        share = progress.part(0.8 + 0.2 * index / len(lines), 0.8 + 0.2 * (index + 1) / len(lines))
        made = reviewer.review(line, share)
        reviews.append(replace(made, source=review_source(fleet, made, inputs)))
        record_changes(project, reviews[-1], analysis, inputs)
        project.save_result(REVIEW, line, reviews[-1], inputs)
        project.save_result(REVIEW_SUMMARY, line, summarise(reviews[-1]), inputs)
    forget_cycles()
    return reviews
