"""What a reader of a site's plan must be told of its calendar: what was assumed, and what gave way."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date

from ramtool.core.formatting import day, format_examples, format_list, hours, number, percent, pluralise
from ramtool.domain.calendar import DAYS_PER_WEEK
from ramtool.domain.calendar_rows import CalendarRows
from ramtool.domain.weekly_times import DAY_NAMES, parse_days
from ramtool.services.plan.site_records import Round, SiteTask
from ramtool.services.plan.site_shifts import WEEK, SiteShifts
from ramtool.services.planning_basis import default_cost_notices

# The keys of `SiteProblem.noted`, which are stored.
NO_SHIFT, LATE_STATUTORY, PAST_LIMIT, OVERDUE = "no shift", "late statutory", "past limit", "overdue"
TOO_FEW_SHIFTS, MISSED, WIDENED, SPLIT, CREW_CHOSEN = "too few shifts", "missed", "widened", "split", "crew chosen"
SPREAD, STATUTORY_ROUND, INTERRUPTED = "spread", "statutory round", "interrupted"
# Days after its start from which a plan is said to lie partly in the past.
_STALE_DAYS = 28

# What the plan does not keep, and then what it has changed. Each in the order of importance.
_UNKEPT = {
    NO_SHIFT: "No shift has the heads, the hours and the stop window for {}.",
    LATE_STATUTORY: "The due date of {} that may never be late passes before any shift can take a job. Each takes the "
    "first shift with room, after the statutory jobs that can still be in time.",
    STATUTORY_ROUND: "The crew's shifts lie further apart than the interval of {} that may never be late. A round has "
    "no dated jobs, so the plan does not keep that limit.",
    PAST_LIMIT: "The longest interval of {} passes before any shift can take a job. Each takes the first with room.",
    TOO_FEW_SHIFTS: "The plan does not keep the interval of {}, which is shorter than the time between shifts with a "
    "stop window{counts}. Add windows or shifts, lengthen the interval or, for work on a running line, set Needs a "
    "stop to no.",
    MISSED: "Holidays, shutdowns or closed windows leave no shift for some jobs of {}{counts}. They are not made up.",
}
_CHANGED = {
    WIDENED: "No shift lies within the usual tolerance of some jobs of {}. They take the nearest, up to 60% of the "
    "interval from their due dates.",
    SPREAD: "More jobs fall due together than their crews can do, so those of {} may move beyond the usual tolerance. "
    "Their number stays the same.",
    SPLIT: "A job of {} is longer than the shifts. It is split into equal pieces, whose shifts are fixed before the "
    "rest is planned.",
    INTERRUPTED: "Days lie between the pieces of a job of {}. The line is taken to run meanwhile, and no standstill is "
    "charged. If it cannot, add a longer shift, or shifts and windows on consecutive days.",
    CREW_CHOSEN: "More than one crew may do {}. Each such task is given to one crew for the whole plan: the cheapest "
    "that has the shifts and the hours for it.",
}


def site_notices(
    site: SiteShifts,
    noted: Mapping[str, Sequence[str]],
    shortfalls: Mapping[str, tuple[int, int]],
    catch_up: Mapping[str, float],
    rounds: Sequence[Round],
) -> Iterator[str]:
    """The most important first. `catch_up` has each crew's hours for its overdue work."""
    work = site.work
    if unknown := [task.id for task in work.tasks if task.never_late and task.age_assumed and task.interval]:
        yield (
            f"No last job is on record for {format_examples(unknown, 'statutory task')}, so the due date is assumed, "
            "and may have passed. Enter it under Plan → Last done…"
        )
    if work.end.date() <= date.today() or (date.today() - work.start.date()).days > _STALE_DAYS:
        yield (
            f"The plan starts on {day(work.start)}, and {'all' if work.end.date() <= date.today() else 'some'} of its "
            "dates lie in the past. For work still to be done, set Start under Horizon and costs."
        )
    yield from _task_notices(_UNKEPT, noted, shortfalls)
    yield from _unkept_rounds(site, rounds)
    if names := noted.get(OVERDUE):
        usual = work.settings.catch_up_weeks
        longer = [f"{number(at / WEEK)} weeks for {crew}" for crew, at in sorted(catch_up.items()) if at > usual * WEEK]
        weeks = "week" if usual == 1 else f"{number(usual)} weeks"
        more = f" For want of hours that is {format_list(longer)}." if longer else ""
        yield f"The overdue work of {format_examples(names, 'task')} is spread over the first {weeks}.{more}"
    yield from _calendar_notices(site, site.rows)
    yield from _tolerance_notices(site, {each.task for each in rounds})
    yield from _task_notices(_CHANGED, noted, {})
    if rounds:
        weekly = sum(each.person_hours for each in rounds) * WEEK / site.horizon
        yield (
            f"Work that recurs within a week has no dated jobs: it is a standing load of {number(weekly)} person-hours "
            f"a week for {format_examples([each.task for each in rounds], 'round')}."
        )
    yield from work.notices


def _task_notices(
    sentences: Mapping[str, str], noted: Mapping[str, Sequence[str]], shortfalls: Mapping[str, tuple[int, int]]
) -> Iterator[str]:
    for code, sentence in sentences.items():
        if names := noted.get(code):
            short = [name for name in names if name in shortfalls]
            counts = format_list(short, 3, lambda name: "{} gets {:,} of {:,} jobs".format(name, *shortfalls[name]))
            yield sentence.format(format_examples(names, "task"), counts=counts and f": {counts}")


def _tolerance_notices(site: SiteShifts, rounds: Collection[str]) -> Iterator[str]:
    settings = site.work.settings
    soft = [task for task in site.work.tasks if task.interval and not task.never_late and task.id not in rounds]
    clauses = []
    if priced := sum(task.has_life_model for task in soft):
        shares = f"{percent(settings.earliest, 0)} to {percent(settings.latest, 0)}"
        clauses.append(
            f"The jobs of {pluralise(priced, 'task')} with a life model may lie {shares} of the interval apart, even "
            f"of one that was typed or decided: 6 months may become {number(6 * settings.latest)}."
        )
    if held := len(soft) - priced:
        clauses.append(
            f"A job of {pluralise(held, 'task')} with no life model may lie {percent(settings.tolerance, 0)} of the "
            "interval before or after its due date."
        )
    if clauses:
        yield " ".join(
            [*clauses, "To hold a task to its interval, set Never late to yes, or narrow the plan's settings."]
        )


def _unkept_rounds(site: SiteShifts, rounds: Sequence[Round]) -> Iterator[str]:
    tasks = {task.id: task for task in site.work.tasks}
    for crew in sorted({each.crew for each in rounds}):
        own, away = [each for each in rounds if each.crew == crew], site.days_away(crew)
        if names := [each.task for each in own if _falls_due_on(site, tasks[each.task], away)]:
            yield (
                f"Crew {crew} has no shift on {format_list([DAY_NAMES[each] for each in sorted(away)], 7)}, so "
                f"{format_examples(names, 'round')} cannot be done as often as due. The whole week's hours and cost "
                "are counted on its other days. Add shifts, or name a crew that is there."
            )
        needed = sum(each.person_hours for each in own)
        booked = float(site.standing_load[crew].sum())
        if needed - booked > 0.005 * needed:
            yield (
                f"Crew {crew} has no shift at all in {pluralise(site.weeks_away(crew), 'week')}. Its rounds of "
                f"{number(needed - booked)} person-hours are then not done, though their cost is counted."
            )
        if (lacking := booked - site.rounds_done(crew)) > 0.005 * needed:
            yield f"The rounds alone take {number(lacking)} person-hours more than the shifts of crew {crew} have."


def _falls_due_on(site: SiteShifts, task: SiteTask, away: Collection[int]) -> bool:
    """Whether a run of these weekdays holds a whole interval. A round by operating hours rests while its line does."""
    line = site.lines[task.line]
    running = parse_days(line.operating_days) if line.operating_days else range(DAYS_PER_WEEK)
    daily, days, hours_run = line.hours_per_day * DAYS_PER_WEEK / len(running), 0, 0.0
    for weekday in 2 * [*range(DAYS_PER_WEEK)]:
        days, hours_run = (days + 1, hours_run + daily * (weekday in running)) if weekday in away else (0, 0.0)
        if days >= (task.interval_days or math.inf) or hours_run >= (task.interval_hours or math.inf):
            return True
    return False


def _calendar_notices(site: SiteShifts, rows: CalendarRows) -> Iterator[str]:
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
