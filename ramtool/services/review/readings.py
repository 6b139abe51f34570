"""What the record check and the back-test mean for a review."""

from collections import defaultdict
from collections.abc import Collection, Set
from dataclasses import replace

from ramtool.history.flaws.results import NO_PREVENTIVE, Flaw, FlawEvidence
from ramtool.history.results import Analysis
from ramtool.policies.part_outcome import FAILS_BACKTEST


def doubts_by_part(analysis: Analysis, failing_backtest: Collection[str]) -> dict[str, tuple[str, ...]]:
    doubts: dict[str, tuple[str, ...]] = defaultdict(tuple)
    for flaw in analysis.flaws:
        for part in flaw.parts_in_doubt:
            doubts[part] += (flaw.code,)
    for part in failing_backtest:
        doubts[part] += (FAILS_BACKTEST,)
    return dict(doubts)


def never_done_tasks(analysis: Analysis) -> set[str]:
    """Those with no job on record, for which no unrecorded jobs are assumed either. In doubt, the plan stands."""
    found = (flaw for flaw in analysis.flaws if flaw.code == NO_PREVENTIVE)
    unapplied = (task for flaw in found for task in flaw.subjects if not (flaw.applied and task.applied))
    return {task.name for task in unapplied if not task.in_doubt}


def readings_of(analysis: Analysis, parts: Set[str], tasks: Set[str]) -> tuple[Flaw, ...]:
    """The flaws that bear on these parts or tasks, without what only the record check needs."""
    return tuple(
        replace(flaw, evidence=FlawEvidence(), row_ids=())
        for flaw in analysis.flaws
        if not flaw.parts or parts & set(flaw.parts) or tasks & {subject.name for subject in flaw.subjects}
    )
