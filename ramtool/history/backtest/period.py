"""The days that the records cover, and their division at the back-test's date."""

import dataclasses
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import TYPE_CHECKING

import numpy as np

from ramtool.domain.records import Fleet, Installation
from ramtool.history.observation import Observation
from ramtool.history.operating_hours import DAY, seconds

if TYPE_CHECKING:
    import pandas as pd

_YEAR, _SHORTEST_TEST = 365, 28
_NEARLY_ALL = 0.99
# A shorter test would be changed too much by moving its start to the first of a month.
_WHOLE_MONTHS_FROM = 120


@dataclass(frozen=True, eq=False)
class RecordSpan:
    """When each installation was observed, in its operating hours, and which events lie in that time."""

    observation: Observation
    opens: np.ndarray
    closes: np.ndarray
    # For each event: its day, and whether it was observed.
    day: np.ndarray
    observed: np.ndarray

    @classmethod
    def of(cls, observation: Observation, events: "pd.DataFrame") -> "RecordSpan":
        dates, rows_of = seconds(events["date"]), events.groupby("serial").indices
        observed = np.zeros(len(events), dtype=bool)
        opens, closes = np.zeros((2, len(observation.serials)))
        for index, name in enumerate(observation.serials):
            window, meter = observation.windows[index], observation.meters[index]
            rows = np.asarray(rows_of.get(name, ()), dtype=np.intp)
            hours, begins = meter.hours_at(dates[rows]), max(window.opens, window.first.hours)
            # A meter reading or a time of day can put an event of the first or last day just outside the window.
            inside = (hours > begins - meter.hours_per_day) & (hours < window.closes + meter.hours_per_day)
            inside &= ~observation.dates.plausible.excludes(dates[rows] // DAY)
            observed[rows] = inside
            if not np.isfinite(begins):
                begins = hours[inside].min(initial=window.closes)
            if np.isfinite(begins):
                opens[index], closes[index] = begins, max(begins, window.closes)
        return cls(observation, opens, closes, (dates // DAY).astype("datetime64[D]"), observed)

    @property
    def first_day(self) -> date:
        return self.day[self.observed].min().item()

    @property
    def last_day(self) -> date:
        """The last on which an installation was observed."""
        last = self.day[self.observed].max().astype(np.int64)
        for meter, opens, closes in zip(self.observation.meters, self.opens, self.closes, strict=True):
            if closes > opens:
                beyond = closes - np.clip(closes, meter.knot_hours[0], meter.knot_hours[-1])
                moment = np.interp(closes, meter.knot_hours, meter.knot_seconds) + beyond / meter.hours_per_day * DAY
                last = max(last, round(moment) // DAY)
        return date(1970, 1, 1) + timedelta(int(last))

    def usual_start(self) -> date | None:
        """About a year before the end, or a quarter of a shorter record. None if that would be under four weeks."""
        after = self.last_day + timedelta(1)
        days = min(_YEAR, (after - self.first_day).days // 4)
        # A few stray events, or an end of observation long after the last, would leave next to nothing to predict.
        nearly_all = np.sort(self.day[self.observed])[int(_NEARLY_ALL * self.observed.sum())].item()
        if 2 * (after - nearly_all).days > days:
            after = nearly_all + timedelta(1)
            days = min(_YEAR, (after - self.first_day).days // 4)
        if days < _SHORTEST_TEST:
            return None
        start = after - timedelta(days)
        return (start + timedelta(15)).replace(day=1) if days >= _WHOLE_MONTHS_FROM else start


@dataclass(frozen=True, eq=False)
class PredictedPeriod:
    start: date
    end: date
    months: tuple[date, ...]
    # Each installation's operating hours at `start`, observed or not.
    at_start: np.ndarray
    # By installation, its hours as each month begins and as the last ends, kept within its observation.
    edges: np.ndarray
    # The hours for which each was observed before `start`.
    hours_before: np.ndarray

    @classmethod
    def of(cls, span: RecordSpan, start: date) -> "PredictedPeriod":
        end = span.last_day
        months = np.arange(np.datetime64(start, "M"), np.datetime64(end, "M") + 2).astype("datetime64[D]")
        hours = np.array([meter.hours_at([start, *months[1:]]) for meter in span.observation.meters])
        edges = np.clip(hours, span.opens[:, None], span.closes[:, None])
        return cls(start, end, tuple(months[:-1].tolist()), hours[:, 0], edges, edges[:, 0] - span.opens)

    @property
    def hours(self) -> np.ndarray:
        """Observed, by installation and month."""
        return np.diff(self.edges, axis=1)

    def month_of(self, days: np.ndarray) -> np.ndarray:
        months = (days.astype("datetime64[M]") - np.datetime64(self.start, "M")).astype(np.intp)
        return np.minimum(months, len(self.months) - 1)


def fleet_before(fleet: Fleet, start: date) -> Fleet:
    """With no installation observed from `start` on. Those commissioned later stay, so that they are given groups."""
    last = datetime.combine(start, time()) - timedelta(seconds=1)

    def cut(one: Installation) -> Installation:
        return dataclasses.replace(one, observed_until=min(one.observed_until or last, last))

    return dataclasses.replace(fleet, installations={serial: cut(one) for serial, one in fleet.installations.items()})
