"""Starting the window, and keeping it alive through a fault."""

import gc
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from ramtool.core.errors import RamtoolError
from ramtool.core.log import describe_fault
from ramtool.gui import dialogs
from ramtool.gui.precompiling import precompile
from ramtool.gui.warm_up import WarmUp
from ramtool.gui.window import MainWindow

# Until the first page is up, the window and the sample's worker need a core each.
_COMPILE_AFTER_MILLISECONDS = 3000


def run(project: Path | None) -> int:
    application = QApplication(sys.argv[:1])
    application.setApplicationName("ramtool")
    window = start(project)
    catch_faults(window)
    collect_garbage_here(application)
    QTimer.singleShot(_COMPILE_AFTER_MILLISECONDS, window, lambda: precompile(application))
    return application.exec()


def start(project: Path | None) -> MainWindow:
    """Show the window at once; the project opens when the event loop has painted it."""
    window = MainWindow()
    window.appear()
    WarmUp(window)

    def open_first() -> None:
        # First, so that the pages come up even if opening meets a fault.
        window.session.notify()
        window.session.attempt(lambda: window.projects.open_first(project))

    QTimer.singleShot(0, window, open_first)
    return window


def collect_garbage_here(application: QApplication) -> None:
    """Python would collect in any thread, and a Qt object that is destroyed outside its own crashes the process."""

    def collect() -> None:
        counts, limits = gc.get_count(), gc.get_threshold()
        if counts[0] > limits[0]:
            gc.collect(max(age for age in range(len(limits)) if counts[age] > limits[age]))

    gc.disable()
    timer = QTimer(application, interval=250)
    timer.timeout.connect(collect)
    timer.start()


def catch_faults(window: MainWindow) -> None:
    """An exception that leaves a slot is logged and shown, and the window lives on."""

    def show(_: type[BaseException], error: BaseException, __: TracebackType | None) -> None:
        if isinstance(error, KeyboardInterrupt):
            window.close()
        elif isinstance(error, RamtoolError):
            window.session.show_error(error)
        else:
            text = describe_fault(error)
            # A fault in painting comes again with each dialog that covers the window.
            if not any(box.isVisible() for box in window.findChildren(QMessageBox)):
                dialogs.tell(window, "Unexpected fault", f"{text}\nYour project is intact.", fault=True)

    sys.excepthook = show
