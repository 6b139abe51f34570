"""The components: their inputs, to type over, and each one's best interval with its cost curves."""

from ramtool.gui.pages.cases_table import RecordPane
from ramtool.gui.pages.opportunities.view import OpportunitiesView
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, search_box
from ramtool.gui.widgets.layout import column, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.opportunities.charts import cost_rate_chart, shift_penalty_chart
from ramtool.presentation.opportunities.tables import best_interval_table
from ramtool.scheduling.opportunistic.individual_optimum import IndividualOptimum
from ramtool.services.opportunities.component_records import task_of
from ramtool.services.opportunities.editing import LineInputsEditor
from ramtool.services.opportunities.records import OpportunisticResult

_LINE_HINT = "Double-click a number to type over it. Empty it, and re-plan, to take it from the records again."


class OpportunityComponentsPane:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._line: LineInputsEditor | None = None
        self._restore = button("Back to the records", self._drop_typed, tip="Drop typed values and any roll forward")
        self._trace = button("Show in Review", self._show_in_review, "link")
        self.widget = RecordPane(session, "Components", self._restore, self._trace)
        self.table = self.widget.table

    def fill(self, view: OpportunitiesView) -> None:
        editor = view.editor
        self._line = editor if isinstance(editor, LineInputsEditor) else None
        self._trace.setVisible(view.is_line)
        self._restore.setVisible(bool(self._line and self._line.differs_from_records))
        hint = _LINE_HINT if isinstance(editor, LineInputsEditor) else editor.case.source
        self.widget.show_records(editor.components(), hint)

    def _drop_typed(self) -> None:
        if line := self._line:
            self._session.edit(lambda _: line.back_to_records())

    def _show_in_review(self) -> None:
        if self._line and (component := self.table.current()):
            serial, task = task_of(self._session.project.fleet(), self._line.name, component)
            self._session.show("review", serial=serial, task=task)


class BestIntervalsPane:
    def __init__(self) -> None:
        self._result: OpportunisticResult | None = None
        self.table: ResultTable[IndividualOptimum] = ResultTable("Best intervals", [], key=lambda row: row.component.id)
        self.table.row_chosen.connect(self._draw)
        self.rate_plot, self.penalty_plot = Plot("Cost rate against interval"), Plot("Penalty against shift")
        left = column(search_box("Find a component", self.table.set_filter), self.table, grow=self.table)
        plots = splitter("opportunities/curves", [self.rate_plot, self.penalty_plot], [1, 1], vertical=True)
        self.widget = splitter("opportunities/components", [left, plots], [8, 3])

    def fill(self, view: OpportunitiesView) -> None:
        assert view.result is not None
        self._result = view.result
        self.table.show_table(best_interval_table(view.result))
        self.table.keep_a_row()

    def _draw(self) -> None:
        result, optimum = self._result, self.table.current()
        self.rate_plot.reset()
        self.penalty_plot.setVisible(optimum is not None and not optimum.run_to_failure)
        if result and optimum:
            self.rate_plot.show_chart(cost_rate_chart(result, optimum), titled=bool(optimum.run_to_failure))
            if not optimum.run_to_failure:
                self.penalty_plot.show_chart(shift_penalty_chart(result, optimum))
