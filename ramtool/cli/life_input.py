"""The flags that say how a file of life data is read."""

import argparse
from dataclasses import replace
from pathlib import Path

from ramtool.cli.output import notice
from ramtool.core.errors import InputError
from ramtool.importing.life import READOUTS, ROLES, LifeTable, life_sheet, propose_life_mapping, read_lives
from ramtool.importing.life.mapping import ReadingNotice
from ramtool.importing.reading import read_sheets
from ramtool.importing.sheet import ReadOptions
from ramtool.importing.values import DATE_ORDERS
from ramtool.lifetime.data import STATUS_NAMES

_SETTINGS = ("decimal", "readout", "on_test", "keep_statistics", "negative_suspensions", "as_of", "date_order")
_ROLE_HELP = {
    "time": "the age at failure or suspension; with --time-upper, the lower end",
    "status": "whether the unit failed",
    "count": "the number of units in the row",
    "time_upper": "the upper end of an interval; empty, *, inf or -1 for a suspension",
    "entry": "the age at which observation began",
    "group": "also fit each group, and test whether they differ",
    "mode": "the failure mode",
    "last_inspected": "the age at which a failed unit was last seen working",
    "suspension_time": "a list of suspensions beside the failures of --time",
    "suspension_count": "the counts of that list",
    "number_failed": "in a readout table, the units found failed",
    "number_at_risk": "in a readout table, the units in the test",
    "number_removed": "in a readout table, the units taken off unfailed",
    "installed": "the meter reading or date at installation; --time is then that at removal",
}


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a CSV file or workbook with a column of times")
    columns = parser.add_argument_group("columns", "found by their headings unless named here; '' means none")
    for role in ROLES:
        columns.add_argument(f"--{role.replace('_', '-')}", metavar="COLUMN", help=_ROLE_HELP[role])
    columns.add_argument(
        "--sample", action="append", default=[], metavar="COLUMN", help="times that are a group; may be repeated"
    )
    reading = parser.add_argument_group("reading")
    reading.add_argument(
        "--means",
        action="append",
        default=[],
        metavar="VALUE=STATUS",
        help=f"what a value of the status column means, such as 1=suspension ({', '.join(STATUS_NAMES)})",
    )
    reading.add_argument("--readout", choices=READOUTS, default="", help="what the number failed counts")
    reading.add_argument(
        "--on-test", type=int, default=0, metavar="N", help="units in all; those not listed ran to the last time"
    )
    reading.add_argument("--keep-statistics", action="store_true", help="read rows such as 'Mean' and 'Max' as lives")
    reading.add_argument("--negative-suspensions", action="store_true", help="read -400 as a suspension at 400")
    reading.add_argument("--as-of", default="", metavar="DATE", help="units with no date of removal ran until this day")
    reading.add_argument("--date-order", choices=DATE_ORDERS, default="", help="for dates such as 01/02/2024")
    reading.add_argument("--sheet", help="the sheet of a workbook")
    reading.add_argument("--decimal", choices=("point", "comma"), default="", help="the decimal mark")
    reading.add_argument("--encoding", default="")
    reading.add_argument("--separator", default="")


def read_input(args: argparse.Namespace) -> LifeTable:
    """The lives, with the flag that undoes each notice. Says on standard error what was understood."""
    options = ReadOptions(args.encoding, args.separator, decimal=args.decimal)
    sheets = read_sheets(args.file, options, hidden=args.sheet is not None)
    named = [sheet for sheet in sheets if args.sheet in (None, sheet.tab)]
    if not named:
        tabs = ", ".join(sheet.tab for sheet in sheets) or "none, since it is a text file"
        raise InputError(f"{args.file} has no sheet '{args.sheet}'. Its sheets are: {tabs}.")
    sheet = life_sheet(named)
    mapping = propose_life_mapping(
        sheet,
        **{role: getattr(args, role) for role in ROLES if getattr(args, role) is not None},
        **{name: getattr(args, name) for name in _SETTINGS},
        statuses=dict(map(_meaning, args.means)),
        samples=tuple(args.sample),
    )
    table = read_lives(sheet, mapping, recurrent=args.recurrent)
    texts = [remark.with_flags for remark in table.remarks]
    if len(named) > 1:
        texts.insert(0, f"The sheet '{sheet.tab}' was read, of {len(named)}. Choose another with --sheet.")
    notice(f"Read {sheet.source}: {table.summary}.")
    return replace(table, remarks=tuple(map(ReadingNotice, texts)))


def _meaning(text: str) -> tuple[str, str]:
    value, equals, status = text.rpartition("=")
    if not equals or status not in STATUS_NAMES:
        raise InputError(f"--means {text}: write VALUE=STATUS, with one of {', '.join(STATUS_NAMES)}.")
    return value, status
