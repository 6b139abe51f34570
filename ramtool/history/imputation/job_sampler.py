"""Draws the hidden jobs of each stretch of a task's cycle, by forward filtering and backward sampling on a grid.

A job renews every socket of its task, so the likelihood is a product over the gaps between jobs.
"""

import math

import numpy as np
from numba import njit

from ramtool.history.imputation.pool_likelihood import MOST_COHORTS, add_logliks
from ramtool.history.imputation.pools import BORN, FIRST_SOCKET, LAST_SOCKET, PART, RECORDED

# Columns of `stretches`. START is NaN if no job before the record is known. CLOSED: a recorded job ends it.
# GAP is the median gap between jobs, and SCATTER the standard deviation of its log. ODDS is the log prior odds that
# the jobs were done. With LEAD_IN only the last job before the record is drawn.
OWNER, START, OPENS, END, CLOSED, GAP, SCATTER, ODDS, LEAD_IN = range(9)
_STEPS_PER_GAP = 16
# Gaps lie within this many standard deviations of the median, and in this range of log ratios to it.
_REACH, _LEAST_REACH, _MOST_REACH = 3.0, 0.35, 0.8


@njit(cache=True)
def _gap_weights(gap: float, scatter: float, step: float) -> tuple[int, np.ndarray, np.ndarray]:
    """The fewest steps in a gap; and for each number of steps its log probability, and that of at least so many."""
    reach = min(max(_REACH * scatter, _LEAST_REACH), _MOST_REACH)
    fewest, most = max(1, int(gap * math.exp(-reach) / step)), int(gap * math.exp(reach) / step) + 1
    exactly, at_least, total = np.zeros(most + 1), np.zeros(most + 1), 0.0
    for steps in range(most, -1, -1):
        if steps >= fewest:
            # Student's t with 8 degrees of freedom, since a few jobs are far off their time.
            exactly[steps] = (1 + (math.log(steps * step / gap) / scatter) ** 2 / 8) ** -4.5 / steps
        total += exactly[steps]
        at_least[steps] = total
    for steps in range(most + 1):
        exactly[steps] = math.log(exactly[steps] / total) if steps >= fewest else -math.inf
        at_least[steps] = math.log(at_least[steps] / total)
    return fewest, exactly, at_least


@njit(cache=True, inline="always")
def _log_sum(one: float, other: float) -> float:
    low, high = min(one, other), max(one, other)
    return high if low < high - 20 or low == -math.inf else high + math.log1p(math.exp(low - high))


@njit(cache=True, error_model="numpy")
def _add_pools(
    members: np.ndarray,
    index: np.ndarray,
    times: np.ndarray,
    line: np.ndarray,
    firsts: np.ndarray,
    tables: np.ndarray,
    scales: np.ndarray,
    renewed: float,
    ends: np.ndarray,
    out: np.ndarray,
    cohorts: np.ndarray,
) -> None:
    """`add_logliks` for the pools of one cycle. If `renewed` is NaN, each counts from when it was new."""
    for pool in members:
        first, born = index[pool, FIRST_SOCKET], times[pool, BORN] if math.isnan(renewed) else renewed
        table, own = tables[index[pool, PART]], line[firsts[pool] : firsts[pool + 1]]
        sockets, recorded = index[pool, LAST_SOCKET] - first, times[pool, RECORDED]
        add_logliks(table, scales[first], sockets, own, born, recorded, ends, out, cohorts)


@njit(cache=True, error_model="numpy")
def draw_jobs(
    stretches: np.ndarray,
    members: np.ndarray,
    member_starts: np.ndarray,
    index: np.ndarray,
    times: np.ndarray,
    line: np.ndarray,
    firsts: np.ndarray,
    tables: np.ndarray,
    scales: np.ndarray,
    seed: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The jobs in order, their number in each stretch, and its log-likelihood with jobs and without.

    `members` lists the pools of each cycle, and `line` holds their recorded events.
    """
    np.random.seed(seed)
    cohorts, found = np.empty((MOST_COHORTS, 4)), [0.0][:0]
    counts, logliks = np.zeros(len(stretches), np.int64), np.zeros((len(stretches), 2))
    for number in range(len(stretches)):
        stretch = stretches[number]
        owner, anchored, opens = int(stretch[OWNER]), not math.isnan(stretch[START]), stretch[OPENS]
        pools = members[member_starts[owner] : member_starts[owner + 1]], index, times, line, firsts, tables, scales
        start = stretch[START] if anchored else opens - stretch[GAP] * math.exp(_MOST_REACH)
        last = max(1, int((stretch[END] - start) / stretch[GAP] * _STEPS_PER_GAP + 0.5))
        step, nodes = (stretch[END] - start) / last, np.empty(last + 1)
        for node in range(last + 1):
            nodes[node] = start + node * step if node < last else stretch[END]
        fewest, exactly, at_least = _gap_weights(stretch[GAP], stretch[SCATTER], step)
        # `paths[node, k]` is the weight of all the paths whose last gap is k steps, from `node`.
        paths = np.full((last + 1, len(exactly)), -math.inf)
        forward, prior = np.full(last + 1, -math.inf), np.full(last + 1, -math.inf)
        for node in range(last):
            if node == 0 or (not anchored and nodes[node] <= opens):
                forward[node] = prior[node] = 0.0
            high = min(node + len(exactly) - 1, last)
            low = last if high == last and not stretch[CLOSED] and node + fewest > last else node + fewest
            while low < last and (not anchored if nodes[low] <= opens else stretch[LEAD_IN]):
                low += 1
            if forward[node] == -math.inf or low > high:
                continue
            own = paths[node, low - node : high - node + 1]
            for target in range(len(own)):
                own[target] = 0.0
            _add_pools(*pools, nodes[node], nodes[low : high + 1], own, cohorts)
            for target in range(low, high + 1):
                steps = target - node
                weight = at_least[steps] if target == last and not stretch[CLOSED] else exactly[steps]
                paths[node, steps] += forward[node] + weight
                forward[target] = _log_sum(forward[target], paths[node, steps])
                prior[target] = _log_sum(prior[target], prior[node] + weight)
        filled = forward[last] > -math.inf
        if filled:
            logliks[number, 0] = forward[last] - prior[last]
            _add_pools(*pools, stretch[START], nodes[last:], logliks[number, 1:], cohorts)
            chance = np.random.random()
            filled = math.log(chance / (1 - chance)) <= stretch[ODDS] + logliks[number, 0] - logliks[number, 1]
        if not filled:
            # However long its first gap on record, a task that is done left no piece as old as the machine.
            if stretch[ODDS] > -math.inf and not opens - stretch[START] < stretch[GAP]:
                found.append(opens - step / 2)
                counts[number] = 1
            continue
        node, first = last, len(found)
        while node > 0 and (anchored or node == last or nodes[node] > opens):
            chance, before = np.random.random(), node
            for steps in range(1, min(len(exactly), node + 1)):
                if paths[node - steps, steps] > -math.inf and chance > 0:
                    chance, before = chance - math.exp(paths[node - steps, steps] - forward[node]), node - steps
            node = before if before < node else 0
            if node > 0 or not anchored:
                found.insert(first, nodes[node])
        counts[number] = len(found) - first
    return np.array(found), counts, logliks
