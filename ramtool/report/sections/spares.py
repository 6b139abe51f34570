"""The spares that the schedule and the failures take."""

import math
from functools import partial

from ramtool.core.colours import BLUE
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.document import Block, Charts, Section, Text
from ramtool.presentation.tables import AMOUNT, HUNDREDTHS, NUMBER, WHOLE, ColumnSpec, TableSpec
from ramtool.report.line_data import LineReportData
from ramtool.services.spares import PartSpares, Spares, spares_sentence

_PARTS_SHOWN, _MOST_DATES = 35, 12


def spares(facts: LineReportData) -> Section | None:
    if not (facts.spares and facts.spares.parts):
        return None
    stock = (
        "The stock lasts through the worst lead time, planned work included. The stock for failures is enough if the "
        "planned pieces are ordered for their dates."
    )
    blocks: list[Block] = [
        Text(spares_sentence(facts.spares)),
        Charts([_cost_chart(facts.spares)], height=140),
        _part_table(facts.spares),
        Text(stock, "note"),
    ]
    return Section("Spares", blocks)


def _part_table(forecast: Spares) -> TableSpec[PartSpares]:
    columns: list[ColumnSpec[PartSpares]] = [
        ColumnSpec("Part", lambda part: part.part),
        ColumnSpec("Description", lambda part: part.description, width=2.6),
        ColumnSpec("Planned pieces", lambda part: sum(part.planned), NUMBER, 0.9),
        ColumnSpec("Expected failures", lambda part: sum(part.failures), HUNDREDTHS),
        ColumnSpec("Cost", lambda part: part.cost, WHOLE, 0.9),
        ColumnSpec("Lead time (days)", lambda part: part.lead_time_days, NUMBER, 0.9),
        ColumnSpec("Stock", lambda part: part.stock, NUMBER, 0.7),
        ColumnSpec("Stock for failures", lambda part: part.stock_for_failures, NUMBER, 0.9),
        *(
            ColumnSpec(f"{month:%Y-%m}", partial(PartSpares.pieces_in, month=index), AMOUNT, 0)
            for index, month in enumerate(forecast.months)
        ),
    ]
    return TableSpec("Spares", columns, forecast.parts, limit=_PARTS_SHOWN)


def _cost_chart(forecast: Spares) -> Chart:
    months = range(len(forecast.months))
    costs = [sum(part.unit_cost * part.pieces_in(index) for part in forecast.parts) for index in months]
    every = max(1, math.ceil((len(months) - 1) / _MOST_DATES))
    ticks = [(index, f"{forecast.months[index]:%b %Y}") for index in months[::every]]
    series = [Series("bars", months, costs, BLUE, width=0.7)]
    return Chart("Cost of the spares used", "Month", "Cost", series, (-0.5, len(months) - 0.5), x_ticks=ticks)
