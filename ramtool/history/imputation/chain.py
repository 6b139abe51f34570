"""One run of stochastic EM over the whole fleet: draw what is hidden, refit every part, and repeat."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ramtool.history.imputation import pools as columns
from ramtool.history.imputation.binned_fit import Modes, maximise
from ramtool.history.imputation.hazard import BATHTUB, EARLY, MODEL_COUNT, NO_WEAR_OUT, SHAPES, SPREAD, hazard_tables
from ramtool.history.imputation.job_cycles import JobCycles
from ramtool.history.imputation.job_sampler import OWNER, draw_jobs
from ramtool.history.imputation.life_counts import LifeCounts, oldest_ages
from ramtool.history.imputation.life_sampler import draw_lives
from ramtool.history.imputation.pools import ImputedRecord, PackedPools, timelines
from ramtool.history.imputation.priors import FleetPrior
from ramtool.history.imputation.time_sampler import draw_times, error_densities
from ramtool.history.life_table import REPLACED

# The standard deviation of a part's log scale between combinations of operating conditions.
_BETWEEN_CONDITIONS = 0.3
_STEPS_PER_SWEEP, _PRIOR_ROUNDS = 2, 3
# In log-likelihood. The noise of one imputation is far larger.
_CLOSE_ENOUGH = 0.05
# The share of bathtubs from which they count as common.
_COMMON = 0.25
# A bathtub is imputed without wear-out only at these odds. One that wears out late can mimic it, but not the reverse.
_UNWORN_ODDS = 20.0
# Like pieces with so sharp a wear-out fail in bursts, where wrongly drawn sockets pass for so many early failures.
_SHARP, _FEW_EARLY = 1 / 6, 0.03
# Parts with fewer failures only echo the prior.
_INFORMATIVE_FAILURES = 5


@dataclass(frozen=True, eq=False)
class SweepMeans:
    """Of each stretch, the jobs drawn and the log-likelihood with jobs and without; and each part's counts."""

    jobs: np.ndarray
    logliks: np.ndarray
    counts: LifeCounts


class Chain:
    """`conditions` numbers each installation's combination of operating conditions. Each has its own scale."""

    def __init__(
        self, pools: PackedPools, cycles: JobCycles, conditions: np.ndarray, on_sweep: Callable[[], None]
    ) -> None:
        self._on_sweep = on_sweep
        self.pools, self._cycles, self._sweeps = pools, cycles, 0
        parts, self._groups = len(pools.part_starts) - 1, int(conditions.max(initial=0)) + 1
        part_of_pool = pools.index[:, columns.PART]
        self._strata = np.repeat(part_of_pool, pools.widths) * self._groups + conditions[pools.places[:, 0]]
        spans = pools.times[:, columns.CLOSES] - pools.times[:, columns.OPENS]
        failed = pools.events[:, columns.OUTCOME] != REPLACED
        failures = np.bincount(part_of_pool[pools.pool_of_event], failed, parts)
        exposure = np.bincount(part_of_pool, spans * pools.widths, parts)
        mean_lives = np.log(np.maximum(exposure, 1e-6) / (failures + 0.5))
        self.anchors = np.column_stack((_log_intervals(pools, cycles, parts), mean_lives))
        among_several = failed & (pools.widths[pools.pool_of_event] > 1)
        self._masked = 2 * np.bincount(part_of_pool[pools.pool_of_event], among_several, parts) > failures
        self.late = bool(pools.events[:, columns.ERROR].any())

        self.prior, self.models = FleetPrior(), np.zeros(parts, dtype=np.int64)
        self.parameters = self.prior.of(self.models, self.anchors, self._groups, _BETWEEN_CONDITIONS).mean
        self.parameters[:, : self._groups] = mean_lives[:, None]
        self._oldest: np.ndarray | None = None
        # The bathtubs that likelier have no wear-out. They tell the fleet nothing, whichever model imputes them.
        self._unworn = np.zeros(parts, dtype=bool)
        self._no_jobs = np.empty(0), np.zeros(len(cycles.cycles) + 1, dtype=np.int64)
        # Failures that were booked at one instant must each end a life.
        ties = failed * pools.events[:, columns.ERROR] * np.random.default_rng(0).uniform(0, 1e-4, len(failed))
        self.record = ImputedRecord(pools.events[:, columns.HOURS] - ties, *self._no_jobs)

    @property
    def scales(self) -> np.ndarray:
        """Of each socket."""
        return self.scales_of(slice(None))

    def scales_of(self, sockets: slice) -> np.ndarray:
        return np.exp(self.parameters[np.divmod(self._strata[sockets], self._groups)])

    def jobs(self, stretches: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """As `draw_jobs`, under the present fits."""
        return self._jobs(stretches, self._tables(), self.scales)

    def _jobs(
        self, stretches: np.ndarray, tables: np.ndarray, scales: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        pools, cycles = self.pools, self._cycles
        if not len(stretches):
            return np.empty(0), np.zeros(0, dtype=np.int64), np.empty((0, 2))
        line, firsts, _ = timelines(pools.index, pools.times, pools.events, self.record.hours, *self._no_jobs)
        owned = (cycles.members, cycles.member_starts, pools.index, pools.times)
        return draw_jobs(stretches, *owned, line, firsts, tables, scales, self._sweeps)

    def run(self, stretches: np.ndarray, sweeps: int) -> SweepMeans:
        """The means are over the later half of the sweeps."""
        self._oldest = None
        for _ in range(sweeps // 2):
            self._sweep(stretches)
        kept = [self._sweep(stretches) for _ in range(sweeps - sweeps // 2)]
        jobs, logliks = np.mean([one.jobs for one in kept], axis=0), np.mean([one.logliks for one in kept], axis=0)
        counts = LifeCounts.stacked([one.counts for one in kept]).folded(len(self.models), len(kept))
        return SweepMeans(jobs, logliks, counts)

    def _sweep(self, stretches: np.ndarray) -> SweepMeans:
        self._on_sweep()
        self._sweeps += 1
        pools, tables, scales = self.pools, self._tables(), self.scales
        jobs, drawn, logliks = self._jobs(stretches, tables, scales)
        by_cycle = np.bincount(stretches[:, OWNER].astype(np.intp), drawn, len(self._cycles.cycles))
        hours = self.record.hours.copy() if self.late else self.record.hours
        self.record = ImputedRecord(hours, jobs, np.append(0, np.cumsum(by_cycle)).astype(np.int64))
        lines = timelines(pools.index, pools.times, pools.events, hours, jobs, self.record.job_starts)
        lives = draw_lives(pools.index, pools.times, pools.positions, *lines, tables, scales, self._sweeps + 5000)
        possible = None
        if self.late:
            record = pools.index, pools.times, pools.events, hours
            possible = draw_times(*record, lives, tables, scales, error_densities(), self._sweeps + 1000)
        if self._oldest is None:
            self._oldest = oldest_ages(lives, self._strata // self._groups, len(self.models))
        counts = LifeCounts.of(lives, self._strata, self._oldest, self._groups, possible)
        steps = _STEPS_PER_SWEEP if self._sweeps > 2 else 4 * _STEPS_PER_SWEEP
        modes = self._fit(counts, np.arange(len(self.models)), self.models, self.parameters, steps)
        self.parameters = modes.parameters
        self._learn(modes, counts)
        return SweepMeans(drawn, logliks, counts)

    def choose_models(self, counts: LifeCounts) -> None:
        """Give each part its likeliest model on these counts.

        Imputation under one mode hides early failures. So where they prove common, all parts first try a bathtub.
        """
        first = (self.models < BATHTUB).all()
        parts = len(self.models)
        rows, models = np.repeat(np.arange(parts), MODEL_COUNT), np.tile(np.arange(MODEL_COUNT), parts)
        start = self.prior.of(models, self.anchors[rows], self._groups, _BETWEEN_CONDITIONS).mean
        start[:, : self._groups] = self.parameters[rows, : self._groups]
        # Early failures push a single Weibull's scale far out, from where the search would not find the wear-out.
        worn = (models >= BATHTUB) & (models % BATHTUB != NO_WEAR_OUT)
        start[worn, : self._groups] = start[worn, : self._groups].clip(max=counts.log_oldest[rows[worn], None] + 0.3)
        start[np.arange(parts) * MODEL_COUNT + self.models] = self.parameters
        for _ in range(_PRIOR_ROUNDS):
            modes = self._fit(counts, rows, models, start, 20)
            start, shapes = modes.parameters, np.exp(modes.parameters[:, -SHAPES:])
            spurious = worn & self._masked[rows] & (shapes[:, SPREAD] < _SHARP) & (shapes[:, EARLY] < _FEW_EARLY)
            evidence = np.where(spurious, -np.inf, modes.evidence).reshape(parts, MODEL_COUNT)
            used = _informative(counts)
            self.prior = self.prior.with_evidence(evidence[used], self.anchors[used])
            weights = self.prior.weights(evidence, self.anchors)
            bathtub = (weights[:, BATHTUB:].sum(axis=1) > 0.5) | (first and self.prior.bathtub_share > _COMMON)
            self._unworn = bathtub & (weights[:, BATHTUB:].argmax(1) == NO_WEAR_OUT)
            weights[:, BATHTUB + NO_WEAR_OUT] /= _UNWORN_ODDS
            self.models = np.where(bathtub, BATHTUB + weights[:, BATHTUB:].argmax(1), weights[:, :BATHTUB].argmax(1))
            best = np.arange(parts) * MODEL_COUNT + self.models
            self.parameters = modes.parameters[best]
            if not bathtub.any():
                break
            self._learn(Modes(*(values[best] for values in vars(modes).values())), counts)

    def _tables(self) -> np.ndarray:
        return hazard_tables(self.models, np.ascontiguousarray(self.parameters[:, -SHAPES:]))

    def _fit(self, counts: LifeCounts, rows: np.ndarray, models: np.ndarray, start: np.ndarray, steps: int) -> Modes:
        priors = self.prior.of(models, self.anchors[rows], self._groups, _BETWEEN_CONDITIONS)
        return maximise(counts, rows, models, start, priors, steps, _CLOSE_ENOUGH)

    def _learn(self, modes: Modes, counts: LifeCounts) -> None:
        used = _informative(counts) & ~self._unworn
        models, anchors = self.models[used], self.anchors[used]
        precision = self.prior.of(models, anchors, self._groups, _BETWEEN_CONDITIONS).precision
        covariances = np.linalg.inv(modes.information[used] + precision)
        self.prior = self.prior.with_posteriors(models, anchors, modes.parameters[used], covariances)


def _informative(counts: LifeCounts) -> np.ndarray:
    return counts.failures >= _INFORMATIVE_FAILURES


def _log_intervals(pools: PackedPools, cycles: JobCycles, parts: int) -> np.ndarray:
    """Each part's mean over its pools; NaN unless tasks cover most of them."""
    of_cycle = np.log([*(cycle.interval for cycle in cycles.cycles), 1.0])
    part, cycle = pools.index[:, columns.PART], pools.index[:, columns.CYCLE]
    covered = np.bincount(part, cycle >= 0, parts)
    mean = np.bincount(part, of_cycle[cycle], parts) / np.maximum(covered, 1)
    return np.where(2 * covered > np.bincount(part, minlength=parts), mean, np.nan)
