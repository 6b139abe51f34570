"""Task tables: stop problems that are typed, pasted or opened from a file, and need no failure history."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from pathlib import Path

from ramtool.core.errors import InputError
from ramtool.core.options import check_options
from ramtool.core.range_checks import DESCRIPTIVE_KEYS
from ramtool.scheduling.stops.document import problem_from_document
from ramtool.scheduling.stops.problem import StopProblem, StopTask, validate
from ramtool.services.cases import Cases, ProblemFile, example_path
from ramtool.services.project import DocumentKind, Project
from ramtool.services.stops.results import DatedStopProblem, risk_notices
from ramtool.services.stops.settings import StopSettings

Pairs = tuple[tuple[str, str], ...]

_HOURS_PER_DAY = 24.0


@dataclass(frozen=True)
class TaskTable:
    """Its times are hours of a plant that runs round the clock."""

    tasks: tuple[StopTask, ...] = ()
    incompatible: Pairs = ()
    settings: StopSettings = field(default_factory=StopSettings)
    # Where the plan starts unless the settings say otherwise.
    created: date = field(default_factory=date.today)
    notices: tuple[str, ...] = ()

    def setting(self, name: str, settings: StopSettings) -> DatedStopProblem:
        problem = settings.problem(self.tasks, self.incompatible, _HOURS_PER_DAY)
        start = datetime.combine(settings.start or self.created, time())
        return DatedStopProblem(name, problem, start, _HOURS_PER_DAY, (*self.notices, *risk_notices(problem)))

    def checked(self) -> "TaskTable":
        validate(StopProblem(self.settings.weeks * 7 * _HOURS_PER_DAY, self.tasks, incompatible=self.incompatible))
        return self


TABLES = Cases(DocumentKind("task tables", TaskTable), "task table", "Make one on the Stops page.")


def read_problem_file(path: str | Path) -> DatedStopProblem:
    """A problem file; or a case that holds one under "problem"."""
    file = ProblemFile.read(path, under="problem")
    problem = problem_from_document(file.inputs, str(path))
    notices = file.unknown_keys(StopProblem, {"tasks": StopTask}, DESCRIPTIVE_KEYS)
    notices += (f"Source: {file.source}",) if file.source else ()
    return DatedStopProblem(file.title, problem, datetime.combine(date.today(), time()), _HOURS_PER_DAY, notices)


def read_table_file(path: str | Path) -> tuple[str, TaskTable]:
    """A problem file as a table, with a name for it. The file's times are taken as hours."""
    setting = read_problem_file(path)
    problem = setting.problem
    same = ("tolerance", "objective", "starts", "lone_task_keeps_date", "workers", "downtime_cost", "life_cost")
    weeks = problem.horizon / 7 / _HOURS_PER_DAY
    settings = StopSettings(weeks=weeks, **{name: getattr(problem, name) for name in same})
    try:
        check_options(settings)
    except InputError as error:
        raise InputError(f"{path} does not suit a task table, whose times are hours. {error}") from error
    return setting.name, TaskTable(problem.tasks, problem.incompatible, settings, notices=setting.notices)


def add_example(project: Project, name: str) -> str:
    """Returns the table's name. An example that was opened on an earlier day is not added again."""
    title, table = read_table_file(example_path("stops", name))
    if earlier := project.decisions(TABLES.kind).get(title):
        table = replace(table, created=earlier.created)
    return TABLES.add(project, title, table)
