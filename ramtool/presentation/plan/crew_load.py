"""Each crew's jobs and rounds against its heads: over the horizon, by week and by shift."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import partial

from ramtool.core.colours import BLUE, GREY, RED, SKY
from ramtool.core.formatting import day, hours, percent, pluralise
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.plan.sentences import clock_time, last_day, weekday_and_day
from ramtool.presentation.tables import HUNDREDTHS, NUMBER, SHARE, WHOLE, ColumnSpec, Style, TableSpec, Tone
from ramtool.services.plan.view import PlanRound, PlanView, ShiftLoad

_SHIFT = Style(lambda start: f"{weekday_and_day(start)} {clock_time(start)}", "ddd yyyy-mm-dd hh:mm", right=False)
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MOST_TICKS, _ROUNDING = 13, 1e-4
_PEAK_HELP = "The most people on jobs at one moment."


@dataclass(frozen=True)
class CrewTotal:
    """A crew over some shifts, in person-hours."""

    crew: str
    loads: Sequence[ShiftLoad]

    def sum(self, quantity: Callable[[ShiftLoad], float]) -> float:
        return sum(map(quantity, self.loads))

    @property
    def jobs(self) -> float:
        return self.sum(lambda load: load.jobs)

    @property
    def rounds(self) -> float:
        return self.sum(lambda load: load.rounds)

    @property
    def available(self) -> float:
        return self.sum(lambda load: load.available)


def share_used(load: ShiftLoad | CrewTotal) -> float | None:
    return (load.jobs + load.rounds) / load.available if load.available else None


def is_overloaded(load: ShiftLoad) -> bool:
    return load.peak > load.heads or (load.jobs > 0 and load.jobs + load.rounds > load.available + _ROUNDING)


def crew_loads(view: PlanView, crew: str) -> list[ShiftLoad]:
    return [load for load in view.loads if load.crew == crew]


def crew_table(view: PlanView) -> TableSpec[CrewTotal]:
    def heads(total: CrewTotal) -> str:
        counts = sorted({load.heads for load in total.loads if load.heads}) or [0]
        return str(counts[0]) if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"

    def peak(total: CrewTotal) -> int:
        return max((load.peak for load in total.loads), default=0)

    def fullest(total: CrewTotal) -> float | None:
        return max((share for load in total.loads if (share := share_used(load)) is not None), default=None)

    def tone(total: CrewTotal) -> Tone | None:
        return "bad" if any(map(is_overloaded, total.loads)) else None

    columns: list[ColumnSpec[CrewTotal]] = [
        ColumnSpec("Crew", lambda total: total.crew, width=1.5, key="crew", tone=tone),
        ColumnSpec("Heads", heads, Style(str), key="heads", help="In the shifts in which the crew works."),
        ColumnSpec("Most at once", peak, NUMBER, key="peak", help=_PEAK_HELP, tone=tone),
        ColumnSpec("Jobs (h)", lambda total: total.jobs, WHOLE, key="jobs"),
        ColumnSpec("Rounds (h)", lambda total: total.rounds, WHOLE, key="rounds"),
        ColumnSpec("Available (h)", lambda total: total.available, WHOLE, key="available", help="Heads × hours."),
        ColumnSpec("Load", share_used, SHARE, key="load", help="Jobs and rounds, as a share of the hours available."),
        ColumnSpec("Fullest shift", fullest, SHARE, key="fullest", tone=tone),
    ]
    totals = (CrewTotal(crew, crew_loads(view, crew)) for crew in view.crews)
    return TableSpec("Crews", columns, sorted(totals, key=lambda total: -total.jobs))


def shift_load_table(loads: Iterable[ShiftLoad]) -> TableSpec[ShiftLoad]:
    """Only the shifts that have jobs."""

    def tone(load: ShiftLoad) -> Tone | None:
        return "bad" if is_overloaded(load) else None

    columns: list[ColumnSpec[ShiftLoad]] = [
        ColumnSpec("Shift", lambda load: load.start, _SHIFT, 2, "shift", tone=tone),
        ColumnSpec("Crew", lambda load: load.crew, width=1.5, key="crew"),
        ColumnSpec("Heads", lambda load: load.heads, NUMBER, key="heads"),
        ColumnSpec("Most\nat once", lambda load: load.peak, NUMBER, key="peak", help=_PEAK_HELP, tone=tone),
        ColumnSpec("Jobs\n(h)", lambda load: load.jobs, HUNDREDTHS, key="jobs"),
        ColumnSpec("Rounds\n(h)", lambda load: load.rounds, HUNDREDTHS, key="rounds"),
        ColumnSpec("Load", share_used, SHARE, key="load", tone=tone),
    ]
    return TableSpec("Crew load by shift", columns, [load for load in loads if load.jobs], limit=0)


def round_table(rounds: Sequence[PlanRound]) -> TableSpec[PlanRound]:
    columns: list[ColumnSpec[PlanRound]] = [
        ColumnSpec("Task", lambda each: each.id, width=2, key="task"),
        ColumnSpec("Description", lambda each: each.description, width=3, key="description", stretch=True),
        ColumnSpec("Times\na week", lambda each: each.times_a_week, NUMBER, key="times_a_week"),
        ColumnSpec("Labour\n(h/week)", lambda each: each.person_hours_a_week, HUNDREDTHS, key="labour"),
    ]
    return TableSpec("Rounds", columns, rounds)


def load_chart(view: PlanView, crew: str) -> Chart:
    """By week. Weeks begin on Monday, and x counts them from 0."""
    monday, count = _weeks(view)
    by_week: list[list[ShiftLoad]] = [[] for _ in range(count)]
    for load in crew_loads(view, crew):
        by_week[(load.start.date() - monday).days // 7].append(load)
    weeks = [CrewTotal(crew, loads) for loads in by_week]
    middles, rounds = [at + 0.5 for at in range(len(weeks))], [week.rounds for week in weeks]
    tops, available = [week.rounds + week.jobs for week in weeks], [week.available for week in weeks]
    series = [Series("bars", middles, tops, BLUE, "Jobs", rounds)]
    if any(rounds):
        series.append(Series("bars", middles, rounds, SKY, "Rounds"))
    if over := [at for at, week in enumerate(weeks) if any(map(is_overloaded, week.loads))]:
        x, y, low = ([values[at] for at in over] for values in (middles, tops, rounds))
        series.append(Series("bars", x, y, RED, "With an overloaded shift", low))
    series.append(Series("steps", range(len(weeks) + 1), [*available, available[-1]], GREY, "Heads × hours"))
    return Chart(
        f"Load of crew {crew}, by week from {day(monday)}",
        "",
        "Person-hours",
        series,
        (0, len(weeks)),
        x_ticks=_month_ticks(monday, last_day(view)),
        readout=partial(_readout, monday, weeks),
    )


def heads_chart(view: PlanView, crew: str) -> Chart:
    """The shifts with jobs, on the weeks of `load_chart`. A week's hours can hide that its Saturday is full."""
    (monday, count), loads = _weeks(view), [load for load in crew_loads(view, crew) if load.jobs]
    at = [(load.start - datetime.combine(monday, time())) / timedelta(weeks=1) for load in loads]
    width, peaks = count / 200, [load.peak for load in loads]
    heads = [load.heads for load in loads]
    series = [
        Series("bars", at, heads, GREY, "Heads to spare", width=width),
        Series("bars", at, peaks, BLUE, "Most at once", width=width),
    ]
    if short := [place for place, load in enumerate(loads) if load.peak > load.heads]:
        x, y, low = ([values[place] for place in short] for values in (at, peaks, heads))
        series.append(Series("bars", x, y, RED, "Lacking", low, width))

    def readout(x: float, _: float) -> str:
        place = min(range(len(at)), key=lambda each: abs(at[each] - x), default=None)
        if place is None or abs(at[place] - x) > 2 * width:
            return ""
        return f"{_SHIFT.text(loads[place].start)}\n{peaks[place]} of {pluralise(heads[place], 'head')} at once"

    top = max((1, *heads, *peaks))
    return Chart(
        f"Heads of crew {crew} at work, by shift",
        "",
        "People",
        series,
        (0, count),
        top + 0.3,
        _month_ticks(monday, last_day(view)),
        y_ticks=[(people, str(people)) for people in range(0, top + 1, top // 6 + 1)],
        readout=readout,
    )


def _weeks(view: PlanView) -> tuple[date, int]:
    """The first Monday, and how many weeks there are."""
    monday = view.start.date() - timedelta(days=view.start.weekday())
    return monday, (last_day(view) - monday).days // 7 + 1


def _month_ticks(monday: date, last: date) -> list[tuple[float, str]]:
    days = (monday + timedelta(days=count) for count in range((last - monday).days + 1))
    firsts = [first for first in days if first.day == 1]
    return [
        ((first - monday).days / 7, str(first.year) if first.month == 1 else _MONTHS[first.month - 1])
        for first in firsts[:: len(firsts) // _MOST_TICKS + 1]
    ]


def _readout(monday: date, weeks: Sequence[CrewTotal], x: float, _: float) -> str:
    if not 0 <= x < len(weeks):
        return ""
    week = weeks[int(x)]
    return (
        f"Week from {weekday_and_day(monday + timedelta(weeks=int(x)))}\n"
        f"Jobs {hours(week.jobs)}, rounds {hours(week.rounds)}\n"
        f"{percent(share_used(week), 0)} of {hours(week.available)}"
    )
