"""The conflicts of a site that has no plan, below the remedies that would give it one."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from ramtool.gui.pages.plan.calendar_dialog import edit_calendar
from ramtool.gui.session import Session
from ramtool.gui.settings_dialog import edit_settings
from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.layout import fill, row
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.plan.remedies import conflict_table, remedy_table
from ramtool.scheduling.calendar.conflicts import CalendarConflict
from ramtool.services.plan.remedy_records import Diagnosis, SiteRemedy
from ramtool.services.plan.remedy_words import remedies_sentence
from ramtool.services.plan.settings import PlanSearchSettings

APPLY_TIP = "Change the calendar, and plan again. Both can be undone."


class ConflictsPane(QWidget):
    def __init__(self, session: Session, apply: Callable[[], None]) -> None:
        super().__init__()
        self.conflicts = ResultTable[CalendarConflict]("Conflicts", [])
        self.remedies = ResultTable[SiteRemedy]("Remedies", [])
        self.said = label(role="heading", wrap=True)
        self.apply = button("Apply and plan again", apply, "primary", APPLY_TIP)

        def editing(edit: Callable[[], object]) -> Callable[[], object]:
            return lambda: session.may_write() and session.attempt(edit)

        by_hand = button("Edit the calendar…", editing(lambda: edit_calendar(session)))
        self._time_limit = button("Time limit…", editing(lambda: edit_settings(session, PlanSearchSettings)))
        fill(self, self.said, self.remedies, row(self.apply, by_hand, self._time_limit, None), self.conflicts)
        for table in (self.remedies, self.conflicts):
            table.wrap_rows()
            policy = table.sizePolicy()
            policy.setVerticalStretch(1)
            table.setSizePolicy(policy)

    def show_diagnosis(self, diagnosis: Diagnosis) -> None:
        self.said.setText(remedies_sentence(diagnosis))
        self.conflicts.show_table(conflict_table(diagnosis))
        self.remedies.show_table(remedy_table(diagnosis))
        for widget in (self.remedies, self.apply):
            widget.setVisible(bool(self.remedies.rows))
        self._time_limit.setVisible(not (diagnosis.proven and diagnosis.finished))
        self.remedies.keep_a_row()
