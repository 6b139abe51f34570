"""Nonparametric estimates of reliability: Kaplan-Meier, Nelson-Aalen and Turnbull. lifelines is imported late."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from ramtool.lifetime.data import FAILURE, Floats, LifeData
from ramtool.lifetime.estimate import NoEstimate, normal_score
from ramtool.lifetime.hypothesis_tests import RiskSets

ESTIMATORS = {"kaplan_meier": "Kaplan-Meier", "nelson_aalen": "Nelson-Aalen", "turnbull": "Turnbull"}
# lifelines solves Turnbull's equations in plain Python, which takes minutes beyond this.
MOST_TURNBULL_BRACKETS = 400


@dataclass(frozen=True, eq=False)
class NonparametricEstimate:
    """A step function of reliability that assumes no model. Each array has one value for each step.

    Attributes:
        label: The estimator's name: "Kaplan-Meier".
        time: The ages at which the reliability falls, in the data's unit of time.
        reliability: The reliability just after each of those ages.
        low: Its lower pointwise confidence bound; NaN where there is none.
        high: Its upper bound.
        standard_error: The standard error of the reliability.
        at_risk: The units under observation just before each age. None for Turnbull's estimate.
        failures: The units that failed at each age. None for Turnbull's estimate.
    """

    label: str
    time: Floats
    reliability: Floats
    low: Floats
    high: Floats
    standard_error: Floats
    at_risk: Floats | None = None
    failures: Floats | None = None


def kaplan_meier(data: LifeData, level: float = 0.95) -> NonparametricEstimate:
    """The Kaplan-Meier estimate R(t) = ∏ (1 − d / n), with d failures among n units at risk at each age up to t.

    Args:
        data: Exact failure times and suspensions, with or without late entry. At equal ages failures come first.
        level: The confidence level of the two-sided bounds.

    Returns:
        The reliability at each failure time, with Greenwood's standard error and log-log bounds.

    Raises:
        NoEstimate: There is no failure, or some are left- or interval-censored.
    """
    risk = _risk_sets(data, "Kaplan-Meier", level)
    from lifelines import KaplanMeierFitter

    fitter = _fitted(KaplanMeierFitter(alpha=1 - level), data, risk)
    reliability = fitter.survival_function_.to_numpy()[:, 0]
    limits = np.where(reliability[:, None] > 0, fitter.confidence_interval_.to_numpy(), np.nan)
    with np.errstate(all="ignore"):
        error = reliability * np.sqrt(np.cumsum(risk.failures / (risk.at_risk * (risk.at_risk - risk.failures))))
    low, high = limits.min(axis=1), limits.max(axis=1)
    return NonparametricEstimate("Kaplan-Meier", risk.times, reliability, low, high, error, risk.at_risk, risk.failures)


def nelson_aalen(data: LifeData, level: float = 0.95) -> NonparametricEstimate:
    """The Nelson-Aalen estimate H(t) = Σ d / n, with d failures among n units at risk at each age up to t.

    Args:
        data: Exact failure times and suspensions, with or without late entry.
        level: The confidence level of the two-sided bounds.

    Returns:
        The reliability exp(−H) at each failure time, with bounds taken on ln H.

    Raises:
        NoEstimate: There is no failure, or some are left- or interval-censored.
    """
    risk = _risk_sets(data, "Nelson-Aalen", level)
    from lifelines import NelsonAalenFitter

    fitter = _fitted(NelsonAalenFitter(alpha=1 - level, nelson_aalen_smoothing=False), data, risk)
    hazard = fitter.cumulative_hazard_.to_numpy()[:, 0]
    # Aalen's variance. The library's own is 0 where every unit at risk fails.
    deviation = np.sqrt(np.cumsum(risk.failures / risk.at_risk**2))
    factor, reliability = np.exp(normal_score(level) * deviation / hazard), np.exp(-hazard)
    low, high = np.exp(-hazard * factor), np.exp(-hazard / factor)
    error = reliability * deviation
    return NonparametricEstimate("Nelson-Aalen", risk.times, reliability, low, high, error, risk.at_risk, risk.failures)


def turnbull(data: LifeData) -> NonparametricEstimate:
    """Turnbull's estimate of reliability, for left- and interval-censored data.

    Args:
        data: Up to 400 different rows of any status, with no late entry.

    Returns:
        The reliability at the end of each interval in which it can fall. It has no bounds.

    Raises:
        NoEstimate: There is no failure, or the data are beyond those limits.
    """
    if not data.failures:
        raise NoEstimate("There are no failures to estimate from.")
    if data.has_late_entry:
        raise NoEstimate("The Turnbull estimate of lifelines cannot take units that enter late.")
    data = data.merged()
    if len(data) > MOST_TURNBULL_BRACKETS:
        raise NoEstimate(
            f"The Turnbull estimate takes up to {MOST_TURNBULL_BRACKETS} different rows, not {len(data):,}."
        )
    from lifelines.fitters.npmle import npmle

    lower, upper = data.brackets()
    ages = np.unique(np.concatenate((lower, upper)))
    # lifelines takes closed intervals, so "after the inspection" is half a step up the sorted ages.
    opens = np.searchsorted(ages, lower) + 0.5 * (data.status != FAILURE)
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        mass, intervals = npmle(opens, np.searchsorted(ages, upper), weights=data.count, tol=1e-9, max_iter=3000)
    time = ages[[int(interval.right) for interval in intervals]]
    reliability = np.maximum(1 - np.cumsum(mass if len(mass) > 1 else [1.0]), 0.0)
    if not np.isfinite(reliability).all():
        raise NoEstimate("The Turnbull iteration of lifelines did not converge on these data.")
    finite = np.isfinite(time)
    unknown = np.full(finite.sum(), np.nan)
    return NonparametricEstimate("Turnbull", time[finite], reliability[finite], unknown, unknown, unknown)


def _risk_sets(data: LifeData, name: str, level: float) -> RiskSets:
    normal_score(level)
    if data.has_intervals:
        raise NoEstimate(f"{name} needs exact failure times, and some are known only from inspections. Use Turnbull.")
    if not data.failures:
        raise NoEstimate("There are no failures to estimate from.")
    return RiskSets(data)


def _fitted(fitter: Any, data: LifeData, risk: RiskSets) -> Any:
    """Fit on positions among the failure times, which makes entry at a failure time mean "just after it"."""
    first, last = risk.first, risk.end
    seen = last > first
    entry = first[seen] + 0.5 if data.has_late_entry else None
    timeline = np.arange(1.0, len(risk.times) + 1)
    from lifelines.exceptions import StatError

    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            return fitter.fit(last[seen], data.status[seen] == FAILURE, timeline, entry, weights=data.count[seen])
    except StatError:
        raise NoEstimate("Every early unit failed before the next one entered, so the estimate falls to 0.") from None


def empirical_estimate(data: LifeData, estimator: str, level: float = 0.95) -> NonparametricEstimate:
    """One of `ESTIMATORS`, by name."""
    if estimator == "turnbull":
        return turnbull(data)
    return {"kaplan_meier": kaplan_meier, "nelson_aalen": nelson_aalen}[estimator](data, level)
