"""The likelihood of a superposed renewal process of many sockets, by a Kalman filter over its cohorts.

The state is the number of pieces that are left of each cohort: their mean and their covariance. A bin's failures
are negative binomial, since the intensity is itself uncertain. They correct the state, leave the cohorts by their
hazards, and make a new cohort. The mean alone would miss that like sockets fail more evenly than at random, which
is all that tells the shape once their ages are mixed.
"""

import math

import numpy as np
from numba import njit

from ramtool.history.loglik_kernels import TERMS, life_terms, log_reliability, log_remaining, remaining_life_terms
from ramtool.history.superposition import AGE_UNKNOWN, BORN, FAILURE, HOURS, PLACE, WHERE

# Cohorts in each position, fewer where the positions are many. Beyond that the two nearest in age are merged.
_MOST_COHORTS, _FEWEST_COHORTS, _COHORT_BUDGET = 40, 12, 200
# Rows of a position's state. Cohort 0 holds the pieces of unknown age, and the others follow from the oldest.
# The last two rows are the first two as they would be under a constant hazard. They decide what is merged, which
# thus does not change with the parameters.
_LEFT, _FITTED, _HAZARD, _PLAIN_LEFT, _PLAIN_FITTED = range(5)
_TINY = 1e-200


@njit(cache=True)
def _add_cohort(state: np.ndarray, covariance: np.ndarray, size: int, count: float, fitted: float, now: float) -> int:
    """Returns the number of cohorts."""
    if size == len(covariance):
        best, least = 1, math.inf
        for one in range(1, size - 1):
            first, second = state[_PLAIN_LEFT, one], state[_PLAIN_LEFT, one + 1]
            gap = (state[_PLAIN_FITTED, one + 1] - state[_PLAIN_FITTED, one]) / (
                now - state[_PLAIN_FITTED, one] + _TINY
            )
            loss = first * second / (first + second + _TINY) * gap * gap
            if loss < least:
                best, least = one, loss
        for left, born in ((_LEFT, _FITTED), (_PLAIN_LEFT, _PLAIN_FITTED)):
            state[left, best] += state[left, best + 1]
            share = state[left, best + 1] / (state[left, best] + _TINY)
            state[born, best] += share * (state[born, best + 1] - state[born, best])
        for one in range(size):
            covariance[best, one] += covariance[best + 1, one]
        for one in range(size):
            covariance[one, best] += covariance[one, best + 1]
        size -= 1
        for one in range(size):
            source = one + (one > best)
            for other in range(best + 1 if one <= best else 0, size):
                covariance[one, other] = covariance[source, other + (other > best)]
            for row in range(len(state)):
                state[row, one] = state[row, source]
    state[_LEFT, size] = state[_PLAIN_LEFT, size] = count
    state[_FITTED, size] = state[_PLAIN_FITTED, size] = fitted
    for one in range(size + 1):
        covariance[one, size] = covariance[size, one] = 0.0
    return size + 1


@njit(cache=True, error_model="numpy")
def _intensity(state: np.ndarray, size: int, failures: float, lost: np.ndarray) -> float:
    """The intensity summed over a bin in which so many failed. `lost` gets the share of each cohort that did.

    The hazards are scaled until that many fail on average, so that a cohort is not at risk once it is used up.
    """
    plain = at_risk = 0.0
    for one in range(size):
        plain += state[_LEFT, one] * state[_HAZARD, one]
        at_risk += state[_LEFT, one] * (state[_HAZARD, one] > 0)
        lost[one] = 0.0
    failures = min(failures, 0.999 * at_risk)
    if failures < 1e-9 or plain < _TINY:
        return max(plain, _TINY)
    factor = failures / plain
    for _ in range(200):
        expected = slope = 0.0
        for one in range(size):
            lost[one] = -math.expm1(-factor * state[_HAZARD, one])
            expected += state[_LEFT, one] * lost[one]
            slope += state[_LEFT, one] * (1 - lost[one]) * state[_HAZARD, one]
        step = min((failures - expected) / max(slope, _TINY), 1e6 * factor)
        factor += step
        if step < 1e-7 * factor:
            break
    return max(failures / factor, _TINY)


@njit(cache=True, error_model="numpy", fastmath={"reassoc", "contract"})
def _times(covariance: np.ndarray, vector: np.ndarray, size: int, out: np.ndarray) -> float:
    """`out` gets the product, and the quadratic form is returned."""
    form = 0.0
    for one in range(size):
        total = 0.0
        for other in range(size):
            total += covariance[one, other] * vector[other]
        out[one] = total
        form += total * vector[one]
    return max(form, 0.0)


@njit(cache=True, error_model="numpy")
def _remove(state: np.ndarray, covariance: np.ndarray, size: int, lost: np.ndarray, work: np.ndarray) -> None:
    """Take a share from each cohort. The total is known, so only its division among them adds to the covariance."""
    coupling, shares = work[1], work[2]
    form, scatter = _times(covariance, lost, size, coupling), _TINY
    for one in range(size):
        shares[one] = state[_LEFT, one] * lost[one] * (1 - lost[one])
        scatter += shares[one]
    for one in range(size):
        shares[one] /= scatter
        coupling[one] = coupling[one] * (1 - lost[one]) + shares[one] * (form - scatter) / 2
    for one in range(size):
        kept, share, own = 1 - lost[one], shares[one], coupling[one]
        for other in range(size):
            moved = share * coupling[other] + own * shares[other]
            covariance[one, other] = covariance[one, other] * kept * (1 - lost[other]) + moved
        covariance[one, one] += share * scatter
        state[_LEFT, one] *= kept


@njit(cache=True, error_model="numpy")
def _observe(state: np.ndarray, covariance: np.ndarray, size: int, failures: float, work: np.ndarray) -> float:
    """Correct the state by a bin's failures and take them out. Returns their log-likelihood."""
    lost, gain, slopes = work[0], work[1], work[2]
    mean = _intensity(state, size, failures, lost)
    opening = _TINY
    for one in range(size):
        slopes[one] = lost[one] * mean / failures if lost[one] > 0 else state[_HAZARD, one]
        if one < size - 1:
            opening += state[_LEFT, one] * slopes[one] * (1 + lost[one] / 2)
    variance = _times(covariance, slopes, size, gain)
    excess = variance / mean
    if excess < 1e-9:
        loglik = failures * math.log(mean) - mean
    else:
        loglik = failures * (math.log(mean) - math.log1p(excess)) - mean * math.log1p(excess) / excess
        loglik += _log_rising(mean / excess, failures)
    # The first failure meets the cohorts whole, and cannot be of the newest, which it begins (Consul's distribution).
    loglik += min(failures, 1.0) * (math.log(opening) - math.log(mean))
    # No cohort can lose more than it has, and the others gain only what is lost.
    surprise, given, asked = (failures - mean) / (mean + variance), 0.0, _TINY
    for one in range(size):
        left, change = state[_LEFT, one], gain[one] * surprise
        if change < 0:
            state[_LEFT, one] *= math.exp(change / (left + _TINY))
        given, asked = given + left - state[_LEFT, one], asked + max(change, 0.0)
        scaled = gain[one] / (mean + variance)
        for other in range(size):
            covariance[one, other] -= scaled * gain[other]
    for one in range(size):
        state[_LEFT, one] += max(gain[one] * surprise, 0.0) * given / asked
    if failures > 0:
        _intensity(state, size, failures, lost)
        _remove(state, covariance, size, lost, work)
    return loglik


@njit(cache=True)
def _log_rising(base: float, count: float) -> float:
    """ln Γ(base + count) − ln Γ(base) − count ln base. Stirling's series keeps the digits where the base is large."""
    if base < 100:
        return math.lgamma(base + count) - math.lgamma(base) - count * math.log(base)
    return (base + count - 0.5) * math.log1p(count / base) - count - count / (12 * base * (base + count))


@njit(cache=True, error_model="numpy")
def _renewed_unseen(
    life: tuple[int, float, float], state: np.ndarray, covariance: np.ndarray, count: float, past: np.ndarray
) -> int:
    """Start a position with the cohorts that unrecorded failures have left. Returns their number.

    `past` holds the hours from commissioning to the start of the record, a rough number of renewals in them, and
    the steps in which to solve the renewal equation.
    """
    hours, renewals, steps = past[0], past[1], int(past[2])
    width, fitted, alive = hours / steps, np.zeros(steps), np.empty(steps)
    for step in range(steps):
        alive[step] = math.exp(log_reliability(*life, (step + 0.5) * width))
        # Every socket holds a piece: the first, one fitted since, or one fitted in this step.
        empty = -math.expm1(log_reliability(*life, (step + 1) * width))
        for earlier in range(step):
            empty -= fitted[earlier] * alive[step - earlier]
        fitted[step] = max(empty, 0.0) / max(alive[0], _TINY)
    size = _add_cohort(state, covariance, 1, count * math.exp(log_reliability(*life, hours)), 0.0, hours)
    state[_PLAIN_LEFT, 1] = count * math.exp(-renewals)
    for step in range(steps):
        left = count * fitted[step] * alive[steps - 1 - step]
        size = _add_cohort(state, covariance, size, left, (step + 0.5) * width, hours)
        state[_PLAIN_LEFT, size - 1] = count * renewals / steps * math.exp(renewals * ((step + 0.5) / steps - 1))
    for one in range(size):
        for other in range(size):
            covariance[one, other] = state[_LEFT, one] * ((one == other) - state[_LEFT, other] / count)
    return size


@njit(cache=True, nogil=True, error_model="numpy")
def wide_loglik(
    family: int,
    location: float,
    log_spread: float,
    cohorts: np.ndarray,
    edges: np.ndarray,
    failures: np.ndarray,
    preventive: np.ndarray,
    fitted: np.ndarray,
    past: np.ndarray,
) -> float:
    """A row of `cohorts` holds when it was fitted, its entry age, position, whether its age is unknown, and its count.

    `failures` has a row for each bin and `preventive` for each edge, with a column for each position and one for
    none. `fitted` is the mean time of each bin's failures. Pieces of unknown age are those of `past` if it
    has any hours, and else of the equilibrium distribution.
    """
    places, life = failures.shape[1] - 1, (family, location, log_spread)
    most = min(max(_COHORT_BUDGET // places, _FEWEST_COHORTS), _MOST_COHORTS)
    states, covariances = np.zeros((places, 5, most)), np.zeros((places, most, most))
    sizes, sockets, expected = np.ones(places, np.int64), np.zeros(places), np.zeros(places)
    work, loglik, met = np.zeros((3, most)), 0.0, math.inf
    for row in range(len(cohorts)):
        born, place, count = cohorts[row, 0], int(cohorts[row, 2]), cohorts[row, 4]
        sockets[place] += count
        if cohorts[row, 3] and past[0] > 0:
            sizes[place] = _renewed_unseen(life, states[place], covariances[place], count, past)
        elif cohorts[row, 3]:
            states[place, _LEFT, 0] += count
            met = born
        else:
            loglik += count * (log_reliability(*life, edges[0] - born) - log_reliability(*life, cohorts[row, 1]))
            sizes[place] = _add_cohort(states[place], covariances[place], sizes[place], count, born, edges[0])
    remaining = 0.0
    if met < math.inf:
        remaining = log_remaining(*life, edges[0] - met)
        loglik += states[:, _LEFT, 0].sum() * (remaining - log_remaining(*life, 0.0))

    for index in range(len(edges) - 1):
        start, end, unknown = edges[index], edges[index + 1], 0.0
        if met < math.inf:
            unknown, remaining = remaining, log_remaining(*life, end - met)
            # Where the integral has underflowed, such pieces have no chance to last.
            unknown = unknown - remaining if remaining > -690 else 1e3
        for place in range(places):
            state, covariance = states[place], covariances[place]
            share = (preventive[index, place] / sockets[place]) + preventive[index, places] / sockets.sum()
            if share > 0:
                share = min(share, 1.0)
                for one in range(sizes[place]):
                    work[0, one] = share
                    state[_PLAIN_LEFT, one] *= 1 - share
                _remove(state, covariance, sizes[place], work[0], work)
                sizes[place] = _add_cohort(state, covariance, sizes[place], share * sockets[place], start, start)
            # The cohort of this bin's replacements, whose size is filled in below.
            if failures[index, place] + failures[index, places] > 0:
                sizes[place] = _add_cohort(state, covariance, sizes[place], 0.0, fitted[index], end)
            state[_HAZARD, 0] = max(unknown, 0.0)
            expected[place] = _TINY + state[_LEFT, 0] * state[_HAZARD, 0]
            for one in range(1, sizes[place]):
                born = state[_FITTED, one]
                hazard = log_reliability(*life, start - born) - log_reliability(*life, end - born)
                state[_HAZARD, one] = min(max(hazard, 0.0), 1e6)
                expected[place] += state[_LEFT, one] * state[_HAZARD, one]
        for place in range(places):
            state, size, share = states[place], sizes[place], expected[place] / expected.sum()
            # Failures that name no position are shared out by the intensities. This term makes that exact.
            own = failures[index, place] + share * failures[index, places]
            loglik -= share * failures[index, places] * math.log(max(share, _TINY))
            if failures[index, place] + failures[index, places] > 0:
                plain = failures[index, place] + failures[index, places] * sockets[place] / sockets.sum()
                for one in range(size):
                    state[_PLAIN_LEFT, one] *= math.exp(-plain / sockets[place])
                state[_LEFT, size - 1], state[_PLAIN_LEFT, size - 1] = own, plain
            loglik += _observe(state, covariances[place], size, own, work) - own * math.log(end - start)
    return loglik


@njit(cache=True)
def draw_sockets(
    family: int, location: float, log_spread: float, sockets: np.ndarray, steps: np.ndarray, seed: int
) -> np.ndarray:
    """A failure takes a socket by its hazard, and preventive work any. One ranking serves many steps."""
    np.random.seed(seed)
    width = len(sockets)
    born, unknown = sockets[:, BORN].copy(), sockets[:, AGE_UNKNOWN] > 0
    chosen, keys, terms = np.empty(len(steps), np.int64), np.empty((2, width)), np.empty(2 * TERMS)
    together, step = max(1, min(width // 32, len(steps) // 16)), 0
    while step < len(steps):
        now, age, was_unknown = steps[step, HOURS], math.nan, False
        for socket in range(width):
            if now - born[socket] != age or unknown[socket] != was_unknown:
                age, was_unknown = now - born[socket], unknown[socket]
                if was_unknown:
                    remaining_life_terms(family, location, log_spread, max(age, 1e-9), terms)
                else:
                    life_terms(family, location, log_spread, age, terms)
            # Exponential clocks, the first of which to ring is a draw by hazard. A piece just fitted comes last.
            clock = math.log(np.random.exponential() + _TINY)
            keys[0, socket], keys[1, socket] = clock if age > 0 or was_unknown else math.inf, clock - terms[TERMS]
        orders, firsts = (np.argsort(keys[0]), np.argsort(keys[1])), np.zeros(2, np.int64)
        taken, last = np.zeros(width, np.bool_), min(step + together, len(steps))
        while step < last:
            kind, where = int(steps[step, FAILURE]), steps[step, WHERE]
            order, rank = orders[kind], firsts[kind]
            while rank < width and (taken[order[rank]] or (where >= 0 and sockets[order[rank], PLACE] != where)):
                rank += 1
            if rank == width and taken.any():
                break
            socket = chosen[step] = order[min(rank, width - 1)]
            firsts[kind] += rank == firsts[kind]
            taken[socket], born[socket], unknown[socket] = True, steps[step, HOURS], False
            step += 1
    return chosen
