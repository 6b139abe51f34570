"""The failures of one homogeneous group in the predicted period, over draws from its posterior."""

from collections.abc import Sequence

import numpy as np

from ramtool.history.backtest.kernel import simulate_failures, table_ages
from ramtool.history.backtest.socket_states import SocketState
from ramtool.history.posterior_samples import PosteriorSamples

# No piece outlasts this cumulative hazard, and a finite table can be interpolated.
_GREATEST_HAZARD = 1e6


def group_failures(
    samples: PosteriorSamples,
    renewing_share: float,
    sockets: Sequence[SocketState],
    edges: np.ndarray,
    unrecorded: np.ndarray,
    histories: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """By history and month. One history has one draw for all the sockets, which carries the fit's uncertainty."""
    serials, streams = (np.array([getattr(one, name) for one in sockets]) for name in ("serial", "stream"))
    youngest, oldest = np.array([(one.youngest, one.oldest) for one in sockets]).T
    earliest = np.minimum(edges[serials, 0] - oldest, unrecorded[streams, :, 0].min(axis=1))
    ages = table_ages(float((edges[serials, -1] - earliest).max()))
    hazards = np.nan_to_num(samples.cumulative_hazard(ages), nan=0.0, posinf=_GREATEST_HAZARD)
    hazards = np.minimum(hazards - hazards[:, :1], _GREATEST_HAZARD)
    evenly = (np.arange(histories) + rng.random()) / histories
    draws = rng.permutation(np.searchsorted(np.cumsum(samples.weight)[:-1], evenly))

    start_ages = youngest[:, None].copy()
    if (unknown := np.flatnonzero(oldest > youngest)).size:
        start_ages = np.repeat(start_ages, histories, axis=1)
        cycle_hazards = renewing_share * hazards
        for row in unknown.tolist():
            start_ages[row] = _ages_in_service(cycle_hazards, ages, draws, youngest[row], oldest[row], rng)
    jobs = np.array([job for one in sockets for job in one.jobs], dtype=float)
    job_ends = np.cumsum([len(one.jobs) for one in sockets])
    counts, seed = np.zeros((histories, edges.shape[1] - 1), dtype=np.int64), int(rng.integers(2**31))
    arguments = (start_ages, serials, edges, job_ends, jobs, streams, unrecorded, seed, counts)
    simulate_failures(hazards, ages, draws, float(renewing_share), *arguments)
    return counts


def _ages_in_service(
    hazards: np.ndarray, ages: np.ndarray, draws: np.ndarray, youngest: float, oldest: float, rng: np.random.Generator
) -> np.ndarray:
    """An age for each history, given only that it lies between these two.

    The piece is as old as it can be, or was fitted at some time since at the long-run rate of renewals, and has lasted.
    """
    steps = np.diff(ages)
    mean_life = np.exp(-(hazards[:, 1:] + hazards[:, :-1]) / 2) @ steps
    # A life that outlasts the table has had about its cumulative hazard in renewals.
    rate = -np.expm1(-hazards[:, -1]) / np.maximum(mean_life, steps[0])
    bounds = np.concatenate(([youngest], ages[(ages > youngest) & (ages < oldest)], [oldest]))
    points = np.append((bounds[1:] + bounds[:-1]) / 2, oldest)
    below = np.clip(np.searchsorted(ages, points) - 1, 0, len(steps) - 1)
    at = hazards[:, below] + (points - ages[below]) / steps[below] * (hazards[:, below + 1] - hazards[:, below])
    weights = np.exp(at[:, :1] - at)
    weights[:, :-1] *= rate[:, None] * np.diff(bounds)
    shares = np.cumsum(weights, axis=1)
    shares /= shares[:, -1:]
    # Each draw's shares rise from its index to the next, so that one search serves all the histories.
    found = np.searchsorted((shares + np.arange(len(shares))[:, None]).ravel(), draws + rng.random(len(draws)), "right")
    return points[found % len(points)]
