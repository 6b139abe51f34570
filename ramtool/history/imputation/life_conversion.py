"""Turns the sampler's rows into `Lives`."""

from collections.abc import Sequence

import numpy as np

from ramtool.history.imputation import life_sampler as drawn
from ramtool.history.imputation.pools import PackedPools
from ramtool.history.life_table import NO_EVENT, RUNNING, Lives
from ramtool.history.operating_hours import DAY, HourMeter

# Dates are found up to this many days either side of a meter's readings.
_REACH_DAYS = 100 * 365


class LifeConverter:
    def __init__(self, pools: PackedPools, meters: Sequence[HourMeter]) -> None:
        # The row -1 and the one before it stand for no event.
        self._stamps = np.vstack((pools.stamps, np.full((2, 2), NO_EVENT)))
        reach = _REACH_DAYS * DAY
        dates = [
            np.concatenate(([m.knot_seconds[0] - reach], m.knot_seconds, [m.knot_seconds[-1] + reach])) for m in meters
        ]
        hours = [meter.hours_at(own.astype(np.int64)) for meter, own in zip(meters, dates, strict=True)]
        # All the meters in one rising table, so that one call finds every date.
        self._low, self._high = np.array([(own[0], own[-1]) for own in hours]).T
        self._shift = np.cumsum(self._high - self._low + 1) - self._high
        self._hours = np.concatenate([own + shift for own, shift in zip(hours, self._shift, strict=True)])
        self._dates = np.concatenate(dates)

    def lives(self, rows: np.ndarray, places: np.ndarray) -> Lives:
        """`places` has the serial and position of the sockets that the rows name."""
        serial, position = places[rows[:, drawn.SOCKET].astype(np.intp)].T
        begun, ended = (self._stamps[rows[:, column].astype(np.intp)] for column in (drawn.BEGUN_BY, drawn.ENDED_BY))
        running = rows[:, drawn.ENDING] == RUNNING
        event, date = np.where(running[:, None], begun, ended).T
        hours = rows[:, drawn.FITTED] + np.where(running, 0.0, rows[:, drawn.AGE])
        hours = np.clip(hours, self._low[serial], self._high[serial]) + self._shift[serial]
        date = np.where(event == NO_EVENT, np.interp(hours, self._hours, self._dates).round(), date)
        return Lives.from_columns(
            rows[:, drawn.AGE],
            rows[:, drawn.ENTRY],
            rows[:, drawn.COUNT],
            rows[:, drawn.ENDING],
            serial,
            position,
            begun[:, 0],
            ended[:, 0],
            rows[:, drawn.FITTED],
            date.astype(np.int64),
            rows[:, drawn.GUESSED],
            np.zeros(len(rows)),
            np.zeros(len(rows)),
        )
