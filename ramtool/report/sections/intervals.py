"""The revised intervals of today's tasks, with their evidence."""

from collections.abc import Sequence

from ramtool.policies.reasons import format_interval
from ramtool.policies.revision import KEEP, TOO_LITTLE_DATA
from ramtool.presentation.document import Block, Charts, Section, Text
from ramtool.presentation.record_check.readings import readings_sentence
from ramtool.presentation.review.decisions import calendar_facts, printed_reason, shown_status
from ramtool.presentation.review.facts import driver_cost_facts, saving_facts
from ramtool.presentation.review.intervals import INTERVAL_COLUMNS, LOSS_CHANGE_COLUMNS, interval_table, task_chart
from ramtool.presentation.review.positions import position_table
from ramtool.presentation.tables import ColumnSpec, TableSpec, pick_columns
from ramtool.report.line_data import LineReportData
from ramtool.services.review.decisions import DecidedTask

CURVES_DRAWN = 6
# For each line of a report on several.
ROWS_SHOWN = 25
_KEPT = ("serial", "task", "description", "current", "failures_per_year", "downtime_hours_per_year", "confidence")


def intervals(data: LineReportData) -> Section | None:
    if not data.savings.tasks:
        return None
    table, limit = interval_table(data.tasks, 0), None if data.alone else ROWS_SHOWN
    judged = [task for task in table.rows if task.review.revision.confidence != TOO_LITTLE_DATA]
    blocks: list[Block] = [
        Text(data.savings.task_headline, "lead"),
        Text(
            "Each revised interval minimises the task's unit expected cost (UEC), averaged over the uncertainty of its "
            "parts' fitted lives. The changes come first, by the lower bound on their saving; a trial is a longer "
            "interval that rests on few failures or lies beyond the ages observed. Failures and downtime are for a "
            "year, today → as planned. The curves are those of the first tasks."
        ),
    ]
    if readings := readings_sentence(data.review.readings):
        blocks.append(Text(f"{readings} The record check gives the evidence."))
    if data.line_savings.overruled:
        words = "Some planned intervals differ from the revised ones. The savings and the plans use the planned ones."
        blocks.append(Text(words, heading="The analyst's decisions."))
    curves = [chart for task in judged[:CURVES_DRAWN] if (chart := task_chart(task))]
    decided = ("decided",) * bool(data.line_savings.decided)
    keys = (*_KEPT[:4], "revised", *decided, *_KEPT[4:], "saving_per_year")
    changes = [task for task in table.rows if _changes(task)]
    kept = [task for task in table.rows if not _changes(task)]
    blocks += [
        Charts(curves, across=2, height=150),
        _printed("Changes", keys, changes, limit),
        _printed("Left as they are", _KEPT, kept, limit and max(0, limit - len(changes))),
    ]
    return Section("Revised intervals", [*blocks, table, position_table(data.review)])


def _changes(task: DecidedTask) -> bool:
    return task.changed or task.review.revision.change != KEEP


def _decided(task: DecidedTask) -> str:
    """With the planned interval, where that is not the revised one."""
    departs = task.interval != task.review.revision.interval
    return (shown_status(task) + f": {format_interval(task.interval)}" * departs) if task.decision else ""


def _printed(title: str, keys: Sequence[str], rows: list[DecidedTask], limit: int | None) -> TableSpec[DecidedTask]:
    """The workbook has these rows in one sheet."""
    decided = ColumnSpec("Decision", _decided, width=1.3, key="decided")
    columns = pick_columns([*INTERVAL_COLUMNS, *LOSS_CHANGE_COLUMNS, decided], *keys)
    return TableSpec(title, columns, rows, ColumnSpec("Reason", _reason), limit, in_workbook=False)


def _reason(task: DecidedTask) -> str:
    facts = (*calendar_facts(task), *saving_facts(task.review), *driver_cost_facts(task.review))
    return " ".join((printed_reason(task), *facts))
