"""The crews' load against their capacity, and the worth of one more hour."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from ramtool.core.colours import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, YELLOW
from ramtool.core.formatting import day, format_estimate, money, number
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.schedule.work import BEGINS
from ramtool.presentation.tables import HUNDREDTHS, MONEY, NUMBER, ColumnSpec, TableSpec
from ramtool.scheduling.capacity.plan import BucketPlan
from ramtool.scheduling.capacity.problem import SLACK, BucketProblem
from ramtool.services.schedule.calendar import Buckets
from ramtool.services.schedule.draft import ScheduleDraft
from ramtool.services.schedule.result import Schedule

# Red is kept for overloads, and grey for capacity and holidays.
_CREW_COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, YELLOW)
_LOAD, _CAPACITY, _WORTH = "Load\n(h)", "Capacity\n(h)", "Worth of one\nmore hour (¤)"
_WORTH_HELP = "The dual price of the linear relaxation: a guide for the first few hours, since tasks come whole."


@dataclass(frozen=True)
class CrewLoad:
    crew: str
    bucket: int
    # None for a problem file, which has no dates.
    begins: datetime | None
    load: float
    capacity: float
    # What one more hour would save, by the linear relaxation.
    hour_value: float

    @property
    def overloaded(self) -> bool:
        return self.load > self.capacity + 2 * SLACK


def crew_colours(draft: ScheduleDraft) -> dict[str, str]:
    crews = draft.schedule.problem.crews
    return {crew.id: _CREW_COLOURS[index % len(_CREW_COLOURS)] for index, crew in enumerate(crews)}


def crew_loads(draft: ScheduleDraft) -> list[CrewLoad]:
    schedule = draft.schedule
    return loads_of(schedule.problem, schedule.plan, draft.assessment.load, schedule.buckets)


def loads_of(
    problem: BucketProblem, plan: BucketPlan, hours: Mapping[str, Sequence[float]], buckets: Buckets | None = None
) -> list[CrewLoad]:
    """By crew and bucket. `hours` is each crew's load in each bucket."""
    values = {(value.crew, value.bucket): value.value for value in plan.hour_values}
    return [
        CrewLoad(
            crew.id,
            at,
            buckets.begins(at) if buckets else None,
            load,
            crew.hours_in(at),
            values.get((crew.id, at), 0.0),
        )
        for crew in problem.crews
        for at, load in enumerate(hours[crew.id], 1)
    ]


def best_hour_sentence(schedule: Schedule) -> str:
    if not schedule.plan.hour_values:
        if schedule.plan.status != "optimal":
            return "The search ended before it found where more crew hours would save money."
        return f"The crews have enough hours: one more in any {schedule.buckets.noun} would save next to nothing."
    best = schedule.plan.hour_values[0]
    place = schedule.buckets.name(best.bucket)
    return f"One more hour is worth most for {best.crew} in {place}: it would save about {format_estimate(best.value)}."


def load_table(loads: Sequence[CrewLoad], noun: str) -> TableSpec[CrewLoad]:
    columns: list[ColumnSpec[CrewLoad]] = [
        ColumnSpec("Crew", lambda row: row.crew, stretch=True),
        ColumnSpec(noun.capitalize(), lambda row: row.bucket, NUMBER),
        ColumnSpec("Begins", lambda row: row.begins, BEGINS),
        ColumnSpec(_LOAD, lambda row: row.load, HUNDREDTHS, tone=lambda row: "bad" if row.overloaded else None),
        ColumnSpec(_CAPACITY, lambda row: row.capacity, HUNDREDTHS),
        ColumnSpec(_WORTH, lambda row: row.hour_value, MONEY, help=_WORTH_HELP),
    ]
    return TableSpec("Crew load", columns, loads, limit=0)


def crew_table(loads: Sequence[CrewLoad], noun: str) -> TableSpec[list[CrewLoad]]:
    """Each crew over the whole horizon, with the bucket in which one more hour is worth most."""

    def best(own: list[CrewLoad]) -> CrewLoad:
        return max(own, key=lambda each: each.hour_value)

    columns: list[ColumnSpec[list[CrewLoad]]] = [
        ColumnSpec("Crew", lambda own: own[0].crew),
        ColumnSpec(_LOAD, lambda own: sum(each.load for each in own), HUNDREDTHS),
        ColumnSpec(_CAPACITY, lambda own: sum(each.capacity for each in own), HUNDREDTHS),
        ColumnSpec(f"Tightest {noun}", lambda own: best(own).bucket if best(own).hour_value else None, NUMBER),
        ColumnSpec(_WORTH, lambda own: best(own).hour_value, MONEY, help=_WORTH_HELP),
    ]
    return TableSpec("Crews", columns, list(by_crew(loads).values()), in_workbook=False)


def by_crew(loads: Sequence[CrewLoad]) -> dict[str, list[CrewLoad]]:
    crews: dict[str, list[CrewLoad]] = {}
    for each in loads:
        crews.setdefault(each.crew, []).append(each)
    return crews


def load_chart(draft: ScheduleDraft, loads: Sequence[CrewLoad]) -> Chart:
    """The crews of `loads`, stacked."""
    buckets, colours, crews = draft.schedule.buckets, crew_colours(draft), by_crew(loads)
    at, series = range(1, buckets.count + 1), []
    top, capacity = [0.0] * buckets.count, [0.0] * buckets.count
    for crew, own in crews.items():
        base, top = top, [below + each.load for below, each in zip(top, own, strict=True)]
        series.append(Series("bars", at, top, colours[crew], crew, base))
        if over := [each for each in own if each.overloaded]:
            low = [base[each.bucket - 1] + each.capacity for each in over]
            high = [top[each.bucket - 1] for each in over]
            series.append(Series("bars", [each.bucket for each in over], high, RED, "Overload", low))
        capacity = [others + each.capacity for others, each in zip(capacity, own, strict=True)]
    edges = [bucket + 0.5 for bucket in range(buckets.count + 1)]
    series.append(Series("steps", edges, [*capacity, capacity[-1]], GREY, "Capacity"))
    title = f"Load of {next(iter(crews))}" if len(crews) == 1 else "Load of the crews"
    return _bucket_chart(title, _LOAD, series, buckets, loads)


def hour_worth_chart(draft: ScheduleDraft, loads: Sequence[CrewLoad]) -> Chart:
    """The crews of `loads`, side by side."""
    colours, crews = crew_colours(draft), by_crew(loads)
    width = 0.8 / max(1, len(crews))
    series = [
        Series(
            "bars",
            [each.bucket - 0.4 + (index + 0.5) * width for each in own],
            [each.hour_value for each in own],
            colours[crew],
            width=width,
        )
        for index, (crew, own) in enumerate(crews.items())
    ]
    return _bucket_chart("Worth of one more hour", _WORTH, series, draft.schedule.buckets, loads)


def _bucket_chart(title: str, heading: str, series: list[Series], buckets: Buckets, loads: Sequence[CrewLoad]) -> Chart:
    x_title, x_range = f"{buckets.noun.capitalize()}, from {day(buckets.start)}", (0.5, buckets.count + 0.5)
    return Chart(title, x_title, heading.replace("\n", " "), series, x_range, readout=partial(_readout, buckets, loads))


def _readout(buckets: Buckets, loads: Sequence[CrewLoad], x: float, _: float) -> str:
    lines = [
        f"{each.crew}: {number(each.load, 4)} of {number(each.capacity, 4)} h; "
        f"one more is worth {money(each.hour_value)}"
        for each in loads
        if each.bucket == round(x)
    ]
    return "\n".join([buckets.name(round(x)), *lines]) if lines else ""
