"""How a task of a line, with any number of parts and any life models, becomes one Weibull component."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ramtool.lifetime.distribution import BATHTUB_MODELS, Distribution
from ramtool.repairable.renewal import long_run_failure_rate
from ramtool.scheduling.opportunistic.operations import Floats
from ramtool.scheduling.opportunistic.problem import Component
from ramtool.services.line import LinePart, LineTask
from ramtool.services.planning_basis import PlanningBasis
from ramtool.services.planning_model import wear_out_mode
from ramtool.services.unpriced_tasks import can_wear_out

ONE_WEIBULL, EQUIVALENT, RUNS_TO_FAILURE = "Weibull fit", "Equivalent Weibull", "Runs to failure in the review"
WEAR_OUT_MODE, AS_REVIEWED = "Weibull of the wear-out mode", "Fitted at the reviewed interval"
# The shapes that a component may be given to put its best interval where the review has it.
_SHAPES = (1.1, 20.0)
# The ages searched for a best interval, as multiples of the shortest median life.
_AGES = np.geomspace(1e-4, 30, 240)


def task_component(
    task: LineTask,
    hourly_cost: float,
    basis: PlanningBasis,
    held_shape: float,
    *,
    hold: str = "",
    reviewed: bool = False,
    cap: float = math.inf,
) -> tuple[Component, str]:
    """The component, and how it was made, in words.

    `hold` is a reason to keep the reviewed interval at the assumed shape; it is also kept if the fits would give one
    above `cap`. With `reviewed` it is kept, and the fits say what the repairs cost at it.
    """
    own_cost = task.fixed_cost + hourly_cost * task.duration * task.workers
    component = Component(task.id, 1.0, 1.0, own_cost, 0.0, task.duration, 0.0, task.age, None, task.description)
    if task.interval is None:
        return _run_to_failure(component, task.parts), RUNS_TO_FAILURE
    component = replace(component, max_interval=task.max_interval)
    planned_cost = basis.stop_cost + own_cost + basis.downtime_cost * task.duration
    # Random failures come whenever the task is done, and early ones with each job.
    lives = [(part, wear_out_mode(part.life)) for part in task.parts if part.life]
    wearing = [(part, life) for part, life in lives if can_wear_out(life)]
    early_cost = sum(_early_cost(part, basis.downtime_cost) for part in task.parts)
    costs = np.array([part.failure_cost + basis.downtime_cost * part.repair_hours for part, _ in wearing])
    best = None if hold or not wearing else task.interval
    if best and not reviewed:
        best = _best_interval(wearing, costs, planned_cost + early_cost)
    if best is None or best > cap:
        hold = hold or ("no best interval from the fits" if best is None else "no records of greater ages")
        return _held(component, task, planned_cost, basis, held_shape), f"Held: {hold}"

    # The power law through the cost of repairs at `best` whose optimum lies there, so its cost rate is the task's.
    failures = np.array([part.quantity * life.cumulative_hazard(best) for part, life in wearing])
    repairs = float(costs @ failures)
    shape = 1 + (planned_cost + early_cost) / repairs if repairs else math.inf
    if reviewed and not _SHAPES[0] <= shape <= _SHAPES[1]:
        return _held(component, task, planned_cost, basis, held_shape), "Held: far from the best interval of the fits"
    component = _with_repairs(component, [part for part, _ in wearing], failures)
    exact = len(wearing) == 1 and wearing[0][1].model == "weibull"
    scale = best / float(failures.sum()) ** (1 / shape)
    component = replace(component, scale=scale, shape=shape, preventive_cost=own_cost + early_cost)
    if reviewed:
        return component, f"{AS_REVIEWED} ({WEAR_OUT_MODE})" if early_cost else AS_REVIEWED
    return component, WEAR_OUT_MODE if early_cost else ONE_WEIBULL if exact else EQUIVALENT


def _early_cost(part: LinePart, downtime_cost: float) -> float:
    """Of the early failures that follow one replacement."""
    if part.life is None or part.life.model not in BATHTUB_MODELS.values():
        return 0.0
    failures = -part.quantity * math.log1p(-part.life.parameters["fraction"])
    return failures * (part.failure_cost + downtime_cost * part.repair_hours)


def _best_interval(
    wearing: Sequence[tuple[LinePart, Distribution]], costs: Floats, planned_cost: float
) -> float | None:
    """The first minimum of (planned cost + repairs) / interval; a lognormal's cost falls again at absurd ages."""
    from scipy.optimize import brentq

    if planned_cost == 0:
        return None

    def slope(ages: Floats | float) -> Floats:
        terms = [part.quantity * (ages * life.hazard(ages) - life.cumulative_hazard(ages)) for part, life in wearing]
        return costs @ np.array(terms) - planned_cost

    ages = _AGES * min(float(life.quantile(0.5)) for _, life in wearing)
    rising = np.flatnonzero(slope(ages) > 0)
    if not len(rising) or rising[0] == 0:
        return None
    return brentq(slope, ages[rising[0] - 1], ages[rising[0]], xtol=1e-10 * ages[rising[0]])


def _held(component: Component, task: LineTask, planned_cost: float, basis: PlanningBasis, shape: float) -> Component:
    """A component of the assumed shape whose best interval is the reviewed one."""
    assert task.interval is not None
    component = _with_repairs(component, task.parts, np.array([part.quantity for part in task.parts], dtype=float))
    if component.corrective_cost == 0:
        component = replace(component, corrective_cost=planned_cost or 1.0)
    failure_cost = component.corrective_cost + basis.downtime_cost * component.repair_duration
    failures = planned_cost / (failure_cost * (shape - 1)) or 1.0
    return replace(component, shape=shape, scale=task.interval / failures ** (1 / shape))


def _run_to_failure(component: Component, parts: Sequence[LinePart]) -> Component:
    """Shape 1, failing at the long-run rate of its parts."""
    rates = np.array(
        [part.quantity * long_run_failure_rate(part.life, part.renewing_share) if part.life else 0.0 for part in parts]
    )
    return replace(_with_repairs(component, parts, rates), scale=1 / float(rates.sum())) if rates.any() else component


def _with_repairs(component: Component, parts: Sequence[LinePart], weights: Floats) -> Component:
    """The cost and duration of the average failure."""
    if not weights.any():
        return component
    return replace(
        component,
        corrective_cost=float(np.average([part.failure_cost for part in parts], weights=weights)),
        repair_duration=float(np.average([part.repair_hours for part in parts], weights=weights)),
    )
