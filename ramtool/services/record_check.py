"""The record check: overruling a reading of the records, and how much advice depends on it."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list
from ramtool.core.garbage import collection_paused
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import Fleet
from ramtool.history.choices import AnalysisSettings, Overruling
from ramtool.history.flaws import results as codes
from ramtool.history.flaws.bookings import site_of
from ramtool.history.flaws.results import FLAW_CODES, Flaw
from ramtool.history.renewals import EVENT_COLUMNS
from ramtool.services.analysis import ANALYSIS, CHOICES, OVERRULED, current_analysis, overruled_readings
from ramtool.services.project import Project, ResultKind
from ramtool.services.review.decisions import decided_tasks
from ramtool.services.review.results import Candidate, Review, TaskReview

# An interval that moves by less than this share has not moved.
_SAME_INTERVAL = 0.1


@dataclass(frozen=True)
class AffectedRows:
    """Some rows of reviews, and those of them that hold a part which a flaw touches."""

    rows: int
    saving_per_year: float
    affected_rows: int
    affected_saving_per_year: float


@dataclass(frozen=True)
class Dependence:
    """The changes to today's tasks, with the analyst's decisions; and the candidates that have a best age."""

    tasks: AffectedRows
    candidates: AffectedRows


@dataclass(frozen=True)
class ComparedAdvice:
    """A task or a candidate under two readings. Intervals are in operating hours, and None is running to failure.

    Attributes:
        line: Its line.
        id: "serial/task", or a candidate's "serial/position/part".
        description: Of the task, or of the candidate's part.
        current: Today's interval.
        advised: The interval under the reading taken.
        otherwise: The interval under the other reading.
        saving_per_year: What `advised` saves under the reading taken.
        saving_if_other: What `advised` saves if the other reading is true; negative for a loss.
        other_saving: What `otherwise` saves if the other reading is true.
        serial: The installation.
        task: The task's name; "" for a candidate.
    """

    line: str
    id: str
    description: str
    current: float | None
    advised: float | None
    otherwise: float | None
    saving_per_year: float
    saving_if_other: float
    other_saving: float
    serial: str = ""
    task: str = ""

    @property
    def regret(self) -> float:
        return self.other_saving - self.saving_if_other


@dataclass(frozen=True)
class ReadingComparison:
    """The advice on all lines under the reading taken and under the other. Savings are a year, against today.

    Attributes:
        code: The flaw.
        subject: The one site, task or part whose reading is reversed; None for the whole flaw.
        rows: The tasks and candidates compared.
        saving_per_year: What the advice saves under the reading taken.
        saving_if_other: What the same advice saves if the other reading is true.
        other_saving: What the other reading's own advice saves if that reading is true.
        moved: The rows whose interval differs by over a tenth, the costliest difference first.
        candidates: How many of `rows` are candidates or proposed tasks.
        candidate_savings: Their part of the three savings, in that order. It is against running to failure.
    """

    code: str
    subject: str | None
    rows: int
    saving_per_year: float
    saving_if_other: float
    other_saving: float
    moved: tuple[ComparedAdvice, ...]
    candidates: int = 0
    candidate_savings: tuple[float, float, float] = (0.0, 0.0, 0.0)


# By the key of the `Overruling` that would reverse the reading.
READING_COMPARISON = ResultKind("reading comparison", ReadingComparison, compressed=True)


def overrule_reading(project: Project, code: str, subject: str | None = None) -> None:
    """Take the records the other way than the record check does, as one undo step. The analysis goes out of date.

    Args:
        project: The open project.
        code: The flaw's code, such as "late_start".
        subject: One of its sites, tasks or parts, as the last analysis names it. None is the whole flaw.
    """
    choice, stored = _checked(project, code, subject), project.decisions(OVERRULED)
    if subject is not None and code in stored:
        raise InputError(f"{code} is overruled as a whole already.")
    narrower = [key for key, each in stored.items() if each.code == code and subject is None]
    project.decide(f"overrule the reading {_named(choice)}", OVERRULED, dict.fromkeys(narrower) | {choice.key: choice})


def restore_reading(project: Project, code: str, subject: str | None = None) -> None:
    """Return to the record check's own reading, as one undo step.

    Args:
        project: The open project.
        code: The flaw's code.
        subject: One site, task or part that was overruled on its own. None restores all of the flaw.
    """
    _check_code(code)
    choice, stored = Overruling(code, subject), project.decisions(OVERRULED)
    if subject is not None and code in stored:
        raise InputError(
            f"{code} is overruled as a whole. Restore all of it, then overrule the subjects that you mean."
        )
    keys = [key for key, each in stored.items() if each.code == code and subject in (None, each.subject)]
    project.decide(f"restore the reading {_named(choice)}", OVERRULED, dict.fromkeys(keys))


@collection_paused()
def compare_reading(
    project: Project, code: str, subject: str | None = None, *, progress: Progress = SILENT
) -> ReadingComparison:
    """Analyse and review all lines under the other reading of a flaw, and save only the comparison.

    Args:
        project: The open project. It is analysed first if need be.
        code: The flaw's code.
        subject: One of its sites, tasks or parts. None is the whole flaw.
        progress: Receives the steps, and can cancel.

    Returns:
        The `ReadingComparison`. A saved one is returned while it is up to date.
    """
    # They bring in numba, which the window does without.
    from ramtool.history.fleet_analysis import analyse_fleet
    from ramtool.services.review.reviewing import REVIEW_INPUTS, unsaved_reviews

    _check_code(code)
    inputs = project.snapshot(*REVIEW_INPUTS)
    analysis = current_analysis(project, progress=progress.part(0, 0.3))
    choice = _checked(project, code, subject)
    if saved := project.current_result(READING_COMPARISON, choice.key):
        return saved
    if all(flaw.code != code for flaw in analysis.flaws):
        raise InputError(f"The record check did not find {code}, so there is no other reading to compare.")
    other = analyse_fleet(
        project.fleet(),
        project.events(EVENT_COLUMNS),
        project.settings(AnalysisSettings),
        project.decisions(CHOICES),
        overruled=_reversed(overruled_readings(project), choice),
        progress=progress.part(0.3, 0.7),
    )
    taken = unsaved_reviews(project, analysis, progress=progress.part(0.7, 0.85))
    rows = list(_paired(taken, unsaved_reviews(project, other, progress=progress.part(0.85, 1))))
    moved = sorted((row for row in rows if _has_moved(row)), key=lambda row: -row.regret)
    new = [row for row in rows if row.current is None]
    comparison = ReadingComparison(code, subject, len(rows), *_savings(rows), tuple(moved), len(new), _savings(new))
    progress.check()
    project.save_result(READING_COMPARISON, choice.key, comparison, inputs)
    return comparison


def parts_concerned(flaw: Flaw, fleet: Fleet) -> set[str]:
    """Those whose lives depend on the choice of reading, whichever is taken."""
    parts, left = set(flaw.parts), {subject.name for subject in flaw.subjects if not subject.applied}
    if not left:
        return parts
    if flaw.code in (codes.NO_PREVENTIVE, codes.MISSING_JOBS):
        hierarchy, tasks = AssetHierarchy(fleet), (fleet.tasks[name] for name in left if name in fleet.tasks)
        return parts | {item.part for task in tasks for item in hierarchy.replaced_by(task)}
    if flaw.code in (codes.LATE_START, codes.LATE_BOOKING) and flaw.applied:
        machines = {one.machine for one in fleet.installations.values() if left & {one.serial, site_of(fleet, one)}}
        return parts | {item.part for item in fleet.bom if item.machine in machines}
    return parts | left if flaw.code in (codes.EARLY_FAILURES, codes.REPAIRS) else parts


def dependence(project: Project, flaw: Flaw, reviews: Iterable[Review]) -> Dependence:
    """Quick, and an upper bound: a row that holds an affected part need not move with the reading."""
    parts, reviews = parts_concerned(flaw, project.fleet()), list(reviews)

    def count(rows: list[tuple[TaskReview | Candidate, float]]) -> AffectedRows:
        affected = [saving for row, saving in rows if any(part.part in parts for part in row.revision.parts)]
        return AffectedRows(len(rows), sum(saving for _, saving in rows), len(affected), sum(affected))

    today = (task for review in reviews for task in decided_tasks(project, review) if not task.review.proposed)
    return Dependence(
        count([(task.review, task.saving_per_year) for task in today if task.changed or task.saving_per_year]),
        count([(row, row.saving_per_year) for review in reviews for row in review.new_work]),
    )


def _savings(rows: list[ComparedAdvice]) -> tuple[float, float, float]:
    return (
        sum((row.saving_per_year for row in rows), 0.0),
        sum((row.saving_if_other for row in rows), 0.0),
        sum((row.other_saving for row in rows), 0.0),
    )


def _check_code(code: str) -> None:
    if code not in FLAW_CODES:
        raise InputError(f"There is no flaw '{code}'. The flaws are {format_list(FLAW_CODES, len(FLAW_CODES))}.")


def _checked(project: Project, code: str, subject: str | None) -> Overruling:
    _check_code(code)
    if subject is not None:
        saved = project.result(ANALYSIS)
        flaws = saved.value.flaws if saved else ()
        names = [each.name for flaw in flaws if flaw.code == code for each in flaw.subjects]
        if subject not in names:
            found = f"It was found for {format_list(names, 10)}." if names else "The last analysis names no subject."
            raise InputError(f"{code} was not found for '{subject}'. {found}")
    return Overruling(code, subject)


def _named(choice: Overruling) -> str:
    return f"of {choice.code.replace('_', ' ')}" + (f" for {choice.subject}" if choice.subject else "")


def _reversed(overruled: Collection[str], choice: Overruling) -> set[str]:
    if choice.subject is not None:
        if choice.code in overruled:
            raise InputError(f"{choice.code} is overruled as a whole, so it can only be compared as a whole.")
        return set(overruled) ^ {choice.key}
    others = {key for key in overruled if key.partition("/")[0] != choice.code}
    return others if choice.code in overruled else others | {choice.code}


def _rows(review: Review) -> list[TaskReview | Candidate]:
    return [*review.tasks, *review.candidates]


def _paired(taken: list[Review], others: list[Review]) -> Iterator[ComparedAdvice]:
    for review, other_review in zip(taken, others, strict=True):
        by_id = {(type(row), row.id): row for row in _rows(other_review)}
        for row in _rows(review):
            if other := by_id.get((type(row), row.id)):
                revision = row.revision
                savings = row.saving_per_year, other.saving_at(revision.interval), other.saving_per_year
                intervals = revision.current, revision.interval, other.revision.interval
                task = row.task if isinstance(row, TaskReview) else ""
                yield ComparedAdvice(review.line, row.id, row.description, *intervals, *savings, row.serial, task)


def _has_moved(row: ComparedAdvice) -> bool:
    if row.advised is None or row.otherwise is None:
        return row.advised != row.otherwise
    return abs(row.otherwise / row.advised - 1) > _SAME_INTERVAL
