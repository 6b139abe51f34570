"""New shifts for the jobs of a few tasks, while all other jobs stay. It is quick, and needs no compilation."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ramtool.scheduling.calendar.network import ShiftNetwork, build_network, interval_costs
from ramtool.scheduling.calendar.problem import SLACK, CalendarTask
from ramtool.services.plan.basis import PlanBasis, PlannedJob
from ramtool.services.plan.constraints import constrained, routes_of
from ramtool.services.plan.matching import pairs_in_order
from ramtool.services.plan.records import Skip
from ramtool.services.plan.timing import with_room

# Beside any true cost: the price of moving a further job, and of a shift with no room.
_CALM, _CROWDED = 1e9, 1e12
# Among shifts of equal cost, the nearest to the lost one is taken.
_NEAR = 1e-2
_ATTEMPTS = 6


def rerouted(
    basis: PlanBasis, jobs: Sequence[PlannedJob], skipped: Iterable[Skip], tasks: Collection[str]
) -> list[PlannedJob]:
    """The jobs, with these tasks within their limits and their lines' windows again. A new job has the id 0.

    Each task takes its cheapest path that keeps as many of its jobs as it can. If it has no path, a job that has no
    window goes to the nearest one, or where there is none at all, stays.
    """
    problem = constrained(basis, jobs, skipped, tasks).problem
    network, shifts = build_network(problem), problem.shifts_in_order()
    routes, work = routes_of(basis, (job for job in jobs if job.task in tasks)), _Work(basis, network, jobs)
    for number, task in sorted(enumerate(problem.tasks), key=lambda each: -each[1].duration):
        old = routes[task.id]
        staying = {work.places[job.shift] for job in old if shifts[work.places[job.shift]].admits(task)}
        prices = work.prices(number, task)
        for place in {work.places[job.shift] for job in old} - staying:
            prices -= _NEAR / (1 + np.abs(np.arange(len(shifts)) - place))
        prices[list(staying)] = -_CALM
        for _ in range(_ATTEMPTS):
            if (cheapest := _cheapest_path(network, number, prices)) is not None:
                path = cheapest
            else:
                usable = [place for place, shift in enumerate(shifts) if shift.admits(task)]
                path = _nearest([work.places[job.shift] for job in old], staying, usable, prices)
            full = [at for at in set(path) - staying if prices[at] < _CROWDED and not work.fits(task, shifts[at].id)]
            if not full:
                break
            prices[full] += _CROWDED
        work.exchange(old, _renumbered(basis, task, old, [shifts[place].id for place in path]))
    return [job for own in work.jobs.values() for job in own]


class _Work:
    """The jobs of each shift."""

    def __init__(self, basis: PlanBasis, network: ShiftNetwork, jobs: Sequence[PlannedJob]) -> None:
        self._basis, self._network = basis, network
        self.places = {name: place for place, name in enumerate(basis.shifts)}
        self.jobs: dict[str, list[PlannedJob]] = {name: [] for name in basis.shifts}
        # By shift: each crew's person-hours, the same within each line's stop, and each line's longest job.
        self._load = defaultdict[object, np.ndarray](lambda: np.zeros(len(self.places)))
        self._longest = defaultdict[str, np.ndarray](lambda: np.zeros(len(self.places)))
        for job in jobs:
            self._add(job)

    def prices(self, number: int, task: CalendarTask) -> np.ndarray:
        """What a further job adds in each shift. A stop is as long as its longest job, or its crew's work."""
        network, line, crew = self._network, self._network.line[number], self._network.crew[number]
        prices = np.full(len(self.places), network.job[number])
        crowded = self._load[task.crew] + task.person_hours > network.capacity[:, crew] + SLACK
        if task.needs_stop:
            heads, own = network.heads[:, crew].clip(1), self._load[task.line, task.crew]
            length = np.maximum(self._longest[task.line], own / heads)
            longer = np.maximum(np.maximum(length, task.duration), (own + task.person_hours) / heads)
            prices += network.hourly_cost[:, line] * (longer - length) + network.stop_cost[:, line] * (length == 0)
            crowded |= longer > network.window[:, line, 1] - network.window[:, line, 0] + SLACK
        return np.asarray(prices + _CROWDED * crowded)

    def fits(self, task: CalendarTask, shift: str) -> bool:
        job = with_room(self._basis, shift, [*self.jobs[shift], PlannedJob(task.id, shift, math.nan)], settled=True)[-1]
        return job.start + task.duration <= self._basis.shifts[shift].span_for(task)[1] + SLACK

    def exchange(self, old: Sequence[PlannedJob], new: Sequence[PlannedJob]) -> None:
        for job in (job for job in old if job not in new):
            self.jobs[job.shift].remove(job)
            self._count(job, -1)
        for job in (job for job in new if job not in old):
            self._add(with_room(self._basis, job.shift, [*self.jobs[job.shift], job], settled=True)[-1])

    def _add(self, job: PlannedJob) -> None:
        self.jobs[job.shift].append(job)
        self._count(job, 1)

    def _count(self, job: PlannedJob, sign: int) -> None:
        task, place = self._basis.tasks[job.task], self.places[job.shift]
        self._load[task.crew][place] += sign * task.person_hours
        if task.needs_stop:
            self._load[task.line, task.crew][place] += sign * task.person_hours
            self._longest[task.line][place] = max(self._longest[task.line][place], task.duration)


def _cheapest_path(network: ShiftNetwork, task: int, prices: np.ndarray) -> list[int] | None:
    nodes = np.flatnonzero(network.allowed[task])
    now, before = network.readings[network.clock[task], nodes], np.full(len(nodes), -1)
    begins, ends = (np.searchsorted(nodes, edge[task, nodes]).tolist() for edge in (network.earliest, network.latest))
    costs, own = network.first[task, nodes] + prices[nodes], prices[nodes]
    arcs = interval_costs(network, task, now[:, None] - now) if len(nodes) <= 100 else None
    for node, (begin, end) in enumerate(zip(begins, ends, strict=True)):
        if begin < end:
            last = interval_costs(network, task, now[node] - now[begin:end]) if arcs is None else arcs[node, begin:end]
            ways = costs[begin:end] + last
            if (cost := ways[best := ways.argmin()] + own[node]) < costs[node]:
                costs[node], before[node] = cost, begin + best
    totals = np.append(costs + network.last[task, nodes], network.idle[task])
    if totals[node := int(totals.argmin())] == np.inf:
        return None
    path = []
    while 0 <= node < len(nodes):
        path.append(int(nodes[node]))
        node = before[node]
    return path[::-1]


def _nearest(old: Sequence[int], staying: Collection[int], usable: Sequence[int], prices: np.ndarray) -> list[int]:
    path = set(staying)
    for place in (place for place in old if place not in staying):
        free = (other for other in usable if other not in path)
        path.add(min(free, key=lambda other: (prices[other] >= _CROWDED, abs(other - place)), default=place))
    return sorted(path)


def _renumbered(basis: PlanBasis, task: CalendarTask, old: Sequence[PlannedJob], path: list[str]) -> list[PlannedJob]:
    """A job that has moved keeps its id."""
    dates = [[basis.hours_to(basis.starts[name]) for name in each] for each in ([job.shift for job in old], path)]
    heirs = {j: old[i] for i, j in pairs_in_order(dates[0], dates[1], basis.hours_to(basis.site_problem.end))}
    jobs = (heirs.get(place) or PlannedJob(task.id, "", math.nan) for place in range(len(path)))
    return [
        job if job.shift == name else replace(job, shift=name, start=math.nan, timed=False, pinned=job.added)
        for job, name in zip(jobs, path, strict=True)
    ]
