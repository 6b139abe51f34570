"""The data-quality findings of the life analysis."""

from collections import defaultdict
from collections.abc import Iterable

from ramtool.core.formatting import pluralise
from ramtool.domain.records import Finding

MOST_UNKNOWN_SOCKETS = 100_000
IF_THE_DATE_IS_RIGHT = (
    "If the date is right, give the installation an 'observed until' on or after it, which is believed up to two years "
    "after the other records, or a commissioning date before it"
)

# Code → severity, and what is said after the number of events.
_ISSUES = {
    "event_before_commissioning": ("warning", "dated before commissioning, and left out"),
    "event_after_observation": (
        "warning",
        "dated long after the machine was retired, and left out. Move 'observed until' to use them",
    ),
    "event_mistyped_date": (
        "warning",
        f"dated far from all other records, so taken as mistyped, and left out. {IF_THE_DATE_IS_RIGHT}",
    ),
    "event_before_records": (
        "warning",
        "dated long before the rest of the site's records begin, so taken as mistyped, and left out",
    ),
    "meter_backwards": ("warning", "at which the meter runs backwards. The date is used in place of the reading"),
    "zero_length_life": (
        "warning",
        "with a life of zero length between them (two replacements at one time, a duplicated row, or one at "
        "commissioning). No such life is fitted",
    ),
    "quantity_above_sockets": ("warning", "with more pieces than the machine holds. Each piece is renewed once"),
    "not_in_bom": ("warning", "in a position that the bill of materials lacks. A position of its own is assumed"),
    "too_many_sockets": (
        "warning",
        f"that could belong to any of more than {MOST_UNKNOWN_SOCKETS:,} like pieces, which is beyond the limit, "
        "and left out",
    ),
    "unknown_kind": ("warning", "neither corrective nor preventive, and left out"),
    "unknown_task": ("warning", "with no part, and a task that is not in the tasks table. Nothing is renewed"),
    "nothing_renewed": (
        "warning",
        "with no part, though the action is 'replace', and with no task or position that holds a part on that machine. "
        "Such an event renews nothing, and is not counted among the replacements",
    ),
    "failed_part_unknown": (
        "warning",
        "in which a whole task or assembly was replaced after a failure, with no word of which piece failed. "
        "All its pieces are renewed and counted as suspensions, so name the failed part to count the failure",
    ),
    "repair_not_counted": (
        "note",
        "in which a failed part was repaired. You have overruled counting repairs as failures, so the fits describe "
        "the time to replacement, not the time between failures",
    ),
    "no_part": ("note", "of corrective work on no named part. No life ends there"),
    "position_from_task": ("note", "with no position, given that of the task whose parts were replaced that day"),
}


class DataIssues:
    """Gathers event rows by their issue."""

    def __init__(self, others: Iterable[Finding] = ()) -> None:
        self._others = list(others)
        self._rows: dict[str, set[int]] = defaultdict(set)

    def add(self, code: str, row_ids: Iterable[int]) -> None:
        self._rows[code].update(row_ids)

    def withdraw(self, code: str, row_ids: Iterable[int]) -> None:
        self._rows[code].difference_update(row_ids)

    def findings(self, part: str = "") -> list[Finding]:
        prefix = f"Part {part}: " if part else ""
        return self._others + [
            Finding(code, f"{prefix}{pluralise(len(rows), 'event')} {text}.", severity, "events", tuple(sorted(rows)))
            for code, (severity, text) in _ISSUES.items()
            if (rows := self._rows.get(code))
        ]


def summarise(findings: Iterable[Finding]) -> list[Finding]:
    """One finding of each kind for the whole project, from those of its parts."""
    issues = DataIssues()
    for finding in findings:
        issues.add(finding.code, finding.row_ids)
    return issues.findings()
