"""Each task of a site as a `CalendarTask`: its clock, and how early and how late its jobs may be."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ramtool.domain.calendar_rows import moment_at
from ramtool.scheduling.calendar.problem import CALENDAR, SLACK, CalendarTask
from ramtool.services.plan import site_notices as codes
from ramtool.services.plan.site_crews import catch_up_hours, longest_gap, spread_hours
from ramtool.services.plan.site_due_dates import DueDates
from ramtool.services.plan.site_due_windows import LEAST_GAP, REACH, DueWindows, due_windows
from ramtool.services.plan.site_gaps import TaskGaps
from ramtool.services.plan.site_records import JobPiece, MissedCause, MissedJob
from ramtool.services.plan.site_shifts import WEEK, SiteShifts, clock_name
from ramtool.services.plan.site_splitting import Splitter

# Stands in for no limit in a stored problem, whose amounts must be finite.
_FAR = 1e11


class TaskLimits:
    """`tasks` are the problem's, and `noted` has the ids that each notice concerns.

    A hard limit is a longest interval, or the interval of a task that is never late. Any other limit is soft, and
    gives way to the calendar within bounds. What the calendar then cannot meet is either in `missed`, or stays in the
    problem as a conflict.
    """

    def __init__(self, site: SiteShifts, jobs: Sequence[DueDates], crews: Mapping[str, str]) -> None:
        self._site, self._crews, self._settings = site, crews, site.work.settings
        self.catch_up = catch_up_hours(site, jobs, crews)
        self.spread = spread_hours(site, jobs, crews, self.catch_up)
        self.noted, self.pieces = defaultdict[str, list[str]](list), dict[str, JobPiece]()
        # For a task with fewer jobs than due dates: both counts.
        self.shortfalls: dict[str, tuple[int, int]] = {}
        self.missed: list[MissedJob] = []
        self._assumed = {row.crew for row in site.assumed}
        # By crew and shift: the hours of each head that go to work which cannot wait, in rising order.
        self._urgent: dict[tuple[str, int], list[float]] = {}
        self._splitter = Splitter(site, jobs, crews)
        self._admitting = {due.task.id: site.admitting(due.task, crews[due.task.id]) for due in jobs}
        counts = {due.task.id: self._splitter.pieces_needed(due, crews[due.task.id]) for due in jobs}
        made: dict[str, list[CalendarTask]] = {}
        # The pieces of long jobs are fixed last, so that they can leave room for the others.
        for due in sorted(jobs, key=lambda due: (bool(counts[due.task.id]), self._turn(due))):
            made[due.task.id] = self._tasks(due, counts[due.task.id])
        self.missed.sort(key=lambda job: (job.due, job.task))
        self.tasks = tuple(task for due in jobs for task in made[due.task.id])

    def _turn(self, due: DueDates) -> tuple[bool, bool, float]:
        """What is late already must not make anything else late."""
        late = (self._site.calendar[self._admitting[due.task.id][:1]] > due.first).any()
        return not due.task.never_late, bool(late), due.first

    def _tasks(self, due: DueDates, pieces: int) -> list[CalendarTask]:
        task, crew = due.task, self._crews[due.task.id]
        if due.first < 0 and not task.never_late:
            self.noted[codes.OVERDUE].append(task.id)
        if pieces and (split := self._split(due, crew, pieces)):
            return split
        self._splitter.leave_room(due, whole := self._whole(due, crew), self._admitting[task.id])
        return [whole]

    def _whole(self, due: DueDates, crew: str) -> CalendarTask:
        task, shifts = due.task, self._admitting[due.task.id]
        if not len(shifts) and due.first <= self._site.horizon:
            self.noted[codes.NO_SHIFT].append(task.id)
        plain = self._hard(due, _plain(due, crew), shifts)
        if task.never_late:
            return self._by_true_months(due, plain, shifts) if task.interval_months else plain
        priced = self._priced(due, plain, shifts) if task.has_life_model else None
        return priced or self._held(due, plain, shifts)

    def _hard(self, due: DueDates, plain: CalendarTask, shifts: np.ndarray) -> CalendarTask:
        """With its hard limits alone."""
        task, site = due.task, self._site
        hours = min(task.max_interval or math.inf, (task.never_late and task.interval_hours) or math.inf)
        span = due.shortest_calendar_span() if task.never_late else math.inf
        if hours == span == math.inf:
            return plain
        # The first deadline, by the line's clock and by the calendar.
        reading, moment = hours - due.age, due.by_calendar if task.never_late else math.inf
        readings, moments = site.readings[task.line], site.calendar
        in_time = (readings[shifts] <= reading + SLACK) & (moments[shifts] <= moment + SLACK)
        if in_time.sum() == 1:
            self._book_first_free(due, plain, shifts[:1])
        elif len(shifts) and not in_time.any():
            # A limit in days is met at any time of its last day.
            that_day = (readings[shifts] <= reading + SLACK) & (moments[shifts] // 24 == moment // 24)
            # No plan could have met a limit that passes on its first day.
            passed = min(due.reaching(reading, 0.0), moment) < 24
            if that_day.any() or passed or not task.never_late or plain.crew in self._assumed:
                first = self._book_first_free(due, plain, shifts[that_day] if that_day.any() else shifts)
                reading, moment = max(reading, float(readings[first])), max(moment, float(moments[first]))
                if not that_day.any():
                    self.noted[codes.LATE_STATUTORY if task.never_late else codes.PAST_LIMIT].append(task.id)
        if plain.clock == CALENDAR:
            return replace(plain, max_interval=_finite(span), catch_up=_finite(moment) or 0.0)
        return replace(
            plain,
            max_interval=_finite(hours),
            catch_up=_finite(reading) or 0.0,
            max_calendar_interval=_finite(span),
            calendar_age=due.calendar_age if span < math.inf else 0.0,
            calendar_catch_up=_finite(moment) or 0.0,
        )

    def _by_true_months(self, due: DueDates, hard: CalendarTask, shifts: np.ndarray) -> CalendarTask:
        """Where the shifts are too far apart for the shortest months, and not for the true ones, dates are fixed."""
        moments, horizon = self._site.calendar[shifts], self._site.horizon
        if longest_gap(moments, horizon) <= due.shortest_calendar_span():
            return hard
        dates: list[float] = []
        # A first job that is late by the calendar has had its deadline moved.
        deadline = (
            hard.catch_up if hard.clock == CALENDAR else min(hard.calendar_catch_up, max(due.first, *moments[:1], 0))
        )
        while deadline < horizon - SLACK:
            in_time = moments[moments <= deadline + SLACK]
            if not len(in_time) or (dates and in_time[-1] == dates[-1]):
                return hard
            dates.append(float(in_time[-1]))
            deadline = due.after(dates[-1])
        fixed, longest = tuple((at, at) for at in dates), longest_gap(np.array(dates), horizon)
        if not dates or longest <= due.shortest_calendar_span():
            return hard
        if hard.clock == CALENDAR:
            return replace(hard, due_windows=fixed, max_interval=longest)
        return replace(hard, due_windows=fixed, max_calendar_interval=longest)

    def _book_first_free(self, due: DueDates, task: CalendarTask, shifts: np.ndarray) -> int:
        """The first of the shifts in which the job fits beside the other work that cannot wait."""
        room, heads = self._site.room(due.task, task.crew), self._site.heads[task.crew]
        for shift in shifts.tolist():
            busy = self._urgent.setdefault((task.crew, shift), [0.0] * int(heads[shift]))
            if (end := busy[task.workers - 1] + task.duration) <= room[shift] + SLACK:
                busy[:] = sorted([end] * task.workers + busy[task.workers :])
                return shift
        return int(shifts[0])

    def _priced(self, due: DueDates, hard: CalendarTask, shifts: np.ndarray) -> CalendarTask | None:
        """Its failures have a price, so it may lie anywhere from `earliest` to `latest` of its interval.

        None if a gap between its shifts is longer. A problem has one longest interval for all of a task's jobs.
        """
        task, site, settings = due.task, self._site, self._settings
        moments = site.calendar[shifts]
        catch_up = min(self.catch_up.get(hard.crew, 0.0), settings.latest * due.interval)
        # It may wait for its first shift, if that comes in the usual course.
        if len(shifts) and moments[0] > max(catch_up, WEEK, due.first + (settings.latest - 1) * due.interval):
            return None
        catch_up = max(catch_up, float(moments[0]) if len(shifts) else 0.0)
        if hard.clock == CALENDAR:
            now, end, waits, nominal = moments, site.horizon, catch_up, hard.interval
        else:
            now, end, waits = site.readings[task.line][shifts], due.clock.total, float(due.clock.reading(catch_up))
            nominal = task.interval_hours or math.inf
        gap = longest_gap(now, end) if len(shifts) else 0.0
        if settings.latest * nominal + SLACK < min(gap, hard.max_interval or math.inf):
            return None
        longest = min(settings.latest * nominal, hard.max_interval or math.inf)
        if hard.max_interval is not None:
            waits = min(waits, hard.catch_up)
        # A window narrower than a gap between shifts could miss them all.
        shortest = max(0.0, min(settings.earliest * hard.interval, longest - gap))
        limited = replace(hard, min_interval=shortest, max_interval=_finite(longest), catch_up=waits)
        if hard.clock == CALENDAR or not due.on_calendar:
            return limited
        usual = settings.latest * due.shortest_calendar_span()
        if (days_gap := longest_gap(moments, site.horizon) if len(shifts) else 0.0) > usual + SLACK:
            return None
        return replace(
            limited,
            min_interval=self._shortest_by_both(due, shortest, usual, days_gap),
            max_calendar_interval=_finite(usual),
            calendar_age=due.calendar_age,
            calendar_catch_up=_finite(max(catch_up, due.by_calendar)) or 0.0,
        )

    def _shortest_by_both(self, due: DueDates, shortest: float, span: float, gap: float) -> float:
        """No more operating hours than the line is sure to have run when the calendar's limit leaves no choice."""
        starts = np.append(self._site.calendar, -due.calendar_age)
        before = np.append(due.clock.reading(self._site.calendar), -due.age)
        return max(0.0, min(shortest, float((due.clock.reading(starts + span - gap) - before).min())))

    def _held(self, due: DueDates, hard: CalendarTask, shifts: np.ndarray) -> CalendarTask:
        """There is exactly one job near each due date."""
        task, site, tolerance = due.task, self._site, self._settings.tolerance
        gaps, catch_up = TaskGaps(site, due, hard.crew, shifts), self.catch_up.get(hard.crew, 0.0)
        first = gaps.first_date(due.first_date(catch_up), REACH * due.interval)
        dates = due.series(first, 4 * len(shifts) + 1000)
        wanted = due.wanted(dates, tolerance, catch_up, self.spread.get(hard.crew, 0.0))
        windows = due_windows(dates, wanted, gaps, due.interval)
        if hard.max_interval is not None and len(shifts):
            run = np.diff([-due.age, *due.clock.reading(windows.shifts), due.clock.total])
            limits = [max(hard.max_interval, due.age + hard.catch_up), *[hard.max_interval] * len(windows.shifts)]
            passed = (run > np.array(limits) + SLACK).any() and not windows.in_conflict
            if passed or hard.max_interval < due.rate * due.interval * (1 + tolerance):
                capped = self._capped(due, hard, shifts)
                self._miss(due, windows.missed[: max(0, len(dates) - len(capped.due_windows or ()))], len(dates))
                return capped
        self._miss(due, windows.missed, max(len(dates), int((site.horizon - first) / due.interval)), len(dates))
        if windows.widened:
            self.noted[codes.WIDENED].append(task.id)
        if hard.crew in self.spread and due.interval > WEEK and len(dates):
            self.noted[codes.SPREAD].append(task.id)
        return replace(hard, due_windows=windows.spans, min_interval=_least_gap(due, hard, windows))

    def _miss(self, due: DueDates, missed: Sequence[tuple[float, MissedCause]], count: int, dated: int = 0) -> None:
        """Of `count` jobs that fall due. Of very many, only `dated` were given dates."""
        if missed:
            name, frequent = due.task.id, any(cause == "too frequent" for _, cause in missed)
            self.missed += (MissedJob(name, moment_at(self._site.work.start, at), cause) for at, cause in missed)
            self.shortfalls[name] = (dated or count) - len(missed), count
            self.noted[codes.TOO_FEW_SHIFTS if frequent else codes.MISSED].append(name)

    def _capped(self, due: DueDates, hard: CalendarTask, shifts: np.ndarray) -> CalendarTask:
        """A held task whose longest interval leaves it little tolerance: each job comes by its due date if it can."""
        assert hard.max_interval is not None
        site, line = self._site, due.task.line
        now, moments = site.readings[line][shifts], site.calendar[shifts]
        limit, date = max(hard.max_interval - due.age, hard.catch_up), due.first
        date, last = date if date > 0 else 2 * due.first_date(self.catch_up[hard.crew]), -1
        spans: list[tuple[float, float]] = []
        while (date <= site.horizon or limit < due.clock.total - SLACK) and last + 1 < len(shifts):
            by_date, by_limit = np.searchsorted(moments, date + SLACK), np.searchsorted(now, limit + SLACK)
            chosen = max(int(min(by_date, by_limit)) - 1, last + 1)
            opens = max(moments[chosen] - self._settings.tolerance * due.interval, moments[last] + 0.01 if spans else 0)
            spans.append((float(min(opens, moments[chosen])), float(moments[chosen])))
            if moments[chosen] > date + WEEK / 2 and due.task.id not in self.noted[codes.WIDENED]:
                self.noted[codes.WIDENED].append(due.task.id)
            last, limit, date = chosen, float(now[chosen]) + hard.max_interval, due.after(float(moments[chosen]))
        return replace(hard, due_windows=tuple(spans))

    def _split(self, due: DueDates, crew: str, count: int) -> list[CalendarTask]:
        """The first piece bears the fixed cost and the failures, and the last the hard limits.

        Empty if the pieces cannot keep the task's dates. The job then stays whole, and its conflict has a remedy.
        """
        task, whole = due.task, _plain(due, crew)
        piece = replace(whole, duration=task.duration / count, fixed_cost=0.0, failure_costs=())
        shifts = self._site.admitting(replace(task, duration=piece.duration), crew)
        # The last piece cannot come before the others.
        hard = self._hard(due, piece, shifts[count - 1 :])
        gaps = TaskGaps(self._site, DueDates(replace(task, duration=piece.duration), self._site), crew, shifts)
        first = gaps.first_date(due.first_date(self.catch_up.get(crew, 0.0)), REACH * due.interval)
        if not (placed := self._splitter.place(due, hard, gaps, shifts, count, first)):
            for names in (self.noted[codes.LATE_STATUTORY], self.noted[codes.PAST_LIMIT]):
                names[:] = (name for name in names if name != task.id)
            return []
        runs = placed.runs
        self._miss(due, placed.missed, len(runs) + len(placed.missed))
        for code, holds in ((codes.SPLIT, True), (codes.WIDENED, placed.late), (codes.INTERRUPTED, placed.interrupted)):
            self.noted[code] += [task.id] * holds
        pieces = [replace(whole, duration=piece.duration), *[piece] * (count - 2), hard]
        names = [f"{task.id} ({number + 1} of {count})" for number in range(count)]
        self.pieces |= {name: JobPiece(task.id, number + 1, count) for number, name in enumerate(names)}
        return [
            replace(each, id=name, due_windows=tuple((at, at) for at in self._site.calendar[runs[:, number]].tolist()))
            for number, (name, each) in enumerate(zip(names, pieces, strict=True))
        ]


def _plain(due: DueDates, crew: str) -> CalendarTask:
    """With no limit. It ages on the calendar unless some limit is in operating hours."""
    task = due.task
    on_calendar = task.interval_hours is None and task.max_interval is None
    scale = 1 / due.rate if on_calendar else 1.0
    return CalendarTask(
        id=task.id,
        line=task.line,
        crew=crew,
        duration=task.duration,
        fixed_cost=task.fixed_cost,
        interval=min(due.interval * due.rate * scale, _FAR),
        workers=task.workers,
        clock=CALENDAR if on_calendar else None if clock_name(task.line) == task.line else clock_name(task.line),
        needs_stop=task.needs_stop,
        age=due.calendar_age if on_calendar else due.age,
        failure_costs=tuple((age * scale, cost) for age, cost in task.failure_costs),
    )


def _least_gap(due: DueDates, task: CalendarTask, windows: DueWindows) -> float:
    """On the task's clock. 0 where the windows lie so far apart that they keep it anyway."""
    opens, closes = np.array(windows.spans).reshape(-1, 2).T
    if (opens[1:] - closes[:-1] >= LEAST_GAP * due.interval - 1).all():
        return 0.0
    readings = windows.shifts if task.clock == CALENDAR else due.clock.reading(windows.shifts)
    return max(0.0, float(np.diff(readings, prepend=-task.age).min(initial=LEAST_GAP * task.interval)))


def _finite(hours: float) -> float | None:
    return max(0.0, float(hours)) if hours < _FAR else None
