"""Keeps a line's list of changes short."""

import math
from dataclasses import replace
from itertools import accumulate

from ramtool.policies.revision import LENGTHEN, SHORTEN
from ramtool.policies.task_interval import left_alone
from ramtool.policies.verdicts import reason_for, worth_little
from ramtool.services.review.rows import TaskReview


def without_small_changes(rows: list[TaskReview], negligible_share: float) -> tuple[list[TaskReview], list[float]]:
    """Leaves alone the smallest changes, which together bring at most that share of the line's saving.

    Also gives what each of them would have saved in a year.
    """
    allowance = negligible_share * sum(row.saving_per_year for row in rows if not row.proposed)
    smallest = sorted(filter(_is_optional, rows), key=lambda row: row.saving_per_year)
    totals = accumulate(row.saving_per_year for row in smallest)
    small = {row.id: row.saving_per_year for row, total in zip(smallest, totals, strict=True) if total <= allowance}
    return [_kept(row) if row.id in small else row for row in rows], list(small.values())


def _is_optional(row: TaskReview) -> bool:
    """Not a cut to the task's limit, nor a change on which another task's interval rests."""
    revision = row.revision
    within_limit = (revision.current or 0.0) <= (row.max_interval or math.inf)
    return revision.change in (SHORTEN, LENGTHEN) and within_limit and not revision.shared_with


def _kept(row: TaskReview) -> TaskReview:
    kept, verdict = left_alone(row.revision), worth_little(row.revision, row.saving_per_year)
    return replace(row, revision=replace(kept, reason=reason_for(kept, row.max_interval, verdict)))
