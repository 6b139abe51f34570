"""The proven best plan of a few operations: every sequence of work packages, less those that a bound rules out."""

import math
from itertools import combinations

from ramtool.core.progress import Progress
from ramtool.scheduling.opportunistic.partial_plan import PartialPlan, PlanBuilder, UndatedPackage
from ramtool.scheduling.opportunistic.problem import TOLERANCE


def best_of_all(
    builder: PlanBuilder, known: PartialPlan, progress: Progress, use_opportunities: bool = True
) -> PartialPlan:
    """The best plan there is; `known` if nothing beats it. Raises `Cancelled`."""
    search = _Search(builder, known, use_opportunities, progress)
    search.extend(builder.empty, tuple(range(len(builder.operations.items))))
    return search.best


class _Search:
    def __init__(self, builder: PlanBuilder, known: PartialPlan, use_opportunities: bool, progress: Progress) -> None:
        self.best = known
        self._builder, self._progress = builder, progress
        self._items = builder.operations.items
        self._durations = builder.operations.curves.duration[builder.operations.components].tolist()
        self._opportunities = builder.problem.opportunities if use_opportunities else ()
        self._seen: dict[tuple[object, ...], float] = {}

    def extend(self, plan: PartialPlan, left: tuple[int, ...]) -> None:
        self._progress.check()
        ready = self._ready(left)
        options = [None, *range(plan.opportunities_behind, len(self._opportunities))]
        children = []
        for size in range(1, len(ready) + 1):
            for members in combinations(ready, size):
                rest = tuple(operation for operation in left if operation not in members)
                for option in options:
                    child = self._builder.add(plan, UndatedPackage(members, option))
                    if child is None:
                        continue
                    if not rest and child.score > self.best.score + TOLERANCE:
                        self.best = child
                    elif rest and self._is_new(child, rest):
                        children.append((child.score + self._most_to_gain(child, rest), child, rest))
        for bound, child, rest in sorted(children, key=lambda entry: -entry[0]):
            if bound <= self.best.score + TOLERANCE:
                break
            self.extend(child, rest)

    def _ready(self, left: tuple[int, ...]) -> list[int]:
        """Each component's earliest operation among those left."""
        return sorted({self._items[operation].component: operation for operation in reversed(left)}.values())

    def _is_new(self, plan: PartialPlan, left: tuple[int, ...]) -> bool:
        """False if a plan at least as good has reached the same state."""
        times = (plan.operating_time, plan.stopped, *(plan.due[self._items[operation].component] for operation in left))
        state = (left, plan.opportunities_behind, *times)
        if state in self._seen and self._seen[state] >= plan.score:
            return False
        self._seen[state] = plan.score
        return True

    def _most_to_gain(self, plan: PartialPlan, left: tuple[int, ...]) -> float:
        """An upper bound on what the operations left can save."""
        problem, ready = self._builder.problem, self._ready(left)
        work_left = sum(self._durations[operation] for operation in left)
        ahead = range(plan.opportunities_behind, len(self._opportunities))
        windows = [
            (self._builder.opportunity_time(plan, index), self._opportunities[index].duration) for index in ahead
        ]
        with_downtime = without_downtime = 0.0
        for operation in left:
            duration, dated = self._durations[operation], operation in ready
            # A later occurrence has no due date yet, so it may still be on time.
            gain = -self._least_penalty(plan, operation, plan.operating_time, math.inf) if dated else 0.0
            without_downtime += gain
            for time, room in windows:
                if duration <= room + TOLERANCE:
                    # Ordinary stops before an opportunity bring it forward in operating time.
                    earliest = max(plan.operating_time, time - work_left + duration)
                    penalty = self._least_penalty(plan, operation, earliest, time) if dated else 0.0
                    gain = max(gain, problem.downtime_cost_rate * duration - penalty)
            with_downtime += gain
        without_downtime += problem.downtime_cost_rate * sum(room for _, room in windows)
        components = [self._items[operation].component for operation in left]
        fewest_packages = max(map(components.count, components))
        return min(with_downtime, without_downtime) + (len(left) - fewest_packages) * problem.setup_cost

    def _least_penalty(self, plan: PartialPlan, operation: int, earliest: float, latest: float) -> float:
        item = self._items[operation]
        due = float(plan.due[item.component])
        # An interval cut short by max_interval has its cheapest date later still, but the overrun outweighs that.
        return self._builder.penalty(item.component, item.occurrence, max(earliest, min(due, latest)) - due)
