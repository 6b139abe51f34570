"""The choice of a line, a crew and a mark, above a list or a chart of jobs."""

from collections.abc import Callable, Iterable

from PySide6.QtWidgets import QWidget

from ramtool.gui.widgets.controls import choice, set_choices
from ramtool.gui.widgets.layout import fill
from ramtool.presentation.plan.marks import MARK_NAMES, JobMarks
from ramtool.services.plan.view import PlanJob, PlanTask, PlanView


class JobFilter(QWidget):
    def __init__(self, changed: Callable[[], object]) -> None:
        super().__init__()
        self.line, self.crew = (
            choice("Line", {None: "All lines"}, changed),
            choice("Crew", {None: "All crews"}, changed),
        )
        self.mark = choice("Jobs to show", {None: "All jobs", **MARK_NAMES}, changed)
        fill(self, self.line, self.crew, self.mark, across=True)

    @property
    def state(self) -> tuple[str | None, ...]:
        return tuple(box.currentData() for box in (self.line, self.crew, self.mark))

    def offer(self, view: PlanView) -> None:
        for box, everything, names in ((self.line, "All lines", view.lines), (self.crew, "All crews", view.crews)):
            if [box.itemData(at) for at in range(1, box.count())] != list(names):
                set_choices(box, {None: everything, **{name: name for name in names}})
            box.setVisible(len(names) > 1)

    def clear(self) -> None:
        for box in (self.line, self.crew, self.mark):
            box.setCurrentIndex(0)

    def jobs(self, view: PlanView) -> list[PlanJob]:
        line, crew, mark = self.state
        marks = JobMarks(view)
        own = (job for job in view.jobs if line in (None, job.task.line) and crew in (None, job.task.crew))
        return [job for job in own if mark is None or marks.has(job, mark)]

    def tasks(self, view: PlanView, tasks: Iterable[PlanTask]) -> list[PlanTask]:
        line, crew, mark = self.state
        marked = {job.task.id for job in self.jobs(view)} if mark else None
        own = (task for task in tasks if line in (None, task.line) and crew in (None, task.crew))
        return [task for task in own if marked is None or task.id in marked]
