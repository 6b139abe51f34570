"""What has changed since the last review of earlier records, as one list and in sentences."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from ramtool.core.formatting import day, format_estimate, format_list, hours, moment, pluralise, rounded
from ramtool.history.group_labels import WHOLE
from ramtool.policies.reasons import format_interval
from ramtool.policies.revision import CONFIDENCES, LEVEL, TOO_LITTLE_DATA
from ramtool.presentation.record_check.readings import FLAW_WORDS
from ramtool.presentation.review.decisions import decision_sentences
from ramtool.presentation.tables import FIGURE, ColumnSpec, TableSpec
from ramtool.services.review.changes import MovedAdvice, MovedFit, MovedFlaw, ReviewChanges
from ramtool.services.review.decisions import DecidedTask
from ramtool.services.review.event_changes import EventChanges
from ramtool.services.review.materiality import LEAST_COST, LEAST_MOVE

TITLE = "What changed"
NOISE = (
    f"Moves within noise are not listed. Advice must move by {LEAST_MOVE:.0%}, and by {LEAST_COST:.0%} of the task's "
    f"cost. A fit's B10 or median life must move by {LEAST_MOVE:.0%}, and beyond its {LEVEL:.0%} bounds, unless it "
    "sets an interval that has moved."
)
_FLAW_STATES = {None: "not found", True: "allowed for", False: "as booked"}


@dataclass(frozen=True)
class ChangeRow:
    item: DecidedTask | MovedFlaw | MovedAdvice | MovedFit
    kind: str
    subject: str
    before: str
    now: str
    detail: str

    @property
    def task_id(self) -> str:
        """Of the task that can be decided from this row; "" if there is none."""
        if isinstance(self.item, DecidedTask):
            return self.item.review.id
        return self.item.id if isinstance(self.item, MovedAdvice) and self.item.task else ""


CHANGE_COLUMNS: list[ColumnSpec[ChangeRow]] = [
    ColumnSpec(
        "What",
        lambda row: row.kind,
        width=1.7,
        tone=lambda row: "bad" if isinstance(row.item, DecidedTask) else None,
    ),
    ColumnSpec("Subject", lambda row: row.subject, width=5),
    ColumnSpec("Before", lambda row: row.before, FIGURE, 1.5, help="For a decision, the interval in force."),
    ColumnSpec("Now", lambda row: row.now, FIGURE, 1.5, help="For a decision, the present advice."),
]
DETAIL: ColumnSpec[ChangeRow] = ColumnSpec("Detail", lambda row: row.detail, stretch=True)


def change_table(
    changes: ReviewChanges, tasks: Sequence[DecidedTask], limit: int | None = None
) -> TableSpec[ChangeRow]:
    """What calls for a decision comes first."""
    by_id = {task.review.id: task for task in tasks}
    rows = [_decision_row(by_id[key]) for key in changes.overtaken]
    rows += [*map(_flaw_row, changes.flaws), *map(_advice_row, _alike(changes.advice)), *map(_fit_row, changes.fits)]
    return TableSpec(TITLE, CHANGE_COLUMNS, rows, DETAIL, limit)


def changes_sentence(changes: Sequence[ReviewChanges]) -> str:
    """Of one line or several. "" with nothing to compare with, and no decision overtaken."""
    days = sorted({day(each.compared_with) for each in changes if each.compared_with})
    overtaken = sum(len(each.overtaken) for each in changes)
    found = [f"{pluralise(overtaken, 'decision is', 'decisions are')} overtaken"] if overtaken else []
    if not days:
        return "".join(f"{words}." for words in found)
    moved = [
        (sum(bool(advice.task) for each in changes for advice in each.advice), "revised interval"),
        (sum(not advice.task for each in changes for advice in each.advice), "best age"),
        (len({(fit.part, fit.group) for each in changes for fit in each.fits}), "fit"),
    ]
    if any(count for count, _ in moved):
        found.append(f"{format_list([pluralise(count, noun) for count, noun in moved if count])} moved")
    if flaws := len({flaw.code for each in changes for flaw in each.flaws}):
        found.append(f"{pluralise(flaws, 'flaw')} of the records changed")
    since = f"review of {days[0]}" if len(days) == 1 else f"reviews of {days[0]} to {days[-1]}"
    return f"Since the {since}: {'; '.join(found) or 'nothing has moved beyond noise'}."


def baseline_sentence(changes: ReviewChanges) -> str:
    """What the review is compared with, and what differs between the two."""
    if changes.compared_with is None:
        return (
            f"Line {changes.line} has no earlier review to compare with. Once the records change, as with an import, "
            "the next review is compared with this one."
        )
    (events, events_now), (end, end_now) = changes.events, changes.records_end
    words = f"Compared with the review of {moment(changes.compared_with)}"
    if events is not None and events_now is not None:
        until = f" until {day(end)}" if end else ""
        until_now = f" until {day(end_now)}" if end_now else ""
        words += f", which had {pluralise(events, 'event')}{until}; now there are {events_now:,}{until_now}"
    sentences = [f"{words}."]
    if (counts := changes.line_events) and (counts.added or counts.corrected or counts.removed):
        sentences.append(_events_sentence(counts))
    if changes.changed:
        sentences.append(f"What differs: the {format_list(changes.changed, 8)}.")
    if changes.not_compared:
        sentences.append(f"Not compared: {pluralise(changes.not_compared, 'new or renamed task')}.")
    return " ".join(sentences)


def _events_sentence(counts: EventChanges) -> str:
    words = f"On this line: {pluralise(counts.added, 'event')} added, {counts.corrected:,} corrected"
    words += f", {counts.removed:,} removed" if counts.removed else ""
    if not counts.left_out:
        return f"{words}."
    return f"{words}; the analysis leaves out {counts.left_out:,} of them (see the findings on the Data page)."


def _subject(name: str, where: str, description: str) -> str:
    return f"{name}{where}{description and ': '}{description}"


def _decision_row(task: DecidedTask) -> ChangeRow:
    review = task.review
    subject = _subject(review.task, f" on {review.serial}", review.description)
    intervals = map(format_interval, (task.interval, review.revision.interval))
    return ChangeRow(
        task, "Decision overtaken", subject, next(intervals), next(intervals), " ".join(decision_sentences(task))
    )


def _flaw_row(flaw: MovedFlaw) -> ChangeRow:
    words = FLAW_WORDS[flaw.code]
    kind = "New flaw" if flaw.before is None else "Flaw gone" if flaw.now is None else "Reading changed"
    detail = "The records no longer show it." if flaw.now is None else words.taken if flaw.now else words.not_taken
    return ChangeRow(flaw, kind, words.title, _FLAW_STATES[flaw.before], _FLAW_STATES[flaw.now], detail)


def _alike(moved: Sequence[MovedAdvice]) -> list[list[MovedAdvice]]:
    """One part's best age moves alike in many places, which make one row."""
    found = defaultdict(list)
    for advice in moved:
        found[advice.id if advice.task else (advice.part, advice.before, advice.now, advice.confidence)].append(advice)
    return sorted(found.values(), key=lambda same: -sum(advice.cost_per_year for advice in same))


def _advice_row(same: list[MovedAdvice]) -> ChangeRow:
    advice, sentences = same[0], []
    if (cost := sum(each.cost_per_year for each in same)) >= 1:
        sentences.append(f"The earlier advice would cost about {format_estimate(cost)} a year more.")
    if advice.confidence == TOO_LITTLE_DATA:
        sentences.append("There is too little data now.")
    elif advice.confidence in CONFIDENCES:
        sentences.append(f"Confidence is {advice.confidence}.")
    if advice.task and advice.part:
        sentences.append(f"{advice.part} sets the interval.")
    where = f" in {len(same):,} places" if len(same) > 1 else f" on {advice.serial}"
    subject = _subject(advice.task or advice.part, where, advice.description)
    kind = "Advice moved" if advice.task else "Best age moved"
    return ChangeRow(
        advice, kind, subject, format_interval(advice.before), format_interval(advice.now), " ".join(sentences)
    )


def _fit_row(fit: MovedFit) -> ChangeRow:
    before, now = (f"B10 {hours(rounded(age))}" if age else "no model" for age in fit.b10)
    parts = [f"Failures: {fit.failures[0]:,} → {fit.failures[1]:,}."]
    if medians := [hours(rounded(age)) for age in fit.median if age]:
        parts.append(f"Median life: {' → '.join(medians)}.")
    parts.append(f"Pattern: {' → '.join(dict.fromkeys(fit.pattern))}.")
    if fit.within_noise:
        parts.append("That is within noise, but it sets an interval that has moved.")
    subject = _subject(fit.part, f" ({fit.group})" if fit.group not in ("", WHOLE) else "", fit.description)
    return ChangeRow(fit, "Fit moved", subject, before, now, " ".join(parts))
