"""Named schedules, each kept with the choices that led to it, to be compared side by side or taken up again."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import TypeVar

from ramtool.core.errors import InputError
from ramtool.services.planning_basis import PlanningHorizon, horizon_kind, load_horizon
from ramtool.services.project import Change, DocumentKind, Project
from ramtool.services.review.decisions import IntervalDecision, interval_decisions
from ramtool.services.review.settings import CostSettings
from ramtool.services.schedule.calendar import (
    BucketCalendar,
    FixedExecution,
    calendar_kind,
    fixed_kind,
    load_calendar,
)
from ramtool.services.schedule.result import SCHEDULE, Schedule, schedule_inputs
from ramtool.services.schedule.settings import ScheduleSettings
from ramtool.store.method_versions import method_version

T = TypeVar("T")

LONGEST_NAME = 60


@dataclass(frozen=True)
class Scenario:
    """A schedule, with the choices that restoring it brings back."""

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
    horizon: PlanningHorizon = field(default_factory=PlanningHorizon)
    # The version of the method that made the schedule.
    method: int = 1

    def same_data_as(self, other: "Scenario") -> bool:
        mine, theirs = (
            {topic: revision for topic, revision in each.data.items() if revision and topic != CostSettings.TOPIC}
            for each in (self, other)
        )
        return mine == theirs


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
    kinds = (horizon_kind, calendar_kind, fixed_kind, interval_decisions)
    choices = {ScheduleSettings.TOPIC, *(kind(line).name for kind in kinds)}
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
        horizon=replace(load_horizon(project, line), note=""),
        method=method_version(SCHEDULE.name),
    )
    project.decide(f"save scenario {name}", scenario_kind(line), {name: scenario})
    return scenario


def delete_scenario(project: Project, line: str, name: str) -> None:
    _named(project, line, name)
    project.decide(f"delete scenario {name}", scenario_kind(line), {name: None})


def restore_scenario(project: Project, line: str, name: str) -> None:
    """Bring back its choices, the line's horizon among them, and its plan, which is out of date if the data changed."""
    scenario = _named(project, line, name)
    fixed, intervals = project.decisions(fixed_kind(line)), project.decisions(interval_decisions(line))
    settings, calendar = project.settings(ScheduleSettings), load_calendar(project, line)
    horizon = load_horizon(project, line)
    with project.change(f"restore scenario {name}") as change:
        change.keep_result(SCHEDULE.name, line)
        _put(change, DocumentKind(settings.TOPIC, ScheduleSettings), {"": settings}, {"": scenario.settings})
        _put(change, horizon_kind(line), {"": horizon}, {"": scenario.horizon})
        _put(change, calendar_kind(line), {"": calendar}, {"": scenario.calendar})
        _put(change, fixed_kind(line), fixed, scenario.fixed)
        _put(change, interval_decisions(line), intervals, scenario.intervals)
    inputs = project.snapshot(*schedule_inputs(project, line)) | scenario.data
    project.save_result(SCHEDULE, line, scenario.schedule, inputs, method=scenario.method)


def _put(change: Change, kind: DocumentKind[T], now: Mapping[str, T], wanted: Mapping[str, T]) -> None:
    """What is the same already is left alone, so that other results stay up to date."""
    if differing := {key: wanted.get(key) for key in {*now, *wanted} if now.get(key) != wanted.get(key)}:
        change.decide(kind, differing)


def _named(project: Project, line: str, name: str) -> Scenario:
    if scenario := project.decisions(scenario_kind(line)).get(name):
        return scenario
    raise InputError(f"Line {line} has no scenario '{name}'.")
