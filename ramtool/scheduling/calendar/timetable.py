"""Start times for jobs whose shifts are given. Needs no compilation."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from ramtool.scheduling.calendar.network import ShiftNetwork, jobs_of, resources_of
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import CalendarProblem
from ramtool.scheduling.calendar.sequencing import new_workspace, sequence

# By default a shift gets about this many placings of a job, which take some tens of milliseconds.
_EFFORT = 200


def timetable(
    problem: CalendarProblem,
    shift: str,
    tasks: Iterable[str],
    starts: Mapping[str, float] | None = None,
    attempts: int | None = None,
) -> list[CalendarJob]:
    """The jobs of one shift, with stops as short as can be found. The given starts stay unless others are cheaper.

    A job that does not fit overruns; one whose crew has too few heads is started as the shift begins.
    """
    names, starts = set(tasks), starts or {}
    own = replace(
        problem,
        shifts=tuple(one for one in problem.shifts if one.id == shift),
        tasks=tuple(task for task in problem.tasks if task.id in names),
        incompatible=tuple(pair for pair in problem.incompatible if names.issuperset(pair)),
        excluded=(),
    )
    given = np.array([starts.get(task.id, np.nan) for task in own.tasks]).reshape(-1, 1)
    attempts = attempts or max(2, min(40, _EFFORT // max(1, len(names))))
    return jobs_of(own, timetable_grid(resources_of(own), np.ones_like(given, dtype=bool), attempts, given))


def timetable_grid(
    network: ShiftNetwork, grid: np.ndarray, attempts: int, given: np.ndarray | None = None
) -> np.ndarray:
    """The starts by task and shift, for the jobs that are true in `grid`, and NaN elsewhere."""
    work, starts = new_workspace(network), np.where(grid, 0.0, np.nan)
    for shift in np.flatnonzero(grid.any(axis=0)).tolist():
        tasks = np.flatnonzero(grid[:, shift] & (network.workers <= network.heads[shift, network.crew]))
        work.order[: len(tasks)] = tasks
        work.best[tasks] = np.nan if given is None else given[tasks, shift]
        sequence(network, work, shift, len(tasks), attempts)
        starts[tasks, shift] = work.best[tasks]
    return starts
