"""A site's plan in words: its conclusion, how far it can be trusted, and what an edit does."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from ramtool.core.formatting import day, format_list, hours, money, percent, pluralise
from ramtool.services.plan.view import PlanChanges, PlanJob, PlanShift, PlanStop, PlanTask, PlanView, RuleBreach

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_LEAST_CHANGE = 0.005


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
    cost = ", ".join(filter(None, (money(view.cost), saving)))
    return f"{plan_name(view)}: {pluralise(len(view.jobs), 'job')} and {stops}, at a cost of {cost}."


def proof(view: PlanView) -> str:
    if not view.valid:
        return f"It breaks {pluralise(len(open_breaches(view)), 'rule')}."
    if view.gap is None:
        return "How near it is to the optimum is not proven."
    if view.status == "optimal":
        return "Proven optimal."
    return f"Proven within {percent(view.gap, 1 if view.gap >= 0.001 else 2)} of the optimum."


def standing(view: PlanView) -> str:
    """What the plan covers, and what it rests on."""
    covers = f"{day(view.start)} to {day(last_day(view))}"
    sentences = [f"{_capital(lines_name(view.lines))}, {covers}." if view.site else f"{covers}.", proof(view)]
    if view.undecided:
        sentences.append(f"{pluralise(view.undecided, 'interval is', 'intervals are')} undecided.")
    elif view.state == "draft" and view.intervals == "decided":
        sentences.append("On decided and today's intervals.")
    if view.issued_at:
        sentences.append(f"Issued {day(view.issued_at)}{f' by {view.issued_by}' if view.issued_by else ''}.")
    return " ".join(sentences)


def last_day(view: PlanView) -> date:
    return (view.end - timedelta(seconds=1)).date()


def open_breaches(view: PlanView) -> list[RuleBreach]:
    return [breach for breach in view.breaches if not breach.accepted]


def breach_summary(breaches: Sequence[RuleBreach]) -> str:
    """The first in full."""
    if len(breaches) < 2:
        return "".join(breach.message for breach in breaches)
    return f"{breaches[0].message} {pluralise(len(breaches) - 1, 'more rule is', 'more rules are')} broken."


def cost_change(change: float) -> str:
    """'costs 120 EUR more'."""
    if abs(change) < _LEAST_CHANGE:
        return "costs the same"
    return f"costs {money(abs(change))} {'more' if change > 0 else 'less'}"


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
        parts.append(f"rounds take {hours(rounds)} of the crews' time")
    return "; ".join(parts) + "."


def _capital(words: str) -> str:
    return words[:1].upper() + words[1:]
