"""Observed lives: failures, suspensions and inspection results, with counts and late entry."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ramtool.core.errors import InputError

Floats = NDArray[np.float64]

FAILURE, SUSPENSION, LEFT, INTERVAL = 0, 1, 2, 3
# Indexed by the codes above.
STATUS_NAMES = ("failure", "suspension", "left", "interval")

# Squares of times and sums of counts must stay exact enough in a float.
LONGEST_TIME = 1e100
LARGEST_COUNT = 1e12


class InvalidLife(InputError):
    """A life that cannot be true. `row` counts from 0; a reader of files can name its own line with `cause`."""

    def __init__(self, row: int, cause: str) -> None:
        super().__init__(row, cause)
        self.row, self.cause = row, cause

    def __str__(self) -> str:
        return f"Row {self.row + 1}: {self.cause}."


@dataclass(frozen=True, eq=False)
class LifeData:
    """Censored life data, one row for each set of identical units.

    Build it with `of` or `from_columns`, which check the rows. All ages are in one unit of time of your choice
    (hours, cycles, km), and every fit of the data is in that unit.

    Attributes:
        time: The age at failure or suspension; for an interval-censored row, the interval's lower end.
        status: 0 for a failure at `time`, 1 for a suspension (right-censored), 2 for a failure at or before `time`
            (left-censored), 3 for a failure between `time` and `time_upper` (interval-censored).
        count: The number of units in the row.
        time_upper: The upper end of an interval; NaN in other rows.
        entry: The age at which observation began (left truncation); 0 for a unit observed from new.
    """

    time: Floats
    status: NDArray[np.int8]
    count: Floats
    time_upper: Floats
    entry: Floats

    @classmethod
    def of(cls, failures: ArrayLike = (), suspensions: ArrayLike = ()) -> "LifeData":
        """Life data from exact failure times and suspensions.

        Args:
            failures: The age of each unit that failed.
            suspensions: The age of each unit that had not failed when it was removed or last seen.

        Returns:
            One row for each unit, the failures first.

        Raises:
            InputError: An age is negative, missing or not a number.
        """
        failed, working = _numbers(failures, "failures"), _numbers(suspensions, "suspensions")
        data = cls.from_columns(np.concatenate((failed, working)))
        data.status[len(failed) :] = SUSPENSION
        return data

    @classmethod
    def from_columns(
        cls,
        time: ArrayLike,
        status: ArrayLike | None = None,
        count: ArrayLike | None = None,
        time_upper: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> "LifeData":
        """Life data from columns of equal length, with any kind of censoring.

        Args:
            time: The age at failure or suspension, or the lower end of an interval.
            status: "failure", "suspension", "left" or "interval" for each row. By default all are failures.
            count: The number of units in each row. By default 1.
            time_upper: The upper end of each interval. Ignored in other rows.
            entry: The age at which observation began. By default 0.

        Returns:
            The rows in the order given.

        Raises:
            InputError: A row cannot be true. The message names the row and the cause.
        """
        times = _numbers(time, "time")
        size = len(times)
        data = cls(
            times,
            np.zeros(size, np.int8) if status is None else _status_codes(status, size),
            np.ones(size) if count is None else _numbers(count, "count", size),
            np.full(size, np.nan) if time_upper is None else _numbers(time_upper, "time_upper", size),
            np.zeros(size) if entry is None else _blank_as_zero(_numbers(entry, "entry", size)),
        )
        _check_rows(data, counts=count is not None, entries=entry is not None)
        return data

    @classmethod
    def joined(cls, samples: Sequence["LifeData"]) -> "LifeData":
        """Pool several samples.

        Args:
            samples: Life data in one unit of time.

        Returns:
            Their rows, in order.
        """
        if not samples:
            return cls.of()
        return cls(*(np.concatenate(column) for column in zip(*(sample._columns for sample in samples), strict=True)))

    def __len__(self) -> int:
        return len(self.time)

    def select(self, rows: Any) -> "LifeData":
        """Some of the rows.

        Args:
            rows: A boolean mask, a slice or an array of row positions.

        Returns:
            Those rows.
        """
        return LifeData(*(column[rows] for column in self._columns))

    def scaled(self, factor: float) -> "LifeData":
        """The same lives in another unit of time.

        Args:
            factor: The number of new units in one old unit.

        Returns:
            The rows with every age multiplied by `factor`.
        """
        return LifeData(self.time * factor, self.status, self.count, self.time_upper * factor, self.entry * factor)

    def merged(self) -> "LifeData":
        """Combine equal rows.

        Returns:
            One row for each distinct life, with the sum of the counts, in order of time.
        """
        if not len(self):
            return self
        keys = np.stack((self.entry, np.where(self.status == INTERVAL, self.time_upper, 0), self.status, self.time))
        order = np.lexsort(keys)
        starts = np.flatnonzero(np.append(True, np.diff(keys[:, order]).any(axis=0)))
        first = self.select(order[starts])
        return LifeData(
            first.time, first.status, np.add.reduceat(self.count[order], starts), first.time_upper, first.entry
        )

    @property
    def units(self) -> int:
        """The number of units, failed or not."""
        return round(float(self.count.sum()))

    @property
    def failures(self) -> int:
        """The number of units known to have failed, whether or not the exact time is known."""
        return round(float(self.count @ (self.status != SUSPENSION)))

    @property
    def suspensions(self) -> int:
        """The number of units that had not failed."""
        return self.units - self.failures

    @property
    def oldest(self) -> float:
        """The greatest age on record."""
        return float(np.where(self.status == INTERVAL, self.time_upper, self.time).max(initial=0.0))

    @property
    def has_intervals(self) -> bool:
        """Whether any failure is left- or interval-censored."""
        return bool(self.status.max(initial=0) >= LEFT)

    @property
    def has_late_entry(self) -> bool:
        """Whether any unit is left-truncated: observed only from an age above 0."""
        return bool(self.entry.any())

    def brackets(self) -> tuple[Floats, Floats]:
        """The censoring interval of each row.

        Returns:
            The lower and the upper ages between which each failure came or will come. They are equal for an exact
            failure, and the upper is infinite for a suspension.
        """
        lower = np.where(self.status == LEFT, self.entry, self.time)
        upper = np.where(self.status == INTERVAL, self.time_upper, self.time)
        return lower, np.where(self.status == SUSPENSION, np.inf, upper)

    @property
    def _columns(self) -> tuple[Any, ...]:
        return self.time, self.status, self.count, self.time_upper, self.entry


def _numbers(values: ArrayLike, name: str, size: int | None = None) -> Floats:
    try:
        column = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers: {error}.") from None
    if column.ndim != 1 or size not in (None, len(column)):
        raise InputError(f"{name} must be a flat list with one value for each life.")
    return column


def _blank_as_zero(column: Floats) -> Floats:
    return np.where(np.isnan(column), 0.0, column)


def _status_codes(status: ArrayLike, size: int) -> NDArray[np.int8]:
    given = np.asarray(status)
    if given.shape != (size,):
        raise InputError("status must be a flat list with one value for each life.")
    if given.dtype.kind in "biuf" and size:
        # Programs disagree on whether 1 means failed or censored.
        raise InputError(f"status must say what it means: use the words {', '.join(STATUS_NAMES)}, not numbers.")
    words, codes = given.astype(str), np.full(size, -1, np.int8)
    for code, name in enumerate(STATUS_NAMES):
        codes[words == name] = code
    _refuse(codes < 0, lambda row: f"the status '{words[row]}' is not one of {', '.join(STATUS_NAMES)}")
    return codes


def _refuse(wrong: NDArray[np.bool_], cause: Callable[[int], str]) -> None:
    if wrong.any():
        row = int(wrong.argmax())
        raise InvalidLife(row, cause(row))


def _time_fault(time: float) -> str:
    if np.isnan(time):
        return "the time is missing"
    return f"the time {time:g} is " + ("negative" if time < 0 else f"above the limit of {LONGEST_TIME:g}")


def _check_rows(data: LifeData, counts: bool, entries: bool) -> None:
    time, status, count, upper, entry = data._columns
    _refuse(~((time >= 0) & (time <= LONGEST_TIME)), lambda row: _time_fault(time[row]))
    if counts:
        _refuse(
            ~((count > 0) & (count <= LARGEST_COUNT)),
            lambda row: f"the count {count[row]:g} must be above 0 and at most {LARGEST_COUNT:g}",
        )
    if data.has_intervals:
        _refuse(
            (status == INTERVAL) & ~((upper > time) & (upper <= LONGEST_TIME)),
            lambda row: f"an interval from {time[row]:g} needs a finite upper end above that",
        )
        _refuse((status == LEFT) & (time == 0), lambda _: "a unit cannot have failed before the age of 0")
    if entries:
        _refuse(entry < 0, lambda row: f"the entry age {entry[row]:g} is negative")
        ends_at_time = (status == FAILURE) | (status == LEFT)
        _refuse(
            (entry > time) | (ends_at_time & (entry == time) & (entry > 0)),
            lambda row: f"the entry age {entry[row]:g} is not before the time {time[row]:g}",
        )
