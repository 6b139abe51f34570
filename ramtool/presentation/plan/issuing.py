"""What a planner must know before a draft is issued."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from ramtool.core.formatting import day, format_estimate, format_examples, pluralise
from ramtool.presentation.plan.sentences import last_day
from ramtool.presentation.plan.tables import missed_table, rule_table
from ramtool.presentation.tables import TableSpec
from ramtool.services.plan.view import PlanView


class Reservation(NamedTuple):
    """It does not bar issuing, but the planner must accept it."""

    sentence: str
    details: TableSpec[Any] | None = None


def reservations(view: PlanView, today: date) -> Iterator[Reservation]:
    if view.missed:
        missed = pluralise(len(view.missed), "due job is", "due jobs are")
        words = f"{missed} missed, for lack of a shift or a window."
        yield Reservation(words, missed_table(view).pick("task", "jobs", "due", "cause"))
    if accepted := sum(breach.accepted for breach in view.breaches):
        yield Reservation(f"Your edits break {pluralise(accepted, 'rule')}.", rule_table(view).pick("date", "message"))
    if view.assumed:
        yield Reservation(
            f"No last job is on record for {format_examples(view.assumed, 'statutory task')}, so the deadline is "
            "assumed, and may have passed. Enter the date under Plan → Last done…"
        )
    advice = "Set a later start under Horizon and costs, and plan again."
    if last_day(view) < today:
        yield Reservation(f"The whole plan lies in the past: it ends on {day(last_day(view))}. {advice}")
    elif past := sum(job.start.date() < today for job in view.jobs):
        yield Reservation(f"{pluralise(past, 'job lies', 'jobs lie')} before today, {day(today)}. {advice}")


def issue_sentence(in_force: PlanView | None) -> str:
    earlier = f" Plan {in_force.number}, issued {day(in_force.issued_at)}, is kept as superseded." if in_force else ""
    return f"It becomes the plan in force, and its jobs keep their numbers.{earlier} Undo takes this back."


def without_undecided(draft: PlanView) -> str:
    """What planning on decided and today's intervals means for this draft."""
    words = "Plan again. Your decisions stay, and the undecided tasks keep today's intervals."
    if draft.saving and (stake := draft.saving.total.from_intervals) > 0:
        words += f" That may give up much of the {format_estimate(stake)} a year that this draft's intervals save."
    return words
