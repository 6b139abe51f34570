"""A planner's edit in words: what it is, and what it does to the cost and the rules."""

from collections.abc import Sequence

from ramtool.core.formatting import hours, pluralise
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
from ramtool.services.plan.view import PlanChanges, PlanJob, PlanStop, PlanView, RuleBreach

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
    return f"With {edit_words(view, edit)}, the plan {cost}.{_consequences(edit, changes, breaches)}"


def outcome_sentence(view: PlanView, edit: edits.PlanEdit, changes: PlanChanges, breaches: Sequence[RuleBreach]) -> str:
    """As `preview_sentence`, once the edit is made."""
    effect = f"the plan {cost_change(changes.cost_change)}"
    if isinstance(edit, edits.PinJobs):
        effect = f"the next solve {'keeps the shift' if edit.pinned else 'may choose another shift'}"
    elif isinstance(edit, edits.ReopenWindow):
        effect = "the next solve may use it"
    return f"{capital(edit_words(view, edit))}: {effect}.{_consequences(edit, changes, breaches)}"


def _consequences(edit: edits.PlanEdit, changes: PlanChanges, breaches: Sequence[RuleBreach]) -> str:
    words = [breach_summary(breaches)]
    if isinstance(edit, edits.CloseWindow) and changes.jobs:
        words.append(f"That changes {pluralise(len(changes.jobs), 'job')}.")
    elif isinstance(edit, edits.MoveJobs) and (others := sum(each.job not in edit.jobs for each in changes.jobs)):
        words.append(f"That changes {pluralise(others, 'other job')}.")
    return "".join(f" {each}" for each in words if each)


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
