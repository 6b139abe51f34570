"""The evidence for one row: its cost curve, its reason, and the parts that lead on to their fits."""

from PySide6.QtWidgets import QWidget

from ramtool.core.formatting import format_whole, money, rounded
from ramtool.gui import theme
from ramtool.gui.pages.review.columns import interval_field, show_fit
from ramtool.gui.pages.review.cost_plot import CostPlot
from ramtool.gui.pages.review.costs_dialog import edit_part_costs
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import ElidedLabel, button, label
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.policies.revision import PartOutcome
from ramtool.presentation.review.sentences import task_facts
from ramtool.services.review.decisions import DecidedTask


class TaskDetail(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._row: DecidedTask | None = None
        self.plot = CostPlot("Cost curve of the task")
        self.title = ElidedLabel(role="heading")
        self.reason, self.facts = label(wrap=True), label(role="muted", wrap=True)
        self.parts = ResultTable("Parts of the task", self._fields(), key=lambda part: (part.position, part.part))
        self.parts.placeholder = "No parts to show."
        self.parts.setMinimumHeight(70)
        self.parts.row_activated.connect(lambda _: self._show_fit())
        self._links = (
            button("Show the fit", self._show_fit, "link", "Open the chosen part in Life analysis."),
            button("Part costs…", self._edit_costs, "link", "Change the chosen part's costs and times."),
        )
        heading = row(self.title, *self._links, grow=self.title)
        words = column(heading, self.reason, self.facts, self.parts, grow=self.parts)
        fill(self, splitter("review/detail", (self.plot, words), (42, 58)))

    def show_task(self, decided: DecidedTask | None) -> None:
        self._row = decided
        self.plot.show_task(decided)
        revision = decided.review.revision if decided else None
        task = decided.review if decided else None
        self.title.setText(f"{task.task} on {task.serial}{task.description and ': '}{task.description}" if task else "")
        self.reason.setText(revision.reason if revision else "Choose a task to see its cost curve and its parts.")
        self.facts.setText(" ".join(task_facts(decided)) if decided else "")
        self.parts.show_rows(revision.parts if revision else ())
        if revision and self.parts.current() is None:
            self.parts.choose(lambda part: revision.driving_part in (None, part))
        for link in self._links:
            link.setEnabled(bool(self.parts.rows))

    def _fields(self) -> list[Field[PartOutcome]]:
        return [
            Field("Part", lambda part: part.part, tip=lambda part: part.name),
            Field("Position", lambda part: part.position.rpartition("/")[2], stretch=True, tip=_where),
            Field("Qty", lambda part: part.quantity),
            Field("Failures", lambda part: part.failures, help="In its group, over the whole fleet."),
            Field("Pattern", lambda part: part.pattern, tip=lambda part: str(part.life or "No life model")),
            Field(
                "Planned\ncost", lambda part: part.costs.preventive_cost, _cost, help="The cost of replacing one piece."
            ),
            Field("Failure\ncost", lambda part: part.costs.failure_cost, _cost, help="The whole cost of one failure."),
            interval_field(
                "Best alone\n(h)",
                lambda part: part.optimum and rounded(part.optimum),
                help="Its best age if it were replaced alone.",
            ),
            Field("Role", self._role, colour=lambda part: theme.colours().bad if part.gains_nothing else None),
        ]

    def _role(self, part: PartOutcome) -> str:
        if part.gains_nothing:
            return "drop"
        return "drives" if self._row and self._row.review.revision.driving_part is part else ""

    def _show_fit(self) -> None:
        if self._row and (part := self.parts.current()):
            show_fit(self._session, self._row.review.serial, part)

    def _edit_costs(self) -> None:
        if part := self.parts.current():
            edit_part_costs(self._session, part.part)


def _where(part: PartOutcome) -> str:
    return f"{part.position}\nGroup: {part.group}" if part.group else part.position


def _cost(amount: float) -> str:
    return money(amount) if amount < 10 else format_whole(amount)
