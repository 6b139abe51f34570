"""`ramtool group`: combine the tasks of a line, a task table or a problem file into stops."""

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ramtool.cli import write_problem
from ramtool.cli.blocks import print_blocks
from ramtool.cli.output import ConsoleProgress, notice, print_json
from ramtool.core.errors import InputError
from ramtool.core.range_checks import check_time_limit
from ramtool.presentation.document import Text
from ramtool.presentation.method_study import study_sentence
from ramtool.presentation.stops.summary import bound_sentence, headline, indicator_table
from ramtool.presentation.stops.sweep import sweep_sentence, sweep_table
from ramtool.presentation.stops.work import dated_stops, stop_table
from ramtool.scheduling.stops.document import figures_document, plan_document
from ramtool.scheduling.stops.solve import plan_stops
from ramtool.services.project import Project, is_project
from ramtool.services.stops.results import StopPlanResult, Sweep
from ramtool.services.stops.settings import StopSearchSettings
from ramtool.services.stops.task_tables import TABLES, read_problem_file

# Options that replace the field of the same name in the problem file, the project's settings or the line's costs.
_OVERRIDES = ("tolerance", "objective", "starts", "workers", "downtime_cost", "life_cost")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", type=Path, metavar="SOURCE", help="a project, or a problem file (JSON)")
    add("--line", help="the project's line; needed if it has several")
    add("--table", metavar="NAME", help="one of the project's task tables, in place of a line")
    add("--tolerance", type=float, metavar="E", help="from 0 to 1, for every task that has none of its own")
    add("--time-limit", type=float, metavar="S", help="seconds (default: the project's setting, or 20; 45 for a sweep)")
    write_problem.configure(parser)
    add("--objective", choices=("downtime", "risk"), help="risk minimises the cost of downtime plus the risk")
    add("--starts", choices=("staggered", "together"), help="whether the tasks of a stop must start together")
    add("--workers", type=int, metavar="N", help="the most people at work at any moment")
    add("--downtime-cost", type=float, metavar="COST", help="of one unit of downtime")
    add("--life-cost", type=float, metavar="COST", help="of one unit of life given up")
    add("--papers-counts", action="store_true", help="count the executions as Viveros et al. do")
    add("--sweep", type=_tolerances, metavar="E,E,…", help="plan at each of these tolerances, and compare")
    add("--risk-budget", type=float, metavar="COST", help="with --sweep: pick the best plan within this total risk")


def _tolerances(text: str) -> list[float]:
    try:
        tolerances = [float(each) for each in text.split(",")]
    except ValueError:
        tolerances = []
    if not tolerances or not all(0 <= each <= 1 for each in tolerances):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of numbers from 0 to 1, such as 0,0.05,0.1")
    return tolerances


def run(args: argparse.Namespace) -> None:
    _check(args)
    changes = {name: getattr(args, name) for name in _OVERRIDES if getattr(args, name) is not None}
    has_dates = is_project(args.source)
    result = _from_project(args, changes) if has_dates else _from_file(args, changes)
    notices = result.notices
    for text in notices:
        notice(text)
    if isinstance(result, Sweep):
        write_problem.write(args, result.setting.problem)
        _print_sweep(result, args, "h" if has_dates else "")
    elif args.json:
        print_json(_document(result, has_dates) | {"notices": notices})
    else:
        _print_plan(result, "h" if has_dates else "")


def _check(args: argparse.Namespace) -> None:
    if args.tolerance is not None and not 0 <= args.tolerance <= 1:
        raise InputError(f"--tolerance must be from 0 to 1, not {args.tolerance:g}. For 10% give 0.1.")
    if args.risk_budget is not None and not (args.sweep and args.risk_budget >= 0):
        raise InputError("--risk-budget needs --sweep, and cannot be negative.")
    if args.sweep and args.objective == "risk":
        raise InputError("A sweep minimises downtime. Leave out --objective risk, or --sweep.")
    if args.line and args.table:
        raise InputError("Give --line or --table, not both.")
    if args.time_limit is not None:
        check_time_limit(args.time_limit)
    write_problem.check(args)


def _from_file(args: argparse.Namespace, changes: dict[str, Any]) -> StopPlanResult | Sweep:
    if args.line or args.table:
        raise InputError(f"--line and --table need a project, and {args.source} is not one.")
    dated, defaults = read_problem_file(args.source), StopSearchSettings()
    problem = replace(dated.problem, **changes)
    problem.validate()
    problem = problem.with_papers_counts() if args.papers_counts else problem
    if args.sweep:
        from ramtool.services.stops.solving import swept

        widest = replace(dated, problem=replace(problem, tolerance=max(args.sweep), objective="downtime"))
        seconds = defaults.sweep_time_limit if args.time_limit is None else args.time_limit
        return swept(widest, args.sweep, seconds, (), ConsoleProgress())
    write_problem.write(args, problem)
    seconds = defaults.time_limit if args.time_limit is None else args.time_limit
    return StopPlanResult.of(replace(dated, problem=problem), plan_stops(problem, seconds, progress=ConsoleProgress()))


def _from_project(args: argparse.Namespace, changes: dict[str, Any]) -> StopPlanResult | Sweep:
    # A problem file needs none of the life analysis, which is slow to import.
    from ramtool.services.review.reviewing import pick_line
    from ramtool.services.stops.solving import plan_source, sweep
    from ramtool.services.stops.sources import LineSource, StopSource, TableSource

    with Project.open(args.source) as project:
        source: StopSource
        if args.table or (not args.line and not project.fleet().lines and TABLES.names(project)):
            source = TableSource(TABLES.pick(project, args.table))
        else:
            source = LineSource(pick_line(project.fleet(), args.line), changes.pop("downtime_cost", None))
        settings = replace(source.settings(project), **changes)
        settings = replace(settings, counts="papers") if args.papers_counts else settings
        common: dict[str, Any] = {"settings": settings, "time_limit": args.time_limit, "progress": ConsoleProgress()}
        if args.sweep:
            return sweep(project, source, tolerances=args.sweep, **common)
        return plan_source(project, source, on_problem=partial(write_problem.write, args), **common)


def _document(result: StopPlanResult, has_dates: bool) -> dict[str, Any]:
    """With risk in the objective, `bound` and `gap` are those of `total_cost`."""
    document = {"objective": result.problem.objective, **figures_document(result.indicators)}
    document |= {"as_is": figures_document(result.as_is), **plan_document(result.plan)}
    if has_dates:
        for stop in document["stops"]:
            stop["start_date"], stop["end_date"] = map(result.calendar.minute_at, (stop["start"], stop["end"]))
    return document


def _print_plan(result: StopPlanResult, unit: str) -> None:
    print_blocks(
        stop_table(dated_stops(result), unit).pick("stop", "start", "length", "work"),
        indicator_table(result, unit),
        Text(f"{headline(result, unit)}\n{bound_sentence(result, unit)}"),
        *[Text(study_sentence("stops"), "note")] * result.is_of_line,
    )


def _print_sweep(sweep: Sweep, args: argparse.Namespace, unit: str) -> None:
    unbeaten = sweep.on_frontier
    if args.json:
        chosen = sweep.chosen(args.risk_budget)
        plans = [
            {"tolerance": point.tolerance, "on_frontier": point.tolerance in unbeaten}
            | _document(sweep.result_at(point), has_dates=bool(unit))
            for point in sweep.points
        ]
        as_is = figures_document(sweep.as_is)
        print_json({"sweep": plans, "as_is": as_is, "chosen_tolerance": chosen and chosen.tolerance})
        return
    print_blocks(sweep_table(sweep, unit), Text(sweep_sentence(sweep, args.risk_budget, unit)))
