"""The tasks: all of a task table can be typed or pasted, and of a line the tolerances and incompatible pairs."""

from ramtool.gui.pages.cases_table import RecordPane
from ramtool.gui.session import Session
from ramtool.services.stops.editing import TASK_RECORDS, line_rules_editor
from ramtool.services.stops.sources import StopSource, TableSource
from ramtool.services.stops.task_tables import TABLES

_LINE_HINT = "Double-click a tolerance or 'Not beside' to edit it. Hours are the last plan's, on the line's clock."


class TasksPane(RecordPane):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Tasks")

    def show_source(self, source: StopSource) -> None:
        project = self._session.project
        if isinstance(source, TableSource):
            self.show_records(TABLES.editor(project, source.name, TASK_RECORDS))
        else:
            self.show_records(line_rules_editor(project, source.name), _LINE_HINT)
