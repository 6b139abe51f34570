"""A quick plan in plain Python, so that there is a fair answer before anything has been compiled."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from ramtool.scheduling.stops.plan import Stop, StopExecution, Stops
from ramtool.scheduling.stops.workload import TaskRequirement, Workload


@dataclass
class _Pending:
    """A task's next execution."""

    place: int
    task: TaskRequirement
    left: int
    due: float
    earliest: float = 0.0
    latest: float = 0.0

    def narrow(self, longest_stop: float) -> None:
        """Keep to the starts from which the rest could follow on their dates and still come to the right count."""
        task = self.task
        self.earliest, self.latest = task.window(self.due)
        on_date = min(max(self.due, self.earliest), self.latest)
        soonest = task.last_end - task.duration - (self.left - 1) * (task.period + task.duration)
        last = task.horizon - (self.left - 1) * (task.period + longest_stop)
        self.earliest, self.latest = (
            min(max(self.earliest, soonest), self.latest),
            max(min(self.latest, last), min(max(self.earliest, soonest), on_date)),
        )
        self.latest = max(self.latest, self.earliest)


def greedy_stops(
    work: Workload, margin: float = 1.0, expired: Callable[[], bool] = lambda: False, draw: Random | None = None
) -> Stops:
    """Stop when the most urgent task must start, and take along every task whose window is open.

    `margin` scales the allowance for stops being longer than a task. The result may break a rule, or be cut short
    when the time has `expired`: check it. With `draw`, each stop starts at a random point of the urgent task's
    window, and passes over some of the others.
    """
    problem, clashes = work.problem, work.clashes
    allowance = margin * max((task.duration for task in work.tasks), default=0.0)
    pending = [_Pending(place, task, task.count, task.first_due) for place, task in enumerate(work.tasks)]
    for one in pending:
        one.narrow(allowance)
    stops: list[Stop] = []
    free_from = 0.0
    spread, skipping = (draw.choice((0.0, draw.random(), 1.0)), draw.random()) if draw else (0.0, 0.0)
    while pending and not expired():
        urgent = min(pending, key=lambda one: one.latest)
        start = max(
            free_from, urgent.latest - (allowance if problem.has_concurrency_limits and not problem.together else 0.0)
        )
        start = max(start, urgent.earliest)
        invited = pending
        if draw:
            anywhere, date = draw.uniform(urgent.earliest, urgent.latest), min(max(0.0, urgent.due), urgent.latest)
            start = max(free_from, urgent.earliest, date + spread * (anywhere - date))
            invited = [one for one in pending if one.latest <= start or one is urgent or draw.random() >= skipping]
        members = _fill(work, invited, start, clashes, expired)
        if len(members) == 1 and problem.lone_task_keeps_date:
            start = max(free_from, members[0][0].due)
            members = _fill(work, invited, start, clashes, expired, members[0][0])
        end = max(at + one.task.duration for one, at in members)
        stops.append(Stop(start, end, tuple(StopExecution(one.task.id, at) for one, at in members)))
        free_from = start if problem.together and not problem.has_concurrency_limits else end
        for one, _ in members:
            one.left, one.due = one.left - 1, end + one.task.period
            one.narrow(allowance)
        pending = [one for one in pending if one.left]
    return tuple(stops)


def _fill(
    work: Workload,
    pending: list[_Pending],
    start: float,
    clashes: set[tuple[int, int]],
    expired: Callable[[], bool],
    first: _Pending | None = None,
) -> list[tuple[_Pending, float]]:
    """The members of a stop that begins at `start`, each with its own start."""
    problem = work.problem
    limited = problem.has_concurrency_limits
    ready = [one for one in pending if one.earliest <= start or one is first]
    members: list[tuple[_Pending, float]] = []
    end = start
    while ready:
        for one in sorted(ready, key=lambda one: math.inf if _may_wait(one, start) else one.latest):
            at = start if one is first else max(start, one.earliest)
            if limited and not expired():
                at = _first_free(one, at, members, problem.workers or math.inf, clashes)
            if not members or at == start or (not problem.together and at <= _deadline(one, start)):
                members.append((one, at))
                end = max(end, at + one.task.duration)
        if problem.together:
            break
        # Whatever could not wait for the end of this stop has to join it.
        taken = {one.place for one, _ in members} | {one.place for one in ready}
        ready = [one for one in pending if one.place not in taken and start < one.earliest <= one.latest < end]
        pending = [one for one in pending if one.place not in taken]
    return members


def _deadline(one: _Pending, stop_start: float) -> float:
    return one.task.horizon if _may_wait(one, stop_start) else one.task.window(one.due)[1]


def _may_wait(one: _Pending, stop_start: float) -> bool:
    return one.due + one.task.reach <= 0 and stop_start == 0


def _first_free(
    one: _Pending, at: float, members: list[tuple[_Pending, float]], workers: float, clashes: set[tuple[int, int]]
) -> float:
    """The earliest start from `at` with enough workers and no incompatible task."""
    spans = [(start, start + other.task.duration, other) for other, start in members if other.task.duration > 0]
    for start in sorted({at, *(end for _, end, _ in spans if end > at)}):
        beside = [span for span in spans if span[0] < start + one.task.duration and span[1] > start]
        if any((one.place, other.place) in clashes for _, _, other in beside):
            continue
        loads = (
            sum(other.task.workers for begins, ends, other in beside if begins <= max(start, moment) < ends)
            for moment, _, _ in beside
        )
        if all(load + one.task.workers <= workers for load in loads):
            return start
    return at
