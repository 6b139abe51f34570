"""One Weibull for each failure mode, in which the other modes count as suspensions."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ramtool.core.errors import InputError
from ramtool.lifetime.data import FAILURE, SUSPENSION, LifeData
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import fit_many
from ramtool.lifetime.numerical_mle import log_likelihood

UNKNOWN_MODE = "(no mode)"
MOST_MODES = 30


def fit_by_mode(data: LifeData, modes: Sequence[str]) -> dict[str, Fit | NoEstimate]:
    """`modes` holds a name for each row; that of a suspension is ignored."""
    samples = mode_samples(data, modes)
    return dict(zip(samples, fit_many(list(samples.values())), strict=True))


def mode_samples(data: LifeData, modes: Sequence[str]) -> dict[str, LifeData]:
    """For each mode all the lives, with the failures of the other modes as suspensions."""
    if len(modes) != len(data):
        raise InputError("modes must hold one name for each life.")
    if data.has_intervals:
        raise NoEstimate("A fit per mode needs exact failure times, and some are known only from inspections.")
    labels, failed, names = _labels(modes), data.status == FAILURE, mode_names(data, modes)
    if len(names) > MOST_MODES:
        raise NoEstimate(f"There are {len(names):,} failure modes; the limit is {MOST_MODES}.")
    statuses = (np.where(failed & (labels == name), FAILURE, SUSPENSION).astype(np.int8) for name in names)
    samples = [LifeData(data.time, status, data.count, data.time_upper, data.entry) for status in statuses]
    return dict(zip(names, samples, strict=True))


def mode_names(data: LifeData, modes: Sequence[str]) -> list[str]:
    """The modes of the failures, in the order in which the combined fit numbers them."""
    return np.unique(_labels(modes)[data.status == FAILURE]).tolist()


def _labels(modes: Sequence[str]) -> NDArray[np.str_]:
    return np.array([mode if isinstance(mode, str) and mode else UNKNOWN_MODE for mode in modes], str)


def combine_modes(data: LifeData, by_mode: Mapping[str, Fit | NoEstimate]) -> Fit:
    """The life of a unit that is exposed to every mode.

    Its log-likelihood is that of the times alone, without the modes, so that it can be ranked with the other models.
    """
    if len(by_mode) < 2:
        raise NoEstimate("A fit per mode needs failures of at least two modes.")
    parameters: dict[str, float] = {}
    covariance = np.zeros((2 * len(by_mode), 2 * len(by_mode)))
    for index, (mode, one) in enumerate(by_mode.items()):
        if isinstance(one, NoEstimate):
            raise NoEstimate(f"Mode {mode} has no fit. {one}")
        parameters |= {f"{name}{index + 1}": value for name, value in one.parameters.items()}
        covariance[2 * index : 2 * index + 2, 2 * index : 2 * index + 2] = one.covariance
    whole = Distribution("weibull_by_mode", parameters)
    key = "; ".join(f"{index} is {mode}" for index, mode in enumerate(by_mode, start=1))
    loglik = float(log_likelihood(whole.family, whole.values, data))
    return Fit(whole, loglik, covariance, data.failures, data.units, notes=(f"In the fit per mode, {key}.",))
