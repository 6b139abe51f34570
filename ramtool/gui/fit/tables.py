"""The fit panel's two tables: the ranked models, and the estimates of one of them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ramtool.core.formatting import number
from ramtool.gui import theme
from ramtool.gui.fit.fit_presenter import B_LIVES
from ramtool.gui.fit.lives import FitSample
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.lifetime.bounds import Bounds, ConfidenceInterval
from ramtool.lifetime.distribution import model_label
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import ranked


@dataclass(frozen=True)
class ModelRow:
    model: str
    name: str
    # The parameters, or why there are none.
    text: str
    fit: Fit | None = None
    anderson_darling: float | None = None


def _decimals(value: float | None, places: int = 1) -> str:
    if value is None or math.isnan(value):
        return ""
    return f"{value:,.{places}f}" if abs(value) < 1e9 else number(value)


class ModelTable(ResultTable[ModelRow]):
    def __init__(self) -> None:
        def muted(row: ModelRow) -> str | None:
            return None if row.fit else theme.colours().muted

        fields = [
            Field[ModelRow]("Model", lambda row: row.name, colour=muted),
            Field[ModelRow]("Parameters", lambda row: row.text, colour=muted, stretch=True),
            Field[ModelRow](
                "AICc",
                lambda row: row.fit and row.fit.aicc,
                _decimals,
                help="Lower is better. Models within about 2 of the best fit the data equally well.",
            ),
            Field[ModelRow](
                "BIC", lambda row: row.fit and row.fit.bic, _decimals, help="As AICc, but harder on extra parameters."
            ),
            Field[ModelRow](
                "AD",
                lambda row: row.anderson_darling,
                lambda value: _decimals(value, 3),
                help="The Anderson-Darling distance from the empirical estimate. Lower is better.",
            ),
        ]
        super().__init__("Ranked models", fields, key=lambda row: row.model)
        self.setSelectionMode(self.SelectionMode.SingleSelection)

    def show_fits(
        self, fits: Mapping[str, Fit | NoEstimate], distances: Mapping[str, float], planning_model: str | None
    ) -> None:
        rows = [
            ModelRow(
                fit.model,
                fit.label + (" ✓" if fit.model == planning_model else ""),
                fit.distribution.parameter_text,
                fit,
                distances[fit.model],
            )
            for fit in ranked(fits.values())
        ]
        missing = ((model, cause) for model, cause in fits.items() if isinstance(cause, NoEstimate))
        self.show_rows([*rows, *(ModelRow(model, model_label(model), f"No fit. {cause}") for model, cause in missing)])


class EstimateTable(ResultTable[tuple[str, ConfidenceInterval]]):
    def __init__(self) -> None:
        super().__init__("Estimates", self._columns(""), key=lambda row: row[0])

    def show_fit(self, lives: FitSample, bounds: Bounds | None) -> None:
        if bounds is None:
            self.show_rows([])
            return
        fit = bounds.fit
        rows = [(self._title(lives, fit, name), interval) for name, interval in bounds.parameters().items()]
        rows += [(lives.with_unit(name), bounds.b_life(share)) for name, share in B_LIVES.items()]
        rows.append((lives.with_unit("Mean life"), bounds.mean()))
        plain = {"Log-likelihood": fit.loglik, "R² of the line": fit.r_squared}
        rows += [(name, ConfidenceInterval(value, None, None)) for name, value in plain.items() if value is not None]
        self.show_rows(rows, self._columns(f" {100 * bounds.level:g}%"))

    @staticmethod
    def _title(lives: FitSample, fit: Fit, name: str) -> str:
        if name in fit.given:
            return f"{name.capitalize()} (given)"
        return lives.with_unit(name.capitalize()) if fit.distribution.law.is_time(name) else name.capitalize()

    @staticmethod
    def _columns(level: str) -> list[Field[tuple[str, ConfidenceInterval]]]:
        def text(value: float | None) -> str:
            return "" if value is None or math.isnan(value) else number(value, 4)

        return [
            Field("Quantity", lambda row: row[0]),
            Field("Estimate", lambda row: row[1].estimate, text),
            Field(f"Lower{level} bound", lambda row: row[1].low, text),
            Field(f"Upper{level} bound", lambda row: row[1].high, text),
        ]
