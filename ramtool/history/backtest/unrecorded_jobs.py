"""Scenarios of the preventive jobs that were done around the predicted period, but are not on record."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import BomItem, Fleet, Task
from ramtool.history.backtest.period import PredictedPeriod, RecordSpan
from ramtool.history.backtest.recorded_work import RecordedWork
from ramtool.history.flaws.results import MISSING_JOBS, NO_PREVENTIVE
from ramtool.history.results import Analysis

_SCENARIOS = 64
# The standard deviation of the time between two jobs, as a share of the interval.
_SCATTER = 0.08
_MOST_JOBS = 2_000


class UnrecordedJobs:
    """Only for the tasks that the fit before the date found to have them. All of a task's parts share its jobs.

    `scenarios` holds operating hours by stream, scenario and job, filled up with infinity. Stream 0 has no job. A
    scenario starts with its last job before the period, unless a recorded one followed that.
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
        self._span, self._work, self._rng = span, work, rng
        self.commissioned = [
            float(meter.hours_at(one.commissioned)) if one.commissioned else -math.inf
            for one, meter in zip(self._installations, span.observation.meters, strict=True)
        ]
        self._tasks: dict[tuple[str, str, str], list[Task]] = defaultdict(list)
        self._items = {task.task: hierarchy.replaced_by(task) for task in fleet.tasks.values() if not task.proposed}
        for name, items in self._items.items():
            for item in items:
                self._tasks[item.machine, item.position, item.part].append(fleet.tasks[name])
        hidden = {
            subject.name
            for flaw in before.flaws
            if flaw.applied and flaw.code in (MISSING_JOBS, NO_PREVENTIVE)
            for subject in flaw.subjects
            if subject.applied
        }
        self._streams: dict[tuple[int, str, str], int] = {}
        streams = [np.empty((_SCENARIOS, 0))]
        for serial, one in enumerate(self._installations):
            begins, ends = period.edges[serial, [0, -1]].tolist()
            by_task = {
                task.task: self._draw(serial, task, begins, ends)
                for task in hierarchy.tasks_of(one.machine)
                if task.task in hidden and self._items.get(task.task) and ends > begins
            }
            stream_of: dict[tuple[str, ...], int] = {}
            for item in dict.fromkeys(item for name in by_task for item in self._items[name]):
                tasks = self._tasks[item.machine, item.position, item.part]
                names = tuple(task.task for task in tasks if task.task in by_task)
                if names not in stream_of:
                    stream_of[names] = len(streams)
                    streams.append(_from_last_before(np.hstack([by_task[name] for name in names]), begins))
                self._streams[serial, item.position, item.part] = stream_of[names]
        self.scenarios = np.full((len(streams), _SCENARIOS, 1 + max(own.shape[1] for own in streams)), math.inf)
        for index, own in enumerate(streams):
            self.scenarios[index, :, : own.shape[1]] = own

    def stream_of(self, serial: int, position: str, part: str) -> int:
        return self._streams.get((serial, position, part), 0)

    def job_before_records(self, serial: int, position: str, part: str) -> float | None:
        """When the piece was last due before its installation's records begin, if a recorded task replaces it."""
        one, times = self._installations[serial], self._job_times(serial, position, part)
        tasks = self._tasks.get((one.machine, position, part))
        if not (tasks and times):
            return None
        interval, opens = min(task.interval_on(one) for task in tasks), self._span.opens[serial]
        return min(times) - interval * max(1, math.ceil((min(times) - opens) / interval))

    def _draw(self, serial: int, task: Task, begins: float, ends: float) -> np.ndarray:
        """By scenario, the jobs since the last recorded one before the period."""
        interval = task.interval_on(self._installations[serial])
        known = [at for at in self._jobs_on_record(serial, self._items[task.task], interval) if at <= ends]
        earlier = [at for at in (self.commissioned[serial], *known) if at <= begins]
        last = max(earlier, default=-math.inf)
        later = [at for at in known if at > begins]
        found = [np.empty((_SCENARIOS, 0))]
        if last < self._span.opens[serial] and later:
            # The records begin late, so the jobs are counted back from the first that they hold.
            found.append(later[0] - self._steps(interval, later[0] - begins + interval))
        elif math.isfinite(last):
            later.insert(0, last)
        for first, second in pairwise(later):
            if (count := min(round((second - first) / interval), _MOST_JOBS)) > 1:
                steps = np.cumsum(self._gaps(count), axis=1)
                found.append(first + (second - first) * steps[:, :-1] / steps[:, -1:])
        if later and later[-1] > begins - 20 * interval:
            # A job that is only just due may be still to come.
            if ends - later[-1] > interval * (1 + 2 * _SCATTER):
                found.append(later[-1] + self._steps(interval, ends - later[-1]))
        else:
            first_jobs = begins - interval * self._rng.random((_SCENARIOS, 1))
            found += [first_jobs, first_jobs + self._steps(interval, ends - begins + interval)]
        jobs = np.hstack(found)
        return np.where((jobs < ends) & (jobs > last), jobs, math.inf)

    def _jobs_on_record(self, serial: int, items: list[BomItem], interval: float) -> Iterator[float]:
        """The times at which at least half of a task's items were replaced."""
        times = sorted(at for item in items for at in self._job_times(serial, item.position, item.part))
        first = 0
        for index, at in enumerate([*times, math.inf]):
            if times and at > times[first] + interval / 4:
                if 2 * (index - first) >= len(items):
                    yield times[(first + index) // 2]
                first = min(index, len(times) - 1)

    def _job_times(self, serial: int, position: str, part: str) -> set[float]:
        renewals = self._work.at(serial, position, part) or self._work.at(serial, None, part)
        return {one.hours for one in renewals if one.preventive}

    def _steps(self, interval: float, length: float) -> np.ndarray:
        return interval * np.cumsum(self._gaps(min(math.ceil(length / interval) + 2, _MOST_JOBS)), axis=1)

    def _gaps(self, count: int) -> np.ndarray:
        return np.exp(_SCATTER * self._rng.standard_normal((_SCENARIOS, count)) - _SCATTER**2 / 2)


def _from_last_before(jobs: np.ndarray, begins: float) -> np.ndarray:
    """Sorted, and without the jobs before the last one that precedes the period."""
    last = np.where(jobs < begins, jobs, -math.inf).max(axis=1, initial=-math.inf, keepdims=True)
    jobs = np.sort(np.where(jobs < last, math.inf, jobs), axis=1)
    return jobs[:, : np.isfinite(jobs).sum(axis=1).max(initial=0)]
