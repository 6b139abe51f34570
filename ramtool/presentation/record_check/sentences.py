"""What the record check found, with its evidence, and how much advice depends on each reading."""

import math
from collections.abc import Callable, Collection, Sequence
from datetime import date, timedelta

from ramtool.core.formatting import format_estimate, format_list, format_whole, number, percent, pluralise, rounded
from ramtool.history.flaws import results as codes
from ramtool.history.flaws.results import FLAW_CODES, Flaw
from ramtool.presentation.record_check.readings import flaw_title, subject_names
from ramtool.services.record_check import AffectedRows, Dependence, ReadingComparison

UNALTERED = "The events themselves are never altered."
# Follow-ups and late booking can leave an early share of up to this.
_BLURRED_SHARE = 0.02
_HEAPS = {0: "last day", -1: "last working day", -2: "first working day", 1: "first day"}


def date_of(day_number: float) -> date | None:
    return date(1970, 1, 1) + timedelta(days=day_number) if math.isfinite(day_number) else None


def heap_words(day: float) -> str:
    return _HEAPS.get(int(day), f"day {day:.0f}")


def check_sentence(flaws: Sequence[Flaw]) -> str:
    if not flaws:
        return "The record check found no flaw, so the records are taken as they are booked."
    titles = format_list([flaw_title(flaw.code).lower() for flaw in flaws], len(FLAW_CODES))
    return f"The record check found {pluralise(len(flaws), 'flaw')}: {titles}."


def not_found_sentence(flaws: Sequence[Flaw]) -> str:
    found = {flaw.code for flaw in flaws}
    others = [flaw_title(code).lower() for code in FLAW_CODES if code not in found]
    return f"Checked and not found: {', '.join(others)}. Few records can hide a flaw." if others else ""


def state_words(flaw: Flaw, overruled: Collection[str]) -> str:
    if flaw.code in overruled:
        return "Overruled"
    if any(f"{flaw.code}/{each.name}" in overruled for each in flaw.subjects):
        return "Partly overruled"
    state = "Allowed for" if flaw.applied else "As booked"
    doubts = [each.in_doubt for each in flaw.subjects]
    if doubts and all(doubts):
        return f"{state}, in doubt"
    return f"{state}, some in doubt" if flaw.parts_in_doubt or any(doubts) else state


def evidence_sentence(flaw: Flaw, flaws: Sequence[Flaw]) -> str:
    """`flaws` are all that were found: one can pass for another."""
    cause = _cause_of_early_failures(flaw, flaws) if flaw.code == codes.EARLY_FAILURES else ""
    return _EVIDENCE[flaw.code](flaw) + cause


def _some(amount: float, noun: str) -> str:
    return pluralise(round(amount), noun)


def _late_start(flaw: Flaw) -> str:
    worst = max(flaw.subjects, key=lambda subject: subject.figures["due"])
    first, due = date_of(worst.figures["first_record"]), worst.figures["due"]
    sentence = f"{worst.name} {'have' if worst.name == 'All sites' else 'has'} no record "
    sentence += f"before {first:%B %Y}" if first else "at all"
    if due >= 1:
        sentence += f", though at least {_some(rounded(due, 2), 'replacement')} had fallen due."
    else:
        sentence += ", and then its records begin at full pace."
    if others := [subject for subject in flaw.subjects if subject is not worst]:
        sentence += f" The same holds for {subject_names(flaw, others)}, each with its own date."
    return sentence


def _no_preventive(flaw: Flaw) -> str:
    jobs = flaw.figures.get("unrecorded", 0)
    sentence = f"No job is on record for {pluralise(len(flaw.subjects), 'task')} ({subject_names(flaw, flaw.subjects)})"
    sentence += f", though about {_some(jobs, 'job')} fell due." if jobs >= 1 else "."
    odds = flaw.figures.get("log_odds", 0.0)
    if flaw.figures.get("few_failures"):
        return f"{sentence} The fleet has too few failures to tell whether they were done."
    if abs(odds) < 3 or all(subject.in_doubt for subject in flaw.subjects):
        return f"{sentence} The failures hardly tell whether they were done."
    return f"{sentence} The times of the failures say that, on the whole, they were {'' if odds > 0 else 'never '}done."


def _missing_jobs(flaw: Flaw) -> str:
    figures = flaw.figures
    return (
        f"The records of {pluralise(len(flaw.subjects), 'task')} have {_some(figures.get('gaps', 0), 'long gap')} with "
        f"room for about {_some(figures.get('unrecorded', 0), 'job')}, beside {format_whole(figures.get('recorded'))} "
        "on record."
    )


def _miscoded(flaw: Flaw) -> str:
    sentences = []
    for subject in flaw.subjects:
        rows = _some(subject.figures["rows"], f"{subject.name} row")
        if subject.name == "corrective":
            sentences.append(f"{rows} make up or complete a task's job on its schedule.")
        elif subject.in_doubt:
            sentences.append(f"{rows} stand alone and off their task's schedule; their ages do not say clearly why.")
        else:
            sentences.append(f"{rows} stand alone, off their task's schedule, and at the ages at which parts fail.")
    return " ".join(sentences)


def _follow_ups(flaw: Flaw) -> str:
    figures = flaw.figures
    return (
        f"{_some(figures['close'], 'corrective order')} come within {_some(figures['window_days'], 'day')} of another "
        f"at the same position, where true failures would give about {format_whole(rounded(figures['expected'], 2))}. "
        f"So there are about {100 * figures['share']:.0f} follow-ups for every 100 failures."
    )


def _late_booking(flaw: Flaw) -> str:
    figures = flaw.figures
    day = heap_words(figures["day"])
    return (
        f"At {subject_names(flaw, flaw.subjects)}, {percent(figures['heaped'] / max(figures['orders'], 1), 0)} of "
        f"{_some(figures['orders'], 'corrective order')} are dated {'' if day[-1].isdigit() else 'the '}{day} of the "
        "month, where chance would put about 3%."
    )


def _early_failures(flaw: Flaw) -> str:
    sentence = (
        f"More pieces fail soon after fitting, or at random, than one mode of failure explains, for "
        f"{pluralise(len(flaw.subjects), 'part')} ({subject_names(flaw, flaw.subjects)})."
    )
    if share := flaw.figures.get("early_share"):
        sentence += f" Typically {number(100 * share, 2)}% of new pieces fail early."
    return sentence


def _cause_of_early_failures(flaw: Flaw, flaws: Sequence[Flaw]) -> str:
    blurring = [each for each in flaws if each.applied and each.code in (codes.FOLLOW_UPS, codes.LATE_BOOKING)]
    if not (share := flaw.figures.get("early_share")):
        return ""
    if blurring and share < _BLURRED_SHARE:
        causes = format_list([flaw_title(each.code).lower() for each in blurring])
        return f" The {causes} could explain so small a share."
    return " Look at the fitting or the supplier."


def _repairs(flaw: Flaw) -> str:
    repairs, failures = flaw.figures["repairs"], flaw.figures["failures"]
    return (
        f"{format_whole(repairs)} of {_some(failures, 'failure')} ({number(100 * repairs / failures, 2)}%) "
        f"{'was' if repairs == 1 else 'were'} repaired, not replaced, as the action says."
    )


_EVIDENCE: dict[str, Callable[[Flaw], str]] = {
    codes.LATE_START: _late_start,
    codes.NO_PREVENTIVE: _no_preventive,
    codes.MISSING_JOBS: _missing_jobs,
    codes.MISCODED: _miscoded,
    codes.FOLLOW_UPS: _follow_ups,
    codes.LATE_BOOKING: _late_booking,
    codes.EARLY_FAILURES: _early_failures,
    codes.REPAIRS: _repairs,
}


def dependence_sentence(found: Dependence, scope: str) -> str:
    """`scope` is "line L01" or "all lines"."""

    def words(rows: AffectedRows, noun: str, nouns: str, against: str = "") -> str:
        counted = pluralise(rows.rows, noun, nouns)
        if not rows.affected_rows:
            return (
                f"{'none of the ' + counted + ' rests' if rows.rows > 1 else f'the one {noun} does not rest'} on them"
            )
        return (
            f"{rows.affected_rows:,} of the {counted} {'rests' if rows.affected_rows == 1 else 'rest'} on them, with "
            f"{format_estimate(rows.affected_saving_per_year)} of the {format_estimate(rows.saving_per_year)} "
            f"saved a year{against}"
        )

    clauses = []
    if found.tasks.rows:
        clauses.append(words(found.tasks, "change to today's tasks", "changes to today's tasks"))
    if found.candidates.rows:
        nouns = "candidate with a best age", "candidates with a best age"
        clauses.append(words(found.candidates, *nouns, " against running to failure"))
    if not clauses:
        return f"No change is advised on {scope}; the other reading might advise some."
    return f"On {scope}, {'; '.join(clauses).replace('on them', 'on the parts concerned', 1)}."


def comparison_sentence(comparison: ReadingComparison) -> str:
    """Today's tasks and the candidates apart, as in the review."""

    def words(rows: int, noun: str, moved: int, taken: float, then: float, own: float) -> str:
        counted = f"{f'{moved:,}' if moved else 'none'} of {pluralise(rows, noun)} {'move' if moved > 1 else 'moves'}"
        if not (taken or then or own):
            return f"{counted}."
        outcome = f"save {format_estimate(then)}" if then >= 0 else f"lose {format_estimate(-then)}"
        return (
            f"{counted} by over a tenth. If it were true, the advice on {noun}s would {outcome} a year in place of "
            f"{format_estimate(taken)}, and its own advice would save {format_estimate(own)}."
        )

    new, new_moved = comparison.candidate_savings, sum(row.current is None for row in comparison.moved)
    totals = comparison.saving_per_year, comparison.saving_if_other, comparison.other_saving
    sentences = []
    if tasks := comparison.rows - comparison.candidates:
        savings = (whole - part for whole, part in zip(totals, new, strict=True))
        sentences.append(words(tasks, "task", len(comparison.moved) - new_moved, *savings))
    if comparison.candidates:
        sentences.append(words(comparison.candidates, "candidate", new_moved, *new))
    other = "the other reading" + (f" for {comparison.subject}" if comparison.subject else "")
    return f"All lines, before any decision. Under {other}, {' Apart from these, '.join(sentences) or 'nothing moves.'}"
