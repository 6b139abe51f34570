"""What has changed since the last review, who decided what, and the room to sign."""

from collections.abc import Sequence

from ramtool.core.formatting import day, moment, pluralise
from ramtool.presentation.document import Block, Section, Text
from ramtool.presentation.record_check.readings import readings_sentence
from ramtool.presentation.review import changes as shown
from ramtool.presentation.review.decisions import decision_table, decisions_sentence
from ramtool.presentation.review.savings import Savings
from ramtool.presentation.tables import ColumnSpec, TableSpec
from ramtool.report.line_data import LineReportData
from ramtool.report.sections.intervals import ROWS_SHOWN
from ramtool.services.line_ages import last_observation
from ramtool.services.project import Project
from ramtool.services.review.results import REVIEW

_ROOM_TO_SIGN = 42


def changes(data: LineReportData) -> Section | None:
    if not (sentence := shown.changes_sentence([data.changes])):
        return None
    table = shown.change_table(data.changes, data.tasks, None if data.alone else ROWS_SHOWN)
    blocks = [Text(sentence, "lead"), Text(shown.baseline_sentence(data.changes)), Text(shown.NOISE, "note")]
    return Section(shown.TITLE, [*blocks, table])


def decisions(data: LineReportData) -> Section | None:
    """All of them, also in a report on several lines: they are what is signed."""
    if not (table := decision_table(data.tasks)).rows:
        return None
    return Section("Decisions", [Text(decisions_sentence(data.tasks), "lead"), table])


def sign_off(project: Project, lines: Sequence[LineReportData]) -> Section:
    made = [saved.saved_at for data in lines if (saved := project.result(REVIEW, data.line)) and not saved.stale]
    end = last_observation(project, list(project.fleet().installations.values()))
    scope = f"line {lines[0].line}" if len(lines) == 1 else pluralise(len(lines), "line")
    basis = f"This review of {scope} was made{f' on {moment(max(made))}' if made else ''} from "
    basis += pluralise(project.count("events"), "event") + (f", observed until {day(end)}." if end else ".")
    readings = readings_sentence({flaw.code: flaw for data in lines for flaw in data.review.readings}.values())
    columns: list[ColumnSpec[str]] = [
        ColumnSpec("Role", str, width=1.2),
        *(
            ColumnSpec(title, lambda _: "", width=width)
            for title, width in (("Name", 3), ("Date", 1.6), ("Signature", 3.5))
        ),
    ]
    blocks: list[Block] = [
        Text(f"{basis} {readings}".strip()),
        Text(Savings(tuple(data.line_savings for data in lines)).headline, heading="By the review alone."),
        Text(decisions_sentence([task for data in lines for task in data.tasks])),
        TableSpec("Signatures", columns, ["Reviewed by", "Approved by"], in_workbook=False, row_height=_ROOM_TO_SIGN),
    ]
    return Section("Sign-off", blocks)
