"""The settings of whatever is being grouped: a task table has its own, and the lines share the project's."""

from ramtool.core.errors import RamtoolError
from ramtool.gui.session import Session
from ramtool.gui.settings_dialog import SettingsDialog
from ramtool.study.stops.settings import StopSearchSettings, StopSettings
from ramtool.study.stops.sources import Source


class StopSettingsDialog(SettingsDialog):
    def __init__(self, session: Session, source: Source) -> None:
        super().__init__(session, (StopSettings, StopSearchSettings))
        self._source = source
        self.forms[StopSettings].set_value(source.settings(session.project))

    def accept(self) -> None:
        project = self._session.project
        self._session.notify()
        try:
            self._source.save_settings(project, self.forms[StopSettings].value())
            project.save_settings(self.forms[StopSearchSettings].value())
        except RamtoolError as error:
            self.refusal.setText(str(error))
        else:
            self.done(self.DialogCode.Accepted)
