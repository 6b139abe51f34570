"""The spares that a schedule and the failures take: by part and by month."""

import math
from collections.abc import Callable
from functools import partial

from ramtool.core.colours import BLUE, ORANGE
from ramtool.core.formatting import MISSING, format_list, money, number, pluralise
from ramtool.policies.revision import TOO_LITTLE_DATA
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.tables import AMOUNT, HUNDREDTHS, NUMBER, WHOLE, ColumnSpec, Style, TableSpec
from ramtool.services.spares import PartSpares, Spares

STOCK_NOTE = (
    "The stock needed lasts through the worst lead time, planned work included; it is not the stock on hand. That "
    "needed for failures is enough if the planned pieces are ordered for their dates."
)
_PARTS_SHOWN, _MOST_DATES = 35, 12
_PIECES = Style(lambda amount: f"{amount:,.1f}" if amount >= 0.05 else MISSING, AMOUNT.cell_format)

PART_COLUMNS: list[ColumnSpec[PartSpares]] = [
    ColumnSpec("Part", lambda part: part.part, key="part"),
    ColumnSpec("Description", lambda part: part.description, width=2.6, key="description", stretch=True),
    ColumnSpec("Supplier", lambda part: part.supplier, width=0, key="supplier"),
    ColumnSpec("Packaging", lambda part: part.packaging, width=0, key="packaging"),
    ColumnSpec("Lead time\n(days)", lambda part: part.lead_time_days, NUMBER, 0.9, "lead_time_days"),
    ColumnSpec("Stock needed\n(pieces)", lambda part: part.stock, NUMBER, 1.1, "stock", STOCK_NOTE),
    ColumnSpec("Needed for\nfailures", lambda part: part.stock_for_failures, NUMBER, 1, "for_failures", STOCK_NOTE),
    ColumnSpec("Planned\n(pieces)", lambda part: sum(part.planned), NUMBER, 0.9, "planned"),
    ColumnSpec("Expected\nfailures", lambda part: sum(part.failures), HUNDREDTHS, 1, "failures"),
    ColumnSpec(
        "Cost\n(¤)", lambda part: part.cost, WHOLE, 0.9, "cost", "The pieces at the part's price, and nothing else."
    ),
    ColumnSpec(
        "Caveat", lambda part: TOO_LITTLE_DATA if part.too_little_data else "", width=1.2, key="too_little_data"
    ),
]


def spares_sentence(spares: Spares) -> str:
    parts = spares.parts
    planned, failures = sum(sum(part.planned) for part in parts), sum(sum(part.failures) for part in parts)
    words = (
        f"Over the horizon the line uses {pluralise(len(parts), 'kind')} of part: {pluralise(round(planned), 'piece')} "
        f"for planned work, and an expected {number(round(failures, 1)) if failures >= 0.05 else number(failures, 1)} "
        f"for failures. They cost {money(sum(part.cost for part in parts))} at the parts' prices, without the labour "
        f"or the extra cost of a failure. The stock needed for a {number(100 * spares.service_level, 4)}% service "
        f"level is worth {money(sum(p.stock * p.unit_cost for p in parts))}, "
        f"or {money(sum(p.stock_for_failures * p.unit_cost for p in parts))} if the planned pieces are ordered ahead."
    )
    if spares.has_stock_rows:
        words += " What the stock table has on hand or on order is not yet subtracted."
    if rough := [part.part for part in parts if part.too_little_data]:
        words += f" The Review has too little data for {format_list(rough, 3)}, so those failures are a rough guess."
    return words


def spares_table(spares: Spares) -> TableSpec[PartSpares]:
    """The suppliers, the packaging and each month's pieces are too wide for print."""
    unused = {
        key
        for key in ("supplier", "packaging", "too_little_data")
        if not any(getattr(part, key) for part in spares.parts)
    }
    months = [
        ColumnSpec(f"{month:%b}\n{month:%Y}", partial(PartSpares.pieces_in, month=index), _PIECES, 0)
        for index, month in enumerate(spares.months)
    ]
    columns = [*(column for column in PART_COLUMNS if column.key not in unused), *months]
    return TableSpec("Spares", columns, spares.parts, limit=_PARTS_SHOWN)


def cost_chart(spares: Spares) -> Chart:
    months = range(len(spares.months))
    costs = [sum(part.unit_cost * part.pieces_in(index) for part in spares.parts) for index in months]
    series = [Series("bars", months, costs, BLUE, width=0.7)]
    return _month_chart("Cost of the spares used", "Cost (¤)", series, spares, lambda at: money(costs[at]))


def demand_chart(spares: Spares, part: PartSpares) -> Chart:
    def words(at: int) -> str:
        return f"{number(part.planned[at])} planned, {number(part.failures[at])} failures"

    months = range(len(spares.months))
    series = [
        Series("bars", months, part.planned, BLUE, "Planned"),
        Series("bars", months, [part.pieces_in(at) for at in months], ORANGE, "Expected failures", part.planned),
    ]
    return _month_chart(f"{part.part} {part.description}", "Pieces", series, spares, words)


def _month_chart(title: str, y_title: str, series: list[Series], spares: Spares, words: Callable[[int], str]) -> Chart:
    def readout(x: float, _: float) -> str:
        return f"{months[round(x)]:%B %Y}: {words(round(x))}" if 0 <= round(x) < len(months) else ""

    months = spares.months
    every = max(1, math.ceil((len(months) - 1) / _MOST_DATES))
    ticks = [(index, f"{months[index]:%b %Y}") for index in range(0, len(months), every)]
    return Chart(title, "", y_title, series, (-0.5, len(months) - 0.5), x_ticks=ticks, readout=readout)
