"""`ramtool schedule`: assign the tasks of a line, or of a problem file, to buckets."""

import argparse
import time
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ramtool.cli import write_problem
from ramtool.cli.output import ConsoleProgress, notice, print_json, print_table, print_text
from ramtool.core.errors import InputError
from ramtool.core.formatting import moment, money, percent, pluralise
from ramtool.core.range_checks import DESCRIPTIVE_KEYS, check_time_limit
from ramtool.scheduling.capacity.document import plan_document, problem_document, problem_from
from ramtool.scheduling.capacity.plan import BucketPlan
from ramtool.scheduling.capacity.problem import BucketCrew, BucketProblem, BucketTask
from ramtool.scheduling.capacity.solve import DEFAULT_TIME_LIMIT, schedule_buckets
from ramtool.services.cases import ProblemFile
from ramtool.services.project import Project, is_project


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="SOURCE", help="a project, or a problem file (JSON)")
    parser.add_argument("--line", help="the project's line; needed if it has several")
    parser.add_argument(
        "--time-limit",
        type=float,
        metavar="S",
        help=f"seconds (default: the project's setting, or {DEFAULT_TIME_LIMIT:g})",
    )
    write_problem.configure(parser)
    parser.add_argument("--compare", action="store_true", help="also compare today's intervals with the revised ones")
    parser.add_argument("--spares", action="store_true", help="also forecast the spares")


def run(args: argparse.Namespace) -> None:
    write_problem.check(args)
    if is_project(args.source):
        with Project.open(args.source) as project:
            _run_project(project, args)
    else:
        _run_file(args)


def _run_file(args: argparse.Namespace) -> None:
    if args.line or args.compare or args.spares:
        raise InputError(f"--line, --compare and --spares need a project, and {args.source} is not one.")
    began, file = time.monotonic(), ProblemFile.read(args.source, under="problem")
    problem = problem_from(file.inputs, str(args.source))
    for text in file.unknown_keys(BucketProblem, {"crews": BucketCrew, "tasks": BucketTask}, DESCRIPTIVE_KEYS):
        notice(text)
    write_problem.write(args, problem_document(problem))
    seconds = DEFAULT_TIME_LIMIT if args.time_limit is None else args.time_limit
    check_time_limit(seconds)
    plan = schedule_buckets(problem, max(seconds / 2, began + seconds - time.monotonic()), progress=ConsoleProgress())
    for text in plan.notices:
        notice(text)
    if args.json:
        print_json(plan_document(plan))
    else:
        _print_plan(problem, plan, ())


def _run_project(project: Project, args: argparse.Namespace) -> None:
    # A problem file needs none of the life analysis, which is slow to import.
    from ramtool.services import spares
    from ramtool.services.schedule import comparison, comparison_runs, solving

    progress = ConsoleProgress()
    schedule = solving.schedule_line(
        project,
        args.line,
        time_limit=args.time_limit,
        on_problem=lambda problem: write_problem.write(args, problem_document(problem)),
        progress=progress,
    )
    for text in schedule.notices:
        notice(text)
    begins = [schedule.buckets.begins(bucket) for bucket in range(1, schedule.buckets.count + 1)]
    document: dict[str, Any] = plan_document(schedule.plan)
    document |= {
        "line": schedule.line,
        "bucket_starts": begins,
        "widened": schedule.widened,
        "notices": schedule.notices,
    }
    if not args.json:
        _print_plan(schedule.problem, schedule.plan, [moment(date) for date in begins])
    if args.compare:
        compared = comparison_runs.compare_intervals(
            project, schedule.line, time_limit=args.time_limit, progress=progress
        )
        document["comparison"] = compared
        for text in compared.notices:
            notice(text)
        if not args.json:
            print_text(f"\n{comparison.comparison_sentence(compared)}\n")
            print_table(("", "Today's", "Revised"), comparison.comparison_rows(compared))
    if args.spares:
        document["spares"] = needed = spares.current_spares(project, schedule.line, progress=progress)
        for text in needed.notices:
            notice(text)
        if not args.json:
            print_text(f"\n{spares.spares_sentence(needed)}\n")
            rows = [(p.part, sum(p.planned), sum(p.failures), p.lead_time_days, p.stock) for p in needed.parts]
            print_table(("Part", "Planned", "Failures", "Lead time (days)", "Stock"), rows)
    if args.json:
        print_json(document)


def _print_plan(problem: BucketProblem, plan: BucketPlan, dates: Sequence[str]) -> None:
    tasks = {task.id: task for task in problem.tasks}
    print_table(
        ("Bucket", *(["From"] if dates else []), "Crew", "Task", "Hours"),
        (
            (
                run.bucket,
                *dates[run.bucket - 1 : run.bucket],
                run.crew,
                run.task,
                tasks[run.task].duration_for(run.crew),
            )
            for run in sorted(plan.executions, key=lambda run: (run.bucket, run.crew))
        ),
    )
    used = defaultdict[str, float](float)
    for run in plan.executions:
        used[run.crew] += tasks[run.task].duration_for(run.crew)
    dearest = {value.crew: value for value in reversed(plan.hour_values)}
    print()
    print_table(
        ("Crew", "Hours", "Capacity", "An hour is worth most in bucket", "Worth"),
        (
            (
                crew.id,
                used[crew.id],
                float(sum(map(crew.hours_in, range(1, problem.buckets + 1)))),
                *((dearest[crew.id].bucket, money(dearest[crew.id].value)) if crew.id in dearest else (None, None)),
            )
            for crew in problem.crews
        ),
    )
    costs = plan.costs
    print(
        f"\n{pluralise(len(plan.executions), 'execution')} cost {money(plan.cost)}: "
        f"spares {money(costs.spares)}, labour "
        f"{money(costs.labour)}, failures {money(costs.failures)}, wear left at the horizon {money(costs.closing)}."
        f"\nStatus: {plan.status}. No plan costs less than {money(plan.bound)} (gap {percent(plan.gap, 2)})."
    )
