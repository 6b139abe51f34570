"""What every page is: a conclusion in a sentence, with the evidence under it."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QUndoStack
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QStackedWidget, QVBoxLayout, QWidget

from ramtool.core.errors import RamtoolError
from ramtool.gui.session import Session
from ramtool.gui.widgets.banners import Banner, EmptyState, Notices
from ramtool.gui.widgets.controls import ElidedLabel, button, label
from ramtool.services.project import Saved


class Page(QWidget):
    """A page is made when it is first shown, and made again for each project.

    A subclass makes its widgets in `build`, and fills them in `refresh`, which ends up calling either `conclude`
    or `show_empty`.
    """

    needs_project: ClassVar[bool] = True
    # A page that keeps its work outside the project has its own history, which Edit → Undo then follows.
    undo_stack: QUndoStack | None = None

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        # The arguments of the `reveal` that follows this `refresh`, so that nothing is drawn only to be replaced.
        self.destination: Mapping[str, Any] = {}
        self.headline = label(role="headline", wrap=True)
        self.subtitle = ElidedLabel()
        self.subtitle.hide()
        self.stale_banner = Banner("warning", "Update")
        self.notices = Notices()
        self.empty = EmptyState()
        self._actions = QHBoxLayout()
        self._job_buttons: list[QPushButton] = []
        self._primary_button: QPushButton | None = None
        self._stack = QStackedWidget()
        top = QHBoxLayout()
        top.addWidget(self.headline, 1)
        top.addSpacing(12)
        top.addLayout(self._actions)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(12, 10, 12, 8)
        layout.setSpacing(7)
        layout.addLayout(top)
        layout.addWidget(self.subtitle)
        layout.addWidget(self.stale_banner)
        layout.addWidget(self.notices)
        layout.addWidget(self._stack, 1)
        self.body = self.build()
        self._stack.addWidget(self.body)
        self._stack.addWidget(self.empty)
        session.jobs.busy_changed.connect(self._follow_jobs)
        if self.needs_project:
            session.jobs.reported.connect(self.empty.show_work)

    def build(self) -> QWidget:
        """Make the body. It must not read the project."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Show the project as it is now. It is called only while the page is on show."""
        raise NotImplementedError

    def reveal(self, **where: Any) -> None:
        """Go to the thing that another page has asked for with `session.show`. It follows a `refresh`."""

    def take_files(self, paths: list[Path]) -> None:
        """Files have been dropped on the page."""
        from ramtool.gui.wizard.actions import import_files

        import_files(self.session, paths)

    def add_action(
        self, text: str, action: Callable[[], object], *, primary: bool = False, job: bool = False, tip: str = ""
    ) -> QPushButton:
        """A button beside the headline. One that starts a `job` is disabled while another runs."""
        widget = button(text, lambda: self.session.attempt(action), "primary" if primary else "", tip)
        self._actions.addWidget(widget, 0, Qt.AlignmentFlag.AlignTop)
        if primary:
            self._primary_button = widget
        if job:
            self._job_buttons.append(widget)
        return widget

    def conclude(self, sentence: str, notices: Sequence[str] = (), subtitle: str = "") -> None:
        """Show the body under this sentence."""
        self.headline.setText(sentence)
        self.subtitle.setText(subtitle)
        self.subtitle.setVisible(bool(subtitle))
        self.notices.say(notices)
        self._show(self.body)

    def show_empty(self, sentence: str, advice: str, *actions: tuple[str, Callable[[], object]]) -> None:
        """Say what is missing in place of the body, and offer actions as (words, function)."""
        self.headline.setText(sentence)
        self.subtitle.hide()
        self.notices.say(())
        self.empty.say(advice, [(words, self._attempting(action)) for words, action in actions])
        self._show(self.empty)

    def show_staleness(self, saved: Saved[Any] | None, update: Callable[[], object]) -> None:
        """Mark the page as out of date if the result's inputs have changed."""
        self.show_changes(saved.changed if saved else (), update)

    def show_changes(self, topics: Sequence[str], update: Callable[[], object]) -> None:
        self.stale_banner.say_changed(topics, self._attempting(update))

    @property
    def is_empty(self) -> bool:
        return self._stack.currentWidget() is self.empty

    def bring_up_to_date(self, destination: Mapping[str, Any] | None = None) -> None:
        self.destination = destination or {}
        self.stale_banner.hide()
        self._follow_jobs()
        if self.needs_project and not self.session.has_project:
            actions = (("Open the sample", "sample"), ("New project…", "new"), ("Open project…", "open"))
            self.show_empty(
                "Welcome to ramtool." if self.session.jobs.busy else "No project is open.",
                "ramtool finds the cheapest interval for each maintenance task from your failure records, and plans "
                "the work. A project is one file that holds it all. The sample is a simulated fleet of packaging "
                "lines, which is built and analysed once.",
                *((words, partial(self.session.trigger, name)) for words, name in actions),
            )
            return
        try:
            self.refresh()
        except RamtoolError as error:
            self.show_empty("This page cannot be shown.", str(error), ("Try again", self.session.notify))

    def _show(self, content: QWidget) -> None:
        self._stack.setCurrentWidget(content)
        # An empty page offers its own first action.
        if self._primary_button:
            self._primary_button.setVisible(content is self.body)

    def _attempting(self, action: Callable[[], object]) -> Callable[[], object]:
        return lambda: self.session.attempt(action)

    def _follow_jobs(self) -> None:
        idle = not self.session.jobs.busy
        for widget in (*self._job_buttons, self.stale_banner.button):
            widget.setEnabled(idle)
        self.empty.show_work("" if idle or not self.needs_project else f"{self.session.jobs.title}…")
