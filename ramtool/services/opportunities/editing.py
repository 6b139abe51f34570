"""The analyst's changes to the inputs of a line or of a case, behind one interface. Each is one undo step."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from ramtool.core.errors import InputError
from ramtool.core.range_checks import check_number
from ramtool.scheduling.opportunistic.problem import OpportunisticProblem, Opportunity
from ramtool.services.cases.table import RecordEditor
from ramtool.services.opportunities.component_records import COMPONENT_RECORDS, line_component_records
from ramtool.services.opportunities.line_problem import closure_stops, opportunities_of, plan_calendar
from ramtool.services.opportunities.records import (
    LINE_WORK_PACKAGES,
    OPPORTUNITY_CASES,
    LineInputs,
    LineStop,
    OpportunisticResult,
    OpportunityCase,
    line_decisions,
)
from ramtool.services.opportunities.solving import case_result, rolled_inputs, stored_inputs
from ramtool.services.planning_basis import planning_basis
from ramtool.services.project import Project, Saved
from ramtool.services.site_defaults import study_basis


@dataclass(frozen=True)
class TypedOpportunity:
    """An opportunity as it is typed: a line's starts on a date, and a case's at a number."""

    start: Any
    duration: float
    name: str = ""


@dataclass(frozen=True)
class LineInputsEditor:
    project: Project
    name: str

    def saved(self) -> Saved[OpportunisticResult] | None:
        return self.project.result(LINE_WORK_PACKAGES, self.name)

    @property
    def start(self) -> datetime:
        """Of the next plan."""
        return plan_calendar(planning_basis(self.project, self.name), self._inputs).start

    def opportunities(self) -> list[TypedOpportunity]:
        return [TypedOpportunity(stop.start, stop.hours, stop.name) for stop in self._inputs.stops]

    def set_opportunities(self, typed: Sequence[TypedOpportunity]) -> None:
        dated = sorted((LineStop(each.start, each.duration, each.name) for each in typed), key=lambda stop: stop.start)
        stored, inputs = set(self._inputs.stops), replace(self._inputs, stops=tuple(dated))
        calendar = plan_calendar(study_basis(self.project, self.name)[0], inputs)
        # What is wrong with the stored ones must not keep one from being removed, nor a past one from staying.
        if not set(dated) < stored:
            opportunities_of([stop for stop in dated if stop.start >= calendar.start or stop not in stored], calendar)
        self._save(inputs, "change the opportunities")

    def closures(self) -> list[TypedOpportunity]:
        """The closures of the site's calendar that are not yet among the opportunities."""
        site, taken = study_basis(self.project, self.name)[1], [stop.start for stop in self._inputs.stops]
        free = tuple(span for span in site.closures if not any(span[0] <= start < span[1] for start in taken))
        stops = closure_stops(replace(site, closures=free), self.start)
        return [TypedOpportunity(stop.start, stop.hours, stop.name) for stop in stops]

    def components(self) -> RecordEditor[LineInputs]:
        basis, saved = study_basis(self.project, self.name)[0], self.saved()
        table = line_component_records(self.project.fleet(), basis, saved.value if saved else None)
        return RecordEditor(table, lambda: self._inputs, self._save)

    def roll_forward(self, date: datetime) -> None:
        self._save(rolled_inputs(self._inputs, _current(self.saved()), date), "roll the plan forward")

    @property
    def differs_from_records(self) -> bool:
        return self._inputs != LineInputs(self._inputs.stops)

    def back_to_records(self) -> None:
        self._save(LineInputs(self._inputs.stops), "go back to the records")

    @property
    def _inputs(self) -> LineInputs:
        return stored_inputs(self.project, self.name)

    def _save(self, inputs: LineInputs, label: str) -> None:
        self.project.decide(label, line_decisions(self.name), {"": inputs})


@dataclass(frozen=True)
class OpportunityCaseEditor:
    project: Project
    name: str

    @property
    def case(self) -> OpportunityCase:
        return OPPORTUNITY_CASES.get(self.project, self.name)

    def saved(self) -> Saved[OpportunisticResult] | None:
        return case_result(self.project, self.name)

    @property
    def start(self) -> float:
        return self.case.problem.t_begin

    def opportunities(self) -> list[TypedOpportunity]:
        return [TypedOpportunity(each.start, each.duration, each.name) for each in self.case.problem.opportunities]

    def set_opportunities(self, typed: Sequence[TypedOpportunity]) -> None:
        in_order = sorted(typed, key=lambda each: each.start)
        opportunities = tuple(Opportunity(each.start, each.duration, each.name) for each in in_order)
        self.change("change the opportunities", opportunities=opportunities)

    def components(self) -> RecordEditor[OpportunityCase]:
        return OPPORTUNITY_CASES.editor(self.project, self.name, COMPONENT_RECORDS)

    def roll_forward(self, date: float) -> None:
        check_number("The time to roll forward to", date, signed=True)
        self._save(_current(self.saved()).plan.rolled_forward(date), "roll the plan forward")

    def change(self, label: str, **fields: Any) -> None:
        self._save(replace(self.case.problem, **fields), label)

    def _save(self, problem: OpportunisticProblem, label: str) -> None:
        problem.validate()
        OPPORTUNITY_CASES.save(self.project, self.name, replace(self.case, problem=problem), label)


def _current(saved: Saved[OpportunisticResult] | None) -> OpportunisticResult:
    if saved is None or saved.stale:
        raise InputError("Rolling forward follows the present plan, so re-plan first.")
    return saved.value
