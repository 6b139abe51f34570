"""Named schedules, each kept with the choices that led to it, to be compared side by side or taken up again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

from ramtool.core.errors import InputError
from ramtool.core.formatting import day, money, number, percent
from ramtool.services.project import Change, DocumentKind, Project
from ramtool.services.review.decisions import IntervalDecision, interval_decisions
from ramtool.services.review.settings import CostSettings
from ramtool.services.schedule.calendar import (
    HOLIDAY,
    BucketCalendar,
    FixedExecution,
    calendar_kind,
    fixed_kind,
    load_calendar,
)
from ramtool.services.schedule.result import SCHEDULE, Schedule, cost_items, schedule_inputs
from ramtool.services.schedule.settings import ScheduleSettings

T = TypeVar("T")

LONGEST_NAME = 60


@dataclass(frozen=True)
class Scenario:
    name: str
    saved_at: datetime
    schedule: Schedule
    settings: ScheduleSettings
    calendar: BucketCalendar
    fixed: dict[str, FixedExecution]
    intervals: dict[str, IntervalDecision]
    # These are the whole project's, so they are shown but not restored.
    costs: CostSettings
    # The revisions of everything else that the schedule rests on.
    data: dict[str, str]


def scenario_kind(line: str) -> DocumentKind[Scenario]:
    return DocumentKind(f"scenarios/{line}", Scenario)


def scenarios(project: Project, line: str) -> list[Scenario]:
    """The oldest first."""
    return sorted(project.decisions(scenario_kind(line)).values(), key=lambda scenario: scenario.saved_at)


def save_scenario(project: Project, line: str, name: str) -> Scenario:
    """Keep the line's present schedule under a name. One of the same name is replaced, which can be undone."""
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"A scenario needs a name of 1 to {LONGEST_NAME} characters.")
    saved = project.result(SCHEDULE, line)
    if saved is None or saved.stale:
        raise InputError(f"Line {line} has no schedule that is up to date. Schedule it, then save the scenario.")
    choices = {ScheduleSettings.TOPIC, calendar_kind(line).name, fixed_kind(line).name, interval_decisions(line).name}
    scenario = Scenario(
        name=name,
        saved_at=datetime.now(),
        schedule=saved.value,
        settings=project.settings(ScheduleSettings),
        calendar=load_calendar(project, line),
        fixed=project.decisions(fixed_kind(line)),
        intervals=project.decisions(interval_decisions(line)),
        costs=project.settings(CostSettings),
        data=project.snapshot(*(topic for topic in schedule_inputs(project, line) if topic not in choices)),
    )
    project.decide(f"save scenario {name}", scenario_kind(line), {name: scenario})
    return scenario


def delete_scenario(project: Project, line: str, name: str) -> None:
    _named(project, line, name)
    project.decide(f"delete scenario {name}", scenario_kind(line), {name: None})


def restore_scenario(project: Project, line: str, name: str) -> None:
    """Bring back its choices and its plan. The plan is out of date if the data have changed since."""
    scenario = _named(project, line, name)
    fixed, intervals = project.decisions(fixed_kind(line)), project.decisions(interval_decisions(line))
    settings, calendar = project.settings(ScheduleSettings), load_calendar(project, line)
    with project.change(f"restore scenario {name}") as change:
        _put(change, DocumentKind(settings.TOPIC, ScheduleSettings), {"": settings}, {"": scenario.settings})
        _put(change, calendar_kind(line), {"": calendar}, {"": scenario.calendar})
        _put(change, fixed_kind(line), fixed, scenario.fixed)
        _put(change, interval_decisions(line), intervals, scenario.intervals)
    inputs = project.snapshot(*schedule_inputs(project, line)) | scenario.data
    project.save_result(SCHEDULE, line, scenario.schedule, inputs)


def _put(change: Change, kind: DocumentKind[T], now: Mapping[str, T], wanted: Mapping[str, T]) -> None:
    """What is the same already is left alone, so that other results stay up to date."""
    if differing := {key: wanted.get(key) for key in {*now, *wanted} if now.get(key) != wanted.get(key)}:
        change.decide(kind, differing)


def _named(project: Project, line: str, name: str) -> Scenario:
    if scenario := project.decisions(scenario_kind(line)).get(name):
        return scenario
    raise InputError(f"Line {line} has no scenario '{name}'.")


def side_by_side(chosen: Sequence[Scenario]) -> list[tuple[str, list[str]]]:
    """Each figure's name, with its text for each scenario. Differences are from the first."""
    columns = [_figures(scenario, chosen[0]) for scenario in chosen]
    return [(name, [column[name] for column in columns]) for name in (columns[0] if columns else ())]


def _figures(scenario: Scenario, first: Scenario) -> dict[str, str]:
    schedule, settings, what_if = scenario.schedule, scenario.settings, scenario.costs
    costs, problem, buckets, base = schedule.line_costs, schedule.problem, schedule.buckets, first.schedule
    tasks = {task.id: task for task in problem.tasks}
    used = sum(tasks[run.task].duration_for(run.crew) for run in schedule.plan.executions)
    capacity = sum(crew.hours_in(bucket) for crew in problem.crews for bucket in range(1, buckets.count + 1))
    difference = costs.total - base.line_costs.total
    same_length = abs(buckets.days * buckets.count - base.buckets.days * base.buckets.count) < 1e-6
    holidays = sum(days.kind == HOLIDAY for days in scenario.calendar.special_days)
    window = f"{percent(settings.earliest, 0)} to {percent(settings.latest, 0)}"
    factors = (what_if.failure_cost_factor, what_if.unit_cost_factor, what_if.hourly_cost_factor)
    return {
        "Cost of all tasks": money(costs.total),
        "Against the first": f"{'+' if difference > 0 else ''}{money(difference)}" if same_length else "other horizon",
        "Cost per week": money(costs.total * 7 / (buckets.days * buckets.count)),
        **{item: money(cost) for item, cost in cost_items(costs).items()},
        "Gap to the bound": percent(schedule.plan.gap, 2),
        "Tasks scheduled": number(len(tasks)),
        "Executions (fixed)": f"{len(schedule.plan.executions):,} ({len(problem.fixed):,})",
        "Crew hours used": f"{number(used)} of {number(capacity)}",
        "Windows (widened)": f"{window} ({len(schedule.widened)})",
        "Buckets": f"{buckets.count} × {number(buckets.days)} days from {day(buckets.start)}",
        "Holidays / shutdowns": f"{holidays} / {len(scenario.calendar.special_days) - holidays}",
        "Failure form": "two rates" if settings.failures == "rates" else "renewal function",
        "Failure / part / labour costs": " / ".join(percent(factor, 0) for factor in factors),
        "Same data as the first": "yes" if _tables(scenario) == _tables(first) else "no",
        "Saved": f"{scenario.saved_at:%Y-%m-%d %H:%M}",
    }


def _tables(scenario: Scenario) -> dict[str, str]:
    return {topic: revision for topic, revision in scenario.data.items() if topic != CostSettings.TOPIC}
