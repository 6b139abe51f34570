"""The spares that a line needs under its schedule: the demand by month, and the stock for a service level."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from typing import ClassVar

import numpy as np

from ramtool.core.formatting import count, money, number, some
from ramtool.core.options import option
from ramtool.core.progress import SILENT, Progress
from ramtool.planning.buckets.check import by_task
from ramtool.replacement.spares import PartForecast, PartUse
from ramtool.study.analysis import current_analysis
from ramtool.study.line import planning_line
from ramtool.study.project import Project, ResultKind, Saved
from ramtool.study.review.costs import PriceList
from ramtool.study.review.reviewing import hours_per_day, pick_line
from ramtool.study.review.settings import CostSettings
from ramtool.study.schedule.calendar import DAY
from ramtool.study.schedule.result import SCHEDULE, Schedule, schedule_inputs
from ramtool.study.schedule.solving import current_schedule, schedule_line


@dataclass(frozen=True)
class SparesSettings:
    TOPIC: ClassVar[str] = "spares settings"

    service_level: float = option(
        0.95, "Service level", unit="%", minimum=0.5, maximum=0.9999, help="The chance that a stock lasts a lead time."
    )
    lead_time_days: float = option(
        14.0, "Default lead time", unit="days", maximum=3650, help="For a part that has none in the parts table."
    )


@dataclass(frozen=True)
class PartSpares:
    part: str
    description: str
    unit_cost: float
    lead_time_days: float
    # Pieces in each month: replaced by the plan, and expected to fail.
    planned: tuple[float, ...]
    failures: tuple[float, ...]
    # Pieces that last through the worst lead time: of all demand, and if the planned pieces are ordered ahead.
    stock: int
    stock_for_failures: int

    @property
    def cost(self) -> float:
        return self.unit_cost * (sum(self.planned) + sum(self.failures))


@dataclass(frozen=True)
class Spares:
    line: str
    # The first day of each. The first and last months may lie only partly in the horizon.
    months: tuple[date, ...]
    service_level: float
    # The dearest demand first.
    parts: tuple[PartSpares, ...]
    # Tells which plan this is for.
    plan_cost: float
    notices: tuple[str, ...] = ()


SPARES = ResultKind("spares", Spares)


def spares_sentence(spares: Spares) -> str:
    parts = spares.parts
    planned, failures = sum(sum(part.planned) for part in parts), sum(sum(part.failures) for part in parts)
    return (
        f"The plan takes {number(planned)} pieces and failures about {number(failures)} more, of "
        f"{count(len(parts), 'part')}, worth {money(sum(part.cost for part in parts))}. The stock for a "
        f"{number(100 * spares.service_level, 4)}% service level is worth "
        f"{money(sum(p.stock * p.unit_cost for p in parts))}, "
        f"or {money(sum(p.stock_for_failures * p.unit_cost for p in parts))} if the planned pieces are ordered ahead."
    )


def saved_spares(project: Project, line: str) -> Saved[Spares] | None:
    """The spares of the saved schedule; None if they were worked out for another plan."""
    spares, schedule = project.result(SPARES, line), project.result(SCHEDULE, line)
    return spares if spares and schedule and spares.value.plan_cost == schedule.value.plan.cost else None


def current_spares(project: Project, line: str | None = None, *, progress: Progress = SILENT) -> Spares:
    """The spares under the line's schedule. Whatever is missing or out of date is worked out first, and saved."""
    line = pick_line(project.fleet(), line)
    inputs = project.snapshot(*schedule_inputs(project, line), SparesSettings.TOPIC)
    schedule = current_schedule(project, line, progress=progress.part(0.0, 0.8))
    if (saved := saved_spares(project, line)) and not saved.stale:
        return saved.value
    spares = forecast_spares(project, schedule, progress.part(0.8, 1.0))
    if not project.read_only:
        project.save_result(SPARES, line, spares, inputs)
    return spares


def schedule_with_spares(project: Project, line: str, *, progress: Progress = SILENT) -> None:
    """The window's job. Cancelling it keeps the best plan so far, and leaves the spares for later."""
    inputs = project.snapshot(*schedule_inputs(project, line), SparesSettings.TOPIC)
    schedule = schedule_line(project, line, progress=progress.part(0.0, 0.92))
    if progress.cancelled:
        return
    project.save_result(SPARES, line, forecast_spares(project, schedule, progress.part(0.92, 1.0)), inputs)


def forecast_spares(project: Project, schedule: Schedule, progress: Progress = SILENT) -> Spares:
    progress.report("Forecasting the spares", 0.0)
    settings, fleet, buckets = project.settings(SparesSettings), project.fleet(), schedule.buckets
    costs = project.settings(CostSettings)
    days = [(buckets.start + day * DAY).date() for day in range(math.ceil(buckets.days * buckets.count - 1e-9))]
    months, month_of = np.unique([day.toordinal() - day.day + 1 for day in days], return_inverse=True)
    uses = _uses(project, schedule)
    parts = []
    for index, (name, positions) in enumerate(uses.items()):
        progress.check()
        progress.report("Forecasting the spares", index / len(uses))
        part, forecast = fleet.parts[name], PartForecast(positions, len(days))
        planned, failures = forecast.demand.planned, forecast.demand.failures
        if planned.any() or failures.any():
            lead_time = settings.lead_time_days if part.lead_time_days is None else part.lead_time_days
            stock = forecast.stock(lead_time, settings.service_level)
            price = (costs.unit_cost if part.unit_cost is None else part.unit_cost) * costs.unit_cost_factor
            by_plan, by_failure = [
                tuple(np.bincount(month_of, daily).round(4).tolist()) for daily in (planned, failures)
            ]
            parts.append(
                PartSpares(
                    name, part.description or "", price, lead_time, by_plan, by_failure, stock.total, stock.for_failures
                )
            )
    parts.sort(key=lambda part: -part.cost)

    notices = []
    if unknown := [part.part for part in parts if fleet.parts[part.part].lead_time_days is None]:
        notices.append(f"A lead time of {number(settings.lead_time_days)} days is taken for {some(unknown, 'part')}.")
    if unfitted := [name for name, positions in uses.items() if any(use.life is None for use in positions)]:
        notices.append(
            f"No failures are forecast where there is no life model, which concerns {some(unfitted, 'part')}."
        )
    first_days = tuple(map(date.fromordinal, months.tolist()))
    return Spares(schedule.line, first_days, settings.service_level, tuple(parts), schedule.plan.cost, tuple(notices))


def _uses(project: Project, schedule: Schedule) -> dict[str, list[PartUse]]:
    """Every BOM position of the line, by part. One that no task covers is as old as its machine."""
    line, fleet, buckets = planning_line(project, schedule.line), project.fleet(), schedule.buckets
    runs, shift = by_task(schedule.plan.executions), line.hours_at(buckets.start)
    covered: dict[tuple[str, str, str], PartUse] = {}
    for task in line.tasks:
        days = [(buckets.begins(run.bucket) - buckets.start) // DAY for run in runs[task.id]]
        for part in task.parts:
            # Where tasks overlap, the position is renewed by each of them.
            other = covered.get(key := (part.part, task.serial, part.position))
            age = min(max(0.0, task.age + shift), other.age_hours if other else math.inf)
            renewed = tuple(sorted([*days, *(other.replaced_on if other else ())]))
            covered[key] = PartUse(part.quantity, part.life, line.hours_per_day, age, renewed)
    uses = defaultdict(list)
    for (name, _, _), use in covered.items():
        uses[name].append(use)

    analysis, prices = current_analysis(project), PriceList(fleet, project.settings(CostSettings))
    for one in fleet.on_line(line.name):
        new = one.commissioned or one.observed_from or line.start
        age = max(timedelta(), buckets.start - new) / DAY * hours_per_day(one)
        for item in prices.uncovered(one.machine):
            group = analysis.group_of(one.serial, item.position, item.part)
            uses[item.part].append(
                PartUse(item.quantity, group.distribution if group else None, hours_per_day(one), age)
            )
    return uses
