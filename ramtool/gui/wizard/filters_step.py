"""Which rows to take."""

from collections.abc import Callable

from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QWidget

from ramtool.core.errors import InputError
from ramtool.gui.widgets.controls import button, choice, label, set_choices
from ramtool.gui.widgets.layout import column, row
from ramtool.gui.wizard.step import WizardStep, heading_choices, scroll_area
from ramtool.importing.rules import FILTER_TESTS, RowFilter, passing
from ramtool.importing.sheet import Sheet
from ramtool.services.importing.preview import SheetDraft


class FilterRow(QWidget):
    def __init__(
        self, sheet: Sheet, given: RowFilter, changed: Callable[[], None], remove: Callable[["FilterRow"], None]
    ) -> None:
        super().__init__()
        self.column, self.test = choice("Column", changed=changed), choice("Test", changed=changed)
        set_choices(self.column, heading_choices(sheet), sheet.find(given.column))
        set_choices(self.test, {test: test for test in FILTER_TESTS}, given.test)
        self.text = QLineEdit(given.text, placeholderText="A value, or several with ; between them")
        self.text.setAccessibleName("Value")
        self.text.textEdited.connect(lambda _: changed())
        self.count = label(role="muted")
        self.count.setMinimumWidth(130)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.column, self.test, self.text, self.count, button("Remove", lambda: remove(self))):
            layout.addWidget(widget, int(widget is self.text))

    @property
    def filter(self) -> RowFilter | None:
        """None while it still lacks its value."""
        test = self.test.currentData()
        text = "" if "empty" in test else self.text.text().strip()
        return RowFilter(self.column.currentData(), test, text) if text or "empty" in test else None


class FiltersStep(WizardStep):
    title = "Filters"

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[FilterRow] = []
        self._area = scroll_area()
        hint = label("A row is imported only if it passes every filter. Write dates as 2024-01-31.", "muted")
        self.fill(column(row(button("Add a filter", self._add), hint, None), self._area, grow=self._area))

    def load(self, draft: SheetDraft) -> None:
        super().load(draft)
        self._show(list(draft.mapping.filters))

    def _show(self, filters: list[RowFilter]) -> None:
        self.rows = [FilterRow(self.draft.sheet, each, self._store, self._remove) for each in filters]
        self._area.setWidget(column(*self.rows, None))
        self.refresh()

    def refresh(self) -> None:
        for each in self.rows:
            each.text.setEnabled("empty" not in each.test.currentData())
            try:
                rows = passing(self.draft.sheet, [each.filter] if each.filter else [], self.draft.mapping.reading)
            except InputError:
                each.count.setText("")
            else:
                each.count.setText(f"{rows.sum():,} of {len(rows):,} pass")

    def _add(self) -> None:
        self._show([*self.draft.mapping.filters, RowFilter(self.draft.sheet.header[0], "is")])
        self.rows[-1].column.setFocus()

    def _remove(self, removed: FilterRow) -> None:
        self.rows.remove(removed)
        removed.hide()
        self._store()

    def _store(self) -> None:
        self.edit(filters=tuple(each.filter for each in self.rows if each.filter))
