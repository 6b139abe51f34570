"""A flaw's evidence: what the records show, beside what records without the flaw would."""

import math
from itertools import pairwise
from typing import NamedTuple

from ramtool.core.colours import BLUE, GREY, ORANGE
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
    # What to look for.
    caption: str


_TITLES = {
    codes.LATE_START: _Titles(
        "Year",
        "Pieces replaced a quarter",
        "On record",
        "At the later rate",
        "Look for quarters with no bar under the dashed line: replacements were due, and none is on record.",
    ),
    codes.NO_PREVENTIVE: _Titles(
        "Machine's age (task intervals)",
        "Failures a piece and interval",
        "On record",
        "Their mean",
        "If the jobs were done, the bars climb towards 1, 2 and 3 intervals and drop just after each. If not, they "
        "ignore those marks.",
    ),
    codes.MISSING_JOBS: _Titles(
        "Gap between jobs (task intervals)",
        "Gaps (log scale)",
        "On record",
        "With none missing",
        "Look for bars near 2 and 3 intervals: one or two jobs are missing from such a gap.",
    ),
    codes.MISCODED: _Titles(
        "Part's age (task intervals)",
        "Lone preventive rows",
        "On record",
        "If done at any age",
        "Bars that depart from the dashed line show rows that come at the ages at which parts fail.",
    ),
    codes.FOLLOW_UPS: _Titles(
        "Days since the position's last order",
        "Corrective orders",
        "On record",
        "True failures",
        "The orders above the dashed line, in the first days, are the follow-ups.",
    ),
    codes.LATE_BOOKING: _Titles(
        "Day of the month",
        "Corrective orders",
        "On record",
        "By chance",
        "Look for one day far above the dashed line: failures keep no calendar.",
    ),
    codes.EARLY_FAILURES: _Titles(
        "Age (h)",
        "Failures a million h (log scale)",
        "On record",
        "Main mode alone",
        "Look at the left: new pieces fail far more often than the main mode of failure explains.",
    ),
    codes.REPAIRS: _Titles(
        "Year", "Failures repaired", "Repaired", "", "The failures of each year whose action is “repair”."
    ),
}


# A logarithmic y axis spans at most this many powers of ten.
_MOST_DECADES = 6


def evidence_caption(code: str) -> str:
    return _TITLES[code].caption


def evidence_chart(flaw: Flaw) -> Chart | None:
    evidence, titles = flaw.evidence, _TITLES[flaw.code]
    if not any(evidence.observed):
        return None
    logarithmic = flaw.code == codes.EARLY_FAILURES
    x = [math.log10(max(age, 1e-3)) for age in evidence.x] if logarithmic else list(evidence.x)
    step = min((after - before for before, after in pairwise(x) if after > before), default=1.0)
    bars, line = list(evidence.observed), list(evidence.expected)
    y_ticks: list[tuple[float, str]] = []
    if flaw.code == codes.REPAIRS:
        bars, line = [failures - replaced for failures, replaced in zip(bars, line, strict=True)], []
    elif flaw.code in (codes.MISSING_JOBS, codes.EARLY_FAILURES):
        bars, line, y_ticks = _on_log_scale(bars, line)
    series = [Series("bars", x, bars, BLUE, titles.observed, width=0.8 * step)]
    if line:
        series.append(Series("dashes" if len(x) > 1 else "points", x, line, ORANGE, titles.expected))
    if flaw.code == codes.NO_PREVENTIVE and (due := list(range(1, math.floor(x[-1]) + 1))):
        series.append(Series("rule", due, [], GREY, "Job due"))
    span = x[0] - step, x[-1] + step

    def readout(at: float, _: float) -> str:
        index = min(range(len(x)), key=lambda index: abs(x[index] - at))
        where = f"{math.floor(x[index])}" if titles.x == "Year" else number(evidence.x[index])
        if flaw.code == codes.REPAIRS:
            return f"{where}: {number(bars[index])} of {number(evidence.observed[index])} failures repaired"
        seen, expected = number(evidence.observed[index]), number(evidence.expected[index])
        return f"{titles.x} {where}: {seen} {titles.observed.lower()}, {expected} {titles.expected.lower()}"

    top = 1.1 * max(value for value in (*bars, *line) if math.isfinite(value)) or 1.0
    x_ticks = _ticks(flaw.code, *span)
    return Chart(flaw_title(flaw.code), titles.x, titles.y, series, span, top, x_ticks, None, y_ticks, readout)


def _on_log_scale(bars: list[float], line: list[float]) -> tuple[list[float], list[float], list[tuple[float, str]]]:
    """Heights in powers of ten above a floor, which lies below the lowest bar; and the ticks."""
    highest = math.log10(max(value for value in (*bars, *line) if math.isfinite(value)))
    lowest = math.log10(min(value for value in bars if value > 0))
    floor = max(min(lowest - 0.3, math.floor(highest) - 0.3), highest - _MOST_DECADES)

    def heights(values: list[float]) -> list[float]:
        return [max(math.log10(value) - floor, 0.0) if value > 0 else 0.0 for value in values]

    powers = range(math.ceil(floor), math.floor(highest) + 1)
    return heights(bars), heights(line), [(power - floor, number(10.0**power)) for power in powers]


def _ticks(code: str, low: float, high: float) -> list[tuple[float, str]]:
    whole = range(math.ceil(low), math.floor(high) + 1)
    if code in (codes.LATE_START, codes.REPAIRS):
        if len(whole) < 2:
            return [(month / 12, f"{month // 12}-{month % 12 + 1:02}") for month in _months(low, high)]
        return [(year, str(year)) for year in whole[:: math.ceil(len(whole) / 8)]]
    if code == codes.EARLY_FAILURES:
        firsts = (1, 3) if high - low < 3 else (1,)
        ages = (first * 10.0**power for power in range(math.floor(low), math.ceil(high)) for first in firsts)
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
