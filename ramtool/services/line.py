"""A line as the planners see it: its tasks on one clock, with their intervals, ages, costs and lives."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal

from ramtool.core.formatting import day, format_examples, number
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.calendar import DAYS_PER_MONTH, OperatingCalendar
from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import BomItem, Crew, Fleet, Installation, Task
from ramtool.lifetime.distribution import Distribution
from ramtool.policies.part_outcome import PartOutcome
from ramtool.policies.revision import TOO_LITTLE_DATA
from ramtool.services.line_ages import LastJob, hidden_last_jobs, last_jobs, last_observation
from ramtool.services.planning_basis import PlanningBasis, planning_basis
from ramtool.services.project import Project
from ramtool.services.review.costs import CostModel, cost_model
from ramtool.services.review.decisions import REJECTED, DecidedTask, IntervalDecision, decided_tasks, interval_decisions
from ramtool.services.review.downtime import stop_hours

# "in force" takes the review's advice where nobody has decided; "decided" takes today's interval there.
IntervalChoice = Literal["in force", "today", "decided"]
# "undecided" is advice that differs from today's interval, and that nobody has answered.
IntervalStatus = Literal["decided", "today", "undecided"]
_AS_TODAY = IntervalDecision(REJECTED)


@dataclass(frozen=True)
class LinePart:
    """One BOM position of a task. Costs are for one piece, without the line's downtime, which each planner adds."""

    part: str
    position: str
    quantity: int
    unit_cost: float
    # Cp: the part and the labour of a planned replacement.
    preventive_cost: float
    # Cf: the part, the labour of a repair and the extra cost of an unplanned failure.
    failure_cost: float
    repair_hours: float
    lead_time_days: float | None
    # The group's `planning_life`, on the line's clock. None with too few failures for a life model, or where a task
    # with a shorter interval replaces the part too, and so bears its failures.
    life: Distribution | None
    replace_hours: float = 0.0
    description: str = ""
    # The share of its failures that end in a replacement.
    renewing_share: float = 1.0
    # What the review adds to `failure_cost` for the line's downtime.
    failure_downtime_cost: float = 0.0


@dataclass(frozen=True)
class LineTask:
    """One task on one installation. Intervals and the age are hours on the line's clock."""

    id: str  # "serial/task"
    serial: str
    task: str
    machine: str
    description: str
    # None for a proposed task, whose parts run to failure today.
    current_interval: float | None
    # The interval in force. None means run to failure.
    interval: float | None
    duration: float
    # Never empty, and each is one of `Line.crews`.
    crews: tuple[str, ...]
    workers: int
    # The task's own fixed cost plus its spares.
    fixed_cost: float
    max_interval: float | None
    age: float
    parts: tuple[LinePart, ...]
    # Hours on the line's clock for each operating hour of this installation: 1 or more.
    stretch: float = 1.0
    # False for a service, an inspection or a test, which has no parts.
    replaces: bool = True
    # False for a task that is done while the line runs.
    needs_stop: bool = True
    never_late: bool = False
    # What the review charges one job for the line's downtime.
    downtime_cost: float = 0.0
    status: IntervalStatus = "today"
    last_done: datetime | None = None
    # The limits of which `interval` is the first, on average.
    interval_hours: float | None = None
    interval_days: float | None = None
    interval_months: float | None = None
    # False where no part has a life, or the review had too little data to weigh another interval.
    has_life_model: bool = False
    # The record check reads it as not done today, whatever the tasks table says.
    never_done: bool = False
    # No last job is on record.
    age_assumed: bool = False

    @property
    def proposed(self) -> bool:
        return self.current_interval is None


@dataclass(frozen=True)
class Line:
    """Every task of a line, those that run to failure included."""

    name: str
    start: datetime
    hours_per_day: float
    tasks: tuple[LineTask, ...]
    crews: tuple[Crew, ...]
    notices: tuple[str, ...] = ()

    @property
    def scheduled(self) -> tuple[LineTask, ...]:
        """The tasks that do not run to failure."""
        return tuple(task for task in self.tasks if task.interval is not None)

    @property
    def calendar(self) -> OperatingCalendar:
        return OperatingCalendar(self.start, self.hours_per_day)


def line_inputs(project: Project, line: str) -> tuple[str, ...]:
    """The topics that a plan of this line goes out of date with."""
    from ramtool.services.review.reviewing import REVIEW_INPUTS

    return (*REVIEW_INPUTS, interval_decisions(line).name)


def planning_line(
    project: Project,
    line: str,
    *,
    intervals: IntervalChoice = "in force",
    hold_never_late: bool = False,
    progress: Progress = SILENT,
) -> Line:
    """The line with the chosen intervals. Reviews it first if its review is missing or out of date.

    With `hold_never_late`, it takes a decision to lengthen the interval of a task that is never late.
    """
    from ramtool.services.review.reviewing import current_review

    review = current_review(project, line, progress=progress)
    fleet = project.fleet()
    installations = fleet.on_line(line)
    prices, hierarchy = cost_model(project), AssetHierarchy(fleet)
    basis = planning_basis(project, line)
    start, clock = basis.records_end, basis.hours_per_day
    ages = {one.serial: last_jobs(project, one, hierarchy, start) for one in installations}
    assumed = {one.serial: hidden_last_jobs(project, one, ages[one.serial], start) for one in installations}
    ages = {serial: {**own, **assumed[serial]} for serial, own in ages.items()}

    decided = [_chosen(row, intervals) for row in decided_tasks(project, review)]
    held = [row.review.id for row in decided if hold_never_late and _relaxes_never_late(row, fleet)]
    decided = [DecidedTask(row.review, _AS_TODAY) if row.review.id in held else row for row in decided]
    in_force = {row.review.id: (row.interval or math.inf, row.review.task) for row in decided if _is_in_plan(row)}
    tasks = tuple(
        _line_task(row, fleet, prices, basis, ages[row.review.serial][row.review.task], in_force) for row in decided
    )
    tasks = tuple(replace(task, age_assumed=True) if task.task in assumed[task.serial] else task for task in tasks)
    crews = {crew.crew: crew for task in tasks for crew in prices.crews_of(fleet.tasks[task.task])}
    notices = [*_clock_notices(installations, clock), *_crew_notices(fleet, tasks, crews), *review.assumptions]
    if last_observation(project, installations) is None:
        ended = day(start - timedelta(days=1))
        notices.append(f"Nothing says until when the line was observed, so its records are taken to end on {ended}.")
    if unknown := [task.id for task in tasks if task.interval and ages[task.serial][task.task] is None]:
        notices.append(
            f"An age of 0 is taken for {format_examples(unknown, 'task')} with no "
            "record of being done and no commissioning date."
        )
    if hidden := [task.id for task in tasks if task.interval and task.task in assumed[task.serial]]:
        notices.append(
            f"The last job of {format_examples(hidden, 'task')} is not on record. As the record check reads it, jobs "
            "went on at the usual gap, and the age is counted from the last of those. Enter the last job to be sure."
        )
    if waiting := [row.review.id for row in decided if row.review.proposed and row.decision is None]:
        notices.append(f"The plan leaves out {format_examples(waiting, 'proposed task')} that nobody has accepted.")
    if cut := [row.review.id for row in decided if row.interval != row.wanted]:
        notices.append(f"The task's limit overrides the decided interval of {format_examples(cut, 'task')}.")
    if held:
        notices.append(
            f"Today's interval is kept for {format_examples(held, 'task')} that may never be late, until a longer one "
            "is decided in the Review."
        )
    return Line(line, start, clock, tasks, tuple(crew for _, crew in sorted(crews.items())), tuple(notices))


def _chosen(row: DecidedTask, intervals: IntervalChoice) -> DecidedTask:
    if intervals == "today" or (intervals == "decided" and row.decision is None and not row.review.proposed):
        return DecidedTask(row.review, _AS_TODAY)
    return row


def _relaxes_never_late(row: DecidedTask, fleet: Fleet) -> bool:
    today = DecidedTask(row.review, _AS_TODAY).interval or math.inf
    return row.decision is None and fleet.tasks[row.review.task].never_late and (row.interval or math.inf) > today


def _status(row: DecidedTask) -> IntervalStatus:
    if row.decision is None:
        return "today" if row.interval == DecidedTask(row.review, _AS_TODAY).interval else "undecided"
    return "today" if row.decision is _AS_TODAY else "decided"


def _is_in_plan(row: DecidedTask) -> bool:
    return not row.review.proposed or row.interval is not None


def _line_task(
    row: DecidedTask,
    fleet: Fleet,
    prices: CostModel,
    basis: PlanningBasis,
    last: LastJob | None,
    in_force: Mapping[str, tuple[float, str]],
) -> LineTask:
    task, installation = fleet.tasks[row.review.task], fleet.installations[row.review.serial]
    stretch = basis.hours_per_day / installation.daily_hours

    def line_part(part: PartOutcome) -> LinePart:
        pieces = part.breakdown
        planned, unplanned = (pieces.planned_downtime_cost, pieces.failure_downtime_cost) if pieces else (0.0, 0.0)
        own, rivals = in_force.get(row.review.id), (f"{installation.serial}/{name}" for name in part.also_replaced_by)
        life = None if any(own is None or in_force.get(rival, own) < own for rival in rivals) else part.life
        return LinePart(
            part.part,
            part.position,
            part.quantity,
            prices.price(BomItem(task.machine, part.position, part.part), task).unit_cost,
            part.costs.preventive_cost - planned,
            part.costs.failure_cost - unplanned,
            part.costs.failure_time,
            fleet.parts[part.part].lead_time_days,
            life and life.scaled(stretch),
            part.costs.preventive_time,
            part.description,
            part.renewing_share,
            unplanned,
        )

    revision = row.review.revision
    parts = tuple(map(line_part, revision.parts))
    hours, days, months = _limits(task, installation, row.interval)
    return LineTask(
        id=row.review.id,
        serial=installation.serial,
        task=task.task,
        machine=task.machine,
        description=row.review.description,
        current_interval=None if task.proposed else task.interval_on(installation) * stretch,
        interval=row.interval and row.interval * stretch,
        duration=task.duration_hours,
        crews=tuple(crew.crew for crew in prices.crews_of(task)),
        workers=task.workers or 1,
        fixed_cost=(task.fixed_cost or 0.0) + sum(part.quantity * part.unit_cost for part in parts),
        max_interval=task.max_interval_hours and task.max_interval_hours * stretch,
        age=last.age * stretch if last else 0.0,
        parts=parts,
        stretch=stretch,
        replaces=task.replaces,
        needs_stop=task.needs_stop,
        never_late=task.never_late,
        downtime_cost=(basis.costs.downtime_cost or 0.0) * stop_hours(task),
        status=_status(row),
        last_done=last.date if last else None,
        interval_hours=hours and hours * stretch,
        interval_days=days,
        interval_months=months,
        has_life_model=revision.confidence != TOO_LITTLE_DATA and any(part.life for part in parts),
        never_done=revision.never_done,
        age_assumed=last is None or last.date == installation.commissioned,
    )


def _limits(
    task: Task, installation: Installation, interval: float | None
) -> tuple[float | None, float | None, float | None]:
    """Hours, days and months. A new interval replaces the limit that comes first today, and any that would cut it."""
    if interval is None or task.proposed:
        return interval, None, None
    daily, today = installation.daily_hours, task.interval_on(installation)
    given = task.interval_hours, task.interval_days, task.interval_months
    if interval == today:
        return given
    hours, days, months = (
        limit if limit and today < limit * unit >= interval else None
        for limit, unit in zip(given, (1.0, daily, daily * DAYS_PER_MONTH), strict=True)
    )
    if today == task.interval_hours or interval == task.max_interval_hours:
        return interval, days, months
    # The review rounds such an interval to whole days, weeks or months.
    whole = round(interval / daily / DAYS_PER_MONTH)
    if math.isclose(whole * DAYS_PER_MONTH * daily, interval):
        return hours, days, whole
    return hours, round(interval / daily, 6), months


def _clock_notices(installations: list[Installation], clock: float) -> Iterator[str]:
    if slower := [one.serial for one in installations if one.daily_hours != clock]:
        yield (
            f"The line's clock runs {number(clock)} h a day. The intervals, ages and lives of "
            f"{format_examples(slower, 'installation')} with fewer hours are stretched in proportion."
        )


def _crew_notices(fleet: Fleet, tasks: tuple[LineTask, ...], crews: dict[str, Crew]) -> Iterator[str]:
    if fleet.crews and (free := [task.id for task in tasks if not fleet.tasks[task.task].crews]):
        yield f"Any crew may do {format_examples(free, 'task')} with no crew named."
    if unlisted := sorted(crews.keys() - fleet.crews.keys()):
        capacity = number(crews[unlisted[0]].hours_per_week)
        yield (
            f"The default of {capacity} h a week is taken for "
            f"{format_examples(unlisted, 'crew')} not in the crews table."
        )
