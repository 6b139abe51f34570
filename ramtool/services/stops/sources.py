"""The two things that can be grouped, a line and a task table, behind one interface."""

import contextlib
from dataclasses import dataclass, replace
from typing import ClassVar, TypeVar

from ramtool.core.errors import InputError
from ramtool.core.options import check_options
from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.stops.problem import StopTask
from ramtool.services.line import line_inputs, planning_line
from ramtool.services.project import Project, ResultKind, Saved, Snapshot
from ramtool.services.stops.editing import partners_of, typed_tolerance, with_cell, with_partners
from ramtool.services.stops.lines import line_rules, line_stop_problem, rules_kind, with_tolerance
from ramtool.services.stops.results import (
    STOPS,
    SWEEP,
    TABLE_STOPS,
    TABLE_SWEEP,
    DatedStopProblem,
    StopPlanResult,
    Sweep,
)
from ramtool.services.stops.settings import StopSettings
from ramtool.services.stops.task_tables import TABLES

R = TypeVar("R", StopPlanResult, Sweep)


@dataclass(frozen=True)
class TaskRow:
    """A task as the planner edits it. On a line, `task` is as it was last planned, if it has been."""

    id: str
    description: str
    task: StopTask | None
    tolerance: float | None
    partners: tuple[str, ...]


@dataclass(frozen=True)
class LineSource:
    name: str
    PLAN: ClassVar[ResultKind[StopPlanResult]] = STOPS
    SWEEP: ClassVar[ResultKind[Sweep]] = SWEEP

    @property
    def title(self) -> str:
        return f"Line {self.name}"

    def settings(self, project: Project) -> StopSettings:
        return project.settings(StopSettings)

    def save_settings(self, project: Project, settings: StopSettings) -> None:
        project.save_settings(settings)

    def inputs(self, project: Project, *, sweep: bool = False) -> Snapshot:
        """A sweep depends on only some of the settings, so `saved_sweep` compares those itself."""
        topics = (*line_inputs(project, self.name), rules_kind(self.name).name)
        return project.snapshot(*topics, *(() if sweep else (StopSettings.TOPIC,)))

    def setting(self, project: Project, settings: StopSettings, progress: Progress = SILENT) -> DatedStopProblem:
        line = planning_line(project, self.name, progress=progress)
        return line_stop_problem(line, settings, line_rules(project, self.name))

    def saved_plan(self, project: Project) -> Saved[StopPlanResult] | None:
        return project.result(STOPS, self.name)

    def saved_sweep(self, project: Project) -> Saved[Sweep] | None:
        saved = project.result(SWEEP, self.name)
        if saved and saved.value.settings != self.settings(project).for_sweep():
            return replace(saved, changed=(*saved.changed, StopSettings.TOPIC))
        return saved

    def rows(self, project: Project) -> list[TaskRow]:
        rules, saved = line_rules(project, self.name), self.saved_plan(project)
        planned = {task.id: task for task in saved.value.problem.tasks} if saved else {}
        return [
            TaskRow(name, words, planned.get(name), rules.tolerances.get(name), partners_of(rules.incompatible, name))
            for name, words in self._tasks(project).items()
        ]

    def edit(self, project: Project, task: str, column: str, text: str) -> None:
        """`column` is "tolerance" or "incompatible"; the rest of a line's tasks comes from its data."""
        rules = line_rules(project, self.name)
        if column == "tolerance":
            rules = with_tolerance(rules, task, typed_tolerance(text, task))
        else:
            rules = replace(rules, incompatible=with_partners(rules.incompatible, task, text))
            others = self._tasks(project).keys() - {task}
            for other in partners_of(rules.incompatible, task):
                if other not in others:
                    raise InputError(f"Task {task}: '{other}' is not another task of line {self.name}.")
        project.decide(f"change the stop rules of {task}", rules_kind(self.name), {"": rules})

    def _tasks(self, project: Project) -> dict[str, str]:
        fleet = project.fleet()
        return {
            f"{installation.serial}/{task.task}": task.description or ""
            for installation in fleet.on_line(self.name)
            for task in fleet.tasks.values()
            if task.machine == installation.machine
        }


@dataclass(frozen=True)
class TableSource:
    """All tables share one topic, so a result is out of date when its problem is no longer the table's."""

    name: str
    PLAN: ClassVar[ResultKind[StopPlanResult]] = TABLE_STOPS
    SWEEP: ClassVar[ResultKind[Sweep]] = TABLE_SWEEP

    @property
    def title(self) -> str:
        return self.name

    def settings(self, project: Project) -> StopSettings:
        return TABLES.get(project, self.name).settings

    def save_settings(self, project: Project, settings: StopSettings) -> None:
        table = TABLES.get(project, self.name)
        check_options(settings)
        if settings != table.settings:
            TABLES.save(project, self.name, replace(table, settings=settings).checked(), "change stop settings")

    def inputs(self, project: Project, *, sweep: bool = False) -> Snapshot:
        return {}

    def setting(self, project: Project, settings: StopSettings, progress: Progress = SILENT) -> DatedStopProblem:
        return TABLES.get(project, self.name).setting(self.name, settings)

    def saved_plan(self, project: Project) -> Saved[StopPlanResult] | None:
        return self._judged(project, project.result(TABLE_STOPS, self.name))

    def saved_sweep(self, project: Project) -> Saved[Sweep] | None:
        return self._judged(project, project.result(TABLE_SWEEP, self.name))

    def rows(self, project: Project) -> list[TaskRow]:
        table = TABLES.get(project, self.name)
        return [
            TaskRow(task.id, task.description, task, task.tolerance, partners_of(table.incompatible, task.id))
            for task in table.tasks
        ]

    def edit(self, project: Project, task: str, column: str, text: str) -> None:
        TABLES.save(project, self.name, with_cell(TABLES.get(project, self.name), task, column, text), f"edit {task}")

    def _judged(self, project: Project, saved: Saved[R] | None) -> Saved[R] | None:
        if saved is None:
            return None
        then, table = saved.value.setting, TABLES.get(project, self.name)
        # A deleted table leaves its results behind, for Undo. They are not those of a new table of the same name.
        if then.problem.tasks and {task.id for task in table.tasks}.isdisjoint(task.id for task in then.problem.tasks):
            return None
        with contextlib.suppress(InputError):
            if isinstance(saved.value, Sweep):
                now = sweep_problem(project, self, table.settings, then.problem.tolerance)
            else:
                now = table.setting(self.name, table.settings)
            if (now.problem, now.start) == (then.problem, then.start):
                return saved
        return replace(saved, changed=("task table or its settings",))


StopSource = LineSource | TableSource


def sweep_problem(
    project: Project, source: StopSource, settings: StopSettings, widest: float, progress: Progress = SILENT
) -> DatedStopProblem:
    """The problem at the widest tolerance of a sweep. Every tolerance owes the work of the one in the settings."""
    setting = source.setting(
        project, replace(settings, tolerance=widest, objective="downtime", counts="same work"), progress
    )
    if settings.counts != "papers":
        return setting
    counted = source.setting(project, settings.for_sweep()).problem.tasks
    tasks = tuple(replace(task, count=own.count) for task, own in zip(setting.problem.tasks, counted, strict=True))
    return replace(setting, problem=replace(setting.problem, tasks=tasks))
