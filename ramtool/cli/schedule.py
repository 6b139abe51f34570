"""`ramtool schedule`: assign the tasks of a line, or of a problem file, to buckets."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ramtool.cli import write_problem
from ramtool.cli.blocks import print_blocks
from ramtool.cli.output import ConsoleProgress, notice, print_json
from ramtool.core.errors import InputError
from ramtool.core.range_checks import check_time_limit
from ramtool.presentation.document import Block, Text
from ramtool.presentation.method_study import study_sentence
from ramtool.scheduling.capacity.check import assess
from ramtool.scheduling.capacity.document import plan_document
from ramtool.scheduling.capacity.plan import BucketPlan
from ramtool.scheduling.capacity.problem import BucketProblem
from ramtool.scheduling.capacity.solve import DEFAULT_TIME_LIMIT, schedule_buckets
from ramtool.scheduling.time_budget import TimeBudget
from ramtool.services.problem_files import load_problem
from ramtool.services.project import Project, is_project

if TYPE_CHECKING:
    from ramtool.services.schedule.result import Schedule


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
    seconds = DEFAULT_TIME_LIMIT if args.time_limit is None else args.time_limit
    check_time_limit(seconds)
    budget, file = TimeBudget(seconds), load_problem(args.source, BucketProblem)
    _print_notices(file.notices)
    write_problem.write(args, file.problem)
    plan = schedule_buckets(file.problem, max(seconds / 2, budget.left), progress=ConsoleProgress())
    _print_notices(plan.notices)
    if args.json:
        print_json(plan_document(plan))
    else:
        print_blocks(*_plan_blocks(file.problem, plan))


def _run_project(project: Project, args: argparse.Namespace) -> None:
    # A problem file needs none of the life analysis, which is slow to import.
    from ramtool.presentation.schedule.comparison import comparison_notices, comparison_sentence, comparison_table
    from ramtool.presentation.schedule.spares import spares_sentence, spares_table
    from ramtool.services.schedule.comparison_runs import compare_intervals
    from ramtool.services.schedule.solving import schedule_line
    from ramtool.services.spares import current_spares

    def show(notices: Sequence[str], *blocks: Block) -> None:
        _print_notices(notices)
        if not args.json:
            print_blocks(*blocks)
            print()

    progress = ConsoleProgress()
    on_problem = partial(write_problem.write, args)
    schedule = schedule_line(project, args.line, time_limit=args.time_limit, on_problem=on_problem, progress=progress)
    document: dict[str, Any] = plan_document(schedule.plan) | {
        "line": schedule.line,
        "bucket_starts": [schedule.buckets.begins(bucket) for bucket in range(1, schedule.buckets.count + 1)],
        "widened": schedule.widened,
        "notices": schedule.notices,
    }
    show(schedule.notices, *_plan_blocks(schedule.problem, schedule.plan, schedule))
    if args.compare:
        compared = compare_intervals(project, schedule.line, time_limit=args.time_limit, progress=progress)
        document["comparison"] = replace(compared, notices=comparison_notices(compared))
        show(comparison_notices(compared), Text(comparison_sentence(compared)), comparison_table(compared))
    if args.spares:
        document["spares"] = spares = current_spares(project, schedule.line, progress=progress)
        show(spares.notices, Text(spares_sentence(spares)), spares_table(spares))
    if args.json:
        print_json(document)


def _print_notices(notices: Sequence[str]) -> None:
    for text in notices:
        notice(text)


def _plan_blocks(problem: BucketProblem, plan: BucketPlan, schedule: "Schedule | None" = None) -> list[Block]:
    """A line's `schedule` adds the dates."""
    from ramtool.presentation.schedule import crew_load, summary, work

    noun = schedule.buckets.noun if schedule else "bucket"
    keys = ("bucket", *(["begins"] if schedule else []), "crew", "task", "labour" if schedule else "duration")
    return [
        work.work_table(work.work_items(problem, plan.executions, schedule), noun).pick(*keys),
        crew_load.crew_table(crew_load.loads_of(problem, plan, assess(problem, plan.executions).load), noun),
        summary.cost_table(plan.costs),
        Text(summary.status_sentence(plan)),
        *([Text(study_sentence("schedule"), "note")] if schedule else []),
    ]
