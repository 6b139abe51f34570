"""How a line becomes a stop problem."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, time
from statistics import fmean

from ramtool.core.errors import InputError
from ramtool.core.formatting import day, number, pluralise
from ramtool.scheduling.stops.problem import StopPart, StopProblem, StopTask
from ramtool.services.line import Line, LineTask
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


def line_stop_problem(line: Line, settings: StopSettings, rules: LineRules) -> DatedStopProblem:
    start = line.start if settings.start is None else datetime.combine(settings.start, time())
    if start < line.start:
        raise InputError(
            f"The stops cannot start on {day(start)}: the records of line {line.name} run up to {day(line.start)}. "
            "Change the start in the stop settings."
        )
    scheduled = line.scheduled
    tasks = tuple(_task(task, settings.tolerance, rules, line.hours_at(start)) for task in scheduled)
    ids = {task.id for task in tasks}
    pairs = tuple(pair for pair in rules.incompatible if ids.issuperset(pair))
    wear = fmean(task.fixed_cost / own.period for task, own in zip(scheduled, tasks, strict=True)) if tasks else 0.0
    problem = settings.problem(tasks, pairs, line.hours_per_day, wear)
    notices = (*_notices(line, problem, rules), *risk_notices(problem))
    return DatedStopProblem(f"line {line.name}", problem, start, line.hours_per_day, (*notices, *line.notices))


def _task(task: LineTask, tolerance: float, rules: LineRules, waited: float) -> StopTask:
    assert task.interval is not None
    own = rules.tolerances.get(task.id)
    if task.max_interval is not None:
        allowed = max(0.0, task.max_interval / task.interval - 1)
        own = allowed if allowed < (tolerance if own is None else own) else own
    parts = tuple(StopPart(part.failure_cost, part.life, part.quantity) for part in task.parts if part.life)
    return StopTask(
        task.id, task.interval, task.duration, task.age + waited, own, None, task.workers, parts, task.description
    )


def _notices(line: Line, problem: StopProblem, rules: LineRules) -> Iterator[str]:
    if left_out := len(line.tasks) - len(problem.tasks):
        yield f"Left out because they run to failure: {pluralise(left_out, 'task')}."
    wanted = {task.id: rules.tolerances.get(task.id, problem.tolerance) for task in problem.tasks}
    if cut := sum(problem.tolerance_of(task) < wanted[task.id] for task in problem.tasks):
        yield (
            f"At a tolerance of {number(100 * problem.tolerance)}%, the longest interval allowed narrows the "
            f"windows of {pluralise(cut, 'task')}."
        )


def with_tolerance(rules: LineRules, task: str, tolerance: float | None) -> LineRules:
    others = {name: value for name, value in rules.tolerances.items() if name != task}
    return replace(rules, tolerances=others if tolerance is None else others | {task: tolerance})
