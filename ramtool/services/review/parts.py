"""A review part by part: each position's own best age, its ages by risk, and the costs behind them."""

from dataclasses import asdict, dataclass
from typing import Any

from ramtool.core.errors import InputError
from ramtool.core.formatting import hours, percent, pluralise, rounded
from ramtool.core.options import check_options, option
from ramtool.policies.age_replacement import AgeOptimum, best_age
from ramtool.policies.reasons import format_interval, format_interval_range
from ramtool.policies.replacement_rules import ReplacementRule, compare_replacement_rules
from ramtool.policies.revision import PartOutcome
from ramtool.policies.unit_expected_cost import NEAR_OPTIMAL
from ramtool.services.project import Project
from ramtool.services.review.results import Review


@dataclass(frozen=True)
class Position:
    serial: str
    # Both None where no task replaces it, so that today it runs to failure.
    task: str | None
    current: float | None
    hours_per_year: float
    part: PartOutcome

    @property
    def key(self) -> tuple[str, str | None, str, str]:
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


def uncovered_positions(review: Review) -> list[Position]:
    return [Position(each.serial, None, None, each.hours_per_year, each.outcome) for each in review.uncovered]


def times_by_risk(review: Review) -> list[Position]:
    """One position for each part, group and interval that has a life model, the least likely to survive first."""
    distinct = {(p.part.part, p.part.group, p.current): p for p in reversed(task_positions(review)) if p.part.life}
    return sorted(distinct.values(), key=lambda position: position.part.reliability or 0.0)


@dataclass(frozen=True)
class PartStudy:
    verdict: str
    optimum: AgeOptimum | None = None
    policies: tuple[ReplacementRule, ...] = ()


def study_part(position: Position, reliability_target: float) -> PartStudy:
    """One piece under its fitted life, taken as known. A part with too few failures gets no time."""
    part = position.part
    if part.life is None:
        return PartStudy(f"With {pluralise(part.failures, 'failure')} there is too little data to set a time for it.")
    optimum = best_age(part.life, part.costs)
    policies = compare_replacement_rules(part.life, part.costs, current=position.current, target=reliability_target)
    savings = [] if optimum.interval is None else [f"{percent(optimum.saving, 0)} against running to failure"]
    if position.current and policies[1].cost_rate:
        savings.append(f"{percent(max(0, 1 - optimum.cost_rate / policies[1].cost_rate), 0)} against today")
    best = "running to failure" if optimum.interval is None else hours(rounded(optimum.interval))
    words = [
        f"Under the fit, {part.life}, {best} costs least{' and saves ' if savings else ''}{' and '.join(savings)}."
    ]
    if optimum.interval is not None:
        words.append(f"Within {percent(NEAR_OPTIMAL, 0)} of that cost: {format_interval_range(optimum.near_optimal)}.")
    if (optimum.interval or part.life.mean) > part.oldest_age:
        words.append(f"The figures past the oldest age observed, {hours(part.oldest_age)}, are extrapolated.")
    if optimum.interval and part.optimum and abs(part.optimum / optimum.interval - 1) > NEAR_OPTIMAL:
        words.append(f"Allowing for the fit's uncertainty makes it {format_interval(rounded(part.optimum))}.")
    if part.optimum is None:
        words.append(f"It rests on {pluralise(part.failures, 'failure')} and an assumed shape, so it is only a guide.")
    elif part.gains_nothing:
        words.append(f"Its pattern is {part.pattern}, so it gains nothing sure from planned replacement.")
    return PartStudy(" ".join(words), optimum, policies)


def _cost(label: str, **details: Any) -> Any:
    return option(None, label, none="project default", **details)


@dataclass(frozen=True)
class PartCosts:
    """The columns of the parts table that the review reads."""

    unit_cost: float | None = _cost("Unit cost")
    failure_cost: float | None = _cost("Failure cost", help="The extra cost of an unplanned failure.")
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
