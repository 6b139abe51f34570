"""A site's plan in words: its conclusion, how far it can be trusted, and what an edit does."""

import math
from collections.abc import Sequence
from datetime import date, datetime, timedelta

from ramtool.core.formatting import day, format_list, hours, money, percent, pluralise
from ramtool.presentation.plan.saving_sentences import cost_clause
from ramtool.services.plan.view import (
    PlanChanges,
    PlanJob,
    PlanShift,
    PlanStop,
    PlanSummary,
    PlanTask,
    PlanView,
    RuleBreach,
    ShiftLoad,
)

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_LEAST_CHANGE = 0.005
_NO_TASK = "Accept a candidate in the Review, or add tasks to the tasks table."
# A bound that lets the plan cost more than this share above the best says nothing of use.
_USEFUL_EXCESS = 0.25


def weekday_and_day(when: date) -> str:
    """'Sat 2027-01-09', in any locale."""
    return f"{_WEEKDAYS[when.weekday()]} {day(when)}"


def clock_time(when: datetime) -> str:
    return f"{when + timedelta(seconds=30):%H:%M}"


def clock_span(start: datetime, end: datetime) -> str:
    return f"{clock_time(start)} to {clock_time(end)}"


def shift_name(shift: PlanShift) -> str:
    return f"{weekday_and_day(shift.start)}, {clock_span(shift.start, shift.end)}"


def lines_name(lines: Sequence[str]) -> str:
    return f"{'line' if len(lines) == 1 else 'lines'} {format_list(lines, 4)}"


def site_name(site: str, lines: Sequence[str]) -> str:
    """The lines that have no site are named one by one."""
    return site or lines_name(lines)


def plan_name(view: PlanView) -> str:
    names = {"draft": "Draft", "in force": "Plan in force", "superseded": f"Superseded plan {view.number}"}
    return f"{names[view.state]} for {site_name(view.site, view.lines)}"


def downtime(view: PlanView) -> float:
    return sum(stop.hours for stop in view.stops)


def headline(view: PlanView, saving: str = "") -> str:
    """`saving` is a clause that compares the cost with the baseline's."""
    stops = (
        f"{pluralise(len(view.stops), 'stop')} with {hours(downtime(view))} of downtime" if view.stops else "no stop"
    )
    cost = ", ".join(filter(None, (cost_clause(view.saving, view.cost), saving)))
    jobs = pluralise(len(view.jobs), "job") + (f" ({len(view.missed):,} more missed)" if view.missed else "")
    return f"{plan_name(view)}: {jobs} and {stops}, at {cost}."


def proof(view: PlanView) -> str:
    if not view.valid:
        return f"It breaks {pluralise(len(open_breaches(view)), 'rule')}."
    if not view.tasks:
        return "Its tasks are all rounds, which have no jobs." if view.rounds else f"No task is in force. {_NO_TASK}"
    if view.status == "optimal":
        return "Proven optimal."
    if view.edited or not view.bound or (excess := view.cost / view.bound - 1) > _USEFUL_EXCESS:
        return "It is not proven to be the cheapest plan."
    # Rounded up, so that it claims no more than is proven.
    decimals = 1 if excess >= 0.001 else 2
    steps = 10 ** (decimals + 2)
    share = percent(math.ceil(round(excess * steps, 6)) / steps, decimals)
    return f"It costs at most {share} more than the best possible plan."


def standing(view: PlanView) -> str:
    """What the plan covers, and what it rests on."""
    covers = f"{day(view.start)} to {day(last_day(view))}"
    sentences = [f"{capital(lines_name(view.lines))}, {covers}." if view.site else f"{covers}.", proof(view)]
    if view.undecided:
        sentences.append(f"{pluralise(view.undecided, 'interval is', 'intervals are')} undecided.")
    elif view.state == "draft" and view.intervals == "decided":
        sentences.append("On decided and today's intervals.")
    if view.issued_at:
        sentences.append(f"Issued {day(view.issued_at)}{f' by {view.issued_by}' if view.issued_by else ''}.")
    return " ".join(sentences)


def no_plan_yet(site: str, lines: Sequence[str], has_calendar: bool) -> tuple[str, str]:
    """The headline, and the advice under it."""
    advice = (
        f"A plan gives each job of {lines_name(lines)} a date and a time, inside the stop windows and within the "
        "crews' heads, at the least cost of work, failures and stops."
    )
    if not has_calendar:
        advice += (
            " No calendar has been entered. Without one, the crews are taken to work on weekdays, and a line may "
            "stop in any shift."
        )
    return f"There is no plan for {site_name(site, lines)} yet.", advice


def version_name(plan: PlanSummary) -> str:
    if plan.state == "draft":
        return "Draft"
    return f"Plan {plan.number}, {plan.state}, issued {day(plan.issued_at)}"


def last_day(view: PlanView) -> date:
    return (view.end - timedelta(seconds=1)).date()


def open_breaches(view: PlanView) -> list[RuleBreach]:
    return [breach for breach in view.breaches if not breach.accepted]


def breach_summary(breaches: Sequence[RuleBreach]) -> str:
    """The first in full."""
    if len(breaches) < 2:
        return "".join(breach.message for breach in breaches)
    return f"{breaches[0].message} {pluralise(len(breaches) - 1, 'more rule is', 'more rules are')} broken."


def unworkable_sentence(view: PlanView) -> str:
    jobs = [job for job in view.jobs if job.id in view.unworkable]
    shifts = pluralise(len({job.shift for job in jobs}), "shift")
    return (
        f"On the calendar as it is now, {shifts} of this plan cannot be worked: at least {pluralise(len(jobs), 'job')} "
        f"would lack a window or people, the first on {day(jobs[0].start)}. The charts show the old calendar."
    )


def cost_change(change: float, verb: str = "costs") -> str:
    """'costs 120 EUR more over the horizon'."""
    if abs(change) < _LEAST_CHANGE:
        return f"{verb} the same"
    return f"{verb} {money(abs(change))} {'more' if change > 0 else 'less'} over the horizon"


def changes_sentence(changes: PlanChanges | None) -> str:
    if changes is None:
        return "After the next solve, the jobs that it has moved are listed here."
    counts = [
        f"{kind} {pluralise(count, 'job')}"
        for kind in ("moved", "added", "removed")
        if (count := sum(job.kind == kind for job in changes.jobs))
    ]
    return f"The last solve {format_list(counts) or 'moved no job'}, and the plan {cost_change(changes.cost_change)}."


def task_name(task: PlanTask) -> str:
    return f"{task.id} {task.description}".strip()


def crew_need(task: PlanTask) -> str:
    return f"{task.workers} × {task.crew} for {hours(task.duration)}"


def job_words(job: PlanJob, marks: Sequence[str]) -> list[str]:
    """A line for each of what, when and who."""
    task = job.task
    return [
        f"Job {job.id}: {task_name(task)}",
        f"{weekday_and_day(job.start)}, {clock_span(job.start, job.end)}, line {task.line}",
        ", ".join((crew_need(task), *marks)),
    ]


def task_words(view: PlanView, task: PlanTask) -> list[str]:
    jobs = pluralise(sum(job.task.id == task.id for job in view.jobs), "job")
    interval = f"Interval {hours(task.interval)}{', undecided' if task.undecided else ''}"
    due = "; overdue at the start" if task.overdue else f"; first due {day(task.due)}" if task.due else ""
    return [task_name(task), f"{interval}{due}", f"{jobs} in the plan: {crew_need(task)}"]


def day_words(view: PlanView, line: str, when: date) -> list[str]:
    """What the calendar and the plan hold for a line on a day."""

    def covers(start: datetime, end: datetime) -> bool:
        return start.date() <= when <= (end - timedelta(seconds=1)).date()

    words = [f"Line {line}, {weekday_and_day(when)}"]
    words += ["Shut down"] * any(own == line and covers(start, end) for own, start, end in view.closures)
    if away := sorted({crew for crew, start, end in view.holidays if covers(start, end)}):
        words.append(f"Holiday: {format_list(away)}")
    windows = [shift.windows[line] for shift in view.shifts if shift.start.date() == when and line in shift.windows]
    words += (f"{'Closed window' if each.closed else 'Window'} {clock_span(each.start, each.end)}" for each in windows)
    if jobs := sum(job.task.line == line and job.start.date() == when for job in view.jobs):
        words.append(pluralise(jobs, "job"))
    return words if windows else [*words, "No window"]


def stop_words(stop: PlanStop) -> list[str]:
    return [
        f"Stop of line {stop.line}",
        f"{weekday_and_day(stop.start)}, {clock_span(stop.start, stop.end)}",
        f"{pluralise(len(stop.jobs), 'job')} in {hours(stop.hours)}; stopping costs {money(stop.cost)}",
    ]


def shift_sentence(view: PlanView, shift: PlanShift) -> str:
    jobs = sum(job.shift == shift.id for job in view.jobs)
    parts = [pluralise(jobs, "job") if jobs else "No job"]
    parts += (f"line {stop.line} stands for {hours(stop.hours)}" for stop in view.stops if stop.shift == shift.id)
    if rounds := sum(load.rounds for load in view.loads if load.shift == shift.id):
        parts.append(f"rounds take {hours(round(rounds, 1) or rounds)} of the crews' time")
    return "; ".join(parts) + "."


def round_words(view: PlanView, load: ShiftLoad) -> str:
    """A crew's standing load in a shift."""
    names = list(dict.fromkeys(each.description or each.id for each in view.rounds if each.crew == load.crew))
    return f"{hours(round(load.rounds, 1) or load.rounds)} of rounds, at any time: {format_list(names, 3)}"


def capital(words: str) -> str:
    return words[:1].upper() + words[1:]
