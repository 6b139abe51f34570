"""The back-test's sentences, tables and charts."""

import math
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from ramtool.core.colours import BLUE, GREY, ORANGE, RED, SKY
from ramtool.core.formatting import day, format_list, percent, pluralise
from ramtool.domain.records import Part
from ramtool.history.backtest.results import (
    FEWEST_BEFORE,
    LEVEL,
    MODELS_BETTER,
    NEITHER_BETTER,
    NO_EVENTS,
    PLAIN_BETTER,
    TOO_FEW,
    TOO_SHORT,
    Backtest,
    CountForecast,
    MonthForecast,
    PartForecast,
)
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.tables import WHOLE, ColumnSpec, Style, TableSpec

METHOD = (
    "The life models are fitted again on the records before the date alone. From the ages at that date and the "
    "preventive jobs that followed, they predict the corrective events as booked, on all lines. The 90% intervals "
    "include the uncertainty of the fits. The plain forecast is each part's earlier rate per operating hour."
)
_SKIPPED = {
    NO_EVENTS: "the records hold no corrective event of a named part",
    TOO_SHORT: "the records cover less than 16 weeks, too short to hold a quarter of them back",
    TOO_FEW: f"fewer than {FEWEST_BEFORE} corrective events of a named part precede the time that would be held back",
}
_BETTER = {
    MODELS_BETTER: "the life models did better",
    PLAIN_BETTER: "the plain forecast did better",
    NEITHER_BETTER: "neither did clearly better",
}
_TENTHS = Style("{:,.1f}".format, "#,##0.0")
_COUNT = Style(WHOLE.text, "#,##0")
_EVENTS = "Corrective events"
_MOST_TICKS = 7


def skipped_sentence(backtest: Backtest) -> str:
    return f"There is no back-test: {_SKIPPED[backtest.skipped]}."


def total_sentence(backtest: Backtest) -> str:
    total = backtest.total
    off = total.predicted / total.actual - 1 if total.actual else 0.0
    by = f" The prediction is {percent(abs(off), 0)} too {'high' if off > 0 else 'low'}." if abs(off) >= 0.005 else ""
    return (
        f"From {day(backtest.start)} to {day(backtest.end)}, the earlier records predict {_amount(total.predicted)} "
        f"corrective events (90% interval {total.low:,} to {total.high:,}); {total.actual:,} "
        f"{'was' if total.actual == 1 else 'were'} booked, {_verdict(total).lower()} the interval.{by}"
    )


def parts_sentence(backtest: Backtest) -> str:
    count, failed = len(backtest.parts), len(backtest.failed_parts)
    if not count:
        return "No part that the earlier records show was in use after the date."
    return (
        f"{count - failed:,} of {pluralise(count, 'part')} ({percent(1 - failed / count, 0)}) "
        f"{'lies inside its' if count - failed == 1 else 'lie inside their'} interval, where sound models give "
        f"{percent(LEVEL, 0)} or more. A part's prediction is off by {backtest.error:,.2f} events on average, "
        f"and the plain forecast (the same rate as before) by {backtest.plain_error:,.2f}: "
        f"{_BETTER[backtest.better]}."
    )


def consequence_sentence(usual: bool) -> str:
    if usual:
        return "A part outside its interval cannot give advice of high confidence."
    return "A back-test from a chosen date changes no advice: the review rests on the one from the usual date."


def notices(backtest: Backtest) -> list[str]:
    """What the counts leave out, and where the prediction does not come from a life model."""
    apart = [
        (backtest.without_part, "with no part named"),
        (backtest.of_new_parts, "of parts that the earlier records do not show"),
        (backtest.unobserved, "dated outside the time observed"),
    ]
    found = []
    if left_out := [f"{count:,} {what}" for count, what in apart if count]:
        found.append(f"Corrective events from the date on that are not counted: {format_list(left_out)}.")
    if by_rate := [part for part in backtest.parts if not part.modelled]:
        found.append(
            f"{pluralise(len(by_rate), 'part')} with {pluralise(sum(part.actual for part in by_rate), 'event')} had no "
            "life model before the date. There the earlier rate is the prediction, so no life model is tested."
        )
    return found


def _amount(predicted: float) -> str:
    return f"{predicted:,.0f}" if predicted >= 10 else f"{predicted:.1f}"


def _verdict(forecast: CountForecast) -> str:
    return "Above" if forecast.actual > forecast.high else "Below" if forecast.actual < forecast.low else "Inside"


COUNT_COLUMNS: list[ColumnSpec[Any]] = [
    ColumnSpec("Predicted", lambda row: row.predicted, _TENTHS, key="predicted", help="The mean number of events."),
    ColumnSpec("90%\nfrom", lambda row: row.low, _COUNT, 0.7, "low", "The lower end of the 90% interval."),
    ColumnSpec("90%\nto", lambda row: row.high, _COUNT, 0.7, "high", "The upper end of the 90% interval."),
    ColumnSpec("Actual", lambda row: row.actual, _COUNT, 0.8, "actual", "The corrective events as booked."),
    ColumnSpec("Plain\nforecast", lambda row: row.plain, _TENTHS, key="plain", help="The same rate as before."),
    ColumnSpec(
        "Result",
        _verdict,
        width=0.8,
        key="result",
        help="Where the actual number lies against the 90% interval.",
        tone=lambda row: "bad" if row.outside else None,
    ),
]


def part_table(backtest: Backtest, parts: Mapping[str, Part], limit: int | None = None) -> TableSpec[PartForecast]:
    """The parts that fail come first, the furthest out at the top; then those with most events."""

    def description(row: PartForecast) -> str:
        return (parts[row.part].description if row.part in parts else None) or ""

    def rank(row: PartForecast) -> tuple[float, float]:
        beyond = max(row.actual - row.high, row.low - row.actual, 0) / (row.high - row.low + 1)
        return -beyond, -row.actual - row.predicted

    basis = 0.0 if all(row.modelled for row in backtest.parts) else 1.2
    columns: list[ColumnSpec[PartForecast]] = [
        ColumnSpec("Part", lambda row: row.part, width=1.3, key="part"),
        ColumnSpec("Description", description, width=2.2, key="description", stretch=True),
        ColumnSpec("Events\nbefore", lambda row: row.before, _COUNT, 0.8, "before", "Corrective, before the date."),
        *COUNT_COLUMNS,
        ColumnSpec("Basis", lambda row: "Life model" if row.modelled else "Earlier rate", width=basis, key="basis"),
    ]
    return TableSpec("Back-test by part", columns, sorted(backtest.parts, key=rank), limit=limit)


def month_table(backtest: Backtest, limit: int | None = None) -> TableSpec[MonthForecast]:
    month: ColumnSpec[MonthForecast] = ColumnSpec("Month", lambda row: f"{row.month:%Y-%m}", key="month")
    return TableSpec("Back-test by month", [month, *COUNT_COLUMNS], backtest.months, limit=limit)


def month_chart(backtest: Backtest, part: str | None = None) -> Chart:
    """Of all parts, or of one."""
    months = backtest.months_of(part) if part else backtest.months
    places, sides = range(len(months)), [place + side for place in range(len(months)) for side in (-0.5, 0.5)]

    def across(field: str) -> list[float]:
        return [getattr(month, field) for month in months for _ in range(2)]

    series = [
        Series("band", sides, across("high"), SKY, "90% interval", low=across("low")),
        Series("line", sides, across("predicted"), BLUE, "Predicted"),
        Series("dashes", sides, across("plain"), GREY, "Plain forecast"),
        Series("points", places, [month.actual for month in months], ORANGE, "Actual"),
    ]

    def readout(x: float, _: float) -> str:
        return _readout(f"{months[round(x)].month:%Y-%m}", months[round(x)]) if round(x) in places else ""

    step = next((step for step in (1, 2, 3, 6) if len(months) <= step * _MOST_TICKS), 0)
    step = step or 12 * math.ceil(len(months) / 12 / _MOST_TICKS)
    ticks = [(place, f"{months[place].month:%Y-%m}") for place in places[::step]]
    title, span = f"Part {part} by month" if part else "All parts by month", (-0.5, len(months) - 0.5)
    # Large counts differ by little from month to month, which an axis from 0 would hide.
    least, most = (pick(value for each in series for value in (*each.y, *each.low)) for pick in (min, max))
    bottom = 0.95 * least if 2 * least > most else None
    return Chart(title, _month_title(backtest), _EVENTS, series, span, x_ticks=ticks, y_bottom=bottom, readout=readout)


def _month_title(backtest: Backtest) -> str:
    cut = [
        name
        for name, whole in (("first", backtest.start), ("last", backtest.end and backtest.end + timedelta(1)))
        if whole and whole.day != 1
    ]
    return f"Month (the {' and '.join(cut)} in part)" if cut else "Month"


def part_chart(backtest: Backtest) -> Chart:
    parts = backtest.parts
    top = 1.05 * max((max(part.predicted, part.actual) for part in parts), default=0) or 1.0

    def points(chosen: Sequence[PartForecast], colour: str, name: str, square: bool = False) -> Series:
        x, y = [part.predicted for part in chosen], [part.actual for part in chosen]
        return Series("points", x, y, colour, name, square=square)

    series = [
        Series("dashes", (0, top), (0, top), GREY, "As predicted"),
        points([part for part in parts if not part.outside], BLUE, "Inside its interval"),
        points([part for part in parts if part.outside], RED, "Outside", square=True),
    ]

    def readout(x: float, y: float) -> str:
        part = nearest_part(backtest, x, y)
        return _readout(f"Part {part.part}", part) if part else ""

    drawn = [each for each in series if len(each.x)]
    return Chart("Each part", "Predicted events", "Actual events", drawn, (0, top), top, readout=readout)


def nearest_part(backtest: Backtest, predicted: float, actual: float) -> PartForecast | None:
    return min(
        backtest.parts, key=lambda part: math.hypot(part.predicted - predicted, part.actual - actual), default=None
    )


def _readout(name: str, forecast: CountForecast) -> str:
    return (
        f"{name}: {forecast.actual:,} booked\n{_amount(forecast.predicted)} predicted "
        f"({forecast.low:,} to {forecast.high:,})\nPlain forecast {_amount(forecast.plain)}"
    )
