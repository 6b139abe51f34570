"""What the review's tables have in common: how ages and confidence are shown, and the columns of a BOM position."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

from ramtool.core.formatting import number, percent, rounded
from ramtool.policies.part_outcome import PartOutcome
from ramtool.policies.reasons import format_interval_range
from ramtool.policies.revision import HIGH, LEVEL, LOW, TOO_LITTLE_DATA
from ramtool.presentation.review.cost_breakdown import cost_sentences
from ramtool.presentation.tables import (
    AMOUNT,
    FIGURE,
    INTERVAL,
    MONEY,
    NUMBER,
    SHARE,
    ColumnSpec,
    Style,
    Tone,
    pick_columns,
)

R = TypeVar("R")
S = TypeVar("S")

ON_FAILURE = INTERVAL.text(None)
BOUNDS_TITLE = f"{percent(LEVEL, 0)} bounds"
# For an age that may be unknown (None) as well as `ON_FAILURE`.
AGE = Style(lambda age: age if isinstance(age, str) else number(age))
_TONES: dict[str, Tone] = {HIGH: "good", LOW: "bad", TOO_LITTLE_DATA: "muted"}


def confidence_column(confidence: Callable[[R], str]) -> ColumnSpec[R]:
    return ColumnSpec(
        "Confidence", confidence, width=1.55, key="confidence", tone=lambda row: _TONES.get(confidence(row))
    )


def columns_through(inner: Callable[[R], S | None], columns: Iterable[ColumnSpec[S]]) -> list[ColumnSpec[R]]:
    """The columns of an object that a row holds, as columns of the row. They are empty for a row that holds none."""

    def of_row(function: Callable[[Any], Any] | None) -> Any:
        return function and (lambda row: None if (held := inner(row)) is None else function(held))

    found: list[ColumnSpec[Any]] = list(columns)
    return [replace(each, value=of_row(each.value), tone=of_row(each.tone), tip=of_row(each.tip)) for each in found]


def column_like(
    columns: Iterable[ColumnSpec[Any]], key: str, value: Callable[[R], Any], **changes: Any
) -> ColumnSpec[R]:
    """The same quantity in another kind of row, under the same heading."""
    return replace(pick_columns(columns, key)[0], value=value, tip=None, tone=None, **changes)


def _best_age(part: PartOutcome) -> float | str | None:
    return ON_FAILURE if part.optimum == math.inf else part.optimum and rounded(part.optimum)


def _place(part: PartOutcome) -> str:
    return "\n".join(filter(None, (part.description, part.position, part.group and f"Group: {part.group}")))


PART_COLUMNS: list[ColumnSpec[PartOutcome]] = [
    ColumnSpec("Part", lambda part: part.part, key="part", tip=lambda part: part.name),
    ColumnSpec("Description", lambda part: part.description, width=2, key="description", stretch=True, tip=_place),
    ColumnSpec("Position", lambda part: part.position, width=2, key="position", stretch=True, tip=_place),
    ColumnSpec("Qty", lambda part: part.quantity, NUMBER, key="quantity"),
    ColumnSpec("Group", lambda part: part.group, key="group", stretch=True),
    ColumnSpec("Failures", lambda part: part.failures, NUMBER, key="failures", help="In its group, on all lines."),
    ColumnSpec("Pattern", lambda part: part.pattern, key="pattern", tip=lambda part: str(part.life or "No life model")),
    ColumnSpec(
        "MTTF (h)",
        lambda part: part.mean_life,
        AMOUNT,
        key="mean_life",
        help="Averaged over the uncertainty of its fit.",
    ),
    ColumnSpec(
        "Reliability\ntoday",
        lambda part: part.reliability,
        SHARE,
        key="reliability",
        help="The probability that a new piece reaches today's interval, averaged over the uncertainty of its fit.",
    ),
    ColumnSpec(
        "Best age\nalone (h)",
        _best_age,
        AGE,
        key="best_age",
        help="Its cheapest age if it were replaced alone, averaged over the uncertainty of its fit.",
    ),
    ColumnSpec(BOUNDS_TITLE, lambda part: format_interval_range(part.optimum_bounds), FIGURE, key="best_age_bounds"),
    ColumnSpec(
        "Planned\ncost Cp (¤)",
        lambda part: part.costs.preventive_cost,
        MONEY,
        key="preventive_cost",
        help="The whole cost of one planned replacement.",
        tip=cost_sentences,
    ),
    ColumnSpec(
        "Unplanned\ncost Cf (¤)",
        lambda part: part.costs.failure_cost,
        MONEY,
        key="failure_cost",
        help="The whole cost of one failure: the replacement, plus the part's failure cost, such as lost production.",
        tip=cost_sentences,
    ),
]
