"""Follow-ups at sites that book late. Each order has its own delay, so the two of a failure lie weeks apart.

The chance of a next order is then compared month by month, which no heap disturbs, with that of some months later.
"""

import math
from dataclasses import dataclass

import numpy as np

from ramtool.history.flaws.bookings import Bookings

# Days since the last order. Each edge lies between two month's ends.
_EDGES = np.array([0, 16, 46, 77, 168])
_LENGTHS = np.array([15.2, 30.4, 30.4, 91.3])
_FEWEST_ORDERS, _LEAST_SHARE = 30, 0.02
# Standard errors: on their own, and where follow-ups of exact date are found already.
_CLEAR, _CONFIRMED = 3.5, 2.0


@dataclass(frozen=True, eq=False)
class ScatteredFollowUps:
    rows: np.ndarray
    window_days: int


def scattered_follow_ups(rows: Bookings, late: np.ndarray, suspected: bool) -> ScatteredFollowUps | None:
    """`late` marks the rows of the sites that book late. None without preventive jobs to show the early failures."""
    failed = np.flatnonzero(rows.failed & late)
    failed = failed[np.argsort(rows.place_day[failed], kind="stable")]
    if len(failed) < _FEWEST_ORDERS:
        return None
    followed = np.diff(rows.place[failed], append=-1) == 0
    wait = np.where(followed, np.diff(rows.day[failed], append=0), (rows.last_day - rows.day)[failed])
    span = np.searchsorted(_EDGES, wait, "right") - 1
    ended = followed[:, None] & (span[:, None] == np.arange(len(_LENGTHS)))
    # In spans: an order that is followed in a span was at risk for half of it.
    at_risk = np.where(ended, 0.5, ((wait[:, None] - _EDGES[:-1]) / np.diff(_EDGES)).clip(0, 1))

    # Where failures are few, close orders are seldom chance.
    places = np.bincount(rows.item[np.unique(rows.place, return_index=True)[1]])
    busy = (np.bincount(rows.item[failed], minlength=len(places)) / places)[rows.item[failed]]
    quiet = busy <= np.quantile(busy, 0.5 if len(failed) > 1000 else 1.0)
    events, exposure = ended[quiet].sum(axis=0), at_risk[quiet].sum(axis=0).clip(1)
    # Parts that wear out within months have their lowest rate sooner.
    calm = 2 + int(np.argmin((events / exposure / _LENGTHS)[2:]))
    steady = events[calm] / exposure[calm] * _LENGTHS[:-1] / _LENGTHS[calm]
    excess = events[:-1] / exposure[:-1] - steady
    variance = (events[:-1] + 1) / exposure[:-1] ** 2
    spans = 3 if excess[2] > 2 * math.sqrt(variance[2]) else 2 if excess[1] > math.sqrt(variance[1]) else 1
    total = float(excess[:spans].sum())
    if (early := _early_share(rows, late, failed[quiet], spans)) is None:
        return None
    error = math.sqrt(variance[:spans].sum() + steady[:spans].sum() ** 2 / max(events[calm], 1) + early[1])
    # Half the early failures may be booked before their job, so only twice their share proves more.
    needed = early[0] + _CONFIRMED * error if suspected else 2 * early[0] + _CLEAR * error
    if total < max(needed, _LEAST_SHARE):
        return None

    part, sockets = rows.part[failed], rows.sockets[failed]
    prior = events[calm] / max(float(at_risk[quiet, calm] @ sockets[quiet]), 1.0)
    rate = (np.bincount(part, ended[:, calm]) + 0.5) / (
        np.bincount(part, at_risk[:, calm] * sockets) + 0.5 / max(prior, 1e-3)
    )
    close = np.flatnonzero(followed & (span < spans))
    close = close[np.lexsort((wait[close], part[close]))]
    extra = excess.clip(0)[span[close]]
    by_chance = rate[part[close]] * sockets[close] * _LENGTHS[span[close]] / _LENGTHS[calm]
    chance = extra * (1 - early[0] / total) / (extra + by_chance + 1e-12)
    # As many are taken as those chances add up to, evenly spread over each part's gaps.
    summed = np.cumsum(chance)
    summed -= (summed - chance)[np.searchsorted(part[close], part[close])]
    taken = np.floor(summed + 0.5) > np.floor(summed - chance + 0.5)
    return ScatteredFollowUps(failed[close[taken] + 1], int(_EDGES[spans]) - 1)


def _early_share(rows: Bookings, late: np.ndarray, failed: np.ndarray, spans: int) -> tuple[float, float] | None:
    """Of the pieces fitted in jobs, those that fail within the spans beyond the steady rate; and its variance."""
    jobs = np.flatnonzero(rows.preventive & late & np.isin(rows.item, rows.item[failed]))
    pieces = float(np.minimum(rows.quantity, rows.sockets)[jobs].sum())
    if pieces < _FEWEST_ORDERS:
        return None
    counts = np.diff(np.searchsorted(rows.place_day[failed], rows.place_day[jobs][:, None] + _EDGES).sum(axis=0))
    ratio = _LENGTHS[:spans].sum() / _LENGTHS[spans]
    soon, later = float(counts[:spans].sum()), float(counts[spans])
    return max(0.0, (soon - ratio * later) / pieces), (soon + ratio**2 * later + 1) / pieces**2
