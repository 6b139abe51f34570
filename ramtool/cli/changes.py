"""`ramtool changes`: what has moved since the last review of earlier records."""

import argparse
import dataclasses
from pathlib import Path

from ramtool.cli.blocks import print_blocks
from ramtool.cli.output import ConsoleProgress, print_json
from ramtool.presentation.document import Block, Text
from ramtool.presentation.review.changes import NOISE, baseline_sentence, change_table, changes_sentence
from ramtool.presentation.review.intervals import JSON_COLUMNS
from ramtool.presentation.tables import as_records
from ramtool.services.project import Project
from ramtool.services.review.changes import ReviewChanges, changes_of
from ramtool.services.review.decisions import DecidedTask, decided_tasks
from ramtool.services.review.reviewing import current_reviews, pick_line


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("--line", metavar="L", help="default: all lines")


def run(args: argparse.Namespace) -> None:
    with Project.open(args.project) as project:
        fleet, found = project.fleet(), []
        lines = fleet.lines if args.line is None and fleet.lines else [pick_line(fleet, args.line)]
        for review in current_reviews(project, lines, progress=ConsoleProgress()):
            tasks = decided_tasks(project, review)
            found.append((changes_of(project, review, tasks), tasks))
    if args.json:
        print_json({"lines": [_record(changes, tasks) for changes, tasks in found]})
        return
    blocks: list[Block] = []
    for changes, tasks in found:
        sentences = filter(None, (changes_sentence([changes]), baseline_sentence(changes)))
        blocks.append(Text(" ".join(sentences), heading=f"Line {changes.line}."))
        blocks += [table] if (table := change_table(changes, tasks)).rows else []
    print_blocks(*blocks, Text(NOISE))


def _record(changes: ReviewChanges, tasks: list[DecidedTask]) -> dict[str, object]:
    by_id = {task.review.id: task for task in tasks}
    return dataclasses.asdict(changes) | {
        "overtaken": as_records(JSON_COLUMNS, map(by_id.__getitem__, changes.overtaken))
    }
