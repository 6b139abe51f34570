import numpy as np
import pytest
from PySide6.QtWidgets import QWidget
from scipy import stats

from ramtool.gui.fit.panel import FitPanel
from ramtool.gui.session import Session
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.fitting import fit, ranked
from ramtool.presentation.fit.sample import FitSample
from tests.gui.driver import PATIENCE_MS
from tests.lifetime.samples import simulated

SHORT = LifeData.of([16, 34, 53, 75, 93, 120])


@pytest.fixture
def panel(qtbot):
    owner = QWidget()
    qtbot.addWidget(owner)
    panel = FitPanel(Session(owner))
    panel.setParent(owner)
    owner.show()
    # Yielded, so that the owner lives as long as the test.
    yield panel


def long_list(seed):
    return LifeData.of(100 * np.random.default_rng(seed).weibull(2, 41_000))


@pytest.mark.parametrize("data", [long_list(0), simulated("mixed", 1, 3500)], ids=["plain", "inspected"])
def test_a_long_list_is_fitted_in_the_background(panel, qtbot, data):
    panel.show_lives(FitSample(data))
    assert panel.busy and not panel.fits and panel.bounds is None
    panel.level.setCurrentText("90%")
    panel.views.setCurrentIndex(1)
    qtbot.waitUntil(lambda: not panel.busy, timeout=PATIENCE_MS)
    assert (panel.bounds.fit.distribution, panel.bounds.level) == (fit(data).distribution, 0.9)
    assert 0 < len(panel.plot.targets) <= 600


@pytest.mark.parametrize("last", [long_list(1), SHORT], ids=["long", "short"])
def test_a_late_answer_about_an_earlier_list_is_not_shown(panel, qtbot, last):
    shown = set()
    panel.fit_shown.connect(lambda: shown.add(panel.bounds and panel.bounds.fit.distribution))
    with qtbot.waitSignal(panel._fitter.finished, timeout=PATIENCE_MS):
        panel.show_lives(FitSample(long_list(0)))
        panel.show_lives(FitSample(last))
    qtbot.waitUntil(lambda: not panel.busy, timeout=PATIENCE_MS)
    assert shown - {None} == {fit(last).distribution}


@pytest.mark.parametrize(("size", "shown"), [(3, "weibull"), (8, "weibull"), (200, "lognormal")])
def test_the_weibull_is_drawn_first_unless_another_model_is_clearly_better(panel, size, shown):
    panel.show_lives(FitSample(LifeData.of(stats.lognorm.ppf((np.arange(size) + 0.5) / size, 0.5))))
    assert ranked(panel.fits.values())[0].model != "weibull"
    assert panel.model == shown


def test_an_empirical_estimate_follows_a_change_of_the_groups(panel, qtbot):
    panel.overlay.setCurrentText("Kaplan-Meier bounds")
    for cut in (2, 4):
        panel.show_lives(FitSample(SHORT, groups={"a": np.arange(cut), "b": np.arange(cut, 6)}))
        qtbot.waitUntil(lambda: "Computing" not in panel.record.text(), timeout=PATIENCE_MS)
        assert panel.plot._series[0].empirical.time.tolist() == SHORT.time[:cut].tolist()
