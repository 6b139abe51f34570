"""What the window remembers between starts: its layout, theme, folders and recent projects."""

from PySide6.QtCore import QSettings

from ramtool.core.paths import data_folder


def preferences() -> QSettings:
    return QSettings(str(data_folder() / "window.ini"), QSettings.Format.IniFormat)
