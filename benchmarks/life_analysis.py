"""The time of the life analysis on the sample and on ten times its events, and of the Life analysis page.

python benchmarks/life_analysis.py [analysis|scaling|page]
"""

import dataclasses
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from ramtool.history.fleet_analysis import analyse_fleet
from ramtool.history.lives import EVENT_COLUMNS
from ramtool.services.analysis import ANALYSIS, analyse, choose_model
from ramtool.services.project import Project
from ramtool.services.sample import create_sample


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def analysis(project: Project) -> None:
    project.delete_result(ANALYSIS, "")
    print(f"analyse {project.count('events'):,} events: {cpu_seconds(lambda: analyse(project)):.1f} s")
    choose_model(project, next(iter(project.fleet().parts)), "weibull")
    print(f"again after one choice: {cpu_seconds(lambda: analyse(project)):.1f} s")
    with Project.open(project.path) as fresh:
        print(f"load the saved analysis: {1000 * cpu_seconds(lambda: fresh.result(ANALYSIS)):.0f} ms")


def scaling(project: Project) -> None:
    """Ten times the installations, each copy with the same history."""
    fleet, events = project.fleet(), project.events(EVENT_COLUMNS)
    once = cpu_seconds(lambda: analyse_fleet(fleet, events))
    installations = {
        f"{serial}/{copy}": dataclasses.replace(one, serial=f"{serial}/{copy}")
        for serial, one in fleet.installations.items()
        for copy in range(10)
    }
    copies = [events.assign(serial=events["serial"] + f"/{copy}") for copy in range(10)]
    more = pd.concat(copies, ignore_index=True).assign(id=range(10 * len(events)))
    tenfold = cpu_seconds(lambda: analyse_fleet(dataclasses.replace(fleet, installations=installations), more))
    print(f"{len(events):,} events: {once:.1f} s; {len(more):,}: {tenfold:.1f} s, {tenfold / once:.1f} times as long")


def page(project: Project) -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtWidgets import QApplication

    from ramtool.gui.pages.life.page import LifePage
    from ramtool.gui.window import MainWindow

    application, window = QApplication([]), MainWindow()
    window.resize(1366, 768)
    window.show()
    window.session.set_project(project)
    application.processEvents()
    shown = window.show_page("life")
    assert isinstance(shown, LifePage)
    application.processEvents()

    def choose(row: int) -> float:
        return 1000 * (cpu_seconds(lambda: shown.parts.selectRow(row)) + cpu_seconds(window.repaint))

    for tab in range(shown.tabs.count()):
        shown.tabs.setCurrentIndex(tab)
        times = [choose(row) for row in (*range(1, 20), *range(20, len(shown.parts.rows), 25), 0)]
        print(f"choose, {shown.tabs.tabText(tab)}: median {statistics.median(times):.0f} ms, most {max(times):.0f} ms")
    window.close()


if __name__ == "__main__":
    measures = {measure.__name__: measure for measure in (analysis, scaling, page)}
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RAMTOOL_HOME"] = folder
        create_sample(Path(folder) / "sample.ramtool")
        with Project.open(Path(folder) / "sample.ramtool") as sample:
            # The first run loads, or compiles, the inner loops.
            analyse(sample)
            for name in sys.argv[1:] or measures:
                measures[name](sample)
