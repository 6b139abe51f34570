"""The life model of each group of parts."""

from collections.abc import Sequence

from ramtool.core.formatting import count
from ramtool.domain.records import Fleet
from ramtool.history.results import Analysis, Group
from ramtool.presentation.document import AMOUNT, NUMBER, Column, Section, Table, Text
from ramtool.report.line_data import LineFacts

_GROUPS_SHOWN = 90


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
        Column("Part", lambda group: group.part, width=0.95),
        Column("Description", lambda group: fleet.parts[group.part].description, width=0),
        Column("Group", lambda group: group.label, width=2.4),
        Column("Failures", lambda group: group.failures, NUMBER, 0.95),
        Column("Suspensions", lambda group: group.suspensions, NUMBER, 1.35),
        Column("Life model", lambda group: str(group.distribution or group.note), width=3.6),
        Column("Mean life (h)", lambda group: group.distribution and group.distribution.mean, AMOUNT, 1.1),
        Column("Pattern", lambda group: group.pattern, width=1.45),
        Column("Why this group", lambda group: group.reason, width=0),
    ]
    words = (
        f"{count(sum(group.failures for group in groups), 'failure')} and "
        f"{count(sum(group.suspensions for group in groups), 'suspension')} (lives that ended, or still run, without "
        f"a failure) make {count(len(groups), 'group')} of parts that age alike. The parts that drive the intervals "
        "come first. Each group counts the records of every line that shares it."
    )
    return Section("Fitted lives", [Text(words), Table("Life models", columns, groups, limit=_GROUPS_SHOWN)])
