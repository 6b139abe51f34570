"""The job: plan a site, starting from its draft, and save the new draft as one undo step."""

import contextlib
import time
import typing
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from datetime import date

from ramtool.core.errors import Cancelled, InputError
from ramtool.core.formatting import day, format_examples, format_list, money, number
from ramtool.core.progress import SILENT, Progress
from ramtool.core.range_checks import check_time_limit
from ramtool.scheduling.bounded_plan import OPTIMALITY_GAP
from ramtool.scheduling.calendar.conflicts import find_conflicts
from ramtool.scheduling.calendar.construction import first_plan
from ramtool.scheduling.calendar.network import build_network
from ramtool.scheduling.calendar.plan import CalendarJob, CalendarPlan, NoCalendarPlan
from ramtool.scheduling.calendar.problem import CalendarProblem, Placement
from ramtool.scheduling.calendar.solve import plan_calendar
from ramtool.scheduling.time_budget import TimeBudget
from ramtool.services.line import IntervalChoice
from ramtool.services.plan.basis import PlanBasis, PlannedJob
from ramtool.services.plan.constraints import constrained
from ramtool.services.plan.editing import withdrawn
from ramtool.services.plan.matching import Carried, carried, still_closed, with_ids
from ramtool.services.plan.problem import SiteProblem, problem_on, site_horizon, site_inputs, site_problem
from ramtool.services.plan.reading import draft_plan
from ramtool.services.plan.records import SolveRecord, StoredProblem
from ramtool.services.plan.saving import plan_baseline
from ramtool.services.plan.settings import PlanSearchSettings
from ramtool.services.plan.site_clashes import clear_of_pieces
from ramtool.services.plan.sites import pick_site, site_label
from ramtool.services.plan.storing import StoredPlan, load_latest, save_draft
from ramtool.services.plan.timing import retimed
from ramtool.services.plan.view import PlanView
from ramtool.services.plan.viewing import draft_view
from ramtool.services.plan.working import WorkingPlan
from ramtool.services.project import Project, Snapshot
from ramtool.store import plans

# With no plan after this share of the time, the rest goes to finding a remedy.
_PATIENCE = 0.6
# Seconds from one plan that is offered to the next.
_OFFER_EVERY = 1.0
# Seconds that the search has however long the problem took to make, and those kept back for saving each job.
_LEAST_SEARCH, _SAVING_PER_TASK = 0.5, 3e-4
# A re-solve moves more than so many jobs only to save at least this share of the cost.
_FEW_MOVES, _LEAST_GAIN = 20, 0.002


def plan_site(
    project: Project,
    site: str | None = None,
    *,
    start: date | None = None,
    intervals: IntervalChoice | None = None,
    time_limit: float | None = None,
    gap: float = OPTIMALITY_GAP,
    fresh: bool = False,
    on_problem: Callable[[CalendarProblem], object] | None = None,
    progress: Progress = SILENT,
) -> PlanView:
    """Plan all the lines of a site on its calendar, and save the plan as its draft, in one undo step.

    Reviews the lines first if that is out of date. It starts from the draft, or else from the plan in force, and keeps
    that plan's pins, skips, closed windows and job ids. A read-only project saves nothing.

    Args:
        project: The open project.
        site: The site's name. It may be left out if the project has only one.
        start: The first day. None takes the start of the lines' horizon.
        intervals: "in force" takes the review's interval where nobody has decided. "decided" takes today's there, so
            that the plan can be issued. "today" takes today's everywhere. None is as in the earlier plan.
        time_limit: Seconds for the whole call. None takes the project's setting, and counts it after the reviews.
            Where there is no plan, a first remedy may take up to 10 s more.
        gap: Stop as soon as a plan is proven within this share of the optimum.
        fresh: Drop the pins, skips and closed windows.
        on_problem: Gets the `CalendarProblem` before it is solved.
        progress: Gets reports and each better `PlanView`, and may cancel. The best plan so far is then saved.

    Returns:
        The draft.

    Raises:
        NoCalendarPlan: an `InfeasibleError` that names the conflict and its remedies. The draft stays as it was.
    """
    if time_limit is not None:
        check_time_limit(time_limit)
    if intervals not in (None, *(choices := typing.get_args(IntervalChoice))):
        raise InputError(f"intervals must be {format_list(choices, spell=repr, last=' or ')}, not {intervals!r}.")
    budget, site = TimeBudget(time_limit or 0.0), pick_site(project.fleet(), site)
    inputs, earlier = project.snapshot(*site_inputs(project, site)), _earlier_plan(project, site, fresh)
    basis = _basis(project, site, earlier, start, intervals, progress.part(0, 0.1))
    if time_limit is None:
        budget = TimeBudget(project.settings(PlanSearchSettings).time_limit)
    solve = _Solve(project, site, basis, earlier, inputs, fresh, progress)
    if on_problem:
        on_problem(solve.problem)
    solve.problem.validate()
    solve.make_baseline()
    return solve.save(solve.settled(solve.search(budget, gap)))


def with_choices(
    project: Project,
    site: str,
    problem: SiteProblem,
    *,
    pins: Collection[Placement] = (),
    skips: Collection[Placement] = (),
    windows: Collection[tuple[str, str]] = (),
) -> tuple[CalendarProblem, tuple[CalendarJob, ...]]:
    """Another problem of the site as a re-solve would take it, with the jobs from which that would start.

    The keywords name the choices to leave out, as in `withdrawn`.
    """
    basis, earlier = PlanBasis(StoredProblem(problem)), _earlier_plan(project, site, False)
    if earlier is None:
        return problem.problem, ()
    if not all(basis.windows_on([each]) for each in earlier.plan.closed):
        # It may have come with the windows closed already.
        basis = PlanBasis(StoredProblem(problem_on(problem.work, problem.rows)))
    plan, closed = withdrawn(earlier.plan, pins, skips, windows)
    kept = carried(plan, basis := basis.with_closed(still_closed(closed, basis)))
    return constrained(basis, kept.jobs, kept.skips).problem, _plain(kept.jobs)


def _earlier_plan(project: Project, site: str, fresh: bool) -> StoredPlan | None:
    """A plan that is damaged must not stand in the way of a fresh one."""
    fleet = project.fleet()
    with project.reading() as connection, contextlib.suppress(*(InputError,) * fresh):
        return load_latest(connection, fleet, site)
    return None


def _basis(
    project: Project,
    site: str,
    earlier: StoredPlan | None,
    start: date | None,
    intervals: IntervalChoice | None,
    progress: Progress,
) -> PlanBasis:
    """That of the earlier plan, if nothing has changed."""
    if earlier:
        work = earlier.plan.basis.site_problem.work
        intervals = intervals or work.intervals
        with project.reading() as connection:
            changed = earlier.row.changed(connection)
        wanted = site, intervals, *site_horizon(project, site, start)
        if not changed and (work.site, work.intervals, work.start, work.days) == wanted:
            return earlier.plan.basis
    problem = site_problem(project, site, start=start, intervals=intervals or "in force", progress=progress)
    return PlanBasis(StoredProblem(problem))


def _plain(jobs: Iterable[CalendarJob]) -> tuple[CalendarJob, ...]:
    return tuple(CalendarJob(job.task, job.shift, job.start) for job in jobs)


class _Solve(Progress):
    """Stands between the solver and the caller's progress, which gets each better plan as a view."""

    def __init__(
        self,
        project: Project,
        site: str,
        basis: PlanBasis,
        earlier: StoredPlan | None,
        inputs: Snapshot,
        fresh: bool,
        progress: Progress,
    ) -> None:
        self._project, self._site, self._earlier = project, site, earlier
        self._inputs, self._progress = inputs, progress.part(0.1, 1)
        # A view takes time to make, so it is made only for a progress that does something with it.
        self._watched = type(progress).offer is not Progress.offer
        old = earlier.plan if earlier and not fresh else None
        self._basis = basis.with_closed(still_closed(old.closed if old else (), basis))
        self._kept = carried(old, self._basis) if old else Carried()
        self.problem, self._held = constrained(self._basis, self._kept.jobs, self._kept.skips)
        self._start, self._notices = _plain(self._kept.jobs), list(self._kept.notices)
        if self._held:
            self._notices.append(
                f"A skip passes the longest interval of {format_examples(self._held, 'task')}, "
                "whose other jobs therefore stay near their dates."
            )
        with project.reading() as connection:
            self._last_id = plans.last_job_id(connection)
        self._proven = old.bound if old and old.basis is basis and not self._held else None
        self._resolving = bool(self._start)
        # The first that the solver offers: in a re-solve, the earlier plan or its repair.
        self._first: CalendarPlan | None = None
        self._waiting: CalendarPlan | None = None
        self._next_offer = 0.0

    def make_baseline(self) -> None:
        """It takes longer than a first plan, so that is shown first. It knows nothing of the planner's edits."""
        if (stored := self._basis.stored).baseline:
            return
        if self._watched and not self._earlier:
            jobs = first_plan(self.problem)
            if not (checked := self._basis.checker.check(jobs)).broken:
                self._start = jobs
                self.offer(CalendarPlan(jobs, checked.costs, 0.0))
        # The search will fail at once, and the remedies need the time.
        if find_conflicts(self.problem, build_network(self.problem)):
            return
        self._progress.report("Planning today's intervals by habit, for the baseline", 0.0)
        try:
            baseline = plan_baseline(self._project, stored.site_problem, progress=self._progress.part(0, 0))
        except Cancelled:
            baseline = None
            self._notices.append("The solve was cancelled before the baseline was made, so the saving is not known.")
        self._basis = PlanBasis(replace(stored, baseline=baseline), self._basis.closures)

    def search(self, budget: TimeBudget, gap: float) -> CalendarPlan:
        if budget.used > 0.5 and budget.elapsed > 2:
            self._notices.append(
                f"The reviews and the baseline took {number(budget.elapsed, 2)} s of the time limit. "
                "Solving again leaves all of it to the search."
            )
        seconds = max(budget.left - len(self.problem.tasks) * _SAVING_PER_TASK, min(budget.seconds, _LEAST_SEARCH))
        try:
            return plan_calendar(
                clear_of_pieces(self._basis.site_problem, self.problem),
                seconds,
                gap=gap,
                start=self._start,
                patience=seconds * _PATIENCE,
                progress=self,
            )
        except NoCalendarPlan as error:
            self._progress.check()
            from ramtool.services.plan.remedies import no_plan_error

            site_problem, progress = self._basis.site_problem, self._progress.part(budget.used, 1)
            raise no_plan_error(
                self._project, site_problem, self.problem, error, time_limit=budget.left, progress=progress
            ) from None

    def settled(self, found: CalendarPlan) -> CalendarPlan:
        """A re-solve keeps what was proven before, and does not upset the planner's dates for a trifle."""
        found = replace(found, bound=min(found.cost, max(found.bound, self._proven or 0.0)))
        if not (self._resolving and (first := self._first)):
            return found
        places = {(job.task, job.shift) for job in first.jobs}
        moved, gain = sum((job.task, job.shift) not in places for job in found.jobs), first.cost - found.cost
        if moved <= _FEW_MOVES or gain >= _LEAST_GAIN * first.cost:
            return found
        notice = f"The dates were kept: the best plan found would move {moved:,} jobs to save {money(gain)}."
        return replace(found, jobs=first.jobs, costs=first.costs, notices=(*found.notices, notice))

    def save(self, found: CalendarPlan) -> PlanView:
        project, fleet, site = self._project, self._project.fleet(), self._site
        if project.read_only:
            return draft_view(self._working_plan(found), site)
        with project.change(f"plan {site_label(fleet, site)}") as change:
            self._last_id = plans.last_job_id(change.connection)
            with contextlib.suppress(InputError):
                latest = load_latest(change.connection, fleet, site)
                if latest and latest.row.revision != (self._earlier and self._earlier.row.revision):
                    self._notices.append("The plan was changed during this solve. Undo brings that version back.")
            save_draft(change, fleet, site, self._working_plan(found), self._earlier)
        view = draft_plan(project, site)
        assert view
        return view

    def report(self, text: str, fraction: float | None = None) -> None:
        self._progress.report(text, fraction)
        self._pass_on()

    def offer(self, best: object) -> None:
        if isinstance(best, CalendarPlan):
            self._first = self._first or best
            self._waiting = best if self._watched else None
            self._pass_on()

    @property
    def cancelled(self) -> bool:
        return self._progress.cancelled

    def _pass_on(self) -> None:
        if self._waiting and time.monotonic() >= self._next_offer:
            self._progress.offer(draft_view(self._working_plan(self._waiting), self._site))
            self._waiting, self._next_offer = None, time.monotonic() + _OFFER_EVERY

    def _working_plan(self, found: CalendarPlan) -> WorkingPlan:
        basis, kept, old = self._basis, self._kept, self._earlier and self._earlier.plan
        jobs, notices = self._at_their_times(found)
        jobs = with_ids(basis, jobs, old, [job for job in jobs if job.pinned], self._last_id)
        plan = WorkingPlan(basis, jobs, kept.skips, inputs=self._inputs)
        solve = SolveRecord(
            found.bound or (None if plan.cost else 0.0),
            {job.id: job.shift for job in jobs if job.pinned},
            {job.id: job.shift for job in jobs if job.task in self._held},
            tuple(skip.job for skip in kept.skips),
            plan.closed,
            (*self._notices, *notices, *found.notices),
            plan.changes_since(old) if old else None,
        )
        return replace(plan, solve=solve)

    def _at_their_times(self, found: CalendarPlan) -> tuple[tuple[PlannedJob, ...], list[str]]:
        """The solver knows of pins, but not of the start times that the planner has set."""
        basis, kept = self._basis, self._kept
        pins = {(job.task, job.shift): job for job in kept.jobs if job.pinned}
        free = tuple(
            replace(pins.get((job.task, job.shift)) or PlannedJob(job.task, job.shift, 0.0), start=job.start)
            for job in found.jobs
        )
        if not (shifts := {job.shift for job in pins.values() if job.timed}):
            return free, []
        timed = retimed(basis, (pins[job.task, job.shift] if job.timed else job for job in free), sorted(shifts))
        options = [WorkingPlan(basis, jobs, kept.skips) for jobs in (timed, kept.jobs)]
        if valid := [plan for plan in options if plan.valid]:
            return min(valid, key=lambda plan: plan.cost).jobs, []
        full = {breach.shift for breach in options[0].breaches if not breach.accepted}
        lost = [f"{job.task} on {day(basis.starts[job.shift])}" for job in free if job.timed and job.shift in full]
        loose = (replace(job, timed=False) for job in free if job.shift in full)
        notice = f"No timetable was found that keeps the start time of {format_examples(lost, 'pinned job')}."
        return (*(job for job in timed if job.shift not in full), *loose), [notice]
