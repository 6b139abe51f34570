import threading

import pytest
from PySide6.QtCore import QObject

from ramtool.gui.thread_task import ThreadTask
from tests.gui.driver import PATIENCE_MS


@pytest.fixture
def task(qtbot):
    owner = QObject()
    # Yielded, so that the owner lives as long as the test.
    yield ThreadTask(owner, "test")


def until_cancelled(progress):
    while True:
        progress.check()


def test_quick_work_finishes_within_the_wait_and_in_another_thread(task):
    results = []
    task.finished.connect(lambda: results.append(task.result()))
    task.start(lambda _: threading.current_thread().name, wait_seconds=PATIENCE_MS / 1000)
    assert (results, task.busy) == (["test"], False)


def test_new_work_cancels_the_old_whose_end_is_not_announced(task, qtbot):
    results = []
    task.finished.connect(lambda: results.append(task.result()))
    task.start(until_cancelled)
    with qtbot.waitSignal(task.finished, timeout=PATIENCE_MS):
        task.start(lambda _: "second")
    assert results == ["second"] and not task.stop()


def test_a_fault_is_raised_in_the_thread_that_asks(task, qtbot):
    with qtbot.waitSignal(task.finished, timeout=PATIENCE_MS):
        assert task.result_for("key", lambda: 1 / 0) is None
    with pytest.raises(ZeroDivisionError):
        task.result_for("key", lambda: 1)
