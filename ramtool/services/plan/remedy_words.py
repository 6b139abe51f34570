"""A diagnosis in words. The error of a failed solve and the window say the same."""

from collections import defaultdict
from datetime import datetime

from ramtool.core.formatting import format_list, number, percent
from ramtool.core.options import options_of
from ramtool.scheduling.calendar.changes import DATES_NAMED, describe_changes
from ramtool.scheduling.calendar.conflicts import CalendarConflict, conflict_lines, describe_conflict, verdict
from ramtool.scheduling.calendar.remedies import remedies_heading
from ramtool.services.plan.remedy_records import Diagnosis, SiteRemedy
from ramtool.services.plan.settings import PlanSettings

_WEEKDAYS = ("Mondays", "Tuesdays", "Wednesdays", "Thursdays", "Fridays", "Saturdays", "Sundays")
_LONGER = "Allow a longer time limit: More → Settings… on the Plan page, or --time-limit."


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
    weekdays, heads = dict(remedy.weekdays), defaultdict[str, list[str]](list)
    for crew, more in remedy.heads:
        when = _WEEKDAYS[weekdays[crew]] if crew in weekdays else "every shift"
        heads[when].append(f"one more {crew}" if more == 1 else f"{more} more heads of {crew}")
    clauses += [f"{format_list(crews)} on {when}" for when, crews in heads.items()]
    if remedy.continued:
        clauses.append(f"continue the weekly windows of {format_list(remedy.continued)} to the end of the plan")
    for setting, value in remedy.settings:
        option = options_of(PlanSettings)[setting]
        shown = percent(value, 0) if option.unit == "%" else f"{number(value)} {option.unit}"
        clauses.append(f"set “{option.label}” to {shown}, for every site")
    return "; ".join(filter(None, clauses))


def remedies_sentence(diagnosis: Diagnosis) -> str:
    if not all(remedy.verified for remedy in diagnosis.remedies):
        return f"This remedy is not verified, for lack of time. It is the least that may do. {_LONGER}"
    clauses = [*map(remedy_words, diagnosis.remedies)]
    return remedies_heading(clauses, diagnosis.smallest, diagnosis.finished, _LONGER)


def diagnosis_message(diagnosis: Diagnosis) -> str:
    clauses = filter(None, map(remedy_words, diagnosis.remedies))
    remedies = [remedies_sentence(diagnosis), *(f"- {clause}" for clause in clauses)]
    return "\n".join([verdict(diagnosis.proven), *conflict_lines(diagnosis.conflicts, shift_name), *remedies])
