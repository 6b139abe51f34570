"""Maximum-likelihood fits of the location-scale models, the choice among them, and the failure pattern."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import scipy

from ramtool.core.errors import InputError
from ramtool.lifetime.data import FAILURE, LEFT, SUSPENSION, LifeData
from ramtool.lifetime.distribution import CORE_MODELS, Distribution, family_of
from ramtool.lifetime.estimate import MOST_NEGATIVE_LIVES, Fit, NoEstimate, normal_score
from ramtool.lifetime.families import LocationScale
from ramtool.lifetime.likelihood import Likelihood
from ramtool.lifetime.newton import Maximum, maximise, maximise_plain_weibull

EARLY, RANDOM, WEAR_OUT, TOO_LITTLE_DATA = "early", "random", "wear-out", "too little data"
# Bounds on the shape that contain 1 count as narrow when the upper is at most this many times the lower.
NARROW_SHAPE_RATIO = 2.0
# Models whose AICc differs by no more than this fit equally well.
EQUALLY_GOOD = 2.0
# Rows that are fitted together; more would fall out of the processor's cache.
_BATCH_ROWS = 30_000
_MANY_SAMPLES, _FEW_ROWS = 25, 100


def fit(data: LifeData, model: str = "weibull", *, shape: float | None = None) -> Fit:
    """The maximum-likelihood fit of a core model or the log-logistic. `shape` holds a Weibull's shape fixed."""
    result = fit_many([data], model, shape=shape)[0]
    if isinstance(result, NoEstimate):
        raise result
    return result


def fit_many(
    samples: Sequence[LifeData], model: str = "weibull", *, shape: float | None = None
) -> list[Fit | NoEstimate]:
    """Fit one model to many samples by maximum likelihood, much faster than one at a time.

    Args:
        samples: The life data of each sample.
        model: "weibull", "lognormal", "exponential", "normal" or "loglogistic".
        shape: Holds the Weibull shape at this value.

    Returns:
        For each sample in order, its fit, or a `NoEstimate` with the cause.
    """
    family = location_scale_family(model)
    spread = family.fixed_spread if shape is None else 1 / checked_shape(model, shape)
    results: dict[int, Fit | NoEstimate] = {}
    batches: list[list[int]] = [[]]
    rows = 0
    for index, data in enumerate(samples):
        if cause := why_no_maximum(data, family, spread):
            results[index] = NoEstimate(cause)
        elif model == "weibull" and shape is None and (maximum := _plain_weibull(data, len(samples))):
            results[index] = fit_at(maximum, data, model, shape)
        else:
            if rows > _BATCH_ROWS:
                batches.append([])
                rows = 0
            batches[-1].append(index)
            rows += len(data)
    for batch in filter(None, batches):
        with np.errstate(all="ignore"):
            maxima = maximise(Likelihood.of([samples[index] for index in batch], family), spread)
        for index, maximum in zip(batch, maxima, strict=True):
            results[index] = fit_at(maximum, samples[index], model, shape)
    return [results[index] for index in range(len(samples))]


def fit_core(samples: Sequence[LifeData]) -> list[dict[str, Fit | NoEstimate]]:
    """For each sample, all four core models by name."""
    by_model = [fit_many(samples, model) for model in CORE_MODELS]
    return [dict(zip(CORE_MODELS, fits, strict=True)) for fits in zip(*by_model, strict=True)]


def ranked(fits: Iterable[Fit | NoEstimate]) -> list[Fit]:
    """The fits that exist, best first by AICc; with too few units for that, the simplest first."""

    def rank(one: Fit) -> tuple[float, int, float]:
        return one.aicc, one.free_parameters, one.aic

    return sorted((one for one in fits if isinstance(one, Fit)), key=rank)


def best_fit(fits: Iterable[Fit | NoEstimate], *, for_planning: bool = True) -> Fit | None:
    """The fit with the lowest AICc; with too few units for that, the simplest.

    Args:
        fits: Fits of the same data, such as the values of `compare_models`. A `NoEstimate` is skipped.
        for_planning: Pass over a normal model that gives negative lives a probability above 1%.

    Returns:
        The best fit, or None if there is none.
    """
    return next((one for one in ranked(fits) if not for_planning or suits_planning(one)), None)


def leading_fit(fits: Mapping[str, Fit | NoEstimate], *, pooled: bool = False) -> Fit | None:
    """The fit that a list of times is shown with until the analyst picks one.

    A given shape comes first, and then the fit per mode, since both use knowledge that the times alone lack. People
    come for a Weibull plot, so the Weibull also leads where it fits as well as the best, and where the lives are
    `pooled` from groups that are compared by their Weibulls.
    """
    weibull, by_mode = fits.get("weibull"), fits.get("weibull_by_mode")
    if isinstance(weibull, Fit) and weibull.given:
        return weibull
    if isinstance(by_mode, Fit):
        return by_mode
    best = best_fit(fits.values()) or best_fit(fits.values(), for_planning=False)
    if best is None or not isinstance(weibull, Fit):
        return best
    # The exponential is the Weibull of shape 1.
    as_good = best.model == "exponential" or weibull.aicc <= best.aicc + EQUALLY_GOOD
    return weibull if as_good or pooled else best


def suits_planning(one: Fit) -> bool:
    return one.negative_lives <= MOST_NEGATIVE_LIVES


def shape_bounds(weibull: Fit, level: float = 0.95) -> tuple[float, float]:
    """Fisher bounds on a Weibull fit's shape."""
    factor = math.exp(min(normal_score(level) * math.sqrt(weibull.covariance[1, 1]), 700.0))
    return weibull.parameters["shape"] / factor, weibull.parameters["shape"] * factor


def failure_pattern(
    weibull: Fit | NoEstimate | None, level: float = 0.95, *, exponential: Fit | NoEstimate | None = None
) -> str:
    """Classify how a part fails, from the Fisher bounds on its Weibull shape.

    Args:
        weibull: The maximum-likelihood Weibull fit.
        level: The confidence level of the bounds.
        exponential: The exponential fit of the same data. With a handful of lives the bounds are too narrow, so if
            this is given, "early" and "wear-out" also need the Weibull to have the lower AICc.

    Returns:
        "early" if both bounds are below 1, "wear-out" if both are above 1, "random" if they contain 1 and the upper
        is at most twice the lower, and otherwise "too little data".
    """
    if not isinstance(weibull, Fit) or weibull.given:
        return TOO_LITTLE_DATA
    return pattern_within(weibull, *shape_bounds(weibull, level), exponential)


def pattern_within(weibull: Fit, low: float, high: float, exponential: Fit | NoEstimate | None) -> str:
    """`failure_pattern`, from bounds on the shape of any kind."""
    if not low <= 1 <= high and isinstance(exponential, Fit) and ranked([weibull, exponential])[0] is exponential:
        return TOO_LITTLE_DATA
    if high < 1:
        return EARLY
    if low > 1:
        return WEAR_OUT
    return RANDOM if high <= NARROW_SHAPE_RATIO * low else TOO_LITTLE_DATA


def weibull_with_shape(data: LifeData, shape: float, level: float = 1 - math.exp(-1)) -> Fit:
    """The Weibull with a given shape (Weibayes), which needs no more than one failure.

    With none there is no estimate, and the scale is its one-sided lower bound at `level`. The default, 63%, is the
    customary one: it supposes that the first failure is about to happen.
    """
    if data.failures:
        return fit(data, "weibull", shape=shape)
    return Fit(
        weibayes_lower_bound(data, shape, level),
        math.log1p(-level),
        np.diag([1 / shape**2, 0.0]),
        0,
        data.units,
        given=("shape",),
        notes=(f"No failures: the scale is not an estimate but its {level:.0%} lower bound for the given shape.",),
    )


def weibayes_lower_bound(data: LifeData, shape: float, level: float) -> Distribution:
    """The Weibull whose scale is the one-sided chi-square bound, on 2r + 2 degrees of freedom for r exact failures."""
    checked_shape("weibull", shape)
    normal_score(level)
    oldest = data.oldest
    exposure = float(data.count @ ((data.time / oldest) ** shape - (data.entry / oldest) ** shape)) if oldest else 0.0
    if exposure <= 0:
        raise NoEstimate("No unit has any time in service.")
    expected_failures = float(scipy.special.gammaincinv(data.failures + 1, level))
    log_scale = math.log(oldest) + math.log(exposure / expected_failures) / shape
    if abs(log_scale) > 700:
        raise NoEstimate("With this shape the scale is beyond the range of numbers.")
    return Distribution.weibull(math.exp(log_scale), shape)


def location_scale_family(model: str) -> LocationScale:
    family = family_of(model)
    if not isinstance(family, LocationScale):
        raise InputError(f"The {model} model is fitted by `fit_model`, one sample at a time.")
    return family


def why_no_maximum(data: LifeData, family: LocationScale, spread: float | None = None) -> str:
    """Why the likelihood has no maximum, where the data show it without a search."""
    failed = data.status != SUSPENSION
    if not failed.any():
        if not len(data):
            return "There are no lives to fit."
        return "With no failures the likelihood has no maximum. A Weibull with a given shape gives a lower bound."
    if data.has_intervals:
        lower, upper = data.brackets()
        latest_working, earliest_failed = lower.max(), upper.min()
    else:
        latest_working, earliest_failed = data.time.max(), data.time[failed].min()
    if earliest_failed == 0 and family.logarithmic and spread != 1:
        row = int(np.argmax((data.time == 0) & (data.status == FAILURE))) + 1
        return (
            f"Life {row} is a failure at age 0, which this model cannot give. "
            "Exclude it, or record it as left-censored at the first check."
        )
    if latest_working == 0 and (data.status != FAILURE).all() and not (data.status > LEFT).any():
        return "Every unit had failed by its first inspection, so nothing shows how long one lasts."
    if latest_working == 0 and not data.has_intervals:
        return "No unit has any time in service."
    if spread is None and latest_working <= earliest_failed:
        if data.has_intervals:
            return "All failures could have come at one and the same age, so the spread of lives cannot be estimated."
        return (
            "Every failure is at the longest time, so the likelihood grows without limit as the spread of lives "
            "shrinks. A Weibull with a given shape can still be fitted."
        )
    return ""


def _plain_weibull(data: LifeData, samples: int) -> Maximum | None:
    """The short cut, where it applies. Many small samples are quicker still in one batch."""
    if (samples >= _MANY_SAMPLES and len(data) <= _FEW_ROWS) or data.has_intervals or data.has_late_entry:
        return None
    return maximise_plain_weibull(data)


def checked_shape(model: str, shape: float) -> float:
    if model != "weibull":
        raise InputError(f"A shape can be given only to the Weibull model, not to the {model}.")
    if not 0.01 <= shape <= 100:
        raise InputError(f"The given shape must lie between 0.01 and 100, not {shape:g}.")
    return shape


def fit_at(maximum: Maximum, data: LifeData, model: str, shape: float | None) -> Fit | NoEstimate:
    family = location_scale_family(model)
    if not math.isfinite(maximum.loglik):
        return NoEstimate(
            "The likelihood has no maximum: it keeps rising toward a limit of the model, "
            "as when the share of failed units does not grow with age, or every unit enters late."
        )
    if family.logarithmic and abs(maximum.location) > 700:
        return NoEstimate("The likelihood is so flat that the typical life is beyond the range of numbers.")
    parameters = dict(zip(family.names, family.values_of(maximum.location, maximum.spread), strict=True))
    if shape is not None:
        parameters["shape"] = shape
    # A shape is the inverse of the spread.
    both = -maximum.covariance if "shape" in parameters else maximum.covariance
    covariance = np.array([[maximum.location_variance, both], [both, maximum.log_spread_variance]])
    return Fit(
        Distribution(model, parameters),
        maximum.loglik,
        covariance[: len(parameters), : len(parameters)],
        data.failures,
        data.units,
        given=() if shape is None else ("shape",),
    )
