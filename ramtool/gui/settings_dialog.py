"""A dialog for one or several of a project's settings classes."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout

from ramtool.core.errors import RamtoolError
from ramtool.gui.session import Session
from ramtool.gui.widgets.basics import column, label, tabs
from ramtool.gui.widgets.form import SettingsForm


class SettingsDialog(QDialog):
    def __init__(self, session: Session, shapes: Sequence[type[Any]]) -> None:
        super().__init__(session.window)
        self._session = session
        self.forms = {shape: SettingsForm(session.project.settings(shape)) for shape in shapes}
        titles = {shape.TOPIC.removesuffix(" settings").capitalize(): form for shape, form in self.forms.items()}
        self.setWindowTitle(shapes[0].TOPIC.capitalize() if len(shapes) == 1 else "Settings")
        self.refusal = label(role="error", wrap=True)
        kinds = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel | kinds.RestoreDefaults)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.buttons.button(kinds.RestoreDefaults).clicked.connect(self._restore_defaults)
        layout = QVBoxLayout(self)
        if len(shapes) == 1:
            layout.addWidget(self.forms[shapes[0]])
        else:
            layout.addWidget(tabs("Settings", {title: column(form, None) for title, form in titles.items()}))
        layout.addWidget(self.refusal)
        layout.addWidget(self.buttons)
        self.finished.connect(self.deleteLater)

    def accept(self) -> None:
        self._session.notify()
        try:
            for form in self.forms.values():
                self._session.project.save_settings(form.value())
        except RamtoolError as error:
            self.refusal.setText(str(error))
        else:
            super().accept()

    def _restore_defaults(self) -> None:
        for shape, form in self.forms.items():
            if form.isVisible():
                form.set_value(shape())


def edit_settings(session: Session, *shapes: type[Any]) -> SettingsDialog:
    dialog = SettingsDialog(session, shapes)
    dialog.open()
    return dialog


def edit_all_settings(session: Session) -> SettingsDialog:
    from ramtool.study.all_settings import SETTINGS
    from ramtool.study.opportunities.records import OpportunitySettings

    return edit_settings(session, *SETTINGS, OpportunitySettings)
