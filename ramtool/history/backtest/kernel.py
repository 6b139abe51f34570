"""Simulates the failures in one group's sockets, compiled."""

import math

import numpy as np
from numba import njit

# Cumulative hazards are tabulated at ages whose fourth roots are evenly spaced, which suits early failures too.
TABLE_POINTS = 160
# Far beyond any plausible count. It ends a history in which a draw fails without end and is only ever repaired.
_MOST_FAILURES = 20_000


def table_ages(oldest: float) -> np.ndarray:
    return oldest * np.linspace(0.0, 1.0, TABLE_POINTS) ** 4


@njit(cache=True, inline="always")
def _hazard_at(hazards: np.ndarray, draw: int, ages: np.ndarray, age: float) -> float:
    last = len(ages) - 1
    low = min(int(math.sqrt(math.sqrt(max(age, 0.0) / ages[last])) * last), last - 1)
    share = (age - ages[low]) / (ages[low + 1] - ages[low])
    return hazards[draw, low] + share * (hazards[draw, low + 1] - hazards[draw, low])


@njit(cache=True)
def _age_at(hazards: np.ndarray, draw: int, ages: np.ndarray, hazard: float) -> float:
    low, high = 0, len(ages) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if hazards[draw, middle] < hazard:
            low = middle
        else:
            high = middle
    rise = hazards[draw, high] - hazards[draw, low]
    return ages[low] + ((hazard - hazards[draw, low]) / rise if rise > 0 else 0.0) * (ages[high] - ages[low])


@njit(cache=True)
def simulate_failures(
    hazards: np.ndarray,
    ages: np.ndarray,
    draws: np.ndarray,
    renewing_share: float,
    start_ages: np.ndarray,
    serials: np.ndarray,
    edges: np.ndarray,
    job_ends: np.ndarray,
    jobs: np.ndarray,
    streams: np.ndarray,
    unrecorded: np.ndarray,
    seed: int,
    counts: np.ndarray,
) -> None:
    """Add each history's failures to `counts`, by month.

    `hazards` has the cumulative hazard of each draw at `ages`, and `draws` the draw of each history. A socket has a row
    of `start_ages` (one age, or one for each history), recorded `jobs` up to its entry in `job_ends`, and a stream of
    `unrecorded` jobs. A stream's rows are scenarios, each ending in infinity. If a scenario's first job precedes the
    period, the socket is followed from that job, and its age is not used.
    """
    np.random.seed(seed)
    first_job = 0
    for socket in range(len(serials)):
        serial, stream, last_job = serials[socket], streams[socket], job_ends[socket]
        begins, ends = edges[serial, 0], edges[serial, -1]
        for history in range(len(draws)):
            draw, scenario = draws[history], history % unrecorded.shape[1]
            now, age = begins, start_ages[socket, history % start_ages.shape[1]]
            job, hidden, failures = first_job, 0, 0
            if unrecorded[stream, scenario, 0] < begins:
                now, age, hidden = unrecorded[stream, scenario, 0], 0.0, 1
            # The hazard still to be run up before the next failure. It has no memory, so a job leaves it as it is.
            left = -math.log(1.0 - np.random.random())
            while now < ends and failures < _MOST_FAILURES:
                recorded = jobs[job] if job < last_job else math.inf
                until = min(recorded, unrecorded[stream, scenario, hidden], ends)
                so_far = _hazard_at(hazards, draw, ages, age) if age > 0 else 0.0
                run_up = _hazard_at(hazards, draw, ages, age + until - now) - so_far
                if run_up <= left:
                    left, now, age = left - run_up, until, 0.0
                    if until == recorded:
                        job += 1
                    else:
                        hidden += 1
                    continue
                failed_at = max(_age_at(hazards, draw, ages, so_far + left), age)
                now, failures = min(now + failed_at - age, until), failures + 1
                if now >= begins:
                    month = 0
                    while month < counts.shape[1] - 1 and edges[serial, month + 1] <= now:
                        month += 1
                    counts[history, month] += 1
                age = 0.0 if np.random.random() < renewing_share else failed_at
                left = -math.log(1.0 - np.random.random())
        first_job = last_job
