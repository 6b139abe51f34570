"""The one saving, of a site or of several: its sentences, figures, tables and chart."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from ramtool.core.colours import BLUE, GREY, ORANGE
from ramtool.core.formatting import (
    format_estimate,
    format_examples,
    format_list,
    hours,
    in_currency,
    money,
    number,
    percent,
    pluralise,
)
from ramtool.domain.calendar import DAYS_PER_WEEK, DAYS_PER_YEAR
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.document import Block, Text
from ramtool.presentation.tables import AMOUNT, NUMBER, WHOLE, ColumnSpec, TableSpec, Tone
from ramtool.services.plan.saving_records import LineSaving, PlanSaving, YearlyCosts, together

if TYPE_CHECKING:
    from ramtool.services.plan.view import PlanView

METHOD_NOTE = (
    "Habit does each task in the usual stop window nearest its due date, on the same calendar and within the same "
    "heads. All three plans are costed alike, with the rounds and the tasks that run to failure. Work that was due "
    "before the start is left out, and work owed at the end is counted, so the yearly cost differs from the plan's "
    "cost over its horizon."
)
# An amount below this rounds to nothing, and a share below this is not worth a mention.
_NOTHING, _LEAST_SHARE = 0.5, 0.005
# Days by which a horizon may differ from whole years and still hold each season once.
_NEARLY_A_YEAR = 14
_PLANS = {"today": "Today's intervals, by habit", "revised": "The plan's intervals, by habit", "plan": "The plan"}


def all_lines(savings: Sequence[PlanSaving]) -> LineSaving:
    return together(line for saving in savings for line in saving.lines)


def saving_clause(view: "PlanView") -> str:
    """Follows the plan's cost in its headline."""
    if view.saving is None:
        return ""
    total = view.saving.total
    if abs(total.per_year) < _NOTHING:
        return "the same as by habit"
    amount, basis = format_estimate(abs(total.per_year)), _basis([view.saving])
    return f"{'saving' if total.per_year > 0 else 'losing'} about {amount} a year against habit{basis}"


def saving_sentence(savings: Sequence[PlanSaving], subject: str = "The plan") -> str:
    total, ending = all_lines(savings), "s" * (len(savings) == 1)
    baseline, amount = "today's intervals planned by habit", format_estimate(abs(total.per_year))
    if abs(total.per_year) < _NOTHING:
        return f"{subject} cost{ending} the same as {baseline}."
    share = percent(abs(total.per_year) / (total.today.total or abs(total.per_year)), 0)
    if total.per_year < 0:
        return f"{subject} cost{ending} about {amount} a year ({share}) more than {baseline}{_basis(savings)}."
    return f"{subject} save{ending} about {amount} a year ({share}) against {baseline}{_basis(savings)}."


def split_sentence(total: LineSaving) -> str:
    def effect(amount: float, ending: str) -> str:
        if abs(amount) < _NOTHING:
            return f"save{ending} nothing"
        return f"save{ending} {format_estimate(amount)}" if amount > 0 else f"cost{ending} {format_estimate(-amount)}"

    if total.today == total.revised:
        return "It keeps today's intervals, so all of that comes from grouping." * (abs(total.per_year) >= _NOTHING)
    return f"The intervals {effect(total.from_intervals, '')}, and grouping {effect(total.from_grouping, 's')}."


def saving_figures(savings: Sequence[PlanSaving]) -> list[tuple[str, str, str]]:
    """Each a title, the figure and a remark. The first is the saving."""
    total = all_lines(savings)
    today, plan = total.today, total.plan
    split = f"{_bare(total.from_intervals)} by intervals, {_bare(total.from_grouping)} by grouping"
    stops = f"in {pluralise(plan.stop_count, 'stop')}; by habit {hours(today.downtime)} in {today.stop_count:,}"
    return [
        ("Saving per year", format_estimate(total.per_year), split),
        ("Cost per year", format_estimate(plan.total), f"today, by habit, {format_estimate(today.total)}"),
        (f"Planned downtime, {_span(savings)}", hours(plan.downtime), stops),
    ]


def reconciliation(total: LineSaving) -> str:
    """From the review's saving to the plan's, in whole amounts that add up."""
    review = total.review
    if total.today == total.revised and abs(review.saving) < _NOTHING:
        return ""
    start, intervals, whole = round(review.saving), round(total.from_intervals), round(total.per_year)
    terms = {
        "undecided changes not planned": -round(review.left_out),
        "each job's own downtime": -round(review.own_downtime),
        "shared stops": round(total.today.stops - total.revised.stops),
        "new tasks": round(review.new_tasks),
    }
    terms["real dates and lives"] = intervals - start - sum(terms.values())
    steps = "".join(f" {_signed(amount)} for {words}" for words, amount in terms.items() if amount)
    return (
        f"The Review's {_whole(start)} a year{steps} = {intervals:,} from intervals; "
        f"{_signed(whole - intervals)} from grouping = {_whole(whole)}."
    )


def certainty(savings: Sequence[PlanSaving]) -> list[str]:
    """What the saving rests on."""
    total, lines = all_lines(savings), [line for saving in savings for line in saving.lines]
    review, found = total.review, []
    amounts = {
        "intervals of low confidence or on trial": review.thin,
        "undecided intervals": review.undecided,
        "default costs": _on_defaults(lines),
        "assumed shifts or stop windows": _on_assumed_calendar(lines),
    }
    if total.per_year >= _NOTHING:
        shares = {words: min(1.0, amount / total.per_year) for words, amount in amounts.items()}
        if rests := [f"{percent(share, 0)} on {words}" for words, share in shares.items() if share >= _LEAST_SHARE]:
            found.append(f"The saving rests {format_list(rests)}.")
        else:
            found.append("None of the saving rests on thin evidence, undecided intervals, defaults or assumed shifts.")
    if not total.today.failures:
        found.append("No part has a life model, so failures have no price.")
    if any(abs(each.days - DAYS_PER_YEAR * round(each.days / DAYS_PER_YEAR)) > _NEARLY_A_YEAR for each in savings):
        found.append(f"The year is scaled from {_span(savings)}, so a yearly shutdown counts too much or not at all.")
    if overrun := sum(each.overrun_shifts for each in savings):
        found.append(
            f"By habit, today's work overruns {pluralise(overrun, 'shift')}. That is charged at the usual rates, "
            "which understates the saving."
        )
    if unplaced := [name for each in savings for name in each.unplaced]:
        found.append(f"Habit finds no dates for {format_examples(unplaced, 'task')}, costed as if done on time.")
    return found


def comparison_table(savings: Sequence[PlanSaving]) -> TableSpec[tuple[str, YearlyCosts]]:
    total, span = all_lines(savings), _span(savings)
    priced = float(bool(total.today.failures))
    columns: list[ColumnSpec[tuple[str, YearlyCosts]]] = [
        ColumnSpec("Plan", lambda row: row[0], width=2.6, key="plan", stretch=True),
        ColumnSpec("Work\n(¤/year)", lambda row: row[1].work, WHOLE, key="work", help="Spares and labour."),
        ColumnSpec("Failures\n(¤/year)", lambda row: row[1].failures, WHOLE, priced, "failures"),
        ColumnSpec("Stops\n(¤/year)", lambda row: row[1].stops, WHOLE, key="stops"),
        ColumnSpec("Total\n(¤/year)", lambda row: row[1].total, WHOLE, key="total"),
        ColumnSpec(f"Stops in\n{span}", lambda row: row[1].stop_count, NUMBER, key="stop_count"),
        ColumnSpec("Their\nlength (h)", lambda row: row[1].downtime, AMOUNT, key="downtime"),
        ColumnSpec(
            "Failures\na year",
            lambda row: row[1].failure_count if priced else None,
            AMOUNT,
            priced,
            "failure_count",
            "Expected, of the tasks' parts that have a life model.",
        ),
    ]
    return TableSpec(
        "Habit against the plan", columns, [(title, getattr(total, name)) for name, title in _PLANS.items()]
    )


def line_table(savings: Sequence[PlanSaving]) -> TableSpec[LineSaving]:
    def amount(title: str, key: str, value: Callable[[LineSaving], float]) -> ColumnSpec[LineSaving]:
        def tone(line: LineSaving) -> Tone | None:
            return "bad" if value(line) <= -_NOTHING else None

        return ColumnSpec(f"{title}\n(¤/year)", value, WHOLE, key=key, tone=tone)

    columns: list[ColumnSpec[LineSaving]] = [
        ColumnSpec("Line", lambda line: line.line, key="line", stretch=True),
        amount("Cost by habit", "cost_by_habit", lambda line: line.today.total),
        amount("Saving", "saving", lambda line: line.per_year),
        amount("By intervals", "from_intervals", lambda line: line.from_intervals),
        amount("By grouping", "from_grouping", lambda line: line.from_grouping),
        ColumnSpec("Stops\nby habit", lambda line: line.today.stop_count, NUMBER, 0.8, "stops_by_habit"),
        ColumnSpec("Stops\nplanned", lambda line: line.plan.stop_count, NUMBER, 0.8, "stops"),
        ColumnSpec("Downtime\nby habit (h)", lambda line: line.today.downtime, AMOUNT, key="downtime_by_habit"),
        ColumnSpec("Downtime\nplanned (h)", lambda line: line.plan.downtime, AMOUNT, key="downtime"),
    ]
    return TableSpec("Saving by line", columns, [line for saving in savings for line in saving.lines])


def line_chart(savings: Sequence[PlanSaving], most: int = 10) -> Chart:
    """The lines with the greatest saving. The two parts stand side by side, since either may be negative."""
    lines = sorted((line for saving in savings for line in saving.lines), key=lambda line: -line.per_year)[:most]
    parts = {"Intervals": (-0.2, BLUE, "from_intervals"), "Grouping": (0.2, ORANGE, "from_grouping")}
    series = [
        Series(
            "bars", [at + side for at in range(len(lines))], [getattr(x, name) for x in lines], colour, title, (), 0.4
        )
        for title, (side, colour, name) in parts.items()
    ]
    lowest = min(amount for each in series for amount in each.y)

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
        (-0.6, len(lines) - 0.4),
        x_ticks=[(at, line.line) for at, line in enumerate(lines)],
        y_bottom=1.1 * lowest if lowest < 0 else None,
        readout=readout,
    )


def saving_blocks(saving: PlanSaving | None) -> list[Block]:
    if saving is None:
        return []
    savings, total = [saving], saving.total
    blocks: list[Block] = [
        Text(f"{saving_sentence(savings)} {split_sentence(total)}".strip()),
        comparison_table(savings),
    ]
    blocks += [line_table(savings)] * (len(saving.lines) > 1)
    return [*blocks, *map(Text, filter(None, (" ".join(certainty(savings)), reconciliation(total))))]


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

    return saving and figures(saving.total) | {"lines": [{"line": x.line, **figures(x)} for x in saving.lines]}


def _on_defaults(lines: Sequence[LineSaving]) -> float:
    """Grouping trades stops for work and failures, so all that it saves rests on the price of a stop."""
    return sum(line.review.on_defaults + line.default_stop_costs * line.from_grouping for line in lines)


def _on_assumed_calendar(lines: Sequence[LineSaving]) -> float:
    return sum(line.from_grouping for line in lines if line.assumed_calendar)


def _basis(savings: Sequence[PlanSaving]) -> str:
    """The end of a headline that rests on something which the user has not entered."""
    lines = [line for saving in savings for line in saving.lines]
    whole = abs(sum(line.per_year for line in lines))
    amounts = {"default costs": _on_defaults(lines), "an assumed calendar": _on_assumed_calendar(lines)}
    if not (used := {words: amount for words, amount in amounts.items() if abs(amount) >= _LEAST_SHARE * whole}):
        return ""
    partly = "partly " * (max(map(abs, used.values())) < (1 - _LEAST_SHARE) * whole)
    return f", {partly}resting on {format_list(list(used))}"


def _span(savings: Sequence[PlanSaving]) -> str:
    weeks = {round(saving.days / DAYS_PER_WEEK) for saving in savings}
    return pluralise(min(weeks), "week") if len(weeks) == 1 else f"{min(weeks)} to {max(weeks)} weeks"


def _bare(amount: float) -> str:
    return number(float(f"{amount:.3g}")) if abs(amount) >= _NOTHING else "0"


def _whole(amount: int) -> str:
    return in_currency(f"{amount:,}")


def _signed(amount: int) -> str:
    return f"{'−' if amount < 0 else '+'} {abs(amount):,}"
