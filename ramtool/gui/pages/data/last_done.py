"""The dialog that takes the date on which each task of a site was last done."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial

from PySide6.QtWidgets import QAbstractItemView

from ramtool.core.errors import InputError
from ramtool.core.formatting import day, pluralise
from ramtool.core.options import Option
from ramtool.gui import theme
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, label, search_box
from ramtool.gui.widgets.date_box import DateBox
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.gui.widgets.layout import row
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.importing.parse_input import typed_date
from ramtool.services.editing.last_done import LastDone, list_last_done, record_last_done
from ramtool.services.plan.sites import site_label, site_of

# With more events or installations, reading the last jobs may take longer than a window should wait.
_QUICK_EVENTS, _QUICK_INSTALLATIONS = 5_000, 30
_EXPLANATION = (
    "A task falls due one interval after it was last done. Where that is unknown, it counts from the commissioning, or "
    "else is taken as just done. Each new date is recorded as a preventive event."
)
_UNTIL_TODAY = " The project has no other events, so installations with no end of observation get today's date as that."


def edit_last_done(session: Session) -> None:
    project, fleet = session.project, session.project.fleet()
    site = site_of(fleet, session.line)

    def show(rows: list[LastDone]) -> None:
        if rows:
            LastDoneDialog(session, site_label(fleet, site), rows).open()
        else:
            session.say("There is no task to date yet. Enter the machines, their installations and their tasks first.")

    if not session.may_write():
        return
    if project.count("events") <= _QUICK_EVENTS and len(fleet.installations) <= _QUICK_INSTALLATIONS:
        show(list_last_done(project, site))
    else:
        session.run("Reading the last jobs", partial(list_last_done, project, site), on_done=show)


class LastDoneDialog(InputDialog):
    def __init__(self, session: Session, site: str, rows: Sequence[LastDone]) -> None:
        super().__init__(session.window, f"Last done: the tasks of {site}", "Record")
        self._session = session
        # As typed, so that a slip can be mended rather than typed again.
        self._texts: dict[LastDone, str] = {}
        self.table = ResultTable("Tasks", self._fields(), key=lambda each: each.id)
        triggers = QAbstractItemView.EditTrigger
        self.table.setEditTriggers(triggers.DoubleClicked | triggers.EditKeyPressed | triggers.AnyKeyPressed)
        self.table.show_rows(sorted(rows, key=lambda each: (each.done is not None, not each.never_late)))
        self.table.setCurrentIndex(self.table.model().index(0, self.table.model().columnCount() - 1))
        self.search, self.date = search_box("Find a task", self.table.set_filter), DateBox(Option("Date"), datetime)
        self.date.setAccessibleName("Date for the selected tasks")
        give = button("Give it to the selected tasks", self._give)
        give.setAutoDefault(False)
        self.tally = label(role="muted")
        self._unknown = [each for each in rows if each.done is None]
        self.content.addWidget(label(_EXPLANATION + _UNTIL_TODAY * (not session.project.count("events")), wrap=True))
        self.content.addWidget(row(self.search, None, label("Date"), self.date, give))
        self.content.addWidget(self.table, 1)
        self.content.addWidget(self.tally)
        self._enter([], "")
        self.table.setFocus()
        self.resize(min(960, session.window.width() - 30), min(620, session.window.height() - 30))

    def submit(self) -> None:
        dates = {each: typed_date(text, each.id) for each, text in self._texts.items()}
        record_last_done(self._session.project, dates)
        self._session.notify()
        if dates:
            self._session.say(f"Recorded {pluralise(len(dates), 'task')} as done. Plan again to use the dates.")

    def _fields(self) -> list[Field[LastDone]]:
        def unknown(each: LastDone) -> str | None:
            return None if each.done else theme.colours().bad if each.never_late else theme.colours().muted

        return [
            Field("Line", lambda each: each.line),
            Field("Serial", lambda each: each.serial),
            Field("Task", lambda each: each.task),
            Field("Description", lambda each: each.description, stretch=True),
            Field("Statutory", lambda each: "statutory" * each.never_late),
            Field("On record", lambda each: day(each.done) if each.done else "unknown", colour=unknown),
            Field(
                "Last done (yyyy-mm-dd)",
                lambda each: self._texts.get(each, ""),
                colour=lambda each: theme.colours().bad if self._fault(each) else None,
                edit=lambda each, text: self._enter([each], text),
            ),
        ]

    def _fault(self, each: LastDone) -> str:
        try:
            if each in self._texts:
                each.check(typed_date(self._texts[each], each.id))
        except InputError as error:
            return str(error)
        return ""

    def _give(self) -> None:
        when, rows = self.date.day(), self.table.selected()
        if when and rows:
            self._enter(rows, day(when))
        else:
            self.refuse(self.date.take_refusal() or "Enter a date, and select the tasks that were done on it.")

    def _enter(self, rows: Sequence[LastDone], text: str) -> None:
        self._texts = {
            each: typed for each, typed in (self._texts | dict.fromkeys(rows, text.strip())).items() if typed
        }
        unknown = sum(each not in self._texts for each in self._unknown)
        self.tally.setText(f"{pluralise(len(self._texts), 'new date')}; {unknown:,} still unknown.")
        self.refuse(next(filter(None, map(self._fault, self._texts)), ""))
        self.table.viewport().update()
