import json

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage
from PySide6.QtWidgets import QApplication, QInputDialog

from ramtool.gui.fit.axis import probability_text
from ramtool.gui.fit.plot import VIEWS
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.fitting import fit
from ramtool.presentation.fit.sample import FitSample
from tests.lifetime.samples import simulated

FAILURES, SUSPENSIONS = [16, 34, 53, 75, 93, 120], [60, 130]
TIMES = "\n".join([*map(str, FAILURES), *(f"{time}+" for time in SUSPENSIONS)])


def paste(ui, text):
    page = ui.page("studies")
    QApplication.clipboard().setText(text)
    ui.click("Paste")
    return page


def drop(ui, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    how = (Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    for event in (QDragEnterEvent(QPointF(300, 300), *how), QDropEvent(QPointF(300, 300), *how)):
        QApplication.sendEvent(ui.window, event)
    ui.settle()


def pick(ui, box, text):
    assert box.findText(text) >= 0
    box.setCurrentText(text)
    ui.settle()


def from_menu(ui, page, text):
    next(action for action in page.bar.menu.actions() if action.text() == text).trigger()
    ui.settle()


def enter(ui, box, text):
    box.selectAll()
    ui.qtbot.keyClicks(box, text)
    ui.qtbot.keyClick(box, Qt.Key.Key_Return)
    ui.settle()


def legend(page):
    return " | ".join(entry[0] for entry in page.fit.panel.plot.legend.entries)


def click_point(ui, plot, index):
    x, y, _ = plot.targets[index]
    across = np.log10(x) if plot.getAxis("bottom").logMode else x
    place = plot.mapFromScene(plot.plotItem.vb.mapViewToScene(QPointF(across, y)))
    ui.qtbot.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=place)
    ui.settle()


def test_pasted_times_are_fitted_with_no_project(ui):
    assert ui.page("studies").is_empty
    page = paste(ui, TIMES)
    assert page.headline.text().startswith("6 failures, 2 suspensions.")
    assert page.fit.panel.fits["weibull"].loglik == pytest.approx(fit(LifeData.of(FAILURES, SUSPENSIONS)).loglik)
    assert [row.fit.aicc for row in page.fit.panel.models.rows] == sorted(
        one.aicc for one in page.fit.panel.fits.values()
    )


def test_a_dropped_file_is_fitted_and_the_edit_menu_undoes_it(ui, tmp_path):
    page = paste(ui, "5\n8\n13")
    path = tmp_path / "times.csv"
    path.write_text(TIMES)
    drop(ui, path)
    assert page.headline.text().startswith("6 failures, 2 suspensions.")
    ui.trigger("undo")
    assert page.headline.text().startswith("3 failures")
    drop(ui, path, path)
    assert ui.error == "A study takes one file at a time."


def test_a_clicked_point_shows_its_record_and_can_be_excluded_and_restored(ui):
    page = paste(ui, TIMES)
    click_point(ui, page.fit.panel.plot, 1)
    assert page.fit.panel.record.text() == "Row 2: Failed at 34"
    assert page.fit.lives.current() == 1
    ui.click("Exclude")
    assert page.fit.panel.fits["weibull"].loglik == pytest.approx(
        fit(LifeData.of([16, 53, 75, 93, 120], SUSPENSIONS)).loglik
    )
    click_point(ui, page.fit.panel.plot, 1)
    assert page.fit.panel.record.text() == "Row 3: Failed at 53"
    ui.trigger("undo")
    assert page.fit.panel.fits["weibull"].failures == 6
    ui.trigger("redo")
    assert "Excluded: row 2." in page.notices.texts


def test_ones_and_zeros_are_shown_and_can_be_swapped(ui):
    page = paste(ui, "time\tstatus\n120\t1\n340\t1\n560\t1\n900\t0\n900\t0")
    assert "1 = failure (3), 0 = suspension (2)" in page.notices.texts[0]
    pick(ui, page.fit.columns.meanings["1"], "Still working (suspension)")
    assert page.headline.text().startswith("2 failures, 3 suspensions.")


def test_a_bad_row_is_named_and_the_last_list_comes_back(ui):
    paste(ui, TIMES)
    page = paste(ui, "time\n5\n-35\n9")
    assert "row 3" in page.headline.text()
    assert not page.fit.panel.fits
    ui.click("Undo")
    assert page.fit.panel.fits["weibull"].failures == 6


def test_typed_times(ui, monkeypatch):
    page = ui.page("studies")
    monkeypatch.setattr(QInputDialog, "getMultiLineText", lambda *_: ("10\n20\n60+", True))
    ui.click("Type…")
    assert page.fit.panel.fits["exponential"].parameters["mean"] == pytest.approx(45)


def test_groups_are_compared_and_a_point_belongs_to_its_group(ui):
    page = ui.page("studies")
    ui.click("Try an example")
    assert "The groups differ" in page.headline.text()
    assert "Supplier A:" in legend(page)
    ui.click_cell(page.fit.groups, 2)
    assert page.fit.panel.lives.data.units == 30
    click_point(ui, page.fit.panel.plot, 0)
    assert "Supplier B" in page.fit.panel.record.text()


def test_calculator(ui):
    page = paste(ui, TIMES)
    ui.click_tab("Calculator")
    calculator, life = page.fit.panel.calculator, page.fit.panel.bounds.fit.distribution
    for box, text in (
        (calculator.age, "50"),
        (calculator.mission, "100"),
        (calculator.reached, "40"),
        (calculator.share, "5"),
    ):
        box.selectAll()
        ui.qtbot.keyClicks(box, text)
    assert calculator.reliability.text().startswith(probability_text(life.reliability(50)))
    assert calculator.conditional.text().startswith(probability_text(life.reliability(140) / life.reliability(40)))
    assert float(calculator.b_life.text().split()[0]) == pytest.approx(life.quantile(0.05), rel=5e-3)
    assert "oldest age seen" in calculator.remark.text()
    ui.qtbot.keyClicks(calculator.share, "00")
    assert "between 0 and 100" in calculator.b_life.text()


def test_method_bounds_and_level_reach_the_estimates(ui):
    page = paste(ui, TIMES)
    panel = page.fit.panel
    for box, text in ((panel.method, "Rank regr. on X"), (panel.kind, "Likelihood ratio"), (panel.level, "90%")):
        pick(ui, box, text)
    ui.click_tab("Estimates")
    assert "90% bounds (Likelihood ratio)" in legend(page)
    assert {row.quantity: row.estimate for row in panel.estimates.rows}["R²"] == panel.bounds.fit.r_squared


def test_no_failures_get_a_bound_from_a_given_shape(ui):
    page = paste(ui, "30+\n40+")
    assert "No model can be fitted" in page.headline.text()
    ui.click("Given shape")
    assert page.fit.panel.bounds.fit.parameters["scale"] == pytest.approx(50)
    assert "one-sided" in legend(page)


def test_empirical_estimates_arrive_without_blocking(ui):
    page = paste(ui, TIMES)
    pick(ui, page.fit.panel.overlay, "Kaplan-Meier bounds")
    ui.qtbot.waitUntil(lambda: "Kaplan-Meier bounds" in legend(page), timeout=120_000)


def test_more_models_and_every_plot_of_each(ui):
    rng = np.random.default_rng(1)
    lives = np.concatenate((20 + 30 * rng.weibull(2, 25), 20 + 300 * rng.weibull(4, 25)))
    page = paste(ui, "time\tmode\n" + "\n".join(f"{life:.2f}\t{'ab'[index // 25]}" for index, life in enumerate(lives)))
    # Kaplan-Meier's thread would load lifelines, which on a busy machine can outlast the window.
    pick(ui, page.fit.panel.overlay, "Points only")
    ui.click("More models")
    assert not ui.error
    assert page.fit.panel.model == "weibull_by_mode"
    assert len(page.fit.panel.models.rows) == 10
    for index, row in enumerate(page.fit.panel.models.rows):
        ui.click_cell(page.fit.panel.models, index)
        for view in range(len(VIEWS)):
            page.fit.panel.views.setCurrentIndex(view)
            assert (row.fit.label in legend(page)) if row.fit else not legend(page)


@pytest.mark.parametrize("unit", [1e-10, 1e12])
def test_every_kind_of_data_is_framed_in_any_unit(ui, unit):
    panel = paste(ui, TIMES).fit.panel
    for kind in ("inspected", "mixed"):
        panel.show_lives(FitSample(simulated(kind, 0).scaled(unit)))
        ui.click_tab("Hazard")
        assert panel.plot.viewRange()[0][1] == pytest.approx(1.1 * panel.lives.data.oldest, abs=0, rel=1e-6)
        ui.click_tab("Probability plot")
        bottom, top = panel.plot.viewRange()[1]
        assert ((panel.plot.targets[:, 1] > bottom) & (panel.plot.targets[:, 1] < top)).all()


def test_the_plot_is_saved_with_the_users_title_and_unit(ui, tmp_path):
    page = paste(ui, TIMES)
    ui.answer("ask_text", "Pump <b>seal")
    from_menu(ui, page, "Rename…")
    enter(ui, page.bar.unit, "cycles")
    for name in ("plot.png", "plot.svg"):
        ui.answer("save_file", tmp_path / name)
        ui.click("Save plot…")
    assert QImage(str(tmp_path / "plot.png")).width() >= 1920
    drawing = (tmp_path / "plot.svg").read_text()
    assert "Pump &lt;b&gt;seal" in drawing
    assert "Age (cycles)" in drawing


def test_titan_gives_its_fits_per_batch(ui, reference_data):
    page = ui.page("studies")
    ui.answer("open_file", reference_data / "field" / "titan_gc_summary_loc.csv.gz")
    ui.click("Open…")
    for role, heading in (("time", "days"), ("status", "dead"), ("group", "batch")):
        pick(ui, page.fit.columns.boxes[role], heading)
    expected = json.loads((reference_data / "field" / "expected.json").read_text())
    batches = expected.get("sets", expected)["titan"]
    assert [group.name for group in page.fit.groups.rows] == ["All lives", "new", "old"]
    for group in page.fit.groups.rows[1:]:
        assert group.weibull.loglik == pytest.approx(batches[group.name]["weibull"]["loglik"], abs=1e-6)


def test_excluding_every_life_leaves_a_message(ui):
    page = paste(ui, "10\t20\t35")
    assert page.fit.panel.lives.data.failures == 3
    page.fit.lives.selectAll()
    page.fit.lives.setFocus()
    next(action for action in page.fit.lives.actions() if "Exclude" in action.text()).trigger()
    ui.settle()
    assert page.headline.text() == "0 failures, 0 suspensions, 3 rows excluded. No model can be fitted."


def test_many_groups_are_all_named_in_the_legend(ui):
    rows = [f"{(plant + 2) * time}\tPlant {plant}" for plant in range(8) for time in FAILURES[: 1 if plant == 7 else 6]]
    page = paste(ui, "\n".join(["time\tgroup", *rows]))
    ui.click_cell(page.fit.panel.models, [row.model for row in page.fit.panel.models.rows].index("weibull"))
    assert legend(page).startswith("Plant 0 | Plant 1 |")
    assert "Plant 7: 1 failure" in legend(page)
