"""The groups of a study side by side, and its failure modes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ramtool.core.colours import GREY, SERIES
from ramtool.core.formatting import format_list, number, pluralise
from ramtool.history.group_labels import p_text
from ramtool.lifetime.bounds import Bounds
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import weibull_with_shape
from ramtool.lifetime.hypothesis_tests import ChiSquareTest, LogRank
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.fit import quantities
from ramtool.presentation.fit.charts import DrawnFit, reliability_chart
from ramtool.presentation.fit.quantities import B10, MTTF, P_VALUE, age_text, level_text, significant, with_unit
from ramtool.presentation.fit.sentences import bounds_name, pattern_sentence, span_text
from ramtool.presentation.studies.answer import StudyAnswer
from ramtool.presentation.tables import NUMBER, ColumnSpec, Style, TableSpec
from ramtool.services.studies.fits import ModeFits
from ramtool.services.studies.groups import LEAST_FAILURES, SIGNIFICANCE, GroupDifference, GroupFit
from ramtool.services.studies.settings import FitSettings

# Below this many failures in a group, the bounds of a ratio cover less than they claim.
_FEW_FAILURES = 10
# A ratio whose bounds hold 1 and are this many times apart is not worth a headline.
_WIDEST_RATIO = 1000
_LIFE_OR_BOUND = Style(lambda value: value if isinstance(value, str) else significant(3).text(value))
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
    if difference.too_few_failures:
        return f"The groups cannot be compared: too few have {LEAST_FAILURES} failures or more."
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
    tested = " with a Weibull fit" if difference.unfitted and not by_rank else ""
    return f"The groups{tested} do not clearly differ ({joint})."


def outlier_sentence(difference: GroupDifference, group: GroupFit, unit: str) -> str:
    ranks, least = difference.log_rank, difference.lower_bounds.get(group.name)
    sentence = f"{group.name[:30]} stands out, with {pluralise(group.failures, 'failure')}"
    if isinstance(ranks, LogRank):
        expected = ranks.expected[ranks.groups.index(group.name)]
        sentence += f" against {number(expected)} expected"
        least = least if group.failures < expected else None
    if least is None:
        return f"{sentence}."
    others = [one.weibull.distribution.quantile(0.1) for one in difference.groups if isinstance(one.weibull, Fit)]
    theirs = f"are {number(min(others))} to" if len(others) > 1 else "is"
    return (
        f"{sentence}. Its {B10} is at least {age_text(least.quantile(0.1), unit)} ({level_text(difference.level)}, at "
        f"the others' shape); theirs {theirs} {age_text(max(others), unit)}."
    )


def tests_sentence(difference: GroupDifference) -> str:
    """For a place with no room for the table of tests."""
    tests = (
        f"{name}: {p_text(test.p_value if corrected is None else corrected)}."
        for name, test, corrected in _named_tests(difference)
    )
    return " ".join(tests)


def b10_ratio_sentence(difference: GroupDifference, unit: str) -> str:
    if not difference.b10_ratios or difference.too_few_failures:
        return ""
    longest, ratio = max(difference.b10_ratios.items(), key=lambda item: item[1].estimate)
    if ratio.low < 1 and ratio.high > _WIDEST_RATIO * ratio.low:
        return "Their B10 lives are too uncertain to give a ratio."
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
    outlier = difference.outlier
    detail = outlier_sentence(difference, outlier, unit) if outlier else b10_ratio_sentence(difference, unit)
    return f"{difference_sentence(difference)} {detail}".strip()


def drawn_groups(difference: GroupDifference, data: LifeData) -> list[DrawnFit]:
    """The groups with a fit, and then those with no failure, each as its lower bound."""
    drawn = [DrawnFit(one.name, data.select(one.rows), one.bounds) for one in difference.groups if one.bounds]
    for group in difference.groups:
        if not group.failures and (least := difference.lower_bounds.get(group.name)):
            lives = data.select(group.rows)
            fit = weibull_with_shape(lives, least.parameters["shape"])
            drawn.append(DrawnFit(group.name, lives, Bounds(fit, difference.kind, lives, difference.level)))
    return drawn


def comparison_answer(difference: GroupDifference, data: LifeData, unit: str) -> StudyAnswer:
    ratios, table = difference.b10_ratios, group_fits_table(difference.groups, unit)

    def ratio(group: GroupFit) -> float | None:
        return ratios[group.name].estimate if group.name in ratios else 1 if group.name == difference.shortest else None

    (fitted_b10,), bounds = table.pick("b10").columns, difference.lower_bounds

    def b10(group: GroupFit) -> float | str | None:
        return f"≥ {number(bounds[group.name].quantile(0.1))}" if group.name in bounds else fitted_b10.value(group)

    columns: list[ColumnSpec[GroupFit]] = [
        *table.pick("name").columns,
        ColumnSpec("Units", lambda group: group.failures + group.suspensions, NUMBER, width=0.7),
        *table.pick("failures", "scale", "shape").columns,
        _shape_bounds(difference.level),
        replace(fitted_b10, value=b10, style=_LIFE_OR_BOUND),
        ColumnSpec("B10 over\nthe shortest", ratio, significant(3)),
        ColumnSpec(
            f"Its {level_text(difference.level)}\nbounds",
            lambda group: span_text(ratios[group.name]) if group.name in ratios else None,
            _SPAN,
            width=1.2,
        ),
    ]
    drawn, notes = drawn_groups(difference, data), ["Each group has its own maximum-likelihood Weibull."]
    if unfitted := difference.unfitted:
        tested = difference.is_tested and isinstance(difference.log_rank, LogRank)
        notes.append(
            f"No Weibull fit, and so in {'the log-rank test only' if tested else 'no test'}: {format_list(unfitted)}."
        )
    if bounds:
        shape, level = next(iter(bounds.values())).parameters["shape"], level_text(difference.level)
        notes.append(f"≥ is a one-sided {level} bound that takes the others' shape, {number(shape)}, as known.")
    if single := [one.name for one in drawn if 0 < one.data.failures < LEAST_FAILURES]:
        notes.append(f"One failure is too few for a B10 ratio: {format_list(single)}.")
    if any(0 < one.data.failures < _FEW_FAILURES for one in drawn):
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


def _named_tests(difference: GroupDifference) -> list[NamedTest]:
    rows: list[NamedTest] = []
    if difference.too_few_failures:
        return rows
    if not isinstance(tests := difference.weibull, NoEstimate):
        named = {
            "One Weibull shape and scale": tests.both,
            "One shape": tests.shape,
            "One scale, given one shape": tests.scale,
        }
        rows += [(name, test, tests.corrected_p(test)) for name, test in named.items()]
    if isinstance(difference.log_rank, ChiSquareTest):
        rows.append(("One life of any form (log-rank)", difference.log_rank, None))
    return rows


def _tests_table(difference: GroupDifference) -> list[TableSpec[NamedTest]]:
    rows = _named_tests(difference)
    corrected = "With few failures the plain p is too small. The conclusion rests on this one."
    columns: list[ColumnSpec[NamedTest]] = [
        ColumnSpec("The groups have", lambda row: row[0], width=2.5, stretch=True),
        ColumnSpec("Chi-square", lambda row: row[1].chi_square, significant(3)),
        ColumnSpec("Degrees of\nfreedom", lambda row: row[1].degrees_of_freedom, NUMBER),
        ColumnSpec("p", lambda row: row[1].p_value, P_VALUE, help="A small p speaks against it."),
        ColumnSpec("p, corrected\nfor sample size", lambda row: row[2], P_VALUE, help=corrected),
    ]
    return [TableSpec("Tests", columns, rows)] if rows else []
