"""The effect of each operating condition on a part's life, as a ratio of lives with its confidence bounds."""

from collections.abc import Sequence

from ramtool.core.colours import BLUE, GREY
from ramtool.core.formatting import number
from ramtool.history.aft_regression import Effect
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.fit.quantities import P_VALUE, significant
from ramtool.presentation.tables import ColumnSpec, TableSpec

_TITLE = "Effects of conditions"
_WIDEST_RATIO = 5.0


def effects_sentence(effects: Sequence[Effect]) -> str:
    if effects:
        return "Each condition's effect on all lives of the part, the other conditions being equal."
    return "No operating condition varies here. Any extra column of the installations is one."


def effects_table(effects: Sequence[Effect]) -> TableSpec[Effect]:
    columns: list[ColumnSpec[Effect]] = [
        ColumnSpec("Condition", _name, stretch=True),
        ColumnSpec("Reference", lambda effect: effect.reference),
        ColumnSpec("Life\nratio", lambda effect: effect.ratio, significant(2), help="Life over that at the reference."),
        ColumnSpec("95% bounds", _bounds),
        ColumnSpec("p", lambda effect: effect.p_value, P_VALUE),
    ]
    return TableSpec(_TITLE, columns, effects)


def effects_chart(effects: Sequence[Effect]) -> Chart:
    """A forest plot. An effect whose bounds contain 1 is grey."""
    drawn = [(one, one.ratio, one.low, one.high) for one in reversed(effects) if one.ratio and one.low and one.high]
    series = [Series("rule", [1.0], [], GREY)]
    for place, (_, ratio, low, high) in enumerate(drawn):
        colour = GREY if low <= 1 <= high else BLUE
        series.append(Series("line", [low, min(high, 2 * _WIDEST_RATIO)], [place, place], colour))
        series.append(Series("points", [ratio], [place], colour))

    def readout(_: float, y: float) -> str:
        if not 0 <= round(y) < len(drawn):
            return ""
        effect = drawn[round(y)][0]
        return f"{_name(effect)}\n{number(effect.ratio, 2)} × the life at {effect.reference} ({_bounds(effect)})"

    widest = min(max([1.2, *(high for *_, high in drawn)]), _WIDEST_RATIO)
    return Chart(
        _TITLE,
        "Life ratio to the reference level",
        "",
        series,
        (0, 1.05 * widest),
        y_bottom=-0.6,
        y_top=max(len(drawn), 1) - 0.4,
        y_ticks=[(place, _name(effect)[:28]) for place, (effect, *_) in enumerate(drawn)],
        readout=readout,
    )


def _name(effect: Effect) -> str:
    return f"{effect.factor}: {effect.level}"


def _bounds(effect: Effect) -> str:
    return effect.note or f"{number(effect.low, 2)} to {number(effect.high, 2)}"
