"""The tasks and shifts that are named when nothing fits."""

import itertools
import random
from dataclasses import replace

import pytest

from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.conflicts import describe_conflict, explain, find_conflicts, stranded_tasks
from ramtool.scheduling.calendar.network import build_network
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import (
    CalendarCrew,
    CalendarProblem,
    CalendarTask,
    Placement,
    Shift,
    StopWindow,
)

WEEK = 168.0


def saturday(week, heads=1, hours=8.0, lines=("L1",)):
    now = week * WEEK + 24
    stops = dict.fromkeys(lines, StopWindow(10, 5))
    return Shift(f"W{week}", hours, {"calendar": now, "L1": now, "L2": now}, {"fitter": heads}, stops)


def task(name="A", **changes):
    return replace(CalendarTask(name, "L1", "fitter", 4.0, 10.0, 2 * WEEK, max_interval=2 * WEEK), **changes)


def plant(tasks, shifts=None, weeks=6, **further):
    shifts = [saturday(week) for week in range(weeks)] if shifts is None else shifts
    horizon = dict.fromkeys(("calendar", "L1", "L2"), weeks * WEEK)
    crews = CalendarCrew("fitter", 40), CalendarCrew("welder", 50)
    problem = CalendarProblem(horizon, crews, tuple(shifts), tuple(tasks), **further)
    problem.validate()
    return problem


def random_plant(seed):
    """Tasks of whole hours, on three or four Saturdays."""
    rng = random.Random(seed)
    weeks = rng.randint(3, 4)
    lines = [("L1", "L2"), ("L1", "L2"), ("L1",), ("L2",)]
    shifts = [saturday(week, rng.choice([1, 1, 2]), 3.0, rng.choice(lines)) for week in range(weeks)]
    tasks = [
        task(
            name,
            line=rng.choice(["L1", "L2"]),
            duration=float(rng.randint(2, 3)),
            workers=rng.choice([1, 1, 1, 2]),
            max_interval=(longest := rng.choice([1, 2, 2, 3])) * WEEK,
            min_interval=rng.choice([0, 0, WEEK]) * (longest > 1),
            age=rng.choice([0, 0.8, 0.8]) * WEEK,
        )
        for name in "ABC"
    ]
    return plant(tasks, shifts, weeks)


def test_overruns_are_summed_by_period_and_say_why():
    """A job for both heads follows one of 5 h for one: 9 h, though only 13 of the 16 person-hours are taken."""
    weeks = [0, 1, 2, 3, 12]
    tasks = [task("A", duration=5.0, max_interval=None), task("B", duration=4.0, workers=2, max_interval=None)]
    problem = plant(tasks, [saturday(week, heads=2) for week in weeks], weeks=13)
    jobs = [CalendarJob(name, f"W{week}", start) for week in weeks for name, start in (("A", 0.0), ("B", 5.0))]
    period, single = find_conflicts(problem, build_network(problem), jobs)
    assert (period.shifts, period.needed, period.available) == (("W0", "W1", "W2", "W3"), 52, 64)
    assert describe_conflict(period).startswith(
        "In 4 of the shifts from W0 to W3, the jobs of crew fitter end up to 1 h"
    )
    assert "13 person-hours, and the crew has 16, but a job for several people must wait" in describe_conflict(single)


def has_plan(problem):
    """By trying every set of shifts for each task, and every whole hour for each start."""
    checker, shifts = CalendarChecker(problem), problem.shifts_in_order()
    subsets = [each for size in range(len(shifts) + 1) for each in itertools.combinations(shifts, size)]
    routes = []
    for one in problem.tasks:
        valid = [
            {shift.id for shift in route}
            for route in subsets
            if all(shift.admits(one) for shift in route) and not any(checker.task_rules(one, route))
        ]
        routes.append([route for route in valid if not any(other < route for other in valid)])

    def fits(shift, tasks):
        for starts in itertools.product(*(range(int(shift.hours - one.duration) + 1) for one in tasks)):
            jobs = [CalendarJob(one.id, shift.id, start) for one, start in zip(tasks, starts, strict=True)]
            if not any(checker.shift_rules(shift, jobs)):
                return True
        return False

    return any(
        all(fits(one, [t for t, route in zip(problem.tasks, chosen, strict=True) if one.id in route]) for one in shifts)
        for chosen in itertools.product(*routes)
    )


def conflicts_of(problem, closest=()):
    return find_conflicts(problem, build_network(problem), closest)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"crew": "welder"}, "A needs crew welder, which is on no shift."),
        ({"line": "L2"}, "A needs a stop, and there is no stop window of L2 with crew fitter."),
        ({"workers": 3}, "A needs 3 people at once, and no stop window of L1 with crew fitter has more than 1."),
        ({"duration": 9.5}, "A takes 9.5 h, and the longest stop window of L1 with crew fitter has 8 h."),
        ({"age": 2 * WEEK - 1}, "A falls due between the start of the plan and W0"),
        ({"min_interval": 200, "max_interval": 300}, "A cannot keep both the shortest and the longest interval"),
        ({"max_interval": None, "due_windows": ((200, 300),)}, "A falls due between W1 and W2"),
    ],
)
def test_a_task_without_dates_is_named_with_its_cause(changes, words):
    problem = plant([task(**changes), task("B")])
    error = explain(problem, build_network(problem))
    assert words in str(error)
    assert error.tasks == ("A",) and error.proven


def test_tasks_in_one_gap_are_named_together():
    (conflict,) = conflicts_of(plant([task(), task("B")], [saturday(week) for week in (0, 1, 4, 5)]))
    assert (conflict.cause, conflict.tasks, conflict.shifts) == ("gap", ("A", "B"), ("W1", "W4"))


def test_only_the_pins_that_contradict_are_named():
    pins = tuple(Placement("A", shift) for shift in ("W1", "W3", "W4"))
    (conflict,) = conflicts_of(plant([task(min_interval=WEEK + 1, max_interval=4 * WEEK, age=WEEK)], fixed=pins))
    assert (conflict.cause, conflict.shifts) == ("pins", ("W3", "W4"))
    skips = tuple(Placement("A", shift) for shift in ("W0", "W2", "W3"))
    (conflict,) = conflicts_of(plant([task()], excluded=skips))
    assert (conflict.cause, conflict.shifts) == ("skips", ("W2", "W3"))


def test_an_overload_is_proven_by_the_hours_that_must_fall_into_a_run_of_shifts():
    overdue = [task(name, age=20 * WEEK, max_interval=10 * WEEK, catch_up=2 * WEEK) for name in "ABCDE"]
    (conflict,) = conflicts_of(plant([*overdue, task("free", max_interval=None)]))
    assert (conflict.cause, conflict.tasks, conflict.shifts) == ("overload", tuple("ABCDE"), ("W0", "W1"))
    assert (conflict.needed, conflict.available) == (20, 16)


def test_jobs_that_only_the_search_could_not_fit_are_not_called_proven():
    overdue = [task(name, duration=5.0, age=20 * WEEK, max_interval=10 * WEEK, catch_up=2 * WEEK) for name in "ABC"]
    problem = plant(overdue)
    closest = (CalendarJob("A", "W0", 0), CalendarJob("B", "W0", 5), CalendarJob("C", "W1", 0))
    error = explain(problem, build_network(problem), closest)
    assert (error.proven, error.tasks, error.shifts, error.closest) == (False, ("A", "B"), ("W0",), closest)
    assert "not proven" in str(error) and "10 person-hours, and the crew has 8" in str(error)


def test_a_proven_conflict_is_never_claimed_where_brute_force_finds_a_plan():
    overloaded = possible = 0
    for seed in range(150):
        problem = random_plant(seed)
        conflicts, exists = conflicts_of(problem), has_plan(problem)
        assert not (conflicts and exists), seed
        overloaded += bool(conflicts) and not stranded_tasks(build_network(problem))
        possible += exists
    assert overloaded >= 5 and possible >= 5
