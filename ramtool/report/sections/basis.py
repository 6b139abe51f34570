"""What the figures rest on: the fitted lives, the findings in the data, and the assumptions."""

from collections.abc import Iterator, Sequence
from typing import Any

from ramtool.core.formatting import MISSING, count, number
from ramtool.core.options import Option, options_of
from ramtool.core.records import Finding, Fleet
from ramtool.history.results import Analysis, Group
from ramtool.report.document import AMOUNT, NUMBER, Block, Column, Section, Table, Text
from ramtool.report.facts import LineFacts
from ramtool.study.all_settings import SETTINGS
from ramtool.study.findings import project_findings
from ramtool.study.importing.checking import check_data
from ramtool.study.project import Project
from ramtool.study.review.answers import notices

_GROUPS_SHOWN, _FINDINGS_SHOWN = 100, 40
_METHODS = (
    "A replacement makes a part as good as new, and a failure is repaired by replacing the part.",
    "The lives to come follow the models fitted to the records, under the same operating conditions.",
    "Replacement times and the review follow Manzini et al. (2022). The constraints of the schedule are a "
    "reconstruction, because that paper gives only its objective.",
    "Stops follow Viveros et al. (2021, 2023): any task stops the whole line, and the tasks of a stop run in parallel.",
    "The schedule and the stops are two separate plans of the same tasks: one within the crews' hours, one for the "
    "least downtime.",
)


def lives(analysis: Analysis, fleet: Fleet, lines: Sequence[LineFacts]) -> Section:
    serials = {one.serial for facts in lines for one in fleet.on_line(facts.line)}
    drivers = {
        (part.part, part.group): rank
        for rank, task in reversed(list(enumerate(task for facts in lines for task in facts.tasks)))
        if (part := task.review.revision.driving_part)
    }
    groups = [group for group in analysis.groups if not serials.isdisjoint(group.serials)]
    groups.sort(key=lambda group: (drivers.get((group.part, group.label), float("inf")), -group.failures))
    columns: list[Column[Group]] = [
        Column("Part", lambda group: group.part),
        Column("Description", lambda group: fleet.parts[group.part].description, width=0),
        Column("Group", lambda group: group.label, width=2),
        Column("Failures", lambda group: group.failures, NUMBER, 0.9),
        Column("Suspensions", lambda group: group.suspensions, NUMBER, 1.25),
        Column("Life model", lambda group: str(group.distribution or group.note), width=3.5),
        Column("Mean life (h)", lambda group: group.distribution and group.distribution.mean, AMOUNT, 1.1),
        Column("Pattern", lambda group: group.pattern, width=1.35),
        Column("Why this group", lambda group: group.reason, width=0),
    ]
    words = (
        f"{count(sum(group.failures for group in groups), 'failure')} and "
        f"{count(sum(group.suspensions for group in groups), 'suspension')} (lives that ended, or still run, without "
        f"a failure) make {count(len(groups), 'group')} of parts that age alike. The parts that drive the intervals "
        "come first."
    )
    return Section("Fitted lives", [Text(words), Table("Life models", columns, groups, limit=_GROUPS_SHOWN)])


def basis(project: Project, analysis: Analysis, lines: Sequence[LineFacts]) -> Section:
    if not project.read_only:
        check_data(project)
    findings = [
        *project_findings(project),
        *(finding for part in analysis.parts.values() for finding in part.findings),
    ]
    findings = list({finding.message: finding for finding in findings}.values())
    finding_columns: list[Column[Finding]] = [
        Column("Severity", lambda finding: finding.severity),
        Column("Finding", lambda finding: finding.message, width=8),
    ]
    blocks: list[Block] = [
        Text(f"{count(len(findings), 'finding')} in the records." if findings else "The checks found nothing.", "lead"),
        Table("Data findings", finding_columns, findings, limit=_FINDINGS_SHOWN),
        Text("Assumptions", "lead"),
        *(Text(words, "item") for words in dict.fromkeys((*_assumptions(lines), *_METHODS))),
        Text("Settings", "lead"),
        *_settings(project),
    ]
    return Section("Data findings and assumptions", blocks)


def _assumptions(lines: Sequence[LineFacts]) -> Iterator[str]:
    for facts in lines:
        plans = (facts.draft and facts.draft.schedule, facts.grouping, facts.spares)
        for words in (*notices(facts.review), *(notice for plan in plans if plan for notice in plan.notices)):
            yield words if len(lines) == 1 else f"Line {facts.line}: {words}"
    if unplanned := [facts.line for facts in lines if facts.tasks and not (facts.draft and facts.grouping)]:
        yield f"Plans that are missing or out of date are left out. That concerns {', '.join(unplanned)}."


def _settings(project: Project) -> Iterator[Text]:
    for settings in map(project.settings, SETTINGS):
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
    return f"{number(100 * value, 6)}%" if option.unit == "%" else f"{number(value, 6)} {option.unit}".strip()
