"""Failures that were repaired, not replaced: the `action` column says so."""

from collections.abc import Collection

import numpy as np

from ramtool.history.flaws.bookings import Bookings, series
from ramtool.history.flaws.results import REPAIRS, Flaw, FlawEvidence, FlawSubject, is_overruled


def check_repairs(rows: Bookings, overruled: Collection[str]) -> Flaw | None:
    """Clears `rows.counted` for the repairs that are overruled. The evidence is the failures of each year."""
    failed = rows.failed
    repaired = failed & rows.repaired
    if not repaired.any():
        return None
    failures, repairs = (np.bincount(rows.part[which], minlength=len(rows.parts)) for which in (failed, repaired))
    subjects = []
    for code in np.flatnonzero(repairs).tolist():
        figures = {"failures": float(failures[code]), "repairs": float(repairs[code])}
        subjects.append(
            FlawSubject(rows.parts[code], not is_overruled(overruled, REPAIRS, rows.parts[code]), False, figures)
        )
    left_out = np.isin(rows.part, np.flatnonzero(repairs)[[not subject.applied for subject in subjects]])
    rows.counted[repaired & left_out] = False
    applied = any(subject.applied for subject in subjects)
    shown = repaired & ~left_out if applied else repaired

    years, year = np.unique(rows.day[failed].astype("datetime64[D]").astype("datetime64[Y]"), return_inverse=True)
    replaced = np.bincount(year, ~rows.repaired[failed])
    evidence = FlawEvidence(series(years.astype(int) + 1970), series(np.bincount(year)), series(replaced))
    figures = {"failures": float(failed.sum()), "repairs": float(repaired.sum())}
    return Flaw(REPAIRS, applied, figures, evidence, tuple(subjects), rows.part_names(shown), (), rows.row_ids(shown))
