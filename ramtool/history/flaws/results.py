"""What the record check finds. It holds numbers only; `presentation` words them."""

from collections.abc import Collection
from dataclasses import dataclass, field

LATE_START, NO_PREVENTIVE, MISSING_JOBS, MISCODED = "late_start", "no_preventive", "missing_jobs", "miscoded"
FOLLOW_UPS, LATE_BOOKING, EARLY_FAILURES, REPAIRS = "follow_ups", "late_booking", "early_failures", "repairs"
FLAW_CODES = (LATE_START, NO_PREVENTIVE, MISSING_JOBS, MISCODED, FOLLOW_UPS, LATE_BOOKING, EARLY_FAILURES, REPAIRS)


@dataclass(frozen=True)
class FlawEvidence:
    """A series from the records, beside what records without the flaw would give."""

    x: tuple[float, ...] = ()
    observed: tuple[float, ...] = ()
    expected: tuple[float, ...] = ()


@dataclass(frozen=True)
class FlawSubject:
    """A site, a task or a part in which a flaw shows.

    Attributes:
        name: Its name.
        applied: The reading is taken for it.
        in_doubt: The records fit the other reading almost as well.
        figures: The evidence, by names that depend on the flaw.
    """

    name: str
    applied: bool = True
    in_doubt: bool = False
    figures: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Flaw:
    """One flaw that the records show, and the reading taken. The events themselves are never altered.

    Attributes:
        code: "late_start", "no_preventive", "missing_jobs", "miscoded", "follow_ups", "late_booking",
            "early_failures" or "repairs".
        applied: The fits rest on the reading. False if it is overruled, or stands for no subject.
        figures: The evidence, by names that depend on the flaw.
        evidence: The same as a series to plot.
        subjects: The sites, tasks or parts in which it shows, if it is found for each on its own.
        parts: The parts whose lives the reading changes.
        parts_in_doubt: Those of them for which another reading is about as plausible.
        row_ids: The ids of the events that the reading takes otherwise than they are booked.
    """

    code: str
    applied: bool = True
    figures: dict[str, float] = field(default_factory=dict)
    evidence: FlawEvidence = FlawEvidence()
    subjects: tuple[FlawSubject, ...] = ()
    parts: tuple[str, ...] = ()
    parts_in_doubt: tuple[str, ...] = ()
    row_ids: tuple[int, ...] = ()


def is_overruled(overruled: Collection[str], code: str, subject: str | None = None) -> bool:
    """`overruled` holds "code" for a whole flaw, and "code/subject" for one site, task or part."""
    return code in overruled or (subject is not None and f"{code}/{subject}" in overruled)
