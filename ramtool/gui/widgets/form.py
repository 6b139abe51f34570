"""A form for any settings dataclass, made from its `option` fields."""

import dataclasses
import typing
from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QEvent, QObject, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QWidget,
)

from ramtool.core.options import Option, options_of
from ramtool.gui.widgets.controls import choice, label, rich, set_choices
from ramtool.gui.widgets.date_box import DateBox
from ramtool.gui.widgets.number_box import NumberBox

T = TypeVar("T")


class SettingsForm(QWidget, Generic[T]):
    """Edits all the options of `settings`, or just `names`; `inline` sets them in one row, for a toolbar."""

    changed = Signal()
    # The help of the field that has got the focus or the pointer.
    explained = Signal(str)

    def __init__(self, settings: T, names: Sequence[str] = (), *, inline: bool = False) -> None:
        super().__init__()
        self._settings = settings
        self._shown: dict[str, Any] = {}
        self.editors: dict[str, QWidget] = {}
        self._access: dict[str, tuple[Callable[[], Any], Callable[[Any], object]]] = {}
        options, hints = options_of(settings), typing.get_type_hints(type(settings))
        layout = QHBoxLayout(self) if inline else QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for name in names or options:
            option = options[name]
            editor = self.editors[name] = self._editor(name, option, set(typing.get_args(hints[name]) or [hints[name]]))
            editor.setAccessibleName(option.label)
            editor.setAccessibleDescription(option.help)
            editor.installEventFilter(self)
            title = label("" if isinstance(editor, QCheckBox) else option.label)
            for widget in (editor, title):
                widget.setToolTip(rich(option.help))
            if isinstance(layout, QFormLayout):
                layout.addRow(title, editor)
            else:
                layout.addWidget(title)
                layout.addWidget(editor)
        self.set_value(settings)

    def value(self) -> T:
        # An untouched field keeps its exact value, rather than the one rounded for its box.
        edited = {name: now for name, (read, _) in self._access.items() if (now := read()) != self._shown[name]}
        return dataclasses.replace(self._settings, **edited)  # type: ignore[type-var]

    def set_value(self, settings: T) -> None:
        """Show `settings`, without a signal."""
        self._settings = settings
        self.blockSignals(True)
        for name, (read, write) in self._access.items():
            write(getattr(settings, name))
            self._shown[name] = read()
        self.blockSignals(False)

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.FocusIn, QEvent.Type.Enter):
            self.explained.emit(editor.property("accessibleDescription"))
        return False

    def _editor(self, name: str, option: Option, types: set[type]) -> QWidget:
        editor: QComboBox | QCheckBox | NumberBox | DateBox | QLineEdit
        if option.choices is not None:
            choices = option.choices
            editor = drop_down = choice(option.label, choices)
            self._access[name] = editor.currentData, lambda value: set_choices(drop_down, choices, value)
            signal = editor.currentIndexChanged
        elif bool in types:
            editor = QCheckBox(option.label)
            self._access[name], signal = (editor.isChecked, editor.setChecked), editor.toggled
        elif types & {int, float}:
            editor = NumberBox(option, whole=float not in types)
            self._access[name], signal = (editor.number, editor.set_number), editor.valueChanged
        elif types & {date, datetime}:
            editor = DateBox(option, datetime if datetime in types else date)
            self._access[name], signal = (editor.day, editor.set_day), editor.day_changed
        else:
            editor = QLineEdit()
            self._access[name], signal = (editor.text, editor.setText), editor.editingFinished
        signal.connect(lambda *_: self.changed.emit())
        return editor
