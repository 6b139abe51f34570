"""Projects, jobs and faults: what the window does on every page."""

import lzma
import shutil
import sys
from functools import partial
from pathlib import Path

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QDesktopServices, QFocusEvent
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from ramtool.core.paths import data_folder
from ramtool.features import FEATURES
from ramtool.gui import app, projects, theme
from ramtool.gui.precompiling import precompile
from ramtool.gui.preferences import preferences
from ramtool.gui.widgets.page_area import PageArea
from ramtool.gui.window import MainWindow
from ramtool.services.project import Project
from ramtool.services.review.settings import CostSettings, ReviewSettings
from ramtool.services.sample import sample_path
from tests.core import jobs
from tests.gui.driver import PATIENCE_MS, Driver


def add_machine(ui, name):
    def insert(project):
        with project.change(f"add {name}") as change:
            change.insert("machines", [{"machine": name}])

    ui.session.edit(insert)
    ui.settle()


def test_new_save_a_copy_and_open_recent(empty_ui, tmp_path):
    ui = empty_ui
    add_machine(ui, "Filler")
    ui.answer("save_file", tmp_path / "copy.ramtool")
    ui.trigger("save_copy")
    add_machine(ui, "Capper")
    ui.open(tmp_path / "copy.ramtool")
    assert (ui.window.windowTitle(), list(ui.project.fleet().machines)) == ("copy – ramtool", ["Filler"])
    ui.window.menus.recent.aboutToShow.emit()
    ui.window.menus.recent.actions()[1].trigger()
    assert list(ui.project.fleet().machines) == ["Filler", "Capper"]


def test_undo_and_redo_name_their_step(empty_ui):
    ui, actions = empty_ui, empty_ui.window.menus.actions
    assert not actions["undo"].isEnabled()
    add_machine(ui, "Cut & fold")
    assert actions["undo"].text() == "&Undo add Cut && fold"
    ui.trigger("undo")
    assert not ui.project.fleet().machines
    ui.trigger("redo")
    assert list(ui.project.fleet().machines) == ["Cut & fold"]


def test_a_file_that_is_no_project_leaves_the_open_one(empty_ui, tmp_path):
    (tmp_path / "notes.ramtool").write_text("notes")
    empty_ui.open(tmp_path / "notes.ramtool")
    assert "notes.ramtool is not a ramtool project" in empty_ui.error
    assert empty_ui.project.path.name == "empty.ramtool"
    assert not (tmp_path / "notes.ramtool.lock").exists()


@pytest.mark.parametrize("action", ["open", "new"])
def test_a_project_in_another_window_is_refused_and_not_changed(empty_ui, qtbot, monkeypatch, action):
    add_machine(empty_ui, "Filler")
    path = empty_ui.project.path
    before = path.read_bytes()
    second = Driver(MainWindow(), qtbot, monkeypatch)
    qtbot.addWidget(second.window)
    second.window.show()
    second.answer("open_file", path)
    second.trigger(action)
    assert "in use by another window" in second.error
    assert not second.session.has_project
    assert path.read_bytes() == before
    empty_ui.window.close()
    second.open(path)
    assert second.session.has_project


def test_a_read_only_project_opens_and_refuses_changes(ui, tmp_path):
    Project.create(tmp_path / "old.ramtool").close()
    (tmp_path / "old.ramtool").chmod(0o444)
    ui.open(tmp_path / "old.ramtool")
    assert "(read-only)" in ui.window.windowTitle()
    add_machine(ui, "Filler")
    assert "is read-only. Save a copy" in ui.error


def test_a_first_start_builds_the_sample_and_the_next_one_opens_it(qtbot, monkeypatch):
    monkeypatch.setattr(projects, "ensure_sample", partial(projects.ensure_sample, size="tiny"))
    for first in (True, False):
        ui = Driver(app.start(None), qtbot, monkeypatch)
        qtbot.addWidget(ui.window)
        started = []
        ui.session.jobs.reported.connect(lambda text, _, started=started: started.append(text))
        ui.settle()
        assert bool(started) == first
        assert ui.project.path == sample_path().resolve()
        ui.wait_for_warm_up()
        assert ui.window.page.isVisible() and not ui.window.page.is_empty
        assert not ui.page("review").is_empty
        ui.window.close()


def test_cancel_keeps_the_best_result(empty_ui):
    ui, offers, results = empty_ui, [], []
    ui.session.run("Searching", jobs.search, on_best=offers.append, on_done=results.append)
    ui.qtbot.waitUntil(lambda: bool(offers), timeout=PATIENCE_MS)
    ui.click(ui.window.status.job.cancel)
    assert (results, ui.error) == (["best plan"], "")
    assert not ui.window.status.job.isVisible()


def test_cancel_ends_a_job_that_does_not_listen(empty_ui, monkeypatch):
    monkeypatch.setattr("ramtool.gui.jobs._GRACE_SECONDS", 0.1)
    empty_ui.session.run("Searching", jobs.never_listen)
    process = empty_ui.session.jobs.worker.process
    empty_ui.trigger("cancel")
    assert process.poll() is not None
    assert empty_ui.error == ""


def test_a_worker_that_dies_leaves_the_window_and_the_next_job(empty_ui):
    ui, errors, results = empty_ui, [], []
    ui.session.error_shown.connect(errors.append)
    ui.session.run("Dying", jobs.die)
    ui.session.run("Doubling", jobs.double, 4, on_done=results.append)
    ui.settle()
    assert "ended unexpectedly" in ui.error
    assert results == [8]


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_exception_is_logged_and_shown_and_the_window_lives(empty_ui, monkeypatch):
    ui = empty_ui
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    app.catch_faults(ui.window)
    monkeypatch.setattr("ramtool.gui.dialogs.open_file", lambda *_: {}["<b>missing</b>"])
    ui.trigger("open")
    box = ui.window.findChild(QMessageBox)
    assert "<b>missing</b>" in box.text()
    assert "Traceback" not in box.text()
    assert "KeyError" in (data_folder() / "ramtool.log").read_text()
    box.accept()
    add_machine(ui, "Filler")
    assert list(ui.project.fleet().machines) == ["Filler"]


def test_a_change_of_theme_reaches_the_screen(tiny_ui):
    def lightness():
        # Not the widget's own grab, which would paint it afresh.
        return window.screen().grabWindow(window.winId()).toImage().pixelColor(3, 400).lightness()

    window = tiny_ui.window
    for mode, dark in (("dark", True), ("light", False)):
        tiny_ui.trigger(f"theme/{mode}")
        tiny_ui.qtbot.waitUntil(lambda dark=dark: (lightness() < 128) == dark)


def test_the_theme_is_remembered(ui):
    ui.trigger("theme/dark")
    theme.apply("light", ui.window)
    MainWindow().deleteLater()
    assert theme.colours() is theme.DARK and ui.window.updatesEnabled()
    ui.trigger("theme/light")


def test_what_a_command_has_changed_shows_when_the_window_gets_the_focus_back(empty_ui, qtbot):
    ui, other = empty_ui, QWidget()
    qtbot.addWidget(other)
    with qtbot.waitActive(other):
        other.show()
        other.activateWindow()
    with Project.open(ui.project.path) as project, project.change("add a line") as change:
        change.insert("machines", [{"machine": "M"}])
        change.insert("installations", [{"serial": "S", "machine": "M", "line": "North"}])
    with qtbot.waitActive(ui.window):
        ui.window.activateWindow()
    ui.settle()
    assert ui.window.sidebar.lines.currentText() == "North"


def test_on_a_full_hd_screen_at_200_percent_the_pages_are_listed_on_top_and_scroll_only_down(tiny_ui, qtbot):
    window, pages = tiny_ui.window, tiny_ui.window.sidebar.pages
    window.resize(960, 500)
    tiny_ui.settle()
    down = window.findChild(PageArea).verticalScrollBar()
    for index, name in enumerate(FEATURES):
        place = pages.visualItemRect(pages.item(index))
        assert pages.viewport().rect().contains(place)
        assert place.width() >= pages.fontMetrics().horizontalAdvance(FEATURES[name].title) + 24, "it would be elided"
        qtbot.mouseClick(pages.viewport(), Qt.MouseButton.LeftButton, pos=place.center())
        tiny_ui.settle()
        assert (window.page_name, window.size().toTuple()) == (name, (960, 500))
        assert window.page.width() >= window.page.minimumSizeHint().width()
        assert not window.findChild(PageArea).horizontalScrollBar().isVisible(), name
        assert down.value() == 0 < down.maximum()
        down.setValue(down.maximum())
    window.resize(1366, 768)
    tiny_ui.settle()
    assert window.sidebar.height() > 600 > 200 > window.sidebar.width()


def test_a_saved_file_can_be_opened_from_the_status_bar(tiny_ui, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.toLocalFile()) or True)
    tiny_ui.answer("save_file", tmp_path / "changes.csv")
    tiny_ui.page("overview").changes.export()
    tiny_ui.click("Open it")
    assert [Path(name) for name in opened] == [tmp_path / "changes.csv"]
    tiny_ui.session.say("Something else.")
    assert not tiny_ui.window.status.open_button.isVisible()


def test_the_settings_dialog_explains_a_field_and_saves_all_tabs_in_one_step(empty_ui):
    empty_ui.trigger("settings")
    dialog = QApplication.activeModalWidget()
    empty_ui.click_tab("Review")
    QApplication.sendEvent(dialog.forms[ReviewSettings].editors["step"], QFocusEvent(QEvent.Type.FocusIn))
    assert "two nearest multiples" in dialog.meaning.text()
    dialog.forms[ReviewSettings].editors["step"].set_number(50)
    dialog.forms[CostSettings].editors["unit_cost"].set_number(7)
    empty_ui.click("OK", within=dialog)
    settings = empty_ui.project.settings
    assert (settings(ReviewSettings).step, settings(CostSettings).unit_cost) == (50, 7)
    empty_ui.trigger("undo")
    assert (settings(ReviewSettings), settings(CostSettings)) == (ReviewSettings(), CostSettings())


def test_a_page_asked_for_while_its_code_is_loading_opens_afterwards(empty_ui):
    window = empty_ui.window
    window.set_loading(FEATURES)
    empty_ui.trigger("page/stops")
    empty_ui.trigger("page/life")
    assert (window.page_name, window.status.currentMessage()) == ("overview", "Opening Life analysis…")
    window.set_loading(())
    assert (window.page_name, window.status.currentMessage()) == ("life", "")


def test_a_project_opened_while_the_first_page_is_loading_is_shown_afterwards(ui, tiny_reviewed, tmp_path):
    window = ui.window
    window.set_loading(FEATURES)
    ui.open(shutil.copy(tiny_reviewed, tmp_path / "early.ramtool"))
    assert window.page is None
    assert window.menus.actions["report"].isEnabled()
    window.set_loading(FEATURES.keys() - {"overview"})
    ui.settle()
    assert window.page.isVisible() and not window.page.is_empty


@pytest.mark.parametrize("action", ["analyse", "schedule", "group", "sweep", "regroup", "draft_tasks"])
def test_no_work_is_started_whose_result_a_read_only_project_could_not_keep(ui, tiny_reviewed, tmp_path, action):
    Path(shutil.copy(tiny_reviewed, tmp_path / "old.ramtool")).chmod(0o444)
    ui.open(tmp_path / "old.ramtool")
    ui.trigger(action, wait=False)
    assert not ui.session.jobs.busy
    assert ui.error == "This project is read-only. Choose File → Save a copy, and work on the copy."


def test_the_searches_are_compiled_at_one_start_only(ui, qtbot):
    worker = precompile(ui.window)
    qtbot.waitUntil(lambda: preferences().contains("compiled"), timeout=PATIENCE_MS)
    assert worker.process.poll() is not None
    assert precompile(ui.window) is None


def test_a_project_opens_on_the_line_that_it_was_left_on(tiny_ui, tmp_path):
    path = tiny_ui.project.path
    tiny_ui.window.sidebar.lines.setCurrentText("L02")
    Project.create(tmp_path / "other.ramtool").close()
    tiny_ui.open(tmp_path / "other.ramtool")
    tiny_ui.open(path)
    assert tiny_ui.window.sidebar.lines.currentText() == "L02"


def test_an_upgraded_project_says_so_and_names_its_backup(ui, tmp_path):
    packed = Path(__file__).parents[1] / "formats" / "format-1.ramtool.xz"
    (tmp_path / "old.ramtool").write_bytes(lzma.decompress(packed.read_bytes()))
    ui.open(tmp_path / "old.ramtool")
    banner = ui.window.notice_banner
    assert banner.isVisible() and "kept as old.format-1-backup-1.ramtool" in banner.text.text()
    assert ui.page("review").stale_banner.text.text().endswith("before a change to the method of calculation.")
