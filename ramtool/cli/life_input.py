"""The flags that say how a file of life data is read."""

import argparse
import dataclasses
from pathlib import Path

from ramtool.core.errors import InputError
from ramtool.importing.life import ROLES, LifeTable, life_sheet, propose_life_mapping, read_lives
from ramtool.importing.reading import read_sheets
from ramtool.importing.sheet import ReadOptions
from ramtool.lifetime.data import STATUS_NAMES


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a CSV file or workbook with a column of times")
    columns = parser.add_argument_group("columns", "found by their headings unless named here; '' means none")
    for role in ROLES:
        remark = "also fit each group, and test whether they differ" if role == "group" else None
        columns.add_argument(f"--{role.replace('_', '-')}", metavar="COLUMN", help=remark)
    reading = parser.add_argument_group("reading")
    reading.add_argument(
        "--means",
        action="append",
        default=[],
        metavar="VALUE=STATUS",
        help=f"what a value of the status column means, such as 1=suspension ({', '.join(STATUS_NAMES)})",
    )
    reading.add_argument("--sheet", help="the sheet of a workbook")
    reading.add_argument("--decimal", choices=("point", "comma"), default="")
    reading.add_argument("--encoding", default="")
    reading.add_argument("--separator", default="")


def read_input(args: argparse.Namespace) -> LifeTable:
    sheets = read_sheets(args.file, ReadOptions(args.encoding, args.separator, decimal=args.decimal))
    named = [sheet for sheet in sheets if args.sheet in (None, sheet.tab)]
    if not named:
        tabs = ", ".join(sheet.tab for sheet in sheets) or "none, since it is a text file"
        raise InputError(f"{args.file} has no sheet '{args.sheet}'. Its sheets are: {tabs}.")
    sheet = life_sheet(named)
    chosen = {role: getattr(args, role) for role in ROLES if getattr(args, role) is not None}
    meanings = {}
    for text in args.means:
        value, equals, status = text.rpartition("=")
        if not equals or status not in STATUS_NAMES:
            raise InputError(f"--means {text}: write VALUE=STATUS, with one of {', '.join(STATUS_NAMES)}.")
        meanings[value] = status
    mapping = dataclasses.replace(propose_life_mapping(sheet, **chosen), statuses=meanings, decimal=args.decimal)
    table = read_lives(sheet, mapping)
    if len(named) > 1:
        remark = f"The sheet '{sheet.tab}' was read, of {len(named)}. Choose another with --sheet."
        return dataclasses.replace(table, notices=(remark, *table.notices))
    return table
