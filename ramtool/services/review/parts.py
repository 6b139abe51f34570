"""A review part by part: each position's own best age, its ages by risk, and the costs behind them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.core.options import check_options, option
from ramtool.domain.records import BomItem, Part
from ramtool.history.results import PartAnalysis
from ramtool.lifetime.fitting import WEAR_OUT
from ramtool.policies.age_replacement import AgeOptimum, best_age
from ramtool.policies.part_outcome import PartOutcome
from ramtool.policies.replacement_rules import ReplacementRule, compare_replacement_rules
from ramtool.policies.unit_expected_cost import cost_rate
from ramtool.services.analysis import ANALYSIS
from ramtool.services.project import Project
from ramtool.services.review.costs import CostModel, PricedItem
from ramtool.services.review.order_costs import order_means
from ramtool.services.review.results import Review
from ramtool.services.review.settings import CostSettings


@dataclass(frozen=True)
class Position:
    """A BOM position of one installation, under a task that replaces it."""

    serial: str
    task: str
    # None under a proposed task, since today it runs to failure.
    current: float | None
    hours_per_year: float
    part: PartOutcome

    @property
    def key(self) -> tuple[str, str, str, str]:
        return self.serial, self.task, self.part.position, self.part.part

    @property
    def saving_per_year(self) -> float | None:
        """If it were replaced alone at its own best age."""
        if self.part.optimum is None:
            return None
        return max(0.0, self.part.current_rate - self.part.optimum_rate) * self.hours_per_year


def task_positions(review: Review) -> list[Position]:
    return [
        Position(task.serial, task.task, task.revision.current, task.hours_per_year, part)
        for task in review.tasks
        for part in task.revision.parts
    ]


def positions_by_risk(review: Review) -> list[Position]:
    """One position for each part, group and interval of today that has a life model, the least reliable first."""
    fitted = [position for position in task_positions(review) if position.part.life and position.current]
    distinct = {(at.part.part, at.part.group, at.current): at for at in reversed(fitted)}
    return sorted(distinct.values(), key=lambda position: position.part.reliability or 0.0)


@dataclass(frozen=True)
class PartOptimum:
    """One piece under its fitted life, taken as known."""

    optimum: AgeOptimum
    rules: tuple[ReplacementRule, ...]
    # The cost per hour at today's interval, where there is one.
    current_rate: float | None


def part_optimum(position: Position, reliability_target: float) -> PartOptimum | None:
    """None for a part with too few failures for a life model."""
    life, costs, current = position.part.life, position.part.costs, position.current
    if life is None:
        return None
    rules = compare_replacement_rules(life, costs, current=current, target=reliability_target)
    return PartOptimum(best_age(life, costs), rules, current and float(cost_rate(life, costs, current)))


def _cost(label: str, **details: Any) -> Any:
    return option(None, label, none="not given", **details)


@dataclass(frozen=True)
class PartCosts:
    """The columns of the parts table that the review reads."""

    unit_cost: float | None = _cost("Unit cost", unit="¤", help="The price of one piece, without labour.")
    failure_cost: float | None = _cost(
        "Failure cost",
        unit="¤",
        help="What a failure costs on top of the part and the labour, such as lost production.",
    )
    replace_hours: float | None = _cost("Replacement time", unit="h", help="The labour of a planned replacement.")
    repair_hours: float | None = _cost("Repair time", unit="h", help="The labour of a replacement after a failure.")


def part_costs(project: Project, part: str) -> PartCosts:
    row = _row_of(project, part)
    return PartCosts(**{name: row[name] for name in asdict(PartCosts())})


def set_part_costs(project: Project, part: str, costs: PartCosts) -> None:
    """The fits stay up to date; the reviews do not."""
    check_options(costs)
    row = _row_of(project, part)
    with project.change(f"change the costs of {part}") as change:
        change.update("parts", row["id"], asdict(costs))


def fallback_costs(project: Project, part: str) -> PricedItem:
    """What the orders and the defaults give for a part with none of `PartCosts`, before any what-if."""
    fleet = replace(project.fleet(), parts={part: Part(part)})
    settings = replace(project.settings(CostSettings), failure_cost_factor=1, unit_cost_factor=1, hourly_cost_factor=1)
    return CostModel(fleet, settings, order_means(project)).price(BomItem("", "", part), None)


def lacking_failure_cost(project: Project) -> list[PartAnalysis]:
    """The parts that have failed and have no failure cost. Those that wear out come first: it sets their best age."""
    saved, parts = project.result(ANALYSIS), project.fleet().parts
    lacking = [
        found
        for name, found in (saved.value.parts if saved else {}).items()
        if found.failures and name in parts and parts[name].failure_cost is None
    ]
    return sorted(lacking, key=lambda found: (not wears_out(found), -found.failures))


def wears_out(part: PartAnalysis) -> bool:
    return any(group.pattern == WEAR_OUT for group in part.groups)


def set_failure_costs(project: Project, failure_costs: Mapping[str, float]) -> None:
    """By part, in one undo step."""
    for cost in failure_costs.values():
        check_options(PartCosts(failure_cost=cost))
    by_row = {_row_of(project, part)["id"]: cost for part, cost in failure_costs.items()}
    with project.change(f"enter {pluralise(len(by_row), 'failure cost')}") as change:
        for row_id, cost in by_row.items():
            change.update("parts", row_id, {"failure_cost": cost})


def _row_of(project: Project, part: str) -> dict[str, Any]:
    row = next((row for row in project.rows("parts") if row["part"] == part), None)
    if row is None:
        raise InputError(f"The project has no part '{part}'.")
    return row
