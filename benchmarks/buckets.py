"""The bucket scheduler against its own bound, the plain arc MILP, published optima and brute force.

    python benchmarks/buckets.py [cases | lines | large | assignment | tiny | solvers] [--time-limit S]

RAMTOOL_REFERENCE_DATA names the reference data, beside which lies tools/check_plan.py. That checker, which shares no
code with ramtool, judges every plan. Memory is the peak sum over this process and its workers, and needs Linux.
"""

import argparse
import csv
import math
import os
import sys
import time
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ramtool.cli.output import print_table
from ramtool.core.formatting import money, percent
from ramtool.core.progress import Progress
from ramtool.core.worker import Worker
from ramtool.scheduling.capacity import stages
from ramtool.scheduling.capacity.arc_milp import solve_arcs, useful_arcs
from ramtool.scheduling.capacity.check import Checker, assess
from ramtool.scheduling.capacity.column_generation import generate_columns
from ramtool.scheduling.capacity.document import plan_document
from ramtool.scheduling.capacity.lagrangian_relaxation import relax
from ramtool.scheduling.capacity.network import Network, build_network, executions_of
from ramtool.scheduling.capacity.plan import BucketPlan, NoPlan
from ramtool.scheduling.capacity.problem import BucketProblem
from ramtool.scheduling.capacity.search import AnnealingSearch
from ramtool.scheduling.capacity.solve import schedule_buckets
from ramtool.scheduling.time_budget import TimeBudget
from ramtool.services.problem_files import parse_problem

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from benchmarks.reference_plans import reference, reference_cases, require_valid
from tests.scheduling.capacity import oracle

Document = dict[str, Any]
SOLVERS: tuple[Literal["CBC", "HiGHS"], ...] = ("CBC", "HiGHS")


def checked(document: Document, plan: BucketPlan) -> BucketPlan:
    require_valid(document, plan_document(plan))
    return plan


def megabytes(pid: int) -> float:
    try:
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20
        return own + sum(map(megabytes, map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split())))
    except OSError:
        return 0.0


class Watch(Progress):
    """When each plan came, and the most memory in use."""

    def __init__(self) -> None:
        self.began, self.memory = time.monotonic(), 0.0
        self.plans: list[tuple[float, float]] = []

    def report(self, text: str, fraction: float | None = None) -> None:
        self.memory = max(self.memory, megabytes(os.getpid()))

    def offer(self, best: Any) -> None:
        self.plans.append((time.monotonic() - self.began, best.gap))


def network_of(document: Document) -> Network:
    return build_network(Checker(parse_problem(document, BucketProblem)))


def cases() -> list[tuple[str, Document]]:
    return [(case["name"], case["problem"]) for case in reference_cases("bucket_cases.jsonl")]


def tenfold(document: Document) -> Document:
    """Ten of each task, with ages and failure costs drawn afresh, for crews with ten times the hours."""
    random = np.random.default_rng(0)
    tasks = [
        task
        | {"id": f"{task['id']}-{copy}", "age": int(random.integers(task["frequency"]))}
        | {"failure_cost": task["failure_cost"] * random.uniform(0.7, 1.3)}
        for task in document["tasks"]
        for copy in range(10)
    ]
    crews = [crew | {"capacity": (10 * np.array(crew["capacity"])).tolist()} for crew in document["crews"]]
    return document | {"tasks": tasks, "crews": crews}


def plain_milp(document: Document, seconds: float, bound: float) -> str:
    """Every arc, no start, and the same time limit, which includes building the model."""
    budget, network, problem = TimeBudget(seconds), network_of(document), parse_problem(document, BucketProblem)
    with Worker(stages.prove, network, useful_arcs(network, np.zeros_like(network.capacity)), budget, None) as worker:
        worker.wait(1.5 * seconds)
        late = budget.elapsed - seconds
    if worker.best is None or worker.best.grid is None:
        return f"no plan after {seconds + late:.0f} s"
    executions = executions_of(problem, worker.best.grid)
    plan = checked(document, BucketPlan(executions, assess(problem, executions).costs, bound))
    return f"{money(plan.cost)} ({percent(plan.gap, 2)}) after {seconds + late:.1f} s"


def measure(named: list[tuple[str, Document]], seconds: float, target: float, *, baseline: bool = False) -> None:
    rows = []
    for name, document in named:
        problem, watch = parse_problem(document, BucketProblem), Watch()
        plan = schedule_buckets(problem, seconds, progress=watch)
        took, first = time.monotonic() - watch.began, watch.plans[0]
        checked(document, plan)
        reached = next((at for at, gap in watch.plans if gap <= target), took if plan.gap <= target else None)
        rows.append(
            (
                *(name, money(plan.cost), money(plan.bound), percent(plan.gap, 3), plan.status, round(took, 1)),
                *(round(first[0], 2), reached and round(reached, 1), round(watch.memory)),
                plain_milp(document, seconds, plan.bound) if baseline else "",
            )
        )
    header = ("case", "cost", "bound", "gap", "status", "s", "first plan, s", f"within {target:.1%}, s", "MB")
    print_table((*header, "plain arc MILP" if baseline else ""), rows)


def assignment(seconds: float) -> None:
    rows = csv.DictReader((reference() / "gap" / "optima.csv").read_text().splitlines())
    optima = {r["instance"]: int(r["best_known"]) for r in rows if r["sense"] == "min" and r["instance"][:3] == "gap"}
    found, proven, times = 0, 0, []
    for name, optimum in optima.items():
        document = oracle.assignment_problem((reference() / "gap" / f"{name}.txt").read_text())
        began = time.monotonic()
        plan = schedule_buckets(parse_problem(document, BucketProblem), seconds)
        times.append(time.monotonic() - began)
        found += abs(checked(document, plan).cost - optimum) < 1e-6
        proven += plan.status == "optimal"
    print(
        f"{found} of {len(optima)} minima found, {proven} proven; "
        f"median {np.median(times):.1f} s, most {max(times):.1f} s"
    )


def tiny(seconds: float) -> None:
    agree, infeasible, seeds = 0, 0, range(1000, 1300)
    for seed in seeds:
        document = oracle.tiny_problem(seed)
        least = oracle.least_cost(document)
        infeasible += least == math.inf
        try:
            plan = checked(document, schedule_buckets(parse_problem(document, BucketProblem), seconds))
            agree += plan.status == "optimal" and math.isclose(plan.cost, least, rel_tol=1e-4, abs_tol=1e-9)
        except NoPlan as conflict:
            agree += conflict.proven and least == math.inf
    print(f"{agree} of {len(seeds)} agree with brute force; {infeasible} of them have no plan")


def solvers(seconds: float) -> None:
    """Processor seconds of each solver on the two kinds of model."""
    lines = [document for _, document in cases()][1:]
    texts = ((reference() / "gap" / f"gap{size}-1.txt").read_text() for size in range(1, 13))
    work = {
        "LP, the two 286-task cases": (lines, False),
        "LP, 2,860 tasks": ([tenfold(lines[1])], False),
        "MILP, 12 assignment instances": (list(map(oracle.assignment_problem, texts)), True),
        "MILP, 4 simulated lines of 30 tasks": ([oracle.simulated_line(seed, 30, 13, 1.3) for seed in range(4)], True),
    }
    rows = []
    for name, (documents, exact) in work.items():
        times = []
        for solver in SOLVERS:
            began = time.process_time()
            for network in map(network_of, documents):
                budget = TimeBudget(seconds)
                if exact and (arcs := useful_arcs(network, np.zeros_like(network.capacity))):
                    solve_arcs(network, arcs, budget, solver=solver)
                else:
                    list(generate_columns(network, budget, solver))
            times.append(round(time.process_time() - began, 1))
        rows.append((name, *times))
    print_table(("model", *(f"{solver}, s" for solver in SOLVERS)), rows)


def compile_search() -> None:
    network = network_of(oracle.problem(oracle.task()))
    relaxation = relax(network, np.zeros_like(network.capacity))
    next(AnnealingSearch(network, relaxation, relaxation.grid).run(TimeBudget(math.inf)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument(
        "part", nargs="?", default="cases", choices=("cases", "lines", "large", "assignment", "tiny", "solvers")
    )
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--case", help="only the reference case of this name")
    args = parser.parse_args()
    seconds = args.time_limit or (300 if args.part == "large" else 30)
    compile_search()
    if args.part == "cases":
        measure([case for case in cases() if args.case in (None, case[0])], seconds, 0.005, baseline=True)
    elif args.part == "lines":
        kinds = ((0.9, True), (1.1, True), (1.0, False), (1.5, False))
        lines = [
            (
                f"simulated, load {load:.0%}{', windows' * windows}",
                oracle.simulated_line(seed, load=load, windows=windows),
            )
            for seed, (load, windows) in enumerate(kinds)
        ]
        measure(lines, seconds, 0.005)
    elif args.part == "large":
        name, document = cases()[-1]
        measure([(f"{name} × 10", tenfold(document))], seconds, 0.02)
    else:
        {"assignment": assignment, "tiny": tiny, "solvers": solvers}[args.part](seconds)


if __name__ == "__main__":
    main()
