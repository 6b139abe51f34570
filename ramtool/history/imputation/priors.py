"""What the fleet's other parts say about a part's shapes, and about its having early failures (empirical Bayes)."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from ramtool.history.imputation.binned_fit import NormalPriors
from ramtool.history.imputation.hazard import BATHTUB, LOGNORMAL, MODEL_COUNT, SHAPES, SPREAD
from ramtool.history.posterior import LOG_SPREAD_PRIOR_SD, PRIOR_WEIGHT, TYPICAL_LOG_SPREAD

# Before any record, for one mode and for a bathtub. The bathtub's wear-out has a shape of about 3; about 5% fail
# early, within about 3% of the scale; and random failures add about 0.1 to the cumulative hazard in one scale.
_OTHER_MODES, _OTHER_DEVIATIONS = np.log([0.05, 0.03, 0.1]), (0.9, 1.0, 1.0)
_MEANS = np.array([[TYPICAL_LOG_SPREAD["weibull"], *_OTHER_MODES], [math.log(1 / 3), *_OTHER_MODES]])
_DEVIATIONS = np.array([[LOG_SPREAD_PRIOR_SD, *_OTHER_DEVIATIONS], [0.4, *_OTHER_DEVIATIONS]])
_LOGNORMAL_WIDER = TYPICAL_LOG_SPREAD["lognormal"] - TYPICAL_LOG_SPREAD["weibull"]
# Those count as this many parts. However alike the parts seem, the next one may differ by the least deviation.
_PRIOR_PARTS, _LEAST_DEVIATION = 4.0, 0.3
# Of so many parts, so many are taken to have had a bathtub life before any is seen.
_IMAGINED_PARTS, _IMAGINED_BATHTUBS = 5.0, 0.1
# Among many parts one will look like a bathtub by chance, so the fleet must show some at this log likelihood ratio.
_LEAST_SUPPORT, _NO_SHARE = 4.0, 1e-9
_LOG_SCALE_DEVIATION = 3.0


@dataclass(frozen=True, eq=False)
class FleetPrior:
    """Row 0 is for lives with one mode and row 1 for bathtubs, with the spread as a Weibull's."""

    means: np.ndarray = field(default_factory=_MEANS.copy)
    deviations: np.ndarray = field(default_factory=_DEVIATIONS.copy)
    bathtub_share: float = _IMAGINED_BATHTUBS / _IMAGINED_PARTS

    def of(self, models: np.ndarray, log_ages: np.ndarray, groups: int, between_groups: float) -> NormalPriors:
        """Log scales lie vaguely around `log_ages`, and those of one part about `between_groups` apart."""
        shapes = self.means[models // BATHTUB] + _widening(models)
        precision = np.zeros((len(models), groups + SHAPES, groups + SHAPES))
        precision[:, :groups, :groups] = np.linalg.inv(between_groups**2 * np.eye(groups) + _LOG_SCALE_DEVIATION**2)
        diagonal = np.arange(groups, groups + SHAPES)
        precision[:, diagonal, diagonal] = self.deviations[models // BATHTUB] ** -2
        return NormalPriors(np.column_stack((np.repeat(log_ages[:, None], groups, axis=1), shapes)), precision)

    def weights(self, evidence: np.ndarray) -> np.ndarray:
        """The posterior probability of each model (last axis)."""
        models = np.arange(MODEL_COUNT)
        family = np.where(models & LOGNORMAL, PRIOR_WEIGHT["lognormal"], PRIOR_WEIGHT["weibull"])
        modes = np.where(models & BATHTUB, self.bathtub_share, 1 - self.bathtub_share)
        return special.softmax(evidence + np.log(family * modes), axis=-1)

    def with_shapes(self, models: np.ndarray, shapes: np.ndarray, variances: np.ndarray) -> "FleetPrior":
        """One EM step from the parts' posteriors."""
        means, deviations, shapes = self.means.copy(), self.deviations.copy(), shapes - _widening(models)
        for kind in range(2):
            own, variance = shapes[models // BATHTUB == kind], variances[models // BATHTUB == kind]
            means[kind] = (own.sum(axis=0) + _PRIOR_PARTS * _MEANS[kind]) / (len(own) + _PRIOR_PARTS)
            squares = ((own - means[kind]) ** 2 + variance).sum(axis=0) + _PRIOR_PARTS * _DEVIATIONS[kind] ** 2
            deviations[kind] = np.maximum(np.sqrt(squares / (len(own) + _PRIOR_PARTS)), _LEAST_DEVIATION)
        return FleetPrior(means, deviations, self.bathtub_share)

    def with_evidence(self, evidence: np.ndarray) -> "FleetPrior":
        """With the share of bathtubs that explains the parts' marginal likelihoods best."""
        even = FleetPrior(bathtub_share=0.5).weights(evidence)[:, BATHTUB:].sum(axis=1).clip(1e-12, 1 - 1e-12)
        share = mixture_share(special.logit(even), _IMAGINED_BATHTUBS, _IMAGINED_PARTS - _IMAGINED_BATHTUBS)
        support = np.log(share * even / (1 - even) + 1 - share).sum()
        return FleetPrior(self.means, self.deviations, share if support > _LEAST_SUPPORT else _NO_SHARE)


def mixture_share(log_ratios: np.ndarray, imagined_for: float, imagined_against: float) -> float:
    """The share of cases in which a hypothesis holds, from each case's log likelihood ratio and some imagined ones."""
    low, high = 0.0, 1.0
    for _ in range(30):
        share = (low + high) / 2
        expected = special.expit(log_ratios + special.logit(share)).sum() + imagined_for
        too_low = expected > share * (len(log_ratios) + imagined_for + imagined_against)
        low, high = (share, high) if too_low else (low, share)
    return (low + high) / 2


def _widening(models: np.ndarray) -> np.ndarray:
    return np.outer(models & LOGNORMAL, np.arange(SHAPES) == SPREAD) * _LOGNORMAL_WIDER
