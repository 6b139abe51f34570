"""The table of what runs to failure today: the candidates, and the tasks that have been proposed for them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ramtool.core.formatting import format_list, format_whole, hours, pluralise, rounded
from ramtool.domain.records import Task
from ramtool.policies.part_outcome import PartOutcome
from ramtool.policies.reasons import cost_source, format_interval_range
from ramtool.policies.revision import TOO_LITTLE_DATA, Revision
from ramtool.presentation.charts import Chart
from ramtool.presentation.review.columns import (
    AGE,
    BOUNDS_TITLE,
    ON_FAILURE,
    PART_COLUMNS,
    columns_through,
    confidence_column,
)
from ramtool.presentation.review.cost_breakdown import cost_sentences
from ramtool.presentation.review.cost_curves import revision_chart
from ramtool.presentation.review.facts import decision_facts, saving_facts, task_facts, uncertainty_facts
from ramtool.presentation.review.intervals import INTERVAL_COLUMNS
from ramtool.presentation.review.losses import BeforeAndAfter, loss_change_columns, loss_columns, loss_facts
from ramtool.presentation.tables import FIGURE, WHOLE, ColumnSpec, TableSpec, pick_columns
from ramtool.services.review.decisions import UNDECIDED, DecidedTask
from ramtool.services.review.results import Review
from ramtool.services.review.rows import Candidate, TaskReview, sure_first, yearly_losses
from ramtool.services.review.summary import yearly_saving_bounds


@dataclass(frozen=True)
class CandidateRow:
    subject: Candidate | TaskReview
    # The task that has been proposed for it, with the analyst's decision.
    proposal: DecidedTask | None = None

    @property
    def id(self) -> str:
        return self.subject.id

    @property
    def revision(self) -> Revision:
        return self.subject.revision

    @property
    def part(self) -> PartOutcome | None:
        """A proposed task may replace several parts, or none."""
        return self.revision.driving_part or next(iter(self.revision.parts), None)

    @property
    def status(self) -> str:
        return self.proposal.status if self.proposal else UNDECIDED

    @property
    def interval(self) -> float | None:
        """What the schedulers get."""
        return self.proposal.interval if self.proposal else None

    @property
    def cost_per_year(self) -> float:
        return self.revision.current_rate * self.subject.hours_per_year

    @property
    def best_saving_per_year(self) -> float:
        return self.revision.saving_rate * self.subject.hours_per_year

    @property
    def losses(self) -> BeforeAndAfter:
        """After: at the planned interval, or else at the best age."""
        return yearly_losses(self.subject, self.interval or self.revision.interval)

    @property
    def title(self) -> str:
        names = format_list(list(dict.fromkeys(part.name for part in self.revision.parts)), 2)
        place = self.part.position if self.part and self.part.position != self.part.part else ""
        proposed = f" (proposed task: {_task_name(self)})" if self.proposal else ""
        return f"{names or self.subject.description} on {self.subject.serial}{place and ', '}{place}{proposed}"

    @property
    def chart(self) -> Chart | None:
        """None with no life model: the curve would show failures to cost nothing."""
        if not any(part.life for part in self.revision.parts):
            return None
        return revision_chart(self.title, self.revision, self.interval, best_name="Best age")


def candidate_rows(review: Review, tasks: Iterable[DecidedTask]) -> list[CandidateRow]:
    """The greatest sure saving first, then the costliest failures. A decision does not move a row."""
    rows = [CandidateRow(task.review, task) for task in tasks if task.review.proposed]
    rows += map(CandidateRow, review.candidates)
    return sorted(rows, key=_rank)


def candidate_facts(row: CandidateRow) -> list[str]:
    """What the reason leaves out."""
    facts = task_facts(row.proposal) if row.proposal else [*loss_facts(row.losses), *uncertainty_facts(row.subject)]
    return [*facts, cost_sentences(row.part)] if row.part else facts


def job_sentence(task: Task) -> str:
    people = pluralise(task.workers or 1, "person", "people")
    return f"A job is planned as {people} for {hours(task.duration_hours)}: change that under Data → Tasks."


def usual_job_sentence(rows: Sequence[CandidateRow]) -> str:
    """What a new task takes if the analyst gives no duration."""
    times = sorted(part.quantity * part.costs.preventive_time for row in rows for part in row.revision.parts)
    span = " to ".join(dict.fromkeys(hours(time) for time in (*times[:1], *times[-1:])))
    return (
        f"Left as they are, a job is planned as 1 person for {span}. That is the part's replacement time, or the "
        "project's default where it has none."
    )


def _explanation(row: CandidateRow) -> str:
    """For print, where there is no detail beside the table. Costs that nothing rests on are left out."""
    facts = [
        *loss_facts(row.losses),
        *saving_facts(row.subject),
        *(decision_facts(row.proposal) if row.proposal else ()),
    ]
    if row.part and (row.interval or row.revision.confidence != TOO_LITTLE_DATA):
        facts.append(cost_sentences(row.part))
    return " ".join((row.revision.reason, *facts))


def _planned_bounds(row: CandidateRow) -> str:
    ends = yearly_saving_bounds(row.subject, row.interval)
    return " to ".join(format_whole(rounded(end)) for end in ends or ())


def _rank(row: CandidateRow) -> tuple[object, ...]:
    return *sure_first(row.subject), row.revision.confidence == TOO_LITTLE_DATA, -row.cost_per_year


def _task_name(row: CandidateRow) -> str:
    return row.proposal.review.task if row.proposal else ""


def _best_age(row: CandidateRow) -> float | str | None:
    return row.revision.interval or (None if row.revision.confidence == TOO_LITTLE_DATA else ON_FAILURE)


def _if_judged(row: CandidateRow, amount: float) -> float | None:
    return None if row.revision.confidence == TOO_LITTLE_DATA else amount


_OF_PART: list[ColumnSpec[CandidateRow]] = columns_through(lambda row: row.part, PART_COLUMNS)
_OF_PROPOSAL: list[ColumnSpec[CandidateRow]] = columns_through(lambda row: row.proposal, INTERVAL_COLUMNS)


def _of_part(key: str, width: float) -> ColumnSpec[CandidateRow]:
    return replace(pick_columns(_OF_PART, key)[0], width=width)


def _of_proposal(key: str, **changes: Any) -> ColumnSpec[CandidateRow]:
    return replace(pick_columns(_OF_PROPOSAL, key)[0], **changes)


_LOSS_COLUMNS: list[ColumnSpec[CandidateRow]] = loss_columns(lambda row: row.losses)
LOSS_CHANGE_COLUMNS: list[ColumnSpec[CandidateRow]] = loss_change_columns(lambda row: row.losses)
CANDIDATE_COLUMNS: list[ColumnSpec[CandidateRow]] = [
    ColumnSpec("Serial", lambda row: row.subject.serial, key="serial"),
    _of_part("part", 1.4),
    _of_part("description", 2),
    _of_part("position", 2.4),
    _of_part("quantity", 0),
    _of_part("failures", 1.1),
    _of_part("pattern", 0),
    _of_part("mean_life", 0),
    _of_part("preventive_cost", 0),
    _of_part("failure_cost", 1.3),
    ColumnSpec(
        "Costs from",
        lambda row: cost_source(row.part) if row.part else "",
        width=0,
        key="cost_source",
        help="The parts table, the mean of the work orders' costs, or the project's defaults.",
        stretch=True,
        tip=lambda row: cost_sentences(row.part) if row.part else "",
    ),
    ColumnSpec(
        "Cost today\n(¤/year)",
        lambda row: _if_judged(row, row.cost_per_year),
        WHOLE,
        1.3,
        "cost_per_year",
        "The expected cost of running it to failure.",
    ),
    ColumnSpec(
        "Best age\n(h)",
        _best_age,
        AGE,
        1.15,
        "best_age",
        "The interval at which its unit expected cost (UEC) is least, averaged over the uncertainty of its fit.",
    ),
    ColumnSpec(BOUNDS_TITLE, lambda row: format_interval_range(row.revision.bounds), FIGURE, 0, "range"),
    ColumnSpec(
        "Saving at best\nage (¤/year)",
        lambda row: _if_judged(row, row.best_saving_per_year),
        WHOLE,
        1.4,
        "best_saving_per_year",
        "Against running to failure.",
    ),
    *_LOSS_COLUMNS,
    confidence_column(lambda row: row.revision.confidence),
    ColumnSpec("Task", _task_name, width=0, key="task"),
    _of_proposal(
        "shown_decision", title="Proposed\ntask", help="Where a task has been proposed for it: your decision here."
    ),
    _of_proposal("interval"),
    _of_proposal("saving_per_year", width=0, help="What the planned interval saves against running to failure."),
    *map(_of_proposal, ("decided_by", "decided_at", "why")),
    ColumnSpec("Reason", lambda row: row.revision.reason, key="reason", stretch=True),
]
# For candidates that have no task yet; the proposed tasks are among the tasks of the JSON document.
JSON_COLUMNS: list[ColumnSpec[CandidateRow]] = [
    *pick_columns(CANDIDATE_COLUMNS, "serial", "part", "description", "position", "quantity"),
    ColumnSpec("revised", lambda row: row.revision.interval, key="revised"),
    ColumnSpec("saving_per_year", lambda row: row.best_saving_per_year, key="saving_per_year"),
    ColumnSpec("bounds", lambda row: row.revision.bounds, key="bounds"),
    *pick_columns(CANDIDATE_COLUMNS, "failure_cost", "preventive_cost", "cost_source", "cost_per_year"),
    *pick_columns(CANDIDATE_COLUMNS, "failures", "confidence", "reason"),
    *_LOSS_COLUMNS,
]


def informative_columns(rows: list[CandidateRow], columns: Iterable[ColumnSpec[CandidateRow]]) -> list[str]:
    """The keys of the columns that say something: work orders alone seldom give descriptions or positions."""
    parts = [row.part for row in rows if row.part]
    blank = {
        "description": not any(part.description for part in parts),
        "position": all(part.position in ("", part.part) for part in parts),
    }
    return [column.key for column in columns if not blank.get(column.key)]


def candidate_table(rows: list[CandidateRow], limit: int | None = None) -> TableSpec[CandidateRow]:
    *columns, reason = CANDIDATE_COLUMNS
    printed = informative_columns(rows, columns)
    if {"description", "position"} <= set(printed):
        printed.remove("cost_per_year")
    columns = [column if column.key in printed else replace(column, width=0) for column in columns]
    return TableSpec("Candidates", columns, rows, replace(reason, value=_explanation), limit)


def proposal_table(rows: Iterable[CandidateRow]) -> TableSpec[CandidateRow]:
    """The proposed tasks that the analyst has put into the plan."""
    planned = [row for row in rows if row.interval is not None]
    columns = [replace(column, width=2) if column.key == "task" else column for column in CANDIDATE_COLUMNS]
    columns.append(ColumnSpec(f"{BOUNDS_TITLE} (¤/year)", _planned_bounds, FIGURE, 2, "saving_bounds"))
    table = TableSpec("Proposed tasks in the plan", columns, planned, in_workbook=False)
    named = ("part", *informative_columns(planned, pick_columns(columns, "description", "position"))[:1])
    return table.pick(
        "serial", "task", *named, "best_age", "shown_decision", "interval", "saving_per_year", "saving_bounds"
    )
