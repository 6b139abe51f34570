"""Simulates the failures in one group's sockets, compiled."""

import math

import numpy as np
from numba import njit

# Cumulative hazards are tabulated at ages whose fourth roots are evenly spaced, which suits early failures too.
TABLE_POINTS = 160


def table_ages(oldest: float) -> np.ndarray:
    return oldest * np.linspace(0.0, 1.0, TABLE_POINTS) ** 4


@njit(cache=True, inline="always")
def _value_at(table: np.ndarray, draw: int, ages: np.ndarray, age: float) -> float:
    last = len(ages) - 1
    low = min(int(math.sqrt(math.sqrt(max(age, 0.0) / ages[last])) * last), last - 1)
    share = (age - ages[low]) / (ages[low + 1] - ages[low])
    return table[draw, low] + share * (table[draw, low + 1] - table[draw, low])


@njit(cache=True)
def _age_at(table: np.ndarray, draw: int, ages: np.ndarray, value: float) -> float:
    """The inverse of `_value_at`, for a table that rises."""
    low, high = 0, len(ages) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if table[draw, middle] < value:
            low = middle
        else:
            high = middle
    rise = table[draw, high] - table[draw, low]
    return ages[low] + ((value - table[draw, low]) / rise if rise > 0 else 0.0) * (ages[high] - ages[low])


@njit(cache=True)
def simulate_failures(
    hazards: np.ndarray,
    served: np.ndarray,
    ages: np.ndarray,
    draws: np.ndarray,
    renewing_share: float,
    youngest: np.ndarray,
    oldest: np.ndarray,
    age_limits: np.ndarray,
    serials: np.ndarray,
    edges: np.ndarray,
    job_ends: np.ndarray,
    jobs: np.ndarray,
    streams: np.ndarray,
    unrecorded: np.ndarray,
    most_failures: int,
    seed: int,
    counts: np.ndarray,
) -> None:
    """Add each history's failures to `counts`, by month.

    For each draw at `ages`, `hazards` has the cumulative hazard, and `served` the integral of the chance of not having
    been replaced, which ends at 0. `draws` has the draw of each history. A socket has an age from `youngest` to
    `oldest`, recorded `jobs` up to its entry in `job_ends`, and a stream of `unrecorded` jobs. A stream's rows are
    scenarios, each ending in infinity. If a scenario's first job precedes the period, the socket is followed from that
    job, and its age is not used. A socket with an age limit has no jobs.
    """
    np.random.seed(seed)
    # The hazard still to be run up before the next failure. It has no memory, so it carries over from job to job, from
    # history to history and from socket to socket, and only a failure costs a random number.
    left = -math.log(1.0 - np.random.random())
    first_job, unfailing = 0, np.empty(len(hazards))
    for socket in range(len(serials)):
        serial, stream, last_job = serials[socket], streams[socket], job_ends[socket]
        begins, ends = edges[serial, 0], edges[serial, -1]
        # The hazard of a whole history without a failure, where that is certain: most are passed over with it.
        unfailing[:] = math.inf
        if stream == 0 and oldest[socket] == youngest[socket] and age_limits[socket] == math.inf:
            for draw in range(len(hazards)):
                now, age = begins, youngest[socket]
                unfailing[draw] = -_value_at(hazards, draw, ages, age)
                for job in range(first_job, last_job + 1):
                    until = min(max(jobs[job], now), ends) if job < last_job else ends
                    unfailing[draw] += _value_at(hazards, draw, ages, age + until - now)
                    now, age = until, 0.0
        for history in range(len(draws)):
            draw, scenario = draws[history], history % unrecorded.shape[1]
            if unfailing[draw] <= left:
                left -= unfailing[draw]
                continue
            now, age, job, hidden, failures = begins, youngest[socket], first_job, 0, 0
            if unrecorded[stream, scenario, 0] < begins:
                now, age, hidden = unrecorded[stream, scenario, 0], 0.0, 1
            elif oldest[socket] > age:
                # It is as old as it can be, or was fitted since at the long-run rate of renewals, and has lasted.
                rate = math.expm1(-renewing_share * hazards[draw, -1]) / min(served[draw, 0], -ages[1])
                least = _value_at(served, draw, ages, age)
                since = rate * (_value_at(served, draw, ages, oldest[socket]) - least)
                original = math.exp(-renewing_share * _value_at(hazards, draw, ages, oldest[socket]))
                chosen = np.random.random() * (since + original)
                if chosen < since:
                    age = min(max(_age_at(served, draw, ages, least + chosen / rate), age), oldest[socket])
                elif original > 0:
                    age = oldest[socket]
            while now < ends and failures < most_failures:
                recorded = max(jobs[job], now) if job < last_job else math.inf
                due = now + max(age_limits[socket] - age, 0.0)
                until = min(recorded, unrecorded[stream, scenario, hidden], due, ends)
                so_far = _value_at(hazards, draw, ages, age) if age > 0 else 0.0
                run_up = _value_at(hazards, draw, ages, age + until - now) - so_far
                if run_up <= left:
                    left, now, age = left - run_up, until, 0.0
                    if until == recorded:
                        job += 1
                    elif until < due:
                        hidden += 1
                    continue
                failed_at = max(_age_at(hazards, draw, ages, so_far + left), age)
                now, failures = min(now + failed_at - age, until), failures + 1
                if now >= begins:
                    month = 0
                    while month < counts.shape[1] - 1 and edges[serial, month + 1] <= now:
                        month += 1
                    counts[history, month] += 1
                age = 0.0 if renewing_share == 1 or np.random.random() < renewing_share else failed_at
                left = -math.log(1.0 - np.random.random())
        first_job = last_job
