"""When an interval differs enough from a review's advice to be worth an analyst's attention."""

import math

from ramtool.policies.revision import TOO_LITTLE_DATA, Revision

# An interval or a life that moves by less than this share has not moved.
LEAST_MOVE = 0.1
# Nor has advice, unless the difference is worth this share of the task's cost.
LEAST_COST = 0.05


def lie_apart(one: float | None, other: float | None) -> bool:
    """None is running to failure."""
    shorter, longer = sorted((one or math.inf, other or math.inf))
    return longer > (1 + LEAST_MOVE) * shorter


def extra_rate(revision: Revision, interval: float | None) -> float:
    """What an interval costs per hour above the revised one."""
    return revision.rate_at(interval) - revision.revised_rate


def departs(revision: Revision, interval: float | None) -> bool:
    """The interval differs materially from the revised one, in its length and in its cost."""
    if not lie_apart(interval, revision.interval):
        return False
    if revision.curve is None or revision.confidence == TOO_LITTLE_DATA:
        return True
    extra = extra_rate(revision, interval)
    # A cheaper interval counts where the evidence holds the advice back, but not where a change is merely too small.
    held_back = revision.thin_evidence or bool(revision.limited_by)
    return (abs(extra) if held_back else extra) > LEAST_COST * revision.revised_rate
