"""The site's heads as a stop problem's limit on workers, eased where they would leave no plan."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from random import Random

from ramtool.core.formatting import format_examples, pluralise
from ramtool.scheduling.stops.check import is_valid
from ramtool.scheduling.stops.greedy import greedy_stops
from ramtool.scheduling.stops.indicators import peak_workers
from ramtool.scheduling.stops.plan import Stops, visits
from ramtool.scheduling.stops.problem import MAX_WORKERS, StopProblem
from ramtool.scheduling.stops.workload import Workload, as_is_stops
from ramtool.services.line import LineTask
from ramtool.services.site_defaults import SiteDefaults

# Random first plans are tried for this many executions in all: a count, so that every run gives the same problem.
_EFFORT, _MOST_TRIES = 5_000, 30
_GROWTH = 1.5


def site_heads(tasks: Sequence[LineTask], site: SiteDefaults) -> int | None:
    """The usual heads of the tasks' crews, and never fewer than one job takes. None without shifts."""
    # A task that names several crews needs only one of them to have shifts.
    crews = {crew for task in tasks for crew in (site.shares.keys() & set(task.crews) or task.crews)}
    heads = site.usual_heads(crews)
    return heads and min(max(heads, *(task.workers for task in tasks)), MAX_WORKERS)


def within_heads(
    problem: StopProblem, heads: int, movable: Mapping[str, float | None]
) -> tuple[StopProblem, list[str]]:
    """The problem with that limit, and notices. `movable` has the tolerance that a task on its date may be given."""
    problem = replace(problem, workers=heads)
    if first_stops(problem) is not None:
        return problem, []
    notices = []
    if movable:
        tasks = tuple(replace(task, tolerance=movable.get(task.id, task.tolerance)) for task in problem.tasks)
        problem = replace(problem, tasks=tasks)
        notices.append(
            f"To keep within the heads, {format_examples(movable, 'task')} with nothing to replace may move like any "
            "other. Each is still done as often."
        )
    limit, needed = heads, min(peak_workers(visits(problem, as_is_stops(problem))), MAX_WORKERS)
    while limit < needed and first_stops(replace(problem, workers=limit)) is None:
        limit = min(math.ceil(_GROWTH * limit), needed)
    if limit > heads:
        notices.append(
            f"No first plan was found with the site's {pluralise(heads, 'head')}, so the limit on workers is raised to "
            f"{limit:,}. Widen the tolerance, or set Workers under Settings… to search with fewer."
        )
    return replace(problem, workers=limit), notices


def first_stops(problem: StopProblem) -> Stops | None:
    """A valid plan, if a few greedy ones hold any. The search starts from it, however short its time."""
    work, draw = Workload.of(problem), Random(0)
    tries = range(min(_MOST_TRIES, _EFFORT // max(1, work.executions)))
    plans = itertools.chain(
        [work.as_is],
        (greedy_stops(work, margin) for margin in (1.0, 3.0, 0.0, 10.0)),
        (greedy_stops(work, draw.choice((0.0, 1.0, 3.0)), draw=draw) for _ in tries),
    )
    return next((stops for stops in plans if is_valid(work, stops)), None)
