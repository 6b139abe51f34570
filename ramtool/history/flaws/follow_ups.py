"""A second corrective order at a position within days is often the same failure, not a new one.

True early failures follow preventive jobs too, and fade smoothly. Follow-ups come only after failures, or stop at an
edge. Either sign is enough.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ramtool.history.flaws.bookings import SPAN, Bookings, series
from ramtool.history.flaws.results import FOLLOW_UPS, Flaw, FlawEvidence, is_overruled
from ramtool.history.flaws.scattered_follow_ups import scattered_follow_ups

LONGEST_WINDOW = 28
_DAYS = 57
# Log-likelihood ratios.
_CLEAR = 12.0
_LEAST_SHARE, _FEWEST_PIECES = 0.01, 50
# A position that fails more often than this, in days, has so many close pairs that no follow-up can be told.
_CROWDED = 14.0
_DECAY_DAYS = np.array([1.0, 2.0, 4.0, 8.0, 16.0, 32.0, np.inf])


@dataclass(frozen=True, eq=False)
class _Pairs:
    """Failures on each day after some events of the same place, up to its next job or the end of observation."""

    rows: np.ndarray
    # A row for each event.
    counts: np.ndarray
    last_lag: np.ndarray

    @classmethod
    def after(cls, rows: Bookings, anchors: np.ndarray, failures: np.ndarray) -> "_Pairs":
        keys, later = rows.place_day[anchors], np.sort(rows.place_day[failures])
        jobs = np.append(np.sort(rows.place_day[rows.preventive & (rows.quantity >= rows.sockets)]), np.iinfo(int).max)
        next_job = np.minimum(jobs[np.searchsorted(jobs, keys, "right")], keys + _DAYS) - keys
        last_lag = np.minimum(next_job - 1, (rows.last_day - rows.day)[anchors]).clip(0)
        first, last = np.searchsorted(later, keys), np.searchsorted(later, keys + last_lag, "right")
        size = last - first
        owner = np.repeat(np.arange(len(anchors)), size)
        gaps = later[np.arange(size.sum()) - np.repeat(np.cumsum(size) - last, size)] - keys[owner]
        counts = np.bincount(owner * _DAYS + gaps, minlength=len(anchors) * _DAYS).reshape(-1, _DAYS)
        return cls(anchors, counts, last_lag)

    def at_risk(self, weights: np.ndarray | None = None) -> np.ndarray:
        """On each day, the events that are still followed."""
        return np.cumsum(np.bincount(self.last_lag, weights, _DAYS)[::-1])[::-1].astype(float)


@dataclass(frozen=True, eq=False)
class _Dated:
    """The follow-ups that their dates show, and the pairs of orders on each day: seen, and expected without them."""

    rows: np.ndarray
    window: int
    observed: np.ndarray
    expected: np.ndarray


def check_follow_ups(rows: Bookings, heaped: np.ndarray, late: np.ndarray, overruled: Collection[str]) -> Flaw | None:
    """Clears `rows.counted` for the follow-ups. `late` marks the rows of sites that book late, `heaped` their heaps."""
    failed = np.flatnonzero(rows.failed)
    failed = failed[np.argsort(rows.place_day[failed], kind="stable")]
    between = _days_between_failures(rows, failed)
    usable = between >= _CROWDED
    crowded, failed = failed[~usable[failed]], failed[usable[failed]]
    if len(failed) < 10:
        return None
    # A window must be short against the time between failures, or wear-out alone could make its edge.
    dated = _dated(rows, failed, usable, heaped, min(LONGEST_WINDOW, int(np.median(between[failed]) / 3)))
    rows.counted[dated.rows] = False
    seconds, window = dated.rows, dated.window
    scattered = scattered_follow_ups(rows, late & usable, len(seconds) > 0)
    # So few more are within the error of the first count.
    if scattered and len(scattered.rows) < len(seconds) / 10:
        scattered = None
    if scattered:
        seconds, window = np.concatenate([seconds, scattered.rows]), max(window, scattered.window_days)
    if not len(seconds):
        return None
    applied = not is_overruled(overruled, FOLLOW_UPS)
    rows.counted[seconds] = not applied

    gaps = np.diff(rows.place_day[failed], prepend=-SPAN)
    close = int(np.count_nonzero(gaps <= window))
    figures = {
        "window_days": window,
        "close": close,
        "expected": close - len(seconds),
        "follow_ups": len(seconds),
        "share": len(seconds) / (len(failed) - len(seconds)),
    }
    shown = max(29, 2 * window + 1)
    if scattered:
        observed = np.bincount(gaps[gaps < shown], minlength=shown)
        expected = np.bincount(gaps[(gaps < shown) & ~np.isin(failed, seconds)], minlength=shown)
    else:
        observed, expected = dated.observed[:shown], dated.expected[:shown]
    evidence = FlawEvidence(series(range(shown)), series(observed), series(expected))
    parts = rows.part_names(np.concatenate([seconds, crowded]))
    return Flaw(FOLLOW_UPS, applied, figures, evidence, (), parts, rows.part_names(crowded), rows.row_ids(seconds))


def _days_between_failures(rows: Bookings, failed: np.ndarray) -> np.ndarray:
    """For each row, the mean at a place of its item."""
    first_day = np.full(rows.serial.max() + 1, rows.day.max())
    np.minimum.at(first_day, rows.serial, rows.day)
    places = np.unique(rows.place, return_index=True)[1]
    days = np.bincount(rows.item[places], (rows.last_day - first_day[rows.serial] + 1)[places])
    return np.asarray((days / np.bincount(rows.item[failed], minlength=len(days)).clip(1))[rows.item])


def _dated(rows: Bookings, failed: np.ndarray, usable: np.ndarray, heaped: np.ndarray, longest: int) -> _Dated:
    """`failed` is sorted by place and day."""
    keys, dated = rows.place_day[failed], failed[~heaped[failed]]
    after_failure = _Pairs.after(rows, failed, dated)
    # A day's orders are pairs with those before them, not with themselves.
    after_failure.counts[:, 0] = np.where(heaped[failed], 0, np.arange(len(failed)) - np.searchsorted(keys, keys))
    observed = after_failure.counts.sum(axis=0).astype(float)
    early = _early_failures(rows, np.flatnonzero(rows.preventive & usable), dated, failed)
    if (found := _window(observed, after_failure.at_risk(), early, longest)) is None:
        return _Dated(failed[:0], 0, observed, observed)
    window, expected, early_share = found
    gaps = np.diff(keys, prepend=-_DAYS)
    close = (gaps <= window) & ~heaped[failed]
    chance = _by_chance(rows, after_failure, window, early_share)
    return _Dated(_beyond_chance(rows, failed[close], gaps[close], chance), window, observed, expected)


def _early_failures(rows: Bookings, jobs: np.ndarray, dated: np.ndarray, failed: np.ndarray) -> np.ndarray | None:
    """For each day, the chance that a piece fitted in a preventive job fails then, beyond its steady rate.

    None if too few jobs are on record, or they are of other parts than those that fail.
    """
    pieces = np.minimum(rows.quantity[jobs], rows.sockets[jobs])
    if pieces.sum() < _FEWEST_PIECES or np.isin(rows.part[failed], rows.part[jobs]).mean() < 0.5:
        return None
    pairs = _Pairs.after(rows, jobs, dated)
    counts = pairs.counts.sum(axis=0).astype(float)
    # One failure more in the first week, so that few jobs cannot prove that there are none.
    counts[1:8] += 1 / 7
    fitted = _smooth_fits(counts, pairs.at_risk(pieces), np.array([0]), _DECAY_DAYS)[0][0]
    return np.asarray((fitted - fitted[-1]).clip(0))


def _smooth_fits(
    counts: np.ndarray, at_risk: np.ndarray, windows: np.ndarray, decay_days: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Poisson fits of a rate that fades, plus a step over each window: fading rate, step and log-likelihood.

    Day 0 is half a day, and may hold duplicates, so it takes no part.
    """
    days, seen, risk = np.arange(_DAYS), counts[1:], at_risk[1:] + 1e-6
    decays = np.exp(-days / decay_days[:, None])
    shapes, steps = decays[:, 1:] * risk, (days[1:] <= windows[:, None]) * risk
    sums, lengths = shapes.sum(axis=1), steps.sum(axis=1).clip(1e-6)
    weights, height = (
        np.tile(seen.sum() / len(sums) / sums, (len(windows), 1)),
        seen.sum() * (windows > 0) / lengths / 2,
    )
    for _ in range(300):
        ratio = seen / (weights @ shapes + height[:, None] * steps + 1e-12)
        weights, height = weights * (ratio @ shapes.T) / sums, height * (ratio * steps).sum(axis=1) / lengths
    mean, smooth = weights @ shapes + height[:, None] * steps + 1e-12, weights @ decays
    smooth[:, 0] /= 2
    return smooth, height, (seen * np.log(mean) - mean).sum(axis=1)


def _window(
    observed: np.ndarray, at_risk: np.ndarray, early: np.ndarray | None, longest: int
) -> tuple[int, np.ndarray, float] | None:
    """The last day of the follow-ups, the pairs expected each day without them, and the true early share within it."""
    failures, days = at_risk[0], slice(1, longest + 1)
    if observed[days].sum() < max(5, _LEAST_SHARE * failures):
        return None
    windows = np.arange(longest + 1)
    smooth, height, loglik = _smooth_fits(observed, at_risk, windows, _DECAY_DAYS)
    window = int(np.argmax(loglik))
    steep = height[window] * window >= _LEAST_SHARE and height[window] >= smooth[window, window] / 2
    edge = steep and loglik[window] - loglik[0] >= _CLEAR
    if early is None:
        if not edge:
            return None
        rate = _smooth_fits(observed, at_risk, windows[window : window + 1], _DECAY_DAYS[2:])[0][0]
        return window, rate * at_risk, float((rate - rate[-1]).clip(0)[: window + 1].sum())

    def expected_with(window: int) -> np.ndarray:
        later = slice(window + 1, window + 29)
        steady = max(float((observed - early * at_risk)[later].sum()), 0.5) / max(at_risk[later].sum(), 1)
        return np.asarray((early + steady * np.where(np.arange(_DAYS), 1, 0.5)) * at_risk)

    if not edge:
        # A part fitted in haste may fail early more often, so only a rate twice that after jobs counts.
        seen, bound = np.cumsum(observed[days]), 2 * np.cumsum(expected_with(longest)[days]) + 1e-9
        ratio = np.where(seen > bound, seen * np.log(np.maximum(seen, 1) / bound) - seen + bound, 0)
        if ratio.max() < _CLEAR or (seen - bound).max() < _LEAST_SHARE * failures:
            return None
        window = int(np.argmax(seen - 0.75 * bound)) + 1
    # Follow-ups that thin out towards their end leave a tail beyond the edge.
    while (
        window < longest
        and observed[window + 1] > (chance := expected_with(window + 1)[window + 1]) + 3 * chance**0.5 + 1
    ):
        window += 1
    return window, expected_with(window), float(early[: window + 1].sum())


def _by_chance(rows: Bookings, pairs: _Pairs, window: int, early_share: float) -> np.ndarray:
    """For each part, the true failures expected within the window: at its rate in the weeks after, and early ones."""
    part, parts = rows.part[pairs.rows], len(rows.parts)
    later = np.bincount(part, pairs.counts[:, window + 1 : window + 29].sum(axis=1), parts)
    orders = np.bincount(part, minlength=parts)
    close = np.bincount(part, pairs.counts[:, : window + 1].sum(axis=1), parts)
    followed = np.bincount(part, (pairs.last_lag - window).clip(0, 28), parts)
    steady = later / followed.clip(1) * orders * (window + 0.5)
    # Follow-ups are among the orders at both ends of each later pair.
    true = 1 - (close - steady).clip(0).sum() / orders.sum()
    return np.asarray(steady * max(true, 0.5) ** 2 + early_share * orders * max(true, 0.5))


def _beyond_chance(rows: Bookings, close: np.ndarray, gaps: np.ndarray, chance: np.ndarray) -> np.ndarray:
    """The records do not say which close orders are true failures, so as many as expected are kept, evenly spread."""
    close = close[np.lexsort((rows.sockets[close], gaps, rows.part[close]))]
    part = rows.part[close]
    size = np.bincount(part, minlength=len(chance))[part]
    share = np.minimum(np.round(chance[part]) / size, 1.0)
    rank = np.arange(len(close)) - np.searchsorted(part, part)
    return close[np.floor((rank + 1) * share + 0.5) == np.floor(rank * share + 0.5)]
