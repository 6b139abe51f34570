"""The foot of the window: a passing remark, a link to the file just saved, or the running job."""

from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QStatusBar

from ramtool.gui.jobs import JobBar, Jobs
from ramtool.gui.widgets.controls import button

_REMARK_MILLISECONDS = 8000


class StatusBar(QStatusBar):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._saved = Path()
        self.open_button = button("Open it", self._open_saved, "link")
        self.job = JobBar(jobs)
        for widget, stretch in ((self.job, 1), (self.open_button, 0)):
            self.addPermanentWidget(widget, stretch)
            widget.hide()
        self.setFixedHeight(self.job.sizeHint().height() + 6)
        self.messageChanged.connect(self.open_button.hide)
        jobs.busy_changed.connect(self.clearMessage)

    def say(self, text: str) -> None:
        self.showMessage(text, _REMARK_MILLISECONDS)

    def say_saved(self, path: Path) -> None:
        """This stays until the next remark, so that there is time to follow the link."""
        self.showMessage(f"Saved {path}")
        self._saved = path
        self.open_button.show()

    def _open_saved(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(self._saved.absolute())):
            self.say(f"No program here opens {self._saved}")
