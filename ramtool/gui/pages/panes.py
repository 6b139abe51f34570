"""Tabs that all show one view of a result, or say what is missing for it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Generic, NamedTuple, Protocol, TypeVar

from PySide6.QtWidgets import QWidget

from ramtool.gui.session import Session
from ramtool.gui.widgets.banners import EmptyState
from ramtool.gui.widgets.layout import Tabs, fill

T = TypeVar("T")
V = TypeVar("V", contravariant=True)


class Missing(NamedTuple):
    """What a pane lacks, and the actions that supply it, by their words."""

    advice: str
    actions: Mapping[str, Callable[[], object]]


class Fallback(QWidget):
    """Shows its content or else what is missing, with the progress of any job in place of the actions."""

    def __init__(self, session: Session, content: QWidget) -> None:
        super().__init__()
        self._session, self._content = session, content
        self.empty = EmptyState()
        fill(self, content, self.empty)
        self.empty.hide()
        session.jobs.reported.connect(self.empty.show_work)
        session.jobs.busy_changed.connect(self._follow_jobs)

    def say(self, missing: Missing | None) -> None:
        """None brings the content back."""
        self._content.setVisible(missing is None)
        self.empty.setVisible(missing is not None)
        if missing:
            actions = [(words, partial(self._session.attempt, action)) for words, action in missing.actions.items()]
            self.empty.say(missing.advice, actions)

    def _follow_jobs(self, busy: bool) -> None:
        if not busy:
            self.empty.show_work("")


class Pane(Protocol[V]):
    @property
    def widget(self) -> QWidget: ...

    def fill(self, view: V) -> None: ...


class PaneTabs(Tabs, Generic[T]):
    """Only the pane on show is filled, so that the window is not held."""

    def __init__(self, session: Session, name: str, makers: Mapping[str, Callable[[], Pane[T]]]) -> None:
        super().__init__(name, {title: partial(self._make, title) for title in makers})
        self._session, self._makers = session, makers
        self._made: dict[str, Pane[T]] = {}
        self._waiting: dict[str, T] = {}
        self._missing: Mapping[str, Missing] = {}
        self.currentChanged.connect(self._fill)

    def content(self, title: str) -> Pane[T]:
        self.pane(title)
        return self._made[title]

    def show_view(self, view: T, missing: Mapping[str, Missing]) -> None:
        """A tab whose title is in `missing` says that instead."""
        self._waiting, self._missing = dict.fromkeys(self._makers, view), missing
        self._fill(self.currentIndex())

    def _make(self, title: str) -> Fallback:
        self._made[title] = self._makers[title]()
        return Fallback(self._session, self._made[title].widget)

    def _fill(self, index: int) -> None:
        title = list(self._makers)[index]
        if title in self._waiting:
            view = self._waiting.pop(title)
            self.current.say(self._missing.get(title))
            if title not in self._missing:
                self.content(title).fill(view)
