"""A review part by part: each position's own best age, its ages by risk, and the costs behind them."""

from dataclasses import asdict, dataclass
from typing import Any

from ramtool.core.errors import InputError
from ramtool.core.options import check_options, option
from ramtool.policies.age_replacement import AgeOptimum, best_age
from ramtool.policies.replacement_rules import ReplacementRule, compare_replacement_rules
from ramtool.policies.revision import PartOutcome
from ramtool.policies.unit_expected_cost import cost_rate
from ramtool.services.project import Project
from ramtool.services.review.results import Review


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

    unit_cost: float | None = _cost("Unit cost", unit="¤")
    failure_cost: float | None = _cost("Failure cost", unit="¤", help="The extra cost of an unplanned failure.")
    replace_hours: float | None = _cost("Replacement", unit="h")
    repair_hours: float | None = _cost("Repair", unit="h")


def part_costs(project: Project, part: str) -> PartCosts:
    row = _row_of(project, part)
    return PartCosts(**{name: row[name] for name in asdict(PartCosts())})


def set_part_costs(project: Project, part: str, costs: PartCosts) -> None:
    """The fits stay up to date; the reviews do not."""
    check_options(costs)
    row = _row_of(project, part)
    with project.change(f"change the costs of {part}") as change:
        change.update("parts", row["id"], asdict(costs))


def _row_of(project: Project, part: str) -> dict[str, Any]:
    row = next((row for row in project.rows("parts") if row["part"] == part), None)
    if row is None:
        raise InputError(f"The project has no part '{part}'.")
    return row
