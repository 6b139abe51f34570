"""What has changed in a line's review since the records changed: fits, advice, flaws and overtaken decisions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from ramtool.core.progress import SILENT, Progress
from ramtool.history.results import Analysis, HomogeneousGroup
from ramtool.policies.revision import LEVEL
from ramtool.services.project import Project, ResultKind, Snapshot
from ramtool.services.review.baseline import (
    BASELINES,
    QUANTILES,
    Baseline,
    BaselineFit,
    Baselines,
    baseline_of,
    parts_by_group,
)
from ramtool.services.review.decisions import DecidedTask, decided_tasks, interval_decisions
from ramtool.services.review.event_changes import EventChanges, event_changes, packed_events
from ramtool.services.review.materiality import departs, extra_rate, lie_apart
from ramtool.services.review.results import REVIEW, Review
from ramtool.services.review.rows import Candidate, TaskReview
from ramtool.services.review.staleness import changed_topics, topic_names
from ramtool.store.method_versions import method_version
from ramtool.store.results import METHOD_CHANGED


@dataclass(frozen=True)
class MovedFit:
    """A life model that has moved by more than its uncertainty, has come or gone, or lies behind advice that has moved.

    Ages are operating hours.

    Attributes:
        part: The part's code.
        description: The part's description.
        group: The label of its homogeneous group now.
        serial: One installation of the line that has it.
        position: Its position there.
        failures: The group's failures, before and now.
        pattern: Its failure pattern, before and now.
        b10: Its B10 life, before and now. None with too few failures for a life model.
        median: Its median life, in the same way.
        within_noise: It is listed only because advice that rests on it has moved.
    """

    part: str
    description: str
    group: str
    serial: str
    position: str
    failures: tuple[int, int]
    pattern: tuple[str, str]
    b10: tuple[float | None, float | None]
    median: tuple[float | None, float | None]
    within_noise: bool = False


@dataclass(frozen=True)
class MovedAdvice:
    """A revised interval, or a candidate's best age, that has moved materially.

    Attributes:
        id: That of the task or the candidate.
        serial: The installation.
        task: The task's name; "" for a candidate.
        part: The candidate's part, or the one that sets the task's interval.
        description: That of the task or the candidate.
        before: The earlier advice in operating hours. None is running to failure.
        now: The present advice.
        confidence: That of the present advice.
        cost_per_year: What following the earlier advice would cost a year above the present one.
    """

    id: str
    serial: str
    task: str
    part: str
    description: str
    before: float | None
    now: float | None
    confidence: str
    cost_per_year: float


@dataclass(frozen=True)
class MovedFlaw:
    """A flaw of the records that has come or gone, or whose reading has been taken or dropped.

    Attributes:
        code: As in `Flaw`.
        before: Whether its reading was taken. None if the flaw was not found.
        now: The same of the present review.
    """

    code: str
    before: bool | None
    now: bool | None


@dataclass(frozen=True)
class ReviewChanges:
    """A line's review against the last one of earlier records. Moves within noise are left out.

    Attributes:
        line: The line's name.
        compared_with: When the earlier review was made. None if there is none; only `overtaken` is then filled.
        events: The number of the project's events, before and now.
        records_end: The end of the records, before and now.
        changed: The tables and settings that differ between the two.
        fits: Each `MovedFit`.
        advice: Each `MovedAdvice`, the costliest first.
        flaws: Each `MovedFlaw`.
        not_compared: The number of today's tasks that are new or renamed.
        overtaken: The ids of the tasks whose decisions the present advice has overtaken, the costliest first.
        line_events: The numbers of the line's events that were `added`, `corrected` and `removed`, and of the first two
            that are `left_out` of the analysis. None where an earlier version made the earlier review.
    """

    line: str
    compared_with: datetime | None = None
    events: tuple[int | None, int | None] = (None, None)
    records_end: tuple[datetime | None, datetime | None] = (None, None)
    changed: tuple[str, ...] = ()
    fits: tuple[MovedFit, ...] = ()
    advice: tuple[MovedAdvice, ...] = ()
    flaws: tuple[MovedFlaw, ...] = ()
    not_compared: int = 0
    overtaken: tuple[str, ...] = ()
    line_events: EventChanges | None = None


# Saved without `overtaken`, which follows the decisions.
CHANGES = ResultKind("review changes", ReviewChanges)


def review_changes(project: Project, line: str, *, progress: Progress = SILENT) -> ReviewChanges:
    """What has changed on a line since the last review of earlier records. It is reviewed first if need be.

    The earlier review is the last before an import or an edit of the tables. It stays the same through further
    corrections and changes of settings, until the records reach a week further, or change a week after a review.

    Args:
        project: The open project.
        line: The line's name.
        progress: Receives the steps, and can cancel.

    Returns:
        The `ReviewChanges`.
    """
    from ramtool.services.review.reviewing import current_review

    review = current_review(project, line, progress=progress)
    return changes_of(project, review, decided_tasks(project, review))


def changes_of(project: Project, review: Review, tasks: list[DecidedTask]) -> ReviewChanges:
    """Of an up-to-date review, which a read-only project has not saved."""
    found = project.current_result(CHANGES, review.line)
    if found is None:
        from ramtool.services.analysis import current_analysis

        found = compare(review, _baselines(project, review), current_analysis(project))
    return _with_overtaken(found, tasks)


def saved_changes(project: Project, line: str) -> ReviewChanges:
    """Those of the saved review, even if that is out of date."""
    saved = project.result(CHANGES, line)
    # The whole review is slow to read, so it is read only for a line with decisions.
    review = project.result(REVIEW, line) if project.decisions(interval_decisions(line)) else None
    tasks = decided_tasks(project, review.value) if review else []
    return _with_overtaken(saved.value if saved else ReviewChanges(line), tasks)


def _with_overtaken(changes: ReviewChanges, tasks: list[DecidedTask]) -> ReviewChanges:
    overtaken = sorted((task for task in tasks if task.overtaken), key=lambda task: -task.forgone_per_year)
    return replace(changes, overtaken=tuple(task.review.id for task in overtaken))


def record_changes(project: Project, review: Review, analysis: Analysis, inputs: Snapshot) -> None:
    """Call it before the new review takes the place of the saved one."""
    if not project.read_only:
        baselines = _baselines(project, review)
        project.save_result(BASELINES, review.line, baselines, inputs)
        project.save_result(CHANGES, review.line, compare(review, baselines, analysis), inputs)


def compare(review: Review, baselines: Baselines, analysis: Analysis) -> ReviewChanges:
    old, new = baselines.earlier, baselines.latest
    if old is None:
        return ReviewChanges(review.line)
    flaws = (MovedFlaw(code, old.flaws.get(code), new.flaws.get(code)) for code in new.flaws | old.flaws)
    advice = sorted(_moved_advice(review, old), key=lambda advice: -advice.cost_per_year)
    fits, events = _moved_fits(review, old, new, analysis, advice), None
    if old.line_events is not None and new.line_events is not None:
        events = event_changes(old.line_events, new.line_events, analysis)
    return ReviewChanges(
        review.line,
        old.reviewed_at,
        (old.events, new.events),
        (old.records_end, new.records_end),
        topic_names(changed_topics(old.source, new.source) + [METHOD_CHANGED] * (old.method != new.method)),
        tuple(sorted(fits, key=lambda fit: (fit.within_noise, None in fit.b10, fit.part))),
        tuple(advice),
        tuple(flaw for flaw in flaws if flaw.before != flaw.now),
        sum(task.id not in old.intervals for task in review.todays_tasks),
        line_events=events,
    )


def _baselines(project: Project, review: Review) -> Baselines:
    from ramtool.services.line_ages import last_observation

    end = last_observation(project, list(project.fleet().installations.values()))
    new = baseline_of(review, datetime.now(), project.count("events"), end, method_version(REVIEW.name))
    kept = _kept(project, review.line)
    new = replace(new, line_events=packed_events(project, review.line))
    return kept.followed_by(new) if kept else Baselines(new)


def _kept(project: Project, line: str) -> Baselines | None:
    """The line's own, those under its former name, or else a review that an earlier version has saved."""
    if saved := project.result(BASELINES, line):
        return saved.value
    fleet = project.fleet()
    serials = {one.serial for one in fleet.on_line(line)}
    for gone in sorted(project.result_changes(BASELINES).keys() - fleet.lines):
        saved = project.result(BASELINES, gone)
        if saved and any(serials.intersection(fit.serials) for fit in saved.value.latest.fits):
            return saved.value
    if (review := project.result(REVIEW, line)) is None:
        return None
    source = {topic: "earlier" for topic in review.changed if topic != METHOD_CHANGED}
    method = 0 if METHOD_CHANGED in review.changed else method_version(REVIEW.name)
    return Baselines(baseline_of(replace(review.value, source=source), review.saved_at, None, None, method))


def _moved_advice(review: Review, old: Baseline) -> Iterator[MovedAdvice]:
    known = {(serial, fit.part) for fit in old.fits for serial in fit.serials}
    rows: list[Candidate | TaskReview] = [task for task in review.tasks if task.id in old.intervals]
    rows += [candidate for candidate in review.candidates if (candidate.serial, candidate.part) in known]
    for row in rows:
        before, revision = old.intervals.get(row.id), row.assessment if isinstance(row, Candidate) else row.revision
        if departs(revision, before):
            part = row.outcome if isinstance(row, Candidate) else revision.driving_part
            yield MovedAdvice(
                row.id,
                row.serial,
                row.task if isinstance(row, TaskReview) else "",
                part.part if part else "",
                row.description,
                before,
                revision.interval,
                revision.confidence,
                extra_rate(revision, before) * row.hours_per_year,
            )


def _moved_fits(
    review: Review, old: Baseline, new: Baseline, analysis: Analysis, advice: Sequence[MovedAdvice]
) -> Iterator[MovedFit]:
    """Groups split and merge, so each is held against every earlier one with which it shares a place."""
    earlier = {(fit.part, serial, at): fit for fit in old.fits for serial in fit.serials for at in fit.positions}
    behind = {(moved.serial, moved.part) for moved in advice}
    for places, ages in zip(parts_by_group(review).values(), (fit.ages for fit in new.fits), strict=True):
        shared = {earlier.get((part.part, serial, part.position)): (serial, part) for serial, part in places}
        drives = any((serial, part.part) in behind for serial, part in places)
        found = []
        for fit, (serial, part) in shared.items():
            if fit is None or (fit.ages, fit.failures) == (ages, part.failures):
                continue
            if (moved := _has_moved(fit, ages, analysis.group_of(serial, part.position, part.part))) or drives:
                b10, median = zip(fit.ages or (None, None), ages or (None, None), strict=True)
                counts = (fit.failures, part.failures), (fit.pattern, part.pattern)
                names = part.part, part.description, part.group, serial, part.position
                found.append(MovedFit(*names, *counts, b10, median, within_noise=not moved))
        yield from sorted(found, key=lambda fit: fit.within_noise)[:1]


def _has_moved(old: BaselineFit, ages: tuple[float, ...], group: HomogeneousGroup | None) -> bool:
    """An earlier age lies well away from the present one, and outside its bounds."""
    if not (old.ages and ages):
        return bool(old.ages) != bool(ages)
    apart = np.array([lie_apart(before, now) for before, now in zip(old.ages, ages, strict=True)])
    if not apart.any() or group is None or (draws := group.draws()) is None:
        return bool(apart.any())
    # The posterior probability that each age is shorter than it was.
    shorter = draws.weight @ (draws.cumulative_hazard(np.array(old.ages)) > -np.log1p(-np.array(QUANTILES)))
    return bool((apart & (np.abs(shorter - 0.5) > LEVEL / 2)).any())
