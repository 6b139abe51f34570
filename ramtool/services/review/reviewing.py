"""The review of today's task intervals, and of the parts that run to failure, for one line or for the fleet."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list, hours, number, pluralise
from ramtool.core.garbage import collection_paused
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.calendar import DAYS_PER_YEAR
from ramtool.domain.hierarchy import AssetHierarchy, is_within
from ramtool.domain.records import BomItem, Fleet, Installation, Task
from ramtool.domain.tables import REPAIR
from ramtool.history.results import Analysis, HomogeneousGroup
from ramtool.policies.reasons import not_a_replacement
from ramtool.policies.revision import NOT_REVIEWED, TOO_LITTLE_DATA, PartOutcome, Revision
from ramtool.policies.task_interval import RevisionCriteria, TaskPart, TaskProblem, assess_candidate, revise
from ramtool.services.analysis import ANALYSIS_INPUTS, current_analysis
from ramtool.services.project import Project
from ramtool.services.review.costs import PricedItem, cost_model
from ramtool.services.review.results import REVIEW, REVIEW_SUMMARY, Candidate, Review, TaskReview
from ramtool.services.review.settings import CostSettings, ReviewSettings
from ramtool.services.review.summary import summarise
from ramtool.store.history_queries import metered_serials

__all__ = ["REVIEW", "REVIEW_INPUTS", "Review", "current_review", "pick_line", "review", "review_fleet"]

_TABLES = ("installations", "bom", "parts", "tasks", "task_parts", "crews", "event costs")
REVIEW_INPUTS = tuple(dict.fromkeys((*ANALYSIS_INPUTS, *_TABLES, CostSettings.TOPIC, ReviewSettings.TOPIC)))
_LINES_NAMED = 12
# An installation whose records end this long before the fleet's may be out of service.
_RETIRED_AFTER_DAYS = 2 * DAYS_PER_YEAR


def review(project: Project, line: str, *, progress: Progress = SILENT) -> Review:
    """Revise the intervals of a line's tasks, assess the parts that no task replaces, and save the result.

    The life analysis is run first if it is missing or out of date. The project needs no tasks.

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
    for kind in (REVIEW, REVIEW_SUMMARY):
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
    """The reviews that this analysis would give, of all lines unless some are named. Nothing is saved."""
    reviewer, lines = _Reviewer(project, analysis), project.fleet().lines if lines is None else lines
    shares = [progress.part(index / len(lines), (index + 1) / len(lines)) for index in range(len(lines))]
    with collection_paused():
        return [reviewer.review(line, share) for line, share in zip(lines, shares, strict=True)]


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
        self._hierarchy, self._costs = AssetHierarchy(self._fleet, analysis.unlisted), cost_model(project)
        self._listed = set(self._fleet.bom)
        self._retired, self._on_calendar = _possibly_retired(self._fleet), _on_calendar_hours(project)
        settings = project.settings(ReviewSettings)
        self._rules = RevisionCriteria(settings.least_failures, settings.reach, settings.step, settings.least_saving)
        self._replaced: dict[str, list[PricedItem]] = {}
        self._uncovered: dict[str, list[PricedItem]] = {}
        self._revisions: dict[tuple[str, float | None, tuple[int, ...]], Revision] = {}
        self._assessments: dict[tuple[object, ...], tuple[PartOutcome, Revision]] = {}
        self._at_position: dict[tuple[int, BomItem], tuple[PartOutcome, Revision]] = {}

    def review(self, line: str, progress: Progress) -> Review:
        installations = self._fleet.on_line(line)
        rows: list[TaskReview] = []
        candidates: list[Candidate] = []
        for index, installation in enumerate(installations):
            progress.report(f"Revising the intervals of line {line}", index / len(installations))
            rows += self._tasks(installation, progress)
            candidates += self._candidates(installation, progress)
        candidates.sort(key=lambda each: (-each.saving_per_year, -each.outcome.failures))
        tasks = [self._fleet.tasks[name] for name in dict.fromkeys(row.task for row in rows)]
        parts = [part for row in rows for part in row.revision.parts]
        # Beside today's tasks, the costs of a candidate with too little data are of no consequence.
        untasked = all(row.proposed for row in rows)
        parts += [each.outcome for each in candidates if untasked or each.confidence != TOO_LITTLE_DATA]
        assumptions = (*self._costs.assumptions(parts, tasks), *self._other_assumptions(installations, tasks))
        serials = [installation.serial for installation in installations]
        retired = {serial: self._retired[serial] for serial in serials if serial in self._retired}
        on_calendar = tuple(serial for serial in serials if serial in self._on_calendar)
        return Review(line, tuple(rows), tuple(candidates), assumptions, retired, on_calendar)

    def _group(self, installation: Installation, item: BomItem) -> HomogeneousGroup | None:
        return self._analysis.group_of(installation.serial, item.position, item.part)

    def _lacks(self, installation: Installation, item: BomItem) -> bool:
        """An item that the BOM does not list is only on the installations whose events show it."""
        if item in self._listed or self._group(installation, item):
            return False
        found = self._analysis.parts.get(item.part)
        return not found or installation.serial not in found.maintained_on

    def _tasks(self, installation: Installation, progress: Progress) -> Iterator[TaskReview]:
        for task in self._hierarchy.tasks_of(installation.machine):
            progress.check()
            if task.task not in self._replaced:
                self._replaced[task.task] = [
                    self._costs.price(item, task) for item in self._hierarchy.replaced_by(task)
                ]
            priced = self._replaced[task.task]
            if task.proposed and priced and all(self._lacks(installation, each.item) for each in priced):
                continue
            current = None if task.proposed else task.interval_on(installation)
            groups = [self._group(installation, each.item) for each in priced]
            key = (task.task, current, tuple(map(id, groups)))
            if key not in self._revisions:
                parts = tuple(map(self._task_part, priced, groups))
                problem = TaskProblem(current, parts, task.fixed_cost or 0.0, task.max_interval_hours)
                self._revisions[key] = revise(problem, self._rules) if task.replaces else _unreviewed(task, problem)
            yield TaskReview(
                installation.serial,
                task.task,
                task.description or "",
                DAYS_PER_YEAR * installation.daily_hours,
                task.max_interval_hours,
                self._revisions[key],
                "" if task.proposed else _calendar_interval(task),
            )

    def _candidates(self, installation: Installation, progress: Progress) -> Iterator[Candidate]:
        machine, hours_per_year = installation.machine, DAYS_PER_YEAR * installation.daily_hours
        if machine not in self._uncovered:
            self._uncovered[machine] = [self._costs.price(item, None) for item in self._hierarchy.uncovered(machine)]
        for priced in self._uncovered[machine]:
            item = priced.item
            group = self._group(installation, item)
            if group is None and self._lacks(installation, item):
                continue
            if (key := (id(group), item)) not in self._at_position:
                progress.check()
                outcome, assessment = self._assess(priced, group)
                self._at_position[key] = replace(outcome, position=item.position), assessment
            outcome, assessment = self._at_position[key]
            yield Candidate(installation.serial, hours_per_year, outcome, machine, assessment)

    def _assess(self, priced: PricedItem, group: HomogeneousGroup | None) -> tuple[PartOutcome, Revision]:
        """The answer is the same wherever the part sits."""
        item = priced.item
        key = (
            id(group),
            item.part,
            item.quantity,
            priced.costs,
            priced.defaults,
            priced.breakdown,
            self._uncounted(item),
        )
        if key not in self._assessments:
            found = self._analysis.parts.get(item.part)
            repairs = found.other_events.get(REPAIR, 0) if found else 0
            revision = assess_candidate(self._task_part(priced, group), self._rules, repairs)
            self._assessments[key] = revision.parts[0], replace(revision, parts=())
        return self._assessments[key]

    def _uncounted(self, item: BomItem) -> bool:
        """An import that finds a part in the orders lists it as one piece, at a position named after it."""
        from ramtool.importing.work_orders import position_of

        return item.quantity == 1 and (item not in self._listed or is_within(item.position, position_of(item.part)))

    def _task_part(self, priced: PricedItem, group: HomogeneousGroup | None) -> TaskPart:
        item = priced.item
        return TaskPart(
            item.part,
            item.position,
            item.quantity,
            priced.costs,
            group,
            priced.description,
            priced.defaults,
            priced.orders,
            priced.breakdown,
            self._uncounted(item),
        )

    def _other_assumptions(self, installations: list[Installation], tasks: list[Task]) -> Iterator[str]:
        on_calendar = sum(installation.serial in self._on_calendar for installation in installations)
        if on_calendar:
            yield (
                f"Hours are calendar hours, 24 a day, for {pluralise(on_calendar, 'installation')} with no hours per "
                "day and no meter readings."
            )
        if unknown := sum(not installation.hours_per_day for installation in installations) - on_calendar:
            yield f"Yearly figures take 24 h a day for {pluralise(unknown, 'installation')} with no hours per day."
        covers = Counter(priced.item for task in tasks for priced in self._replaced[task.task])
        if shared := sum(times > 1 for times in covers.values()):
            yield (
                f"Tasks overlap at {pluralise(shared, 'position')}. Each task is revised as if it alone replaced its "
                "parts, so their savings count those parts more than once."
            )


def _unreviewed(task: Task, problem: TaskProblem) -> Revision:
    reason = not_a_replacement(task.type, problem.current, task.max_interval_hours or math.inf)
    return Revision(problem.current, problem.current and problem.unrevised, NOT_REVIEWED, reason)


def _calendar_interval(task: Task) -> str:
    spans = ((task.interval_days, "day"), (task.interval_months, "month"))
    limits = [f"{number(span)} {unit}{'s' * (span != 1)}" for span, unit in spans if span]
    return " or ".join([hours(task.interval_hours), *limits] if limits and task.interval_hours else limits)


def _possibly_retired(fleet: Fleet) -> dict[str, int]:
    ends = {one.serial: one.observed_until for one in fleet.installations.values() if one.observed_until}
    latest = max(ends.values(), default=None)
    return {serial: end.year for serial, end in ends.items() if latest and (latest - end).days > _RETIRED_AFTER_DAYS}


def _on_calendar_hours(project: Project) -> set[str]:
    if not (serials := {one.serial for one in project.fleet().installations.values() if not one.hours_per_day}):
        return serials
    with project.reading() as connection:
        return serials - metered_serials(connection)
