"""What one more head or window would save: the plan is searched again with it, and for comparison without."""

import contextlib
import math
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ramtool.core.errors import Cancelled, InputError
from ramtool.core.formatting import format_list
from ramtool.core.progress import SILENT, Progress
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import CalendarProblem
from ramtool.scheduling.compiling import reporting_compilation
from ramtool.services.plan.amendments import added_hours, amended_rows, apply_amendment
from ramtool.services.plan.capacity_options import FurtherWindows, head_options, longer_option
from ramtool.services.plan.capacity_problem import FurtherCapacity
from ramtool.services.plan.problem import SiteProblem, problem_on, site_inputs
from ramtool.services.plan.reading import latest_plan, plan_basis
from ramtool.services.plan.remedy_records import (
    CAPACITY_WORTH,
    Amendment,
    CapacityOption,
    CapacityWorth,
    OptionWorth,
    plan_revision,
    saved_worth,
)
from ramtool.services.plan.solving import with_choices
from ramtool.services.project import Project

_Jobs = tuple[CalendarJob, ...]

RUNS = 3
CONFIDENCE = 0.9
MOVES = 2500
# Of the weekdays, and of the single dates.
_BEST = 2
# The runs, one after another, that first take from the plan what the search alone can save.
_SETTLING = 3


def capacity_worth(project: Project, site: str, *, moves: int = MOVES, progress: Progress = SILENT) -> CapacityWorth:
    """Compute and save it for the site's latest plan. When cancelled, for the options that had been tried."""
    inputs, revision = project.snapshot(*site_inputs(project, site)), plan_revision(project, site)
    view, found = latest_plan(project, site), plan_basis(project, site)
    if view is None or found is None:
        raise InputError("The worth of a head or a window is measured from a plan, and there is none. Plan first.")
    if view.changed:
        raise InputError(f"The plan was made before a change to the {format_list(view.changed)}. Plan again first.")
    basis = found[0]
    study = _Study(project, basis, moves, progress)
    worths, finished = list[OptionWorth](), False
    with contextlib.suppress(Cancelled):
        for option in study.options():
            worths.append(study.worth(option))
        finished = True
    if not worths:
        progress.check()
    worths.sort(key=lambda worth: math.inf if worth.saving is None else -worth.saving)
    control = statistics.fmean(study.control)
    result = CapacityWorth(tuple(worths), view.cost, control, RUNS, moves, basis.work.days, finished, revision)
    project.save_result(CAPACITY_WORTH, site, result, inputs)
    return result


def apply_option(project: Project, site: str, option: CapacityOption) -> None:
    """One undo step."""
    if not (worth := saved_worth(project, site)) or all(each.option != option for each in worth.options):
        raise InputError("The calendar, the tasks or the plan have changed since this was worked out. Do that again.")
    apply_amendment(project, site, option.amendment, f"add {'a head' if option.kind == 'head' else 'window time'}")


def saving_interval(control: Sequence[float], costs: Sequence[float]) -> tuple[float, float, float]:
    """The difference of the means, with Welch's interval."""
    from scipy.special import stdtrit

    saving = statistics.fmean(control) - statistics.fmean(costs)
    shares = [(statistics.variance(runs) / len(runs), len(runs) - 1) for runs in (control, costs)]
    if (variance := sum(share for share, _ in shares)) < 1e-12:
        return saving, saving, saving
    freedom = variance**2 / sum(share**2 / degrees for share, degrees in shares)
    margin = float(stdtrit(freedom, (1 + CONFIDENCE) / 2)) * math.sqrt(variance)
    return saving, saving - margin, saving + margin


class _Study:
    def __init__(self, project: Project, basis: SiteProblem, moves: int, progress: Progress) -> None:
        from ramtool.scheduling.calendar.search import compile_search

        self._project, self._basis, self._moves, self._progress = project, basis, moves, progress
        self._heads = list(head_options(basis))
        self._runs, self._planned_runs = 0, RUNS * (len(self._heads) + 2 + 2 * _BEST) + 1 + _SETTLING
        with reporting_compilation(progress):
            compile_search()
        tasks = basis.site_tasks()
        self._crews = {each.task: each.crew for each in basis.rounds}
        self._crews |= {tasks[task.id].id: task.crew for task in basis.problem.tasks}
        self._present = self._amended(Amendment())
        present, self._start = with_choices(project, basis.site, self._present)
        self._problem = present
        for _ in range(_SETTLING):
            ((self._start, _),) = self._search(present, self._start, "the present calendar", 1)
        self.control = self._costs(present, self._start, "the present calendar")
        if len(self.control) < RUNS:
            raise InputError("The plan breaks rules that the search could not mend. Plan again first.")

    def options(self) -> Iterator[CapacityOption]:
        further = FurtherWindows(self._basis)
        yield from self._heads
        if (longer := longer_option(self._basis)).amendment != Amendment():
            yield longer
        if not further.free_weekdays or (every := further.on_weekdays(*further.free_weekdays)).amendment == Amendment():
            return
        # One search with a window on every free day shows which of them attract work.
        with contextlib.suppress(InputError):
            opened = self._amended(every.amendment)
            problem, start = self._like_today(opened)
            ((jobs, _),) = self._search(problem, start, "a window on every day", 1)
            tasks, free = {task.id: task for task in problem.tasks}, set(further.free_dates)
            by_date, by_weekday = Counter[object](), Counter[int]()
            for job in jobs:
                if tasks[job.task].needs_stop and (day := opened.shift_starts[job.shift].date()) in free:
                    minutes = math.ceil(60 * tasks[job.task].person_hours)
                    by_date[day] += minutes
                    by_weekday[day.weekday()] += minutes
            for weekday in sorted(further.free_weekdays, key=lambda each: -by_weekday[each])[:_BEST]:
                yield further.on_weekdays(weekday)
            for day in sorted((each for each in further.free_dates if by_date[each]), key=lambda d: -by_date[d])[
                :_BEST
            ]:
                yield further.on_day(day)

    def worth(self, option: CapacityOption) -> OptionWorth:
        try:
            amended = self._amended(option.amendment)
        except InputError:
            return OptionWorth(option)
        hours, rates = added_hours(self._basis, amended), amended.problem.crews
        wages = sum(hours[crew.id] * crew.hourly_cost for crew in rates)
        option = replace(option, person_hours=sum(hours.values()), wages=wages)
        costs = self._costs(
            *self._like_today(amended), f"one more {option.crew}" if option.crew else "more window time"
        )
        if len(costs) < 2:
            return OptionWorth(option)
        # Nobody has to use the further capacity, so a loss is the search's bad luck.
        saving, low, high = (max(0.0, amount) for amount in saving_interval(self.control, costs))
        return OptionWorth(option, saving, low, high, max(0, len(self._present.missed) - len(amended.missed)))

    def _amended(self, amendment: Amendment) -> SiteProblem:
        return problem_on(self._basis.work, amended_rows(self._basis.rows, amendment), crews=self._crews)

    def _like_today(self, amended: SiteProblem) -> tuple[CalendarProblem, _Jobs]:
        rebuilt, _ = with_choices(self._project, amended.site, amended)
        further = FurtherCapacity(self._present, self._problem, amended, rebuilt)
        return further.problem, further.jobs(self._start)

    def _costs(self, problem: CalendarProblem, start: _Jobs, what: str) -> list[float]:
        """Of the runs that gave a valid plan."""
        return [cost for _, cost in self._search(problem, start, what, RUNS) if cost is not None]

    def _search(
        self, problem: CalendarProblem, start: _Jobs, what: str, runs: int
    ) -> Iterator[tuple[_Jobs, float | None]]:
        from ramtool.scheduling.calendar.search import improve

        checker = CalendarChecker(problem)
        for _ in range(runs):
            share = self._progress.part(self._runs / self._planned_runs, (self._runs + 1) / self._planned_runs)
            jobs = improve(
                problem,
                self._moves,
                start=start,
                seed=self._runs,
                progress=_Named(f"Planning with {what}", share),
            )
            # A run that was cut short has had less effort than the others.
            self._progress.check()
            self._runs += 1
            checked = checker.check(jobs)
            yield jobs, None if checked.broken else checked.costs.total


class _Named(Progress):
    def __init__(self, text: str, progress: Progress) -> None:
        self._text, self._progress = text, progress

    def report(self, text: str, fraction: float | None = None) -> None:
        self._progress.report(self._text, fraction)

    @property
    def cancelled(self) -> bool:
        return self._progress.cancelled
