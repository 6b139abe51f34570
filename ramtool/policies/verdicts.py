"""Why a task gets its revised interval, in plain words."""

import math
from collections.abc import Sequence

from ramtool.core.formatting import format_estimate, format_list, hours, number, percent, pluralise, rounded
from ramtool.history.flaws import results as flaws
from ramtool.lifetime.fitting import EARLY, WEAR_OUT
from ramtool.policies.confidence import deciding_parts, doubted_parts
from ramtool.policies.part_outcome import FAILS_BACKTEST, PartOutcome
from ramtool.policies.reasons import HIDDEN_WEAR_OUT, MIXED_JOBS, MOST_NAMES, default_names, format_interval, names
from ramtool.policies.revision import (
    KEEP,
    LEVEL,
    SHORTEN,
    TASK_LIMIT,
    TOO_LITTLE_DATA,
    TRIAL_FAILURES,
    UNSEEN_AGES,
    Revision,
)
from ramtool.policies.unit_expected_cost import NEAR_OPTIMAL

# A fit of fewer failures is too loose for its probabilities to be quoted.
_FAILURES_TO_QUOTE = 5
# Smaller shares of early failures and of repairs go unmentioned.
_SHARE_TO_NAME = 0.01
_FLAWS = {
    flaws.LATE_START: "late start of the records",
    flaws.NO_PREVENTIVE: "no preventive work on record",
    flaws.MISSING_JOBS: "missing jobs",
    flaws.MISCODED: "miscoded work",
    flaws.FOLLOW_UPS: "follow-up orders",
    flaws.LATE_BOOKING: "late booking",
    flaws.EARLY_FAILURES: "early failures",
    flaws.REPAIRS: "repairs",
}


def reason_for(revision: Revision, longest: float | None, verdict: str = "") -> str:
    remarks = (
        *(_loss(revision), _limit(revision, longest), _beyond(revision), _shared(revision), _doubts(revision)),
        *(_early(revision), _repairs(revision), _drop(revision), _uncounted(revision)),
        *(_rounding(revision), _costs(revision), _scatter(revision)),
    )
    return " ".join(filter(None, (verdict or _verdict(revision), *remarks)))


def worth_little(revision: Revision, saving_per_year: float) -> str:
    """The verdict on a change that is left alone."""
    saving = format_estimate(saving_per_year)
    return f"Keep: {format_revised(revision)} would save only {saving} a year, next to nothing for the line."


def format_calendar(revision: Revision) -> str:
    """The revised interval as "6 weeks"; "" if it is in hours."""
    return pluralise(revision.calendar_count, revision.calendar_unit) if revision.calendar_unit else ""


def format_revised(revision: Revision) -> str:
    calendar, interval = format_calendar(revision), format_interval(revision.interval)
    return f"{calendar} ({interval})" if calendar else interval


def _verdict(revision: Revision) -> str:
    if (driver := revision.driving_part) is None:
        return ""
    share = revision.saving_rate / revision.current_rate if revision.current_rate else 0.0
    gain = (
        f"saves {percent(share, 0)}" if share >= 0.005 else "costs about the same" if share > -0.005 else "costs more"
    )
    if revision.never_done:
        start = "No job is on record and none is assumed, so its parts run to failure today."
        return f"{start} {_new_task_verdict(revision, driver, gain)}"
    if revision.current is None:
        return _new_task_verdict(revision, driver, gain)
    if (thin := revision.part_on_trial) is None:
        return _change_verdict(revision, driver, share, gain)
    if revision.trial_towards == (revision.interval or math.inf) and thin.failures >= TRIAL_FAILURES:
        unseen = f"no {thin.part} has been seen past {hours(rounded(thin.oldest_age))}"
        return f"Trial: {unseen}, so review again once some have. {_change_verdict(revision, driver, share, gain)}"
    return _trial_verdict(revision, thin, gain)


def _change_verdict(revision: Revision, driver: PartOutcome, share: float, gain: str) -> str:
    interval, failures, revised = revision.interval, pluralise(driver.failures, "failure"), format_revised(revision)
    if interval is None and any(part.also_replaced_by for part in revision.parts):
        return f"End the task: beside the other tasks, the failures that it avoids do not pay for it. This {gain}."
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
    start = f"{revision.change.capitalize()}: {driver.name} sets the interval"
    if driver.reliability is None or driver.revised_reliability is None or driver.failures < _FAILURES_TO_QUOTE:
        return f"{start} on only {failures}. This {gain}."
    if driver.also_replaced_by:
        return f"{start} ({failures}). This {gain}."
    before, after = _risk(1 - driver.reliability), _risk(1 - driver.revised_reliability)
    if revision.change == SHORTEN:
        return (
            f"Shorten: {driver.name} {_wears(driver)} ({failures}), and {before} fail before today's interval. "
            f"At {revised} {after} do, which {gain}."
        )
    return (
        f"Lengthen: parts are replaced with life left in them. Of {driver.name}, which sets the interval ({failures}), "
        f"{before} fail before today's interval and {after} before {revised}. This {gain}."
    )


def _trial_verdict(revision: Revision, thin: PartOutcome, gain: str) -> str:
    seen = f"only {pluralise(thin.failures, 'failure')}" if thin.failures else "no failure"
    evidence = f"{thin.name} has {seen} on record"
    if thin.failures >= TRIAL_FAILURES:
        evidence = f"no {thin.name} has been seen past {hours(rounded(thin.oldest_age))}, and most are still sound then"
        if flaws.LATE_BOOKING in thin.doubts and thin.pattern != WEAR_OUT:
            evidence = f"late booking blurs the ages at which {thin.name} fails"
    if revision.trial_towards == revision.interval:
        return f"Trial: lengthen to {format_revised(revision)} and review again, since {evidence}. This {gain}."
    goal = "running to failure" if revision.trial_towards == math.inf else hours(revision.trial_towards)
    if revision.change == KEEP:
        return f"Keep: the fits point to {goal}, but {evidence}, and no step within the ages seen is worth making."
    return (
        f"Trial: lengthen to {format_revised(revision)} and review again. The fits point to {goal}, but {evidence}. "
        f"This step {gain}."
    )


def _new_task_verdict(revision: Revision, driver: PartOutcome, gain: str) -> str:
    failures = pluralise(driver.failures, "failure")
    if revision.interval is None:
        if all(part.gains_nothing for part in revision.parts):
            cause = f"{names(revision.parts)} {_fail(revision.parts)} ({failures})"
            return f"Run to failure, as today: {cause}, so a new part is no safer than the old one."
        return (
            f"Run to failure, as today: at no age do the failures avoided clearly pay for replacing "
            f"{names(revision.parts)} ({failures})."
        )
    start, revised = "Start it" if revision.never_done else "New task", format_revised(revision)
    if driver.revised_reliability is None or driver.gains_nothing:
        return f"{start}: replacing at {revised} {gain} against running to failure."
    before = _risk(1 - driver.revised_reliability)
    risk = f", before which {before} fail," if driver.failures >= _FAILURES_TO_QUOTE else ""
    return (
        f"{start}: {driver.name} {_wears(driver)} ({failures}). Replacing it at {revised}{risk} {gain} "
        "against running to failure."
    )


def _wears(part: PartOutcome) -> str:
    return "wears out" if part.pattern == WEAR_OUT else "seems to wear out"


def _risk(probability: float) -> str:
    if probability < 0.001:
        return "under 0.1%"
    return "over 99%" if probability > 0.99 else percent(probability, 1 if probability < 0.1 else 0)


def _fail(parts: Sequence[PartOutcome]) -> str:
    """Of parts that gain nothing from being replaced."""
    one = len({part.part for part in parts}) == 1
    if any(part.pattern == TOO_LITTLE_DATA for part in parts):
        return f"{'shows' if one else 'show'} no wear-out"
    early = {part.pattern == EARLY for part in parts}
    how = " or ".join(words for is_early, words in ((True, "early"), (False, "at random")) if is_early in early)
    return f"{'fails' if one else 'fail'} {how}"


def _limit(revision: Revision, longest: float | None) -> str:
    if revision.limited_by == TASK_LIMIT:
        return f"The task's limit of {hours(longest)} allows no longer interval."
    if revision.limited_by == UNSEEN_AGES:
        sparse = names(part for part in revision.parts if part.optimum is None)
        return f"It goes no further because there is too little data on {sparse}."
    return ""


def _beyond(revision: Revision) -> str:
    unseen = [revision.parts[index] for index in revision.beyond_observed]
    # The verdict on a trial may have said so already.
    said = revision.trial_part is not None and revision.parts[revision.trial_part].failures >= TRIAL_FAILURES
    if not unseen or said or (revision.current is None and revision.interval is None):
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
        f"The orders of {format_list(list(ranges), MOST_NAMES)} differ widely in cost, by a factor of up to {ratio}: "
        f"{MIXED_JOBS}."
    )


def _rounding(revision: Revision) -> str:
    if revision.unrounded is None or not math.isfinite(revision.unrounded) or not revision.revised_rate:
        return ""
    extra = revision.rounding_cost / max(revision.revised_rate - revision.rounding_cost, revision.rounding_cost, 1e-300)
    share = percent(extra) if extra >= 0.001 else "under 0.1%"
    return f"Rounding from {hours(revision.unrounded)} adds {share} to the cost."


def _early(revision: Revision) -> str:
    parts = [part for part in deciding_parts(revision) if (part.early_share or 0) >= _SHARE_TO_NAME]
    if not parts:
        return ""
    part = max(parts, key=lambda part: part.early_share or 0)
    again = ", and each job pays for that again" if revision.interval else ""
    share = _risk(part.early_share or 0)
    return f"{share} of new {part.part} fail soon after fitting{again}: check the fitting and the supplier."


def _repairs(revision: Revision) -> str:
    if (driver := revision.driving_part) is None or driver.renewing_share > 1 - _SHARE_TO_NAME:
        return ""
    return f"About {percent(1 - driver.renewing_share, 0)} of the failures of {driver.part} are repaired, not renewed."


def _shared(revision: Revision) -> str:
    if not (tasks := format_list(revision.shared_with, MOST_NAMES)):
        return ""
    shared = names(part for part in revision.parts if part.also_replaced_by)
    return f"It shares {shared} with {tasks}: they are revised together, so decide them together."


def _doubts(revision: Revision) -> str:
    parts = doubted_parts(revision)
    causes = []
    if failing := [part for part in parts if FAILS_BACKTEST in part.doubts]:
        causes.append(f"the back-test missed the failures of {names(failing)}")
    if doubted := [part for part in parts if set(part.doubts) - {FAILS_BACKTEST}]:
        kinds = list(dict.fromkeys(_FLAWS[code] for part in doubted for code in part.doubts if code in _FLAWS))
        causes.append(f"the records of {names(doubted)} allow another reading ({', '.join(kinds)})")
    driver = revision.driving_part
    if driver and driver.pattern == TOO_LITTLE_DATA and driver.failures >= TRIAL_FAILURES:
        causes.append(f"the {driver.failures:,} failures of {driver.part} leave open how it ages")
    return f"The confidence is not high, because {format_list(causes)}." if causes else ""


def _costs(revision: Revision) -> str:
    booked = {part.part: part.orders for part in revision.parts if part.orders and part.orders.costed}
    words = []
    if booked:
        kinds = {kind: sum(getattr(basis, kind) for basis in booked.values()) for kind in ("preventive", "corrective")}
        orders = " and ".join(pluralise(count, f"{kind} order") for kind, count in kinds.items() if count)
        words.append(f"The work on {format_list(list(booked), MOST_NAMES)} is costed at the mean of {orders}.")
    if pooled := format_list([part for part, basis in booked.items() if basis.pooled], MOST_NAMES):
        words.append(f"The corrective orders of {pooled} cost less than the preventive ones, so both kinds are pooled.")
    if unpriced := [part for part in revision.parts if part.rests_on_defaults]:
        words.append(f"The project's defaults stand in for the {default_names(unpriced)} of {names(unpriced)}.")
    if entered := [part for part in revision.parts if part.adds_entered_failure_cost]:
        words.append(f"The failure cost entered for {names(entered)} comes on top.")
    return " ".join(words)
