"""Tasks: calendar intervals, and the date on which each was last done."""

from datetime import datetime

import pytest

from ramtool.core.errors import InputError
from ramtool.importing.intervals import typed_interval

INSTALLATIONS = "serial,machine,commissioned\nS1,M,2020-01-01\nS2,M,2020-01-01\nS3,M,2024-06-01\nP1,P,\n"


def intervals(project):
    return [(row["interval_hours"], row["interval_days"], row["interval_months"]) for row in project.rows("tasks")]


def tasks(headings, *rows):
    return f"task;machine;duration;{headings}\n" + "".join(f"T{at};M;1;{row}\n" for at, row in enumerate(rows))


def events(project):
    return [(row["serial"], row["task"], row["date"].day, row["meter_hours"]) for row in project.rows("events")]


def test_each_cell_of_a_mixed_column_keeps_its_own_unit(project, load):
    expected = {
        "12 months": (None, None, 12),
        "1 Year": (None, None, 12),
        "1,5 yrs": (None, None, 18),
        "365 days": (None, 365, None),
        "6 weeks": (None, 42, None),
        "Quarterly": (None, None, 3),
        "every 2 weeks": (None, 14, None),
        "3-monthly": (None, None, 3),
        "2000 h": (2000, None, None),
        "2.000": (2000, None, None),
        "90 min": (1.5, None, None),
        "500 hrs / 6 months": (500, None, 6),
        "500 h or 1 year, whichever comes first": (500, None, 12),
    }
    result = load(tasks=tasks("interval", *expected))
    assert intervals(project) == list(expected.values()) and not result.refused["tasks"]


@pytest.mark.parametrize(
    "cell", ["5000 km", "6 m", "months", "1/2 year", "0 days", "-3 months", "", "2 days or 1 week"]
)
def test_what_is_no_interval_is_set_aside(project, load, cell):
    result = load(tasks=tasks("interval", "100", cell))
    assert intervals(project) == [(100, None, None)]
    assert [each.rows for each in result.findings if each.severity == "error"] == [(3,)]


@pytest.mark.parametrize(
    ("headings", "rows", "expected"),
    [
        ("Interval (months)", ["6", "100 h"], [(None, None, 6), (100, None, None)]),
        ("Interval [days]", ["365"], [(None, 365, None)]),
        ("Frequency (weeks)", ["2"], [(None, 14, None)]),
        ("Interval (years)", ["2"], [(None, None, 24)]),
        ("interval_days", ["30", "1 year"], [(None, 30, None), (None, None, 12)]),
        ("interval_hours;interval_months", ["500;6", ";3"], [(500, None, 6), (None, None, 3)]),
        (
            "Cycle;Unit",
            ["3;MON", "1;JHR", "2;WCH", "10;TAG", "250;H", "400;", "9;KM"],
            [
                (None, None, 3),
                (None, None, 12),
                (None, 14, None),
                (None, 10, None),
                (250, None, None),
                (400, None, None),
            ],
        ),
    ],
)
def test_the_unit_of_a_heading_or_of_a_unit_column(project, load, headings, rows, expected):
    load(tasks=tasks(headings, *rows))
    assert intervals(project) == expected


def test_a_row_of_units_below_the_headings(project, load):
    load(tasks="task,machine,interval,duration_hours\n,,months,h\nT,M,6,1\n")
    assert intervals(project) == [(None, None, 6)]


def test_a_longest_interval_in_days_is_not_turned_into_hours(project, load):
    result = load(tasks=tasks("interval;max interval", "100;365 days", "100;900 h"))
    assert [row["max_interval_hours"] for row in project.rows("tasks")] == [None, 900]
    assert any("calendar time" in each.message and each.rows == (2,) for each in result.findings)


def test_a_typed_interval():
    assert typed_interval("2 years") == {"interval_months": 24}
    assert typed_interval("30", "interval_days") == {"interval_days": 30}
    assert typed_interval("1,500 h or 6 weeks") == {"interval_hours": 1500, "interval_days": 42}
    with pytest.raises(InputError, match="'soon' is not an interval"):
        typed_interval("soon")


def test_last_done_is_recorded_once_on_each_installation_that_was_running(project, load):
    text = tasks("interval;Last done", "100;15.03.2024", "100;", "100;never")
    result = load(tasks=text, installations=INSTALLATIONS)
    assert events(project) == [("S1", "T0", 15, None), ("S2", "T0", 15, None)] and project.count("tasks") == 3
    row = project.rows("events")[0]
    assert (row["date"], row["kind"], row["part"]) == (datetime(2024, 3, 15), "preventive", None)
    said = " ".join(each.message for each in result.findings)
    assert "assumed for every installation" in said and "commissioned after" in said and "'never'" in said
    assert load(renamed=text).added["events"] == 0
    assert load(tasks=text.replace("15.03", "16.07")).added["events"] == 3
    project.undo()
    assert project.count("events") == 2


def test_last_done_with_a_serial_and_a_meter(project, load):
    rows = ["100;2024-03-01;s2;1200,5", "100;2024-03-02;P1;", "100;2024-03-03;;900"]
    result = load(tasks=tasks("interval;Last done;Serial;Last meter", *rows), installations=INSTALLATIONS)
    assert events(project) == [("S2", "T0", 1, 1200.5), ("S1", "T2", 3, None), ("S2", "T2", 3, None)]
    warned = {each.code: each.rows for each in result.findings if each.severity == "warning"}
    assert warned["last-done-other-serial"] == (3,) and warned["last-done-shared-meter"] == (4,)


def test_last_done_does_not_repeat_the_work_order_that_did_it(project, load):
    order = "date,serial,task,kind,work_order\n2024-03-01 14:00,S1,T0,preventive,W7\n"
    text = tasks("interval;Last done;Serial", "100;2024-03-01;S1", "100;2024-03-01;S1")
    load(tasks=text, events=order, installations=INSTALLATIONS)
    assert events(project) == [("S1", "T0", 1, None), ("S1", "T1", 1, None)]


def test_last_done_without_installations_says_what_to_do(project, load):
    text = tasks("interval;Last done", "100;2024-03-01")
    assert any("Import the installations" in each.message for each in load(tasks=text).findings)
    load(installations=INSTALLATIONS)
    assert load(tasks=text).added["events"] == 2
