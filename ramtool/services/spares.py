"""The spares that a line needs under its schedule: the demand by month, and the stock for a service level."""

import math
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import ClassVar

import numpy as np

from ramtool.core.formatting import format_examples, money, number, pluralise
from ramtool.core.options import option
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.records import Fleet
from ramtool.policies.spares import PartForecast, PartUse
from ramtool.scheduling.capacity.check import by_task
from ramtool.scheduling.capacity.plan import BucketPlan
from ramtool.services.analysis import current_analysis
from ramtool.services.line import planning_line
from ramtool.services.project import Project, ResultKind, Saved
from ramtool.services.review.costs import CostModel, hours_per_day
from ramtool.services.review.reviewing import pick_line
from ramtool.services.review.settings import CostSettings
from ramtool.services.schedule.calendar import DAY
from ramtool.services.schedule.result import SCHEDULE, Schedule, schedule_inputs
from ramtool.services.schedule.solving import current_schedule, schedule_line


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

    def pieces_in(self, month: int) -> float:
        return self.planned[month] + self.failures[month]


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
    # Tells apart plans that cost the same. None in a forecast that was saved without it.
    plan_checksum: int | None = None


SPARES = ResultKind("spares", Spares)


def spares_sentence(spares: Spares) -> str:
    parts = spares.parts
    planned, failures = sum(sum(part.planned) for part in parts), sum(sum(part.failures) for part in parts)
    return (
        f"The plan takes {number(planned)} pieces and failures about {number(failures)} more, of "
        f"{pluralise(len(parts), 'part')}, worth {money(sum(part.cost for part in parts))}. The stock for a "
        f"{number(100 * spares.service_level, 4)}% service level is worth "
        f"{money(sum(p.stock * p.unit_cost for p in parts))}, "
        f"or {money(sum(p.stock_for_failures * p.unit_cost for p in parts))} if the planned pieces are ordered ahead."
    )


def saved_spares(project: Project, line: str) -> Saved[Spares] | None:
    """The spares of the saved schedule; None if they were worked out for another plan."""
    spares, schedule = project.result(SPARES, line), project.result(SCHEDULE, line)
    if spares is None or schedule is None:
        return None
    forecast, plan = spares.value, schedule.value.plan
    return spares if forecast.plan_cost == plan.cost and forecast.plan_checksum in (None, _checksum(plan)) else None


def _checksum(plan: BucketPlan) -> int:
    return zlib.crc32(repr(sorted((run.task, run.bucket) for run in plan.executions)).encode())


def current_spares(project: Project, line: str | None = None, *, progress: Progress = SILENT) -> Spares:
    """The spares under the line's schedule. Whatever is missing or out of date is worked out first, and saved."""
    line = pick_line(project.fleet(), line)
    return spares_of(project, current_schedule(project, line, progress=progress.part(0.0, 0.8)), progress.part(0.8, 1))


def schedule_with_spares(project: Project, line: str, *, progress: Progress = SILENT) -> None:
    """The window's job. Cancelling it keeps the best plan so far, and leaves the spares for later."""
    schedule = schedule_line(project, line, progress=progress.part(0.0, 0.92))
    if not progress.cancelled:
        spares_of(project, schedule, progress.part(0.92, 1.0))


def spares_of(project: Project, schedule: Schedule, progress: Progress = SILENT) -> Spares:
    """The saved forecast if it is this schedule's and up to date, else a new one."""
    inputs = project.snapshot(*schedule_inputs(project, schedule.line), SparesSettings.TOPIC)
    plan = project.result(SCHEDULE, schedule.line)
    # A read-only project saves no plan, and an edit during the search leaves the new plan out of date.
    in_force = plan is not None and not plan.stale and plan.value.plan == schedule.plan
    if in_force and (saved := saved_spares(project, schedule.line)) and not saved.stale:
        return saved.value
    spares = _forecast(project, schedule, progress)
    if in_force:
        project.save_result(SPARES, schedule.line, spares, inputs)
    return spares


def _forecast(project: Project, schedule: Schedule, progress: Progress) -> Spares:
    progress.report("Forecasting the spares", 0.0)
    settings, fleet, buckets = project.settings(SparesSettings), project.fleet(), schedule.buckets
    costs = project.settings(CostSettings)
    days = [(buckets.start + day * DAY).date() for day in range(math.ceil(buckets.days * buckets.count - 1e-9))]
    months, month_of = np.unique([day.replace(day=1).toordinal() for day in days], return_inverse=True)

    def by_month(daily: np.ndarray) -> tuple[float, ...]:
        return tuple(np.bincount(month_of, daily).round(4).tolist())

    uses, parts = _uses(project, schedule), []
    for index, (name, positions) in enumerate(uses.items()):
        progress.check()
        progress.report("Forecasting the spares", index / len(uses))
        part, forecast = fleet.parts[name], PartForecast(positions, len(days))
        if forecast.demand.planned.any() or forecast.demand.failures.any():
            lead_time = settings.lead_time_days if part.lead_time_days is None else part.lead_time_days
            stock = forecast.stock(lead_time, settings.service_level)
            parts.append(
                PartSpares(
                    part=name,
                    description=part.description or "",
                    unit_cost=(costs.unit_cost if part.unit_cost is None else part.unit_cost) * costs.unit_cost_factor,
                    lead_time_days=lead_time,
                    planned=by_month(forecast.demand.planned),
                    failures=by_month(forecast.demand.failures),
                    stock=stock.total,
                    stock_for_failures=stock.for_failures,
                )
            )
    parts.sort(key=lambda part: -part.cost)
    first_days, notices = tuple(map(date.fromordinal, months.tolist())), tuple(_notices(fleet, settings, parts, uses))
    plan = schedule.plan
    return Spares(schedule.line, first_days, settings.service_level, tuple(parts), plan.cost, notices, _checksum(plan))


def _notices(
    fleet: Fleet, settings: SparesSettings, parts: list[PartSpares], uses: dict[str, list[PartUse]]
) -> Iterator[str]:
    if unknown := [part.part for part in parts if fleet.parts[part.part].lead_time_days is None]:
        yield f"A lead time of {number(settings.lead_time_days)} days is taken for {format_examples(unknown, 'part')}."
    if unpriced := [part.part for part in parts if fleet.parts[part.part].unit_cost is None]:
        yield f"The default unit cost is taken for {format_examples(unpriced, 'part')}."
    if unfitted := [name for name, positions in uses.items() if any(use.life is None for use in positions)]:
        yield (
            "No failures are forecast where there is no life model, "
            f"which concerns {format_examples(unfitted, 'part')}."
        )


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

    analysis, prices = current_analysis(project), CostModel(fleet, project.settings(CostSettings))
    for one in fleet.on_line(line.name):
        new = one.commissioned or one.observed_from or line.start
        age = max(timedelta(), buckets.start - new) / DAY * hours_per_day(one)
        for item in prices.uncovered(one.machine):
            group = analysis.group_of(one.serial, item.position, item.part)
            uses[item.part].append(
                PartUse(item.quantity, group.planning_life if group else None, hours_per_day(one), age)
            )
    return uses
