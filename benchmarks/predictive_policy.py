"""The policy simulation beside a plain NumPy loop, and both searches on the conveyor.

With --sensitivity, the three sensitivity studies instead.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
from scipy.special import gammainc

from ramtool.policies.condition_based.policy import Policy
from ramtool.policies.condition_based.search import Trials, search_policies
from ramtool.policies.condition_based.simulation import evaluate_policy
from ramtool.policies.condition_based.studies import policy_sensitivity
from ramtool.policies.condition_based.system import WearSystem
from ramtool.services.cases import example_path
from ramtool.services.predictive.files import read_system_file

POLICY = Policy(59, 0.368, 0.585, 0.914)
INSPECTIONS, ROUNDS = 12_000, 7


def plain_loop(system: WearSystem, policy: Policy, inspections: int) -> float:
    """The same model with one pass of array operations, and a reliability call, for each inspection."""
    rng, matrix = np.random.default_rng(0), system.matrix
    shape, scale, limit = (
        system.column("shape_rate") * policy.interval,
        system.column("scale"),
        system.column("failure_level"),
    )
    planned, corrective = system.column("preventive_cost"), system.column("corrective_cost")
    replace_hours, disassembly_hours = system.column("replace_hours"), system.column("disassembly_hours")
    location, spread, mean_shock = map(system.column, ("shock_location", "shock_scale", "mean_shock"))
    levels, cost, days = np.zeros(len(shape)), 0.0, 0.0

    def failure_time(index: int, low: float, high: float) -> float:
        start, width = 0.0, 1.0
        for _ in range(8):
            width /= 2
            middle = low + (high - low) * rng.beta(shape[index] * width, shape[index] * width)
            low, high, start = (low, middle, start) if middle >= limit[index] else (middle, high, start + width)
        return policy.interval * (start + width / 2)

    for _ in range(inspections):
        before, levels = levels, levels + rng.gamma(shape, scale)
        chance = gammainc(shape, np.maximum(limit - levels, 0) / scale)
        cost, days = cost + system.inspection_cost, days + policy.interval
        if not (chance <= policy.preventive).any():
            continue
        failed, replaced = levels >= limit, chance <= policy.economic
        refitted = gammainc(shape, np.maximum(limit - levels - mean_shock, 0) / scale)
        replaced |= matrix[replaced].any(axis=0) & (refitted <= policy.structural)
        removed = matrix[replaced].any(axis=0)
        hours = replace_hours @ replaced + disassembly_hours @ removed
        first = min((failure_time(i, before[i], levels[i]) for i in np.flatnonzero(failed)), default=policy.interval)
        cost += system.setup_cost + np.where(failed, corrective, planned) @ replaced
        cost += system.downtime_cost_per_hour * hours + system.lost_cost_per_day * (policy.interval - first)
        days -= hours / system.hours_per_day
        levels = np.where(
            replaced, 0.0, levels + removed * (location + spread * np.abs(rng.standard_normal(len(shape))))
        )
    return cost / days


def speed(run: Callable[[], float], inspections: int, repeats: int) -> tuple[float, float]:
    """Inspections a second of one core's time, and the cost rate."""
    began = time.thread_time()
    rates = [run() for _ in range(repeats)]
    return repeats * inspections / (time.thread_time() - began), rates[-1]


def compare_speeds(system: WearSystem) -> None:
    """The three take turns, so that each meets the same load on the machine."""
    trials = Trials(system, INSPECTIONS, 0)
    runs = {
        "Plain NumPy loop": (lambda: plain_loop(system, POLICY, INSPECTIONS), INSPECTIONS, 1),
        "Stored draws, as in a search": (lambda: trials.cost_rate(POLICY), INSPECTIONS, 200),
        "Fresh draws, as reported": (lambda: evaluate_policy(system, POLICY).cost_rate, 200_000, 1),
    }
    medians = np.median([[speed(*run) for run in runs.values()] for _ in range(ROUNDS)], axis=0)
    for name, (per_second, rate) in zip(runs, medians, strict=True):
        print(f"{name:30}{per_second:12,.0f} inspections/s {per_second / medians[0, 0]:6.0f}×  cost {rate:.2f}")


def main() -> None:
    system = read_system_file(example_path("predictive", "conveyor"))[1].system
    began = time.perf_counter()
    if "--sensitivity" in sys.argv:
        for point in policy_sensitivity(system):
            multi, single = point.search.multi_level.cost_rate, point.search.single_level.cost_rate
            print(f"{point.study:12}{point.factor:5.0%}  {multi:.3f}  {single:.3f}  gain {point.search.gain:.2%}")
        print(f"{time.perf_counter() - began:.0f} s")
        return
    search = search_policies(system)
    print(f"Both searches, with loading or compiling: {time.perf_counter() - began:.1f} s; gain {search.gain:.2%}")
    for best in (search.multi_level, search.single_level):
        print(f"  {best.cost_rate:.3f} ± {best.standard_error:.3f} at {best.policy}")
    compare_speeds(system)


if __name__ == "__main__":
    main()
