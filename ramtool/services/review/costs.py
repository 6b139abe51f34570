"""The costs Cp and Cf of each BOM item: from the parts table, else from the work orders, else from the defaults."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from ramtool.core.formatting import format_examples, format_list, hours, money, percent, pluralise
from ramtool.domain.records import BomItem, Crew, Fleet, Task
from ramtool.history.results import Analysis
from ramtool.policies.part_outcome import CostBreakdown, OrderBasis, PartOutcome
from ramtool.policies.reasons import MIXED_JOBS
from ramtool.policies.unit_expected_cost import ReplacementCosts
from ramtool.services.project import Project
from ramtool.services.review.order_costs import OrderMeans, order_means
from ramtool.services.review.settings import CostSettings

DEFAULT_CREW = "default crew"
_DEFAULTS = {
    "unit_cost": ("unit cost", money),
    "failure_cost": ("failure cost", money),
    "replace_hours": ("replacement time", hours),
    "repair_hours": ("repair time", hours),
}
_FACTORS = {
    "failure_cost_factor": "failure costs",
    "unit_cost_factor": "part prices",
    "hourly_cost_factor": "labour costs",
}


@dataclass(frozen=True)
class PricedItem:
    item: BomItem
    description: str
    # The piece alone, without labour.
    unit_cost: float
    costs: ReplacementCosts
    # The fields of `CostSettings` that were used for want of the part's own.
    defaults: tuple[str, ...]
    orders: OrderBasis | None
    breakdown: CostBreakdown


class CostModel:
    def __init__(self, fleet: Fleet, settings: CostSettings, orders: Mapping[str, OrderMeans] | None = None) -> None:
        self._fleet, self._settings, self._orders = fleet, settings, orders or {}

    def crews_of(self, task: Task) -> list[Crew]:
        """A task that names no crew can be done by any."""
        settings = self._settings
        crews = [
            self._fleet.crews.get(name) or Crew(name, settings.hourly_cost, settings.hours_per_week)
            for name in task.crews or self._fleet.crews or (DEFAULT_CREW,)
        ]
        return [replace(crew, hourly_cost=crew.hourly_cost * settings.hourly_cost_factor) for crew in crews]

    def price(self, item: BomItem, task: Task | None) -> PricedItem:
        """The costs of one piece, at the hourly cost of the task's cheapest crew."""
        settings, part = self._settings, self._fleet.parts[item.part]
        means = self._orders.get(item.part) or OrderMeans()
        preventive, corrective = means.preventive_cost, means.corrective_cost
        from_orders = part.unit_cost is None and bool(preventive.orders or corrective.orders)
        pooled = (preventive.value or 0.0) > (corrective.value or math.inf)
        # The same job is no cheaper for being unplanned, so means in that order are pooled.
        if pooled or not (preventive.orders and corrective.orders):
            preventive = corrective = preventive + corrective
        given = {
            "unit_cost": preventive.value if from_orders else part.unit_cost,
            "failure_cost": part.failure_cost if item.failure_cost is None else item.failure_cost,
            "replace_hours": means.preventive_hours.value if part.replace_hours is None else part.replace_hours,
            "repair_hours": means.corrective_hours.value if part.repair_hours is None else part.repair_hours,
        }
        defaults = [name for name, value in given.items() if value is None]
        value = {name: getattr(settings, name) if value is None else value for name, value in given.items()}
        planned, unplanned = value["replace_hours"], value["repair_hours"]
        if "repair_hours" in defaults:
            unplanned = max(unplanned, planned)
        elif "replace_hours" in defaults:
            planned = min(planned, unplanned)
        hourly, hourly_is_default = self._hourly_cost(task)
        lost_production = value["failure_cost"] * settings.failure_cost_factor

        def split(booked: float, duration: float) -> tuple[float, float]:
            # An order's cost holds its labour. It is set apart only for the what-ifs and for the schedulers' crews.
            labour = min(booked, duration * hourly) if from_orders else duration * hourly
            piece = booked - labour if from_orders else booked
            return piece * settings.unit_cost_factor, labour * settings.hourly_cost_factor

        unit_cost, labour = split(value["unit_cost"], planned)
        preventive_cost = unit_cost + labour
        after_failure = corrective.value if from_orders and corrective.value else value["unit_cost"]
        repair_cost = sum(split(after_failure, unplanned))
        planned_timed = (part.replace_hours is None) * means.preventive_hours.orders
        unplanned_timed = (part.repair_hours is None) * means.corrective_hours.orders
        timed = planned_timed + unplanned_timed
        basis = OrderBasis(timed=timed) if timed else None
        if from_orders:
            wide = next(((mean.least, mean.most) for mean in (corrective, preventive) if mean.scattered), None)
            basis = OrderBasis(means.preventive_cost.orders, means.corrective_cost.orders, timed, pooled, wide)
        elif hourly_is_default and (planned or unplanned):
            defaults.append("hourly_cost")
        breakdown = CostBreakdown(
            planned=preventive_cost if from_orders else unit_cost,
            unplanned=repair_cost if from_orders else unit_cost,
            hourly_cost=0.0 if from_orders else hourly * settings.hourly_cost_factor,
            failure_cost=lost_production,
            of_position=item.failure_cost is not None,
            planned_timed=planned_timed,
            unplanned_timed=unplanned_timed,
            scaled=any(getattr(settings, name) != 1 for name in _FACTORS),
        )
        costs = ReplacementCosts(preventive_cost, repair_cost + lost_production, planned, unplanned)
        return PricedItem(item, part.description or "", unit_cost, costs, tuple(defaults), basis, breakdown)

    def assumptions(self, parts: Iterable[PartOutcome], tasks: Iterable[Task]) -> list[str]:
        """Where the costs of these parts and tasks come from, if not from the tables, and each what-if in force."""
        settings = self._settings
        lacking: dict[str, set[str]] = defaultdict(set)
        bases: dict[str, OrderBasis] = {}
        entered: dict[str, float] = {}
        cheaper_failure = set()
        for part in parts:
            for name in part.defaults:
                lacking[name].add(part.part)
            if part.orders:
                bases[part.part] = part.orders
            if part.breakdown and part.adds_entered_failure_cost:
                entered[part.part] = part.breakdown.failure_cost
            if part.costs.failure_cost < part.costs.preventive_cost:
                cheaper_failure.add(part.part)
        notes = (
            _entered_notes(entered)
            + _order_notes(bases)
            + [
                f"The default {label} of {shown(getattr(settings, name))} stands in "
                f"for {format_examples(lacking[name], 'part')}."
                for name, (label, shown) in _DEFAULTS.items()
                if lacking[name]
            ]
        )
        hourly = f"The default hourly cost of {money(settings.hourly_cost)} stands in for"
        if unpriced := {task.task for task in tasks if not task.crews or set(task.crews) - self._fleet.crews.keys()}:
            notes.append(
                f"{hourly} {format_examples(unpriced, 'task')} with no crew, or one that is not in the crews table."
            )
        elif lacking["hourly_cost"]:
            notes.append(f"{hourly} {format_examples(lacking['hourly_cost'], 'part')} that no task replaces.")
        if cheaper_failure:
            notes.append(
                f"A failure costs less than a planned replacement for {format_examples(cheaper_failure, 'part')}. "
                "Check the failure cost and the repair time."
            )
        scaled = [
            f"{label} at {percent(f, 0)}" for name, label in _FACTORS.items() if (f := getattr(settings, name)) != 1
        ]
        if scaled:
            notes.insert(0, f"What-if costs are in force: {', '.join(scaled)} of those in the tables.")
        return notes

    def _hourly_cost(self, task: Task | None) -> tuple[float, bool]:
        """That of the task's cheapest crew before any what-if, and whether it is the project's default."""
        crews, default = self._fleet.crews, (self._settings.hourly_cost, True)
        named = task.crews if task else ()
        return min(((crews[name].hourly_cost, False) if name in crews else default for name in named), default=default)


def cost_model(project: Project, analysis: Analysis | None = None) -> CostModel:
    """The project's costs. The work orders are read only if the parts table leaves something open."""
    fleet = project.fleet()
    complete = all(None not in (part.unit_cost, part.replace_hours, part.repair_hours) for part in fleet.parts.values())
    return CostModel(fleet, project.settings(CostSettings), None if complete else order_means(project, analysis))


def _entered_notes(failure_costs: Mapping[str, float]) -> list[str]:
    amounts = [f"{money(amount)} for {part}" for part, amount in sorted(failure_costs.items(), key=lambda at: -at[1])]
    if not amounts:
        return []
    return [
        f"The failure cost entered in the tables is added to the cost of the work at each failure: "
        f"{format_list(amounts, 3)}."
    ]


def _order_notes(bases: Mapping[str, OrderBasis]) -> list[str]:
    def parts(names: Iterable[str]) -> str:
        return format_examples(set(names), "part")

    notes = []
    if costed := {part: basis for part, basis in bases.items() if basis.costed}:
        preventive, corrective = (
            sum(getattr(b, kind) for b in costed.values()) for kind in ("preventive", "corrective")
        )
        notes.append(
            f"The parts table gives no unit cost for {parts(costed)}, so the mean cost of each one's replacement "
            f"orders is used ({preventive:,} preventive and {corrective:,} corrective). That covers parts and labour, "
            "not lost production."
        )
    if wide := {part: basis.wide_range for part, basis in costed.items() if basis.wide_range}:
        widest = max(wide, key=lambda part: wide[part][1] / wide[part][0])
        least, most = map(money, wide[widest])
        notes.append(
            f"The replacement orders of {parts(wide)} differ widely in cost ({widest}: {least} to {most}), with a "
            f"standard deviation above their mean: {MIXED_JOBS}, so the confidence is low. Check their events."
        )
    if one_kind := [part for part, basis in costed.items() if not (basis.preventive and basis.corrective)]:
        notes.append(
            f"Orders of only one kind have a cost for {parts(one_kind)}, so the work is taken to cost the same, "
            "planned or not."
        )
    if pooled := [part for part, basis in costed.items() if basis.pooled]:
        notes.append(
            f"The corrective orders of {parts(pooled)} cost less than the preventive ones, so the mean of all of them "
            "is used for both."
        )
    if timed := {part: basis.timed for part, basis in bases.items() if basis.timed}:
        notes.append(
            f"The mean labour hours, or else downtime, of {pluralise(sum(timed.values()), 'replacement order')} give "
            f"the time of a replacement for {parts(timed)}. Preventive orders give the planned time, and "
            "corrective ones the repair time."
        )
    return notes


def lines_with_tasks(fleet: Fleet) -> list[str]:
    machines = {task.machine for task in fleet.tasks.values()}
    wanted = {one.line_name for one in fleet.installations.values() if one.machine in machines}
    return [line for line in fleet.lines if line in wanted]
