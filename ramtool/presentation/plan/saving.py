"""The one saving as tables and charts, and as the Plan page's headline, the command and the report give it."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from ramtool.core.colours import BLUE, GREY, ORANGE, RED
from ramtool.core.formatting import format_estimate, money
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.document import Block, Text
from ramtool.presentation.plan.saving_sentences import (
    NOTHING,
    all_lines,
    basis_clause,
    certainty,
    horizon_words,
    saving_sentence,
    split_sentence,
    timing_sentence,
)
from ramtool.presentation.plan.saving_terms import reconciliation, term_table
from ramtool.presentation.tables import AMOUNT, NUMBER, WHOLE, ColumnSpec, TableSpec, Tone
from ramtool.services.plan.saving_records import LineSaving, PlanSaving, YearlyCosts

if TYPE_CHECKING:
    from ramtool.services.plan.view import PlanView

_PLANS = {"today": "Today's intervals, by habit", "revised": "The plan's intervals, by habit", "plan": "The plan"}


def saving_clause(view: "PlanView") -> str:
    """Follows the plan's cost in its headline."""
    if view.saving is None:
        return ""
    total = view.saving.total
    if abs(total.per_year) < NOTHING:
        return "the same as by habit"
    amount, basis = format_estimate(abs(total.per_year)), basis_clause([view.saving])
    return f"{'saving' if total.per_year > 0 else 'losing'} about {amount} a year against habit{basis}"


def comparison_table(savings: Sequence[PlanSaving]) -> TableSpec[tuple[str, YearlyCosts]]:
    total, span = all_lines(savings), horizon_words(savings)
    priced = float(bool(total.today.failures))
    columns: list[ColumnSpec[tuple[str, YearlyCosts]]] = [
        ColumnSpec("Plan", lambda row: row[0], width=3.1, key="plan", stretch=True),
        ColumnSpec("Work\n(¤/year)", lambda row: row[1].work, WHOLE, key="work", help="Spares and labour."),
        ColumnSpec("Failures\n(¤/year)", lambda row: row[1].failures, WHOLE, priced, "failures"),
        ColumnSpec("Stops\n(¤/year)", lambda row: row[1].stops, WHOLE, key="stops"),
        ColumnSpec("Total\n(¤/year)", lambda row: row[1].total, WHOLE, key="total"),
        ColumnSpec(
            "Downtime\n(h/year)",
            lambda row: row[1].yearly_downtime,
            AMOUNT,
            key="yearly_downtime",
            help="Of planned stops, in the long run: with the work that is owed at the horizon.",
        ),
        ColumnSpec(f"Stops in\n{span}", lambda row: row[1].stop_count, NUMBER, key="stop_count"),
        ColumnSpec("Their\nlength (h)", lambda row: row[1].downtime, AMOUNT, key="downtime"),
        ColumnSpec(
            "Failures\na year",
            lambda row: row[1].failure_count if priced else None,
            AMOUNT,
            priced,
            "failure_count",
            "Expected, of the tasks' parts that have a life model, by its best fit. The Review averages over all the "
            "lives that the records allow, which can give several times as many where the records hold few failures.",
        ),
    ]
    return TableSpec(
        "Habit against the plan", columns, [(title, getattr(total, name)) for name, title in _PLANS.items()]
    )


def comparison_chart(savings: Sequence[PlanSaving]) -> Chart:
    total = all_lines(savings)
    plans, series, base = [getattr(total, name) for name in _PLANS], [], [0.0] * len(_PLANS)
    for name, colour in (("work", BLUE), ("failures", RED), ("stops", GREY)):
        tops = [below + getattr(costs, name) for below, costs in zip(base, plans, strict=True)]
        series += [Series("bars", range(len(tops)), tops, colour, name.capitalize(), base, 0.5)] * (tops != base)
        base = tops

    def readout(x: float, _: float) -> str:
        return f"{money(plans[round(x)].total)} a year" if 0 <= round(x) < len(plans) else ""

    ticks = list(enumerate(_PLANS.values()))
    span = (-0.5, len(plans) - 0.5)
    return Chart("The yearly cost of each plan", "", "Cost (¤/year)", series, span, x_ticks=ticks, readout=readout)


def line_table(savings: Sequence[PlanSaving]) -> TableSpec[LineSaving]:
    def amount(title: str, key: str, value: Callable[[LineSaving], float]) -> ColumnSpec[LineSaving]:
        def tone(line: LineSaving) -> Tone | None:
            return "bad" if value(line) <= -NOTHING else None

        return ColumnSpec(f"{title}\n(¤/year)", value, WHOLE, key=key, tone=tone)

    columns: list[ColumnSpec[LineSaving]] = [
        ColumnSpec("Line", lambda line: line.line, key="line", stretch=True),
        amount("Cost by habit", "cost_by_habit", lambda line: line.today.total),
        amount("Saving", "saving", lambda line: line.per_year),
        amount("By intervals", "from_intervals", lambda line: line.from_intervals),
        amount("By grouping and timing", "from_grouping", lambda line: line.from_grouping),
        ColumnSpec("Stops\nby habit", lambda line: line.today.stop_count, NUMBER, 0.8, "stops_by_habit"),
        ColumnSpec("Stops\nplanned", lambda line: line.plan.stop_count, NUMBER, 0.8, "stops"),
        ColumnSpec("Downtime\nby habit (h)", lambda line: line.today.downtime, AMOUNT, key="downtime_by_habit"),
        ColumnSpec("Downtime\nplanned (h)", lambda line: line.plan.downtime, AMOUNT, key="downtime"),
    ]
    return TableSpec("Saving by line", columns, [line for saving in savings for line in saving.lines])


def line_chart(savings: Sequence[PlanSaving], most: int = 10) -> Chart:
    """The lines with the greatest saving. The two parts stand side by side, since either may be negative."""
    lines = sorted((line for saving in savings for line in saving.lines), key=lambda line: -line.per_year)[:most]
    parts = {"Intervals": (-0.2, BLUE, "from_intervals"), "Grouping and timing": (0.2, ORANGE, "from_grouping")}
    series = [
        Series(
            "bars", [at + side for at in range(len(lines))], [getattr(x, name) for x in lines], colour, title, (), 0.4
        )
        for title, (side, colour, name) in parts.items()
    ]
    lowest, margin = min(amount for each in series for amount in each.y), max(0.6, (4 - len(lines)) / 2)

    def readout(x: float, _: float) -> str:
        if not 0 <= round(x) < len(lines):
            return ""
        line = lines[round(x)]
        return f"Line {line.line}: {money(line.per_year)} a year\n{split_sentence(line)}"

    return Chart(
        "The plan's saving by line",
        "",
        "Saving (¤/year)",
        [*series, *([Series("level", (), (0.0,), GREY)] if lowest < 0 else [])],
        (-margin, len(lines) - 1 + margin),
        x_ticks=[(at, line.line) for at, line in enumerate(lines)],
        y_bottom=1.1 * lowest if lowest < 0 else None,
        readout=readout,
    )


def saving_blocks(saving: PlanSaving | None) -> list[Block]:
    if saving is None:
        return []
    savings, total = [saving], saving.total
    blocks: list[Block] = [
        Text(f"{saving_sentence(savings)} {reconciliation(total)}".strip()),
        comparison_table(savings),
    ]
    blocks += [line_table(savings)] * (len(saving.lines) > 1)
    return [
        *blocks,
        term_table(total),
        *map(Text, filter(None, (timing_sentence(saving), " ".join(certainty(savings))))),
    ]


def saving_document(saving: PlanSaving | None) -> dict[str, Any] | None:
    def figures(line: LineSaving) -> dict[str, Any]:
        sides = {name: getattr(line, name) for name in _PLANS}
        return {
            "per_year": line.per_year,
            "from_intervals": line.from_intervals,
            "from_grouping": line.from_grouping,
            "review_per_year": line.review.saving,
            **{name: asdict(costs) | {"total": costs.total} for name, costs in sides.items()},
        }

    if saving is None:
        return None
    return figures(saving.total) | {"lines": [{"line": x.line, **figures(x)} for x in saving.lines]}
