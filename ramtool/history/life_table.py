"""Lives as flat arrays, which are quick to store, to load and to slice."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ramtool.lifetime.data import FAILURE, SUSPENSION, LifeData

# How a life ended.
FAILED, REPLACED, RUNNING, REPAIRED = 0, 1, 2, 3
OUTCOMES = ("Failure", "Preventive replacement", "Still running", "Failure, repaired")
NO_EVENT = -1

_TYPES = ("f8", "f8", "i4", "i1", "i4", "i4", "i4", "i4", "f8", "M8[s]", "?", "?", "i4")


@dataclass(frozen=True, eq=False)
class Lives:
    """One row for `count` equal lives. Times are operating hours."""

    time: np.ndarray
    # The age at which observation began.
    entry: np.ndarray
    count: np.ndarray
    outcome: np.ndarray
    # Indexes into the analysis's serials and positions.
    serial: np.ndarray
    position: np.ndarray
    # Ids of the event rows, or NO_EVENT.
    start_event: np.ndarray
    end_event: np.ndarray
    # The machine's operating hours when the life began.
    started: np.ndarray
    # When it ended or, if it still runs, began.
    date: np.ndarray
    # This life is imputed: the record lacks its socket, its start or the job that ended it.
    estimated: np.ndarray
    excluded: np.ndarray
    # Index into the part's groups.
    group: np.ndarray

    @classmethod
    def from_rows(cls, rows: list[tuple[Any, ...]]) -> "Lives":
        """Rows hold the fields in order, with the date in seconds since 1970."""
        records = np.array(rows, dtype=[("", kind) for kind in _TYPES])
        return cls(*(records[name].copy() for name in records.dtype.names or ()))

    @classmethod
    def from_columns(cls, *columns: np.ndarray) -> "Lives":
        return cls(*(column.astype(kind) for column, kind in zip(columns, _TYPES, strict=True)))

    @classmethod
    def joined(cls, pieces: list["Lives"]) -> "Lives":
        pieces = pieces or [cls.from_rows([])]
        return cls(*(np.concatenate([getattr(piece, name) for piece in pieces]) for name in _NAMES))

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: slice | np.ndarray) -> "Lives":
        return Lives(*(getattr(self, name)[rows] for name in _NAMES))

    @property
    def failed(self) -> np.ndarray:
        return (self.outcome == FAILED) | (self.outcome == REPAIRED)

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def suspensions(self) -> int:
        return int(self.count[~self.failed].sum())

    @property
    def places(self) -> np.ndarray:
        """The serial and position of each row."""
        return np.column_stack((self.serial, self.position))

    def data(self) -> LifeData:
        """The same rows, in the same order, ready to be fitted."""
        status = np.where(self.failed, FAILURE, SUSPENSION).astype(np.int8)
        return LifeData(self.time, status, self.count.astype(float), np.full(len(self), np.nan), self.entry)


_NAMES = tuple(field.name for field in fields(Lives))
