"""What is concluded from the life analysis of a part."""

from collections.abc import Iterable, Sequence

from ramtool.core import formatting
from ramtool.domain.tables import INSPECT, REPAIR, SERVICE
from ramtool.history.results import HomogeneousGroup, PartAnalysis
from ramtool.lifetime.fitting import EARLY, RANDOM, TOO_LITTLE_DATA, WEAR_OUT
from ramtool.presentation.fit.quantities import MTTF
from ramtool.services.analysis_view import Selection

# With fewer failures the headline is hedged.
_CONVINCING = 10
_BEHAVIOURS = {
    WEAR_OUT: ("wears out", "seems to wear out"),
    RANDOM: ("fails at random", "seems to fail at random"),
    EARLY: ("fails early", "seems to fail early"),
}
LIVES_END_AT_REPLACEMENTS = "A life runs from one replacement to the next: a repair, inspection or service ends none."
NO_LIVES = (
    f"There are no lives to fit. {LIVES_END_AT_REPLACEMENTS} If some of these jobs did replace the part, "
    "set their action to “replace” on the Data page, or with a keyword rule when you import them."
)
_ACTION_NOUNS = {REPAIR: "repair", INSPECT: "inspection", SERVICE: "service"}
_SHARED_SHAPE = "Its shape is shared with the other groups."
_UNKNOWN_SOCKETS = (
    "Some orders do not say which of several like pieces was replaced. The lives shown are one likely assignment, and "
    "the fit allows for all."
)
_APPROXIMATE = "Some of these lives are estimated, so these bounds are too narrow. A group's bounds allow for that."


def pattern_of(part: PartAnalysis) -> str:
    """That of its groups which have one."""
    if not part.groups:
        return "no lives"
    known = {group.pattern for group in part.groups} - {TOO_LITTLE_DATA}
    if not known:
        return TOO_LITTLE_DATA if part.failures else "repairs only" if repairs(part) else "no failures"
    return known.pop() if len(known) == 1 else "mixed"


def repairs(part: PartAnalysis) -> int:
    return part.other_events.get(REPAIR, 0)


def mttf(group: HomogeneousGroup) -> float | None:
    return group.distribution.mean if group.distribution else None


def headline(name: str, part: PartAnalysis) -> str:
    failures = formatting.pluralise(part.failures, "failure")
    if not part.failures:
        return _without_failures(name, part)
    pattern = pattern_of(part)
    if pattern == TOO_LITTLE_DATA:
        return f"{name} has {failures}, too few to show how it ages."
    lives = sorted(filter(None, map(mttf, part.groups)))
    few = part.failures < _CONVINCING
    behaviour = _BEHAVIOURS.get(pattern, ("ages in different ways", "seems to age in different ways"))[few]
    if few:
        return f"{name} {behaviour}, but {failures} are too few to be sure how long it lasts."
    if pattern in (EARLY, RANDOM):
        return f"{name} {behaviour} ({failures}): preventive replacement gains nothing."
    if len(part.groups) == 1 or len(lives) < 2:
        return f"{name} {behaviour}: {MTTF} {formatting.hours(lives[0] if lives else None)}, from {failures}."
    factors = " and ".join(dict.fromkeys(rule.factor for group in part.groups for rule in group.rules))
    return f"{name} {behaviour}: {MTTF} {formatting.number(lives[0])} to {formatting.hours(lives[-1])}, by {factors}."


def other_events_notice(part: PartAnalysis) -> str:
    """For a part whose headline does not already count them."""
    if not (part.other_events and part.failures):
        return ""
    return f"Only replacements end a life, so the fits leave out this part's {_other_events(part)}."


def no_lives_sentence(parts: Iterable[PartAnalysis]) -> str:
    """Names the parts that are missing from a table of groups."""
    names = [part.part for part in parts if part.other_events and not part.groups]
    return f"No replacement is on record, so there are no lives, for {formatting.format_list(names)}." if names else ""


def selection_note(selection: Selection) -> str:
    """What a reader should know of the fit of a selection."""
    if (group := selection.group) is None:
        return _APPROXIMATE * selection.approximate
    notes = [_UNKNOWN_SOCKETS] * group.sockets_unknown + [_SHARED_SHAPE] * group.shared_shape
    if selection.planned and (life := group.planning_life) is not group.distribution:
        notes.append(
            f"So few failures leave the shape uncertain, so the plans use one drawn towards typical shapes: {life}."
        )
    return " ".join(notes)


def groups_sentence(groups: Sequence[HomogeneousGroup]) -> str:
    failures = formatting.pluralise(sum(group.failures for group in groups), "failure")
    suspensions = formatting.pluralise(sum(group.suspensions for group in groups), "suspension")
    return (
        f"{failures} and {suspensions} (lives that ended without a failure, or still run) make "
        f"{formatting.pluralise(len(groups), 'homogeneous group')}. {LIVES_END_AT_REPLACEMENTS}"
    )


def _without_failures(name: str, part: PartAnalysis) -> str:
    exposure = sum(group.exposure for group in part.groups)
    service = formatting.hours(exposure)
    if not part.other_events:
        return f"{name} has not failed in {service} of service." if exposure else f"{name} has no lives yet."
    if exposure:
        return f"{name} was not replaced on failure in {service} of service. It had {_other_events(part)}."
    return f"{name} has no lives to fit: it had {_other_events(part)}, and only a replacement ends a life."


def _other_events(part: PartAnalysis) -> str:
    counts = ((part.other_events.get(action), noun) for action, noun in _ACTION_NOUNS.items())
    return formatting.format_list([formatting.pluralise(count, noun) for count, noun in counts if count])
