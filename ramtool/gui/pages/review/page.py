"""The Review page. Its tabs are made and filled only when they are on show, so that it opens quickly."""

import pkgutil
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from ramtool.gui.page import Page
from ramtool.gui.pages.review.costs_dialog import edit_and_update
from ramtool.gui.widgets.layout import Tabs
from ramtool.presentation.review.sentences import headline, notices
from ramtool.services.review.costs import lines_with_tasks
from ramtool.services.review.results import REVIEW, Review
from ramtool.services.review.settings import CostSettings, ReviewSettings

_TABS = {
    "Tasks": "tasks:TasksTab",
    "Parts": "parts:PartsTab",
    "Risk": "charts:RiskTab",
    "Deviations": "charts:DeviationsTab",
    "Five answers": "answers:AnswersTab",
}


class ReviewPage(Page):
    def build(self) -> QWidget:
        session = self.session
        self._review: Review | None = None
        self.tabs = Tabs("Review", {title: partial(self._make_tab, name) for title, name in _TABS.items()})
        self.tabs.currentChanged.connect(lambda _: session.attempt(self._fill))
        self.add_action(
            "Costs…",
            lambda: edit_and_update(session, CostSettings),
            job=True,
            tip="Try other costs, and set the defaults for missing ones. The intervals follow without refitting.",
        )
        self.add_action(
            "Rounding and rules…",
            lambda: edit_and_update(session, ReviewSettings),
            job=True,
            tip="Round the intervals to a step, and say how much data a change needs.",
        )
        return self.tabs

    def refresh(self) -> None:
        session, line = self.session, self.session.line
        fleet, saved = session.project.fleet(), session.project.result(REVIEW, line)
        self._review = None
        if line not in lines_with_tasks(fleet):
            self.show_empty(
                f"Line {line} has no tasks to review." if line else "There are no tasks to review.",
                "The review needs today's tasks with their intervals, the positions that each replaces, and the "
                "failure records. Import the tasks, or start from a draft of one task for each part, and correct it.",
                ("Import files…", lambda: session.trigger("import")),
                ("Draft them from the records", lambda: session.trigger("draft_tasks")),
                ("Type them in", lambda: session.show("data", table="tasks")),
            )
        elif saved is None or not saved.value.tasks:
            self.show_empty(
                f"Line {line} has not been reviewed yet.",
                "The review fits each part's life, then finds the interval at which each task costs least.",
                ("Analyse and review", lambda: session.trigger("analyse")),
            )
        else:
            self._review = saved.value
            self.conclude(headline(saved.value), notices(saved.value))
            self.show_staleness(saved, lambda: session.trigger("analyse"))
            self._fill()

    def reveal(self, **where: Any) -> None:
        if self._review and "task" in where:
            self.tabs.go_to("Tasks")
            self.tabs.current.reveal(f"{where.get('serial')}/{where['task']}")

    def _make_tab(self, name: str) -> QWidget:
        return pkgutil.resolve_name(f"{__package__}.{name}")(self.session)

    def _fill(self) -> None:
        if self._review:
            self.tabs.current.show_review(self._review)
