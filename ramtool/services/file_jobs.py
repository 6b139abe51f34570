"""A project's own operations in the form of jobs, for when they are too large for the window to wait for."""

from pathlib import Path

from ramtool.core.progress import SILENT, Progress
from ramtool.services.project import Project
from ramtool.store.undo import UndoStep


def save_copy(project: Project, path: Path, progress: Progress = SILENT) -> None:
    progress.report(f"writing {path.name}")
    project.save_copy(path)


def undo_or_redo(project: Project, *, redo: bool, progress: Progress = SILENT) -> UndoStep | None:
    progress.report("changing the rows")
    return project.redo() if redo else project.undo()
