"""What the Review page's tabs have in common."""

from collections.abc import Iterable
from typing import Any, TypeVar

from ramtool.gui.session import Session
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field
from ramtool.policies.revision import PartOutcome, Revision
from ramtool.presentation.charts import Chart
from ramtool.presentation.review.columns import AGE, ON_FAILURE
from ramtool.presentation.review.cost_curves import X_TITLE, Y_TITLE
from ramtool.presentation.tables import INTERVAL, ColumnSpec, pick_columns

R = TypeVar("R")


def pick_fields(columns: Iterable[ColumnSpec[R]], *keys: str) -> list[Field[R]]:
    return [field_of(column) for column in pick_columns(columns, *keys)]


def field_of(column: ColumnSpec[R], **changes: Any) -> Field[R]:
    """Running to failure is copied and edited as words, which sort after every interval."""
    if column.style is INTERVAL:
        changes |= {"value": lambda row: column.value(row) or ON_FAILURE, "text": AGE.text}
    return Field.of(column, **changes)


def show_fit(session: Session, serial: str, part: PartOutcome, revision: Revision | None = None) -> None:
    """With a revision, the fit is shown with today's interval and the revised one."""
    intervals = {"current": revision.current, "revised": revision.interval} if revision else {}
    session.show("life", part=part.part, serial=serial, position=part.position, **intervals)


class CostPlot(Plot):
    """A UEC curve, or bare axes where there is none."""

    def __init__(self, name: str) -> None:
        super().__init__(name, X_TITLE, Y_TITLE)

    def show_curve(self, chart: Chart | None) -> None:
        self.show_chart(chart or Chart("", X_TITLE, Y_TITLE, (), (0, 1), readout=lambda x, y: ""))
        for side in ("bottom", "left"):
            self.set_categories(side, None if chart else ())
        if chart is None:
            self.text(0.5, 0.5, "No cost curve", (0.5, 0.5))
