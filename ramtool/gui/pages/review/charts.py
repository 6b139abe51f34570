"""How today's intervals stand against the lives: the risk at replacement, the times by risk, and the deviations."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from ramtool.core.formatting import hours, number, percent, pluralise
from ramtool.gui import theme
from ramtool.gui.pages.review.columns import TODAY, show_fit
from ramtool.gui.session import Session
from ramtool.gui.widgets.axes import category_at
from ramtool.gui.widgets.controls import ElidedLabel, label, search_box
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from ramtool.policies import interval_audit
from ramtool.policies.interval_audit import PositionCounts
from ramtool.policies.revision import RISK_LEVELS
from ramtool.services.review.parts import Position, times_by_risk
from ramtool.services.review.results import Review
from ramtool.services.review.settings import ReviewDisplay

_RISKS = [f"{number(100 * level)}%" for level in RISK_LEVELS]
_RISK_COLOURS = (theme.GREY, theme.GREEN, theme.SKY, theme.BLUE)
_PARTS_DRAWN = 8
_ClassRow = tuple[str, int, float]


def _risk_age(index: int, position: Position) -> float:
    return position.part.risk_ages[index]


_TIMES: list[Field[Position]] = [
    Field("Part", lambda at: at.part.part, tip=lambda at: at.part.name),
    Field("Group", lambda at: at.part.group, stretch=True),
    Field("Task", lambda at: at.task),
    *(Field(f"{risk} fail\nby (h)", partial(_risk_age, index)) for index, risk in enumerate(_RISKS)),
    Field("Today\n(h)", lambda at: at.current),
    Field("Reach\ntoday's", lambda at: at.part.reliability, percent, help="The reliability at today's interval."),
]


class TallyView(QWidget):
    """Positions by class, as bars over a table."""

    def __init__(self, title: str, classes: str) -> None:
        super().__init__()
        self.plot = Plot(title, "Positions")
        self.table = ResultTable[_ClassRow](
            title,
            [
                Field(classes, lambda each: each[0]),
                Field("Positions", lambda each: each[1]),
                Field("Share", lambda each: each[2], percent),
            ],
        )
        self.remark = label(role="muted", wrap=True)
        fill(self, ElidedLabel(title, "heading"), self.plot, self.table, self.remark, grow=self.plot)

    def show_tally(self, tally: PositionCounts, rows_high: int = 0) -> None:
        rows = list(zip(tally.labels, tally.counts, tally.shares, strict=True))
        self.table.show_rows(rows)
        self.table.fit_rows(rows_high or len(rows))
        self.remark.setText(
            f"{pluralise(tally.unknown, 'more position')} with too little data to be classed." if tally.unknown else ""
        )
        self.plot.reset()
        self.plot.bars(range(len(rows)), tally.counts[::-1], theme.BLUE, horizontal=True)
        self.plot.set_categories("left", tally.labels[::-1])
        self.plot.set_limits((0, 1.05 * max(*tally.counts, 1)), (-0.6, len(rows) - 0.4))

        def readout(_: float, y: float) -> str:
            if not (pointed := category_at(rows[::-1], y)):
                return ""
            name, amount, share = pointed
            return f"{name}: {pluralise(amount, 'position')}, {percent(share)}"

        self.plot.readout = readout


class RiskTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.classes = TallyView("Reliability at today's interval", "Chance to reach it")
        self.plot = Plot("Times by risk", "", "Age (operating h)")
        self.table = ResultTable("Times by risk", _TIMES, key=lambda at: at.key)
        self.table.placeholder = "No part here has enough failures for a life model."
        self.table.selectionModel().selectionChanged.connect(self._draw)
        self.table.model().modelReset.connect(self._draw)
        self.table.row_activated.connect(lambda at: show_fit(session, at.serial, at.part))
        search = search_box("Find a part", self.table.set_filter)
        search.setFixedWidth(190)
        title = ElidedLabel("Times by risk: select rows to draw them", "heading")
        times = splitter("review/times", (self.plot, self.table), (1, 1), vertical=True)
        right = column(row(title, search, grow=title), times, grow=times)
        fill(self, splitter("review/risk", (self.classes, right), (30, 70)))

    def show_review(self, review: Review) -> None:
        self.classes.show_tally(interval_audit.risk_at_replacement(task.revision for task in review.tasks))
        self.table.show_rows(times_by_risk(review))

    def _draw(self) -> None:
        selected = self.table.selected()
        start = self.table.rows.index(selected[0]) if len(selected) == 1 else 0
        shown = (selected if len(selected) > 1 else self.table.rows[start:])[:_PARTS_DRAWN]
        self.plot.reset()
        series = [[at.part.risk_ages[index] for at in shown] for index in range(len(_RISKS))]
        series.append([at.current or 0.0 for at in shown])
        names = [*(f"{risk} have failed" for risk in _RISKS), "Today's interval"]
        for index, (ages, colour, name) in enumerate(zip(series, (*_RISK_COLOURS, TODAY), names, strict=True)):
            heights = np.nan_to_num(ages, posinf=0)
            self.plot.bars(np.arange(len(shown)) + 0.16 * (index - 2), heights, colour, name, width=0.15)
        self.plot.set_categories("bottom", [at.part.part for at in shown])
        self.plot.set_limits((-0.6, max(len(shown), 1) - 0.4))
        self.plot.readout = lambda x, _: _times(at) if (at := category_at(shown, x)) else ""


def _times(at: Position) -> str:
    ages = (f"{risk} fail by {hours(age)}" for risk, age in zip(_RISKS, at.part.risk_ages, strict=True))
    return "\n".join((at.part.name, *ages, f"{at.task} today: every {hours(at.current)}"))


class DeviationsTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.optimum = TallyView("Best age less today's interval", "Difference (h)")
        self.mean_life = TallyView("Mean life less today's interval", "Difference (h)")
        self.classes = SettingsForm(ReviewDisplay(), ["class_width"], inline=True)
        self.classes.changed.connect(self._save_width)
        hint = ElidedLabel("Below zero, today's interval is the longer of the two.", "muted")
        panes = splitter("review/deviations", (self.optimum, self.mean_life), (1, 1))
        fill(self, row(hint, self.classes, grow=hint), panes, grow=panes)

    def show_review(self, review: Review) -> None:
        display = self._session.project.settings(ReviewDisplay)
        self.classes.set_value(display)
        revisions = [task.revision for task in review.tasks]
        optimum = interval_audit.optimum_deviations(revisions, display.class_width)
        self.optimum.show_tally(optimum)
        self.mean_life.show_tally(
            interval_audit.mean_life_deviations(revisions, display.class_width), len(optimum.labels)
        )

    def _save_width(self) -> None:
        width = self.classes.value().class_width
        self._session.edit(lambda project: project.update_settings(ReviewDisplay, class_width=width))
