"""The first page: what a manager needs to decide."""

from collections.abc import Callable, Iterator, Sequence

from ramtool.core.formatting import format_estimate, format_list, pluralise
from ramtool.presentation.certainty import backtest_line, readings_line
from ramtool.presentation.document import Block, Charts, Figures, Section, Text
from ramtool.presentation.plan.fleet_saving import FleetSaving
from ramtool.presentation.plan.saving import comparison_chart
from ramtool.presentation.plan.saving_sentences import certainty
from ramtool.presentation.plan.sentences import standing
from ramtool.presentation.review.cautions import cautions
from ramtool.presentation.review.changes import changes_sentence
from ramtool.presentation.review.rankings import candidate_ranking, change_ranking, cumulative_saving
from ramtool.presentation.review.savings import Figure, Savings
from ramtool.presentation.tables import AMOUNT, MONEY, NUMBER, ColumnSpec, TableSpec
from ramtool.report.line_data import LineReportData
from ramtool.report.site_data import SiteReportData
from ramtool.services.backtest import current_backtest
from ramtool.services.plan.saving_records import LineSaving

# The table of more lines than this takes the room of the chart.
_LINES_BESIDE_CHART = 4
_ON_TASKS = (
    " The review counts today's tasks at the intervals that the analyst has decided, or else at the revised ones. Its "
    "yearly downtime includes repairs."
)


def summary(lines: Sequence[LineReportData], sites: Sequence[SiteReportData]) -> Section:
    alone, savings = len(lines) == 1, Savings(tuple(data.line_savings for data in lines))
    fleet = FleetSaving([data.plan for data in sites if data.plan], savings)
    blocks: list[Block] = [Text(fleet.headline, "lead")]
    if figures := _figures(fleet):
        blocks.append(Figures(figures))
    if against_review := " ".join(filter(None, (_own_share(fleet, lines), fleet.against_review))):
        blocks.append(Text(against_review))
    blocks.append(
        Text(" ".join([*(certainty(fleet.savings) if fleet.savings else ()), _checks(lines)]), heading="How sure.")
    )
    if fleet.candidates:
        blocks.append(Text(fleet.candidates, heading="Besides."))
    if moved := changes_sentence([data.changes for data in lines]):
        blocks.append(Text(moved, heading="What changed."))
    if warnings := cautions(savings):
        blocks.append(Text(" ".join(warnings), heading="Caution."))
    if not savings.tasks:
        blocks.append(Text("No task of today is on record, so every part is taken to run to failure."))
    blocks += [
        *_plans(sites),
        *_caution(savings),
        *_rankings(fleet, alone, chart=not moved),
        Text(_small_print(lines) + (_ON_TASKS if savings.tasks else ""), "note"),
        _by_line(lines, fleet),
    ]
    return Section("Summary", blocks, own_pages=True)


def _own_share(fleet: FleetSaving, lines: Sequence[LineReportData]) -> str:
    """A report on one line leads with its site's saving, since the lines share their crews."""
    planned = _planned_lines(fleet)
    if len(lines) > 1 or len(planned) < 2 or not (own := planned.get(lines[0].line)):
        return ""
    return (
        f"These figures are of the site's {len(planned):,} lines; line {own.line} has {format_estimate(own.per_year)} "
        "a year of the saving."
    )


def _planned_lines(fleet: FleetSaving) -> dict[str, LineSaving]:
    return {line.line: line for saving in fleet.savings for line in saving.lines}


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


def _figures(fleet: FleetSaving) -> list[Figure]:
    savings = fleet.review
    if not savings.tasks:
        return fleet.figures or savings.candidate_figures
    if len(_planned_lines(fleet)) > 1 == len(savings.lines):
        # A count of one line's tasks would pass for the site's.
        return [(f"Site: {title[0].lower()}{title[1:]}", figure, remark) for title, figure, remark in fleet.figures]
    decided = sum(line.decided for line in savings.lines)
    remark = f"of {pluralise(savings.tasks, 'task')}; {decided:,} decided"
    if new := len(savings.new_tasks_planned):
        remark = f"{remark if decided else remark.partition(';')[0]}; {pluralise(new, 'new task')} planned"
    changed = ("Intervals changed", f"{savings.changed:,}", remark)
    return [*fleet.figures, changed]


def _rankings(fleet: FleetSaving, alone: bool, *, chart: bool) -> Iterator[Block]:
    """The page has room for one."""
    savings = fleet.review
    if not savings.changed:
        yield candidate_ranking(savings.summaries)
        return
    yield change_ranking(savings.summaries)
    if fleet.savings:
        yield Text("The savings in this table are the review's.", "note")
        if chart and alone:
            yield Charts([comparison_chart(fleet.savings)], height=115)
    elif chart and len(savings.lines) <= _LINES_BESIDE_CHART and (curve := cumulative_saving(savings.summaries)):
        yield Charts([curve], height=115 if alone else 95)


def _plans(sites: Sequence[SiteReportData]) -> Iterator[Text]:
    if len(sites) == 1 and (view := sites[0].plan):
        yield Text(standing(view), heading="Plan.")
    elif any(data.failure for data in sites):
        yield Text("No plan could be made; its section says why.", heading="Plan.")
    elif unplanned := [data.label for data in sites if not data.plan]:
        which = "every site" if len(unplanned) == len(sites) > 1 else format_list(unplanned, 8)
        yield Text(f"A plan is missing or out of date for {which}. A report on one line makes its site's plan.", "note")


def _caution(savings: Savings) -> Iterator[Text]:
    if assumed := savings.assumptions:
        more = " The findings and assumptions list the others." if len(assumed) > 1 else ""
        yield Text(assumed[0] + more, heading="These figures rest on assumptions.")


def _by_line(lines: Sequence[LineReportData], fleet: FleetSaving) -> TableSpec[LineReportData]:
    """A column that would be empty is left out of print."""
    planned = _planned_lines(fleet)
    tasks, candidates, plans = (float(bool(each)) for each in (fleet.review.tasks, fleet.review.candidates, planned))

    def of_plan(value: Callable[[LineSaving], float]) -> Callable[[LineReportData], float | None]:
        return lambda data: value(planned[data.line]) if data.line in planned else None

    columns: list[ColumnSpec[LineReportData]] = [
        ColumnSpec("Line", lambda data: data.line, width=1.2),
        ColumnSpec("Tasks", lambda data: data.savings.tasks, NUMBER, 0.7 * tasks),
        ColumnSpec("Plan's saving (¤/year)", of_plan(lambda line: line.per_year), MONEY, plans),
        ColumnSpec("Planned downtime (h)", of_plan(lambda line: line.plan.downtime), AMOUNT, plans),
        ColumnSpec("By habit (h)", of_plan(lambda line: line.today.downtime), AMOUNT, 0.8 * plans),
        ColumnSpec("Review's cost today (¤/year)", lambda data: data.savings.cost_per_year, MONEY, tasks),
        ColumnSpec("Review's saving (¤/year)", lambda data: data.savings.saving_per_year, MONEY, tasks),
        ColumnSpec("Candidates", lambda data: data.savings.candidates, NUMBER, candidates),
        ColumnSpec("With a best age", lambda data: data.savings.candidates_with_best_age, NUMBER, 0),
        ColumnSpec(
            "Saving at best age (¤/year)", lambda data: data.savings.candidate_saving_per_year, MONEY, candidates
        ),
    ]
    return TableSpec("Lines", columns, lines, limit=0 if len(lines) == 1 else None)
