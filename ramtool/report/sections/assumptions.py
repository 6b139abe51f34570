"""What the figures rest on: the findings in the data, the assumptions and the settings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from ramtool.core.formatting import MISSING, format_list, number, pluralise
from ramtool.core.options import Option, options_of
from ramtool.domain.records import Finding
from ramtool.features import settings_classes
from ramtool.history.results import Analysis
from ramtool.presentation.document import Block, Section, Text
from ramtool.presentation.review.sentences import notices
from ramtool.presentation.tables import ColumnSpec, TableSpec
from ramtool.report.line_data import LineReportData
from ramtool.report.site_data import SiteReportData
from ramtool.services.findings import project_findings
from ramtool.services.project import Project

_FINDINGS_SHOWN = 40
_METHODS = (
    "Only a replacement renews a part, and makes it as good as new. After a repair its age runs on, and an inspection "
    "or a service changes nothing. The cost of a policy assumes that each failure to come ends in a replacement.",
    "A part that no task replaces is taken to run to failure today. A proposed task never counts as today's practice.",
    "The lives to come follow the models fitted to the records, under the same operating conditions.",
    "Replacement ages and the review follow Manzini et al. (2022).",
)
_STUDY_METHODS = (
    "The constraints of the schedule are a reconstruction, because Manzini et al. give only its objective.",
    "Stops follow Viveros et al. (2021, 2023): any task stops the whole line, and the tasks of a stop run in parallel.",
    "The schedule and the stops are studies of one line by the published methods. Neither is the plan, nor enters the "
    "saving.",
)


def assumptions(
    project: Project, analysis: Analysis, lines: Sequence[LineReportData], sites: Sequence[SiteReportData]
) -> Section:
    findings = project_findings(project, analysis)
    finding_columns: list[ColumnSpec[Finding]] = [
        ColumnSpec("Severity", lambda finding: finding.severity),
        ColumnSpec("Finding", lambda finding: finding.message, width=8),
    ]
    blocks: list[Block] = [
        Text(
            f"{pluralise(len(findings), 'finding')} in the records." if findings else "The checks found nothing.",
            "lead",
        ),
        TableSpec("Data findings", finding_columns, findings, limit=_FINDINGS_SHOWN),
        Text("Assumptions", "lead"),
        *_notices(lines),
        *_plan_notices(lines, sites),
        *(Text(words, "item") for words in _METHODS),
        *(Text(words, "item") for words in _STUDY_METHODS if any(data.draft or data.stop_plan for data in lines)),
        Text("Settings", "lead"),
        *_settings(project),
    ]
    return Section("Data findings and assumptions", blocks, own_pages=True)


def _notices(lines: Sequence[LineReportData]) -> Iterator[Text]:
    """Each once, under the result that it concerns, and with its lines."""
    concerned: dict[tuple[str, str], list[str]] = defaultdict(list)
    for data in lines:
        plans = {"Schedule": data.draft and data.draft.schedule, "Stops": data.stop_plan, "Spares": data.spares}
        # A plan repeats the assumptions of the review that it rests on.
        topics = dict.fromkeys(notices(data.review), "Review")
        for topic, plan in plans.items():
            topics |= {words: topic for words in (plan.notices if plan else ()) if words not in topics}
        for words, topic in topics.items():
            concerned[topic, words].append(data.line)
    for (topic, words), names in concerned.items():
        where = "each line" if len(names) == len(lines) else format_list(names)
        yield Text(words, "item", f"{topic}." if len(lines) == 1 else f"{topic} of {where}.")


def _plan_notices(lines: Sequence[LineReportData], sites: Sequence[SiteReportData]) -> Iterator[Text]:
    said = {words for data in lines for words in notices(data.review)}
    for data in sites:
        heading = "Plan." if len(sites) == 1 else f"Plan for {data.label}."
        yield from (
            Text(words, "item", heading) for words in (data.plan.notices if data.plan else ()) if words not in said
        )


def _settings(project: Project) -> Iterator[Text]:
    for settings in map(project.settings, settings_classes().values()):
        topic = settings.TOPIC.removesuffix(" settings").capitalize()
        options = options_of(settings).items()
        values = (f"{option.label}: {_value_words(option, getattr(settings, name))}." for name, option in options)
        yield Text(" ".join(values), "item", f"{topic}.")


def _value_words(option: Option, value: Any) -> str:
    if option.choices is not None:
        return option.choices[value]
    if value is None:
        return option.none or MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return str(value)
    return f"{number(100 * value, 6)}%" if option.unit == "%" else f"{number(value, 6)} {option.shown_unit}".strip()
