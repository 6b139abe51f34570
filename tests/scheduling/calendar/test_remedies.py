"""The smallest change that gives a plan."""

import itertools
from collections import Counter
from dataclasses import replace

import pytest

from ramtool.scheduling.calendar.changes import CalendarChange, Easing, describe_changes, spare_shifts
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.conflicts import explain
from ramtool.scheduling.calendar.network import build_network
from ramtool.scheduling.calendar.problem import Placement, StopWindow
from ramtool.scheduling.calendar.remedies import find_remedies, with_remedies
from tests.scheduling.calendar.test_conflicts import WEEK, has_plan, plant, random_plant, saturday, task


def checked_remedies(problem, spare=()):
    remedies = find_remedies(problem, spare)
    for remedy in remedies:
        eased = Easing(problem, spare).changed(Counter(remedy.changes))
        eased.validate()
        assert not CalendarChecker(eased).check(remedy.jobs).broken
    return remedies


def words(problem, spare=()):
    return [describe_changes(remedy.changes) for remedy in checked_remedies(problem, spare)]


def overdue(names, **changes):
    return [task(name, age=20 * WEEK, max_interval=10 * WEEK, catch_up=WEEK, **changes) for name in names]


def test_overdue_work_needs_a_head_a_week_or_some_hours():
    problem = plant([*overdue("ABC"), task("free", max_interval=None)])
    assert words(problem) == [
        "one more fitter on W0",
        "let overdue work wait 1 week longer",
        "a shift longer by 4 h on W0",
    ]
    assert [remedy.smallest for remedy in find_remedies(problem, ())] == [True, True, False]


def test_work_that_is_not_overdue_is_never_asked_to_wait():
    due = [task(name, age=9 * WEEK, max_interval=10 * WEEK, catch_up=WEEK) for name in "ABC"]
    assert not any("wait" in each for each in words(plant(due)))


def test_a_gap_gets_one_window_that_all_its_tasks_share():
    shifts = [saturday(week, lines=("L1",) if week in (0, 1, 4, 5) else ()) for week in range(6)]
    (remedy,) = checked_remedies(plant([task(), task("B")], shifts))
    assert remedy.smallest and remedy.changes in [(CalendarChange("window", name, "L1"),) for name in ("W2", "W3")]


def test_a_gap_with_no_shift_gets_a_new_one_with_a_date():
    shifts = [replace(saturday(week), id=f"2027-05-{1 + 7 * week:02} 06:00") for week in (0, 4)]
    problem = plant([task()], shifts)
    assert words(problem, spare_shifts(problem)) == [
        "one more fitter on 2027-05-15 06:00; one more window for L1 on 2027-05-15 06:00"
    ]


def test_a_narrow_window_is_widened_and_a_pin_released():
    narrow = [replace(saturday(0), stops={"L1": StopWindow(1, 1, 2, 5)}), *map(saturday, range(1, 6))]
    assert words(plant(overdue("A"), narrow))[0] == "let L1 stop for the whole shift on W0"
    pins = tuple(Placement(name, "W2") for name in "ABC")
    assert words(plant([task(name, max_interval=None) for name in "ABC"], fixed=pins))[0].startswith(
        "release the pin of"
    )


def test_tasks_that_may_not_overlap_need_hours_and_not_heads():
    problem = plant(overdue("AB", duration=5.0), [saturday(0, heads=2)], incompatible=(("A", "B"),))
    assert words(problem)[0] == "a shift longer by 2 h on W0"


def test_a_job_longer_than_a_day_has_no_remedy():
    assert checked_remedies(plant([task(duration=30.0)])) == []


def eased_by_hand(problem, steps):
    """Shares nothing with `Easing`."""
    shifts = {shift.id: shift for shift in problem.shifts}
    for name, what in steps:
        one = shifts[name]
        if what == "head":
            shifts[name] = replace(one, heads={"fitter": one.heads["fitter"] + 1})
        elif what == "hour":
            shifts[name] = replace(one, hours=one.hours + 1)
        else:
            shifts[name] = replace(one, stops=one.stops | {what: StopWindow(0, 0)})
    return replace(problem, shifts=tuple(shifts.values()))


@pytest.mark.parametrize("seed", range(10))
def test_no_smaller_remedy_exists_by_brute_force(seed):
    problem = random_plant(seed)
    size = len(checked_remedies(problem)[0].changes)
    steps = [(one.id, what) for one in problem.shifts for what in {"head", "hour", "L1", "L2"} - one.stops.keys()]
    if 0 < size <= 3:
        smaller = itertools.combinations_with_replacement(steps, size - 1)
        assert not any(has_plan(eased_by_hand(problem, chosen)) for chosen in smaller)
    assert (size == 0) == has_plan(problem)


def test_the_error_of_a_problem_file_gains_its_remedy():
    problem = plant([task(workers=2, max_interval=5 * WEEK)], [saturday(3)])
    error = with_remedies(problem, explain(problem, build_network(problem)), time_limit=100)
    assert error.proven and error.tasks == ("A",)
    assert str(error).endswith("None with fewer changes than it exists.\n- one more fitter on W3")
