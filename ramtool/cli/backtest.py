"""`ramtool backtest`: the corrective events after a date, as predicted from the records before it and as booked."""

import argparse
from pathlib import Path

from ramtool.cli.blocks import print_blocks
from ramtool.cli.output import ConsoleProgress, notice, print_json
from ramtool.core.errors import InputError
from ramtool.presentation import backtest as shown
from ramtool.presentation.document import Text
from ramtool.presentation.tables import as_records
from ramtool.services.backtest import backtest
from ramtool.services.cases.columns import typed_date
from ramtool.services.project import Project


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument(
        "--from",
        dest="start",
        metavar="DATE",
        help="the first day to predict; default: about a year before the records end, which is what the review uses",
    )


def run(args: argparse.Namespace) -> None:
    start = None if args.start is None else typed_date(args.start, "--from").date()
    with Project.open(args.project) as project:
        found, parts = backtest(project, start, progress=ConsoleProgress()), project.fleet().parts
    if found.skipped:
        raise InputError(f"{args.project}: {shown.skipped_sentence(found)}")
    for sentence in shown.notices(found):
        notice(sentence)
    by_month, by_part = shown.month_table(found), shown.part_table(found, parts)
    if not args.json:
        sentences = (shown.total_sentence(found), shown.parts_sentence(found), shown.consequence_sentence(not start))
        print_blocks(*map(Text, sentences), by_month, by_part)
        return
    print_json(
        {
            "from": found.start,
            "until": found.end,
            **as_records(shown.COUNT_COLUMNS, [found.total])[0],
            "error": found.error,
            "plain_error": found.plain_error,
            "better": found.better,
            "not_counted": {name: getattr(found, name) for name in ("without_part", "of_new_parts", "unobserved")},
            "readings": found.readings,
            "months": as_records(by_month.columns, by_month.rows),
            "parts": as_records(by_part.columns, by_part.rows),
        }
    )
