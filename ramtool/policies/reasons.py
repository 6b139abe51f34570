"""Why the records cannot revise a task, and the words that every reason shares."""

import math
from collections.abc import Iterable, Sequence

from ramtool.core.formatting import (
    format_list,
    hours,
    number,
    pluralise,
    rounded,
)
from ramtool.policies.extrapolation import FIRST_STEP
from ramtool.policies.part_outcome import PartOutcome
from ramtool.policies.revision import (
    RUN_TO_FAILURE,
)

NOTHING_TO_WEIGH = (
    "Too little data on costs: replacing its parts costs next to nothing, so the shorter the interval the cheaper it "
    "looks. Check their unit costs and the crew's hourly cost."
)
NOT_ON_RECORD = " No job is on record, and none is assumed."
MIXED_JOBS = "the keyword rule may mix different jobs"
HIDDEN_WEAR_OUT = "several like pieces counted as one, as teeth or hoses are, hide wear-out"
MOST_NAMES = 3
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
        f"only {pluralise(total, 'failure is', 'failures are')} on record"
        if total
        else "no life on record ends in a failure"
    )
    repaired = f" Its {pluralise(repairs, 'repair')} in the fleet renewed nothing, and so ended no life."
    return f"Too little data: {seen}, so no best age can be given.{repaired if repairs else ''}"


def no_wear_out_shown(parts: Sequence[PartOutcome]) -> str:
    failures = pluralise(sum({part.part: part.failures for part in parts}.values()), "failure")
    return (
        f"Too little data: the {failures} of {names(parts)} do not show wear-out, without which a planned replacement "
        "gains nothing."
    )


def ages_unknown(parts: Sequence[PartOutcome], current: float | None, longest: float | None) -> str:
    cause = f"Too little data: no commissioning date or replacement gives the age at which {names(parts)} failed."
    if current is None:
        return cause
    return f"{cause} {_cut_to(longest) if longest and longest < current else 'The task keeps its interval.'}"


def cost_source(part: PartOutcome) -> str:
    """Where Cp and Cf come from, in a few words: "mean of 12 orders; default failure cost"."""
    orders, entered = part.orders, " + failure cost entered" * part.adds_entered_failure_cost
    if orders and orders.costed:
        sources = [f"mean of {pluralise(orders.costed, 'order')}{entered}"]
    else:
        sources = ["" if {"unit_cost", "failure_cost"} <= set(part.defaults) else "parts table"]
        sources.append(f"hours of {pluralise(orders.timed, 'order')}" if orders else "")
    defaults = default_names([part])
    return "; ".join(filter(None, (*sources, defaults and f"default {defaults}")))


def default_names(parts: Iterable[PartOutcome]) -> str:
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
    if oldest and optimum >= FIRST_STEP * current:
        words.append(
            f" A trial at {hours(rounded(FIRST_STEP * current))} on a few machines would show whether it can grow."
        )
    return "".join(words)


def names(parts: Iterable[PartOutcome]) -> str:
    return format_list(list(dict.fromkeys(part.part for part in parts)), MOST_NAMES)


def _cut_to(longest: float) -> str:
    return f"The interval is cut to the task's limit of {hours(longest)}."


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
