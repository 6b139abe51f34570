"""One shift by the clock: the lines' stops, and each person's jobs."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import timedelta
from functools import partial

from ramtool.core.formatting import counting_order
from ramtool.gui import theme
from ramtool.gui.pages.plan.actions import PlanActions
from ramtool.gui.pages.plan.chart import STOP_COLOUR, WINDOW_COLOUR, PlanChart, span
from ramtool.gui.pages.plan.destinations import span_for
from ramtool.gui.pages.plan.editor import PlanEditor
from ramtool.gui.widgets.axes import category_at
from ramtool.gui.widgets.gantt import Bar
from ramtool.presentation.plan.sentences import clock_time, round_words, stop_words
from ramtool.services.plan.edits import PlanEdit, SetStart
from ramtool.services.plan.view import PlanJob, PlanShift, PlanStop, PlanView

_LINE_COLOURS = (theme.BLUE, theme.GREEN, theme.PINK, theme.GREY, theme.SKY)
_STEP_MINUTES, _SNAP_PIXELS, _PIXELS_A_TICK = 5, 6, 60


class TimetableChart(PlanChart):
    """A job dragged along it gets another start. One dragged on to the `year` gets another date."""

    def __init__(self, editor: PlanEditor, actions: PlanActions, year: PlanChart) -> None:
        super().__init__("Timetable of the shift", editor, actions)
        self._year = year
        self._lines: list[str] = []
        self._landing: list[Bar] = []
        self.plot.getViewBox().sigResized.connect(self._set_ticks)

    def drawn_for(self) -> object:
        return self.editor.shift_id

    def draw(self, view: PlanView) -> None:
        if (shift := self.editor.shift) is None:
            self.show_bars((), (), (0, 1))
            return
        jobs = [job for job in view.jobs if job.shift == shift.id]
        stops = {stop.line: stop for stop in view.stops if stop.shift == shift.id}
        self._lines = [line for line in view.lines if line in stops or line in shift.windows]
        people = _people(view, shift, jobs)
        rounds = {load.crew: load for load in view.loads if load.shift == shift.id and load.rounds}
        names, rows, bars = [f"Line {line}" for line in self._lines], {}, list(self._line_bars(shift, stops))
        for crew, count in people.items():
            for person in range(1, count + 1):
                rows[crew, person] = len(names)
                names.append(f"{crew} {person}{' (lacking)' if person > shift.heads.get(crew, 0) else ''}")
            if crew in rounds:
                words, ends = round_words(view, rounds[crew]), span(*shift.crew_times[crew])
                bars.append(Bar(len(names), *ends, theme.GREY, words, 0.84, opacity=0.12, label=words))
                names.append(f"{crew}, rounds")
        bars += self._absences(shift, rows)
        by_line = sorted(jobs, key=lambda job: view.lines.index(job.task.line))
        placed = [(job, rows[job.task.crew, person]) for job in by_line for person in job.people]
        bars += (self._job_bar(view, job, at) for job, at in placed)
        bars += (bar for job, at in placed for bar in self.mark_bars(job, at))
        first, last = min([shift.start, *(job.start for job in jobs)]), max([shift.end, *(job.end for job in jobs)])
        margin = (last - first) / 24
        self.show_bars(names, bars, span(first - margin, last + margin))
        self._set_ticks()

    def selection_bars(self) -> Iterable[Bar]:
        ink = theme.colours().ink
        for bar in self.bars:
            if bar.item is not None and self.is_selected(bar.item):
                yield replace(bar, opacity=0, outline=ink, label="")

    def landing_bars(self, shift: PlanShift, colour: str) -> Iterable[Bar]:
        return (replace(bar, colour=colour) for bar in self._landing)

    def select_at(self, x: float, y: float) -> None:
        if bar := self.bar_at(x, y):
            self.select(bar.item)
        else:
            self.editor.select(self.editor.shift_id, category_at(self._lines, y) or self.editor.line)

    def edit_at(self, x: float) -> tuple[PlanEdit | None, PlanShift | None]:
        editor, self._landing = self.editor, []
        if self._year.place_under(self.pointer):
            return self._year.edit_under(self.pointer)
        if len(editor.job_ids) != 1 or editor.shift is None or not self.place_under(self.pointer):
            return None, None
        job = editor.jobs[0]
        offset = self._snapped(job, editor.shift, timedelta(seconds=x - self.held_at))
        ends = span(job.start + offset, job.end + offset)
        self._landing = [Bar(bar.row, *ends, "", height=0.9, opacity=0.5) for bar in self.bars if bar.item is job]
        return SetStart(job.id, job.start + offset) if abs(offset) > timedelta(seconds=1) else None, editor.shift

    def _snapped(self, job: PlanJob, shift: PlanShift, offset: timedelta) -> timedelta:
        """To the end of a job nearby, or else to the clock; and within the job's window."""
        start, step = job.start + offset, timedelta(minutes=_STEP_MINUTES)
        ends = (each.end for each in self.editor.view.jobs if each.shift == shift.id and each.id != job.id)
        near = min((job.start, *ends), key=lambda end: abs(end - start))
        if abs(near - start) > timedelta(seconds=_SNAP_PIXELS * self.pixel):
            near = shift.start + round((start - shift.start) / step) * step
        opens, closes = span_for(shift, job.task) or (shift.start, shift.end)
        return max(opens, min(near, closes - (job.end - job.start))) - job.start

    def _line_bars(self, shift: PlanShift, stops: dict[str, PlanStop]) -> Iterator[Bar]:
        for at, line in enumerate(self._lines):
            window, stop = shift.windows.get(line), stops.get(line)
            if window and window.closed:
                bar = Bar(at, *span(window.start, window.end), theme.PINK, "", 0.8, opacity=0.4, label="Closed")
                yield self.keyed("Closed window", bar)
            elif window:
                unused = [(window.start, stop.start), (stop.end, window.end)] if stop else [(window.start, window.end)]
                for start, end in unused:
                    if start < end:
                        yield self.keyed("Window", Bar(at, *span(start, end), WINDOW_COLOUR, "", 0.3, opacity=0.4))
            if stop:
                bar = Bar(at, *span(stop.start, stop.end), STOP_COLOUR, "\n".join(stop_words(stop)), 0.8, opacity=0.55)
                words = f"until {clock_time(stop.end)}"
                yield self.keyed("Stop", replace(bar, movable=not self.editor.locked, item=stop, label=words))

    def _absences(self, shift: PlanShift, rows: dict[tuple[str, int], int]) -> Iterator[Bar]:
        for (crew, person), at in rows.items():
            if person > shift.heads.get(crew, 0):
                yield Bar(at, *span(shift.start, shift.end), theme.RED, height=1, opacity=0.15)
                continue
            comes, goes = shift.crew_times[crew]
            for start, end in ((shift.start, comes), (goes, shift.end)):
                if start < end:
                    yield self.keyed("Off shift", Bar(at, *span(start, end), theme.GREY, height=1, opacity=0.2))

    def _job_bar(self, view: PlanView, job: PlanJob, at: int) -> Bar:
        colour = _LINE_COLOURS[view.lines.index(job.task.line) % len(_LINE_COLOURS)]
        bar = Bar(at, *span(job.start, job.end), colour, partial(self.job_tip, job), 0.84, opacity=0.42)
        bar = replace(bar, movable=not self.editor.locked, item=job, label=job.task.description or job.task.task)
        return self.keyed(f"Job on {job.task.line}", bar)

    def _set_ticks(self) -> None:
        """Clock times throughout: a date axis would write a day's number at midnight."""
        if not hasattr(self, "marks") or (shift := self.editor.shift) is None:
            return
        hours = (shift.end - shift.start) / timedelta(hours=1)
        room = max(1.0, self.plot.getViewBox().width() / _PIXELS_A_TICK)
        step = next((each for each in (0.25, 0.5, 1, 2, 3, 6) if hours / each <= room), 12)
        times = [shift.start + timedelta(hours=step * count) for count in range(int(2 * hours / step) + 1)]
        self.plot.getAxis("bottom").setTicks([[(span(at, at)[0], clock_time(at)) for at in times]])


def _people(view: PlanView, shift: PlanShift, jobs: list[PlanJob]) -> dict[str, int]:
    """Each crew's heads, with those that it lacks. They come in the same order in every shift."""
    needed = dict.fromkeys(view.crews, 0)
    for job in jobs:
        needed[job.task.crew] = max(needed[job.task.crew], *job.people)
    crews = sorted(view.crews, key=counting_order)
    return {crew: max(needed[crew], shift.heads.get(crew, 0)) for crew in crews}
