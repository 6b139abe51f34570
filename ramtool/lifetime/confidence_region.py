"""The likelihood-ratio confidence region of a location-scale fit.

The profile-likelihood bounds of any quantity are its extremes over this region, so one traced edge serves the
parameters, the B-lives and every band. It is traced in slices of equal slope, since late entry can bend the region.
"""

import math
from collections.abc import Callable

import numpy as np

from ramtool.lifetime.data import Floats, LifeData
from ramtool.lifetime.estimate import normal_score
from ramtool.lifetime.families import LocationScale
from ramtool.lifetime.likelihood import Likelihood, LoglikDerivatives

# From columns of locations and spreads to a row of values for each.
Quantity = Callable[[Floats, Floats], Floats]

_FIRST_POINTS = 24
_FARTHEST_OFFSET = 1e9


class ConfidenceRegion:
    @np.errstate(all="ignore")
    def __init__(
        self, data: LifeData, family: LocationScale, location: float, spread: float, level: float, fixed_spread: bool
    ) -> None:
        """`location` and `spread` must be those of the maximum."""
        whole = Likelihood.of([data], family)
        self._offset, self._slope = whole.line_of(location, spread)
        self._likelihood = whole.condensed(self._offset, self._slope)
        self._maximum = self._likelihood.at(self._offset, self._slope)
        self._normal_score = normal_score(level)
        # A spread this many times the estimate counts as no limit. Late entry loses its digits sooner.
        self._farthest = math.log(1e3 if data.has_late_entry else 1e7)
        self._flattest, self._steepest = (0.0, 0.0) if fixed_spread else self._slope_limits()
        # With a fixed spread the region is the segment between these, and a density can peak anywhere on it.
        self._ends = self._slice_ends(np.array([-1.0, 1.0])) if fixed_spread else None
        half = np.linspace(1e-9, math.pi, _FIRST_POINTS)
        self._angles = np.concatenate((-half[::-1], half))
        self._edge = self._edge_at(self._angles)

    @np.errstate(all="ignore")
    def extremes(self, quantity: Quantity, tolerance: float, can_diverge: bool = False) -> tuple[Floats, Floats]:
        """The least and greatest of each value, to within `tolerance` of the distance between them."""
        for _ in range(14):
            values = quantity(self._edge[0, :, None], self._edge[1, :, None])
            angles = self._angles_to_try(values, tolerance)
            if not len(angles):
                break
            order = np.argsort(np.concatenate((self._angles, angles)))
            self._edge = np.concatenate((self._edge, self._edge_at(angles)), axis=1)[:, order]
            self._angles = np.concatenate((self._angles, angles))[order]
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        if can_diverge and self._flattest <= -0.999 * self._farthest:
            # The region is open, and was cut off at its two last points.
            ends = values[[0, -1]]
            low, high = (
                np.where(ends.min(axis=0) <= low, -np.inf, low),
                np.where(ends.max(axis=0) >= high, np.inf, high),
            )
        return low, high

    def _angles_to_try(self, values: Floats, tolerance: float) -> Floats:
        """Halfway to both neighbours of each extreme that still differs from them."""
        columns = np.tile(np.arange(values.shape[1]), 2)
        best = np.concatenate((values.argmin(axis=0), values.argmax(axis=0)))
        before, after = np.maximum(best - 1, 0), np.minimum(best + 1, len(values) - 1)
        difference = np.abs(values[before, columns] + values[after, columns] - 2 * values[best, columns])
        coarse = difference > tolerance * np.ptp(values, axis=0)[columns]
        gaps = np.unique(np.concatenate((before[coarse], after[coarse] - 1)))
        return ((self._angles[:-1] + self._angles[1:]) / 2)[gaps]

    def _slope_limits(self) -> tuple[float, float]:
        """The logarithms of the least and the greatest slope, over the estimate."""
        maximum, side = self._maximum, np.array([-1.0, 1.0])
        information = (maximum.by_both**2 / maximum.by_offset_twice - maximum.by_slope_twice) * self._slope**2

        def shortfall(distance: Floats) -> tuple[Floats, Floats]:
            slope = self._slope * np.exp(side * distance)
            surface = self._profile(slope)[1]
            root_deviance = np.sqrt(2 * np.maximum(maximum.value - surface.value, 1e-300))
            return root_deviance - self._normal_score, -side * slope * surface.by_slope / root_deviance

        guess = np.repeat(np.fmin(self._normal_score / np.sqrt(information), 1.0), 2)
        flattest, steepest = side * rising_root(shortfall, guess, guess, 0.0, self._farthest)
        return float(flattest), float(steepest)

    def _profile(self, slope: Floats) -> tuple[Floats, LoglikDerivatives]:
        guess = self._offset - self._maximum.by_both / self._maximum.by_offset_twice * (slope - self._slope)
        return best_offsets(self._likelihood, guess, slope)

    def _edge_at(self, angles: Floats) -> Floats:
        if self._ends is None:
            return self._slice_ends(angles)
        return np.array([np.interp(angles, (-math.pi, math.pi), ends) for ends in self._ends])

    def _slice_ends(self, angles: Floats) -> Floats:
        """Locations and spreads. The cosine of an angle sets the slope, and its sign picks the side of the profile."""
        middle, half = (self._steepest + self._flattest) / 2, (self._steepest - self._flattest) / 2
        slope, side = self._slope * np.exp(middle + half * np.cos(angles)), np.sign(angles)
        best_offset, top = self._profile(slope)
        remaining = np.sqrt(np.maximum(self._normal_score**2 - 2 * (self._maximum.value - top.value), 0.0))

        def shortfall(distance: Floats) -> tuple[Floats, Floats]:
            surface = self._likelihood.at(best_offset + side * distance, slope)
            root_deviance = np.sqrt(2 * np.maximum(top.value - surface.value, 1e-300))
            # At the two tips of the region the slice has no width.
            return np.where(remaining < 1e-4, 0.0, root_deviance - remaining), -side * surface.by_offset / root_deviance

        guess = np.fmin(remaining / np.sqrt(np.abs(top.by_offset_twice)), 10.0)
        offset = best_offset + side * rising_root(shortfall, guess, guess + 1, 0.0, _FARTHEST_OFFSET)
        spread = self._likelihood.width / slope
        return np.array([self._likelihood.centre + offset * spread, spread])


def best_offsets(likelihood: Likelihood, guess: Floats, slope: Floats) -> tuple[Floats, LoglikDerivatives]:
    """The profile likelihood: the best offset for each slope, and the derivatives there."""
    surfaces = []

    def descent(offset: Floats) -> tuple[Floats, Floats]:
        surfaces.append(surface := likelihood.at(offset, slope))
        # Only too small an offset overflows.
        return np.where(np.isfinite(surface.by_offset), -surface.by_offset, -np.inf), -surface.by_offset_twice

    return rising_root(descent, guess, np.ones_like(slope), -_FARTHEST_OFFSET, _FARTHEST_OFFSET), surfaces[-1]


def rising_root(
    function: Callable[[Floats], tuple[Floats, Floats]], point: Floats, stride: Floats, least: float, most: float
) -> Floats:
    """Where each rising function crosses 0, or else the limit that it runs to. Newton's method inside a bracket."""
    low, high = np.full_like(point, -np.inf), np.full_like(point, np.inf)
    last_step = np.full_like(point, np.inf)
    for _ in range(200):
        value, derivative = function(point)
        below = value < 0
        low, high = np.where(below, point, low), np.where(below, high, point)
        newton = np.where(value == 0, 0.0, -value / derivative)
        close = np.abs(newton) <= 1e-8 * (1 + np.abs(point))
        sound = (point + newton > low) & (point + newton < high) & (np.abs(newton) <= np.fmin(stride, 0.7 * last_step))
        fallback = np.where(np.isfinite(low + high), (low + high) / 2 - point, np.where(below, stride, -stride))
        step = np.clip(point + np.where(close, 0.0, np.where(sound, newton, fallback)), least, most) - point
        last_step = np.abs(step)
        if (last_step <= 1e-9 * (1 + np.abs(point))).all():
            break
        point, stride = point + step, np.where(sound, stride, 2 * stride)
    return point
