"""Which rows are the jobs of a task, by their company on the day and by the task's rhythm."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import Fleet
from ramtool.history.flaws.bookings import SPAN, Bookings
from ramtool.history.sockets import ObservationWindow

# A job may take this many days.
_JOB_DAYS = 2
# The chance that a job leaves one row only, in a task whose positions are otherwise done together.
_ALONE = 0.005
_STEPS, _LONGEST = 50, 6


@dataclass(frozen=True, eq=False)
class Company:
    """For each row. `task` is its only task, or -1; `interval` is that of its most frequent one, or NaN.

    `whole`: with the rows of its kind, place and day it renews every socket. `in_job`: most of a task's other
    positions were renewed then too. `together`: its task's positions are usually done on one day.
    """

    task: np.ndarray
    interval: np.ndarray
    whole: np.ndarray
    in_job: np.ndarray
    together: np.ndarray
    # The other positions of that job, and whether one of them is booked as preventive.
    companions: np.ndarray
    with_preventive: np.ndarray


def company_of(fleet: Fleet, serials: Sequence[str], rows: Bookings) -> Company:
    hierarchy, codes = AssetHierarchy(fleet), {item: code for code, item in enumerate(rows.items)}
    count = len(rows.day)
    group = np.unique(rows.place_day * 2 + rows.preventive, return_inverse=True)[1]
    whole = (np.bincount(group, rows.quantity * ~rows.repaired)[group] >= rows.sockets) & ~rows.repaired
    by_item = np.argsort(rows.item, kind="stable")
    bounds = np.searchsorted(rows.item[by_item], np.arange(len(rows.items) + 1))
    of_machine = defaultdict(list)
    for index, serial in enumerate(serials):
        of_machine[fleet.installations[serial].machine].append(index)

    task, tasks, interval = np.full(count, -1), np.zeros(count, dtype=int), np.full(count, np.nan)
    in_job, together, companions = np.zeros(count, dtype=bool), np.zeros(count, dtype=bool), np.zeros(count, dtype=int)
    with_preventive = np.zeros(count, dtype=bool)
    hours, keys = np.zeros(len(serials)), rows.serial * SPAN + rows.day
    for number, one in enumerate(fleet.tasks.values()):
        items = [codes.get((i.machine, i.position, i.part)) for i in hierarchy.replaced_by(one)]
        members = [by_item[bounds[code] : bounds[code + 1]] for code in items if code is not None]
        if one.proposed or not members or not (one.interval_hours or one.interval_days or one.interval_months):
            continue
        for index in of_machine[one.machine]:
            hours[index] = one.interval_on(fleet.installations[serials[index]])
        own = np.concatenate(members)
        task[own], interval[own] = number, np.fmin(interval[own], hours[rows.serial[own]])
        tasks[own] += 1
        if len(members) == 1:
            continue
        planned, renewed = np.zeros(len(own), dtype=int), np.zeros(len(own), dtype=int)
        for member in members:
            other = rows.item[own] != rows.item[member[0]]
            near = _within(keys[own], keys[member[rows.preventive[member]]], _JOB_DAYS)
            planned += other & near
            renewed += other & (near | _within(keys[own], keys[member[whole[member]]], 0))
        jobs = rows.preventive[own] & whole[own]
        most = ((planned > 0) & (2 * (renewed + 1) > len(members))) | (renewed + 1 == len(members))
        in_job[own] |= most
        with_preventive[own] |= most & (planned > 0)
        together[own] |= bool(jobs.any() and (planned[jobs] > 0).mean() > 0.5)
        companions[own] = np.maximum(companions[own], renewed * most)
    return Company(np.where(tasks == 1, task, -1), interval, whole, in_job, together, companions, with_preventive)


def _within(keys: np.ndarray, others: np.ndarray, days: int) -> np.ndarray:
    others = np.sort(others)
    return np.searchsorted(others, keys + days, "right") > np.searchsorted(others, keys - days)


class Rhythm:
    """The gaps between the jobs at a place, in intervals: about one, or a multiple where jobs went unrecorded."""

    def __init__(self, rows: Bookings, company: Company, error_hours: np.ndarray) -> None:
        self._rows, self._company, self._error = rows, company, error_hours
        jobs = np.flatnonzero(rows.preventive & company.whole & (company.task >= 0))
        jobs = jobs[np.unique(rows.place_day[jobs], return_index=True)[1]]
        same = np.diff(rows.place[jobs]) == 0
        self.ends = jobs[1:][same]
        gaps = np.diff(rows.hours[jobs])[same] / company.interval[self.ends]
        # A task that is really done far more often than its table says keeps a rhythm of its own.
        self.interval = company.interval.copy()
        for task in np.unique(company.task[self.ends[gaps < 0.7]]).tolist():
            own = np.sort(gaps[company.task[self.ends] == task])
            usual = own[np.searchsorted(np.cumsum(own), own.sum() / 2)]
            if 0 < usual < 0.7:
                self.interval[company.task == task] *= usual
        self.gaps = np.diff(rows.hours[jobs])[same] / self.interval[self.ends]
        single = self.gaps[(self.gaps > 0.6) & (self.gaps < 1.6)]
        self.mean = float(np.median(single)) if len(single) >= 5 else 1.0
        self._spread = max(float(single.std()), 0.03) if len(single) >= 5 else 0.2
        self._missed = (np.count_nonzero(self.gaps >= 1.6) + 0.1) / (np.count_nonzero(self.gaps > 0.6) + 2)
        # Late booking leaves no rhythm in a task that comes round within three months, and may put two jobs on a day.
        self.blurred = error_hours > self.interval / 7
        self._tables: dict[float, tuple[list[float], list[float]]] = {}

    def _table(self, error: float) -> tuple[list[float], list[float]]:
        """The logs of the density of a gap, and of the chance of a longer one."""
        if error not in self._tables:
            gaps, jobs = (np.arange(_STEPS * _LONGEST) + 0.5) / _STEPS, np.arange(1, _LONGEST + 1)[:, None]
            variance = jobs * self._spread**2 + error**2
            peaks = np.exp(-((gaps - jobs * self.mean) ** 2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)
            density = ((1 - self._missed) * self._missed ** (jobs - 1) * peaks).sum(axis=0) + 1e-3
            self._tables[error] = np.log(density).tolist(), np.log(np.cumsum(density[::-1])[::-1] / _STEPS).tolist()
        return self._tables[error]

    def jobs(self, candidates: np.ndarray, log_odds: np.ndarray, windows: Sequence[ObservationWindow]) -> np.ndarray:
        """The likeliest jobs among these rows, which are sorted by place and time (Viterbi's algorithm).

        `log_odds` is of a job against a failure, per interval, from the row alone; a certain job has a large one.
        """
        rows, chosen = self._rows, []
        bounds = np.flatnonzero(np.diff(rows.place[candidates], prepend=-1, append=-1)).tolist()
        steps, odds = (rows.hours[candidates] / self.interval[candidates] * _STEPS).tolist(), log_odds.tolist()
        last = _STEPS * _LONGEST - 1
        for first, end in pairwise(bounds):
            row = candidates[first]
            window, scale = windows[rows.serial[row]], _STEPS / self.interval[row]
            density, longer = self._table(round(float(self._error[row] / self.interval[row]), 1))
            opens = window.first.hours * scale if math.isfinite(window.first.hours) else steps[first]
            opening = longer if window.first.age else density
            scores: list[float] = []
            before: list[int] = []
            for at in range(first, end):
                best, source = opening[min(max(int(steps[at] - opens), 0), last)], -1
                for earlier in range(max(first, at - 12), at):
                    score = scores[earlier - first] + density[min(abs(int(steps[at] - steps[earlier])), last)]
                    if score > best:
                        best, source = score, earlier
                scores.append(best + odds[at])
                before.append(source)
            closes = window.closes * scale
            best, source = longer[min(max(int(closes - opens), 0), last)], -1
            for at in range(first, end):
                if (score := scores[at - first] + longer[min(max(int(closes - steps[at]), 0), last)]) > best:
                    best, source = score, at
            while source >= 0:
                chosen.append(source)
                source = before[source - first]
        return candidates[chosen]

    def log_odds(
        self, candidates: np.ndarray, failures_an_hour: np.ndarray, miscoded: tuple[float, float]
    ) -> np.ndarray:
        """`miscoded` has the shares of failures booked preventive, and of jobs' rows booked corrective."""
        rows, company = self._rows, self._company
        preventive, in_job = rows.preventive[candidates], company.in_job[candidates]
        as_job = np.where(preventive, 1.0, miscoded[1]) * np.where(company.together[candidates] & ~in_job, _ALONE, 1.0)
        as_failure = failures_an_hour[candidates] * self.interval[candidates] * np.where(preventive, miscoded[0], 1.0)
        # Several pieces seldom fail on one day, and a failure seldom falls on the day of a job.
        as_failure *= np.where(rows.quantity[candidates] > 1, 1e-3, 1.0) * np.where(in_job, 0.02, 1.0)
        return np.asarray(np.log(as_job / as_failure))
