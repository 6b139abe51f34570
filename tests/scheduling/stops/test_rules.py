"""The as-is plan, the checker, the indicators, and what is refused."""

import math
from dataclasses import replace

import pytest

from ramtool.core.errors import InputError
from ramtool.scheduling.stops.check import faults
from ramtool.scheduling.stops.indicators import indicators
from ramtool.scheduling.stops.plan import Stop, StopExecution
from ramtool.scheduling.stops.problem import MAX_TASKS, StopProblem, StopTask
from ramtool.scheduling.stops.workload import Workload, as_is_stops
from ramtool.services.problem_files import parse_problem, problem_document
from tests.scheduling.stops.brute_force import random_problem

PAIR = StopProblem(30, (StopTask("A", 20, 4), StopTask("B", 22, 3)), tolerance=0.1)


def stop(start, end, **starts):
    return Stop(start, end, tuple(StopExecution(*run) for run in starts.items()))


def test_as_is_merges_overlaps_and_counts_from_the_end_of_the_stop():
    assert as_is_stops(replace(PAIR, horizon=46)) == (stop(20, 25, A=20, B=22), stop(45, 49, A=45))


def test_as_is_stops_overlap_when_tasks_must_start_together():
    problem = replace(PAIR, starts="together")
    figures = indicators(problem, as_is_stops(problem))
    assert (figures.stops, figures.downtime, figures.standstill) == (2, 7, 5)


def test_overdue_tasks_share_a_stop_at_time_zero():
    problem = StopProblem(10, (StopTask("A", 20, 4, age=50), StopTask("B", 22, 3, age=22)))
    assert as_is_stops(problem) == (stop(0, 4, A=0, B=0),)


def test_the_as_is_plan_is_always_valid_without_limits():
    for seed in range(200):
        work = Workload.of(random_problem(seed, tasks=6, most=8))
        assert not list(faults(work, work.as_is)), seed


def test_the_papers_counts():
    problem = StopProblem(
        8736, (StopTask("A", 705.6, 15), StopTask("B", 2217.6, 48), StopTask("C", 9, 1, count=2)), 0.06
    )
    assert [task.count for task in problem.with_papers_counts().tasks] == [10, 3, 2]


@pytest.mark.parametrize(
    ("changes", "stops", "words"),
    [
        ({}, [stop(21, 25, A=21, B=21)], ""),
        ({}, [stop(21, 25, A=21)], "B is executed 0 times"),
        ({}, [stop(17, 25, A=17, B=21)], "A at 17 is not within 2"),
        ({}, [stop(21, 24, A=21, B=21)], "A at 21 does not lie inside"),
        ({}, [stop(18, 22, A=18), stop(22, 25, B=22)], "A at 18 is not within 0"),
        ({"lone_task_keeps_date": False}, [stop(18, 22, A=18), stop(22, 25, B=22)], ""),
        ({}, [stop(20, 24, A=20), stop(22, 25, B=22)], "too soon after"),
        ({"starts": "together"}, [stop(20, 25, A=20, B=22)], "B at 22 does not start with its stop"),
        ({"horizon": 22.5}, [stop(22, 26, A=22, B=23)], "B at 23 starts after the horizon"),
        ({"horizon": 45}, [stop(18.8, 22.8, A=18.8, B=19.8)], "A is past its window at the horizon"),
        ({"workers": 1}, [stop(21, 25, A=21, B=21)], "2 workers are needed"),
        ({"workers": 1}, [stop(19, 26, A=19, B=23)], ""),
        ({"incompatible": (("B", "A"),)}, [stop(20, 26, A=20, B=23)], "are incompatible"),
    ],
)
def test_the_checker_names_each_broken_rule(changes, stops, words):
    found = list(faults(Workload.of(replace(PAIR, **changes)), tuple(stops)))
    assert len(found) == bool(words) and all(words in fault for fault in found)


def test_indicators_of_a_plan_worked_by_hand():
    problem = replace(PAIR, tasks=(*PAIR.tasks, StopTask("C", 28, 1, workers=3)))
    figures = indicators(problem, (stop(20.9, 26, A=21, B=20.9), stop(28, 29, C=28)))
    assert (figures.downtime, figures.idle, figures.availability) == pytest.approx((6.1, 1, 1 - 6.1 / 30))
    assert (figures.advanced, figures.delayed, figures.on_date) == pytest.approx((1 / 3,) * 3)
    assert (figures.advance_use, figures.delay_use) == pytest.approx((0.5 / 3, 0.5 / 3))
    assert (figures.stops, figures.executions, figures.peak_workers, figures.risk) == (2, 3, 3, None)


def document(**task):
    return {
        "horizon": 100,
        "tasks": [{"id": "A", "period": 10, "duration": 1}, {"id": "pump", "period": 9, "duration": 1} | task],
    }


@pytest.mark.parametrize(
    ("task", "words"),
    [
        ({"period": 0}, "Task pump, period: must be above 0"),
        ({"period": -3}, "Task pump, period: must be above 0"),
        ({"period": math.nan}, "Task pump, period: .* not a finite"),
        ({"period": math.inf}, "Task pump, period: .* not a finite"),
        ({"period": "weekly"}, "Task pump, period: expected a number"),
        ({"duration": -1}, "Task pump, duration: must not be negative"),
        ({"age": -1}, "Task pump, age: must not be negative"),
        ({"tolerance": 1.5}, "Task pump, tolerance: must be from 0 to 1"),
        ({"tolerance": -0.1}, "Task pump, tolerance: must not be negative"),
        ({"count": 2.5}, "Task pump, count"),
        ({"count": 10**400}, "pump"),
        ({"id": "A"}, "'A' is a duplicate"),
        ({"period": 1e-320, "duration": 0}, "Task pump, period"),
        ({"period": 1e-4, "duration": 0}, "too large.* of task pump"),
        ({"parts": [{"corrective_cost": 1, "model": "weibull", "scale": 5}]}, "Task pump, part 1: .*shape"),
        ({"parts": [{"corrective_cost": -1, "model": "exponential", "mean": 5}]}, "Task pump, corrective cost"),
        ({"parts": [{"model": "exponential", "mean": 5}]}, "part 1: corrective_cost is missing"),
    ],
)
def test_a_bad_task_is_refused_by_name(task, words):
    with pytest.raises(InputError, match=words):
        parse_problem(document(**task), StopProblem)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"horizon": 0}, "horizon: must be above 0"),
        ({"tolerance": 10}, "tolerance: must be from 0 to 1"),
        ({"starts": "sometimes"}, "starts"),
        ({"workers": 0}, "workers: must be above 0"),
        ({"incompatible": [["A", "valve"]]}, "valve, which is not a task"),
        ({"incompatible": [["A", "A"]]}, "with itself"),
        ({"objective": "risk"}, "downtime cost must be above 0"),
        ({"tasks": None}, "tasks: expected a list"),
        (
            {"tasks": [{"id": str(n), "period": 99, "duration": 1} for n in range(MAX_TASKS + 1)]},
            "5,001 tasks, and the limit is 5,000",
        ),
    ],
)
def test_a_bad_problem_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        parse_problem(document() | changes, StopProblem)


def test_a_problem_survives_its_document():
    part = {"corrective_cost": 5, "model": "lognormal", "mu": 3, "sigma": 0.5, "quantity": 2}
    given = document(parts=[part], tolerance=0, count=0) | {"workers": 1, "incompatible": [["A", "pump"]]}
    problem = parse_problem(given, StopProblem)
    assert problem.tasks[1].parts[0].quantity == 2
    assert parse_problem(problem_document(problem), StopProblem) == problem
