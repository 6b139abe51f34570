"""A plan in memory, with its cost, its broken rules and what is still proven about it."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Literal

from ramtool.scheduling.calendar.check import CheckedPlan
from ramtool.services.plan.basis import PlanBasis, PlannedJob
from ramtool.services.plan.breaches import breaches_of
from ramtool.services.plan.records import ClosedWindow, PlannerChoices, Skip, SolveRecord
from ramtool.services.plan.saving_records import PlanSaving
from ramtool.services.plan.saving_undone import saving_with_undone
from ramtool.services.plan.summaries import PlanFigures
from ramtool.services.plan.view import JobChange, PlanChanges, RuleBreach
from ramtool.services.project import Snapshot

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class WorkingPlan:
    basis: PlanBasis
    jobs: tuple[PlannedJob, ...]
    skips: tuple[Skip, ...] = ()
    solve: SolveRecord = field(default_factory=SolveRecord)
    made_at: datetime = field(default_factory=lambda: datetime.now().replace(microsecond=0))
    inputs: Snapshot = field(default_factory=dict)

    @property
    def closed(self) -> tuple[ClosedWindow, ...]:
        return self.basis.closures.windows

    @property
    def choices(self) -> PlannerChoices:
        return PlannerChoices(self.skips, self.basis.closures)

    @cached_property
    def by_id(self) -> dict[int, PlannedJob]:
        return {job.id: job for job in self.jobs}

    @cached_property
    def checked(self) -> CheckedPlan:
        return self.basis.checker.check(self.jobs)

    @property
    def cost(self) -> float:
        return self.checked.costs.total

    @cached_property
    def breaches(self) -> tuple[RuleBreach, ...]:
        return breaches_of(self.basis, self.jobs, self.skips, self.checked.broken)

    @property
    def valid(self) -> bool:
        return all(breach.accepted for breach in self.breaches)

    @cached_property
    def saving(self) -> PlanSaving | None:
        return saving_with_undone(self.basis, self.jobs, self.skips, self.checked)

    @property
    def figures(self) -> PlanFigures:
        undecided = len(self.basis.site_problem.work.undecided)
        return PlanFigures(self.cost, len(self.jobs), self.valid, undecided, self.saving)

    @cached_property
    def bound(self) -> float | None:
        """A bound outlives the edits that only rule plans out: further pins and closed windows."""
        solve, jobs = self.solve, self.by_id
        if solve.bound is None or self.cost < solve.bound * (1 - _ROUNDING):
            return None
        if {skip.job for skip in self.skips} != set(solve.skips) or not set(solve.closed) <= set(self.closed):
            return None
        if any(job not in jobs or jobs[job].shift != shift for job, shift in (solve.pins | solve.held).items()):
            return None
        new_pins = {job.task for job in self.jobs if job.pinned and job.id not in solve.pins}
        overruling = any(breach.accepted and breach.tasks[0] in new_pins for breach in self.breaches)
        return None if overruling or not all(jobs[job].pinned for job in solve.pins) else min(solve.bound, self.cost)

    def changes_since(self, old: "WorkingPlan") -> PlanChanges:
        """In the order of time."""
        found = [
            self._change(job, old, before)
            for job in self.jobs
            if (before := old.by_id.get(job.id)) is None or before.shift != job.shift
        ]
        for job in (job for job in old.jobs if job.id not in self.by_id):
            task, start = old.basis.plan_tasks[job.task], old.start_of(job)
            found.append(JobChange("removed", job.id, task.serial, task.task, task.line, task.description, start, None))
        found.sort(key=lambda change: (change.old or change.new, change.job))
        return PlanChanges(tuple(found), old.cost, self.cost)

    def start_of(self, job: PlannedJob) -> datetime:
        return self.basis.site_problem.moment(job.shift, job.start)

    def _change(self, job: PlannedJob, old: "WorkingPlan", before: PlannedJob | None) -> JobChange:
        task, times = self.basis.plan_tasks[job.task], (old.start_of(before) if before else None, self.start_of(job))
        kind: Literal["moved", "added"] = "moved" if before else "added"
        return JobChange(kind, job.id, task.serial, task.task, task.line, task.description, *times)
