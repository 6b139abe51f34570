"""The tabs that hold today's intervals against the lives: the risk at replacement, and the deviations."""

from PySide6.QtWidgets import QWidget

from ramtool.gui.pages.review.fields import show_fit
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import ElidedLabel, label, search_box
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.review.audit import (
    RISK_AGE_COLUMNS,
    Classification,
    ClassRow,
    classifications,
    risk_age_chart,
)
from ramtool.services.review.parts import positions_by_risk
from ramtool.services.review.results import Review
from ramtool.services.review.settings import ReviewDisplay

_PARTS_DRAWN = 8


class ClassificationView(QWidget):
    """Positions by class, as bars over a table."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.title, self.remark = ElidedLabel(role="heading"), label(role="muted", wrap=True)
        self.plot, self.table = Plot(name), ResultTable[ClassRow](name, [])
        fill(self, self.title, self.plot, self.table, self.remark, grow=self.plot)

    def show_classes(self, classes: Classification, rows_high: int = 0) -> None:
        self.title.setText(classes.title)
        self.table.show_table(classes.table)
        self.table.fit_rows(rows_high or len(classes.rows))
        self.remark.setText(classes.remark and f"{classes.remark}.")
        self.plot.show_chart(classes.chart)


class RiskTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.classes = ClassificationView("Positions by reliability")
        self.plot = Plot("Ages by risk")
        self.table = ResultTable("Ages by risk", RISK_AGE_COLUMNS, key=lambda at: at.key)
        self.table.placeholder = "No part of today's tasks has enough failures for a life model."
        self.table.selectionModel().selectionChanged.connect(self._draw)
        self.table.model().modelReset.connect(self._draw)
        self.table.row_activated.connect(lambda at: show_fit(session, at.serial, at.part))
        search = search_box("Find a part", self.table.set_filter)
        search.setFixedWidth(190)
        title = ElidedLabel("Ages by risk: select rows to draw them", "heading")
        ages = splitter("review/times", (self.plot, self.table), (1, 1), vertical=True)
        right = column(row(title, search, grow=title), ages, grow=ages)
        fill(self, splitter("review/risk", (self.classes, right), (30, 70)))

    def show_review(self, review: Review) -> None:
        self.classes.show_classes(classifications(review)[0])
        self.table.show_rows(positions_by_risk(review))

    def _draw(self) -> None:
        selected = self.table.selected()
        start = self.table.rows.index(selected[0]) if len(selected) == 1 else 0
        shown = selected if len(selected) > 1 else self.table.rows[start:]
        self.plot.show_chart(risk_age_chart(shown[:_PARTS_DRAWN]))


class DeviationsTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.optimum = ClassificationView("Positions by best age")
        self.mean_life = ClassificationView("Positions by MTTF")
        self.classes = SettingsForm(ReviewDisplay(), ["class_width"], inline=True)
        self.classes.changed.connect(self._save_width)
        hint = ElidedLabel("Below zero, today's interval is the longer of the two.", "muted")
        panes = splitter("review/deviations", (self.optimum, self.mean_life), (1, 1))
        fill(self, row(hint, self.classes, grow=hint), panes, grow=panes)

    def show_review(self, review: Review) -> None:
        display = self._session.project.settings(ReviewDisplay)
        self.classes.set_value(display)
        _, optima, means = classifications(review, display.class_width)
        self.optimum.show_classes(optima)
        self.mean_life.show_classes(means, len(optima.rows))

    def _save_width(self) -> None:
        width = self.classes.value().class_width
        self._session.edit(lambda project: project.update_settings(ReviewDisplay, class_width=width))
