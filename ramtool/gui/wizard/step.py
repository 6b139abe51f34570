"""What the wizard's steps have in common."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from ramtool.importing.sheet import Sheet
from ramtool.services.importing.preview import SheetDraft


class WizardStep(QWidget):
    """Edits one side of a draft's mapping."""

    edited = Signal()
    title = ""
    draft: SheetDraft

    def suits(self, draft: SheetDraft) -> bool:
        return bool(draft.mapping.table)

    def load(self, draft: SheetDraft) -> None:
        """The step comes into view, or the draft or its table is another: set the controls."""
        self.draft = draft

    def refresh(self) -> None:
        """The mapping has been edited: bring the counts up to date, and leave what is being typed alone."""

    def edit(self, **changes: Any) -> None:
        self.draft.mapping = replace(self.draft.mapping, **changes)
        self.edited.emit()

    def fill(self, content: QWidget) -> None:
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 8, 0, 0)
        layout.addWidget(content)


def scroll_area() -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    return area


def heading_choices(sheet: Sheet, none: str = "") -> dict[str, str]:
    return ({"": none} if none else {}) | {heading: heading for heading in sheet.header}


def with_entry(entries: dict[str, Any], name: str, value: Any) -> dict[str, Any]:
    """A copy with one entry set or, if the value is empty, removed."""
    return {key: each for key, each in (entries | {name: value}).items() if each}
