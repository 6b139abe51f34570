"""Draw the pictures of the README and the tutorial again, from the real window on the sample.

    python scripts/make_pictures.py [PROJECT]

Run it with the Python of .venv. PROJECT is a copy of the sample to start from, which saves building one.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QAbstractButton, QApplication, QTabBar

from ramtool.gui.window import MainWindow
from ramtool.services.plan.reading import draft_plan
from ramtool.services.plan.sites import site_of
from ramtool.services.review.analyst import remember_analyst
from ramtool.services.review.reviewing import current_review
from ramtool.services.sample import ensure_sample, sample_path

PICTURES = Path(__file__).resolve().parent.parent / "docs" / "pictures"
TIMES = (1210, 1680, 2140, 2395, 2760, 2980, 3325, 3710, 4150, 4890)


class Tour:
    def __init__(self, project: Path) -> None:
        self.window = MainWindow()
        self.window.resize(1366, 738)
        self.window.show()
        self.window.set_theme("light")
        self.window.projects.open(project)
        self.wait()

    def wait(self) -> None:
        loop, timer = QEventLoop(), QTimer(interval=300)
        timer.timeout.connect(lambda: loop.quit() if self.window.session.settled else None)
        timer.start()
        loop.exec()

    def menu(self, action: str) -> None:
        self.window.menus.actions[action].trigger()
        self.wait()

    def click(self, text: str) -> None:
        buttons = self.window.findChildren(QAbstractButton)
        next(each for each in buttons if each.isVisible() and each.text().startswith(text)).click()
        self.wait()

    def tab(self, text: str) -> None:
        self.wait()
        for bar in filter(QTabBar.isVisible, self.window.findChildren(QTabBar)):
            for index in range(bar.count()):
                if bar.tabText(index).startswith(text):
                    bar.setCurrentIndex(index)
        self.wait()

    def picture(self, name: str) -> None:
        self.window.statusBar().clearMessage()
        self.wait()
        self.window.grab().save(str(PICTURES / f"{name}.png"), quality=0)


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ["RAMTOOL_HOME"] = home
        remember_analyst("the analyst")
        if len(sys.argv) > 1:
            shutil.copy(sys.argv[1], sample_path())
        application = QApplication([])
        tour = Tour(ensure_sample())
        session = tour.window.session
        tour.picture("overview")

        session.show("data")
        tour.tab("Record check")
        tour.picture("record-check")

        shortened = (
            task for task in current_review(session.project, session.line).tasks if task.revision.change == "shorten"
        )
        task = max(shortened, key=lambda task: task.saving_per_year)
        session.show("review", serial=task.serial, task=task.task)
        tour.picture("review")
        tour.click("Show the fit")
        tour.picture("life")

        tour.menu("plan")
        draft = draft_plan(session.project, site_of(session.project.fleet(), session.line))
        assert draft
        session.show("plan", shift=max(draft.stops, key=lambda stop: len(stop.jobs)).shift)
        tour.picture("plan")
        tour.menu("schedule")
        tour.picture("schedule")
        tour.menu("group")
        tour.picture("stops")

        tour.menu("studies")
        application.clipboard().setText("\n".join(map(str, TIMES)))
        tour.click("Paste")
        tour.picture("studies")
        tour.window.close()


if __name__ == "__main__":
    main()
