"""Repeated events on repairable systems: the Laplace test for trend and the mean cumulative function."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ramtool.core.errors import InputError
from ramtool.lifetime.data import FAILURE, SUSPENSION, Floats, LifeData
from ramtool.lifetime.estimate import NoEstimate, normal_score

MOST_EVENTS = 5_000_000


@dataclass(frozen=True, eq=False)
class SystemHistory:
    """The ages of one system at its events; an age appears twice for two events."""

    ages: Floats
    # None when the record simply stops at the last event.
    end: float | None = None
    # The age at which observation began.
    start: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "ages", np.sort(np.asarray(self.ages, float)))
        span = np.concatenate(([0.0, self.start], self.ages, [self.last_age]))
        if not (np.isfinite(span).all() and (np.diff(span) >= 0).all()):
            raise InputError("The events of a system must lie between the start and the end of its observation.")

    @property
    def last_age(self) -> float:
        if self.end is not None:
            return self.end
        return float(self.ages[-1]) if len(self.ages) else self.start


@dataclass(frozen=True)
class TrendTest:
    """The result of the Laplace test for trend."""

    # Standard normal without a trend; positive when events come faster with age.
    statistic: float
    p_value: float
    events_used: int


@dataclass(frozen=True, eq=False)
class MeanCumulative:
    """The mean cumulative function (MCF): the mean number of events per system by each age at which one happened."""

    time: Floats
    at_risk: Floats
    mean: Floats
    standard_error: Floats

    def bounds(self, level: float = 0.95) -> tuple[Floats, Floats]:
        factor = np.exp(normal_score(level) * self.standard_error / self.mean)
        return self.mean / factor, self.mean * factor


def histories_of(data: LifeData, systems: ArrayLike) -> dict[str, SystemHistory]:
    """From rows whose time is the system's age, and in which a suspension ends its observation."""
    if data.has_intervals:
        raise InputError("Repeated events need exact ages, and some are known only from inspections.")
    labels = np.asarray(systems).astype(str)
    if labels.shape != (len(data),):
        raise InputError("systems must hold one label for each row.")
    if data.failures > MOST_EVENTS:
        raise InputError(f"{data.failures:,} repeated events are too many; the limit is {MOST_EVENTS:,}.")
    histories = {}
    order = np.argsort(labels, kind="stable")
    names, firsts = np.unique(labels[order], return_index=True)
    for label, own in zip(names.tolist(), np.split(order, firsts)[1:], strict=True):
        rows = data.select(own)
        failed, ends = rows.status == FAILURE, rows.time[rows.status == SUSPENSION]
        ages = np.repeat(rows.time[failed], np.round(rows.count[failed]).astype(int))
        try:
            histories[label] = SystemHistory(ages, float(ends.max()) if len(ends) else None, float(rows.entry.min()))
        except InputError as error:
            raise InputError(f"System {label}: {error}") from None
    return histories


def gaps_between_events(histories: Sequence[SystemHistory]) -> tuple[LifeData, int]:
    """The lives, if every event renews its system; and how many events were left out for closing a gap of 0.

    The first gap of a system that was not observed from new is a suspension, since it began earlier.
    """
    failures, suspensions, repeats = [np.empty(0)], [np.empty(0)], 0
    for history in histories:
        gaps = np.diff(np.concatenate(([history.start], history.ages, [history.last_age])))
        known = 1 if history.start > 0 and len(history.ages) else 0
        closed, open_ended = gaps[known:-1], np.append(gaps[:known], gaps[-1])
        failures.append(closed[closed > 0])
        suspensions.append(open_ended[open_ended > 0])
        repeats += int((closed == 0).sum())
    return LifeData.of(np.concatenate(failures), np.concatenate(suspensions)), repeats


def laplace_trend(histories: Sequence[SystemHistory]) -> TrendTest:
    """The pooled Laplace test. A last event that ends its record is left out, since its age is not free."""
    excess = variance = 0.0
    used = 0
    for history in histories:
        ages = history.ages if history.end is not None else history.ages[:-1]
        excess += float(ages.sum()) - len(ages) * (history.start + history.last_age) / 2
        variance += len(ages) * (history.last_age - history.start) ** 2 / 12
        used += len(ages)
    if variance == 0:
        raise NoEstimate("There are no events to test for a trend.")
    statistic = excess / math.sqrt(variance)
    return TrendTest(statistic, math.erfc(abs(statistic) / math.sqrt(2)), used)


def mean_cumulative(histories: Sequence[SystemHistory]) -> MeanCumulative:
    """Nelson's estimate, with the robust standard error of Lawless and Nadeau."""
    time, events = np.unique(np.concatenate([[], *(history.ages for history in histories)]), return_counts=True)
    starts = np.sort([history.start for history in histories])
    ends = np.sort([history.last_age for history in histories])
    at_risk = (np.searchsorted(starts, time, "right") - np.searchsorted(ends, time, "left")).astype(float)
    rate = events / at_risk
    variance = np.zeros(len(time))
    for history in histories:
        own = np.bincount(np.searchsorted(time, history.ages), minlength=len(time))
        observed = (time >= history.start) & (time <= history.last_age)
        variance += np.cumsum(observed * (own - rate) / at_risk) ** 2
    return MeanCumulative(time, at_risk, np.cumsum(rate), np.sqrt(variance))
