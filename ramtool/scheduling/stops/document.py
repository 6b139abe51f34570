"""Problems and plans in their JSON form."""

from dataclasses import asdict, fields, replace
from typing import Any

from ramtool.core.documents import convert
from ramtool.core.errors import InputError
from ramtool.core.range_checks import DESCRIPTIVE_KEYS
from ramtool.lifetime.distribution import Distribution
from ramtool.scheduling.stops.indicators import Indicators
from ramtool.scheduling.stops.plan import StopPlan
from ramtool.scheduling.stops.problem import StopPart, StopProblem, StopTask


def problem_from_document(document: dict[str, Any], where: str = "The problem") -> StopProblem:
    """A checked problem. Errors begin with `where`."""
    if not isinstance(document.get("tasks"), list):
        raise InputError(f"{where}: tasks is missing, or is not a list.")
    problem = convert({**document, "tasks": []}, StopProblem, where)
    tasks = tuple(_task(entry, number, where) for number, entry in enumerate(document["tasks"], 1))
    problem = replace(problem, tasks=tasks)
    try:
        problem.validate()
    except InputError as error:
        raise InputError(f"{where}: {error}") from error
    return problem


def _task(entry: Any, number: int, where: str) -> StopTask:
    if not isinstance(entry, dict):
        raise InputError(f"{where}, task {number}: expected an object.")
    where = f"{where}, task {entry.get('id', number)}"
    task = convert({**entry, "parts": []}, StopTask, where)
    parts = convert(entry.get("parts", []), list[dict[str, Any]], f"{where}, parts")
    return replace(task, parts=tuple(_part(part, f"{where}, part {place}") for place, part in enumerate(parts, 1)))


def _part(entry: dict[str, Any], where: str) -> StopPart:
    """The model's parameters stand beside its name, or in an object called `parameters`."""
    for key in ("corrective_cost", "model"):
        if key not in entry:
            raise InputError(f"{where}: {key} is missing.")
    own = {"corrective_cost", "model", "quantity", "id", "part", *DESCRIPTIVE_KEYS}
    beside = {key: value for key, value in entry.items() if key not in own}
    parameters = convert(entry.get("parameters", beside), dict[str, float], f"{where}, parameters")
    model = convert(entry["model"], str, f"{where}, model")
    try:
        life = Distribution(model, parameters)
    except InputError as error:
        raise InputError(f"{where}: {error}") from error
    cost = convert(entry["corrective_cost"], float, f"{where}, corrective_cost")
    return StopPart(cost, life, convert(entry.get("quantity", 1), int, f"{where}, quantity"))


def problem_document(problem: StopProblem) -> dict[str, Any]:
    document = _stated(problem)
    document["incompatible"] = [list(pair) for pair in problem.incompatible]
    document["tasks"] = [_task_document(task) for task in problem.tasks]
    return document


def _task_document(task: StopTask) -> dict[str, Any]:
    document = _stated(task)
    if task.parts:
        document["parts"] = [
            {"corrective_cost": part.corrective_cost, "quantity": part.quantity, "model": part.life.model}
            | part.life.parameters
            for part in task.parts
        ]
    return document


def _stated(value: StopProblem | StopTask) -> dict[str, Any]:
    given = {field.name: getattr(value, field.name) for field in fields(value)}
    return {name: item for name, item in given.items() if item not in (None, "", ())}


def plan_document(plan: StopPlan) -> dict[str, Any]:
    return {
        "downtime": plan.downtime,
        "bound": plan.bound,
        "gap": plan.gap,
        "status": plan.status,
        "seconds": plan.seconds,
        "found_after": plan.found_after,
        "stops": [{**vars(stop), "executions": [dict(vars(run)) for run in stop.executions]} for stop in plan.stops],
    }


def figures_document(indicators: Indicators) -> dict[str, Any]:
    figures = asdict(replace(indicators, risk_by_stop=()))
    del figures["risk_by_stop"]
    return {name: figures.pop(name) for name in ("downtime", "risk", "total_cost")} | {"indicators": figures}
