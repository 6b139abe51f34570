"""The tasks of the stop planner as record tables: all of a task table, and the rules laid over a line's tasks."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from ramtool.core.errors import InputError
from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.lifetime.distribution import Distribution
from ramtool.scheduling.stops.problem import StopPart, StopTask
from ramtool.services.cases.columns import InputColumn
from ramtool.services.cases.table import NamedRows, RecordEditor, RecordTable, RowValues
from ramtool.services.project import Project
from ramtool.services.stops.lines import LineRules, line_rules, rules_kind
from ramtool.services.stops.results import STOPS
from ramtool.services.stops.task_tables import Pairs, TaskTable

_SEPARATOR = ";"
_RISK = "For risk. Empty one of the three cells to remove the task's life model."
_LINE_CLOCK = (
    "In hours of the line's clock, which is that of the installation that runs longest each day. One that runs half "
    "as long shows twice the hours that the Review gives it."
)
_COLUMNS = (
    InputColumn("id", "Task", "text"),
    InputColumn("period", "Period (h)", "positive", aliases=("interval", "interval hours")),
    InputColumn("duration", "Duration (h)", aliases=("duration hours",)),
    InputColumn("age", "Age (h)", empty=0.0, help="Hours since the end of its last execution."),
    InputColumn("tolerance", "Tolerance (%)", "share", None, "Empty takes the tolerance above."),
    InputColumn("count", "Executions", "whole", None, "Empty means as many as the settings say."),
    InputColumn("workers", "Workers", "whole", 1),
    InputColumn("corrective_cost", "Corrective cost (¤)", empty=None, help=_RISK),
    InputColumn("scale", "Weibull scale (h)", "positive", None, _RISK),
    InputColumn("shape", "Weibull shape", "positive", None, _RISK),
    InputColumn(
        "incompatible",
        "Not beside",
        "text",
        "",
        f"Tasks that may share its stop but not run at the same time, separated by '{_SEPARATOR}'.",
    ),
    InputColumn("description", "Description", "text", ""),
)
_LIFE_KEYS = ("corrective_cost", "scale", "shape")
_LOCKED_ON_A_LINE, _RULES = ("id", "description", "period", "duration", "age", "workers"), ("tolerance", "incompatible")


def _task_rows(table: TaskTable) -> NamedRows:
    partners = _partners(table.incompatible)
    return {
        task.id: dict.fromkeys(_LIFE_KEYS) | vars(task) | _life(task) | {"incompatible": partners.get(task.id, "")}
        for task in table.tasks
    }


def _with_tasks(table: TaskTable, changes: NamedRows) -> TaskTable:
    tasks = {task.id: task for task in table.tasks}
    for name, values in changes.items():
        own = {key: value for key, value in values.items() if key not in (*_LIFE_KEYS, "incompatible")}
        task = replace(tasks[name], **own) if name in tasks else StopTask(name, **own)
        life = {key: values[key] for key in _LIFE_KEYS if key in values}
        tasks[name] = replace(task, parts=_parts(task, life)) if life else task
    names = {old: task.id for old, task in tasks.items()}
    pairs = tuple((names.get(one, one), names.get(other, other)) for one, other in _pairs(table.incompatible, changes))
    return replace(table, tasks=tuple(tasks.values()), incompatible=pairs).checked()


def _without_tasks(table: TaskTable, names: Collection[str]) -> TaskTable:
    pairs = tuple(pair for pair in table.incompatible if set(pair).isdisjoint(names))
    return replace(table, tasks=tuple(task for task in table.tasks if task.id not in names), incompatible=pairs)


TASK_RECORDS = RecordTable(
    "task", _COLUMNS, _task_rows, _with_tasks, _without_tasks, {"period": 1000.0, "duration": 1.0}, _LIFE_KEYS
)


def line_rules_editor(project: Project, line: str) -> RecordEditor[LineRules]:
    """A line's tasks with the numbers of its last plan. Only their tolerances and incompatible pairs are typed."""
    fleet, saved = project.fleet(), project.result(STOPS, line)
    planned = {task.id: vars(task) for task in saved.value.problem.tasks} if saved else {}
    hierarchy = AssetHierarchy(fleet)
    descriptions = {
        f"{installation.serial}/{task.task}": task.description or ""
        for installation in fleet.on_line(line)
        for task in hierarchy.tasks_of(installation.machine)
    }

    def rows(rules: LineRules) -> NamedRows:
        partners = _partners(rules.incompatible)
        return {
            name: planned.get(name, {})
            | {"id": name, "description": words}
            | {"tolerance": rules.tolerances.get(name), "incompatible": partners.get(name, "")}
            for name, words in descriptions.items()
        }

    def updated(rules: LineRules, changes: NamedRows) -> LineRules:
        for name, values in changes.items():
            for other in _names(values.get("incompatible", "")):
                if other == name or other not in descriptions:
                    raise InputError(f"Task {name}: '{other}' is not another task of line {line}.")
        typed = {name: values["tolerance"] for name, values in changes.items() if "tolerance" in values}
        tolerances = {name: share for name, share in (rules.tolerances | typed).items() if share is not None}
        return replace(rules, tolerances=tolerances, incompatible=_pairs(rules.incompatible, changes))

    by_key = {column.key: column for column in _COLUMNS}
    for key, title in (("period", "Period (line h)"), ("age", "Age (line h)")):
        by_key[key] = InputColumn(key, title, by_key[key].kind, help=_LINE_CLOCK)
    columns = [*(replace(by_key[key], access="locked") for key in _LOCKED_ON_A_LINE), *(by_key[key] for key in _RULES)]
    return RecordEditor(
        RecordTable("task", columns, rows, updated),
        lambda: line_rules(project, line),
        lambda rules, label: project.decide(label, rules_kind(line), {"": rules}),
    )


def _names(text: str) -> list[str]:
    return list(filter(None, map(str.strip, text.split(_SEPARATOR))))


def _partners(pairs: Pairs) -> dict[str, str]:
    """The text of each task's "Not beside"."""
    partners: dict[str, dict[str, None]] = {}
    for one, other in pairs:
        partners.setdefault(one, {})[other] = partners.setdefault(other, {})[one] = None
    return {name: f"{_SEPARATOR} ".join(others) for name, others in partners.items()}


def _pairs(pairs: Pairs, changes: NamedRows) -> Pairs:
    """A changed cell names all of its task's partners. A pair that both of its tasks name is kept once."""
    typed = {name: _names(values["incompatible"]) for name, values in changes.items() if "incompatible" in values}
    kept = [pair for pair in pairs if typed.keys().isdisjoint(pair)]
    named = {frozenset((name, other)): (name, other) for name, others in typed.items() for other in others}
    return (*kept, *named.values())


def _life(task: StopTask) -> RowValues:
    """The corrective cost, scale and shape of a task whose risk is that of one Weibull part; else nothing."""
    if len(task.parts) != 1 or task.parts[0].life.model != "weibull":
        return {}
    if (task.parts[0].quantity, task.parts[0].renewing_share) != (1, 1):
        return {}
    return {"corrective_cost": task.parts[0].corrective_cost, **task.parts[0].life.parameters}


def _parts(task: StopTask, typed: Mapping[str, float | None]) -> tuple[StopPart, ...]:
    if task.parts and not _life(task):
        raise InputError(f"Task {task.id} has life models from its file, which cannot be edited here.")
    if None in typed.values():
        return ()
    # The first of the three cells to be typed fills the other two with values that are there to be typed over.
    values: RowValues = {"corrective_cost": 0.0, "scale": 2 * task.period, "shape": 2.0, **_life(task), **typed}
    try:
        return (StopPart(values["corrective_cost"], Distribution.weibull(values["scale"], values["shape"])),)
    except InputError as error:
        raise InputError(f"Task {task.id}: {error}") from error
