"""The one definition of when each installation's observation ends, and of which dates are mistyped.

It rests on the records alone, never on today's date, so that a project gives the same answers whenever it is opened.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np

from ramtool.core.formatting import counting_order, day, format_examples, format_list
from ramtool.domain.records import Finding, Fleet, Installation
from ramtool.history.flaws.bookings import site_of
from ramtool.history.operating_hours import DAY, seconds

if TYPE_CHECKING:
    import pandas as pd

# Silences in days: the shortest that can part a mistyped date from the records, and one that always does.
_AFTER, _BEFORE, _ALWAYS = 180, 730, 15 * 365
# A declared end of observation is believed for longer.
_DECLARED = 730
_OLDEST_MACHINE = 70 * 365
# The chance of such a silence at the records' own pace: for an event, and for a date that the analyst has declared.
_UNLIKELY, _VERY_UNLIKELY = 1e-5, 1e-9
_PACE_DAYS, _FEW_ROWS, _FEW_SHARE = 30, 5, 0.01
# Installations whose declared ends are this close were covered by the same export.
_SAME_EXPORT = 31
_LABELS = {"commissioned": "Commissioned", "observed_from": "Observed from", "observed_until": "Observed until"}


def day_number(moment: datetime) -> int:
    return moment.toordinal() - 719_163


@dataclass(frozen=True)
class PlausibleDays:
    """In days since 1970. An event outside `first` to `last` is mistyped, and so is a declared end after `last_end`."""

    first: float = -math.inf
    last: float = math.inf
    last_end: float = math.inf
    first_commissioning: float = -math.inf

    @classmethod
    def of(cls, fleet: Fleet, days: np.ndarray, rows: np.ndarray) -> "PlausibleDays":
        """`days` are the distinct days of the events, in order, and `rows` the number of events on each."""
        installations = fleet.installations.values()
        ends = [day_number(one.observed_until) for one in installations if one.observed_until]
        if not len(days):
            return cls(last_end=sorted(ends)[(len(ends) - 1) // 2] + _ALWAYS if ends else math.inf)
        high = _body(days, rows, _AFTER, _UNLIKELY)
        low = high - _body(-days[:high][::-1], rows[:high][::-1], _BEFORE, _VERY_UNLIKELY)
        body = days[low:high]
        last_end = body[-1] + _longest_silence(body, _DECLARED, _VERY_UNLIKELY)
        # A declared date that is itself plausible vouches for the events within it.
        last = max([body[-1], *(end for end in ends if end <= last_end)])
        for later in days[high:].tolist():
            last = max(last, later) if later <= last + _AFTER else last
        oldest = body[0] - _OLDEST_MACHINE
        starts = [day_number(one.commissioned) for one in installations if one.commissioned]
        first = min([body[0], *(start for start in starts if start >= oldest)])
        return cls(float(first), float(last), float(max(last_end, last)), float(oldest))

    def excludes(self, days: np.ndarray) -> np.ndarray:
        return (days < self.first) | (days > self.last)


def _longest_silence(days: np.ndarray, shortest: int, chance: float) -> float:
    """The longest wait for another event after these that their pace explains."""
    recent = days[-_PACE_DAYS:]
    always = max(_ALWAYS, 2 * float(days[-1] - days[0]))
    if len(recent) < 5:
        return always
    return min(max(shortest, float(recent[-1] - recent[0]) * (chance ** (-1 / (len(recent) - 1)) - 1)), always)


def _body(days: np.ndarray, rows: np.ndarray, shortest: int, chance: float) -> int:
    """The number of days before the few, if any, that a long silence parts from them."""
    after = rows.sum() - np.cumsum(rows)
    few = min(max(_FEW_ROWS, _FEW_SHARE * rows.sum()), (rows.sum() - 1) / 2)
    for index in np.flatnonzero(np.diff(days) > shortest).tolist():
        silence = days[index + 1] - days[index]
        # All the rows of one job, or a placeholder date, may be many.
        is_few = after[index] <= few or (silence > _ALWAYS and after[index] < rows.sum() / 4)
        if is_few and silence > _longest_silence(days[: index + 1], shortest, chance):
            return index + 1
    return len(days)


@dataclass(frozen=True)
class ObservedDates:
    """The installations' dates as every method takes them.

    Attributes:
        fleet: With no mistyped date, and each `observed_until` at the end of observation. That is None only where
            there is neither a declared end nor any event in the project.
        plausible: The days within which an event can lie.
        mistyped: The serials, columns and dates that are set aside.
        extended: The declared end of each installation whose observation goes on beyond it.
    """

    fleet: Fleet
    plausible: PlausibleDays
    mistyped: tuple[tuple[str, str, datetime], ...] = ()
    extended: dict[str, datetime] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        fleet: Fleet,
        plausible: PlausibleDays,
        last_events: Mapping[str, datetime],
        days_of: Callable[[str], np.ndarray],
    ) -> "ObservedDates":
        """`last_events` has each serial's last plausible event. `days_of` gives the days of all its events."""
        last_event = max(last_events.values(), default=None)
        mistyped, declared = [], {}
        for serial, one in fleet.installations.items():
            wrong = list(_mistyped(one, plausible, last_events.get(serial)))
            mistyped += [(serial, name, getattr(one, name)) for name in wrong]
            declared[serial] = replace(one, **dict.fromkeys(wrong)) if wrong else one  # type: ignore[arg-type]
        ends = {serial: one.observed_until for serial, one in declared.items() if one.observed_until}
        front = max(filter(None, (*ends.values(), last_event if len(ends) < len(declared) else None)), default=None)

        moved: dict[str, datetime] = {}
        exports: dict[str, dict[datetime, datetime]] = defaultdict(dict)
        for serial, end in ends.items():
            if (last := last_events.get(serial)) is None or last.date() <= end.date():
                continue
            if front and (front - end).days > _SAME_EXPORT and _only_strays(days_of(serial), end, plausible):
                continue
            moved[serial], of_site = last, exports[site_of(fleet, declared[serial])]
            of_site[end] = max(last, of_site.get(end, last))
        for serial, end in ends.items():
            for other, last in exports.get(site_of(fleet, declared[serial]), {}).items():
                if abs((end - other).days) <= _SAME_EXPORT and last.date() > end.date():
                    moved[serial] = max(last, moved.get(serial, last))
        read = {
            serial: one if until == one.observed_until else replace(one, observed_until=until)
            for serial, one in declared.items()
            for until in [moved.get(serial) or ends.get(serial) or last_event]
        }
        extended = {serial: ends[serial] for serial in moved}
        return cls(replace(fleet, installations=read), plausible, tuple(mistyped), extended)

    @classmethod
    def of_events(cls, fleet: Fleet, events: "pd.DataFrame") -> "ObservedDates":
        moments = seconds(events["date"])
        days, rows_of = moments // DAY, events.groupby("serial").indices
        plausible = PlausibleDays.of(fleet, *np.unique(days, return_counts=True))
        kept = ~plausible.excludes(days)
        last_events = {
            str(serial): np.datetime64(int(moments[rows[kept[rows]]].max()), "s").item()
            for serial, rows in rows_of.items()
            if kept[rows].any()
        }
        return cls.of(fleet, plausible, last_events, lambda serial: days[rows_of[serial]])

    def findings(self) -> Iterator[tuple[Finding, list[str]]]:
        """Each with the serials that it concerns."""
        if self.mistyped:
            named = format_list(self.mistyped, 3, lambda each: f"{each[0]} ({_LABELS[each[1]]} {day(each[2])})")
            text = f"A date lies far from all the records for {named}. It is taken as mistyped, and as if empty."
            yield Finding("mistyped-date", text, "warning", "installations"), [each[0] for each in self.mistyped]
        if self.extended:
            serials = sorted(self.extended, key=counting_order)
            until = max(filter(None, (self.fleet.installations[serial].observed_until for serial in serials)))
            text = (
                f"{format_examples(serials, 'installation')}: events at the site go on after 'observed until', so "
                f"observation is extended to the site's last event ({day(until)} at the latest). An installation whose "
                "'observed until' is over a month before its neighbours' counts as retired, and is not extended."
            )
            yield Finding("observation-extended", text, "note", "installations"), serials


def _mistyped(one: Installation, plausible: PlausibleDays, last_event: datetime | None) -> Iterator[str]:
    for name in ("commissioned", "observed_from"):
        if moment := getattr(one, name):
            # A machine may be entered before it arrives, but then it has no events.
            latest = plausible.last_end + _ALWAYS if last_event is None else plausible.last + _AFTER
            if not plausible.first_commissioning <= day_number(moment) <= latest:
                yield name
    if one.observed_until and not plausible.first_commissioning <= day_number(one.observed_until) <= plausible.last_end:
        yield "observed_until"


def _only_strays(days: np.ndarray, end: datetime, plausible: PlausibleDays) -> bool:
    """A row or two, long after a machine was retired, more likely name the wrong machine than revive it."""
    late = np.unique(days[(days > day_number(end)) & (days <= plausible.last)])
    return len(late) <= 2 and late[0] - day_number(end) > _AFTER and len(late) < len(np.unique(days))
