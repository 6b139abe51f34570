"""Fit a plain list of times: what the `fit` command, the Weibull studies page and a study's report share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ramtool.core.progress import SILENT, Progress
from ramtool.importing.life import LifeTable
from ramtool.lifetime.bounds import BOUND_KINDS, Bounds, available_bounds, default_bound_kind
from ramtool.lifetime.competing_risks import combine_modes, mode_samples
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import leading_fit
from ramtool.lifetime.goodness_of_fit import GoodnessOfFit, goodness_of_fit
from ramtool.lifetime.models import Fits, compare_models
from ramtool.lifetime.nonparametric import NonparametricEstimate, empirical_estimate
from ramtool.repairable.recurrent_events import (
    MeanCumulative,
    TrendTest,
    gaps_between_events,
    histories_of,
    laplace_trend,
    mean_cumulative,
)
from ramtool.services.studies.groups import GroupFit, Rows, fit_groups, or_cause
from ramtool.services.studies.settings import FitSettings


@dataclass(frozen=True)
class FitRequest:
    models: Sequence[str]
    settings: FitSettings
    # One of `ESTIMATORS`, to compute beside the models.
    estimator: str | None = None
    # The lives are those of several groups, which are being compared.
    pooled: bool = False


@dataclass(frozen=True, eq=False)
class ChosenFit:
    """A sample with the model on show, which its headline, replacement age, forecast and test plan rest on."""

    data: LifeData
    modes: Sequence[str] | None
    bounds: Bounds
    # For the shape that a test plan takes.
    weibull: Fit | NoEstimate

    @property
    def fit(self) -> Fit:
        return self.bounds.fit


@dataclass(frozen=True, eq=False)
class ModeFits:
    """The Weibull of each failure mode, and the life of a unit that is exposed to them all."""

    modes: Sequence[GroupFit]
    together: Fit | NoEstimate


@dataclass(frozen=True, eq=False)
class SampleFits:
    """Every model that was asked for, fitted to one sample."""

    data: LifeData
    level: float
    whole: GroupFit
    fits: Fits
    # For each model that has a fit: its Fisher bounds and, where it has them, its likelihood-ratio bounds.
    bounds: dict[str, list[Bounds]]
    goodness: dict[str, GoodnessOfFit]
    # None if no model has a fit.
    chosen: ChosenFit | None
    # None unless the failures name their modes.
    modes: ModeFits | NoEstimate | None
    # None unless it was asked for.
    nonparametric: NonparametricEstimate | NoEstimate | None


@dataclass(frozen=True, eq=False)
class RecurrentEvents:
    systems: int
    trend: TrendTest | NoEstimate
    curve: MeanCumulative
    # The times between events, and the number of events that were left out for closing a gap of 0.
    gaps: LifeData
    repeats: int


def modes_of(table: LifeTable, rows: Rows) -> tuple[str, ...] | None:
    """The failure mode of each of these lives, if any of them names one."""
    modes = tuple(table.modes[row] for row in rows) if any(table.modes) else ()
    return modes if any(modes) else None


def fit_sample(
    data: LifeData, modes: Sequence[str] | None, request: FitRequest, progress: Progress = SILENT
) -> SampleFits:
    settings = request.settings
    fits = compare_models(data, request.models, settings.method, shape=settings.shape, modes=modes, progress=progress)
    fitted = {model: fit for model, fit in fits.items() if isinstance(fit, Fit)}
    whole = fit_groups(data, {"": np.arange(len(data))}, settings)[0]
    by_mode = or_cause(fit_modes, data, modes, settings) if modes and data.failures else None
    on_offer = dict(fits)
    if isinstance(by_mode, ModeFits) and settings.method == "mle":
        on_offer["weibull_by_mode"] = by_mode.together
    named, chosen = on_offer.get(settings.model), None
    lead = named if isinstance(named, Fit) else leading_fit(on_offer, pooled=request.pooled)
    if lead:
        bounds = available_bounds(lead, settings.bounds or default_bound_kind(data.failures), data, settings.level)
        chosen = ChosenFit(data, modes, bounds, fits.get("weibull", whole.weibull))
    return SampleFits(
        data,
        settings.level,
        whole,
        fits,
        {model: _both_bounds(fit, data, settings.level) for model, fit in fitted.items()},
        {model: goodness_of_fit(fit.distribution, data) for model, fit in fitted.items()},
        chosen,
        by_mode,
        or_cause(empirical_estimate, data, request.estimator, settings.level) if request.estimator else None,
    )


def fit_modes(data: LifeData, modes: Sequence[str], settings: FitSettings) -> ModeFits:
    every = np.arange(len(data))
    fits = [fit_groups(sample, {name: every}, settings)[0] for name, sample in mode_samples(data, modes).items()]
    return ModeFits(fits, or_cause(combine_modes, data, {mode.name: mode.weibull for mode in fits}))


def recurrent_events(table: LifeTable) -> RecurrentEvents:
    """Takes the times as the ages of repairable systems, which the group column names."""
    histories = list(histories_of(table.data, table.groups).values())
    trend = or_cause(laplace_trend, histories)
    return RecurrentEvents(len(histories), trend, mean_cumulative(histories), *gaps_between_events(histories))


def _both_bounds(fit: Fit, data: LifeData, level: float) -> list[Bounds]:
    found = (or_cause(Bounds, fit, kind, data, level) for kind in BOUND_KINDS)
    return [bounds for bounds in found if isinstance(bounds, Bounds)]
