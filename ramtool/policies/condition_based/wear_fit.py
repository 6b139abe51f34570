"""A gamma process from measurements of wear, by maximum likelihood on their increments."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ramtool.core.errors import InputError
from ramtool.core.formatting import number, pluralise
from ramtool.core.range_checks import check_number
from ramtool.policies.condition_based.system import Floats

_Z95 = 1.959964
_FEW_INCREMENTS = 20
# The p-value below which the units are said to differ.
_UNLIKE_UNITS = 0.01


@dataclass(frozen=True)
class Reading:
    """One measurement of wear.

    Attributes:
        unit: the name of the item that was measured. A replacement is a new unit.
        time: when it was measured, in any one unit of time; in days for use in a `WearComponent`.
        wear: the wear measured, in any one unit.
        row: its row in a file, for messages; 0 if it has none.
    """

    unit: str
    time: float
    wear: float
    row: int = 0


@dataclass(frozen=True)
class WearFit:
    """A fitted gamma process: wear over time t is Gamma(shape_rate × t, scale), in the units of the readings.

    Attributes:
        shape_rate: the shape per unit of time.
        scale: in units of wear.
        shape_rate_bounds: its 95% Fisher bounds.
        scale_bounds: its 95% Fisher bounds.
        loglik: the log-likelihood of the increments at the estimate.
        units: how many units were measured.
        increments: how many increments of wear were used.
        notices: what a reader of the fit should know.
    """

    shape_rate: float
    scale: float
    shape_rate_bounds: tuple[float, float]
    scale_bounds: tuple[float, float]
    loglik: float
    units: int
    increments: int
    notices: tuple[str, ...] = ()

    def life(self, failure_level: float, share: float) -> float:
        """A quantile of the time to failure.

        Args:
            failure_level: the wear at which a unit has failed.
            share: of the units, between 0 and 1: 0.1 gives the B10 life.

        Returns:
            The time from new by which that share has reached the failure level.
        """
        from scipy.special import gdtrib

        check_number("failure_level", failure_level, positive=True)
        return float(gdtrib(1 / self.scale, 1 - share, failure_level)) / self.shape_rate

    def wear_quantile(self, times: Floats, share: float) -> Floats:
        """A quantile of the wear.

        Args:
            times: times from new.
            share: of the units, between 0 and 1.

        Returns:
            At each time, the wear that this share of the units does not exceed.
        """
        from scipy.special import gammaincinv

        return np.where(times > 0, self.scale * gammaincinv(self.shape_rate * np.maximum(times, 1e-300), share), 0.0)


def fit_wear(readings: Iterable[Reading], *, skip_falls: bool = False) -> WearFit:
    """Fit a gamma process to measurements of wear, by maximum likelihood on their increments.

    Args:
        readings: in any order, and at times that may be uneven.
        skip_falls: leave out a reading that is below its unit's last, instead of refusing it.

    Returns:
        The shape rate and the scale, with 95% bounds.

    Raises:
        InputError: wear falls, a unit has two readings at one time, or the increments are too few or too even.
    """
    readings = sorted(readings, key=lambda reading: (reading.unit, reading.time))
    steps = list(_increments(readings, skip_falls))
    units = len({reading.unit for reading in readings})
    owners, spans, rises = np.array(steps, dtype=float).reshape(-1, 3).T
    if np.count_nonzero(rises) < 2:
        raise InputError("A gamma process needs at least two rises in wear, each between two readings of one unit.")
    if np.ptp(rises / spans) <= 1e-6 * rises.sum() / spans.sum():
        raise InputError("The wear grows at exactly one rate, so the scatter of a gamma process cannot be estimated.")
    estimate, loglik, errors = _maximise(spans, rises)
    notices = []
    if skipped := len(readings) - units - len(steps):
        notices.append(f"Left out: {pluralise(skipped, 'reading')} below an earlier one of the same unit.")
    if flat := len(rises) - np.count_nonzero(rises):
        notices.append(
            f"{pluralise(int(flat), 'increment')} of 0 counted as less than the smallest rise, "
            f"{number(rises[rises > 0].min())}."
        )
    if len(steps) < _FEW_INCREMENTS:
        notices.append(f"Only {pluralise(len(steps), 'increment')}: the estimates are rough and the bounds too narrow.")
    (shape_rate, scale), low, high = (np.exp(estimate + z * errors).tolist() for z in (0, -_Z95, _Z95))
    if _chance_of_one_rate(owners.astype(int), shape_rate * spans, rises) < _UNLIKE_UNITS:
        notices.append(
            "The units wear at different rates, by more than one gamma process explains. The fit understates the "
            "scatter of their lives, so its bounds are too narrow and the fastest units fail earlier than it says."
        )
    return WearFit(shape_rate, scale, (low[0], high[0]), (low[1], high[1]), loglik, units, len(steps), tuple(notices))


def _increments(readings: list[Reading], skip_falls: bool) -> Iterator[tuple[int, float, float]]:
    """Each one's unit, by number, its span of time, and its rise."""
    for reading in readings:
        check_number(f"{_place(reading)}, time", reading.time, signed=True)
        check_number(f"{_place(reading)}, wear", reading.wear, signed=True)
    for owner, (_, of_unit) in enumerate(itertools.groupby(readings, key=lambda reading: reading.unit)):
        last = next(of_unit)
        for reading in of_unit:
            if reading.time == last.time:
                raise InputError(f"{_place(reading)}: a second reading at time {reading.time:g}.")
            if reading.wear >= last.wear:
                yield owner, reading.time - last.time, reading.wear - last.wear
                last = reading
            elif not skip_falls:
                raise InputError(
                    f"{_place(reading)}: wear falls from {last.wear:g} to {reading.wear:g}, which a gamma "
                    "process cannot. If the part was replaced, name it as a new unit; if this is noise, "
                    "leave out readings that fall."
                )


def _chance_of_one_rate(owners: NDArray[np.int64], shapes: Floats, rises: Floats) -> float:
    """The p-value of Bartlett's test that each unit's total wear, which is gamma distributed, has the same scale."""
    from scipy.special import chdtrc

    shape, total = np.bincount(owners, shapes), np.bincount(owners, rises)
    # The test's approximation needs a shape of about 1 or more.
    usable = (shape >= 1) & (total > 0)
    shape, total = shape[usable], total[usable]
    if len(shape) < 2:
        return 1.0
    deviance = 2 * shape @ np.log(total.sum() / shape.sum() * shape / total)
    correction = 1 + ((1 / shape).sum() - 1 / shape.sum()) / (6 * (len(shape) - 1))
    return float(chdtrc(len(shape) - 1, deviance / correction))


def _place(reading: Reading) -> str:
    where = f"row {reading.row}" if reading.row else f"the reading at {reading.time:g}"
    return f"{where}, unit {reading.unit}" if reading.unit else where


def _maximise(spans: Floats, rises: Floats) -> tuple[Floats, float, Floats]:
    """The logarithms of the shape rate and scale, the log-likelihood there, and their standard errors."""
    from scipy.optimize import brentq, minimize
    from scipy.special import digamma, gammainc, gammaln, polygamma

    rose = rises > 0
    resolution, mean_rate = rises[rose].min(), rises.sum() / spans.sum()
    # A rise too small to measure has no density, so it is taken as censored at the smallest that was measured.
    filled = np.where(rose, rises, resolution / 2)

    def loglik(logs: Floats) -> float:
        shapes, ratios = math.exp(logs[0]) * spans, filled / math.exp(logs[1])
        density = shapes * np.log(ratios) - ratios - gammaln(shapes) - np.log(filled)
        unseen = np.maximum(gammainc(shapes[~rose], resolution / math.exp(logs[1])), 1e-300)
        return float(density[rose].sum() + np.log(unseen).sum())

    def score(log_rate: float) -> float:
        """The slope of the likelihood in the shape rate, with the scale at its best."""
        rate = math.exp(log_rate)
        return float(spans @ (np.log(filled * rate * spans.sum() / filled.sum()) - digamma(rate * spans)))

    middle = -math.log(spans.mean())
    if score(middle + 28) >= 0:
        raise InputError("The wear grows too evenly for the scatter of a gamma process to be estimated.")
    log_rate = brentq(score, middle - 28, middle + 28, xtol=1e-13)
    estimate = np.array([log_rate, math.log(mean_rate) - log_rate])
    if not rose.all():
        estimate = minimize(lambda logs: -loglik(logs), estimate, method="Nelder-Mead", tol=1e-9).x
    shapes = math.exp(estimate[0]) * spans
    information = np.array([[shapes**2 @ polygamma(1, shapes), shapes.sum()], [shapes.sum(), shapes.sum()]])
    return estimate, loglik(estimate), np.sqrt(np.diag(np.linalg.inv(information)))
