"""What the review's tables have in common: how ages and confidence are shown, and the columns of a BOM position."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

from ramtool.core.formatting import number, percent, rounded
from ramtool.policies.reasons import format_interval_range
from ramtool.policies.revision import HIGH, LEVEL, LOW, TOO_LITTLE_DATA, PartOutcome
from ramtool.presentation.tables import AMOUNT, FIGURE, INTERVAL, MONEY, NUMBER, SHARE, ColumnSpec, Style, Tone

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


def columns_through(inner: Callable[[R], S], columns: Iterable[ColumnSpec[S]]) -> list[ColumnSpec[R]]:
    """The columns of an object that each row holds, as columns of the row."""

    def of_row(function: Callable[[S], Any] | None) -> Any:
        return function and (lambda row: function(inner(row)))

    return [
        replace(column, value=of_row(column.value), tone=of_row(column.tone), tip=of_row(column.tip))  # type: ignore[misc]
        for column in columns
    ]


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
    ColumnSpec("MTTF (h)", lambda part: part.mean_life, AMOUNT, key="mean_life", help="The mean of its fitted life."),
    ColumnSpec(
        "Reliability\ntoday",
        lambda part: part.reliability,
        SHARE,
        key="reliability",
        help="The probability that a new piece reaches today's interval.",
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
        "Planned cost\nCp (¤)",
        lambda part: part.costs.preventive_cost,
        MONEY,
        key="preventive_cost",
        help="The whole cost of one planned replacement.",
    ),
    ColumnSpec(
        "Failure cost\nCf (¤)",
        lambda part: part.costs.failure_cost,
        MONEY,
        key="failure_cost",
        help="The whole cost of one failure.",
    ),
]
