"""Who decided what, when and why, and on which advice."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from ramtool.core.formatting import MISSING, day, format_estimate, format_list, moment, pluralise
from ramtool.policies.reasons import format_interval
from ramtool.policies.revision import CONFIDENCES, KEEP, TOO_LITTLE_DATA
from ramtool.policies.verdicts import format_calendar
from ramtool.presentation.review.columns import AGE, ON_FAILURE
from ramtool.presentation.tables import INTERVAL, ColumnSpec, Style, TableSpec
from ramtool.services.review.decisions import ACCEPTED, EDITED, REJECTED, AnsweredAdvice, DecidedTask, IntervalDecision

_NAME = Style(lambda name: name or MISSING, right=False)


def _of_decision(value: Callable[[IntervalDecision], Any]) -> Callable[[DecidedTask], Any]:
    return lambda task: (value(task.decision) or None) if task.decision else None


def _advice(task: DecidedTask) -> AnsweredAdvice | None:
    return task.decision.advice if task.decision else None


def _advised(task: DecidedTask) -> float | str | None:
    return (advice.interval or ON_FAILURE) if (advice := _advice(task)) else None


def shown_status(task: DecidedTask) -> str:
    return "overtaken" if task.overtaken else task.status


# Out of print, except in the table of decisions. Each is None where the decision does not say.
SIGNATURE_COLUMNS: list[ColumnSpec[DecidedTask]] = [
    ColumnSpec("Decided by", _of_decision(lambda decision: decision.who), _NAME, 0, "decided_by"),
    ColumnSpec("Decided at", _of_decision(lambda decision: decision.when), Style(moment, right=False), 0, "decided_at"),
    ColumnSpec("Why", _of_decision(lambda decision: decision.why), width=0, key="why", stretch=True),
    ColumnSpec("Advised\nthen (h)", _advised, AGE, 0, "advised_then", "The revised interval when it was decided."),
]


def calendar_facts(task: DecidedTask) -> list[str]:
    """For a row whose calendar columns may have no room."""
    spans = {"today": task.review.calendar_interval, "revised": format_calendar(task.review.revision)}
    words = ", ".join(f"{span} {when}" for when, span in spans.items() if span)
    return [f"By the calendar: {words}."] if words else []


def decision_sentences(task: DecidedTask) -> list[str]:
    """The whole record of a decision, and what has overtaken it."""
    if (decision := task.decision) is None:
        return []
    words = decision.status.capitalize() + (f" by {decision.who}" if decision.who else "")
    words += f" on {moment(decision.when)}" if decision.when else ", with no record of who or when"
    if advice := decision.advice:
        words += f", when the advice was {_advice_words(advice)}"
    return [f"{words}.", *([f"Why: “{decision.why}”"] if decision.why else []), *overtaken_sentences(task)]


def printed_reason(task: DecidedTask) -> str:
    """The review's reason, after the decision on it: in print it must not read as what will be done."""
    reason = task.review.revision.reason
    if (decision := task.decision) is None:
        return reason
    words = decision.status.capitalize() + (f" by {decision.who}" if decision.who else "")
    if decision.status == ACCEPTED and task.interval == task.review.revision.interval:
        return f"{words}. {reason}"
    outcome = f"{words}: {_keeping(task.interval)} {'is planned' if task.changed else 'stays'}."
    return " ".join((outcome, *overtaken_sentences(task), f"The advice not taken: {reason}"))


def overtaken_sentences(task: DecidedTask) -> list[str]:
    if not task.overtaken:
        return []
    words = f"Overtaken: the advice is now {format_interval(task.review.revision.interval)}"
    if (cost := task.forgone_per_year) >= 1:
        words += f", and {_keeping(task.interval)} costs about {format_estimate(cost)} a year more"
    return [f"{words}."]


def _keeping(interval: float | None) -> str:
    return "running to failure" if interval is None else format_interval(interval)


def _advice_words(advice: AnsweredAdvice) -> str:
    notes = ["a trial"] * advice.trial
    if advice.confidence in CONFIDENCES:
        notes.append(advice.confidence + " confidence" * (advice.confidence != TOO_LITTLE_DATA))
    if advice.saving_per_year >= 1:
        notes.append(f"saving about {format_estimate(advice.saving_per_year)} a year")
    return format_interval(advice.interval) + (f" ({', '.join(notes)})" if notes else "")


def decisions_sentence(tasks: Sequence[DecidedTask]) -> str:
    """Who has decided how much, and what is left."""
    made = [task.decision for task in tasks if task.decision]
    waiting = sum(not (task.decision or task.review.proposed) and task.review.revision.change != KEEP for task in tasks)
    sentences = ["No decision has been made."]
    if made:
        statuses = Counter(decision.status for decision in made)
        counts = [f"{statuses[name]:,} {name}" for name in (ACCEPTED, EDITED, REJECTED) if statuses[name]]
        names = list(dict.fromkeys(decision.who for decision in made if decision.who))
        days = sorted({day(decision.when) for decision in made if decision.when})
        by = f" by {format_list(names)}" if names else ""
        span = f" from {days[0]} to {days[-1]}" if len(days) > 1 else f" on {days[0]}" if days else ""
        sentences = [f"{pluralise(len(made), 'decision')}{by}{span}: {format_list(counts)}."]
    if unsigned := sum(decision.when is None for decision in made):
        sentences.append(f"Who made {unsigned:,} of them, and when, is not on record.")
    if overtaken := sum(task.overtaken for task in tasks):
        sentences.append(f"The present advice has overtaken {overtaken:,}.")
    if waiting:
        sentences.append(f"{pluralise(waiting, 'change is', 'changes are')} undecided, and planned as revised.")
    return " ".join(sentences)


def decision_table(tasks: Iterable[DecidedTask]) -> TableSpec[DecidedTask]:
    """Every decision: those that are overtaken or depart from the advice first."""
    rows = sorted((task for task in tasks if task.decision), key=lambda t: (not t.overtaken, t.status == ACCEPTED))
    columns: list[ColumnSpec[DecidedTask]] = [
        ColumnSpec("Serial", lambda task: task.review.serial, key="serial"),
        ColumnSpec("Task", lambda task: task.review.task, key="task"),
        ColumnSpec("Today (h)", lambda task: task.review.revision.current, INTERVAL, key="current"),
        ColumnSpec("Decision", lambda task: task.status, key="decision"),
        ColumnSpec("Planned (h)", lambda task: task.interval, INTERVAL, key="interval"),
        *SIGNATURE_COLUMNS,
    ]
    remark = ColumnSpec[DecidedTask]("Why", _remark)
    keys = ("serial", "task", "current", "advised_then", "decision", "interval", "decided_by", "decided_at")
    table = TableSpec("Decisions", columns, rows, remark).pick(*keys)
    widths = {"decided_by": 1.6, "decided_at": 1.6}
    return replace(table, columns=[replace(each, width=widths.get(each.key, 1.0)) for each in table.columns])


def _remark(task: DecidedTask) -> str:
    why = task.decision.why if task.decision else ""
    return " ".join(filter(None, (why and f"“{why}”", *overtaken_sentences(task))))
