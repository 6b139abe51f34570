"""What the pages share: the open project, the chosen line, the jobs, and the way to each other."""

import contextlib
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from ramtool.core.errors import InputError, RamtoolError, WorkerError
from ramtool.core.log import describe_fault
from ramtool.core.worker import Worker
from ramtool.gui.jobs import Job, Jobs
from ramtool.gui.thread_task import ThreadTask
from ramtool.services.project import Project


class Session(QObject):
    # The project, its contents or the line have changed. It comes once, after the event that caused it.
    changed = Signal()
    project_replaced = Signal()
    page_requested = Signal(str, object)
    action_requested = Signal(str)
    error_shown = Signal(str)
    notice_shown = Signal(str)
    status_shown = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.window = window
        self.jobs = Jobs(self)
        self._project: Project | None = None
        self._line = ""
        self._threads: list[ThreadTask] = []
        self._announcement = QTimer(self, singleShot=True, interval=0)
        self._announcement.timeout.connect(self._announce)
        self.jobs.succeeded.connect(self._job_succeeded)
        self.jobs.failed.connect(self._job_failed)
        self.jobs.cancelled.connect(self._job_cancelled)

    @property
    def has_project(self) -> bool:
        return self._project is not None

    @property
    def project(self) -> Project:
        if self._project is None:
            raise InputError("No project is open. Choose File → New or File → Open.")
        return self._project

    @property
    def line(self) -> str:
        """The chosen line; "" when the project has none."""
        lines = self.project.fleet().lines if self.has_project else []
        return self._line if self._line in lines else next(iter(lines), "")

    @property
    def settled(self) -> bool:
        return not (self.jobs.busy or self._announcement.isActive() or any(task.busy for task in self._threads))

    def wait_for(self, task: ThreadTask) -> None:
        """The session is not `settled` while this is busy, until the project is replaced."""
        self._threads.append(task)

    def set_line(self, line: str) -> None:
        before, self._line = self.line, line
        if self.line != before:
            self.notify()

    def set_project(self, project: Project | None) -> None:
        self.jobs.abandon()
        while self._threads:
            self._threads.pop().stop()
        if self._project:
            self._project.close()
        self._project, self._line = project, ""
        self.project_replaced.emit()
        self.notify()

    def notify(self) -> None:
        """Have the pages refreshed."""
        self._announcement.start()

    def _announce(self) -> None:
        if self._project:
            # An undo, or a command beside the window, may have changed it.
            with contextlib.suppress(RamtoolError):
                self._project.use_currency()
        self.changed.emit()

    def attempt(self, action: Callable[[], object]) -> bool:
        """Do something that bad input may refuse. A refusal is shown in the window, and gives False."""
        self.error_shown.emit("")
        try:
            action()
        except RamtoolError as error:
            self.show_error(error)
            return False
        return True

    def edit(self, action: Callable[[Project], object]) -> bool:
        """Make a quick change to the project, as `attempt`, and have the pages refreshed."""
        self.notify()
        return self.attempt(lambda: action(self.project))

    def run(
        self,
        title: str,
        step: Callable[..., Any],
        /,
        *args: Any,
        on_done: Callable[[Any], object] | None = None,
        on_best: Callable[[Any], object] | None = None,
        **kwargs: Any,
    ) -> None:
        """Call `step(*args, progress=..., **kwargs)` in a worker; pass it `session.project` if it needs that.

        `on_best` gets what the step offers, and `on_done` its result. Then the pages are refreshed.
        """
        self.jobs.submit(Job(title, lambda: Worker(step, *args, **kwargs), on_done, on_best))

    def compute(self, title: str, step: Callable[..., Any], /, *args: Any, **kwargs: Any) -> None:
        """`run` a step that takes the project and saves its result there, which is where the pages look for it."""
        if self.may_write():
            self.run(title, step, self.project, *args, **kwargs)

    def may_write(self) -> bool:
        """If not, says why."""
        if self.project.read_only:
            self.error_shown.emit("This project is read-only. Choose File → Save a copy, and work on the copy.")
        return not self.project.read_only

    def show(self, page: str, **where: Any) -> None:
        """Go to a page; `where` is passed to its `reveal`."""
        self.page_requested.emit(page, where)

    def trigger(self, action: str) -> None:
        """Run a menu action by its name in `gui.menus`: "import", "analyse", "settings", …"""
        self.action_requested.emit(action)

    def say(self, text: str) -> None:
        """A passing remark in the status bar."""
        self.status_shown.emit(text)

    def show_error(self, error: RamtoolError) -> None:
        self.error_shown.emit(describe_fault(error) if isinstance(error, WorkerError) else str(error))

    def _job_succeeded(self, job: Job, result: object) -> None:
        self.say(f"{job.title}: done.")
        self.notify()
        try:
            if job.on_done:
                job.on_done(result)
        except RamtoolError as error:
            self.show_error(error)

    def _job_failed(self, job: Job, error: RamtoolError) -> None:
        self.show_error(error)
        self.notify()

    def _job_cancelled(self, job: Job) -> None:
        self.say(f"{job.title}: cancelled.")
        self.notify()
