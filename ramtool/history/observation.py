"""When each installation was observed, and its renewals and repairs as the record check reads them."""

import math
from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from ramtool.domain.records import Fleet, Installation
from ramtool.history.data_issues import DataIssues
from ramtool.history.flaws.results import Flaw
from ramtool.history.life_table import NO_EVENT
from ramtool.history.operating_hours import DAY, HourMeter, seconds
from ramtool.history.renewals import renewals
from ramtool.history.sockets import IN_USE, NEW, UNKNOWN, ObservationWindow, Start

if TYPE_CHECKING:
    import pandas as pd


class Observation:
    """The events in their installations' operating hours.

    `renewals` has a row for each replacement or repair of a part, with `hours` (NaN if it is left out), `repaired`,
    and `booking_error`: the standard deviation, in operating hours, of its time against the other events'.
    """

    def __init__(self, fleet: Fleet, events: "pd.DataFrame", overruled: Collection[str] = ()) -> None:
        self._fleet, self.issues = fleet, DataIssues()
        self.serials = tuple(sorted(fleet.installations))
        self.windows: list[ObservationWindow] = []
        self.meters: list[HourMeter] = []
        self.flaws: list[Flaw] = []
        events = events.reset_index(drop=True)
        # Every event gives its meter reading and extends the observation; only the replacements end lives.
        renewed = renewals(fleet, events.assign(hours=self._read_meters(events)), self.issues)
        self.renewals = renewed.assign(repaired=False, booking_error=0.0)

    def _read_meters(self, events: "pd.DataFrame") -> np.ndarray:
        """The operating hours of each event; NaN for one that lies outside its installation's time."""
        dates, ids = seconds(events["date"]), events["id"].to_numpy()
        meters, hours = events["meter_hours"].to_numpy(dtype=float), np.full(len(events), np.nan)
        rows_of = events.groupby("serial").indices
        last_event = int(dates.max()) if len(dates) else None
        for index, serial in enumerate(self.serials):
            installation, rows = self._fleet.installations[serial], np.asarray(rows_of.get(serial, ()), dtype=int)
            if installation.commissioned:
                early = dates[rows] < seconds(installation.commissioned)
                self.issues.add("event_before_commissioning", ids[rows[early]].tolist())
                rows = rows[~early]
            meter = HourMeter.of(installation, dates[rows], meters[rows])
            self.issues.add("meter_backwards", ids[rows[np.isfinite(meters[rows]) & ~meter.trusted]].tolist())
            hours[rows] = np.where(meter.trusted, meters[rows], meter.hours_at(dates[rows]))
            until = int(seconds(installation.observed_until)) if installation.observed_until else last_event
            if until is not None:
                late = dates[rows] // DAY > until // DAY
                self.issues.add("event_after_observation", ids[rows[late]].tolist())
                hours[rows[late]] = np.nan
                rows = rows[~late]
            self.meters.append(meter)
            self.windows.append(_window(index, installation, meter, until, hours[rows]))
        return hours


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
