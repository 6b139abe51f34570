"""A site's plan: its saving, its stops by date, the crews' loads and the jobs."""

from dataclasses import replace
from typing import Any

from ramtool.core.formatting import format_list
from ramtool.presentation.document import Block, Charts, Section, Text
from ramtool.presentation.plan import crew_load, sentences, tables
from ramtool.presentation.plan.saving import saving_blocks
from ramtool.presentation.plan.saving_sentences import METHOD_NOTE
from ramtool.presentation.plan.saving_terms import cost_table
from ramtool.presentation.tables import ColumnSpec, TableSpec
from ramtool.report.site_data import SiteReportData

# A site's year can hold thousands, which the workbook has.
_JOBS_PRINTED, _STOPS_AMONG_SITES = 60, 25


def plan_section(data: SiteReportData, *, alone: bool) -> Section | None:
    """`alone` if the report has no other site."""
    title = "Plan" if alone else f"Plan for {data.label}"
    if (view := data.plan) is None:
        return Section(title, [Text("No plan could be made.", "lead"), Text(data.failure)]) if data.failure else None
    stale = f" It was made before a change to the {format_list(view.changed, 3)}." * view.stale
    stops, working = tables.stop_table(view), {load.crew for load in view.loads if load.jobs or load.rounds}
    jobs = tables.job_table(view)
    # So that "Wed" and its date share a line.
    job_columns = [replace(column, width=1.8) if column.key == "date" else column for column in jobs.columns]
    charts = [crew_load.load_chart(view, crew) for crew in view.crews if crew in working]
    blocks: list[Block] = [
        Text(sentences.headline(view), "lead"),
        Text(sentences.standing(view) + stale),
        tables.rule_table(view),
        tables.missed_table(view),
        *saving_blocks(view.saving),
        Text(METHOD_NOTE, "note"),
        cost_table(view),
        crew_load.crew_table(view),
        *([Charts(charts, across=min(2, len(charts)), height=125)] if alone and charts else []),
        crew_load.shift_load_table(view.loads),
        replace(stops, title="Planned stops", limit=stops.limit if alone else _STOPS_AMONG_SITES),
        replace(jobs, title="Planned jobs", columns=job_columns, limit=_JOBS_PRINTED if alone else 0),
        tables.skip_table(view),
    ]
    return Section(title, blocks if alone else [_with_site(block, view.site) for block in blocks])


def _with_site(block: Block, site: str) -> Block:
    """The workbook has one sheet for all sites."""
    if not isinstance(block, TableSpec):
        return block
    named: ColumnSpec[Any] = ColumnSpec("Site", lambda _: site, width=0)
    return replace(block, columns=[named, *block.columns])
