"""The bucket schedule, and the comparison of today's intervals with the revised ones."""

from collections.abc import Iterator
from dataclasses import replace

from ramtool.presentation.document import Block, Charts, Section, Text
from ramtool.presentation.method_study import study_sentence
from ramtool.presentation.schedule import comparison, crew_load, summary, work
from ramtool.report.line_data import LineReportData
from ramtool.services.schedule.comparison import Comparison
from ramtool.services.schedule.draft import ScheduleDraft
from ramtool.services.schedule.result import SCHEDULE

_TITLE = "Study: schedule"


def schedule(data: LineReportData) -> Section | None:
    if data.draft:
        return Section(_TITLE, [*_plan(data.draft), *(_comparison(data.comparison) if data.comparison else ())])
    failure = data.failures.get(SCHEDULE.name)
    return Section(_TITLE, [Text("No schedule could be made.", "lead"), Text(failure)]) if failure else None


def _plan(draft: ScheduleDraft) -> Iterator[Block]:
    solved, noun, loads = draft.schedule, draft.schedule.buckets.noun, crew_load.crew_loads(draft)
    yield Text(summary.headline(solved), "lead")
    yield Text(study_sentence("schedule"), "note")
    if not solved.problem.tasks:
        return
    yield Text(f"{summary.coverage_sentence(draft)} {crew_load.best_hour_sentence(solved)}")
    yield summary.cost_table(draft.assessment.costs)
    yield Text(summary.cost_note(solved), "note")
    working = [own for own in crew_load.by_crew(loads).values() if any(each.load for each in own)]
    yield Charts([crew_load.load_chart(draft, own) for own in working], height=125)
    buckets = work.bucket_table(draft).pick("bucket", "begins", "load", "work")
    yield replace(buckets, rows=[row for row in buckets.rows if row.items])
    if solved.widened:
        yield work.widened_table(solved)
    yield work.work_table(work.work_list(draft), noun)
    yield crew_load.load_table(loads, noun)


def _comparison(compared: Comparison) -> Iterator[Block]:
    yield Text(comparison.comparison_sentence(compared), heading="Today's intervals against the revised ones.")
    yield comparison.comparison_table(compared)
    if compared.savings:
        yield Charts([comparison.saving_chart(compared)])
        yield Text(comparison.method_note(compared), "note")
        yield comparison.savings_table(compared)
