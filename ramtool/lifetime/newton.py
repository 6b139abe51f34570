"""Maximise the location-scale likelihood: a damped Newton method that moves every sample at once."""

import math
from typing import NamedTuple

import numpy as np

from ramtool.lifetime.data import FAILURE, Floats, LifeData
from ramtool.lifetime.likelihood import Likelihood, LoglikDerivatives

_MOST_STEPS = 300
_TOLERANCE = 1e-9


class Maximum(NamedTuple):
    """On the axis of the model: time, or its logarithm. `loglik` is NaN where no maximum was found."""

    location: float
    spread: float
    loglik: float
    location_variance: float
    # Between the location and the logarithm of the spread.
    covariance: float
    log_spread_variance: float


@np.errstate(all="ignore")
def maximise(likelihood: Likelihood, spread: float | None = None) -> list[Maximum]:
    """One maximum for each sample; a given `spread` is held fixed."""
    fixed = spread is not None
    slope = likelihood.width / spread if spread is not None else np.full(len(likelihood.width), 1.5)
    offset, slope, surface = _iterate(likelihood, _starting_offset(likelihood, slope), slope, fixed)
    return describe_lines(likelihood, offset, slope, surface, fixed)


def describe_lines(
    likelihood: Likelihood, offset: Floats, slope: Floats, surface: LoglikDerivatives, fixed: bool
) -> list[Maximum]:
    """Lines on probability paper in the model's own terms, with the inverse of the observed information."""
    width, shift = likelihood.width, offset / slope
    # The information about (location, log spread), in units of the axis `x`.
    of_location = -surface.by_offset_twice * slope**2
    of_both = slope * (surface.by_offset_twice * offset + surface.by_both * slope)
    of_spread = -(
        surface.by_offset_twice * offset**2 + 2 * surface.by_both * offset * slope + surface.by_slope_twice * slope**2
    )
    if fixed:
        variances = (width**2 / of_location, np.zeros_like(width), np.zeros_like(width))
        is_maximum = of_location > 0
    else:
        determinant = of_location * of_spread - of_both**2
        variances = (width**2 * of_spread / determinant, -width * of_both / determinant, of_location / determinant)
        is_maximum = (of_location > 0) & (determinant > 0)
    loglik = np.where(is_maximum, surface.value + likelihood.constant, np.nan)
    columns = np.array([likelihood.centre + width * shift, width / slope, loglik, *variances])
    return [Maximum(*row) for row in columns.T.tolist()]


def _starting_offset(likelihood: Likelihood, slope: Floats) -> Floats:
    """Near the best offset of a Weibull model, which is close enough for the others and cannot overflow."""
    exposure, failures = np.zeros_like(slope), np.zeros_like(slope)
    for kind, rows in likelihood.rows.items():
        if kind != "entered":
            x = rows.x if rows.x_upper is None else rows.x_upper
            z = rows.standardised(x, slope, slope)
            used, units = rows.totals((np.exp(z), np.ones_like(z)), len(slope))
            exposure += used
            failures += units * (kind != "survived")
    return slope + np.log(np.maximum(exposure, 1e-300) / failures)


def _iterate(
    likelihood: Likelihood, offset: Floats, slope: Floats, fixed: bool
) -> tuple[Floats, Floats, LoglikDerivatives]:
    found = np.full((8, len(offset)), np.nan)
    active = np.arange(len(offset))
    # Rows: offset, slope, then the surface there.
    state = np.array([offset, slope, *likelihood.at(offset, slope)])
    damping = np.ones(len(offset))
    for _ in range(_MOST_STEPS):
        offset, slope, surface = state[0], state[1], LoglikDerivatives(*state[2:])
        offset_step, slope_step = _newton_step(surface, fixed)
        size = np.maximum(np.abs(offset_step) / (1 + np.abs(offset)), np.abs(slope_step) / slope)
        # Rounding in very narrow intervals can stop the iteration just short of the tolerance.
        arrived = (size < _TOLERANCE) | ((size < 1e-6) & (damping < 0.01))
        found[:, active[arrived]] = state[:, arrived]
        going = ~arrived & (damping > 1e-12) & np.isfinite(size)
        if not going.any():
            break
        length = damping * np.minimum(1.0, np.where(slope_step < 0, -0.8 * slope / slope_step, 1.0))
        length = np.minimum(length, damping * 4 / size)
        offset, slope = offset + length * offset_step, slope + length * slope_step
        if going.mean() <= 0.5:
            likelihood = likelihood.of_samples(going)
            active, state, damping = active[going], state[:, going], damping[going]
            offset, slope = offset[going], slope[going]
        trial = np.array([offset, slope, *likelihood.at(offset, slope)])
        better = (trial[2] >= state[2] - 1e-13 * (1 + np.abs(state[2]))) & np.isfinite(trial).all(axis=0)
        state = np.where(better, trial, state)
        damping = np.where(better, np.minimum(1.0, 4 * damping), damping / 4)
    return found[0], found[1], LoglikDerivatives(*found[2:])


def _newton_step(surface: LoglikDerivatives, fixed: bool) -> tuple[Floats, Floats]:
    """Where late entry makes the log-likelihood convex, the curvature is mirrored so that the step still ascends."""
    of_offset = np.maximum(np.abs(surface.by_offset_twice), 1e-200)
    if fixed:
        return surface.by_offset / of_offset, np.zeros_like(of_offset)
    coupling = surface.by_both / of_offset
    profile_curvature = np.abs(surface.by_slope_twice + coupling * surface.by_both)
    slope_step = (surface.by_slope + coupling * surface.by_offset) / profile_curvature
    return surface.by_offset / of_offset + coupling * slope_step, slope_step


def maximise_plain_weibull(data: LifeData) -> Maximum | None:
    """The commonest fit, of failures and suspensions from new, as one equation in the shape. None if it fails."""
    if not data.time.all():
        data = data.select(data.time > 0)
    x = np.log(data.time)
    top = float(x.max())
    x -= top
    failed = data.count * (data.status == FAILURE)
    failures = float(failed.sum())
    failure_mean = float(failed @ x) / failures
    if failure_mean > -1e-9:
        return None
    powers = np.empty((3, len(x)))
    powers[0] = data.count
    np.multiply(powers[0], x, out=powers[1])
    np.multiply(powers[1], x, out=powers[2])
    # The root is never below this, since the weighted mean of x is at most 0.
    low, high = -1 / failure_mean, math.inf
    shape = 1.5 * low
    work = np.empty_like(x)
    for _ in range(100):
        total, first, second = (powers @ np.exp(np.multiply(x, shape, out=work), out=work)).tolist()
        mean = first / total
        variance = max(second / total - mean * mean, 0.0)
        score = 1 / shape + failure_mean - mean
        step = score / (1 / shape**2 + variance)
        if abs(step) < 1e-10 * shape:
            offset = math.log(total / failures)
            loglik = failures * (math.log(shape) + (shape - 1) * failure_mean - top - offset - 1)
            log_spread_variance = 1 / (failures * (1 + shape**2 * variance))
            lever = offset / shape - mean
            location_variance = 1 / (failures * shape**2) + lever**2 * log_spread_variance
            return Maximum(
                top + offset / shape,
                1 / shape,
                loglik,
                location_variance,
                lever * log_spread_variance,
                log_spread_variance,
            )
        low, high = (shape, high) if score > 0 else (low, shape)
        shape = shape + step if low < shape + step < high else (low + min(high, 4 * low)) / 2
    return None
