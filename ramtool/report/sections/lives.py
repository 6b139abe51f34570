"""The life model of each homogeneous group."""

from collections.abc import Sequence
from dataclasses import replace

from ramtool.domain.records import Fleet
from ramtool.history.results import Analysis
from ramtool.presentation.document import Section, Text
from ramtool.presentation.life.groups import groups_table
from ramtool.presentation.life.sentences import groups_sentence, no_lives_sentence
from ramtool.report.line_data import LineReportData

_GROUPS_SHOWN = 90
_ORDER = "The parts that drive the intervals come first. Each group counts the records of every line that shares it."


def lives(analysis: Analysis, fleet: Fleet, lines: Sequence[LineReportData]) -> Section:
    serials = {one.serial for data in lines for one in fleet.on_line(data.line)}
    drivers = {
        (part.part, part.group): rank
        for rank, task in reversed(list(enumerate(task for data in lines for task in data.tasks)))
        if (part := task.review.revision.driving_part)
    }
    groups = [group for group in analysis.groups if not serials.isdisjoint(group.serials)]
    groups.sort(key=lambda group: (drivers.get((group.part, group.label), float("inf")), -group.failures))
    table = replace(groups_table(groups, fleet.parts), limit=_GROUPS_SHOWN)
    maintained = (part for part in analysis.parts.values() if not serials.isdisjoint(part.maintained_on))
    sentences = (groups_sentence(groups), no_lives_sentence(maintained), _ORDER if groups else "")
    return Section("Fitted lives", [Text(" ".join(filter(None, sentences))), table])
