"""The plan of work packages around a line's opportunities."""

from dataclasses import replace

from ramtool.core.formatting import money
from ramtool.presentation.document import Block, Section, Text
from ramtool.presentation.opportunities.blocks import plan_blocks
from ramtool.presentation.opportunities.tables import best_interval_table, dated_operation_table
from ramtool.report.line_data import LineReportData
from ramtool.services.opportunities.records import LINE_WORK_PACKAGES


def opportunities(data: LineReportData) -> Section | None:
    """Only of a plan that is saved and up to date: a report does not start this study."""
    if (result := data.project.current_result(LINE_WORK_PACKAGES, data.line)) is None:
        return None
    problem = result.plan.problem
    basis = (
        f"A stop costs {money(problem.setup_cost)} and {money(problem.downtime_cost_rate)} an hour. The savings in "
        "this study are not added to the others."
    )
    blocks: list[Block] = [*plan_blocks(result), Text(basis, "note")]
    blocks += [Text(notice, "note") for notice in result.notices if notice not in data.review.assumptions]
    blocks += [replace(table, limit=0) for table in (dated_operation_table(result), best_interval_table(result))]
    return Section("Study: work packages", blocks)
