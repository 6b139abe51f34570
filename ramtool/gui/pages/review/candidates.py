"""The parts that run to failure today, and the analyst's decisions to give them a task."""

from collections.abc import Callable, Iterable
from functools import partial

from ramtool.core.formatting import pluralise
from ramtool.gui.pages.review.costs_dialog import edit_part_costs
from ramtool.gui.pages.review.decision_tab import DecisionTab
from ramtool.gui.pages.review.fields import CostPlot, show_fit
from ramtool.gui.pages.review.job_dialog import ProposedJobDialog
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import ElidedLabel, button, label
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.gui.widgets.scrolling import scrolling
from ramtool.policies.revision import TOO_LITTLE_DATA
from ramtool.presentation.next_step import PLAN, STEPS
from ramtool.presentation.review.candidates import (
    CANDIDATE_COLUMNS,
    LOSS_CHANGE_COLUMNS,
    CandidateRow,
    candidate_facts,
    candidate_rows,
    informative_columns,
    job_sentence,
    usual_job_sentence,
)
from ramtool.presentation.review.decisions import decision_sentences
from ramtool.presentation.review.savings import Savings
from ramtool.presentation.tables import pick_columns
from ramtool.services.project import Project
from ramtool.services.review import decisions
from ramtool.services.review.candidates import ProposedJob, accept_candidates, schedule_jobs
from ramtool.services.review.decisions import UNDECIDED
from ramtool.services.review.results import Review

_VIEWS: dict[str, Callable[[CandidateRow], bool]] = {
    "All candidates": lambda each: True,
    "With a best age": lambda each: each.revision.interval is not None,
    "In the plan": lambda each: each.interval is not None,
    "Too little data": lambda each: each.revision.confidence == TOO_LITTLE_DATA,
}
_ALL_COLUMNS = [*CANDIDATE_COLUMNS, *LOSS_CHANGE_COLUMNS]
_COLUMNS = (
    *("serial", "part", "description", "position", "failures", "failure_cost", "cost_source", "cost_per_year"),
    *("best_age", "failures_per_year", "downtime_hours_per_year", "best_saving_per_year", "confidence"),
    *("shown_decision", "interval", "saving_per_year"),
)
# The words under the table tell these too.
_OPTIONAL = ("cost_source", "cost_per_year", "failure_cost", "failures", "saving_per_year", "position")


class CandidatesTab(DecisionTab[CandidateRow]):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Candidates", "candidate", _VIEWS, lambda each: each.id)
        # The task that was last made, which is chosen as soon as the review holds it.
        self._awaited = ""
        self._accept = self.add_decision(
            "Accept", "A", self._accept_rows, "Make a task that replaces the selected parts at their best ages."
        )
        self._edit = self.add_decision(
            "Give an interval…", "E", self._ask, "Make a task that replaces the selected parts at your own interval."
        )
        self._withdraw = self.add_decision(
            "Withdraw", "O", self._withdraw_rows, "Take the selected tasks out of the plan, to run to failure again."
        )
        self._edit_why = self.add_why(lambda rows: [each.proposal for each in rows if each.proposal])
        session.jobs.busy_changed.connect(self.enable_buttons)
        self.plot = CostPlot("Cost curve of the candidate")
        self.title, self.reason, self.facts = (
            ElidedLabel(role="heading"),
            label(wrap=True),
            label("", "muted", wrap=True),
        )
        self.sentence, self.decision = label(wrap=True), label(wrap=True)
        self._links = (
            button("Show the fit", self._show_fit, "link", "Open the part in Life analysis."),
            button("Part costs…", self._edit_costs, "link", "Change the part's costs and times."),
        )
        self.next_steps = row(label("Next:", "heading"), button(STEPS[PLAN], lambda: session.trigger(PLAN)), None)
        heading = row(self.title, *self._links, grow=self.title)
        explanation = scrolling(self.decision, self.reason, self.facts)
        words = column(heading, explanation, self.next_steps, grow=explanation)
        detail = splitter("review/candidate", (self.plot, words), (42, 58))
        panes = splitter("review/candidates", (self.table, detail), (50, 50), vertical=True)
        decide = self.why, self._accept, self._edit, self._withdraw, self._edit_why
        toolbar = row(self.search, self.view, self.progress, *decide, grow=self.progress)
        fill(self, self.sentence, toolbar, panes, grow=panes)

    def show_review(self, review: Review) -> None:
        self.review = review
        tasks = decisions.decided_tasks(self.session.project, review)
        rows, savings = candidate_rows(review, tasks), Savings.of(review, tasks)
        self.table.placeholder = (
            "No candidate matches the search and the list chosen above." if rows else savings.candidate_sentence
        )
        # On a line with no tasks, the page's headline says this.
        self.sentence.setText(f"{savings.candidate_sentence} {savings.proposal_sentence}".strip())
        self.sentence.setVisible(bool(savings.tasks and rows))
        planned = len(savings.new_tasks_planned)
        self.progress.setText(f"{pluralise(planned, 'proposed task')} in the plan" if planned else "")
        self.next_steps.setVisible(bool(savings.new_tasks_planned))
        keys = informative_columns(rows, pick_columns(_ALL_COLUMNS, *_COLUMNS))
        if not any(each.proposal for each in rows):
            keys = [key for key in keys if key not in ("shown_decision", "saving_per_year")]
        self.show_rows(rows, pick_columns(_ALL_COLUMNS, *keys), _OPTIONAL)
        if any(each.id == self._awaited for each in rows):
            self.table.choose(lambda each: each.id == self._awaited)
            self._awaited = ""

    def searched_text(self, row: CandidateRow) -> str:
        return " ".join((row.title, *(part.position for part in row.revision.parts)))

    def show_detail(self, row: CandidateRow | None) -> None:
        self.plot.show_curve(row.chart if row else None)
        self.title.setText(row.title if row else "")
        self.reason.setText(row.revision.reason if row else "Choose a candidate to see its cost curve.")
        self.facts.setText(" ".join(candidate_facts(row)) if row else "")
        proposal = row.proposal if row else None
        task = self.session.project.fleet().tasks.get(proposal.review.task) if proposal else None
        self.decision.setText(
            " ".join([*decision_sentences(proposal), job_sentence(task)]) if proposal and task else ""
        )
        self.decision.setVisible(bool(self.decision.text()))
        for link in self._links:
            link.setEnabled(bool(row and row.part))

    def enable_buttons(self) -> None:
        # While the review is made again, its rows may be candidates that already have their task.
        rows = [] if self.session.jobs.busy else self.table.selected()
        self._accept.setEnabled(any(each.revision.interval for each in rows))
        self._edit.setEnabled(bool(rows))
        for widget in (self._withdraw, self._edit_why):
            widget.setEnabled(any(each.status != UNDECIDED for each in rows))

    def set_interval(self, rows: list[CandidateRow], text: str) -> None:
        if text.strip():
            self.why.decide(partial(self._give, rows, text, ProposedJob()))
        else:
            self._withdraw_rows(rows)

    def open_question(self, rows: list[CandidateRow], prompt: str, start: str) -> None:
        def give(text: str, job: ProposedJob) -> None:
            self.session.notify()
            self._give(rows, text, job, self.session.project, self.why.text())
            self.why.clear()

        if new := [each for each in rows if not each.proposal]:
            ProposedJobDialog(self, prompt, start, usual_job_sentence(new), give).open()
        else:
            super().open_question(rows, prompt, start)

    def _give(self, rows: list[CandidateRow], text: str, job: ProposedJob, project: Project, why: str) -> None:
        hours = {each.id: decisions.read_interval(text, each.subject.hours_per_year) for each in rows}
        decisions.edit(project, self.review, {key: hours[key] for key in _proposed(rows)}, why=why)
        if new := {key: interval for key in _without_task(rows) if (interval := hours[key]) is not None}:
            self._await(schedule_jobs(project, self.review, new, job, decisions.signature(None, why)))

    def _accept_rows(self, selected: list[CandidateRow]) -> None:
        rows = [each for each in selected if each.revision.interval]

        def accept(project: Project, why: str) -> None:
            decisions.accept(project, self.review, _proposed(rows), why=why)
            if ids := _without_task(rows):
                self._await(accept_candidates(project, self.review, ids, why=why))

        self.why.decide(accept)

    def _ask(self, rows: list[CandidateRow]) -> None:
        self.ask_interval(rows, rows[0].title, rows[0].interval or rows[0].revision.interval)

    def _withdraw_rows(self, rows: list[CandidateRow]) -> None:
        self.session.edit(lambda project: decisions.reopen(project, self.review, _proposed(rows)))

    def _await(self, task_ids: Iterable[str]) -> None:
        self._awaited = next(iter(task_ids), "")

    def _show_fit(self) -> None:
        if (chosen := self.table.current()) and chosen.part:
            show_fit(self.session, chosen.subject.serial, chosen.part, chosen.revision)

    def _edit_costs(self) -> None:
        if (chosen := self.table.current()) and chosen.part:
            edit_part_costs(self.session, chosen.part.part)


def _proposed(rows: list[CandidateRow]) -> list[str]:
    return [each.id for each in rows if each.proposal]


def _without_task(rows: list[CandidateRow]) -> list[str]:
    return [each.id for each in rows if not each.proposal]
