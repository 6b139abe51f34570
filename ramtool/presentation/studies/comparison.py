"""The groups of a study side by side, and its failure modes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ramtool.core.colours import GREY, SERIES
from ramtool.core.formatting import format_list, number
from ramtool.history.group_labels import p_text
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.hypothesis_tests import ChiSquareTest
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.fit import quantities
from ramtool.presentation.fit.charts import DrawnFit, reliability_chart
from ramtool.presentation.fit.quantities import B10, MTTF, P_VALUE, age_text, level_text, significant, with_unit
from ramtool.presentation.fit.sentences import bounds_name, pattern_sentence, span_text
from ramtool.presentation.studies.answer import StudyAnswer
from ramtool.presentation.tables import NUMBER, ColumnSpec, Style, TableSpec
from ramtool.services.studies.fits import ModeFits
from ramtool.services.studies.groups import SIGNIFICANCE, GroupDifference, GroupFit
from ramtool.services.studies.settings import FitSettings

# Below this many failures in a group, the bounds of a ratio cover less than they claim.
_FEW_FAILURES = 10
_SPAN = Style(lambda text: text or "")
# With its corrected p-value, if it has one.
NamedTest = tuple[str, ChiSquareTest, float | None]


def group_fits_table(groups: Sequence[GroupFit], unit: str) -> TableSpec[GroupFit]:
    def explain(group: GroupFit) -> str:
        return pattern_sentence(group) if isinstance(group.weibull, Fit) else str(group.weibull)

    def column(title: str, key: str, value: Callable[[Fit], float]) -> ColumnSpec[GroupFit]:
        def of_group(group: GroupFit) -> float | None:
            return float(value(group.weibull)) if isinstance(group.weibull, Fit) else None

        return ColumnSpec(title.replace(" (", "\n("), of_group, significant(3), key=key)

    columns: list[ColumnSpec[GroupFit]] = [
        ColumnSpec("Group", lambda group: group.name, width=1.6, key="name", stretch=True),
        ColumnSpec(quantities.FAILURES, lambda group: group.failures, NUMBER, key="failures"),
        ColumnSpec(quantities.SUSPENSIONS, lambda group: group.suspensions, NUMBER, help=quantities.SUSPENSIONS_HELP),
        column(with_unit("Scale", unit), "scale", lambda fit: fit.parameters["scale"]),
        column("Weibull\nshape", "shape", lambda fit: fit.parameters["shape"]),
        column(with_unit(B10, unit), "b10", lambda fit: fit.distribution.quantile(0.1)),
        ColumnSpec(quantities.PATTERN, lambda group: group.pattern, width=1.2, key="pattern", tip=explain),
    ]
    return TableSpec("Fits by group", columns, groups)


def difference_sentence(difference: GroupDifference) -> str:
    tests, ranks = difference.weibull, difference.log_rank
    by_rank = ""
    if isinstance(ranks, ChiSquareTest) and ranks.degrees_of_freedom:
        by_rank = f"log-rank test, {p_text(ranks.p_value)}"
    if difference.is_clear and not difference.weibulls_differ:
        return f"The groups differ ({by_rank})."
    if isinstance(tests, NoEstimate):
        return f"The groups do not clearly differ ({by_rank})." if by_rank else "The groups cannot be compared."
    joint = f"Weibull test, {p_text(tests.corrected_p(tests.both))}"
    if difference.is_clear:
        parts = [name for name in ("shape", "scale") if tests.corrected_p(getattr(tests, name)) < SIGNIFICANCE]
        return f"The groups differ{' in ' + ' and '.join(parts) if parts else ''} ({joint})."
    if difference.ranks_differ:
        return f"The groups may differ ({by_rank}; {joint})."
    return f"The groups do not clearly differ ({joint})."


def b10_ratio_sentence(difference: GroupDifference, unit: str) -> str:
    if not difference.b10_ratios:
        return ""
    longest, ratio = max(difference.b10_ratios.items(), key=lambda item: item[1].estimate)
    fits = {group.name: group.weibull for group in difference.groups if isinstance(group.weibull, Fit)}
    long, short = (
        f"{name[:30]} ({age_text(fits[name].distribution.quantile(0.1), unit)})"
        for name in (longest, difference.shortest)
    )
    bounds = f"{bounds_name(difference.kind, difference.level)} {span_text(ratio)}"
    return f"The {B10} of {long} is {number(ratio.estimate)} times that of {short}, with {bounds}."


def comparison_leads(difference: GroupDifference, settings: FitSettings) -> bool:
    """Whether it is a study's headline. It leaves each shape free, so it does not answer for a given one."""
    return difference.is_tested and settings.shape is None


def comparison_sentence(difference: GroupDifference, unit: str) -> str:
    return f"{difference_sentence(difference)} {b10_ratio_sentence(difference, unit)}".strip()


def comparison_answer(difference: GroupDifference, data: LifeData, unit: str) -> StudyAnswer:
    ratios, table = difference.b10_ratios, group_fits_table(difference.groups, unit)

    def ratio(group: GroupFit) -> float | None:
        return ratios[group.name].estimate if group.name in ratios else 1 if group.name == difference.shortest else None

    columns: list[ColumnSpec[GroupFit]] = [
        *table.pick("name", "failures", "scale", "shape").columns,
        _shape_bounds(difference.level),
        *table.pick("b10").columns,
        ColumnSpec("B10 over\nthe shortest", ratio, significant(3)),
        ColumnSpec(
            f"Its {level_text(difference.level)}\nbounds",
            lambda group: span_text(ratios[group.name]) if group.name in ratios else None,
            _SPAN,
            width=1.2,
        ),
    ]
    drawn = [DrawnFit(one.name, data.select(one.rows), one.bounds) for one in difference.groups if one.bounds]
    notes = ["Each group has its own maximum-likelihood Weibull."]
    if unfitted := difference.unfitted:
        notes.append(f"Without a Weibull fit, and so in the log-rank test only: {format_list(unfitted)}.")
    if any(one.data.failures < _FEW_FAILURES for one in drawn):
        notes.append(f"With under {_FEW_FAILURES} failures in a group the bounds are somewhat too narrow.")
    if len(ratios) > 1:
        notes.append("The bounds of each ratio make no allowance for having picked the shortest life of several.")
    if len(drawn) > len(SERIES):
        notes.append(f"The first {len(SERIES)} groups are drawn.")
    chart = reliability_chart(drawn[: len(SERIES)], unit, observed=False) if drawn else None
    tables: list[TableSpec[Any]] = [replace(table, columns=columns), *_tests_table(difference)]
    return StudyAnswer(comparison_sentence(difference, unit), notes, tables, chart)


def modes_answer(fits: ModeFits, data: LifeData, unit: str, level: float) -> StudyAnswer:
    def b10_bounds(mode: GroupFit) -> str | None:
        return span_text(mode.bounds.b_life(0.1)) if mode.bounds else None

    table = group_fits_table(fits.modes, unit)
    columns: list[ColumnSpec[GroupFit]] = [
        replace(table.columns[0], title="Failure mode"),
        *table.pick("failures", "scale", "shape").columns,
        _shape_bounds(level),
        *table.pick("b10").columns,
        ColumnSpec(f"Its {level_text(level)}\nbounds", b10_bounds, _SPAN, width=1.5),
        table.columns[-1],
    ]
    notes = ["Each mode has its own Weibull, in which the other modes' failures and all running units are suspensions."]
    notes += [f"{mode.name} has no fit. {mode.weibull}" for mode in fits.modes if isinstance(mode.weibull, NoEstimate)]
    lives = {mode.name: mode.weibull.distribution for mode in fits.modes if isinstance(mode.weibull, Fit)}
    ages = np.linspace(0, 1.1 * data.oldest, 100)
    series = [
        Series("line", ages.tolist(), 100 * life.failure_probability(ages), colour, f"{name[:30]} alone")
        for (name, life), colour in zip(lives.items(), SERIES[:-1], strict=False)
    ]
    sentence = "No failure mode has a fit."
    if lives:
        first = min(lives, key=lambda name: lives[name].quantile(0.1))
        sentence = f"{first[:40]} has the shortest {B10}, {age_text(lives[first].quantile(0.1), unit)}."
    if len(fits.modes) == 1:
        sentence = f"Every failure is of one mode, {fits.modes[0].name[:40]}."
    if isinstance(fits.together, Fit):
        life = fits.together.distribution
        series.append(Series("dashes", ages.tolist(), 100 * life.failure_probability(ages), GREY, "All modes together"))
        sentence += (
            f" With the modes together, taken as independent, the {B10} is "
            f"{age_text(life.quantile(0.1), unit)} and the {MTTF} {age_text(life.mean, unit)}."
        )
    chart = Chart("Failure modes", with_unit("Age", unit), "Failed (%)", series, (0, ages[-1])) if series else None
    return StudyAnswer(sentence, notes, [TableSpec("Fits by failure mode", columns, fits.modes)], chart)


def _shape_bounds(level: float) -> ColumnSpec[GroupFit]:
    title = f"Its {level_text(level)}\nbounds"
    return ColumnSpec(title, lambda group: span_text(group.shape) if group.shape else None, _SPAN, width=1.2)


def _tests_table(difference: GroupDifference) -> list[TableSpec[NamedTest]]:
    rows: list[NamedTest] = []
    if not isinstance(tests := difference.weibull, NoEstimate):
        named = {
            "One Weibull shape and scale": tests.both,
            "One shape": tests.shape,
            "One scale, given one shape": tests.scale,
        }
        rows += [(name, test, tests.corrected_p(test)) for name, test in named.items()]
    if isinstance(difference.log_rank, ChiSquareTest):
        rows.append(("One life of any form (log-rank)", difference.log_rank, None))
    corrected = "With few failures the plain p is too small. The conclusion rests on this one."
    columns: list[ColumnSpec[NamedTest]] = [
        ColumnSpec("The groups have", lambda row: row[0], width=2.5, stretch=True),
        ColumnSpec("Chi-square", lambda row: row[1].chi_square, significant(3)),
        ColumnSpec("Degrees of\nfreedom", lambda row: row[1].degrees_of_freedom, NUMBER),
        ColumnSpec("p", lambda row: row[1].p_value, P_VALUE, help="A small p speaks against it."),
        ColumnSpec("p, corrected\nfor sample size", lambda row: row[2], P_VALUE, help=corrected),
    ]
    return [TableSpec("Tests", columns, rows)] if rows else []
