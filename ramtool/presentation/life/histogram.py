"""A part's times to failure, stacked by the levels of one covariate."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ramtool.core.colours import GREY, SERIES
from ramtool.core.formatting import number, pluralise
from ramtool.history.covariates import Covariate
from ramtool.history.life_table import Lives
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.fit import quantities
from ramtool.presentation.tables import NUMBER, ColumnSpec

_AXES = ("Time to failure (h)", quantities.FAILURES)
# The last colour of the palette is grey, which is kept for the remaining levels.
_COLOURS = SERIES[:-1]
# How much of its own colour an unticked level keeps. The rest is a grey that is quiet on light and on dark.
_UNTICKED_SHARE, _UNTICKED_GREY = 0.3, 0xB0


@dataclass(frozen=True)
class CovariateLevel:
    name: str
    code: int
    failures: int
    suspensions: int
    colour: str


LEVEL_COLUMNS: list[ColumnSpec[CovariateLevel]] = [
    ColumnSpec("Level", lambda level: level.name, stretch=True),
    ColumnSpec(quantities.FAILURES, lambda level: level.failures, NUMBER),
    ColumnSpec(quantities.SUSPENSIONS, lambda level: level.suspensions, NUMBER, help=quantities.SUSPENSIONS_HELP),
]


def covariate_levels(covariate: Covariate, counted: Lives, every_life: Lives) -> list[CovariateLevel]:
    """The levels that occur in `every_life`. Those with most failures among the `counted` lives get a colour."""
    present = np.unique(covariate.at(every_life.places))
    codes, size = covariate.at(counted.places), len(covariate.levels)
    failures, suspensions = (np.bincount(codes, counted.count * own, size) for own in (counted.failed, ~counted.failed))
    coloured = sorted(present[np.argsort(-failures[present], kind="stable")][: len(_COLOURS)].tolist())
    colours = dict(zip(coloured, _COLOURS, strict=False))
    return [
        CovariateLevel(
            covariate.levels[code], code, int(failures[code]), int(suspensions[code]), colours.get(code, GREY)
        )
        for code in present.tolist()
    ]


def failure_histogram(
    covariate: Covariate, lives: Lives, levels: Sequence[CovariateLevel], ticked: Callable[[CovariateLevel], bool]
) -> Chart:
    """The levels that are not `ticked` lie on top, in pale colours."""
    failed = lives[lives.failed]
    if not len(failed):
        return Chart("No failures to show", *_AXES, [], (0, 1), x_ticks=[(0, "0")])
    width = round_step(float(failed.time.max()) / min(max(1.5 * math.sqrt(failed.failures), 6), 25))
    bins, codes = (failed.time // width).astype(int), covariate.at(failed.places)
    size = int(bins.max()) + 1
    centres, base = ((np.arange(size) + 0.5) * width).tolist(), np.zeros(size)
    layers: dict[tuple[bool, str], list[CovariateLevel]] = {}
    for level in sorted(levels, key=lambda level: (not ticked(level), level.colour == GREY)):
        layers.setdefault((ticked(level), level.colour), []).append(level)
    series, heights = [], {}
    for (kept, colour), members in layers.items():
        inside = np.isin(codes, [level.code for level in members])
        name = members[0].name if len(members) == 1 else pluralise(len(members), "other" if kept else "unticked level")
        heights[name] = np.bincount(bins[inside], failed.count[inside], size)
        top, shade = base + heights[name], colour if kept else _pale(colour)
        series.append(Series("bars", centres, top.tolist(), shade, name[:24], base.tolist(), 0.92 * width))
        base = top

    def readout(x: float, _: float) -> str:
        at = int(x // width)
        if not 0 <= at < size:
            return ""
        lines = [f"{covariate.name} {name}: {layer[at]:.0f}" for name, layer in heights.items() if layer[at]]
        return "\n".join([f"{number(at * width)} to {number((at + 1) * width)} h", *lines])

    return Chart("Times to failure", *_AXES, series, (0, size * width), max(1.05 * base.max(), 4.2), readout=readout)


def round_step(rough: float) -> float:
    """The next of 1, 2, 2.5 and 5 times a power of ten."""
    power = 10 ** math.floor(math.log10(rough))
    return next(step * power for step in (1, 2, 2.5, 5, 10) if step * power >= rough * 0.999)


def _pale(colour: str) -> str:
    mixed = (_UNTICKED_SHARE * own + (1 - _UNTICKED_SHARE) * _UNTICKED_GREY for own in bytes.fromhex(colour[1:]))
    return f"#{bytes(map(round, mixed)).hex()}"
