"""Work booked late shows as corrective orders heaped on one day of the month: failures keep no calendar."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ramtool.history.flaws.bookings import Bookings, series
from ramtool.history.flaws.results import LATE_BOOKING, Flaw, FlawEvidence, FlawSubject, is_overruled

# The day of the heap: 1 to 28, or one of these.
LAST_DAY, LAST_WORKING_DAY, FIRST_WORKING_DAY = 0, -1, -2
# The mean and the standard deviation of the wait for it.
MEAN_DELAY_DAYS, HEAP_ERROR_DAYS = 14.7, 8.8
# Where some work waits for the month's end, the rest is seldom booked on its day either.
BOOKING_ERROR_DAYS = 14.0
_FEWEST_MONTHS, _LEAST_SHARE = 4, 0.05
# Log-likelihood ratios: to find a heap among some thirty days, and to confirm at a site the one that is found.
_CLEAR, _CONFIRMED = 12.0, 2.0


@dataclass(frozen=True, eq=False)
class LateBooking:
    """For each row: whether it lies on its site's heap, its expected delay, and whether its site books late."""

    flaw: Flaw | None
    heaped: np.ndarray
    delay_days: np.ndarray
    uncertain: np.ndarray


@dataclass(frozen=True)
class _Heap:
    day: int
    orders: int
    observed: int
    expected: float
    log_ratio: float

    @property
    def share(self) -> float:
        return max(0.0, (self.observed - self.expected) / max(self.orders, 1))

    @property
    def figures(self) -> dict[str, float]:
        counts = {"orders": self.orders, "heaped": self.observed, "expected": self.expected}
        return {"day": self.day, "share": self.share, **counts}


class _Calendar:
    """The days that the records span."""

    def __init__(self, days: np.ndarray) -> None:
        self.first = int(days.min())
        dates = np.arange(self.first, days.max() + 1).astype("datetime64[D]")
        months = dates.astype("datetime64[M]")
        starts, ends = months.astype("datetime64[D]"), (months + 1).astype("datetime64[D]") - 1
        self.weekday = dates.astype(np.int64) % 7
        self.day_of_month = np.where(dates == ends, 31, (dates - starts).astype(np.int64) + 1)
        self.heaps = {
            LAST_DAY: dates == ends,
            **{day: self.day_of_month == day for day in range(1, 29)},
            LAST_WORKING_DAY: dates == np.busday_offset(ends, 0, roll="backward"),
            FIRST_WORKING_DAY: dates == np.busday_offset(starts, 0, roll="forward"),
        }

    def test(self, days: np.ndarray, day: int) -> _Heap:
        """Against the same weekdays elsewhere in the month, allowing for orders that come in bursts."""
        if not len(days):
            return _Heap(day, 0, 0, 0.0, 0.0)
        span = slice(days.min() - self.first, days.max() - self.first + 1)
        counts, on, weekday = np.bincount(days - days.min()), self.heaps[day][span], self.weekday[span]
        others = np.bincount(weekday[~on], minlength=7)
        means = (np.bincount(weekday[~on], counts[~on], 7) + 0.1) / np.maximum(others, 1)
        observed, expected = int(counts[on].sum()), float(means[weekday[on]].sum())
        if observed <= 2 * expected or np.count_nonzero(counts[on]) < _FEWEST_MONTHS:
            return _Heap(day, len(days), observed, expected, 0.0)
        spread = max(1.0, float(np.mean((counts[~on] - means[weekday[~on]]) ** 2 / means[weekday[~on]])))
        # One bad day is no habit.
        heaped, rest = observed - int(counts[on].max()), len(days) - observed
        chance = expected / (expected + rest + 0.7)
        total = heaped + rest
        ratio = sum(n * math.log(n / total / p) for n, p in ((heaped, chance), (rest, 1 - chance)) if n)
        return _Heap(day, len(days), observed, expected, ratio / spread if heaped > expected else 0.0)

    def best(self, days: np.ndarray) -> _Heap:
        counts = {day: int(on[days - self.first].sum()) for day, on in self.heaps.items()}
        likeliest = sorted(counts, key=lambda day: -counts[day])[:2]
        return max((self.test(days, day) for day in likeliest), key=lambda heap: heap.log_ratio)


def check_late_booking(
    rows: Bookings, sites: Sequence[str], site: np.ndarray, overruled: Collection[str]
) -> LateBooking:
    """`site` has each row's index in `sites`."""
    heaped, uncertain, delay = np.zeros(len(site), dtype=bool), np.zeros(len(site), dtype=bool), np.zeros(len(site))
    orders = np.flatnonzero(rows.failed)
    orders = orders[np.unique(rows.place_day[orders], return_index=True)[1]]
    if len(orders) < _FEWEST_MONTHS:
        return LateBooking(None, heaped, delay, uncertain)
    calendar, subjects, heaps = _Calendar(rows.day), [], []
    affected = np.zeros(len(site), dtype=bool)
    for index, heap, in_doubt in _heaps(calendar, rows.day[orders], site[orders], len(sites)):
        here, applied = site == index, not is_overruled(overruled, LATE_BOOKING, sites[index])
        on = here & calendar.heaps[heap.day][rows.day - calendar.first]
        heaped |= on
        affected |= here
        if applied:
            uncertain |= here
            delay[on] = MEAN_DELAY_DAYS * (1 - heap.expected / heap.observed if heap.share else 0.5)
        subjects.append(FlawSubject(sites[index], applied, in_doubt, heap.figures))
        heaps.append(heap)
    if not subjects:
        return LateBooking(None, heaped, delay, uncertain)

    days = rows.day[orders[affected[orders]]]
    usual = max({heap.day for heap in heaps}, key=lambda day: sum(h.observed for h in heaps if h.day == day))
    whole = _Heap(usual, len(days), sum(h.observed for h in heaps), sum(h.expected for h in heaps), 0.0)
    observed = np.bincount(calendar.day_of_month[days - calendar.first], minlength=32)[1:]
    lengths = np.bincount(calendar.day_of_month, minlength=32)[1:]
    shown = uncertain if uncertain.any() else affected
    flaw = Flaw(
        LATE_BOOKING,
        bool(uncertain.any()),
        {**whole.figures, "delay_days": MEAN_DELAY_DAYS},
        FlawEvidence(series(range(1, 32)), series(observed), series(lengths / lengths.sum() * len(days))),
        tuple(subjects),
        rows.part_names(shown),
        row_ids=rows.row_ids(heaped & shown),
    )
    return LateBooking(flaw, heaped, delay, uncertain)


def _heaps(calendar: _Calendar, days: np.ndarray, site: np.ndarray, sites: int) -> Iterator[tuple[int, _Heap, bool]]:
    """Each site that books late, its heap, and whether only the other sites show that it does."""
    fleet = calendar.best(days)
    common = fleet.log_ratio >= _CLEAR and fleet.share >= _LEAST_SHARE
    for index in np.unique(site).tolist():
        own = days[site == index]
        heap = calendar.best(own) if len(own) >= 2 * _FEWEST_MONTHS else None
        if heap and heap.log_ratio >= _CLEAR + math.log(sites) and heap.share >= _LEAST_SHARE:
            yield index, heap, False
        elif common:
            heap = calendar.test(own, fleet.day)
            chance = fleet.expected / (fleet.expected + fleet.orders - fleet.observed + 1)
            # Its habit may be as strong as the fleet's, or half as strong.
            shares = np.maximum(min(fleet.observed / fleet.orders, 0.95) * np.array([1, 0.5]), 2 * chance)
            each = heap.observed * np.log(shares / chance)
            each += (heap.orders - heap.observed) * np.log((1 - shares.clip(max=0.95)) / (1 - chance))
            odds = float(np.logaddexp(*each)) - math.log(2)
            if odds > -1 or heap.log_ratio >= 2 * _CONFIRMED:
                yield index, heap, max(odds, heap.log_ratio) < _CONFIRMED


def meters_follow_dates(rows: Bookings, readings: np.ndarray, heaped: np.ndarray, daily_hours: np.ndarray) -> bool:
    """Whether the meter was read when the work was booked. Read when it was done, it lags behind a heaped date."""
    read, lags = np.isfinite(readings), []
    for serial in np.unique(rows.serial[read & heaped]).tolist():
        own = np.flatnonzero(read & (rows.serial == serial))
        late, dated = own[heaped[own]], own[~heaped[own]]
        if len(dated) > 1:
            dated = dated[np.argsort(rows.day[dated], kind="stable")]
            expected = np.interp(rows.day[late], rows.day[dated], readings[dated], np.nan, np.nan)
            lags.append((expected - readings[late]) / daily_hours[late])
    lag = np.concatenate([[], *lags])
    lag = lag[np.isfinite(lag)]
    return len(lag) >= _FEWEST_MONTHS and float(np.median(lag)) < MEAN_DELAY_DAYS / 4


def spread_delays(rows: Bookings, delay_days: np.ndarray) -> np.ndarray:
    """Several failures of one place that were booked together are spaced evenly over their month."""
    late = np.flatnonzero((delay_days > 0) & rows.failed)
    late = late[np.argsort(rows.place_day[late], kind="stable")]
    _, first, group, size = np.unique(rows.place_day[late], return_index=True, return_inverse=True, return_counts=True)
    spread = delay_days.copy()
    spread[late] *= 2 * (size[group] - (np.arange(len(late)) - first[group])) / (size[group] + 1)
    return spread
