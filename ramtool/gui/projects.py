"""File → New, Open, Open Recent, Save a Copy and the sample."""

import contextlib
import os
import zlib
from pathlib import Path

from PySide6.QtCore import QLockFile

from ramtool.core.errors import InputError
from ramtool.gui import dialogs
from ramtool.gui.preferences import preferences
from ramtool.gui.session import Session
from ramtool.services.file_jobs import save_copy
from ramtool.services.project import SUFFIX, Project
from ramtool.services.sample import ensure_sample, sample_path

_FILTER = f"ramtool project (*{SUFFIX})"
_MOST_RECENT = 8


def recent_projects() -> list[Path]:
    names = preferences().value("recent", [], list)
    return [path for path in map(Path, names) if path.is_file()]  # type: ignore[call-overload]


class Projects:
    """Opens projects for one window, and holds the lock that keeps other windows out of the open one."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._lock: QLockFile | None = None

    def open_first(self, path: Path | None) -> None:
        """On start: the project asked for, else the last one, else the sample."""
        if wanted := path or next(iter(recent_projects()), None):
            self.open(wanted)
        else:
            self.open_sample()

    def new(self) -> None:
        if path := dialogs.save_file(self._session.window, "New project", f"Project{SUFFIX}", _FILTER):
            self._refuse_if_open(path)
            Project.create(path, overwrite=True).close()
            self.open(path)
            self._session.show("overview")

    def choose(self) -> None:
        if path := dialogs.open_file(self._session.window, "Open project", f"{_FILTER};;All files (*)"):
            self.open(path)

    def open(self, path: Path) -> None:
        path = path.resolve()
        if self._is_open(path) or not self.may_leave():
            return
        lock = _locked(path)
        try:
            project = Project.open(path)
        except BaseException:
            lock.unlock()
            raise
        self.remember_line()
        self.close()
        self._lock = lock
        self._session.set_project(project)
        self._session.set_line(str(preferences().value(_line_key(path), "")))
        others = [str(each) for each in recent_projects() if each != path]
        preferences().setValue("recent", [str(path), *others][:_MOST_RECENT])
        if project.read_only:
            self._session.error_shown.emit(f"{path} is read-only. Look around, or save a copy to work on.")
        elif project.upgrade_notice:
            self._session.notice_shown.emit(project.upgrade_notice)

    def open_sample(self) -> None:
        path = sample_path()
        if path.exists():
            self.open(path)
            return
        self._session.run("Building the simulated sample", ensure_sample, path, on_done=self.open)

    def save_copy(self) -> None:
        project = self._session.project
        if path := dialogs.save_file(self._session.window, "Save a copy", f"{project.path.stem} copy{SUFFIX}", _FILTER):
            self._refuse_if_open(path)
            done = f"Saved a copy as {path}."
            self._session.run("Saving a copy", save_copy, project, path, on_done=lambda _: self._session.say(done))

    def may_leave(self) -> bool:
        jobs = self._session.jobs
        question = f"{jobs.title} has not finished. Stop it? All your changes are saved."
        return not jobs.busy or dialogs.confirm(self._session.window, "Work in progress", question, "Stop it")

    def remember_line(self) -> None:
        if self._session.has_project:
            # The file may have gone, which must not keep the user from leaving it.
            with contextlib.suppress(InputError):
                preferences().setValue(_line_key(self._session.project.path), self._session.line)

    def close(self) -> None:
        if self._lock:
            self._lock.unlock()
        self._lock = None

    def _is_open(self, path: Path) -> bool:
        return self._session.has_project and self._session.project.path == path.resolve()

    def _refuse_if_open(self, path: Path) -> None:
        if self._is_open(path):
            raise InputError(f"{path} is the open project. Choose another name.")
        _locked(path.resolve()).unlock()


def _line_key(path: Path) -> str:
    """Under which the line last chosen in a project is remembered. A path itself cannot be a key."""
    return f"lines/{zlib.crc32(os.fsencode(path)):08x}"


def _locked(path: Path) -> QLockFile:
    """Where no lock file can be made, the folder is read-only and nobody can change the project anyway."""
    lock = QLockFile(f"{path}.lock")
    # A lock goes stale when its process has ended, however long it has been held.
    lock.setStaleLockTime(0)
    if not lock.tryLock(0) and lock.error() == QLockFile.LockError.LockFailedError:
        raise InputError(
            f"{path} is in use by another window. Close it there first; if no window has it open, delete "
            f"{path.name}.lock. Nothing was changed."
        )
    return lock
