"""`ramtool regroup`: plan work packages around opportunities, the stops that happen anyway."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ramtool.cli import write_problem
from ramtool.cli.blocks import print_blocks
from ramtool.cli.output import ConsoleProgress, notice, print_json
from ramtool.core.errors import InputError
from ramtool.importing.parse_input import typed_date, typed_number
from ramtool.presentation.opportunities.blocks import plan_blocks
from ramtool.scheduling.opportunistic.plan import SEARCHES, WorkPackage
from ramtool.scheduling.opportunistic.problem import OpportunisticProblem, Opportunity
from ramtool.scheduling.opportunistic.solve import plan_work_packages
from ramtool.services.opportunities.records import OPPORTUNITY_CASES, LineStop, OpportunisticResult, OpportunitySettings
from ramtool.services.opportunities.solving import (
    plan_case_work_packages,
    plan_line_work_packages,
    read_opportunity_file,
)
from ramtool.services.project import Project, is_project


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="SOURCE", help="a project, or a problem file")
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--line", metavar="L", help="the project's line")
    which.add_argument("--case", metavar="NAME", help="a typed-in case of the project")
    parser.add_argument(
        "--opportunity",
        action="append",
        default=[],
        metavar="START,DURATION",
        help="a further stop that happens anyway; for a line a date and hours, as 2026-09-14,15",
    )
    parser.add_argument("--roll-to", metavar="WHEN", help="follow the plan until this date or time, then plan again")
    parser.add_argument("--horizon", type=float, metavar="U", help="operating time to plan for; weeks for a line")
    parser.add_argument("--setup-cost", type=float, metavar="COST", help="the stop cost, paid once for each stop")
    parser.add_argument("--downtime-cost", type=float, metavar="COST", help="of each unit of stopped time")
    parser.add_argument("--search", choices=SEARCHES, help="default: auto, which is exhaustive up to 8 operations")
    write_problem.configure(parser)


def run(args: argparse.Namespace) -> None:
    write_problem.check(args)
    if is_project(args.source):
        with Project.open(args.source) as project:
            result = _from_project(project, args)
    elif args.line or args.case:
        raise InputError(f"--line and --case are for a project, and {args.source} is a problem file.")
    else:
        _, case, notices = read_opportunity_file(args.source)
        result = replace(_from_problem(case.problem, args.search or "auto", args), input_notices=notices)
    write_problem.write(args, result.plan.problem)
    for text in result.notices:
        notice(text)
    if args.json:
        print_json(_document(result))
    else:
        print_blocks(*plan_blocks(result))


def _from_project(project: Project, args: argparse.Namespace) -> OpportunisticResult:
    stored = project.settings(OpportunitySettings)
    if args.case or (args.line is None and not project.fleet().lines and OPPORTUNITY_CASES.names(project)):
        name = OPPORTUNITY_CASES.pick(project, args.case)
        if not (_overrides(args) or args.opportunity or args.roll_to or args.search):
            return plan_case_work_packages(project, name, progress=ConsoleProgress())
        return _from_problem(OPPORTUNITY_CASES.get(project, name).problem, args.search or stored.search, args)
    stops = [LineStop(typed_date(start, "--opportunity"), hours) for start, hours in _opportunities(args, "h")]
    return plan_line_work_packages(
        project,
        args.line,
        stops=stops,
        roll_to=typed_date(args.roll_to, "--roll-to") if args.roll_to else None,
        settings=replace(stored, search=args.search or stored.search),
        weeks=args.horizon,
        downtime_cost=args.downtime_cost,
        stop_cost=args.setup_cost,
        progress=ConsoleProgress(),
    )


def _from_problem(problem: OpportunisticProblem, search: str, args: argparse.Namespace) -> OpportunisticResult:
    problem, progress = replace(problem, **_overrides(args)), ConsoleProgress()
    if args.roll_to:
        problem = plan_work_packages(problem, search, progress=progress).rolled_forward(
            typed_number(args.roll_to, "--roll-to")
        )
    added = [Opportunity(typed_number(start, "--opportunity"), length) for start, length in _opportunities(args)]
    problem = replace(
        problem, opportunities=tuple(sorted((*problem.opportunities, *added), key=lambda each: each.start))
    )
    return OpportunisticResult(plan_work_packages(problem, search, progress=progress), search)


def _overrides(args: argparse.Namespace) -> dict[str, Any]:
    given = {"setup_cost": args.setup_cost, "downtime_cost_rate": args.downtime_cost, "horizon": args.horizon}
    return {name: value for name, value in given.items() if value is not None}


def _opportunities(args: argparse.Namespace, unit: str = "") -> Iterator[tuple[str, float]]:
    """The start of each, still as text, and its duration."""
    for text in args.opportunity:
        start, _, duration = text.rpartition(",")
        # A date may hold a comma; in a number it would leave open where the duration begins.
        if not start or ("," in start and not unit):
            raise InputError(f"--opportunity: '{text}' is not START,DURATION.")
        yield start, typed_number(duration, "--opportunity, duration", unit)


def _document(result: OpportunisticResult) -> dict[str, Any]:
    plan, first_dates = result.plan, result.plan.first_dates

    def packages(members: tuple[WorkPackage, ...]) -> list[dict[str, Any]]:
        return [_package_document(result, package) for package in members]

    return {
        "total_saving": plan.total_saving,
        "groups": packages(plan.groups),
        "search": plan.search,
        "status": "optimal" if plan.optimal else "feasible",
        "t_begin": plan.problem.t_begin,
        "t_end": plan.t_end,
        "operating_horizon": plan.operating_horizon,
        "stopped_time": plan.stopped_time,
        "baseline_cost": plan.baseline_cost,
        "grouped_cost": plan.baseline_cost - plan.total_saving,
        "saving_percent": None if plan.saving_share is None else 100 * plan.saving_share,
        "saving_with_opportunities_idle": plan.idle_saving,
        "components": [
            {
                "id": optimum.component.id,
                "full_preventive_cost": optimum.full_preventive_cost,
                "full_corrective_cost": optimum.full_corrective_cost,
                "interval": None if optimum.run_to_failure else optimum.interval,
                "cost_rate": None if optimum.run_to_failure else optimum.cost_rate,
                "first_date": first_dates.get(optimum.component.id),
                "shift_window": None if optimum.run_to_failure else optimum.shift_window,
                "overdue": optimum.overdue,
                "run_to_failure": optimum.run_to_failure or None,
                "expected_repair_cost": plan.expected_repair_cost(optimum) if optimum.run_to_failure else None,
            }
            for optimum in plan.optima
        ],
        "individual_plan": [{"operation": each.operations[0].name, "start": each.start} for each in plan.individual],
        "recursion_table": packages(plan.recursion_table),
        "notices": result.notices,
    }


def _package_document(result: OpportunisticResult, package: WorkPackage) -> dict[str, Any]:
    return {
        "operations": [operation.name for operation in package.operations],
        "start": package.start,
        **({"date": f"{result.calendar.minute_at(package.start):%Y-%m-%dT%H:%M}"} if result.calendar else {}),
        "duration": package.duration,
        "penalty": package.penalty,
        "saving": package.saving,
        "opportunity": package.opportunity,
        "shifts": [operation.shift for operation in package.operations],
    }
