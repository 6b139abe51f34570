"""The rules that a plan breaks, in the planner's words, and which of them the planner has overruled."""

import bisect
import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from ramtool.core.formatting import day, format_list, hours, pluralise
from ramtool.domain.calendar_rows import moment_at
from ramtool.scheduling.calendar.check import BrokenRule
from ramtool.scheduling.calendar.problem import CALENDAR, SLACK, CalendarTask
from ramtool.services.plan.basis import PlanBasis, PlannedJob
from ramtool.services.plan.constraints import Window, distance, overruled, routes_of, skips_of, spans_a_skip
from ramtool.services.plan.pieces import whole_jobs
from ramtool.services.plan.records import Skip
from ramtool.services.plan.view import RuleBreach

_SOFT_RULES = ("early", "late", "overdue", "due window")


def breaches_of(
    basis: PlanBasis, jobs: Sequence[PlannedJob], skipped: Iterable[Skip], broken: Sequence[BrokenRule]
) -> tuple[RuleBreach, ...]:
    """Those that are not accepted come first, and then by date."""
    if not broken:
        return ()
    names, skips = {task for rule in broken for task in rule.tasks}, skips_of(basis, skipped)
    routes, soft = routes_of(basis, (job for job in jobs if job.task in names)), defaultdict(list)
    judged = [(rule, False) for rule in broken if rule.rule not in _SOFT_RULES]
    for rule in (rule for rule in broken if rule.rule in _SOFT_RULES):
        soft[rule.tasks[0]].append(rule)
    found = list(_between_pieces(basis, jobs))
    for name, rules in soft.items():
        lenient = overruled(basis, basis.tasks[name], routes[name], skips[name])
        judged += _judged(basis, rules, lenient, routes[name], skips[name])
        if any(rule.rule == "due window" for rule in rules):
            found += _off_due_dates(basis, lenient, routes[name], skips[name])
    found += (
        RuleBreach(
            rule.rule,
            _message(basis, rule),
            rule.tasks,
            tuple(job.id for task in rule.tasks for job in routes[task] if job.shift == rule.shift),
            rule.shift,
            rule.amount,
            rule.crew,
            accepted,
            basis.starts.get(rule.shift) or moment_at(basis.site_problem.end, -24),
        )
        for rule, accepted in judged
    )
    return tuple(sorted(dict.fromkeys(found), key=lambda breach: (breach.accepted, breach.date)))


def _judged(
    basis: PlanBasis,
    rules: Sequence[BrokenRule],
    lenient: CalendarTask,
    route: Sequence[PlannedJob],
    skips: Sequence[Skip],
) -> Iterator[tuple[BrokenRule, bool]]:
    """The rules about a task's intervals."""
    task, shifts = basis.tasks[lenient.id], [basis.shifts[job.shift] for job in route]
    names = [*(job.shift for job in route), ""]
    for rule in rules:
        if rule.rule == "early":
            pair = route[max(0, names.index(rule.shift) - 1) : names.index(rule.shift) + 1]
            # Between due dates the shortest interval only keeps jobs apart, and an added job is one breach.
            if task.due_windows is None or not any(job.pinned for job in pair):
                yield rule, rule.amount <= task.min_interval - lenient.min_interval + SLACK
            elif not any(job.added for job in pair):
                yield rule, True
        elif rule.rule != "due window":
            place = names.index(rule.shift)
            between = shifts[place - 1] if place else None, shifts[place] if rule.shift else None
            yield rule, not basis.site_tasks[task.id].never_late and spans_a_skip(basis, skips, *between)


class _Unmatched(NamedTuple):
    # Each job that answers for no due window, and the job that has the window in which it lies.
    jobs: dict[PlannedJob, PlannedJob | None]
    windows: list[Window]


def _unmatched(basis: PlanBasis, task: CalendarTask, route: Sequence[PlannedJob]) -> _Unmatched:
    """Of two jobs in one window, the one that the planner has put there is the one too many."""
    windows, holders, spare = task.due_windows or (), dict[Window, PlannedJob](), dict[PlannedJob, PlannedJob | None]()
    for job in sorted(route, key=lambda job: (job.added, job.pinned)):
        at = basis.shifts[job.shift].clocks[CALENDAR]
        place = bisect.bisect_right(windows, at + SLACK, key=lambda window: window[0]) - 1
        if place < 0 or distance(windows[place], at) > SLACK:
            spare[job] = None
        elif holders.setdefault(windows[place], job) is not job:
            spare[job] = holders[windows[place]]
    return _Unmatched(spare, [window for window in windows if window not in holders])


def _off_due_dates(
    basis: PlanBasis, lenient: CalendarTask, route: Sequence[PlannedJob], skips: Sequence[Skip]
) -> Iterator[RuleBreach]:
    """`lenient` is the task with the due windows that its pins and skips leave. What breaks those is not accepted."""
    task, start = basis.tasks[lenient.id], basis.site_problem.start
    (spare, empty), left, name = _unmatched(basis, task, route), _unmatched(basis, lenient, route), _name(basis, task)

    def breach(words: str, date: datetime, accepted: bool, job: PlannedJob | None = None) -> RuleBreach:
        ids, shift = ((job.id,), job.shift) if job else ((), "")
        return RuleBreach("due window", f"{name} {words}.", (task.id,), ids, shift, accepted=accepted, date=date)

    def due(window: Window) -> str:
        first, last = (day(moment_at(start, at)) for at in window)
        return f"on {first}" if first == last else f"between {first} and {last}"

    def claim(when: datetime) -> Window | None:
        at, reach = basis.hours_to(when), basis.calendar_interval(task) / 2
        nearest = min(empty, key=lambda window: distance(window, at), default=None)
        return empty.pop(empty.index(nearest)) if nearest and distance(nearest, at) <= reach else None

    for window in left.windows:
        empty = [each for each in empty if distance(each, window[0]) > SLACK]
        yield breach(f"falls due {due(window)}, and has no job then", moment_at(start, window[0]), False)
    for skip in skips:
        if claim(skip.shift):
            yield breach(f"falls due, and its job of {day(skip.shift)} is skipped", skip.shift, True)
    for job, holder in (left.jobs | spare).items():
        when = basis.starts[job.shift]
        words = f"has {'an added' if job.added else 'a'} job on {day(when)}"
        # A job that was moved out of its window is one breach, and not also a window without a job.
        if job.pinned and not job.added and (own := claim(when)):
            words += f", and {'was planned' if task.id in basis.site_problem.pieces else 'is due'} {due(own)}"
        elif holder:
            words += f", besides its job of {day(basis.starts[holder.shift])}"
        else:
            words += ", when it is not due"
        yield breach(words, when, job not in left.jobs, job)
    for window in empty:
        yield breach(f"falls due {due(window)}, and has no job then", moment_at(start, window[0]), True)


def _between_pieces(basis: PlanBasis, jobs: Sequence[PlannedJob]) -> Iterator[RuleBreach]:
    """A long job's pieces follow one another. Only the planner's pins may leave a usable shift between two."""
    for first, second in (pair for whole in whole_jobs(basis, jobs) for pair in itertools.pairwise(whole)):
        since, until = basis.starts[first.shift], basis.starts[second.shift]
        concerns = (second.task, first.task), (second.id, first.id), second.shift
        if until <= since:
            words = f"{second.task} on {day(until)} must come in a later shift than {first.task} on {day(since)}."
            yield RuleBreach("order", words, *concerns, date=until)
        elif (first.pinned or second.pinned) and any(
            since < basis.starts[shift.id] < until for shift in basis.admitting(basis.tasks[second.task])
        ):
            words = f"{basis.site_tasks[first.task].id} is left unfinished from {day(since)} until {day(until)}."
            yield RuleBreach("gap", words, *concerns, accepted=True, date=until)


def _name(basis: PlanBasis, task: CalendarTask) -> str:
    return f"The statutory task {task.id}" if basis.site_tasks[task.id].never_late else task.id


def _message(basis: PlanBasis, rule: BrokenRule) -> str:
    task, when = basis.tasks[rule.tasks[0]], day(basis.starts.get(rule.shift))
    name, amount = _name(basis, task), hours(rule.amount)
    if rule.rule in _SOFT_RULES and task.clock_name == CALENDAR and rule.amount >= 24:
        amount = pluralise(round(rule.amount / 24), "day")
    match rule.rule:
        case "early":
            return f"{name} comes {amount} sooner on {when} than its shortest interval allows."
        case "late":
            return f"{name} is {amount} past its longest interval on {when}."
        case "overdue":
            return f"{name} is {amount} past its longest interval when the plan ends."
        case "fixed":
            return f"{name} must be done on {when}."
        case "excluded":
            return f"{name} may not be done on {when}."
        case "no stop":
            return f"{name} needs a stop, and line {task.line} has no window on {when}."
        case "overrun":
            return f"{name} runs {amount} outside its {'window' if task.needs_stop else 'shift'} on {when}."
        case "heads":
            lacking = pluralise(round(rule.amount), "head")
            return f"Crew {rule.crew} is {lacking} short on {when}, for {format_list(rule.tasks, 3)}."
        case "load":
            return f"Crew {rule.crew} has {amount} more work on {when} than it has plannable hours beside its rounds."
        case _:
            return f"{format_list(rule.tasks)} may not run together, and overlap by {amount} on {when}."
