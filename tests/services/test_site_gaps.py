"""No job that falls due is lost: it is planned, or listed as missed with its cause, or it is a conflict."""

from collections import Counter
from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pytest

from ramtool.domain.calendar_rows import ShiftRow, WindowRow
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.construction import first_plan
from ramtool.scheduling.calendar.problem import Placement
from ramtool.scheduling.calendar.remedies import find_remedies
from ramtool.services.plan.problem import problem_on
from ramtool.services.plan.site_clashes import clear_of_pieces
from tests.services.test_site_limits import SATURDAYS, WEAR, WEEKDAYS, off, planned, possible, said, site, task

AUGUST = date(2027, 8, 2), date(2027, 8, 15)
WINDOW = WindowRow("L", "Sat", "06:00", 8)
SHUTDOWN = (
    WindowRow("L", "Mon-Sun", "00:00", 24, *AUGUST, closed=True),
    ShiftRow("m", 2, "Mon-Fri", "06:00", 8, None, *AUGUST),
)
HOLIDAYS = off((3, 27), (3, 27)), off((5, 1), (5, 1)), off((12, 24), (12, 26))
BOTH_KINDS = pytest.mark.parametrize("kind", [{}, WEAR])


def causes(made):
    return Counter(job.cause for job in made.missed)


@BOTH_KINDS
@pytest.mark.parametrize("ago", [0, 2, 5])
def test_each_holiday_costs_a_weekly_task_one_job_which_is_not_made_up(kind, ago):
    made = site([task(days=7, ago=ago, **kind)], SATURDAYS, WINDOW, *SHUTDOWN, *HOLIDAYS)
    dates = planned(made)["T"]
    assert (len(dates), causes(made)) == (49, {"holiday": 3}) and min(np.diff(dates)).days >= 4
    assert all(abs((job.due.date() - at.first).days) <= 3 for job, at in zip(made.missed, HOLIDAYS, strict=True))


def test_a_missed_job_has_its_cause():
    weekly = [task(days=7, ago=2)]
    (job,) = site(weekly, SATURDAYS, closed=[("L", "2027-05-08 06:00")]).missed
    assert (job.task, job.due, job.cause) == ("T", datetime(2027, 5, 8), "closed window")
    assert causes(site(weekly, SATURDAYS, WINDOW, SHUTDOWN[0], off((8, 2), (8, 15)))) == {"shutdown": 2}
    assert causes(site([task(days=1)], SATURDAYS, HOLIDAYS[0])) == {"too frequent": 312, "holiday": 1}


def test_a_weekly_task_takes_each_of_the_monthly_windows_and_is_said():
    firsts = [date(2027, month, 1 + (5 - date(2027, month, 1).weekday()) % 7) for month in range(2, 13)]
    made = site([task(days=7)], SATURDAYS, *(replace(WINDOW, first=at, last=at) for at in firsts))
    assert planned(made)["T"] == firsts and causes(made) == {"too frequent": 41} and said(made, "gets 11 of 52 jobs")


@BOTH_KINDS
@pytest.mark.parametrize("days", [1, 7, 30, 91])
@pytest.mark.parametrize(
    "rows",
    [
        [replace(WINDOW, last=date(2027, 3, 31)), *SHUTDOWN],
        [replace(WINDOW, first=date(2027, 7, 1))],
        [off((3, 1), (9, 30))],
    ],
)
def test_months_with_no_window_are_a_conflict(kind, days, rows):
    assert possible(site([task(days=days, **kind)], SATURDAYS, *rows)) == [False]


@BOTH_KINDS
def test_a_job_for_two_needs_a_second_head_each_time_that_it_is_due(kind):
    belt, alone = [task(months=3, ago=30, workers=2, **kind)], replace(SATURDAYS, heads=1)
    assert possible(site(belt, alone, replace(SATURDAYS, first=date(2027, 3, 6), last=date(2027, 3, 6)))) == [False]
    days = [
        date.fromisoformat(each.shift[:10])
        for each in find_remedies(site(belt, alone).problem, search=False)[0].changes
    ]
    mended = site(belt, alone, *(replace(SATURDAYS, first=at, last=at) for at in days))
    assert planned(mended)["T"] == days and not mended.missed and len(days) == (3 if kind else 4)


@pytest.mark.parametrize("tolerance", [0.25, 0.5])
def test_no_two_jobs_of_a_task_may_lie_much_nearer_than_half_its_interval(tolerance):
    made = site([task(months=3, ago=18)], SATURDAYS, WINDOW, *SHUTDOWN, off((6, 1), (7, 31)), tolerance=tolerance)
    (own,) = made.problem.tasks
    opens, closes = np.array(own.due_windows).T
    assert max(own.min_interval, min(opens[1:] - closes[:-1])) >= 45 * 24 and len(planned(made)["T"]) == 4


def test_a_long_job_is_pulled_into_a_shutdown_where_that_pays():
    def dates(ago, **fields):
        made = site([task(months=12, ago=ago, duration=12.0, workers=2, **fields)], SATURDAYS, WINDOW, *SHUTDOWN)
        return [at for each in planned(made).values() for at in each], said(made, "taken to run meanwhile")

    assert dates(10) == ([date(2027, 8, 13), date(2027, 8, 14)], False)
    # A third of its life is worth more than the stops; and no job is pulled by over half its interval.
    assert dates(10, fixed_cost=1e6) == ([date(2027, 12, 18), date(2027, 12, 25)], True)
    assert dates(300)[0][0].month == 3


def test_a_long_job_that_cannot_be_split_in_time_stays_whole_and_has_a_remedy():
    for long, rows in (
        (task(days=10, duration=10.0, never_late=True), []),
        (task(months=3, duration=10.0), [replace(WINDOW, last=date(2027, 1, 31))]),
    ):
        made = site([long], SATURDAYS, *rows, days=200)
        assert not made.pieces and possible(made) == [False]
        assert find_remedies(made.problem, search=False)


def test_other_jobs_keep_out_of_the_shifts_that_pieces_fill():
    tasks = [
        task("long", months=6, ago=100, duration=12.0, workers=2),
        task("big", days=30, duration=3.0),
        task("small", days=30),
    ]
    made = site(tasks, SATURDAYS, days=120)
    clear = clear_of_pieces(made, made.problem)
    jobs = first_plan(clear)
    assert set(clear.excluded) == {Placement("big", job.shift) for job in jobs if job.task in made.pieces}
    assert not CalendarChecker(made.problem).check(jobs).broken


def test_pieces_leave_another_task_its_only_shift():
    tasks = [task("long", days=100, ago=60, duration=16.0, workers=2), task("other", days=20, duration=3.0)]
    assert len(planned(site(tasks, SATURDAYS, days=60, tolerance=0.15))["other"]) == 3


def test_only_the_plannable_share_of_a_shift_is_filled():
    tasks = [task(name, days=7, duration=2.0) for name in "ABCDEF"] + [
        task("round", days=1, duration=0.1, needs_stop=False)
    ]
    made = site(tasks, SATURDAYS, days=28, plannable=0.8)
    shift = made.problem.shifts[0]
    assert (*made.plannable_hours(shift, "m"), shift.capacity("m")) == pytest.approx((12.8, 0.7, 12.1))
    assert (
        planned(made)
        and CalendarChecker(tight := site(tasks, SATURDAYS, days=28, plannable=0.75).problem)
        .check(first_plan(tight))
        .broken
    )


def test_the_notices_begin_with_an_unknown_statutory_date_and_with_dates_in_the_past():
    made = site([task("PSV", months=6, never_late=True, age_assumed=True), task(months=6, **WEAR)], WEEKDAYS)
    assert "1 statutory task (PSV)" in made.notices[0] and "Last done" in made.notices[0]
    assert said(made, "6 months may become 7.5")
    for year, past in ((2012, True), (2190, False)):
        work = replace(made.work, start=datetime(year, 1, 2), tasks=made.work.tasks[1:])
        assert ("all of its dates lie in the past" in problem_on(work, made.rows).notices[0]) == past
