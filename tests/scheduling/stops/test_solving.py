"""Whole solves: lines, the reference cases, limits, cancelling and failure."""

import json
import random
from dataclasses import replace

import pytest

from ramtool.core.errors import InfeasibleError, InputError
from ramtool.core.progress import Progress
from ramtool.scheduling.stops import solve, sweep
from ramtool.scheduling.stops.check import faults
from ramtool.scheduling.stops.document import plan_document
from ramtool.scheduling.stops.greedy import greedy_stops
from ramtool.scheduling.stops.incumbent import StopIncumbent
from ramtool.scheduling.stops.insertion_search import InsertionSearch
from ramtool.scheduling.stops.plan import Stop, StopExecution, StopPlan, downtime
from ramtool.scheduling.stops.problem import StopProblem, StopTask
from ramtool.scheduling.stops.search import search
from ramtool.scheduling.stops.solve import plan_stops
from ramtool.scheduling.stops.sweep import sweep_tolerance
from ramtool.scheduling.stops.timing import sequence_of
from ramtool.scheduling.stops.workload import Workload
from ramtool.scheduling.time_budget import TimeBudget
from ramtool.services.problem_files import parse_problem, problem_document
from tests.scheduling.stops.brute_force import random_problem

NO_LIMIT = 3600
PAIR = StopProblem(30, (StopTask("A", 20, 4), StopTask("B", 22, 3)), tolerance=0.1)


def simulated_line(tasks=120, **changes):
    """A tenth of its tasks are overdue, and some have no tolerance."""
    draw = random.Random(1)
    own = []
    for number in range(tasks):
        period = draw.uniform(600, 6000)
        duration, tolerance = draw.choice((0.5, 1, 2, 3, 6)), 0.0 if number % 40 == 7 else None
        own.append(
            StopTask(
                f"T{number}", period, duration, draw.uniform(0, 1.2 * period), tolerance, workers=draw.choice((1, 2))
            )
        )
    return replace(StopProblem(6000, tuple(own), 0.1), **changes)


def annealed(work, rounds):
    insertion = InsertionSearch(work)
    assert insertion.build(() if work.problem.has_concurrency_limits else work.as_is, lambda: False)
    for step in range(50):
        insertion.improve(rounds // 50, 0.9**step)
    return insertion.best()


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"lone_task_keeps_date": False},
        {"starts": "together"},
        {"tolerance": 0.02},
        {"workers": 5},
        {"incompatible": tuple((f"T{number}", f"T{number + 1}") for number in range(60))},
    ],
    ids=lambda changes: next(iter(changes), "plain"),
)
def test_insertion_beats_the_greedy_plan_on_a_line(changes):
    work = Workload.of(simulated_line(**changes))
    stops = annealed(work, 5000)
    assert not list(faults(work, stops))
    assert downtime(stops) < downtime(greedy_stops(work)) < downtime(work.as_is)


def test_a_task_that_long_stops_held_up_keeps_its_count_with_one_worker():
    tasks = (StopTask("long", 672, 72), StopTask("weekly", 168, 1), StopTask("longer", 3024, 96))
    work = Workload.of(StopProblem(8736, tasks, 0.03, workers=1))
    assert not list(faults(work, annealed(work, 5000)))


def test_one_worker_and_joint_starts_leave_a_plan_of_lone_stops():
    figures = ((336, 4, 336), (168, 8, 168), (168, 4, 81), (500, 4, 500), (500, 4, 500), (500, 2, 62), (720, 1, 251))
    tasks = tuple(StopTask(f"T{place}", *own) for place, own in enumerate(figures))
    work = Workload.of(StopProblem(2000, tasks, 0.2, "together", lone_task_keeps_date=False, workers=1))
    best = StopIncumbent(work, TimeBudget(NO_LIMIT))
    best.start_from((), TimeBudget(NO_LIMIT))
    assert best.objective == pytest.approx(sum(task.count * task.duration for task in work.tasks))


def test_a_solve_ends_with_its_proof():
    plan = plan_stops(replace(PAIR, horizon=90), NO_LIMIT)
    assert (plan.downtime, plan.status) == (pytest.approx(12), "optimal")


def test_a_limit_too_short_for_any_search_still_gives_a_valid_plan():
    work = Workload.of(simulated_line())
    plan = plan_stops(work.problem, 1e-6)
    assert not list(faults(work, plan.stops)) and plan.status == "feasible"
    assert 0 < plan.bound < plan.downtime <= downtime(work.as_is)


def test_cancelling_returns_the_best_plan_so_far():
    class CancelOnceSearching(Progress):
        def __init__(self):
            self.offers, self.searching = [], False

        def offer(self, best):
            self.offers.append(best)

        def report(self, text, fraction=None):
            self.searching = self.searching or text.startswith("Combining")

        @property
        def cancelled(self):
            return self.searching

    progress, work = CancelOnceSearching(), Workload.of(simulated_line())
    plan = plan_stops(work.problem, NO_LIMIT, progress=progress)
    assert plan.stops == progress.offers[-1].stops and not list(faults(work, plan.stops))


def crash(*_, progress):
    raise MemoryError("no room")


def test_a_search_that_crashes_leaves_the_plan_that_there_was(monkeypatch):
    monkeypatch.setattr(solve, "_search_each", crash)
    plan = plan_stops(simulated_line(), NO_LIMIT)
    assert plan.stops and "ended early" in plan.notices[0]


def test_a_known_plan_is_kept_if_it_is_valid_and_ignored_if_not():
    work = Workload.of(simulated_line())
    good = annealed(work, 2000)
    kept = plan_stops(work.problem, 1e-6, known=[good[1:], good]).stops
    assert sequence_of(work, kept) == sequence_of(work, good) and downtime(kept) == pytest.approx(downtime(good))


@pytest.mark.parametrize("tasks", [(), (StopTask("A", 500, 1),), (StopTask("A", 5, 0), StopTask("B", 7, 0))])
def test_no_work_or_no_duration_means_no_downtime(tasks):
    plan = plan_stops(StopProblem(100, tasks, 0.1), NO_LIMIT)
    assert (plan.downtime, plan.status) == (0, "optimal")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"workers": 1, "tolerance": 0}, "No plan keeps to .* when B starts, 2 workers"),
        ({"workers": 1, "tasks": (StopTask("A", 20, 4, workers=2),)}, "Task A needs 2 workers"),
        (
            {"workers": 1, "starts": "together", "tasks": (StopTask("A", 9, 1, age=20), StopTask("B", 9, 1, age=20))},
            "must start together",
        ),
    ],
)
def test_an_impossible_problem_names_the_conflict(changes, words):
    with pytest.raises(InfeasibleError, match=words):
        plan_stops(replace(PAIR, **changes), NO_LIMIT)


@pytest.mark.parametrize("seconds", [0, -1, float("nan"), float("inf")])
def test_a_bad_time_limit_is_refused(seconds):
    with pytest.raises(InputError, match="time limit"):
        plan_stops(PAIR, seconds)


def test_a_sweep_leaves_out_the_tolerances_that_have_no_plan():
    points = sweep_tolerance(replace(PAIR, workers=1), [0.2, 0, 0.1], NO_LIMIT)
    assert [(point.tolerance, point.downtime) for point in points] == [(0.1, pytest.approx(7)), (0.2, pytest.approx(7))]


def test_a_sweep_takes_a_narrower_tolerances_plan_only_where_it_is_valid(monkeypatch):
    # At 0% both tasks are overdue, so B may wait inside the first stop. At 10% it has a window to keep.
    problem = StopProblem(10, (StopTask("A", 20, 4, age=21), StopTask("B", 20, 1, age=21)))
    waiting = (Stop(0, 4, (StopExecution("A", 0), StopExecution("B", 3))),)
    idling = (Stop(0, 5, (StopExecution("A", 0), StopExecution("B", 0))),)
    found = {0: StopPlan(waiting, 4, 3), 1: StopPlan(idling, 5, 2), 2: StopPlan(idling, 5, 3.5)}
    monkeypatch.setattr(sweep, "plan_tolerances", lambda *_, **__: found)
    points = sweep_tolerance(problem, [0, 0.01, 0.1])
    assert [(point.plan.stops, point.plan.bound) for point in points] == [(waiting, 3.5), (waiting, 3.5), (idling, 3.5)]


@pytest.fixture
def reference(reference_data, reference_faults):
    files = sorted((reference_data / "plans").glob("stop_*.jsonl"))
    cases = [json.loads(line) for file in files for line in file.read_text().splitlines()]
    return {case["name"]: case for case in cases}, lambda problem, plan: reference_faults(
        problem_document(problem), plan_document(plan)
    )


def test_the_as_is_plans_of_the_reference_cases(reference):
    for case in reference[0].values():
        assert downtime(Workload.of(parse_problem(case["problem"], StopProblem)).as_is) == pytest.approx(case["as_is"])


def test_reference_cases_are_proven_at_their_best_known_values_or_below(reference):
    cases, check = reference
    for name, case in cases.items():
        if name.startswith(("four", "c")) or name in ("five-together-1", "five-staggered-10", "five-risk-12"):
            problem = parse_problem(case["problem"], StopProblem)
            plan = search(problem, NO_LIMIT).plan
            assert plan.status == "optimal" and plan.downtime <= case["best_known"] + 0.005, name
            assert not check(problem, plan), name


@pytest.mark.parametrize("lone_task_keeps_date", [False, True])
def test_the_reference_line_goes_below_its_best_known_plan(reference, lone_task_keeps_date):
    cases, check = reference
    problem = replace(
        parse_problem(cases["line-286"]["problem"], StopProblem), lone_task_keeps_date=lone_task_keeps_date
    )
    stops = annealed(Workload.of(problem), 30_000)
    assert downtime(stops) < cases["line-286"]["best_known"]
    assert not check(problem, StopPlan(stops, downtime(stops), 0))


def test_the_checker_agrees_with_the_reference_checker_on_disturbed_plans(reference):
    draw, verdicts = random.Random(0), set()
    for seed in range(300):
        work = Workload.of(random_problem(seed, limited=seed % 2, tasks=4, most=3))
        stops = list(work.as_is)
        place, shift = draw.randrange(len(stops)), draw.choice((-2.1, -0.6, 0.6, 2.1))
        runs = tuple(replace(run, start=run.start + shift * draw.choice((1, 1, 0))) for run in stops[place].executions)
        stops[place] = replace(
            stops[place], start=stops[place].start + shift, end=stops[place].end + shift, executions=runs
        )
        stops = tuple(sorted(stops, key=lambda stop: stop.start))
        ours = bool(list(faults(work, stops)))
        assert ours == bool(reference[1](work.problem, StopPlan(stops, downtime(stops), 0))), seed
        verdicts.add(ours)
    assert verdicts == {False, True}
