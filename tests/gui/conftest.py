import shutil
import threading

import pytest
from PySide6.QtCore import QCoreApplication, QEvent

from ramtool.gui.window import MainWindow
from tests.gui.driver import Driver


@pytest.fixture
def ui(qtbot, monkeypatch):
    """A main window at 1366 × 768 with no project. The test fails if it leaves a thread running."""
    threads = set(threading.enumerate())
    window = MainWindow()
    window.resize(1366, 768)
    window.show()
    yield Driver(window, qtbot, monkeypatch)
    window.session.jobs.abandon()
    window.close()
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    for thread in set(threading.enumerate()) - threads:
        thread.join(20)
        assert not thread.is_alive(), f"{thread.name} outlived the window"


@pytest.fixture
def empty_ui(ui, tmp_path):
    """The window on a new, empty project."""
    ui.answer("save_file", tmp_path / "empty.ramtool")
    ui.trigger("new")
    return ui


@pytest.fixture
def tiny_ui(ui, tiny_reviewed, tmp_path):
    """The window on its own copy of the tiny sample, analysed and reviewed."""
    ui.open(shutil.copy(tiny_reviewed, tmp_path / "tiny.ramtool"))
    return ui
