"""The stages that raise the bound, run in a worker process beside the search."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.calendar.network import build_network
from ramtool.scheduling.calendar.problem import CalendarCrew, CalendarProblem, CalendarTask, Shift, StopWindow
from ramtool.scheduling.time_budget import TimeBudget


@dataclass(frozen=True)
class BoundUpdate:
    """No valid plan costs less than `bound`, which is infinite if there is none. `starts` is a plan, if one was found."""

    bound: float
    starts: np.ndarray | None = None


def tighten(problem: CalendarProblem, budget: TimeBudget, incumbent: Path, *, progress: Progress = SILENT) -> None:
    """Offer better and better bounds, until the plan in the file `incumbent` is proven or no more can be done."""
    from ramtool.scheduling.calendar.bounds.volume import Relaxation

    relaxation = Relaxation(build_network(problem))
    ascent = relaxation.start()
    progress.offer(BoundUpdate(ascent.bound))
    for _ in range(200):
        if budget.expired() or progress.cancelled or ascent.bound == math.inf:
            return
        relaxation.ascend(ascent, 25)
        progress.offer(BoundUpdate(ascent.bound))


def compile_bounds() -> None:
    """Fill numba's cache."""
    from ramtool.scheduling.calendar.bounds.volume import Relaxation

    shift = Shift("shift", 1.0, {"calendar": 0.0}, {"crew": 1}, {"line": StopWindow(1.0, 1.0)})
    task = CalendarTask("task", "line", "crew", 1.0, 1.0, 1.0, clock="calendar", max_interval=1.0, age=1.0)
    problem = CalendarProblem({"calendar": 1.0}, (CalendarCrew("crew", 1.0),), (shift,), (task,))
    relaxation = Relaxation(build_network(problem))
    relaxation.ascend(relaxation.start(), 1)
