"""The JSON form of bucket problems and plans."""

import dataclasses
import difflib
from typing import Any

from ramtool.core.documents import convert
from ramtool.core.errors import InputError
from ramtool.scheduling.capacity.plan import BucketPlan
from ramtool.scheduling.capacity.problem import BucketProblem, BucketTask


def problem_from(document: dict[str, Any], where: str = "problem") -> BucketProblem:
    """A checked problem. Errors begin with `where`."""
    problem = convert(document, BucketProblem, where)
    try:
        _refuse_misspelt(document, BucketProblem, "")
        for task in document["tasks"]:
            _refuse_misspelt(task, BucketTask, f"task {task['id']}: ")
        problem.validate()
    except InputError as error:
        raise InputError(f"{where}: {error}") from error
    return problem


def _refuse_misspelt(given: dict[str, Any], shape: type, where: str) -> None:
    """Further keys are ignored, but not one that looks like an optional key which is absent."""
    names = {field.name for field in dataclasses.fields(shape)}
    for key in given.keys() - names:
        if meant := difflib.get_close_matches(key, names - given.keys(), n=1, cutoff=0.88):
            raise InputError(f"{where}{key} is not a known key. Did you mean {meant[0]}?")


def problem_document(problem: BucketProblem) -> dict[str, Any]:
    return {
        "buckets": problem.buckets,
        "catch_up": problem.catch_up,
        "crews": [dataclasses.asdict(crew) for crew in problem.crews],
        "tasks": [
            {key: value for key, value in vars(task).items() if value not in (None, ())} for task in problem.tasks
        ],
        "fixed": [dataclasses.asdict(run) for run in problem.fixed],
    }


def plan_document(plan: BucketPlan) -> dict[str, Any]:
    return {
        "cost": plan.cost,
        "bound": plan.bound,
        "status": plan.status,
        "gap": plan.gap,
        "costs": dataclasses.asdict(plan.costs),
        "executions": [dict(vars(run)) for run in plan.executions],
        "hour_values": [dataclasses.asdict(value) for value in plan.hour_values],
        "notices": list(plan.notices),
    }
