"""`ramtool export`: write all tables, or the template workbook."""

import argparse
from pathlib import Path

from ramtool.cli.output import ConsoleProgress, notice, print_json, print_table
from ramtool.core.errors import InputError
from ramtool.domain.tables import TABLES
from ramtool.services.importing.exporting import export_tables, save_template
from ramtool.services.project import Project


def configure(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("project", type=Path, nargs="?", metavar="PROJECT")
    source.add_argument("--template", action="store_true", help="write the empty workbook, with a guide to its columns")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="PATH", help="an .xlsx workbook, or a folder for CSV files"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace files that exist")


def run(args: argparse.Namespace) -> None:
    targets = [args.output, *(args.output / f"{table}.csv" for table in TABLES)]
    if not args.overwrite and (taken := next((path for path in targets if path.is_file()), None)):
        raise InputError(f"{taken} already exists. Choose another name, or give --overwrite.")
    if args.template:
        save_template(args.output)
        counts = dict.fromkeys(TABLES, 0)
    else:
        with Project.open(args.project) as project:
            counts = export_tables(project, args.output, ConsoleProgress())
    if args.json:
        print_json({"output": str(args.output), "rows": counts})
    elif not args.template:
        print_table(["Table", "Rows"], [(table, f"{rows:,}") for table, rows in counts.items()])
    notice(f"Wrote {args.output}.")
