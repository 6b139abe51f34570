"""The first page: what a manager needs to decide."""

from collections.abc import Iterator, Sequence

from ramtool.core.colours import BLUE
from ramtool.core.formatting import MISSING, format_estimate, format_list, hours, pluralise
from ramtool.policies.revision import HIGH
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.document import Block, Charts, Figures, Section, Text
from ramtool.presentation.overview import FleetChange, merged_changes
from ramtool.presentation.review.sentences import saving_sentence
from ramtool.presentation.schedule import tables as schedule_tables
from ramtool.presentation.stops import tables as stop_tables
from ramtool.presentation.tables import AMOUNT, FIGURE, MONEY, NUMBER, WHOLE, ColumnSpec, TableSpec
from ramtool.report.line_data import LineReportData
from ramtool.services.review.decisions import UNDECIDED, DecidedTask
from ramtool.services.review.results import TaskChange

_LONGEST_DESCRIPTION = 80


def summary(lines: Sequence[LineReportData]) -> Section:
    alone = len(lines) == 1
    if not (lines := [facts for facts in lines if facts.tasks]):
        return Section("Summary", [Text("There are no tasks to review, so this report holds the lives alone.", "lead")])
    changed = sorted((task for facts in lines for task in facts.changed), key=lambda task: -task.saving_per_year)
    saving, cost = sum(facts.saving_per_year for facts in lines), sum(facts.review.cost_per_year for facts in lines)
    blocks: list[Block] = [
        Text(_conclusion(lines, saving, cost, len(changed)), "lead"),
        _figures(lines, saving, cost, changed),
        *(_plans(lines[0]) if alone else ()),
        *_caution(lines),
        _best_changes(lines),
        *([Charts([_running_total(changed)], height=165 if alone else 130)] if len(changed) > 1 and saving > 0 else []),
        Text(
            "The figures are estimates from the failure records, at the intervals that the analyst has decided and, "
            "where there is no decision, the revised ones. Costs are in the currency of the project's tables, and "
            "hours are operating hours.",
            "note",
        ),
        _by_line(lines, alone),
        *(() if alone else _missing_plans(lines)),
    ]
    return Section("Summary", blocks, own_pages=True)


def _conclusion(lines: Sequence[LineReportData], saving: float, cost: float, changed: int) -> str:
    where = f"on line {lines[0].line}" if len(lines) == 1 else f"on {pluralise(len(lines), 'line')}"
    if not any(facts.overruled for facts in lines):
        return saving_sentence(saving, cost, changed, where)
    if not changed:
        return f"The analyst has decided to keep every interval {where} as it is today."
    return saving_sentence(saving, cost, changed, f"{where}, with the analyst's decisions,")


def _figures(lines: Sequence[LineReportData], saving: float, cost: float, changed: Sequence[DecidedTask]) -> Figures:
    tasks = [task for facts in lines for task in facts.tasks]
    decided = sum(task.status != UNDECIDED for task in tasks)
    sure = sum(task.saving_per_year for task in changed if task.review.revision.confidence == HIGH)
    confidence = f"{format_estimate(min(max(sure, 0.0), saving))} of it with high confidence" if saving > 0 else ""
    return Figures(
        [
            ("Saving per year", format_estimate(saving), confidence),
            ("Expected cost per year", format_estimate(cost - saving), f"{format_estimate(cost)} at today's intervals"),
            _downtime(lines),
            ("Intervals changed", f"{len(changed):,}", f"of {pluralise(len(tasks), 'task')}; {decided:,} decided"),
        ]
    )


def _downtime(lines: Sequence[LineReportData]) -> tuple[str, str, str]:
    groupings = [facts.grouping for facts in lines if facts.grouping]
    if not groupings:
        return "Planned downtime", MISSING, "there is no plan of stops"
    planned, as_is = sum(each.indicators.downtime for each in groupings), sum(each.as_is.downtime for each in groupings)
    weeks = groupings[0].problem.horizon / groupings[0].setting.hours_per_day / 7
    scope = "" if len(lines) == 1 else f", on {pluralise(len(groupings), 'planned line')}"
    return (
        f"Planned downtime, {pluralise(round(weeks), 'week')}",
        hours(planned),
        f"{hours(as_is)} without grouping{scope}",
    )


def _plans(facts: LineReportData) -> Iterator[Text]:
    if facts.draft:
        words = schedule_tables.headline(facts.draft.schedule)
        if facts.draft.executions:
            words += " Unlike the expected cost per year, this starts from the tasks' present ages."
        yield Text(words, heading="Schedule.")
    if grouping := facts.grouping:
        words = stop_tables.headline(grouping)
        if grouping.plan.stops:
            people = pluralise(grouping.indicators.peak_workers, "person", "people")
            limit = "" if grouping.problem.workers else "; no limit on workers is set"
            words += f" As-is does every task on its due date. The busiest stop needs {people} at once{limit}."
        yield Text(words, heading="Stops.")
    for kind in facts.failures:
        yield Text("No plan could be made; its section says why.", heading=f"{kind.capitalize()}.")


def _missing_plans(lines: Sequence[LineReportData]) -> Iterator[Text]:
    if unplanned := [facts.line for facts in lines if not (facts.draft and facts.grouping)]:
        which = "every line" if len(unplanned) == len(lines) else format_list(unplanned, 8)
        yield Text(f"A plan is missing or out of date for {which}. A report on one line makes its plans.", "note")


def _caution(lines: Sequence[LineReportData]) -> Iterator[Text]:
    if assumed := list(dict.fromkeys(words for facts in lines for words in facts.review.assumptions)):
        more = " The last section lists the others." if len(assumed) > 1 else ""
        yield Text(assumed[0] + more, heading="These figures rest on assumptions.")


def _best_changes(lines: Sequence[LineReportData]) -> TableSpec[FleetChange]:
    """As on the Overview, a task that changes alike on several installations has one row."""
    columns: list[ColumnSpec[FleetChange]] = [
        ColumnSpec("Task", lambda change: change.first.task, width=1.1),
        ColumnSpec("Description", _description, width=3.5),
        ColumnSpec("On", _installations, width=1.5),
        ColumnSpec("Today (h)", lambda change: change.first.current, NUMBER, 1.1),
        ColumnSpec("New (h)", lambda change: change.revised, FIGURE, 1.4),
        ColumnSpec("Saving per year", lambda change: change.saving_per_year, WHOLE, 1.1),
        ColumnSpec("Confidence", lambda change: change.confidence, width=1.4),
    ]
    changes = (
        TaskChange.of(facts.line, task.review, task.interval, task.saving_per_year)
        for facts in lines
        for task in facts.changed
    )
    return TableSpec("The changes worth most", columns, merged_changes(changes), in_workbook=False)


def _description(change: FleetChange) -> str:
    """Cut short, so that the summary keeps to its page."""
    words = change.first.description
    return words if len(words) <= _LONGEST_DESCRIPTION else f"{words[:_LONGEST_DESCRIPTION]}…"


def _installations(change: FleetChange) -> str:
    return change.first.serial if len(change.changes) == 1 else pluralise(len(change.changes), "machine")


def _running_total(changed: Sequence[DecidedTask]) -> Chart:
    totals = [0.0]
    for task in changed:
        totals.append(totals[-1] + task.saving_per_year)
    needed = next(number for number, total in enumerate(totals) if total >= 0.8 * totals[-1])
    title = f"80% of the saving comes from {needed:,} of the {len(changed):,} changes"
    series = [Series("line", range(len(totals)), totals, BLUE)]
    return Chart(title, "Intervals changed, those worth most first", "Saving per year", series, (0, len(changed)))


def _by_line(lines: Sequence[LineReportData], alone: bool) -> TableSpec[LineReportData]:
    columns: list[ColumnSpec[LineReportData]] = [
        ColumnSpec("Line", lambda facts: facts.line, width=1.4),
        ColumnSpec("Tasks", lambda facts: len(facts.tasks), NUMBER),
        ColumnSpec("Cost per year today", lambda facts: facts.review.cost_per_year, MONEY),
        ColumnSpec("Saving per year", lambda facts: facts.saving_per_year, MONEY),
        ColumnSpec("Cost of the schedule", lambda facts: facts.draft and facts.draft.assessment.costs.total, MONEY),
        ColumnSpec("Downtime (h)", lambda facts: facts.grouping and facts.grouping.indicators.downtime, AMOUNT),
        ColumnSpec("Ungrouped (h)", lambda facts: facts.grouping and facts.grouping.as_is.downtime, AMOUNT),
    ]
    return TableSpec("Lines", columns, lines, limit=0 if alone else None)
