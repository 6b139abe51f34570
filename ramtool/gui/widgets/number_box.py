"""A box for one number, which never reads something other than what was typed."""

from PySide6.QtCore import QPoint
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import QAbstractSpinBox, QDoubleSpinBox, QToolTip

from ramtool.core.errors import InputError
from ramtool.core.formatting import CURRENCY
from ramtool.core.options import Option, check_in_range
from ramtool.gui.widgets.controls import rich


class NumberBox(QDoubleSpinBox):
    """Read and set it with `number` and `set_number`, which know of % and None.

    Qt's own box drops the keys that it dislikes, so that 2,5 becomes 25 and 150% becomes 15%. This one takes every
    key. If it cannot use the text, it goes back to its last value, and says why.
    """

    def __init__(self, option: Option, *, whole: bool = False) -> None:
        super().__init__()
        self._option, self._whole = option, whole
        self._refusal = ""
        self.setAccessibleName(option.label)
        self.setDecimals(0 if whole else 12)
        # None sits one step below the lowest value.
        self.setRange(option.minimum * option.scale - bool(option.none), option.maximum * option.scale)
        self.setSpecialValueText(option.none)
        self.setSuffix(f" {option.shown_unit}" if option.shown_unit else "")
        self.setKeyboardTracking(False)
        self.setFixedWidth(
            max(96, 44 + self.fontMetrics().horizontalAdvance(option.none or f"00000 {option.shown_unit}"))
        )
        if not whole and not option.none:
            self.setStepType(QAbstractSpinBox.StepType.AdaptiveDecimalStepType)
        self.lineEdit().textEdited.connect(lambda _: setattr(self, "_refusal", ""))

    def number(self) -> float | None:
        self.interpretText()
        if self._option.none and self.value() < self.minimum() + 1 - 1e-9:
            return None
        return round(self.value()) if self._whole else self._unscaled(self.value())

    def set_number(self, value: float | None) -> None:
        self.setValue(self.minimum() if value is None else value * self._option.scale)

    def take_refusal(self) -> str:
        """Why the last text typed was not used, or "". It is said once."""
        self.interpretText()
        refusal, self._refusal = self._refusal, ""
        return refusal

    def textFromValue(self, value: float) -> str:
        return f"{value:.14g}" if abs(value) >= 1e-4 else f"{value:.12f}".rstrip("0").rstrip(".")

    def valueFromText(self, text: str) -> float:
        try:
            return self._read(text)
        except InputError:
            return self.value()

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        try:
            self._read(text)
        except InputError:
            return QValidator.State.Intermediate, text, position
        return QValidator.State.Acceptable, text, position

    def fixup(self, text: str) -> str:
        try:
            self._read(text)
        except InputError as error:
            self._refusal = str(error)
            QToolTip.showText(self.mapToGlobal(QPoint(0, self.height() // 2)), rich(self._refusal))
        return text

    def _unscaled(self, shown: float) -> float:
        """99.99% is 0.9999, not a rounding error beside it."""
        return round(shown / self._option.scale, 14)

    def _read(self, text: str) -> float:
        from ramtool.importing.parse_input import typed_number

        option, words = self._option, text.removesuffix(self.suffix()).strip()
        if option.none and words in ("", option.none):
            return self.minimum()
        value = typed_number(words, option.label, "" if CURRENCY in option.unit else option.unit)
        if self._whole and not value.is_integer():
            raise InputError(f"{option.label}: “{words}” is not a whole number.")
        check_in_range(option, self._unscaled(value))
        return value
