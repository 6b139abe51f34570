"""The survival of posterior draws that have no closed form: bathtub lives, and lives whose failures may be repaired."""

import numpy as np

from ramtool.history.posterior_samples import PosteriorSamples

# Doublings of the oldest age seen, in finer steps where wear-out lies.
_DOUBLINGS = np.concatenate([np.arange(-24, -6, 1 / 2), np.arange(-6, 3, 1 / 16), np.arange(3, 20.1, 1 / 4)])
_LEAST_HAZARD, _MOST_HAZARD = 1e-300, 1e100


class TabulatedSurvival:
    """The cumulative hazard of each draw on a grid, and the integral of R^p, where a share p of failures renew.

    A hazard that is falling at the oldest age seen falls no further from there on. With `level`, none rises either.
    """

    def __init__(self, draws: PosteriorSamples, oldest: float, renewing_share: float, level: bool = False) -> None:
        self._share, self._ages = renewing_share, oldest * 2**_DOUBLINGS
        widths, at = np.diff(self._ages), int(np.searchsorted(_DOUBLINGS, 0))
        hazard = np.clip(draws.cumulative_hazard(self._ages), _LEAST_HAZARD, _MOST_HAZARD)
        rates = np.diff(hazard) / widths
        floor = np.where(rates[:, at] < rates[:, at - 1], (rates[:, at] + rates[:, at - 1]) / 2, 0.0)
        hazard[:, at + 1 :] += np.cumsum(np.maximum(floor[:, None] - rates[:, at:], 0) * widths[at:], axis=1)
        if level:
            hazard[:, at:] = hazard[:, at, None] + rates[:, at - 1, None] * (self._ages[at:] - oldest)
        self._log_hazard = np.log(hazard)
        cells = np.arange(len(widths))
        first = self._ages[0] * np.exp(-self._share * hazard[:, :1])
        self._served = np.cumsum(np.hstack([first, self._integral(cells, self._ages[1:])]), axis=1)

    def at(self, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cumulative hazard and the mean length of a cycle, for each draw (row) and age (column)."""
        ages = np.minimum(ages, self._ages[-1])
        cells = np.clip(np.searchsorted(self._ages, ages) - 1, 0, len(self._ages) - 2)
        served = self._served[:, cells] + self._integral(cells, ages)
        return self._hazard(cells, ages), np.where(ages < self._ages[0], ages, np.maximum(served, _LEAST_HAZARD))

    def _hazard(self, cells: np.ndarray, ages: np.ndarray) -> np.ndarray:
        """A straight line in logs, as a Weibull is."""
        along = np.log(ages / self._ages[cells]) / np.log(self._ages[cells + 1] / self._ages[cells])
        return np.exp(self._log_hazard[:, cells] * (1 - along) + self._log_hazard[:, cells + 1] * along)

    def _integral(self, cells: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Of R^p from the start of each cell, by two-point Gauss-Legendre."""
        starts = self._ages[cells]
        nodes = (starts + (ends - starts) * (0.5 + side / np.sqrt(12)) for side in (-1, 1))
        return (ends - starts) / 2 * sum(np.exp(-self._share * self._hazard(cells, node)) for node in nodes)
