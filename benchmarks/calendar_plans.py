"""Calendar plans against the best known ones, at ten times their size, and against brute force.

    python -m benchmarks.calendar_plans [cases | large | daily | tiny] [--only NAME]

RAMTOOL_REFERENCE_DATA names the reference data, beside which lies tools/check_calendar.py. That checker, which shares
no code with ramtool, judges every plan. Times include starting the workers, which are compiled beforehand.
"""

import argparse
import json
import math
import random
import threading
import time
from dataclasses import replace
from pathlib import Path

from benchmarks.reference_plans import reference_cases, require_valid
from ramtool.cli.output import print_table
from ramtool.core.documents import to_json
from ramtool.core.formatting import percent
from ramtool.core.progress import Progress
from ramtool.scheduling.calendar.document import plan_document
from ramtool.scheduling.calendar.plan import CalendarPlan, NoCalendarPlan
from ramtool.scheduling.calendar.problem import CalendarProblem
from ramtool.scheduling.calendar.solve import plan_calendar
from ramtool.services.precompiling import compile_planners
from ramtool.services.problem_files import parse_problem, problem_document
from tests.scheduling.calendar.brute_force import brute_force, tiny_problem
from tests.scheduling.calendar.simulated import simulated_site

COLUMNS = ("Cost", "Bound", "Gap", "Status", "First plan (s)", "Ended (s)", "Memory (MB)")


class Watch(Progress):
    """Notes when each plan comes, and the most memory that this process and its workers hold together (on Linux)."""

    def __init__(self) -> None:
        self.began, self.memory = time.monotonic(), 0.0
        self.arrivals: list[tuple[float, float]] = []

    def report(self, text: str, fraction: float | None = None) -> None:
        try:
            children = Path(f"/proc/self/task/{threading.get_native_id()}/children").read_text().split()
            pages = sum(int(Path(f"/proc/{one}/statm").read_text().split()[1]) for one in ("self", *children))
        except OSError:
            return
        self.memory = max(self.memory, pages / 256)

    def offer(self, best: object) -> None:
        assert isinstance(best, CalendarPlan)
        self.arrivals.append((time.monotonic() - self.began, best.cost))


def solved(problem: CalendarProblem, seconds: float) -> tuple[CalendarPlan, Watch, tuple[object, ...]]:
    watch = Watch()
    plan = plan_calendar(problem, seconds, progress=watch)
    ended = time.monotonic() - watch.began
    require_valid(json.loads(to_json(problem_document(problem))), plan_document(plan), "check_calendar.py")
    figures = (f"{plan.cost:,.2f}", f"{plan.bound:,.2f}", percent(plan.gap, 2), plan.status)
    return plan, watch, (*figures, watch.arrivals[0][0], ended, watch.memory)


def cases(only: str) -> None:
    rows = []
    for case in reference_cases("calendar_cases.jsonl", only):
        plan, watch, figures = solved(parse_problem(case["problem"], CalendarProblem), 60)
        reached = next((at for at, cost in watch.arrivals if cost <= case["best_known"] + 0.005), None)
        rows.append((case["name"], percent(plan.cost / case["best_known"] - 1, 2), reached, *figures))
    print_table(("Case", "Beside best known", "Reached (s)", *COLUMNS), rows)


def large(only: str) -> None:
    """Ten of each task of the largest case, with ages drawn afresh, and ten times the heads."""
    largest, draw = (
        parse_problem(reference_cases("calendar_cases.jsonl")[-1]["problem"], CalendarProblem),
        random.Random(0),
    )
    tasks = tuple(
        replace(task, id=f"{task.id}-{copy}", age=draw.uniform(0, 0.8 * task.interval))
        for task in largest.tasks
        for copy in range(10)
    )
    shifts = tuple(
        replace(one, heads={crew: 10 * heads for crew, heads in one.heads.items()}) for one in largest.shifts
    )
    problems = {"3 lines": replace(largest, tasks=tasks, shifts=shifts), "30 lines": simulated_site(4500, 30)}
    rows = [(f"4,500 tasks, {name}", *solved(problem, 120)[2]) for name, problem in problems.items() if only in name]
    print_table(("Case", *COLUMNS), rows)


def daily(only: str) -> None:
    problems = {
        "300 tasks, 364 shifts": simulated_site(300, shifts_a_day=1),
        "900 tasks, 1,092 shifts": simulated_site(900, 3, shifts_a_day=3),
        "300 tasks, crews 80% busy": simulated_site(300, 3, load=0.8),
    }
    print_table(("Case", *COLUMNS), [(name, *solved(one, 60)[2]) for name, one in problems.items() if only in name])


def tiny(_: str) -> None:
    count, agreeing, proven, impossible = 100, 0, 0, 0
    for seed in range(1_000, 1_000 + count):
        problem = tiny_problem(seed)
        least = brute_force(problem)[0]
        try:
            plan = solved(problem, 20)[0]
            cost, sure = plan.cost, plan.status == "optimal"
        except NoCalendarPlan as refusal:
            cost, sure = math.inf, refusal.proven
        agreeing += math.isclose(cost, least, rel_tol=1e-4, abs_tol=1e-6)
        proven, impossible = proven + sure, impossible + (least == math.inf)
    print(f"{agreeing} of {count} agree with brute force, and {proven} are proven; {impossible} have no plan.")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (cases, large, daily, tiny)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts)
    parser.add_argument("--only", default="")
    arguments = parser.parse_args()
    compile_planners()
    for name in [arguments.part] if arguments.part else parts:
        parts[name](arguments.only)
