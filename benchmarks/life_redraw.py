"""The longest that the fit panel holds the window while it refits and paints new lives, against the limit of 200 ms.

Run `python benchmarks/life_redraw.py`.
"""

import itertools
import os
import tempfile
import time
from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QApplication, QWidget

from ramtool.cli.output import print_table
from ramtool.gui import theme
from ramtool.gui.fit.panel import FitPanel
from ramtool.gui.fit.plot import VIEWS
from ramtool.gui.session import Session
from ramtool.lifetime.bounds import BOUND_KINDS
from ramtool.lifetime.data import LifeData
from ramtool.presentation.fit.sample import FitSample


def redraw_milliseconds(panel: FitPanel, size: int, rng: np.random.Generator) -> float:
    lives, ends = 1000 * rng.weibull(rng.uniform(0.8, 3), size), rng.uniform(0, 2500, size)
    data = LifeData.of(lives[lives <= ends], ends[lives > ends])

    def held(work: Callable[[], object]) -> float:
        start = time.thread_time()
        work()
        QApplication.processEvents()
        return 1000 * (time.thread_time() - start)

    pauses = [held(lambda: panel.show_lives(FitSample(data, "Simulated part")))]
    while panel.busy:
        pauses.append(held(lambda: time.sleep(0.005)))
    return max(pauses)


def main() -> None:
    application = QApplication([])
    owner = QWidget()
    panel = FitPanel(Session(owner), planning=True)
    theme.apply("light", panel)
    panel.resize(560, 620)
    panel.show()
    application.processEvents()
    rng = np.random.default_rng(1)
    print(f"First redraw, with its imports: {redraw_milliseconds(panel, 50, rng):.0f} ms\n")
    rows = []
    for size, (index, kind) in itertools.product((50, 1_000, 30_000, 500_000), enumerate(BOUND_KINDS.values())):
        panel.kind.setCurrentIndex(index)
        times = []
        for view, tab in itertools.product(range(len(VIEWS)), range(panel.details.count())):
            panel.views.setCurrentIndex(view)
            panel.details.setCurrentIndex(tab)
            application.processEvents()
            times.append(redraw_milliseconds(panel, size, rng))
        rows.append([f"{size:,}", kind, round(np.median(times)), round(max(times))])
    print_table(["Lives", "Bounds", "Median (ms)", "Slowest (ms)"], rows)


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as os.environ["RAMTOOL_HOME"]:
        main()
