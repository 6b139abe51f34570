"""The record check's account of the hidden jobs."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from ramtool.history.flaws.results import MISSING_JOBS, NO_PREVENTIVE, Flaw, FlawEvidence, FlawSubject
from ramtool.history.imputation import pools as columns
from ramtool.history.imputation.hidden_jobs import HiddenJobs
from ramtool.history.imputation.job_cycles import JobCycles
from ramtool.history.imputation.job_sampler import OWNER, SCATTER
from ramtool.history.imputation.pools import PackedPools
from ramtool.history.life_table import REPLACED


def job_flaws(hidden: HiddenJobs, pools: PackedPools, jobs: np.ndarray, parts: Sequence[str]) -> list[Flaw]:
    """`jobs` is the mean number drawn in each stretch while it was filled."""
    cycles, found = hidden.cycles, []
    task_of = cycles.task_of_stretch

    def parts_of(rows: np.ndarray) -> tuple[str, ...]:
        held = pools.index[np.isin(pools.index[:, columns.CYCLE], hidden.stretches[rows, OWNER]), columns.PART]
        return tuple(parts[part] for part in np.unique(held).tolist())

    for code, rows in ((NO_PREVENTIVE, hidden.unrecorded), (MISSING_JOBS, hidden.gaps)):
        if not (tasks := np.unique(task_of[rows]).tolist()):
            continue
        ratios = cycles.ratios * (hidden.gap_factor if code == NO_PREVENTIVE else 1)
        applied, in_doubt = hidden.applied, hidden.in_doubt
        columns_shown = {
            "recorded": cycles.recorded,
            "unrecorded": np.bincount(task_of[rows], jobs[rows]).round(),
            "log_odds": hidden.log_odds,
            "gap_ratio": ratios,
        }
        subjects = tuple(
            FlawSubject(
                cycles.tasks[task],
                bool(applied[task]),
                bool(in_doubt[task]),
                {name: float(values[task]) for name, values in columns_shown.items()},
            )
            for task in tasks
        )
        figures = {
            "recorded": float(cycles.recorded[tasks if code == NO_PREVENTIVE else slice(None)].sum()),
            "unrecorded": float(columns_shown["unrecorded"].sum()),
            "log_odds": float(hidden.log_odds[tasks].sum()),
            "few_failures": float(hidden.thin),
            "gaps": float(rows.sum()),
            "gap_ratio": float(np.median(ratios)),
            "scatter": float(np.median(hidden.stretches[rows, SCATTER])),
        }
        evidence = _failures_by_age(pools, cycles, tasks) if code == NO_PREVENTIVE else _gap_counts(cycles)
        affected = parts_of(rows & applied[task_of]), parts_of(rows & in_doubt[task_of])
        found.append(Flaw(code, bool(applied[tasks].any()), figures, evidence, subjects, *affected))
    return found


def _gap_counts(cycles: JobCycles) -> FlawEvidence:
    """The gaps between recorded jobs, and how they would lie if each were one interval."""
    edges = np.arange(0, 4.01, 0.1)
    gaps = np.concatenate(cycles.gaps)
    below = special.ndtr(np.log(np.maximum(edges, 1e-9) / cycles.ratios[:, None]) / cycles.scatter)
    expected = np.array([len(own) for own in cycles.gaps]) @ np.diff(below)
    observed = np.histogram(np.minimum(gaps, edges[-1]), edges)[0]
    return _evidence((edges[:-1] + edges[1:]) / 2, observed, expected)


def _failures_by_age(pools: PackedPools, cycles: JobCycles, tasks: list[int]) -> FlawEvidence:
    """Failures for each piece and interval against the machine's age in intervals. Jobs make this a saw-tooth."""
    edges = np.arange(0, 4.01, 0.125)
    names = {cycles.tasks[task] for task in tasks}
    interval = np.full(len(pools.index), np.nan)
    for cycle in (cycle for cycle in cycles.cycles if cycle.task in names and np.isfinite(cycle.born)):
        interval[cycle.pools] = cycle.interval
    born, _, opens, closes, _ = pools.times.T
    owner, used = pools.pool_of_event, np.isfinite(interval)
    failed = (pools.events[:, columns.OUTCOME] != REPLACED) & used[owner]
    ages = (pools.events[failed, columns.HOURS] - born[owner[failed]]) / interval[owner[failed]]
    low, high = (((ends[used] - born[used]) / interval[used])[:, None] for ends in (opens, closes))
    exposure = pools.widths[used] @ np.diff(np.clip(edges, low, high))
    seen, failures = exposure > 0, np.histogram(ages, edges)[0]
    mean = np.full(seen.sum(), failures.sum() / max(exposure.sum(), 1e-9))
    return _evidence((edges[:-1] + edges[1:])[seen] / 2, failures[seen] / exposure[seen], mean)


def _evidence(*series: np.ndarray) -> FlawEvidence:
    return FlawEvidence(*(tuple(values.astype(float).tolist()) for values in series))
