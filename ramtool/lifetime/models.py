"""Any model by any method, and several side by side."""

from collections.abc import Iterable, Sequence

from ramtool.core.errors import InputError
from ramtool.core.progress import SILENT, Progress
from ramtool.lifetime.competing_risks import combine_modes, fit_by_mode
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.distribution import CORE_MODELS, family_of
from ramtool.lifetime.estimate import METHODS, Fit, NoEstimate
from ramtool.lifetime.extended_models import fit_extended
from ramtool.lifetime.families import LocationScale
from ramtool.lifetime.fitting import checked_shape, fit, weibull_with_shape
from ramtool.lifetime.rank_regression import rank_regression

Fits = dict[str, Fit | NoEstimate]


def fit_model(
    data: LifeData,
    model: str = "weibull",
    method: str = "mle",
    *,
    shape: float | None = None,
    modes: Sequence[str] | None = None,
) -> Fit:
    """Fit one model, or raise `NoEstimate` with the cause.

    `method` is "mle", "rrx" or "rry". `shape` holds the Weibull's shape fixed. `modes` names each row's failure mode,
    for the model "weibull_by_mode".
    """
    law = family_of(model)
    if method not in METHODS:
        raise InputError(f"Unknown method '{method}'. Choose from {', '.join(METHODS)}.")
    if shape is not None:
        checked_shape(model, shape)
        if method == "mle" or not data.failures:
            return weibull_with_shape(data, shape)
    if method != "mle":
        if not isinstance(law, LocationScale):
            raise NoEstimate("This model is not a straight line on any paper, so it needs maximum likelihood.")
        return rank_regression(data, model, method, shape=shape)
    if model in CORE_MODELS:
        return fit(data, model)
    if model != "weibull_by_mode":
        return fit_extended(data, model)
    if modes is None:
        raise NoEstimate("A fit per mode needs a column of failure modes.")
    return combine_modes(data, fit_by_mode(data, modes))


def compare_models(
    data: LifeData,
    models: Iterable[str] = CORE_MODELS,
    method: str = "mle",
    *,
    shape: float | None = None,
    modes: Sequence[str] | None = None,
    progress: Progress = SILENT,
) -> Fits:
    """Fit each model. One that has no estimate gets its `NoEstimate` in place, and never stops the others."""
    names = list(models)
    fits: Fits = {}
    for index, model in enumerate(names):
        progress.check()
        progress.report(f"Fitting: {family_of(model).label}", index / len(names))
        try:
            fits[model] = fit_model(data, model, method, shape=shape if model == "weibull" else None, modes=modes)
        except NoEstimate as cause:
            fits[model] = cause
    return fits
