"""The parts of a life analysis, and their homogeneous groups."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from ramtool.core.formatting import pluralise
from ramtool.domain.records import Part
from ramtool.history.results import HomogeneousGroup, PartAnalysis
from ramtool.presentation.fit import quantities
from ramtool.presentation.fit.quantities import with_unit
from ramtool.presentation.life.sentences import mttf, pattern_of, repairs
from ramtool.presentation.tables import AMOUNT, NUMBER, ColumnSpec, TableSpec

_FAILURES_HELP = "Lives that ended in a corrective replacement. A repair ends no life."


def parts_table(parts: Iterable[PartAnalysis], name_of: Callable[[str], str]) -> TableSpec[PartAnalysis]:
    """Those that failed most come first. Repairs get a column where they outnumber the failures."""
    rows = sorted(parts, key=lambda part: (-part.failures, -repairs(part)))
    columns: list[ColumnSpec[PartAnalysis]] = [
        ColumnSpec("Part", lambda part: name_of(part.part), stretch=True),
        ColumnSpec(quantities.FAILURES, lambda part: part.failures, NUMBER, help=_FAILURES_HELP),
        ColumnSpec(quantities.PATTERN, pattern_of),
    ]
    if sum(map(repairs, rows)) > sum(part.failures for part in rows):
        columns.insert(
            2, ColumnSpec("Repairs", repairs, NUMBER, help="The part stayed in service, and its age ran on.")
        )
    return TableSpec("Parts", columns, rows)


def groups_table(groups: Sequence[HomogeneousGroup], parts: Mapping[str, Part]) -> TableSpec[HomogeneousGroup]:
    """`parts` give the descriptions."""

    def description(group: HomogeneousGroup) -> str | None:
        return parts[group.part].description if group.part in parts else None

    columns: list[ColumnSpec[HomogeneousGroup]] = [
        ColumnSpec("Part", lambda group: group.part, width=0.95, key="part"),
        ColumnSpec("Description", description, width=0, key="description"),
        ColumnSpec("Group", lambda group: group.label, width=1.9, key="group", stretch=True, tip=_all_levels),
        ColumnSpec(quantities.FAILURES, lambda group: group.failures, NUMBER, 0.95, "failures", _FAILURES_HELP),
        ColumnSpec(
            quantities.SUSPENSIONS,
            lambda group: group.suspensions,
            NUMBER,
            1.35,
            "suspensions",
            quantities.SUSPENSIONS_HELP,
        ),
        ColumnSpec("Life model", lambda group: str(group.distribution or "no fit"), width=3.7, key="model"),
        ColumnSpec(with_unit(quantities.MTTF, "h"), mttf, AMOUNT, 1.1, "mttf", quantities.MTTF_HELP),
        ColumnSpec(with_unit(quantities.B10, "h"), _b10, AMOUNT, 0.9, "b10"),
        ColumnSpec(quantities.PATTERN, lambda group: group.pattern, width=1.45, key="pattern"),
        ColumnSpec("Why this group", lambda group: group.reason, width=0, key="reason"),
        ColumnSpec("Note", lambda group: group.note, width=0, key="note"),
    ]
    return TableSpec("Life models", columns, groups)


def _b10(group: HomogeneousGroup) -> float | None:
    return float(group.distribution.quantile(0.1)) if group.distribution else None


def _all_levels(group: HomogeneousGroup) -> str:
    rules = [f"{rule.factor}: {', '.join(rule.levels)}" for rule in group.rules] or [group.label]
    counts = f"{pluralise(group.failures, 'failure')} and {pluralise(group.suspensions, 'suspension')}"
    return "\n".join([*rules, counts])
