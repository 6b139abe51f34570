"""The range and the effort of the policy search."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

from ramtool.core.errors import InputError
from ramtool.core.options import check_options, option
from ramtool.policies.condition_based.simulation import BATCHES, MAX_INSPECTIONS, REPORTED_INSPECTIONS
from ramtool.policies.condition_based.system import WearSystem

_AUTOMATIC = {"unit": "days", "minimum": 1e-6, "none": "automatic"}


@dataclass(frozen=True)
class PolicySearchSettings:
    """The settings of `search_policies`. A nominal life is failure_level / (shape_rate × scale) days.

    Attributes:
        shortest_interval: the shortest inspection interval to try, in days. None: 0.25 × the shortest nominal life.
        longest_interval: the longest to try, in days. None: 1.6 × the shortest nominal life.
        interval_step: days between the intervals tried. None: about 100 steps.
        particles: the size of the particle swarm.
        iterations: how often the swarm moves, for each kind of policy.
        search_inspections: inspections simulated for each policy that is tried.
        inspections: inspections simulated afresh for each cost that is reported.
        seed: of the random numbers. The same seed gives the same result.
    """

    TOPIC: ClassVar[str] = "policy search settings"

    shortest_interval: float | None = option(
        None, "Shortest interval", help="Automatic: 0.25 × the shortest nominal life.", **_AUTOMATIC
    )
    longest_interval: float | None = option(
        None, "Longest interval", help="Automatic: 1.6 × the shortest nominal life.", **_AUTOMATIC
    )
    interval_step: float | None = option(None, "Interval step", help="Automatic: about 100 steps.", **_AUTOMATIC)
    particles: int = option(50, "Particles", minimum=2, maximum=1000)
    iterations: int = option(100, "Iterations", minimum=1, maximum=10_000)
    search_inspections: int = option(
        12_000, "Inspections per trial", minimum=BATCHES, maximum=200_000, help="For each policy that the search tries."
    )
    inspections: int = option(
        REPORTED_INSPECTIONS,
        "Inspections reported",
        minimum=BATCHES,
        maximum=MAX_INSPECTIONS,
        help="A fresh run of this length gives every cost that is shown.",
    )
    seed: int = option(0, "Random stream", maximum=2**53, help="The same number gives the same result.")

    def quick(self) -> "PolicySearchSettings":
        """These settings with at most 30 particles and 40 iterations."""
        return replace(self, particles=min(self.particles, 30), iterations=min(self.iterations, 40))


def check_settings(settings: PolicySearchSettings) -> None:
    check_options(settings)
    shortest, longest = settings.shortest_interval, settings.longest_interval
    if shortest and longest and shortest > longest:
        raise InputError(f"Shortest interval: {shortest:g} is above the longest, {longest:g}.")


@dataclass(frozen=True)
class IntervalGrid:
    shortest: float
    longest: float
    step: float

    @classmethod
    def of(cls, system: WearSystem, settings: PolicySearchSettings) -> "IntervalGrid":
        check_settings(settings)
        life = min(component.nominal_life for component in system.components)
        shortest = settings.shortest_interval or min(0.25 * life, (settings.longest_interval or math.inf) / 4)
        longest = settings.longest_interval or max(1.6 * life, 2 * shortest)
        step = settings.interval_step or _round_step((longest - shortest or longest) / 100)
        return cls(
            settings.shortest_interval or min(longest, _tidy(max(1, round(shortest / step)) * step)),
            settings.longest_interval or max(shortest, _tidy(max(1, round(longest / step)) * step)),
            step,
        )

    def at(self, share: float) -> float:
        """The interval at this share of the range, on a step."""
        steps = round(share * (self.longest - self.shortest) / self.step)
        return self.longest if share >= 1 else min(self.longest, _tidy(self.shortest + steps * self.step))


def _round_step(step: float) -> float:
    decade = 10.0 ** math.floor(math.log10(step))
    return decade * min((1, 2, 5, 10), key=lambda multiple: abs(math.log(multiple * decade / step)))


def _tidy(value: float) -> float:
    return float(f"{value:.12g}")
