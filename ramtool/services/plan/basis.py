"""A site's problem, indexed for the plans that rest on it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property

from ramtool.domain.calendar_rows import ShiftRow, WindowRow, moment_at, occurrences
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import CALENDAR, CalendarTask
from ramtool.services.plan.records import ClosedWindow, Skip, StoredProblem
from ramtool.services.plan.view import Period, PlanRound, PlanShift, PlanTask, PlanWindow

# Serial, task and piece. It names a task in every problem that has it.
TaskKey = tuple[str, str, int]


@dataclass(frozen=True)
class PlannedJob(CalendarJob):
    """The flags are those of `PlanJob`. An id of 0 has yet to be given."""

    id: int = 0
    pinned: bool = False
    timed: bool = False
    added: bool = False


class PlanBasis:
    def __init__(self, stored: StoredProblem) -> None:
        self.stored, self.site_problem, self.problem = stored, stored.site_problem, stored.site_problem.problem
        self.checker = CalendarChecker(self.problem)
        self.tasks, self.shifts, self.starts = self.checker.tasks, self.checker.shifts, self.site_problem.shift_starts
        self.site_tasks, pieces = self.site_problem.site_tasks(), self.site_problem.pieces
        self.keys: dict[str, TaskKey] = {
            name: (own.serial, own.task, pieces[name].number if name in pieces else 0)
            for name in self.tasks
            for own in [self.site_tasks[name]]
        }
        self.task_ids = {key: name for name, key in self.keys.items()}

    def task_of(self, skip: Skip) -> str | None:
        return self.task_ids.get((skip.serial, skip.task, skip.piece))

    def hours_to(self, moment: datetime) -> float:
        """The calendar clock's reading."""
        return (moment - self.site_problem.start) / timedelta(hours=1)

    def calendar_interval(self, task: CalendarTask) -> float:
        """In calendar hours, on average."""
        horizon = self.problem.horizon
        return task.interval * horizon[CALENDAR] / (horizon[task.clock_name] or horizon[CALENDAR])

    def windows_on(self, days: Iterable[ClosedWindow]) -> set[tuple[str, str]]:
        """The line and the shift of each window, open or closed, that begins on one of these days."""
        wanted = {(each.line, each.day) for each in days}
        return {
            (line, shift.id)
            for shift in (self.plan_shifts.values() if wanted else ())
            for line, window in shift.windows.items()
            if (line, window.start.date()) in wanted
        }

    def with_closed(self, days: Iterable[ClosedWindow]) -> "PlanBasis":
        """The same work and calendar with just these windows closed. Soft limits give way to the gaps that leaves."""
        if (closed := self.windows_on(days)) == {(window.line, shift) for shift, window in self.stored.closed}:
            return self
        from ramtool.services.plan.problem import problem_on

        problem = problem_on(self.site_problem.work, self.site_problem.rows, closed)
        windows = ((name, replace(self.plan_shifts[name].windows[line], closed=True)) for line, name in sorted(closed))
        return PlanBasis(replace(self.stored, site_problem=problem, closed=tuple(windows)))

    @cached_property
    def plan_tasks(self) -> dict[str, PlanTask]:
        found, first_due = {}, self.site_problem.first_due
        for name, task in self.tasks.items():
            own, piece = self.site_tasks[name], self.site_problem.pieces.get(name)
            due = first_due.get(own.id)
            found[name] = PlanTask(
                name,
                own.task,
                own.serial,
                own.line,
                f"{own.description} (part {piece.number} of {piece.of})".strip() if piece else own.description,
                task.crew,
                task.workers,
                task.duration,
                task.interval,
                task.needs_stop,
                own.never_late,
                own.status == "undecided",
                due,
                due is not None and due < self.site_problem.start,
            )
        return found

    @cached_property
    def plan_shifts(self) -> dict[str, PlanShift]:
        found = {}
        for name, shift in self.shifts.items():
            start = self.starts[name]
            times = {
                crew: (moment_at(start, comes), moment_at(start, goes))
                for crew, heads in shift.heads.items()
                if heads
                for comes, goes in [shift.crew_span(crew)]
            }
            windows = {
                line: PlanWindow(line, moment_at(start, window.start), moment_at(start, window.end or shift.hours))
                for line, window in shift.stops.items()
            }
            found[name] = PlanShift(name, start, moment_at(start, shift.hours), shift.heads, times, windows)
        for name, window in self.stored.closed:
            found[name].windows[window.line] = window
        return found

    @cached_property
    def rounds(self) -> tuple[PlanRound, ...]:
        weeks = self.site_problem.work.days / 7
        return tuple(
            PlanRound(own.id, own.line, own.description, each.crew, each.times / weeks, each.person_hours / weeks)
            for each in self.site_problem.rounds
            for own in [self.site_tasks[each.task]]
        )

    @cached_property
    def closures(self) -> tuple[Period, ...]:
        return self._periods((row.line, row) for row in self.site_problem.rows.windows if row.closed)

    @cached_property
    def holidays(self) -> tuple[Period, ...]:
        rows = self.site_problem.rows.shifts
        return self._periods((row.crew, row) for row in rows if not row.heads and (row.first or row.last))

    def _periods(self, rows: Iterable[tuple[str, ShiftRow | WindowRow]]) -> tuple[Period, ...]:
        """Those that touch are one."""
        origin, days = self.site_problem.start, self.site_problem.work.days
        periods: list[Period] = []
        for name, *edges in sorted((name, *at) for name, row in rows for at in occurrences(row, origin.date(), days)):
            start, end = (origin + timedelta(minutes=min(max(int(edge), 0), days * 1440)) for edge in edges)
            if periods and periods[-1][0] == name and start <= periods[-1][2]:
                periods[-1] = name, periods[-1][1], max(end, periods[-1][2])
            elif start < end:
                periods.append((name, start, end))
        return tuple(periods)
