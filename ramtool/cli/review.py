"""`ramtool review`: the revised task intervals of a line."""

import argparse
import textwrap
from pathlib import Path

from ramtool.cli.output import ConsoleProgress, notice, print_json, print_table, print_text
from ramtool.core.formatting import money
from ramtool.policies import interval_audit
from ramtool.policies.reasons import format_interval_range
from ramtool.policies.revision import RUN_TO_FAILURE
from ramtool.presentation.review.answers import Answer, five_answers, scheduled_costs
from ramtool.presentation.review.sentences import headline, notices
from ramtool.services.project import Project
from ramtool.services.review.decisions import DecidedTask, decided_tasks
from ramtool.services.review.results import Review
from ramtool.services.review.reviewing import current_review, pick_line
from ramtool.services.review.settings import ReviewDisplay, ReviewSettings


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("--line", metavar="L", help="needed unless the project has only one")
    parser.add_argument(
        "--round", type=float, metavar="HOURS", help="round intervals to this step, from now on; 0 for no step"
    )


def run(args: argparse.Namespace) -> None:
    with Project.open(args.project) as project:
        line = pick_line(project.fleet(), args.line)
        if args.round is not None:
            project.update_settings(ReviewSettings, step=args.round or None)
        review = current_review(project, line, progress=ConsoleProgress())
        rows, width = decided_tasks(project, review), project.settings(ReviewDisplay).class_width
        answers = five_answers(review, scheduled_costs(project, line))
    for text in notices(review):
        notice(text)
    if args.json:
        print_json(_document(review, rows, answers, width))
    else:
        _print(review, rows, answers)


def _document(review: Review, rows: list[DecidedTask], answers: tuple[Answer, ...], width: float) -> dict[str, object]:
    revisions = [task.revision for task in review.tasks]
    return {
        "line": review.line,
        "cost_per_year": review.cost_per_year,
        "saving_per_year": review.saving_per_year,
        "tasks": [_task(row) for row in rows],
        "answers": answers,
        "risk_at_replacement": interval_audit.risk_at_replacement(revisions),
        "optimum_deviations": interval_audit.optimum_deviations(revisions, width),
        "mean_life_deviations": interval_audit.mean_life_deviations(revisions, width),
        "notices": notices(review),
    }


def _task(row: DecidedTask) -> dict[str, object]:
    task, revision = row.review, row.review.revision
    return {
        "serial": task.serial,
        "task": task.task,
        "current": revision.current,
        "revised": revision.interval,
        "reason": revision.reason,
        "confidence": revision.confidence,
        "bounds": revision.bounds,
        "near_optimal": revision.near_optimal,
        "beyond_observed": bool(revision.beyond_observed),
        "saving_per_year": task.saving_per_year,
        "rounding_cost_per_year": revision.rounding_cost * task.hours_per_year,
        "driving_part": revision.driving_part.part if revision.driving_part else None,
        "parts_to_drop": list(dict.fromkeys(part.part for part in revision.parts_to_drop)),
        "decision": row.status,
        "interval": row.interval,
    }


def _print(review: Review, rows: list[DecidedTask], answers: tuple[Answer, ...]) -> None:
    print_text(headline(review))
    if not rows:
        return
    print()
    header = ("Serial", "Task", "Today (h)", "Revised (h)", "Bounds", "Saving/year", "Confidence", "Decision", "Reason")
    print_table(header, map(_row, sorted(rows, key=lambda row: -row.review.saving_per_year)))
    for answer in answers:
        print(f"\n{answer.question} {answer.verdict}.")
        print(textwrap.fill(answer.figures, 100, initial_indent="  ", subsequent_indent="  "))


def _row(row: DecidedTask) -> tuple[object, ...]:
    task, revision = row.review, row.review.revision
    return (
        task.serial,
        task.task,
        revision.current,
        revision.interval or RUN_TO_FAILURE,
        format_interval_range(revision.bounds),
        money(task.saving_per_year),
        revision.confidence,
        row.status,
        revision.reason,
    )
