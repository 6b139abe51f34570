"""The weeks that a site's entries give, and what in them is doubtful. Quick: it needs no review."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Literal

import numpy as np

from ramtool.domain.calendar_rows import CalendarRows, ShiftRow, WindowRow, occurrences
from ramtool.domain.records import Fleet, Task
from ramtool.domain.site_calendar import DatedShift, dated_shifts, ordinary_gap, rhythm
from ramtool.services.plan.calendar_entries import CalendarEntries, numbered_rows

# A longer horizon is previewed in part.
PREVIEW_DAYS = 104 * 7
_DAY = 24 * 60
# More days than these with no window are no ordinary holiday.
_LONG_GAP = 35

DoubtKind = Literal[
    "no shifts", "no windows", "unstaffed", "heads", "no stop", "length", "nobody there", "few days", "outside", "gap"
]


@dataclass(frozen=True)
class CalendarDoubt:
    kind: DoubtKind
    # A crew, a line, or an entry such as "Window 2".
    subject: str = ""
    # The tasks or lines concerned.
    names: tuple[str, ...] = ()
    found: float = 0.0
    wanted: float = 0.0
    days: tuple[date, ...] = ()


@dataclass
class CalendarDay:
    day: date
    shifts: list[DatedShift] = field(default_factory=list)
    shut_down: set[str] = field(default_factory=set)
    # The lines with a window that no crew attends.
    unattended: set[str] = field(default_factory=set)
    holiday: bool = False


@dataclass(frozen=True)
class CalendarPreview:
    days: list[CalendarDay]
    # The lines with no window, which may stop in any shift.
    unrestricted: list[str]
    doubts: list[CalendarDoubt]

    @property
    def shifts(self) -> list[DatedShift]:
        return [shift for each in self.days for shift in each.shifts]

    def person_hours(self) -> dict[str, float]:
        totals = defaultdict[str, float](float)
        for shift in self.shifts:
            for crew, there in shift.crews.items():
                totals[crew] += there.heads * (there.end - there.start)
        return dict(totals)

    def windows(self) -> Counter[str]:
        """In how many shifts each line may stop."""
        return Counter(line for shift in self.shifts for line in (*shift.windows, *self.unrestricted))


def preview_calendar(fleet: Fleet, entries: CalendarEntries, start: date, days: int) -> CalendarPreview:
    count, lines, all_rows = min(days, PREVIEW_DAYS), entries.line_names, entries.rows()
    rows = CalendarRows(all_rows.shifts, tuple(row for row in all_rows.windows if row.line in lines))
    shifts, dates = dated_shifts(rows, start, count), [CalendarDay(start + timedelta(days=n)) for n in range(count)]
    attended = np.zeros(count * _DAY, dtype=bool)
    for shift in shifts:
        offset = (shift.start.date() - start).days
        dates[offset].shifts.append(shift)
        begins = offset * _DAY + shift.start.hour * 60 + shift.start.minute
        attended[begins : begins + round(shift.hours * 60)] = True
    for off in (row for row in rows.shifts if not row.heads):
        for begins, _ in _spans(off, start, count):
            dates[begins // _DAY].holiday = not dates[begins // _DAY].shifts
    for closure in (row for row in rows.windows if row.closed):
        for begins, ends in _spans(closure, start, count):
            for each in dates[begins // _DAY : (ends - 1) // _DAY + 1]:
                each.shut_down.add(closure.line)
    unrestricted = [line for line in lines if all(row.line != line for row in rows.windows)]
    doubts = [CalendarDoubt("no windows", names=tuple(unrestricted))] if unrestricted else []
    if any(row.heads for row in rows.shifts):
        doubts[:0] = [*_task_doubts(fleet, lines, shifts, unrestricted), *_entry_doubts(entries, dates, attended)]
        doubts[:0] = _gap_doubts(fleet, lines, dates, unrestricted)
    else:
        doubts.insert(0, CalendarDoubt("no shifts"))
    return CalendarPreview(dates, unrestricted, doubts)


def _spans(row: ShiftRow | WindowRow, start: date, days: int) -> list[tuple[int, int]]:
    return [(max(begins, 0), ends) for begins, ends in occurrences(row, start, days) if ends > 0]


def _entry_doubts(entries: CalendarEntries, dates: list[CalendarDay], attended: np.ndarray) -> Iterator[CalendarDoubt]:
    """Also marks the days whose windows are unattended."""
    for kind, number, rows in numbered_rows(entries):
        name, found = f"{kind} {number}", [_spans(row, dates[0].day, len(dates)) for row in rows]
        if rows and not any(found):
            yield CalendarDoubt("outside", name, days=(dates[0].day, dates[-1].day))
        elif rows and kind in ("Window", "Shutdown"):
            empty = [dates[begins // _DAY] for begins, ends in found[0] if not attended[begins:ends].any()]
            if kind == "Shutdown" and 2 * len(empty) > len(found[0]) and not all(each.holiday for each in empty):
                yield CalendarDoubt("few days", name, found=len(found[0]) - len(empty), wanted=len(found[0]))
            elif kind == "Window" and (empty := [each for each in empty if not each.holiday and not each.shut_down]):
                for each in empty:
                    each.unattended.update(entries.windows[number - 1].lines)
                yield CalendarDoubt("nobody there", name, wanted=len(found[0]), days=tuple(each.day for each in empty))


def _gap_doubts(
    fleet: Fleet, lines: Sequence[str], dates: Sequence[CalendarDay], unrestricted: Sequence[str]
) -> Iterator[CalendarDoubt]:
    """Each line's longest time with no crew in a window, if that breaks their rhythm and some task falls due in it."""
    found = defaultdict[tuple[date, ...], list[str]](list)
    for line in lines:
        open_ = [n for n, on in enumerate(dates) if any(line in (*at.windows, *unrestricted) for at in on.shifts)]
        covered = np.union1d([-1, *open_, len(dates)], [n for n, on in enumerate(dates) if line in on.shut_down])
        place = int(np.diff(covered).argmax())
        before, after = int(covered[place]), int(covered[place + 1])
        shortest = min(
            (
                task.interval_on(one) / one.daily_hours
                for one in fleet.on_line(line)
                for task in fleet.tasks.values()
                if task.machine == one.machine and not task.proposed and (task.needs_stop or line in unrestricted)
            ),
            default=np.inf,
        )
        if open_ and after - before > max(_LONG_GAP, ordinary_gap(rhythm(24 * np.array(open_))) / 24, shortest):
            found[dates[before + 1].day, dates[after - 1].day].append(line)
    for days, names in found.items():
        yield CalendarDoubt("gap", names=tuple(names), days=days)


def _task_doubts(
    fleet: Fleet, lines: Sequence[str], shifts: Sequence[DatedShift], unrestricted: Sequence[str]
) -> Iterator[CalendarDoubt]:
    # By crew and line, with "" for work that needs no stop: the heads and the hours that come together.
    offers = defaultdict[tuple[str, str], set[tuple[int, float]]](set)
    for shift in shifts:
        for crew, there in shift.crews.items():
            for line in ("", *unrestricted):
                offers[crew, line].add((there.heads, there.end - there.start))
            for line, window in shift.windows.items():
                if (hours := min(there.end, window.end) - max(there.start, window.start)) > 0:
                    offers[crew, line].add((there.heads, hours))
    placed = {(one.machine, one.line_name) for one in fleet.installations.values() if one.line_name in lines}
    found = defaultdict[CalendarDoubt, set[str]](set)
    for machine, line in sorted(placed):
        for task in (task for task in fleet.tasks.values() if task.machine == machine and task.crews):
            if doubt := _doubt_of(task, line if task.needs_stop else "", offers):
                found[doubt].add(task.task)
    for doubt, tasks in found.items():
        yield CalendarDoubt(doubt.kind, doubt.subject, tuple(sorted(tasks)), doubt.found, doubt.wanted)


def _doubt_of(task: Task, line: str, offers: dict[tuple[str, str], set[tuple[int, float]]]) -> CalendarDoubt | None:
    crews, workers = " or ".join(task.crews), task.workers or 1
    if not any(offers[crew, ""] for crew in task.crews):
        return CalendarDoubt("unstaffed", crews)
    if not (usable := {offer for crew in task.crews for offer in offers[crew, line]}):
        return CalendarDoubt("no stop", f"{line} with crew {crews}")
    if (most := max(usable)[0]) < workers:
        return CalendarDoubt("heads", crews, found=most, wanted=workers)
    if (longest := max(hours for heads, hours in usable if heads >= workers)) < task.duration_hours:
        return CalendarDoubt("length", found=longest)
    return None
