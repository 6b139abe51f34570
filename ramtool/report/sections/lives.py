"""The life model of each group of parts."""

from collections.abc import Sequence

from ramtool.core.formatting import pluralise
from ramtool.domain.records import Fleet
from ramtool.history.results import Analysis, HomogeneousGroup
from ramtool.presentation.document import Section, Text
from ramtool.presentation.tables import AMOUNT, NUMBER, ColumnSpec, TableSpec
from ramtool.report.line_data import LineReportData

_GROUPS_SHOWN = 90


def lives(analysis: Analysis, fleet: Fleet, lines: Sequence[LineReportData]) -> Section:
    serials = {one.serial for facts in lines for one in fleet.on_line(facts.line)}
    drivers = {
        (part.part, part.group): rank
        for rank, task in reversed(list(enumerate(task for facts in lines for task in facts.tasks)))
        if (part := task.review.revision.driving_part)
    }
    groups = [group for group in analysis.groups if not serials.isdisjoint(group.serials)]
    groups.sort(key=lambda group: (drivers.get((group.part, group.label), float("inf")), -group.failures))
    columns: list[ColumnSpec[HomogeneousGroup]] = [
        ColumnSpec("Part", lambda group: group.part, width=0.95),
        ColumnSpec("Description", lambda group: fleet.parts[group.part].description, width=0),
        ColumnSpec("Group", lambda group: group.label, width=2.4),
        ColumnSpec("Failures", lambda group: group.failures, NUMBER, 0.95),
        ColumnSpec("Suspensions", lambda group: group.suspensions, NUMBER, 1.35),
        ColumnSpec("Life model", lambda group: str(group.distribution or group.note), width=3.6),
        ColumnSpec("Mean life (h)", lambda group: group.distribution and group.distribution.mean, AMOUNT, 1.1),
        ColumnSpec("Pattern", lambda group: group.pattern, width=1.45),
        ColumnSpec("Why this group", lambda group: group.reason, width=0),
    ]
    words = (
        f"{pluralise(sum(group.failures for group in groups), 'failure')} and "
        f"{pluralise(sum(group.suspensions for group in groups), 'suspension')} (lives that ended, "
        "or still run, without "
        f"a failure) make {pluralise(len(groups), 'group')} of parts that age alike. "
        "The parts that drive the intervals "
        "come first. Each group counts the records of every line that shares it."
    )
    return Section("Fitted lives", [Text(words), TableSpec("Life models", columns, groups, limit=_GROUPS_SHOWN)])
