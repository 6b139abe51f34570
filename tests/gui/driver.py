"""Drives the real window as a user does."""

from pathlib import Path

from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QAbstractButton, QTabBar

from ramtool.features import FEATURES
from ramtool.gui import dialogs
from ramtool.gui.widgets.layout import Tabs

PATIENCE_MS = 300_000


def point_of(gantt, x, row):
    """Where a place of a Gantt chart lies in its plot's viewport."""
    return gantt.plot.mapFromScene(gantt.plot.getViewBox().mapViewToScene(QPointF(x, row)))


class Driver:
    def __init__(self, window, qtbot, monkeypatch):
        self.window, self.session, self.qtbot, self._monkeypatch = window, window.session, qtbot, monkeypatch

    @property
    def project(self):
        return self.session.project

    @property
    def error(self):
        """The message in the window's error banner, or ""."""
        banner = self.window.error_banner
        return banner.text.text() if banner.isVisible() else ""

    def answer(self, dialog, value):
        """Have a function of `gui.dialogs` return `value` rather than ask."""
        self._monkeypatch.setattr(dialogs, dialog, lambda *args, **kwargs: value)

    def settle(self):
        """Wait until the jobs have finished and the page is refreshed."""
        self.qtbot.wait(1)
        self.qtbot.waitUntil(lambda: self.session.settled, timeout=PATIENCE_MS)

    def wait_for_warm_up(self):
        """Wait until every page and every tab's pane has been made."""
        window = self.window
        self.qtbot.waitUntil(
            lambda: (
                window.pages.keys() == FEATURES.keys() and not any(tabs.unmade for tabs in window.findChildren(Tabs))
            ),
            timeout=PATIENCE_MS,
        )

    def trigger(self, name, wait=True):
        action = self.window.menus.actions[name]
        assert action.isEnabled(), f"the menu action {name} is disabled"
        action.trigger()
        if wait:
            self.settle()

    def open(self, path):
        self.answer("open_file", Path(path))
        self.trigger("open")

    def page(self, name):
        self.trigger(f"page/{name}")
        return self.window.show_page(name)

    def click(self, target, within=None, wait=True):
        """Click a button, given as itself or by its text."""
        if isinstance(target, str):
            buttons = (within or self.window).findChildren(QAbstractButton)
            matches = [each for each in buttons if each.isVisible() and each.text().replace("&", "") == target]
            assert matches, f"no visible button says {target!r}"
            target = matches[0]
        assert target.isVisible() and target.isEnabled()
        corner = target.rect().center()
        if target.isCheckable():
            corner.setX(min(corner.x(), 8))
        self.qtbot.mouseClick(target, Qt.MouseButton.LeftButton, pos=corner)
        if wait:
            self.settle()

    def click_tab(self, title):
        for bar in self.window.findChildren(QTabBar):
            for index in range(bar.count()):
                if bar.isVisible() and bar.tabText(index) == title:
                    self.qtbot.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(index).center())
                    self.settle()
                    return
        raise AssertionError(f"no visible tab says {title!r}")

    def click_cell(self, table, row, column=0, modifier=Qt.KeyboardModifier.NoModifier):
        index = table.model().index(row, column)
        table.scrollTo(index)
        self.qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, modifier, table.visualRect(index).center())
        self.settle()

    def type_in_cell(self, table, row, column, text):
        self.click_cell(table, row, column)
        self.qtbot.keyClick(table, Qt.Key.Key_F2)
        editor = table.indexWidget(table.model().index(row, column))
        assert editor, "the cell cannot be edited"
        editor.selectAll()
        self.qtbot.keyClick(editor, Qt.Key.Key_Delete)
        self.qtbot.keyClicks(editor, text)
        self.qtbot.keyClick(editor, Qt.Key.Key_Return)
        self.settle()
