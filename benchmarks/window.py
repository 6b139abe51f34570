"""How soon the window appears, and how long each action holds it, on the sample with its plans.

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
from typing import Any

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QAbstractButton, QApplication, QTableView, QTabWidget

from ramtool.features import FEATURES
from ramtool.gui import app
from ramtool.gui.window import MainWindow

STARTS, SHOWN = 5, 12
BASELINE = """
import pyqtgraph as pg
application, plot = pg.mkQApp(), pg.PlotWidget()
plot.show(); application.processEvents(); print(flush=True); print(flush=True); print(0)
"""
RAMTOOL = """
import time
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QMainWindow
from ramtool.cli.main import main
def watched(application, loop=QApplication.exec):
    window = next(each for each in application.topLevelWidgets() if isinstance(each, QMainWindow))
    window.repaint(); print(flush=True)
    ticks, closing = [time.perf_counter()], QTimer(window, singleShot=True, interval=5000)
    def tick():
        ticks.append(time.perf_counter())
        if window.page and window.session.has_project and window.session.settled and not closing.isActive():
            window.repaint(); print(flush=True); closing.start()
    def close():
        print(max(later - earlier for earlier, later in zip(ticks, ticks[1:])), flush=True); window.close()
    closing.timeout.connect(close)
    timer = QTimer(window, interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick); timer.start()
    return loop()
QApplication.exec = watched
main([])
"""


def start_seconds(code: str, home: str) -> tuple[float, float, float]:
    """From the launch until the window is painted and until its first page is; the longest hold until 5 s later."""
    began, command, variables = time.perf_counter(), [sys.executable, "-c", code], os.environ | {"RAMTOOL_HOME": home}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=variables) as process:
        assert process.stdout
        (shown, _), (ready, _), (_, hold) = [(time.perf_counter() - began, line) for line in process.stdout]
    return shown, ready, float(hold)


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
    for name, entry in FEATURES.items():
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
    yield from plan_edits(window)
    yield "open Review", menu["page/review"].trigger
    yield from clicks(window, "Accept the rest")
    yield "undo", menu["undo"].trigger
    for mode in ("dark", "light"):
        yield f"{mode} theme", menu[f"theme/{mode}"].trigger
    for name in ("help", "plan", "schedule", "group", "regroup"):
        yield menu[name].text().replace("&", ""), menu[name].trigger


def plan_edits(window: MainWindow) -> Iterator[tuple[str, Callable[[], object]]]:
    """On the stop with the most jobs."""
    yield "open Plan", window.menus.actions["page/plan"].trigger
    page: Any = window.page
    stop = max(page.view.stops, key=lambda stop: len(stop.jobs))
    for name, jobs in (
        ("shift_later", stop.jobs[:1]),
        ("start_later", stop.jobs[:1]),
        ("shift_later", ()),
        ("window", ()),
    ):
        yield "choose a shift", partial(page.editor.select, stop.shift, stop.line, jobs)
        before = page.view
        yield f"{'job' if jobs else 'stop'}: {page.edits.by_name[name].text()}", page.edits.by_name[name].trigger
        if page.view is not before:
            yield "undo the edit", window.menus.actions["undo"].trigger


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
        ["plan", str(path), "--site", "Parma", "--time-limit", "10"],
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
        baseline = statistics.median(start_seconds(BASELINE, home)[0] for _ in range(STARTS))
        first = start_seconds(RAMTOOL, str(Path(home) / "new"))
        shown, ready, held = zip(*(start_seconds(RAMTOOL, home) for _ in range(STARTS)), strict=True)
    second = (statistics.median(shown), statistics.median(ready), max(held))
    for name, (painted, filled, hold) in (("First", first), ("Second", second)):
        print(f"{name} start: window {painted:.2f} s, Overview {filled:.2f} s, longest hold {1000 * hold:.0f} ms")
    print(f"Baseline {baseline:.2f} s; the second start takes {second[1] / baseline:.1f} ×")
    print(
        f"{len(holds)} actions: median hold {1000 * statistics.median(hold for hold, _ in holds):.0f} ms. The longest:"
    )
    for hold, name in holds[:SHOWN]:
        print(f"{1000 * hold:6.0f} ms  {name}")


if __name__ == "__main__":
    main()
