"""The year of each line: its stops in its windows, with closures and holidays."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from functools import partial

from ramtool.gui import theme
from ramtool.gui.pages.plan.actions import PlanActions
from ramtool.gui.pages.plan.chart import REACH_PIXELS, STOP_COLOUR, WINDOW_COLOUR, PlanChart, span
from ramtool.gui.pages.plan.destinations import distance, nearest
from ramtool.gui.pages.plan.editor import PlanEditor
from ramtool.gui.widgets.axes import category_at, moment_at
from ramtool.gui.widgets.gantt import Bar
from ramtool.presentation.plan.sentences import day_words, stop_words
from ramtool.services.plan.view import PlanShift, PlanStop, PlanView

_ROW_PIXELS, _MARGIN_PIXELS, _MOST_ROWS = 34, 58, 5
# Shares of a row's height: a stop stands on the base, and the jobs that need none lie under it.
_BASE, _TALLEST, _LOWEST = 0.26, 0.7, 0.16


class YearChart(PlanChart):
    tallest_row = 3 * _ROW_PIXELS

    def __init__(self, editor: PlanEditor, actions: PlanActions) -> None:
        super().__init__("Stops over the year", editor, actions)
        self.plot.setMinimumHeight(0)
        self.plot.readout = self._readout

    def draw(self, view: PlanView) -> None:
        rows = {line: at for at, line in enumerate(view.lines)}
        self.setFixedHeight(_MARGIN_PIXELS + max(56, min(len(rows), _MOST_ROWS) * _ROW_PIXELS))
        bars = [*self._stops(view, rows), *self._running(view, rows)]
        margin = (view.end - view.start) / 200
        extent = span(view.start - margin, view.end + margin)
        self.show_bars(view.lines, [*self._windows(view, rows), *self._closures(view, rows), *bars], extent)

    def selection_bars(self) -> Iterable[Bar]:
        editor, accent = self.editor, theme.colours().accent
        if shift := editor.shift:
            ends = span(shift.start, shift.end)
            self.bring_into_view(ends[0])
            yield Bar(None, *ends, accent, opacity=0.18, thinnest=11)
            if editor.line in editor.view.lines:
                at = editor.view.lines.index(editor.line)
                yield Bar(at, *ends, accent, height=0.96, opacity=0, outline=accent, thinnest=11)

    def select_at(self, x: float, y: float) -> None:
        line = category_at(self.editor.view.lines, y)
        if (bar := self.bar_at(x, y)) and isinstance(bar.item, PlanStop):
            self.select(bar.item)
        elif line is not None and (shift := self._shift_near(x, line)):
            self.editor.select(shift.id, line)

    def _shift_near(self, x: float, line: str) -> PlanShift | None:
        """Within reach, one with the line's jobs comes first, then one with its window."""
        view, moment, reach = self.editor.view, moment_at(x), timedelta(seconds=REACH_PIXELS * self.pixel)
        near = [shift for shift in view.shifts if distance(shift, moment) <= reach]
        used = {job.shift for job in view.jobs if job.task.line == line}
        closed = [each for each in near if line in each.windows and each.windows[line].closed]
        working = closed + [each for each in near if each.id in used]
        return nearest(working or [each for each in near if line in each.windows] or view.shifts, moment)

    def _readout(self, x: float, y: float) -> str:
        if (bar := self.bar_at(x, y)) and callable(bar.tip):
            return bar.tip()
        line = category_at(self.names, y)
        return "" if line is None else "\n".join(day_words(self.editor.view, line, moment_at(x).date()))

    def _stops(self, view: PlanView, rows: dict[str, int]) -> Iterator[Bar]:
        longest = max((stop.hours for stop in view.stops), default=0) or 1
        for stop in view.stops:
            height = _LOWEST + (_TALLEST - _LOWEST) * stop.hours / longest
            broken = any(job in self.marks.broken for job in stop.jobs)
            bar = Bar(
                rows[stop.line],
                *span(stop.start, stop.end),
                theme.RED if broken else STOP_COLOUR,
                partial(_stop_tip, stop),
                height,
                _BASE - height / 2,
                movable=not self.editor.locked,
                item=stop,
                thinnest=5,
            )
            yield self.keyed("Breaks a rule" if broken else "Stop, as high as it is long", bar)
            if any(view.job_by_id[job].pinned for job in stop.jobs):
                cap = Bar(bar.row, bar.start, bar.end, theme.colours().ink, "", 0.09, _BASE - height, thinnest=5)
                yield self.keyed("Pinned jobs", cap)

    def _running(self, view: PlanView, rows: dict[str, int]) -> Iterator[Bar]:
        broken = defaultdict[tuple[str, str], bool](bool)
        for job in view.jobs:
            if not job.task.needs_stop:
                broken[job.task.line, job.shift] |= job.id in self.marks.broken
        for (line, name), breaks in broken.items():
            shift, colour = view.shift_by_id[name], theme.RED if breaks else theme.GREEN
            bar = Bar(rows[line], *span(shift.start, shift.end), colour, height=0.13, offset=_BASE + 0.11)
            yield self.keyed("Breaks a rule" if breaks else "Jobs with no stop", bar)

    def _windows(self, view: PlanView, rows: dict[str, int]) -> Iterator[Bar]:
        """Those less than a day apart are joined, or a line that may always stop would be striped."""
        for line, at in rows.items():
            runs: list[list[datetime]] = []
            for window in (shift.windows[line] for shift in view.shifts if line in shift.windows):
                if window.closed:
                    bar = Bar(at, *span(window.start, window.end), theme.PINK, height=0.88, thinnest=4)
                    yield self.keyed("Closed window", bar)
                elif runs and window.start - runs[-1][1] < timedelta(days=1):
                    runs[-1][1] = window.end
                else:
                    runs.append([window.start, window.end])
            for start, end in runs:
                yield self.keyed("Window", Bar(at, *span(start, end), WINDOW_COLOUR, "", 0.88, opacity=0.3, thinnest=5))

    def _closures(self, view: PlanView, rows: dict[str, int]) -> Iterator[Bar]:
        for start, end in {(start, end) for _, start, end in view.holidays}:
            yield self.keyed("Holiday", Bar(None, *span(start, end), theme.YELLOW, opacity=0.3))
        for line, start, end in view.closures:
            if line in rows:
                yield self.keyed(
                    "Line shut down", Bar(rows[line], *span(start, end), theme.GREY, "", 0.88, opacity=0.4)
                )


def _stop_tip(stop: PlanStop) -> str:
    return "\n".join(stop_words(stop))
