"""The frame of every dialog that takes input."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPushButton, QVBoxLayout, QWidget

from ramtool.core.errors import RamtoolError
from ramtool.gui.widgets.controls import label
from ramtool.gui.widgets.date_box import DateBox
from ramtool.gui.widgets.number_box import NumberBox


class InputDialog(QDialog):
    """A subclass fills `content`, and acts in `submit`. A refusal is shown in the dialog, so nothing typed is lost."""

    def __init__(self, parent: QWidget, title: str, action: str = "OK") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.content = QVBoxLayout()
        self.refusal = label(role="error", wrap=True)
        self.refusal.hide()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        self.accept_button = QPushButton(action)
        self.accept_button.setProperty("role", "primary")
        self.buttons.addButton(self.accept_button, QDialogButtonBox.ButtonRole.AcceptRole)
        self.accept_button.setDefault(True)
        # Else Enter would cancel, if the other button was disabled when the dialog opened.
        self.buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addLayout(self.content, 1)
        layout.addWidget(self.refusal)
        layout.addWidget(self.buttons)
        self.finished.connect(self.deleteLater)

    def submit(self) -> None:
        """Take the input, or raise a `RamtoolError` that says what is wrong with it."""
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        # The buttons were made first, and would have the focus before the first field.
        if self.focusWidget() in (None, *self.buttons.buttons()):
            fields = (
                each for each in self.findChildren(QWidget) if each.isEnabled() and not self.buttons.isAncestorOf(each)
            )
            tabbed = Qt.FocusPolicy.TabFocus
            if first := next((each for each in fields if each.isVisible() and each.focusPolicy() & tabbed), None):
                first.setFocus(Qt.FocusReason.TabFocusReason)

    def accept(self) -> None:
        boxes: list[NumberBox | DateBox] = [*self.findChildren(NumberBox), *self.findChildren(DateBox)]
        if refusals := [cause for box in boxes if (cause := box.take_refusal())]:
            self.refuse("\n".join(refusals))
            return
        try:
            self.submit()
        except RamtoolError as error:
            self.refuse(str(error))
        else:
            super().accept()

    def refuse(self, cause: str) -> None:
        """Show what is wrong; "" takes it away."""
        self.refusal.setText(cause)
        self.refusal.setVisible(bool(cause))
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
