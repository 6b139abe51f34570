"""`ramtool review`: the revised task intervals of a line, and its candidates for a task."""

import argparse
import textwrap
from pathlib import Path

from ramtool.cli.blocks import print_blocks
from ramtool.cli.output import ConsoleProgress, notice, print_json, print_text
from ramtool.presentation.document import Block, Text
from ramtool.presentation.record_check.readings import reading_words
from ramtool.presentation.review import candidates, intervals
from ramtool.presentation.review.answers import Answer, five_answers, scheduled_costs
from ramtool.presentation.review.audit import classifications
from ramtool.presentation.review.losses import loss_columns
from ramtool.presentation.review.savings import Savings
from ramtool.presentation.review.sentences import notices
from ramtool.presentation.tables import ColumnSpec, as_records
from ramtool.services.project import Project
from ramtool.services.review.decisions import DecidedTask, decided_tasks
from ramtool.services.review.results import Review
from ramtool.services.review.reviewing import current_review, pick_line
from ramtool.services.review.rows import sure_first
from ramtool.services.review.settings import ReviewDisplay, ReviewSettings

_TASK_COLUMNS = (
    *("serial", "task", "calendar_interval", "current", "revised", "revised_calendar", "change", "range"),
    *("confidence", "shown_decision", "interval", "saving_per_year", "failures_per_year", "downtime_hours_per_year"),
)
_TOTAL_LOSSES: list[ColumnSpec[Savings]] = loss_columns(lambda savings: savings.losses)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("--line", metavar="L", help="needed unless the project has only one")
    parser.add_argument(
        "--round", type=float, metavar="HOURS", help="round intervals to this step, from now on; 0 for no rounding"
    )


def run(args: argparse.Namespace) -> None:
    with Project.open(args.project) as project:
        line = pick_line(project.fleet(), args.line)
        if args.round is not None:
            project.update_settings(ReviewSettings, step=args.round or None, planner_rounding=bool(args.round))
        review = current_review(project, line, progress=ConsoleProgress())
        tasks, class_width = decided_tasks(project, review), project.settings(ReviewDisplay).class_width
        answers = five_answers(review, scheduled_costs(project, line))
    for text in notices(review):
        notice(text)
    if args.json:
        print_json(_document(review, tasks, answers, class_width))
    else:
        _print(review, tasks, answers)


def _document(
    review: Review, tasks: list[DecidedTask], answers: tuple[Answer, ...], class_width: float
) -> dict[str, object]:
    savings = Savings.of(review, tasks)
    return {
        "line": review.line,
        "cost_per_year": savings.cost_per_year,
        "saving_per_year": savings.saving_per_year,
        "revised_saving_per_year": review.saving_per_year,
        "candidate_saving_per_year": review.candidate_saving_per_year,
        "proposed_saving_per_year": sum(task.saving_per_year for task in savings.new_tasks_planned),
        **{column.key: column.value(savings) for column in _TOTAL_LOSSES},
        "downtime_cost": review.downtime_cost,
        "rounding_cost_per_year": review.rounding_cost_per_year,
        "left_alone_saving_per_year": review.left_alone_saving_per_year,
        "tasks": as_records(
            intervals.JSON_COLUMNS, sorted(tasks, key=lambda task: (task.review.proposed, sure_first(task.review)))
        ),
        "candidates": as_records(candidates.JSON_COLUMNS, candidates.candidate_rows(review, ())),
        "answers": answers,
        **{classes.key: classes.counts for classes in classifications(review, class_width)},
        "readings": [
            {"code": flaw.code, "applied": flaw.applied, "reading": reading_words(flaw)} for flaw in review.readings
        ],
        "notices": notices(review),
    }


def _print(review: Review, tasks: list[DecidedTask], answers: tuple[Answer, ...]) -> None:
    savings, rows = Savings.of(review, tasks), candidates.candidate_rows(review, tasks)
    blocks: list[Block] = [Text(savings.headline)]
    if savings.tasks:
        table = intervals.interval_table(tasks, wide=True)
        blocks.append(table.pick(*(key for key in _TASK_COLUMNS if any(key == each.key for each in table.columns))))
        blocks += [Text(savings.candidate_sentence)] if rows else []
    if rows:
        blocks.append(candidates.candidate_table(rows))
    if savings.new_tasks_planned:
        blocks += [Text(savings.proposal_sentence), candidates.proposal_table(rows)]
    print_blocks(*blocks)
    for answer in answers if savings.tasks else ():
        print_text(f"\n{answer.heading}")
        print_text(textwrap.fill(answer.figures, 100, initial_indent="  ", subsequent_indent="  "))
