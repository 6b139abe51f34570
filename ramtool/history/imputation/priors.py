"""What the fleet's other parts say about a part's shapes, and about its having early failures (empirical Bayes)."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from ramtool.history.imputation.binned_fit import NormalPriors
from ramtool.history.imputation.hazard import BATHTUB, EARLY, LOGNORMAL, NO_WEAR_OUT, SHAPES, SPREAD
from ramtool.history.posterior import LOG_SPREAD_PRIOR_SD, PRIOR_WEIGHT, TYPICAL_LOG_SPREAD

# The row of each model's prior: one mode that wears out, one that does not, and the same two in a bathtub.
_ROWS = np.array([0, 0, 1, 2, 2, 3])
# Before any record: the scale over the task's interval, then the shapes. A bathtub's wear-out has a shape of about 3;
# about 5% fail early, within about 3% of the scale; and random failures add about 0.1 to the cumulative hazard in one
# scale.
_MAIN_MODES = ((math.exp(TYPICAL_LOG_SPREAD["weibull"]), LOG_SPREAD_PRIOR_SD), (1.1, 0.2), (1 / 3, 0.4), (1.15, 0.1))
_MEANS = np.log([[2, spread, 0.05, 0.03, 0.1] for spread, _ in _MAIN_MODES])
_DEVIATIONS = np.array([[1.5, deviation, 0.9, 1.0, 1.0] for _, deviation in _MAIN_MODES])
# However alike the parts seem, the next may differ by this much: most in scale, since intervals are often misjudged.
_LEAST_DEVIATIONS = (0.75, 0.3, 0.4, 0.4, 0.4)
# A mean stays in this range. A fleet of falling hazards is one of bathtubs whose wear-out is yet to be seen.
_LOWEST, _HIGHEST = np.log([0.1, 1 / 8, 0.005, 0.002, 0.005]), np.log([20, 1 / 1.8, 0.5, 0.15, 2])
_LOGNORMAL_WIDER = TYPICAL_LOG_SPREAD["lognormal"] - TYPICAL_LOG_SPREAD["weibull"]
# Those first values count as this many parts.
_PRIOR_PARTS = 4.0
# Of so many parts, so many are taken to have had a bathtub life before any is seen, and so many no wear-out.
_IMAGINED_PARTS, _IMAGINED_BATHTUBS, _IMAGINED_UNWORN = 5.0, 0.1, 0.5
# Among many parts one will look like a bathtub by chance, so the fleet must show some at this log likelihood ratio.
_LEAST_SUPPORT, _NO_SHARE = 4.0, 1e-9
_LOG_SCALE_DEVIATION = 3.0


@dataclass(frozen=True, eq=False)
class FleetPrior:
    """The spreads are a Weibull's."""

    means: np.ndarray = field(default_factory=_MEANS.copy)
    deviations: np.ndarray = field(default_factory=_DEVIATIONS.copy)
    bathtub_share: float = _IMAGINED_BATHTUBS / _IMAGINED_PARTS
    # Of the parts that no task replaces, and of those that one does.
    unworn_shares: tuple[float, ...] = (_IMAGINED_UNWORN / _IMAGINED_PARTS,) * 2

    def of(self, models: np.ndarray, anchors: np.ndarray, groups: int, between_groups: float) -> NormalPriors:
        """A row of `anchors` has the log of the part's interval (NaN with no task), and of its mean time to failure.

        The log scales of one part lie about `between_groups` apart.
        """
        means, deviations = self.means[_ROWS[models]], self.deviations[_ROWS[models]]
        tasked = np.isfinite(anchors[:, 0])
        centre = np.where(tasked, anchors[:, 0] + means[:, 0], anchors[:, 1])
        common = np.where(tasked, deviations[:, 0], _LOG_SCALE_DEVIATION)[:, None, None]
        precision = np.zeros((len(models), groups + SHAPES, groups + SHAPES))
        precision[:, :groups, :groups] = np.linalg.inv(between_groups**2 * (groups > 1) * np.eye(groups) + common**2)
        diagonal = np.arange(groups, groups + SHAPES)
        precision[:, diagonal, diagonal] = deviations[:, 1:] ** -2
        scales = np.repeat(centre[:, None], groups, axis=1)
        return NormalPriors(np.column_stack((scales, means[:, 1:] + _widening(models))), precision)

    def weights(self, evidence: np.ndarray, anchors: np.ndarray) -> np.ndarray:
        """The posterior probability of each model (column) for each part (row)."""
        unworn = np.take(self.unworn_shares, np.isfinite(anchors[:, :1]).astype(np.intp))
        main = np.hstack(((1 - unworn) * [PRIOR_WEIGHT["weibull"], PRIOR_WEIGHT["lognormal"]], unworn))
        shares = np.hstack(((1 - self.bathtub_share) * main, self.bathtub_share * main))
        return np.asarray(special.softmax(evidence + np.log(shares), axis=1))

    def with_posteriors(
        self, models: np.ndarray, anchors: np.ndarray, modes: np.ndarray, covariances: np.ndarray
    ) -> "FleetPrior":
        """One EM step from the parts' posteriors."""
        scales = modes[:, :-SHAPES].mean(axis=1) - anchors[:, 0]
        values = np.column_stack((scales, modes[:, -SHAPES:] - _widening(models)))
        of_shapes = np.diagonal(covariances, axis1=1, axis2=2)[:, -SHAPES:]
        variances = np.column_stack((covariances[:, :-SHAPES, :-SHAPES].mean(axis=(1, 2)), of_shapes))
        means, deviations = self.means.copy(), self.deviations.copy()
        for kind in (0, 2):
            own, variance = values[_ROWS[models] == kind], variances[_ROWS[models] == kind]
            parts = np.isfinite(own).sum(axis=0) + _PRIOR_PARTS
            means[kind] = np.clip((np.nansum(own, axis=0) + _PRIOR_PARTS * _MEANS[kind]) / parts, _LOWEST, _HIGHEST)
            squares = np.nansum((own - means[kind]) ** 2 + variance, axis=0) + _PRIOR_PARTS * _DEVIATIONS[kind] ** 2
            deviations[kind] = np.clip(np.sqrt(squares / parts), _LEAST_DEVIATIONS, _DEVIATIONS[kind])
        # Early and random failures are alike whether or not wear-out follows.
        means[-1, 1 + EARLY :], deviations[-1, 1 + EARLY :] = means[2, 1 + EARLY :], deviations[2, 1 + EARLY :]
        return replace(self, means=means, deviations=deviations)

    def with_evidence(self, evidence: np.ndarray, anchors: np.ndarray) -> "FleetPrior":
        """With the shares of the models that explain the parts' marginal likelihoods best."""
        even = replace(self, bathtub_share=0.5).weights(evidence, anchors)
        even = even[:, BATHTUB:].sum(axis=1).clip(1e-12, 1 - 1e-12)
        share = mixture_share(special.logit(even), _IMAGINED_BATHTUBS, _IMAGINED_PARTS - _IMAGINED_BATHTUBS)
        supported = np.log(share * even / (1 - even) + 1 - share).sum() >= _LEAST_SUPPORT
        found = replace(self, bathtub_share=share if supported else _NO_SHARE)
        unworn, tasked = found.weights(evidence, anchors)[:, NO_WEAR_OUT::BATHTUB], np.isfinite(anchors[:, 0])
        shares = ((unworn[own].sum() + _IMAGINED_UNWORN) / (own.sum() + _IMAGINED_PARTS) for own in (~tasked, tasked))
        return replace(found, unworn_shares=tuple(map(float, shares)))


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
    return np.outer(models % BATHTUB == LOGNORMAL, np.arange(SHAPES) == SPREAD) * _LOGNORMAL_WIDER
