"""The calendar's entries: read from the tables, previewed, and written back."""

import random
from dataclasses import replace
from datetime import date, datetime

import pytest

from ramtool.core.errors import InputError
from ramtool.presentation.plan.calendar import describe_doubt, summarise_preview
from ramtool.services.plan.calendar_entries import (
    EntryFault,
    HolidayEntry,
    ShiftEntry,
    ShutdownEntry,
    WeeklyTimes,
    WindowEntry,
    end_time,
    hours_until,
    parse_dates,
    toggle_date,
)
from ramtool.services.plan.calendar_preview import preview_calendar
from ramtool.services.plan.calendar_tables import read_calendar, save_calendar, with_lines
from ramtool.services.plan.sites import sites
from ramtool.services.project import Project
from tests.small_plant import LINES, SITE, START, fill_small_plant, shift, window

TABLES = ("shifts", "stop_windows", "lines", "crews")
SATURDAY = WeeklyTimes("Sat")
CREWS = {"mechanic": 4, "electrician": 2}


@pytest.fixture
def project(tmp_path):
    with Project.create(tmp_path / "plant.ramtool") as project:
        yield project


def tables_of(project):
    return {name: project.rows(name) for name in TABLES}


def doubts_of(project, entries):
    return [describe_doubt(each) for each in preview_calendar(project.fleet(), entries, START.date(), 364).doubts]


def test_entries_become_rows_in_one_undo_step_and_read_back(project):
    before = tables_of(fill_small_plant(project, shifts=[], stop_windows=[]))
    entries = replace(
        read_calendar(project, SITE),
        hourly_costs={"electrician": 65.0, "mechanic": 50.0, "welder": 70.0},
        shifts=(ShiftEntry(SATURDAY, CREWS | {"welder": 3}),),
        windows=(WindowEntry(SATURDAY, LINES, downtime_cost=0.0),),
        shutdowns=(ShutdownEntry(LINES, date(2027, 8, 2), date(2027, 8, 15)),),
        holidays=(HolidayEntry(("electrician", "mechanic"), parse_dates("2027-05-01, 2027-12-24 to 2027-12-26", "")),),
    )
    save_calendar(project, SITE, entries)
    assert (project.count("shifts"), project.count("stop_windows")) == (3 + 4, 3 + 3)
    assert project.fleet().crews["welder"].hours_per_week == 8
    assert read_calendar(project, SITE) == entries
    preview = preview_calendar(project.fleet(), entries, START.date(), 364)
    assert "800 of electrician, 1,600 of mechanic and 1,248 of welder" in summarise_preview(preview)
    assert project.undo().label == "edit the calendar"
    assert tables_of(project) == before


def test_any_rows_survive_being_read_and_saved(project):
    rng, dates = random.Random(1), [None, None, datetime(2027, 3, 1), datetime(2027, 3, 1, 12)]

    def when():
        days, start = rng.choice(["Mon-Sun", "Mon-Sun", "Sat", "Fri-Mon"]), rng.choice(["00:00", "00:00", "22:15"])
        return days, start, rng.choice([24, 24, 7.333, 60]), rng.choice(dates), rng.choice([None, datetime(2027, 4, 1)])

    shifts = [
        shift(rng.choice([*CREWS]), rng.randint(0, 1), *when(), rng.choice([SITE, None, "York"])) for _ in "x" * 60
    ]
    costs = [{}, {"downtime_cost": 0, "stop_cost": 0}, {"stop_cost": 12.5}]
    windows = [
        window(rng.choice([*LINES, "L9"]), *when(), closed=rng.choice(["yes", "no"]), **rng.choice(costs))
        for _ in range(60)
    ]
    keys = ("crew", "line", "days", "start", "site", "from", "until")

    def distinct(rows):
        return list({tuple(str(row.get(key))[:10] for key in keys): row for row in rows}.values())

    before = tables_of(fill_small_plant(project, shifts=distinct(shifts), stop_windows=distinct(windows)))
    save_calendar(project, SITE, entries := read_calendar(project, SITE))
    assert tables_of(project) == before and project.next_step().label == "fill"
    save_calendar(project, SITE, replace(entries, shifts=(), holidays=(), windows=(), shutdowns=()))
    assert project.rows("shifts") == [row for row in before["shifts"] if row["site"] == "York"]
    assert project.rows("stop_windows") == [row for row in before["stop_windows"] if row["line"] == "L9"]


def test_a_line_keeps_its_windows_when_it_leaves_or_joins(project):
    windows = fill_small_plant(project).rows("stop_windows")
    save_calendar(project, SITE, with_lines(project, read_calendar(project, SITE), LINES[:2]))
    assert sites(project.fleet()) == {"": ["L3"], SITE: ["L1", "L2"]}
    joined = with_lines(project, read_calendar(project, SITE), LINES)
    assert [entry.lines for entry in joined.windows] == [("L1", "L2"), ("L3",)]
    save_calendar(project, SITE, joined)
    assert sites(project.fleet()) == {SITE: list(LINES)} and project.rows("stop_windows") == windows


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"shifts": (ShiftEntry(SATURDAY, {}),)}, "Shift 1, heads"),
        ({"shifts": (ShiftEntry(SATURDAY, CREWS),) * 2}, "Shift 2, start: Shift 1 already has mechanic"),
        ({"shifts": (ShiftEntry(SATURDAY, {"welder": 1}),)}, "Crew welder, hourly cost"),
        ({"windows": (WindowEntry(SATURDAY, ()),)}, "Window 1, lines"),
        ({"shutdowns": (ShutdownEntry(LINES, date(2027, 8, 2)),)}, "Shutdown 1, until: enter a date"),
        ({"shutdowns": (ShutdownEntry(LINES, date(2027, 8, 2), date(2027, 7, 2)),)}, "2027-07-02 is before 2027-08-02"),
        ({"lines": ()}, "Site, lines"),
    ],
)
def test_a_fault_names_its_field_and_nothing_is_written(project, changes, words):
    before = tables_of(fill_small_plant(project))
    with pytest.raises(EntryFault, match=words):
        save_calendar(project, SITE, replace(read_calendar(project, SITE), **changes))
    assert tables_of(project) == before


def test_the_preview_warns_of_what_cannot_work(project):
    entries = read_calendar(fill_small_plant(project), SITE)
    assert doubts_of(project, entries) == []
    windows = WindowEntry(WeeklyTimes("Sat-Sun"), ("L1", "L2")), WindowEntry(WeeklyTimes("Sat", "18:00"), ("L3",))
    poor = replace(entries, shifts=(ShiftEntry(SATURDAY, {"mechanic": 1}),), windows=windows, shutdowns=())
    assert doubts_of(project, poor) == [
        "Task guards needs crew electrician, which is on no shift. Weekday shifts would be assumed for it.",
        "Task valves needs 2 of crew mechanic at once, and there are 1.",
        "Task belts needs a stop, and there is no window of L3 with crew mechanic.",
        "Window 1 has nobody there on 51 of its 104 dates, first on Sun 2027-01-10.",
        "Window 2 has nobody there on 51 of its 52 dates, first on Sat 2027-01-09.",
    ]
    last_year = ShutdownEntry(LINES, date(2026, 8, 2), date(2026, 8, 15))
    sparse = replace(entries, shifts=(ShiftEntry(SATURDAY, CREWS),), shutdowns=(*entries.shutdowns, last_year))
    assert doubts_of(project, sparse) == [
        "Shutdown 1 has crews there on 2 of its 14 days.",
        "Shutdown 2 has no date from 2027-01-04 to 2028-01-02.",
    ]


@pytest.mark.parametrize(
    ("start", "hours", "end"), [("22:00", 8, "06:00"), ("06:00", 24, "06:00"), ("06:00", 50.5, "08:30 +2")]
)
def test_an_end_time_is_read_as_it_is_written(start, hours, end):
    assert (end_time(start, hours), hours_until(start, end)) == (end, hours)


def test_dates_are_never_guessed_and_a_day_can_leave_a_span():
    with pytest.raises(InputError, match="more than one date"):
        parse_dates("2027-01-01, 03/05/2027", "Dates")
    spans = toggle_date(parse_dates("2027-12-24 to 2027-12-27", ""), date(2027, 12, 25))
    assert spans == parse_dates("2027-12-24, 2027-12-26 to 2027-12-27", "")


@pytest.mark.parametrize("dates", [(), (date(2027, 8, 2),), (None, date(2027, 8, 2))])
def test_a_shutdown_that_lacks_a_date_shuts_nothing_down_and_cannot_be_saved(project, dates):
    entries = replace(read_calendar(fill_small_plant(project), SITE), shutdowns=(ShutdownEntry(LINES, *dates),))
    assert not any(each.shut_down for each in preview_calendar(project.fleet(), entries, START.date(), 364).days)
    with pytest.raises(EntryFault, match="enter a date"):
        save_calendar(project, SITE, entries)


def test_months_without_a_window_are_a_doubt(project):
    ending = [window(line, "Sat", last=datetime(2027, 3, 31)) for line in LINES]
    entries = read_calendar(fill_small_plant(project, stop_windows=ending), SITE)
    assert doubts_of(project, entries)[0].startswith("From 2027-03-28 to 2028-01-02, no crew is in a stop window of L1")
    only_august = replace(entries, windows=(), shutdowns=(ShutdownEntry(LINES, date(2027, 8, 2), date(2027, 8, 15)),))
    assert doubts_of(project, only_august)[0].startswith("From 2027-01-04 to 2027-08-01")
