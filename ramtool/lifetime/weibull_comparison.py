"""How the Weibull lives of groups differ: in shape, in scale, and by what ratio of their B-lives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ramtool.lifetime.bounds import Bounds, ConfidenceInterval
from ramtool.lifetime.confidence_region import rising_root
from ramtool.lifetime.data import FAILURE, SUSPENSION, Floats, LifeData
from ramtool.lifetime.estimate import Fit, NoEstimate, normal_score
from ramtool.lifetime.families import WEIBULL
from ramtool.lifetime.fitting import fit
from ramtool.lifetime.hypothesis_tests import ChiSquareTest
from ramtool.lifetime.likelihood import Likelihood
from ramtool.lifetime.newton import maximise

# Chebyshev's points, as shares of the normal score. A B-life's bound is traced at these, and interpolated between.
_NODES = np.sin(np.linspace(0, math.pi / 2, 4)[1:])
_ANGLES = np.linspace(0, math.pi / 2, 1000)


@dataclass(frozen=True)
class WeibullTests:
    """Likelihood-ratio tests. The statistics of `shape` and `scale` add up to that of `both`."""

    both: ChiSquareTest
    # One shape for all, each group with its own scale, against a shape each.
    shape: ChiSquareTest
    # One scale for all against a scale each, with the shape in common.
    scale: ChiSquareTest
    # Bartlett's: how many times too large the statistics are on average, for the few failures that they rest on.
    inflation: float
    # The maximum-likelihood shape, if each group has its own scale.
    common_shape: float

    def corrected_p(self, test: ChiSquareTest) -> float:
        return ChiSquareTest.of(test.chi_square / self.inflation, test.degrees_of_freedom).p_value


@np.errstate(all="ignore")
def weibull_tests(samples: Sequence[LifeData], fits: Sequence[Fit]) -> WeibullTests:
    """`fits` are the samples' maximum-likelihood Weibulls."""
    likelihood = Likelihood.of(samples, WEIBULL)
    logliks, shapes = [], []

    def descent(log_shape: Floats) -> tuple[Floats, Floats]:
        shape = math.exp(log_shape[0])
        maxima = maximise(likelihood, 1 / shape)
        shapes.append(shape)
        logliks.append(sum(one.loglik for one in maxima))
        slope = likelihood.width * shape
        at = likelihood.at((np.array([one.location for one in maxima]) - likelihood.centre) * shape, slope)
        rise, bend = at.by_slope @ slope, (at.by_slope_twice - at.by_both**2 / at.by_offset_twice) @ slope**2
        return np.array([-rise]), np.array([-rise - bend])

    log_shapes = np.log([one.parameters["shape"] for one in fits])
    start = np.average(log_shapes, weights=[one.failures for one in fits])
    rising_root(descent, np.array([start]), np.ones(1), log_shapes.min() - 1, log_shapes.max() + 1)
    if not np.isfinite(logliks).any():
        raise NoEstimate("The groups have no fit with one shape for all.")
    together = LifeData.joined(samples)
    pooled, separate = fit(together).loglik, sum(one.loglik for one in fits)
    common, freedom = float(np.clip(np.nanmax(logliks), pooled, max(separate, pooled))), len(fits) - 1
    return WeibullTests(
        ChiSquareTest.of(2 * (separate - pooled), 2 * freedom),
        ChiSquareTest.of(2 * (separate - common), freedom),
        ChiSquareTest.of(2 * (common - pooled), freedom),
        1 + max(sum(map(_excess_deviance, samples)) - _excess_deviance(together), 0.0) / (2 * freedom),
        shapes[int(np.nanargmax(logliks))],
    )


def _excess_deviance(data: LifeData) -> float:
    """By how much the mean deviance of a Weibull fit exceeds 2. The formula is fitted to simulated samples.

    It is largest for a complete sample or a test that stops at a failure, and fades with censoring at a time.
    """
    running = data.time[data.status == SUSPENSION]
    stopped = not data.has_intervals and (running == data.time[data.status == FAILURE].max()).all()
    weight = 1.0 if stopped else (data.failures / data.units) ** 2
    return 2 * weight / max(data.failures - 1.2 * weight, 0.7)


@np.errstate(all="ignore")
def b_life_ratios(
    samples: Sequence[LifeData], fits: Sequence[Fit], reference: int, probability: float, kind: str, level: float
) -> list[ConfidenceInterval]:
    """Each sample's B-life over that of the `reference`, with bounds of that kind.

    The samples are independent, so their deviances add. A bound on the ratio is thus the farthest that the two
    B-lives can be moved apart while the squares of their own normal scores sum to that of the level.
    """
    reaches = [_reach(one, data, probability, kind, level) for data, one in zip(samples, fits, strict=True)]
    base, (base_down, base_up) = float(fits[reference].distribution.quantile(probability)), reaches[reference]
    ratios = []
    for one, (down, up) in zip(fits, reaches, strict=True):
        ratio = float(one.distribution.quantile(probability) / base)
        low, high = np.exp([-np.max(down + base_up[::-1]), np.max(up + base_down[::-1])])
        ratios.append(ConfidenceInterval(ratio, float(ratio * low), float(ratio * high)))
    return ratios


def _reach(one: Fit, data: LifeData, probability: float, kind: str, level: float) -> tuple[Floats, Floats]:
    """How far a log B-life can fall and rise at the sine of each of `_ANGLES` times the level's normal score."""
    if kind == "fisher":
        life = Bounds(one, kind, data, level).b_life(probability)
        return (np.log(life.high / life.estimate) * np.sin(_ANGLES),) * 2
    levels = (2 * NormalDist().cdf(normal_score(level) * node) - 1 for node in _NODES)
    found = [Bounds(one, kind, data, each).b_life(probability) for each in levels]
    ends = np.log([*(each.low for each in found[::-1]), found[0].estimate, *(each.high for each in found)])
    scores = np.concatenate((-_NODES[::-1], [0.0], _NODES))
    moves, known = ends - ends[len(ends) // 2], np.isfinite(ends)
    # On this scale a bound that runs away with few failures is still nearly a polynomial.
    curve = np.polynomial.Polynomial.fit(scores[known], np.arcsinh(moves[known]), max(int(known.sum()) - 1, 0))
    down, up = (
        side * np.sinh(curve(side * np.sin(_ANGLES))) if known[end] else np.full(len(_ANGLES), np.inf)
        for side, end in ((-1, 0), (1, -1))
    )
    return down, up
