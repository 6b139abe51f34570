"""The jobs: combine tasks into stops, and sweep the tolerance."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list, percent
from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.stops.bounds import downtime_bound
from ramtool.scheduling.stops.check import is_valid
from ramtool.scheduling.stops.indicators import indicators
from ramtool.scheduling.stops.plan import Stops
from ramtool.scheduling.stops.problem import StopProblem
from ramtool.scheduling.stops.risk import objective_value
from ramtool.scheduling.stops.solve import plan_stops
from ramtool.scheduling.stops.sweep import SweepPoint, even_tolerances, sweep_tolerance
from ramtool.scheduling.stops.workload import Workload, as_is_stops
from ramtool.services.project import Project
from ramtool.services.stops.heads import first_stops
from ramtool.services.stops.results import DatedStopProblem, StopPlanResult, Sweep
from ramtool.services.stops.settings import StopSearchSettings, StopSettings
from ramtool.services.stops.sources import LineSource, StopSource, sweep_problem


def plan_line_stops(
    project: Project, line: str | None = None, *, time_limit: float | None = None, progress: Progress = SILENT
) -> StopPlanResult:
    """Combine a line's tasks into stops over its horizon, at the intervals in force, and save the plan.

    Reviews the line first if that is out of date. Tasks that need no stop are left out.

    Args:
        project: The open project.
        line: The line's name. It may be left out if the project has only one.
        time_limit: Seconds. None takes the project's setting.
        progress: Gets reports, and may cancel.

    Returns:
        The stops, with their indicators and those of the as-is plan.
    """
    # The review is slow to import, and the window imports this module.
    from ramtool.services.review.reviewing import pick_line

    return plan_source(project, LineSource(pick_line(project.fleet(), line)), time_limit=time_limit, progress=progress)


def current_stop_plan(
    project: Project, line: str, *, time_limit: float | None = None, progress: Progress = SILENT
) -> StopPlanResult:
    """The line's saved plan, made first if it is missing or out of date."""
    saved = project.current_result(LineSource.PLAN, line)
    return saved or plan_line_stops(project, line, time_limit=time_limit, progress=progress)


def plan_source(
    project: Project,
    source: StopSource,
    *,
    settings: StopSettings | None = None,
    time_limit: float | None = None,
    on_problem: Callable[[StopProblem], object] | None = None,
    progress: Progress = SILENT,
) -> StopPlanResult:
    """The plan is no worse than the saved one, or than any of the saved sweep, wherever those are still valid."""
    inputs, saved_settings = source.inputs(project), source.settings(project)
    settings = settings or saved_settings
    dated = source.dated_problem(project, settings, progress.part(0, 0.1))
    if differing := settings.differences(saved_settings):
        notice = f"This plan was made with options of its own in place of the stop settings: {format_list(differing)}."
        dated = replace(dated, notices=(notice, *dated.notices))
    if on_problem:
        on_problem(dated.problem)
    seconds = project.settings(StopSearchSettings).time_limit if time_limit is None else time_limit
    known = [*_saved_plans(project, source), *_first_plans(dated)]
    plan = plan_stops(dated.problem, seconds, known=known, progress=progress.part(0.1, 1))
    result = StopPlanResult.of(dated, plan)
    project.save_result(source.PLAN, source.name, result, inputs)
    return result


def sweep(
    project: Project,
    source: StopSource,
    *,
    settings: StopSettings | None = None,
    tolerances: Sequence[float] = (),
    time_limit: float | None = None,
    progress: Progress = SILENT,
) -> Sweep:
    inputs, search = source.inputs(project, sweep=True), project.settings(StopSearchSettings)
    settings = settings or source.settings(project)
    tolerances = tolerances or even_tolerances(search.widest, search.points)
    dated = sweep_problem(project, source, settings, max(tolerances), progress.part(0, 0.05))
    seconds = search.sweep_time_limit if time_limit is None else time_limit
    saved = source.saved_plan(project)
    known = [*([saved.value.plan.stops] if saved else []), *_first_plans(dated)]
    result = swept(dated, tolerances, seconds, known, progress.part(0.05, 1))
    result = replace(result, settings=settings.for_sweep())
    project.save_result(source.SWEEP, source.name, result, inputs)
    _improve_plan(project, source, result)
    return result


def swept(
    dated: DatedStopProblem,
    tolerances: Sequence[float],
    seconds: float,
    known: Sequence[Stops],
    progress: Progress = SILENT,
) -> Sweep:
    points = sweep_tolerance(dated.problem, tolerances, seconds, known=known, progress=progress)
    if missing := sorted(set(tolerances) - {point.tolerance for point in points}):
        notice = f"No plan was found at a tolerance of {', '.join(map(percent, missing))}."
        dated = replace(dated, notices=(notice, *dated.notices))
    return Sweep(dated, points, indicators(dated.problem, as_is_stops(dated.problem)), StopSettings())


def adopt(project: Project, source: StopSource, point: SweepPoint, progress: Progress = SILENT) -> None:
    """Make a plan of the sweep the plan, and its tolerance the one in the settings."""
    saved = source.saved_sweep(project)
    if saved is None or saved.stale:
        raise InputError("The sweep is out of date. Run it again, then keep one of its plans.")
    settings = source.settings(project)
    if settings.counts == "papers" and settings.tolerance != point.tolerance:
        raise InputError(
            "The papers' counts change with the tolerance. Set this tolerance, and combine the tasks again."
        )
    settings = replace(settings, tolerance=point.tolerance, objective="downtime")
    dated, plan = source.dated_problem(project, settings, progress), point.plan
    work, swept_problem = Workload.of(dated.problem), saved.value.result_at(point).problem
    if (work.tasks, work.problem.workers) != (Workload.of(swept_problem).tasks, swept_problem.workers):
        # The sweep had another tolerance for some task, or other workers, so its bound says nothing here.
        plan = replace(plan, bound=downtime_bound(work, plan.value))
        if not is_valid(work, plan.stops):
            raise InputError(
                "This plan does not suit the tasks' own tolerances, or the heads. "
                "Set this tolerance, and combine the tasks again."
            )
    source.save_settings(project, settings)
    project.save_result(source.PLAN, source.name, StopPlanResult.of(dated, plan), source.inputs(project))


def _first_plans(dated: DatedStopProblem) -> list[Stops]:
    """The plan by which the site's heads were found to be enough."""
    stops = first_stops(dated.problem) if dated.site_heads else None
    return [stops] if stops else []


def _saved_plans(project: Project, source: StopSource) -> list[Stops]:
    plan, saved_sweep = source.saved_plan(project), source.saved_sweep(project)
    return [
        *([plan.value.plan.stops] if plan else []),
        *(point.plan.stops for point in (saved_sweep.value.points if saved_sweep else ())),
    ]


def _improve_plan(project: Project, source: StopSource, result: Sweep) -> None:
    """The saved plan must never look worse than a plan of the sweep that it could have been."""
    inputs, saved = source.inputs(project), source.saved_plan(project)
    if saved is None or saved.stale:
        return
    plan, work = saved.value.plan, Workload.of(saved.value.problem)
    for stops in (point.plan.stops for point in result.points):
        if is_valid(work, stops) and (value := objective_value(work.problem, stops)) < plan.value * (1 - 1e-9):
            plan = replace(plan, stops=stops, value=value, bound=min(plan.bound, value), notices=())
    if plan is not saved.value.plan:
        project.save_result(source.PLAN, source.name, StopPlanResult.of(saved.value.setting, plan), inputs)
