"""Failures and exposure, counted in classes of age. Counts add up over imputations, so their mean gives the E step."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numba import njit

from ramtool.history.imputation.life_sampler import AGE, AGE_UNKNOWN, COUNT, ENDING, FIT_FROM, GUESSED, SOCKET
from ramtool.history.life_table import FAILED, REPAIRED, REPLACED

CLASSES = 64
# Columns of the counts. The hazard is read at each class's mean age of failure and of exposure.
FAILURES, FAILURE_AGES, EXPOSURE, EXPOSURE_AGES = range(4)
# What `time_sampler.draw_times` returns.
PossibleAges = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class UndatedFailures:
    """Failures whose class is open. Each counts as its amount, and has `sizes` entries in the last two arrays."""

    strata: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    amounts: np.ndarray = field(default_factory=lambda: np.empty(0))
    sizes: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    classes: np.ndarray = field(default_factory=lambda: np.empty(0, np.uint8))
    weights: np.ndarray = field(default_factory=lambda: np.empty(0, np.float32))


@dataclass(frozen=True, eq=False)
class LifeCounts:
    """`binned` is indexed by row, group and class. A stratum is a row's number times the groups, plus the group."""

    binned: np.ndarray
    undated: UndatedFailures = field(default_factory=UndatedFailures)

    @classmethod
    def of(
        cls,
        lives: np.ndarray,
        strata: np.ndarray,
        oldest: np.ndarray,
        groups: int,
        possible: PossibleAges | None = None,
        kept: np.ndarray | None = None,
    ) -> "LifeCounts":
        """`strata` has each socket's, and `oldest` each row's. Only the `kept` lives count."""
        oldest, undated = oldest.repeat(groups), UndatedFailures()
        if possible is not None:
            lives = lives.copy()
            lives[possible[0], ENDING] = REPLACED
            used = (possible[1] > 0) & (True if kept is None else kept[possible[0]])
            rows, amounts, ages, weights = (values[used] for values in possible)
            own = strata[lives[rows, SOCKET].astype(np.intp)]
            undated = UndatedFailures(own, amounts, *_classes(ages, weights, oldest[own]))
        binned = count_lives(lives if kept is None else lives[kept], strata, oldest)
        return cls(binned.reshape(-1, groups, CLASSES, 4), undated)

    @classmethod
    def stacked(cls, several: Sequence["LifeCounts"]) -> "LifeCounts":
        """The rows of one after another's."""
        size = math.prod(several[0].binned.shape[:2])
        own = [replace(one.undated, strata=one.undated.strata + at * size) for at, one in enumerate(several)]
        columns = zip(*(vars(undated).values() for undated in own), strict=True)
        return cls(np.concatenate([one.binned for one in several]), UndatedFailures(*map(np.concatenate, columns)))

    def folded(self, rows: int, imputations: int) -> "LifeCounts":
        """The sums over the rows that are equal modulo `rows`, for one of so many imputations."""
        binned, undated = self.binned.reshape(-1, rows, *self.binned.shape[1:]).sum(axis=0) / imputations, self.undated
        strata = undated.strata % math.prod(binned.shape[:2])
        return LifeCounts(binned, replace(undated, strata=strata, amounts=undated.amounts / imputations))

    @property
    def failures(self) -> np.ndarray:
        """Of each row."""
        rows, groups = self.binned.shape[:2]
        undated = np.bincount(self.undated.strata // groups, self.undated.amounts, rows)
        return np.asarray(self.binned[..., FAILURES].sum(axis=(1, 2)) + undated)

    @property
    def log_oldest(self) -> np.ndarray:
        """The log of about the oldest age in each row."""
        ages = self.binned[..., EXPOSURE_AGES] / np.maximum(self.binned[..., EXPOSURE], 1e-9)
        return np.log(np.maximum(ages.max(axis=(1, 2)), 1e-6))

    @cached_property
    def undated_arrays(self) -> tuple[np.ndarray, ...]:
        """For the kernel: the failures by stratum, where each stratum's begin, and where each failure's classes do."""
        undated = self.undated
        order = np.argsort(undated.strata, kind="stable")
        firsts = np.searchsorted(undated.strata[order], np.arange(math.prod(self.binned.shape[:2]) + 1))
        return order, firsts, np.append(0, np.cumsum(undated.sizes)), undated.amounts, undated.classes, undated.weights


@njit(cache=True, inline="always")
def _class_of(age: float, oldest: float) -> int:
    return int(min(math.sqrt(math.sqrt(age / oldest)) * CLASSES, CLASSES - 1))


@njit(cache=True)
def count_lives(lives: np.ndarray, strata: np.ndarray, oldest: np.ndarray) -> np.ndarray:
    """`strata` has each socket's row in the result. A row's classes end at `oldest` × (k / CLASSES)⁴."""
    counts = np.zeros((len(oldest), CLASSES, 4))
    for row in range(len(lives)):
        if lives[row, GUESSED] == AGE_UNKNOWN or lives[row, AGE] <= lives[row, FIT_FROM]:
            continue
        stratum = strata[int(lives[row, SOCKET])]
        age, low, count, reach = lives[row, AGE], lives[row, FIT_FROM], lives[row, COUNT], oldest[stratum]
        last = _class_of(age, reach)
        for number in range(_class_of(low, reach), last + 1):
            high = age if number == last else max(reach * ((number + 1) / CLASSES) ** 4, low)
            counts[stratum, number, EXPOSURE] += count * (high - low)
            counts[stratum, number, EXPOSURE_AGES] += count * (high - low) * (high + low) / 2
            low = high
        if lives[row, ENDING] in (FAILED, REPAIRED):
            counts[stratum, last, FAILURES] += count
            counts[stratum, last, FAILURE_AGES] += count * age
    return counts


@njit(cache=True)
def _classes(ages: np.ndarray, weights: np.ndarray, oldest: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each row of ages, the number of its classes; and these with their weights, row after row."""
    sizes, sums, size = np.zeros(len(ages), np.int64), np.zeros(CLASSES), 0
    classes, summed = np.empty(ages.size, np.uint8), np.empty(ages.size, np.float32)
    for row in range(len(ages)):
        for point in range(ages.shape[1]):
            if weights[row, point] > 0:
                sums[_class_of(ages[row, point], oldest[row])] += weights[row, point]
        for number in range(CLASSES):
            if sums[number] > 0:
                classes[size], summed[size], sums[number] = number, sums[number], 0.0
                sizes[row], size = sizes[row] + 1, size + 1
    return sizes, classes[:size].copy(), summed[:size].copy()


def oldest_ages(lives: np.ndarray, owners: np.ndarray, size: int) -> np.ndarray:
    """For `count_lives`, by each socket's owner: a little beyond these lives, to hold those of other imputations."""
    oldest = np.full(size, 1e-6)
    np.maximum.at(oldest, owners[lives[:, SOCKET].astype(np.intp)], lives[:, AGE])
    return 1.25 * oldest
