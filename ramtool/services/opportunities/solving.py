"""Plan a line, a case or a problem file, and keep the result."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from ramtool.core.documents import convert
from ramtool.core.errors import InputError
from ramtool.core.formatting import moment
from ramtool.core.options import check_options
from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.opportunistic.problem import Component, OpportunisticProblem, Opportunity, check_problem
from ramtool.scheduling.opportunistic.solve import plan_work_packages
from ramtool.services.cases import ProblemFile
from ramtool.services.line import line_inputs
from ramtool.services.opportunities.line_problem import line_calendar, line_problem, opportunities_of
from ramtool.services.opportunities.records import (
    CASE_WORK_PACKAGES,
    LINE_WORK_PACKAGES,
    OPPORTUNITY_CASES,
    LineInputs,
    LineStop,
    OpportunisticResult,
    OpportunityCase,
    OpportunitySettings,
    line_decisions,
)
from ramtool.services.project import Project, Saved
from ramtool.services.review.reviewing import pick_line


def plan_line_work_packages(
    project: Project,
    line: str | None = None,
    *,
    stops: Sequence[LineStop] = (),
    roll_to: datetime | None = None,
    settings: OpportunitySettings | None = None,
    progress: Progress = SILENT,
) -> OpportunisticResult:
    """Plan a line around its stored stops, and save the plan. Reviews the line first if that is out of date.

    With further `stops`, a date to `roll_to` or other `settings` it is a what-if, which is not saved.
    """
    line = pick_line(project.fleet(), line)
    snapshot = project.snapshot(*line_inputs(project, line), line_decisions(line).name, OpportunitySettings.TOPIC)
    what_if = bool(stops or roll_to) or settings not in (None, project.settings(OpportunitySettings))
    settings = settings or project.settings(OpportunitySettings)
    check_options(settings)
    inputs = stored_inputs(project, line)
    if roll_to:
        inputs = rolled_inputs(inputs, _plan_line(project, line, settings, inputs, progress.part(0, 0.5)), roll_to)
    # A stored stop may have been overtaken by the records, but one that is asked for now must lie ahead.
    opportunities_of(stops, line_calendar(project, line, inputs))
    inputs = replace(inputs, stops=(*inputs.stops, *stops))
    result = _plan_line(project, line, settings, inputs, progress.part(0.5 if roll_to else 0, 1))
    if not what_if:
        project.save_result(LINE_WORK_PACKAGES, line, result, snapshot)
    return result


def _plan_line(
    project: Project, line: str, settings: OpportunitySettings, inputs: LineInputs, progress: Progress
) -> OpportunisticResult:
    built = line_problem(project, line, settings, inputs, progress.part(0, 0.3))
    plan = plan_work_packages(built.problem, settings.search, progress=progress.part(0.3, 1))
    return OpportunisticResult(plan, settings.search, built.calendar, built.bases, built.notices)


def stored_inputs(project: Project, line: str) -> LineInputs:
    return project.decisions(line_decisions(line)).get("", LineInputs())


def rolled_inputs(inputs: LineInputs, result: OpportunisticResult, date: datetime) -> LineInputs:
    """A line's inputs at `date` if its plan is followed until then."""
    calendar = result.calendar
    assert calendar is not None
    if date < calendar.start:
        raise InputError(f"{moment(date)} is before the start of the plan, {moment(calendar.start)}.")
    rolled = result.plan.rolled_forward(calendar.hours_at(date))
    return replace(
        inputs,
        stops=tuple(stop for stop in inputs.stops if calendar.hours_at(stop.start) > rolled.t_begin),
        ages={component.id: component.age for component in rolled.components},
        ages_at=calendar.date_at(rolled.t_begin),
    )


def plan_case_work_packages(
    project: Project, name: str | None = None, *, progress: Progress = SILENT
) -> OpportunisticResult:
    """Plan a typed-in case and save the plan."""
    name, search = OPPORTUNITY_CASES.pick(project, name), project.settings(OpportunitySettings).search
    result = OpportunisticResult(
        plan_work_packages(OPPORTUNITY_CASES.get(project, name).problem, search, progress=progress), search
    )
    project.save_result(CASE_WORK_PACKAGES, name, result, {})
    return result


def case_result(project: Project, name: str) -> Saved[OpportunisticResult] | None:
    """Compared with its own case, so that editing another case does not put it out of date."""
    saved = project.result(CASE_WORK_PACKAGES, name)
    if saved is None:
        return None
    differs = {
        "inputs": saved.value.plan.problem != OPPORTUNITY_CASES.get(project, name).problem,
        "search": saved.value.search != project.settings(OpportunitySettings).search,
    }
    return replace(saved, changed=tuple(topic for topic, changed in differs.items() if changed))


def read_opportunity_file(path: str | Path) -> tuple[str, OpportunityCase, tuple[str, ...]]:
    """A problem file's title, its case, and notices."""
    file = ProblemFile.read(path)
    entries = file.inputs.get("components")
    for entry in entries if isinstance(entries, list) else ():
        if isinstance(entry, dict) and type(entry.get("id")) is int:
            entry["id"] = str(entry["id"])
    problem = convert(file.inputs, OpportunisticProblem, file.name)
    try:
        check_problem(problem)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from error
    notices = file.unknown_keys(OpportunisticProblem, {"components": Component, "opportunities": Opportunity})
    return file.title, OpportunityCase(problem, file.source), notices
