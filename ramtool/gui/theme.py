"""The window's light and dark colours."""

from dataclasses import asdict, dataclass
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from ramtool.core.colours import BLUE, GREEN, GREY, ORANGE, PINK, RED, SERIES, SKY, YELLOW
from ramtool.core.paths import bundled

__all__ = ["BLUE", "GREEN", "GREY", "ORANGE", "PINK", "RED", "SERIES", "SKY", "YELLOW"]


@dataclass(frozen=True)
class Colours:
    window: str
    surface: str
    stripe: str
    border: str
    ink: str
    muted: str
    accent: str
    on_accent: str
    selection: str
    good: str
    bad: str
    warning_fill: str
    error_fill: str


LIGHT = Colours(
    window="#f3f4f6",
    surface="#ffffff",
    stripe="#f7f8fa",
    border="#d3d7de",
    ink="#1c2128",
    muted="#5b6470",
    accent="#0b6bab",
    on_accent="#ffffff",
    selection="#cfe5f6",
    good="#00734f",
    bad="#b3410a",
    warning_fill="#fdf1d3",
    error_fill="#fbe0d6",
)
DARK = Colours(
    window="#1b1e23",
    surface="#24282f",
    stripe="#292e36",
    border="#414853",
    ink="#e6e9ee",
    muted="#a3acb9",
    accent="#62b4ec",
    on_accent="#10202c",
    selection="#274d6a",
    good="#4cc9a0",
    bad="#ff9868",
    warning_fill="#4a3c17",
    error_fill="#55291b",
)
MODES = {"system": "As the system", "light": "Light", "dark": "Dark"}

_current = LIGHT


def colours() -> Colours:
    """The colours in force. Ask when drawing: pages are refreshed after a change of theme."""
    return _current


def series(index: int) -> str:
    return SERIES[index % len(SERIES)]


def faded(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def apply(mode: str, window: QWidget) -> None:
    global _current
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    _current = DARK if mode == "dark" or (mode == "system" and system_is_dark) else LIGHT
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("Fusion")
    QApplication.setPalette(_palette(_current))
    # On the application, the sheet would also style the dozens of hidden widgets that come with each plot.
    sheet = (bundled("resources") / "theme.qss").read_text(encoding="utf-8")
    tick = (bundled("resources") / "tick.svg").as_posix()
    window.setStyleSheet(Template(sheet).substitute(asdict(_current), tick=tick, ticked=BLUE))


def _palette(theme: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.surface), QColor(theme.window))
    inks = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText)
    for colour, roles in (
        (theme.ink, inks),
        (theme.surface, (role.Base, role.Button, role.ToolTipBase)),
        (theme.stripe, (role.AlternateBase,)),
        (theme.selection, (role.Highlight,)),
        (theme.accent, (role.Link, role.LinkVisited, role.Accent)),
        (theme.muted, (role.PlaceholderText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in inks:
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded(theme.muted, 0.7))
    return palette
