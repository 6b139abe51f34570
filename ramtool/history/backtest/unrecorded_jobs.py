"""Scenarios of the preventive jobs that were done around the predicted period, but are not on record."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import Fleet, Task
from ramtool.history.backtest.period import PredictedPeriod, RecordSpan
from ramtool.history.backtest.recorded_work import RecordedWork
from ramtool.history.flaws.results import MISSING_JOBS, NO_PREVENTIVE, Flaw
from ramtool.history.results import Analysis

_SCENARIOS = 64
_MOST_JOBS = 2_000
# After this many intervals without a record, nothing is known of when the next job is due.
_FORGOTTEN = 20


class _Timing(NamedTuple):
    # The usual time between two jobs over the task's interval, and the standard deviation of its log.
    ratio: float
    scatter: float


class UnrecordedJobs:
    """Only for the tasks that the fit before the date found to have them.

    A stream holds operating hours by scenario and job, filled up with infinity. A scenario starts with its last job
    before the period, unless a recorded one followed that. Stream 0 has no job. The parts of a task share a stream
    where their records agree.
    """

    def __init__(
        self,
        fleet: Fleet,
        hierarchy: AssetHierarchy,
        before: Analysis,
        span: RecordSpan,
        period: PredictedPeriod,
        work: RecordedWork,
        rng: np.random.Generator,
    ) -> None:
        self._installations = [fleet.installations[serial] for serial in before.serials]
        self._span, self._period, self._work, self._rng = span, period, work, rng
        self.commissioned = [
            float(meter.hours_at(one.commissioned)) if one.commissioned else -math.inf
            for one, meter in zip(self._installations, span.observation.meters, strict=True)
        ]
        self._tasks: dict[tuple[str, str, str], list[Task]] = defaultdict(list)
        for task in fleet.tasks.values():
            if not task.proposed and (task.interval_hours or task.interval_days or task.interval_months):
                for item in hierarchy.replaced_by(task):
                    self._tasks[item.machine, item.position, item.part].append(task)
        self._timings = _timings(before.flaws, list(fleet.tasks))
        self._streams = [np.empty((_SCENARIOS, 0))]
        self._known: dict[tuple[int, str, tuple[float, ...]], int] = {}

    def stream_of(self, serial: int, position: str, part: str) -> int:
        due = self._most_frequent(serial, position, part) if self._timings else None
        if due is None or due[1] not in self._timings:
            return 0
        interval, task = due
        begins, ends = self._period.edges[serial, 0], self._period.edges[serial, -1]
        times = self._job_times(serial, position, part)
        last = max((at for at in (self.commissioned[serial], *times) if at <= begins), default=-math.inf)
        key = (serial, task, (last, *(at for at in times if begins < at <= ends)))
        if key not in self._known:
            ratio, scatter = self._timings[task]
            jobs = self._draw(serial, key[2], interval * ratio, scatter)
            self._known[key] = len(self._streams) if jobs.size else 0
            self._streams += [jobs] if jobs.size else []
        return self._known[key]

    def scenarios(self, streams: Sequence[int]) -> np.ndarray:
        """Those streams in one array, in which every scenario ends in infinity."""
        chosen = [self._streams[stream] for stream in streams]
        found = np.full((len(chosen), _SCENARIOS, 1 + max(own.shape[1] for own in chosen)), math.inf)
        for index, own in enumerate(chosen):
            found[index, :, : own.shape[1]] = own
        return found

    def job_before_records(self, serial: int, position: str, part: str) -> float | None:
        """When the piece was last due before its installation's records begin, if a recorded task replaces it."""
        due = self._most_frequent(serial, position, part)
        if due is None or not (times := self._job_times(serial, position, part)):
            return None
        return times[0] - due[0] * max(1, math.ceil((times[0] - self._span.opens[serial]) / due[0]))

    def _most_frequent(self, serial: int, position: str, part: str) -> tuple[float, str] | None:
        """The interval and the name of that one of the tasks which replace the piece."""
        one = self._installations[serial]
        tasks = self._tasks.get((one.machine, position, part), ())
        return min(((task.interval_on(one), task.task) for task in tasks), default=None)

    def _job_times(self, serial: int, position: str, part: str) -> list[float]:
        renewals = (one for where in (position, None) for one in self._work.at(serial, where, part))
        return sorted({one.hours for one in renewals if one.preventive})

    def _draw(self, serial: int, recorded: Sequence[float], gap: float, scatter: float) -> np.ndarray:
        """`recorded` has the last job or the commissioning before the period, and the jobs within it."""
        begins, ends = self._period.edges[serial, 0], self._period.edges[serial, -1]

        def steps(count: int) -> np.ndarray:
            logs = scatter * self._rng.standard_normal((_SCENARIOS, min(count, _MOST_JOBS)))
            return gap * np.cumsum(np.exp(logs), axis=1)

        def over(hours: float) -> np.ndarray:
            return steps(math.ceil(1.2 * hours / gap) + 2)

        found, last = [], recorded[0]
        if len(recorded) > 1 and last < max(self._span.opens[serial], begins - _FORGOTTEN * gap):
            # Counted back from the first job that tells their timing.
            recorded = recorded[1:]
            found.append(recorded[0] - over(recorded[0] - begins))
        for first, second in pairwise(recorded):
            if (count := round((second - first) / gap)) > 1:
                between = steps(count)
                found.append(first + (second - first) * between[:, :-1] / between[:, -1:])
        if recorded[-1] < begins - _FORGOTTEN * gap:
            first_jobs = begins - gap * self._rng.random((_SCENARIOS, 1))
            found += [first_jobs, first_jobs + over(ends - begins)]
        # A job that is only just due may be still to come.
        elif ends - recorded[-1] > gap * math.exp(scatter):
            found.append(recorded[-1] + over(ends - recorded[-1]))
        if not found:
            return np.empty((_SCENARIOS, 0))
        jobs = np.hstack(found)
        earliest = np.where(jobs < begins, jobs, -math.inf).max(axis=1, keepdims=True)
        jobs = np.sort(np.where((jobs >= earliest) & (jobs > last) & (jobs < ends), jobs, math.inf), axis=1)
        return jobs[:, : np.isfinite(jobs).sum(axis=1).max()]


def _timings(flaws: Sequence[Flaw], tasks: Sequence[str]) -> dict[str, _Timing]:
    """Records that miss some jobs may later miss those of any task, unless its long gaps are read as they stand."""
    found: dict[str, _Timing] = {}
    for code in (MISSING_JOBS, NO_PREVENTIVE):
        for flaw in (flaw for flaw in flaws if flaw.code == code):
            scatter = flaw.figures["scatter"]
            if code == MISSING_JOBS and flaw.applied:
                found = dict.fromkeys(tasks, _Timing(flaw.figures["gap_ratio"], scatter))
            for subject in flaw.subjects:
                found.pop(subject.name, None)
                if flaw.applied and subject.applied:
                    found[subject.name] = _Timing(subject.figures["gap_ratio"], scatter)
    return found
