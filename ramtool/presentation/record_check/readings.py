"""Each flaw's name and its reading in words. These need only a flaw's code, `applied`, figures, subjects and parts."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from ramtool.core.formatting import counting_order, format_list, pluralise
from ramtool.history.flaws import results as codes
from ramtool.history.flaws.results import Flaw, FlawSubject


class FlawWords(NamedTuple):
    title: str
    # What its subjects are, if it has any.
    subject: str
    # In a list of readings.
    short: str
    taken: str
    not_taken: str


FLAW_WORDS = {
    codes.LATE_START: FlawWords(
        "Late start",
        "site",
        "observation starts at the first record",
        "Observation starts at the first record, with parts of unknown age.",
        "The records are taken as complete since commissioning, so the first parts lasted all that time.",
    ),
    codes.NO_PREVENTIVE: FlawWords(
        "Unrecorded tasks",
        "task",
        "tasks with no recorded job were done",
        "Such tasks were done at about their intervals, and only the records are missing.",
        "Such tasks were never done, so their parts ran to failure.",
    ),
    codes.MISSING_JOBS: FlawWords(
        "Missing jobs",
        "task",
        "long gaps hide unrecorded jobs",
        "Jobs were done inside the long gaps, and not recorded.",
        "The long gaps are real: those jobs were skipped.",
    ),
    codes.MISCODED: FlawWords(
        "Miscoded orders",
        "kind",
        "miscoded orders count as the other kind",
        "These rows count as the other kind.",
        "Every row counts as the kind that it is booked as.",
    ),
    codes.FOLLOW_UPS: FlawWords(
        "Follow-up orders",
        "",
        "a follow-up order is no new failure",
        "A failure and its follow-up count as one failure.",
        "Every corrective order counts as a failure of its own.",
    ),
    codes.LATE_BOOKING: FlawWords(
        "Late booking",
        "site",
        "work was done before the day on which it was booked",
        "The work was done some weeks before. The fit measures the delay, and allows for it in every date.",
        "Every date is taken as exact.",
    ),
    codes.EARLY_FAILURES: FlawWords(
        "Early failures",
        "part",
        "parts also fail early or at random",
        "These parts have two modes: early or random failure, and a main one, which is mostly wear-out.",
        "Every part has one mode of failure.",
    ),
    codes.REPAIRS: FlawWords(
        "Repairs",
        "part",
        "a repair is a failure that leaves the age as it is",
        "A repair counts as a failure, and leaves the part as old as it was.",
        "Repairs are left out, so a life is the time to replacement.",
    ),
}
_OF_JOBS = (codes.NO_PREVENTIVE, codes.MISSING_JOBS)


def flaw_title(code: str) -> str:
    return FLAW_WORDS[code].title


def subject_name(code: str, subject: FlawSubject) -> str:
    return f"Booked {subject.name}" if code == codes.MISCODED else subject.name


def subject_names(flaw: Flaw, subjects: Iterable[FlawSubject]) -> str:
    return format_list(sorted((subject_name(flaw.code, each) for each in subjects), key=counting_order), 3)


def reading_words(flaw: Flaw) -> str:
    """The reading taken, and for which subjects it is not, or is in doubt."""
    words = FLAW_WORDS[flaw.code]
    if not flaw.applied and flaw.subjects and all(each.in_doubt for each in flaw.subjects) and flaw.code in _OF_JOBS:
        return "There are too few failures to tell, so the records are taken as they stand."
    sentences = [words.taken if flaw.applied else words.not_taken]
    if flaw.applied and (others := [each for each in flaw.subjects if not each.applied]):
        sentences.append(f"This is not taken for {subject_names(flaw, others)}.")
    if doubted := [each for each in flaw.subjects if each.in_doubt]:
        sentences.append(f"For {subject_names(flaw, doubted)} the other reading is almost as likely.")
    elif flaw.parts_in_doubt:
        sentences.append(f"For {pluralise(len(flaw.parts_in_doubt), 'part')} the records cannot tell.")
    return " ".join(sentences)


def readings_sentence(flaws: Iterable[Flaw], parts: Collection[str] | None = None) -> str:
    """Names the readings that some fits rest on: all, or those that touch `parts`. "" if there is none."""
    touching = [flaw for flaw in flaws if parts is None or not set(flaw.parts).isdisjoint(parts)]
    taken = [FLAW_WORDS[flaw.code].short for flaw in touching if flaw.applied]
    left = [flaw_title(flaw.code).lower() for flaw in touching if not flaw.applied]
    which = "this reading" if len(taken) == 1 else "these readings"
    sentences = [f"The fits rest on {which} of the records: {'; '.join(taken)}."] if taken else []
    if left:
        sentences.append(f"The record check also found {format_list(left, 8)}, but the records are taken as booked.")
    return " ".join(sentences)
