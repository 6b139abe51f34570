"""Questions and file choosers. Call them as `dialogs.name(...)`, so that a test can answer for the user."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

from ramtool.gui.preferences import preferences
from ramtool.gui.status_bar import StatusBar
from ramtool.gui.widgets.controls import rich


def confirm(parent: QWidget | None, title: str, text: str, action: str) -> bool:
    box = _message(parent, QMessageBox.Icon.Question, title, text)
    accept = box.addButton(action, QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.exec()
    return box.clickedButton() is accept


def tell(parent: QWidget | None, title: str, text: str, *, fault: bool = False) -> None:
    box = _message(parent, QMessageBox.Icon.Critical if fault else QMessageBox.Icon.Information, title, text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def ask_text(parent: QWidget | None, title: str, prompt: str, text: str = "") -> str | None:
    answer, accepted = QInputDialog.getText(parent, title, rich(prompt), text=text)
    return answer.strip() if accepted else None


def open_file(parent: QWidget | None, title: str, filters: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, _folder(), filters)
    return _remembered(name) if name else None


def open_files(parent: QWidget | None, title: str, filters: str) -> list[Path]:
    return [_remembered(name) for name in QFileDialog.getOpenFileNames(parent, title, _folder(), filters)[0]]


def save_file(parent: QWidget | None, title: str, suggestion: str, filters: str) -> Path | None:
    """`filters` is as Qt's: "Picture (*.png);;Drawing (*.svg)". A name without a suffix gets the chosen one."""
    dialog = QFileDialog(parent, title, _folder(), filters)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.selectFile("".join("-" if letter in '<>:"/\\|?*' else letter for letter in suggestion))

    def follow(chosen: str) -> None:
        dialog.setDefaultSuffix(chosen.partition("*.")[2].split(" ")[0].rstrip(")"))

    follow(filters.split(";;")[0])
    dialog.filterSelected.connect(follow)
    chosen = _remembered(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return chosen


def say_saved(widget: QWidget, path: Path) -> None:
    """Name a file that has been written, in the status bar of the widget's main window."""
    window = widget.window()
    while parent := window.parentWidget():
        window = parent.window()
    if bar := window.findChild(StatusBar):
        bar.say_saved(path)


def _message(parent: QWidget | None, icon: QMessageBox.Icon, title: str, text: str) -> QMessageBox:
    box = QMessageBox(icon, title, text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def _folder() -> str:
    return str(preferences().value("folder", str(Path.home())))


def _remembered(name: str) -> Path:
    preferences().setValue("folder", str(Path(name).parent))
    return Path(name)
