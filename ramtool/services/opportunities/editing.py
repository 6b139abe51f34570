"""The analyst's changes to the inputs of a line or of a case, behind one interface. Each is one undo step."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from ramtool.core.errors import InputError
from ramtool.core.formatting import hours
from ramtool.core.range_checks import check_number
from ramtool.scheduling.opportunistic.problem import (
    Component,
    OpportunisticProblem,
    Opportunity,
    check_component,
    check_problem,
)
from ramtool.services.cases import numbered
from ramtool.services.opportunities.line_problem import line_calendar, opportunities_of
from ramtool.services.opportunities.records import (
    LINE_WORK_PACKAGES,
    OPPORTUNITY_CASES,
    LineCalendar,
    LineInputs,
    LineStop,
    OpportunisticResult,
    line_decisions,
)
from ramtool.services.opportunities.solving import case_result, rolled_inputs, stored_inputs
from ramtool.services.pasted import pasted_record, pasted_rows
from ramtool.services.project import Project, Saved
from ramtool.services.review.costs import hours_per_day

# Field → title, in the order of the page's columns and of pasted rows without headings.
COMPONENT_COLUMNS = {
    "id": "Component",
    "scale": "Scale",
    "shape": "Shape",
    "preventive_cost": "Preventive cost",
    "corrective_cost": "Repair cost",
    "preventive_duration": "Preventive time",
    "repair_duration": "Repair time",
    "age": "Age",
    "max_interval": "Longest interval",
}


@dataclass(frozen=True)
class TypedOpportunity:
    """An opportunity as it is typed: a line's starts on a date, and a case's at a number."""

    start: Any
    duration: float
    name: str = ""


@dataclass(frozen=True)
class LineEditor:
    project: Project
    name: str

    def saved(self) -> Saved[OpportunisticResult] | None:
        return self.project.result(LINE_WORK_PACKAGES, self.name)

    @property
    def calendar(self) -> LineCalendar:
        """That of the next plan."""
        return line_calendar(self.project, self.name, self._inputs)

    @property
    def start(self) -> datetime:
        return self.calendar.start

    def stops(self) -> list[TypedOpportunity]:
        return [TypedOpportunity(stop.start, stop.hours, stop.name) for stop in self._inputs.stops]

    def set_stops(self, stops: Sequence[TypedOpportunity]) -> None:
        dated = sorted((LineStop(stop.start, stop.duration, stop.name) for stop in stops), key=lambda stop: stop.start)
        stored, calendar = set(self._inputs.stops), self.calendar
        # What is wrong with the stored stops must not keep one from being removed, nor a past one from staying.
        if not set(dated) < stored:
            opportunities_of([stop for stop in dated if stop.start >= calendar.start or stop not in stored], calendar)
        self._save("change the opportunities", replace(self._inputs, stops=tuple(dated)))

    def components(self) -> tuple[Component, ...]:
        """Those of the last plan, with what has been typed since: working them out afresh is a job."""
        saved, inputs = self.saved(), self._inputs
        if saved is None or saved.value.calendar is None:
            return ()
        ages = inputs.ages if inputs.ages_at and inputs.ages_at >= saved.value.calendar.start else {}
        return tuple(
            _changed(component, {**inputs.edits.get(component.id, {}), "age": ages.get(component.id, component.age)})
            for component in saved.value.plan.problem.components
        )

    def edit_component(self, component: Component, field: str, value: Any) -> None:
        check_component(_changed(component, {field: value}))
        if field == "max_interval":
            self._check_limit(component, value)
        inputs, saved = self._inputs, self.saved()
        assert saved and saved.value.calendar
        if field == "age":
            start = saved.value.calendar.start
            if inputs.ages_at is None or inputs.ages_at < start:
                inputs = replace(inputs, ages={}, ages_at=start)
            inputs = replace(inputs, ages={**inputs.ages, component.id: value})
        else:
            typed = {name: each for name, each in inputs.edits.get(component.id, {}).items() if name != field}
            edits = inputs.edits | {component.id: typed if value is None else typed | {field: value}}
            inputs = replace(inputs, edits={task: typed for task, typed in edits.items() if typed})
        self._save("edit a component", inputs)

    def task_of(self, component: Component) -> tuple[str, str]:
        """Its serial and task. Either may hold a slash, so the id is not simply split."""
        fleet = self.project.fleet()
        serials = (each.serial for each in fleet.on_line(self.name) if component.id.startswith(f"{each.serial}/"))
        pairs = ((serial, component.id[len(serial) + 1 :]) for serial in serials)
        return next((pair for pair in pairs if pair[1] in fleet.tasks), ("", ""))

    def roll_forward(self, date: datetime) -> None:
        self._save("roll the plan forward", rolled_inputs(self._inputs, _current(self.saved()), date))

    @property
    def differs_from_records(self) -> bool:
        return self._inputs != LineInputs(self._inputs.stops)

    def back_to_records(self) -> None:
        self._save("go back to the records", LineInputs(self._inputs.stops))

    @property
    def _inputs(self) -> LineInputs:
        return stored_inputs(self.project, self.name)

    def _check_limit(self, component: Component, limit: float | None) -> None:
        """A task's own longest interval may be a legal one, so it is lifted only in the tasks table."""
        fleet, (serial, task) = self.project.fleet(), self.task_of(component)
        if task not in fleet.tasks or (own := fleet.tasks[task].max_interval_hours) is None:
            return
        own *= self.calendar.hours_per_day / hours_per_day(fleet.installations[serial])
        typed = "max_interval" in self._inputs.edits.get(component.id, {})
        if (limit is None and not typed) or (limit or 0) > own * (1 + 1e-9):
            raise InputError(
                f"{component.id}: its longest interval of {hours(own)} can be lifted only on the Data page."
            )

    def _save(self, label: str, inputs: LineInputs) -> None:
        self.project.decide(label, line_decisions(self.name), {"": inputs})


@dataclass(frozen=True)
class CaseEditor:
    project: Project
    name: str

    @property
    def problem(self) -> OpportunisticProblem:
        return OPPORTUNITY_CASES.get(self.project, self.name).problem

    @property
    def source(self) -> str:
        return OPPORTUNITY_CASES.get(self.project, self.name).source

    def saved(self) -> Saved[OpportunisticResult] | None:
        return case_result(self.project, self.name)

    @property
    def start(self) -> float:
        return self.problem.t_begin

    def stops(self) -> list[TypedOpportunity]:
        return [TypedOpportunity(stop.start, stop.duration, stop.name) for stop in self.problem.opportunities]

    def set_stops(self, stops: Sequence[TypedOpportunity]) -> None:
        in_order = sorted(stops, key=lambda stop: stop.start)
        opportunities = tuple(Opportunity(stop.start, stop.duration, stop.name) for stop in in_order)
        self.change("change the opportunities", opportunities=opportunities)

    def components(self) -> tuple[Component, ...]:
        return self.problem.components

    def edit_component(self, component: Component, field: str, value: Any) -> None:
        edited = (_changed(each, {field: value}) if each.id == component.id else each for each in self.components())
        self.change("edit a component", components=tuple(edited))

    def add_component(self) -> None:
        """A copy of the last one to type over."""
        components = self.components()
        name = next(name for name in numbered("Component") if name not in {each.id for each in components})
        new = replace(components[-1], id=name) if components else Component(name, 1000.0, 2.5, 100.0, 500.0, 1.0)
        self.change("add a component", components=(*components, new))

    def paste_components(self, text: str) -> None:
        """A pasted row updates the component of its name, or is added."""
        components = {component.id: component for component in self.components()}
        for name, cells in pasted_rows(text, COMPONENT_COLUMNS, {"Basis": ""}).items():
            components[name] = pasted_record(Component, components.get(name), name, cells, COMPONENT_COLUMNS)
        self.change("paste components", components=tuple(components.values()))

    def remove_components(self, ids: Collection[str]) -> None:
        self.change("remove components", components=tuple(each for each in self.components() if each.id not in ids))

    def roll_forward(self, date: float) -> None:
        check_number("The time to roll forward to", date, signed=True)
        self._save("roll the plan forward", _current(self.saved()).plan.rolled_forward(date))

    def change(self, label: str, **fields: Any) -> None:
        self._save(label, replace(self.problem, **fields))

    def _save(self, label: str, problem: OpportunisticProblem) -> None:
        check_problem(problem)
        case = OPPORTUNITY_CASES.get(self.project, self.name)
        OPPORTUNITY_CASES.save(self.project, self.name, replace(case, problem=problem), label)


def typed_date(text: str, field: str) -> datetime:
    """The time is the line's own, so a zone after it is dropped."""
    try:
        return datetime.fromisoformat(text.strip()).replace(tzinfo=None)
    except ValueError:
        raise InputError(f"{field}: '{text}' is not a date such as 2026-09-14 or 2026-09-14T06:00.") from None


def _changed(component: Component, fields: Mapping[str, Any]) -> Component:
    return replace(component, **fields)


def _current(saved: Saved[OpportunisticResult] | None) -> OpportunisticResult:
    if saved is None or saved.stale:
        raise InputError("Rolling forward follows the present plan, so re-plan first.")
    return saved.value
