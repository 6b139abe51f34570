"""When each installation was observed, and its renewals and repairs as the record check reads them."""

import math
from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from ramtool.domain.records import Fleet, Installation
from ramtool.domain.tables import CORRECTIVE, PREVENTIVE
from ramtool.history.data_issues import DataIssues
from ramtool.history.flaws.bookings import Bookings, site_of
from ramtool.history.flaws.dates import ObservedDates
from ramtool.history.flaws.follow_ups import check_follow_ups
from ramtool.history.flaws.late_booking import (
    BOOKING_ERROR_DAYS,
    HEAP_ERROR_DAYS,
    check_late_booking,
    meters_follow_dates,
    spread_delays,
)
from ramtool.history.flaws.late_start import Coverage, check_late_start
from ramtool.history.flaws.miscoded import check_miscoded
from ramtool.history.flaws.repairs import check_repairs
from ramtool.history.flaws.results import Flaw
from ramtool.history.life_table import NO_EVENT
from ramtool.history.operating_hours import DAY, HourMeter, seconds
from ramtool.history.renewals import renewals
from ramtool.history.sockets import IN_USE, NEW, UNKNOWN, ObservationWindow, Start

if TYPE_CHECKING:
    import pandas as pd

_LONGEST_DELAY_DAYS = 90


class Observation:
    """The events in their installations' operating hours.

    `renewals` has a row for each replacement or repair of a part within its installation's time. Beside the event's
    columns it has `hours`; `kind` as read and `booked_kind`; `repaired`; `booked_hours`, before any allowance for late
    booking; `booking_error`, a first guess at the standard deviation of its time in operating hours; and `heap_error`,
    the part of that which comes from its heap.
    `set_aside` has the same columns, for follow-ups, overruled repairs and stray rows before a late start.
    `dates.fleet` has the installations' dates as they are taken.
    """

    def __init__(self, fleet: Fleet, events: "pd.DataFrame", overruled: Collection[str] = ()) -> None:
        self.dates = ObservedDates.of_events(fleet, events)
        self._fleet, self.issues = self.dates.fleet, DataIssues(finding for finding, _ in self.dates.findings())
        self.serials = tuple(sorted(fleet.installations))
        self.windows: list[ObservationWindow] = []
        self.meters: list[HourMeter] = []
        self.flaws: list[Flaw] = []
        self._event_days: list[np.ndarray] = []
        self._last_days: list[float] = []
        events = events.reset_index(drop=True)
        # Every event gives its meter reading and extends the observation; only the replacements end lives.
        hours, metered = self._read_meters(events)
        booked = renewals(fleet, events.assign(hours=hours, metered=metered), self.issues, repairs=True)
        booked = booked[booked["hours"].notna()].reset_index(drop=True)
        booked = booked.assign(
            booked_kind=booked["kind"], booked_hours=booked["hours"], booking_error=0.0, heap_error=0.0
        )
        read, counted = self._check(booked, overruled) if len(booked) else (booked, np.zeros(0, dtype=bool))
        self.renewals, self.set_aside = (read[rows].reset_index(drop=True) for rows in (counted, ~counted))

    def _check(self, booked: "pd.DataFrame", overruled: Collection[str]) -> tuple["pd.DataFrame", np.ndarray]:
        """The rows as read, and which of them count. Each detector sees the readings of those before it."""
        cover = self._coverage()
        rows = Bookings.of(self._fleet, self.serials, cover.closes, booked)
        booking = check_late_booking(rows, cover.sites, cover.site[rows.serial], overruled)
        late_start, starts = check_late_start(rows, cover, booking.flaw is not None, overruled)
        for index, day in starts.items():
            own = np.flatnonzero(rows.serial == index)
            self._open_on(index, day, rows.hours[own[rows.day[own] == day]])
            strays = own[(rows.day[own] < day) & (rows.day[own] >= cover.opens[index])]
            self.issues.add("event_before_records", rows.ids[strays].tolist())
            rows.counted[strays] = False
        by_date, daily = ~booked["metered"].to_numpy(dtype=bool), cover.daily_hours[rows.serial]
        readings = booked["meter_hours"].to_numpy(dtype=float)
        if meters_follow_dates(rows, readings, booking.heaped, daily):
            by_date[:] = True
        else:
            # A true reading under a late date seems to run backwards.
            lagging = by_date & booking.uncertain & (np.abs(rows.hours - readings) < _LONGEST_DELAY_DAYS * daily)
            rows.hours[lagging], by_date[lagging] = readings[lagging], False
            self.issues.withdraw("meter_backwards", rows.ids[lagging].tolist())
        error = BOOKING_ERROR_DAYS * daily * (booking.uncertain & by_date)
        # A failure that was booked as preventive can have a follow-up too, so the kinds are settled first.
        miscoded = check_miscoded(self._fleet, self.serials, rows, self.windows, error, overruled)
        follow_ups = check_follow_ups(rows, booking.heaped, booking.uncertain, overruled)
        counted = rows.counted.copy()
        repairs = check_repairs(rows, overruled)
        self.issues.add("repair_not_counted", rows.ids[rows.repaired & counted & ~rows.counted].tolist())
        self.flaws += filter(None, (late_start, miscoded, follow_ups, booking.flaw, repairs))

        delays, hours = spread_delays(rows, booking.delay_days * by_date), rows.hours.copy()
        dates = seconds(booked["date"])
        for index in np.unique(rows.serial[delays > 0]).tolist():
            late = np.flatnonzero((rows.serial == index) & (delays > 0))
            moved = self.meters[index].hours_at(dates[late] - (delays[late] * DAY).astype(np.int64))
            # Nothing was done before commissioning.
            new = self.windows[index].first
            hours[late] = np.maximum(moved, (new.hours + hours[late]) / 2) if new.age == NEW else moved
        kind = np.where(rows.preventive, PREVENTIVE, CORRECTIVE).astype(object)
        heap_error = HEAP_ERROR_DAYS * daily * (delays > 0)
        return booked.assign(hours=hours, kind=kind, booking_error=error, heap_error=heap_error), rows.counted

    def _coverage(self) -> Coverage:
        installations = [self._fleet.installations[serial] for serial in self.serials]
        sites, site = np.unique([site_of(self._fleet, one) for one in installations], return_inverse=True)
        commissioned, observed_from = (
            np.array([seconds(date) // DAY if (date := getattr(one, name)) else np.nan for one in installations], float)
            for name in ("commissioned", "observed_from")
        )
        opens = np.nan_to_num(np.fmax(commissioned, observed_from), nan=-np.inf)
        daily = np.array([one.daily_hours for one in installations])
        machines, closes = [one.machine for one in installations], np.array(self._last_days)
        return Coverage(
            self.serials, machines, sites.tolist(), site, commissioned, opens, closes, daily, self._event_days
        )

    def _open_on(self, index: int, day: int, hours_that_day: np.ndarray) -> None:
        window = self.windows[index]
        opens = min(float(hours_that_day.min(initial=float(self.meters[index].hours_at(day * DAY)))), window.closes)
        self.windows[index] = window._replace(first=Start(opens, NO_EVENT, day * DAY, IN_USE), opens=opens)

    def _read_meters(self, events: "pd.DataFrame") -> tuple[np.ndarray, np.ndarray]:
        """The operating hours of each event, NaN outside its installation's time; and whether its meter gave them."""
        dates, ids = seconds(events["date"]), events["id"].to_numpy()
        meters, hours = events["meter_hours"].to_numpy(dtype=float), np.full(len(events), np.nan)
        metered = np.zeros(len(events), dtype=bool)
        rows_of = events.groupby("serial").indices
        mistyped = self.dates.plausible.excludes(dates // DAY)
        for index, serial in enumerate(self.serials):
            installation, rows = self._fleet.installations[serial], np.asarray(rows_of.get(serial, ()), dtype=int)
            if installation.commissioned:
                early = dates[rows] < seconds(installation.commissioned)
                self.issues.add("event_before_commissioning", ids[rows[early]].tolist())
                rows = rows[~early]
            self.issues.add("event_mistyped_date", ids[rows[mistyped[rows]]].tolist())
            rows = rows[~mistyped[rows]]
            meter = HourMeter.of(installation, dates[rows], meters[rows])
            self.issues.add("meter_backwards", ids[rows[np.isfinite(meters[rows]) & ~meter.trusted]].tolist())
            hours[rows] = np.where(meter.trusted, meters[rows], meter.hours_at(dates[rows]))
            metered[rows] = meter.trusted
            until = int(seconds(installation.observed_until)) if installation.observed_until else None
            if until is not None:
                late = dates[rows] // DAY > until // DAY
                self.issues.add("event_after_observation", ids[rows[late]].tolist())
                hours[rows[late]] = np.nan
                rows = rows[~late]
            self.meters.append(meter)
            self._event_days.append(np.unique(dates[rows] // DAY))
            self._last_days.append(-math.inf if until is None else until // DAY)
            self.windows.append(_window(index, installation, meter, until, hours[rows]))
        return hours, metered


def _window(
    serial: int, installation: Installation, meter: HourMeter, until: int | None, hours: np.ndarray
) -> ObservationWindow:
    commissioned, observed_from = installation.commissioned, installation.observed_from
    opens = -math.inf
    if observed_from and (not commissioned or observed_from > commissioned):
        opens = float(meter.hours_at(observed_from))
    if not commissioned:
        first = Start(-math.inf, NO_EVENT, 0, UNKNOWN)
    elif math.isfinite(opens):
        first = Start(opens, NO_EVENT, int(seconds(observed_from)), IN_USE)
    else:
        first = Start(float(meter.hours_at(commissioned)), NO_EVENT, int(seconds(commissioned)), NEW)
    closes = -math.inf if until is None else float(meter.hours_at(until))
    return ObservationWindow(serial, first, opens, float(hours.max(initial=closes)))
