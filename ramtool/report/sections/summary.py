"""The first page: what a manager needs to decide."""

from collections.abc import Iterator, Sequence

from ramtool.core.formatting import MISSING, format_list, hours, pluralise
from ramtool.presentation.certainty import backtest_line, readings_line
from ramtool.presentation.document import Block, Charts, Figures, Section, Text
from ramtool.presentation.review.cautions import cautions
from ramtool.presentation.review.changes import changes_sentence
from ramtool.presentation.review.rankings import candidate_ranking, change_ranking, cumulative_saving
from ramtool.presentation.review.savings import Figure, Savings
from ramtool.presentation.schedule import summary as schedule_summary
from ramtool.presentation.stops import summary as stop_summary
from ramtool.presentation.tables import AMOUNT, MONEY, NUMBER, ColumnSpec, TableSpec
from ramtool.report.line_data import LineReportData, has_work
from ramtool.services.backtest import current_backtest

# The table of more lines than this takes the room of the chart.
_LINES_BESIDE_CHART = 4
_ON_TASKS = (
    " Today's tasks count at the intervals that the analyst has decided, or else at the revised ones. Their yearly "
    "downtime includes repairs."
)


def summary(lines: Sequence[LineReportData]) -> Section:
    alone, savings = len(lines) == 1, Savings(tuple(data.line_savings for data in lines))
    planned = [data for data in lines if has_work(data.tasks)]
    blocks: list[Block] = [Text(savings.headline, "lead")]
    if figures := _figures(savings, planned):
        blocks.append(Figures(figures))
    blocks.append(Text(_checks(lines), heading="How sure."))
    if moved := changes_sentence([data.changes for data in lines]):
        blocks.append(Text(moved, heading="What changed."))
    if warnings := cautions(savings):
        blocks.append(Text(" ".join(warnings), heading="Caution."))
    if not savings.tasks:
        blocks.append(Text("No task of today is on record, so every part is taken to run to failure."))
    blocks += [*(_plans(lines[0]) if alone else ()), *_caution(savings), *_rankings(savings, alone, chart=not moved)]
    blocks += [
        Text(_small_print(lines) + (_ON_TASKS if savings.tasks else ""), "note"),
        _by_line(lines, savings),
        *(() if alone else _missing_plans(planned, len(lines))),
    ]
    return Section("Summary", blocks, own_pages=True)


def _checks(lines: Sequence[LineReportData]) -> str:
    flaws = list({flaw.code: flaw for data in lines for flaw in data.review.readings}.values())
    return f"{readings_line(flaws)} {backtest_line(current_backtest(lines[0].project))}"


def _small_print(lines: Sequence[LineReportData]) -> str:
    on_calendar = [serial for data in lines for serial in data.review.on_calendar_hours]
    fleet, kind = lines[0].project.fleet(), "operating hours"
    if len(on_calendar) == sum(len(fleet.on_line(data.line)) for data in lines):
        kind = "calendar hours, since the records give no hours per day and no meter readings"
    elif on_calendar:
        kind += f", but calendar hours on {format_list(on_calendar, 3)}, with no hours per day and no meter readings"
    return f"The figures are estimates from the failure records, and hours are {kind}."


def _figures(savings: Savings, planned: Sequence[LineReportData]) -> list[Figure]:
    downtime = [_downtime(planned)] if planned else []
    if not savings.tasks:
        return [*savings.candidate_figures, *downtime]
    decided = sum(line.decided for line in savings.lines)
    remark = f"of {pluralise(savings.tasks, 'task')}; {decided:,} decided"
    if new := len(savings.new_tasks_planned):
        remark = f"{remark if decided else remark.partition(';')[0]}; {pluralise(new, 'new task')} planned"
    changed = ("Intervals changed", f"{savings.changed:,}", remark)
    return [*savings.task_figures, *downtime, changed]


def _rankings(savings: Savings, alone: bool, *, chart: bool) -> Iterator[Block]:
    """The page has room for one."""
    if not savings.changed:
        yield candidate_ranking(savings.summaries)
        return
    yield change_ranking(savings.summaries)
    if chart and len(savings.lines) <= _LINES_BESIDE_CHART and (curve := cumulative_saving(savings.summaries)):
        yield Charts([curve], height=115 if alone else 95)


def _downtime(lines: Sequence[LineReportData]) -> Figure:
    plans = [data.stop_plan for data in lines if data.stop_plan]
    if not plans:
        return "Planned downtime", MISSING, "there is no plan of stops"
    planned, as_is = sum(each.indicators.downtime for each in plans), sum(each.as_is.downtime for each in plans)
    weeks = {round(each.problem.horizon / each.calendar.hours_per_day / 7) for each in plans}
    span = pluralise(min(weeks), "week") if len(weeks) == 1 else f"{min(weeks)} to {max(weeks)} weeks"
    scope = "" if len(lines) == 1 else f", on {pluralise(len(plans), 'planned line')}"
    return (
        f"Planned downtime, {span}",
        hours(planned),
        f"{hours(as_is)} as-is{scope}",
    )


def _plans(data: LineReportData) -> Iterator[Text]:
    if data.draft:
        words = schedule_summary.headline(data.draft.schedule)
        if data.draft.executions:
            words += " Unlike the yearly figures, this starts from the tasks' present ages."
        yield Text(words, heading="Schedule.")
    if stop_plan := data.stop_plan:
        words = stop_summary.headline(stop_plan)
        if stop_plan.plan.stops:
            people = pluralise(stop_plan.indicators.peak_workers, "person", "people")
            limit = "" if stop_plan.problem.workers else "; no limit on workers is set"
            words += f" The busiest stop needs {people} at once{limit}."
        yield Text(words, heading="Stops.")
    for kind in data.failures:
        yield Text("No plan could be made; its section says why.", heading=f"{kind.capitalize()}.")


def _missing_plans(lines: Sequence[LineReportData], all_lines: int) -> Iterator[Text]:
    if unplanned := [data.line for data in lines if not (data.draft and data.stop_plan)]:
        which = "every line" if len(unplanned) == all_lines else format_list(unplanned, 8)
        yield Text(f"A plan is missing or out of date for {which}. A report on one line makes its plans.", "note")


def _caution(savings: Savings) -> Iterator[Text]:
    if assumed := savings.assumptions:
        more = " The findings and assumptions list the others." if len(assumed) > 1 else ""
        yield Text(assumed[0] + more, heading="These figures rest on assumptions.")


def _by_line(lines: Sequence[LineReportData], savings: Savings) -> TableSpec[LineReportData]:
    """A column that would be empty is left out of print."""
    tasks, candidates = float(savings.tasks > 0), float(savings.candidates > 0)
    schedules, stops = float(any(data.draft for data in lines)), float(any(data.stop_plan for data in lines))
    columns: list[ColumnSpec[LineReportData]] = [
        ColumnSpec("Line", lambda data: data.line, width=1.2),
        ColumnSpec("Tasks", lambda data: data.savings.tasks, NUMBER, 0.7 * tasks),
        ColumnSpec("Cost today (¤/year)", lambda data: data.savings.cost_per_year, MONEY, tasks),
        ColumnSpec("Saving (¤/year)", lambda data: data.savings.saving_per_year, MONEY, tasks),
        ColumnSpec("Candidates", lambda data: data.savings.candidates, NUMBER, candidates),
        ColumnSpec(
            "Saving at best age (¤/year)", lambda data: data.savings.candidate_saving_per_year, MONEY, candidates
        ),
        ColumnSpec("Cost of the schedule (¤)", _schedule_cost, MONEY, schedules),
        ColumnSpec("Downtime (h)", lambda data: data.stop_plan and data.stop_plan.indicators.downtime, AMOUNT, stops),
        ColumnSpec("As-is (h)", lambda data: data.stop_plan and data.stop_plan.as_is.downtime, AMOUNT, 0.8 * stops),
    ]
    return TableSpec("Lines", columns, lines, limit=0 if len(lines) == 1 else None)


def _schedule_cost(data: LineReportData) -> float | None:
    return data.draft.assessment.costs.total if data.draft and data.draft.executions else None
