"""Runs stochastic EM over the fleet, and keeps what each part's final fit needs: imputations, and the fleet's prior."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ramtool.core.progress import Progress
from ramtool.domain.records import Fleet
from ramtool.history.covariates import Covariate
from ramtool.history.flaws.results import EARLY_FAILURES, FOLLOW_UPS, Flaw, is_overruled
from ramtool.history.imputation import pools as columns
from ramtool.history.imputation.chain import Chain
from ramtool.history.imputation.hazard import BATHTUB
from ramtool.history.imputation.hidden_jobs import HiddenJobs
from ramtool.history.imputation.job_cycles import JobCycles
from ramtool.history.imputation.job_sampler import ODDS
from ramtool.history.imputation.life_rows import LifeRows
from ramtool.history.imputation.pools import ImputedRecord, PackedPools
from ramtool.history.life_table import REPAIRED, REPLACED
from ramtool.history.lives import FleetHistory, PartHistory

IMPUTATIONS = 12
# Fewer failures in a whole fleet say nothing of hidden jobs or of ages at a late start.
FEWEST_FLEET_FAILURES = 10
# Sweeps in each of the three stages before the imputations: with no job hidden, and the more with all of them.
_SWEEPS, _MORE_SWEEPS = 3, 9
_MOST_COMBINATIONS = 8
# Wider pools are left to the filter of `superposition`, unless they hold repairs or lack their jobs.
WIDEST_POOL = 64


@dataclass(frozen=True, eq=False)
class FleetImputation:
    chain: Chain
    rows: LifeRows
    records: list[ImputedRecord]
    # The number of each part whose lives are imputed. The others' records give their lives as they stand.
    parts: dict[str, int]
    one_mode: np.ndarray
    flaws: list[Flaw]

    @property
    def bathtubs_refused(self) -> set[str]:
        """The chain keeps such a life whatever the analyst rules, so that the flaw stays on show."""
        return {part for part, at in self.parts.items() if self.one_mode[at] and self.chain.models[at] >= BATHTUB}


def impute_fleet(
    fleet: Fleet,
    history: FleetHistory,
    parts: Sequence[PartHistory],
    factors: Mapping[str, Covariate],
    overruled: Collection[str],
    progress: Progress,
) -> FleetImputation | None:
    """None if no pool has an event."""
    parts = [part for part in parts if _worth_sampling(part)]
    if not any(pool.replacements for part in parts for pool in part.pools):
        return None
    names, meters = [part.part for part in parts], history.observation.meters
    installations = [history.observation.dates.fleet.installations[serial] for serial in history.serials]
    dates = zip(meters, (one.commissioned for one in installations), strict=True)
    commissioned = [float(meter.hours_at(date)) if date else -np.inf for meter, date in dates]
    follow_ups = [flaw for flaw in history.observation.flaws if flaw.code == FOLLOW_UPS and flaw.applied]
    dead_days = max((flaw.figures["window_days"] + 0.5 for flaw in follow_ups), default=0.0)
    pools = PackedPools.of(
        [part.pools for part in parts], commissioned, [dead_days * one.daily_hours for one in installations]
    )
    cycles = JobCycles(fleet, pools, names, history.serials, history.positions)
    weighable = bool(np.sum(pools.events[:, columns.OUTCOME] != REPLACED) >= FEWEST_FLEET_FAILURES)
    hidden, conditions = HiddenJobs(cycles, overruled, weighable), _combinations(factors, len(history.serials))
    one_mode = np.array([is_overruled(overruled, EARLY_FAILURES, name) for name in names])
    chain, sweeps = Chain(pools, cycles, conditions), _SWEEPS + round(_MORE_SWEEPS * min(1.0, 1.5 * hidden.share))
    done, total = 0, (4 if hidden.any_unrecorded else 3) * sweeps + IMPUTATIONS

    def run(chain: Chain, stretches: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The means, over the later half of the sweeps, of the jobs drawn, their log-likelihoods and the counts."""
        nonlocal done
        sums: list = [0, 0, 0]
        for sweep in range(count):
            progress.check()
            progress.report("Estimating what the records lack", min((done := done + 1) / total, 1))
            found = (*chain.sweep(stretches), chain.counts)
            sums = (
                [one + other / (count - count // 2) for one, other in zip(sums, found, strict=True)]
                if 2 * sweep + 1 >= count
                else sums
            )
        return sums[0], sums[1], sums[2]

    drawn, logliks, counts = run(chain, hidden.stretches, sweeps)
    hidden.fit_timing(chain)
    chain.choose_models(counts)
    if_never_done = None
    if hidden.any_unrecorded:
        rival = Chain(pools, cycles, conditions)
        rival.choose_models(run(rival, hidden.without_unrecorded, 2 * _SWEEPS)[2])
        run(rival, hidden.without_unrecorded, 2)
        if_never_done = rival.jobs(hidden.stretches)[2]
    if len(hidden.stretches) or _imputed(chain, hidden, weighable).any():
        _, logliks, counts = run(chain, hidden.stretches, sweeps)
        hidden.weigh(logliks, if_never_done)
        hidden.settle()
        hidden.fit_timing(chain)
        chain.choose_models(counts)
        filled, logliks, counts = run(chain, hidden.stretches, sweeps)
        drawn = np.where(hidden.stretches[:, ODDS] > -np.inf, filled, drawn)
        hidden.fit_timing(chain)
        chain.choose_models(counts)

    imputed, records = _imputed(chain, hidden, weighable), []
    for _ in range(IMPUTATIONS if imputed.any() else 0):
        run(chain, hidden.stretches, 1)
        records.append(chain.record)
    numbers = {names[number]: number for number in np.flatnonzero(imputed).tolist()}
    return FleetImputation(
        chain, LifeRows(pools, meters), records, numbers, one_mode, hidden.flaws(chain, drawn, names)
    )


def _worth_sampling(part: PartHistory) -> bool:
    if all(sum(pool.sockets.values()) <= WIDEST_POOL for pool in part.pools):
        return True
    return any(replacement.outcome == REPAIRED for pool in part.pools for replacement in pool.replacements)


def _imputed(chain: Chain, hidden: HiddenJobs, weighable: bool) -> np.ndarray:
    """Whether each part has a bathtub life, hidden jobs, unknown ages at a late start, late booking or repairs."""
    pools = chain.pools
    born = pools.times[:, columns.BORN]
    rough = np.isin(pools.index[:, columns.CYCLE], hidden.filled_cycles)
    rough |= weighable & np.isfinite(born) & (born < pools.times[:, columns.RECORDED])
    events = (pools.events[:, columns.OUTCOME] == REPAIRED) | (pools.events[:, columns.ERROR] > 0)
    rough[pools.pool_of_event[events]] = True
    return (np.bincount(pools.index[:, columns.PART], rough, len(chain.models)) > 0) | (chain.models >= BATHTUB) & (
        np.diff(pools.part_starts) > 0
    )


def _combinations(factors: Mapping[str, Covariate], serials: int) -> np.ndarray:
    """Each installation's combination of as many operating conditions as keep these few."""
    codes = np.zeros(serials, dtype=np.int64)
    for factor in (factor for factor in factors.values() if factor.is_condition):
        many = factor.numeric and len(factor.levels) > 3
        own = factor.codes > np.median(factor.codes) if many else factor.codes
        found, finer = np.unique(codes * len(factor.levels) + own, return_inverse=True)
        codes = finer if len(found) <= _MOST_COMBINATIONS else codes
    return codes
