"""The whole scheduler, with its worker processes."""

import csv
import dataclasses
import json
import math
import os
import time

import numpy as np
import pytest

from ramtool.core.errors import Cancelled, InputError
from ramtool.core.progress import Progress
from ramtool.scheduling.capacity import stages
from ramtool.scheduling.capacity.document import plan_document
from ramtool.scheduling.capacity.plan import NoPlan
from ramtool.scheduling.capacity.problem import BucketProblem
from ramtool.scheduling.capacity.solve import schedule_buckets
from ramtool.services.problem_files import parse_problem, problem_document
from tests.scheduling.capacity import oracle
from tests.scheduling.capacity.oracle import problem, task

AMPLE = 300


def solve(document, **options):
    return schedule_buckets(parse_problem(document, BucketProblem), AMPLE, **options)


def conflict(document):
    with pytest.raises(NoPlan) as raised:
        solve(document)
    return raised.value


def mended(document, shortages):
    capacity = np.broadcast_to(document["crews"][0]["capacity"], document["buckets"]).astype(float)
    for shortage in shortages:
        capacity[shortage.bucket - 1] += shortage.hours
    return document | {"crews": [document["crews"][0] | {"capacity": capacity.tolist()}]}


@pytest.mark.parametrize("seed", range(200, 210))
def test_tiny_problems_agree_with_brute_force(seed):
    document = oracle.tiny_problem(seed)
    least = oracle.least_cost(document)
    if least == math.inf:
        assert conflict(document).proven
        return
    plan = solve(document)
    assert plan.status == "optimal" and plan.bound <= least + 1e-6
    assert plan.cost == pytest.approx(least, rel=1e-4)
    assert plan.cost == pytest.approx(oracle.plan_cost(document, plan.executions))


def test_the_cost_split_of_a_plan_worked_by_hand():
    plan = solve(problem(task(min_interval=3, max_interval=3)))
    assert [run.bucket for run in plan.executions] == [3, 6]
    assert dataclasses.astuple(plan.costs) == pytest.approx((200, 40, 60, 0))


def test_a_task_longer_than_any_bucket_is_named_with_its_mend():
    document = problem(task("big", duration=9, max_interval=4), task("fine"))
    found = conflict(document)
    assert found.tasks == ("big",)
    assert "takes 9 h, longer than any bucket" in str(found) and "add 5 h for fitter in bucket" in str(found)
    assert oracle.least_cost(mended(document, found.shortages)) < math.inf


def test_hours_that_are_short_by_a_rounding_error_are_still_named():
    assert "add 0.01 h for fitter" in str(conflict(problem(task(max_interval=4), capacity=2 - 1.5e-6)))


def test_a_long_task_that_is_never_due_is_left_out_with_a_notice():
    plan = solve(problem(task("big", duration=9)))
    assert not plan.executions and "big" in plan.notices[0]


def test_a_longest_interval_in_a_holiday_is_named_with_both_mends():
    document = problem(task(min_interval=3, max_interval=4), capacity=[4, 4, 0, 0, 4, 4])
    found = conflict(document)
    assert "A is due by bucket 4" in str(found) and "longest interval from 4 to 5" in str(found)
    assert oracle.least_cost(mended(document, found.shortages)) < math.inf


def test_fixed_executions_that_overload_or_break_a_window_are_named():
    def at(name, bucket):
        return {"task": name, "bucket": bucket, "crew": "fitter"}

    found = conflict(problem(task("A"), task("B"), capacity=3, fixed=[at("A", 2), at("B", 2)]))
    assert "fixed executions of A and B" in str(found) and "add 1 h for fitter in bucket 2" in str(found)
    assert "A is fixed in bucket 3 and 4" in str(
        conflict(problem(task(min_interval=3), fixed=[at("A", 3), at("A", 4)]))
    )


def test_tasks_that_compete_for_hours_are_named_and_no_others():
    overdue = [task(name, age=9, max_interval=8) for name in "ABCDE"]
    document = problem(*overdue, task("idle", max_interval=20), catch_up=2)
    found = conflict(document)
    assert found.proven and found.tasks == tuple("ABCDE") and "fitter in buckets 1–2" in str(found)
    assert sum(shortage.hours for shortage in found.shortages) == 2
    assert solve(mended(document, found.shortages)).executions


def test_hours_that_add_up_but_do_not_pack_are_proven_to_have_no_plan():
    tasks = [task(name, duration=hours, age=9, max_interval=8) for name, hours in (("A", 2.5), ("B", 2.6), ("C", 2.7))]
    assert conflict(problem(*tasks, catch_up=2)).proven


class CancelAfter(Progress):
    def __init__(self, plans):
        self.offered, self.wanted = [], plans

    def offer(self, best):
        self.offered.append(best)

    @property
    def cancelled(self):
        return len(self.offered) >= self.wanted


def test_cancel_keeps_the_best_plan_so_far():
    document, progress = oracle.simulated_line(1, tasks=80, buckets=26, load=1.3), CancelAfter(2)
    plan = solve(document, progress=progress)
    assert plan.cost == progress.offered[-1].cost < progress.offered[0].cost
    assert plan.cost == pytest.approx(oracle.plan_cost(document, plan.executions))
    with pytest.raises(Cancelled):
        solve(document, progress=CancelAfter(0))


def die(*_, progress):
    os._exit(9)


def hang(*_, progress):
    time.sleep(3600)


def lie(network, *_, progress):
    progress.offer(stages.SolverUpdate(np.full(network.first.shape, -1, np.int16), 1e15))


@pytest.mark.parametrize("fault", [die, hang, lie])
def test_workers_that_die_hang_or_lie_leave_a_valid_plan_and_a_true_bound(monkeypatch, fault):
    monkeypatch.setattr(stages, "bound", fault)
    monkeypatch.setattr(stages, "search", fault)
    monkeypatch.setattr(stages, "prove", fault)
    document = problem(*(task(name, age=2, max_interval=5) for name in "ABC"), capacity=2, buckets=5)
    plan = schedule_buckets(parse_problem(document, BucketProblem), 1 if fault is hang else AMPLE)
    assert plan.bound <= oracle.least_cost(document) <= plan.cost + 1e-9
    assert plan.cost == pytest.approx(oracle.plan_cost(document, plan.executions))
    assert plan.status == "feasible"
    assert any("ended early" in notice for notice in plan.notices) == (fault is die)


def test_an_earlier_plan_is_never_made_worse():
    made = parse_problem(oracle.simulated_line(2, tasks=80, buckets=26, load=1.3), BucketProblem)
    good = schedule_buckets(made, AMPLE, gap=0.02)
    assert schedule_buckets(made, 1e-3, start=good.executions).cost <= good.cost < schedule_buckets(made, 1e-3).cost


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (problem(task(age=1.5)), "Task A, age: expected a whole number"),
        (problem(task(duration=-1)), "Task A, duration"),
        (problem(task(fixed_cost=math.nan)), "Task A, fixed_cost"),
        (problem(task(duration={"other": 1})), "none is given for crew fitter"),
        (problem(task(crews=["nobody"])), "there is no crew nobody"),
        (problem(task(crews=[])), "at least one crew"),
        (problem(task(), task()), "'A' is a duplicate"),
        (problem(task(min_interval=4, max_interval=3)), "below min_interval"),
        (problem(task(rate_after=None)), "either rate_before and rate_after"),
        (problem(task(expected_failures=[0, 0.3, 0.1])), "falls at age 2"),
        (problem(task(), capacity=[1, 2]), "2 numbers for 6 buckets"),
        (problem(task(), buckets=10**7), "buckets"),
        (problem(task(), fixed=[{"task": "A", "bucket": 7, "crew": "fitter"}]), "Fixed execution 1, bucket"),
        (problem(task(age=10**400)), "Task A, age"),
        ({"horizon": 5, "tasks": []}, "buckets is missing"),
    ],
)
def test_a_bad_problem_is_refused_by_field(document, words):
    with pytest.raises(InputError, match=words):
        parse_problem(document, BucketProblem)


def test_huge_intervals_cost_no_memory_and_no_tasks_no_time():
    assert solve(problem(task(frequency=10**8, age=10**8 - 2))).status == "optimal"
    assert solve(problem()).cost == 0


def test_the_json_form_comes_back_the_same():
    for seed in range(20):
        made = parse_problem(oracle.tiny_problem(seed), BucketProblem)
        assert parse_problem(json.loads(json.dumps(problem_document(made))), BucketProblem) == made


@pytest.mark.parametrize(("index", "gap"), [(0, 1e-4), (1, 5e-3), (2, 5e-3)])
def test_the_reference_cases(reference_data, reference_faults, index, gap):
    case = json.loads((reference_data / "plans" / "bucket_cases.jsonl").read_text().splitlines()[index])
    plan = solve(case["problem"], gap=gap)
    assert plan.gap <= gap and plan.bound <= case["best_known"] + 0.01 and plan.cost >= case["lower_bound"]
    assert reference_faults(case["problem"], json.loads(json.dumps(plan_document(plan)))) == []


@pytest.mark.parametrize("name", ["gap1-1", "gap4-3", "gap7-2", "gap12-5"])
def test_published_assignment_optima(reference_data, name):
    rows = csv.DictReader((reference_data / "gap" / "optima.csv").read_text().splitlines())
    known = next(int(row["best_known"]) for row in rows if (row["instance"], row["sense"]) == (name, "min"))
    plan = solve(oracle.assignment_problem((reference_data / "gap" / f"{name}.txt").read_text()))
    assert (plan.cost, plan.status) == (known, "optimal")
