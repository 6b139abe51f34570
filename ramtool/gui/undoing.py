"""Edit → Undo and Redo: on the project's history, or on the page's own if it keeps one."""

from PySide6.QtGui import QUndoStack

from ramtool.gui.session import Session
from ramtool.services.file_jobs import undo_or_redo

# A larger step runs as a job.
_QUICK_STEP_ROWS = 3000


def take_step(session: Session, own_history: QUndoStack | None, *, redo: bool) -> None:
    if own_history is not None:
        (own_history.redo if redo else own_history.undo)()
        session.notify()
        return
    step = session.project.next_step(redo=redo)
    if step and step.size > _QUICK_STEP_ROWS:
        session.run(f"{'Redo' if redo else 'Undo'} {step.label}", undo_or_redo, session.project, redo=redo)
    elif step and session.edit(lambda project: undo_or_redo(project, redo=redo)):
        session.say(f"{'Redone' if redo else 'Undone'}: {step.label}.")


def step_label(session: Session, own_history: QUndoStack | None, *, redo: bool) -> str | None:
    """What Undo or Redo would act on, if anything."""
    if own_history is not None:
        return (own_history.redoText() if redo else own_history.undoText()) or None
    # A running job may add a step, which would then be the one undone.
    step = session.project.next_step(redo=redo) if session.has_project and not session.jobs.busy else None
    return step.label if step else None
