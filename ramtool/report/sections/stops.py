"""The plan of stops."""

from ramtool.presentation.document import Block, Charts, Section, Text
from ramtool.presentation.method_study import study_sentence
from ramtool.presentation.stops import summary
from ramtool.presentation.stops.charts import downtime_chart
from ramtool.presentation.stops.work import dated_stops, stop_table, work_table
from ramtool.report.line_data import LineReportData
from ramtool.services.stops.results import STOPS, StopPlanResult

_TITLE = "Study: stops"


def stops(data: LineReportData) -> Section | None:
    if data.stop_plan:
        return Section(_TITLE, _plan(data.stop_plan))
    failure = data.failures.get(STOPS.name)
    return Section(_TITLE, [Text("No plan of stops could be made.", "lead"), Text(failure)]) if failure else None


def _plan(result: StopPlanResult) -> list[Block]:
    dated, lead = dated_stops(result), [Text(summary.headline(result), "lead"), Text(study_sentence("stops"), "note")]
    if not dated:
        return [*lead]
    return [
        *lead,
        Text(f"{summary.bound_sentence(result)} {summary.AS_IS_NOTE}"),
        Charts([downtime_chart(result)], height=160),
        summary.indicator_table(result),
        *(Text(words, "note") for words in (*summary.risk_notes(result), *summary.calendar_notes(result))),
        stop_table(dated),
        work_table(dated),
    ]
