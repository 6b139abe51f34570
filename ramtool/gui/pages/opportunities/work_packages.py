"""A table of work packages, with the operations and the penalty curve of the one that is chosen."""

from ramtool.gui.pages.opportunities.view import OpportunitiesView
from ramtool.gui.widgets.controls import label
from ramtool.gui.widgets.layout import column, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.opportunities.charts import work_package_penalty_chart
from ramtool.presentation.opportunities.tables import (
    RECURSION_NOTE,
    NumberedPackage,
    operation_table,
    work_package_table,
)
from ramtool.scheduling.opportunistic.plan import PlannedOperation
from ramtool.services.opportunities.records import OpportunisticResult


class WorkPackagesPane:
    def __init__(self, *, recursion: bool) -> None:
        self._recursion = recursion
        self._result: OpportunisticResult | None = None
        name = "Recursion table" if recursion else "Work packages"
        self.table: ResultTable[NumberedPackage] = ResultTable(name, [], key=lambda row: row.number)
        self.table.row_chosen.connect(self._show_package)
        self.operations: ResultTable[PlannedOperation] = ResultTable("Operations of the work package", [])
        self.plot = Plot("Penalty of the work package")
        left = (
            column(label(RECURSION_NOTE, "muted", wrap=True), self.table, grow=self.table) if recursion else self.table
        )
        right = splitter(f"opportunities/{name}/detail", [self.operations, self.plot], [2, 3], vertical=True)
        self.widget = splitter(f"opportunities/{name}", [left, right], [8, 5])

    def fill(self, view: OpportunitiesView) -> None:
        assert view.result is not None
        self._result = view.result
        self.table.show_table(work_package_table(view.result, recursion=self._recursion))
        self.table.keep_a_row()

    def _show_package(self) -> None:
        result, chosen = self._result, self.table.current()
        assert result is not None
        self.operations.show_table(operation_table(result, [chosen.package] if chosen else []))
        if chosen:
            self.plot.show_chart(work_package_penalty_chart(result, chosen.package))
        else:
            self.plot.reset()
