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
    """Fit one life distribution to censored data.

    Args:
        data: The failures and suspensions.
        model: A model's name, as listed under `Distribution`.
        method: "mle" (maximum likelihood), or "rrx" or "rry" (rank regression on X or on Y).
        shape: Holds the Weibull shape at this value (Weibayes). With no failure, the scale is then its 63% lower bound.
        modes: The failure mode of each row, for the model "weibull_by_mode".

    Returns:
        The fit, in the data's unit of time.

    Raises:
        NoEstimate: The data do not determine this model.
    """
    family = family_of(model)
    if method not in METHODS:
        raise InputError(f"Unknown method '{method}'. Choose from {', '.join(METHODS)}.")
    if shape is not None:
        checked_shape(model, shape)
        if method == "mle" or not data.failures:
            return weibull_with_shape(data, shape)
    if method != "mle":
        if not isinstance(family, LocationScale):
            raise NoEstimate("This model is not linear on a probability plot, so it needs maximum likelihood.")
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
    """Fit several life distributions to the same data. `best_fit` chooses among them.

    Args:
        data: The failures and suspensions.
        models: The models' names. By default the Weibull, lognormal, exponential and normal.
        method: "mle", "rrx" or "rry", as in `fit_model`.
        shape: Holds the shape of the "weibull" model at this value.
        modes: The failure mode of each row, for the model "weibull_by_mode".
        progress: Receives the progress, and may cancel.

    Returns:
        For each model by name, its fit, or a `NoEstimate` with the cause.
    """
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
