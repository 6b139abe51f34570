"""A plan in sentences, tables and dates, for the window, the command and the reports."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from ramtool.core.formatting import MISSING, money, number, percent, pluralise
from ramtool.scheduling.stops.indicators import Indicators, direction, idle_times, peak_workers
from ramtool.scheduling.stops.plan import TimedExecution, visits
from ramtool.services.stops.results import StopPlanResult, Sweep

TIMINGS = {-1: "advanced", 0: "on its date", 1: "delayed"}


@dataclass(frozen=True)
class Work:
    """One execution. Lengths of time are operating hours."""

    stop: int
    task: str
    description: str
    start: datetime
    end: datetime
    due: datetime
    # Its start, counted from that of its stop.
    offset: float
    duration: float
    # Positive when delayed.
    shift: float
    # One of `TIMINGS`, or "overdue" for a task that was due before the plan began.
    timing: str
    workers: int


@dataclass(frozen=True)
class DatedStop:
    # From 1.
    number: int
    start: datetime
    end: datetime
    length: float
    idle: float
    peak_workers: int
    risk: float | None
    work: tuple[Work, ...]


def dated_stops(grouping: StopPlanResult) -> list[DatedStop]:
    problem, stops, date_at = grouping.problem, grouping.plan.stops, functools.cache(grouping.setting.date_at)
    members: list[list[TimedExecution]] = [[] for _ in stops]
    for visit in sorted(visits(problem, stops), key=lambda visit: (visit.start, visit.task.id)):
        members[visit.stop_index].append(visit)
    risks = grouping.indicators.risk_by_stop or (None,) * len(stops)
    rows = zip(stops, members, idle_times(problem, stops), risks, strict=True)
    return [
        DatedStop(
            place,
            date_at(stop.start),
            date_at(stop.end),
            stop.length,
            idle,
            peak_workers(own),
            risk,
            tuple(_work(visit, date_at) for visit in own),
        )
        for place, (stop, own, idle, risk) in enumerate(rows, 1)
    ]


def _work(visit: TimedExecution, date_at: Callable[[float], datetime]) -> Work:
    task, moved = visit.task, direction(visit)
    return Work(
        stop=visit.stop_index + 1,
        task=task.id,
        description=task.description,
        start=date_at(visit.start),
        end=date_at(visit.end),
        due=date_at(visit.due),
        offset=max(0.0, round(visit.start - visit.stop.start, 6)),
        duration=task.duration,
        shift=visit.shift if moved else 0.0,
        timing="overdue" if visit.due < 0 else TIMINGS[moved],
        workers=task.workers,
    )


def _time(value: float, unit: str) -> str:
    return f"{number(value, 4)} {unit}".rstrip()


def change(new: float, old: float, than: str = "") -> str:
    """'25.0% less' or 'the same'; with `than`, '25.0% less than as-is'."""
    if abs(new - old) <= 1e-6 * old + 1e-9:
        return f"the same as {than}" if than else "the same"
    words = f"{percent(abs(new / old - 1))} {'less' if new < old else 'more'}" if old else "more"
    return f"{words} than {than}" if than else words


def headline(grouping: StopPlanResult, unit: str = "h") -> str:
    plan, as_is, problem = grouping.indicators, grouping.as_is, grouping.problem
    name = grouping.setting.name[:1].upper() + grouping.setting.name[1:]
    if not plan.stops:
        return f"{name}: no task falls due within the horizon."
    sentence = (
        f"{name}: {_time(plan.downtime, unit)} of downtime in {pluralise(plan.stops, 'stop')} at a tolerance of "
        f"{number(100 * problem.tolerance)}%, {change(plan.downtime, as_is.downtime, 'as-is')}."
    )
    if problem.objective == "risk" and plan.total_cost is not None and as_is.total_cost is not None:
        sentence += f" With risk it costs {money(plan.total_cost)}, {change(plan.total_cost, as_is.total_cost)}."
    elif plan.downtime > as_is.downtime * (1 + 1e-6):
        sentence += " The as-is plan breaks the limits on workers or incompatible tasks."
    return sentence


def certainty(grouping: StopPlanResult, unit: str = "h") -> str:
    plan = grouping.plan
    if plan.status == "optimal":
        return "The plan is proven optimal."
    risk = grouping.problem.objective == "risk"
    floor = f"costs less than {money(plan.bound)}" if risk else f"has less than {_time(plan.bound, unit)} of downtime"
    return f"The plan is the best found. No plan {floor} (a gap of {percent(plan.gap)})."


def indicator_rows(grouping: StopPlanResult, unit: str = "h") -> list[tuple[str, str, str]]:
    """Each row is the indicator, its value in the plan and its value as-is."""
    problem, plan = grouping.problem, grouping.plan

    def both(words: str, text: Callable[[Indicators], str]) -> tuple[str, str, str]:
        return words, text(grouping.indicators), text(grouping.as_is)

    rows = [
        both("Downtime", lambda of: _time(of.downtime, unit)),
        *([both("Downtime, overlaps counted once", lambda of: _time(of.standstill, unit))] if problem.together else []),
        both("Idle time inside stops", lambda of: _time(of.idle, unit)),
        both("Availability", lambda of: percent(of.availability, 2)),
        both("Stops", lambda of: f"{of.stops:,}"),
        both("Executions", lambda of: f"{of.executions:,}"),
        both("Most people at work at once", lambda of: f"{of.peak_workers:,}"),
        both("Executions advanced", lambda of: percent(of.advanced)),
        both("Executions delayed", lambda of: percent(of.delayed)),
        both("Executions on their date", lambda of: percent(of.on_date)),
        both("Use of the tolerance, advanced", lambda of: percent(of.advance_use)),
        both("Use of the tolerance, delayed", lambda of: percent(of.delay_use)),
    ]
    if grouping.indicators.risk:
        rows += [
            both("Risk of lone executions", lambda of: money(of.risk.lone if of.risk else None)),
            both("Risk of groups", lambda of: money(of.risk.grouped if of.risk else None)),
            both("Life given up", lambda of: money(of.risk.life_given_up if of.risk else None)),
            both("Total risk", lambda of: money(of.risk.total if of.risk else None)),
            both("Cost of downtime and risk", lambda of: money(of.total_cost)),
        ]
    risk = problem.objective == "risk"
    return [
        *rows,
        (
            f"Lower bound on the {'cost' if risk else 'downtime'}",
            money(plan.bound) if risk else _time(plan.bound, unit),
            MISSING,
        ),
        ("Gap", percent(plan.gap, 2), MISSING),
        ("Solving time", f"{plan.seconds:.1f} s", MISSING),
    ]


def sweep_sentence(sweep: Sweep, risk_budget: float | None, unit: str = "h") -> str:
    budget = f"within the risk budget of {money(risk_budget)}"
    if (chosen := sweep.chosen(risk_budget)) is None:
        return f"No plan of the sweep is {budget}: the least risk is {money(min(each.risk for each in sweep.points))}."
    within = f" {budget}" if sweep.as_is.risk and risk_budget is not None else ""
    risk = f" and a risk of {money(chosen.risk)}" if sweep.as_is.risk else ""
    return (
        f"The best plan{within} is at a tolerance of {number(100 * chosen.tolerance)}%, "
        f"with {_time(chosen.downtime, unit)} of downtime{risk}."
    )
