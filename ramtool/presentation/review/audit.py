"""Today's intervals against the lives: positions by class of risk and of deviation, and the ages by risk."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from ramtool.core.colours import BLUE, GREEN, GREY, SKY
from ramtool.core.formatting import hours, number, percent, pluralise
from ramtool.policies import interval_audit
from ramtool.policies.interval_audit import PositionCounts
from ramtool.policies.revision import RISK_LEVELS
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.review.columns import ON_FAILURE, columns_through
from ramtool.presentation.review.cost_curves import TODAY_COLOUR
from ramtool.presentation.review.positions import POSITION_COLUMNS
from ramtool.presentation.tables import NUMBER, SHARE, ColumnSpec, TableSpec, pick_columns
from ramtool.services.review.parts import Position
from ramtool.services.review.results import Review

_RISKS = [f"{number(100 * level)}%" for level in RISK_LEVELS]
_RISK_COLOURS = (GREY, GREEN, SKY, BLUE)
_DIFFERENCE = "Difference (h)"
_REACHING = "Chance of reaching the interval"
# A class's name, its positions, and their share.
ClassRow = tuple[str, int, float]


@dataclass(frozen=True)
class Classification:
    """The positions of today's tasks, counted by one measure."""

    # Its name in JSON.
    key: str
    title: str
    measure: str
    counts: PositionCounts
    # The values that divide the classes, which the chart writes between its bars.
    # Without them, each bar has the name of its class.
    edges: Sequence[str] = ()

    @property
    def rows(self) -> list[ClassRow]:
        return list(zip(self.counts.labels, self.counts.counts, self.counts.shares, strict=True))

    @property
    def remark(self) -> str:
        unknown = self.counts.unknown
        return f"{pluralise(unknown, 'more position')} with too little data to be classed" if unknown else ""

    @property
    def table(self) -> TableSpec[ClassRow]:
        return TableSpec(self.title, _class_columns(self.measure), self.rows)

    @property
    def chart(self) -> Chart:
        rows, places = self.rows, range(len(self.counts.labels))

        def readout(x: float, _: float) -> str:
            if round(x) not in places:
                return ""
            name, amount, share = rows[round(x)]
            return f"{name}: {pluralise(amount, 'position')}, {percent(share)}"

        title = f"{self.title} ({self.remark})" if self.remark else self.title
        ticks = [(place + 0.5, edge) for place, edge in enumerate(self.edges)]
        # A class past the open-ended one holds the positions that should run to failure.
        ticks += [(place, ON_FAILURE) for place in places[len(self.edges) + 1 :]]
        ticks = ticks if self.edges else list(enumerate(self.counts.labels))
        series, span = [Series("bars", places, self.counts.counts, BLUE, width=0.9)], (-0.5, len(places) - 0.5)
        return Chart(title, self.measure, "Positions", series, span, x_ticks=ticks, readout=readout)


def classifications(
    review: Review, class_width: float = interval_audit.CLASS_WIDTH
) -> tuple[Classification, Classification, Classification]:
    """By reliability at today's interval, by best age and by MTTF."""
    revisions = [task.revision for task in review.todays_tasks]
    risks = interval_audit.risk_at_replacement(revisions)
    optima = interval_audit.optimum_deviations(revisions, class_width)
    means = interval_audit.mean_life_deviations(revisions, class_width)
    each_side = len(means.labels) // 2 - 1
    edges = [number(class_width * step, 6) for step in range(-each_side, each_side + 1)]
    return (
        Classification("risk_at_replacement", "Reliability at today's interval", _REACHING, risks),
        Classification("optimum_deviations", "Best age less today's interval", _DIFFERENCE, optima, edges),
        Classification("mean_life_deviations", "MTTF less today's interval", _DIFFERENCE, means, edges),
    )


def class_table(measures: Sequence[Classification]) -> TableSpec[tuple[str, ClassRow]]:
    """All the measures on one sheet of the workbook; a printed report has their charts instead."""
    columns: list[ColumnSpec[tuple[str, ClassRow]]] = [
        ColumnSpec("Measure", lambda row: row[0]),
        *columns_through(lambda row: row[1], _class_columns("Class")),
    ]
    return TableSpec("Review classes", columns, [(each.title, row) for each in measures for row in each.rows], limit=0)


def _class_columns(title: str) -> list[ColumnSpec[ClassRow]]:
    return [
        ColumnSpec(title, lambda row: row[0]),
        ColumnSpec("Positions", lambda row: row[1], NUMBER),
        ColumnSpec("Share", lambda row: row[2], SHARE),
    ]


def _risk_age(index: int, position: Position) -> float:
    return position.part.risk_ages[index]


RISK_AGE_COLUMNS: list[ColumnSpec[Position]] = [
    *pick_columns(POSITION_COLUMNS, "part", "description", "group", "task"),
    *(ColumnSpec(f"{risk} fail\nby (h)", partial(_risk_age, index), NUMBER) for index, risk in enumerate(_RISKS)),
    *pick_columns(POSITION_COLUMNS, "current", "reliability"),
]


def risk_age_chart(positions: Sequence[Position]) -> Chart:
    """For each position, the ages by which given shares of its pieces have failed, beside today's interval."""
    places = range(len(positions))
    heights = [[at.part.risk_ages[index] for at in positions] for index in range(len(_RISKS))]
    heights.append([at.current or 0.0 for at in positions])
    names = [*(f"{risk} have failed" for risk in _RISKS), "Today's interval"]
    series = [
        Series("bars", [at + 0.16 * (index - 2) for at in places], list(map(_drawn, ages)), colour, name, width=0.15)
        for index, (ages, colour, name) in enumerate(zip(heights, (*_RISK_COLOURS, TODAY_COLOUR), names, strict=True))
    ]

    def readout(x: float, _: float) -> str:
        if round(x) not in places:
            return ""
        at = positions[round(x)]
        ages = (f"{risk} fail by {hours(age)}" for risk, age in zip(_RISKS, at.part.risk_ages, strict=True))
        return "\n".join((at.part.name, *ages, f"{at.task} today: every {hours(at.current)}"))

    ticks, span = [(place, at.part.part) for place, at in enumerate(positions)], (-0.6, max(len(places), 1) - 0.4)
    return Chart("Ages by risk", "", "Age (operating h)", series, span, x_ticks=ticks, readout=readout)


def _drawn(age: float) -> float:
    return age if math.isfinite(age) else 0.0
