"""The long-run cost of a policy, by simulating inspections."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list, money_rate, number, pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.policies.condition_based.decision import anticipated_shocks, wear_limits
from ramtool.policies.condition_based.policy import Policy, check_policy
from ramtool.policies.condition_based.random_streams import BRIDGE, SHOCKS, WEAR, Stream
from ramtool.policies.condition_based.results import ComponentCounts, PolicyCosts, PolicyEvaluation
from ramtool.policies.condition_based.system import Draws, Floats, WearSystem, check_ready

BATCHES = 20
REPORTED_INSPECTIONS = 200_000
MAX_INSPECTIONS = 100_000_000
_DRAWS_AT_ONCE = 250_000
_FEW_REPLACEMENTS = 30


@dataclass(frozen=True)
class SimulationCounts:
    """What happened in a number of inspections."""

    inspections: int
    stops: int
    failed_days: float
    # [kind, component], in the order of ComponentCounts.
    counts: NDArray[np.int64]

    def __add__(self, other: "SimulationCounts") -> "SimulationCounts":
        return SimulationCounts(
            self.inspections + other.inspections,
            self.stops + other.stops,
            self.failed_days + other.failed_days,
            self.counts + other.counts,
        )


class Simulator:
    def __init__(self, system: WearSystem) -> None:
        self.system = system
        self.size = len(system.components)
        self._columns = {name: system.column(name) for name in _COLUMNS}
        self._anticipated = anticipated_shocks(system)
        others = [[j for j in path if j != own] for own, path in enumerate(system.paths)]
        self._paths = np.array([j for path in others for j in path], dtype=np.uint32)
        self._path_starts = np.cumsum([0, *map(len, others)]).astype(np.uint32)

    def draw_wear(self, generator: np.random.Generator, interval: float, inspections: int) -> Draws:
        """Standard gamma draws: times its scale, each is a component's wear over one interval."""
        shapes = self._columns["shape_rate"] * interval
        return generator.standard_gamma(shapes, (inspections, self.size)).astype(np.float32)

    def draw_shocks(self, generator: np.random.Generator, inspections: int) -> Draws:
        if not len(self._paths):
            return np.zeros((inspections, self.size), dtype=np.float32)
        return np.abs(generator.standard_normal((inspections, self.size), dtype=np.float32))

    def run(
        self, policy: Policy, levels: Floats, wear: Draws, shocks: Draws, bridge: np.random.Generator
    ) -> SimulationCounts:
        """Inspect once for each row of draws, moving `levels` on."""
        from ramtool.policies.condition_based.kernel import inspect

        # The kernel relies on limits that never rise from one threshold to the next, which rounding could break.
        preventive, economic, structural = np.minimum.accumulate(wear_limits(self.system, policy))
        own = [self._columns[name] for name in ("scale", "failure_level", "shock_location", "shock_scale")]
        shapes = self._columns["shape_rate"] * policy.interval
        table = np.array([shapes, *own, preventive, economic, structural - self._anticipated])
        counts, scratch = np.zeros((5, self.size), dtype=np.int64), np.zeros((4, self.size + 1), dtype=np.uint32)
        stops, failed = inspect(levels, wear, shocks, table, self._path_starts, self._paths, bridge, counts, scratch)
        return SimulationCounts(len(wear), stops, failed * policy.interval, counts)

    def batches(
        self, policy: Policy, ends: Sequence[int], stream: Stream, progress: Progress = SILENT
    ) -> Iterator[SimulationCounts]:
        """One run from new, as the counts of its batches that end at these numbers of inspections."""
        wear, shocks, bridge = (stream.generator(part) for part in (WEAR, SHOCKS, BRIDGE))
        levels, done = np.zeros(self.size), 0
        for end in ends:
            tally = SimulationCounts(0, 0, 0.0, np.zeros((5, self.size), dtype=np.int64))
            while done < end:
                progress.check()
                rows = min(end - done, _DRAWS_AT_ONCE // self.size)
                draws = self.draw_wear(wear, policy.interval, rows), self.draw_shocks(shocks, rows)
                tally += self.run(policy, levels, *draws, bridge)
                done += rows
            yield tally

    def hours(self, tally: SimulationCounts) -> float:
        replaced, removed = tally.counts[:-1].sum(axis=0), tally.counts.sum(axis=0)
        return float(replaced @ self._columns["replace_hours"] + removed @ self._columns["disassembly_hours"])

    def costs(self, tally: SimulationCounts) -> Floats:
        """In the order of PolicyCosts."""
        system, failed, early = self.system, tally.counts[0], tally.counts[1:-1].sum(axis=0)
        return np.array(
            [
                system.inspection_cost * tally.inspections,
                system.setup_cost * tally.stops,
                failed @ self._columns["corrective_cost"] + early @ self._columns["preventive_cost"],
                system.downtime_cost_per_hour * self.hours(tally),
                system.lost_cost_per_day * tally.failed_days,
            ]
        )

    def days(self, policy: Policy, tally: SimulationCounts) -> float:
        return policy.interval * tally.inspections - self.hours(tally) / self.system.hours_per_day

    def cost_rate(self, policy: Policy, tally: SimulationCounts) -> float:
        """Infinite if maintenance leaves no time to run."""
        days = self.days(policy, tally)
        return float(self.costs(tally).sum()) / days if days > 0 else math.inf

    def evaluate(
        self, policy: Policy, inspections: int, stream: Stream, progress: Progress = SILENT
    ) -> PolicyEvaluation:
        """The standard error is from batch means, which allows for one inspection depending on the last."""
        ends = [inspections * batch // BATCHES for batch in range(1, BATCHES + 1)]
        batches = []
        for tally in self.batches(policy, ends, stream, progress):
            batches.append(tally)
            progress.report("Simulating inspections", len(batches) / BATCHES)
        whole = sum(batches[1:], batches[0])
        rate, days = self.cost_rate(policy, whole), self.days(policy, whole)
        if math.isinf(rate):
            raise InputError(
                f"tau (the inspection interval): maintenance takes {number(self.hours(whole) / inspections)} h at each "
                f"inspection, which leaves none of the {number(policy.interval)} days to run."
            )
        errors = np.array([self.costs(batch).sum() - rate * self.days(policy, batch) for batch in batches])
        errors /= days / BATCHES
        return PolicyEvaluation(
            policy,
            rate,
            float(errors.std(ddof=1)) / math.sqrt(BATCHES),
            inspections,
            PolicyCosts(*(self.costs(whole) / days).tolist()),
            tuple(ComponentCounts(*column) for column in whole.counts.T.tolist()),
            whole.stops / inspections,
            self.hours(whole) / inspections,
            whole.failed_days / inspections,
            tuple(errors.tolist()),
        )


_COLUMNS = (
    "shape_rate",
    "scale",
    "failure_level",
    "shock_location",
    "shock_scale",
    "replace_hours",
    "disassembly_hours",
    "preventive_cost",
    "corrective_cost",
)


def check_run(inspections: int, seed: int) -> None:
    if not BATCHES <= inspections <= MAX_INSPECTIONS:
        raise InputError(f"inspections: {inspections:,} is outside {BATCHES} to {MAX_INSPECTIONS:,}.")
    if seed < 0:
        raise InputError(f"seed: must not be negative, as {seed} is.")


def evaluate_policy(
    system: WearSystem,
    policy: Policy,
    inspections: int = REPORTED_INSPECTIONS,
    seed: int = 0,
    *,
    progress: Progress = SILENT,
) -> PolicyEvaluation:
    """Estimate the long-run cost per day of a policy by simulation.

    Args:
        system: the components and costs.
        policy: the inspection interval and thresholds.
        inspections: how many to simulate, from 20 to 100,000,000.
        seed: of the random numbers. The same seed gives the same result.
        progress: gets reports, and can cancel the run.

    Returns:
        The cost per day with its standard error, split by cause.

    Raises:
        InputError: an argument is invalid, or maintenance takes longer than the inspection interval.
    """
    check_ready(system)
    check_policy(policy)
    check_run(inspections, seed)
    progress.report("Simulating inspections (compiling, on first use only)", 0.0)
    evaluation = Simulator(system).evaluate(policy, inspections, Stream(seed), progress)
    return replace(evaluation, notices=tuple(evaluation_notices(system, evaluation)))


def evaluation_notices(system: WearSystem, evaluation: PolicyEvaluation) -> Iterator[str]:
    """What a reader of this evaluation should know."""
    components = system.components
    rare = [
        c.name for c, counts in zip(components, evaluation.counts, strict=True) if counts.replaced < _FEW_REPLACEMENTS
    ]
    if rare:
        yield (
            f"The run is too short: {pluralise(len(rare), 'component')} ({format_list(rare)}) had fewer than "
            f"{_FEW_REPLACEMENTS} replacements. Simulate more inspections."
        )
    if cheap := [component.name for component in components if component.corrective_cost < component.preventive_cost]:
        yield f"The corrective cost is below the preventive cost for {format_list(cheap)}."
    # A stop is missed a few times in a million even where one component always wears out within an interval.
    if evaluation.stops >= 0.999:
        yield "Practically every inspection causes a stop, so Rp has no effect: eRo takes the same components."
    elif evaluation.policy.preventive == 0:
        yield "Rp is 0, so only a failure causes a stop."
    if not system.has_shared_disassembly:
        yield "No component comes off for another, so there are no shocks and sRo has no effect."
    if evaluation.cost_rate > system.lost_cost_per_day:
        yield (
            f"Leaving the system failed would cost less ({money_rate(system.lost_cost_per_day)} a day) "
            "than this policy. Check the cost of lost production."
        )
