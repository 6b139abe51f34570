"""Works out the review of a line from the tables and the life analysis."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from ramtool.core.formatting import hours, number, pluralise
from ramtool.core.progress import Progress
from ramtool.domain.calendar import DAYS_PER_YEAR
from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import BomItem, Fleet, Installation, LineRecord, Task
from ramtool.domain.tables import REPAIR
from ramtool.history.results import Analysis, HomogeneousGroup
from ramtool.policies.copying import replaced
from ramtool.policies.part_assessment import has_constant_rate
from ramtool.policies.part_outcome import PartOutcome
from ramtool.policies.reasons import not_a_replacement
from ramtool.policies.revision import NOT_REVIEWED, TOO_LITTLE_DATA, Losses, Revision
from ramtool.policies.shared_positions import revise_together
from ramtool.policies.task_interval import assess_candidate, revise
from ramtool.policies.task_problem import RevisionCriteria, TaskPart, TaskProblem
from ramtool.services.analysis_view import is_uncounted
from ramtool.services.line_ages import observed_dates
from ramtool.services.project import Project
from ramtool.services.review.costs import PricedItem, cost_model
from ramtool.services.review.downtime import charge_item, charge_task, stop_hours
from ramtool.services.review.readings import doubts_by_part, never_done_tasks, readings_of
from ramtool.services.review.results import Review
from ramtool.services.review.rows import Candidate, TaskReview, sure_first
from ramtool.services.review.settings import CostSettings, ReviewSettings
from ramtool.services.review.small_changes import without_small_changes
from ramtool.store.history_queries import metered_serials

# An installation whose records end this long before the fleet's may be out of service.
_RETIRED_AFTER_DAYS = 2 * DAYS_PER_YEAR


class _Clock(NamedTuple):
    # Today's interval in operating hours, and the hours a day if it is the calendar that sets it.
    current: float | None
    daily_hours: float | None


class Reviewer:
    """Installations whose parts fall in the same groups get the same answer, so each is worked out once."""

    def __init__(self, project: Project, analysis: Analysis, failing_backtest: Collection[str] = ()) -> None:
        self._fleet, self._analysis = project.fleet(), analysis
        self._hierarchy, self._costs = AssetHierarchy(self._fleet, analysis.unlisted), cost_model(project, analysis)
        self._listed = set(self._fleet.bom)
        self._retired, self._on_calendar = _possibly_retired(observed_dates(project).fleet), _on_calendar_hours(project)
        settings, self._cost_settings = project.settings(ReviewSettings), project.settings(CostSettings)
        self._rules = RevisionCriteria(
            settings.least_failures, settings.reach, settings.step, settings.least_saving, settings.planner_rounding
        )
        self._negligible = settings.negligible_saving
        self._doubts, self._never_done = doubts_by_part(analysis, failing_backtest), never_done_tasks(analysis)
        self._replaced: dict[str, list[PricedItem]] = {}
        self._charged: dict[tuple[str, float | None], tuple[list[PricedItem], float]] = {}
        self._uncovered: dict[str, list[PricedItem]] = {}
        self._clusters: dict[str, list[list[Task]]] = {}
        self._revisions: dict[tuple[object, ...], dict[str, Revision]] = {}
        self._assessments: dict[tuple[object, ...], tuple[PartOutcome, Revision]] = {}
        self._at_position: dict[tuple[int, BomItem, float | None], tuple[PartOutcome, Revision]] = {}

    def review(self, line: str, progress: Progress) -> Review:
        installations = self._fleet.on_line(line)
        downtime_cost = self._fleet.line_records.get(line, LineRecord(line)).downtime_cost or None
        rows: list[TaskReview] = []
        candidates: list[Candidate] = []
        for index, installation in enumerate(installations):
            progress.report(f"Revising the intervals of line {line}", index / len(installations))
            rows += self._tasks(installation, downtime_cost, progress)
            candidates += self._candidates(installation, downtime_cost, progress)
        rows, forgone = without_small_changes(rows, self._negligible)
        candidates.sort(key=lambda each: (sure_first(each), -each.outcome.failures))
        tasks = [self._fleet.tasks[name] for name in dict.fromkeys(row.task for row in rows)]
        parts = [part for row in rows for part in row.revision.parts]
        # Beside today's tasks, the costs of a candidate with too little data are of no consequence.
        untasked = all(row.proposed for row in rows)
        parts += [each.outcome for each in candidates if untasked or each.confidence != TOO_LITTLE_DATA]
        assumptions = (*self._costs.assumptions(parts, tasks), *self._other_assumptions(installations))
        serials = [installation.serial for installation in installations]
        retired = {serial: self._retired[serial] for serial in serials if serial in self._retired}
        on_calendar = tuple(serial for serial in serials if serial in self._on_calendar)
        codes = {part.part for part in parts} | {each.part for each in candidates}
        readings = readings_of(self._analysis, codes, {task.task for task in tasks})
        return Review(
            line,
            tuple(rows),
            tuple(candidates),
            assumptions,
            retired,
            on_calendar,
            readings,
            downtime_cost,
            len(forgone),
            sum(forgone),
        )

    def _group(self, installation: Installation, item: BomItem) -> HomogeneousGroup | None:
        return self._analysis.group_of(installation.serial, item.position, item.part)

    def _lacks(self, installation: Installation, item: BomItem) -> bool:
        """An item that the BOM does not list is only on the installations whose events show it."""
        if item in self._listed or self._group(installation, item):
            return False
        found = self._analysis.parts.get(item.part)
        return not found or installation.serial not in found.maintained_on

    def _tasks(self, installation: Installation, downtime_cost: float | None, progress: Progress) -> list[TaskReview]:
        machine, revisions = installation.machine, dict[str, Revision]()
        tasks = self._hierarchy.tasks_of(machine)
        if machine not in self._clusters:
            for task in tasks:
                self._replaced[task.task] = [
                    self._costs.price(item, task) for item in self._hierarchy.replaced_by(task)
                ]
            self._clusters[machine] = _sharing_items(tasks, self._replaced)
        for cluster in self._clusters[machine]:
            progress.check()
            offered = [task for task in cluster if self._is_offered(task, installation)]
            revisions |= self._revise(offered, installation, downtime_cost) if offered else {}
        return [
            TaskReview(
                installation.serial,
                task.task,
                task.description or "",
                DAYS_PER_YEAR * installation.daily_hours,
                task.max_interval_hours,
                revisions[task.task],
                "" if task.proposed else _calendar_interval(task),
            )
            for task in tasks
            if task.task in revisions
        ]

    def _is_offered(self, task: Task, installation: Installation) -> bool:
        priced = self._replaced[task.task]
        return not (task.proposed and priced and all(self._lacks(installation, each.item) for each in priced))

    def _revise(
        self, tasks: list[Task], installation: Installation, downtime_cost: float | None
    ) -> dict[str, Revision]:
        """One task, or all those that share positions."""
        groups = {
            task.task: [self._group(installation, each.item) for each in self._replaced[task.task]] for task in tasks
        }
        clocks = [_clock(task, installation) for task in tasks]
        key = (downtime_cost, *groups, *clocks, *(id(group) for found in groups.values() for group in found))
        if key not in self._revisions:
            problems = {
                task.task: self._problem(task, groups[task.task], clock, downtime_cost)
                for task, clock in zip(tasks, clocks, strict=True)
            }
            if len(tasks) > 1:
                self._revisions[key] = revise_together(problems, self._rules)
            else:
                task, problem = tasks[0], problems[tasks[0].task]
                revision = revise(problem, self._rules) if task.replaces else _unreviewed(task, problem)
                self._revisions[key] = {task.task: revision if problem.parts else _with_stops(revision, task)}
        return self._revisions[key]

    def _problem(
        self, task: Task, groups: list[HomogeneousGroup | None], clock: _Clock, downtime_cost: float | None
    ) -> TaskProblem:
        if (key := (task.task, downtime_cost)) not in self._charged:
            self._charged[key] = charge_task(task, self._replaced[task.task], downtime_cost, self._cost_settings)
        priced, further_stop = self._charged[key]
        return TaskProblem(
            clock.current,
            tuple(map(self._task_part, priced, groups)),
            (task.fixed_cost or 0.0) + (downtime_cost or 0.0) * further_stop,
            task.max_interval_hours,
            further_stop,
            clock.daily_hours,
            not task.proposed and task.task in self._never_done,
        )

    def _candidates(
        self, installation: Installation, downtime_cost: float | None, progress: Progress
    ) -> Iterator[Candidate]:
        machine, hours_per_year = installation.machine, DAYS_PER_YEAR * installation.daily_hours
        if machine not in self._uncovered:
            self._uncovered[machine] = [self._costs.price(item, None) for item in self._hierarchy.uncovered(machine)]
        for priced in self._uncovered[machine]:
            item = priced.item
            group = self._group(installation, item)
            if group is None and self._lacks(installation, item):
                continue
            if (key := (id(group), item, downtime_cost)) not in self._at_position:
                progress.check()
                outcome, assessment = self._assess(priced, group, downtime_cost)
                self._at_position[key] = replaced(outcome, position=item.position), assessment
            outcome, assessment = self._at_position[key]
            yield Candidate(installation.serial, hours_per_year, outcome, machine, assessment)

    def _assess(
        self, priced: PricedItem, group: HomogeneousGroup | None, downtime_cost: float | None
    ) -> tuple[PartOutcome, Revision]:
        """The answer is the same wherever the part sits."""
        item = priced.item
        key = (
            id(group),
            downtime_cost,
            item.part,
            item.quantity,
            priced.costs,
            priced.defaults,
            priced.breakdown,
            self._uncounted(item),
        )
        if key not in self._assessments:
            found = self._analysis.parts.get(item.part)
            fitted = group is not None and group.renewing_share < 1
            repairs = found.other_events.get(REPAIR, 0) if found and not fitted else 0
            charged = charge_item(priced, downtime_cost, self._cost_settings)
            revision = assess_candidate(self._task_part(charged, group), self._rules, repairs)
            self._assessments[key] = revision.parts[0], replaced(revision, parts=())
        return self._assessments[key]

    def _uncounted(self, item: BomItem) -> bool:
        return is_uncounted(item, item in self._listed)

    def _task_part(self, priced: PricedItem, group: HomogeneousGroup | None) -> TaskPart:
        item = priced.item
        found = self._analysis.parts[item.part] if group else None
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
            self._doubts.get(item.part, ()),
            bool(group and found and has_constant_rate(group) and found.choices.model != "exponential"),
        )

    def _other_assumptions(self, installations: list[Installation]) -> Iterator[str]:
        on_calendar = sum(installation.serial in self._on_calendar for installation in installations)
        if on_calendar:
            yield (
                f"Hours are calendar hours, 24 a day, for {pluralise(on_calendar, 'installation')} with no hours per "
                "day and no meter readings."
            )
        if unknown := sum(not installation.hours_per_day for installation in installations) - on_calendar:
            yield f"Yearly figures take 24 h a day for {pluralise(unknown, 'installation')} with no hours per day."


def _clock(task: Task, installation: Installation) -> _Clock:
    if task.proposed:
        return _Clock(None, None)
    current = task.interval_on(installation)
    return _Clock(current, None if current == task.interval_hours else installation.daily_hours)


def _sharing_items(tasks: list[Task], replaced: Mapping[str, list[PricedItem]]) -> list[list[Task]]:
    """The tasks in sets, between which no item is shared."""
    sets: list[tuple[set[BomItem], list[Task]]] = []
    for task in tasks:
        items, members = {each.item for each in replaced[task.task]}, [task]
        for joined in [each for each in sets if each[0] & items]:
            sets.remove(joined)
            items, members = items | joined[0], joined[1] + members
        sets.append((items, members))
    return [members for _, members in sets]


def _with_stops(revision: Revision, task: Task) -> Revision:
    """A task with no parts has no failures to count, but it may stop the line."""
    before, after = (Losses(None, stop_hours(task) / (at or math.inf)) for at in (revision.current, revision.interval))
    return replaced(revision, before=before, after=after)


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
