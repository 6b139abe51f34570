"""Each task's jobs over the year."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtWidgets import QWidget

from ramtool.gui import theme
from ramtool.gui.pages.plan.actions import PlanActions
from ramtool.gui.pages.plan.chart import STOP_COLOUR, PlanChart, span
from ramtool.gui.pages.plan.editor import PlanEditor
from ramtool.gui.pages.plan.filters import JobFilter
from ramtool.gui.widgets.axes import category_at
from ramtool.gui.widgets.controls import search_box
from ramtool.gui.widgets.gantt import Bar
from ramtool.gui.widgets.layout import fill, row
from ramtool.presentation.plan.sentences import task_name, task_words
from ramtool.presentation.task_names import task_title
from ramtool.services.plan.view import PlanShift, PlanTask, PlanView

_JOB_PIXELS = 6


class TaskChart(PlanChart):
    def __init__(self, editor: PlanEditor, actions: PlanActions) -> None:
        super().__init__("Jobs of each task", editor, actions)
        self.filter = JobFilter(self.follow)
        self.search = search_box("Find a task", lambda _: self.follow())
        self.tasks: list[PlanTask] = []
        self.rows: dict[str, int] = {}
        self.plot.readout = self._readout

    def drawn_for(self) -> object:
        return self.filter.state, self.search.text()

    def draw(self, view: PlanView) -> None:
        self.filter.offer(view)
        words = self.search.text().casefold().split()
        found = (task for task in view.tasks if all(word in task_name(task).casefold() for word in words))
        self.tasks = self.filter.tasks(view, found)
        rows = self.rows = {task.id: at for at, task in enumerate(self.tasks)}
        lines = {task.line for task in self.tasks}
        bars = []
        for stop in view.stops if len(lines) == 1 else ():
            if stop.line in lines:
                shade = Bar(None, *span(stop.start, stop.end), STOP_COLOUR, opacity=0.16, thinnest=_JOB_PIXELS)
                bars.append(self.keyed(f"Stop of line {stop.line}", shade))
        for skipped in view.skipped:
            if (at := rows.get(skipped.task.id)) is not None:
                bar = Bar(at, *span(skipped.start, skipped.start), theme.GREY, opacity=0.6, thinnest=_JOB_PIXELS)
                bars.append(self.keyed("Skipped", bar))
        movable = not self.editor.locked
        for job in view.jobs:
            if (at := rows.get(job.task.id)) is not None:
                name, colour = ("Job", theme.BLUE) if job.task.needs_stop else ("Job with no stop", theme.GREEN)
                ends, tip = span(job.start, job.end), partial(self.job_tip, job)
                bar = Bar(at, *ends, colour, tip, 0.66, movable=movable, item=job, thinnest=_JOB_PIXELS)
                bars += self.keyed(name, bar), *self.mark_bars(job, at, _JOB_PIXELS + 4)
        margin = (view.end - view.start) / 200
        planned = {job.task.id for job in view.jobs}
        names = [task_title(each.id, each.description, None if each.id in planned else each.due) for each in self.tasks]
        self.show_bars(names, bars, span(view.start - margin, view.end + margin))

    def selection_bars(self) -> Iterable[Bar]:
        view, colours = self.editor.view, theme.colours()
        if shift := self.editor.shift:
            yield Bar(None, *span(shift.start, shift.end), colours.accent, opacity=0.12, thinnest=12)
        for job in self.editor.subject:
            if (at := self.rows.get(job.task.id)) is not None:
                if self.editor.job_ids:
                    yield Bar(at, *span(view.start, view.end), colours.accent, height=1, opacity=0.12)
                yield Bar(at, *span(job.start, job.end), "", height=0.95, opacity=0, outline=colours.ink, thinnest=12)

    def landing_bars(self, shift: PlanShift, colour: str) -> Iterable[Bar]:
        for job in self.editor.jobs:
            if (at := self.rows.get(job.task.id)) is not None:
                yield Bar(at, *span(shift.start, shift.end), colour, height=1, opacity=0.7, thinnest=10)

    def _readout(self, x: float, y: float) -> str:
        if (bar := self.bar_at(x, y)) and callable(bar.tip):
            return bar.tip()
        task = category_at(self.tasks, y)
        return "\n".join(task_words(self.editor.view, task)) if task else ""


class TaskYearPane(QWidget):
    def __init__(self, editor: PlanEditor, actions: PlanActions) -> None:
        super().__init__()
        chart = self.chart = TaskChart(editor, actions)
        fill(self, row(chart.search, chart.filter, None, chart.controls), chart, grow=chart)

    def show_plan(self, view: PlanView) -> None:
        self.chart.follow()

    def reveal(self, task: str) -> None:
        chart = self.chart
        if task not in chart.rows:
            chart.search.clear()
            chart.filter.clear()
        if not any(job.task.id == task for job in chart.editor.jobs):
            chart.editor.select_jobs([job for job in chart.editor.view.jobs if job.task.id == task][:1])
        chart.scroll_to(chart.rows.get(task, 0))
        chart.plot.setFocus()
