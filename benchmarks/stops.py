"""Stop planning against the best known plans, the plain MILP, the tolerance sweep and brute force.

    python benchmarks/stops.py [cases | milp | line | large | risk | tiny] [--only NAME]

RAMTOOL_REFERENCE_DATA names the reference data, beside which lies tools/check_plan.py. That checker, which shares no
code with ramtool, judges every plan. Times include starting the worker. Memory is the largest process's peak.
"""

import argparse
import math
import random
import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

from ramtool.cli.output import print_table
from ramtool.core.documents import read_document
from ramtool.core.formatting import percent
from ramtool.core.paths import bundled
from ramtool.core.progress import SILENT, Progress
from ramtool.core.worker import Named, Worker
from ramtool.scheduling.stops.document import plan_document
from ramtool.scheduling.stops.milp import MilpResult, solve_milp
from ramtool.scheduling.stops.plan import StopPlan, downtime
from ramtool.scheduling.stops.problem import StopProblem
from ramtool.scheduling.stops.risk import plan_risk, total_cost
from ramtool.scheduling.stops.solve import compile_searches, plan_stops
from ramtool.scheduling.stops.sweep import even_tolerances, sweep_tolerance
from ramtool.scheduling.stops.workload import Workload, as_is_stops
from ramtool.services.problem_files import parse_problem, problem_document

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from benchmarks.reference_plans import reference_cases, require_valid
from tests.scheduling.stops import brute_force

LIMIT = 10.0
MARGIN = 1.005


def checked(problem: StopProblem, plan: StopPlan) -> StopPlan:
    require_valid(problem_document(problem), plan_document(plan))
    return plan


class Arrival(Progress):
    """When the first plan came that is as good as a target."""

    def __init__(self, target: float) -> None:
        self.began, self.target, self.seconds = time.monotonic(), target, math.inf

    def offer(self, best: Any) -> None:
        if best.value <= self.target:
            self.seconds = min(self.seconds, time.monotonic() - self.began)


def peak_megabytes() -> float | None:
    if sys.platform != "linux":
        return None
    import resource

    return max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)) / 1024


def papers(only: str) -> None:
    rows, arrivals = [], []
    for case in reference_cases("stop_cases.jsonl", only):
        problem, arrival = parse_problem(case["problem"], StopProblem), Arrival(MARGIN * case["best_known"])
        plan = checked(problem, plan_stops(problem, LIMIT, progress=arrival))
        if len(problem.tasks) <= 5:
            arrivals.append(arrival.seconds)
        figures = (float(case["best_known"]), plan.downtime, plan.bound, plan.status, arrival.seconds, plan.seconds)
        rows.append((case["name"], *figures, case.get("published_seconds")))
    print_table(("Case", "Best known", "Downtime", "Bound", "Status", "Found (s)", "Ended (s)", "Paper (s)"), rows)
    within, below = (sum(row[2] <= factor * row[1] for row in rows) for factor in (MARGIN, 0.9999))
    proven = [row[6] for row in rows if row[4] == "optimal"]
    print(f"\nOf {len(rows)} cases: {within} within 0.5% of the best known, {below} below it, {len(proven)} proven.")
    if arrivals and proven:
        print(f"4 and 5 tasks: found in a median of {median(arrivals):.2f} s, at most {max(arrivals):.2f} s.")
        print(f"Proofs: a median of {median(proven):.2f} s. Peak memory: {peak_megabytes() or 0:.0f} MB.")


def plain_milp(problem: StopProblem, seconds: float, progress: Progress = SILENT) -> MilpResult:
    work = Workload.of(problem)
    return solve_milp(work, downtime(work.as_is) * (1 + 1e-9), seconds)


def milp(only: str) -> None:
    """The same model that the product uses, but with no search before it."""
    rows = []
    for case in reference_cases("stop_cases.jsonl", only):
        problem, began = parse_problem(case["problem"], StopProblem), time.monotonic()
        with Worker(Named("benchmarks.stops:plain_milp"), problem, LIMIT) as worker:
            outcome = worker.result() if worker.wait(2 * LIMIT) else MilpResult(None, 0.0)
        seconds, stops = time.monotonic() - began, outcome.stops or as_is_stops(problem)
        plan = checked(problem, StopPlan(stops, downtime(stops), min(outcome.bound, downtime(stops))))
        rows.append((case["name"], float(case["best_known"]), plan.downtime, plan.bound, plan.status, seconds))
    print_table(("Case", "Best known", "Downtime", "Bound", "Status", "Ended (s)"), rows)
    within, proven = sum(row[2] <= MARGIN * row[1] for row in rows), sum(row[4] == "optimal" for row in rows)
    print(f"\nOf {len(rows)} cases: {within} within 0.5% of the best known, {proven} proven.")


def solve_lines(named: dict[str, StopProblem], seconds: float, target: float) -> None:
    rows = []
    for name, problem in named.items():
        arrival = Arrival(target)
        plan = checked(problem, plan_stops(problem, seconds, progress=arrival))
        figures = (downtime(as_is_stops(problem)), plan.downtime, len(plan.stops), plan.bound)
        rows.append((name, *figures, arrival.seconds, plan.seconds, peak_megabytes()))
    print_table(("Problem", "As-is", "Downtime", "Stops", "Bound", f"{target:g} h after (s)", "Ended (s)", "MB"), rows)


def line(_: str) -> None:
    case = reference_cases("stop_line.jsonl")[0]
    problem = parse_problem(case["problem"], StopProblem)
    named = {
        "286 tasks": problem,
        "lone tasks keep their dates": replace(problem, lone_task_keeps_date=True),
        "6 workers": replace(problem, workers=6),
    }
    solve_lines(named, 30, case["best_known"])


def large(_: str) -> None:
    """Ten of each task of the line, with ages drawn afresh."""
    problem, draw = parse_problem(reference_cases("stop_line.jsonl")[0]["problem"], StopProblem), random.Random(0)
    tasks = tuple(
        replace(task, id=f"{task.id}-{copy}", age=draw.uniform(0, task.period))
        for task in problem.tasks
        for copy in range(10)
    )
    solve_lines({"2,860 tasks": replace(problem, tasks=tasks)}, 115, 250)


def risk(_: str) -> None:
    """The solve with risk is not given the sweep's plans, as it would be in a project."""
    problem = parse_problem(read_document(bundled("resources") / "examples/stops/five-tasks-risk.json"), StopProblem)
    print(plan_risk(problem, as_is_stops(problem)))
    points, rows = sweep_tolerance(problem, even_tolerances(0.2, 11), 40), []
    for point in points:
        narrowed = problem.at_tolerance(point.tolerance)
        cheapest = min(total_cost(problem, one.plan.stops) for one in points if one.tolerance <= point.tolerance)
        checked(narrowed, point.plan)
        narrowed = replace(narrowed, objective="risk")
        plan = checked(narrowed, plan_stops(narrowed, LIMIT))
        figures = (point.indicators.total_cost, cheapest, plan.value, plan.bound, percent(1 - plan.value / cheapest))
        rows.append((percent(point.tolerance, 0), *figures))
    print_table(("Tolerance", "Least downtime", "Best of the sweep", "With risk", "Bound", "Gain"), rows)


def tiny(_: str) -> None:
    from ramtool.scheduling.stops.search import search

    rows = []
    for limited in (False, True):
        agree = impossible = 0
        for seed in range(300):
            problem = brute_force.random_problem(seed, limited)
            best = search(problem, 60)
            truth = brute_force.least_downtime(problem, {task.id: task.count for task in best.work.tasks})
            impossible += math.isinf(truth)
            proven = best.plan is None or checked(problem, best.plan).status == "optimal"
            agree += proven and math.isclose(best.objective, truth, rel_tol=1e-4, abs_tol=1e-9)
        rows.append(("with limits" if limited else "without limits", 300, agree, impossible))
    print_table(("Problems", "Tried", "Agree", "Of which have no plan"), rows)


if __name__ == "__main__":
    parts = {"cases": papers, "milp": milp, "line": line, "large": large, "risk": risk, "tiny": tiny}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, default="cases")
    parser.add_argument("--only", default="", help="only the cases whose names hold this")
    arguments = parser.parse_args()
    compile_searches()
    parts[arguments.part](arguments.only)
