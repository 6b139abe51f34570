"""The least steps by which a calendar problem can be eased: a head, a window, an hour, a pin, a week's wait."""

import bisect
import contextlib
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal, get_args

import numpy as np

from ramtool.core.formatting import format_list, pluralise
from ramtool.scheduling.calendar.problem import CALENDAR, SLACK, CalendarProblem, CalendarTask, Shift, StopWindow
from ramtool.scheduling.calendar.validation import MAX_SHIFTS

ChangeKind = Literal["head", "window", "widen", "reopen", "hour", "pin", "skip", "wait"]
DAY, WEEK = 24.0, 168.0
DATES_NAMED = 6
_WINDOWS = ("window", "widen", "reopen")


@dataclass(frozen=True)
class CalendarChange:
    """One step. `subject` is the crew of a head, the line of a window, or the task of a pin or a skip.

    A window that is new, widened or reopened lasts the whole shift. An hour lengthens a shift for all its crews and
    windows. A wait gives all overdue tasks a week more.
    """

    kind: ChangeKind
    shift: str = ""
    subject: str = ""


Changes = Counter[CalendarChange]


def may_wait(task: CalendarTask) -> bool:
    """Whether it is overdue, or may pass its longest interval already to catch up."""
    return any(first > longest + SLACK for _, _, first, longest in task.limits())


def spare_shifts(problem: CalendarProblem) -> tuple[Shift, ...]:
    """An empty shift, at the usual time of day, on each day that has room for one. Its clocks are interpolated."""
    shifts = problem.shifts_in_order()
    starts = [shift.clocks[CALENDAR] for shift in shifts]
    usual = Counter((round(at % DAY, 6), min(shift.hours, DAY)) for at, shift in zip(starts, shifts, strict=True))
    first, hours = max(usual, key=usual.__getitem__, default=(6.0, 8.0))
    end = problem.horizon.get(CALENDAR, max(starts, default=0.0))
    days = np.arange(first, min(end, first + MAX_SHIFTS * DAY), DAY)
    readings = {CALENDAR: days} | {
        clock: np.interp(days, [0.0, *starts, end], [0.0, *(shift.clocks[clock] for shift in shifts), last])
        for clock, last in problem.horizon.items()
        if clock != CALENDAR and all(clock in shift.clocks for shift in shifts)
    }
    origin, taken, spare = None, {shift.id for shift in shifts}, []
    with contextlib.suppress(ValueError, IndexError, OverflowError):
        origin = datetime.fromisoformat(shifts[0].id) - timedelta(hours=starts[0])
    for number, at in enumerate(days.tolist()):
        later = bisect.bisect_left(starts, at + hours - SLACK)
        name = (origin + timedelta(minutes=round(60 * at))).isoformat(" ", "minutes") if origin else f"hour {at:g}"
        if name not in taken and not (later and starts[later - 1] + shifts[later - 1].hours > at + SLACK):
            spare.append(Shift(name, hours, {clock: float(each[number]) for clock, each in readings.items()}, {}))
    return tuple(spare[: max(0, MAX_SHIFTS - len(shifts))])


class Easing:
    """Makes changes to a problem. A spare shift joins it once it has a head. A new window is free."""

    def __init__(self, problem: CalendarProblem, spare: Sequence[Shift] = ()) -> None:
        self.problem, self.spare = problem, {shift.id for shift in spare}
        ordered = sorted((*problem.shifts, *spare), key=lambda shift: shift.clocks[CALENDAR])
        self.shifts = {shift.id: shift for shift in ordered}
        starts = [*(shift.clocks[CALENDAR] for shift in ordered), math.inf]
        # A shift may grow up to the next, and to a day.
        self.spare_hours = {
            shift.id: max(0, math.floor(min(DAY, starts[place + 1] - starts[place]) - shift.hours + SLACK))
            for place, shift in enumerate(ordered)
        }

    def changed(self, changes: Changes) -> CalendarProblem:
        problem, touched = self.problem, self.by_shift(changes)
        shifts = (self.shift(name, touched[name]) for name in self.shifts if name in touched or name not in self.spare)
        return replace(
            problem,
            shifts=tuple(shifts),
            tasks=tuple(self.task(task, changes[CalendarChange("wait")]) for task in problem.tasks),
            fixed=tuple(pin for pin in problem.fixed if not changes[CalendarChange("pin", pin.shift, pin.task)]),
            excluded=tuple(one for one in problem.excluded if not changes[CalendarChange("skip", one.shift, one.task)]),
        )

    @staticmethod
    def by_shift(changes: Changes) -> defaultdict[str, list[CalendarChange]]:
        touched = defaultdict[str, list[CalendarChange]](list)
        for change in changes.elements():
            touched[change.shift].append(change)
        return touched

    def shift(self, name: str, changes: Sequence[CalendarChange]) -> Shift:
        shift = self.shifts[name]
        if not changes:
            return shift
        heads, stops, longer = dict(shift.heads), dict(shift.stops), 0
        for change in changes:
            if change.kind == "head":
                heads[change.subject] = heads.get(change.subject, 0) + 1
            elif change.kind in _WINDOWS:
                stops[change.subject] = replace(stops.get(change.subject, StopWindow(0, 0)), start=0.0, end=None)
            elif change.kind == "hour":
                longer = min(longer + 1, self.spare_hours[name])
        stops = {line: replace(each, end=each.end and each.end + longer) for line, each in stops.items()}
        spans = {crew: (start, end + longer) for crew, (start, end) in shift.crew_spans.items()}
        return replace(shift, hours=shift.hours + longer, heads=heads, stops=stops, crew_spans=spans)

    def task(self, task: CalendarTask, weeks: int) -> CalendarTask:
        if not weeks or not may_wait(task):
            return task
        catch_up = task.catch_up + weeks * self.week_on(task.clock_name)
        return replace(task, catch_up=catch_up, calendar_catch_up=task.calendar_catch_up + weeks * WEEK)

    def week_on(self, clock: str) -> float:
        """What a clock gains in a mean week."""
        horizon = self.problem.horizon
        return WEEK * horizon[clock] / horizon[CALENDAR] if horizon.get(CALENDAR) else WEEK

    def opening(self, name: str, line: str) -> CalendarChange:
        return CalendarChange("widen" if line in self.shifts[name].stops else "window", name, line)

    def admitting(self, task: CalendarTask, name: str, made: Sequence[CalendarChange]) -> list[CalendarChange] | None:
        """The further changes that let one job of the task into a shift; None if none do."""
        shift, steps = self.shift(name, made), list[CalendarChange]()
        if shift.admits(task):
            return steps
        (opens, closes), (comes, goes) = shift.span_for(task), shift.crew_span(task.crew)
        if task.needs_stop and closes - opens < min(task.duration, goes - comes) - SLACK:
            steps.append(self.opening(name, task.line))
        longer = max(0, math.ceil(task.duration - (goes - comes) - SLACK))
        if shift.hours + longer > self.shifts[name].hours + self.spare_hours[name] + SLACK:
            return None
        work = task.person_hours + shift.standing_load.get(task.crew, 0.0)
        heads = max(task.workers, math.ceil(work / (goes - comes + longer) - SLACK)) - shift.heads.get(task.crew, 0)
        return steps + [CalendarChange("hour", name)] * longer + [CalendarChange("head", name, task.crew)] * heads


def describe_changes(
    changes: Iterable[CalendarChange], shift_name: Callable[[str], str] = str, most: int = DATES_NAMED
) -> str:
    """As in "one more fitter on A and B; one more window for L2 on C"."""
    groups = defaultdict[tuple[ChangeKind, str, int], list[str]](list)
    for change, amount in Counter(changes).items():
        groups[change.kind, change.subject, amount].append(change.shift)
    clauses = []
    for (kind, subject, amount), shifts in groups.items():
        dates = format_list(shifts, most, shift_name)
        match kind:
            case "head":
                clauses.append(f"{'one more' if amount == 1 else f'{amount} more heads of'} {subject} on {dates}")
            case "window":
                clauses.append(f"one more window for {subject} on {dates}")
            case "widen":
                clauses.append(f"let {subject} stop for the whole shift on {dates}")
            case "reopen":
                clauses.append(f"reopen the window of {subject} on {dates}")
            case "hour":
                clauses.append(f"a shift longer by {amount} h on {dates}")
            case "pin":
                clauses.append(f"release the {'pins' if shifts[1:] else 'pin'} of {subject} on {dates}")
            case "skip":
                clauses.append(f"allow {subject} again on {dates}")
            case "wait":
                clauses.append(f"let overdue work wait {pluralise(amount, 'week')} longer")
    return "; ".join(clauses)


def change_weights(preferred: ChangeKind) -> Mapping[ChangeKind, float]:
    """For a search that mends with this kind where it can."""
    family = {"skip": "pin", "widen": "window"}
    return {kind: 0.4 if family.get(kind, kind) == preferred else 1.0 for kind in get_args(ChangeKind)}
