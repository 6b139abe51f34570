"""The first page: what a manager needs to decide."""

from collections.abc import Iterator, Sequence

from ramtool.core.colours import BLUE
from ramtool.core.formatting import MISSING, count, hours, percent
from ramtool.replacement.revision import HIGH
from ramtool.report.charts import Chart, Series
from ramtool.report.document import INTERVAL, MONEY, NUMBER, Block, Charts, Column, Figures, Section, Table, Text
from ramtool.report.facts import LineFacts
from ramtool.study.review.answers import about, saving_sentence
from ramtool.study.review.decisions import UNDECIDED, DecidedTask
from ramtool.study.review.results import TOP_CHANGES
from ramtool.study.schedule import tables as schedule_words
from ramtool.study.stops import tables as stop_words


def summary(lines: Sequence[LineFacts]) -> Section:
    tasks = sorted((task for facts in lines for task in facts.tasks), key=lambda task: -task.saving_per_year)
    if not tasks:
        return Section("Summary", [Text("There are no tasks to review, so this report holds the lives alone.", "lead")])
    changed = [task for task in tasks if task.interval != task.review.revision.current]
    saving, cost = sum(facts.saving_per_year for facts in lines), sum(facts.review.cost_per_year for facts in lines)
    where = f"on line {lines[0].line}" if len(lines) == 1 else f"on {count(len(lines), 'line')}"
    decided = sum(task.status != UNDECIDED for task in tasks)
    sure = sum(task.saving_per_year for task in changed if task.review.revision.confidence == HIGH)
    figures = [
        ("Saving per year", about(saving), f"{about(sure)} of it with high confidence"),
        ("Expected cost per year", about(cost - saving), f"{about(cost)} at today's intervals"),
        _downtime(lines),
        ("Intervals changed", f"{len(changed):,}", f"of {count(len(tasks), 'task')}; {decided:,} decided"),
    ]
    blocks: list[Block] = [
        Text(saving_sentence(saving, cost, len(changed), where), "lead"),
        Figures(figures),
        *(_plans(lines[0]) if len(lines) == 1 else ()),
        *_caution(lines),
        _best_changes(changed[:TOP_CHANGES]),
        *([Charts([_running_total(changed)], height=165)] if len(changed) > 1 else []),
        Text(
            "The figures are estimates from the failure records, at the intervals that the analyst has decided and, "
            "where there is no decision, the revised ones. Costs are in the currency of the project's tables, and "
            "hours are operating hours.",
            "note",
        ),
        _by_line(lines),
    ]
    return Section("Summary", blocks, own_pages=True)


def _downtime(lines: Sequence[LineFacts]) -> tuple[str, str, str]:
    groupings = [facts.grouping for facts in lines if facts.grouping]
    if not groupings:
        return "Planned downtime", MISSING, "no stops are planned yet"
    planned, as_is = sum(each.indicators.downtime for each in groupings), sum(each.as_is.downtime for each in groupings)
    scope = "" if len(lines) == 1 else f", on {count(len(groupings), 'planned line')}"
    return "Planned downtime", hours(planned), f"{hours(as_is)} without grouping{scope}"


def _plans(facts: LineFacts) -> Iterator[Text]:
    if facts.draft:
        yield Text(schedule_words.headline(facts.draft.schedule), heading="Schedule.")
    if facts.grouping:
        limit = facts.grouping.problem.workers
        crowd = f" with at most {count(limit, 'worker')}" if limit else " with no limit on workers"
        yield Text(
            f"{stop_words.headline(facts.grouping)} The tasks of a stop run in parallel,{crowd}.", heading="Stops."
        )


def _caution(lines: Sequence[LineFacts]) -> Iterator[Text]:
    if assumed := list(dict.fromkeys(words for facts in lines for words in facts.review.assumptions)):
        more = " The last section lists the others." if len(assumed) > 1 else ""
        yield Text(assumed[0] + more, heading="These figures rest on assumptions.")


def _best_changes(tasks: Sequence[DecidedTask]) -> Table[DecidedTask]:
    columns: list[Column[DecidedTask]] = [
        Column("Task", lambda task: task.review.id, width=1.9),
        Column("Description", lambda task: task.review.description, width=3.6),
        Column("Today (h)", lambda task: task.review.revision.current, NUMBER),
        Column("New (h)", lambda task: task.interval, INTERVAL, 1.15),
        Column("Saving per year", lambda task: task.saving_per_year, MONEY, 1.1),
        Column("Confidence", lambda task: task.review.revision.confidence, width=1.4),
    ]
    return Table("The changes worth most", columns, tasks, in_workbook=False)


def _running_total(changed: Sequence[DecidedTask]) -> Chart:
    totals = [0.0]
    for task in changed:
        totals.append(totals[-1] + task.saving_per_year)
    title = "Saving against the number of intervals changed"
    if max(totals) > 0:
        needed = next(number for number, total in enumerate(totals) if total >= 0.8 * max(totals))
        title = f"{percent(0.8, 0)} of the saving comes from {needed:,} of the {len(changed):,} changes"
    series = [Series("line", range(len(totals)), totals, BLUE)]
    return Chart(title, "Intervals changed, those worth most first", "Saving per year", series, (0, len(changed)))


def _by_line(lines: Sequence[LineFacts]) -> Table[LineFacts]:
    columns: list[Column[LineFacts]] = [
        Column("Line", lambda facts: facts.line),
        Column("Tasks", lambda facts: len(facts.tasks), NUMBER),
        Column("Cost per year today", lambda facts: facts.review.cost_per_year, MONEY),
        Column("Saving per year", lambda facts: facts.saving_per_year, MONEY),
        Column("Cost of the schedule", lambda facts: facts.draft and facts.draft.assessment.costs.total, MONEY),
        Column("Downtime (h)", lambda facts: facts.grouping and facts.grouping.indicators.downtime, NUMBER),
        Column("Ungrouped (h)", lambda facts: facts.grouping and facts.grouping.as_is.downtime, NUMBER),
    ]
    return Table("Lines", columns, lines, limit=0 if len(lines) == 1 else None)
