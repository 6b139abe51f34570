import itertools
import json
import math
import random
import runpy
from dataclasses import replace

import numpy as np
import pytest

from ramtool.core.documents import to_json
from ramtool.core.errors import InputError
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.construction import first_plan
from ramtool.scheduling.calendar.network import build_network, interval_costs
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import (
    CalendarCrew,
    CalendarProblem,
    CalendarTask,
    Placement,
    Shift,
    StopWindow,
)
from ramtool.services.problem_files import load_problem, parse_problem, problem_document
from tests.scheduling.calendar.brute_force import tiny_problem
from tests.scheduling.calendar.simulated import simulated_site

BELT = CalendarTask("belt", "L", "fitter", 2, 100, 100, age=40, failure_costs=((0, 0), (100, 50), (200, 250)))
SEAL = CalendarTask("seal", "L", "fitter", 1, 10, 400)
SHIFTS = tuple(
    Shift(name, 8, {"calendar": 2 * hours, "L": hours}, {"fitter": 2}, {"L": StopWindow(300, 20)})
    for name, hours in (("a", 50), ("b", 200))
)
SITE = CalendarProblem({"calendar": 500, "L": 250}, (CalendarCrew("fitter", 30),), SHIFTS, (BELT, SEAL))
JOBS = (CalendarJob("belt", "a", 0), CalendarJob("belt", "b", 1), CalendarJob("seal", "b", 2.5))


def with_belt(**changes):
    return replace(SITE, tasks=(replace(BELT, **changes), SEAL))


def with_second_shift(**changes):
    return replace(SITE, shifts=(SHIFTS[0], replace(SHIFTS[1], **changes)))


def test_the_cost_of_a_plan_worked_by_hand():
    checked = CalendarChecker(SITE).check(JOBS)
    assert not checked.broken
    assert vars(checked.costs) == pytest.approx(
        {
            "spares": 2 * 100 + 10,
            "labour": 5 * 30,
            # The belt is done at the ages 90 and 150, and starts at 40.
            "failures": 45 + 150 - 20,
            "stops": 2 * 300 + 20 * (2 + 2.5),
            "closing": (160 + 50) * 50 / 100 + 40 * 50 / 400,
        }
    )


@pytest.mark.parametrize(
    ("problem", "rule", "amount"),
    [
        (with_belt(min_interval=100), "early", 10),
        (with_belt(max_interval=120), "late", 30),
        (with_belt(max_calendar_interval=280), "late", 20),
        (replace(with_belt(max_interval=150), horizon={"calendar": 800, "L": 400}), "overdue", 50),
        (with_belt(due_windows=((0, 150),)), "due window", 0),
        (with_belt(due_windows=((0, 150), (200, 300), (350, 450))), "due window", 0),
        (replace(SITE, fixed=(Placement("seal", "a"),)), "fixed", 0),
        (replace(SITE, excluded=(Placement("seal", "b"),)), "excluded", 0),
        (replace(SITE, incompatible=(("seal", "belt"),)), "incompatible", 0.5),
        (with_second_shift(stops={}), "no stop", 0),
        (with_second_shift(hours=3), "overrun", 0.5),
        (with_second_shift(stops={"L": StopWindow(1, 1, 1.25)}), "overrun", 0.25),
        (with_second_shift(crew_spans={"fitter": (0, 3.25)}), "overrun", 0.25),
        (with_second_shift(heads={"fitter": 1}), "heads", 1),
        (with_second_shift(standing_load={"fitter": 14}), "load", 1),
    ],
)
def test_each_rule_is_held(problem, rule, amount):
    assert {(broken.rule, broken.amount) for broken in CalendarChecker(problem).check(JOBS).broken} == {(rule, amount)}


def test_an_overdue_task_may_wait_until_its_catch_up():
    def rules(catch_up):
        problem = with_belt(age=500, max_interval=150, catch_up=catch_up)
        return [broken.rule for broken in CalendarChecker(problem).check(JOBS).broken]

    assert (rules(49), rules(50)) == (["late"], [])


def test_the_network_has_exactly_the_valid_routes_at_their_costs():
    routes = 0
    for seed in range(60):
        problem = tiny_problem(seed)
        network, checker, shifts = build_network(problem), CalendarChecker(problem), problem.shifts_in_order()
        for (number, task), size in itertools.product(enumerate(problem.tasks), range(len(shifts) + 1)):
            for route in itertools.combinations(range(len(shifts)), size):
                chosen = [shifts[shift] for shift in route]
                valid = all(shift.admits(task) for shift in chosen) and not any(checker.task_rules(task, chosen))
                expected = checker.task_costs(task, chosen).total if valid else math.inf
                assert path_cost(network, number, list(route)) == pytest.approx(expected)
                routes += valid
    assert routes > 300


def path_cost(network, task, route):
    if not route:
        return network.idle[task]
    arcs = (network.earliest[task, to] <= at < network.latest[task, to] for at, to in itertools.pairwise(route))
    if not (network.allowed[task, route].all() and all(arcs)):
        return math.inf
    failures = interval_costs(network, task, np.diff(network.readings[network.clock[task], route])).sum()
    return network.first[task, route[0]] + len(route) * network.job[task] + failures + network.last[task, route[-1]]


def test_costs_and_verdicts_agree_with_the_reference_checker(reference_data):
    check = runpy.run_path(str(reference_data.parent / "tools" / "check_calendar.py"))["check"]
    draw, verdicts = random.Random(1), set()
    problem = simulated_site(25, 2, 26, rivals=3)
    checker, document, valid = (
        CalendarChecker(problem),
        json.loads(to_json(problem_document(problem))),
        first_plan(problem),
    )
    for _ in range(60):
        jobs, at = list(valid), draw.randrange(len(valid))
        taken = {job.shift for job in jobs if job.task == jobs[at].task}
        shift = draw.choice([jobs[at].shift, draw.choice([one.id for one in problem.shifts if one.id not in taken])])
        jobs[at] = replace(jobs[at], shift=shift, start=draw.randrange(30) / 4)
        checked = checker.check(jobs)
        cost, faults = check(document, {"cost": checked.costs.total, "jobs": [vars(job) for job in jobs]})
        assert (cost, bool(faults)) == (pytest.approx(checked.costs.total), bool(checked.broken))
        verdicts.add(bool(faults))
    assert verdicts == {True, False}


def test_a_problem_survives_its_file():
    for problem in (*map(tiny_problem, range(30)), with_belt(due_windows=())):
        assert parse_problem(json.loads(to_json(problem_document(problem))), CalendarProblem) == problem


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (with_belt(crew="smith"), "Task belt, crew: there is no crew smith"),
        (with_belt(duration=0), "Task belt, duration: must be above 0"),
        (with_belt(clock="M"), "Task belt, clock: the horizon has no reading of M"),
        (with_belt(min_interval=9, max_interval=8), "Task belt: max_interval 8 is below min_interval 9"),
        (with_belt(failure_costs=((0, 0), (0, 1))), "Task belt, failure_costs: .* the ages must rise"),
        (with_belt(failure_costs=((0, 2), (5, 1))), "Task belt, failure_costs: it falls at the age 5"),
        (with_belt(due_windows=((0, 5), (5, 9))), "Task belt, due_windows: they must be in order, and apart"),
        (with_belt(id="seal"), "'seal' is a duplicate"),
        (with_second_shift(clocks={"calendar": 104, "L": 60}), "Shift b begins before shift a ends"),
        (with_second_shift(clocks={"calendar": 400, "L": 20}), "Shift b, clocks: L reads less than in the earlier a"),
        (with_second_shift(clocks={"calendar": 400}), "Shift b, clocks: there is no reading of L"),
        (with_second_shift(heads={"fitter": -1}), "Shift b, heads, fitter: must be a whole number"),
        (with_second_shift(stops={"L": StopWindow(1, 1, 2, 9)}), "Shift b, stops, L: 2 to 9 h is not a part of its 8"),
        (replace(SITE, fixed=(Placement("belt", "z"),)), "Fixed job 1, shift: there is no shift z"),
        (replace(SITE, incompatible=(("belt", "hose"),)), "Incompatible pair 1: there is no task hose"),
    ],
)
def test_a_faulty_file_is_refused_with_the_entry_and_the_field(tmp_path, problem, message):
    (path := tmp_path / "site.json").write_text(to_json(problem_document(problem)))
    with pytest.raises(InputError, match=f"site.json: .*{message}"):
        load_problem(path, CalendarProblem)


def test_a_problem_past_the_limits_is_refused():
    with pytest.raises(InputError, match="20,001 tasks, and the limit is 20,000"):
        replace(SITE, tasks=(BELT,) * 20_001).validate()
