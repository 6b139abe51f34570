"""A line, with the analyst's stops and edits, as a grouping problem in the line's hours."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_examples, format_list, moment, money, pluralise
from ramtool.core.progress import Progress
from ramtool.core.range_checks import check_number
from ramtool.policies.revision import TOO_LITTLE_DATA, UNSEEN_AGES
from ramtool.scheduling.opportunistic.problem import OpportunisticProblem, Opportunity
from ramtool.services.line import Line, line_clock, planning_line
from ramtool.services.opportunities.components import task_component
from ramtool.services.opportunities.records import REVIEWED, LineCalendar, LineInputs, LineStop, OpportunitySettings
from ramtool.services.project import Project
from ramtool.services.review.decisions import DecidedTask, decided_tasks
from ramtool.services.review.reviewing import current_review


@dataclass(frozen=True)
class LineProblem:
    problem: OpportunisticProblem
    calendar: LineCalendar
    bases: tuple[str, ...]
    notices: tuple[str, ...]


def line_problem(
    project: Project, name: str, settings: OpportunitySettings, inputs: LineInputs, progress: Progress
) -> LineProblem:
    line = planning_line(project, name, progress=progress)
    reviewed = {row.review.id: row for row in decided_tasks(project, current_review(project, name))}
    calendar = line_calendar(project, name, inputs)
    ages, elapsed = inputs.ages if inputs.ages_at == calendar.start else {}, -calendar.hours_at(line.start)
    hourly_costs = {crew.crew: crew.hourly_cost for crew in line.crews}
    components, bases = [], []
    for task in line.tasks:
        row = reviewed[task.id]
        cap = task.interval if task.interval and row.review.revision.limited_by == UNSEEN_AGES else math.inf
        hourly_cost = min(hourly_costs[crew] for crew in task.crews)
        component, basis = task_component(task, hourly_cost, settings, hold=_reason_to_hold(row, settings), cap=cap)
        edits = inputs.edits.get(task.id, {})
        components.append(replace(component, **edits, age=ages.get(task.id, task.age + elapsed)))  # type: ignore[arg-type]
        bases.append(f"Edited ({basis})" if edits else basis)

    notices = [*_cost_notices(settings), *line.notices, *_input_notices(line, inputs, calendar.start)]
    if held := sum(basis.startswith("Held") for basis in bases):
        notices.append(
            f"The reviewed interval is kept for {pluralise(held, 'task')}; the cost of moving those assumes a Weibull "
            f"shape of {settings.assumed_shape:g}."
        )
    horizon = settings.weeks * 7 * line.hours_per_day
    opportunities = opportunities_of([stop for stop in inputs.stops if stop.start >= calendar.start], calendar)
    problem = OpportunisticProblem(
        settings.setup_cost, settings.downtime_cost_rate, tuple(components), 0.0, opportunities, horizon
    )
    return LineProblem(problem, calendar, tuple(bases), tuple(notices))


def line_calendar(project: Project, name: str, inputs: LineInputs) -> LineCalendar:
    """From the end of the records, or from the later moment that the analyst has rolled forward to."""
    start, hours_per_day = line_clock(project, name)
    return LineCalendar(max(start, inputs.ages_at or start), hours_per_day)


def _cost_notices(settings: OpportunitySettings) -> Iterator[str]:
    defaults = OpportunitySettings()
    if (settings.setup_cost, settings.downtime_cost_rate) == (defaults.setup_cost, defaults.downtime_cost_rate):
        yield (
            f"The set-up cost ({money(settings.setup_cost)}) and the downtime cost "
            f"({money(settings.downtime_cost_rate)} an hour) are defaults. "
            "Every saving rests on them, so enter your own."
        )


def _input_notices(line: Line, inputs: LineInputs, start: datetime) -> Iterator[str]:
    if inputs.ages_at and inputs.ages_at < start:
        yield f"The records now go past {moment(inputs.ages_at)}, so ages come from them again."
    if start > line.start:
        yield f"Rolled forward to {moment(start)}: ages assume that the plan was followed until then."
    if past := [moment(stop.start) for stop in inputs.stops if stop.start < start]:
        yield f"Left out, being before the plan starts on {moment(start)}: the stop of {format_list(past)}."
    if gone := {*inputs.edits, *inputs.ages} - {task.id for task in line.tasks}:
        yield (
            f"Typed or rolled values are not used for {format_examples(gone, 'task')} "
            "no longer on the line by that name."
        )


def _reason_to_hold(row: DecidedTask, settings: OpportunitySettings) -> str:
    if row.decision:
        return f"{row.status} in the review"
    if row.review.revision.confidence == TOO_LITTLE_DATA:
        return "too little data"
    return "as in the review" if settings.intervals == REVIEWED else ""


def opportunities_of(stops: Sequence[LineStop], calendar: LineCalendar) -> tuple[Opportunity, ...]:
    """In order. Refuses past and overlapping stops by their dates, which is how the analyst knows them."""
    stops = sorted(stops, key=lambda stop: stop.start)
    for stop in stops:
        check_number(f"The stop of {moment(stop.start)}, hours", stop.hours, positive=True)
        if stop.start < calendar.start:
            raise InputError(
                f"The stop of {moment(stop.start)} is in the past: the plan starts on {moment(calendar.start)}."
            )
    for earlier, later in itertools.pairwise(stops):
        end = calendar.date_at(calendar.hours_at(earlier.start) + earlier.hours)
        if later.start < end:
            raise InputError(
                f"The stop of {moment(later.start)} overlaps that of {moment(earlier.start)}, which lasts until "
                f"{moment(end)} at {calendar.hours_per_day:g} working hours a day."
            )
    return tuple(Opportunity(calendar.hours_at(stop.start), stop.hours, stop.name) for stop in stops)
