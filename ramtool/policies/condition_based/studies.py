"""Evidence around a policy: sample wear, convergence, the cost against the interval, and sensitivity."""

import contextlib
import itertools
import math
from dataclasses import replace

import numpy as np

from ramtool.core.errors import Cancelled, InputError
from ramtool.core.progress import SILENT, Progress
from ramtool.policies.condition_based.decision import LEAVE, REFIT, REPLACEMENTS
from ramtool.policies.condition_based.policy import Policy
from ramtool.policies.condition_based.random_streams import BRIDGE, CONVERGENCE, PATHS, SHOCKS, WEAR, Stream
from ramtool.policies.condition_based.results import (
    FACTORS,
    STUDIES,
    Convergence,
    IntervalCurve,
    PolicySearch,
    SensitivityPoint,
    WearPath,
)
from ramtool.policies.condition_based.search import search_policies
from ramtool.policies.condition_based.settings import IntervalGrid, PolicySearchSettings
from ramtool.policies.condition_based.simulation import Simulator
from ramtool.policies.condition_based.system import WearSystem

_RUNS, _CHECKPOINTS, _INTERVALS, _PATH_LENGTH = 20, 40, 21, 40


def wear_paths(system: WearSystem, policy: Policy, seed: int) -> tuple[WearPath, ...]:
    """One simulated history of every component."""
    simulator, stream = Simulator(system), Stream(seed, PATHS)
    wear = simulator.draw_wear(stream.generator(WEAR), policy.interval, _PATH_LENGTH)
    shocks, bridge = simulator.draw_shocks(stream.generator(SHOCKS), _PATH_LENGTH), stream.generator(BRIDGE)
    levels, rows = np.zeros(simulator.size), []
    for row in range(_PATH_LENGTH):
        found = levels + system.column("scale") * wear[row]
        tally = simulator.run(policy, levels, wear[row : row + 1], shocks[row : row + 1], bridge)
        actions = np.select(list(tally.counts > 0), [*REPLACEMENTS, REFIT], LEAVE)
        rows.append(zip(found.tolist(), actions.tolist(), levels.tolist(), strict=True))
    return tuple(WearPath(*zip(*history, strict=True)) for history in zip(*rows, strict=True))


def convergence(
    system: WearSystem, policy: Policy, inspections: int, seed: int, progress: Progress = SILENT
) -> Convergence:
    """The running cost rate of independent runs. NaN where maintenance has so far left no time to run."""
    simulator, runs = Simulator(system), []
    ends = np.unique(np.linspace(0, inspections, _CHECKPOINTS + 1).astype(int))[1:].tolist()
    for run in range(_RUNS):
        progress.report("Checking convergence", run / _RUNS)
        totals = itertools.accumulate(simulator.batches(policy, ends, Stream(seed, CONVERGENCE, run), progress))
        rates = (simulator.cost_rate(policy, total) for total in totals)
        runs.append(tuple(rate if math.isfinite(rate) else math.nan for rate in rates))
    return Convergence(tuple(ends), tuple(runs))


def interval_curve(
    system: WearSystem, policy: Policy, settings: PolicySearchSettings, progress: Progress = SILENT
) -> IntervalCurve:
    """The policy's thresholds at other intervals. Those that leave no time to run are left out."""
    simulator, grid = Simulator(system), IntervalGrid.of(system, settings)
    intervals = sorted({policy.interval, *map(grid.at, np.linspace(0, 1, _INTERVALS).tolist())})
    found = []
    for done, interval in enumerate(intervals):
        progress.check()
        progress.report("Costing other intervals", done / len(intervals))
        with contextlib.suppress(InputError):
            found.append(
                simulator.evaluate(
                    replace(policy, interval=interval), settings.search_inspections, Stream(settings.seed)
                )
            )
    return IntervalCurve(
        tuple(point.policy.interval for point in found),
        tuple(point.cost_rate for point in found),
        tuple(point.standard_error for point in found),
    )


def scaled(system: WearSystem, study: str, factor: float) -> WearSystem:
    """The system with its disassembly hours, its set-up cost, or both, multiplied by `factor`."""
    if study != "setup":
        components = (replace(c, disassembly_hours=factor * c.disassembly_hours) for c in system.components)
        system = replace(system, components=tuple(components))
    return system if study == "disassembly" else replace(system, setup_cost=factor * system.setup_cost)


def policy_sensitivity(
    system: WearSystem, settings: PolicySearchSettings | None = None, *, progress: Progress = SILENT
) -> tuple[SensitivityPoint, ...]:
    """Search again, with a smaller swarm, at each factor of each study. On Cancel, the points that are finished."""
    quick, wanted = (settings or PolicySearchSettings()).quick(), list(itertools.product(STUDIES, FACTORS))
    searched: dict[WearSystem, PolicySearch] = {}
    points: list[SensitivityPoint] = []
    try:
        for done, (study, factor) in enumerate(wanted):
            variant = scaled(system, study, factor)
            if variant not in searched:
                part = progress.part(done / len(wanted), (done + 1) / len(wanted))
                searched[variant] = search_policies(variant, quick, progress=part)
            progress.check()
            points.append(SensitivityPoint(study, factor, searched[variant]))
    except Cancelled:
        if not points:
            raise
    return tuple(points)
