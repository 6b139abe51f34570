"""What a planner must see at a glance about a job."""

from ramtool.services.plan.view import PlanJob, PlanView

BROKEN, STATUTORY, OVERDUE, PINNED = "breaks a rule", "statutory", "overdue", "pinned"


class JobMarks:
    def __init__(self, view: PlanView) -> None:
        self.breaches: dict[int, list[str]] = {}
        for breach in view.breaches:
            for job in () if breach.accepted else breach.jobs:
                self.breaches.setdefault(job, []).append(breach.message)
        # Only a task's first job makes up for the time before the plan.
        self.overdue = set({job.task.id: job.id for job in reversed(view.jobs) if job.task.overdue}.values())

    def of(self, job: PlanJob) -> list[str]:
        """The most urgent first."""
        marks = {
            BROKEN: job.id in self.breaches,
            STATUTORY: job.task.never_late,
            OVERDUE: job.id in self.overdue,
            PINNED: job.pinned,
            "added": job.added,
            "no stop": not job.task.needs_stop,
        }
        return [mark for mark, holds in marks.items() if holds]
