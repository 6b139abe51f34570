"""A dialog for one or several of a project's settings classes."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialogButtonBox

from ramtool.features import settings_classes
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import label
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import Tabs, column


class SettingsDialog(InputDialog):
    """Edits settings, each under its title. `save` gets their new values, in that order."""

    def __init__(self, session: Session, settings: Mapping[str, Any], save: Callable[..., object]) -> None:
        super().__init__(session.window, next(iter(settings)) if len(settings) == 1 else "Settings")
        self._session, self._save = session, save
        self.forms = {type(value): SettingsForm(value) for value in settings.values()}
        self.meaning = label(role="muted", wrap=True)
        self.meaning.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.meaning.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 2)
        self.setMinimumWidth(440)
        panes = {title: column(self.forms[type(value)], None) for title, value in settings.items()}
        if len(panes) > 1:
            tabs = Tabs("Settings", panes)
            tabs.setUsesScrollButtons(False)
            tabs.currentChanged.connect(self.meaning.clear)
            self.content.addWidget(tabs, 1)
            # Qt opens a dialog on at most two thirds of the screen, which could hide the last tabs.
            self.setMinimumWidth(max(self.minimumWidth(), tabs.tabBar().sizeHint().width() + 30))
        else:
            self.content.addWidget(next(iter(panes.values())))
        self.content.addWidget(self.meaning)
        for form in self.forms.values():
            form.explained.connect(self.meaning.setText)
        self.buttons.addButton(QDialogButtonBox.StandardButton.RestoreDefaults).clicked.connect(self._restore_defaults)

    def submit(self) -> None:
        self._save(*(form.value() for form in self.forms.values()))
        self._session.notify()

    def _restore_defaults(self) -> None:
        for shape, form in self.forms.items():
            if form.isVisible():
                form.set_value(shape())


def edit_settings(session: Session, *shapes: type[Any]) -> SettingsDialog:
    """Open the dialog on some of the project's settings."""
    project = session.project
    tabs = {shape: title for title, shape in settings_classes().items()} if len(shapes) > 1 else {}
    titles = (tabs.get(shape) or shape.TOPIC.capitalize() for shape in shapes)
    settings = {title: project.settings(shape) for title, shape in zip(titles, shapes, strict=True)}
    dialog = SettingsDialog(session, settings, project.save_settings)
    dialog.open()
    return dialog


def edit_all_settings(session: Session) -> SettingsDialog:
    return edit_settings(session, *settings_classes().values())
