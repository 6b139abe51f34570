"""The exact likelihood of any model, and a search for its interior maxima by numerical derivatives."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from ramtool.lifetime.data import FAILURE, INTERVAL, LEFT, SUSPENSION, Floats, LifeData
from ramtool.lifetime.families import DistributionFamily, Values

# From rows of parameters to the log-likelihood of each.
Objective = Callable[[Floats], Floats]

_GRADIENT_STEP, _CURVATURE_STEP = 1e-5, 2e-4


@dataclass(frozen=True, eq=False)
class LocalMaximum:
    point: Floats
    loglik: float
    covariance: Floats


@np.errstate(all="ignore")
def log_likelihood(family: DistributionFamily, values: Values, data: LifeData) -> Floats:
    """Parameters given as columns give one log-likelihood to a row."""
    exact, suspended = data.status == FAILURE, data.status == SUSPENSION
    total = family.log_density(data.time[exact], values) @ data.count[exact]
    total = total + family.log_reliability(data.time[suspended], values) @ data.count[suspended]
    if data.has_intervals:
        inspected = data.select(data.status >= LEFT)
        lower, upper = inspected.brackets()
        before = np.where((inspected.status == INTERVAL) | (lower > 0), family.log_reliability(lower, values), 0.0)
        total = total + (before + np.log(-np.expm1(family.log_reliability(upper, values) - before))) @ inspected.count
    if data.has_late_entry:
        late = data.entry > 0
        total = total - family.log_reliability(data.entry[late], values) @ data.count[late]
    return total


@np.errstate(all="ignore")
def optimise(objective: Objective, start: Floats, limits: Floats) -> Floats:
    """Ascend from `start` to near a maximum, or to one of the `limits` (a row of lows and a row of highs)."""

    def loss(point: Floats) -> tuple[float, Floats]:
        value, gradient = _value_and_gradient(objective, point)
        # Finite, so that the line search backs away instead of stopping.
        return (-value, -gradient) if np.isfinite(value + gradient.sum()) else (1e30, np.zeros_like(point))

    options = {"maxiter": 300, "ftol": 1e-13, "gtol": 1e-7}
    start = np.clip(start, *limits)
    return scipy.optimize.minimize(loss, start, jac=True, method="L-BFGS-B", bounds=limits.T, options=options).x


@np.errstate(all="ignore")
def refine(objective: Objective, point: Floats, limits: Floats) -> LocalMaximum | None:
    """Newton's method from near a maximum. None unless it ends on a strict local maximum inside the limits."""
    for _ in range(25):
        if not ((point > limits[0]) & (point < limits[1])).all():
            return None
        value, gradient = _value_and_gradient(objective, point)
        information = -_curvature(objective, point)
        if not np.isfinite(information).all():
            return None
        # Below this the curvature is rounding error, and the data do not determine the parameters.
        if np.linalg.eigvalsh(information)[0] < 3e-8 * (1 + abs(value)):
            return None
        step = np.linalg.solve(information, gradient)
        point = point + step / max(1.0, 2 * np.abs(step).max())
        if np.abs(step).max() < 1e-6:
            return LocalMaximum(point, float(objective(point[None, :])[0]), np.linalg.inv(information).astype(float))
    return None


def _value_and_gradient(objective: Objective, point: Floats) -> tuple[float, Floats]:
    steps = _GRADIENT_STEP * np.eye(len(point))
    values = objective(np.vstack((point, point + steps, point - steps)))
    ahead, behind = values[1:].reshape(2, -1)
    return float(values[0]), (ahead - behind) / (2 * _GRADIENT_STEP)


def _curvature(objective: Objective, point: Floats) -> Floats:
    steps = _CURVATURE_STEP * np.eye(len(point))
    curvature = np.empty_like(steps)
    for i, j in itertools.combinations_with_replacement(range(len(point)), 2):
        along, across = steps[i] + steps[j], steps[i] - steps[j]
        corners = objective(point + np.array([along, -along, across, -across]))
        curvature[i, j] = curvature[j, i] = corners @ [1, 1, -1, -1] / (4 * _CURVATURE_STEP**2)
    return curvature
