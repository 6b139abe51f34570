"""The analyst's changes to the inputs of a line or of a case, behind one interface. Each is one undo step."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from ramtool.core.errors import InputError
from ramtool.planning.checks import check_number
from ramtool.planning.dynamic.problem import Component, GroupingProblem, Opportunity, check_component, check_problem
from ramtool.study.cases import numbered, pasted_rows
from ramtool.study.opportunities.line_problem import opportunities_of
from ramtool.study.opportunities.records import (
    GROUPING_CASES,
    LINE_REGROUPING,
    Calendar,
    LineInputs,
    LineStop,
    Regrouping,
    line_decisions,
)
from ramtool.study.opportunities.steps import case_result, rolled_inputs, stored_inputs
from ramtool.study.project import Project, Saved

# The order of a component's columns on the page and in pasted rows; the first five are needed.
COMPONENT_COLUMNS = (
    "id",
    "scale",
    "shape",
    "preventive_cost",
    "corrective_cost",
    "preventive_duration",
    "repair_duration",
    "age",
    "max_interval",
)


@dataclass(frozen=True)
class Stop:
    """An opportunity as it is typed: a line's starts on a date, and a case's at a number."""

    start: Any
    duration: float
    name: str = ""


@dataclass(frozen=True)
class LineEditor:
    project: Project
    name: str

    def saved(self) -> Saved[Regrouping] | None:
        return self.project.result(LINE_REGROUPING, self.name)

    def stops(self) -> list[Stop]:
        return [Stop(stop.start, stop.hours, stop.name) for stop in self._inputs.stops]

    def set_stops(self, stops: Sequence[Stop]) -> None:
        dated = sorted((LineStop(stop.start, stop.duration, stop.name) for stop in stops), key=lambda stop: stop.start)
        # Removing a stop is always allowed, as that is how past ones are cleared.
        if not set(dated) < set(self._inputs.stops):
            saved = self.saved()
            opportunities_of(dated, saved.value.calendar if saved and saved.value.calendar else _ANY_TIME)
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
        if value is None:
            raise InputError("A task's longest interval can be shortened here, and lifted only on the Data page.")
        check_component(_changed(component, {field: value}))
        inputs, saved = self._inputs, self.saved()
        assert saved and saved.value.calendar
        if field == "age":
            start = saved.value.calendar.start
            if inputs.ages_at is None or inputs.ages_at < start:
                inputs = replace(inputs, ages={}, ages_at=start)
            inputs = replace(inputs, ages={**inputs.ages, component.id: value})
        else:
            edits = {**inputs.edits.get(component.id, {}), field: value}
            inputs = replace(inputs, edits={**inputs.edits, component.id: edits})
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

    def _save(self, label: str, inputs: LineInputs) -> None:
        self.project.decide(label, line_decisions(self.name), {"": inputs})


@dataclass(frozen=True)
class CaseEditor:
    project: Project
    name: str

    @property
    def problem(self) -> GroupingProblem:
        return GROUPING_CASES.get(self.project, self.name).problem

    @property
    def source(self) -> str:
        return GROUPING_CASES.get(self.project, self.name).source

    def saved(self) -> Saved[Regrouping] | None:
        return case_result(self.project, self.name)

    def stops(self) -> list[Stop]:
        return [Stop(stop.start, stop.duration, stop.name) for stop in self.problem.opportunities]

    def set_stops(self, stops: Sequence[Stop]) -> None:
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
        """A pasted row replaces the component of its name, or is added."""
        pasted = {row["id"]: Component(**row) for row in pasted_rows(text, COMPONENT_COLUMNS, 5)}
        components = {component.id: component for component in self.components()} | pasted
        self.change("paste components", components=tuple(components.values()))

    def remove_components(self, ids: Collection[str]) -> None:
        self.change("remove components", components=tuple(each for each in self.components() if each.id not in ids))

    def roll_forward(self, date: float) -> None:
        check_number("The time to roll forward to", date, signed=True)
        self._save("roll the plan forward", _current(self.saved()).plan.rolled_forward(date))

    def change(self, label: str, **fields: Any) -> None:
        self._save(label, replace(self.problem, **fields))

    def _save(self, label: str, problem: GroupingProblem) -> None:
        check_problem(problem)
        case = GROUPING_CASES.get(self.project, self.name)
        GROUPING_CASES.save(self.project, self.name, replace(case, problem=problem), label)


# Before a line has a plan its start is not known, so only what is wrong on any calendar is refused.
_ANY_TIME = Calendar(datetime(1900, 1, 1), 24.0)


def _changed(component: Component, fields: Mapping[str, Any]) -> Component:
    return replace(component, **fields)


def _current(saved: Saved[Regrouping] | None) -> Regrouping:
    if saved is None or saved.stale:
        raise InputError("Rolling forward follows the present plan, so re-plan first.")
    return saved.value
