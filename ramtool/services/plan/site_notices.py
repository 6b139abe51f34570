"""What a reader of a site's plan must be told of its calendar: what was assumed, and what gave way."""

from collections.abc import Iterator, Mapping, Sequence

from ramtool.core.formatting import format_examples, format_list, hours, number, pluralise
from ramtool.domain.calendar import DAYS_PER_WEEK
from ramtool.domain.calendar_rows import CalendarRows
from ramtool.domain.weekly_times import parse_days
from ramtool.services.plan.site_records import Round
from ramtool.services.plan.site_shifts import WEEK, SiteShifts
from ramtool.services.planning_basis import default_cost_notices

# The keys of `SiteProblem.noted`, which are stored.
NO_SHIFT, LATE_STATUTORY, PAST_LIMIT, OVERDUE = "no shift", "late statutory", "past limit", "overdue"
TOO_FEW_SHIFTS, MISSED, WIDENED, SPLIT, CREW_CHOSEN = "too few shifts", "missed", "widened", "split", "crew chosen"
SPREAD, STATUTORY_ROUND = "spread", "statutory round"

_SENTENCES = {
    NO_SHIFT: "No shift has the heads, the hours and the stop window for {}.",
    LATE_STATUTORY: "The due date of {} that may never be late passes before any shift can take a job. Each takes the "
    "first that it can.",
    PAST_LIMIT: "The longest interval of {} passes before any shift can take a job. Each takes the first that it can.",
    TOO_FEW_SHIFTS: "The shifts and stop windows come less often than the interval of {}, so the plan cannot keep "
    "it{counts}. Add windows or shifts or, for work on a running line, set Needs a stop to no.",
    MISSED: "The calendar leaves no shift for some of the jobs of {}{counts}.",
    WIDENED: "No shift lies within the usual tolerance of some jobs of {}, so it is widened to the nearest.",
    SPREAD: "More jobs fall due together than their crews can do, so those of {} may move beyond the usual tolerance. "
    "Their number stays the same.",
    STATUTORY_ROUND: "The crew's shifts lie further apart than the interval of {} that may never be late. A round has "
    "no dated jobs, so the plan does not keep that limit.",
    SPLIT: "A job of {} is longer than the shifts. It is split into equal pieces, whose consecutive shifts are fixed "
    "before the rest is planned.",
    CREW_CHOSEN: "Of the crews that may do {}, the cheapest with suitable shifts and hours to spare does all its jobs.",
}


def task_notices(
    noted: Mapping[str, Sequence[str]],
    shortfalls: Mapping[str, tuple[int, int]],
    catch_up: Mapping[str, float],
    usual: float,
) -> Iterator[str]:
    """`catch_up` has each crew's hours for its overdue work, and `usual` the weeks of the settings."""
    for code, sentence in _SENTENCES.items():
        if names := noted.get(code):
            short = [name for name in names if name in shortfalls]
            counts = format_list(short, 3, lambda name: "{} gets {:,} of {:,} jobs".format(name, *shortfalls[name]))
            yield sentence.format(format_examples(names, "task"), counts=counts and f": {counts}")
    if names := noted.get(OVERDUE):
        longer = [f"{number(at / WEEK)} weeks for {crew}" for crew, at in sorted(catch_up.items()) if at > usual * WEEK]
        weeks = "week" if usual == 1 else f"{number(usual)} weeks"
        more = f" For want of hours that is {format_list(longer)}." if longer else ""
        yield f"The overdue work of {format_examples(names, 'task')} is spread over the first {weeks}.{more}"


def round_notices(site: SiteShifts, rounds: Sequence[Round]) -> Iterator[str]:
    if not rounds:
        return
    weekly = sum(each.person_hours for each in rounds) * WEEK / site.horizon
    yield (
        f"Work that recurs within a week has no dated jobs: it is a standing load of {number(weekly)} person-hours a "
        f"week for {format_examples([each.task for each in rounds], 'round')}."
    )
    for crew in sorted({each.crew for each in rounds}):
        needed = sum(each.person_hours for each in rounds if each.crew == crew)
        lacking = needed - site.rounds_done(crew)
        if lacking > 0.005 * needed:
            yield f"The rounds of {crew} need {number(needed)} person-hours, and its shifts lack {number(lacking)}."


def calendar_notices(site: SiteShifts, rows: CalendarRows) -> Iterator[str]:
    work = site.work
    weekday = {row.crew: row for row in reversed(site.assumed) if not (row.first or row.last) and "Mon" in row.days}
    if crews := sorted({row.crew for row in site.assumed}):
        sizes = (
            f"{crew} {pluralise(row.heads, 'head')} for {hours(row.hours)} from {row.start}"
            for crew in crews
            for row in [weekday.get(crew) or next(row for row in site.assumed if row.crew == crew)]
        )
        yield (
            f"No shifts are entered for {format_list(crews)}, so weekday shifts are assumed from the crews' hours a "
            f"week, made large enough for each job: {format_list(list(sizes))}."
            + " They also work in the stop windows."
            * bool(rows.windows)
        )
    stopping = {task.line for task in work.tasks if task.needs_stop and task.interval}
    limited = {row.line for row in rows.windows}
    if anytime := [line.name for line in work.lines if line.name in stopping - limited]:
        yield f"No stop windows are entered for {format_list(anytime)}, so a stop may lie in any shift."
    by_costs: dict[tuple[float | None, ...], list[str]] = {}
    for line in work.lines:
        own = [row for row in rows.windows if row.line == line.name]
        used = [n for n in line.defaults if not own or any(getattr(r, n) is None and not r.closed for r in own)]
        if used and line.name in stopping:
            costs = tuple(getattr(line, name) if name in used else None for name in ("downtime_cost", "stop_cost"))
            by_costs.setdefault(costs, []).append(line.name)
    for costs, names in by_costs.items():
        yield from default_cost_notices(format_list(names), *costs)
    yield from _operating_day_notices(site, rows)


def _operating_day_notices(site: SiteShifts, rows: CalendarRows) -> Iterator[str]:
    running = {line.name: set(parse_days(line.operating_days)) for line in site.work.lines if line.operating_days}
    if dense := [n for n, days in running.items() if site.lines[n].hours_per_day * DAYS_PER_WEEK > 24 * len(days)]:
        yield (
            f"The week's hours of {format_list(dense)} come to more than 24 on each operating day. Hours per day are "
            "the mean over all seven days, and 24 if empty: check them in the installations table."
        )
    unpriced = [row for row in rows.windows if row.line in running and row.downtime_cost is None and not row.closed]
    if idle := sorted({row.line for row in unpriced if running[row.line].isdisjoint(parse_days(row.days))}):
        yield (
            f"Stops of {format_list(idle)} outside the operating days are charged the line's downtime cost. Enter 0 in "
            "those windows if no production is lost."
        )
