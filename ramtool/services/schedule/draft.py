"""The saved plan with the planner's moves laid over it, until the rest is solved again.

A move is kept as a fixed execution that remembers where it came from, so it can be undone like any other decision.
"""

import dataclasses
from collections.abc import Iterable
from functools import cached_property

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.scheduling.capacity.check import Assessment, Checker
from ramtool.scheduling.capacity.problem import Execution
from ramtool.services.project import Project
from ramtool.services.schedule.calendar import FixedExecution, fixed_kind
from ramtool.services.schedule.result import Schedule


class ScheduleDraft:
    def __init__(self, schedule: Schedule, fixed: Iterable[FixedExecution] = ()) -> None:
        self.schedule = schedule
        self._checker = Checker(dataclasses.replace(schedule.problem, fixed=()))
        self.tasks = self._checker.tasks
        saved = {(run.task, run.bucket): run for run in schedule.plan.executions}
        self._saved = set(saved.values())
        self.fixed: dict[Execution, FixedExecution] = {}
        buckets = schedule.buckets
        for choice in fixed:
            run = Execution(choice.task, buckets.holding(choice.at), choice.crew)
            if run.task in self.tasks and run.crew in self.tasks[run.task].crews and 1 <= run.bucket <= buckets.count:
                self.fixed[run] = choice
                if choice.moved_from and run not in schedule.problem.fixed:
                    saved.pop((run.task, buckets.holding(choice.moved_from)), None)
        self._runs = saved | {(run.task, run.bucket): run for run in self.fixed}
        self.executions = sorted(self._runs.values(), key=lambda run: run.bucket)
        self.overloads, self.breaches = self._checker.broken_rules(self.executions)

    @cached_property
    def assessment(self) -> Assessment:
        return self._checker.assess(self.executions)

    @property
    def edited(self) -> bool:
        return set(self.executions) != self._saved

    def find(self, task: str, bucket: int) -> Execution | None:
        return self._runs.get((task, bucket))

    def destination(self, run: Execution, bucket: int) -> Execution:
        """The execution in another bucket: by its crew if that has the hours, else by another that has."""
        task, load = self.tasks[run.task], self.assessment.load
        if bucket == run.bucket:
            return run
        crews = [crew for crew in self.schedule.problem.crews if crew.id in task.crews]
        crews.sort(key=lambda crew: (crew.id != run.crew, crew.hourly_cost))
        free = (c.id for c in crews if load[c.id][bucket - 1] + task.duration_for(c.id) <= c.hours_in(bucket) + 1e-6)
        return Execution(run.task, bucket, next(free, run.crew))

    def after_move(self, run: Execution, moved: Execution) -> Assessment:
        return self._checker.assess([moved, *(other for other in self.executions if other != run)])

    def move(self, project: Project, run: Execution, moved: Execution) -> None:
        """Fix an execution in another bucket, or with another crew; or, if `moved` is `run`, where it is."""
        buckets = self.schedule.buckets
        if moved.task != run.task or moved.crew not in self.tasks[run.task].crews:
            raise InputError(f"{moved.crew} cannot do {run.task}.")
        if not 1 <= moved.bucket <= buckets.count:
            raise InputError(f"There is no {buckets.noun} {moved.bucket}.")
        if moved.bucket != run.bucket and self.find(run.task, moved.bucket):
            raise InputError(f"{run.task} is already done in {buckets.name(moved.bucket)}.")
        before = self.fixed.get(run)
        unsolved = before is not None and run not in self.schedule.problem.fixed
        origin = before.moved_from if before and unsolved else buckets.middle(run.bucket)
        choice = FixedExecution(run.task, buckets.middle(moved.bucket), moved.crew, origin)
        decisions: dict[str, FixedExecution | None] = {before.key: None} if before else {}
        verb = "fix" if moved == run else "move"
        project.decide(f"{verb} {run.task}", fixed_kind(self.schedule.line), decisions | {choice.key: choice})

    def fix(self, project: Project, runs: Iterable[Execution]) -> None:
        middle = self.schedule.buckets.middle
        loose = [run for run in runs if run not in self.fixed]
        choices = [FixedExecution(run.task, middle(run.bucket), run.crew, middle(run.bucket)) for run in loose]
        if choices:
            label = f"fix {pluralise(len(choices), 'execution')}"
            project.decide(label, fixed_kind(self.schedule.line), {choice.key: choice for choice in choices})

    def release(self, project: Project, runs: Iterable[Execution]) -> None:
        _release(project, self.schedule.line, [self.fixed[run].key for run in runs if run in self.fixed])


def load_draft(project: Project, schedule: Schedule) -> ScheduleDraft:
    return ScheduleDraft(schedule, project.decisions(fixed_kind(schedule.line)).values())


def release_all(project: Project, line: str) -> None:
    _release(project, line, list(project.decisions(fixed_kind(line))))


def _release(project: Project, line: str, keys: list[str]) -> None:
    if keys:
        project.decide(f"release {pluralise(len(keys), 'execution')}", fixed_kind(line), dict.fromkeys(keys))
