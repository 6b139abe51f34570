"""Which model the fit panel shows first, and which it may plan with."""

from ramtool.gui.fit.fit_presenter import FitMethod
from ramtool.lifetime.distribution import CORE_MODELS
from ramtool.lifetime.estimate import Fit
from ramtool.lifetime.fitting import best_fit, leading_fit, suits_planning
from ramtool.lifetime.models import Fits
from ramtool.presentation.fit.sample import FitSample

AS_ANALYSED = FitMethod("mle", None)


def first_model(lives: FitSample, fits: Fits, *, planning: bool) -> str | None:
    first = best_fit(fits.values()) if planning else leading_fit(fits, pooled=len(lives.groups or ()) > 1)
    return first.model if first else None


def planned_model(lives: FitSample, fits: Fits, fitting: FitMethod) -> str | None:
    """None unless the `fits` are those that planning uses."""
    if not (lives.can_plan and (fitting == AS_ANALYSED or lives.fits is not None)):
        return None
    best = best_fit(fits.values())
    return lives.model or lives.planned or (best.model if best else None)


def can_plan_with(fit: Fit, *, own_fits: bool) -> bool:
    as_analysed = fit.method == "mle" and (not fit.given or not own_fits)
    return as_analysed and fit.model in CORE_MODELS and suits_planning(fit)
