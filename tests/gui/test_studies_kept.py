"""Studies in the project, and the questions that follow from a fit."""

import pytest
from PySide6.QtWidgets import QApplication, QInputDialog

from ramtool.lifetime.data import LifeData
from ramtool.lifetime.fitting import fit
from ramtool.services.project import Project
from ramtool.services.studies import records
from tests.gui.driver import PATIENCE_MS
from tests.gui.test_studies import FAILURES, SUSPENSIONS, TIMES, click_point, enter, from_menu, legend, paste, pick


def names(page):
    return [page.bar.box.itemText(index) for index in range(page.bar.box.count())]


def answer(ui, page, tab, **inputs):
    ui.click_tab(tab)
    pane = page.tabs.current
    for name, text in inputs.items():
        enter(ui, pane.form.editors[name], text)
    ui.qtbot.waitUntil(lambda: not pane.busy, timeout=PATIENCE_MS)
    return page.headline.text()


@pytest.mark.parametrize("window", ["empty_ui", "ui"])
def test_studies_are_made_renamed_duplicated_deleted_and_brought_back(window, request, monkeypatch):
    ui = request.getfixturevalue(window)
    page = paste(ui, TIMES)
    assert any("not kept" in text for text in page.notices.texts) == (window == "ui")
    ui.answer("ask_text", "Seals")
    monkeypatch.setattr(QInputDialog, "getMultiLineText", lambda *_: ("10\n20\n60+", True))
    from_menu(ui, page, "New…")
    from_menu(ui, page, "Duplicate")
    from_menu(ui, page, "Rename…")
    assert ui.error == "There is already a study 'Seals'."
    ui.answer("ask_text", "Valves")
    from_menu(ui, page, "Rename…")
    assert (names(page), page.bar.box.currentText()) == (["Pasted times", "Seals", "Valves"], "Valves")
    pick(ui, page.bar.box, "Pasted times")
    from_menu(ui, page, "Delete")
    assert page.headline.text().startswith("2 failures")
    ui.trigger("undo")
    assert page.bar.box.currentText() == "Pasted times" and page.headline.text().startswith("6 failures")
    ui.trigger("undo")
    assert page.bar.box.currentText() == "Seals (2)"


def test_a_study_comes_back_with_the_project_as_it_was_left(empty_ui, tmp_path):
    ui, path = empty_ui, empty_ui.project.path
    page = paste(ui, TIMES)
    enter(ui, page.bar.unit, "km")
    pick(ui, page.fit.panel.level, "90%")
    ui.click_cell(page.fit.panel.models, [row.model for row in page.fit.panel.models.rows].index("lognormal"))
    click_point(ui, page.fit.panel.plot, 1)
    ui.click("Exclude")
    forecast = answer(ui, page, "Forecast", usage="10", months="3")
    assert "3 months, at 10 km a month" in forecast and "Lognormal" in page.tabs.current.notes.text()
    ui.click_tab("Fit")
    headline = page.headline.text()
    Project.create(tmp_path / "other.ramtool").close()
    ui.open(tmp_path / "other.ramtool")
    assert ui.page("studies").is_empty
    ui.open(path)
    assert ui.page("studies").headline.text() == headline and "1 row excluded" in headline and "90%" in headline
    assert answer(ui, page, "Forecast") == forecast
    ui.trigger("undo")
    assert "12 months" in answer(ui, page, "Forecast")


def test_a_study_made_without_a_project_can_be_saved_in_one(ui, tmp_path):
    page = paste(ui, TIMES)
    Project.create(tmp_path / "p.ramtool").close()
    ui.open(tmp_path / "p.ramtool")
    assert names(ui.page("studies")) == ["Pasted times (not saved)"]
    ui.click("Save in project")
    assert names(page) == list(records.saved_studies(ui.project)) == ["Pasted times"]


def test_what_the_project_cannot_keep_is_still_studied(empty_ui, monkeypatch):
    page = paste(empty_ui, TIMES)
    monkeypatch.setattr(records, "MOST_CELLS", 8)
    paste(empty_ui, f"{TIMES}\n200")
    assert page.headline.text().startswith("7 failures") and "more than 8 cells" in page.notices.texts[-1]
    pick(empty_ui, page.bar.box, "Pasted times")
    monkeypatch.setattr(Project, "read_only", True)
    enter(empty_ui, page.bar.unit, "km")
    assert " km" in page.headline.text() and "read-only" in page.notices.texts[-1]
    assert records.saved_studies(empty_ui.project)["Pasted times"].settings.unit == ""


def test_an_update_keeps_the_name_and_the_inputs(empty_ui):
    page = paste(empty_ui, TIMES)
    assert answer(empty_ui, page, "Replacement age").startswith("Give the cost")
    before = answer(empty_ui, page, "Replacement age", preventive_cost="100", failure_cost="900")
    QApplication.clipboard().setText(f"{TIMES}\n70\n80")
    from_menu(empty_ui, page, "Update from the clipboard")
    after = answer(empty_ui, page, "Replacement age")
    assert names(page) == ["Pasted times"] and before != after and after.startswith("Replace at")
    assert len(empty_ui.project.decisions(records.STUDY_CELLS)) == 1


def test_the_headline_follows_the_bounds(ui):
    page = paste(ui, TIMES)
    assert page.fit.panel.kind.currentText() == "Likelihood ratio"
    for kind, words in (("Likelihood ratio", "likelihood-ratio"), ("Fisher bounds", "Fisher")):
        pick(ui, page.fit.panel.kind, kind)
        shape = page.fit.panel.bounds.parameters()["shape"]
        assert f"95% {words} bounds {shape.low:.3g} to {shape.high:.3g}" in page.headline.text()


def test_kaplan_meier_comes_behind_the_reliability_unasked_and_after_the_first_paint(ui):
    page = paste(ui, TIMES)
    page.fit.panel.views.setCurrentIndex(1)
    assert "Weibull" in legend(page) and "Kaplan-Meier" not in legend(page)
    ui.qtbot.waitUntil(lambda: "Kaplan-Meier" in legend(page), timeout=PATIENCE_MS)


def test_a_test_plan_takes_the_fitted_shape(ui):
    page = paste(ui, TIMES)
    shape = fit(LifeData.of(FAILURES, SUSPENSIONS)).parameters["shape"]
    time = 40 * (0.1 * 2.302585 / 0.1053605) ** (1 / shape)
    assert f"test 10 units for {time:.3g} each" in answer(ui, page, "Test plan", life="40")
    assert "test 22 units for 40 each" in answer(ui, page, "Test plan", test_time="40")
    assert not page.tabs.current.form.editors["units"].isVisible()


def test_an_answer_that_arrives_does_not_wipe_what_is_being_typed(ui):
    page = paste(ui, TIMES)
    answer(ui, page, "Forecast", usage="10")
    box = page.tabs.current.form.editors["usage"]
    box.selectAll()
    ui.qtbot.keyClicks(box, "25")
    page.tabs.current.answered.emit()
    assert box.text() == "25"


def test_a_group_is_forecast_alone_and_reported(ui, tmp_path):
    page = ui.page("studies")
    ui.click("Try an example")
    assert page.fit.panel.model == "weibull" and "Likelihood ratio" in legend(page)
    assert "times that of Supplier B" in answer(ui, page, "Comparison")
    assert "24 units" in answer(ui, page, "Forecast", usage="300") and "groups differ" in page.notices.texts[0]
    pick(ui, page.tabs.current.group, "Supplier A")
    headline = answer(ui, page, "Forecast")
    assert headline.startswith("Supplier A. Expect") and "19 units" in headline
    ui.answer("save_file", tmp_path / "study.html")
    ui.click("Report…")
    assert headline.removeprefix("Supplier A. ") in (tmp_path / "study.html").read_text(encoding="utf-8")


def test_modes_have_their_tab(ui):
    page = paste(ui, "time\tmode\n60\twear\n75\twear\n80\twear\n5\tshock\n30\tshock\n100+\t\n100+\t")
    assert "2 failure modes compete" in page.headline.text()
    panel = page.fit.panel
    assert panel.kind.currentText() == "Fisher bounds" and "no likelihood-ratio bounds" in panel.record.text()
    assert next(row.text for row in panel.models.rows if row.model == panel.model).startswith("shock: scale ")
    for model, kind in (("weibull", "Likelihood ratio"), ("weibull_by_mode", "Fisher bounds")):
        ui.click_cell(panel.models, [row.model for row in panel.models.rows].index(model))
        assert (panel.kind.currentText(), panel.kind.isEnabled()) == (kind, model == "weibull")
    assert answer(ui, page, "Failure modes").startswith("shock has the shortest B10 life")
    assert [(mode.failures, mode.suspensions) for mode in page.tabs.current.tables[0].rows] == [(2, 5), (3, 4)]
    paste(ui, TIMES)
    assert page.tabs.current is page.fit


def test_new_times_are_shown_on_the_fit_tab(ui, tmp_path):
    page = paste(ui, TIMES)
    (tmp_path / "times.csv").write_text(TIMES)
    ui.answer("open_file", tmp_path / "times.csv")
    for way in ("Paste", "Open…"):
        answer(ui, page, "Forecast")
        ui.click(way)
        assert page.tabs.current is page.fit and page.headline.text().startswith("6 failures")
