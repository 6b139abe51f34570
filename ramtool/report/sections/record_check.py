"""The flaws of the records and the readings taken. They are of the whole fleet, so a report has them once."""

from collections.abc import Sequence

from ramtool.history.results import Analysis
from ramtool.presentation.document import Block, Charts, Section, Text
from ramtool.presentation.record_check import sentences, tables
from ramtool.presentation.record_check.charts import evidence_caption, evidence_chart
from ramtool.presentation.record_check.readings import flaw_title, reading_words
from ramtool.report.line_data import LineReportData
from ramtool.services.analysis import overruled_readings
from ramtool.services.project import Project
from ramtool.services.record_check import READING_COMPARISON, dependence


def record_check(project: Project, analysis: Analysis, lines: Sequence[LineReportData]) -> Section:
    flaws, overruled = analysis.flaws, overruled_readings(project)
    scope = f"line {lines[0].line}" if len(lines) == 1 else "all lines"
    blocks: list[Block] = [Text(sentences.check_sentence(flaws), "lead")]
    tables_after: list[Block] = []
    for flaw in flaws:
        words = [
            sentences.evidence_sentence(flaw, flaws),
            "The analyst has overruled the check." * (flaw.code in overruled),
        ]
        words += [
            reading_words(flaw),
            sentences.dependence_sentence(dependence(project, flaw, (d.review for d in lines)), scope),
        ]
        if flaw.subjects:
            tables_after.append(tables.subjects_table(flaw, overruled, limit=0))
        if comparison := project.current_result(READING_COMPARISON, flaw.code):
            words.append(sentences.comparison_sentence(comparison))
            tables_after.append(tables.moved_table(comparison, limit=5))
        blocks.append(Text(" ".join(filter(None, words)), "item", f"{flaw_title(flaw.code)}."))
    if charts := {flaw.code: chart for flaw in flaws if (chart := evidence_chart(flaw))}:
        captions = " ".join(f"{flaw_title(code)}. {evidence_caption(code)}" for code in charts)
        blocks += [Charts(list(charts.values()), across=2, height=140), Text(captions, "note")]
    note = " ".join(filter(None, (sentences.not_found_sentence(flaws), sentences.UNALTERED)))
    return Section("Record check", [*blocks, Text(note, "note"), *tables_after])
