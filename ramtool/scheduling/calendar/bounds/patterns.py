"""Plans from the branching: the search, with only the stops of each line's cheapest whole leaf left open.

Annealing seldom shifts a whole run of full stops by a week, while the relaxation finds such patterns by their cost.
"""

from dataclasses import replace

import numpy as np

from ramtool.core.progress import Progress
from ramtool.scheduling.calendar.network import build_network, jobs_of, starts_of, stopping_lines
from ramtool.scheduling.calendar.problem import CalendarProblem
from ramtool.scheduling.time_budget import TimeBudget

_MOVES_PER_TASK = 25


class _Latest(Progress):
    def __init__(self, budget: TimeBudget) -> None:
        self.starts: np.ndarray | None = None
        self._budget = budget

    def offer(self, best: object) -> None:
        self.starts = np.array(best)

    @property
    def cancelled(self) -> bool:
        return self._budget.expired()


def plan_in_stops(problem: CalendarProblem, stops: np.ndarray, budget: TimeBudget, seed: int) -> np.ndarray | None:
    """The starts of the best plan found in or near `stops`, which is by shift and line. It may not be valid."""
    from ramtool.scheduling.calendar.search import improve, search_within

    number = {line: place for place, line in enumerate(stopping_lines(problem))}
    shifts = tuple(
        replace(shift, stops={line: one for line, one in shift.stops.items() if line in number and made[number[line]]})
        for shift, made in zip(problem.shifts_in_order(), stops, strict=True)
    )
    network = build_network(restricted := replace(problem, shifts=shifts))
    if not network.allowed.any() or (np.isinf(network.idle) & ~network.allowed.any(axis=1)).any():
        return None
    search_within(restricted, None, budget.share(0.6), seed, progress=(latest := _Latest(budget)))
    if latest.starts is None:
        return None
    # The relaxation fills stops to the brim, and its lines share no crew: a job or two may need another stop.
    jobs, moves = jobs_of(problem, latest.starts), _MOVES_PER_TASK * len(problem.tasks)
    return starts_of(problem, improve(problem, moves, start=jobs, seed=seed, progress=_Latest(budget)))
