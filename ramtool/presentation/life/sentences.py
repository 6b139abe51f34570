"""What the page says of a part."""

from ramtool.core import formatting
from ramtool.history.results import HomogeneousGroup, PartAnalysis
from ramtool.lifetime.fitting import EARLY, RANDOM, TOO_LITTLE_DATA, WEAR_OUT

_UNCLEAR = "unclear"
# With fewer failures the headline is hedged.
_CONVINCING = 10
_BEHAVIOURS = {
    WEAR_OUT: ("wears out", "seems to wear out"),
    RANDOM: ("fails at random", "seems to fail at random"),
    EARLY: ("fails early", "seems to fail early"),
}


def pattern_of(part: PartAnalysis) -> str:
    """That of its groups which have one."""
    known = {group.pattern for group in part.groups} - {TOO_LITTLE_DATA}
    if not known:
        return _UNCLEAR if part.failures else "no failures"
    return known.pop() if len(known) == 1 else "mixed"


def mean_life(group: HomogeneousGroup) -> float | None:
    return group.distribution.mean if group.distribution else None


def headline(name: str, part: PartAnalysis) -> str:
    failures = formatting.pluralise(part.failures, "failure")
    if not part.failures:
        exposure = sum(group.exposure for group in part.groups)
        return (
            f"{name} has not failed in {formatting.hours(exposure)} of service."
            if exposure
            else f"{name} has no lives yet."
        )
    pattern = pattern_of(part)
    if pattern == _UNCLEAR:
        return f"{name} has {failures}, too few to show how it ages."
    lives = sorted(filter(None, map(mean_life, part.groups)))
    thin = part.failures < _CONVINCING
    behaviour = _BEHAVIOURS.get(pattern, ("ages in different ways", "seems to age in different ways"))[thin]
    if thin:
        return f"{name} {behaviour}, but {failures} are too few to be sure how long it lasts."
    if pattern in (EARLY, RANDOM):
        return f"{name} {behaviour} ({failures}): preventive replacement gains nothing."
    if len(part.groups) == 1 or len(lives) < 2:
        return f"{name} {behaviour}: mean life {formatting.hours(lives[0] if lives else None)}, from {failures}."
    factors = " and ".join(dict.fromkeys(rule.factor for group in part.groups for rule in group.rules))
    return (
        f"{name} {behaviour}: mean life {formatting.number(lives[0])} to {formatting.hours(lives[-1])}, by {factors}."
    )
