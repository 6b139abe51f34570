"""The `--write-problem` option of the planners' commands."""

import argparse
from pathlib import Path

from ramtool.core.documents import write_document
from ramtool.core.errors import InputError
from ramtool.services.problem_files import Problem, problem_document
from ramtool.services.project import is_project


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--write-problem", type=Path, metavar="FILE", help="save the problem that was solved, as JSON")


def check(args: argparse.Namespace) -> None:
    """Refuse, before the solve, a file that cannot be written or would replace a project or the source."""
    if (target := args.write_problem) is None:
        return
    if target.is_dir() or not target.absolute().parent.is_dir():
        raise InputError(f"--write-problem: {target} must be a file in a folder that exists.")
    if target.exists() and (is_project(target) or (args.source.exists() and target.samefile(args.source))):
        raise InputError(f"--write-problem would overwrite {target}. Choose another name.")


def write(args: argparse.Namespace, problem: Problem) -> None:
    if args.write_problem:
        write_document(args.write_problem, problem_document(problem))
