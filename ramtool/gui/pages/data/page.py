"""The Data page: a tab for each table, one for the BOM as a tree, and one for the findings."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from ramtool.core.formatting import pluralise
from ramtool.domain.tables import TABLES
from ramtool.gui.page import Page
from ramtool.gui.pages.data.editor import Editor
from ramtool.gui.pages.data.findings_pane import FindingsPane
from ramtool.gui.pages.data.table_pane import TablePane
from ramtool.gui.pages.data.tree_pane import TreePane
from ramtool.gui.widgets.layout import Tabs
from ramtool.services.editing.browsing import IS, Filter
from ramtool.services.editing.contents import describe_contents
from ramtool.services.editing.writing import EditResult
from ramtool.services.findings import project_findings
from ramtool.services.importing.checking import checks_are_current

_FINDINGS = "Findings"
_UNCHECKED = "The tables have changed since they were checked. Open Findings to check them again."


class DataPage(Page):
    def build(self) -> QWidget:
        self.editor = Editor(self.session, self)
        self.editor.written.connect(self._note_edit)
        self._typing_in = False
        self._remarks: tuple[str, ...] = ()
        self._remarked_step: object = None
        self.import_button = self.add_action("Import files…", partial(self.session.trigger, "import"), job=True)
        panes: dict[str, Callable[[], QWidget]] = {
            **self._table_panes("events", "installations", "machines", "parts", "bom"),
            "BOM tree": partial(TreePane, self.session, self.editor),
            **self._table_panes("tasks", "task_parts", "crews"),
            _FINDINGS: partial(FindingsPane, self.session),
        }
        self.tabs = Tabs("Tables", panes)
        self.tabs.currentChanged.connect(lambda _: self.pane)
        return self.tabs

    @property
    def pane(self) -> Any:
        return self.tabs.current

    def refresh(self) -> None:
        project = self.session.project
        contents, findings = describe_contents(project), project_findings(project)
        empty = contents.is_empty and not findings and not self._typing_in
        self.import_button.setVisible(not empty)
        if empty:
            self.show_empty(
                contents.sentence,
                "Import an export of your maintenance system: a list of replacements with date, machine and part is "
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
        self.conclude(sentence if serious else contents.sentence, [*remarks, *unchecked, *contents.gaps])
        self.pane.refresh()

    def reveal(self, **where: Any) -> None:
        """`findings=True`; or `table`, with `row_ids` or with columns and their values, such as `part="BLT-101"`."""
        if where.pop("findings", False):
            self.tabs.go_to(_FINDINGS)
            return
        table, ids = where.pop("table", "events"), where.pop("row_ids", None)
        filters = tuple(Filter(TABLES[table].column(name), IS, value) for name, value in where.items())
        self.tabs.go_to(TABLES[table].label)
        self.pane.show_only(None if ids is None else _distinct(ids), filters)
        self.pane.grid.setFocus()

    def _table_panes(self, *tables: str) -> dict[str, Callable[[], QWidget]]:
        return {TABLES[table].label: partial(TablePane, self.session, self.editor, table) for table in tables}

    def _start_typing(self) -> None:
        self._typing_in = True
        self.tabs.go_to(TABLES["machines"].label)
        self.session.notify()

    def _note_edit(self, _: str, outcome: EditResult) -> None:
        self._remarks, self._remarked_step = outcome.remarks, self.session.project.next_step()


def _distinct(ids: Iterable[int]) -> tuple[int, ...]:
    return tuple(dict.fromkeys(map(int, ids)))
