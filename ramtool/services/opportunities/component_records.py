"""The components as record tables: all of a case's, and the values typed over those made from a line's tasks."""

from collections.abc import Collection
from dataclasses import replace

from ramtool.core.errors import InputError
from ramtool.core.formatting import hours
from ramtool.domain.records import Fleet
from ramtool.scheduling.opportunistic.problem import Component
from ramtool.services.cases.columns import InputColumn
from ramtool.services.cases.table import NamedRows, RecordTable
from ramtool.services.opportunities.line_problem import plan_calendar, typed_ages
from ramtool.services.opportunities.records import LineInputs, OpportunisticResult, OpportunityCase
from ramtool.services.planning_basis import PlanningBasis


def _columns(unit: str) -> list[InputColumn]:
    """`unit` follows the title of each time."""
    return [
        InputColumn("id", "Component", "text"),
        InputColumn("scale", f"Scale{unit}", "positive", help="Weibull: (age / scale) ^ shape failures are expected."),
        InputColumn("shape", "Shape", "positive", help="Above 1 for a component that wears out."),
        InputColumn("preventive_cost", "Preventive cost (¤)", help="Without the stop cost and downtime."),
        InputColumn("corrective_cost", "Repair cost (¤)", help="Of one repair, with its stop cost but no downtime."),
        InputColumn("preventive_duration", f"Preventive time{unit}", empty=0.0, help="Of one preventive operation."),
        InputColumn("repair_duration", f"Repair time{unit}", empty=0.0, help="Charged as downtime; it moves no date."),
        InputColumn("age", f"Age{unit}", empty=0.0, help="Operating time since its last preventive maintenance."),
        InputColumn("max_interval", f"Longest interval{unit}", "positive", None, "An age that it must not pass."),
        InputColumn("description", "Description", "text", ""),
    ]


def _with_components(case: OpportunityCase, changes: NamedRows) -> OpportunityCase:
    components = {each.id: each for each in case.problem.components}
    for name, values in changes.items():
        components[name] = replace(components[name], **values) if name in components else Component(name, **values)
    problem = replace(case.problem, components=tuple(components.values()))
    problem.validate()
    return replace(case, problem=problem)


def _without_components(case: OpportunityCase, names: Collection[str]) -> OpportunityCase:
    kept = tuple(each for each in case.problem.components if each.id not in names)
    return replace(case, problem=replace(case.problem, components=kept))


COMPONENT_RECORDS = RecordTable(
    "component",
    _columns(""),
    lambda case: {each.id: vars(each) for each in case.problem.components},
    _with_components,
    _without_components,
    {"scale": 1000.0, "shape": 2.5, "preventive_cost": 100.0, "corrective_cost": 500.0, "preventive_duration": 1.0},
)


def line_component_records(
    fleet: Fleet, basis: PlanningBasis, last: OpportunisticResult | None
) -> RecordTable[LineInputs]:
    """The components of the last plan, with what has been typed since: working them out afresh is a job.

    Emptying a cell drops the value that was typed there.
    """
    planned = zip(last.plan.problem.components, last.bases, strict=True) if last else ()
    planned_rows = {each.id: vars(each) | {"origin": origin} for each, origin in planned}

    def rows(inputs: LineInputs) -> NamedRows:
        ages = typed_ages(basis, inputs)
        return {
            name: row | inputs.edits.get(name, {}) | {"age": ages.get(name, row["age"])}
            for name, row in planned_rows.items()
        }

    def updated(inputs: LineInputs, changes: NamedRows) -> LineInputs:
        edits, ages = dict(inputs.edits), typed_ages(basis, inputs)
        for name, values in changes.items():
            if "max_interval" in values:
                _check_limit(fleet, basis, name, values["max_interval"], "max_interval" in edits.get(name, {}))
            typed = edits.get(name, {}) | values
            edits[name] = {key: value for key, value in typed.items() if key != "age" and value is not None}
        if typed := {name: values["age"] for name, values in changes.items() if "age" in values}:
            ages = {name: age for name, age in (ages | typed).items() if age is not None}
            inputs = replace(inputs, ages=ages, ages_at=plan_calendar(basis, inputs).start if ages else None)
        return replace(inputs, edits={name: typed for name, typed in edits.items() if typed})

    columns = [
        replace(each, access="locked") if each.kind == "text" else replace(each, empty=None)
        for each in _columns(" (h)")
    ]
    origin = InputColumn("origin", "Basis", "text", "", "How the task became a component.", access="derived")
    return RecordTable("component", [*columns, origin], rows, updated)


def task_of(fleet: Fleet, line: str, component: str) -> tuple[str, str]:
    """A component's serial and task. Either may hold a slash, so its name is not simply split."""
    serials = (each.serial for each in fleet.on_line(line) if component.startswith(f"{each.serial}/"))
    pairs = ((serial, component[len(serial) + 1 :]) for serial in serials)
    return next((pair for pair in pairs if pair[1] in fleet.tasks), ("", ""))


def _check_limit(fleet: Fleet, basis: PlanningBasis, component: str, limit: float | None, was_typed: bool) -> None:
    """A task's own longest interval may be a legal one, so it is lifted only in the tasks table."""
    serial, task = task_of(fleet, basis.line, component)
    if task not in fleet.tasks or (own := fleet.tasks[task].max_interval_hours) is None:
        return
    own *= basis.hours_per_day / fleet.installations[serial].daily_hours
    if (limit is None and not was_typed) or (limit or 0) > own * (1 + 1e-9):
        raise InputError(f"{component}: its longest interval of {hours(own)} can be lifted only on the Data page.")
