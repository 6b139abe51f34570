"""How a line becomes a stop problem."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import fmean

from ramtool.core.formatting import number, pluralise
from ramtool.scheduling.stops.problem import StopPart, StopProblem, StopTask
from ramtool.services.line import Line, LineTask
from ramtool.services.planning_basis import PlanningBasis
from ramtool.services.project import DocumentKind, Project
from ramtool.services.stops.results import DatedStopProblem, risk_notices
from ramtool.services.stops.settings import StopSettings


@dataclass(frozen=True)
class LineRules:
    """What the planner has said about single tasks of a line, by their ids."""

    tolerances: dict[str, float] = field(default_factory=dict)
    incompatible: tuple[tuple[str, str], ...] = ()


def rules_kind(line: str) -> DocumentKind[LineRules]:
    return DocumentKind(f"stop rules/{line}", LineRules)


def line_rules(project: Project, line: str) -> LineRules:
    return project.decisions(rules_kind(line)).get("", LineRules())


def line_stop_problem(line: Line, basis: PlanningBasis, settings: StopSettings, rules: LineRules) -> DatedStopProblem:
    scheduled = [task for task in line.scheduled if task.needs_stop]
    tasks = tuple(_task(task, settings.tolerance, rules, basis.age_at_start(task.age)) for task in scheduled)
    ids = {task.id for task in tasks}
    pairs = tuple(pair for pair in rules.incompatible if ids.issuperset(pair))
    wear = fmean(task.fixed_cost / own.period for task, own in zip(scheduled, tasks, strict=True)) if tasks else 0.0
    problem = settings.problem_over(tasks, pairs, basis.hours, basis.downtime_cost, wear)
    notices = (*basis.start_notices(), *_notices(line, problem, rules), *risk_notices(problem), *line.notices)
    on_default = basis.costs.downtime_cost is None
    return DatedStopProblem(f"line {line.name}", problem, basis.start, basis.hours_per_day, notices, on_default)


def _task(task: LineTask, tolerance: float, rules: LineRules, age: float) -> StopTask:
    assert task.interval is not None
    # No life model prices a late inspection or service, so only a tolerance of its own lets one move.
    own = rules.tolerances.get(task.id, None if task.replaces else 0.0)
    if task.max_interval is not None:
        allowed = max(0.0, task.max_interval / task.interval - 1)
        own = allowed if allowed < (tolerance if own is None else own) else own
    parts = tuple(
        StopPart(part.failure_cost, part.life, part.quantity, part.renewing_share) for part in task.parts if part.life
    )
    return StopTask(task.id, task.interval, task.duration, age, own, None, task.workers, parts, task.description)


def _notices(line: Line, problem: StopProblem, rules: LineRules) -> Iterator[str]:
    if left_out := sum(task.interval is None and not task.proposed for task in line.tasks):
        yield f"Left out because they run to failure: {pluralise(left_out, 'task')}."
    if running := len(line.scheduled) - len(problem.tasks):
        yield f"Left out because they need no stop: {pluralise(running, 'task')}. The schedule has them."
    on_date = {task.id for task in line.scheduled if task.needs_stop and not task.replaces} - rules.tolerances.keys()
    if on_date:
        yield (
            f"Inspections, services and tests keep their due dates: {pluralise(len(on_date), 'task')}. "
            "A tolerance of its own lets one move."
        )
    wanted = dict.fromkeys(on_date, 0.0) | rules.tolerances
    if cut := sum(problem.tolerance_of(task) < wanted.get(task.id, problem.tolerance) for task in problem.tasks):
        yield (
            f"At a tolerance of {number(100 * problem.tolerance)}%, the longest interval allowed narrows the "
            f"windows of {pluralise(cut, 'task')}."
        )
