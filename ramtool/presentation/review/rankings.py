"""The changes and the candidates worth most, with one row for what is alike on several installations."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

from ramtool.core.colours import BLUE, ORANGE, SKY
from ramtool.core.formatting import MISSING, counting_order, format_estimate, number, pluralise
from ramtool.policies.revision import CONFIDENCES, HIGH, LOW, MEDIUM, TOO_LITTLE_DATA
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.review.candidates import CANDIDATE_COLUMNS
from ramtool.presentation.review.columns import ON_FAILURE, column_like, confidence_column
from ramtool.presentation.review.intervals import INTERVAL_COLUMNS
from ramtool.presentation.review.savings import MOST, changes_for_most, running_savings
from ramtool.presentation.tables import FIGURE, ColumnSpec, TableSpec
from ramtool.services.review.results import TOP_CHANGES, NewTask, ReviewSummary, TaskChange

M = TypeVar("M", TaskChange, NewTask)

_LINES_DRAWN, _SERIALS_IN_TIP = 10, 30
# So that a report's summary keeps to its page.
_LONGEST_NAME = 80
_CONFIDENCE_COLOURS = {HIGH: BLUE, MEDIUM: SKY, LOW: ORANGE}
_SAVING_AXIS = "Saving (¤/year)"


@dataclass(frozen=True)
class FleetChange(Generic[M]):
    """One task changed in one direction, or one candidate, on several installations. The best comes first."""

    changes: tuple[M, ...]

    @property
    def first(self) -> M:
        return self.changes[0]

    def on(self, line: str) -> M:
        """The change on that line if there is one, else the best."""
        return next((change for change in self.changes if change.line == line), self.first)

    @cached_property
    def revised(self) -> str:
        """The new interval in hours, or the range of them."""
        return _span(change.revised for change in self.changes) or ON_FAILURE

    @cached_property
    def lines(self) -> list[str]:
        return sorted({change.line for change in self.changes}, key=counting_order)

    @property
    def saving_per_year(self) -> float:
        return sum(change.saving_per_year for change in self.changes)

    @property
    def sure_saving_per_year(self) -> float | None:
        edited = any(isinstance(each, TaskChange) and each.sure_saving_per_year is None for each in self.changes)
        return None if edited or _is_thin(self) else self.least_saving_per_year

    @property
    def least_saving_per_year(self) -> float:
        """The sum of the lower bounds, since installations that share a fit err together."""
        return sum(map(_sure_saving, self.changes))

    @property
    def trial(self) -> bool:
        return any(isinstance(change, TaskChange) and change.trial for change in self.changes)

    @property
    def confidence(self) -> str:
        """The lowest."""
        return max((change.confidence for change in self.changes), key=_uncertainty)


def top_changes(summaries: Iterable[ReviewSummary]) -> list[FleetChange[TaskChange]]:
    """In the order of the review's own list."""
    changes = (change for summary in summaries for change in summary.changes if change.saving_per_year > 0)
    merged = _merged(
        changes,
        lambda change: (change.task, change.revised and change.revised > (change.current or 0), _is_thin(change)),
    )
    return sorted(merged, key=lambda row: (_is_thin(row), -row.least_saving_per_year))[:TOP_CHANGES]


def top_candidates(summaries: Iterable[ReviewSummary]) -> list[FleetChange[NewTask]]:
    """After those with a best age come those whose failures cost most."""
    rows = (row for summary in summaries for row in summary.new_tasks)
    merged = _merged(rows, lambda row: (row.part, row.position, row.revised is None, row.confidence == TOO_LITTLE_DATA))
    return sorted(
        merged,
        key=lambda row: (
            not row.first.revised,
            bool(row.first.revised) and _is_thin(row),
            -row.least_saving_per_year,
            -(_cost_per_year(row) or 0),
        ),
    )[:TOP_CHANGES]


def _merged(rows: Iterable[M], alike: Callable[[M], Hashable]) -> list[FleetChange[M]]:
    found = defaultdict(list)
    for row in rows:
        found[alike(row)].append(row)
    return [FleetChange(tuple(sorted(same, key=lambda row: -row.saving_per_year))) for same in found.values()]


def _is_thin(row: "TaskChange | FleetChange[Any]") -> bool:
    return row.trial or row.confidence == LOW


def _sure_saving(row: TaskChange | NewTask) -> float:
    low = row.sure_saving_per_year if isinstance(row, TaskChange) else row.saving_bounds and row.saving_bounds[0]
    return row.saving_per_year if low is None else low


def _uncertainty(confidence: str) -> int:
    return CONFIDENCES.index(confidence) if confidence in CONFIDENCES else len(CONFIDENCES)


def _span(values: Iterable[float | None]) -> str:
    known = sorted(value for value in values if value is not None)
    return "–".join(dict.fromkeys(map(number, (*known[:1], *known[-1:]))))


def _cost_per_year(row: FleetChange[NewTask]) -> float | None:
    return None if row.confidence == TOO_LITTLE_DATA else sum(each.cost_per_year for each in row.changes)


def _shortened(words: str) -> str:
    return words if len(words) <= _LONGEST_NAME else f"{words[:_LONGEST_NAME]}…"


def _part(row: FleetChange[NewTask]) -> str:
    first = row.first
    return _shortened(f"{first.part} ({first.description})" if first.description else first.part)


_ON: ColumnSpec[FleetChange[Any]] = ColumnSpec(
    "On",
    lambda row: row.first.serial if len(row.changes) == 1 else pluralise(len(row.changes), "installation"),
    width=1.8,
    tip=lambda row: ", ".join(each.serial for each in row.changes[:_SERIALS_IN_TIP]),
)
_CONFIDENCE: ColumnSpec[FleetChange[Any]] = confidence_column(lambda row: row.confidence)
_CHANGE_COLUMNS: list[ColumnSpec[FleetChange[TaskChange]]] = [
    column_like(INTERVAL_COLUMNS, "task", lambda row: row.first.task),
    column_like(INTERVAL_COLUMNS, "description", lambda row: _shortened(row.first.description)),
    _ON,
    column_like(INTERVAL_COLUMNS, "calendar_interval", lambda row: row.first.calendar_interval),
    column_like(INTERVAL_COLUMNS, "current", lambda row: _span(each.current for each in row.changes), style=FIGURE),
    column_like(
        INTERVAL_COLUMNS, "interval", lambda row: row.revised + " (trial)" * row.trial, style=FIGURE, width=1.4, help=""
    ),
    column_like(INTERVAL_COLUMNS, "saving_per_year", lambda row: row.saving_per_year),
    _CONFIDENCE,
]
_CANDIDATE_COLUMNS: list[ColumnSpec[FleetChange[NewTask]]] = [
    column_like(CANDIDATE_COLUMNS, "part", _part, width=2.6),
    column_like(CANDIDATE_COLUMNS, "position", lambda row: _shortened(row.first.position), stretch=False),
    _ON,
    column_like(CANDIDATE_COLUMNS, "cost_per_year", _cost_per_year),
    column_like(
        CANDIDATE_COLUMNS,
        "best_age",
        lambda row: MISSING if row.confidence == TOO_LITTLE_DATA else row.revised,
        style=FIGURE,
        width=1.4,
    ),
    column_like(CANDIDATE_COLUMNS, "best_saving_per_year", lambda row: _cost_per_year(row) and row.saving_per_year),
    _CONFIDENCE,
]


def change_ranking(summaries: Iterable[ReviewSummary]) -> TableSpec[FleetChange[TaskChange]]:
    rows = top_changes(summaries)
    by_calendar = any(row.first.calendar_interval for row in rows)
    columns = [column for column in _CHANGE_COLUMNS if by_calendar or column.key != "calendar_interval"]
    return TableSpec("The changes worth most", columns, rows, in_workbook=False)


def candidate_ranking(summaries: Iterable[ReviewSummary]) -> TableSpec[FleetChange[NewTask]]:
    rows = top_candidates(summaries)
    placed = any(row.first.position not in ("", row.first.part) for row in rows)
    columns = [column for column in _CANDIDATE_COLUMNS if placed or column.key != "position"]
    return TableSpec("The candidates that matter most", columns, rows, in_workbook=False)


def saving_by_line(summaries: Iterable[ReviewSummary], *, of_candidates: bool) -> Chart:
    """The lines that save most, by confidence. Its `x_ticks` name them."""
    savings = {each.line: each.new_tasks if of_candidates else each.changes for each in summaries}
    totals = {line: sum(row.saving_per_year for row in rows) for line, rows in savings.items()}
    best = sorted(totals, key=lambda line: -totals[line])[:_LINES_DRAWN]
    series, base = [], [0.0] * len(best)
    for confidence, colour in _CONFIDENCE_COLOURS.items():
        amounts = (sum(row.saving_per_year for row in savings[line] if row.confidence == confidence) for line in best)
        tops = [below + max(0.0, amount) for below, amount in zip(base, amounts, strict=True)]
        series.append(Series("bars", range(len(best)), tops, colour, confidence, base, width=0.7))
        base = tops

    def readout(x: float, _: float) -> str:
        if not 0 <= round(x) < len(best):
            return ""
        return f"Line {best[round(x)]}: {format_estimate(totals[best[round(x)]])} a year"

    which = f", best {len(best)} of {len(totals):,}" if len(best) < len(totals) else ""
    margin = max(0.6, (5 - len(best)) / 2)
    span, ticks = (-margin, len(best) - 1 + margin), list(enumerate(best))
    return Chart(
        f"Saving by line and confidence{which}", "", _SAVING_AXIS, series, span, x_ticks=ticks, readout=readout
    )


def cumulative_saving(summaries: Iterable[ReviewSummary]) -> Chart | None:
    """How few of the changes bring most of the saving. None where there is nothing to rank."""
    totals = running_savings(summaries)
    if (changes := len(totals) - 1) < 2 or totals[-1] <= 0:
        return None
    title = f"{MOST:.0%} of the saving comes from {changes_for_most(totals):,} of the {changes:,} changes"
    series = [Series("line", range(len(totals)), totals, BLUE)]
    return Chart(title, "Intervals changed, those worth most first", _SAVING_AXIS, series, (0, changes))
