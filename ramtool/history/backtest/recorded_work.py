"""The replacements on record as the record check reads them, by the place that they renewed."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import Fleet
from ramtool.domain.tables import PREVENTIVE
from ramtool.history.backtest.period import PredictedPeriod, RecordSpan
from ramtool.history.position_inference import infer_preventive_positions


class RecordedRenewal(NamedTuple):
    hours: float
    position: str | None
    quantity: int
    preventive: bool
    # It is booked on or after the back-test's date.
    later: bool


class RecordedWork:
    """Of the time from the date on, only the preventive replacements are given out."""

    def __init__(self, fleet: Fleet, hierarchy: AssetHierarchy, span: RecordSpan, period: PredictedPeriod) -> None:
        table = span.observation.renewals
        table = table[~table["repaired"]].reset_index(drop=True)
        self._placed = infer_preventive_positions(fleet, table, hierarchy)
        later = (table["date"] >= np.datetime64(period.start)).to_numpy()
        preventive = (table["kind"] == PREVENTIVE).to_numpy()
        names = ("part", "hours", "position", "quantity")
        self._columns = [*(table[name].to_numpy() for name in names), preventive, later]
        rows_of, none = table.groupby("serial").indices, np.zeros(0, dtype=np.intp)
        rows = [np.asarray(rows_of.get(serial, none)) for serial in span.observation.serials]
        self._rows = [own[preventive[own] | ~later[own]] for own in rows]
        self._places: dict[int, dict[tuple[str, str | None], list[RecordedRenewal]]] = {}
        # From the date on, by part and installation, in the order of time.
        self.jobs: dict[tuple[str, int], list[RecordedRenewal]] = defaultdict(list)
        for serial, own in enumerate(self._rows):
            for part, renewal in self._read(own[later[own]]):
                self.jobs[part, serial].append(renewal)
        months, size = period.month_of(table["date"].to_numpy()), len(period.months)
        # The same as numbers of rows, by part and month.
        self.rows_by_month: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(size, dtype=np.int64))
        for part, own in table.groupby("part").indices.items():
            self.rows_by_month[str(part)] = np.bincount(months[own][later[own] & preventive[own]], minlength=size)

    def at(self, serial: int, position: str | None, part: str) -> list[RecordedRenewal]:
        """In the order of time. Few installations are ever asked for, so each is read only then."""
        if serial not in self._places:
            self._places[serial] = defaultdict(list)
            for code, renewal in self._read(self._rows[serial]):
                self._places[serial][code, renewal.position].append(renewal)
        return self._places[serial].get((part, position or None), [])

    def _read(self, rows: np.ndarray) -> Iterator[tuple[str, RecordedRenewal]]:
        rows = rows[np.argsort(self._columns[1][rows], kind="stable")]
        cells = zip(rows.tolist(), *(column[rows].tolist() for column in self._columns), strict=True)
        for row, part, hours, position, quantity, preventive, later in cells:
            for inferred, share in self._placed.get(row, ()):
                yield part, RecordedRenewal(hours, inferred, share, preventive, later)
                quantity -= share
            if quantity:
                yield part, RecordedRenewal(hours, position or None, quantity, preventive, later)
