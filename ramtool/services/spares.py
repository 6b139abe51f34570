"""The spares that a line needs under its schedule: the demand by month, and the stock for a service level."""

import math
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import ClassVar

import numpy as np

from ramtool.core.formatting import format_examples, number
from ramtool.core.options import option
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.calendar import OperatingCalendar
from ramtool.domain.records import BomItem, Fleet
from ramtool.policies.revision import TOO_LITTLE_DATA
from ramtool.policies.spares import DemandForecast, PartUse
from ramtool.scheduling.capacity.check import by_task
from ramtool.scheduling.capacity.plan import BucketPlan
from ramtool.scheduling.capacity.problem import Execution
from ramtool.services.line import planning_line
from ramtool.services.line_ages import observed_dates
from ramtool.services.project import Project, ResultKind, Saved
from ramtool.services.review.costs import PricedItem, cost_model
from ramtool.services.review.results import Review
from ramtool.services.review.reviewing import current_review, pick_line
from ramtool.services.schedule.calendar import DAY
from ramtool.services.schedule.result import SCHEDULE, Schedule, schedule_inputs
from ramtool.services.schedule.solving import current_schedule, schedule_line
from ramtool.services.site_defaults import study_basis


@dataclass(frozen=True)
class SparesSettings:
    """How much stock is enough.

    Attributes:
        service_level: The chance that a stock lasts through a lead time, from 0.5 to below 1.
        lead_time_days: The lead time of a part that has none in the parts table.
    """

    TOPIC: ClassVar[str] = "spares settings"

    service_level: float = option(
        0.95, "Service level", unit="%", minimum=0.5, maximum=0.9999, help="The chance that a stock lasts a lead time."
    )
    lead_time_days: float = option(
        14.0, "Default lead time", unit="days", maximum=3650, help="For a part that has none in the parts table."
    )


@dataclass(frozen=True)
class PartSpares:
    """One part's demand and stock, in pieces."""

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
    supplier: str = ""
    packaging: str = ""
    # Failures are forecast for a position of which the review says "too little data".
    too_little_data: bool = False

    @property
    def cost(self) -> float:
        return self.unit_cost * (sum(self.planned) + sum(self.failures))

    def pieces_in(self, month: int) -> float:
        return self.planned[month] + self.failures[month]


@dataclass(frozen=True)
class Spares:
    """The forecast for a line under one schedule."""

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
    # The stock table has rows, which the forecast does not subtract.
    has_stock_rows: bool = False


SPARES = ResultKind("spares", Spares)
# The topic of the parts' suppliers and packaging, which no plan reads.
_SUPPLIERS = "suppliers"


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
    inputs = project.snapshot(*schedule_inputs(project, schedule.line), SparesSettings.TOPIC, _SUPPLIERS, "stock")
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
    days = [(buckets.start + day * DAY).date() for day in range(math.ceil(buckets.days * buckets.count - 1e-9))]
    months, month_of = np.unique([day.replace(day=1).toordinal() for day in days], return_inverse=True)

    def by_month(daily: np.ndarray) -> tuple[float, ...]:
        return tuple(np.bincount(month_of, daily).round(4).tolist())

    uses, parts, costs = _uses(project, schedule), [], cost_model(project)
    prices = {name: costs.price(BomItem("", "", name), None) for name in uses}
    uncertain = _with_too_little_data(current_review(project, schedule.line))
    for index, (name, positions) in enumerate(uses.items()):
        progress.check()
        progress.report("Forecasting the spares", index / len(uses))
        part, forecast = fleet.parts[name], DemandForecast(positions, len(days))
        if forecast.demand.planned.any() or forecast.demand.failures.any():
            lead_time = settings.lead_time_days if part.lead_time_days is None else part.lead_time_days
            stock = forecast.stock(lead_time, settings.service_level)
            parts.append(
                PartSpares(
                    part=name,
                    description=part.description or "",
                    unit_cost=prices[name].unit_cost,
                    lead_time_days=lead_time,
                    planned=by_month(forecast.demand.planned),
                    failures=by_month(forecast.demand.failures),
                    stock=stock.total,
                    stock_for_failures=stock.for_failures,
                    supplier=part.supplier or "",
                    packaging=part.packaging or "",
                    too_little_data=name in uncertain,
                )
            )
    parts.sort(key=lambda part: -part.cost)
    first_days = tuple(map(date.fromordinal, months.tolist()))
    notices = tuple(_notices(fleet, settings, [prices[part.part] for part in parts], uses))
    plan, stocked = schedule.plan, bool(project.rows("stock"))
    return Spares(
        schedule.line, first_days, settings.service_level, tuple(parts), plan.cost, notices, _checksum(plan), stocked
    )


def _with_too_little_data(review: Review) -> set[str]:
    revisions = [*(task.revision for task in review.tasks), *(each.revision for each in review.candidates)]
    return {part.part for each in revisions if each.confidence == TOO_LITTLE_DATA for part in each.parts if part.life}


def _notices(
    fleet: Fleet, settings: SparesSettings, prices: list[PricedItem], uses: dict[str, list[PartUse]]
) -> Iterator[str]:
    parts = [fleet.parts[price.item.part] for price in prices]
    if unknown := [part.part for part in parts if part.lead_time_days is None]:
        yield f"A lead time of {number(settings.lead_time_days)} days is taken for {format_examples(unknown, 'part')}."
    if unpriced := [price.item.part for price in prices if "unit_cost" in price.defaults]:
        yield f"The default unit cost is taken for {format_examples(unpriced, 'part')}."
    if from_orders := {part.part for part in parts if part.unit_cost is None} - set(unpriced):
        yield f"The mean cost of the work orders, less labour, is taken for {format_examples(from_orders, 'part')}."
    if repaired := [name for name, positions in uses.items() if any(use.renewing_share < 1 for use in positions)]:
        yield f"Failures that end in a repair take no piece, which concerns {format_examples(repaired, 'part')}."
    if unfitted := [name for name, positions in uses.items() if any(use.life is None for use in positions)]:
        yield (
            "No failures are forecast where there is no life model, "
            f"which concerns {format_examples(unfitted, 'part')}."
        )


def _days_of_jobs(schedule: Schedule, runs: list[Execution]) -> list[int]:
    """The first day of each execution's bucket. Several jobs of one execution are spread over the bucket."""
    if not runs:
        return []
    buckets, each = schedule.buckets, schedule.labels[runs[0].task].jobs
    places = (divmod(job / each + 1e-9, 1) for job in range(round(each * len(runs))))
    begins = [(buckets.begins(run.bucket) - buckets.start) / DAY for run in runs]
    return [math.floor(begins[int(index)] + share * buckets.days) for index, share in places]


def _uses(project: Project, schedule: Schedule) -> dict[str, list[PartUse]]:
    """Every position of the line, by part. One that no task replaces is as old as its machine."""
    line, fleet, buckets = planning_line(project, schedule.line), observed_dates(project).fleet, schedule.buckets
    runs, basis = by_task(schedule.plan.executions), study_basis(project, schedule.line)[0]
    covered: dict[tuple[str, str, str], PartUse] = {}
    for task in line.tasks:
        days = _days_of_jobs(schedule, runs[task.id])
        for part in task.parts:
            # Where tasks overlap, the position is renewed by each of them.
            other = covered.get(key := (part.part, task.serial, part.position))
            age = min(basis.age_at_start(task.age), other.age_hours if other else math.inf)
            renewed = tuple(sorted([*days, *(other.replaced_on if other else ())]))
            # Only one of them is given its life.
            life = part.life or (other.life if other else None)
            covered[key] = PartUse(part.quantity, life, line.hours_per_day, age, renewed, part.renewing_share)
    uses = defaultdict(list)
    for (name, _, _), use in covered.items():
        uses[name].append(use)

    for candidate in current_review(project, line.name).candidates:
        one, outcome = fleet.installations[candidate.serial], candidate.outcome
        since_new = OperatingCalendar(one.commissioned or one.observed_from or line.start, one.daily_hours)
        life, age = outcome.planning_life or outcome.life, max(0.0, since_new.hours_at(buckets.start))
        uses[candidate.part].append(PartUse(candidate.quantity, life, one.daily_hours, age, (), outcome.renewing_share))
    return uses
