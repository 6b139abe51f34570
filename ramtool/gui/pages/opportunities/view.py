"""What the page's panes are given to show."""

from dataclasses import dataclass

from ramtool.services.opportunities.editing import LineInputsEditor, OpportunityCaseEditor
from ramtool.services.opportunities.records import OpportunisticResult


@dataclass(frozen=True)
class OpportunitiesView:
    editor: LineInputsEditor | OpportunityCaseEditor
    result: OpportunisticResult | None

    @property
    def is_line(self) -> bool:
        return isinstance(self.editor, LineInputsEditor)
