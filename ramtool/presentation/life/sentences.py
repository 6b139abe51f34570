"""What is concluded from the life analysis of a part."""

from collections.abc import Iterable, Sequence

from ramtool.core import formatting
from ramtool.domain.tables import INSPECT, REPAIR, SERVICE
from ramtool.history.results import HomogeneousGroup, PartAnalysis
from ramtool.lifetime.fitting import EARLY, RANDOM, TOO_LITTLE_DATA, WEAR_OUT
from ramtool.policies.reasons import HIDDEN_WEAR_OUT
from ramtool.presentation.fit.planning import life_words
from ramtool.presentation.fit.quantities import MTTF
from ramtool.presentation.life.planning_model import NOTABLE_EARLY_SHARE, early_share_sentence
from ramtool.presentation.record_check.readings import readings_sentence
from ramtool.services.analysis_view import PartView, Selection
from ramtool.services.planning_model import most_probable_life, planning_mttf

# With fewer failures the headline is hedged.
_CONVINCING = 10
# With fewer failures a group's planning model has a typical shape, and with the second number one near its own.
_SHOWS_SHAPE, _SETTLES_SHAPE = 3, 20
_BEHAVIOURS = {
    WEAR_OUT: ("wears out", "seems to wear out"),
    RANDOM: ("fails at random", "seems to fail at random"),
    EARLY: ("fails early", "seems to fail early"),
}
LIVES_END_AT_REPLACEMENTS = (
    "A life runs from a replacement to a failure or the next replacement. After a repair it goes on at the same age."
)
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
_IMPUTED = "The lives shown are one likely completion of the records, and the model allows for all."
_TYPICAL_SHAPE = "So few failures cannot show a shape, so the planning model averages over typical ones."
_DRAWN_IN = "Few failures leave the shape uncertain, so the planning model is drawn towards typical shapes."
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


def early_share(part: PartAnalysis) -> float | None:
    group = _most_failed_bathtub(part)
    return group.early_share if group else None


def note_of(group: HomogeneousGroup) -> str:
    """What its planning model assumes."""
    named = most_probable_life(group)
    if named is None or named.model == "exponential":
        return group.note
    if group.failures < _SHOWS_SHAPE and named != group.planning_life:
        return _TYPICAL_SHAPE
    few = group.failures < _SETTLES_SHAPE and not group.shared_shape and group.early_share is None
    return " ".join(filter(None, (group.note, _DRAWN_IN * few)))


def headline(name: str, part: PartAnalysis) -> str:
    failures = formatting.pluralise(part.failures, "failure")
    if not part.failures:
        return _without_failures(name, part)
    pattern = pattern_of(part)
    share = early_share(part) or 0.0
    early = f"{formatting.percent(share, 0)} of new pieces fail early" if share >= NOTABLE_EARLY_SHARE else ""
    if pattern == TOO_LITTLE_DATA and early:
        return f"{name} has {failures}: {early}, and it is not yet clear that the rest wear out."
    if pattern == TOO_LITTLE_DATA and part.failures >= _CONVINCING:
        masked = " No event says which of its pieces was replaced." * any(one.sockets_unknown for one in part.groups)
        return f"{name} has {failures}, but they leave open how it ages.{masked}"
    if pattern == TOO_LITTLE_DATA:
        return f"{name} has {failures}, too few to show how it ages."
    lives = sorted(filter(None, map(planning_mttf, part.groups)))
    few = part.failures < _CONVINCING
    behaviour = _BEHAVIOURS.get(pattern, ("ages in different ways", "seems to age in different ways"))[few]
    behaviour += f", and {early}" if early else ""
    if few:
        return f"{name} {behaviour}, but {failures} are too few to be sure how long it lasts."
    if pattern in (EARLY, RANDOM):
        return f"{name} {behaviour} ({failures}): preventive replacement gains nothing."
    if len(part.groups) == 1 or len(lives) < 2:
        return f"{name} {behaviour}: {MTTF} {formatting.hours(lives[0] if lives else None)}, from {failures}."
    factors = " and ".join(dict.fromkeys(rule.factor for group in part.groups for rule in group.rules))
    return f"{name} {behaviour}: {MTTF} {formatting.number(lives[0])} to {formatting.hours(lives[-1])}, by {factors}."


def part_notices(view: PartView) -> list[str]:
    """What its models rest on and leave out. Some may be empty."""
    part, bathtub = view.result, _most_failed_bathtub(view.result)
    record = view.project.fleet().parts.get(view.part)
    hidden = any(group.pattern in (EARLY, RANDOM) for group in part.groups) and view.taken_for_one_piece()
    uncounted = (
        f"No bill of materials gives a quantity for {view.part}, and {HIDDEN_WEAR_OUT}. If a machine has several, "
        "enter their number there."
    )
    others = _other_events(part, view.on_record[1] if view.on_record else view.repaired) if part.failures else ""
    return [
        _unfitted_notice(view),
        uncounted if hidden else "",
        early_share_sentence(bathtub, record.supplier if record else None) if bathtub else "",
        _repairs_notice(view),
        readings_sentence(view.flaws),
        f"The fits leave out this part's {others}, which neither renew it nor count as failures." if others else "",
    ]


def no_lives_sentence(parts: Iterable[PartAnalysis]) -> str:
    """Names the parts that are missing from a table of groups."""
    names = [part.part for part in parts if part.other_events and not part.groups]
    return f"No replacement is on record, so there are no lives, for {formatting.format_list(names)}." if names else ""


def selection_note(selection: Selection, imputed: bool) -> str:
    """What a reader should know of the fit of a selection."""
    if (group := selection.group) is None:
        return _APPROXIMATE * selection.approximate
    estimated = [_IMPUTED] if imputed else [_UNKNOWN_SOCKETS] * group.sockets_unknown
    return " ".join(filter(None, (_likeliest(selection), *estimated, _SHARED_SHAPE * group.shared_shape)))


def _likeliest(selection: Selection) -> str:
    if selection.planning is None or (life := most_probable_life(selection.planning)) is None:
        return ""
    return (
        f"The {MTTF} is averaged over the uncertainty. The likeliest model is {life_words(life)}, with a mean of "
        f"{formatting.hours(life.mean)}."
    )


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
    return f"{name} has no lives to fit: it had {_other_events(part)}, and no failure of known age."


def _other_events(part: PartAnalysis, failures_repaired: int = 0) -> str:
    left = part.other_events | {REPAIR: repairs(part) - failures_repaired}
    counts = ((left.get(action, 0), noun) for action, noun in _ACTION_NOUNS.items())
    words = [formatting.pluralise(count, noun) for count, noun in counts if count > 0]
    return formatting.format_list(words) if words else ""


def _unfitted_notice(view: PartView) -> str:
    """Reconciles the count of the record check with that of the fits."""
    fitted = view.included.failures
    if view.on_record is None or view.on_record[0] <= fitted:
        return ""
    (failures, repaired), excluded = view.on_record, view.lives.failures - fitted
    causes = [f"you excluded {excluded:,}"] if excluded else []
    if (ageless := failures - fitted - excluded) > 0:
        undated = "came at unknown ages, before a first replacement with no commissioning date"
        causes.append(f"{ageless:,} {undated if view.lacks_commissioning else 'ended no life of known length'}")
    return (
        f"Of {formatting.pluralise(failures, 'failure')} on record ({repaired:,} repaired), {fitted:,} "
        f"{'is' if fitted == 1 else 'are'} fitted ({view.repaired:,} repaired): {' and '.join(causes)}."
    )


def _repairs_notice(view: PartView) -> str:
    failures, repaired = view.on_record or (view.result.failures, view.repaired)
    if not (repaired and view.result.failures):
        return ""
    return (
        f"{repaired:,} of its {formatting.pluralise(failures, 'failure')} on record ended in a repair, which leaves "
        f"the age as it is. The advice takes {formatting.percent(view.result.groups[0].renewing_share, 0)} of failures "
        f"to renew the part, and the {MTTF} is that of a first failure."
    )


def _most_failed_bathtub(part: PartAnalysis) -> HomogeneousGroup | None:
    bathtubs = [group for group in part.groups if group.early_share is not None]
    return max(bathtubs, key=lambda group: group.failures, default=None)
