"""The models of one sample, ranked by AICc."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ramtool.core.formatting import number
from ramtool.lifetime.distribution import Distribution, model_label
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import ranked
from ramtool.presentation.fit.planning import PLANNING_MODEL
from ramtool.presentation.fit.quantities import decimals
from ramtool.presentation.tables import ColumnSpec, TableSpec, Tone

LOG_LIKELIHOOD, R_SQUARED = "Log-likelihood", "R²"


@dataclass(frozen=True)
class ModelRow:
    model: str
    name: str
    # The parameters, or why there are none.
    text: str
    fit: Fit | None = None
    anderson_darling: float | None = None


def _tone(row: ModelRow) -> Tone | None:
    return None if row.fit or row.model == PLANNING_MODEL else "muted"


def _score(row: ModelRow, name: str) -> float | None:
    """Without a failure nothing has been fitted, so there is nothing to score."""
    return getattr(row.fit, name) if row.fit and row.fit.failures else None


def _parameters_text(fit: Fit, modes: Sequence[str]) -> str:
    if not fit.failures:
        return f"shape {number(fit.parameters['shape'])}; no estimate of scale"
    if fit.model != "weibull_by_mode" or not modes:
        return fit.distribution.parameter_text
    values = fit.distribution.values
    lives = (Distribution.weibull(*pair) for pair in zip(values[::2], values[1::2], strict=True))
    return "; ".join(f"{name[:30]}: {life.parameter_text}" for name, life in zip(modes, lives, strict=True))


_COLUMNS: list[ColumnSpec[ModelRow]] = [
    ColumnSpec("Model", lambda row: row.name, key="model", tone=_tone),
    ColumnSpec("Parameters", lambda row: row.text, key="parameters", tone=_tone, stretch=True),
    ColumnSpec(LOG_LIKELIHOOD, lambda row: _score(row, "loglik"), decimals(3), key="loglik"),
    ColumnSpec(
        "AICc",
        lambda row: _score(row, "aicc"),
        decimals(1),
        key="aicc",
        help="Lower is better. Models within about 2 of the best fit the data equally well.",
    ),
    ColumnSpec(
        "BIC",
        lambda row: _score(row, "bic"),
        decimals(1),
        key="bic",
        help="As AICc, with a larger penalty for each parameter.",
    ),
    ColumnSpec(
        "AD",
        lambda row: row.anderson_darling,
        decimals(3),
        key="anderson_darling",
        help="The Anderson-Darling distance from the nonparametric estimate. Lower is better.",
    ),
]
_OF_REGRESSION: ColumnSpec[ModelRow] = ColumnSpec(R_SQUARED, lambda row: row.fit and row.fit.r_squared, decimals(3))


def models_table(
    fits: Mapping[str, Fit | NoEstimate],
    anderson_darling: Mapping[str, float],
    planning_model: str | None = None,
    leading: Distribution | None = None,
    modes: Sequence[str] = (),
) -> TableSpec[ModelRow]:
    """The best first, and last those without an estimate. A tick marks the `planning_model`.

    `leading` names a planning model that is none of the fits, and gets a row above them. `modes` are the
    names of those of a fit per mode.
    """
    fitted = ranked(fits.values())
    rows = [ModelRow(PLANNING_MODEL, "Planning ✓", "posterior average")] if leading else []
    rows += [
        ModelRow(
            fit.model,
            fit.label + (" ✓" if fit.model == planning_model else ""),
            _parameters_text(fit, modes),
            fit,
            anderson_darling[fit.model] if fit.failures else None,
        )
        for fit in fitted
    ]
    rows += [
        ModelRow(model, model_label(model), f"No fit. {cause}")
        for model, cause in fits.items()
        if isinstance(cause, NoEstimate)
    ]
    by_regression = any(fit.r_squared is not None for fit in fitted)
    return TableSpec("Ranked models", [*_COLUMNS, *[_OF_REGRESSION] * by_regression], rows)
