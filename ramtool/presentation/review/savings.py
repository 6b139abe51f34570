"""What the review saves on one line or on several, in the figures and the headline that every view of it shows.

The savings of today's tasks are against today's intervals. Those of candidates and proposed tasks are against running
to failure, and the two are never added up.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from ramtool.core.formatting import MISSING, format_estimate, format_list, percent, pluralise
from ramtool.policies.revision import HIGH, TOO_LITTLE_DATA, Revision
from ramtool.presentation.review.losses import BeforeAndAfter, total_losses_sentence
from ramtool.services.project import Project
from ramtool.services.review.decisions import UNDECIDED, DecidedTask, decided_tasks, interval_decisions
from ramtool.services.review.results import REVIEW, NewTask, Review, ReviewSummary, TaskChange
from ramtool.services.review.rows import sure_first, total_losses
from ramtool.services.review.summary import summarise

# From this share on, a saving is said to rest on something without a "partly".
_NEARLY_ALL = 0.95
# The share of a saving for which the headline counts the changes, where it takes at most half of them.
MOST = 0.8
# A title, the figure and a remark.
Figure = tuple[str, str, str]


@dataclass(frozen=True)
class LineSavings:
    # With today's tasks at the intervals in force.
    summary: ReviewSummary
    # Of today's tasks: how many are decided, and whether a decision departs from the review.
    decided: int = 0
    overruled: bool = False
    # The proposed tasks that have been decided, each way.
    proposals: tuple[DecidedTask, ...] = ()

    @classmethod
    def of(cls, review: Review, tasks: Sequence[DecidedTask], summary: ReviewSummary | None = None) -> "LineSavings":
        today = [task for task in tasks if not task.review.proposed]
        changed = sorted(
            (task for task in today if task.changed or task.saving_per_year), key=lambda task: sure_first(task.review)
        )
        by_confidence = dict[str, float]()
        for task in changed:
            confidence = task.review.revision.confidence
            by_confidence[confidence] = by_confidence.get(confidence, 0.0) + task.saving_per_year
        summary = replace(
            summary or summarise(review),
            changed=len(changed),
            saving_per_year=sum(task.saving_per_year for task in changed),
            savings=by_confidence,
            changes=tuple(TaskChange.of(review.line, t.review, t.interval, t.saving_per_year) for t in changed),
            saving_on_defaults=sum(task.saving_per_year for task in changed if task.review.revision.rests_on_defaults),
            saving_on_orders=sum(task.saving_per_year for task in changed if task.review.revision.rests_on_orders),
            losses=total_losses(task.losses for task in today),
        )
        return cls(
            summary,
            sum(task.status != UNDECIDED for task in today),
            any(task.interval != task.review.revision.interval for task in today),
            tuple(task for task in tasks if task.review.proposed and task.status != UNDECIDED),
        )

    @classmethod
    def saved(cls, project: Project, summary: ReviewSummary) -> "LineSavings":
        """The whole review is slow to read, so it is read only for a line with decisions."""
        if project.decisions(interval_decisions(summary.line)) and (review := project.result(REVIEW, summary.line)):
            return cls.of(review.value, decided_tasks(project, review.value), summary)
        return cls(summary)

    @property
    def new_tasks_planned(self) -> list[DecidedTask]:
        return [task for task in self.proposals if task.interval is not None]


@dataclass(frozen=True)
class Savings:
    lines: tuple[LineSavings, ...]

    @classmethod
    def of(cls, review: Review, tasks: Sequence[DecidedTask]) -> "Savings":
        return cls((LineSavings.of(review, tasks),))

    @property
    def summaries(self) -> list[ReviewSummary]:
        return [line.summary for line in self.lines]

    @property
    def tasks(self) -> int:
        """Today's."""
        return sum(summary.tasks for summary in self.summaries)

    @property
    def changed(self) -> int:
        return sum(summary.changed for summary in self.summaries)

    @property
    def cost_per_year(self) -> float:
        return sum(summary.cost_per_year for summary in self.summaries)

    @property
    def saving_per_year(self) -> float:
        return sum(summary.saving_per_year for summary in self.summaries)

    @property
    def losses(self) -> BeforeAndAfter:
        """Of today's tasks in a year: today, and at the intervals in force."""
        return total_losses(summary.losses for summary in self.summaries)

    @property
    def candidates(self) -> int:
        """With those for which a task has been proposed."""
        return sum(summary.candidates + summary.proposed for summary in self.summaries)

    @property
    def judged_candidates(self) -> list[NewTask]:
        return [row for summary in self.summaries for row in summary.new_tasks if row.confidence != TOO_LITTLE_DATA]

    @property
    def candidates_with_best_age(self) -> int:
        return sum(row.revised is not None for summary in self.summaries for row in summary.new_tasks)

    @property
    def candidate_saving_per_year(self) -> float:
        return sum(summary.new_saving_per_year for summary in self.summaries)

    @property
    def new_tasks_planned(self) -> list[DecidedTask]:
        return [task for line in self.lines for task in line.new_tasks_planned]

    @property
    def unplanned_candidates(self) -> list[NewTask]:
        """Those with a best age that are not in the plan."""
        planned = {task.review.id for task in self.new_tasks_planned}
        return [row for each in self.summaries for row in each.new_tasks if row.revised and row.id not in planned]

    @property
    def assumptions(self) -> list[str]:
        """Each once. They count a line's own parts and installations, so among several lines each says where."""
        concerned = defaultdict(list)
        for summary in self.summaries:
            for text in summary.assumptions:
                concerned[text].append(summary.line)
        if len(self.lines) == 1:
            return list(concerned)
        return [
            f"Line {lines[0]}: {text}" if len(lines) == 1 else f"On each of {len(lines):,} lines: {text}"
            for text, lines in concerned.items()
        ]

    @property
    def headline(self) -> str:
        """No candidate's saving is in two of its sentences."""
        if not (self.tasks or self.new_tasks_planned):
            return self.candidate_sentence
        sentences = (self.task_headline if self.tasks else "", self.proposal_sentence, self.further_saving)
        return " ".join(filter(None, sentences))

    @property
    def task_headline(self) -> str:
        """The saving, how few changes bring most of it, and what becomes of failures and downtime."""
        if not self.changed:
            return self.task_sentence
        totals, few = running_savings(self.summaries), ""
        if totals[-1] > 0 and 2 * (needed := changes_for_most(totals)) <= self.changed:
            few = f"Of {self.changed:,} changes, {needed:,} bring{'s' * (needed == 1)} {percent(MOST, 0)}."
        return " ".join(filter(None, (self.task_sentence, few, total_losses_sentence(self.losses))))

    @property
    def task_sentence(self) -> str:
        saving, where = self.saving_per_year, _where([each for each in self.summaries if each.tasks])
        overruled = any(line.overruled for line in self.lines)
        if not self.changed:
            if overruled:
                return f"The analyst has decided to keep every interval {where} as it is today."
            return f"The records give no reason to change any task's interval {where}."
        subject = f"Revised intervals {where}" + (", with the analyst's decisions," if overruled else "")
        if saving < 0:
            return f"{subject} cost about {format_estimate(-saving)} a year more than today's{self._task_basis}."
        share = f"{percent(saving / (self.cost_per_year or 1), 0)} of the cost of today's tasks"
        return f"{subject} save about {format_estimate(saving)} a year, {share}{self._task_basis}."

    @property
    def candidate_sentence(self) -> str:
        where, candidates = _where(self.summaries), pluralise(self.candidates, "candidate")
        if not self.candidates:
            return f"Today's tasks replace every part {where}." if self.tasks else f"No part is on record {where}."
        if not (judged := self.judged_candidates):
            return f"There is too little data to give a best age to the {candidates} {where}."
        if not self.candidates_with_best_age:
            which, others = f"{len(judged):,} of the {candidates}", "; there is too little data on the rest"
            if len(judged) == self.candidates:
                which, others = f"the {candidates}", ""
            return f"Running to failure costs least for {which} {where}{self._new_basis}{others}."
        return (
            f"Planned replacement of {self.candidates_with_best_age:,} of the {candidates} {where} would save about "
            f"{format_estimate(self.candidate_saving_per_year)} a year against running to failure{self._new_basis}."
        )

    @property
    def proposal_sentence(self) -> str:
        if not (planned := self.new_tasks_planned):
            return ""
        saving, ending = sum(task.saving_per_year for task in planned), "s" * (len(planned) == 1)
        subject = "The proposed task in the plan" if ending else f"The {len(planned):,} proposed tasks in the plan"
        basis = _basis_of([(abs(task.saving_per_year), task.review.revision) for task in planned])
        if all(task.review.revision.confidence == TOO_LITTLE_DATA for task in planned):
            added = f"cost{ending} about {format_estimate(-saving)} a year net{basis}, and " if saving < 0 else ""
            return f"{subject} {added}ha{'s' if ending else 've'} no known benefit."
        if saving < 0:
            return (
                f"{subject} cost{ending} about {format_estimate(-saving)} a year more than running to failure{basis}."
            )
        return f"{subject} save{ending} about {format_estimate(saving)} a year against running to failure{basis}."

    @property
    def task_figures(self) -> list[Figure]:
        if not self.tasks:
            return []
        saving, cost = self.saving_per_year, self.cost_per_year
        sure = _confident_share(sum(summary.savings.get(HIGH, 0.0) for summary in self.summaries), saving)
        return [
            ("Saving per year on today's tasks", format_estimate(saving), sure),
            (
                "Cost per year of today's tasks",
                format_estimate(cost),
                f"today; {format_estimate(cost - saving)} as planned",
            ),
        ]

    @property
    def candidate_figures(self) -> list[Figure]:
        if not self.candidates:
            return []
        saving = self.candidate_saving_per_year
        sure = sum(row.saving_per_year for each in self.summaries for row in each.new_tasks if row.confidence == HIGH)
        figure, remark = format_estimate(saving), _confident_share(sure, saving) or "none has a best age"
        if any(task.interval != task.review.revision.interval for task in self.new_tasks_planned) and saving:
            remark = "at their best ages, not as planned"
        if not self.judged_candidates:
            figure, remark = MISSING, TOO_LITTLE_DATA
        counted = f"{self.candidates_with_best_age:,} with a best age; {len(self.new_tasks_planned):,} planned"
        return [
            ("Saving per year on candidates", figure, remark),
            ("Candidates", f"{self.candidates:,}", counted),
        ]

    @property
    def further_saving(self) -> str:
        if not (rows := self.unplanned_candidates):
            return ""
        which = f"{len(rows):,} of the {pluralise(self.candidates, 'candidate')}"
        if self.new_tasks_planned:
            which = pluralise(len(rows), "more candidate")
        saving = format_estimate(sum(row.saving_per_year for row in rows))
        basis = _basis_of([(row.saving_per_year, row) for row in rows])
        basis = "" if basis in self.proposal_sentence else basis
        return f"New tasks for {which} would save about {saving} a year against running to failure{basis}."

    @property
    def _task_basis(self) -> str:
        summaries = self.summaries
        return _basis(
            self.saving_per_year,
            sum(summary.saving_on_defaults for summary in summaries),
            sum(summary.saving_on_orders for summary in summaries),
            any(change.adds_entered_failure_cost for summary in summaries for change in summary.changes),
        )

    @property
    def _new_basis(self) -> str:
        gaining = self.candidates_with_best_age
        return _basis_of([(row.saving_per_year if gaining else 1.0, row) for row in self.judged_candidates])


def running_savings(summaries: Iterable[ReviewSummary]) -> list[float]:
    """What no change saves, the best one, the best two, and so on."""
    savings = sorted((change.saving_per_year for each in summaries for change in each.changes), reverse=True)
    return list(accumulate(savings, initial=0.0))


def changes_for_most(totals: Sequence[float]) -> int:
    return next(count for count, total in enumerate(totals) if total >= MOST * totals[-1])


def _where(summaries: Sequence[ReviewSummary]) -> str:
    return f"on line {summaries[0].line}" if len(summaries) == 1 else f"on {pluralise(len(summaries), 'line')}"


def _basis_of(savings: Sequence[tuple[float, NewTask | Revision]]) -> str:
    return _basis(
        sum(amount for amount, _ in savings),
        sum(amount for amount, row in savings if row.rests_on_defaults),
        sum(amount for amount, row in savings if row.rests_on_orders),
        any(amount and row.adds_entered_failure_cost for amount, row in savings),
    )


def _basis(saving: float, on_defaults: float, on_orders: float, entered: bool) -> str:
    """The end of a sentence, which names the costs that are not the tables' own, and a failure cost added to them."""
    sources = {"the work orders' mean costs": on_orders, "default costs": on_defaults}
    if not (used := [name for name, amount in sources.items() if amount]):
        return ""
    partly = "" if abs(on_defaults) + abs(on_orders) >= _NEARLY_ALL * abs(saving) else "partly "
    return f", {partly}resting on {format_list(['the failure costs entered'] * entered + used)}"


def _confident_share(sure: float, saving: float) -> str:
    if saving <= 0:
        return ""
    return f"{percent(min(1, sure / saving), 0) if sure > 0 else 'none'} with high confidence"
