"""What is concluded from the fits of a list of times."""

from collections.abc import Mapping, Sequence

from ramtool.core.formatting import format_list, number, pluralise
from ramtool.history.group_labels import p_text
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import EARLY, EQUALLY_GOOD, RANDOM, WEAR_OUT, shape_bounds
from ramtool.lifetime.hypothesis_tests import ChiSquareTest
from ramtool.presentation.fit.quantities import B10, age_text
from ramtool.services.studies.fits import GroupFit

_PATTERNS = {WEAR_OUT: "Wear-out", EARLY: "Early failures", RANDOM: "Random failures"}


def count_sentence(data: LifeData) -> str:
    return f"{pluralise(data.failures, 'failure')}, {pluralise(data.suspensions, 'suspension')}"


def pattern_sentence(group: GroupFit) -> str:
    if isinstance(group.weibull, NoEstimate):
        return "The failure pattern is unknown."
    shape, low, high = map(number, (group.weibull.parameters["shape"], *shape_bounds(group.weibull)))
    verdict = _PATTERNS.get(group.pattern, "Too little data for a pattern")
    return f"{verdict}: Weibull shape {shape} (95% bounds {low} to {high})."


def fit_sentence(group: GroupFit, ranked: Sequence[Fit], unit: str) -> str:
    if not ranked:
        return "No model can be fitted."
    best = ranked[0]
    if close := [fit.label for fit in ranked[1:] if fit.aicc - best.aicc <= EQUALLY_GOOD]:
        return f"{pattern_sentence(group)} {format_list([best.label, *close])} fit about equally well."
    return f"{pattern_sentence(group)} Best fit: {best.label}, {B10} {age_text(best.distribution.quantile(0.1), unit)}."


def difference_sentence(tests: Mapping[str, ChiSquareTest | NoEstimate]) -> str:
    """Quotes the log-rank test where the data allow it."""
    for name, test in tests.items():
        if isinstance(test, ChiSquareTest) and test.degrees_of_freedom:
            verdict = "The groups differ" if test.p_value < 0.05 else "The groups do not clearly differ"
            return f"{verdict} ({name.replace('_', '-')} test, {p_text(test.p_value)})."
    return ""


def b10_range_sentence(groups: Sequence[GroupFit], unit: str) -> str:
    fitted = [(one.weibull, one.name) for one in groups if isinstance(one.weibull, Fit)]
    b10s = sorted((float(fit.distribution.quantile(0.1)), name) for fit, name in fitted)
    if len(b10s) < 2:
        return ""
    shortest, longest = (f"{age_text(b10, unit)} ({name[:30]})" for b10, name in (b10s[0], b10s[-1]))
    return f"The Weibull {B10} runs from {shortest} to {longest}."
