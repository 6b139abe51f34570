"""Changing costs and settings from the review, after which the intervals follow at once."""

from typing import Any, cast

from PySide6.QtWidgets import QFormLayout, QLabel

from ramtool.core.formatting import with_currency
from ramtool.core.options import options_of
from ramtool.gui.session import Session
from ramtool.gui.settings_dialog import edit_settings
from ramtool.gui.widgets.controls import label
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.gui.widgets.form import SettingsForm
from ramtool.presentation.review.cost_breakdown import fallback_sentences
from ramtool.services.review.parts import PartCosts, fallback_costs, part_costs, set_part_costs


def edit_and_update(session: Session, shape: type[Any]) -> None:
    before = session.project.settings(shape)

    def follow() -> None:
        if session.project.settings(shape) != before:
            session.trigger("analyse")

    edit_settings(session, shape).accepted.connect(follow)


def edit_part_costs(session: Session, part: str) -> None:
    session.attempt(lambda: PartCostsDialog(session, part).open())


class PartCostsDialog(InputDialog):
    def __init__(self, session: Session, part: str) -> None:
        self._before = part_costs(session.project, part)
        super().__init__(session.window, "Part costs")
        self._session, self._part = session, part
        self.form = SettingsForm(self._before)
        scope = f"For {part} wherever it is fitted."
        if any(item.part == part and item.failure_cost is not None for item in session.project.fleet().bom):
            scope += " Positions with a failure cost of their own in the bill of materials keep it."
        self.content.addWidget(label(scope, wrap=True))
        self.content.addWidget(self.form)
        self._explain(fallback_sentences(fallback_costs(session.project, part)))

    def _explain(self, fallbacks: dict[str, str]) -> None:
        """An empty box shows no unit, so its title does."""
        layout = cast(QFormLayout, self.form.layout())
        for place, (name, option) in reversed(list(enumerate(options_of(PartCosts()).items(), 1))):
            title = cast(QLabel, layout.labelForField(self.form.editors[name]))
            title.setText(with_currency(f"{option.label} ({option.unit})"))
            layout.insertRow(place, "", label(f"{option.help}\n{fallbacks[name]}", "muted"))

    def submit(self) -> None:
        if (costs := self.form.value()) != self._before:
            set_part_costs(self._session.project, self._part, costs)
            self._session.notify()
            self._session.trigger("analyse")
