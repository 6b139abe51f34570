"""The task × bucket chart, in which executions are dragged and fixed."""

import statistics
from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtGui import QColor, QPen
from PySide6.QtWidgets import QSpinBox, QWidget

from ramtool.gui import theme
from ramtool.gui.session import Session
from ramtool.gui.widgets.axes import moment_at, timestamp
from ramtool.gui.widgets.controls import ElidedLabel, button, choice, search_box, set_choices
from ramtool.gui.widgets.gantt import Bar, Gantt
from ramtool.gui.widgets.layout import fill, row
from ramtool.presentation.schedule.crew_load import crew_colours
from ramtool.presentation.schedule.summary import edited_plan_words
from ramtool.presentation.schedule.work import WorkItem, execution_words, work_list
from ramtool.presentation.task_names import task_title
from ramtool.scheduling.capacity.problem import Execution
from ramtool.services.schedule.calendar import fixed_kind
from ramtool.services.schedule.draft import ScheduleDraft, release_all

_HINT = "Drag an execution to another {} to see what that costs; dropping it fixes it there. Or click one."


class BucketChartPane(QWidget):
    draft: ScheduleDraft

    def __init__(self, session: Session, solve: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self._items: dict[Execution, WorkItem] = {}
        self._rows: dict[str, int] = {}
        self._previewed: Execution | None = None
        self.selected: Execution | None = None
        self.gantt = Gantt("Schedule", dates=True)
        self.gantt.bar_clicked.connect(lambda bar: self.select(bar.item))
        self.gantt.bar_dragged.connect(self._drag)
        self.gantt.bar_dropped.connect(self._drop)
        self.search = search_box("Find tasks or parts", lambda _: self._draw())
        self.machine = choice("Machine", changed=self._draw)
        self.crew = choice("Crew", changed=self._draw)
        self.readout = ElidedLabel()
        self.to_bucket = QSpinBox(minimum=1)
        self.to_bucket.setAccessibleName("Bucket of the chosen execution")
        self.to_bucket.valueChanged.connect(lambda _: self._preview_typed())
        self.to_crew = choice("Crew of the chosen execution", changed=self._preview_typed)
        self.fix = button("Fix", self._fix_typed, tip="Keep the chosen execution in this bucket, with this crew")
        self.release = button("Release", self._release, tip="Let the scheduler move the chosen execution again")
        self.release_all = button("Release all", self._release_all)
        self.solve_rest = button("Solve the rest again", solve, tip="Schedule around the fixed executions")
        self._editor = row(self.to_bucket, self.to_crew, self.fix, self.release)
        tools = row(self.search, self.machine, self.crew, None, self.release_all, self.solve_rest, self.gantt.controls)
        footer = row(self.readout, self._editor, grow=self.readout)
        # The chart must not jump when the editor appears in the middle of a drag.
        footer.setMinimumHeight(self._editor.sizeHint().height())
        fill(self, tools, self.gantt, footer, grow=self.gantt)

    def show_draft(self, draft: ScheduleDraft) -> None:
        self.draft = draft
        self._items = {item.execution: item for item in work_list(draft)}
        schedule = draft.schedule
        machines = {label.serial: f"{label.serial} ({label.machine})" for label in schedule.labels.values()}
        set_choices(self.machine, {None: "All machines", **machines})
        set_choices(self.crew, {None: "All crews", **{crew.id: crew.id for crew in schedule.problem.crews}})
        # Fixed executions that have no place in this plan must be releasable too.
        self.release_all.setVisible(bool(self._session.project.decisions(fixed_kind(schedule.line))))
        self.solve_rest.setVisible(bool(draft.fixed))
        self._draw()

    def edit(self, run: Execution) -> None:
        """Show the execution's row, and put the keyboard on its bucket."""
        self.machine.setCurrentIndex(0)
        self.crew.setCurrentIndex(0)
        self.search.setText(run.task)
        self.select(run)
        self.to_bucket.setFocus()

    def select(self, run: Execution | None) -> None:
        self.selected = run = run if run in self._items and run and run.task in self._rows else None
        self._previewed = None
        self._editor.setVisible(run is not None)
        if run is None:
            self.gantt.show_ghost(None)
            self.readout.setText(_HINT.format(self.draft.schedule.buckets.noun) if self._rows else "No task matches.")
            return
        buckets = self.draft.schedule.buckets
        self.to_bucket.blockSignals(True)
        self.to_bucket.setPrefix(f"{buckets.noun} ")
        self.to_bucket.setMaximum(buckets.count)
        self.to_bucket.setValue(run.bucket)
        self.to_bucket.blockSignals(False)
        set_choices(self.to_crew, {crew: crew for crew in self.draft.tasks[run.task].crews}, run.crew)
        self.release.setEnabled(run in self.draft.fixed)
        self._preview(run, run)

    def _draw(self) -> None:
        if not hasattr(self, "draft"):
            return
        labels, buckets = self.draft.schedule.labels, self.draft.schedule.buckets
        self._rows = {name: index for index, name in enumerate(filter(self._wanted, labels))}
        shades = list(self._shades())
        bars = [*(bar for _, bar in shades), *self._bars()]
        later = self.draft.schedule.later_tasks
        names = [task_title(name, labels[name].description, later.get(name)) for name in self._rows]
        self.gantt.show_bars(names, bars, (self._span(1)[0], self._span(buckets.count)[1]))
        self._fill_legend(shades)
        self.select(self.selected)

    def _bars(self) -> Iterator[Bar]:
        crews, only, ink = crew_colours(self.draft), self.crew.currentData(), theme.colours().ink
        for run, item in self._items.items():
            if (at := self._rows.get(run.task)) is not None:
                start, end = self._span(run.bucket, inset=0.08)
                tip, opacity = partial(execution_words, self.draft, item), 1.0 if only in (None, run.crew) else 0.25
                yield Bar(at, start, end, crews[run.crew], tip, opacity=opacity, movable=True, item=run)
                if item.fixed:
                    yield Bar(at, *self._span(run.bucket, inset=0.3), ink, height=0.35)
        for breach in self.draft.breaches:
            if breach.task in self._rows:
                yield Bar(self._rows[breach.task], *self._span(breach.bucket), theme.RED, height=0.16, offset=0.42)

    def _fill_legend(self, shades: list[tuple[str, Bar]]) -> None:
        draft, legend = self.draft, self.gantt.plot.legend
        for crew, colour in crew_colours(draft).items():
            legend.add(crew, brush=theme.faded(colour, 1))
        if draft.fixed:
            legend.add("Fixed", brush=theme.faded(theme.colours().ink, 1))
        if draft.breaches:
            legend.add("Outside its window", pen=QPen(QColor(theme.RED)))
        for name, bar in shades:
            legend.add(name, brush=theme.faded(bar.colour, bar.opacity))

    def _wanted(self, name: str) -> bool:
        label = self.draft.schedule.labels[name]
        text = " ".join((name, label.description, label.machine, *label.parts)).casefold()
        return (
            self.machine.currentData() in (None, label.serial)
            and self.crew.currentData() in (None, *self.draft.tasks[name].crews)
            and all(word in text for word in self.search.text().casefold().split())
        )

    def _shades(self) -> Iterator[tuple[str, Bar]]:
        schedule = self.draft.schedule
        crews = [crew for crew in schedule.problem.crews if self.crew.currentData() in (None, crew.id)]
        capacity = [sum(crew.hours_in(at) for crew in crews) for at in range(1, schedule.buckets.count + 1)]
        usual = statistics.median(capacity)
        for bucket, available in enumerate(capacity, 1):
            if abs(available - usual) > 1e-4:
                name, colour = ("Extra hours", theme.GREEN) if available > usual else ("Fewer hours", theme.GREY)
                yield name, Bar(None, *self._span(bucket), colour, opacity=0.16)
        for bucket in {overload.bucket for overload in self.draft.overloads}:
            yield "Overloaded", Bar(None, *self._span(bucket), theme.RED, opacity=0.22)

    def _span(self, bucket: int, inset: float = 0.0) -> tuple[float, float]:
        buckets = self.draft.schedule.buckets
        start, end = timestamp(buckets.begins(bucket)), timestamp(buckets.begins(bucket + 1))
        return start + inset * (end - start), end - inset * (end - start)

    def _preview(self, run: Execution, moved: Execution) -> None:
        if moved == self._previewed:
            return
        self._previewed, schedule = moved, self.draft.schedule
        colour, place = theme.colours().ink, schedule.buckets.name(moved.bucket)
        if moved == run:
            self.readout.setText(execution_words(self.draft, self._items[run]).replace("\n", " · "))
        elif moved.bucket != run.bucket and self.draft.find(run.task, moved.bucket):
            colour = theme.RED
            self.readout.setText(f"{run.task} is already done in {place}.")
        else:
            found = self.draft.after_move(run, moved)
            colour = theme.GREEN if found.valid else theme.RED
            self.readout.setText(f"In {place}, by {moved.crew}, the plan {edited_plan_words(schedule, found)}.")
        self.gantt.show_ghost(Bar(self._rows[run.task], *self._span(moved.bucket), colour, height=1.0, opacity=0.45))

    def _landing(self, run: Execution, x: float) -> Execution:
        buckets = self.draft.schedule.buckets
        inside = min(max(x, self._span(1, 0.5)[0]), self._span(buckets.count, 0.5)[0])
        return self.draft.destination(run, buckets.holding(moment_at(inside)))

    def _drag(self, bar: Bar, x: float) -> None:
        # A job may have brought a new plan while the bar was held.
        if bar.item in self._items:
            if self.selected != bar.item:
                self.select(bar.item)
            self._preview(bar.item, self._landing(bar.item, x))

    def _drop(self, bar: Bar, x: float) -> None:
        if bar.item in self._items and (moved := self._landing(bar.item, x)) != bar.item:
            self._move(bar.item, moved)
        else:
            self.select(bar.item)

    def _move(self, run: Execution, moved: Execution) -> None:
        if self._session.edit(lambda project: self.draft.move(project, run, moved)):
            self.selected = moved

    def _typed(self, run: Execution) -> Execution:
        return Execution(run.task, self.to_bucket.value(), self.to_crew.currentData())

    def _preview_typed(self) -> None:
        if self.selected:
            self._preview(self.selected, self._typed(self.selected))

    def _fix_typed(self) -> None:
        if self.selected:
            self._move(self.selected, self._typed(self.selected))

    def _release(self) -> None:
        if run := self.selected:
            self._session.edit(lambda project: self.draft.release(project, [run]))

    def _release_all(self) -> None:
        self._session.edit(lambda project: release_all(project, self.draft.schedule.line))
