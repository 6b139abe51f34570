"""The two sources of tasks for the stop planner, a line and a task table, behind one interface."""

from dataclasses import dataclass, replace
from typing import ClassVar, TypeVar

from ramtool.core.options import check_options
from ramtool.core.progress import SILENT, Progress
from ramtool.services.line_to_plan import line_to_plan, plan_inputs
from ramtool.services.planning_basis import COST_INPUTS, planning_basis
from ramtool.services.project import Project, ResultKind, Saved, Snapshot
from ramtool.services.site_defaults import SITE_INPUTS, study_basis
from ramtool.services.stops.lines import line_rules, line_stop_problem, rules_kind
from ramtool.services.stops.results import (
    STOPS,
    SWEEP,
    TABLE_STOPS,
    TABLE_SWEEP,
    DatedStopProblem,
    StopPlanResult,
    Sweep,
)
from ramtool.services.stops.settings import StopSettings, TableStopSettings
from ramtool.services.stops.task_tables import TABLES, TaskTable

R = TypeVar("R", StopPlanResult, Sweep)


@dataclass(frozen=True)
class LineSource:
    name: str
    # In place of the line's own, for one run.
    downtime_cost: float | None = None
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
        topics = (*plan_inputs(project, self.name), *COST_INPUTS, *SITE_INPUTS, rules_kind(self.name).name)
        return project.snapshot(*topics, *(() if sweep else (StopSettings.TOPIC,)))

    def dated_problem(self, project: Project, settings: StopSettings, progress: Progress = SILENT) -> DatedStopProblem:
        line, (own, site) = line_to_plan(project, self.name, progress), study_basis(project, self.name)
        basis = own.changed(downtime_cost=self.downtime_cost)
        dated = line_stop_problem(line, basis, settings, line_rules(project, self.name), site)
        if basis.downtime_cost == own.downtime_cost:
            return dated
        notice = "This plan was made with a downtime cost of its own in place of the line's."
        return replace(dated, notices=(notice, *dated.notices))

    def saved_plan(self, project: Project) -> Saved[StopPlanResult] | None:
        return project.result(STOPS, self.name)

    def saved_sweep(self, project: Project) -> Saved[Sweep] | None:
        saved = project.result(SWEEP, self.name)
        if saved and saved.value.settings != self.settings(project).for_sweep():
            return replace(saved, changed=(*saved.changed, StopSettings.TOPIC))
        if saved and not saved.stale:
            used, own = saved.value.setting.problem.downtime_cost, planning_basis(project, self.name).downtime_cost
            return saved if used == own else replace(saved, changed=("downtime cost",))
        return saved


@dataclass(frozen=True)
class TableSource:
    """All tables share one topic, so a result is out of date when its problem is no longer the table's."""

    name: str
    PLAN: ClassVar[ResultKind[StopPlanResult]] = TABLE_STOPS
    SWEEP: ClassVar[ResultKind[Sweep]] = TABLE_SWEEP

    @property
    def title(self) -> str:
        return self.name

    def settings(self, project: Project) -> TableStopSettings:
        return TABLES.get(project, self.name).settings

    def save_settings(self, project: Project, settings: StopSettings) -> None:
        table = TABLES.get(project, self.name)
        assert isinstance(settings, TableStopSettings)
        check_options(settings)
        if settings != table.settings:
            TABLES.save(project, self.name, replace(table, settings=settings).checked(), "change stop settings")

    def inputs(self, project: Project, *, sweep: bool = False) -> Snapshot:
        return {}

    def dated_problem(self, project: Project, settings: StopSettings, progress: Progress = SILENT) -> DatedStopProblem:
        assert isinstance(settings, TableStopSettings)
        return TABLES.get(project, self.name).dated_problem(self.name, settings)

    def saved_plan(self, project: Project) -> Saved[StopPlanResult] | None:
        return self._saved(project, TABLE_STOPS)

    def saved_sweep(self, project: Project) -> Saved[Sweep] | None:
        return self._saved(project, TABLE_SWEEP)

    def _saved(self, project: Project, kind: ResultKind[R]) -> Saved[R] | None:
        def differences(table: TaskTable, result: R) -> dict[str, bool]:
            then = result.setting
            if isinstance(result, Sweep):
                now = sweep_problem(project, self, table.settings, then.problem.tolerance)
            else:
                now = table.dated_problem(self.name, table.settings)
            return {"task table or its settings": (now.problem, now.start) != (then.problem, then.start)}

        def task_ids(result: R) -> list[str]:
            return [task.id for task in result.setting.problem.tasks]

        return TABLES.result(project, self.name, kind, task_ids, differences)


StopSource = LineSource | TableSource


def sweep_problem(
    project: Project, source: StopSource, settings: StopSettings, widest: float, progress: Progress = SILENT
) -> DatedStopProblem:
    """The problem at a sweep's widest tolerance. Every tolerance requires the executions of the one in the settings."""
    dated = source.dated_problem(
        project, replace(settings, tolerance=widest, objective="downtime", counts="same work"), progress
    )
    if settings.counts != "papers":
        return dated
    counted = source.dated_problem(project, replace(settings, objective="downtime")).problem.tasks
    tasks = tuple(replace(task, count=own.count) for task, own in zip(dated.problem.tasks, counted, strict=True))
    return replace(dated, problem=replace(dated.problem, tasks=tasks))
