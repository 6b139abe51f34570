"""A site's tasks on its calendar, with no project: due dates worked out by hand, and plans that keep them."""

import itertools
import random
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pytest

from ramtool.domain.calendar_rows import CalendarRows, ShiftRow, WindowRow
from ramtool.domain.records import Crew, operating_interval
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.construction import first_plan
from ramtool.scheduling.calendar.network import build_network
from ramtool.services.plan.problem import SiteLine, SiteTask, SiteWork, problem_on
from ramtool.services.plan.settings import PlanSettings
from ramtool.services.plan.site_due_dates import add_months
from tests.small_plant import START

SATURDAYS = ShiftRow("m", 2, "Sat", "06:00", 8)
WEEKDAYS = ShiftRow("m", 2, "Mon-Fri", "06:00", 8)
# Wear that makes 1,000 h about the cheapest interval.
WEAR = {"has_life_model": True, "failure_costs": ((0, 0), (500, 10), (1000, 150), (2000, 1500))}


def task(name="T", hours=None, days=None, months=None, *, ago=0.0, **fields):
    """Last done so many days before the start, on a line that runs 10 h a day."""
    interval = operating_interval(10, hours, days, months)
    usual = SiteTask(
        name, "L", "S", name, "", "service", ("m",), 1, 1.0, 100.0, True, False, "today", interval, interval
    )
    limits = {"interval_hours": hours, "interval_days": days, "interval_months": months}
    return replace(usual, **limits, age=10 * ago, last_done=START - timedelta(days=ago), **fields)


def site(tasks, *rows, days=364, closed=(), operating_days=None, **settings):
    line, crews = SiteLine("L", START, 10, operating_days, 300, 100), (Crew("e", 60, 40), Crew("m", 50, 40))
    work = SiteWork("", START, days, "in force", PlanSettings(**settings), (line,), crews, tuple(tasks))
    shifts, windows = (tuple(row for row in rows if isinstance(row, kind)) for kind in (ShiftRow, WindowRow))
    made = problem_on(work, CalendarRows(shifts, windows), closed)
    made.problem.validate()
    return made


def planned(made):
    """Each task's dates in a valid plan."""
    jobs = first_plan(made.problem)
    assert not CalendarChecker(made.problem).check(jobs).broken
    return {one.id: [made.moment(j.shift).date() for j in jobs if j.task == one.id] for one in made.problem.tasks}


def possible(made):
    """Whether each task has valid dates on its own."""
    network = build_network(made.problem)
    return (np.isfinite(network.idle) | network.allowed.any(axis=1)).tolist()


def off(first, last):
    return ShiftRow("m", 0, "Mon-Sun", "00:00", 24, None, date(2027, *first), date(2027, *last))


def said(made, words):
    return sum(words in notice for notice in made.notices) == 1


@pytest.mark.parametrize("ago", [0, 1.5, 4, 6.5, 7, 400])
@pytest.mark.parametrize("rows", [[SATURDAYS], [WEEKDAYS, off((8, 2), (8, 8))]])
def test_a_weekly_task_with_no_life_model_is_done_52_times_a_year(ago, rows):
    made = site([task(days=7, ago=ago)], *rows)
    dates = planned(made)["T"]
    # A Thursday in the week off is too far from any shift.
    assert len(made.missed) == (len(rows) == 2 and ago == 4)
    assert len(dates) + len(made.missed) == 52 and min(np.diff(dates)).days >= 4


def test_a_job_that_no_shift_can_take_is_counted_and_named():
    for made in (
        site([task(days=7)], SATURDAYS, off((12, 24), (12, 26))),
        site([task(days=7)], SATURDAYS, closed=[("L", "2027-05-08 06:00")]),
    ):
        assert len(planned(made)["T"]) == 51
        assert made.noted == {"missed": ("T",)} and said(made, "T gets 51 of 52 jobs")


def test_a_task_that_needs_a_stop_more_often_than_the_windows_come_takes_each_and_is_named():
    made = site([task(days=1), task("W", 30, **WEAR)], WEEKDAYS, WindowRow("L", "Wed", "06:00", 8))
    assert [len(dates) for dates in planned(made).values()] == [52, 52]
    assert set(made.noted["too few shifts"]) == {"T", "W"} and said(made, "T gets 52 of 364 jobs")


def test_the_last_job_of_a_task_with_no_life_model_is_not_put_off_for_the_charge_at_the_horizon():
    assert planned(site([task(months=12, ago=200)], WEEKDAYS))["T"] == [date(2027, 6, 17)]


def test_months_are_those_of_the_calendar():
    assert [add_months(datetime(2027, 8, 31), n).date() for n in (1, 6, 7)] == [
        date(2027, 9, 30),
        date(2028, 2, 29),
        date(2028, 3, 31),
    ]
    (made,) = site([task(months=1, ago=4)], replace(WEEKDAYS, days="Mon-Sun"), tolerance=0.02).problem.tasks
    days = [(START + timedelta(hours=opens + 24)).day for opens, _ in made.due_windows]
    assert made.clock == "calendar" and days == [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]


@pytest.mark.parametrize(("hours", "first", "jobs"), [(500, date(2027, 2, 2), 7), (900, date(2027, 2, 13), 6)])
def test_hours_and_days_fall_due_at_whichever_comes_first(hours, first, jobs):
    # 200 h and 20 days old. The other 300 h take 21.4 working days of 14 h, and the other 700 h take 50.
    made = site([task(hours=hours, days=60, ago=20)], WEEKDAYS, operating_days="Mon-Fri")
    assert made.first_due["T"].date() == first
    assert len(planned(made)["T"]) == jobs


def test_a_shutdown_postpones_what_goes_by_hours_and_not_what_goes_by_days():
    closed = WindowRow("L", "Mon-Sun", "00:00", 24, date(2027, 1, 11), date(2027, 1, 24), closed=True)
    made = site([task("H", hours=300), task("D", days=30)], WEEKDAYS, closed, WindowRow("L", "Wed", "06:00", 8))
    assert made.first_due == {"H": datetime(2027, 2, 17), "D": datetime(2027, 2, 3)}
    costs = {shift.id[:10]: shift.stops["L"].hourly_cost for shift in made.problem.shifts if shift.stops}
    assert (costs["2027-01-06"], costs["2027-01-13"]) == (300, 0)


@pytest.mark.parametrize("limits", [{"months": 3}, {"hours": 800, "days": 70}, {"hours": 600, "months": 3}])
def test_a_task_that_is_never_late_is_never_late(limits):
    made = site([task(**limits, ago=50, never_late=True, **WEAR)], SATURDAYS, off((4, 1), (4, 20)))
    dates = [START - timedelta(days=50), *(datetime(*d.timetuple()[:3], 6) for d in planned(made)["T"]), made.end]
    for last, then in itertools.pairwise(dates):
        days = (then - last) / timedelta(days=1)
        assert days <= limits.get("days", 999) and 10 * days <= limits.get("hours", 9999)
        assert then <= add_months(last, limits.get("months", 99))
    assert not made.noted


def test_a_monthly_statutory_task_fits_windows_on_the_tenth_of_each_month():
    tenths = [date(2027, month, 10) for month in range(1, 13)]
    rows = [replace(WEEKDAYS, days="Mon-Sun"), *(WindowRow("L", "Mon-Sun", "06:00", 8, at, at) for at in tenths)]
    monthly = [task(months=1, ago=20, never_late=True), task("H", hours=900, months=1, ago=20, never_late=True)]
    assert planned(site(monthly, *rows)) == {"T": tenths, "H": tenths}
    assert possible(site(monthly, *rows[:5], *rows[6:])) == [False, False]


def test_statutory_work_that_is_overdue_takes_the_first_shift_with_room_and_is_said():
    late = [
        task(name, months=6, ago=ago, never_late=True, duration=5.0)
        for name, ago in (("A", 300), ("B", 250), ("C", 200))
    ]
    made = site([*late, task("D", days=100, ago=94, never_late=True, duration=5.0)], SATURDAYS)
    assert [dates[0].day for dates in planned(made).values()] == [9, 16, 16, 9]
    assert made.noted == {"late statutory": ("A", "B", "C")} and said(made, "may never be late")


def test_a_hard_limit_that_the_calendar_cannot_meet_stays_in_the_problem():
    tasks = [
        task("soon", days=100, ago=97, never_late=True),
        task("statutory", days=14, never_late=True),
        task("limited", 140, max_interval=200, **WEAR),
        task("held", 140, max_interval=200),
        task("crowded", days=30, workers=3),
        task("priced", 140, **WEAR),
        task("soft", 140),
    ]
    made = site(tasks, SATURDAYS, off((8, 2), (8, 22)))
    assert possible(made) == [False] * 5 + [True] * 2
    assert made.problem.tasks[5].due_windows == made.problem.tasks[6].due_windows
    assert made.noted["no shift"] == ("crowded",) and {"priced", "soft"} <= set(made.noted["missed"])


def test_a_task_with_a_life_model_lies_within_the_shares_of_the_settings():
    (made,) = site([task(hours=1000, **WEAR)], SATURDAYS, earliest=0.6, latest=1.1).problem.tasks
    assert (made.min_interval, made.max_interval, made.due_windows) == (600, pytest.approx(1100), None)
    (made,) = site([task(days=100, **WEAR)], SATURDAYS).problem.tasks
    assert (made.clock, made.max_interval, made.failure_cost(2400)) == ("calendar", 3000, 150)


def test_a_task_whose_interval_is_its_longest_keeps_it_around_a_holiday():
    dates = planned(site([task(hours=300, max_interval=300)], SATURDAYS, off((3, 25), (3, 28))))["T"]
    assert max(np.diff(dates)).days == 28 and len(dates) == 13


@pytest.mark.parametrize(("count", "weeks"), [(10, 4), (30, 10)])
@pytest.mark.parametrize("kind", [{}, WEAR])
def test_overdue_work_is_spread_over_the_first_weeks_or_as_many_as_it_needs(count, weeks, kind):
    made = site([task(f"T{n}", 3000, ago=900, duration=4.0, **kind) for n in range(count)], SATURDAYS)
    assert max(dates[0] for dates in planned(made).values()) < (START + timedelta(weeks=weeks)).date()
    assert said(made, "first 4 weeks") and said(made, "10 weeks for m") == (weeks == 10)


def test_tasks_with_no_life_model_that_all_fall_due_together_are_spread_as_far_as_the_crew_needs():
    def made(count):
        return site([task(f"T{n}", months=6, ago=150, duration=4.0) for n in range(count)], SATURDAYS)

    assert not made(12).noted
    dates = planned(made(40))
    assert {len(each) for each in dates.values()} == {2} and said(made(40), "fall due together")
    # Ten Saturdays hold them, and they are first due on 7 February.
    assert max(each[0] for each in dates.values()) < date(2027, 4, 5)


def test_rounds_are_a_standing_load_and_keep_their_cost():
    rounds = [
        task("daily", days=1, duration=0.5, needs_stop=False),
        task("by hours", 5, duration=0.25, needs_stop=False),
    ]
    made = site([*rounds, task(days=7, needs_stop=False)], WEEKDAYS, days=28)
    assert [one.id for one in made.problem.tasks] == ["T"]
    assert [(one.times, one.person_hours, one.cost) for one in made.rounds] == [(28, 14, 3500), (56, 14, 6300)]
    assert {round(shift.standing_load["m"], 9) for shift in made.problem.shifts} == {7 / 5}
    assert made.cost_outside_plan == 9800 and said(made, "7 person-hours a week")
    assert said(site(rounds, WEEKDAYS, off((1, 11), (1, 17)), days=28), "at all in 1 week. Its rounds of 7 person-h")
    assert said(made, "Crew m has no shift on Sat and Sun, so 2 rounds")
    assert not said(site(rounds[1:], WEEKDAYS, operating_days="Mon-Fri"), "no shift on")
    assert said(site([replace(rounds[0], duration=3.0)], SATURDAYS, days=28), "alone take 20 person-hours more")
    assert site([replace(rounds[0], never_late=True)], WEEKDAYS).noted == {"statutory round": ("daily",)}
    assert not site([replace(rounds[0], never_late=True)], replace(WEEKDAYS, days="Mon-Sun")).noted


def test_a_job_longer_than_any_shift_is_split_over_consecutive_ones_within_the_heads():
    long = [task(name, months=6, ago=100, duration=20.0, workers=2, **WEAR) for name in "AB"]
    made = site([long[0], replace(long[1], never_late=True)], WEEKDAYS)
    dates = planned(made)
    pieces = [one for one in made.problem.tasks if made.pieces[one.id].task == "A"]
    assert [one.id for one in pieces] == ["A (1 of 3)", "A (2 of 3)", "A (3 of 3)"]
    assert (sum(one.duration for one in pieces), sum(one.fixed_cost for one in pieces)) == (pytest.approx(20), 100)
    assert [bool(one.failure_costs) for one in pieces] == [True, False, False]
    for name in "AB":
        assert [(b - a).days for a, b in zip(dates[f"{name} (1 of 3)"], dates[f"{name} (3 of 3)"], strict=True)] == [
            2,
            2,
        ]
    assert dates["B (3 of 3)"][0] == date(2027, 3, 25) and said(made, "split")


def test_of_several_crews_the_cheapest_that_is_there_and_not_busy_is_chosen():
    def chosen(tasks, *rows):
        made = site([replace(one, crews=("e", "m")) for one in tasks], *rows)
        assert said(made, "More than one crew")
        return "".join(one.crew for one in made.problem.tasks)

    both = SATURDAYS, replace(SATURDAYS, crew="e")
    assert chosen([task(days=30)], *both) == "m"
    assert chosen([task(days=30)], both[1], WEEKDAYS, WindowRow("L", "Sat", "06:00", 8)) == "e"
    assert chosen([task(name, days=7, duration=4.0) for name in "ABC"], *both) == "mme"


def test_with_no_shifts_the_weekly_hours_give_weekday_shifts_that_fit_each_job():
    made = site([task(days=30)])
    assert made.assumed.shifts == (ShiftRow("m", 1, "Mon-Fri", "06:00", 8),) and len(made.problem.shifts) == 260
    assert said(made, "m 1 head for 8 h") and said(made, "a stop may lie in any shift")
    august = WindowRow("L", "Mon-Sun", "00:00", 24, date(2027, 8, 2), date(2027, 8, 8), closed=True)
    made = site([task(days=30, workers=3, duration=9.0)], WindowRow("L", "Sat", "20:00", 12), august)
    assert {(shift.heads["m"], shift.hours) for shift in made.problem.shifts} == {(3, 9)}
    assert len(planned(made)["T"]) == 12 and said(made, "also work in the stop windows")


def random_site(seed, hard=False):
    rng = random.Random(seed)

    def some(name):
        limits = rng.choice([("hours",), ("days",), ("months",), ("hours", "days"), ("hours", "months")])
        days = rng.choice((0.5, 3, 7, 10, 30, 90, 400, 4000))
        sizes = {"hours": 10 * days * rng.uniform(0.7, 1.4), "days": days, "months": max(1, days // 30)}
        return task(
            name,
            **{limit: sizes[limit] for limit in limits},
            ago=days * rng.choice((0, 0.3, 0.99, 1, 3)),
            duration=rng.choice((0.5, 2.0, 6.0, 14.0 if days > 20 else 1.0)),
            needs_stop=rng.random() < 0.7,
            crews=rng.choice([("m",), ("e",), ("e", "m")]),
            **rng.choice([{}, WEAR]),
            **(
                rng.choice([{"never_late": True}, {"max_interval": days * rng.choice((14, 20, 50)) + 300}])
                if hard
                else {}
            ),
        )

    def when():
        return (
            rng.choice(("Sat", "Mon-Fri", "Wed,Sun", "Mon-Sun")),
            rng.choice(("06:00", "14:00", "22:00")),
            rng.choice((4, 8)),
        )

    holiday = date(2027, 1, 1) + timedelta(days=rng.randrange(100))
    dates = holiday, holiday + timedelta(days=rng.randrange(25))
    rows = [
        *(ShiftRow(rng.choice("me"), rng.randint(1, 3), *when()) for _ in range(3)),
        *(WindowRow("L", *when()) for _ in range(2)),
        ShiftRow("m", 0, "Mon-Sun", "06:00", 8, None, *dates),
        WindowRow("L", "Mon-Sun", "00:00", 24, *dates, closed=True),
    ]
    return site(
        map(some, "ABCDEF"),
        *(row for row in rows if rng.random() < 0.7),
        days=rng.choice((1, 10, 100, 200)),
        operating_days=rng.choice((None, "Mon-Fri")),
        tolerance=rng.choice((0, 0.25, 0.5)),
        earliest=rng.choice((0, 0.75, 1)),
        latest=rng.choice((1, 1.25)),
        catch_up_weeks=rng.choice((0, 4)),
    )


@pytest.mark.parametrize("seed", range(20))
def test_a_task_with_soft_limits_has_no_dates_only_if_its_shifts_leave_a_long_gap(seed):
    made = random_site(seed)
    for one, has_dates in zip(made.problem.tasks, possible(made), strict=True):
        starts = [shift.clocks["calendar"] for shift in made.problem.shifts if shift.admits(one)]
        gap, interval = max(np.diff([0, *starts, 24 * made.work.days])), 2.4 * made.site_tasks()[one.id].interval
        assert has_dates or not starts or gap > max(7 * 24, 0.6 * interval)


@pytest.mark.parametrize("seed", range(20))
def test_a_task_has_no_dates_only_if_its_hard_limits_alone_leave_none(seed):
    made = random_site(seed, hard=True)

    def hard_only(one):
        own = made.site_tasks()[one.id]
        if own.never_late:
            return replace(one, due_windows=None)
        return replace(one, min_interval=0, due_windows=None, max_calendar_interval=None, max_interval=own.max_interval)

    loose = replace(made, problem=replace(made.problem, tasks=tuple(map(hard_only, made.problem.tasks))))
    stuck = {
        one.id for one, a, b in zip(made.problem.tasks, possible(made), possible(loose), strict=True) if b and not a
    }
    assert stuck <= {*made.noted.get("no shift", ()), *made.pieces}
