"""The rules that a plan breaks, in the planner's words, and which of them the planner has overruled."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ramtool.core.formatting import day, format_list, hours, pluralise
from ramtool.scheduling.calendar.check import BrokenRule
from ramtool.scheduling.calendar.problem import CALENDAR, SLACK
from ramtool.services.plan.basis import PlanBasis, PlannedJob
from ramtool.services.plan.constraints import overruled, routes_of, skips_of, spans_a_skip
from ramtool.services.plan.records import Skip
from ramtool.services.plan.view import RuleBreach

_SOFT_RULES = ("early", "late", "overdue", "due window")


def breaches_of(
    basis: PlanBasis, jobs: Iterable[PlannedJob], skipped: Iterable[Skip], broken: Sequence[BrokenRule]
) -> tuple[RuleBreach, ...]:
    """Those that are not accepted come first."""
    if not broken:
        return ()
    names, skips = {task for rule in broken for task in rule.tasks}, skips_of(basis, skipped)
    routes, soft = routes_of(basis, (job for job in jobs if job.task in names)), defaultdict(list)
    judged = [(rule, False) for rule in broken if rule.rule not in _SOFT_RULES]
    for rule in (rule for rule in broken if rule.rule in _SOFT_RULES):
        soft[rule.tasks[0]].append(rule)
    for task, rules in soft.items():
        judged += _judged(basis, rules, routes[task], skips[task])
    found = (
        RuleBreach(
            rule.rule,
            _message(basis, rule),
            rule.tasks,
            tuple(job.id for task in rule.tasks for job in routes[task] if job.shift == rule.shift),
            rule.shift,
            rule.amount,
            rule.crew,
            accepted,
        )
        for rule, accepted in judged
    )
    return tuple(sorted(dict.fromkeys(found), key=lambda breach: (breach.accepted, not breach.shift, breach.shift)))


def _judged(
    basis: PlanBasis, rules: Sequence[BrokenRule], route: Sequence[PlannedJob], skips: Sequence[Skip]
) -> Iterator[tuple[BrokenRule, bool]]:
    task, shifts = basis.tasks[rules[0].tasks[0]], [basis.shifts[job.shift] for job in route]
    lenient, names = overruled(basis, task, route, skips), [*(job.shift for job in route), ""]
    left = [rule for rule in basis.checker.task_rules(lenient, shifts) if rule.rule == "due window"]
    yield from ((rule, False) for rule in left)
    for rule in rules:
        if rule.rule == "early":
            yield rule, rule.amount <= task.min_interval - lenient.min_interval + SLACK
        elif rule.rule == "due window":
            # A job that was moved out of its window is one breach, and not also a window without a job.
            if not left and (rule.shift or (skips and all(not other.shift for other in rules))):
                yield rule, True
        else:
            place = names.index(rule.shift)
            between = shifts[place - 1] if place else None, shifts[place] if rule.shift else None
            yield rule, not basis.site_tasks[task.id].never_late and spans_a_skip(basis, skips, *between)


def _message(basis: PlanBasis, rule: BrokenRule) -> str:
    task, when = basis.tasks[rule.tasks[0]], day(basis.starts.get(rule.shift))
    name = f"The statutory task {task.id}" if basis.site_tasks[task.id].never_late else task.id
    amount = hours(rule.amount)
    if rule.rule in _SOFT_RULES and task.clock_name == CALENDAR and rule.amount >= 24:
        amount = pluralise(round(rule.amount / 24), "day")
    match rule.rule:
        case "early":
            return f"{name} comes {amount} sooner on {when} than its shortest interval allows."
        case "late":
            return f"{name} is {amount} past its longest interval on {when}."
        case "overdue":
            return f"{name} is {amount} past its longest interval when the plan ends."
        case "due window" if rule.shift:
            return f"{name} is not due on {when}: that is outside its tolerance, or it has another job then."
        case "due window":
            return f"{name} falls due, and has no job within its tolerance."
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
            return f"Crew {rule.crew} has {amount} more work on {when} than its rounds leave time for."
        case "incompatible":
            return f"{format_list(rule.tasks)} may not run together, and overlap by {amount} on {when}."
