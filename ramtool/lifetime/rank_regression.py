"""Rank regression: the least-squares line through the points on probability paper."""

import dataclasses

import numpy as np

from ramtool.core.errors import InputError
from ramtool.lifetime.data import Floats, LifeData
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import checked_shape, fit_at, location_scale_family, why_no_maximum
from ramtool.lifetime.likelihood import Likelihood
from ramtool.lifetime.newton import describe_lines
from ramtool.lifetime.plotting_positions import plotting_positions


@np.errstate(all="ignore")
def rank_regression(data: LifeData, model: str = "weibull", method: str = "rrx", *, shape: float | None = None) -> Fit:
    """`rrx` minimises the errors in time and `rry` those in probability.

    The log-likelihood and the covariance are those of the likelihood at the regression line.
    """
    if method not in ("rrx", "rry"):
        raise InputError(f"Rank regression is 'rrx' or 'rry', not '{method}'.")
    family = location_scale_family(model)
    given_spread = family.fixed_spread if shape is None else 1 / checked_shape(model, shape)
    if cause := why_no_maximum(data, family, given_spread):
        raise NoEstimate(cause)
    points = plotting_positions(data)
    if len(np.unique(points.time)) < (1 if given_spread else 2) or not points.time.any():
        raise NoEstimate("A line needs failures at two different ages at least. Use maximum likelihood.")
    x, y = np.log(points.time) if family.logarithmic else points.time, family.standard.quantile(points.probability)
    if model == "exponential":
        # Its probability plot has a linear time axis, and the line passes through the origin.
        x, y = points.time, np.exp(y)
        location, spread = float(np.log(_run_per_rise(x, y, method))), 1.0
    else:
        spread = given_spread or _run_per_rise(x - x.mean(), y - y.mean(), method)
        location = float(x.mean() - spread * y.mean())

    likelihood = Likelihood.of([data], family)
    offset, slope = likelihood.line_of(location, spread)
    line = describe_lines(likelihood, offset, slope, likelihood.at(offset, slope), given_spread is not None)[0]
    if not np.isfinite(line.loglik):
        raise NoEstimate("The regression line is too far from the data to have bounds. Use maximum likelihood.")
    result = fit_at(line, data, model, shape)
    if isinstance(result, NoEstimate):
        raise result
    notes = () if points.rank is not None else (f"These data have no median ranks. Regressed on: {points.rule}.",)
    r_squared = float(np.corrcoef(x, y)[0, 1] ** 2) if np.ptp(x) else None
    return dataclasses.replace(result, method=method, r_squared=r_squared, notes=notes)


def _run_per_rise(x: Floats, y: Floats, method: str) -> float:
    return float(x @ y / (y @ y) if method == "rrx" else x @ x / (x @ y))
