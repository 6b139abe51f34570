"""Clicks and drags on the Plan page."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from ramtool.gui.widgets.axes import timestamp
from tests.gui.driver import point_of

LEFT = Qt.MouseButton.LeftButton


def middle(thing):
    return thing.start + (thing.end - thing.start) / 2


def at(chart, moment, row):
    """A place as (widget, point)."""
    return chart.plot.viewport(), point_of(chart, timestamp(moment), row)


def at_bar(chart, item):
    return at(chart, middle(item), next(bar.row for bar in chart.bars if bar.item == item))


def at_row(table, wanted):
    index = table.model().index(next(number for number, row in enumerate(table.rows) if wanted(row)), 1)
    table.scrollTo(index)
    return table.viewport(), table.visualRect(index).center()


def click(ui, place, button=LEFT, modifier=Qt.KeyboardModifier.NoModifier):
    ui.qtbot.mouseClick(place[0], button, modifier, place[1])
    ui.settle()


def drag(ui, origin, goal):
    """Leaves the button down, and returns the function that lets go."""
    widget, start = origin
    end = widget.mapFromGlobal(goal[0].mapToGlobal(goal[1]))
    ui.qtbot.mousePress(widget, LEFT, pos=start)
    for point in ((start + end) / 2, end):
        # pyqtgraph drops mouse moves that come too close together.
        ui.qtbot.wait(20)
        ui.qtbot.mouseMove(widget, point)
    return lambda: (ui.qtbot.mouseRelease(widget, LEFT, pos=end), ui.settle())


def press(ui, widget, key, modifier=Qt.KeyboardModifier.NoModifier):
    if not ui.window.isActiveWindow():
        with ui.qtbot.waitActive(ui.window):
            ui.window.activateWindow()
    widget.setFocus()
    ui.qtbot.keyClick(widget, key, modifier)
    ui.settle()


def dialog():
    return QApplication.activeModalWidget()
