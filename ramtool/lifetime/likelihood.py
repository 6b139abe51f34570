"""The one likelihood of the location-scale models, with analytic derivatives, for one sample or thousands.

Times (or their logarithms) are centred and scaled to `x`, so nothing depends on the unit of time. The unknowns are the
line on probability paper, `z = slope × x − offset`; in them the log-likelihood is concave unless units enter late.
"""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ramtool.lifetime.data import FAILURE, SUSPENSION, Floats, LifeData
from ramtool.lifetime.families import LocationScale
from ramtool.lifetime.standard_distributions import Derivatives, StandardDistribution

_FEW_ROWS = 300
# In units of x.
_NARROW = 1e-5
# In units of z.
_BIN_WIDTH, _FAR_TAIL = 0.04, 12.0


class LoglikDerivatives(NamedTuple):
    """The log-likelihood and its derivatives, at each of several lines."""

    value: Floats
    by_offset: Floats
    by_slope: Floats
    by_offset_twice: Floats
    by_both: Floats
    by_slope_twice: Floats


@dataclass(frozen=True)
class _Rows:
    """Rows of one kind. Without `owner` they are one sample, which is tried against every line."""

    x: Floats
    weight: Floats
    owner: NDArray[np.intp] | None
    x_upper: Floats | None = None

    def standardised(self, x: Floats, offset: Floats, slope: Floats) -> Floats:
        if self.owner is None:
            return slope[:, None] * x - offset[:, None]
        return slope[self.owner] * x - offset[self.owner]

    def totals(self, terms: Sequence[Floats], lines: int) -> Floats:
        if self.owner is None:
            return np.array([term @ self.weight for term in terms])
        return np.array([np.bincount(self.owner, term * self.weight, lines) for term in terms])

    def of_samples(self, keep: NDArray[np.bool_]) -> "_Rows":
        if self.owner is None:
            return self
        rows = keep[self.owner]
        upper = None if self.x_upper is None else self.x_upper[rows]
        return _Rows(self.x[rows], self.weight[rows], (np.cumsum(keep) - 1)[self.owner[rows]], upper)

    def condensed(self, offset: Floats, slope: Floats) -> "_Rows":
        """Two points to a narrow bin, with the bin's weight, mean and variance."""
        if len(self.x) <= _FEW_ROWS or self.x_upper is not None:
            return self
        weight = np.abs(self.weight)
        # Bins widen in the far tails, where the terms are nearly straight or nearly 0.
        place = np.arcsinh((slope * self.x - offset) / _FAR_TAIL) * (_FAR_TAIL / _BIN_WIDTH)
        index = (place - place.min()).astype(np.intp)
        total = np.bincount(index, weight)
        mean = np.bincount(index, weight * self.x) / total
        deviation = np.sqrt(np.bincount(index, weight * (self.x - mean[index]) ** 2) / total)
        used = np.tile(total > 0, 2)
        halves = np.tile(total, 2) * np.sign(self.weight[0]) / 2
        return _Rows(np.concatenate((mean - deviation, mean + deviation))[used], halves[used], None)


@dataclass(frozen=True)
class Likelihood:
    standard: StandardDistribution
    # Each of these has one value to a sample. The axis is `centre + width × x`.
    centre: Floats
    width: Floats
    exact_failures: Floats
    # What turns the value into a log-likelihood in the data's own unit of time.
    constant: Floats
    # By kind: "exact", "survived", "entered", "left" and "between".
    rows: dict[str, _Rows]

    @classmethod
    def of(cls, samples: Sequence[LifeData], family: LocationScale) -> "Likelihood":
        """Every sample must hold a failure."""
        size = len(samples)
        data = samples[0] if size == 1 else LifeData.joined(samples)
        lengths = [len(sample) for sample in samples]
        owner, starts = np.repeat(np.arange(size), lengths), np.cumsum([0, *lengths[:-1]])
        lower, upper = data.brackets()
        exact, suspended = data.status == FAILURE, data.status == SUSPENSION
        latest = np.where(suspended, lower, upper)
        if family.logarithmic:
            # Only the exponential model comes here with a failure at age 0, and its density is flat there.
            latest = np.where(latest > 0, latest, 1e-30 * np.maximum.reduceat(latest, starts)[owner])
        axis = np.log if family.logarithmic else np.asarray
        point = axis(latest)
        informative = ~suspended | (lower > data.entry)
        if not family.logarithmic:
            informative |= lower == 0

        centre, width = _centre_and_width(data, point, owner, starts, family.logarithmic)

        def pick(mask: NDArray[np.bool_], values: Floats, sign: float = 1.0, upper: Any = None) -> _Rows:
            owners = owner[mask]
            origin, unit = centre[owners], width[owners]
            x_upper = None if upper is None else (upper[mask] - origin) / unit
            return _Rows((values[mask] - origin) / unit, sign * data.count[mask], owners if size > 1 else None, x_upper)

        constant = np.zeros(size)
        if data.has_intervals:
            # Differences across a very narrow interval lose their digits. Its probability is density times length.
            narrow = ~exact & ~suspended & (lower > 0) & (point - axis(lower) < _NARROW * width[owner])
            point, exact = np.where(narrow, axis((lower + latest) / 2), point), exact | narrow
            constant += np.bincount(owner, np.where(narrow, data.count * np.log(latest - lower), 0.0))
        rows = {"exact": pick(exact, point), "survived": pick(suspended & informative, point)}
        if data.has_intervals:
            inspected = ~exact & ~suspended
            from_new = (lower == 0) & (family.logarithmic | (latest == data.time))
            rows["left"] = pick(inspected & from_new, point)
            rows["between"] = pick(inspected & ~from_new, axis(lower), upper=point)
        if data.has_late_entry:
            rows["entered"] = pick((data.entry > 0) & informative, axis(data.entry), sign=-1.0)
        exact_failures = np.add.reduceat(data.count * exact, starts)
        constant -= exact_failures * np.log(width)
        if family.logarithmic:
            constant -= np.bincount(owner, data.count * exact * point)
        rows = {kind: some for kind, some in rows.items() if len(some.x)}
        return cls(family.standard, centre, width, exact_failures, constant, rows)

    def of_samples(self, keep: NDArray[np.bool_]) -> "Likelihood":
        rows = {kind: some.of_samples(keep) for kind, some in self.rows.items()}
        per_sample = (self.centre, self.width, self.exact_failures, self.constant)
        centre, width, exact_failures, constant = (values[keep] for values in per_sample)
        return Likelihood(self.standard, centre, width, exact_failures, constant, rows)

    def condensed(self, offset: Floats, slope: Floats) -> "Likelihood":
        """Nearly the same surface around this line from a few hundred rows of one sample, for tracing its contour."""
        rows = {kind: some.condensed(offset, slope) for kind, some in self.rows.items()}
        return dataclasses.replace(self, rows=rows)

    def line_of(self, location: float, spread: float) -> tuple[Floats, Floats]:
        """The offset and slope of a model of one sample."""
        return (location - self.centre) / spread, self.width / spread

    def at(self, offset: Floats, slope: Floats) -> LoglikDerivatives:
        total = np.zeros((6, len(offset)))
        total[0] = self.exact_failures * np.log(slope)
        total[2] = self.exact_failures / slope
        total[5] = -total[2] / slope
        for kind, rows in self.rows.items():
            z = rows.standardised(rows.x, offset, slope)
            if rows.x_upper is None:
                value, first, second = self._point_terms(kind, z)
                second_x = second * rows.x
                terms: Sequence[Floats] = (value, first, first * rows.x, second, second_x, second_x * rows.x)
            else:
                terms = self._interval_terms(rows.x, rows.x_upper, z, rows.standardised(rows.x_upper, offset, slope))
            total += rows.totals(terms, len(offset))
        # The terms are derivatives by z, which falls as the offset rises.
        total[1::3] *= -1
        return LoglikDerivatives(*total)

    def _point_terms(self, kind: str, z: Floats) -> Derivatives:
        if kind == "exact":
            return self.standard.log_density(z)
        if kind != "left":
            return self.standard.survival_terms(z)
        value = self.standard.log_failure_probability(z)
        first, bend = self._edge(z, value)
        return value, first, bend - first * first

    def _edge(self, z: Floats, log_probability: Floats) -> tuple[Floats, Floats]:
        """The density at one end of an interval, and its derivative, over the interval's probability."""
        log_density, slope, _ = self.standard.log_density(np.minimum(z, 700.0))
        ratio = np.exp(log_density - log_probability)
        return ratio, ratio * slope

    def _interval_terms(self, x: Floats, x_upper: Floats, z: Floats, z_upper: Floats) -> Sequence[Floats]:
        value = self.standard.log_between(z, z_upper)
        (low, low_bend), (high, high_bend) = self._edge(z, value), self._edge(z_upper, value)
        first, first_x = high - low, high * x_upper - low * x
        return (
            value,
            first,
            first_x,
            high_bend - low_bend - first * first,
            high_bend * x_upper - low_bend * x - first * first_x,
            high_bend * x_upper * x_upper - low_bend * x * x - first_x * first_x,
        )


def _centre_and_width(
    data: LifeData, point: Floats, owner: NDArray[np.intp], starts: NDArray[np.intp], logarithmic: bool
) -> tuple[Floats, Floats]:
    suspended = data.status == SUSPENSION
    failed = data.count * ~suspended
    centre = np.add.reduceat(failed * point, starts) / np.add.reduceat(failed, starts)
    # Suspensions before the failures say little, so they must not stretch the axis.
    reach = np.where(suspended, point - centre[owner], np.abs(point - centre[owner]))
    width = np.maximum.reduceat(reach, starts)
    return centre, np.where(width > 1e-14 * np.abs(centre), width, 1.0 if logarithmic else np.abs(centre))
