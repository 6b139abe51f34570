"""Today's intervals against the revised ones, and the curve from which the analyst picks the tasks to revise."""

from PySide6.QtWidgets import QSpinBox, QWidget

from ramtool.core.formatting import format_estimate, money, number, pluralise
from ramtool.gui import theme
from ramtool.gui.pages.panes import Fallback, Missing
from ramtool.gui.session import Session
from ramtool.gui.widgets.banners import Banner
from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.policies.revision import RUN_TO_FAILURE
from ramtool.services.schedule.comparison import (
    COMPARISON,
    CURVE_METHOD,
    Comparison,
    TaskSaving,
    comparison_rows,
    comparison_sentence,
    revise_first,
)
from ramtool.services.schedule.comparison_runs import compare_intervals
from ramtool.services.schedule.draft import ScheduleDraft

_SIDES: list[Field[tuple[str, float, float]]] = [
    Field("All tasks, fitted lives", lambda figure: figure[0], stretch=True),
    Field("Today's", lambda figure: figure[1]),
    Field("Revised", lambda figure: figure[2]),
    Field(
        "Change", lambda figure: figure[2] - figure[1], lambda change: f"{'+' if change > 0 else ''}{number(change)}"
    ),
]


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
        self.plot = Plot("Cumulative saving", "Tasks revised", "Saving over the horizon")
        self.plot.clicked.connect(lambda x, _: self.picked.setValue(round(x)))
        self.plot.readout = self._readout
        self.sides = ResultTable("Today against revised", _SIDES)
        self.sides.fit_rows(7)
        self.tasks = ResultTable("Savings by task", self._fields(), key=lambda ranked: ranked[1].task)
        self.tasks.row_chosen.connect(lambda ranked: self.picked.setValue(ranked[0]) if ranked else None)
        self.tasks.row_activated.connect(lambda ranked: self._trace(ranked[1]))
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
        self.method.setText(" ".join((CURVE_METHOD, *self.shown.notices)))
        self.sides.show_rows(comparison_rows(self.shown))
        self.tasks.show_rows(list(enumerate(self.shown.savings, 1)))
        self.picked.setMaximum(len(self.shown.savings))
        if fresh:
            self.picked.setValue(self.shown.best_count)
        self._draw()

    def _fields(self) -> list[Field[tuple[int, TaskSaving]]]:
        def ink(ranked: tuple[int, TaskSaving]) -> str | None:
            return None if ranked[0] <= self.picked.value() else theme.colours().muted

        return [
            Field("Rank", lambda ranked: ranked[0], colour=ink),
            Field("Task", lambda ranked: ranked[1].task, colour=ink),
            Field("Description", lambda ranked: ranked[1].description, colour=ink, stretch=True),
            Field("Today (h)", lambda ranked: ranked[1].current, colour=ink),
            Field(
                "Revised (h)",
                lambda ranked: ranked[1].revised,
                lambda interval: number(interval) if interval else RUN_TO_FAILURE,
                colour=ink,
            ),
            Field("Saving", lambda ranked: ranked[1].saving, money, colour=ink),
        ]

    def _draw(self) -> None:
        if (comparison := self.shown) is None:
            return
        curve, picked, best = self._curve, self.picked.value(), comparison.best_count
        self.plot.reset()
        self.plot.line(range(len(curve)), curve, theme.BLUE, "Sum of the tasks' savings")
        solved = (comparison.today, *comparison.between, comparison.revised)
        savings = [comparison.saving_of(outcome) for outcome in solved]
        self.plot.points([outcome.revised for outcome in solved], savings, theme.ORANGE, "Full schedule", size=9)
        self.plot.points([best], [curve[best]], theme.GREEN, "Maximum", symbol="d", size=16, hollow=True)
        self.plot.marker(picked, theme.colours().muted, "Your pick")
        self.pick_saves.setText(f"{'task' if picked == 1 else 'tasks'}, to save about {format_estimate(curve[picked])}")
        self.tasks.viewport().update()

    def _readout(self, x: float, _: float) -> str:
        if self.shown is None or not 1 <= (rank := round(x)) <= len(self.shown.savings):
            return ""
        task = self.shown.savings[rank - 1]
        return (
            f"Revising {pluralise(rank, 'task')} saves {money(self._curve[rank])}\n{task.task} "
            f"adds {money(task.saving)}"
        )

    def _apply(self) -> None:
        comparison, tasks = self.shown, self.picked.value()
        if comparison and self._session.edit(lambda project: revise_first(project, comparison, tasks)):
            self._session.say(f"{pluralise(tasks, 'task')} revised; the others keep today's intervals. Schedule again.")

    def _trace(self, task: TaskSaving) -> None:
        self._session.show("review", serial=task.serial, task=task.task.removeprefix(f"{task.serial}/"))
