"""Task tables: stop problems that are typed, pasted or opened from a file, and need no failure history."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from pathlib import Path

from ramtool.core.errors import InputError
from ramtool.core.options import check_options
from ramtool.domain.calendar import DAYS_PER_WEEK, DEFAULT_HOURS_PER_DAY
from ramtool.scheduling.stops.problem import StopProblem, StopTask
from ramtool.services.cases import Cases, example_path
from ramtool.services.problem_files import load_problem
from ramtool.services.project import DocumentKind, Project
from ramtool.services.stops.results import DatedStopProblem, risk_notices
from ramtool.services.stops.settings import TableStopSettings

Pairs = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class TaskTable:
    """Its times are hours of a plant that runs round the clock."""

    tasks: tuple[StopTask, ...] = ()
    incompatible: Pairs = ()
    settings: TableStopSettings = field(default_factory=TableStopSettings)
    # Where the plan starts unless the settings say otherwise.
    created: date = field(default_factory=date.today)
    notices: tuple[str, ...] = ()

    def dated_problem(self, name: str, settings: TableStopSettings) -> DatedStopProblem:
        problem = settings.problem(self.tasks, self.incompatible, DEFAULT_HOURS_PER_DAY)
        start = datetime.combine(settings.start or self.created, time())
        return DatedStopProblem(name, problem, start, DEFAULT_HOURS_PER_DAY, (*self.notices, *risk_notices(problem)))

    def checked(self) -> "TaskTable":
        StopProblem(
            self.settings.weeks * DAYS_PER_WEEK * DEFAULT_HOURS_PER_DAY, self.tasks, incompatible=self.incompatible
        ).validate()
        return self


TABLES = Cases(
    DocumentKind("task tables", TaskTable),
    "task table",
    "Make one on the Stops page.",
    lambda table: [task.id for task in table.tasks],
)


def read_problem_file(path: str | Path) -> DatedStopProblem:
    """A problem file; or a case that holds one under "problem"."""
    file, today = load_problem(path, StopProblem), datetime.combine(date.today(), time())
    notices = (*file.notices, *([f"Source: {file.source}"] if file.source else []))
    return DatedStopProblem(file.title, file.problem, today, DEFAULT_HOURS_PER_DAY, notices)


def read_table_file(path: str | Path) -> tuple[str, TaskTable]:
    """A problem file as a table, with a name for it. The file's times are taken as hours."""
    dated = read_problem_file(path)
    problem = dated.problem
    same = ("tolerance", "objective", "starts", "lone_task_keeps_date", "workers", "downtime_cost", "life_cost")
    weeks = problem.horizon / DAYS_PER_WEEK / DEFAULT_HOURS_PER_DAY
    settings = TableStopSettings(weeks=weeks, **{name: getattr(problem, name) for name in same})
    try:
        check_options(settings)
    except InputError as error:
        raise InputError(f"{path} does not suit a task table, whose times are hours. {error}") from error
    return dated.name, TaskTable(problem.tasks, problem.incompatible, settings, notices=dated.notices)


def add_example(project: Project, name: str) -> str:
    """Returns the table's name. An example that was opened on an earlier day is not added again."""
    title, table = read_table_file(example_path("stops", name))
    if earlier := project.decisions(TABLES.kind).get(title):
        table = replace(table, created=earlier.created)
    return TABLES.add(project, title, table)
