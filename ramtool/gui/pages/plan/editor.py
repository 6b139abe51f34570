"""What the planner has selected in a plan, and the edits on it. Every pane shares this."""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, QPoint, Signal
from PySide6.QtWidgets import QToolTip

from ramtool.core.errors import InputError, RamtoolError
from ramtool.gui.pages.plan.background import PlanThread
from ramtool.gui.pages.plan.destinations import distance, nearest, shifts_for
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import rich
from ramtool.presentation.plan.edits import outcome_sentence, preview_sentence, selection_sentence
from ramtool.services.plan.editing import apply_edit, preview_edit
from ramtool.services.plan.edits import AddJob, CloseWindow, MoveJobs, MoveStop, PlanEdit, ReopenWindow
from ramtool.services.plan.view import PlanJob, PlanShift, PlanStop, PlanView

_BUSY = "Wait for the calculation to end."


class EditPreview(NamedTuple):
    sentence: str
    # False if the edit is refused or breaks a rule.
    sound: bool = True
    refused: bool = False
    cost_change: float | None = None


class _Done(NamedTuple):
    """An edit whose plan is not on show yet: its sentence, the jobs to select, and the jobs to whose shift to go."""

    said: EditPreview
    selected: tuple[int, ...]
    followed: tuple[int, ...]


class PlanEditor(QObject):
    """The selection is a shift, perhaps with a line, and perhaps with jobs. A line without jobs means its stop."""

    selected = Signal()
    # An `EditPreview`, for the foot of the page.
    said = Signal(object)
    # The shift in which a dragged job would land, or None; and whether it would keep the rules.
    aimed = Signal(object, bool)

    view: PlanView

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.session, self.background = session, PlanThread(session, self)
        # Why the plan on show cannot be edited; "" if it can.
        self.locked = ""
        self.shift_id, self.line = "", ""
        self.job_ids: tuple[int, ...] = ()
        self._previews: dict[PlanEdit, EditPreview] = {}
        self._destinations: dict[tuple[int, ...], list[PlanShift]] = {}
        self._done: _Done | None = None
        self._outcome: EditPreview | None = None

    @property
    def shift(self) -> PlanShift | None:
        return self.view.shift_by_id.get(self.shift_id)

    @property
    def jobs(self) -> list[PlanJob]:
        return [self.view.job_by_id[job] for job in self.job_ids]

    @property
    def stop(self) -> PlanStop | None:
        return next((each for each in self.view.stops if (each.line, each.shift) == (self.line, self.shift_id)), None)

    @property
    def subject(self) -> list[PlanJob]:
        """The selected jobs, or else those of the selected stop."""
        stop = self.stop
        return self.jobs or [self.view.job_by_id[job] for job in (stop.jobs if stop else ())]

    def show_plan(self, view: PlanView, locked: str) -> None:
        """The selection follows its jobs, and an edit's."""
        before, done = getattr(self, "view", None), self._done
        self.view, self.locked, self._done = view, locked, None
        if view is not before:
            self._previews, self._destinations, self._outcome = {}, {}, done.said if done else None
        followed = [view.job_by_id[job] for job in (done.followed if done else self.job_ids) if job in view.job_by_id]
        self.job_ids = tuple(job for job in (done.selected if done else self.job_ids) if job in view.job_by_id)
        if followed:
            self.shift_id, self.line = followed[0].shift, followed[0].task.line
        elif self.shift is None or before is None or before.site != view.site or self._deserted(before):
            self._start_at_first_work()
        self._say_selection()

    def select(self, shift: str, line: str = "", jobs: Iterable[int] = ()) -> None:
        # An undo may have taken a job away while its bar was held.
        known = tuple(job for job in jobs if job in self.view.job_by_id)
        self.shift_id, self.line, self.job_ids, self._outcome = shift, line, known, None
        self.selected.emit()
        self._say_selection()

    def select_jobs(self, jobs: Sequence[PlanJob]) -> None:
        """With no jobs, the shift stays."""
        shift, line = (jobs[0].shift, jobs[0].task.line) if jobs else (self.shift_id, self.line)
        self.select(shift, line, (job.id for job in jobs))

    def neighbour(self, step: int) -> PlanJob | None:
        """A job of the nearest shift that has any, before (-1) or after (1) the selected one."""
        if (shift := self.shift) is None:
            return None
        starts = self.view.shift_by_id
        beyond = (job for job in self.view.jobs[::step] if step * (starts[job.shift].start - shift.start) > timedelta())
        return next(beyond, None)

    def destinations(self) -> list[PlanShift]:
        """The shifts in which the selected jobs fit."""
        jobs = self.subject
        if (key := tuple(job.id for job in jobs)) not in self._destinations:
            self._destinations[key] = shifts_for(self.view, (job.task for job in jobs)) if jobs else []
        return self._destinations[key]

    def destination_near(self, moment: datetime, reach: timedelta) -> PlanShift | None:
        """The nearest in which the jobs fit. Within reach, one in which the line stops anyway comes first, and one
        that has a job of the same task comes last."""
        jobs = self.subject
        lines, tasks = {job.task.line for job in jobs if job.task.needs_stop}, {job.task.id for job in jobs}
        stopping = {stop.shift for stop in self.view.stops if stop.line in lines} | {self.shift_id}
        taken = {job.shift for job in self.view.jobs if job.task.id in tasks} - {self.shift_id}
        near = [each for each in self.destinations() if distance(each, moment) <= reach and each.id not in taken]
        return nearest([each for each in near if each.id in stopping] or near or self.destinations(), moment)

    def move_to(self, shift: PlanShift | None) -> PlanEdit | None:
        """The edit that takes the selection there. None if it is there already."""
        jobs = tuple(job.id for job in self.subject if shift and job.shift != shift.id)
        if shift is None or not jobs:
            return None
        return MoveJobs(jobs, shift.id) if self.job_ids else MoveStop(self.line, self.shift_id, shift.id)

    def preview(self, edit: PlanEdit) -> EditPreview:
        if self.background.busy:
            return EditPreview(_BUSY, refused=True)
        if edit not in self._previews:
            try:
                outcome = preview_edit(self.session.project, self.view.site, edit)
            except RamtoolError as error:
                self._previews[edit] = EditPreview(str(error), sound=False, refused=True)
            else:
                sentence = preview_sentence(self.view, edit, outcome.changes, outcome.breaches)
                self._previews[edit] = EditPreview(sentence, not outcome.breaches, False, outcome.changes.cost_change)
        return self._previews[edit]

    def drag(self, edit: PlanEdit | None, pointer: QPoint | None = None, landing: PlanShift | None = None) -> None:
        """Say what a drop would do. None is a drag that is over nothing, or has ended."""
        preview = self.preview(edit) if edit else None
        self.aimed.emit(landing if preview else None, bool(preview and preview.sound))
        if preview and pointer:
            self.said.emit(preview)
            QToolTip.showText(pointer, rich(preview.sentence))
        else:
            QToolTip.hideText()
            self._say_selection()

    def drop(self, edit: PlanEdit | None) -> None:
        self.drag(None)
        if edit:
            self.attempt(edit)

    def attempt(self, edit: PlanEdit) -> None:
        """A refusal is shown at the foot of the page."""
        self._refusing(partial(self.apply, edit))

    def apply(self, edit: PlanEdit) -> None:
        if self.locked or self.session.jobs.busy or self.background.busy:
            raise InputError(self.locked or _BUSY)
        project, view, selected = self.session.project, self.view, self.job_ids
        followed = tuple(job.id for job in self.subject) if isinstance(edit, MoveStop) else self.job_ids

        def work() -> _Done:
            outcome = apply_edit(project, view.site, edit)
            sentence = outcome_sentence(view, edit, outcome.changes, outcome.breaches)
            added = tuple(job.job for job in outcome.changes.jobs if job.kind == "added")
            said = EditPreview(sentence, not outcome.breaches)
            return _Done(said, added, added) if isinstance(edit, AddJob) else _Done(said, selected, followed)

        if isinstance(edit, CloseWindow | ReopenWindow):
            self.said.emit(EditPreview("Working out the plan with that window changed…"))
            self.background.run(work, partial(self._refusing, lambda: self._finish(self.background.result())))
        else:
            self._finish(work())

    def _finish(self, done: _Done) -> None:
        self._done = done
        self.session.notify()

    def _refusing(self, action: Callable[[], object]) -> None:
        try:
            action()
        except InputError as error:
            self._outcome = EditPreview(f"Not changed. {error}", sound=False, refused=True)
            self._say_selection()
        except RamtoolError as error:
            self.session.show_error(error)

    def _deserted(self, before: PlanView) -> bool:
        """Whether a solve has taken all work from the selected shift."""
        solved = before.made_at != self.view.made_at
        return solved and all(job.shift != self.shift_id for job in self.view.jobs)

    def _start_at_first_work(self) -> None:
        view, self.job_ids = self.view, ()
        if stop := next((each for each in view.stops if each.line == self.session.line), next(iter(view.stops), None)):
            self.shift_id, self.line = stop.shift, stop.line
        else:
            self.shift_id = view.jobs[0].shift if view.jobs else view.shifts[0].id if view.shifts else ""
            self.line = view.lines[0]

    def _say_selection(self) -> None:
        words = self.locked or selection_sentence(self.view, self.jobs, self.stop)
        self.said.emit(self._outcome or EditPreview(words))
