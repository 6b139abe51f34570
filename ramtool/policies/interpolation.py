"""A cost curve between the ages at which it is known."""

import bisect
import math
import operator

import numpy as np


class InterpolatedRates:
    """The cubic through the four nearest ages, in logs. The last age may be infinite."""

    def __init__(self, ages: np.ndarray, rates: np.ndarray) -> None:
        self._ages, self._rates = ages.tolist(), rates.tolist()
        self._finite = len(ages) - math.isinf(ages[-1])

    def at(self, age: float) -> float:
        place = bisect.bisect_left(self._ages, age)
        if place < len(self._ages) and self._ages[place] == age:
            return self._rates[place]
        first = max(0, min(place - 2, self._finite - 4))
        a, b, c, d = self._ages[first : first + 4]
        a, b, c, d = math.log(a / age), math.log(b / age), math.log(c / age), math.log(d / age)
        rates = self._rates[first : first + 4]
        if min(rates) <= 0:
            return float(np.interp(0, (a, b, c, d), rates))
        weights = (
            b * c * d / ((b - a) * (c - a) * (d - a)),
            a * c * d / ((a - b) * (c - b) * (d - b)),
            a * b * d / ((a - c) * (b - c) * (d - c)),
            a * b * c / ((a - d) * (b - d) * (c - d)),
        )
        return math.exp(sum(map(operator.mul, weights, map(math.log, rates))))

    def least_near(self, age: float, limit: float) -> float:
        """The minimum next to an age that is nearly it, within the limit."""
        step = 0.01
        before, here, after = (self.at(age * math.exp(side * step)) for side in (-1, 0, 1))
        bend = before - 2 * here + after
        shift = step * (before - after) / (2 * bend) if bend > 0 else 0.0
        found = min(age * math.exp(max(-4 * step, min(shift, 4 * step))), limit)
        return found if self.at(found) < here else age
