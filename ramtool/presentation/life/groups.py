"""The parts of a life analysis, and their homogeneous groups."""

from collections.abc import Callable, Mapping, Sequence

from ramtool.core.formatting import percent, pluralise
from ramtool.domain.records import Part
from ramtool.history.results import Analysis, HomogeneousGroup, PartAnalysis
from ramtool.presentation.fit import quantities
from ramtool.presentation.fit.planning import PLANNING_MODEL, life_words
from ramtool.presentation.fit.quantities import with_unit
from ramtool.presentation.life.planning_model import DEFINITION
from ramtool.presentation.life.sentences import early_share, note_of, pattern_of, repairs
from ramtool.presentation.tables import AMOUNT, NUMBER, ColumnSpec, Style, TableSpec
from ramtool.services.analysis_view import fitted_repairs
from ramtool.services.planning_model import most_probable_life, planning_b10, planning_mttf

_FAILURES_HELP = "The fitted ones: corrective replacements and repairs. A failure at an unknown age is not among them."
_EARLY_HELP = "The share of new pieces that fail soon after fitting, where the life has such a mode."
_SHARE = Style(lambda share: "" if share is None else percent(share), "0.0%")


def parts_table(analysis: Analysis, name_of: Callable[[str], str]) -> TableSpec[PartAnalysis]:
    """Those that failed most come first. Early failures and repairs get a column where they matter."""
    repaired = {
        part: fitted_repairs(analysis.lives_of(part)) for part, found in analysis.parts.items() if repairs(found)
    }
    rows = sorted(analysis.parts.values(), key=lambda part: (-part.failures, -repairs(part)))
    columns: list[ColumnSpec[PartAnalysis]] = [
        ColumnSpec("Part", lambda part: name_of(part.part), stretch=True),
        ColumnSpec(quantities.FAILURES, lambda part: part.failures, NUMBER, help=_FAILURES_HELP),
        ColumnSpec(quantities.PATTERN, pattern_of),
    ]
    if any(map(early_share, rows)):
        columns.insert(2, ColumnSpec("Early", early_share, _SHARE, help=_EARLY_HELP))
    if 4 * sum(repaired.values()) > sum(part.failures for part in rows):
        words = "Those of the fitted failures after which the part stayed in service, and its age ran on."
        columns.insert(2, ColumnSpec("Of them\nrepaired", lambda part: repaired.get(part.part, 0), NUMBER, help=words))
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
        ColumnSpec(PLANNING_MODEL, _model, width=3.7, key="model", help=DEFINITION),
        ColumnSpec(with_unit(quantities.MTTF, "h"), planning_mttf, AMOUNT, 1.1, "mttf", quantities.MTTF_HELP),
        ColumnSpec(with_unit(quantities.B10, "h"), planning_b10, AMOUNT, 0.9, "b10"),
        ColumnSpec(quantities.PATTERN, lambda group: group.pattern, width=1.45, key="pattern"),
        ColumnSpec("Why this group", lambda group: group.reason, width=0, key="reason"),
        ColumnSpec("Note", note_of, width=0, key="note"),
        ColumnSpec("Early share", lambda group: group.early_share, _SHARE, 0, "early_share", _EARLY_HELP),
        ColumnSpec("Failures replaced", lambda group: group.renewing_share, _SHARE, 0, "renewing_share"),
    ]
    return TableSpec("Life models", columns, groups)


def _model(group: HomogeneousGroup) -> str:
    return life_words(life) if (life := most_probable_life(group)) else "no fit"


def _all_levels(group: HomogeneousGroup) -> str:
    rules = [f"{rule.factor}: {', '.join(rule.levels)}" for rule in group.rules] or [group.label]
    counts = f"{pluralise(group.failures, 'failure')} and {pluralise(group.suspensions, 'suspension')}"
    return "\n".join([*rules, counts])
