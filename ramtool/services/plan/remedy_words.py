"""A diagnosis in words. The error of a failed solve and the window say the same."""

from datetime import datetime

from ramtool.core.formatting import format_list, number, percent
from ramtool.core.options import options_of
from ramtool.scheduling.calendar.changes import DATES_NAMED, describe_changes
from ramtool.scheduling.calendar.conflicts import CalendarConflict, conflict_lines, describe_conflict, verdict
from ramtool.scheduling.calendar.remedies import list_remedies
from ramtool.services.plan.remedy_records import Diagnosis, SiteRemedy
from ramtool.services.plan.settings import PlanSettings


def shift_name(shift: str) -> str:
    return f"{datetime.fromisoformat(shift):%a} {shift}"


def conflict_words(conflict: CalendarConflict) -> str:
    return describe_conflict(conflict, shift_name)


def remedy_words(remedy: SiteRemedy, most: int = DATES_NAMED) -> str:
    """Empty for a remedy that changes nothing. `most` limits each list of dates."""
    shifts = {change.shift for change in remedy.changes if change.shift}
    times = {shift.partition(" ")[2] for shift in shifts}
    common = f" {times.pop()}" if len(shifts) > 1 and len(times) == 1 else ""

    def name(shift: str) -> str:
        return shift_name(shift).removesuffix(common) + " (a holiday)" * (shift in remedy.holidays)

    clauses = [describe_changes(remedy.changes, name, most) + f" (all at{common})" * bool(common)]
    if heads := [f"one more {crew}" if more == 1 else f"{more} more heads of {crew}" for crew, more in remedy.heads]:
        clauses.append(f"{format_list(heads)} on every shift")
    for setting, value in remedy.settings:
        option = options_of(PlanSettings)[setting]
        shown = percent(value, 0) if option.unit == "%" else f"{number(value)} {option.unit}"
        clauses.append(f"set “{option.label}” to {shown}, for every site")
    return "; ".join(filter(None, clauses))


def diagnosis_message(diagnosis: Diagnosis) -> str:
    remedies = list_remedies(list(map(remedy_words, diagnosis.remedies)), diagnosis.smallest, diagnosis.finished)
    return "\n".join([verdict(diagnosis.proven), *conflict_lines(diagnosis.conflicts, shift_name), *remedies])
