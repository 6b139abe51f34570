"""A site's problem, indexed for the plans that rest on it."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from datetime import datetime, timedelta
from functools import cached_property

from ramtool.domain.calendar_rows import ShiftRow, WindowRow, moment_at, occurrences
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import CALENDAR, CalendarTask, Shift
from ramtool.services.plan.records import ClosedWindow, Closures, RefittedTask, Skip, StoredProblem
from ramtool.services.plan.site_records import SiteProblem
from ramtool.services.plan.view import Period, PlanRound, PlanShift, PlanTask, PlanWindow

# Serial, task and piece. It names a task in every problem that has it.
TaskKey = tuple[str, str, int]
ALL_OPEN = Closures()
_LIMITS = [field.name for field in fields(RefittedTask)][3:]


@dataclass(frozen=True)
class PlannedJob(CalendarJob):
    """The flags are those of `PlanJob`. An id of 0 has yet to be given."""

    id: int = 0
    pinned: bool = False
    timed: bool = False
    added: bool = False


class PlanBasis:
    """With `closures`, its problem lacks the closed windows, and `open` is the basis that has them."""

    def __init__(self, stored: StoredProblem, closures: Closures = ALL_OPEN, whole: "PlanBasis | None" = None) -> None:
        self.stored, self.closures = stored, closures
        self.open: PlanBasis = whole or (PlanBasis(stored) if closures.windows else self)
        self.site_problem = self.open._closing(closures) if closures.windows else stored.site_problem
        self.problem = self.site_problem.problem
        self.checker = CalendarChecker(self.problem)
        self.tasks, self.shifts, self.starts = self.checker.tasks, self.checker.shifts, self.site_problem.shift_starts
        self.site_tasks, pieces = self.site_problem.site_tasks(), self.site_problem.pieces
        self.keys: dict[str, TaskKey] = {
            name: (own.serial, own.task, pieces[name].number if name in pieces else 0)
            for name in self.tasks
            for own in [self.site_tasks[name]]
        }
        self._admitting: dict[str, list[Shift]] = {}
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

    def admitting(self, task: CalendarTask) -> list[Shift]:
        """The shifts that can take a job of the task, in order."""
        if task.id not in self._admitting:
            self._admitting[task.id] = [shift for shift in self.shifts.values() if shift.admits(task)]
        return self._admitting[task.id]

    def windows_on(self, days: Iterable[ClosedWindow]) -> set[tuple[str, str]]:
        """The line and the shift of each window, open or closed, that begins on one of these days."""
        wanted = {(each.line, each.day) for each in days}
        return {
            (line, shift.id)
            for shift in (self.plan_shifts.values() if wanted else ())
            for line, window in shift.windows.items()
            if (line, window.start.date()) in wanted
        }

    def with_closures(self, closures: Closures) -> "PlanBasis":
        if closures == self.closures:
            return self
        return PlanBasis(self.stored, closures, self.open) if closures.windows else self.open

    def with_closed(self, days: tuple[ClosedWindow, ...]) -> "PlanBasis":
        """With just these windows closed. Soft limits give way to the gaps, and each task keeps its crew."""
        if days == self.closures.windows or not days:
            return self if days else self.open
        from ramtool.services.plan.problem import problem_on

        old, whole = self.open, self.stored.site_problem
        crews = {each.task: each.crew for each in whole.rounds}
        crews |= {old.site_tasks[name].id: task.crew for name, task in old.tasks.items()}
        new = problem_on(whole.work, whole.rows, old.windows_on(days), crews)
        # A long job that would now be cut into other pieces keeps those that it has.
        tasks = (
            RefittedTask(*old.keys[task.id], *(getattr(task, name) for name in _LIMITS))
            for task in new.problem.tasks
            if task != old.tasks.get(task.id, task)
        )
        return self.with_closures(Closures(days, tuple(tasks), new.notices, new.missed))

    def _closing(self, closures: Closures) -> SiteProblem:
        shifts, tasks = dict(self.shifts), dict(self.tasks)
        for line, name in self.windows_on(closures.windows):
            stops = {other: window for other, window in shifts[name].stops.items() if other != line}
            shifts[name] = replace(shifts[name], stops=stops)
        for each in closures.tasks:
            name = self.task_ids[each.serial, each.task, each.piece]
            tasks[name] = replace(tasks[name], **{limit: getattr(each, limit) for limit in _LIMITS})
        problem = replace(self.problem, shifts=tuple(shifts.values()), tasks=tuple(tasks.values()))
        return replace(self.site_problem, problem=problem, notices=closures.notices, missed=closures.missed)

    @cached_property
    def plan_tasks(self) -> dict[str, PlanTask]:
        if self.open is not self:
            return self.open.plan_tasks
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
        if self.open is not self:
            found = dict(self.open.plan_shifts)
            for line, name in self.open.windows_on(self.closures.windows):
                windows = found[name].windows
                found[name] = replace(found[name], windows=windows | {line: replace(windows[line], closed=True)})
            return found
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
    def shutdowns(self) -> tuple[Period, ...]:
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
