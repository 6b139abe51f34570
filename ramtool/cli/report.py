"""`ramtool report`: the report, the workbook, the revised intervals, the calendar of stops or the work lists."""

import argparse
import pkgutil
from functools import partial
from pathlib import Path

from ramtool.cli.output import ConsoleProgress, print_json
from ramtool.features import EXPORTS
from ramtool.report.writing import write_report, write_work_lists
from ramtool.services.project import Project


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("--line", metavar="L", help="default: all lines, with the plans that there are")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help=".pdf or .html: the report; .xlsx: the workbook; .csv: the intervals; .ics: the Stops study",
    )
    kinds = parser.add_mutually_exclusive_group()
    kinds.add_argument("--export", choices=EXPORTS, help="write that entry of the File menu instead")
    kinds.add_argument(
        "--work-lists", choices=("plan", "schedule", "stops"), help="write the work lists of the plan or a study"
    )
    kinds.add_argument("--studies", action="store_true", help="also make the studies of buckets and of stops")
    parser.add_argument("--time-limit", type=float, metavar="S", help="for each plan that has to be made first")


def run(args: argparse.Namespace) -> None:
    write = partial(write_work_lists, plan=args.work_lists) if args.work_lists else write_report
    if args.studies:
        write = partial(write_report, studies=True)
    if export := EXPORTS.get(args.export):
        write = partial(pkgutil.resolve_name(export.writer), **export.options)
    with Project.open(args.project) as project:
        write(project, args.output, args.line, time_limit=args.time_limit, progress=ConsoleProgress())
    if args.json:
        print_json({"file": str(args.output)})
    else:
        print(f"Wrote {args.output}")
