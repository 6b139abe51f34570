"""Measures each late-booking site's delay by the rhythm of its jobs, and gives its events their expected times."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import interpolate, special

from ramtool.domain.records import Fleet
from ramtool.history.flaws.bookings import site_of
from ramtool.history.imputation import pools as columns
from ramtool.history.imputation.job_rhythm import follow_rhythm
from ramtool.history.imputation.pools import PackedPools
from ramtool.history.imputation.recorded_jobs import JobCycle
from ramtool.history.life_table import REPLACED

# The standard deviations of a delay that are tried, in days; the one assumed with no job on record; and the log
# standard deviations of the fleet's about that, and of a site's about the fleet's.
_DEVIATIONS, _USUAL_DEVIATION, _BETWEEN_FLEETS, _BETWEEN_SITES = np.geomspace(1.5, 60, 10), 10.0, 0.7, 0.35
# A delay's mean over its standard deviation, as in `time_sampler`.
_MEAN_DELAY = math.sqrt(2)
# Jobs that are closer than so many standard deviations get booked out of order, which hides part of the error.
_IN_ORDER, _FEWEST_JOBS = 4.0, 100
_SCATTERS, _MISSING = np.geomspace(0.03, 0.35, 5), np.array([0.001, 0.01, 0.04, 0.1, 0.2, 0.35, 0.5, 0.65])
_GAP_FACTORS, _FINER = np.linspace(0.96, 1.04, 9), np.array([0.7, 1, 1.3])
_FIRST_SCATTER = 0.1
# The log-likelihood ratio at which a task has a gap of its own.
_OWN_GAP = 8.0


@dataclass(frozen=True, eq=False)
class JobTiming:
    """What the rhythm says: each task's gap over its interval, their scatter, and each cycle's error of booking."""

    ratios: np.ndarray
    scatter: float
    errors: np.ndarray


@dataclass(frozen=True, eq=False)
class _Rhythm:
    """The parameters of `follow_rhythm`: `ratios` by task, and a delay's standard `deviations` in days by site."""

    ratios: np.ndarray
    scatter: float
    missing: float
    deviations: np.ndarray


def allow_for_delays(
    fleet: Fleet,
    serials: Sequence[str],
    pools: PackedPools,
    by_task: Sequence[list[JobCycle]],
    ratios: np.ndarray,
    scatter: float,
) -> JobTiming:
    """Changes the hours and errors of the late-booked events, and the ends of the pools and cycles, in place.

    `ratios` and `scatter` are of the gaps as booked. A job is put at its mean time. What stays unknown of that time is
    added to the error of the failures beside it (Berkson's model).
    """
    installations, events = [fleet.installations[serial] for serial in serials], pools.events
    site = np.unique([site_of(fleet, one) for one in installations], return_inverse=True)[1]
    daily = np.array([one.daily_hours for one in installations])
    jobs = _BookedJobs(pools, by_task, site, daily)
    rhythm = jobs.fit(ratios, scatter)
    _, means, left = jobs.follow(rhythm)

    serial, late = pools.index[pools.pool_of_event, columns.SERIAL], events[:, columns.ERROR] > 0
    deviations = rhythm.deviations[site] * daily
    own = late * deviations[serial]
    variances = own**2 + late * events[:, columns.HEAP_ERROR] ** 2
    hours, unknown = events[:, columns.HOURS].copy(), variances.copy()
    hours[jobs.rows] += late[jobs.rows] * (means - jobs.booked)[jobs.of_row]
    unknown[jobs.rows] = late[jobs.rows] * left[jobs.of_row]
    _move(pools, hours - _MEAN_DELAY * own, late, _MEAN_DELAY * deviations)
    jobs.update_cycles()

    nearest = _nearest_preventive(pools)
    of_job = np.where(nearest >= 0, unknown[nearest], 0.0)
    total = np.where(late, variances + of_job, 1.0)
    # The job's own delay skews the error the other way.
    skewed = own**3 * (1 - (of_job / np.maximum(variances[nearest], 1e-9)) ** 1.5).clip(0)
    events[:, columns.ERROR], events[:, columns.SKEW] = late * np.sqrt(total), skewed ** (2 / 3) / total
    owner = pools.index[pools.pool_of_event, columns.CYCLE] + 1
    sums, rows = (np.bincount(owner, weights, len(jobs.cycles) + 1)[1:] for weights in (variances, None))
    return JobTiming(rhythm.ratios, rhythm.scatter, np.sqrt(sums / np.maximum(rows, 1)))


class _BookedJobs:
    """The recorded jobs of all cycles. `rows` are their events, and `of_row` says whose each is."""

    def __init__(
        self, pools: PackedPools, by_task: Sequence[list[JobCycle]], site: np.ndarray, daily: np.ndarray
    ) -> None:
        self.cycles, self._pools = [cycle for own in by_task for cycle in own], pools
        self._task = np.repeat(np.arange(len(by_task)), [len(own) for own in by_task])
        serial = pools.index[[cycle.pools[0] for cycle in self.cycles], columns.SERIAL]
        self._sites, self._site, self._daily = int(site.max()) + 1, site[serial], daily[serial]
        self._intervals = np.array([cycle.interval for cycle in self.cycles])
        self.rows, self.of_row, self._cycle = _rows_of_jobs(pools, self.cycles)
        first = pools.events[self.rows[np.unique(self.of_row, return_index=True)[1]]]
        self.booked, self._heap = first[:, columns.HOURS].copy(), first[:, columns.HEAP_ERROR]
        self._late = first[:, columns.ERROR] > 0
        self._starts = np.searchsorted(self._cycle, np.arange(len(self.cycles) + 1))
        self._any_late = np.bincount(self._cycle, self._late, len(self.cycles)) > 0
        self._gap_counts = (np.diff(self._starts) - 1).clip(0)

    def follow(self, rhythm: _Rhythm, used: np.ndarray | bool = True) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        errors = np.hypot((rhythm.deviations[self._site] * self._daily)[self._cycle], self._heap)
        gaps = np.where(used, rhythm.ratios[self._task] * self._intervals, np.nan)
        variances = np.maximum(self._late * errors**2, 1e-6)
        return follow_rhythm(self.booked, variances, self._starts, gaps, rhythm.scatter, rhythm.missing)

    def fit(self, ratios: np.ndarray, scatter: float) -> _Rhythm:
        """By maximum likelihood. The scatter and the delays stand in for each other, so they are searched together."""
        rhythm = _Rhythm(ratios, scatter, 0.1, np.full(self._sites, _USUAL_DEVIATION))
        if not self._gap_counts[self._any_late].any():
            return rhythm
        usual = float(np.median(ratios[self._task[self._in_order(rhythm)]]))
        rhythm = replace(rhythm, ratios=np.full(len(ratios), usual), scatter=_FIRST_SCATTER)
        # A heap makes the commonest gap a whole number of months, so the interval itself is tried too.
        common = np.geomspace(0.85 * min(usual, 1), 1.15 * max(usual, 1), 14)
        for first in (True, False):
            used = self._in_order(rhythm)
            rhythm = self._likeliest([replace(rhythm, missing=share) for share in _MISSING], used)
            rhythm = self._likeliest([replace(rhythm, ratios=np.full(len(ratios), one)) for one in common], used)
            common, rhythm = rhythm.ratios[0] * _GAP_FACTORS, self._with_own_gaps(rhythm, ratios)
            scatters = _SCATTERS if first else rhythm.scatter * _FINER
            tried = (self._with_deviations(replace(rhythm, scatter=scatter), used) for scatter in scatters)
            rhythm = max(tried, key=lambda found: found[0])[1]
        return rhythm

    def update_cycles(self) -> None:
        hours, size = self._pools.events[self.rows, columns.HOURS], len(self.booked)
        first, last = np.full(size, np.inf), np.full(size, -np.inf)
        np.minimum.at(first, self.of_row, hours)
        np.maximum.at(last, self.of_row, hours)
        spans = list(zip(first.tolist(), last.tolist(), strict=True))
        for number, cycle in enumerate(self.cycles):
            cycle.jobs = sorted(spans[self._starts[number] : self._starts[number + 1]])
            cycle.closes = float(self._pools.times[cycle.pools[0], columns.CLOSES])

    def _in_order(self, rhythm: _Rhythm) -> np.ndarray:
        """The late-booked cycles; only those whose gaps are long against the error, if they have enough jobs."""
        deviations = np.maximum(rhythm.deviations[self._site], 2 * _USUAL_DEVIATION) * self._daily
        long = self._any_late & (rhythm.ratios[self._task] * self._intervals > _IN_ORDER * deviations)
        return long if self._gap_counts[long].sum() >= _FEWEST_JOBS else self._any_late

    def _likeliest(self, rhythms: list[_Rhythm], used: np.ndarray) -> _Rhythm:
        return max(rhythms, key=lambda rhythm: self.follow(rhythm, used)[0].sum())

    def _with_deviations(self, rhythm: _Rhythm, used: np.ndarray) -> tuple[float, _Rhythm]:
        """With each site's posterior mean on the log scale, after the log marginal likelihood."""
        tried = (replace(rhythm, deviations=np.full(self._sites, deviation)) for deviation in _DEVIATIONS)
        logliks = [np.bincount(self._site, self.follow(one, used)[0], self._sites) for one in tried]
        logs = np.log(np.geomspace(_DEVIATIONS[0], _DEVIATIONS[-1], 100))
        by_site = interpolate.CubicSpline(np.log(_DEVIATIONS), logliks)(logs).T
        about = special.log_softmax(-(((logs[:, None] - logs) / _BETWEEN_SITES) ** 2) / 2, axis=1)
        of_fleet = special.logsumexp(by_site[:, None] + about, axis=2).sum(axis=0)
        of_fleet -= ((logs - math.log(_USUAL_DEVIATION)) / _BETWEEN_FLEETS) ** 2 / 2
        deviations = np.exp(special.softmax(by_site + about[of_fleet.argmax()], axis=1) @ logs)
        return float(of_fleet.max()), replace(rhythm, deviations=deviations)

    def _with_own_gaps(self, rhythm: _Rhythm, booked_ratios: np.ndarray) -> _Rhythm:
        """A task may keep another gap than the fleet's: its commonest, or its mean."""
        tasks, used = len(booked_ratios), self._gap_counts > 0
        spans = (self.booked[self._starts[1:][used] - 1] - self.booked[self._starts[:-1][used]]) / self._intervals[used]
        counts = np.bincount(self._task, self._gap_counts, tasks)
        means = np.bincount(self._task[used], spans, tasks) / counts.clip(1) * (1 - rhythm.missing)
        options = np.array([rhythm.ratios, booked_ratios, np.where(means > 0, means, rhythm.ratios)])
        logliks = [np.bincount(self._task, self.follow(replace(rhythm, ratios=one))[0], tasks) for one in options]
        chosen = np.argmax(np.add(logliks, [[_OWN_GAP], [0.0], [0.0]]), axis=0)
        return replace(rhythm, ratios=options[chosen, np.arange(tasks)])


def _rows_of_jobs(pools: PackedPools, cycles: list[JobCycle]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The events of the jobs, the job of each, and each job's cycle. Two jobs may have been booked on one day."""
    rows: list[int] = []
    jobs: list[int] = []
    owners: list[int] = []
    hours, quantities = (pools.events[:, column].tolist() for column in (columns.HOURS, columns.QUANTITY))
    preventive, widths = (pools.events[:, columns.OUTCOME] == REPLACED).tolist(), pools.widths.tolist()
    bounds = pools.index[:, [columns.FIRST_EVENT, columns.LAST_EVENT]].tolist()
    for number, cycle in enumerate(cycles):
        own = sorted((hours[row], row, pool) for pool in cycle.pools for row in range(*bounds[pool]) if preventive[row])
        at = 0
        for first, last in cycle.jobs:
            renewed, turns = dict.fromkeys(cycle.pools, 0.0), []
            while at < len(own) and own[at][0] <= last:
                when, row, pool = own[at]
                at += 1
                if when >= first:
                    rows.append(row)
                    turns.append(int(renewed[pool] // widths[pool]))
                    renewed[pool] += min(quantities[row], widths[pool])
            rounds = sorted(int(pieces // widths[pool]) for pool, pieces in renewed.items())
            count = max(1, rounds[(len(rounds) - 1) // 2])
            jobs += [len(owners) + min(turn, count - 1) for turn in turns]
            owners += [number] * count
    return np.array(rows, dtype=np.int64), np.array(jobs, dtype=np.int64), np.array(owners, dtype=np.int64)


def _move(pools: PackedPools, hours: np.ndarray, late: np.ndarray, delays: np.ndarray) -> None:
    """Keep the events within their time. That ends one mean delay early, since the last work is yet to be booked."""
    owner, booked = pools.pool_of_event, pools.events[:, columns.HOURS]
    of_pool, opens, closes = pools.index[:, columns.SERIAL], *pools.times[:, [columns.OPENS, columns.CLOSES]].T
    moved, serial = late & (booked > opens[owner]), of_pool[owner]
    # All the pools of an installation keep one end.
    latest = np.full(len(delays), -np.inf)
    np.maximum.at(latest, of_pool, (opens + closes) / 2)
    np.maximum.at(latest, serial[~moved], booked[~moved])
    delays = delays * (np.bincount(serial, late, len(delays)) > 0)
    pools.times[:, columns.CLOSES] = closes = np.minimum(np.maximum(closes - delays[of_pool], latest[of_pool]), closes)
    earliest = opens[owner] + (booked - opens[owner]) / 10
    pools.events[:, columns.HOURS] = np.where(moved, np.minimum(np.maximum(hours, earliest), closes[owner]), booked)


def _nearest_preventive(pools: PackedPools) -> np.ndarray:
    """For each event, the preventive one of its pool that is closest in time, or -1."""
    owner, hours = pools.pool_of_event, pools.events[:, columns.HOURS]
    keys = owner * (2 * np.ptp(hours) + 1) + hours
    jobs = np.flatnonzero(pools.events[:, columns.OUTCOME] == REPLACED)
    if not len(jobs):
        return np.full(len(keys), -1)
    jobs = jobs[np.argsort(keys[jobs])]
    nearest = jobs[np.searchsorted((keys[jobs][1:] + keys[jobs][:-1]) / 2, keys)]
    return np.where(owner[nearest] == owner, nearest, -1)
