import json
import random
from collections import Counter
from dataclasses import replace

import pytest

from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.habit import plan_by_habit
from ramtool.scheduling.calendar.problem import CalendarCrew, CalendarProblem, CalendarTask, Shift, StopWindow
from ramtool.services.problem_files import parse_problem

DAY, WEEK = 24, 168
WEDNESDAY, SATURDAY = 2, 5
CHEAP, DEAR, FREE = StopWindow(100, 50), StopWindow(100, 900), StopWindow(0, 0)


def plant(tasks, windows=None, weeks=12, heads=2, lines=("L",)):
    """Day 0 is a Monday, and the lines run all the time. `windows` gives a day's window, if it has one."""
    windows = windows or (lambda day: {WEDNESDAY: DEAR, SATURDAY: CHEAP}.get(day % 7))
    shifts = tuple(
        Shift(
            str(day),
            8,
            dict.fromkeys(("calendar", *lines), day * DAY),
            {"fitter": heads},
            dict.fromkeys(lines, windows(day)) if windows(day) else {},
        )
        for day in range(7 * weeks)
    )
    horizon = dict.fromkeys(("calendar", *lines), weeks * WEEK)
    return CalendarProblem(horizon, (CalendarCrew("fitter", 50),), shifts, tuple(tasks))


def task(name, days, duration=2, line="L", **fields):
    return CalendarTask(name, line, "fitter", duration, 100, days * DAY, **fields)


def days_of(problem, name=None):
    jobs = plan_by_habit(problem).jobs
    assert CalendarChecker(problem).check(jobs).broken == ()
    return [int(job.shift) for job in jobs if name in (None, job.task)]


def test_a_task_goes_to_the_cheap_window_nearest_each_due_date():
    assert days_of(plant([task("a", 23)])) == [26, 47, 68]


def test_rounding_to_the_windows_keeps_the_interval_on_average():
    assert len(days_of(plant([task("a", 10)], weeks=52))) == 36


def test_a_statutory_task_takes_the_usual_window_before_it_is_due():
    assert days_of(plant([task("a", 25, max_interval=25 * DAY)])) == [19, 40, 61]


def test_overdue_work_is_done_first_and_counted_from_then():
    assert days_of(plant([task("a", 28, age=100 * DAY)])) == [5, 33, 61]


def test_jobs_run_side_by_side_and_spill_to_the_next_nearest_usual_window():
    problem = plant([task(name, 41, duration=4) for name in "abcde"], weeks=8)
    assert Counter(days_of(problem)) == {40: 4, 47: 1}
    stops = CalendarChecker(problem).check(plan_by_habit(problem).jobs).stops
    assert [stop.end - stop.start for stop in stops] == [8, 4]


def test_a_dear_window_takes_what_the_usual_ones_cannot():
    days = days_of(plant([task(name, 7, duration=8, age=2 * DAY) for name in "abc"]))
    assert Counter(day % 7 for day in days) == {SATURDAY: 24, WEDNESDAY: 12}


def test_lines_that_may_stop_on_any_day_each_keep_one_day_of_the_week():
    tasks = [task(f"{line}{days}", days, 0.5, line) for line in "LM" for days in range(9, 20)]
    problem = plant(tasks, lambda day: CHEAP if day % 7 < 5 else None, lines="LM")
    assert len({(job.task[0], int(job.shift) % 7) for job in plan_by_habit(problem).jobs}) == 2
    assert len({day % 7 for day in days_of(problem)}) == 2


def test_a_shutdown_draws_the_work_that_is_nearly_due_and_no_other():
    def windows(day):
        return FREE if 70 <= day < 75 else CHEAP if day % 7 == SATURDAY else None

    problem = plant([task("near", 180, age=120 * DAY), task("far", 180, age=150 * DAY)], windows, weeks=26)
    assert (days_of(problem, "near"), days_of(problem, "far")) == ([70], [33])


def test_work_that_cannot_fit_overruns_and_a_task_that_no_shift_admits_is_named():
    tasks = [task(name, 30, duration=8, max_interval=6 * DAY, age=1) for name in "abcde"]
    problem = plant([*tasks, task("long", 7, duration=9, max_interval=WEEK, age=DAY)], weeks=1)
    habit = plan_by_habit(problem)
    assert habit.unplaced == ("long",) and {job.task for job in habit.jobs} == set("abcde")
    broken = CalendarChecker(problem).check(habit.jobs).broken
    assert {each.rule for each in broken if each.tasks != ("long",)} == {"overrun"}


@pytest.mark.parametrize("seed", range(8))
def test_habit_keeps_every_rule_where_there_is_room(seed):
    draw, tasks = random.Random(seed), []
    for number in range(12):
        days = draw.randint(10, 60)
        each = task(f"t{number}", days, draw.choice((0.25, 1, 2)), draw.choice("LM"), workers=draw.randint(1, 2))
        each = replace(each, age=draw.random() * each.interval / 2, needs_stop=draw.random() < 0.8)
        dues = range(round(each.interval), 11 * WEEK, round(each.interval))
        windows = tuple((due - 4 * DAY, due + 4 * DAY) for due in dues)
        limits = {"min_interval": each.interval / 2, "max_interval": each.interval * draw.choice((1, 1.25))}
        tasks.append(replace(each, **draw.choice((limits, {"due_windows": windows}))))
    problem = replace(plant(tasks, heads=3, lines="LM"), incompatible=(("t0", "t1"), ("t2", "t0")))
    assert len(days_of(problem)) >= len(tasks)


def test_habit_is_no_dearer_than_that_of_the_reference_cases(reference_data):
    for case in map(json.loads, (reference_data / "plans" / "calendar_cases.jsonl").read_text().splitlines()):
        problem = parse_problem(case["problem"], CalendarProblem)
        checked = CalendarChecker(problem).check(plan_by_habit(problem).jobs)
        assert checked.broken == () and case["lower_bound"] < checked.costs.total < 1.005 * case["habit"]
