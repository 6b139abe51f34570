"""Task tables: stop problems that are typed, pasted or opened from a file, and need no failure history."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from ramtool.core.errors import InputError
from ramtool.core.options import check_options
from ramtool.importing.delimited import split_rows
from ramtool.importing.numbers import is_number
from ramtool.importing.typed import typed_number
from ramtool.life.distribution import Distribution
from ramtool.planning.checks import DESCRIPTIVE_KEYS
from ramtool.planning.stops.documents import problem_from_document
from ramtool.planning.stops.problem import StopPart, StopProblem, StopTask, validate, validate_task
from ramtool.study.cases import Cases, ProblemFile, example_path, numbered
from ramtool.study.project import DecisionKind, Project
from ramtool.study.stops.results import Setting, risk_notices
from ramtool.study.stops.settings import StopSettings

Pairs = tuple[tuple[str, str], ...]

_HOURS_PER_DAY = 24.0
PAIR_SEPARATOR = ";"
# In the order that pasted columns without a heading are taken in.
COLUMNS = {
    "id": "Task",
    "period": "Period (h)",
    "duration": "Duration (h)",
    "age": "Age (h)",
    "tolerance": "Tolerance (%)",
    "count": "Executions",
    "workers": "Workers",
    "corrective_cost": "Corrective cost",
    "scale": "Weibull scale (h)",
    "shape": "Weibull shape",
    "incompatible": "Not beside",
    "description": "Description",
}
_LIFE_COLUMNS = ("corrective_cost", "scale", "shape")
_OTHER_HEADINGS = {"name": "id", "interval": "period", "interval hours": "period", "duration hours": "duration"}


@dataclass(frozen=True)
class TaskTable:
    """Its times are hours of a plant that runs round the clock."""

    tasks: tuple[StopTask, ...] = ()
    incompatible: Pairs = ()
    settings: StopSettings = field(default_factory=StopSettings)
    # Where the plan starts unless the settings say otherwise.
    created: date = field(default_factory=date.today)
    notices: tuple[str, ...] = ()

    def setting(self, name: str, settings: StopSettings) -> Setting:
        problem = settings.problem(self.tasks, self.incompatible, _HOURS_PER_DAY)
        start = datetime.combine(settings.start or self.created, time())
        return Setting(name, problem, start, _HOURS_PER_DAY, (*self.notices, *risk_notices(problem)))

    def checked(self) -> "TaskTable":
        validate(StopProblem(self.settings.weeks * 7 * _HOURS_PER_DAY, self.tasks, incompatible=self.incompatible))
        return self


TABLES = Cases(DecisionKind("task tables", TaskTable), "task table", "Make one on the Stops page.")


def read_problem_file(path: str | Path) -> Setting:
    """A problem file; or a case that holds one under "problem"."""
    file = ProblemFile.read(path, under="problem")
    problem = problem_from_document(file.inputs, str(path))
    notices = file.unknown_keys(StopProblem, {"tasks": StopTask}, DESCRIPTIVE_KEYS)
    notices += (f"Source: {file.source}",) if file.source else ()
    return Setting(file.title, problem, datetime.combine(date.today(), time()), _HOURS_PER_DAY, notices)


def add_table_from_file(project: Project, path: str | Path) -> str:
    """Returns the new table's name. The file's times are taken as hours."""
    setting = read_problem_file(path)
    problem = setting.problem
    same = ("tolerance", "objective", "starts", "lone_task_keeps_date", "workers", "downtime_cost", "life_cost")
    settings = StopSettings(
        weeks=problem.horizon / 7 / _HOURS_PER_DAY, **{name: getattr(problem, name) for name in same}
    )
    check_options(settings)
    return TABLES.add(
        project, setting.name, TaskTable(problem.tasks, problem.incompatible, settings, notices=setting.notices)
    )


def add_example(project: Project, name: str) -> str:
    return add_table_from_file(project, example_path("stops", name))


def with_new_task(table: TaskTable) -> TaskTable:
    taken = {task.id for task in table.tasks}
    name = next(each for each in numbered("New task") if each not in taken)
    return replace(table, tasks=(*table.tasks, StopTask(name, 1000.0, 1.0))).checked()


def without_tasks(table: TaskTable, ids: set[str]) -> TaskTable:
    tasks = tuple(task for task in table.tasks if task.id not in ids)
    return replace(table, tasks=tasks, incompatible=tuple(pair for pair in table.incompatible if ids.isdisjoint(pair)))


def with_cell(table: TaskTable, name: str, column: str, text: str) -> TaskTable:
    """The table after typing into one cell. A tolerance is typed in per cent."""
    if column == "incompatible":
        return replace(table, incompatible=with_partners(table.incompatible, name, text)).checked()
    tasks = tuple(_edited(task, {column: text}, per_cent=True) if task.id == name else task for task in table.tasks)
    renamed = {name: text.strip()} if column == "id" else {}
    pairs = tuple((renamed.get(one, one), renamed.get(other, other)) for one, other in table.incompatible)
    return replace(table, tasks=tasks, incompatible=pairs).checked()


def with_pasted(table: TaskTable, text: str) -> TaskTable:
    """Add the rows copied from a spreadsheet. A row with the id of a task in the table changes that task."""
    separator = next((mark for mark in "\t;," if mark in text), "\t")
    rows = [cells for _, cells in split_rows(text.splitlines(), separator) if any(map(str.strip, cells))]
    headed = bool(rows) and len(rows[0]) > 1 and not any(map(is_number, rows[0][1:3]))
    columns = [_column_of(heading) for heading in rows[0]] if headed else list(COLUMNS)
    per_cent = headed and "tolerance" in columns and "%" in rows[0][columns.index("tolerance")]
    if not rows[headed:]:
        raise InputError("The clipboard holds no tasks. Copy rows of task, period and duration from a spreadsheet.")
    tasks, pairs, seen = {task.id: task for task in table.tasks}, table.incompatible, set()
    for number, row in enumerate(rows[headed:], 1):
        if any(map(str.strip, row[len(columns) :])):
            raise InputError(f"Pasted row {number} has more than the {len(columns)} columns expected.")
        cells = dict(zip(columns, row, strict=False))
        name = cells.get("id", "").strip()
        if not name or (name not in tasks and not cells.keys() >= {"period", "duration"}):
            raise InputError(f"Pasted row {number} needs a task, its period and its duration.")
        if name in seen:
            raise InputError(f"Task {name}: this id is a duplicate among the pasted rows.")
        if len({bool(cells.get(column, "").strip()) for column in _LIFE_COLUMNS}) > 1:
            raise InputError(
                f"Task {name}: give its corrective cost, Weibull scale and Weibull shape, or none of them."
            )
        seen.add(name)
        if (partners := cells.pop("incompatible", "")).strip():
            pairs = with_partners(pairs, name, PAIR_SEPARATOR.join([partners, *partners_of(pairs, name)]))
        tasks[name] = _edited(tasks.get(name, StopTask(name, 1.0, 0.0)), cells, per_cent)
    return replace(table, tasks=tuple(tasks.values()), incompatible=pairs).checked()


def partners_of(pairs: Pairs, name: str) -> list[str]:
    return [other if one == name else one for one, other in pairs if name in (one, other)]


def with_partners(pairs: Pairs, name: str, text: str) -> Pairs:
    """The pairs after naming all the tasks that this one may not run beside."""
    partners = dict.fromkeys(filter(None, map(str.strip, text.split(PAIR_SEPARATOR))))
    return (*(pair for pair in pairs if name not in pair), *((name, other) for other in partners))


def typed_tolerance(text: str, task: str, per_cent: bool = True) -> float | None:
    if not text.strip():
        return None
    scale = 100 if per_cent or "%" in text else 1
    tolerance = typed_number(text.replace("%", ""), f"Task {task}, tolerance") / scale
    if not 0 <= tolerance <= 1:
        raise InputError(f"Task {task}: the tolerance must be from 0 to 1, or 0% to 100%, not {text.strip()}.")
    return tolerance


def life_cells(task: StopTask) -> dict[str, float]:
    """The corrective cost, scale and shape of a task whose risk is that of one Weibull part; else nothing."""
    if len(task.parts) != 1 or task.parts[0].life.model != "weibull" or task.parts[0].quantity != 1:
        return {}
    return {"corrective_cost": task.parts[0].corrective_cost, **task.parts[0].life.parameters}


def _column_of(heading: str) -> str:
    def plain(text: str) -> str:
        return " ".join(text.partition("(")[0].replace("_", " ").replace("%", "").casefold().split())

    known = {plain(words): column for column, title in COLUMNS.items() for words in (column, title)} | _OTHER_HEADINGS
    if plain(heading) not in known:
        raise InputError(f"The pasted heading '{heading}' is none of {', '.join(COLUMNS.values())}.")
    unit = heading.partition("(")[2].rstrip(") ").casefold()
    if unit not in ("", "h", "hours", "%"):
        raise InputError(f"The pasted heading '{heading}' has a unit other than hours. Convert the column first.")
    return known[plain(heading)]


def _edited(task: StopTask, cells: Mapping[str, str], per_cent: bool) -> StopTask:
    def read(column: str) -> float:
        return typed_number(cells[column], f"Task {task.id}, {COLUMNS[column].partition(' (')[0].lower()}")

    def whole(column: str) -> int:
        if not read(column).is_integer():
            raise InputError(f"Task {task.id}: the number of {COLUMNS[column].lower()} must be a whole number.")
        return int(read(column))

    filled = {column for column, text in cells.items() if text.strip()}
    readers = {
        "id": lambda: cells["id"].strip(),
        "description": lambda: cells["description"].strip(),
        "period": lambda: read("period"),
        "duration": lambda: read("duration"),
        "age": lambda: read("age") if "age" in filled else 0.0,
        "tolerance": lambda: typed_tolerance(cells["tolerance"], task.id, per_cent),
        "count": lambda: whole("count") if "count" in filled else None,
        "workers": lambda: whole("workers") if "workers" in filled else 1,
    }
    changes: dict[str, Any] = {column: reader() for column, reader in readers.items() if column in cells}
    task = replace(task, **changes)
    validate_task(task)
    if typed := {column: read(column) for column in _LIFE_COLUMNS if column in filled}:
        return replace(task, parts=(_weibull_part(task, typed),))
    return replace(task, parts=()) if life_cells(task) and cells.keys() & _LIFE_COLUMNS else task


def _weibull_part(task: StopTask, typed: dict[str, float]) -> StopPart:
    if task.parts and not life_cells(task):
        raise InputError(f"Task {task.id} has life models from its file, which cannot be edited here.")
    # The first of the three cells to be typed fills the other two with values that are there to be overwritten.
    values = {"corrective_cost": 0.0, "scale": 2 * task.period, "shape": 2.0} | life_cells(task) | typed
    try:
        return StopPart(values["corrective_cost"], Distribution.weibull(values["scale"], values["shape"]))
    except InputError as error:
        raise InputError(f"Task {task.id}: {error}") from error
