"""What is concluded from the fits of a list of times."""

from collections.abc import Callable, Sequence

from ramtool.core.formatting import format_list, number, pluralise
from ramtool.lifetime.bounds import Bounds, ConfidenceInterval
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.estimate import Fit
from ramtool.lifetime.fitting import EARLY, EQUALLY_GOOD, RANDOM, WEAR_OUT
from ramtool.presentation.fit.quantities import B10, MTTF, age_text, level_text
from ramtool.services.studies.groups import GroupFit

_PATTERNS = {WEAR_OUT: "Wear-out", EARLY: "Early failures", RANDOM: "Random failures"}
_KINDS = {"fisher": "Fisher", "likelihood_ratio": "likelihood-ratio"}


def bounds_name(kind: str, level: float) -> str:
    return f"{level_text(level)} {_KINDS[kind]} bounds"


def span_text(interval: ConfidenceInterval, show: Callable[[float], str] = number) -> str:
    return f"{show(interval.low)} to {show(interval.high)}"


def count_sentence(data: LifeData) -> str:
    return f"{pluralise(data.failures, 'failure')}, {pluralise(data.suspensions, 'suspension')}"


def pattern_sentence(group: GroupFit, method: str = "mle") -> str:
    """The pattern is that of the maximum-likelihood fit, which is said if the `method` on show is another."""
    if group.bounds is None or group.shape is None:
        return "The failure pattern is unknown."
    verdict = _PATTERNS.get(group.pattern, "Too little data for a pattern")
    shape = number(group.shape.estimate) + " by maximum likelihood" * (method != "mle")
    name = bounds_name(group.bounds.kind, group.bounds.level)
    return f"{verdict}: Weibull shape {shape} ({name} {span_text(group.shape)})."


def fit_sentence(group: GroupFit, shown: Bounds | None, ranked: Sequence[Fit], unit: str) -> str:
    """`shown` are the bounds of the model on show, and `ranked` all the fits."""
    if shown is None:
        return "No model can be fitted." + " A given shape gives a lower bound." * (
            group.suspensions > group.failures == 0
        )
    fit, b10 = shown.fit, shown.b_life(0.1)
    if not fit.failures:
        least = f"the {B10} is at least {age_text(b10.low, unit)} and the {MTTF} at least"
        return (
            f"There is no estimate of life. With the Weibull shape given as {number(fit.parameters['shape'])}, {least} "
            f"{age_text(shown.mean().low, unit)} (one-sided {level_text(shown.level)} bounds)."
        )
    by_mode = fit.model == "weibull_by_mode"
    named = fit.given or by_mode or group.bounds is None or group.bounds.kind != shown.kind
    span = f"{bounds_name(shown.kind, shown.level)} {span_text(b10)}" if named else span_text(b10)
    life = f"{B10} {age_text(b10.estimate, unit)} ({span})"
    if fit.given:
        return f"With the Weibull shape given as {number(fit.parameters['shape'])}: {life}."
    if by_mode:
        return f"{len(fit.parameters) // 2} failure modes compete, each with its own Weibull. Together: {life}."
    return f"{pattern_sentence(group, fit.method)} {fit.label} {life}. {_ranking_sentence(fit, ranked)}".strip()


def fit_notes(fit: Fit, level: float) -> Sequence[str]:
    """Without a failure the fit's own warning is about its parameters, which are not what is shown."""
    if fit.failures:
        return fit.warnings
    return [
        f"With no failures nothing is estimated: the headline and any curve give the one-sided {level_text(level)} "
        "bound. The table of estimates adds the customary 63% bound."
    ]


def fisher_only_sentence(fit: Fit) -> str:
    return f"{fit.label} has no likelihood-ratio bounds, so these are Fisher bounds."


def _ranking_sentence(shown: Fit, ranked: Sequence[Fit]) -> str:
    if len(ranked) < 2:
        return ""
    close = [fit for fit in ranked if fit is ranked[0] or fit.aicc - ranked[0].aicc <= EQUALLY_GOOD]
    if len(close) > 1 and shown in close:
        return f"{format_list([fit.label for fit in close])} fit about equally well."
    if shown is ranked[0]:
        return f"Best fit: {shown.label}."
    if ranked[0].model == "exponential":
        return "These data do not rule out a constant failure rate."
    return f"The {ranked[0].label} fits better."
