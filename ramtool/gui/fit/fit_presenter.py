"""What the fit panel computes. It uses no Qt, so that a long list can be worked on in a thread."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ramtool.core.colours import SERIES
from ramtool.lifetime.bounds import Bounds, available_bounds
from ramtool.lifetime.data import SUSPENSION, LifeData
from ramtool.lifetime.distribution import CORE_MODELS
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.goodness_of_fit import goodness_of_fit
from ramtool.lifetime.models import Fits, compare_models
from ramtool.lifetime.nonparametric import NonparametricEstimate, empirical_estimate
from ramtool.lifetime.plotting_positions import PlottingPositions, plotting_positions, step_estimate
from ramtool.presentation.fit.quantities import B_LIVES
from ramtool.presentation.fit.sample import FitSample, spread_out
from ramtool.services.planning_model import PlanningModel

_MOST_POINTS, _MOST_SUSPENSIONS = 600, 200
# Up to these a redraw takes about 0.1 s. With inspections or late entry a search can fail, which takes far longer.
_QUICK_ROWS, _QUICK_INSPECTED_ROWS = 40_000, 3_000


@dataclass(frozen=True)
class FitMethod:
    method: str
    # A given Weibull shape.
    shape: float | None

    def of(self, data: LifeData, models: Sequence[str]) -> Fits:
        return compare_models(data, models, self.method, shape=self.shape)


@dataclass(frozen=True, eq=False)
class FitCurve:
    """One sample on the plot: all the lives, or one group of them."""

    name: str
    data: LifeData
    # For each of its rows, the row of all the lives.
    rows: NDArray[np.intp]
    bounds: Bounds | None
    # Thinned for drawing. None without a failure.
    points: PlottingPositions | None
    suspended: NDArray[np.intp]
    empirical: NonparametricEstimate | None = None


def is_quick(data: LifeData) -> bool:
    return len(data) <= (_QUICK_INSPECTED_ROWS if data.has_intervals or data.has_late_entry else _QUICK_ROWS)


def fit_lives(lives: FitSample, fitting: FitMethod, extended: Fits) -> tuple[Fits, dict[str, float]]:
    """Every model on offer, and the Anderson-Darling statistic of those that have a fit."""
    fits = fitting.of(lives.data, CORE_MODELS) if lives.fits is None else dict(lives.fits)
    if lives.fits is None and fitting.method == "mle":
        if lives.modes is not None:
            fits |= compare_models(lives.data, ["weibull_by_mode"], modes=lives.modes)
        fits |= extended
    fitted = {model: fit.distribution for model, fit in fits.items() if isinstance(fit, Fit)}
    return fits, {model: goodness_of_fit(life, lives.data).anderson_darling for model, life in fitted.items()}


def fit_curves(
    lives: FitSample, fit: Fit, fitting: FitMethod, kind: str, level: float
) -> tuple[Bounds, list[FitCurve]]:
    """The bounds of the fit, and what is drawn: all the lives, or each group with its own fit of that model."""
    bounds, groups = available_bounds(fit, kind, lives.data, level), lives.groups or {}
    if not is_quick(lives.data):
        # Likelihood-ratio bounds are traced as they are asked for, so the Estimates tab would pay for that.
        bounds.parameters()
        bounds.b_life(list(B_LIVES.values()))
        bounds.mean()
    if not (1 < len(groups) <= len(SERIES) and fit.model in CORE_MODELS):
        return bounds, [_series("", lives.data, np.arange(len(lives.data)), bounds, _MOST_POINTS)]
    series = []
    for name, rows in groups.items():
        data = lives.data.select(rows)
        own = fitting.of(data, [fit.model])[fit.model]
        own_bounds = available_bounds(own, kind, data, level) if isinstance(own, Fit) else None
        series.append(_series(name, data, rows, own_bounds, _MOST_POINTS // len(groups)))
    return bounds, series


def planning_curves(lives: FitSample, level: float) -> tuple[Bounds, list[FitCurve]]:
    assert lives.planning is not None
    model = PlanningModel(lives.planning, level)
    return model, [_series("", lives.data, np.arange(len(lives.data)), model, _MOST_POINTS)]


def empirical_estimates(
    series: Sequence[FitCurve], estimator: str, level: float | None
) -> list[NonparametricEstimate | NoEstimate]:
    """Without a `level` they have no bounds."""

    def estimate(data: LifeData) -> NonparametricEstimate | NoEstimate:
        try:
            found = empirical_estimate(data, estimator, level or 0.95)
        except NoEstimate as cause:
            return cause
        none = np.full(len(found.time), np.nan)
        return found if level else replace(found, low=none, high=none)

    return [estimate(one.data) for one in series]


def _series(name: str, data: LifeData, rows: NDArray[np.intp], bounds: Bounds | None, most: int) -> FitCurve:
    points = None
    if data.failures:
        points = plotting_positions(data, most)
        # The curves will ask for it, and it is cached.
        step_estimate(data)
    suspended = np.flatnonzero(data.status == SUSPENSION)
    suspended = suspended[np.argsort(data.time[suspended])][spread_out(len(suspended), _MOST_SUSPENSIONS)]
    return FitCurve(name, data, rows, bounds, points, suspended)
