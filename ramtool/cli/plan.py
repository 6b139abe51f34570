"""`ramtool plan`: dated jobs for a site or a problem file, within the stop windows and the crews' heads."""

import argparse
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ramtool.cli import write_problem
from ramtool.cli.blocks import print_blocks
from ramtool.cli.output import ConsoleProgress, notice, print_json
from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list, pluralise
from ramtool.core.range_checks import check_time_limit
from ramtool.domain.records import Fleet
from ramtool.scheduling.calendar.document import plan_document
from ramtool.scheduling.calendar.plan import CalendarJob, CalendarPlan, NoCalendarPlan
from ramtool.scheduling.calendar.problem import CalendarProblem
from ramtool.scheduling.calendar.solve import DEFAULT_TIME_LIMIT, plan_calendar
from ramtool.scheduling.time_budget import TimeBudget
from ramtool.services.plan.sites import pick_site, site_of, sites
from ramtool.services.problem_files import load_problem
from ramtool.services.project import Project, is_project

if TYPE_CHECKING:
    from ramtool.services.plan.view import PlanView

_PROJECT_OPTIONS = {"site": "--site", "line": "--line", "start": "--from", "intervals": "--intervals"}
_PROJECT_OPTIONS |= {"issue": "--issue", "by": "--by", "fresh": "--fresh"}
_NAMED = 12
# With no plan after this share of the time, the rest goes to finding a remedy.
_PATIENCE = 0.8


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", type=Path, metavar="SOURCE", help="a project, or a problem file (JSON)")
    add("--site", help="the project's site; needed if it has several")
    add("--line", help="any line of the site, in place of --site")
    add("--from", dest="start", type=_date, metavar="DATE", help="the first day (default: that of the lines' horizon)")
    add(
        "--intervals",
        choices=("in-force", "decided", "today"),
        help="where nobody has decided, in-force (the default) takes the review's interval and decided takes today's",
    )
    add("--issue", action="store_true", help="plan on decided and today's intervals, and make it the plan in force")
    add("--by", metavar="NAME", help="with --issue: who issues it (default: the name that the window remembers)")
    add("--fresh", action="store_true", help="drop the pins, skips and closed windows of the earlier plan")
    add("--time-limit", type=float, metavar="S", help="seconds (default: the project's setting, or 30)")
    write_problem.configure(parser)


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2027-01-04") from None


def run(args: argparse.Namespace) -> None:
    if args.time_limit is not None:
        check_time_limit(args.time_limit)
    write_problem.check(args)
    if is_project(args.source):
        _from_project(args)
    else:
        _from_file(args)


def _left(budget: TimeBudget) -> float:
    """Loading counts against the limit, but leaves time for a first plan."""
    return max(budget.left, min(budget.seconds, 0.5))


def _from_file(args: argparse.Namespace) -> None:
    budget = TimeBudget(DEFAULT_TIME_LIMIT if args.time_limit is None else args.time_limit)
    if given := [flag for name, flag in _PROJECT_OPTIONS.items() if getattr(args, name) not in (None, False)]:
        raise InputError(f"{format_list(given)} can be given only with a project, and {args.source} is not one.")
    file = load_problem(args.source, CalendarProblem)
    for text in file.notices:
        notice(text)
    write_problem.write(args, file.problem)
    seconds, progress = _left(budget), ConsoleProgress()
    try:
        plan = plan_calendar(file.problem, seconds, patience=_PATIENCE * seconds, progress=progress)
    except NoCalendarPlan as error:
        from ramtool.scheduling.calendar.remedies import with_remedies

        raise with_remedies(file.problem, error, time_limit=budget.left, progress=progress) from None
    for text in plan.notices:
        notice(text)
    if args.json:
        print_json(plan_document(plan) | {"notices": [*file.notices, *plan.notices]})
    else:
        from ramtool.presentation.plan.problem_plan import problem_plan_blocks

        print_blocks(*problem_plan_blocks(file.problem, plan))


def _from_project(args: argparse.Namespace) -> None:
    budget = TimeBudget(args.time_limit or 0.0)
    # A problem file needs none of the life analysis, which is slow to import.
    from ramtool.presentation.plan.blocks import plan_blocks
    from ramtool.presentation.plan.issuing import reservations
    from ramtool.presentation.plan.saving import saving_blocks
    from ramtool.services.plan.issuing import issue_plan
    from ramtool.services.plan.solving import plan_site
    from ramtool.services.review.analyst import checked_name

    if args.by is not None and not args.issue:
        raise InputError("--by needs --issue.")
    if args.issue and args.intervals == "in-force":
        raise InputError("A plan is issued only on decided or today's intervals. Leave out --intervals or --issue.")
    by, intervals = args.by and checked_name(args.by), args.intervals or ("decided" if args.issue else "in-force")
    with Project.open(args.source) as project:
        site = _site(project.fleet(), args)
        if args.issue and project.read_only:
            raise InputError(f"{args.source} is read-only, so no plan can be issued in it. Leave out --issue.")
        view = plan_site(
            project,
            site,
            start=args.start,
            intervals="in force" if intervals == "in-force" else intervals,  # type: ignore[arg-type]
            time_limit=args.time_limit and _left(budget),
            fresh=args.fresh,
            on_problem=partial(write_problem.write, args),
            progress=ConsoleProgress(),
        )
        notices = ["The project is read-only, so the plan is not saved."] * project.read_only
        if args.issue:
            view = issue_plan(project, site, by=by)
            basis = "decided intervals, and on today's where nobody has decided"
            notices.append(
                f"Issued as plan {view.number}, on {basis if intervals == 'decided' else 'the intervals of today'}."
            )
            notices += (each.sentence for each in reservations(view, date.today()))
    notices += view.notices
    if view.undecided:
        notices.append(
            f"This draft uses {pluralise(view.undecided, 'undecided interval')}; --issue takes today's there."
        )
    for text in notices:
        notice(text)
    if args.json:
        print_json(_document(view) | {"notices": notices})
    else:
        print_blocks(*plan_blocks(view), *saving_blocks(view.saving))


def _site(fleet: Fleet, args: argparse.Namespace) -> str:
    if args.line is not None:
        if args.site is not None:
            raise InputError("Give --site or --line, not both.")
        from ramtool.services.review.reviewing import pick_line

        return site_of(fleet, pick_line(fleet, args.line))
    if args.site is None and len(known := sites(fleet)) > 1:
        unnamed = f" For the lines with no site, give --line {known[''][0]}." if "" in known else ""
        names = format_list([name for name in known if name], _NAMED, last=" or ")
        raise InputError(f"The project has several sites. Name one with --site: {names}.{unnamed}")
    return pick_site(fleet, args.site)


def _document(view: "PlanView") -> dict[str, Any]:
    """A problem file's keys, and what a project knows beyond them."""
    from ramtool.presentation.plan.saving import saving_document

    jobs = tuple(CalendarJob(job.task.id, job.shift, job.offset) for job in view.jobs)
    document = plan_document(CalendarPlan(jobs, view.costs, view.bound or 0.0))
    for entry, job in zip(document["jobs"], view.jobs, strict=True):
        entry |= {"id": job.id, "line": job.task.line, "crew": job.task.crew, "people": job.people}
        entry |= {"start_date": job.start, "end_date": job.end, "pinned": job.pinned}
    stops = [
        {"line": stop.line, "shift": stop.shift, "start_date": stop.start, "end_date": stop.end, "cost": stop.cost}
        for stop in view.stops
    ]
    moved = [
        {"id": job.job, "task": f"{job.serial}/{job.task}", "change": job.kind, "old": job.old, "new": job.new}
        for job in (view.moved.jobs if view.moved else ())
    ]
    return {
        "site": view.site,
        "lines": view.lines,
        "from": view.start.date(),
        "state": view.state,
        "number": view.number,
        "intervals": view.intervals,
        "undecided": view.undecided,
        **document,
        "stops": stops,
        "moved": moved,
        "missed": [{"task": job.task, "due": job.due, "cause": job.cause} for job in view.missed],
        "saving": saving_document(view.saving),
    }
