"""Each socket's age at the back-test's date, and the preventive jobs that renewed it afterwards."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import Fleet
from ramtool.history.backtest.age_limits import age_limits
from ramtool.history.backtest.period import PredictedPeriod, RecordSpan
from ramtool.history.backtest.recorded_work import RecordedRenewal, RecordedWork
from ramtool.history.backtest.unrecorded_jobs import UnrecordedJobs
from ramtool.history.life_table import NO_EVENT, RUNNING
from ramtool.history.results import Analysis
from ramtool.history.sockets import NEW, UNKNOWN

# A machine with no commissioning date is taken to have run at most this long before its records begin.
_DAYS_UNRECORDED = 10 * 365


@dataclass(slots=True)
class SocketState:
    """Times are its installation's operating hours."""

    serial: int
    # Its age as the period begins lies between these two.
    youngest: float
    oldest: float
    # That of its `UnrecordedJobs`.
    stream: int = 0
    # The age at which it is replaced, in place of any jobs.
    age_limit: float = math.inf
    jobs: list[float] = field(default_factory=list)


class SocketStates:
    """`before` gives the ages. Of the records after the date, only the preventive replacements as read are used."""

    def __init__(
        self, fleet: Fleet, before: Analysis, span: RecordSpan, period: PredictedPeriod, rng: np.random.Generator
    ) -> None:
        self._before, self._span, self._period = before, span, period
        self._machines = [fleet.installations[serial].machine for serial in before.serials]
        self._layouts: dict[str, dict[str, dict[str, int]]] = defaultdict(lambda: defaultdict(dict))
        for item in (*fleet.bom, *before.unlisted):
            self._layouts[item.part][item.machine][item.position] = item.quantity
        hierarchy = AssetHierarchy(fleet, before.unlisted)
        self.work = RecordedWork(fleet, hierarchy, span, period)
        self.unrecorded = UnrecordedJobs(fleet, hierarchy, before, span, period, self.work, rng)
        self._age_limits = age_limits(before)
        self._observed = (period.edges[:, -1] > period.edges[:, 0]).tolist()

    def pieces(self, part: str) -> np.ndarray:
        """The number of its sockets in each installation."""
        layouts = self._layouts.get(part, {})
        by_machine = {machine: sum(layout.values()) for machine, layout in layouts.items()}
        return np.array([by_machine.get(machine, 0) for machine in self._machines], dtype=float)

    def of(self, part: str) -> Iterator[tuple[int, SocketState]]:
        """Its sockets that are observed in the period, each with the index of its group."""
        layouts, running = self._layouts.get(part, {}), self._running(part)
        groups = [(set(group.serials), set(group.positions)) for group in self._before.parts[part].groups]
        for serial, (name, machine) in enumerate(zip(self._before.serials, self._machines, strict=True)):
            if machine not in layouts or not self._observed[serial]:
                continue
            sockets = {
                position: self._at(part, serial, position, quantity, running.get((serial, position), []))
                for position, quantity in layouts[machine].items()
            }
            _assign(self.work.jobs.get((part, serial), []), sockets)
            for position, own in sockets.items():
                for index, (serials, positions) in enumerate(groups):
                    if name in serials and position in positions:
                        yield from ((index, socket) for socket in own)
                        break

    def _running(self, part: str) -> dict[tuple[int, str], list[tuple[float, bool]]]:
        """By installation and position, each piece's age at the date, and whether an event began its life."""
        lives = self._before.lives_of(part)
        lives = lives[lives.outcome == RUNNING]
        columns = (lives.serial, lives.position, lives.time, lives.start_event != NO_EVENT, lives.count)
        found: dict[tuple[int, str], list[tuple[float, bool]]] = defaultdict(list)
        for serial, position, age, dated, count in zip(*(column.tolist() for column in columns), strict=True):
            found[serial, self._before.positions[position]] += [(age, dated)] * count
        return found

    def _at(
        self, part: str, serial: int, position: str, quantity: int, running: list[tuple[float, bool]]
    ) -> list[SocketState]:
        window, begins = self._span.observation.windows[serial], float(self._period.edges[serial, 0])
        watched = float(self._period.hours_before[serial])
        limit = self._age_limits.get((part, serial, position), math.inf)
        stream = self.unrecorded.stream_of(serial, position, part) if limit == math.inf else 0
        # A life that no event began is that of an original piece, or was drawn by the fit, or has an unknown age.
        explained = window.first.age == NEW or self._before.parts[part].imputed
        bounds = [(age, age) for age, dated in running[:quantity] if dated or explained] if watched else []
        if len(bounds) < quantity:
            renewals = (one for where in (position, None) for one in self.work.at(serial, where, part))
            last = max((one for one in renewals if not one.later), key=lambda one: one.hours, default=None)
            if last and last.quantity >= quantity and (last.position or not position):
                youngest = oldest = max(begins - last.hours, 0.0)
            else:
                youngest = max(begins - last.hours, 0.0) if last and not running else watched
                oldest = max(youngest, self._greatest_age(serial, position, part))
            bounds += [(youngest, oldest)] * (quantity - len(bounds))
        return [SocketState(serial, youngest, oldest, stream, limit) for youngest, oldest in bounds]

    def _greatest_age(self, serial: int, position: str, part: str) -> float:
        """The machine's age, unless a task renewed the piece before the records begin."""
        window, meter = self._span.observation.windows[serial], self._span.observation.meters[serial]
        begins, opens = float(self._period.edges[serial, 0]), float(self._span.opens[serial])
        if window.first.age == NEW:
            return begins - window.first.hours
        unrecorded = _DAYS_UNRECORDED * meter.hours_per_day
        if window.first.age != UNKNOWN:
            unrecorded = opens - self.unrecorded.commissioned[serial]
        first_job = self.unrecorded.job_before_records(serial, position, part)
        return begins - opens + min(unrecorded, math.inf if first_job is None else opens - first_job)


def _assign(jobs: list[RecordedRenewal], sockets: dict[str, list[SocketState]]) -> None:
    """A job that replaces only some of the pieces is taken to replace those longest without one."""
    if not jobs:
        return
    queues: dict[str | None, deque[SocketState]] = {}
    for job in jobs:
        where = job.position if job.position in sockets else None
        if where is None and job.position:
            continue
        if where not in queues:
            own = sockets[where] if where is not None else [one for each in sockets.values() for one in each]
            queues[where] = deque(sorted(own, key=lambda socket: -socket.oldest))
        queue = queues[where]
        for _ in range(min(job.quantity, len(queue))):
            if queue[0].age_limit == math.inf:
                queue[0].jobs.append(job.hours)
            queue.rotate(-1)
