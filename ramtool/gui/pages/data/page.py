"""The Data page: the tables by section, the BOM as a tree, the findings and the record check."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from ramtool.core.formatting import pluralise
from ramtool.domain.tables import SECTIONS, TABLES, Table
from ramtool.gui.page import Page
from ramtool.gui.pages.data.editor import Editor
from ramtool.gui.pages.data.findings_pane import FindingsPane
from ramtool.gui.pages.data.table_pane import TablePane
from ramtool.gui.pages.data.tree_pane import TreePane
from ramtool.gui.widgets.controls import rich
from ramtool.gui.widgets.layout import Tabs
from ramtool.presentation.record_check.sentences import check_sentence
from ramtool.services.editing.browsing import IS, Filter
from ramtool.services.editing.contents import describe_contents
from ramtool.services.editing.writing import EditResult
from ramtool.services.findings import analysis_if_current, project_findings
from ramtool.services.importing.checking import checks_are_current

_FINDINGS, _RECORD_CHECK = "Findings", "Record check"
_UNCHECKED = "The tables have changed since they were checked. Open Findings to check them again."


class DataPage(Page):
    def build(self) -> QWidget:
        self.editor = Editor(self.session, self)
        self.editor.written.connect(self._note_edit)
        self._typing_in = False
        self._remarks: tuple[str, ...] = ()
        self._remarked_step: object = None
        tip = "Enter the date on which each task was last done, from which it falls due"
        self.last_done_button = self.add_action("Last done…", partial(self.session.trigger, "last_done"), tip=tip)
        self.import_button = self.add_action("Import files…", partial(self.session.trigger, "import"), job=True)
        sections: dict[str, Callable[[], QWidget]] = {each: partial(self._section, each) for each in SECTIONS}
        sections[_FINDINGS], sections[_RECORD_CHECK] = partial(FindingsPane, self.session), self._record_check
        self.tabs = Tabs("Sections", sections)
        for place, section in enumerate(SECTIONS):
            self.tabs.setTabToolTip(place, ", ".join(table.label for table in _tables_in(section)))
        self.tabs.currentChanged.connect(lambda _: self.pane)
        return self.tabs

    @property
    def pane(self) -> Any:
        """The pane on show, which is made if need be."""
        current = self.tabs.current
        return current.current if isinstance(current, Tabs) else current

    def refresh(self) -> None:
        project = self.session.project
        contents, findings = describe_contents(project), project_findings(project)
        self._typing_in |= "table" in self.destination
        empty = contents.is_empty and not findings and not self._typing_in
        self.import_button.setVisible(not empty)
        self.last_done_button.setVisible(bool(project.fleet().tasks))
        if empty:
            self.show_empty(
                contents.sentence,
                "Import an export of your maintenance system: a list of work orders with date, machine and part is "
                "enough to start. Or type the data in, beginning with the machines.",
                ("Import files…", partial(self.session.trigger, "import")),
                ("Type or paste the data", self._start_typing),
                ("Save a template workbook…", partial(self.session.trigger, "template")),
            )
            return
        serious = sum(finding.severity != "note" for finding in findings)
        sentence = f"{contents.sentence} {pluralise(serious, 'finding needs', 'findings need')} a look."
        # Remarks on an edit stand until the next change.
        remarks = self._remarks if self._remarked_step == project.next_step() else ()
        unchecked = [_UNCHECKED] if serious and not checks_are_current(project) else []
        flaws = analysis.flaws if (analysis := analysis_if_current(project)) else ()
        checked = [f"{check_sentence(flaws)} See the Record check tab."] if flaws else []
        notices = [*remarks, *unchecked, *contents.gaps, *checked]
        self.conclude(sentence if serious else contents.sentence, notices, contents.next_step)
        self.pane.refresh()

    def reveal(self, **where: Any) -> None:
        """`findings=True`; `record_check=True` or a flaw's code; or `table`, with `row_ids` or with columns and
        their values, such as `part="BLT-101"`.
        """
        if flaw := where.pop("record_check", False):
            self.tabs.go_to(_RECORD_CHECK)
            self.pane.show_flaw(flaw)
            return
        if where.pop("findings", False):
            self.tabs.go_to(_FINDINGS)
            return
        table, ids = where.pop("table", "events"), where.pop("row_ids", None)
        filters = tuple(Filter(TABLES[table].column(name), IS, value) for name, value in where.items())
        self.go_to(table)
        self.pane.show_only(None if ids is None else _distinct(ids), filters)
        self.pane.grid.setFocus()

    def go_to(self, table: str) -> None:
        section = TABLES[table].section
        self.tabs.pane(section).go_to(TABLES[table].label)
        self.tabs.go_to(section)

    def _record_check(self) -> QWidget:
        # It brings in pyqtgraph, which the tables do without.
        from ramtool.gui.pages.data.record_check_pane import RecordCheckPane

        return RecordCheckPane(self.session)

    def _section(self, section: str) -> Tabs:
        panes: dict[str, Callable[[], QWidget]] = {}
        tips = []
        for table in _tables_in(section):
            panes[table.label] = partial(TablePane, self.session, self.editor, table.name)
            tips.append(table.purpose)
            if table.name == "bom":
                panes["BOM tree"] = partial(TreePane, self.session, self.editor)
                tips.append("The bill of materials by machine and assembly.")
        tabs = Tabs(f"Tables of the section {section}", panes)
        for place, tip in enumerate(tips):
            tabs.setTabToolTip(place, rich(tip))
        tabs.currentChanged.connect(lambda _: tabs.current)
        return tabs

    def _start_typing(self) -> None:
        self._typing_in = True
        self.go_to("machines")
        self.session.notify()

    def _note_edit(self, _: str, outcome: EditResult) -> None:
        self._remarks, self._remarked_step = outcome.remarks, self.session.project.next_step()


def _tables_in(section: str) -> list[Table]:
    return [table for table in TABLES.values() if table.section == section]


def _distinct(ids: Iterable[int]) -> tuple[int, ...]:
    return tuple(dict.fromkeys(map(int, ids)))
