"""Reading a site's calendar from the tables, and writing it back. A row that says the same is left untouched."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import asdict, replace
from datetime import datetime, time
from typing import Any

from ramtool.core.formatting import counting_order
from ramtool.domain.calendar_rows import CalendarRows, ShiftRow, WindowRow
from ramtool.domain.records import Fleet, LineRecord
from ramtool.domain.tables import CREW_SEPARATOR, NO, YES
from ramtool.domain.weekly_times import parse_days
from ramtool.services.plan.calendar_entries import (
    CalendarEntries,
    EntryFault,
    LineEntry,
    entry_faults,
    row_key,
    shift_entries,
    window_entries,
)
from ramtool.services.plan.sites import site_lines, sites
from ramtool.services.project import Change, Project
from ramtool.services.renaming.cascade_rename import cascade_renames
from ramtool.store import queries


def read_calendar(project: Project, site: str) -> CalendarEntries:
    fleet = project.fleet()
    lines = site_lines(fleet, site)
    # The rows of the lines with no site name none, so they hold at any other site too.
    own_site = site if site or len(sites(fleet)) <= 1 else None
    shifts, holidays = shift_entries(CalendarRows.of(site, (), project.rows("shifts"), ()).shifts, own_site)
    costs: dict[str, float | None] = {name: crew.hourly_cost for name, crew in fleet.crews.items()}
    costs = {name: costs.get(name) for name in sorted({*costs, *_crews_of(fleet, lines)}, key=counting_order)}
    entries = CalendarEntries(site, (), costs, shifts=tuple(shifts), holidays=tuple(holidays))
    return with_lines(project, entries, lines)


def with_lines(project: Project, entries: CalendarEntries, lines: Sequence[str]) -> CalendarEntries:
    """The entries of a site that has these lines. One that joins brings its windows, days and costs."""
    joining, records = [line for line in lines if line not in entries.lines_read], project.fleet().line_records
    windows, shutdowns = window_entries(CalendarRows.of("", joining, (), project.rows("stop_windows")).windows)
    known = {entry.line: entry for entry in entries.lines}
    for line in set(lines) - known.keys():
        record = records.get(line, LineRecord(line))
        known[line] = LineEntry(line, record.operating_days, record.downtime_cost, record.stop_cost)
    return replace(
        entries,
        lines=tuple(known[line] for line in lines),
        windows=(*entries.windows, *windows),
        shutdowns=(*entries.shutdowns, *shutdowns),
        lines_read=(*entries.lines_read, *joining),
    )


def check_crew_name(name: str, others: Collection[str]) -> str:
    """The name of a new crew, as it is stored."""
    name = " ".join(name.split())
    if not name:
        raise EntryFault("New crew", "", "name", "enter one.")
    if CREW_SEPARATOR in name:
        raise EntryFault("New crew", "", "name", f"it may not hold '{CREW_SEPARATOR}', which separates a task's crews.")
    if same := [other for other in others if other.casefold() == name.casefold()]:
        raise EntryFault("New crew", "", "name", f"there is a crew {same[0]} already.")
    return name


def save_calendar(project: Project, site: str, entries: CalendarEntries) -> None:
    """Write what was read for `site`, and edited since, in one undo step. Raises `EntryFault`."""
    fleet = project.fleet()
    for fault in entry_faults(entries):
        raise fault
    if entries.site != site and entries.site in sites(fleet):
        raise EntryFault("Site", "", "name", f"{entries.site} is another site. Add the lines in its own calendar.")
    if not entries.site and set(site_lines(fleet, site)) - set(entries.line_names):
        raise EntryFault("Site", "", "name", "enter one, or the lines left out would still be planned with these.")
    rows = entries.rows()
    with project.change("edit the calendar") as change:
        _write_crews(change, entries, rows.shifts)
        _write_lines(change, fleet, site, entries)
        write_rows(change, site, entries.lines_read, rows)


def write_rows(change: Change, site: str, lines: Collection[str], rows: CalendarRows) -> None:
    """Make these the shifts that hold at the site, and the windows of the lines."""
    for table, wanted in (("shifts", rows.shifts), ("stop_windows", rows.windows)):
        stored = defaultdict[tuple[object, ...], list[tuple[int, ShiftRow | WindowRow]]](list)
        for cells in queries.rows(change.connection, table):
            read = CalendarRows.of(site, lines, *(([cells], []) if table == "shifts" else ([], [cells])))
            for old in read.shifts or read.windows:
                stored[row_key(old)].append((cells["id"], old))
        added = []
        for row in wanted:
            if not (matches := stored.pop(row_key(row), None)):
                added.append(_cells(row))
            elif row not in (old for _, old in matches):
                change.update(table, matches[0][0], _cells(row))
        change.delete(table, [number for left in stored.values() for number, _ in left])
        change.insert(table, added)


def _cells(row: ShiftRow | WindowRow) -> dict[str, Any]:
    cells = asdict(row)
    for field, column in (("first", "from"), ("last", "until")):
        cells[column] = (moment := cells.pop(field)) and datetime.combine(moment, time())
    return cells | {"closed": YES if row.closed else NO} if isinstance(row, WindowRow) else cells


def _crews_of(fleet: Fleet, lines: Collection[str]) -> set[str]:
    machines = {one.machine for one in fleet.installations.values() if one.line_name in lines}
    return {crew for task in fleet.tasks.values() if task.machine in machines for crew in task.crews}


def _write_crews(change: Change, entries: CalendarEntries, shifts: Sequence[ShiftRow]) -> None:
    ids = {row["crew"]: row["id"] for row in queries.rows(change.connection, "crews")}
    for crew, cost in entries.hourly_costs.items():
        if cost is not None and crew in ids:
            change.update("crews", ids[crew], {"hourly_cost": cost})
        elif cost is not None:
            weekly = (row for row in shifts if row.crew == crew and not (row.first and row.last))
            hours = sum(row.heads * row.hours * len(parse_days(row.days)) for row in weekly) / len(entries.lines)
            change.insert("crews", [{"crew": crew, "hourly_cost": cost, "hours_per_week": round(hours, 2)}])


def _write_lines(change: Change, before: Fleet, site: str, entries: CalendarEntries) -> None:
    stored = {row["line"]: row for row in queries.rows(change.connection, "lines")}
    wanted = {line: {"line": line, "site": None} for line in site_lines(before, site)}
    wanted |= {entry.line: asdict(entry) | {"site": entries.site or None} for entry in entries.lines}
    edits = []
    for line, cells in wanted.items():
        if old := stored.get(line):
            change.update("lines", old["id"], cells)
            edits.append((old, old | cells))
        elif any(value is not None for name, value in cells.items() if name != "line"):
            change.insert("lines", [cells])
    cascade_renames(change, before, "lines", edits)
