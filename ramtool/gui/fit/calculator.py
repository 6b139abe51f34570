"""The calculator of a fit: the reliability at an age, a B-life, and the conditional reliability of a mission."""

import math
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QLineEdit, QWidget

from ramtool.core.errors import InputError
from ramtool.core.formatting import rounded
from ramtool.gui.fit.axis import probability_text
from ramtool.gui.widgets.controls import label
from ramtool.gui.widgets.layout import row
from ramtool.importing.parse_input import typed_number
from ramtool.lifetime.bounds import Bounds, ConfidenceInterval
from ramtool.presentation.fit.planning import KIND_NAMES, name_of
from ramtool.presentation.fit.sample import FitSample


class Calculator(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._lives: FitSample | None = None
        self._bounds: Bounds | None = None
        self.age, self.share = self._box("Age"), self._box("Percentage failed")
        self.mission, self.reached = self._box("Mission time"), self._box("Age reached")
        self.share.setText("10")
        self.reliability, self.b_life, self.conditional = (label(wrap=True) for _ in range(3))
        self.remark = label(role="muted", wrap=True)
        self._units = [label() for _ in range(3)]
        questions = (
            (row(label("Reliability at"), self.age, self._units[0], None), self.reliability),
            (row(label("Age by which"), self.share, label("% have failed"), None), self.b_life),
            (
                row(
                    label("Lasts"),
                    self.mission,
                    self._units[1],
                    label("more, from"),
                    self.reached,
                    self._units[2],
                    None,
                ),
                self.conditional,
            ),
        )
        layout = QGridLayout(self)
        layout.setContentsMargins(4, 2, 4, 0)
        for line, (question, answer) in enumerate(questions):
            layout.addWidget(question, line, 0)
            layout.addWidget(answer, line, 1)
        layout.addWidget(self.remark, 3, 0, 1, 2, Qt.AlignmentFlag.AlignTop)
        layout.setColumnStretch(1, 1)
        layout.setRowStretch(3, 1)

    def show_fit(self, lives: FitSample, bounds: Bounds | None) -> None:
        self._lives, self._bounds = lives, bounds
        for unit in self._units:
            unit.setText(lives.unit)
        # A number that the user has typed stays, to compare parts at one age.
        for box, share in ((self.age, 0.5), (self.mission, 0.1), (self.reached, 0.5)):
            if not box.isModified():
                box.setText(f"{rounded(share * lives.data.oldest, 2):.10g}")
        self._calculate()

    def _box(self, name: str) -> QLineEdit:
        box = QLineEdit(alignment=Qt.AlignmentFlag.AlignRight)
        box.setAccessibleName(name)
        box.setFixedWidth(68)
        box.textEdited.connect(lambda _: self._calculate())
        return box

    def _calculate(self) -> None:
        lives, bounds = self._lives, self._bounds
        if lives is None or bounds is None:
            for answer in (self.reliability, self.b_life, self.conditional, self.remark):
                answer.setText("")
            return
        ages: list[float] = []

        def reliability() -> ConfidenceInterval:
            ages.append(_value(self.age, lives.unit))
            return bounds.reliability(ages[-1])

        def b_life() -> ConfidenceInterval:
            if not 0 < (share := _value(self.share, "%")) < 100:
                raise InputError("Give a percentage between 0 and 100.")
            found = bounds.b_life(share / 100)
            ages.append(found.estimate if bounds.fit.failures else found.low)
            return found

        def conditional() -> ConfidenceInterval:
            mission, reached = _value(self.mission, lives.unit), _value(self.reached, lives.unit)
            ages.append(mission + reached)
            return bounds.conditional_reliability(mission, reached)

        one_sided = not bounds.fit.failures
        _answer(self.reliability, reliability, probability_text, one_sided)
        _answer(self.b_life, b_life, lives.age, one_sided)
        _answer(self.conditional, conditional, probability_text, one_sided)
        remark = f"{name_of(bounds)}; in brackets, {100 * bounds.level:g}% bounds ({KIND_NAMES[bounds.kind]})."
        if one_sided:
            remark = f"{bounds.fit.label}. With no failures there are only one-sided {100 * bounds.level:g}% bounds."
        if max(ages, default=0.0) > lives.data.oldest:
            remark += f" Beyond {lives.age(lives.data.oldest)}, the oldest age seen, answers rest on the model alone."
        self.remark.setText(remark)


def _value(box: QLineEdit, unit: str) -> float:
    value = typed_number(box.text(), box.accessibleName(), unit) if box.text().strip() else -1.0
    if not 0 <= value < math.inf:
        raise InputError("Give a number of 0 or more.")
    return value


def _answer(
    target: QLabel, ask: Callable[[], ConfidenceInterval], show: Callable[[float], str], one_sided: bool
) -> None:
    try:
        found = ask()
        two_sided = f"{show(found.estimate)} ({show(found.low)} to {show(found.high)})"
        target.setText(f"at least {show(found.low)}" if one_sided else two_sided)
    except InputError as error:
        target.setText(str(error))
