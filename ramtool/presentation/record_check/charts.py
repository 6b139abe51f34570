"""A flaw's evidence: what the records show, beside what records without the flaw would."""

import math
from itertools import pairwise
from typing import NamedTuple

from ramtool.core.colours import BLUE, ORANGE
from ramtool.core.formatting import number
from ramtool.history.flaws import results as codes
from ramtool.history.flaws.results import Flaw
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.record_check.readings import flaw_title


class _Titles(NamedTuple):
    x: str
    y: str
    observed: str
    expected: str


_TITLES = {
    codes.LATE_START: _Titles("Year", "Pieces replaced a quarter", "On record", "At the later rate"),
    codes.NO_PREVENTIVE: _Titles(
        "Machine's age (task intervals)", "Failures a piece and interval", "On record", "Their mean"
    ),
    codes.MISSING_JOBS: _Titles("Gap between jobs (task intervals)", "Gaps", "On record", "With none missing"),
    codes.MISCODED: _Titles("Part's age (task intervals)", "Lone preventive rows", "On record", "If done at any age"),
    codes.FOLLOW_UPS: _Titles(
        "Days since the position's last order", "Corrective orders", "On record", "True failures"
    ),
    codes.LATE_BOOKING: _Titles("Day of the month", "Corrective orders", "On record", "By chance"),
    codes.EARLY_FAILURES: _Titles("Age (h)", "Failures seen ÷ expected", "On record", "With one mode"),
    codes.REPAIRS: _Titles("Year", "Failures", "All failures", "Replaced"),
}


def evidence_chart(flaw: Flaw) -> Chart | None:
    evidence, titles = flaw.evidence, _TITLES[flaw.code]
    if not any(evidence.observed):
        return None
    logarithmic = flaw.code == codes.EARLY_FAILURES
    x = [math.log10(max(age, 1e-3)) for age in evidence.x] if logarithmic else list(evidence.x)
    step = min((after - before for before, after in pairwise(x) if after > before), default=1.0)
    series = [
        Series("bars", x, evidence.observed, BLUE, titles.observed, width=0.8 * step),
        Series("dashes" if len(x) > 1 else "points", x, evidence.expected, ORANGE, titles.expected),
    ]
    span = x[0] - step, x[-1] + step

    def readout(at: float, _: float) -> str:
        index = min(range(len(x)), key=lambda index: abs(x[index] - at))
        where = f"{math.floor(x[index])}" if titles.x == "Year" else number(evidence.x[index])
        seen, expected = number(evidence.observed[index]), number(evidence.expected[index])
        return f"{titles.x} {where}: {seen} {titles.observed.lower()}, {expected} {titles.expected.lower()}"

    # The legend needs room above the bars.
    top = 1.25 * max(value for value in (*evidence.observed, *evidence.expected) if math.isfinite(value))
    return Chart(
        flaw_title(flaw.code), titles.x, titles.y, series, span, top, _ticks(flaw.code, *span), readout=readout
    )


def _ticks(code: str, low: float, high: float) -> list[tuple[float, str]]:
    whole = range(math.ceil(low), math.floor(high) + 1)
    if code in (codes.LATE_START, codes.REPAIRS):
        if len(whole) < 2:
            return [(month / 12, f"{month // 12}-{month % 12 + 1:02}") for month in _months(low, high)]
        return [(year, str(year)) for year in whole[:: math.ceil(len(whole) / 8)]]
    if code == codes.EARLY_FAILURES:
        ages = (first * 10.0**power for power in range(math.floor(low), math.ceil(high)) for first in (1, 3))
        return [(math.log10(age), number(age)) for age in ages if low <= math.log10(age) <= high]
    if code == codes.LATE_BOOKING:
        return [*((day, str(day)) for day in (1, 5, 10, 15, 20, 25)), (31, "last")]
    if code == codes.MISCODED:
        return [
            (0.1 + 0.2 * index, name)
            for index, name in enumerate(("0–0.2", "0.2–0.4", "0.4–0.6", "0.6–0.8", "0.8–1", "over 1"))
        ]
    return []


def _months(low: float, high: float) -> range:
    months = range(math.ceil(low * 12), math.floor(high * 12) + 1)
    return months[:: max(1, math.ceil(len(months) / 6))]
