"""Today's intervals against the revised ones: the two schedules' figures, and the cumulative saving."""

from typing import NamedTuple

from ramtool.core.colours import BLUE, GREEN, ORANGE
from ramtool.core.formatting import format_estimate, money, number, percent, pluralise, with_currency
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.schedule.summary import cost_items
from ramtool.presentation.tables import AMOUNT, INTERVAL, MONEY, NUMBER, ColumnSpec, Style, TableSpec
from ramtool.services.schedule.comparison import ComparedSchedule, Comparison, TaskSaving

CURVE_METHOD = (
    "The line is scheduled twice, with today's intervals and with the revised ones, and both plans are costed with "
    "the fitted lives. A task's saving is its cost in the first plan less its cost in the second. Point k of the "
    "curve adds up the k largest savings, and so ignores that the tasks share the crews' hours. Each dot is a full "
    "schedule, solved within capacity with just those k tasks revised, and costed in the same way."
)

_SAVING = "Saving over the horizon (¤)"
_CHANGE = Style(lambda change: f"{'+' if change > 0 else ''}{number(change)}", AMOUNT.cell_format)


class ComparedFigure(NamedTuple):
    name: str
    today: float
    revised: float


class RankedSaving(NamedTuple):
    # From 1, the largest saving first.
    rank: int
    task: TaskSaving


FIGURE_COLUMNS: list[ColumnSpec[ComparedFigure]] = [
    ColumnSpec("All tasks, fitted lives", lambda row: row.name, width=3, stretch=True),
    ColumnSpec("Today", lambda row: row.today, AMOUNT, 1.1),
    ColumnSpec("Revised", lambda row: row.revised, AMOUNT, 1.1),
    ColumnSpec("Change", lambda row: row.revised - row.today, _CHANGE, 1.1),
]
SAVING_COLUMNS: list[ColumnSpec[RankedSaving]] = [
    ColumnSpec("Rank", lambda row: row.rank, NUMBER),
    ColumnSpec("Task", lambda row: row.task.task),
    ColumnSpec("Description", lambda row: row.task.description, stretch=True),
    ColumnSpec("Today\n(h)", lambda row: row.task.current, INTERVAL),
    ColumnSpec("Revised\n(h)", lambda row: row.task.revised, INTERVAL),
    ColumnSpec(_SAVING.replace(" the", "\nthe"), lambda row: row.task.saving, MONEY),
]


def comparison_sentence(comparison: Comparison) -> str:
    if not comparison.savings:
        return "No task has a revised interval that differs from today's."
    saving, today, buckets = comparison.saving, comparison.today.costs.total, comparison.buckets
    words = (
        f"Over {pluralise(buckets.count, buckets.noun)} the revised intervals "
        f"cost {money(comparison.revised.costs.total)} "
        f"against {money(today)} with today's: {money(abs(saving))} {'less' if saving >= 0 else 'more'}"
        f"{f' ({percent(abs(saving) / today)})' if today else ''}."
    )
    if proposed := [task.saving for task in comparison.savings if task.current is None]:
        words += (
            f" Proposed work is new, so today's plan leaves its parts to fail: {pluralise(len(proposed), 'task')}, "
            f"which {'save' if sum(proposed) >= 0 else 'add'}{'s' * (len(proposed) == 1)} {money(abs(sum(proposed)))}."
        )
    rigid = comparison.rigid_cost - comparison.revised.costs.total
    if comparison.today.executions and rigid > max(saving, 0.0):
        words += (
            f" Today's plan already gains by moving tasks within their windows; against today's intervals kept "
            f"exactly, as the Review assumes, the saving is {money(rigid)}."
        )
    return words + _worthwhile_words(comparison)


def _worthwhile_words(comparison: Comparison) -> str:
    best, changed = comparison.best_count, len(comparison.savings)
    if not best or changed == 1:
        return ""
    which = f"all {changed:,}" if best == changed else f"only {best:,} of the {changed:,}"
    words = f" The saving is largest if {which} changes of interval are made."
    if (few := comparison.count_for(0.8)) < best:
        most = "The change that saves most gives" if few == 1 else f"The {few:,} changes that save most give"
        words += f" {most} at least 80% of that saving."
    return words


def comparison_notices(comparison: Comparison) -> tuple[str, ...]:
    if (margin := comparison.search_margin) < 1:
        return comparison.notices
    longer = f"A longer search could lower a schedule's cost by up to about {format_estimate(margin)}."
    return (*comparison.notices, longer)


def method_note(comparison: Comparison) -> str:
    return " ".join((CURVE_METHOD, *comparison_notices(comparison)))


def comparison_table(comparison: Comparison) -> TableSpec[ComparedFigure]:
    def figures(side: ComparedSchedule) -> dict[str, float]:
        costs = cost_items(side.costs) | {"Total": side.costs.total}
        amounts = {with_currency(f"{item} (¤)"): cost for item, cost in costs.items()}
        return amounts | {"Executions": side.executions, "Load (h)": side.hours}

    today, revised = figures(comparison.today), figures(comparison.revised)
    rows = [ComparedFigure(name, today[name], revised[name]) for name in today]
    return TableSpec("Today against revised", FIGURE_COLUMNS, rows)


def savings_table(comparison: Comparison) -> TableSpec[RankedSaving]:
    rows = [RankedSaving(*ranked) for ranked in enumerate(comparison.savings, 1)]
    return TableSpec("Savings by task", SAVING_COLUMNS, rows, limit=0)


def saving_chart(comparison: Comparison) -> Chart:
    curve, solved = comparison.curve, (comparison.today, *comparison.between, comparison.revised)

    def readout(x: float, _: float) -> str:
        if not 1 <= (rank := round(x)) <= len(comparison.savings):
            return ""
        task = comparison.savings[rank - 1]
        return f"Revising {pluralise(rank, 'task')} saves {money(curve[rank])}\n{task.task} adds {money(task.saving)}"

    savings = [comparison.saving_of(each) for each in solved]
    series = [
        Series("line", range(len(curve)), curve, BLUE, "Sum of the tasks' savings"),
        Series("points", [each.revised for each in solved], savings, ORANGE, "Full schedule"),
        Series("rule", [comparison.best_count], (), GREEN, "Maximum"),
    ]
    last = max(1, len(comparison.savings))
    return Chart("Cumulative saving", "Tasks revised", _SAVING, series, (-0.02 * last, 1.02 * last), readout=readout)
