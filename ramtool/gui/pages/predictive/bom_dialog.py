"""Choose positions of a machine's bill of materials to become components."""

from operator import attrgetter

from ramtool.domain.records import BomItem
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import choice, label, search_box
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.gui.widgets.layout import row
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.services.predictive.editing import WearSystemEditor

_ADVICE = (
    "Select the positions whose wear you measure. Costs and hours come from the parts table; "
    "then fit or type each one's wear, and propose the matrix on the Disassembly tab."
)


class BomDialog(InputDialog):
    def __init__(self, session: Session, editor: WearSystemEditor) -> None:
        super().__init__(session.window, "Add components from the bill of materials", "Add")
        self.resize(760, 520)
        self._session, self._editor, self._fleet = session, editor, session.project.fleet()
        machines = sorted({item.machine for item in self._fleet.bom})
        self.machine = choice("Machine", {name: name for name in machines}, self._list)
        self.table: ResultTable[BomItem] = ResultTable(
            "Bill of materials",
            [
                Field("Position", attrgetter("position"), stretch=True),
                Field("Part", attrgetter("part")),
                Field("Description", lambda item: self._fleet.parts[item.part].description, stretch=True),
                Field("Quantity", attrgetter("quantity")),
            ],
        )
        self.search = search_box("Find a position", self.table.set_filter)
        self.table.selectionModel().selectionChanged.connect(self._enable)
        self.content.addWidget(label(_ADVICE, wrap=True))
        self.content.addWidget(row(self.machine, self.search, grow=self.search))
        self.content.addWidget(self.table)
        self._list()

    def submit(self) -> None:
        self._editor.add_from_bom(self.table.selected())
        self._session.notify()

    def _enable(self) -> None:
        self.accept_button.setEnabled(bool(self.table.selected()))

    def _list(self) -> None:
        self.table.show_rows(item for item in self._fleet.bom if item.machine == self.machine.currentData())
        self._enable()
