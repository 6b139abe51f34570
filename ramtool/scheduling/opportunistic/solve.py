"""From a problem to a plan: the recursion, its refinements and, for a few operations, the exhaustive search."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ramtool.core.errors import Cancelled, InputError
from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.opportunistic.exhaustive import best_of_all
from ramtool.scheduling.opportunistic.individual_optimum import optimise
from ramtool.scheduling.opportunistic.notices import plan_notices
from ramtool.scheduling.opportunistic.operations import list_operations
from ramtool.scheduling.opportunistic.partial_plan import PartialPlan, PlanBuilder, UndatedPackage
from ramtool.scheduling.opportunistic.plan import SEARCHES, OpportunisticPlan, PlannedOperation, WorkPackage
from ramtool.scheduling.opportunistic.problem import MAX_EXHAUSTIVE, TOLERANCE, OpportunisticProblem


def plan_work_packages(
    problem: OpportunisticProblem, search: str = "auto", *, progress: Progress = SILENT
) -> OpportunisticPlan:
    """Combine preventive operations into work packages, to share set-ups and to use opportunities.

    Args:
        problem: the components, the costs of stopping and the opportunities.
        search: "consecutive" for the paper's recursion; "refined" to fill the opportunities better as well;
            "exhaustive" for the proven optimum of up to 8 operations; "auto" for the best that the size allows.
        progress: gets reports and each better plan, and can cancel the search.

    Returns:
        The plan with the highest saving found. When cancelled, the best plan so far.

    Raises:
        InputError: the problem is invalid or holds too many operations, or `search` is unknown.
    """
    if search not in SEARCHES:
        raise InputError(f"search: {search!r} is not one of {', '.join(SEARCHES)}.")
    problem.validate()
    optima = tuple(optimise(component, problem) for component in problem.components)
    operations = list_operations(problem, optima)
    size = len(operations.items)
    if search == "exhaustive" and size > MAX_EXHAUSTIVE:
        raise InputError(f"The exhaustive search takes up to {MAX_EXHAUSTIVE} operations, and there are {size:,}.")
    builder = PlanBuilder(operations)
    individual = _packages(builder, builder.build(UndatedPackage((member,)) for member in range(size)) or builder.empty)
    idle = individual if problem.opportunities else None
    plan = OpportunisticPlan(problem, optima, operations.horizon, individual, individual, idle, (), "individual")
    with contextlib.suppress(Cancelled):
        for better in _improve(builder, plan, search, progress) if size else ():
            plan = better
            progress.offer(plan)
    stopped_early = ("The search was cancelled; this is the best plan it had found.",) if progress.cancelled else ()
    return replace(plan, notices=(*stopped_early, *plan_notices(plan)))


def _improve(
    builder: PlanBuilder, plan: OpportunisticPlan, search: str, progress: Progress
) -> Iterator[OpportunisticPlan]:
    from ramtool.scheduling.opportunistic import kernel
    from ramtool.scheduling.opportunistic.recursion import recurse
    from ramtool.scheduling.opportunistic.refinement import fill_opportunities, reassign

    operations, has_opportunities = builder.operations, bool(builder.problem.opportunities)
    order = np.arange(len(operations.items))
    first_use = "" if kernel.extend_plans.signatures else " (compiling, on first use only)"
    progress.report(f"Combining consecutive operations{first_use}", 0.0)
    recursion = recurse(operations, order, progress=progress)
    rows = recursion.table(builder)
    best = rows[-1]
    idle = (
        recurse(operations, order, use_opportunities=False, progress=progress).best(builder)
        if has_opportunities
        else None
    )
    plan = replace(plan, recursion_table=tuple(_package(builder, row) for row in rows))

    def found_by(name: str) -> OpportunisticPlan:
        return replace(
            plan, groups=_packages(builder, best), idle=_packages(builder, idle) if idle else None, search=name
        )

    yield found_by("consecutive")
    if search == "consecutive":
        return
    best = fill_opportunities(builder, recursion, progress.part(0.2, 0.6)).best(builder)
    yield found_by("refined")
    if search == "refined":
        return
    if idle:
        idle = reassign(builder, idle, progress.part(0.6, 0.7), use_opportunities=False)
        best = idle if idle.score > best.score + TOLERANCE else best
    best = reassign(builder, best, progress.part(0.7, 0.95))
    yield found_by("reassigned")
    if len(order) > MAX_EXHAUSTIVE:
        return
    progress.report("Trying every set of work packages", 0.95)
    idle = best_of_all(builder, idle, progress, use_opportunities=False) if idle else None
    best = best_of_all(builder, best, progress)
    yield found_by("exhaustive")


def _packages(builder: PlanBuilder, plan: PartialPlan) -> tuple[WorkPackage, ...]:
    return tuple(_package(builder, step) for step in plan.steps())


def _package(builder: PlanBuilder, step: PartialPlan) -> WorkPackage:
    assert step.before is not None
    planned, start = [], step.start
    for member in step.choice.members:
        item = builder.operations.items[member]
        component = builder.operations.optima[item.component].component
        shift = step.operating_time - float(step.before.due[item.component])
        penalty = builder.penalty(item.component, item.occurrence, shift)
        planned.append(
            PlannedOperation(component.id, item.occurrence, start, component.preventive_duration, shift, penalty)
        )
        start += component.preventive_duration
    return WorkPackage(
        tuple(planned),
        step.start,
        step.duration,
        step.operating_time,
        step.penalty,
        step.saving,
        step.choice.opportunity,
    )
