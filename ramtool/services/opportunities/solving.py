"""Plan a line, a case or a problem file, and keep the result."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from ramtool.core.errors import InputError
from ramtool.core.formatting import moment
from ramtool.core.options import check_options
from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.opportunistic.problem import OpportunisticProblem
from ramtool.scheduling.opportunistic.solve import plan_work_packages
from ramtool.services.line_to_plan import plan_inputs
from ramtool.services.opportunities.line_problem import line_problem, opportunities_of, plan_calendar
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
from ramtool.services.planning_basis import COST_INPUTS, PlanningBasis
from ramtool.services.problem_files import load_problem
from ramtool.services.project import Project, Saved
from ramtool.services.review.reviewing import pick_line
from ramtool.services.site_defaults import SITE_INPUTS, SiteDefaults, study_basis


def plan_line_work_packages(
    project: Project,
    line: str | None = None,
    *,
    stops: Sequence[LineStop] = (),
    roll_to: datetime | None = None,
    settings: OpportunitySettings | None = None,
    weeks: float | None = None,
    downtime_cost: float | None = None,
    stop_cost: float | None = None,
    progress: Progress = SILENT,
) -> OpportunisticResult:
    """Plan a line's work packages around its stored opportunities. Reviews the line first if that is out of date.

    The plan is saved, unless an argument makes it differ from the line's own inputs: then it is a what-if.

    Args:
        project: The open project.
        line: The line's name; it may be left out if the project has only one.
        stops: Further opportunities.
        roll_to: Take the plan as followed until this moment, and plan again from there.
        settings: In place of the project's.
        weeks: The horizon in weeks of running, in place of the line's.
        downtime_cost: The cost of an hour's stop, in place of the line's.
        stop_cost: The cost of stopping at all, in place of the line's.
        progress: Takes reports of progress, and can cancel.

    Returns:
        The plan, in operating hours, with the calendar that turns those into dates.
    """
    line = pick_line(project.fleet(), line)
    topics = (*plan_inputs(project, line), *COST_INPUTS, *SITE_INPUTS)
    snapshot = project.snapshot(*topics, line_decisions(line).name, OpportunitySettings.TOPIC)
    (own_basis, site), own_settings = study_basis(project, line), project.settings(OpportunitySettings)
    basis, site = (own_basis, site) if weeks is None else study_basis(project, line, weeks=weeks)
    basis = basis.changed(downtime_cost=downtime_cost, stop_cost=stop_cost)
    settings = settings or own_settings
    check_options(settings)
    inputs = stored_inputs(project, line)
    if roll_to:
        before = _plan_line(project, basis, site, settings, inputs, progress.part(0, 0.5))
        inputs = rolled_inputs(inputs, before, roll_to)
    # A stored opportunity may have been overtaken by the records, but one that is asked for now must lie ahead.
    inputs = replace(inputs, stops=(*inputs.stops, *stops))
    opportunities_of(stops, plan_calendar(basis, inputs))
    result = _plan_line(project, basis, site, settings, inputs, progress.part(0.5 if roll_to else 0, 1))
    if not (stops or roll_to) and (basis, settings) == (own_basis, own_settings):
        project.save_result(LINE_WORK_PACKAGES, line, result, snapshot)
    return result


def _plan_line(
    project: Project,
    basis: PlanningBasis,
    site: SiteDefaults,
    settings: OpportunitySettings,
    inputs: LineInputs,
    progress: Progress,
) -> OpportunisticResult:
    built = line_problem(project, basis, site, settings, inputs, progress.part(0, 0.3))
    plan = plan_work_packages(built.problem, settings.search, progress=progress.part(0.3, 1))
    defaults = (basis.costs.downtime_cost is None, basis.costs.stop_cost is None)
    return OpportunisticResult(plan, settings.search, built.calendar, built.bases, built.notices, *defaults)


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
    search = project.settings(OpportunitySettings).search
    return OPPORTUNITY_CASES.result(
        project,
        name,
        CASE_WORK_PACKAGES,
        lambda result: [component.id for component in result.plan.problem.components],
        lambda case, result: {"inputs": result.plan.problem != case.problem, "search": result.search != search},
    )


def read_opportunity_file(path: str | Path) -> tuple[str, OpportunityCase, tuple[str, ...]]:
    """A problem file's title, its case, and notices."""
    file = load_problem(path, OpportunisticProblem)
    return file.title, OpportunityCase(file.problem, file.source), file.notices
