"""Tasks that replace the same part in the same position, revised together."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ramtool.policies.revision import KEEP, TOO_LITTLE_DATA, CostCurve, Revision
from ramtool.policies.task_costs import TaskCosts, TaskRates
from ramtool.policies.task_interval import revise
from ramtool.policies.task_problem import RevisionCriteria, TaskProblem
from ramtool.policies.verdicts import reason_for

_MOST_ROUNDS = 4


def revise_together(problems: Mapping[str, TaskProblem], rules: RevisionCriteria) -> dict[str, Revision]:
    """By task. Each is revised in turn beside the others' intervals, until none moves.

    The rows' costs add up to the joint cost, before and after. A proposed task is not in force, so it is revised beside
    the others and moves none of them.
    """
    covering: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, problem in problems.items():
        for part in problem.parts:
            covering[part.position, part.part] += [name] if problem.current else []

    def beside(name: str, intervals: Mapping[str, float]) -> TaskProblem:
        parts = (
            replace(part, others=tuple((n, intervals[n]) for n in covering[part.position, part.part] if n != name))
            for part in problems[name].parts
        )
        return replace(problems[name], parts=tuple(parts))

    today = {name: problem.practice for name, problem in problems.items() if problem.current}
    intervals, revisions, revised_for = dict(today), dict[str, Revision](), dict[str, TaskProblem]()
    # The widest task first: it has the least freedom, and the others then fit in round it.
    for name in sorted(today, key=lambda name: -len(problems[name].parts)) * _MOST_ROUNDS:
        if (problem := beside(name, intervals)) != revised_for.get(name):
            revisions[name], revised_for[name] = revise(problem, rules), problem
            intervals[name] = revisions[name].interval or math.inf
    before, after = ({name: _own_share(name, beside(name, at), at) for name in today} for at in (today, intervals))
    savings = _allotted(revisions, sum(float(before[name].mean[0] - after[name].mean[0]) for name in today))
    for name in today:
        revisions[name] = _restated(revisions[name], problems[name], before[name], after[name], savings[name])
    return {name: revisions.get(name) or revise(beside(name, intervals), rules) for name in problems}


def _own_share(name: str, problem: TaskProblem, intervals: Mapping[str, float]) -> TaskRates:
    """A shared part counts for each task in proportion to its jobs."""
    own = 1 / intervals[name]
    jobs = [own + sum(1 / interval for _, interval in part.others) for part in problem.parts]
    shares = [
        own / total if total else 1 / (1 + len(part.others)) for part, total in zip(problem.parts, jobs, strict=True)
    ]
    return TaskCosts(problem).at(np.array([intervals[name]]), shares)


def _allotted(revisions: Mapping[str, Revision], joint_saving: float) -> dict[str, float]:
    """Each change gets what it saves beside the others, and a like share of what those savings miss or count twice."""
    own = {name: revision.saving_rate for name, revision in revisions.items()}
    weights = {name: (abs(own[name]) or 1e-300) * (each.change != KEEP) for name, each in revisions.items()}
    rest, total = joint_saving - sum(own.values()), sum(weights.values()) or 1.0
    return {name: own[name] + rest * (weights[name] / total) for name in revisions}


def _restated(revision: Revision, problem: TaskProblem, before: TaskRates, after: TaskRates, saving: float) -> Revision:
    """With its own share of the shared parts, in place of the whole."""
    rate, whole = float(after.mean[0]), revision.after
    curve = revision.curve and _lowered(
        revision.curve,
        revision.revised_rate - rate,
        (whole.failures or 0.0) - after.failures[0],
        (whole.downtime or 0.0) - after.downtime[0],
    )
    shift, ends = saving - revision.saving_rate, revision.saving_bounds
    # So that the positions' savings, each as if replaced alone, count a shared one once.
    parts = (
        replace(part, current_rate=float(rates.mean[0]) / tasks, optimum_rate=part.optimum_rate / tasks)
        for part, rates in zip(revision.parts, before.parts, strict=True)
        if (tasks := 1 + len(part.also_replaced_by))
    )
    restated = replace(
        revision,
        current_rate=rate + saving,
        revised_rate=rate,
        saving_bounds=ends and (ends[0] + shift, ends[1] + shift),
        curve=curve,
        before=before.losses(0),
        after=after.losses(0),
    )
    if revision.confidence != TOO_LITTLE_DATA:
        restated = replace(restated, reason=reason_for(restated, problem.max_interval))
    return replace(restated, parts=tuple(parts))


def _lowered(curve: CostCurve, cost: float, failures: float, downtime: float) -> CostCurve:
    def less(rates: np.ndarray, amount: float) -> np.ndarray:
        return np.maximum(rates - amount, 0).astype(np.float32)

    assert curve.failures is not None and curve.downtime is not None
    return replace(
        curve,
        mean=less(curve.mean, cost),
        low=less(curve.low, cost),
        high=less(curve.high, cost),
        run_to_failure=max(curve.run_to_failure - cost, 0.0),
        failures=less(curve.failures, failures),
        downtime=less(curve.downtime, downtime),
    )
