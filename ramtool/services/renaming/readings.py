"""Carrying the readings of the record check that are overruled for one site, installation, task or part."""

from dataclasses import replace

from ramtool.history.flaws.bookings import site_of
from ramtool.history.flaws.results import (
    EARLY_FAILURES,
    LATE_BOOKING,
    LATE_START,
    MISSING_JOBS,
    NO_PREVENTIVE,
    REPAIRS,
)
from ramtool.services.analysis import OVERRULED
from ramtool.services.project import Change
from ramtool.services.renaming.renames import Renames

_TABLES = {
    LATE_START: "installations",
    MISSING_JOBS: "tasks",
    NO_PREVENTIVE: "tasks",
    EARLY_FAILURES: "parts",
    REPAIRS: "parts",
}


def carry_overruled_readings(change: Change, renames: Renames) -> None:
    stored = OVERRULED.read(change.connection)
    if not stored:
        return
    sites = [(site_of(renames.before, old), site_of(renames.after, new)) for old, new in renames.installations]
    before, after = {old for old, _ in sites}, {new for _, new in sites}
    carried = []
    for choice in stored.values():
        if choice.subject is None:
            carried.append(choice)
        elif choice.code in (LATE_START, LATE_BOOKING) and choice.subject in before:
            # A site is renamed one cell at a time, so the choice goes with every installation that gets a new name.
            # One that joins another site takes that site's reading.
            names = {new for old, new in sites if old == choice.subject and new not in before}
            carried += [replace(choice, subject=name) for name in names | ({choice.subject} & after)]
        else:
            carried.append(replace(choice, subject=renames.name(_TABLES.get(choice.code, ""), choice.subject)))
    change.decide(OVERRULED, dict.fromkeys(stored) | {choice.key: choice for choice in carried})
