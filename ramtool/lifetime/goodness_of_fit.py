"""How far a fitted distribution lies from the nonparametric estimate, over the ages that were observed."""

from dataclasses import dataclass

import numpy as np

from ramtool.lifetime.data import Floats, LifeData
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.plotting_positions import step_estimate


@dataclass(frozen=True)
class GoodnessOfFit:
    """Smaller is better. With censoring these compare models on the same data, and have no table of p-values."""

    anderson_darling: float
    # The Kolmogorov-Smirnov distance: the largest difference in the share that has failed.
    largest_gap: float


@np.errstate(all="ignore")
def goodness_of_fit(distribution: Distribution, data: LifeData) -> GoodnessOfFit:
    if not data.failures:
        return GoodnessOfFit(np.nan, np.nan)
    steps = step_estimate(data)
    ages = np.append(steps.time, data.oldest)
    # If every unit entered late, the data speak only of units that reached the first entry.
    first_entry = float(data.entry.min())
    hazard = distribution.cumulative_hazard(ages) - (distribution.cumulative_hazard(first_entry) if first_entry else 0)
    hazard = np.clip(hazard, 1e-300, 1e300)
    fitted, observed = -np.expm1(-hazard), np.append(0.0, steps.probability)
    gaps = np.abs(observed[1:] - fitted[:-1])
    if data.has_intervals:
        # The estimate is known only at the inspections, so the integral becomes a sum over them.
        weight = np.diff(fitted[:-1], prepend=0.0) / np.maximum(fitted * (1 - fitted), 1e-12)[:-1]
        return GoodnessOfFit(data.units * float(gaps**2 @ weight), float(gaps.max(initial=0.0)))
    largest_gap = max(gaps.max(initial=0.0), np.abs(observed - fitted).max())
    return GoodnessOfFit(data.units * _weighted_square_gap(observed, fitted, hazard), float(largest_gap))


def _weighted_square_gap(observed: Floats, fitted: Floats, hazard: Floats) -> float:
    """The integral of (observed − F)² / (F (1 − F)) dF, where `observed` holds up to each of the `fitted` values."""
    if observed[-1] >= 1:
        fitted = np.append(fitted[:-1], 1.0)
    rising = observed[1:] ** 2 @ np.diff(np.log(fitted))
    falling = (1 - observed) ** 2 @ np.diff(hazard, prepend=0.0)
    return float(rising + falling - fitted[-1])
