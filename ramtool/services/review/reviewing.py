"""The review of today's task intervals against the fitted lives, for one line or for the fleet."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list, pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.calendar import DAYS_PER_YEAR
from ramtool.domain.records import BomItem, Fleet, Installation, Task
from ramtool.history.results import Analysis, HomogeneousGroup
from ramtool.lifetime.fitting import WEAR_OUT
from ramtool.policies.revision import PartOutcome, Revision
from ramtool.policies.task_interval import RevisionCriteria, TaskPart, TaskProblem, assess_alone, revise
from ramtool.policies.unit_expected_cost import NEAR_OPTIMAL, ReplacementCosts
from ramtool.services.analysis import ANALYSIS_INPUTS, current_analysis
from ramtool.services.project import Project
from ramtool.services.review.costs import CostModel, PricedItem, hours_per_day, lines_with_tasks
from ramtool.services.review.results import (
    REVIEW,
    REVIEW_SUMMARY,
    Review,
    TaskReview,
    UncoveredPart,
    summarise,
)
from ramtool.services.review.settings import CostSettings, ReviewSettings

__all__ = ["REVIEW", "REVIEW_INPUTS", "Review", "current_review", "pick_line", "review", "review_fleet"]

_TABLES = ("installations", "bom", "parts", "tasks", "task_parts", "crews")
REVIEW_INPUTS = tuple(dict.fromkeys((*ANALYSIS_INPUTS, *_TABLES, CostSettings.TOPIC, ReviewSettings.TOPIC)))
_LINES_NAMED = 12


def review(project: Project, line: str, *, progress: Progress = SILENT) -> Review:
    """Revise the intervals of one line and save them. Analyses first if the fits are missing or out of date."""
    return _review_lines(project, [pick_line(project.fleet(), line)], progress)[0]


def review_fleet(project: Project, *, progress: Progress = SILENT) -> None:
    """Bring the analysis and the review of each line with tasks up to date. Cancelling keeps the lines done."""
    from ramtool.services.importing.checking import check_data

    lines = lines_with_tasks(project.fleet())
    _review_lines(project, [line for line in lines if not _is_current(project, line)], progress.part(0, 0.98))
    check_data(project, progress.part(0.98, 1))
    for kind in (REVIEW, REVIEW_SUMMARY):
        for gone in project.result_changes(kind).keys() - lines:
            project.delete_result(kind, gone)


def current_review(project: Project, line: str, *, progress: Progress = SILENT) -> Review:
    """The saved review of a line, or a new one if that is missing or out of date."""
    return project.current_result(REVIEW, line) or review(project, line, progress=progress)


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


def _review_lines(project: Project, lines: list[str], progress: Progress) -> list[Review]:
    inputs = project.snapshot(*REVIEW_INPUTS)
    analysis = current_analysis(project, progress=progress.part(0, 0.8))
    reviewer, reviews = _Reviewer(project, analysis), []
    for index, line in enumerate(lines):
        share = progress.part(0.8 + 0.2 * index / len(lines), 0.8 + 0.2 * (index + 1) / len(lines))
        reviews.append(reviewer.review(line, share))
        project.save_result(REVIEW, line, reviews[-1], inputs)
        project.save_result(REVIEW_SUMMARY, line, summarise(reviews[-1]), inputs)
    return reviews


class _Reviewer:
    """Installations whose parts fall in the same groups get the same answer, so each is worked out once."""

    def __init__(self, project: Project, analysis: Analysis) -> None:
        self._fleet, self._analysis = project.fleet(), analysis
        self._prices = CostModel(self._fleet, project.settings(CostSettings))
        settings = project.settings(ReviewSettings)
        self._rules = RevisionCriteria(settings.least_failures, settings.reach, settings.step, settings.least_saving)
        self._priced: dict[str, list[PricedItem]] = {}
        self._uncovered: dict[str, list[PricedItem]] = {}
        self._revisions: dict[tuple[str, tuple[int, ...]], Revision] = {}
        self._alone: dict[tuple[int, ReplacementCosts, int], PartOutcome] = {}

    def review(self, line: str, progress: Progress) -> Review:
        installations = self._fleet.on_line(line)
        pairs = [(one, task) for one in installations for task in self._prices.tasks_of(one.machine)]
        rows = []
        for index, (installation, task) in enumerate(pairs):
            progress.check()
            if index % 50 == 0:
                progress.report(f"Revising the intervals of line {line}", index / len(pairs))
            rows.append(self._task(installation, task))
        uncovered = [part for installation in installations for part in self._worth_a_task(installation, progress)]
        uncovered.sort(key=lambda part: -part.saving_per_year)
        tasks = list({task.task: task for _, task in pairs}.values())
        assumptions = (*self._prices.assumptions(tasks), *self._other_assumptions(installations, tasks))
        return Review(line, tuple(rows), tuple(uncovered), assumptions)

    def _group(self, installation: Installation, item: BomItem) -> HomogeneousGroup | None:
        return self._analysis.group_of(installation.serial, item.position, item.part)

    def _task(self, installation: Installation, task: Task) -> TaskReview:
        if task.task not in self._priced:
            self._priced[task.task] = [self._prices.price(item, task) for item in self._prices.items_of(task)]
        priced = self._priced[task.task]
        groups = [self._group(installation, each.item) for each in priced]
        key = (task.task, tuple(map(id, groups)))
        if key not in self._revisions:
            parts = tuple(map(_task_part, priced, groups))
            problem = TaskProblem(
                task.interval_on(installation), parts, task.fixed_cost or 0.0, task.max_interval_hours
            )
            self._revisions[key] = revise(problem, self._rules)
        return TaskReview(
            installation.serial,
            task.task,
            task.description or "",
            DAYS_PER_YEAR * hours_per_day(installation),
            task.max_interval_hours,
            self._revisions[key],
        )

    def _worth_a_task(self, installation: Installation, progress: Progress) -> Iterable[UncoveredPart]:
        machine = installation.machine
        if machine not in self._uncovered:
            self._uncovered[machine] = [self._prices.price(item, None) for item in self._prices.uncovered(machine)]
        for priced in self._uncovered[machine]:
            group = self._group(installation, priced.item)
            if group is None or group.pattern != WEAR_OUT:
                continue
            key = (id(group), priced.costs, priced.item.quantity)
            if key not in self._alone:
                progress.check()
                self._alone[key] = assess_alone(_task_part(priced, group), self._rules)
            outcome = replace(self._alone[key], position=priced.item.position)
            if outcome.optimum is not None and (1 + NEAR_OPTIMAL) * outcome.optimum_rate < outcome.run_to_failure_rate:
                yield UncoveredPart(installation.serial, DAYS_PER_YEAR * hours_per_day(installation), outcome)

    def _other_assumptions(self, installations: list[Installation], tasks: list[Task]) -> Iterable[str]:
        if tasks and (idle := sum(not installation.hours_per_day for installation in installations)):
            yield f"Yearly figures take 24 h a day for {pluralise(idle, 'installation')} with no hours per day."
        covers = Counter(priced.item for task in tasks for priced in self._priced[task.task])
        if shared := sum(times > 1 for times in covers.values()):
            yield (
                f"Tasks overlap at {pluralise(shared, 'position')}. Each task is revised as if it alone replaced its "
                "parts, so their savings count those parts more than once."
            )


def _task_part(priced: PricedItem, group: HomogeneousGroup | None) -> TaskPart:
    item = priced.item
    return TaskPart(item.part, item.position, item.quantity, priced.costs, group, priced.description, priced.defaults)
