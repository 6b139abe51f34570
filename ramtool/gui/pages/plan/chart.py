"""What the plan's charts share: they follow the selection, and what is dragged in them is previewed."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import Any

from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor, QPen

from ramtool.gui import theme
from ramtool.gui.pages.plan.actions import PlanActions
from ramtool.gui.pages.plan.editor import PlanEditor
from ramtool.gui.widgets.axes import moment_at, timestamp
from ramtool.gui.widgets.gantt import Bar, Gantt
from ramtool.presentation.plan.marks import BROKEN, OFF_LIMITS, OVERDUE, PINNED, STATUTORY, UNWORKABLE, JobMarks
from ramtool.presentation.plan.sentences import job_words
from ramtool.services.plan.edits import PlanEdit
from ramtool.services.plan.view import PlanJob, PlanShift, PlanStop, PlanView

STOP_COLOUR, WINDOW_COLOUR = theme.ORANGE, theme.SKY
# A date this near to the pointer counts as under it.
REACH_PIXELS = 5


def span(start: datetime, end: datetime) -> tuple[float, float]:
    return timestamp(start), timestamp(end)


class PlanChart(Gantt):
    """A subclass gives its rows and bars in `draw`, and frames the selection in `selection_bars`."""

    marks: JobMarks

    def __init__(self, name: str, editor: PlanEditor, actions: PlanActions) -> None:
        super().__init__(name, dates=True)
        self.editor = editor
        self._drawn: tuple[PlanView, Any] | None = None
        self._keys: dict[str, dict[str, Any]] = {}
        actions.add_to(self.plot)
        self.plot.clicked.connect(self.select_at)
        self.plot.right_pressed.connect(self._select_for_menu)
        self.bar_dragged.connect(self._drag)
        self.bar_dropped.connect(lambda _, x: editor.drop(self.edit_at(x)[0]))
        self.drag_cancelled.connect(lambda: editor.drag(None))
        editor.selected.connect(self._follow_if_shown)
        editor.aimed.connect(self._aim)

    def draw(self, view: PlanView) -> None:
        raise NotImplementedError

    def selection_bars(self) -> Iterable[Bar]:
        raise NotImplementedError

    def landing_bars(self, shift: PlanShift, colour: str) -> Iterable[Bar]:
        yield Bar(None, *span(shift.start, shift.end), colour, opacity=0.55, thinnest=7)

    def drawn_for(self) -> object:
        """What the drawing depends on besides the plan."""
        return None

    def follow(self) -> None:
        """Show the editor's plan and selection."""
        view, state = self.editor.view, (theme.colours(), self.editor.locked, self.drawn_for())
        if self._drawn is None or self._drawn[0] is not view or self._drawn[1] != state:
            self._drawn, self._keys, self.marks = (view, state), {}, JobMarks(view)
            self.draw(view)
            for name, look in self._keys.items():
                self.plot.legend.add(name, **look)
        self.show_ghost(*self.selection_bars())

    def keyed(self, name: str, bar: Bar) -> Bar:
        """The bar, whose look is then named in the legend."""
        if name not in self._keys:
            line = QPen(QColor(bar.outline or bar.colour))
            self._keys[name] = {"pen": line} if bar.outline else {"brush": theme.faded(bar.colour, bar.opacity)}
        return bar

    def job_tip(self, job: PlanJob) -> str:
        return "\n".join([*job_words(job, self.marks.of(job)), *self.marks.breaches.get(job.id, ())])

    def mark_bars(self, job: PlanJob, at: int, thinnest: float = 3) -> Iterator[Bar]:
        """Stripes above and below a job's bar."""
        marks, ends = self.marks.of(job), span(job.start, job.end)
        looks = {BROKEN: theme.RED, UNWORKABLE: theme.RED, OFF_LIMITS: theme.ORANGE}
        looks |= {OVERDUE: theme.PINK, STATUTORY: theme.YELLOW}
        if mark := next((mark for mark in marks if mark in looks), None):
            stripe = Bar(at, *ends, looks[mark], height=0.17, offset=0.37, thinnest=thinnest)
            yield self.keyed(mark.capitalize(), stripe)
        if PINNED in marks:
            stripe = Bar(at, *ends, theme.colours().ink, height=0.1, offset=-0.41, thinnest=thinnest)
            yield self.keyed(PINNED.capitalize(), stripe)

    def select_at(self, x: float, y: float) -> None:
        bar = self.bar_at(x, y)
        self.select(bar.item if bar else None)

    def select(self, item: object) -> None:
        if isinstance(item, PlanJob):
            self.editor.select_jobs([item])
        elif isinstance(item, PlanStop):
            self.editor.select(item.shift, item.line)

    def edit_at(self, x: float) -> tuple[PlanEdit | None, PlanShift | None]:
        """What a drop at this x would do to the selection, and the shift in which it would land."""
        view = self.editor.view
        moment = moment_at(min(max(x, timestamp(view.start)), timestamp(view.end)))
        shift = self.editor.destination_near(moment, timedelta(seconds=REACH_PIXELS * self.pixel))
        return self.editor.move_to(shift), shift

    def edit_under(self, pointer: QPoint) -> tuple[PlanEdit | None, PlanShift | None]:
        """As `edit_at`, for what is dragged here from elsewhere."""
        place = self.place_under(pointer)
        return self.edit_at(place[0]) if place else (None, None)

    def is_selected(self, item: object) -> bool:
        editor = self.editor
        return item.id in editor.job_ids if isinstance(item, PlanJob) else item == editor.stop and not editor.job_ids

    def _select_for_menu(self, x: float, y: float) -> None:
        bar = self.bar_at(x, y)
        if not (bar and self.is_selected(bar.item)):
            self.select_at(x, y)

    def _drag(self, bar: Bar, x: float) -> None:
        if not self.is_selected(bar.item):
            self.select(bar.item)
        edit, shift = self.edit_at(x)
        self.editor.drag(edit, self.pointer, shift)

    def _aim(self, shift: PlanShift | None, sound: bool) -> None:
        if self.isVisible():
            landing = self.landing_bars(shift, theme.GREEN if sound else theme.RED) if shift else ()
            self.show_ghost(*self.selection_bars(), *landing)

    def _follow_if_shown(self) -> None:
        if self.isVisible():
            self.follow()
