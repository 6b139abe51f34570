"""How a line becomes a stop problem."""

from dataclasses import dataclass, field, replace
from datetime import datetime, time
from statistics import fmean

from ramtool.core.errors import InputError
from ramtool.core.formatting import count, day, money, number
from ramtool.planning.stops.problem import StopPart, StopTask
from ramtool.study.line import Line, LineTask
from ramtool.study.project import DecisionKind, Project
from ramtool.study.stops.results import Setting
from ramtool.study.stops.settings import StopSettings


@dataclass(frozen=True)
class LineRules:
    """What the planner has said about single tasks of a line, by their ids."""

    tolerances: dict[str, float] = field(default_factory=dict)
    incompatible: tuple[tuple[str, str], ...] = ()


def rules_kind(line: str) -> DecisionKind[LineRules]:
    return DecisionKind(f"stop rules/{line}", LineRules)


def line_rules(project: Project, line: str) -> LineRules:
    return project.decisions(rules_kind(line)).get("", LineRules())


def line_setting(line: Line, settings: StopSettings, rules: LineRules) -> Setting:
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
    notices = _notices(line, tasks, settings, rules)
    if problem.has_risk:
        notices.append(
            f"Risk counts downtime at {money(problem.downtime_cost)} an hour and life given up at "
            f"{number(problem.life_cost)} an hour. Both are in the stop settings."
        )
    return Setting(f"line {line.name}", problem, start, line.hours_per_day, (*notices, *line.notices))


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


def _notices(line: Line, tasks: tuple[StopTask, ...], settings: StopSettings, rules: LineRules) -> list[str]:
    def tolerance(task: StopTask) -> float:
        return settings.tolerance if task.tolerance is None else task.tolerance

    overdue = sum(task.age >= task.period * (1 + tolerance(task)) for task in tasks)
    cut = sum(tolerance(task) < rules.tolerances.get(task.id, settings.tolerance) for task in tasks)
    facts = (
        (overdue, "Already past their windows, and so in the first stop: {}."),
        (len(line.tasks) - len(tasks), "Left out because they run to failure: {}."),
        (cut, "With a narrower tolerance, to keep within their longest intervals: {}."),
        (sum(not task.parts for task in tasks), "With no life model, and so no risk of failure in the figures: {}."),
    )
    return [sentence.format(count(amount, "task")) for amount, sentence in facts if amount]


def with_tolerance(rules: LineRules, task: str, tolerance: float | None) -> LineRules:
    others = {name: value for name, value in rules.tolerances.items() if name != task}
    return replace(rules, tolerances=others if tolerance is None else others | {task: tolerance})
