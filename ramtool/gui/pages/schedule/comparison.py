"""Today's intervals against the revised ones, and the curve from which the analyst picks the tasks to revise."""

from PySide6.QtWidgets import QSpinBox, QWidget

from ramtool.core.formatting import format_estimate, pluralise
from ramtool.gui import theme
from ramtool.gui.pages.panes import Fallback, Missing
from ramtool.gui.session import Session
from ramtool.gui.widgets.banners import Banner
from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.presentation.schedule.comparison import (
    CURVE_METHOD,
    FIGURE_COLUMNS,
    SAVING_COLUMNS,
    RankedSaving,
    comparison_sentence,
    comparison_table,
    method_note,
    saving_chart,
    savings_table,
)
from ramtool.services.schedule.comparison import COMPARISON, Comparison, TaskSaving, revise_first
from ramtool.services.schedule.comparison_runs import compare_intervals
from ramtool.services.schedule.draft import ScheduleDraft


class ComparisonPane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.shown: Comparison | None = None
        self._curve = [0.0]
        self.stale = Banner("warning", "Compare again")
        self.sentence = label(wrap=True)
        self.method = label(role="muted", wrap=True)
        self.picked = QSpinBox()
        self.plot = Plot("Cumulative saving")
        self.plot.clicked.connect(lambda x, _: self.picked.setValue(round(x)))
        self.sides = ResultTable("Today against revised", FIGURE_COLUMNS)
        self.sides.fit_rows(7)
        fields = [Field.of(each, colour=self._ink) for each in SAVING_COLUMNS]
        self.tasks = ResultTable("Savings by task", fields, key=lambda ranked: ranked.task.task)
        self.tasks.row_chosen.connect(lambda ranked: self.picked.setValue(ranked.rank) if ranked else None)
        self.tasks.row_activated.connect(lambda ranked: self._trace(ranked.task))
        self.picked.setAccessibleName("Tasks to revise")
        self.picked.valueChanged.connect(lambda _: self._draw())
        self.pick_saves = label()
        self.apply = button(
            "Revise these", self._apply, tip="Accept their revised intervals, and keep today's for the other tasks"
        )
        picker = row(label("Revise the first"), self.picked, self.pick_saves, None, self.apply)
        left = column(self.plot, picker, self.method, grow=self.plot)
        panes = splitter("schedule comparison", (left, column(self.sides, self.tasks, grow=self.tasks)), (1, 1))
        self._results = Fallback(session, column(self.stale, self.sentence, panes, grow=panes))
        fill(self, self._results)

    def compare(self) -> None:
        line = self._session.line
        self._session.compute(f"Comparing the intervals of line {line}", compare_intervals, line)

    def show_draft(self, draft: ScheduleDraft) -> None:
        saved = self._session.project.result(COMPARISON, draft.schedule.line)
        offer = {"Compare today's intervals with the revised ones": self.compare}
        self._results.say(None if saved else Missing(CURVE_METHOD, offer))
        if saved is None:
            self.shown = None
            return
        fresh, self.shown = saved.value is not self.shown, saved.value
        self._curve = self.shown.curve
        self.stale.say_changed(saved.changed, self.compare)
        # Another pick from the same curve is fine; one from a curve of other data is not.
        self.apply.setEnabled(bool(self.shown.savings) and set(saved.changed) <= {"interval decisions"})
        self.sentence.setText(comparison_sentence(self.shown))
        self.method.setText(method_note(self.shown))
        self.sides.show_table(comparison_table(self.shown))
        self.tasks.show_rows(savings_table(self.shown).rows)
        self.picked.setMaximum(len(self.shown.savings))
        if fresh:
            self.picked.setValue(self.shown.best_count)
        self._draw()

    def _ink(self, ranked: RankedSaving) -> str | None:
        return None if ranked.rank <= self.picked.value() else theme.colours().muted

    def _draw(self) -> None:
        if (comparison := self.shown) is None:
            return
        curve, picked = self._curve, self.picked.value()
        self.plot.show_chart(saving_chart(comparison))
        self.plot.marker(picked, theme.colours().muted, "Your pick")
        self.pick_saves.setText(f"{'task' if picked == 1 else 'tasks'}, to save about {format_estimate(curve[picked])}")
        self.tasks.viewport().update()

    def _apply(self) -> None:
        comparison, tasks = self.shown, self.picked.value()
        if comparison and self._session.edit(lambda project: revise_first(project, comparison, tasks)):
            self._session.say(f"{pluralise(tasks, 'task')} revised; the others keep today's intervals. Schedule again.")

    def _trace(self, task: TaskSaving) -> None:
        self._session.show("review", serial=task.serial, task=task.task.removeprefix(f"{task.serial}/"))
