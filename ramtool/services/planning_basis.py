"""What every plan of a line rests on: its start, its horizon, its operating calendar and the costs of stopping it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from typing import ClassVar

from ramtool.core.errors import InputError
from ramtool.core.formatting import day, format_list, money, pluralise
from ramtool.core.options import check_options, option
from ramtool.domain.calendar import DAYS_PER_WEEK, DEFAULT_HOURS_PER_DAY, OperatingCalendar
from ramtool.domain.records import LineRecord
from ramtool.services.line_ages import last_observation
from ramtool.services.project import Change, DocumentKind, Project

_YEARS = range(1900, 2201)


@dataclass(frozen=True)
class PlanningHorizon:
    """The span that a line's schedule, stops and work packages all cover.

    Attributes:
        start: The first day. None is the day after the line's last observation.
        weeks: The length, in calendar weeks.
        note: What an upgrade of the file set aside. Plans repeat it until the horizon is saved again.
    """

    start: date | None = option(
        None, "Start", none="automatic", help="Automatic is the day after the line's last observation."
    )
    weeks: float = option(52.0, "Horizon", unit="weeks", minimum=0.01, maximum=2600)
    note: str = field(default="", compare=False)


@dataclass(frozen=True)
class LineCosts:
    """A line's own costs, as in the lines table. None leaves one to the project's default.

    Attributes:
        downtime_cost: Lost production for each hour that the line stands, in the project's currency.
        stop_cost: The cost of stopping at all, paid once for each stop.
    """

    downtime_cost: float | None = option(
        None, "Downtime cost", unit="¤/h", none="project default", help="Lost production, for each hour of a stop."
    )
    stop_cost: float | None = option(
        None, "Stop cost", unit="¤", none="project default", help="Of stopping the line at all, paid once a stop."
    )


@dataclass(frozen=True)
class DefaultLineCosts:
    """For a line that has no costs of its own in the lines table.

    Attributes:
        downtime_cost: Lost production for each hour that a line stands, in the project's currency.
        stop_cost: The cost of stopping at all, paid once for each stop.
    """

    TOPIC: ClassVar[str] = "default line costs"

    downtime_cost: float = option(
        500.0, "Default downtime cost", unit="¤/h", help="Lost production, for a line with none in the lines table."
    )
    stop_cost: float = option(
        250.0, "Default stop cost", unit="¤", help="Of stopping at all, for a line with none in the lines table."
    )


# What a result that uses a line's downtime cost or stop cost goes out of date with.
COST_INPUTS = ("lines", DefaultLineCosts.TOPIC)


@dataclass(frozen=True)
class PlanningBasis:
    """A line's horizon, calendar and costs. `changed` gives the basis of a what-if."""

    line: str
    # Midnight after the line's last observation. The ages of its tasks hold for this moment.
    records_end: datetime
    # Of the installation that runs longest.
    hours_per_day: float = DEFAULT_HOURS_PER_DAY
    horizon: PlanningHorizon = PlanningHorizon()
    costs: LineCosts = LineCosts()
    defaults: DefaultLineCosts = DefaultLineCosts()
    # Those of `OperatingCalendar`. Only `site_defaults.study_basis` gives them.
    readings: tuple[tuple[datetime, float], ...] = field(default=(), repr=False)

    @property
    def start(self) -> datetime:
        return datetime.combine(self.horizon.start, time()) if self.horizon.start else self.records_end

    @property
    def calendar(self) -> OperatingCalendar:
        """Operating hours, counted from the start of the plan."""
        return OperatingCalendar(self.start, self.hours_per_day, self.readings)

    @property
    def mean_calendar(self) -> OperatingCalendar:
        """The same on a clock that never stands, as that of a task which is due by days or months."""
        return OperatingCalendar(self.start, self.hours_per_day)

    @property
    def days(self) -> float:
        return self.horizon.weeks * DAYS_PER_WEEK

    @property
    def end(self) -> datetime:
        return self.start + timedelta(days=self.days)

    @property
    def hours(self) -> float:
        """The horizon in operating hours."""
        calendar = self.calendar
        return round(calendar.hours_at(self.end) if self.readings else calendar.hours_in(self.days), 9)

    @property
    def downtime_cost(self) -> float:
        return self.defaults.downtime_cost if self.costs.downtime_cost is None else self.costs.downtime_cost

    @property
    def stop_cost(self) -> float:
        return self.defaults.stop_cost if self.costs.stop_cost is None else self.costs.stop_cost

    def age_at_start(self, age: float) -> float:
        """An age at the end of the records, in operating hours, carried to the start of the plan."""
        return max(0.0, age - self.calendar.hours_at(self.records_end))

    def changed(
        self, *, weeks: float | None = None, downtime_cost: float | None = None, stop_cost: float | None = None
    ) -> "PlanningBasis":
        """The same basis but for what is given."""
        horizon = self.horizon if weeks is None else replace(self.horizon, weeks=weeks)
        costs = LineCosts(
            self.costs.downtime_cost if downtime_cost is None else downtime_cost,
            self.costs.stop_cost if stop_cost is None else stop_cost,
        )
        check_horizon(horizon)
        check_options(costs)
        return replace(self, horizon=horizon, costs=costs)

    def start_notices(self) -> Iterator[str]:
        """The horizon's note, and what is assumed when the plan does not start where the records end."""
        if self.horizon.note:
            yield self.horizon.note
        if shift := (self.start - self.records_end).days:
            side = "after" if shift > 0 else "before"
            assumed = "no task is taken to be done meanwhile" if shift > 0 else "ages are wound back, to 0 at the least"
            yield f"The horizon starts {pluralise(abs(shift), 'day')} {side} the records end: {assumed}."


def default_cost_notices(subject: str, downtime_cost: float | None, stop_cost: float | None = None) -> Iterator[str]:
    """Says that the costs given are the project's defaults."""
    taken = [f"downtime cost ({money(downtime_cost)} an hour)"] * (downtime_cost is not None)
    taken += [f"stop cost ({money(stop_cost)})"] * (stop_cost is not None)
    if taken:
        yield (
            f"The project's default {format_list(taken)} {'are' if len(taken) > 1 else 'is'} taken for {subject}. "
            "Enter the line's own under Horizon and costs, or in the lines table."
        )


def horizon_kind(line: str) -> DocumentKind[PlanningHorizon]:
    return DocumentKind(f"planning horizon/{line}", PlanningHorizon)


def horizon_inputs(line: str) -> tuple[str, ...]:
    """What every plan of the line goes out of date with, beside the line's own data."""
    return (horizon_kind(line).name,)


def load_horizon(project: Project, line: str) -> PlanningHorizon:
    return project.decisions(horizon_kind(line)).get("", PlanningHorizon())


def planning_basis(project: Project, line: str) -> PlanningBasis:
    """Quick: it needs no analysis and no review. With nothing observed, the records end tonight."""
    fleet = project.fleet()
    installations, record = fleet.on_line(line), fleet.line_records.get(line, LineRecord(line))
    last_day = (last_observation(project, installations) or datetime.now()).date()
    return PlanningBasis(
        line,
        datetime.combine(last_day + timedelta(days=1), time()),
        max((one.daily_hours for one in installations), default=DEFAULT_HOURS_PER_DAY),
        load_horizon(project, line),
        LineCosts(record.downtime_cost, record.stop_cost),
        project.settings(DefaultLineCosts),
    )


def check_horizon(horizon: PlanningHorizon) -> None:
    check_options(horizon)
    if horizon.start and horizon.start.year not in _YEARS:
        raise InputError(f"Start: {day(horizon.start)} is outside the years {_YEARS[0]} to {_YEARS[-1]}.")


def save_basis(
    project: Project, line: str, horizon: PlanningHorizon | None = None, costs: LineCosts | None = None
) -> None:
    """Set a line's horizon, its costs or both, in one undo step. Only the plans that use what changes go out of date.

    Args:
        project: The open project.
        line: The line's name.
        horizon: The new horizon. None keeps the present one.
        costs: The new costs, which are written to the line's row of the lines table. None keeps the present ones.
    """
    save_bases(project, f"line {line}", horizon, {line: costs})


def save_bases(
    project: Project, subject: str, horizon: PlanningHorizon | None, costs: Mapping[str, LineCosts | None]
) -> None:
    """As `save_basis`, with one horizon for all the lines of `costs`."""
    if unknown := [line for line in costs if line not in project.fleet().lines]:
        raise InputError(f"There is no line '{unknown[0]}'.")
    bases = [planning_basis(project, line) for line in costs]
    for now in bases:
        check_horizon(horizon or now.horizon)
        check_options(costs[now.line] or now.costs)
    rows = {row["line"]: row["id"] for row in project.rows("lines")}
    with project.change(f"change the horizon and costs of {subject}") as change:
        for now in bases:
            if horizon and (horizon != now.horizon or now.horizon.note):
                change.decide(horizon_kind(now.line), {"": replace(horizon, note="")})
            if (own := costs[now.line]) and own != now.costs:
                _write_costs(change, now.line, rows.get(now.line), own)


def _write_costs(change: Change, line: str, row: int | None, costs: LineCosts) -> None:
    cells = {"downtime_cost": costs.downtime_cost, "stop_cost": costs.stop_cost}
    if row is None:
        change.insert("lines", [{"line": line, **cells}])
    else:
        change.update("lines", row, cells)
