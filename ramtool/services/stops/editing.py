"""Typing and pasting into a task table, and the two columns that a line's tasks share with it."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ramtool.core.errors import InputError
from ramtool.importing.parse_input import name_and_unit, typed_number
from ramtool.lifetime.distribution import Distribution
from ramtool.scheduling.stops.problem import StopPart, StopTask, validate_task
from ramtool.services.cases import numbered
from ramtool.services.pasted import pasted_rows
from ramtool.services.stops.task_tables import Pairs, TaskTable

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
_OTHER_HEADINGS = {"interval": "period", "interval hours": "period", "duration hours": "duration"}
_HEADED_PER_CENT = re.compile(r".*\btolerance[ _(]*%", re.IGNORECASE)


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
    """Add the rows copied from a spreadsheet. The filled cells of a row with a known task change that task."""
    rows = pasted_rows(text, COLUMNS, _OTHER_HEADINGS)
    per_cent = bool(_HEADED_PER_CENT.match(text.lstrip()))
    tasks, pairs = {task.id: task for task in table.tasks}, table.incompatible
    for name, cells in rows.items():
        old = tasks.get(name)
        if old is None and not cells.keys() >= {"period", "duration"}:
            raise InputError(f"Task {name} is new, so its pasted row needs a period and a duration.")
        if 0 < len(cells.keys() & _LIFE_COLUMNS) < len(_LIFE_COLUMNS) and not (old and life_cells(old)):
            raise InputError(
                f"Task {name}: give its corrective cost, Weibull scale and Weibull shape, or none of them."
            )
        if partners := cells.pop("incompatible", ""):
            pairs = with_partners(pairs, name, PAIR_SEPARATOR.join([partners, *partners_of(pairs, name)]))
        tasks[name] = _edited(old or StopTask(name, 1.0, 0.0), cells, per_cent)
    return replace(table, tasks=tuple(tasks.values()), incompatible=pairs).checked()


def partners_of(pairs: Pairs, name: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(other if one == name else one for one, other in pairs if name in (one, other)))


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


def _edited(task: StopTask, cells: Mapping[str, str], per_cent: bool) -> StopTask:
    def read(column: str) -> float:
        title, unit = name_and_unit(COLUMNS[column])
        return typed_number(cells[column], f"Task {task.id}, {title.lower()}", unit)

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
