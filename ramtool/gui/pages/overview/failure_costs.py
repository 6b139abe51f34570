"""Asks for the failure costs that matter most, which no work order can give."""

from PySide6.QtWidgets import QGridLayout

from ramtool.core.formatting import money, pluralise, with_currency
from ramtool.core.options import options_of
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import ElidedLabel, button, label
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.gui.widgets.layout import row
from ramtool.gui.widgets.number_box import NumberBox
from ramtool.services.review.parts import PartCosts, lacking_failure_cost, set_failure_costs, wears_out
from ramtool.services.review.settings import CostSettings

_PARTS_LISTED = 10


class FailureCostsDialog(InputDialog):
    def __init__(self, session: Session) -> None:
        parts, default = lacking_failure_cost(session.project), session.project.settings(CostSettings).failure_cost
        super().__init__(session.window, "Failure costs")
        self._session = session
        self.setMinimumWidth(560)
        advice = (
            "The failure cost is what one failure costs on top of the part and the labour, such as lost production: "
            f"the hours of standstill times the cost of an hour. Where none is given, {money(default)} stands in. "
            "Begin with the parts that wear out, since it decides whether and when to replace them."
        )
        self.content.addWidget(label(advice, wrap=True))
        grid, option = QGridLayout(), options_of(PartCosts())["failure_cost"]
        grid.setColumnStretch(0, 1)
        grid.addWidget(label(with_currency("Failure cost (¤)"), "heading"), 0, 2)
        self.boxes: dict[str, NumberBox] = {}
        for place, part in enumerate(parts[:_PARTS_LISTED], 1):
            box = self.boxes[part.part] = NumberBox(option)
            box.setAccessibleName(f"Failure cost of {part.part}")
            box.set_number(None)
            description = session.project.fleet().parts[part.part].description
            record = pluralise(part.failures, "failure") + ", wears out" * wears_out(part)
            grid.addWidget(ElidedLabel(f"{part.part} ({description})" if description else part.part), place, 0)
            grid.addWidget(label(record, "muted"), place, 1)
            grid.addWidget(box, place, 2)
        self.content.addLayout(grid)
        self.content.addWidget(row(button("All parts, with their prices and times", self._open_table, "link"), None))

    def submit(self) -> None:
        if costs := {part: cost for part, box in self.boxes.items() if (cost := box.number()) is not None}:
            set_failure_costs(self._session.project, costs)
            self._session.notify()
            self._session.trigger("analyse")

    def _open_table(self) -> None:
        """What has been typed is kept."""
        self.accept()
        if not self.isVisible():
            self._session.show("data", table="parts")
