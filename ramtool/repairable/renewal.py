"""The renewal function: the failures expected by each age of a position whose part is replaced whenever it fails."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ramtool.lifetime.distribution import Distribution

_STEPS = 512
# Each age is read from a grid that ends at the next power of this, so it lies at least 128 steps from 0.
_SPAN_RATIO = 4.0
# Below this chance of one failure, a second can be neglected.
_RARE = 1e-5


def renewal_function(life: Distribution, ages: ArrayLike) -> np.ndarray:
    """Solves M(t) = F(t) + ∫ M(t − u) dF(u). A normal model's negative lives are left out."""
    given = np.maximum(np.asarray(ages, dtype=float), 0.0)
    flat = given.ravel()
    failures = _first_failure(life, flat)
    repeated = np.flatnonzero(failures > _RARE)
    levels = np.ceil(np.log(flat[repeated]) / np.log(_SPAN_RATIO))
    for level in np.unique(levels):
        here, span = repeated[levels == level], float(_SPAN_RATIO**level)
        failures[here] += np.interp(flat[here], np.linspace(0.0, span, _STEPS + 1), _later_failures(life, span))
    # Two grids may disagree in the last digits where they meet.
    order = np.argsort(flat, kind="stable")
    failures[order] = np.maximum.accumulate(failures[order])
    return failures.reshape(given.shape)


def _first_failure(life: Distribution, ages: np.ndarray) -> np.ndarray:
    return np.maximum(0.0, -np.expm1(life.cumulative_hazard(0.0) - life.cumulative_hazard(ages)))


@lru_cache(maxsize=16_384)
def _later_failures(life: Distribution, span: float) -> np.ndarray:
    """M − F on an even grid from 0 to `span`.

    M is taken as straight between the points, and integrated exactly against the life. That keeps the mean life, and
    so the long-run slope, however coarse the grid. What is left is a division of power series, done by FFT.
    """
    step = span / _STEPS
    ages = step * np.arange(_STEPS + 2)
    first = _first_failure(life, ages[:-1])
    surviving = np.diff(life.restricted_mean(ages)) / (step * life.reliability(0.0))
    weights = -np.diff(surviving, prepend=1.0)
    # Damping stops the series' tail from wrapping round.
    damping = 1e-3 ** np.linspace(0.0, 1.0, _STEPS + 1)
    size = 4 * _STEPS
    quotient = np.fft.rfft(first * damping, size) / (1.0 - np.fft.rfft(weights * damping, size))
    return np.maximum(0.0, np.fft.irfft(quotient, size)[: _STEPS + 1] / damping - first)
