"""A line, with the analyst's opportunities and edits, as an opportunistic problem in its operating hours."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_examples, format_list, moment, percent, pluralise
from ramtool.core.progress import Progress
from ramtool.core.range_checks import check_number
from ramtool.domain.calendar import OperatingCalendar
from ramtool.policies.revision import TOO_LITTLE_DATA, UNSEEN_AGES
from ramtool.scheduling.opportunistic.problem import TOLERANCE, OpportunisticProblem, Opportunity
from ramtool.services.line import Line, LineTask
from ramtool.services.line_to_plan import line_to_plan
from ramtool.services.opportunities.components import WEAR_OUT_MODE, task_component
from ramtool.services.opportunities.records import REVIEWED, LineInputs, LineStop, OpportunitySettings
from ramtool.services.planning_basis import PlanningBasis
from ramtool.services.project import Project
from ramtool.services.review.decisions import DecidedTask, decided_tasks
from ramtool.services.review.reviewing import current_review
from ramtool.services.site_defaults import SiteDefaults, site_notices
from ramtool.services.unpriced_tasks import is_due_by_calendar, on_line_clock

# A line that stands for more than this share of the time is beyond the correction for it.
_MOST_STOPPED = 0.5


@dataclass(frozen=True)
class LineProblem:
    problem: OpportunisticProblem
    calendar: OperatingCalendar
    bases: tuple[str, ...]
    notices: tuple[str, ...]


def line_problem(
    project: Project,
    basis: PlanningBasis,
    site: SiteDefaults,
    settings: OpportunitySettings,
    inputs: LineInputs,
    progress: Progress,
) -> LineProblem:
    line = line_to_plan(project, basis.line, progress)
    reviewed = {row.review.id: row for row in decided_tasks(project, current_review(project, basis.line))}
    calendar, ages = plan_calendar(basis, inputs), typed_ages(basis, inputs)
    rolled_hours = basis.calendar.hours_at(calendar.start)
    hourly_costs = {crew.crew: crew.hourly_cost for crew in line.crews}
    components, origins = [], []
    # A proposed task with no interval is not in force, which says nothing about whether it would pay.
    unaccepted = {task.id for task in line.tasks if task.proposed and task.interval is None}
    tasks = [task for task in line.tasks if task.needs_stop and task.id not in unaccepted]
    by_calendar = {task.id for task in tasks if is_due_by_calendar(task, basis)}
    running_share = _running_share(tasks, by_calendar)
    for task in tasks:
        row, age = reviewed[task.id], basis.age_at_start(task.age)
        if task.id in by_calendar:
            interval, age = (running_share * each for each in on_line_clock(task, basis))
            longest = task.max_interval and task.max_interval * interval / (task.interval or interval)
            task = replace(task, interval=interval, max_interval=longest)
        cap = task.interval if task.interval and row.review.revision.limited_by == UNSEEN_AGES else math.inf
        hourly_cost, hold = min(hourly_costs[crew] for crew in task.crews), _reason_to_hold(task, row)
        kept = settings.intervals == REVIEWED or bool(row.decision) or task.id in by_calendar
        shape = settings.assumed_shape
        component, origin = task_component(task, hourly_cost, basis, shape, hold=hold, reviewed=kept, cap=cap)
        edits, age = inputs.edits.get(task.id, {}), ages.get(task.id, age + rolled_hours)
        components.append(replace(component, **edits, age=age))  # type: ignore[arg-type]
        origin += "; its days or months in running time" * (task.id in by_calendar)
        origins.append(f"Edited ({origin})" if edits else origin)

    notices = [*_site_notices(site), *basis.start_notices(), *line.notices, *_input_notices(line, basis, inputs)]
    if settings.intervals != REVIEWED:
        notices.insert(0, "As the settings ask, the intervals are the method's own, and differ from the Review's.")
    if by_calendar:
        notices.append(
            f"The method adds stopped time to the dates, so the horizon and the intervals of "
            f"{format_examples(by_calendar, 'task')} due by days or months count only the {percent(running_share, 0)} "
            "of the time in which the line runs. They are kept on average, not to the day."
        )
    if refused := [name for name in unaccepted if reviewed[name].decision]:
        notices.append(f"Left out, as decided in the Review: {format_examples(refused, 'proposed task')}.")
    if running := [task.id for task in line.scheduled if not task.needs_stop]:
        notices.append(f"Left out because they need no stop: {format_examples(running, 'task')}.")
    if held := sum(origin.startswith("Held") for origin in origins):
        notices.append(
            f"The fits do not say what it costs to move {pluralise(held, 'task')}, so that assumes a Weibull "
            f"shape of {settings.assumed_shape:g}."
        )
    if bathtubs := sum(WEAR_OUT_MODE in origin for origin in origins):
        notices.append(
            f"The method needs a Weibull life, so for {pluralise(bathtubs, 'task')} with early failures it takes the "
            "wear-out mode alone, and adds the expected cost of the early failures to that of each job."
        )
    opportunities = opportunities_of([stop for stop in inputs.stops if stop.start >= calendar.start], calendar)
    problem = OpportunisticProblem(
        basis.stop_cost, basis.downtime_cost, tuple(components), 0.0, opportunities, basis.hours * running_share
    )
    return LineProblem(problem, calendar, tuple(origins), tuple(notices))


def _running_share(tasks: Sequence[LineTask], by_calendar: set[str]) -> float:
    """The share of the horizon that the work leaves for running. It is 1 if no task needs to know."""

    def stopped(some: Iterable[LineTask]) -> float:
        return sum(task.duration / task.interval for task in some if task.interval)

    of_all_time = stopped(task for task in tasks if task.id in by_calendar)
    of_running_time = stopped(task for task in tasks if task.id not in by_calendar)
    return max((1 - of_all_time) / (1 + of_running_time), 1 - _MOST_STOPPED) if by_calendar else 1.0


def _site_notices(site: SiteDefaults) -> Iterator[str]:
    taken = [f"{format_list(clock)} for the dates"] if (clock := list(site.clock_words())) else []
    beyond = ["the line's stop windows and their costs"] * site.has_windows
    beyond += ["shifts and heads, as it does one operation at a time at any hour"] * bool(site.shares)
    return site_notices(site, taken, beyond)


def closure_stops(site: SiteDefaults, start: datetime) -> list[LineStop]:
    """The line's closures from `start` on as opportunities, each as long as a crew is on shift in it."""
    stops = []
    for begins, ends in ((max(begins, start), ends) for begins, ends in site.closures if ends > start):
        length = site.staffed_hours(begins, ends) if site.shares else (ends - begins) / timedelta(hours=1)
        stops += [LineStop(begins, round(length, 2), "Closure")] * (length >= 0.01)
    return stops


def plan_calendar(basis: PlanningBasis, inputs: LineInputs) -> OperatingCalendar:
    """From the start of the line's horizon, or from the later moment that the analyst has rolled forward to."""
    calendar = replace(basis.calendar, start=max(basis.start, inputs.ages_at or basis.start))
    for stop in sorted(inputs.stops, key=lambda stop: stop.start):
        if stop.start >= calendar.start and 0 < stop.hours < math.inf:
            calendar = calendar.with_stop(stop.start, stop.hours)
    return calendar


def typed_ages(basis: PlanningBasis, inputs: LineInputs) -> dict[str, float]:
    """The typed and rolled ages, carried to the start of the plan. Later records supersede them."""
    if inputs.ages_at is None or _superseded(basis, inputs.ages_at):
        return {}
    elapsed = -plan_calendar(basis, inputs).hours_at(inputs.ages_at)
    return {task: age + elapsed for task, age in inputs.ages.items()}


def _superseded(basis: PlanningBasis, ages_at: datetime) -> bool:
    return ages_at < min(basis.start, basis.records_end)


def _input_notices(line: Line, basis: PlanningBasis, inputs: LineInputs) -> Iterator[str]:
    start = plan_calendar(basis, inputs).start
    if inputs.ages_at and _superseded(basis, inputs.ages_at):
        yield f"The records now go past {moment(inputs.ages_at)}, so ages come from them again."
    if start > basis.start:
        yield f"Rolled forward to {moment(start)}: ages assume that the plan was followed until then."
    if past := [moment(stop.start) for stop in inputs.stops if stop.start < start]:
        yield f"Left out, being before the plan starts on {moment(start)}: the opportunity of {format_list(past)}."
    if gone := {*inputs.edits, *inputs.ages} - {task.id for task in line.tasks}:
        yield (
            f"Typed or rolled values are not used for {format_examples(gone, 'task')} "
            "no longer on the line by that name."
        )


def _reason_to_hold(task: LineTask, row: DecidedTask) -> str:
    if not task.parts:
        return "it replaces no part"
    return "too little data" if row.review.revision.confidence == TOO_LITTLE_DATA else ""


def opportunities_of(stops: Sequence[LineStop], calendar: OperatingCalendar) -> tuple[Opportunity, ...]:
    """In order. Refuses past and overlapping ones by their dates, which is how the analyst knows them."""
    stops = sorted(stops, key=lambda stop: stop.start)
    for stop in stops:
        check_number(f"The opportunity of {moment(stop.start)}, hours", stop.hours, positive=True)
        if stop.start < calendar.start:
            raise InputError(
                f"The opportunity of {moment(stop.start)} is in the past: the plan starts on {moment(calendar.start)}."
            )
    for earlier, later in itertools.pairwise(stops):
        end = calendar.date_at(calendar.hours_at(earlier.start) + earlier.hours)
        if calendar.hours_at(later.start) < calendar.hours_at(earlier.start) + earlier.hours - TOLERANCE:
            raise InputError(
                f"The opportunity of {moment(later.start)} overlaps that of {moment(earlier.start)}, which lasts until "
                f"{moment(end)} at {calendar.hours_per_day:g} working hours a day."
            )
    return tuple(Opportunity(calendar.hours_at(stop.start), stop.hours, stop.name) for stop in stops)
