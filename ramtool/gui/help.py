"""Offline help: one text for each page, and a search through the terms of all of them."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDockWidget, QTextBrowser, QWidget

from ramtool.core.paths import bundled
from ramtool.gui.widgets.controls import search_box
from ramtool.gui.widgets.layout import column


def help_text(topic: str) -> str:
    return (bundled("resources") / "help" / f"{topic}.md").read_text(encoding="utf-8")


def terms() -> dict[str, str]:
    """Every term that a help text defines, with its paragraph."""
    found = {}
    for file in sorted((bundled("resources") / "help").glob("*.md")):
        for paragraph in help_text(file.stem).partition("## Terms")[2].split("\n\n"):
            if paragraph.strip().startswith("**"):
                found[paragraph.split("**")[1].casefold()] = paragraph.strip()
    return dict(sorted(found.items()))


class HelpPane(QDockWidget):
    """It floats at first, because a small screen has no room for it beside a page."""

    def __init__(self, window: QWidget) -> None:
        super().__init__("Help", window)
        self.setObjectName("help")
        self.setAllowedAreas(Qt.DockWidgetArea.RightDockWidgetArea)
        self._topic = "overview"
        self.search = search_box("Look up a term", self._look_up)
        self.browser = QTextBrowser(openLinks=False)
        self.browser.setAccessibleName("Help text")
        body = column(self.search, self.browser, grow=self.browser)
        body.setContentsMargins(6, 6, 6, 6)
        self.setWidget(body)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.close()
        else:
            super().keyPressEvent(event)

    def show_topic(self, topic: str) -> None:
        self._topic = topic
        self.search.clear()
        self.browser.setMarkdown(help_text(topic))

    def show_terms(self, words: str = "") -> None:
        wanted, known = words.casefold(), terms()
        named = [text for term, text in known.items() if wanted in term]
        mentioned = [text for term, text in known.items() if wanted not in term and wanted in text.casefold()]
        self.browser.setMarkdown("\n\n".join(["# Terms", *(named + mentioned or ["No term matches."])]))

    def _look_up(self, words: str) -> None:
        if words.strip():
            self.show_terms(words.strip())
        else:
            self.browser.setMarkdown(help_text(self._topic))
