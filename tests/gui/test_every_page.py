"""One set of tests that every page passes, in every state of a project."""

import re
import shutil
from datetime import datetime

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QTableView,
    QTabWidget,
    QWidget,
)

from ramtool.features import FEATURES
from ramtool.gui.sidebar import OUT_OF_DATE
from ramtool.gui.warm_up import WarmUp
from ramtool.gui.widgets.controls import ElidedLabel
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table_view import TableView
from ramtool.services.project import Project
from ramtool.services.review.reviewing import review_fleet
from ramtool.services.review.settings import CostSettings
from tests.planned_project import MARKUP

RAW_FLOAT = re.compile(r"\d\.\d{8}|\bnan\b|\binf\b|\bNone\b")
CONTROLS = (QAbstractItemView, QAbstractSpinBox, QComboBox, QLineEdit, QPlainTextEdit, Plot)
EXAMPLES = {"predictive": "example/predictive/conveyor"}


def sparse_project(path, kinds):
    with Project.create(path) as project:
        with project.change("fill") as change:
            change.insert("machines", [{"machine": "M"}])
            change.insert("parts", [{"part": "P"}])
            change.insert("bom", [{"machine": "M", "position": "A", "part": "P"}])
            change.insert("installations", [{"serial": "S", "machine": "M", "commissioned": datetime(2024, 1, 1)}])
            change.insert("tasks", [{"task": "T", "machine": "M", "interval_hours": 900, "duration_hours": 1}])
            change.insert("task_parts", [{"task": "T", "position": "A"}])
            events = ({"date": datetime(2024, 2 + at, 1), "kind": kind} for at, kind in enumerate(kinds))
            change.insert("events", [event | {"serial": "S", "part": "P"} for event in events])
        review_fleet(project)
    return path


@pytest.fixture
def planned_ui(ui, tiny_planned, tmp_path):
    ui.open(shutil.copy(tiny_planned, tmp_path / "planned.ramtool"))
    return ui


def visible(page, kinds):
    return [widget for widget in page.findChildren(QWidget) if isinstance(widget, kinds) and widget.isVisible()]


def views(ui, page):
    """Yields once for the page as it opens, and once for each of its tabs."""
    yield
    seen = set()
    while tabs := next((each for each in reversed(visible(page, QTabWidget)) if each not in seen), None):
        seen.add(tabs)
        for index in range(tabs.count()):
            if tabs.isTabVisible(index):
                tabs.setCurrentIndex(index)
                ui.settle()
                yield


def as_shown(tooltip):
    document = QTextDocument()
    document.setHtml(tooltip) if Qt.mightBeRichText(tooltip) else document.setPlainText(tooltip)
    return document.toPlainText()


def check_view(ui, page):
    assert ui.error == ""
    hint = page.minimumSizeHint()
    assert hint.width() <= 1200 and hint.height() <= 640, "the page must fit 1366 × 768 without scrolling"
    assert page.headline.text().endswith("."), "a page opens with a sentence"
    if page.is_empty:
        assert page.empty.text.text() and visible(page.empty, QAbstractButton), "an empty page offers an action"
    for label in visible(page, QLabel):
        assert label.textFormat() == Qt.TextFormat.PlainText or MARKUP not in label.text()
        assert not RAW_FLOAT.search(label.text())
        if not (isinstance(label, ElidedLabel) or label.wordWrap()):
            assert label.width() >= label.minimumSizeHint().width(), f"clipped: {label.text()}"
    for widget in visible(page, QWidget):
        assert MARKUP not in widget.toolTip() or MARKUP in as_shown(widget.toolTip())
    for control in visible(page, CONTROLS):
        if not isinstance(control, QHeaderView) and not isinstance(control.parent(), QAbstractSpinBox | QComboBox):
            assert control.accessibleName(), f"{control} has no accessible name"
            assert control.focusPolicy() & Qt.FocusPolicy.TabFocus, f"{control.accessibleName()} is out of Tab's reach"
    for button in visible(page, QAbstractButton):
        if isinstance(button.parent(), QWidget) and button.text():
            assert button.width() >= button.minimumSizeHint().width(), f"clipped: {button.text()}"
    for table in visible(page, QTableView):
        assert isinstance(table, TableView), "every table copies and exports"
        model = table.model()
        for cell in (
            model.index(row, at) for row in range(min(model.rowCount(), 12)) for at in range(model.columnCount())
        ):
            assert not RAW_FLOAT.search(str(cell.data() or "")), f"{table.accessibleName()}: {cell.data()}"
            tooltip = cell.data(Qt.ItemDataRole.ToolTipRole) or ""
            assert MARKUP not in tooltip or MARKUP in as_shown(tooltip)


def check_all_pages(ui):
    for name in FEATURES:
        page = ui.page(name)
        for _ in views(ui, page):
            check_view(ui, page)


def test_with_no_project(ui):
    check_all_pages(ui)


def test_with_an_empty_project(empty_ui):
    check_all_pages(empty_ui)


@pytest.mark.parametrize("kinds", [["corrective"], ["preventive"] * 3], ids=["one record", "no failures"])
def test_with_next_to_no_data(ui, tmp_path, kinds):
    ui.open(sparse_project(tmp_path / "sparse.ramtool", kinds))
    check_all_pages(ui)
    for action in ("plan", "schedule", "group", "regroup"):
        ui.trigger(action)
        assert "unexpected" not in ui.error
    ui.window.error_banner.hide()
    check_all_pages(ui)


@pytest.mark.parametrize("name", FEATURES)
def test_with_results_in_both_themes(planned_ui, tmp_path, name):
    ui, saved = planned_ui, set()
    page = ui.page(name)
    if name in EXAMPLES:
        ui.trigger(EXAMPLES[name])
    if name == "studies":
        QApplication.clipboard().setText("120\n340\n560\n610\n900")
        ui.click(visible(page.empty, QAbstractButton)[0])
    assert not page.is_empty
    for mode in ("dark", "light"):
        ui.trigger(f"theme/{mode}")
        for _ in views(ui, page):
            check_view(ui, page)
            for plot in visible(page, Plot):
                corner = plot.viewport().grab().toImage().pixelColor(2, 2)
                assert (corner.lightness() < 128) == (mode == "dark")
            for view in set(visible(page, (Plot, TableView))) - saved:
                saved.add(view)
                check_export(ui, view, tmp_path)
    assert saved


def test_tabs_made_in_advance_follow_the_theme(planned_ui):
    ui = planned_ui
    WarmUp(ui.window)
    ui.session.notify()
    ui.wait_for_warm_up()
    ui.trigger("theme/dark")
    for name in FEATURES:
        page = ui.page(name)
        for _ in views(ui, page):
            check_view(ui, page)
            assert all(
                plot.viewport().grab().toImage().pixelColor(2, 2).lightness() < 128 for plot in visible(page, Plot)
            )
    ui.trigger("theme/light")


def check_export(ui, view, folder):
    for suffix in (".png", ".svg") if isinstance(view, Plot) else (".csv",):
        path = (folder / "view").with_suffix(suffix)
        path.unlink(missing_ok=True)
        ui.answer("save_file", path)
        view.export()
        ui.settle()
        assert path.stat().st_size
        assert suffix != ".png" or not QImage(str(path)).isNull()


@pytest.mark.parametrize("name", FEATURES)
def test_f1_explains_the_page_and_its_terms(ui, name):
    ui.page(name)
    ui.trigger("help")
    text = ui.window.help().browser.toPlainText()
    assert text.startswith(FEATURES[name].title)
    assert "\nTerms\n" in text


def test_a_changed_cost_marks_just_what_depends_on_it_until_it_is_undone(planned_ui):
    ui = planned_ui

    def marked():
        items = (ui.window.sidebar.pages.item(row) for row in range(len(FEATURES)))
        dots = {name for name, item in zip(FEATURES, items, strict=True) if item.data(OUT_OF_DATE)}
        banners = {name for name in FEATURES if ui.page(name).stale_banner.isVisible()}
        assert dots == banners
        assert ui.window.sidebar.key.isVisible() == bool(dots)
        return banners

    assert marked() == set()
    ui.trigger("settings")
    dialog = QApplication.activeModalWidget()
    dialog.forms[CostSettings].editors["failure_cost_factor"].setValue(200)
    ui.click("OK", within=dialog)
    assert marked() == {"overview", "review", "plan", "schedule", "stops", "opportunities"}
    ui.page("overview")
    ui.trigger("undo")
    assert marked() == set()


def test_every_deliverable_comes_from_the_file_menu(planned_ui, tmp_path):
    starts = {
        ".pdf": b"%PDF",
        ".html": b"<!DOCTYPE",
        ".xlsx": b"PK",
        ".csv": b"\xef\xbb\xbfline,",
        ".ics": b"BEGIN:VCAL",
    }
    files = "report.pdf fleet_report.html workbook.xlsx intervals.csv calendar.ics bucket_lists.pdf stop_lists.html"
    for path in (tmp_path / name for name in ("plan_lists.html", "plan_calendar.ics", *files.split())):
        planned_ui.answer("save_file", path)
        planned_ui.trigger(path.stem)
        assert path.read_bytes().startswith(starts[path.suffix])
