"""The windows that hold a task to its due dates, in calendar hours from the plan's start."""

from typing import NamedTuple

import numpy as np

from ramtool.scheduling.calendar.problem import SLACK
from ramtool.services.plan.site_gaps import TaskGaps
from ramtool.services.plan.site_records import MissedCause
from ramtool.services.plan.site_shifts import WEEK

# In intervals: the farthest that a job is moved from its due date to find a shift, and the least gap between two.
REACH, LEAST_GAP = 0.6, 0.5
# Shifts begin on whole minutes, so windows this many hours apart share none.
_APART = 0.001


class DueWindows(NamedTuple):
    spans: tuple[tuple[float, float], ...]
    # A start of a shift in each span that has one.
    shifts: np.ndarray
    # Whether a job lies well outside its tolerance.
    widened: bool = False
    # The due dates that have no span.
    missed: tuple[tuple[float, MissedCause], ...] = ()

    @property
    def in_conflict(self) -> bool:
        return len(self.shifts) < len(self.spans)


def due_windows(due: np.ndarray, wanted: np.ndarray, gaps: TaskGaps, interval: float) -> DueWindows:
    """A window for each due date that is not excused. `wanted` has a row (from, until) for each date.

    A window that holds no shift is widened to the nearest within reach. With none it stays empty, and is a conflict.
    """
    shifts = gaps.moments
    # Windows that are meant to be wider keep their width, and the task's shortest interval parts its jobs instead.
    least = LEAST_GAP * interval * bool((np.diff(wanted[1:]) <= (1 - LEAST_GAP) * interval + SLACK).all())
    lower, upper = _apart(wanted[:, 0], wanted[:, 1], (due[:-1] + due[1:]) / 2)
    begins, ends = np.searchsorted(shifts, lower - SLACK), np.searchsorted(shifts, upper + SLACK, "right")
    if (begins < ends).all():
        chosen = shifts[np.clip(np.searchsorted(shifts, due), begins, ends - 1)]
        if (np.diff(chosen) >= LEAST_GAP * interval - SLACK).all():
            return DueWindows(_spans(*_parted(lower, upper, chosen, least)), chosen)
    chosen = _matched(due, wanted, shifts, gaps.lost, interval)
    kept = np.isin(chosen, shifts)
    gone = ~kept & ~np.isnan(chosen)
    lost = dict(zip(due[gone].tolist(), chosen[gone].tolist(), strict=True))
    left = np.array([date for date in due[~kept].tolist() if date in lost or not gaps.left_to_next_plan(date)])
    missed = gaps.excused(left, lost, int(kept.sum()))
    lower, upper = wanted.T.copy()
    outside = kept & ((chosen < lower) | (chosen > upper))
    widened = bool((outside & (np.abs(chosen - due) > WEEK / 2)).any())
    if len(shifts):
        before, after = (shifts[np.clip(np.searchsorted(shifts, due) + step, 0, len(shifts) - 1)] for step in (-1, 0))
        # The farther side is offered only if it is about as near, or the choice would stretch the task.
        reach = np.where(kept & (begins >= ends), np.minimum(2 * np.abs(chosen - due), REACH * interval), -np.inf)
        lower = np.where(np.abs(due - before) <= reach, np.minimum(before, lower), lower)
        upper = np.where(np.abs(after - due) <= reach, np.maximum(after, upper), upper)
    lower, upper = (np.where(kept, end(edge, chosen), edge) for end, edge in ((np.minimum, lower), (np.maximum, upper)))
    unmet = _unmet(due, np.isin(due, left) & ~np.isin(due, list(missed)), max(interval, gaps.rhythm), interval)
    # Any weekday may mend it.
    lower[unmet], upper[unmet] = np.minimum(lower, due - WEEK / 2)[unmet], np.maximum(upper, due + WEEK / 2)[unmet]
    anchors = np.where(kept, chosen, due)
    order = np.flatnonzero(kept | unmet)
    order = order[np.argsort(anchors[order], kind="stable")]
    middles = (due[order][:-1] + due[order][1:]) / 2
    bounds = np.clip(middles, anchors[order][:-1], anchors[order][1:] - _APART)
    lower, upper = _apart(lower[order], upper[order], bounds)
    if not unmet.any():
        lower, upper = _parted(lower, upper, anchors[order], least)
    return DueWindows(_spans(lower, upper), chosen[kept], widened, tuple(missed.items()))


def _parted(lower: np.ndarray, upper: np.ndarray, chosen: np.ndarray, gap: float) -> tuple[np.ndarray, np.ndarray]:
    """Narrowed until `gap` lies between each two. Each keeps its chosen shift."""
    if len(chosen) < 2 or not gap:
        return lower, upper
    closes = np.clip((upper[:-1] + lower[1:] - gap) / 2, chosen[:-1], chosen[1:] - gap)
    near = lower[1:] - upper[:-1] < gap - SLACK
    opens = np.where(near, np.clip(closes + gap, lower[1:], chosen[1:]), lower[1:])
    closes = np.where(near, np.clip(closes, chosen[:-1], upper[:-1]), upper[:-1])
    return np.append(lower[0], opens), np.append(closes, upper[-1])


def _unmet(due: np.ndarray, unexcused: np.ndarray, step: float, interval: float) -> np.ndarray:
    """A task that is more frequent than its windows asks for no more than their rhythm."""
    if step <= interval + SLACK:
        return unexcused
    unmet, last = np.zeros(len(due), bool), -np.inf
    for number in np.flatnonzero(unexcused).tolist():
        if due[number] >= last + step - interval / 2:
            unmet[number], last = True, due[number]
    return unmet


def _apart(lower: np.ndarray, upper: np.ndarray, bounds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if not len(lower):
        return lower, upper
    return np.maximum(lower, np.append(-np.inf, bounds + _APART)), np.minimum(upper, np.append(bounds, np.inf))


def _spans(lower: np.ndarray, upper: np.ndarray) -> tuple[tuple[float, float], ...]:
    lower = np.maximum(lower, 0.0)
    return tuple(zip(lower.tolist(), np.maximum(lower, upper).tolist(), strict=True))


def _matched(due: np.ndarray, wanted: np.ndarray, real: np.ndarray, lost: np.ndarray, interval: float) -> np.ndarray:
    """Each date's shift, or NaN: as many as possible, in order, real before lost, at the least squared moves."""
    shifts, reach = np.union1d(real, lost), REACH * interval
    # A move costs at most 1. So a frequent task moves one job round a holiday, and does not move many to make one up.
    bonus = 1.01 if interval <= 2 * WEEK else len(due) + 1.0
    worth = (len(due) + 1.0) * (1 + bonus) + bonus * np.isin(shifts, real)
    previous = np.searchsorted(shifts, shifts - LEAST_GAP * interval + SLACK, "right")
    previous = np.minimum(previous, np.arange(len(shifts)))
    # `best[k]`: the greatest gain so far with the first k shifts alone.
    best, steps = np.zeros(len(shifts) + 1), []
    for date, (lower, upper) in zip(due.tolist(), wanted.tolist(), strict=True):
        away = np.abs(shifts - date) / reach
        outside = (shifts < lower) | (shifts > upper)
        gain = np.where((away <= 1) | ~outside, worth - 0.5 * outside - 0.5 * np.minimum(away, 1) ** 2, -np.inf)
        taking = np.append(-np.inf, best[previous] + gain)
        running = np.maximum.accumulate(taking)
        place = np.maximum.accumulate(np.where(taking == running, np.arange(len(taking)), 0))
        steps.append(np.where(running > best, place, 0).astype(np.int16))
        best = np.maximum(best, running)
    chosen, limit = np.full(len(due), np.nan), len(shifts)
    for number in reversed(range(len(due))):
        if taken := int(steps[number][limit]):
            chosen[number], limit = shifts[taken - 1], int(previous[taken - 1])
    return chosen
