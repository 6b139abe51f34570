"""The flaws found, the sites, tasks or parts of each, and the advice that moves with a reading."""

import math
from collections.abc import Callable, Collection, Sequence
from typing import Any

from ramtool.core.formatting import MISSING, counting_order, percent, rounded
from ramtool.domain.records import Fleet
from ramtool.history.flaws import results as codes
from ramtool.history.flaws.results import Flaw, FlawSubject
from ramtool.presentation.record_check.readings import FLAW_WORDS, flaw_title, subject_name
from ramtool.presentation.record_check.sentences import date_of, heap_words, state_words
from ramtool.presentation.tables import DAY, INTERVAL, SHARE, TEXT, WHOLE, ColumnSpec, Style, TableSpec, Tone
from ramtool.services.record_check import ComparedAdvice, ReadingComparison, parts_concerned

_COUNT = Style(WHOLE.text, "#,##0")
# Beyond this a probability from so rough a model is only "nearly sure".
_SURE, _NEARLY_SURE = 0.95, 0.99


def _probability_text(chance: float | None) -> str:
    if chance is None:
        return MISSING
    return "over 99%" if chance > _NEARLY_SURE else "under 1%" if chance < 1 - _NEARLY_SURE else percent(chance, 0)


def _probability(title: str, words: str) -> ColumnSpec[FlawSubject]:
    def value(subject: FlawSubject) -> float | None:
        if "log_odds" not in subject.figures:
            return None
        chance = (1 + math.tanh(subject.figures["log_odds"] / 2)) / 2
        return None if subject.in_doubt and not 1 - _SURE <= chance <= _SURE else chance

    tip = f"{words}. Empty where the reading is in doubt for another reason"
    return ColumnSpec(title, value, Style(_probability_text, "0%"), key="probability", help=tip)


def flaws_table(flaws: Sequence[Flaw], overruled: Collection[str], fleet: Fleet) -> TableSpec[Flaw]:
    parts = {flaw.code: len(parts_concerned(flaw, fleet)) for flaw in flaws}

    def tone(flaw: Flaw) -> Tone | None:
        return "accent" if "verruled" in state_words(flaw, overruled) else None

    columns: list[ColumnSpec[Flaw]] = [
        ColumnSpec("Flaw", lambda flaw: flaw_title(flaw.code), width=2, key="flaw", stretch=True),
        ColumnSpec("Reading", lambda flaw: state_words(flaw, overruled), width=2, key="state", tone=tone),
        ColumnSpec(
            "Parts", lambda flaw: parts[flaw.code], _COUNT, key="parts", help="Parts whose lives depend on the reading"
        ),
        ColumnSpec(
            "Events",
            lambda flaw: len(flaw.row_ids) or None,
            _COUNT,
            key="events",
            help="Events that it takes otherwise than they are booked",
        ),
    ]
    return TableSpec("Flaws of the records", columns, flaws)


def _figure(
    title: str, name: str, style: Style = _COUNT, words: str = "", shown: Callable[[float], Any] = float
) -> ColumnSpec[FlawSubject]:
    def value(subject: FlawSubject) -> Any:
        return shown(subject.figures[name]) if name in subject.figures else None

    return ColumnSpec(title, value, style, key=name, help=words)


_JOBS = [
    _figure("Jobs on\nrecord", "recorded"),
    _figure("Jobs\nunrecorded", "unrecorded", words="If they were done"),
    _probability("Probability\ndone", "That they were done rather than none of them, from the times of the failures"),
]
_FIGURES = {
    codes.LATE_START: [
        _figure("Commissioned", "commissioned", DAY, shown=date_of),
        _figure("First record", "first_record", DAY, shown=date_of),
        _figure("Replacements\ndue before", "due", words="A lower bound", shown=lambda due: rounded(due, 2)),
    ],
    codes.NO_PREVENTIVE: _JOBS[1:],
    codes.MISSING_JOBS: _JOBS,
    codes.MISCODED: [
        _figure("Rows", "rows"),
        _figure("Share", "share", SHARE, "Of the true failures, or of the true jobs' rows"),
        _probability("Probability\nfailures", "That they are failures, from their ages, at even odds beforehand"),
    ],
    codes.LATE_BOOKING: [
        _figure("Heaped on", "day", TEXT, shown=heap_words),
        _figure("Corrective\norders", "orders"),
        _figure("Share\nheaped", "share", SHARE, "Beyond what chance puts on that day"),
    ],
    codes.EARLY_FAILURES: [
        _figure("Failures\nfitted", "failures"),
        _figure("Early\nshare", "early_share", SHARE, "The new pieces that fail early"),
        _figure("90%\nfrom", "low", SHARE),
        _figure("90%\nto", "high", SHARE),
    ],
    codes.REPAIRS: [
        _figure(
            "Failures\non record",
            "failures",
            words="Those at unknown ages are not fitted, so Life analysis may count fewer",
        ),
        _figure("Of them\nrepaired", "repairs"),
    ],
}


def subjects_table(flaw: Flaw, overruled: Collection[str], limit: int | None = None) -> TableSpec[FlawSubject]:
    def state(subject: FlawSubject) -> str:
        if flaw.code in overruled or f"{flaw.code}/{subject.name}" in overruled:
            return "Overruled"
        return ("Allowed for" if subject.applied else "As booked") + ", in doubt" * subject.in_doubt

    noun = FLAW_WORDS[flaw.code].subject or "subject"
    columns: list[ColumnSpec[FlawSubject]] = [
        ColumnSpec(
            noun.capitalize(), lambda subject: subject_name(flaw.code, subject), width=2, key="name", stretch=True
        ),
        ColumnSpec(
            "Reading", state, width=2, key="state", tone=lambda each: "accent" if state(each) == "Overruled" else None
        ),
        *(
            each
            for each in _FIGURES.get(flaw.code, ())
            if each.key != "probability" or not flaw.figures.get("few_failures")
        ),
    ]
    subjects = sorted(flaw.subjects, key=lambda subject: counting_order(subject.name))
    return TableSpec(f"{flaw_title(flaw.code)} by {noun}", columns, subjects, limit=limit)


_MOVED: list[ColumnSpec[ComparedAdvice]] = [
    ColumnSpec("Line", lambda row: row.line, width=0.6, key="line"),
    ColumnSpec("Task or part", lambda row: row.id, width=2.5, key="id", stretch=True, tip=lambda row: row.description),
    ColumnSpec("Today\n(h)", lambda row: row.current, INTERVAL, key="current"),
    ColumnSpec("Advised\n(h)", lambda row: row.advised, INTERVAL, key="advised"),
    ColumnSpec("Otherwise\n(h)", lambda row: row.otherwise, INTERVAL, key="otherwise", help="Under the other reading"),
    ColumnSpec(
        "At stake\n(¤/year)",
        lambda row: row.regret,
        WHOLE,
        key="regret",
        help="What the advised interval costs above the other one, if the other reading is true. The largest is first",
    ),
    ColumnSpec(
        "Saving\n(¤/year)",
        lambda row: row.saving_per_year,
        WHOLE,
        key="saving_per_year",
        help="Of the advised interval",
    ),
    ColumnSpec(
        "If wrong\n(¤/year)",
        lambda row: row.saving_if_other,
        WHOLE,
        key="saving_if_other",
        help="What the advised interval saves if the other reading is true",
        tone=lambda row: "bad" if row.saving_if_other < -0.5 else None,
    ),
]


def moved_table(comparison: ReadingComparison, limit: int | None = None) -> TableSpec[ComparedAdvice]:
    return TableSpec(f"{flaw_title(comparison.code)}: advice that moves", _MOVED, comparison.moved, limit=limit)
