"""The findings, each with its rows: those in the project can be opened, and those left out can be mended."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton, QWidget

from ramtool.core.formatting import pluralise
from ramtool.domain.records import Finding
from ramtool.domain.tables import TABLES
from ramtool.gui import dialogs, theme
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import ElidedLabel, button, label, search_box
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.importing.sheet import is_unnamed
from ramtool.importing.window_wording import without_flags
from ramtool.services.editing.fields import as_shown, columns_of, value_of
from ramtool.services.findings import analysis_findings, project_findings
from ramtool.services.importing.checking import CHECK_INPUTS, check_data, checks_are_current
from ramtool.services.importing.finding_actions import dismiss, export_finding, retry
from ramtool.services.importing.findings import held_rows
from ramtool.services.importing.records import HeldRows
from ramtool.services.importing.result import ImportResult
from ramtool.services.project import Snapshot

_SEVERITIES = {"error": "Left out", "warning": "Doubtful", "note": "Note"}
_ROWS_PREVIEWED, _MOST_ROWS_MENDED, _QUICK_EXPORT = 200, 5_000, 200


class FindingsPane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._checked: Snapshot | None = None
        self._from_analysis: tuple[Finding, ...] = ()
        self._finding: Finding | None = None
        self._held: HeldRows | None = None
        # The held rows as mended so far, for each finding that has been looked at.
        self._drafts: dict[Finding, list[list[str]]] = {}
        self.findings = ResultTable[Finding]("Findings", self._fields(), key=lambda finding: finding.message)
        self.rows = ResultTable[Any]("Rows of the finding", [])
        self.findings.placeholder = "Rows that an import left out, doubtful rows and assumptions are listed here."
        self.tally = ElidedLabel(role="muted")
        self.message = label(wrap=True)
        self.advice = ElidedLabel(role="muted")
        self.open_button = self._button("Open the rows", self._open, "Edit these rows in their table")
        self.retry_button = self._button("Import the mended rows", self._retry, "Rows that are still wrong stay here")
        self.export_button = self._button("Export the rows…", self._export, "Mend them elsewhere, then import them")
        self.dismiss_button = self._button("Dismiss", self._dismiss, "Take it off the list. This can be undone")
        search = search_box("Search the findings", self._search)
        search.setFixedWidth(260)
        buttons = (self.open_button, self.retry_button, self.export_button, self.dismiss_button)
        self.details = column(self.message, row(self.advice, *buttons, grow=self.advice), self.rows, grow=self.rows)
        panes = splitter("data findings", [self.findings, self.details], [2, 3], vertical=True)
        fill(self, row(search, self.tally, grow=self.tally), panes, grow=panes)
        self.findings.row_chosen.connect(lambda _: session.attempt(self._show_finding))
        self.findings.row_activated.connect(lambda _: self.open_button.click())

    def refresh(self) -> None:
        project = self._session.project
        self._from_analysis = analysis_findings(project)
        findings = project_findings(project)
        self.findings.show_rows(findings)
        current = checks_are_current(project)
        if not current:
            self._check()
        state = "" if current else " The tables have changed since they were last checked."
        self.tally.setText((f"{pluralise(len(findings), 'finding')}." if findings else "No findings.") + state)
        self._choose()

    def showEvent(self, event: QShowEvent) -> None:
        if self._session.has_project:
            self.refresh()

    def _fields(self) -> list[Field[Finding]]:
        def colour(finding: Finding) -> str | None:
            return theme.colours().bad if finding.severity == "error" else None

        return [
            Field("Kind", lambda finding: _SEVERITIES.get(finding.severity, finding.severity), colour=colour),
            Field("Table", lambda finding: TABLES[finding.table].label if finding.table in TABLES else ""),
            Field("Rows", lambda finding: len(finding.row_ids or finding.rows) or None),
            Field("Finding", lambda finding: without_flags(finding.message), stretch=True),
        ]

    def _button(self, text: str, action: Callable[[], object], tip: str) -> QPushButton:
        return button(text, partial(self._session.attempt, action), tip=tip)

    def _check(self) -> None:
        """Once for each state of the tables, so that a check that was cancelled does not start again."""
        session = self._session
        inputs = session.project.snapshot(*CHECK_INPUTS)
        if inputs != self._checked and not session.jobs.busy and not session.project.read_only:
            self._checked = inputs
            session.run("Checking the data", check_data, session.project)

    def _search(self, text: str) -> None:
        self.findings.set_filter(text)
        self._choose()

    def _choose(self) -> None:
        if self.findings.current() is not None or not self.findings.choose():
            self._show_finding()

    def _show_finding(self) -> None:
        finding = self._finding = self.findings.current()
        self.details.setVisible(finding is not None)
        if finding is None:
            return
        self._held = held_rows(self._session.project, finding)
        self.message.setText(without_flags(finding.message))
        self.open_button.setVisible(finding.table in TABLES and not self._held)
        self.open_button.setText("Open the rows" if finding.row_ids else "Open the table")
        self.retry_button.setVisible(bool(self._held))
        self.export_button.setVisible(bool(self._held or finding.row_ids))
        self.dismiss_button.setVisible(finding not in self._from_analysis)
        if self._held:
            self._show_held(finding, self._held)
        elif finding.row_ids:
            self._show_stored(finding)
        else:
            self.advice.setText("It concerns no particular rows.")
            self.rows.show_rows([], [])

    def _show_held(self, finding: Finding, held: HeldRows) -> None:
        draft = self._drafts.setdefault(finding, [list(cells) for cells in held.rows[:_MOST_ROWS_MENDED]])

        def field(place: int, heading: str) -> Field[int]:
            def edit(number: int, text: str) -> None:
                draft[number][place] = text

            return Field("" if is_unnamed(heading) else heading, lambda number: draft[number][place], edit=edit)

        line = Field[int]("Row", lambda number: held.lines[number])
        self.rows.show_rows(range(len(draft)), [line, *(field(*each) for each in enumerate(held.header))])
        some = f"The first {len(draft):,} of {len(held.rows):,} rows. " * (len(draft) < len(held.rows))
        self.advice.setText(f"{some}These rows are not in the project. Double-click a cell to mend it.")

    def _show_stored(self, finding: Finding) -> None:
        project = self._session.project
        fields = [
            Field(each.title, partial(value_of, column=each), partial(as_shown, column=each))
            for each in columns_of(project, finding.table)
        ]
        self.rows.show_rows(project.rows(finding.table, finding.row_ids[:_ROWS_PREVIEWED]), fields)
        some = f"The first {_ROWS_PREVIEWED} of {len(finding.row_ids):,} rows. "
        self.advice.setText(some * (len(finding.row_ids) > _ROWS_PREVIEWED) + "Open the rows to mend or delete them.")

    def _open(self) -> None:
        if self._finding and self.open_button.isVisible():
            self._session.show("data", table=self._finding.table, row_ids=self._finding.row_ids or None)

    def _retry(self) -> None:
        session, finding, held = self._session, self._finding, self._held
        if finding and held:
            draft = self._drafts[finding]

            def done(result: ImportResult) -> None:
                self._drafts.pop(finding, None)
                session.say(result.summary)

            rows = [*draft, *held.rows[len(draft) :]]
            session.run("Importing the mended rows", retry, session.project, finding, rows, on_done=done)

    def _export(self) -> None:
        session, finding = self._session, self._finding
        filters = "Workbook (*.xlsx);;CSV file (*.csv)"
        if finding and (path := dialogs.save_file(self, "Export the rows", f"{finding.table} to mend", filters)):
            step = partial(export_finding, session.project, finding, path)
            if len(finding.row_ids or finding.rows) <= _QUICK_EXPORT:
                step()
                dialogs.say_saved(self, path)
            else:
                session.run("Exporting the rows", step, on_done=lambda _: dialogs.say_saved(self, path))

    def _dismiss(self) -> None:
        finding, held = self._finding, self._held
        question = f"Dismiss this finding, and give up the {pluralise(len(held.rows), 'row')} left out?" if held else ""
        if finding and (not held or dialogs.confirm(self, "Dismiss", question, "Dismiss")):
            self._session.edit(lambda project: dismiss(project, finding))
