"""Among the timings of equal downtime, the plan takes the one nearest the due dates."""

import random
from dataclasses import replace

import pytest

from ramtool.scheduling.stops.check import faults, is_valid
from ramtool.scheduling.stops.greedy import greedy_stops
from ramtool.scheduling.stops.plan import Stop, StopExecution, visits
from ramtool.scheduling.stops.problem import StopProblem, StopTask
from ramtool.scheduling.stops.retiming import retimed
from ramtool.scheduling.stops.solve import plan_stops
from ramtool.scheduling.stops.workload import Workload


def tasks_due_at(*dates):
    return tuple(StopTask(f"T{date}", 1000, 1, age=1000 - date) for date in dates)


@pytest.mark.parametrize("starts", ["staggered", "together"])
@pytest.mark.parametrize(("dates", "start"), [((500, 540), 500), ((500, 520, 540, 560), 520)])
def test_a_shared_stop_is_among_its_due_dates_and_rather_early_than_late(starts, dates, start):
    (stop,) = plan_stops(StopProblem(900, tasks_due_at(*dates), 0.1, starts)).stops
    assert (stop.start, stop.end) == pytest.approx((start, start + 1))


def test_a_stop_with_too_few_workers_moves_as_a_whole():
    work = Workload.of(StopProblem(900, tasks_due_at(500, 540), 0.1, workers=1))
    (stop,) = retimed(work, (Stop(590, 592, (StopExecution("T500", 590), StopExecution("T540", 591))),), 60)
    assert [stop.start, *(run.start for run in stop.executions), stop.end] == pytest.approx([500, 500, 501, 502])


def distance(problem, stops):
    return sum(abs(run.shift) * (2 if run.shift > 0 else 1) / run.task.period for run in visits(problem, stops))


def moved(stop, by):
    return Stop(stop.start + by, stop.end + by, tuple(replace(run, start=run.start + by) for run in stop.executions))


@pytest.mark.parametrize("rules", [{}, {"starts": "together"}, {"workers": 3}, {"lone_task_keeps_date": False}])
def test_no_valid_move_of_a_run_of_stops_comes_nearer(rules):
    improved = 0
    for seed in range(12):
        draw = random.Random(seed)
        tasks = (StopTask(f"T{n}", draw.uniform(80, 200), draw.uniform(1, 3), draw.uniform(0, 120)) for n in range(5))
        work = Workload.of(problem := StopProblem(500, tuple(tasks), 0.15, **rules))
        if not is_valid(work, before := greedy_stops(work)):
            continue
        after = retimed(work, before, 60)
        assert not list(faults(work, after))
        assert [stop.length for stop in after] == pytest.approx([stop.length for stop in before])
        improved += (least := distance(problem, after)) < distance(problem, before)
        for first in range(len(after)):
            for last, by in ((last, by) for last in (first + 1, len(after)) for by in (-0.5, 0.5)):
                other = (*after[:first], *(moved(stop, by) for stop in after[first:last]), *after[last:])
                assert not is_valid(work, other) or distance(problem, other) > least - 1e-6
    assert improved >= 4
