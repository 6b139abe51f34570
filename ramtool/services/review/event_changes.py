"""How a line's events differ between two reviews."""

from dataclasses import dataclass

import numpy as np

from ramtool.history.results import Analysis
from ramtool.services.project import Project
from ramtool.store.event_checksums import event_checksums

# The findings whose events the analysis does not use.
LEFT_OUT = (
    *("event_before_commissioning", "event_after_observation", "event_mistyped_date", "event_before_records"),
    *("too_many_sockets", "unknown_kind"),
)
_ROW = np.dtype([("id", "<i8"), ("checksum", "<u4")])


@dataclass(frozen=True)
class EventChanges:
    """Numbers of one line's events, since the earlier review.

    Attributes:
        added: Those that are new.
        corrected: Those of which a cell differs.
        removed: Those that are gone.
        left_out: Those of the added and the corrected that the analysis leaves out, as for a mistyped date.
    """

    added: int
    corrected: int
    removed: int
    left_out: int


def packed_events(project: Project, line: str) -> bytes:
    """The id and the checksum of each of the line's events."""
    serials = [one.serial for one in project.fleet().on_line(line)]
    with project.reading() as connection:
        return np.fromiter(event_checksums(connection, serials), _ROW).tobytes()


def event_changes(before: bytes, now: bytes, analysis: Analysis) -> EventChanges:
    old, new = (np.frombuffer(packed, _ROW) for packed in (before, now))
    kept, in_old, in_new = np.intersect1d(old["id"], new["id"], assume_unique=True, return_indices=True)
    same = kept[old["checksum"][in_old] == new["checksum"][in_new]]
    findings = (*analysis.findings, *(finding for part in analysis.parts.values() for finding in part.findings))
    unused = {row_id for finding in findings if finding.code in LEFT_OUT for row_id in finding.row_ids}
    left_out = unused.intersection(np.setdiff1d(new["id"], same).tolist())
    return EventChanges(len(new) - len(kept), len(kept) - len(same), len(old) - len(kept), len(left_out))
