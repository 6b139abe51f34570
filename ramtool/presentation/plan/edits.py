"""A planner's edit in words: what it is, and what it does to the cost and the rules."""

from collections.abc import Sequence

from ramtool.core.formatting import day, format_list, hours, pluralise
from ramtool.presentation.plan.marks import JobMarks
from ramtool.presentation.plan.sentences import (
    breach_summary,
    capital,
    clock_time,
    cost_change,
    job_words,
    stop_words,
    weekday_and_day,
)
from ramtool.services.plan import edits
from ramtool.services.plan.view import JobChange, PlanChanges, PlanJob, PlanStop, PlanView, RuleBreach

_HINT = "Drag a job or a stop to another date to see what that costs."


def edit_words(view: PlanView, edit: edits.PlanEdit) -> str:
    """The edit as done: 'job 12 moved to Sat 2027-01-09 06:00'."""

    def shift(name: str) -> str:
        start = view.shift_by_id[name].start
        return f"{weekday_and_day(start)} {clock_time(start)}"

    match edit:
        case edits.MoveJobs():
            start = f"{weekday_and_day(edit.start)} {clock_time(edit.start)}" if edit.start else ""
            return f"{_jobs(edit.jobs)} moved to {start or f'the shift of {shift(edit.shift)}'}"
        case edits.MoveStop():
            return f"the stop of line {edit.line} moved to the shift of {shift(edit.to)}"
        case edits.SetStart():
            return f"job {edit.job} started at {clock_time(edit.start)}"
        case edits.PinJobs():
            return f"{_jobs(edit.jobs)} {'pinned' if edit.pinned else 'unpinned'}"
        case edits.SkipJobs():
            return f"{_jobs(edit.jobs)} skipped"
        case edits.RestoreJobs():
            return f"{_jobs(edit.jobs)} put back"
        case edits.AddJob():
            return f"a job of {edit.task} added to the shift of {shift(edit.shift)}"
        case edits.CloseWindow():
            return f"the window of line {edit.line} on {weekday_and_day(edit.day)} closed"
        case edits.ReopenWindow():
            return f"the window of line {edit.line} on {weekday_and_day(edit.day)} reopened"


def preview_sentence(view: PlanView, edit: edits.PlanEdit, changes: PlanChanges, breaches: Sequence[RuleBreach]) -> str:
    """`view` is the plan before the edit, and `breaches` are the rules that the edit newly breaks."""
    cost = cost_change(changes.cost_change, "would cost")
    return f"With {edit_words(view, edit)}, the plan {cost}.{_consequences(view, edit, changes, breaches)}"


def outcome_sentence(view: PlanView, edit: edits.PlanEdit, changes: PlanChanges, breaches: Sequence[RuleBreach]) -> str:
    """As `preview_sentence`, once the edit is made."""
    effect = f"the plan {cost_change(changes.cost_change)}"
    if isinstance(edit, edits.PinJobs):
        effect = f"the next solve {'keeps the shift' if edit.pinned else 'may choose another shift'}"
    elif isinstance(edit, edits.ReopenWindow):
        effect = "the next solve may use it"
    return f"{capital(edit_words(view, edit))}: {effect}.{_consequences(view, edit, changes, breaches)}"


def _consequences(view: PlanView, edit: edits.PlanEdit, changes: PlanChanges, breaches: Sequence[RuleBreach]) -> str:
    """What the planner did not ask for is named, lost jobs first."""
    jobs = [job for job in changes.jobs if not _is_asked(view, edit, job)]
    # The planner's own jobs come before those that a long list leaves unnamed.
    jobs.sort(key=lambda job: not (job.job in view.job_by_id and view.job_by_id[job.job].pinned))
    words = [
        f"That {verb} {format_list(own, 2, _change_words)}."
        for kind, verb in (("removed", "drops"), ("moved", "moves"), ("added", "adds"))
        if (own := [job for job in jobs if job.kind == kind])
    ]
    if changes.cost_change < 0 and any(job.kind == "removed" for job in changes.jobs):
        words.append("Work left out is no saving.")
    words.append(breach_summary(breaches))
    return "".join(f" {each}" for each in words if each)


def _is_asked(view: PlanView, edit: edits.PlanEdit, job: JobChange) -> bool:
    match edit:
        case edits.MoveJobs(ids):
            return job.job in ids and job.kind == "moved"
        case edits.MoveStop():
            return job.kind == "moved" and view.job_by_id[job.job].shift == edit.shift
        case edits.CloseWindow() | edits.ReopenWindow():
            return False
    return True


def _change_words(job: JobChange) -> str:
    when = f"to {day(job.new)}" if job.kind == "moved" else f"on {day(job.old or job.new)}"
    return f"{job.serial}/{job.task} {when}"


def _jobs(ids: Sequence[int]) -> str:
    return f"job {ids[0]}" if len(ids) == 1 else pluralise(len(ids), "job")


def selection_sentence(view: PlanView, jobs: Sequence[PlanJob], stop: PlanStop | None) -> str:
    if len(jobs) == 1:
        marks = JobMarks(view)
        return " ".join([f"{'; '.join(job_words(jobs[0], marks.of(jobs[0])))}.", *marks.breaches.get(jobs[0].id, ())])
    if jobs:
        labour = sum(job.task.duration * job.task.workers for job in jobs)
        return f"{pluralise(len(jobs), 'job')}, with {hours(labour)} of labour. {_HINT}"
    return f"{'; '.join(stop_words(stop))}. {_HINT}" if stop else _HINT
