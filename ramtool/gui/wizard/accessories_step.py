"""Whether the orders that name a part and its accessory replaced the part."""

from functools import partial

from ramtool.domain.tables import REPAIR, REPLACE
from ramtool.gui.widgets.controls import label
from ramtool.gui.widgets.layout import column
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.gui.wizard.step import WizardStep
from ramtool.importing.typed_rows import AccessoryOrders
from ramtool.services.importing.preview import SheetDraft

_HINT = (
    "These orders would renew their part, but their text also names an accessory. "
    "Tick Repair where only the accessory was replaced, and Replacement where the part was."
)


class AccessoriesStep(WizardStep):
    title = "Accessories"

    def __init__(self) -> None:
        super().__init__()
        self.table: ResultTable[AccessoryOrders] = ResultTable(
            "Accessories",
            [
                Field("Part", lambda each: each.part),
                Field("Accessory", lambda each: each.accessory),
                Field("Orders", lambda each: len(each.rows)),
                Field("Repair", lambda each: each.action == REPAIR, edit=partial(self._tick, REPAIR)),
                Field("Replacement", lambda each: each.action == REPLACE, edit=partial(self._tick, REPLACE)),
                Field("Examples", lambda each: "; ".join(each.examples), stretch=True),
            ],
            key=lambda each: (each.part, each.accessory),
        )
        self.fill(column(label(_HINT, "muted", wrap=True), self.table, grow=self.table))

    def suits(self, draft: SheetDraft) -> bool:
        return bool(draft.accessory_orders)

    def load(self, draft: SheetDraft) -> None:
        super().load(draft)
        self.refresh()

    def refresh(self) -> None:
        self.table.show_rows(self.draft.accessory_orders)

    def _tick(self, action: str, orders: AccessoryOrders, ticked: bool) -> None:
        self.draft.set_accessory_action([orders], action if ticked else "")
        self.edited.emit()
