"""Edits of a site's calendar rows, as remedies and what-ifs make them, and writing one to the project."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict, replace
from datetime import date, datetime, time, timedelta
from typing import TypeVar

from ramtool.domain.calendar_rows import CalendarRows, ShiftRow, WindowRow, dated_days, moment_at
from ramtool.domain.site_calendar import dated_shifts
from ramtool.domain.weekly_times import DAY_NAMES, normal_days, parse_days, parse_time
from ramtool.scheduling.calendar.changes import CalendarChange
from ramtool.scheduling.calendar.problem import CALENDAR, Placement, Shift
from ramtool.services.plan.calendar_entries import row_key
from ramtool.services.plan.calendar_tables import write_rows
from ramtool.services.plan.editing import withdraw_choices
from ramtool.services.plan.problem import SiteProblem, calendar_rows, problem_on
from ramtool.services.plan.remedy_records import Amendment
from ramtool.services.plan.settings import PlanSettings
from ramtool.services.plan.sites import site_lines
from ramtool.services.project import DocumentKind, Project

Row = TypeVar("Row", ShiftRow, WindowRow)
# A window that holds for more days than this is a weekly one, and no single occasion.
_SEASON = 21


def holds_on(row: ShiftRow | WindowRow, day: date) -> bool:
    return (row.first or day) <= day <= (row.last or day) and day.weekday() in parse_days(row.days)


def on_days(row: Row, weekdays: Iterable[int]) -> Row:
    return replace(row, days=normal_days(",".join(DAY_NAMES[each] for each in weekdays)))


def on_date(row: Row, day: date) -> Row:
    return replace(row, days=DAY_NAMES[day.weekday()], first=day, last=day)


class CalendarDraft:
    """A site's rows while they are edited. Rows that other sites share are overridden, not changed."""

    def __init__(self, basis: SiteProblem) -> None:
        self._basis, self._site = basis, basis.site or None
        self.shifts, self.windows = list(basis.rows.shifts), list(basis.rows.windows)
        self._assumed = [replace(row, site=self._site) for row in basis.assumed.shifts]

    def amendment(self, settings: PlanSettings | None = None) -> Amendment:
        old = self._basis.rows
        added = CalendarRows(_without(self.shifts, old.shifts), _without(self.windows, old.windows))
        removed = CalendarRows(_without(old.shifts, self.shifts), _without(old.windows, self.windows))
        crews = tuple(crew for crew in self._basis.work.crews if any(row.crew == crew.crew for row in added.shifts))
        return Amendment(added, removed, crews, settings)

    def own_rows(self, crew: str) -> list[ShiftRow]:
        """Make the site's own all the rows that staff the crew, and return them."""
        self._adopt_assumed(crew)
        for row in [row for row in self.shifts if row.crew == crew and row.site != self._site]:
            rivals = [own for own in self._of(crew) if (own.first, own.last) == (row.first, row.last)]
            before = [own for own in rivals if own in self._basis.rows.shifts]
            if days := set(parse_days(row.days)).difference(*(parse_days(own.days) for own in before)):
                self.put_shift(replace(on_days(row, days), site=self._site))
        return [row for row in self._of(crew) if row.heads]

    def holding(self, crew: str, day: date) -> list[ShiftRow]:
        """The rows by which a crew's shifts begin on a day."""
        found = [row for row in (*self.shifts, *self._assumed) if row.crew == crew and holds_on(row, day)]
        closest = min(((dated_days(row), row.site is None) for row in found), default=None)
        found = [row for row in found if (dated_days(row), row.site is None) == closest]
        return [row for row in found if row.heads and not any(overlap(row, off) for off in found if not off.heads)]

    def set_day(self, crew: str, day: date, rows: Iterable[ShiftRow]) -> None:
        """Give a crew exactly these shifts on one day."""
        self._adopt_assumed(crew)
        for row in (row for row in self._of(crew) if row.first == row.last == day):
            self.shifts.remove(row)
        for row in rows:
            self.put_shift(replace(on_date(row, day), site=self._site))

    def put_shift(self, row: ShiftRow) -> None:
        """Two rows cannot share a key, so their heads are added."""
        self._adopt_assumed(row.crew)
        row = replace(row, site=self._site)
        for twin in [other for other in self.shifts if row_key(other) == row_key(row)]:
            self.shifts.remove(twin)
            row = replace(row, heads=row.heads + twin.heads, hours=max(row.hours, twin.hours * bool(twin.heads)))
        self.shifts.append(row)

    def put_window(self, row: WindowRow) -> None:
        twins = [other for other in self.windows if row_key(other) == row_key(row)]
        self.windows = [other for other in self.windows if other not in twins]
        self.windows.append(replace(twins[0], hours=max(row.hours, twins[0].hours)) if twins else row)

    def add_heads(self, crew: str, heads: int, weekday: int | None = None) -> None:
        """On every shift, or on those that begin on one day of the week."""
        for row in self.own_rows(crew):
            days, place = set(parse_days(row.days)), self.shifts.index(row)
            if weekday is None or days == {weekday}:
                self.shifts[place] = replace(row, heads=row.heads + heads)
            elif weekday in days and _meets(row, weekday):
                rest = [on_days(row, days - {weekday})] if any(_meets(row, day) for day in days - {weekday}) else []
                self.shifts[place : place + 1] = [*rest, replace(on_days(row, [weekday]), heads=row.heads + heads)]

    def continue_windows(self, lines: Collection[str]) -> tuple[str, ...]:
        """Let the last weekly windows of these lines, if they end within the plan, hold on. Returns whose did."""
        end = self._basis.start.date() + timedelta(days=self._basis.work.days - 1)
        weekly = [row for row in self.windows if row.line in lines and not row.closed and dated_days(row) > _SEASON]
        ending = [
            row for row in weekly if row.last and row.last < end and not any(_succeeds(other, row) for other in weekly)
        ]
        for row in ending:
            self.windows.remove(row)
            self.put_window(replace(row, last=None))
        return tuple(sorted({row.line for row in ending}))

    def change_shift(self, before: Shift, after: Shift) -> None:
        """Write dated rows for what differs."""
        start = moment_at(self._basis.start, before.clocks[CALENDAR])
        for crew, heads in after.heads.items():
            more, longer = heads - before.heads.get(crew, 0), after.hours - before.hours
            if more or (heads and longer):
                self._change_crew(crew, start, before.crew_span(crew), more, longer)
        if not (lines := [line for line, window in after.stops.items() if _span(after, line) != _span(before, line)]):
            return
        probe = ShiftRow("", 1, DAY_NAMES[start.weekday()], f"{start:%H:%M}", before.hours)
        found = dated_shifts(CalendarRows((probe,), self._basis.rows.windows), start.date(), 3)[0].windows
        for line in (line for line in lines if any(row.line == line for row in self.windows)):
            opens, closes = _span(after, line) or (0.0, 0.0)
            begins = moment_at(start, opens)
            row = on_date(WindowRow(line, "", f"{begins:%H:%M}", closes - opens), begins.date())
            if line in found:
                # At the same costs, so that the old and the new are one window.
                row = replace(row, downtime_cost=found[line].row.downtime_cost, stop_cost=found[line].row.stop_cost)
                row = replace(row, closed=found[line].row.closed)
            self.put_window(row)

    def _change_crew(self, crew: str, start: datetime, span: tuple[float, float], more: int, longer: float) -> None:
        middle, comes = moment_at(start, sum(span) / 2), moment_at(start, span[0])
        for day in (middle.date(), middle.date() - timedelta(days=1)):
            rows, minute = self.holding(crew, day), (middle - datetime.combine(day, time())) / timedelta(minutes=1)
            if there := [row for row in rows if 0 <= minute - parse_time(row.start) < row.hours * 60]:
                changed = [replace(row, hours=row.hours + longer) for row in there]
                changed[0] = replace(changed[0], heads=changed[0].heads + more)
                self.set_day(crew, day, [*_without(rows, there), *changed])
                return
        added = ShiftRow(crew, more, "", f"{comes:%H:%M}", span[1] - span[0] + longer)
        self.set_day(crew, comes.date(), [*self.holding(crew, comes.date()), added])

    def _of(self, crew: str) -> list[ShiftRow]:
        return [row for row in self.shifts if row.crew == crew and row.site == self._site]

    def _adopt_assumed(self, crew: str) -> None:
        """Any row of a crew ends the assumption of its shifts, so those must become rows too."""
        adopted = [row for row in self._assumed if row.crew == crew]
        self._assumed = [row for row in self._assumed if row.crew != crew]
        for row in adopted:
            self.put_shift(row)


def overlap(one: ShiftRow | WindowRow, other: ShiftRow | WindowRow) -> bool:
    """In their times of day."""
    lead = (parse_time(other.start) - parse_time(one.start)) / 60
    return -other.hours < lead < one.hours


def _succeeds(later: WindowRow, row: WindowRow) -> bool:
    same = later.line == row.line and set(parse_days(later.days)) & set(parse_days(row.days))
    return bool(same) and (later.last or date.max) > (row.last or date.max)


def _meets(row: ShiftRow, weekday: int) -> bool:
    """Whether such a day lies between its dates."""
    return not (row.first and row.last) or (weekday - row.first.weekday()) % 7 <= (row.last - row.first).days


def _span(shift: Shift, line: str) -> tuple[float, float] | None:
    return (window.start, window.end or shift.hours) if (window := shift.stops.get(line)) else None


def _without(rows: Iterable[Row], others: Iterable[Row]) -> tuple[Row, ...]:
    return tuple((Counter(rows) - Counter(others)).elements())


def released(amendment: Amendment, changes: Sequence[CalendarChange]) -> Amendment:
    """The amendment, with those of the changes that withdraw a choice of the planner's."""
    pins, skips = (
        tuple(Placement(each.subject, each.shift) for each in changes if each.kind == kind) for kind in ("pin", "skip")
    )
    reopened = tuple((each.subject, each.shift) for each in changes if each.kind == "reopen")
    return replace(amendment, pins=pins, skips=skips, reopened=reopened)


def combined(first: Amendment, then: Amendment) -> Amendment:
    """One amendment that does what two do, one after the other."""
    withdrawn = Amendment(removed=first.added)
    return Amendment(
        amended_rows(first.added, then),
        amended_rows(first.removed, Amendment(added=amended_rows(then.removed, withdrawn))),
        tuple(dict.fromkeys((*first.crews, *then.crews))),
        then.settings or first.settings,
        first.pins + then.pins,
        first.skips + then.skips,
        first.reopened + then.reopened,
    )


def amended_rows(rows: CalendarRows, amendment: Amendment) -> CalendarRows:
    added, removed = amendment.added, amendment.removed
    return CalendarRows(
        (*_without(rows.shifts, removed.shifts), *added.shifts),
        (*_without(rows.windows, removed.windows), *added.windows),
    )


def amended_problem(basis: SiteProblem, amendment: Amendment, closed: Collection[tuple[str, str]] = ()) -> SiteProblem:
    """`closed` is as for `problem_on`."""
    work = replace(basis.work, settings=amendment.settings or basis.work.settings)
    return problem_on(work, amended_rows(basis.rows, amendment), closed)


def added_hours(before: SiteProblem, after: SiteProblem) -> dict[str, float]:
    """The person-hours that each crew gains over the horizon."""
    hours = dict.fromkeys((crew.id for crew in after.problem.crews), 0.0)
    for sign, each in ((-1, before), (1, after)):
        for shift in each.problem.shifts:
            for crew, heads in shift.heads.items():
                comes, goes = shift.crew_span(crew)
                hours[crew] += sign * heads * (goes - comes)
    return {crew: round(total, 6) for crew, total in hours.items()}


def apply_amendment(project: Project, site: str, amendment: Amendment, label: str) -> None:
    """One undo step."""
    fleet, rows = project.fleet(), amended_rows(calendar_rows(project, site), amendment)
    with project.change(label) as change:
        if amendment.pins or amendment.skips or amendment.reopened:
            withdraw_choices(
                change, fleet, site, pins=amendment.pins, skips=amendment.skips, windows=amendment.reopened
            )
        change.insert("crews", [asdict(crew) for crew in amendment.crews if crew.crew not in fleet.crews])
        write_rows(change, site, site_lines(fleet, site), rows)
        if amendment.settings:
            change.decide(DocumentKind(PlanSettings.TOPIC, PlanSettings), {"": amendment.settings})
