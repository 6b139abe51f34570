"""A site's shifts as its problem has them: with prices on their windows, and shifts for the crews that have none."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from ramtool.core.errors import InputError
from ramtool.domain.calendar import DAYS_PER_WEEK
from ramtool.domain.calendar_rows import CalendarRows, ShiftRow, WindowRow, moment_at
from ramtool.domain.site_calendar import DatedShift, LineClock, dated_shifts
from ramtool.domain.weekly_times import DAY_NAMES, normal_days, parse_days, parse_time
from ramtool.scheduling.calendar.problem import CALENDAR, SLACK, Shift, StopWindow
from ramtool.scheduling.calendar.validation import MAX_SHIFTS
from ramtool.services.plan.site_records import SiteLine, SiteTask, SiteWork

WEEK = DAYS_PER_WEEK * 24.0
_WEEKDAYS, _START = range(5), 6 * 60
# Of an assumed shift, in hours. It is made longer than usual only for a job that then fits.
_USUAL_HOURS, _MOST_HOURS = 8.0, 12.0


def clock_name(line: str) -> str:
    return f"line {line}" if line == CALENDAR else line


def is_round(task: SiteTask, interval: float | None, line: SiteLine) -> bool:
    return not task.needs_stop and (interval or math.inf) < DAYS_PER_WEEK * line.hours_per_day - SLACK


class SiteShifts:
    """The shifts in the order of time, and arrays over them. `closed` holds (line, shift id) of windows not to use."""

    def __init__(self, work: SiteWork, rows: CalendarRows, closed: Collection[tuple[str, str]] = ()) -> None:
        self.work, self.rows, self.horizon, self._closed = work, rows, work.days * 24.0, closed
        self.lines, crews = {line.name: line for line in work.lines}, {crew.crew for crew in work.crews}
        self.assumed = tuple(assumed_shifts(work, rows))
        windows = {name: [row for row in rows.windows if row.line == name] for name in self.lines}
        origin = work.start.date()
        self.clocks = {
            name: LineClock(origin, work.days, line.hours_per_day, line.operating_days, windows[name])
            for name, line in self.lines.items()
        }
        # What each line runs from the end of its records to the start; negative if the plan starts sooner.
        self.lead = {name: _hours_run(line, origin, windows[name]) for name, line in self.lines.items()}
        staffed = tuple(row for row in rows.shifts if row.crew in crews) + self.assumed
        used = tuple(row for own in windows.values() for row in own)
        self.dated = dated_shifts(CalendarRows(staffed, used), origin, work.days)
        if len(self.dated) > MAX_SHIFTS:
            raise InputError(
                f"The calendar has {len(self.dated):,} shifts within the horizon, and a plan can have {MAX_SHIFTS:,}. "
                "Shorten the horizon under Horizon and costs."
            )
        self.calendar = np.array([(shift.start - work.start) / timedelta(hours=1) for shift in self.dated])
        self.readings = {name: clock.reading(self.calendar) for name, clock in self.clocks.items()}
        self._anytime = [name for name in self.lines if not windows[name]]
        self._stops = [self._priced(shift, closed) for shift in self.dated]
        self.heads, self._spans = dict[str, np.ndarray](), dict[str, np.ndarray]()
        for crew in crews:
            there = np.array([shift.crews.get(crew, (0, 0, 0)) for shift in self.dated], dtype=float).reshape(-1, 3)
            self._spans[crew], self.heads[crew] = there[:, :2].T, there[:, 2]
        self._windows = {
            name: np.array([(at[name].start, at[name].end) if name in at else (0, 0) for at in self._stops], float)
            .reshape(-1, 2)
            .T
            for name in self.lines
        }
        self.standing_load = {crew: np.zeros(len(self.dated)) for crew in crews}

    @cached_property
    def ordinary(self) -> "SiteShifts":
        """The same with no holiday, and no window that the planner has closed. It has no rounds."""
        staffed = tuple(row for row in self.rows.shifts if row.heads or not (row.first and row.last))
        with contextlib.suppress(InputError):
            if self._closed or staffed != self.rows.shifts:
                return SiteShifts(self.work, CalendarRows(staffed, self.rows.windows))
        return self

    def closed_at(self, line: str, moment: float) -> bool:
        """Whether the planner has closed the line's window in the shift that begins then."""
        return (line, moment_at(self.work.start, moment).isoformat(" ", "minutes")) in self._closed

    def attended(self, task: SiteTask, crew: str) -> np.ndarray:
        """When the shifts begin in which the crew could work on the task, had it the heads and the hours."""
        start, end = self._span_for(task, crew)
        return self.calendar[(self.heads[crew] > 0) & (start < end)]

    def _span_for(self, task: SiteTask, crew: str) -> tuple[np.ndarray, np.ndarray]:
        start, end = self._spans[crew]
        if task.needs_stop:
            return np.maximum(start, self._windows[task.line][0]), np.minimum(end, self._windows[task.line][1])
        return start, end

    def room(self, task: SiteTask, crew: str) -> np.ndarray:
        """The longest job of the task that each shift could take, were it the only one."""
        start, end = self._span_for(task, crew)
        hours = np.minimum(end - start, self.capacity(crew) / task.workers)
        return np.where(self.heads[crew] >= task.workers, np.maximum(hours, 0.0), 0.0)

    def admitting(self, task: SiteTask, crew: str) -> np.ndarray:
        """The numbers of the shifts that a job fits into."""
        return np.flatnonzero(self.room(task, crew) >= task.duration - SLACK / 2)

    def capacity(self, crew: str, stopping: Iterable[str] | None = None) -> np.ndarray:
        """Person-hours for jobs; with `stopping`, only those in which one of these lines may stand."""
        start, end = self._spans[crew]
        whole = np.maximum(self.heads[crew] * (end - start) - self._reserved(crew) - self.standing_load[crew], 0.0)
        if stopping is None:
            return whole
        windows = (self._windows[line] for line in stopping)
        hours = sum(np.maximum(np.minimum(end, closes) - np.maximum(start, opens), 0.0) for opens, closes in windows)
        return np.minimum(whole, self.heads[crew] * hours)

    def _reserved(self, crew: str) -> np.ndarray:
        start, end = self._spans[crew]
        return self.heads[crew] * (end - start) * (1 - self.work.settings.plannable)

    def stop_costs(self, task: SiteTask, hours: float) -> np.ndarray:
        """Of the stop that so many hours of the task would need, were they alone in it."""
        windows = (at.get(task.line) if task.needs_stop else None for at in self._stops)
        return np.array([at.fixed_cost + hours * at.hourly_cost if at else 0.0 for at in windows])

    def add_standing_load(self, crew: str, weekly: np.ndarray) -> None:
        """Shares each week's person-hours among the crew's shifts of that week, by their size."""
        start, end = self._spans[crew]
        size, week = self.heads[crew] * (end - start), (self.calendar // WEEK).astype(int)
        self.standing_load[crew] += weekly[week] * size / np.maximum(np.bincount(week, size)[week], SLACK)

    def longest_absence(self, crew: str) -> float:
        """The most hours for which none of the crew is there."""
        start, end = (edge[self.heads[crew] > 0] for edge in self.calendar + self._spans[crew])
        return float((np.append(start, self.horizon) - np.append(0.0, end)).max())

    def days_away(self, crew: str) -> set[int]:
        """The weekdays on which the crew is there in less than half as many weeks as on its most usual one."""
        start, end = (edge[self.heads[crew] > 0] for edge in self.calendar + self._spans[crew])
        days = np.union1d(start // 24, (end - SLACK) // 24).astype(int)
        counts = np.bincount((days + self.work.start.weekday()) % DAYS_PER_WEEK, minlength=DAYS_PER_WEEK)
        return set(np.flatnonzero(2 * counts < counts.max()).tolist()) if self.work.days >= DAYS_PER_WEEK else set()

    def weeks_away(self, crew: str) -> int:
        return math.ceil(self.horizon / WEEK) - len(np.unique(self.calendar[self.heads[crew] > 0] // WEEK))

    def rounds_done(self, crew: str) -> float:
        """The person-hours of the standing load that the crew's shifts hold."""
        start, end = self._spans[crew]
        return float(
            np.minimum(self.standing_load[crew], self.heads[crew] * (end - start) - self._reserved(crew)).sum()
        )

    def shifts(self) -> tuple[Shift, ...]:
        readings = {CALENDAR: self.calendar.tolist()} | {clock_name(n): at.tolist() for n, at in self.readings.items()}
        loads = {crew: (load + self._reserved(crew)).tolist() for crew, load in self.standing_load.items()}
        return tuple(
            Shift(
                shift.id,
                shift.hours,
                {clock: at[number] for clock, at in readings.items()},
                {crew: there.heads for crew, there in shift.crews.items()},
                {line: replace(at, end=None) if at.end == shift.hours else at for line, at in stops.items()},
                {crew: there[:2] for crew, there in shift.crews.items() if there[:2] != (0, shift.hours)},
                {crew: loads[crew][number] for crew in shift.crews if loads[crew][number]},
            )
            for number, (shift, stops) in enumerate(zip(self.dated, self._stops, strict=True))
        )

    def _priced(self, shift: DatedShift, closed: Collection[tuple[str, str]]) -> dict[str, StopWindow]:
        lines = self.lines
        stops = {
            name: StopWindow(lines[name].stop_cost, lines[name].downtime_cost, 0.0, shift.hours)
            for name in self._anytime
        }
        for name, (start, end, row) in shift.windows.items():
            # A line that is shut down anyway loses nothing by a stop.
            fixed, hourly = (0.0, 0.0) if row.closed else (lines[name].stop_cost, lines[name].downtime_cost)
            fixed = fixed if row.stop_cost is None else row.stop_cost
            stops[name] = StopWindow(fixed, hourly if row.downtime_cost is None else row.downtime_cost, start, end)
        return {name: stops[name] for name in lines if name in stops and not (closed and (name, shift.id) in closed)}


def _hours_run(line: SiteLine, start: date, windows: Sequence[WindowRow]) -> float:
    days = (start - line.records_end.date()).days
    # Over many years the mean rate is as good, and needs no memory.
    if not days or abs(days) > 3660:
        return days * line.hours_per_day
    clock = LineClock(min(start, line.records_end.date()), abs(days), line.hours_per_day, line.operating_days, windows)
    return math.copysign(clock.total, days)


def assumed_shifts(work: SiteWork, rows: CalendarRows) -> Iterator[ShiftRow]:
    """Weekday shifts, and one in each stop window, for each crew that is needed and has no shift in the table.

    They hold the crew's hours a week on each line, and are made larger where a job would not fit.
    """
    staffed, lines = {row.crew for row in rows.shifts if row.heads}, {line.name: line for line in work.lines}
    for crew in work.crews:
        tasks = [task for task in work.tasks if crew.crew in task.crews and not staffed.intersection(task.crews)]
        if not tasks:
            continue
        # Today's intervals come first, so that every choice of intervals has the same shifts.
        paced = [(task, task.todays_interval or task.interval or math.inf, lines[task.line]) for task in tasks]
        jobs = [task for task, interval, line in paced if not is_round(task, interval, line)]
        weekly = [
            t.person_hours * DAYS_PER_WEEK * line.hours_per_day / at for t, at, line in paced if is_round(t, at, line)
        ]
        daily = crew.hours_per_week * len({task.line for task in tasks}) / len(_WEEKDAYS)
        heads = max(math.ceil(daily / _USUAL_HOURS - SLACK), *(task.workers for task in tasks))
        rounds = sum(weekly) / len(_WEEKDAYS)
        needed = [
            max(at, (at * task.workers + rounds) / heads / work.settings.plannable)
            for task in jobs
            for at in [task.duration if task.duration <= _MOST_HOURS else _USUAL_HOURS]
        ]
        hours = min(math.ceil(4 * max(daily / heads, *needed, 0.25) - SLACK) / 4, 2 * _USUAL_HOURS)
        stopping = {task.line for task in tasks if task.needs_stop}
        yield from _weekly_rows(crew.crew, heads, hours, [row for row in rows.windows if row.line in stopping])


def _weekly_rows(crew: str, heads: int, hours: float, windows: Sequence[WindowRow]) -> Iterator[ShiftRow]:
    usual = {day: [(_START, _START + round(hours * 60))] for day in _WEEKDAYS}
    by_dates = defaultdict[tuple[date | None, date | None], list[WindowRow]](list, {(None, None): []})
    for row in windows:
        by_dates[row.first, row.last].append(row)
    # The undated ones come first. A dated row voids the others of its day, so it must hold their hours too.
    for (first, last), own in by_dates.items():
        spans = defaultdict[int, list[tuple[int, int]]](list, {} if first or last else usual)
        for row in own:
            begins = _START if row.hours >= 24 else parse_time(row.start)
            for day in parse_days(row.days):
                spans[day] = [*usual.get(day, ()), *spans[day], (begins, begins + round(min(row.hours, hours) * 60))]
        usual = usual if first or last else spans
        for (start, end), days in _days_by_span(spans).items():
            named = normal_days(",".join(DAY_NAMES[day] for day in days))
            yield ShiftRow(
                crew, heads, named, "{:02}:{:02}".format(*divmod(start, 60)), (end - start) / 60, None, first, last
            )


def _days_by_span(spans: Mapping[int, list[tuple[int, int]]]) -> dict[tuple[int, int], list[int]]:
    """Spans of one day that overlap become one."""
    days = defaultdict(list)
    for day, own in spans.items():
        merged: list[tuple[int, int]] = []
        for start, end in sorted(own):
            if merged and start < merged[-1][1]:
                merged[-1] = merged[-1][0], max(end, merged[-1][1])
            else:
                merged.append((start, end))
        for span in merged:
            days[span].append(day)
    return days
