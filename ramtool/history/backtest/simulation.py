"""The failures of one homogeneous group in the predicted period, over draws from its posterior."""

from collections.abc import Sequence

import numpy as np

from ramtool.history.backtest.kernel import simulate_failures, table_ages
from ramtool.history.backtest.socket_states import SocketState
from ramtool.history.backtest.unrecorded_jobs import UnrecordedJobs
from ramtool.history.posterior_samples import PosteriorSamples

# No piece outlasts this cumulative hazard, and a finite table can be interpolated.
_GREATEST_HAZARD = 1e6
# A draw from the far tail of a vague posterior may fail without end. A socket's history stops at this many times its
# earlier rate, and so many failures more.
_MOST_RISE, _SPARE_FAILURES = 10, 10


def group_failures(
    samples: PosteriorSamples,
    renewing_share: float,
    sockets: Sequence[SocketState],
    edges: np.ndarray,
    hidden: UnrecordedJobs,
    histories: int,
    rng: np.random.Generator,
    earlier_rate: float,
) -> np.ndarray:
    """By history and month. One history has one draw for all the sockets, which carries the fit's uncertainty.

    `earlier_rate` is a socket's failures an hour before the date.
    """
    serials = np.array([one.serial for one in sockets])
    used, streams = np.unique([0, *(one.stream for one in sockets)], return_inverse=True)
    streams, unrecorded = streams[1:], hidden.scenarios(used.tolist())
    youngest, oldest, limits = np.array([(one.youngest, one.oldest, one.age_limit) for one in sockets], float).T.copy()
    earliest = np.minimum(edges[serials, 0] - oldest, unrecorded[streams, :, 0].min(axis=1))
    ages = table_ages(float((edges[serials, -1] - earliest).max()))
    hazards = np.nan_to_num(samples.cumulative_hazard(ages), nan=0.0, posinf=2 * _GREATEST_HAZARD)
    # It goes on rising at its ceiling, so that a piece far older than a draw allows fails at once.
    hazards = np.minimum(hazards - hazards[:, :1], _GREATEST_HAZARD * (1 + ages / ages[-1]))
    evenly = (np.arange(histories) + rng.random()) / histories
    draws = rng.permutation(np.searchsorted(np.cumsum(samples.weight)[:-1], evenly))

    # A cycle runs from one replacement to the next, through any repairs.
    cycles = np.exp(-renewing_share * (hazards[:, 1:] + hazards[:, :-1]) / 2) * np.diff(ages)
    # Summed from the old end, since differences between great ages would otherwise be lost to rounding.
    served = np.column_stack((-np.cumsum(cycles[:, ::-1], axis=1)[:, ::-1], np.zeros(len(cycles))))
    jobs = np.array([job for one in sockets for job in one.jobs], dtype=float)
    job_ends = np.cumsum([len(one.jobs) for one in sockets])
    counts, seed = np.zeros((histories, edges.shape[1] - 1), dtype=np.int64), int(rng.integers(2**31))
    lives = (hazards, served, ages, draws, float(renewing_share))
    most = int(_SPARE_FAILURES + _MOST_RISE * earlier_rate * (edges[serials, -1] - edges[serials, 0]).max())
    work = (job_ends, jobs, streams, unrecorded)
    simulate_failures(*lives, youngest, oldest, limits, serials, edges, *work, most, seed, counts)
    return counts
