"""The tables and sentences of a site that has no plan."""

from ramtool.core.formatting import pluralise
from ramtool.presentation.tables import WHOLE, ColumnSpec, TableSpec
from ramtool.scheduling.calendar.conflicts import CalendarConflict, verdict
from ramtool.services.plan.remedy_records import Diagnosis, SiteRemedy
from ramtool.services.plan.remedy_words import conflict_words, remedy_words

_MOST_IN_TIP, _MOST_DATES = 30, 60


def no_plan_headline(diagnosis: Diagnosis) -> str:
    first = remedy_words(diagnosis.remedies[0]) if diagnosis.remedies else ""
    if not 0 < len(first) < 140:
        return verdict(diagnosis.proven)
    fits = "It fits with this change" if diagnosis.remedies[0].verified else "It may fit with this change"
    return f"{verdict(diagnosis.proven)} {fits}: {first}."


def _all_tasks(conflict: CalendarConflict) -> str:
    further = len(conflict.tasks) - _MOST_IN_TIP
    return "\n".join([*conflict.tasks[:_MOST_IN_TIP], *[f"and {pluralise(further, 'more task')}"] * (further > 0)])


def conflict_table(diagnosis: Diagnosis) -> TableSpec[CalendarConflict]:
    columns: list[ColumnSpec[CalendarConflict]] = [
        ColumnSpec("Conflict", conflict_words, key="conflict", width=6, stretch=True, tip=_all_tasks),
        ColumnSpec("Tasks", lambda row: len(row.tasks), WHOLE, key="tasks", tip=_all_tasks),
        ColumnSpec("Proven", lambda row: "yes" if row.proven else "no", key="proven"),
    ]
    return TableSpec("Conflicts", columns, diagnosis.conflicts)


def remedy_table(diagnosis: Diagnosis) -> TableSpec[SiteRemedy]:
    def words(remedy: SiteRemedy) -> str:
        text = remedy_words(remedy, _MOST_DATES)
        return text[0].upper() + text[1:]

    columns: list[ColumnSpec[SiteRemedy]] = [
        ColumnSpec("Remedy", words, key="remedy", width=6, stretch=True),
        ColumnSpec(
            "Further attendance\n(person-hours)",
            lambda row: row.person_hours,
            WHOLE,
            key="person_hours",
            help="What it adds to the crews' time over the horizon.",
        ),
    ]
    return TableSpec("Remedies", columns, [remedy for remedy in diagnosis.remedies if remedy_words(remedy)])
