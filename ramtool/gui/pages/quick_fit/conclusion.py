"""The sentence with which Quick fit opens."""

from collections.abc import Sequence

from ramtool.core.formatting import format_list
from ramtool.gui.fit.lives import FitSample
from ramtool.lifetime.estimate import Fit
from ramtool.lifetime.fitting import EQUALLY_GOOD
from ramtool.services.quick_fit import GroupFit


def fit_sentence(group: GroupFit, ranked: Sequence[Fit], lives: FitSample) -> str:
    if not ranked:
        return "No model can be fitted."
    best = ranked[0]
    rivals = [fit.label for fit in ranked[1:] if fit.aicc - best.aicc <= EQUALLY_GOOD]
    if rivals:
        return f"{group.pattern_sentence} {format_list([best.label, *rivals])} fit about equally well."
    return f"{group.pattern_sentence} Best fit: {best.label}, B10 {lives.age(best.distribution.quantile(0.1))}."


def range_sentence(groups: Sequence[GroupFit], lives: FitSample) -> str:
    fitted = [(one.weibull, one.name) for one in groups if isinstance(one.weibull, Fit)]
    b10s = sorted((float(fit.distribution.quantile(0.1)), name) for fit, name in fitted)
    if len(b10s) < 2:
        return ""
    shortest, longest = (f"{lives.age(b10)} ({name[:30]})" for b10, name in (b10s[0], b10s[-1]))
    return f"Weibull B10 runs from {shortest} to {longest}."
