"""The Review page. Its tabs are made and filled only when they are on show, so that it opens quickly."""

import pkgutil
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from ramtool.gui.page import Page
from ramtool.gui.pages.review.costs_dialog import edit_and_update
from ramtool.gui.pages.review.signing import AnalystButton
from ramtool.gui.widgets.controls import ElidedLabel, button, label, rich
from ramtool.gui.widgets.layout import Tabs, column, row
from ramtool.presentation.certainty import RECORD_CHECK, readings_line
from ramtool.presentation.plan.fleet_saving import line_reconciliation
from ramtool.presentation.record_check.readings import readings_sentence
from ramtool.presentation.review.changes import TITLE as WHAT_CHANGED
from ramtool.presentation.review.savings import Savings
from ramtool.presentation.review.sentences import notices
from ramtool.services.plan.summaries import plan_summaries
from ramtool.services.project import Snapshot
from ramtool.services.review.changes import saved_changes
from ramtool.services.review.decisions import decided_tasks
from ramtool.services.review.results import REVIEW, Review
from ramtool.services.review.settings import CostSettings, ReviewSettings

_TABS = {
    "Tasks": "tasks:TasksTab",
    "Candidates": "candidates:CandidatesTab",
    WHAT_CHANGED: "changes:ChangesTab",
    "Parts": "parts:PartsTab",
    "Risk": "audit:RiskTab",
    "Deviations": "audit:DeviationsTab",
    "Five answers": "answers:AnswersTab",
    "Back-test": "backtest:BacktestTab",
}
# The others judge today's tasks, so a line that has none does without them.
_ALWAYS_SHOWN = ("Tasks", "Candidates", WHAT_CHANGED, "Back-test")


class ReviewPage(Page):
    def build(self) -> QWidget:
        session = self.session
        self._review: Review | None = None
        self._has_tasks = True
        self._tasks_followed: Snapshot | None = None
        self.tabs = Tabs("Review", {title: partial(self._make_tab, name) for title, name in _TABS.items()})
        self.tabs.currentChanged.connect(lambda _: session.attempt(self._fill))
        costs = self.add_action(
            "Costs…",
            lambda: edit_and_update(session, CostSettings),
            job=True,
            tip="Try other costs, and set the defaults for missing ones. The intervals follow without refitting.",
        )
        rules = self.add_action(
            "Rounding and rules…",
            lambda: edit_and_update(session, ReviewSettings),
            job=True,
            tip="Round the intervals to a step, and say how much data a change needs.",
        )
        self.analyst, self.readings = AnalystButton(session), ElidedLabel(role="muted")
        # Beside the tabs, so that the headline has the page's whole width.
        self._corner = row(self.analyst, costs, rules)
        self.tabs.setCornerWidget(self._corner)
        check = button(RECORD_CHECK, lambda: session.show("data", record_check=True), "link", "See the evidence.")
        self.in_plan = label(role="muted", wrap=True)
        plan = button("In the plan", lambda: session.show("plan", tab="Saving"), "link", "See the plan's saving.")
        self._in_plan = row(plan, self.in_plan, grow=self.in_plan)
        body = column(self._in_plan, row(check, self.readings, grow=self.readings), self.tabs, grow=self.tabs)
        body.layout().setSpacing(0)  # type: ignore[union-attr]
        return body

    def refresh(self) -> None:
        session, line = self.session, self.session.line
        saved, self._review = session.project.result(REVIEW, line), None
        if not line:
            self.show_empty(
                "There are no tasks or parts to review.",
                "Import your work orders to begin. The review finds the parts that are worth replacing before they "
                "fail and, if you also import today's tasks, the interval at which each task costs least.",
                ("Import files…", lambda: session.trigger("import")),
            )
        elif saved is None:
            self.show_empty(
                f"Line {line} has not been reviewed yet.",
                "The review fits each part's life. Then it finds the interval at which each task costs least, and the "
                "best age of each part that no task replaces.",
                ("Analyse and review", lambda: session.trigger("analyse")),
            )
            self._follow_proposed_tasks(Review(line, ()))
        else:
            review = saved.value
            self._choose_tabs(bool(review.todays_tasks))
            self._review = review
            self._conclude(review)
            self.show_staleness(saved, lambda: session.trigger("analyse"))
            self._fill()
            if saved.stale:
                self._follow_proposed_tasks(review)
            else:
                self._tasks_followed = None

    def reveal(self, **where: Any) -> None:
        """`task` with its `serial`, a `candidate` by its id, or `changes`."""
        if self._review and "changes" in where:
            self.tabs.go_to(WHAT_CHANGED)
        elif self._review and "task" in where:
            key = f"{where.get('serial')}/{where['task']}"
            proposed = any(task.id == key for task in self._review.proposed_tasks)
            self.tabs.go_to("Candidates" if proposed else "Tasks")
            self.tabs.current.reveal(key)
        elif self._review and "candidate" in where:
            self.tabs.go_to("Candidates")
            self.tabs.current.reveal(where["candidate"])

    def _conclude(self, review: Review) -> None:
        """Beside today's tasks, the candidates have their sentence on their own tab."""
        project = self.session.project
        savings = Savings.of(review, decided_tasks(project, review))
        self.conclude(savings.task_headline if savings.tasks else savings.headline, notices(review))
        self.in_plan.setText(line_reconciliation(plan_summaries(project), review.line))
        self._in_plan.setVisible(bool(self.in_plan.text()))
        self.readings.setText(readings_line(review.readings))
        self.readings.setToolTip(rich(readings_sentence(review.readings)))
        self.analyst.show_name()
        changes = saved_changes(project, review.line)
        count = sum(map(len, (changes.overtaken, changes.flaws, changes.advice, changes.fits)))
        self.tabs.setTabText(list(_TABS).index(WHAT_CHANGED), f"{WHAT_CHANGED} ({count:,})" if count else WHAT_CHANGED)

    def _choose_tabs(self, has_tasks: bool) -> None:
        if has_tasks != self._has_tasks:
            self._has_tasks = has_tasks
            self.tabs.go_to("Tasks" if has_tasks else "Candidates")
            for index, title in enumerate(_TABS):
                self.tabs.setTabVisible(index, has_tasks or title in _ALWAYS_SHOWN)

    def _follow_proposed_tasks(self, review: Review) -> None:
        """Review as soon as tasks have been proposed, or an undo has taken them away: the rows no longer hold."""
        session, project = self.session, self.session.project
        fleet, state = project.fleet(), project.snapshot("tasks")
        machines = {one.machine for one in fleet.on_line(review.line)}
        proposed = {task.task for task in fleet.tasks.values() if task.proposed and task.machine in machines}
        if proposed == {task.task for task in review.proposed_tasks} or project.read_only:
            return
        # Only once, so that Cancel holds.
        if not session.jobs.busy and state != self._tasks_followed:
            self._tasks_followed = state
            session.trigger("analyse")

    def _make_tab(self, name: str) -> QWidget:
        return pkgutil.resolve_name(f"{__package__}.{name}")(self.session)

    def _fill(self) -> None:
        if self._review:
            self.tabs.current.show_review(self._review)
