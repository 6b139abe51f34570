"""What a planner must see at a glance about a job."""

from ramtool.services.plan.view import PlanJob, PlanView

BROKEN, STATUTORY, OVERDUE, PINNED = "breaks a rule", "statutory", "overdue", "pinned"
# A rule that the planner has overruled with a pin or a skip.
OFF_LIMITS = "outside its limits"
UNWORKABLE = "no longer fits"
ADDED, NO_STOP, UNDECIDED = "added", "no stop", "undecided"
# As the jobs with that mark are called in a filter.
MARK_NAMES = {
    STATUTORY: "Statutory",
    OVERDUE: "Overdue at the start",
    PINNED: "Pinned",
    BROKEN: "Breaking a rule",
    UNWORKABLE: "No longer fitting the calendar",
    OFF_LIMITS: "Outside their limits",
    NO_STOP: "With no stop",
    UNDECIDED: "On an undecided interval",
}


class JobMarks:
    def __init__(self, view: PlanView) -> None:
        self.breaches: dict[int, list[str]] = {}
        for breach in view.breaches:
            for job in breach.jobs:
                self.breaches.setdefault(job, []).append(breach.message)
        self._unworkable = view.unworkable
        self.broken = {job for breach in view.breaches if not breach.accepted for job in breach.jobs}
        # Only a task's first job makes up for the time before the plan.
        self.overdue = set({job.task.id: job.id for job in reversed(view.jobs) if job.task.overdue}.values())

    def of(self, job: PlanJob) -> list[str]:
        """The most urgent first."""
        marks = {
            BROKEN: job.id in self.broken,
            UNWORKABLE: job.id in self._unworkable,
            OFF_LIMITS: job.id in self.breaches and job.id not in self.broken,
            STATUTORY: job.task.never_late,
            OVERDUE: job.id in self.overdue,
            PINNED: job.pinned,
            ADDED: job.added,
            NO_STOP: not job.task.needs_stop,
        }
        return [mark for mark, holds in marks.items() if holds]

    def has(self, job: PlanJob, mark: str) -> bool:
        """Undecided intervals can be most of a draft's, so they are found on request and are not marked."""
        return job.task.undecided if mark == UNDECIDED else mark in self.of(job)
