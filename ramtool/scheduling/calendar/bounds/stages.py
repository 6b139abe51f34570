"""The entry to the bounds, which run in a worker process beside the search. Importing it loads no solver."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.calendar.problem import CalendarCrew, CalendarProblem, CalendarTask, Shift, StopWindow
from ramtool.scheduling.time_budget import TimeBudget


@dataclass(frozen=True)
class BoundUpdate:
    """No valid plan costs less than `bound`, which is infinite if there is none. `starts` is a plan that was found."""

    bound: float
    starts: np.ndarray | None = None


def tighten(problem: CalendarProblem, budget: TimeBudget, incumbent: Path, *, progress: Progress = SILENT) -> None:
    """Offer better and better bounds, until the plan in the file `incumbent` is proven or no more can be done."""
    from ramtool.scheduling.calendar.bounds.prover import Prover

    def offer(bound: float, starts: np.ndarray | None) -> None:
        progress.offer(BoundUpdate(bound, starts))

    own = budget.shortened(0.0)
    own.progress = progress
    Prover(problem, own, incumbent, offer).run()


def compile_bounds() -> None:
    """Fill numba's cache."""
    from ramtool.scheduling.calendar.bounds.elimination import all_candidates, eliminate
    from ramtool.scheduling.calendar.bounds.relaxation import CalendarRelaxation
    from ramtool.scheduling.calendar.network import build_network

    shift = Shift("shift", 1.0, {"calendar": 0.0}, {"crew": 1}, {"line": StopWindow(1.0, 1.0)})
    task = CalendarTask("task", "line", "crew", 1.0, 1.0, 1.0, clock="calendar")
    problem = CalendarProblem({"calendar": 1.0}, (CalendarCrew("crew", 1.0),), (shift,), (task,))
    relaxation = CalendarRelaxation(build_network(problem), 1.0, every_step=True)
    state = relaxation.start()
    eliminate(all_candidates(relaxation), relaxation, state.multipliers, state.limits, 1.0)
