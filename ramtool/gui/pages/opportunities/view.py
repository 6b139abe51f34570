"""What the page's panes are given to show."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from ramtool.core.formatting import number
from ramtool.gui.widgets.table import Field
from ramtool.presentation.opportunities.sentences import how_much
from ramtool.scheduling.opportunistic.plan import OpportunisticPlan, PlannedOperation
from ramtool.services.opportunities.editing import CaseEditor, LineEditor
from ramtool.services.opportunities.records import OpportunisticResult


@dataclass(frozen=True)
class OpportunitiesView:
    editor: LineEditor | CaseEditor
    result: OpportunisticResult | None

    @property
    def is_line(self) -> bool:
        return isinstance(self.editor, LineEditor)

    @property
    def plan(self) -> OpportunisticPlan | None:
        return self.result.plan if self.result else None

    @property
    def unit(self) -> str:
        """For a title of a length of time. A case's times are in whatever unit it was typed in."""
        return " (h)" if self.is_line else ""

    def moment(self, time: float) -> datetime | float:
        """A time of the plan for a table: for a line a date, to the minute."""
        return self.result.calendar.minute_at(time) if self.result and self.result.calendar else time

    def cost_text(self, cost: float | None) -> str:
        return "" if cost is None or self.result is None else how_much(self.result, cost)

    @property
    def moment_text(self) -> Callable[[Any], str] | None:
        return None if self.is_line else lambda time: "" if time is None else number(time, 5)

    def operation_fields(self) -> list[Field[PlannedOperation]]:
        described = {each.id: each.description for each in self.plan.problem.components} if self.plan else {}
        fields: list[Field[PlannedOperation]] = [
            Field("Operation", lambda row: row.name, help="The component, and which of its operations this is."),
            Field("Description", lambda row: described[row.component], stretch=True),
            Field(f"Takes{self.unit}", lambda row: row.duration),
            Field(
                f"Shift{self.unit}",
                lambda row: row.shift,
                lambda shift: number(round(shift, 6)),
                help="Operating time after its best date; negative when it is brought forward.",
            ),
            Field("Penalty", lambda row: row.penalty, self.cost_text, help="The expected cost of that shift."),
        ]
        return fields if any(described.values()) else fields[:1] + fields[2:]
