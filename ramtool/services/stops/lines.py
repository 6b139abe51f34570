"""How a line becomes a stop problem."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

from ramtool.core.formatting import format_examples, format_list, number, pluralise
from ramtool.scheduling.stops.problem import StopPart, StopProblem, StopTask
from ramtool.scheduling.stops.workload import as_is_stops
from ramtool.services.line import Line, LineTask
from ramtool.services.planning_basis import PlanningBasis
from ramtool.services.project import DocumentKind, Project
from ramtool.services.site_defaults import SiteDefaults, site_notices
from ramtool.services.stops.heads import site_heads, within_heads
from ramtool.services.stops.results import DatedStopProblem, risk_notices
from ramtool.services.stops.settings import StopSettings
from ramtool.services.unpriced_tasks import delay_is_priced, is_due_by_calendar, on_line_clock

# A shorter period changes the stops, and so the time spent in them.
_ROUNDS = 5
# A stretch of an interval in operating hours by less than this share is left alone.
_NEGLIGIBLE = 0.01


@dataclass(frozen=True)
class LineRules:
    """What the planner has said about single tasks of a line, by their ids."""

    tolerances: dict[str, float] = field(default_factory=dict)
    incompatible: tuple[tuple[str, str], ...] = ()


def rules_kind(line: str) -> DocumentKind[LineRules]:
    return DocumentKind(f"stop rules/{line}", LineRules)


def line_rules(project: Project, line: str) -> LineRules:
    return project.decisions(rules_kind(line)).get("", LineRules())


def line_stop_problem(
    line: Line,
    basis: PlanningBasis,
    settings: StopSettings,
    rules: LineRules,
    site: SiteDefaults | None = None,
) -> DatedStopProblem:
    site, scheduled = site or SiteDefaults(), [task for task in line.scheduled if task.needs_stop]
    by_calendar = {task.id for task in scheduled if is_due_by_calendar(task, basis)}
    tasks = tuple(_task(task, settings.tolerance, rules, basis, task.id in by_calendar) for task in scheduled)
    ids = {task.id for task in tasks}
    pairs = tuple(pair for pair in rules.incompatible if ids.issuperset(pair))
    wear = fmean(task.fixed_cost / own.period for task, own in zip(scheduled, tasks, strict=True)) if tasks else 0.0
    unpriced = {task.id for task in scheduled if not delay_is_priced(task)}
    counted = replace(settings, counts="same work").problem_over(tasks, pairs, basis.hours, basis.downtime_cost)
    held = _start_to_start(counted, unpriced, by_calendar)
    problem = settings.problem_over(held, pairs, basis.hours, basis.downtime_cost, wear)
    heads = site_heads(scheduled, site) if settings.workers is None and site.settings.heads else None
    notices: list[str] = []
    if heads:
        on_date = (task for task in scheduled if not task.replaces and task.id not in rules.tolerances)
        freed = {task.id: _tolerance(task, None, settings.tolerance) for task in on_date}
        problem, notices = within_heads(problem, heads, {name: own for name, own in freed.items() if own != 0})
    notices += [*_site_notices(site, heads), *basis.start_notices(), *_notices(line, problem, rules)]
    if shortened := [old.id for old, new in zip(tasks, held, strict=True) if old != new]:
        notices.append(
            "The method counts a period from the end of a stop, so the time in the stop is taken off that of "
            f"{format_examples(shortened, 'task')}, to keep the interval on average."
        )
    if basis.readings and (strict := [t.id for t in scheduled if t.never_late and t.id in by_calendar]):
        notices.append(
            f"The method has only the line's clock, so after the first job {format_examples(strict, 'task')} that may "
            "never be late can pass a date by the days on which the line stands."
        )
    notices += [*risk_notices(problem), *line.notices]
    dated = DatedStopProblem(f"line {line.name}", problem, basis.start, basis.hours_per_day, tuple(notices))
    on_default = basis.costs.downtime_cost is None
    return replace(dated, default_downtime_cost=on_default, readings=basis.readings, site_heads=heads)


def _start_to_start(
    problem: StopProblem, unpriced: Collection[str], by_calendar: Collection[str]
) -> tuple[StopTask, ...]:
    """The tasks, with the time that they spend in their stops taken off the periods that it would stretch."""
    wanted = {task.id: task for task in problem.tasks if task.id in unpriced or task.id in by_calendar}
    for _ in range(_ROUNDS if wanted else 0):
        in_stop = defaultdict(list)
        for stop in as_is_stops(problem):
            for run in stop.executions:
                in_stop[run.task].append(stop.end - run.start)

        def held(task: StopTask, spent: Sequence[float]) -> StopTask:
            # The stop of the last execution delays nothing within the horizon.
            lag = min(fmean(spent[:-1] or [0.0]), task.period / 2)
            if task.id not in by_calendar and lag <= _NEGLIGIBLE * task.period:
                return task
            return replace(task, period=task.period - lag, age=max(0.0, task.age - lag))

        tasks = tuple(held(wanted[t.id], in_stop[t.id]) if t.id in wanted else t for t in problem.tasks)
        if tasks == problem.tasks:
            break
        problem = replace(problem, tasks=tasks)
    return problem.tasks


def _site_notices(site: SiteDefaults, heads: int | None) -> Iterator[str]:
    taken = [f"a limit of {pluralise(heads, 'worker')}, the usual heads on shift"] if heads else []
    taken += [f"{format_list(clock)} for the dates"] if (clock := list(site.clock_words())) else []
    beyond = ["the line's stop windows and their costs"] * site.has_windows
    beyond += ["the times of the shifts, holidays, or which crew a worker belongs to"] * bool(site.shares)
    return site_notices(site, taken, beyond)


def _task(task: LineTask, tolerance: float, rules: LineRules, basis: PlanningBasis, by_calendar: bool) -> StopTask:
    assert task.interval is not None
    period, age = on_line_clock(task, basis) if by_calendar else (task.interval, basis.age_at_start(task.age))
    # No life model prices a late inspection or service, so only a tolerance of its own lets one move.
    own = _tolerance(task, rules.tolerances.get(task.id, None if task.replaces else 0.0), tolerance)
    parts = tuple(
        StopPart(part.failure_cost, part.life, part.quantity, part.renewing_share) for part in task.parts if part.life
    )
    return StopTask(task.id, period, task.duration, age, own, None, task.workers, parts, task.description)


def _tolerance(task: LineTask, own: float | None, general: float) -> float | None:
    """Its own, cut so that its longest interval holds. None takes the general one."""
    if task.max_interval is None or task.interval is None:
        return own
    allowed = max(0.0, task.max_interval / task.interval - 1)
    return allowed if allowed < (general if own is None else own) else own


def _notices(line: Line, problem: StopProblem, rules: LineRules) -> Iterator[str]:
    if left_out := sum(task.interval is None and not task.proposed for task in line.tasks):
        yield f"Left out because they run to failure: {pluralise(left_out, 'task')}."
    if running := len(line.scheduled) - len(problem.tasks):
        yield f"Left out because they need no stop: {pluralise(running, 'task')}. The Plan page has them."
    on_date = {task.id for task in line.scheduled if task.needs_stop and not task.replaces} - rules.tolerances.keys()
    on_date -= {task.id for task in problem.tasks if task.tolerance != 0}
    if on_date:
        yield (
            f"Inspections, services and tests keep their due dates: {pluralise(len(on_date), 'task')}. "
            "A tolerance of its own lets one move."
        )
    wanted = dict.fromkeys(on_date, 0.0) | rules.tolerances
    if cut := sum(problem.tolerance_of(task) < wanted.get(task.id, problem.tolerance) for task in problem.tasks):
        yield (
            f"At a tolerance of {number(100 * problem.tolerance)}%, the longest interval allowed narrows the "
            f"windows of {pluralise(cut, 'task')}."
        )
