"""How long the Data page holds the window while it scrolls, sorts, filters and edits a large table of events.

    python benchmarks/data_page.py [--events 1000000]

The events are those of the simulated sample, repeated. The baseline is the list-backed table of the other pages, given
the same rows, which sorts and filters on the window's own thread.
"""

import argparse
import itertools
import os
import tempfile
import time
from collections.abc import Callable
from operator import itemgetter
from pathlib import Path
from typing import Any

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from ramtool.cli.output import print_table
from ramtool.domain.tables import TABLES
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.gui.window import MainWindow
from ramtool.services.editing.browsing import IS, Filter
from ramtool.services.project import Project
from ramtool.services.sample import create_sample

EVENTS = TABLES["events"]
SEARCH = "belt"


def build(path: Path, events: int) -> None:
    rows = create_sample(path).tables["events"]
    with Project.open(path) as project, project.change("repeat the events") as change:
        change.insert("events", itertools.islice(itertools.cycle(rows), max(events - len(rows), 0)))


def measure(steps: list[Callable[[], object]], busy: Callable[[], bool]) -> tuple[float, float]:
    """The seconds until the result is on show, and the longest for which the window took no event."""
    began, longest, quiet_turns = time.perf_counter(), 0.0, 0
    while quiet_turns < 3:
        start = time.perf_counter()
        if steps:
            steps.pop(0)()
        QApplication.processEvents()
        time.sleep(0.001)
        longest = max(longest, time.perf_counter() - start)
        quiet_turns = 0 if steps or busy() else quiet_turns + 1
    return time.perf_counter() - began, longest


def on_the_page(path: Path) -> dict[str, tuple[float, float]]:
    window = MainWindow()
    window.resize(1366, 768)
    window.show()
    window.projects.open(path)
    measure([], lambda: not window.session.settled)
    results = {"open the page": measure([lambda: window.show_page("data")], lambda: False)}
    page: Any = window.show_page("data")
    pane, grid = page.pane, page.pane.grid

    def busy() -> bool:
        return pane.is_loading or not window.session.settled

    rest = measure([], busy)
    results["open the page"] = (results["open the page"][0] + rest[0], max(results["open the page"][1], rest[1]))
    bar = grid.verticalScrollBar()
    corrective = Filter(EVENTS.column("kind"), IS, "corrective")
    actions: dict[str, list[Callable[[], object]]] = {
        "scroll, 20 jumps": [lambda step=step: bar.setValue(bar.maximum() * step // 20) for step in range(1, 21)],
        "sort by position": [lambda: grid.sortByColumn(3, Qt.SortOrder.AscendingOrder)],
        "sort by date": [lambda: grid.sortByColumn(0, Qt.SortOrder.DescendingOrder)],
        "select all": [grid.selectAll, grid.clearSelection],
        "edit a cell": [lambda: grid.model().setData(grid.model().index(0, 7), "1.5")],
        "undo": [window.menus.actions["undo"].trigger],
        "unsort": [lambda: grid.sortByColumn(-1, Qt.SortOrder.AscendingOrder)],
        "search": [lambda: pane.search.setText(SEARCH)],
        "filter": [lambda: pane.show_only(None, (corrective,))],
    }
    results |= {name: measure(steps, busy) for name, steps in actions.items()}
    for table in TABLES.keys() - {"events"}:
        opening = measure([lambda table=table: page.go_to(table)], busy)
        results["open another tab"] = max(results.get("open another tab", opening), opening, key=itemgetter(1))
    for table, column in (("parts", 2), ("bom", 3)):
        page.reveal(table=table)
        model = page.pane.grid.model()
        measure([], lambda: page.pane.is_loading)
        typing = [lambda model=model, column=column: model.setData(model.index(0, column), "7")]
        results[f"edit a cell of {table}"] = measure(typing, busy)
        measure([window.menus.actions["undo"].trigger], busy)
    window.close()
    return results


def in_a_list(path: Path) -> dict[str, float]:
    table = ResultTable[Any]("Events", [Field(column.label, itemgetter(column.name)) for column in EVENTS.columns])
    with Project.open(path) as project:
        actions: dict[str, Callable[[], object]] = {
            "open the page": lambda: table.show_rows(project.rows("events")),
            "sort by position": lambda: table.horizontalHeader().setSortIndicator(3, Qt.SortOrder.AscendingOrder),
            "unsort": lambda: table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder),
            "search": lambda: table.set_filter(SEARCH),
        }
        return {name: measure([action], lambda: False)[1] for name, action in actions.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--events", type=int, default=1_000_000, help="at least the sample's own")
    parser.add_argument("--project", type=Path, help="measure on this file, and build it first if it is missing")
    parser.add_argument("--no-baseline", action="store_true", help="the baseline takes most of the time and memory")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RAMTOOL_HOME"] = folder
        path = args.project or Path(folder) / "events.ramtool"
        if not path.exists():
            build(path, args.events)
        QApplication([])
        page, baseline = on_the_page(path), {} if args.no_baseline else in_a_list(path)
    rows = [
        (name, round(ready, 2), round(1000 * held), *_against(baseline.get(name), held))
        for name, (ready, held) in page.items()
        if name != "unsort"
    ]
    print_table(["action", "ready after (s)", "window held (ms)", "baseline held (ms)", "ratio"], rows)


def _against(baseline: float | None, held: float) -> tuple[object, object]:
    return (None, None) if baseline is None else (round(1000 * baseline), round(baseline / held))


if __name__ == "__main__":
    main()
