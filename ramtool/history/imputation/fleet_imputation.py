"""Runs stochastic EM over the fleet, and keeps what each part's final fit needs: imputations, and the fleet's prior."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from ramtool.core.progress import Progress
from ramtool.domain.records import Fleet
from ramtool.history.covariates import Covariate
from ramtool.history.flaws.results import EARLY_FAILURES, FOLLOW_UPS, Flaw, is_overruled
from ramtool.history.imputation import pools as columns
from ramtool.history.imputation.chain import Chain, SweepMeans
from ramtool.history.imputation.hazard import BATHTUB
from ramtool.history.imputation.hidden_jobs import HiddenJobs
from ramtool.history.imputation.job_cycles import JobCycles
from ramtool.history.imputation.job_flaws import job_flaws
from ramtool.history.imputation.job_sampler import OWNER
from ramtool.history.imputation.life_conversion import LifeConverter
from ramtool.history.imputation.pools import ImputedRecord, PackedPools
from ramtool.history.life_table import REPAIRED, REPLACED
from ramtool.history.lives import FleetHistory, PartHistory

IMPUTATIONS = 12
# Sweeps in each of the three stages before the imputations: with no job hidden, and the more with all of them.
_SWEEPS, _MORE_SWEEPS = 3, 9
_MOST_COMBINATIONS = 8
# The error of a booked date, over a task's interval, from which its parts are in doubt.
_DOUBTED = 0.2
# The filter of `superposition` tells more of a wider pool, so it is imputed only for its hidden jobs or repairs.
WIDEST_POOL = 64
# A part without repairs is not sampled beyond this many sockets times events.
MOST_SOCKET_EVENTS = 20_000_000


@dataclass(frozen=True, eq=False)
class FleetImputation:
    chain: Chain
    converter: LifeConverter
    records: list[ImputedRecord]
    # The number of each part whose lives are imputed. The others' records give their lives as they stand.
    parts: dict[str, int]
    one_mode: np.ndarray
    flaws: list[Flaw]
    # The parts of tasks that come round so often that late booking leaves their lives in doubt.
    doubted: set[str]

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
    names, pools = [part.part for part in parts], _pack(history, parts)
    cycles = JobCycles(fleet, pools, names, history.serials, history.positions)
    failures = int(np.sum(pools.events[:, columns.OUTCOME] != REPLACED))
    hidden, conditions = HiddenJobs(cycles, overruled, failures), _combinations(factors, len(history.serials))
    sweeps, done = _SWEEPS + round(_MORE_SWEEPS * min(1.0, 1.5 * hidden.share)), count(1)
    total = 3 * sweeps + IMPUTATIONS + (2 * _SWEEPS + 2) * hidden.any_unrecorded

    def on_sweep() -> None:
        progress.check()
        progress.report("Estimating what the records lack", next(done) / total)

    def stage() -> SweepMeans:
        means = chain.run(hidden.stretches, sweeps)
        hidden.fit_timing(chain)
        chain.choose_models(means.counts)
        return means

    chain = Chain(pools, cycles, conditions, on_sweep)
    jobs = stage().jobs
    if len(hidden.stretches) or _imputed(chain, hidden).any():
        if_never_done = None
        if hidden.any_unrecorded:
            rival = Chain(pools, cycles, conditions, on_sweep)
            rival.choose_models(rival.run(hidden.without_unrecorded, 2 * _SWEEPS).counts)
            rival.run(hidden.without_unrecorded, 2)
            if_never_done = rival.jobs(hidden.stretches)[2]
        hidden.weigh(stage().logliks, if_never_done)
        jobs = np.where(hidden.filled, stage().jobs, jobs)

    imputed, records = _imputed(chain, hidden), []
    for _ in range(IMPUTATIONS if imputed.any() else 0):
        chain.run(hidden.stretches, 1)
        records.append(chain.record)
    blur = np.append(cycles.blur, 0.0)[pools.index[:, columns.CYCLE]]
    return FleetImputation(
        chain,
        LifeConverter(pools, history.observation.meters),
        records,
        {names[number]: number for number in np.flatnonzero(imputed).tolist()},
        np.array([is_overruled(overruled, EARLY_FAILURES, name) for name in names]),
        job_flaws(hidden, pools, jobs, names),
        {names[part] for part in pools.index[blur > _DOUBTED, columns.PART]},
    )


def _worth_sampling(part: PartHistory) -> bool:
    if sum(sum(pool.sockets.values()) * len(pool.replacements) for pool in part.pools) <= MOST_SOCKET_EVENTS:
        return True
    return any(replacement.outcome == REPAIRED for pool in part.pools for replacement in pool.replacements)


def _pack(history: FleetHistory, parts: Sequence[PartHistory]) -> PackedPools:
    observation = history.observation
    installations = [observation.dates.fleet.installations[serial] for serial in history.serials]
    dates = zip(observation.meters, (one.commissioned for one in installations), strict=True)
    commissioned = [float(meter.hours_at(date)) if date else -np.inf for meter, date in dates]
    follow_ups = [flaw for flaw in observation.flaws if flaw.code == FOLLOW_UPS and flaw.applied]
    dead_days = max((flaw.figures["window_days"] + 0.5 for flaw in follow_ups), default=0.0)
    dead_times = [dead_days * one.daily_hours for one in installations]
    return PackedPools.of([part.pools for part in parts], commissioned, dead_times)


def _imputed(chain: Chain, hidden: HiddenJobs) -> np.ndarray:
    """Whether each part has hidden jobs, repairs, unknown ages at a late start, late booking or a bathtub life."""
    pools = chain.pools
    part, born = pools.index[:, columns.PART], pools.times[:, columns.BORN]

    def any_of(parts: np.ndarray) -> np.ndarray:
        return np.bincount(parts, minlength=len(chain.models)) > 0

    of_event = part[pools.pool_of_event]
    needed = any_of(part[np.isin(pools.index[:, columns.CYCLE], hidden.stretches[hidden.filled, OWNER])])
    needed |= any_of(of_event[pools.events[:, columns.OUTCOME] == REPAIRED])
    better = any_of(part[hidden.weighable & np.isfinite(born) & (born < pools.times[:, columns.RECORDED])])
    better |= any_of(of_event[pools.events[:, columns.ERROR] > 0]) | (chain.models >= BATHTUB)
    return (needed | (better & ~any_of(part[pools.widths > WIDEST_POOL]))) & any_of(part[pools.observed])


def _combinations(factors: Mapping[str, Covariate], serials: int) -> np.ndarray:
    """Each installation's combination of as many operating conditions as keep these few."""
    codes = np.zeros(serials, dtype=np.int64)
    for factor in (factor for factor in factors.values() if factor.is_condition):
        many = factor.numeric and len(factor.levels) > 3
        own = factor.codes > np.median(factor.codes) if many else factor.codes
        found, finer = np.unique(codes * len(factor.levels) + own, return_inverse=True)
        codes = finer if len(found) <= _MOST_COMBINATIONS else codes
    return codes
