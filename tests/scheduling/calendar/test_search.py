import json
import math
import runpy
from dataclasses import replace

import pytest

from ramtool.core.progress import Progress
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.construction import first_plan
from ramtool.scheduling.calendar.network import build_network, jobs_of
from ramtool.scheduling.calendar.plan import NoCalendarPlan
from ramtool.scheduling.calendar.problem import (
    CalendarCrew,
    CalendarProblem,
    CalendarTask,
    Placement,
    Shift,
    StopWindow,
)
from ramtool.scheduling.calendar.search import CalendarSearch, compile_search, improve
from ramtool.scheduling.calendar.solve import plan_calendar
from ramtool.scheduling.calendar.timetable import timetable
from ramtool.services.problem_files import parse_problem
from tests.scheduling.calendar.brute_force import brute_force, tiny_problem
from tests.scheduling.calendar.simulated import simulated_site


def one_shift(heads, *jobs, **keys):
    """Each job is (line, hours, workers). An hour of either line's stop costs 1."""
    shift = Shift("s", 8, {"calendar": 0, "A": 0, "B": 0}, {"m": heads}, dict.fromkeys("AB", StopWindow(0, 1)))
    tasks = tuple(CalendarTask(str(n), line, "m", hours, 0, 1, need) for n, (line, hours, need) in enumerate(jobs))
    return CalendarProblem({"calendar": 8, "A": 0, "B": 0}, (CalendarCrew("m", 0),), (shift,), tasks, **keys)


def timetabled(problem, starts=None):
    return timetable(problem, "s", [task.id for task in problem.tasks], starts)


@pytest.mark.parametrize(
    ("problem", "hours"),
    [
        # Longest first gives 7 h.
        (one_shift(2, ("A", 3, 1), ("A", 3, 1), ("A", 2, 1), ("A", 2, 1), ("A", 2, 1)), 6),
        (one_shift(3, ("A", 2, 2), ("A", 2, 2), ("A", 4, 1)), 4),
        # The lines take turns with the crew, and neither waits while it stands.
        (one_shift(2, ("A", 2, 1), ("B", 3, 1), ("A", 2, 1), ("B", 3, 1)), 5),
        (one_shift(2, ("A", 2, 1), ("A", 1.1, 1), incompatible=(("0", "1"),)), 3.1),
    ],
)
def test_a_timetable_has_the_shortest_stops(problem, hours):
    checked = CalendarChecker(problem).check(timetabled(problem))
    assert (checked.broken, checked.costs.stops) == ((), pytest.approx(hours))


def test_a_timetable_keeps_the_starts_that_it_is_given():
    problem = one_shift(2, ("A", 4, 1), ("A", 1, 1), ("A", 2, 1))
    starts = {job.task: job.start for job in timetabled(problem, {"0": 3, "1": 6})}
    assert starts == {"0": 3, "1": 6, "2": 3}


def test_a_crew_goes_from_one_job_to_the_next_without_waiting():
    problem = one_shift(1, ("A", 0.5, 1), ("B", 0.5, 1), ("B", 1, 1))
    problem = replace(problem, tasks=(*problem.tasks[:2], replace(problem.tasks[2], needs_stop=False)))
    assert [job.start for job in timetabled(problem)] == [0, 0.5, 1]


def test_jobs_that_do_not_fit_overrun_and_keep_to_the_heads():
    problem = one_shift(2, ("A", 5, 1), ("A", 5, 1), ("B", 5, 1))
    broken = CalendarChecker(problem).check(timetabled(problem)).broken
    assert [(rule.rule, rule.amount) for rule in broken] == [("overrun", 2)]


def test_the_search_finds_a_plan_whenever_there_is_one_and_nearly_always_the_best():
    costs = []
    for seed in range(50):
        problem = tiny_problem(seed)
        checked, least = CalendarChecker(problem).check(improve(problem, 500)), brute_force(problem)[0]
        assert bool(checked.broken) == (least == math.inf)
        costs += [checked.costs.total - least] * (not checked.broken)
    assert min(costs) > -1e-6
    assert sum(excess < 1e-4 for excess in costs) >= 0.9 * len(costs) > 25


@pytest.mark.parametrize("seed", range(3))
def test_the_search_keeps_true_accounts_on_a_busy_site(seed):
    problem = simulated_site(120, 3, 26, load=0.6, rivals=60, seed=seed)
    search = CalendarSearch(build_network(problem), seed=seed)
    search.batch = 20
    for _ in search.cool(lambda: search.moves / 2_000, 0.5):
        pass
    checker = CalendarChecker(problem)
    checked = checker.check(jobs_of(problem, search.best))
    assert (checked.broken, checked.costs.total) == ((), pytest.approx(search.cost))
    assert search.cost < checker.check(first_plan(problem)).costs.total


def test_a_seed_repeats_and_a_start_is_never_made_worse():
    problem = simulated_site(40, 2, 26)
    jobs, checker = improve(problem, 1_500, seed=3), CalendarChecker(problem)
    assert improve(problem, 1_500, seed=3) == jobs
    assert checker.check(improve(problem, 20, start=jobs)).costs.total <= checker.check(jobs).costs.total + 1e-6


def test_the_reference_cases_are_met_by_valid_plans(reference_data):
    check = runpy.run_path(str(reference_data.parent / "tools" / "check_calendar.py"))["check"]
    for case in map(json.loads, (reference_data / "plans" / "calendar_cases.jsonl").read_text().splitlines()):
        problem = parse_problem(case["problem"], CalendarProblem)
        jobs = improve(problem, 2_000)
        stated = CalendarChecker(problem).check(jobs).costs.total
        cost, faults = check(case["problem"], {"cost": stated, "jobs": [vars(job) for job in jobs]})
        assert not faults
        assert case["lower_bound"] - 0.01 <= cost <= 1.02 * case["best_known"]


class CancelOnThirdPlan(Progress):
    def __init__(self):
        self.plans = []

    def offer(self, best):
        self.plans.append(best)

    @property
    def cancelled(self):
        return len({plan.cost for plan in self.plans}) >= 3


def test_plans_improve_as_they_come_and_cancel_keeps_the_best():
    compile_search()
    problem, progress = simulated_site(150, 2), CancelOnThirdPlan()
    plan = plan_calendar(problem, 300, progress=progress)
    costs = [offered.cost for offered in progress.plans]
    assert costs == sorted(costs, reverse=True)
    assert plan.cost == costs[-1] < costs[0]
    assert not CalendarChecker(problem).check(plan.jobs).broken
    assert plan.status == "feasible"


def test_an_earlier_plan_that_is_better_is_kept():
    problem = simulated_site(30, 1, 26)
    jobs = improve(problem, 2_000)
    assert set(plan_calendar(problem, gap=1.0, start=jobs).jobs) == set(jobs) != set(first_plan(problem))


def test_an_earlier_plan_that_has_become_invalid_is_repaired_without_a_search():
    problem = simulated_site(60, 2, 26)
    jobs = improve(problem, 2_000)
    lost = jobs[len(jobs) // 2]
    plan = plan_calendar(replace(problem, excluded=(Placement(lost.task, lost.shift),)), gap=1.0, start=jobs)
    before, after = ({(job.task, job.shift) for job in each} for each in (jobs, plan.jobs))
    assert {task for task, _ in before ^ after} == {lost.task}


def test_a_problem_with_nothing_to_do_is_solved_at_once():
    problem = one_shift(1, ("A", 1, 1))
    for empty in (replace(problem, tasks=()), replace(problem, shifts=())):
        plan = plan_calendar(empty)
        assert (plan.jobs, plan.status) == ((), "optimal")


def test_a_task_that_fits_no_shift_is_named():
    problem = one_shift(1, ("A", 9, 1))
    problem = replace(problem, tasks=(replace(problem.tasks[0], clock="calendar", max_interval=7.9),))
    with pytest.raises(NoCalendarPlan) as refusal:
        plan_calendar(problem)
    assert (refusal.value.tasks, refusal.value.proven) == (("0",), True)
