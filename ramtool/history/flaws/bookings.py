"""The renewals as arrays, by the place at which each was booked. Every detector reads these."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ramtool.domain.records import Fleet, Installation
from ramtool.domain.tables import PREVENTIVE
from ramtool.history.operating_hours import DAY, seconds

if TYPE_CHECKING:
    import pandas as pd

WHOLE_FLEET = "All sites"
# Far more than any span of days, so that `code * SPAN + day` sorts by code and then by day.
SPAN = 1 << 24


def site_of(fleet: Fleet, installation: Installation) -> str:
    """The site of its line, else its location, else its line. Installations with none of these are one site."""
    record = fleet.line_records.get(installation.line_name)
    return (record and record.site) or installation.location or installation.line or WHOLE_FLEET


@dataclass(frozen=True, eq=False)
class Bookings:
    """An item is a part at a position of a machine, and a place is an item in one installation.

    `items` holds machine, position and part; the position is "" where the record leaves it open. The arrays have an
    entry for each row. `preventive` is the kind as read, and `counted` is False for a follow-up: detectors update both.
    """

    items: list[tuple[str, str, str]]
    parts: list[str]
    ids: np.ndarray
    serial: np.ndarray
    item: np.ndarray
    place: np.ndarray
    part: np.ndarray
    sockets: np.ndarray
    quantity: np.ndarray
    day: np.ndarray
    # The end of its installation's observation.
    last_day: np.ndarray
    hours: np.ndarray
    repaired: np.ndarray
    preventive: np.ndarray
    counted: np.ndarray

    @classmethod
    def of(cls, fleet: Fleet, serials: Sequence[str], last_days: np.ndarray, renewals: "pd.DataFrame") -> "Bookings":
        import pandas as pd

        listed: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
        for entry in fleet.bom:
            listed[entry.machine, entry.part][entry.position] = entry.quantity
        serial = pd.Index(serials).get_indexer(pd.Index(renewals["serial"]))
        part, parts = pd.factorize(renewals["part"].to_numpy(), sort=True)
        position, positions = pd.factorize(renewals["position"].to_numpy(), use_na_sentinel=False)
        machine, machines = pd.factorize(np.array([fleet.installations[name].machine for name in serials], dtype="O"))
        named = (machine[serial] * len(parts) + part) * len(positions) + position
        _, first, named = np.unique(named, return_index=True, return_inverse=True)

        items: dict[tuple[str, str, str], int] = {}
        codes, sockets = [], []
        for row in first.tolist():
            model, code, where = machines[machine[serial[row]]], parts[part[row]], positions[position[row]]
            layout = listed.get((model, code), {})
            if not isinstance(where, str):
                where = next(iter(layout)) if len(layout) == 1 else ""
            codes.append(items.setdefault((model, where, code), len(items)))
            sockets.append(layout.get(where, 0 if where else sum(layout.values())))
        item, quantity = np.array(codes, dtype=np.int64)[named], renewals["quantity"].to_numpy(dtype=np.int64)
        # An item that the bill of materials lacks has as many pieces as its largest event replaced.
        largest = np.ones(len(items), dtype=np.int64)
        np.maximum.at(largest, item, quantity)
        known = np.array(sockets, dtype=np.int64)[named]
        return cls(
            list(items),
            list(parts),
            renewals["id"].to_numpy(),
            serial,
            item,
            np.unique(serial * len(items) + item, return_inverse=True)[1],
            part,
            np.where(known > 0, known, largest[item]),
            quantity,
            seconds(renewals["date"]) // DAY,
            last_days[serial].astype(np.int64),
            renewals["hours"].to_numpy(dtype=float, copy=True),
            renewals["repaired"].to_numpy(dtype=bool),
            (renewals["kind"] == PREVENTIVE).to_numpy(copy=True),
            np.ones(len(renewals), dtype=bool),
        )

    @property
    def failed(self) -> np.ndarray:
        return self.counted & ~self.preventive

    @cached_property
    def place_day(self) -> np.ndarray:
        return self.place * SPAN + self.day

    def part_names(self, rows: np.ndarray) -> tuple[str, ...]:
        return tuple(self.parts[code] for code in np.unique(self.part[rows]).tolist())

    def row_ids(self, rows: np.ndarray) -> tuple[int, ...]:
        return tuple(np.unique(self.ids[rows]).tolist())


def series(values: object) -> tuple[float, ...]:
    return tuple(np.asarray(values, dtype=float).tolist())
