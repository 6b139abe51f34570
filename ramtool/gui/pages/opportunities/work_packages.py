"""A table of groups, with the operations and the penalty curve of the one that is chosen."""

import numpy as np

from ramtool.gui import theme
from ramtool.gui.pages.opportunities.view import OpportunitiesView
from ramtool.gui.widgets.controls import label
from ramtool.gui.widgets.layout import column, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.scheduling.opportunistic.plan import OpportunisticPlan, PlannedOperation, WorkPackage

_RECURSION = (
    "Row k is the last group of the best plan of the first k operations, among plans whose groups are neighbours in "
    "order of due date. The plan itself may be better than the last row's."
)
# A row of the table: its number and its group.
Row = tuple[int, WorkPackage]


class WorkPackagesPane:
    def __init__(self, *, recursion: bool) -> None:
        self._recursion = recursion
        self._view: OpportunitiesView | None = None
        name = "Recursion table" if recursion else "Plan"
        self.table: ResultTable[Row] = ResultTable(name, [], key=lambda row: row[0])
        self.table.row_chosen.connect(self._show_group)
        self.operations: ResultTable[PlannedOperation] = ResultTable("Operations of the group", [])
        self.plot = Plot("Penalty of the group", y="Total penalty")
        left = column(label(_RECURSION, "muted", wrap=True), self.table, grow=self.table) if recursion else self.table
        right = splitter(f"opportunities/{name}/group", [self.operations, self.plot], [2, 3], vertical=True)
        self.widget = splitter(f"opportunities/{name}", [left, right], [6, 5])

    def fill(self, view: OpportunitiesView) -> None:
        self._view, plan = view, view.plan
        groups = () if plan is None else plan.recursion_table if self._recursion else plan.groups
        fields: list[Field[Row]] = [
            Field("k" if self._recursion else "Stop", lambda row: row[0]),
            Field("Start", lambda row: view.moment(row[1].start), view.moment_text),
            Field(f"Takes{view.unit}", lambda row: row[1].duration),
            Field("Penalty", lambda row: row[1].penalty, view.cost_text, help="The cost of moving its operations."),
            Field(
                "Saving",
                lambda row: row[1].saving,
                view.cost_text,
                help="Set-ups and downtime saved, less the penalty.",
            ),
            Field("Opportunity", lambda row: None if row[1].opportunity is None else row[1].opportunity + 1),
            Field("Size", lambda row: len(row[1].operations), help="How many operations it holds."),
            Field("Operations", lambda row: ", ".join(each.name for each in row[1].operations), stretch=True),
        ]
        self.table.show_rows(enumerate(groups, 1), fields)
        self.table.keep_a_row()

    def _show_group(self) -> None:
        view, chosen = self._view, self.table.current()
        assert view is not None
        self.operations.show_rows(chosen[1].operations if chosen else (), view.operation_fields())
        self.plot.reset(x=f"Operating time from the group's date{view.unit}")
        if chosen and view.plan:
            _draw_penalty(self.plot, view.plan, chosen[1])


def _draw_penalty(plot: Plot, plan: OpportunisticPlan, group: WorkPackage) -> None:
    optima = {optimum.component.id: optimum for optimum in plan.optima}
    members = [(optima[each.component], each.shift) for each in group.operations]
    shortest = min(optimum.interval for optimum, _ in members)
    reach = min(max(1.3 * max(abs(shift) for _, shift in members), 0.2 * shortest), shortest)
    moves = np.linspace(-min(reach, group.operating_time), reach, 121)
    # Measured from the group's own penalty, which leaves out what overdue operations have already lost.
    penalties = group.penalty + sum(
        optimum.penalty(shift + moves) - optimum.penalty(shift) for optimum, shift in members
    )
    plot.line(moves, penalties, theme.BLUE, "Penalty")
    plot.points([0.0], [group.penalty], theme.ORANGE, "Planned date", size=10)
    saved = group.saving + group.penalty
    if 0 < saved < 3 * np.max(penalties):
        plot.marker(saved, theme.GREEN, "Set-ups and downtime saved", horizontal=True)
