"""Why a task gets its interval, in plain words."""

import math
from collections.abc import Iterable, Sequence

from ramtool.core.formatting import (
    format_list,
    hours,
    number,
    percent,
    pluralise,
    rounded,
)
from ramtool.lifetime.fitting import EARLY, RANDOM, WEAR_OUT
from ramtool.policies.revision import (
    KEEP,
    LEVEL,
    RUN_TO_FAILURE,
    SHORTEN,
    TASK_LIMIT,
    UNSEEN_AGES,
    PartOutcome,
    Revision,
)
from ramtool.policies.unit_expected_cost import NEAR_OPTIMAL

NOTHING_TO_WEIGH = (
    "Too little data on costs: replacing its parts costs next to nothing, so the shorter the interval the cheaper it "
    "looks. Check their unit costs and the crew's hourly cost."
)
MIXED_JOBS = "the keyword rule may mix different jobs"
HIDDEN_WEAR_OUT = "several like pieces counted as one, as teeth or hoses are, hide wear-out"
# How much longer a trial interval is than today's.
_TRIAL_STEP = 1.25
_MOST_NAMES = 3
# A fit of fewer failures is too loose for its probabilities to be quoted.
_FAILURES_TO_QUOTE = 5
_TYPES = {"service": "service", "inspect": "inspection", "test": "test"}
_DEFAULTS = {
    "unit_cost": "unit cost",
    "failure_cost": "failure cost",
    "replace_hours": "replacement time",
    "repair_hours": "repair time",
    "hourly_cost": "hourly cost",
}


def no_parts(current: float | None, longest: float) -> str:
    cause = "Too little data: the task replaces no listed part, so no failure record bears on its interval."
    return f"{cause} {_cut_to(longest)}" if current and longest < current else cause


def not_a_replacement(task_type: str, current: float | None, longest: float) -> str:
    cause = f"This {_TYPES.get(task_type, 'task')} renews no part, so the life models cannot tell what it is worth."
    if current is None:
        return f"{cause} It is planned once it is given an interval."
    return f"{cause} {_cut_to(longest) if longest < current else 'It keeps its interval.'}"


def too_few_for_new_task(failures: Sequence[int], repairs: int = 0) -> str:
    total = sum(failures)
    seen = (
        "no life on record ends"
        if total == 0
        else f"only {pluralise(total, 'life on record ends', 'lives on record end')}"
    )
    repaired = f" Its {pluralise(repairs, 'repair')} in the fleet renewed nothing, and so ended no life."
    return f"Too little data: {seen} in a failure, so no best age can be given.{repaired if repairs else ''}"


def no_wear_out_shown(parts: Sequence[PartOutcome]) -> str:
    failures = pluralise(sum({part.part: part.failures for part in parts}.values()), "failure")
    return (
        f"Too little data: the {failures} of {names(parts)} do not show wear-out, without which a planned replacement "
        "gains nothing."
    )


def cost_source(part: PartOutcome) -> str:
    """Where Cp and Cf come from, in a few words: "mean of 12 orders; default failure cost"."""
    orders, entered = part.orders, " + failure cost entered" * part.adds_entered_failure_cost
    if orders and orders.costed:
        sources = [f"mean of {pluralise(orders.costed, 'order')}{entered}"]
    else:
        sources = ["" if {"unit_cost", "failure_cost"} <= set(part.defaults) else "parts table"]
        sources.append(f"hours of {pluralise(orders.timed, 'order')}" if orders else "")
    defaults = _default_names([part])
    return "; ".join(filter(None, (*sources, defaults and f"default {defaults}")))


def _default_names(parts: Iterable[PartOutcome]) -> str:
    return format_list(list(dict.fromkeys(_DEFAULTS[name] for part in parts for name in part.default_costs)))


def too_few_failures(
    failures: Sequence[int], oldest: float, current: float, longest: float | None, optimum: float
) -> str:
    """`optimum` is the interval that those few failures point to."""
    subject = "its part has" if len(failures) == 1 else f"its {len(failures)} parts have"
    total = sum(failures)
    seen = "never failed" if total == 0 else "failed only once" if total == 1 else f"failed only {total} times in all"
    words = [f"Too little data: {subject} {seen}"]
    if oldest:
        words.append(f", and the records say nothing of ages past {hours(rounded(oldest))}")
    if longest is not None and longest < current:
        return f"{''.join(words)}. {_cut_to(longest)}"
    words.append(". The task keeps its interval.")
    if oldest and optimum >= _TRIAL_STEP * current:
        words.append(
            f" A trial at {hours(rounded(_TRIAL_STEP * current))} on a few machines would show whether it can grow."
        )
    return "".join(words)


def reason_for(revision: Revision, longest: float | None) -> str:
    remarks = (
        *(_loss(revision), _limit(revision, longest), _beyond(revision), _drop(revision), _uncounted(revision)),
        *(_rounding(revision), _costs(revision), _scatter(revision)),
    )
    return " ".join(filter(None, (_verdict(revision), *remarks)))


def names(parts: Iterable[PartOutcome]) -> str:
    return format_list(list(dict.fromkeys(part.part for part in parts)), _MOST_NAMES)


def _cut_to(longest: float) -> str:
    return f"The interval is cut to the task's limit of {hours(longest)}."


def _verdict(revision: Revision) -> str:
    driver, interval = revision.driving_part, revision.interval
    if driver is None:
        return ""
    share = revision.saving_rate / revision.current_rate if revision.current_rate else 0.0
    gain = (
        f"saves {percent(share, 0)}" if share >= 0.005 else "costs about the same" if share > -0.005 else "costs more"
    )
    failures = pluralise(driver.failures, "failure")
    if revision.current is None:
        return _new_task_verdict(revision, driver, gain)
    if all(part.gains_nothing for part in revision.parts):
        cause = f"{names(revision.parts)} {_fail(revision.parts)}, so a new part is no safer than the old one"
        return f"Run to failure: {cause}. This {gain}." if interval is None else f"{cause}."
    if interval is None:
        return (
            f"Run to failure: at no interval do the failures avoided pay for replacing {names(revision.parts)}. "
            f"This {gain}."
        )
    if revision.limited_by and revision.change == KEEP:
        return "Keep: a shorter interval would cost more."
    if revision.limited_by == TASK_LIMIT and revision.change == SHORTEN:
        return "Shorten: today's interval is over the limit."
    if revision.change == KEEP:
        return f"Keep: no change would save enough to be worth making. {driver.name} sets the interval ({failures})."
    if 0 <= share < NEAR_OPTIMAL / (1 + NEAR_OPTIMAL):
        return (
            f"Today's interval is already within {percent(NEAR_OPTIMAL, 0)} of the least cost. "
            f"{driver.name} sets it ({failures})."
        )
    if driver.life is None or driver.reliability is None or driver.failures < _FAILURES_TO_QUOTE:
        return f"{revision.change.capitalize()}: {driver.name} sets the interval on only {failures}. This {gain}."
    before, after = _risk(1 - driver.reliability), _risk(float(driver.life.failure_probability(interval)))
    if revision.change == SHORTEN:
        verb = "wears out" if driver.pattern == WEAR_OUT else "seems to wear out"
        return (
            f"Shorten: {driver.name} {verb} ({failures}), and {before} fail before today's interval. "
            f"At {hours(interval)} {after} do, which {gain}."
        )
    return (
        f"Lengthen: parts are replaced with life left in them. Of {driver.name}, which sets the interval ({failures}), "
        f"{before} fail before today's interval and {after} before {hours(interval)}. This {gain}."
    )


def _new_task_verdict(revision: Revision, driver: PartOutcome, gain: str) -> str:
    failures = pluralise(driver.failures, "failure")
    if all(part.gains_nothing for part in revision.parts):
        cause = f"{names(revision.parts)} {_fail(revision.parts)} ({failures})"
        return f"Run to failure, as today: {cause}, so a new part is no safer than the old one."
    if revision.interval is None or driver.life is None:
        return (
            f"Run to failure, as today: at no age do the failures avoided clearly pay for replacing "
            f"{names(revision.parts)} ({failures})."
            if revision.interval is None
            else f"New task: replacing at {hours(revision.interval)} {gain} against running to failure."
        )
    verb = "wears out" if driver.pattern == WEAR_OUT else "seems to wear out"
    before = _risk(float(driver.life.failure_probability(revision.interval)))
    risk = f", before which {before} fail," if driver.failures >= _FAILURES_TO_QUOTE else ""
    return (
        f"New task: {driver.name} {verb} ({failures}). Replacing it at {hours(revision.interval)}{risk} {gain} "
        "against running to failure."
    )


def _risk(probability: float) -> str:
    if probability < 0.001:
        return "under 0.1%"
    return "over 99%" if probability > 0.99 else percent(probability, 1 if probability < 0.1 else 0)


def _fail(parts: Sequence[PartOutcome]) -> str:
    patterns = {part.pattern for part in parts}
    how = " or ".join(words for pattern, words in ((EARLY, "early"), (RANDOM, "at random")) if pattern in patterns)
    return f"{'fails' if len({part.part for part in parts}) == 1 else 'fail'} {how}"


def _limit(revision: Revision, longest: float | None) -> str:
    if revision.limited_by == TASK_LIMIT:
        return f"The task's limit of {hours(longest)} allows no longer interval."
    if revision.limited_by == UNSEEN_AGES:
        sparse = names(part for part in revision.parts if part.optimum is None)
        return f"It goes no further because there is too little data on {sparse}."
    return ""


def _beyond(revision: Revision) -> str:
    unseen = [revision.parts[index] for index in revision.beyond_observed]
    if not unseen or (revision.current is None and revision.interval is None):
        return ""
    first = min(unseen, key=lambda part: part.oldest_age)
    seen = f"has been seen past {hours(rounded(first.oldest_age))}" if first.oldest_age else "has a life on record"
    return f"This lies beyond the ages observed: no {first.part} {seen}."


def _drop(revision: Revision) -> str:
    dropped = revision.parts_to_drop
    if not dropped or len(dropped) == len(revision.parts) or revision.interval is None:
        return ""
    return f"{names(dropped)} {_fail(dropped)} and should leave the task."


def _loss(revision: Revision) -> str:
    if not revision.may_lose or revision.saving_rate <= 0:
        return ""
    return f"It may lose money: the {percent(LEVEL, 0)} bounds of the saving include a loss."


def _uncounted(revision: Revision) -> str:
    if not (parts := [part for part in revision.parts_to_drop if part.uncounted]):
        return ""
    return f"No bill of materials gives a quantity for {names(parts)}, and {HIDDEN_WEAR_OUT}."


def _scatter(revision: Revision) -> str:
    ranges = {part.part: part.orders.wide_range for part in revision.parts if part.orders and part.orders.wide_range}
    if not ranges:
        return ""
    ratio = number(rounded(max(most / least for least, most in ranges.values()), 2))
    return (
        f"The orders of {format_list(list(ranges), _MOST_NAMES)} differ widely in cost, by a factor of up to {ratio}: "
        f"{MIXED_JOBS}."
    )


def _rounding(revision: Revision) -> str:
    if revision.unrounded is None or not math.isfinite(revision.unrounded) or not revision.revised_rate:
        return ""
    extra = revision.rounding_cost / (revision.revised_rate - revision.rounding_cost)
    share = percent(extra) if extra >= 0.001 else "under 0.1%"
    return f"Rounding from {hours(revision.unrounded)} adds {share} to the cost."


def _costs(revision: Revision) -> str:
    booked = {part.part: part.orders for part in revision.parts if part.orders and part.orders.costed}
    words = []
    if booked:
        kinds = {kind: sum(getattr(basis, kind) for basis in booked.values()) for kind in ("preventive", "corrective")}
        orders = " and ".join(pluralise(count, f"{kind} order") for kind, count in kinds.items() if count)
        words.append(f"The work on {format_list(list(booked), _MOST_NAMES)} is costed at the mean of {orders}.")
    if pooled := format_list([part for part, basis in booked.items() if basis.pooled], _MOST_NAMES):
        words.append(f"The corrective orders of {pooled} cost less than the preventive ones, so both kinds are pooled.")
    if unpriced := [part for part in revision.parts if part.rests_on_defaults]:
        words.append(f"The project's defaults stand in for the {_default_names(unpriced)} of {names(unpriced)}.")
    if entered := [part for part in revision.parts if part.adds_entered_failure_cost]:
        words.append(f"The failure cost entered for {names(entered)} comes on top.")
    return " ".join(words)


def format_interval(interval: float | None) -> str:
    return RUN_TO_FAILURE if interval is None or interval == math.inf else hours(interval)


def format_interval_range(ends: tuple[float, float] | None) -> str:
    """'3,400–4,100 h'. An infinite end is running to failure."""
    if ends is None:
        return ""
    low, high = map(rounded, ends)
    if low == high:
        return format_interval(low)
    return f"{hours(low)} or more" if high == math.inf else f"{number(low)}–{hours(high)}"
