"""The cheapest single-level and multi-level policies, by particle swarm on common random numbers."""

import contextlib
import functools
import math
import os
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtr

from ramtool.core.errors import Cancelled, InputError
from ramtool.core.formatting import money, number
from ramtool.core.progress import SILENT, Progress
from ramtool.policies.condition_based.policy import Policy
from ramtool.policies.condition_based.random_streams import BRIDGE, SEARCH, SHOCKS, SWARM, WEAR, Stream
from ramtool.policies.condition_based.results import PolicyEvaluation, PolicySearch
from ramtool.policies.condition_based.settings import IntervalGrid, PolicySearchSettings
from ramtool.policies.condition_based.simulation import Simulator, evaluation_notices
from ramtool.policies.condition_based.system import Draws, Floats, WearSystem, check_ready

# The constriction coefficients of Clerc and Kennedy, and the largest step in the unit cube.
_INERTIA, _PULL, _TOP_SPEED = 0.7298, 1.49618, 0.2
_CACHE_BYTES = 400 * 2**20
_MAX_STORED_DRAWS = 25_000_000
_MAX_THREADS = 4
# A point's coordinates: the interval, Rp, and one or two thresholds for opportunities.
_SINGLE_LEVEL, _MULTI_LEVEL = 3, 4
# After Cancel, the reported runs draw no more than this, so that they end at once.
_DRAWS_AFTER_CANCEL = 1_000_000


class Trials:
    """Costs policies on the same stored draws, so that their differences are not noise."""

    def __init__(self, system: WearSystem, inspections: int, seed: int) -> None:
        draws = inspections * len(system.components)
        if draws > _MAX_STORED_DRAWS:
            raise InputError(f"Inspections per trial × components is {draws:,}; the limit is {_MAX_STORED_DRAWS:,}.")
        self._simulator, self._stream = Simulator(system), Stream(seed, SEARCH)
        self._shocks = self._simulator.draw_shocks(self._stream.generator(SHOCKS), inspections)
        self._wear = functools.lru_cache(_CACHE_BYTES // self._shocks.nbytes)(self._draw_wear)
        self._bridge_start = self._stream.generator(BRIDGE).bit_generator.state
        self._per_thread = threading.local()

    def _rewound_bridge(self) -> np.random.Generator:
        # Rewinding a generator is much quicker than making one and handing it to compiled code for the first time.
        if not hasattr(self._per_thread, "bridge"):
            self._per_thread.bridge = self._stream.generator(BRIDGE)
        self._per_thread.bridge.bit_generator.state = self._bridge_start
        return self._per_thread.bridge

    def _draw_wear(self, interval: float) -> Draws:
        return self._simulator.draw_wear(self._stream.generator(WEAR), interval, len(self._shocks))

    def cost_rate(self, policy: Policy) -> float:
        levels, bridge = np.zeros(self._simulator.size), self._rewound_bridge()
        tally = self._simulator.run(policy, levels, self._wear(policy.interval), self._shocks, bridge)
        return self._simulator.cost_rate(policy, tally)


@dataclass
class _SwarmBest:
    """A swarm's best point so far, and its cost after each iteration."""

    point: Floats | None = None
    history: list[float] = field(default_factory=list)


def search_policies(
    system: WearSystem, settings: PolicySearchSettings | None = None, *, progress: Progress = SILENT
) -> PolicySearch:
    """Find the cheapest single-level and multi-level policies, by particle swarm on simulated costs.

    Args:
        system: the components and costs.
        settings: the range and the effort of the search; None for the defaults. The same settings give the same result.
        progress: gets reports, and can cancel the search.

    Returns:
        The best policy of each kind with its cost per day. When cancelled, the best found so far.

    Raises:
        InputError: the system or the settings are invalid.
    """
    settings = settings or PolicySearchSettings()
    check_ready(system)
    grid = IntervalGrid.of(system, settings)
    progress.report("Searching for the single-level policy (compiling, on first use only)", 0.0)
    trials = Trials(system, settings.search_inspections, settings.seed)
    single, multi = _SwarmBest(), _SwarmBest()
    with contextlib.suppress(Cancelled):
        _run_swarm(trials, grid, settings, single, _SINGLE_LEVEL, progress.part(0.0, 0.48))
        # Multi-level contains single-level, so starting from that winner it cannot end worse.
        multi.point = _as_multi_level(single)
        _run_swarm(trials, grid, settings, multi, _MULTI_LEVEL, progress.part(0.48, 0.96))
    multi.point = _as_multi_level(single) if multi.point is None else multi.point
    if math.isinf(min(single.history + multi.history)):
        raise InputError(
            "Longest interval: maintenance leaves no time to run at any interval tried. Allow longer ones."
        )

    simulator, stream = Simulator(system), Stream(settings.seed)
    progress.report("Costing both policies on fresh inspections", 0.96)
    policies = _policy(grid, multi.point), _policy(grid, _as_multi_level(single))
    try:
        evaluations = [
            simulator.evaluate(policy, settings.inspections, stream, progress.part(0.96, 1)) for policy in policies
        ]
    except Cancelled:
        inspections = min(settings.inspections, _DRAWS_AFTER_CANCEL // simulator.size)
        evaluations = [simulator.evaluate(policy, inspections, stream) for policy in policies]
    notices = dict.fromkeys(_notices(system, grid, evaluations, progress.cancelled))
    histories = tuple(multi.history), tuple(single.history)
    return PolicySearch(evaluations[0], evaluations[1], *histories, (grid.shortest, grid.longest), tuple(notices))


def _as_multi_level(single: _SwarmBest) -> Floats:
    if single.point is None:
        raise Cancelled("Cancelled before any policy had been tried.")
    return np.append(single.point, single.point[-1])


def _policy(grid: IntervalGrid, point: Floats) -> Policy:
    # On a probit scale, because the best sRo can lie within 1e-11 of 1.
    thresholds = ndtr(-3 + 10 * point[1:]).tolist()
    return Policy(grid.at(float(point[0])), thresholds[0], thresholds[1], thresholds[-1])


def _run_swarm(
    trials: Trials,
    grid: IntervalGrid,
    settings: PolicySearchSettings,
    swarm_best: _SwarmBest,
    dimensions: int,
    progress: Progress,
) -> None:
    """Keep `swarm_best` up to date, so that it survives `Cancelled`. Its point, if any, is one starting particle."""
    random = Stream(settings.seed, SWARM).generator(dimensions)
    points = random.random((settings.particles, dimensions))
    if swarm_best.point is not None:
        points[0] = swarm_best.point
    speeds, own_best, own_cost = np.zeros_like(points), points.copy(), np.full(len(points), math.inf)
    kind = "single-level" if dimensions == _SINGLE_LEVEL else "multi-level"

    def cost_rate(policy: Policy) -> float:
        progress.check()
        return trials.cost_rate(policy)

    with ThreadPoolExecutor(min(_MAX_THREADS, os.cpu_count() or 1)) as pool:
        for iteration in range(settings.iterations):
            points[:, 1:].sort(axis=1)
            policies = [_policy(grid, point) for point in points]
            # In order of interval, so that a small cache of draws is used well.
            distinct = sorted(set(policies), key=lambda policy: policy.interval)
            rates = dict(zip(distinct, pool.map(cost_rate, distinct), strict=True))
            costs = np.array([rates[policy] for policy in policies])
            better = (costs < own_cost) | np.isinf(own_cost)
            own_best[better], own_cost[better] = points[better], costs[better]
            swarm_best.point = own_best[own_cost.argmin()].copy()
            swarm_best.history.append(float(own_cost.min()))
            text = f"Searching for the {kind} policy: best so far {money(swarm_best.history[-1])} a day"
            progress.report(text, (iteration + 1) / settings.iterations)

            to_own, to_swarm = random.random((2, *points.shape))
            speeds = _INERTIA * speeds + _PULL * (to_own * (own_best - points) + to_swarm * (swarm_best.point - points))
            speeds = speeds.clip(-_TOP_SPEED, _TOP_SPEED)
            points = points + speeds
            speeds[(points < 0) | (points > 1)] = 0.0
            points = points.clip(0.0, 1.0)


def _notices(
    system: WearSystem, grid: IntervalGrid, evaluations: list[PolicyEvaluation], cancelled: bool
) -> Iterator[str]:
    if cancelled:
        yield "The search was cancelled; these are the best policies it had found."
    for evaluation in evaluations:
        interval = evaluation.policy.interval
        if grid.shortest < grid.longest and interval in (grid.shortest, grid.longest):
            end = "shortest" if interval == grid.shortest else "longest"
            yield (
                f"The best interval, {number(interval)} days, is on a bound: it is the {end} that was searched, "
                "and a better one may lie beyond. Widen the range."
            )
    yield from evaluation_notices(system, evaluations[0])
