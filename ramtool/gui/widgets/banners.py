"""Messages shown in place, on the page that they concern."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPlainTextEdit, QVBoxLayout, QWidget

from ramtool.core.formatting import format_list
from ramtool.gui.widgets.controls import ElidedLabel, button, label, progress_bar, show_fraction
from ramtool.gui.widgets.layout import column, row

# A longer message would push the page out of the window; it stays whole in the tooltip and the details.
_LONGEST_BANNER = 600


class Banner(QFrame):
    """A message with one action. Roles: warning, error."""

    def __init__(self, role: str, action_text: str) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.setProperty("role", role)
        self._action: Callable[[], object] = self.hide
        self.text = label(wrap=True)
        self.details = _details("The whole message")
        self.button = button(action_text, lambda: self._action(), "link")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(9, 4, 4, 4)
        layout.addWidget(self.text, 1)
        layout.addWidget(self.details, 1)
        layout.addWidget(self.button)
        self.hide()

    def say(self, text: str, action: Callable[[], object] | None = None) -> None:
        long = len(text) > _LONGEST_BANNER or text.count("\n") > 4
        self.text.setText(text)
        self.text.setVisible(not long)
        self.details.setPlainText(text if long else "")
        self.details.setVisible(long)
        self._action = action or self.hide
        self.show()

    def say_changed(self, topics: Sequence[str], update: Callable[[], object]) -> None:
        """Say why a result is out of date, or hide if nothing has changed."""
        if topics:
            self.say(f"Out of date: this was computed before a change to the {format_list(topics)}.", update)
        else:
            self.hide()


class Notices(QFrame):
    """Assumptions and warnings: the first on one line, the rest a click away."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "note")
        self.texts: list[str] = []
        self._first = ElidedLabel(role="muted")
        self._toggle = button("", self._open_or_close, "link")
        self._first.setMinimumHeight(self.fontMetrics().height() + 4)
        self._all = _details("Notices")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(9, 1, 4, 1)
        layout.addWidget(row(self._first, self._toggle, grow=self._first))
        layout.addWidget(self._all)
        self.hide()

    def say(self, texts: Sequence[str]) -> None:
        self.texts = list(dict.fromkeys(texts))
        self.setVisible(bool(texts))
        self._first.setText(self.texts[0] if texts else "")
        self._all.setPlainText("\n".join(f"• {text}" for text in self.texts))
        self._name_toggle()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._name_toggle()

    def _open_or_close(self) -> None:
        self._all.setVisible(self._all.isHidden())
        self._name_toggle()

    def _name_toggle(self) -> None:
        closed = f"All {len(self.texts)} notices" if len(self.texts) > 1 else "Show"
        self._toggle.setText(closed if self._all.isHidden() else "Hide")
        cut_short = self.fontMetrics().horizontalAdvance(self._first.text()) > self.width() - 80
        self._toggle.setVisible(len(self.texts) > 1 or cut_short or not self._all.isHidden())


class EmptyState(QWidget):
    """Says what is missing, and offers the actions that mend it."""

    def __init__(self) -> None:
        super().__init__()
        self.text = label(wrap=True)
        self.text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.text.setFixedWidth(520)
        self._buttons = row()
        self._step = label(role="muted")
        self._bar = progress_bar(360)
        self._work = column(row(None, self._bar, None), row(None, self._step, None))
        self._work.hide()
        self._layout = QVBoxLayout(self)
        self._layout.setSpacing(14)
        self._layout.addStretch(2)
        self._layout.addWidget(row(None, self.text, None))
        self._layout.addWidget(self._buttons)
        self._layout.addWidget(self._work)
        self._layout.addStretch(3)

    def say(self, text: str, actions: Sequence[tuple[str, Callable[[], object]]]) -> None:
        self.text.setText(text)
        buttons = (button(words, action, "" if index else "primary") for index, (words, action) in enumerate(actions))
        old, self._buttons = self._buttons, row(None, *buttons, None)
        self._layout.replaceWidget(old, self._buttons)
        old.hide()
        old.deleteLater()
        self._buttons.setVisible(self._work.isHidden())

    def show_work(self, text: str, fraction: float | None = None) -> None:
        """A job's progress in place of the actions; "" brings them back."""
        self._step.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, 700))
        show_fraction(self._bar, fraction)
        self._work.setVisible(bool(text))
        self._buttons.setVisible(not text)


def _details(name: str) -> QPlainTextEdit:
    widget = QPlainTextEdit(readOnly=True)
    widget.setAccessibleName(name)
    widget.setFrameShape(QFrame.Shape.NoFrame)
    widget.setFixedHeight(110)
    widget.hide()
    return widget
