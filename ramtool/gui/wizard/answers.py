"""The buttons that answer what a sheet's mapping leaves open."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ramtool.domain.tables import INSPECT, REPAIR, REPLACE, SERVICE
from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.layout import row
from ramtool.gui.wizard.rules_step import STARTER_TIP
from ramtool.importing.column_mapping import BOM_QUANTITIES
from ramtool.services.importing.preview import BY_KIND, SheetDraft

_STARTER = "Read the action from the text"
_BY_KIND = "Repairs if corrective, services if preventive"
_ACTIONS = {REPAIR: "Repairs", INSPECT: "Inspections", SERVICE: "Services", REPLACE: "Replacements"}


class AnswerBar(QWidget):
    answered = Signal()
    accessories_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)

    def offer(self, draft: SheetDraft) -> None:
        for old in self.findChildren(QWidget):
            old.hide()
            old.deleteLater()
        offers: list[QWidget] = []
        if question := draft.preview.question:
            offers.append(label("Read it as"))
            for value, words in question.choices.items():
                offers.append(
                    self._button(words.capitalize(), partial(_read_as, draft, question.option, value), "primary")
                )
        elif draft.preview.needs_action:
            if not draft.mapping.rules_set("action"):
                offers += [
                    self._button(_STARTER, draft.add_starter_rules, "primary", STARTER_TIP),
                    label("or"),
                ]
            elif draft.mapping.columns.get("kind"):
                offers += [self._button(_BY_KIND, partial(draft.set_other_action, BY_KIND), "primary"), label("or")]
            offers.append(label("all as" if offers else "Take them as"))
            offers += [
                self._button(words, partial(draft.set_other_action, action)) for action, words in _ACTIONS.items()
            ]
        elif draft.may_be_totals:
            offers.append(label("The quantities are"))
            offers += [
                self._button(words.capitalize(), partial(_read_as, draft, "bom_quantities", value), "primary")
                for value, words in BOM_QUANTITIES.items()
            ]
        elif draft.other_work:
            offers.append(self._button(_STARTER, draft.add_starter_rules, "primary", STARTER_TIP))
        elif warning := draft.accessory_warning:
            self._layout.addWidget(text := label(warning, "error", wrap=True))
            text.show()
            unsettled = [each for each in draft.accessory_orders if not each.action]
            offers += [
                self._button("Take them as repairs", partial(draft.set_accessory_action, unsettled, REPAIR), "primary"),
                button("Decide for each accessory", self.accessories_wanted.emit),
            ]
        if offers:
            self._layout.addWidget(offered := row(*offers, None))
            offered.show()
        self.setVisible(bool(offers))

    def _button(self, text: str, answer: Callable[[], None], role: str = "", tip: str = "") -> QWidget:
        def clicked() -> None:
            answer()
            self.answered.emit()

        return button(text, clicked, role, tip)


def _read_as(draft: SheetDraft, option: str, value: Any) -> None:
    draft.mapping = replace(draft.mapping, reading=replace(draft.mapping.reading, **{option: value}))
