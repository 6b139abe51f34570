"""Rows of shifts and stop windows as dated shifts and clocks, against dates worked out by hand."""

import itertools
import random
from collections import Counter
from datetime import date, datetime, timedelta

import pytest

from ramtool.domain.calendar_rows import CalendarRows, ShiftRow, WindowRow
from ramtool.domain.site_calendar import LineClock, crew_time, dated_shifts
from ramtool.domain.weekly_times import DAY_NAMES

MONDAY = date(2027, 1, 4)


def january(day):
    return date(2027, 1, day)


def shifts_of(*rows, days=7):
    shifts, windows = (tuple(row for row in rows if isinstance(row, kind)) for kind in (ShiftRow, WindowRow))
    return dated_shifts(CalendarRows(shifts, windows), MONDAY, days)


def heads(*rows, days=7):
    """The day of January and the time, the hours, and each crew's (from, until, heads)."""
    return [(shift.id[8:], shift.hours, shift.crews) for shift in shifts_of(*rows, days=days)]


def windows(*rows):
    return [(shift.id[8:], {line: at[:2] for line, at in shift.windows.items()}) for shift in shifts_of(*rows)]


def test_a_dated_row_overrides_an_undated_one_and_a_shorter_range_a_longer():
    found = heads(
        ShiftRow("m", 2, "Mon-Fri", "06:00", 8),
        ShiftRow("m", 5, "Mon-Sun", "14:00", 6, first=january(5), last=january(7)),
        ShiftRow("m", 0, "Mon-Sun", "00:00", 1, first=january(6), last=january(6)),
    )
    usual, more = {"m": (0, 8, 2)}, {"m": (0, 6, 5)}
    assert found == [("04 06:00", 8, usual), ("05 14:00", 6, more), ("07 14:00", 6, more), ("08 06:00", 8, usual)]


def test_a_holiday_of_one_crew_leaves_the_others_and_may_be_typed_as_one_long_row():
    rows = [ShiftRow(crew, 1, "Mon-Thu", "06:00", 8) for crew in "me"]
    found = heads(*rows, ShiftRow("m", 0, "Tue", "00:00", 48, first=january(5), last=january(5)))
    assert ["".join(crews) for _, _, crews in found] == ["em", "e", "e", "em"]


def test_a_row_with_no_site_holds_everywhere_unless_the_site_has_its_own():
    row = {"crew": "m", "heads": 1, "days": "Mon-Tue", "start": "06:00", "hours": 8}
    day = datetime(2027, 1, 5)
    table = [row, row | {"site": "A", "days": "Mon", "heads": 3}, row | {"site": "B", "heads": 9}]
    table.append(row | {"heads": 0, "from": day, "until": day})
    found = {site: heads(*CalendarRows.of(site, (), table, ()).shifts) for site in ("A", "B", "")}
    assert found == {site: [("04 06:00", 8, {"m": (0, 8, count)})] for site, count in (("A", 3), ("B", 9), ("", 1))}


def test_a_night_shift_runs_past_midnight_and_is_cut_at_both_ends_of_the_plan():
    found = heads(ShiftRow("m", 1, "Sun-Mon", "22:00", 8))
    assert [each[:2] for each in found] == [("04 00:00", 6), ("04 22:00", 8), ("10 22:00", 2)]


def test_crews_with_different_hours_share_a_shift_until_one_of_them_changes_over():
    rows = [
        ShiftRow("m", 2, "Mon", "06:00", 8),
        ShiftRow("m", 1, "Mon", "14:00", 8),
        ShiftRow("e", 1, "Mon", "08:00", 8),
    ]
    assert heads(*rows) == [
        ("04 06:00", 8, {"m": (0, 8, 2), "e": (2, 8, 1)}),
        ("04 14:00", 8, {"m": (0, 8, 1), "e": (0, 2, 1)}),
    ]


def test_overlapping_rows_of_a_crew_add_their_heads_but_a_handover_does_not():
    early = ShiftRow("m", 2, "Mon", "06:00", 8.5)
    found = heads(early, ShiftRow("m", 1, "Mon", "10:00", 8))
    assert [(at, hours, crews["m"].heads) for at, hours, crews in found] == [
        ("04 06:00", 4, 2),
        ("04 10:00", 4.5, 3),
        ("04 14:30", 3.5, 1),
    ]
    found = heads(early, ShiftRow("m", 1, "Mon", "14:00", 8.5))
    assert found == [("04 06:00", 8, {"m": (0, 8, 2)}), ("04 14:00", 8.5, {"m": (0, 8.5, 1)})]


def test_a_window_may_cover_a_part_of_a_shift_several_shifts_or_whole_days():
    rows = [ShiftRow("m", 1, "Sat", start, 8) for start in ("06:00", "14:00", "22:00")]
    part, across = WindowRow("A", "Sat", "08:00", 2), WindowRow("B", "Sat", "12:00", 4)
    assert windows(*rows, part, across, WindowRow("C", "Sat-Sun", "00:00", 24), WindowRow("D", "Wed", "06:00", 8)) == [
        ("09 06:00", {"A": (2, 4), "B": (6, 8), "C": (0, 8)}),
        ("09 14:00", {"B": (0, 2), "C": (0, 8)}),
        ("09 22:00", {"C": (0, 8)}),
    ]


def test_two_windows_of_a_line_in_one_shift_cut_it_in_two():
    rows = ShiftRow("m", 1, "Mon", "06:00", 8), WindowRow("A", "Mon", "06:00", 1), WindowRow("A", "Mon", "12:00", 4)
    assert windows(*rows) == [("04 06:00", {"A": (0, 1)}), ("04 12:00", {"A": (0, 2)})]


def test_where_windows_overlap_a_shutdown_prevails_and_then_the_closest_dates():
    found = shifts_of(
        ShiftRow("m", 1, "Mon-Wed", "06:00", 8),
        WindowRow("A", "Mon-Wed", "06:00", 8, downtime_cost=100),
        WindowRow("A", "Tue-Wed", "06:00", 8, january(5), january(6), downtime_cost=50),
        WindowRow("A", "Wed", "00:00", 24, january(1), january(31), closed=True),
    )
    assert [shift.windows["A"].row.downtime_cost for shift in found] == [100, 50, None]


def test_the_weeks_hours_fall_on_the_operating_days_and_a_closed_line_does_not_age():
    closed = WindowRow("A", "Mon-Sun", "00:00", 24, january(11), january(12), closed=True)
    clock = LineClock(MONDAY, 14, 10, "Mon-Fri", [closed, WindowRow("A", "Wed", "06:00", 8)])
    # 70 h a week are 14 h on each weekday.
    days = [0.5, 5, 7, 9, 10, 14]
    assert clock.reading([24 * day for day in days]) == pytest.approx([7, 70, 70, 70, 84, 112])
    assert clock.calendar_hours([-10, 0, 7, 70, 77, 112, 122]) / 24 == pytest.approx([-1, 0, 0.5, 5, 9.5, 12, 15])


def test_a_crews_time_between_two_moments():
    shifts = shifts_of(ShiftRow("m", 2, "Mon-Fri", "06:00", 8), ShiftRow("m", 3, "Sat", "06:00", 4))
    assert crew_time(shifts, "m", datetime(2027, 1, 4), datetime(2027, 1, 11)) == (3, 92)
    assert crew_time(shifts, "m", datetime(2027, 1, 4, 10), datetime(2027, 1, 5, 7)) == (2, 10)
    assert crew_time(shifts, "e", datetime(2027, 1, 4), datetime(2027, 1, 11)) == (0, 0)


@pytest.mark.parametrize("seed", range(20))
def test_the_shifts_are_apart_and_hold_every_head_and_window_hour_by_hour(seed):
    rng = random.Random(seed)

    def when():
        # Whole even hours, so that no overlap is a handover.
        return rng.choice(DAY_NAMES[:3]), f"{2 * rng.randrange(12)}:00", 2 * rng.randint(1, 7)

    def hours_of(row):
        begins = 24 * DAY_NAMES.index(row.days) + int(row.start[:-3])
        return range(begins, begins + row.hours)

    crews = [ShiftRow(rng.choice("mes"), rng.randint(1, 3), *when()) for _ in range(7)]
    lines = [WindowRow(rng.choice("AB"), *when(), downtime_cost=rng.choice((1, 2))) for _ in range(5)]
    shifts, there, stopped = shifts_of(*crews, *lines), Counter(), set()
    for shift in shifts:
        at = (shift.start - datetime(2027, 1, 4)) // timedelta(hours=1)
        for crew, (start, end, count) in shift.crews.items():
            there.update({(crew, at + hour): count for hour in range(int(start), int(end))})
        stopped |= {(line, at + hour) for line, (a, b, _) in shift.windows.items() for hour in range(int(a), int(b))}
    assert all(a.start + timedelta(hours=a.hours) <= b.start for a, b in itertools.pairwise(shifts))
    assert there == Counter((row.crew, hour) for row in crews for hour in hours_of(row) for _ in range(row.heads))
    staffed = {hour for _, hour in there}
    wanted = {(row.line, hour) for row in lines for hour in hours_of(row) if hour in staffed}
    assert {each for each in stopped if each[1] in staffed} == wanted
