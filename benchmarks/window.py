"""How soon the window appears, and how long each action holds it, on the sample with both plans.

    python benchmarks/window.py [PROJECT]

The baseline is an empty Qt window that holds one pyqtgraph plot. With no display, set QT_QPA_PLATFORM=offscreen.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QAbstractButton, QApplication, QTableView, QTabWidget

from ramtool.gui import app
from ramtool.gui.catalogue import PAGES
from ramtool.gui.window import MainWindow

STARTS, SHOWN = 5, 12
BASELINE = """
import pyqtgraph as pg
application, plot = pg.mkQApp(), pg.PlotWidget()
plot.show(); application.processEvents(); print(flush=True); print(flush=True)
"""
RAMTOOL = """
from PySide6.QtWidgets import QApplication
from ramtool.cli import main, window
from ramtool.gui import app
application = QApplication([])
window = app.start(None)
window.repaint(); print(flush=True)
while not (window.page and window.session.settled): application.processEvents()
window.repaint(); print(flush=True); window.close()
"""


def start_seconds(code: str) -> tuple[float, float]:
    """From the launch until the window is painted, and until its first page is."""
    began = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        shown, ready = [time.perf_counter() - began for _ in process.stdout]
    return shown, ready


def longest_hold(window: MainWindow, action: Callable[[], object], at_least: float = 0.3) -> float:
    """The longest gap between the ticks of a fast timer, from the action until the window has settled."""
    loop, ticks, timer = QEventLoop(), [time.perf_counter()], QTimer(interval=2)

    def tick() -> None:
        ticks.append(time.perf_counter())
        if window.session.settled and ticks[-1] - ticks[0] > at_least:
            loop.quit()

    timer.setTimerType(Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    timer.start()
    QTimer.singleShot(0, action)
    loop.exec()
    return max(later - earlier for earlier, later in pairwise(ticks))


def actions(window: MainWindow) -> Iterator[tuple[str, Callable[[], object]]]:
    menu = window.menus.actions
    # First, while each page that the trace leads to has still to be filled.
    yield from clicks(window, "Open in Review", "Show the fit")
    yield "open the lives", lambda: (window.page.tabs.go_to("Lives"), window.page.lives.table.choose())
    yield from clicks(window, "Show source rows")
    yield "show all events again", partial(window.session.show, "data", table="events")
    yield "choose the part with most failures", lambda: window.show_page("life").parts.choose()
    yield "open the histogram", lambda: window.page.tabs.go_to("Histogram")
    for name, entry in PAGES.items():
        yield f"open {entry.title}", menu[f"page/{name}"].trigger
        page = window.show_page(name)
        yield from table_actions(window, entry.title)
        for tabs in page.findChildren(QTabWidget):
            for index in range(tabs.count() if tabs.isVisible() else 0):
                place = f"{entry.title} / {tabs.tabText(index)}"
                yield f"open {place}", partial(tabs.setCurrentIndex, index)
                yield from table_actions(window, place)
            tabs.setCurrentIndex(0)
        for line in (1, 0):
            yield f"change the line on {entry.title}", partial(window.sidebar.lines.setCurrentIndex, line)
    yield "open Review", menu["page/review"].trigger
    yield from clicks(window, "Accept the rest")
    yield "undo", menu["undo"].trigger
    for mode in ("dark", "light"):
        yield f"{mode} theme", menu[f"theme/{mode}"].trigger
    for name in ("help", "schedule", "group", "regroup"):
        yield menu[name].text().replace("&", ""), menu[name].trigger


def clicks(window: MainWindow, *texts: str) -> Iterator[tuple[str, Callable[[], object]]]:
    for text in texts:
        buttons = window.findChildren(QAbstractButton)
        yield f"click {text}", next(each for each in buttons if each.isVisible() and each.text() == text).click


def table_actions(window: MainWindow, place: str) -> Iterator[tuple[str, Callable[[], object]]]:
    for table in window.findChildren(QTableView):
        if table.isVisible() and table.model().rowCount() > 2:
            yield f"{place}: choose a row of {table.accessibleName()}", partial(table.selectRow, 2)
            yield f"{place}: sort {table.accessibleName()}", partial(table.sortByColumn, 1, Qt.SortOrder.AscendingOrder)


def prepare(path: Path) -> None:
    if len(sys.argv) > 1:
        shutil.copy(sys.argv[1], path)
        return
    line = ["--line", "L01", "--time-limit", "5", "-o", str(path.with_suffix(".xlsx"))]
    for command in (
        ["sample", str(path)],
        ["report", str(path), "-o", str(path.with_suffix(".csv"))],
        ["report", str(path), *line],
    ):
        subprocess.run([sys.executable, "-m", "ramtool", *command], check=True, capture_output=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ["RAMTOOL_HOME"] = home
        prepare(path := Path(home) / "sample.ramtool")
        application = QApplication([])
        window = app.start(path)
        app.collect_garbage_here(application)
        window.resize(1366, 768)
        # An analyst reads the first page before going on.
        longest_hold(window, application.processEvents, at_least=5)
        holds = sorted(((longest_hold(window, action), name) for name, action in actions(window)), reverse=True)
        window.close()
        baseline = statistics.median(start_seconds(BASELINE)[0] for _ in range(STARTS))
        shown, ready = map(statistics.median, zip(*(start_seconds(RAMTOOL) for _ in range(STARTS)), strict=True))
    print(f"Start: window {shown:.2f} s, Overview {ready:.2f} s; baseline {baseline:.2f} s ({ready / baseline:.1f} ×)")
    print(
        f"{len(holds)} actions: median hold {1000 * statistics.median(hold for hold, _ in holds):.0f} ms. The longest:"
    )
    for hold, name in holds[:SHOWN]:
        print(f"{1000 * hold:6.0f} ms  {name}")


if __name__ == "__main__":
    main()
