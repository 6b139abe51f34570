"""The life model of each homogeneous group."""

from collections.abc import Sequence
from dataclasses import replace

from ramtool.domain.records import Fleet
from ramtool.history.results import Analysis, HomogeneousGroup
from ramtool.presentation.charts import Chart
from ramtool.presentation.document import Block, Charts, Section, Text
from ramtool.presentation.life.groups import groups_table
from ramtool.presentation.life.planning_model import (
    DEFINITION,
    NOTABLE_EARLY_SHARE,
    early_share_sentence,
    interval_marks,
    modes_chart,
    planning_chart,
)
from ramtool.presentation.life.sentences import groups_sentence, no_lives_sentence
from ramtool.presentation.record_check.readings import readings_sentence
from ramtool.report.line_data import LineReportData
from ramtool.services.planning_model import has_planning_model
from ramtool.services.review.decisions import DecidedTask

_GROUPS_SHOWN, _GROUPS_DRAWN, _BATHTUBS_DRAWN = 90, 6, 4
_CHARTS = (
    "The groups that drive the largest savings: the planning model, over the Kaplan-Meier estimate of their lives, "
    "with the intervals of that task."
)
_ORDER = "The parts that drive the intervals come first. Each group counts the records of every line that shares it."


def lives(analysis: Analysis, fleet: Fleet, lines: Sequence[LineReportData]) -> Section:
    serials = {one.serial for data in lines for one in fleet.on_line(data.line)}
    drivers: dict[tuple[str, str], DecidedTask] = {}
    for task in sorted((task for data in lines for task in data.tasks), key=lambda task: -task.saving_per_year):
        if part := task.review.revision.driving_part:
            drivers.setdefault((part.part, part.group), task)
    ranks = {key: rank for rank, key in enumerate(drivers)}
    groups = [group for group in analysis.groups if not serials.isdisjoint(group.serials)]
    groups.sort(key=lambda group: (ranks.get((group.part, group.label), len(ranks)), -group.failures))
    table = replace(groups_table(groups, fleet.parts), limit=_GROUPS_SHOWN)
    maintained = (part for part in analysis.parts.values() if not serials.isdisjoint(part.maintained_on))
    readings = readings_sentence(analysis.flaws, {group.part for group in groups})
    sentences = (groups_sentence(groups), no_lives_sentence(maintained), *((DEFINITION, readings) if groups else ()))
    blocks: list[Block] = [Text(" ".join(filter(None, sentences)))]

    driving = [group for group in groups if (group.part, group.label) in drivers and has_planning_model(group)]
    if charts := [_chart(analysis, group, drivers[group.part, group.label]) for group in driving[:_GROUPS_DRAWN]]:
        blocks += [Text(_CHARTS, "note"), Charts(charts, across=2, height=150)]
    blocks += _early_failures(groups, fleet)
    return Section("Fitted lives", [*blocks, *[Text(_ORDER, "note")] * bool(groups), table])


def _chart(analysis: Analysis, group: HomogeneousGroup, task: DecidedTask) -> Chart:
    own = analysis.lives_of(group.part)
    own = own[(own.group == analysis.parts[group.part].groups.index(group)) & ~own.excluded]
    revision = task.review.revision
    return planning_chart(group, own.data(), interval_marks(revision.current, revision.interval))


def _early_failures(groups: Sequence[HomogeneousGroup], fleet: Fleet) -> list[Block]:
    """For the first parts with a bathtub life, the group that failed most."""
    bathtubs = [group for group in groups if (group.early_share or 0.0) >= NOTABLE_EARLY_SHARE]
    most = {group.part: group for group in sorted(bathtubs, key=lambda group: group.failures)}
    shown = [most[part] for part in dict.fromkeys(group.part for group in bathtubs)][:_BATHTUBS_DRAWN]
    blocks: list[Block] = []
    for group in shown:
        supplier = fleet.parts[group.part].supplier if group.part in fleet.parts else None
        blocks.append(Text(f"{group.part}: {early_share_sentence(group, supplier)}", "item"))
    charts = [chart for group in shown if (chart := modes_chart(group))]
    return [*blocks, Charts(charts, across=2, height=150)] if charts else blocks
