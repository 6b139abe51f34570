"""A line, with the analyst's opportunities and edits, as an opportunistic problem in its operating hours."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_examples, format_list, moment, pluralise
from ramtool.core.progress import Progress
from ramtool.core.range_checks import check_number
from ramtool.domain.calendar import OperatingCalendar
from ramtool.policies.revision import TOO_LITTLE_DATA, UNSEEN_AGES
from ramtool.scheduling.opportunistic.problem import OpportunisticProblem, Opportunity
from ramtool.services.line import Line, LineTask
from ramtool.services.line_to_plan import line_to_plan
from ramtool.services.opportunities.components import WEAR_OUT_MODE, task_component
from ramtool.services.opportunities.records import REVIEWED, LineInputs, LineStop, OpportunitySettings
from ramtool.services.planning_basis import PlanningBasis
from ramtool.services.project import Project
from ramtool.services.review.decisions import DecidedTask, decided_tasks
from ramtool.services.review.reviewing import current_review


@dataclass(frozen=True)
class LineProblem:
    problem: OpportunisticProblem
    calendar: OperatingCalendar
    bases: tuple[str, ...]
    notices: tuple[str, ...]


def line_problem(
    project: Project, basis: PlanningBasis, settings: OpportunitySettings, inputs: LineInputs, progress: Progress
) -> LineProblem:
    line = line_to_plan(project, basis.line, progress)
    reviewed = {row.review.id: row for row in decided_tasks(project, current_review(project, basis.line))}
    calendar, ages = plan_calendar(basis, inputs), typed_ages(basis, inputs)
    rolled_hours = basis.calendar.hours_at(calendar.start)
    hourly_costs = {crew.crew: crew.hourly_cost for crew in line.crews}
    components, origins = [], []
    # A proposed task with no interval is not in force, which says nothing about whether it would pay.
    unaccepted = {task.id for task in line.tasks if task.proposed and task.interval is None}
    for task in (task for task in line.tasks if task.needs_stop and task.id not in unaccepted):
        row = reviewed[task.id]
        cap = task.interval if task.interval and row.review.revision.limited_by == UNSEEN_AGES else math.inf
        hourly_cost, hold = min(hourly_costs[crew] for crew in task.crews), _reason_to_hold(task, row, settings)
        component, origin = task_component(task, hourly_cost, basis, settings.assumed_shape, hold=hold, cap=cap)
        edits, age = inputs.edits.get(task.id, {}), ages.get(task.id, basis.age_at_start(task.age) + rolled_hours)
        components.append(replace(component, **edits, age=age))  # type: ignore[arg-type]
        origins.append(f"Edited ({origin})" if edits else origin)

    notices = [*basis.start_notices(), *line.notices, *_input_notices(line, basis, inputs)]
    if refused := [name for name in unaccepted if reviewed[name].decision]:
        notices.append(f"Left out, as decided in the Review: {format_examples(refused, 'proposed task')}.")
    if running := [task.id for task in line.scheduled if not task.needs_stop]:
        notices.append(f"Left out because they need no stop: {format_examples(running, 'task')}.")
    if held := sum(origin.startswith("Held") for origin in origins):
        notices.append(
            f"The reviewed interval is kept for {pluralise(held, 'task')}; the cost of moving those assumes a Weibull "
            f"shape of {settings.assumed_shape:g}."
        )
    if bathtubs := sum(WEAR_OUT_MODE in origin for origin in origins):
        notices.append(
            f"The method needs a Weibull life, so for {pluralise(bathtubs, 'task')} with early failures it takes the "
            "wear-out mode alone, and adds the expected cost of the early failures to that of each job."
        )
    opportunities = opportunities_of([stop for stop in inputs.stops if stop.start >= calendar.start], calendar)
    problem = OpportunisticProblem(
        basis.stop_cost, basis.downtime_cost, tuple(components), 0.0, opportunities, basis.hours
    )
    return LineProblem(problem, calendar, tuple(origins), tuple(notices))


def plan_calendar(basis: PlanningBasis, inputs: LineInputs) -> OperatingCalendar:
    """From the start of the line's horizon, or from the later moment that the analyst has rolled forward to."""
    return replace(basis.calendar, start=max(basis.start, inputs.ages_at or basis.start))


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


def _reason_to_hold(task: LineTask, row: DecidedTask, settings: OpportunitySettings) -> str:
    if not task.parts:
        return "it replaces no part"
    if row.decision:
        return f"{row.status} in the review"
    if row.review.revision.confidence == TOO_LITTLE_DATA:
        return "too little data"
    return "as in the review" if settings.intervals == REVIEWED else ""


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
        if later.start < end:
            raise InputError(
                f"The opportunity of {moment(later.start)} overlaps that of {moment(earlier.start)}, which lasts until "
                f"{moment(end)} at {calendar.hours_per_day:g} working hours a day."
            )
    return tuple(Opportunity(calendar.hours_at(stop.start), stop.hours, stop.name) for stop in stops)
