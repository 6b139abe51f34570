"""Equally likely values of a fit's parameters, over which a forecast or a saving is averaged. Always the same ones.

A location-scale model is drawn from its posterior. The prior is flat in the logarithm of the spread and, for a test
that stops at a failure, in the location, which gives exact intervals. Where observation stops at a time it is flat in
the height of the line on probability paper instead, or the shape would come out too low. Other models are drawn from
the normal approximation, which is too narrow with few failures.
"""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from ramtool.lifetime.competing_risks import mode_samples
from ramtool.lifetime.confidence_region import best_offsets
from ramtool.lifetime.data import FAILURE, Floats, LifeData
from ramtool.lifetime.estimate import Fit, from_unbounded
from ramtool.lifetime.families import LocationScale, Values
from ramtool.lifetime.fitting import fit as fit_by_likelihood
from ramtool.lifetime.likelihood import Likelihood

# Two Fibonacci numbers, whose lattice covers the unit square evenly.
DRAWS, _STRIDE = 610, 377
# In standard errors. The tails are longer toward flat lines and long lives.
_SLOPE_STEPS, _OFFSET_STEPS = np.linspace(-12, 6, 55), np.linspace(-6, 10, 49)
# With very few failures the posterior reaches absurdly flat lines. This stops it at a Weibull shape of 0.1.
_WIDEST_SPREAD = 10.0
# From here on the posterior is as good as normal.
_MANY_FAILURES = 1_000


def is_exact(fit: Fit) -> bool:
    """Whether its draws follow the whole likelihood, rather than the normal approximation."""
    return isinstance(fit.distribution.family, LocationScale) or fit.model == "weibull_by_mode"


@np.errstate(all="ignore")
def draw_parameters(fit: Fit, data: LifeData, modes: Sequence[str] | None = None) -> Values:
    """An array of `DRAWS` values for each of the model's parameters. A fit per mode needs the `modes`."""
    family = fit.distribution.family
    if not fit.failures:
        # The failures expected so far are exponential, which gives the chi-square bound at every level.
        expected, shape = -np.log(_lattice()[0]), fit.parameters["shape"]
        return fit.parameters["scale"] * (-fit.loglik / expected) ** (1 / shape), np.full(DRAWS, shape)
    if fit.model == "weibull_by_mode" and modes is not None:
        rng, columns = np.random.default_rng(0), []
        for sample in mode_samples(data, modes).values():
            order = rng.permutation(DRAWS)
            columns += [column[order] for column in draw_parameters(fit_by_likelihood(sample), sample)]
        return columns
    if not isinstance(family, LocationScale):
        return _normal_draws(fit)
    if fit.method != "mle":
        fit = fit_by_likelihood(data, fit.model, shape=fit.parameters["shape"] if fit.given else None)
    if fit.failures >= _MANY_FAILURES:
        return _normal_draws(fit)
    return family.values_of(*_posterior_draws(fit, family, data.merged()))


def _lattice() -> tuple[Floats, Floats]:
    index = np.arange(DRAWS)
    return (index + 0.5) / DRAWS, (index * _STRIDE % DRAWS + 0.5) / DRAWS


def _normal_draws(fit: Fit) -> Values:
    rng, shares = np.random.default_rng(0), list(_lattice())
    shares += [rng.permutation(shares[0]) for _ in fit.parameters]
    scores = scipy.special.ndtri(shares[: len(fit.parameters)])
    return from_unbounded(fit.parameters, fit.unbounded[:, None] + fit.covariance_root() @ scores)


def _posterior_draws(fit: Fit, family: LocationScale, data: LifeData) -> tuple[Floats, Floats]:
    """Locations and spreads, by inverting the posterior on a grid that follows the likelihood's ridge."""
    location, spread = family.location_and_spread(fit.distribution.values)
    whole = Likelihood.of([data], family)
    offset, slope = whole.line_of(location, spread)
    likelihood = whole.condensed(offset, slope)
    log_slopes = np.zeros(1)
    if fit.free_parameters > 1:
        error = min(math.sqrt(fit.covariance[1, 1]), 1.0)
        widest = max(_WIDEST_SPREAD * (1.0 if family.logarithmic else data.oldest), 3 * spread)
        flattest = max(error * _SLOPE_STEPS[0], math.log(spread / widest))
        log_slopes = np.linspace(flattest, error * _SLOPE_STEPS[-1], len(_SLOPE_STEPS))
    slopes, maximum = slope * np.exp(log_slopes), likelihood.at(offset, slope)
    ridge, top = best_offsets(likelihood, offset - maximum.by_both / maximum.by_offset_twice * (slopes - slope), slopes)
    errors = np.fmin(1 / np.sqrt(-top.by_offset_twice), 3.0)
    lines = zip(ridge, errors, slopes, strict=True)
    loglik = np.array(
        [
            likelihood.at(best + step * _OFFSET_STEPS, np.full(len(_OFFSET_STEPS), one)).value
            for best, step, one in lines
        ]
    )
    # A step in the offset moves the location by the spread times as much.
    cells = errors if _ends_at_a_time(data) else errors / slopes
    mass = np.exp(np.where(np.isfinite(loglik), loglik - maximum.value, -np.inf)) * cells[:, None]
    across, along = _lattice()
    place = _invert(mass.sum(axis=1), across)
    rows, places = np.round(place).astype(np.intp).clip(0, len(slopes) - 1), np.empty(DRAWS)
    for row in np.unique(rows):
        places[rows == row] = _invert(mass[row], along[rows == row])
    drawn = slope * np.exp(np.interp(place, np.arange(len(slopes)), log_slopes))
    steps = np.interp(places, np.arange(len(_OFFSET_STEPS)), _OFFSET_STEPS)
    offsets = np.interp(drawn, slopes, ridge) + steps * np.interp(drawn, slopes, errors)
    spreads = likelihood.width / drawn
    return likelihood.centre + offsets * spreads, spreads


def _ends_at_a_time(data: LifeData) -> bool:
    """Whether observation went on beyond the last failure, rather than stopping at it."""
    return data.has_intervals or bool(data.oldest > data.time[data.status == FAILURE].max())


def _invert(mass: Floats, shares: Floats) -> Floats:
    """The place among cells 0, 1, 2, … below which each share of the mass lies."""
    below = np.append(0.0, np.cumsum(mass))
    return np.interp(shares * below[-1], below, np.arange(len(below)) - 0.5)
