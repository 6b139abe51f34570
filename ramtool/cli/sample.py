"""`ramtool sample`: create the simulated sample project."""

import argparse
from pathlib import Path

from ramtool.cli.output import ConsoleProgress, notice, print_json, print_table
from ramtool.core.documents import write_document
from ramtool.core.errors import InputError
from ramtool.services.project import is_project
from ramtool.services.sample import SEED, SIZES, create_sample


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT", help="the file to create")
    parser.add_argument(
        "--seed", type=int, default=SEED, help="another seed gives another fleet (default: %(default)s)"
    )
    parser.add_argument(
        "--size",
        choices=SIZES,
        default="full",
        help="full: 8 lines of 290 tasks; tiny: 2 lines of 8; medium: 10 of 88; large: 80 of 290; wide: 30 of 88",
    )
    parser.add_argument("--clean", action="store_true", help="leave the flaws out of the records")
    parser.add_argument("--truth", type=Path, metavar="FILE", help="also write the true life distributions, as JSON")
    parser.add_argument("--overwrite", action="store_true", help="replace PROJECT if it exists")


def run(args: argparse.Namespace) -> None:
    if args.truth and (args.truth.resolve() == args.project.resolve() or _is_a_project(args.truth)):
        raise InputError(f"--truth would overwrite the project {args.truth}. Choose another name.")
    progress = ConsoleProgress()
    sample = create_sample(
        args.project, seed=args.seed, size=args.size, clean=args.clean, overwrite=args.overwrite, progress=progress
    )
    if args.truth:
        write_document(args.truth, sample.truth)
    added = {table: len(rows) for table, rows in sample.tables.items()}
    if args.json:
        print_json({"project": str(args.project), "lines": sample.truth["lines"], "added": added})
    else:
        print_table(["Table", "Rows"], [(table, f"{rows:,}") for table, rows in added.items()])
        notice(f"Created {args.project}, with the simulated lines {', '.join(sample.truth['lines'])}.")


def _is_a_project(path: Path) -> bool:
    return path.is_file() and is_project(path)
