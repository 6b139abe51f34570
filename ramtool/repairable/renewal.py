"""The renewal function: the failures expected by each age of a position whose part is replaced whenever it fails."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ramtool.lifetime.distribution import BATHTUB_MODELS, Distribution

_STEPS = 512
# Each age is read from a grid that ends at the next power of this, so it lies at least 128 steps from 0.
_SPAN_RATIO = 4.0
# Below this chance of one failure, a second can be neglected.
_RARE = 1e-5
# Stands in for a part that is only ever repaired.
_LEAST_SHARE = 1e-6
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
# Edges for integration: in steps of the grid, and in median lives.
_FIRST_STEPS, _PANELS = np.geomspace(1e-6, 4.0, 90), np.geomspace(1e-8, 1e12, 1500)


def renewal_function(life: Distribution, ages: ArrayLike, renewing_share: float = 1.0) -> np.ndarray:
    """Solves M(t) = F(t) + ∫ M(t − u) dF(u). A normal model's negative lives are left out.

    If only a share p of the failures ends in a replacement, and the rest in a repair that leaves the age as it is,
    replacements are the renewals of R(t)^p, and the failures are 1 / p times as many (Brown and Proschan).
    """
    share = max(renewing_share, _LEAST_SHARE)
    given = np.maximum(np.asarray(ages, dtype=float), 0.0)
    flat = given.ravel()
    failures = _first_renewal(life, flat, share)
    repeated = np.flatnonzero(failures > _RARE * share)
    levels = np.ceil(np.log(flat[repeated]) / np.log(_SPAN_RATIO))
    for level in np.unique(levels):
        here, span = repeated[levels == level], float(_SPAN_RATIO**level)
        later = _later_renewals(life, span, share)
        failures[here] += np.interp(flat[here], np.linspace(0.0, span, _STEPS + 1), later)
    # Two grids may disagree in the last digits where they meet.
    order = np.argsort(flat, kind="stable")
    failures[order] = np.maximum.accumulate(failures[order])
    return failures.reshape(given.shape) / share


@lru_cache(maxsize=4096)
def long_run_failure_rate(life: Distribution, renewing_share: float = 1.0) -> float:
    """Failures for each unit of time in a position that runs to failure: the slope that M(t) settles to."""
    if renewing_share >= 1:
        return 1 / life.mean
    share = max(renewing_share, _LEAST_SHARE)
    edges = np.append(0.0, float(life.quantile(0.5)) * _PANELS)
    return 1 / (share * float(_time_in_service(life, edges, share).sum()))


def _first_renewal(life: Distribution, ages: np.ndarray, share: float) -> np.ndarray:
    return np.maximum(0.0, -np.expm1(share * (life.cumulative_hazard(0.0) - life.cumulative_hazard(ages))))


def _time_in_service(life: Distribution, edges: np.ndarray, share: float) -> np.ndarray:
    """The integral of R(t)^p between each two edges, by Gauss-Legendre."""
    widths = np.diff(edges)
    return (
        (1 - _first_renewal(life, edges[:-1, None] + widths[:, None] * (_NODES + 1) / 2, share)) @ _WEIGHTS * widths / 2
    )


def _mean_survival(life: Distribution, ages: np.ndarray, share: float) -> np.ndarray:
    """The mean of R(t)^p over each step of an even grid."""
    if share >= 1 and life.model not in BATHTUB_MODELS.values():
        return np.diff(life.restricted_mean(ages)) / (ages[1] * life.reliability(0.0))
    # The first steps are cut finer: they may hold all the early failures, or on a long grid the whole life.
    edges = np.union1d(ages, ages[1] * _FIRST_STEPS)
    return np.add.reduceat(_time_in_service(life, edges, share), np.searchsorted(edges, ages[:-1])) / ages[1]


@lru_cache(maxsize=16_384)
def _later_renewals(life: Distribution, span: float, share: float) -> np.ndarray:
    """M − F on an even grid from 0 to `span`.

    M is taken as straight between the points, and integrated exactly against the life. That keeps the mean life, and
    so the long-run slope, however coarse the grid. What is left is a division of power series, done by FFT.
    """
    step = span / _STEPS
    ages = step * np.arange(_STEPS + 2)
    first = _first_renewal(life, ages[:-1], share)
    weights = -np.diff(_mean_survival(life, ages, share), prepend=1.0)
    # Damping stops the series' tail from wrapping round.
    damping = 1e-3 ** np.linspace(0.0, 1.0, _STEPS + 1)
    size = 4 * _STEPS
    quotient = np.fft.rfft(first * damping, size) / (1.0 - np.fft.rfft(weights * damping, size))
    return np.maximum(0.0, np.fft.irfft(quotient, size)[: _STEPS + 1] / damping - first)
