"""When a site has no plan: its conflicts, and remedies that were each tried as rows of its calendar."""

import contextlib
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from ramtool.core.errors import Cancelled, InputError
from ramtool.core.options import options_of
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.calendar_rows import CalendarRows, ShiftRow, moment_at
from ramtool.domain.records import Crew
from ramtool.scheduling.calendar.changes import CalendarChange, Easing, spare_shifts
from ramtool.scheduling.calendar.conflicts import CalendarConflict, find_conflicts
from ramtool.scheduling.calendar.feasibility import Trial, try_essentials
from ramtool.scheduling.calendar.network import build_network
from ramtool.scheduling.calendar.plan import CalendarJob, NoCalendarPlan
from ramtool.scheduling.calendar.problem import CALENDAR, CalendarProblem, Shift
from ramtool.scheduling.calendar.remedies import (
    Remedy,
    find_remedies,
    first_remedy_budget,
    remedies_within,
    remedy_budget,
)
from ramtool.scheduling.time_budget import TimeBudget
from ramtool.services.plan.amendments import (
    CalendarDraft,
    added_hours,
    amended_problem,
    apply_amendment,
    combined,
    holds_on,
    released,
)
from ramtool.services.plan.problem import SiteProblem, site_inputs
from ramtool.services.plan.remedy_heads import WeeklyHeads
from ramtool.services.plan.remedy_records import (
    DIAGNOSIS,
    Amendment,
    Diagnosis,
    SiteRemedy,
    plan_revision,
    saved_diagnosis,
)
from ramtool.services.plan.remedy_words import diagnosis_message
from ramtool.services.plan.settings import PlanSettings
from ramtool.services.plan.site_shifts import SiteShifts
from ramtool.services.plan.solving import with_choices
from ramtool.services.project import Project

# Past so many dates, or if they fail, the same heads on every shift are offered too.
_MANY_DATES = 6
# A remedy of at most so many changes is tried without each of them, on the rebuilt problem.
_FEW_CHANGES = 12
_FOLLOW_UPS = 4
# With more shifts in conflict, making the first remedy smaller goes before looking for dated ones.
_WIDESPREAD = 12
# The steps by which each setting is raised.
_SETTING_STEPS = {"tolerance": (0.1, 0.25), "latest": (0.25, 0.75), "catch_up_weeks": (4, 12)}


def no_plan_error(
    project: Project,
    basis: SiteProblem,
    problem: CalendarProblem,
    error: NoCalendarPlan,
    *,
    time_limit: float,
    progress: Progress = SILENT,
) -> NoCalendarPlan:
    """Save the diagnosis of a failed solve, and return its error. `problem` is the one that was solved."""
    budget, site = remedy_budget(time_limit, progress), basis.site
    inputs, revision = project.snapshot(*site_inputs(project, site)), plan_revision(project, site)
    conflicts = tuple(find_conflicts(problem, build_network(problem), error.closest))
    progress.report("Looking for a remedy", 0.0)
    remedies, finished = first_remedies(project, basis, problem, conflicts, budget), False
    if not (budget.expired() and remedies) and not progress.cancelled:
        known = [remedy for remedy in remedies if remedy.verified]
        arguments = project, basis, problem, conflicts, known, budget if known else first_remedy_budget(budget)
        remedies, finished = remedies_within(budget, site_remedies, *arguments, known=known)
        finished = finished and not arguments[-1].expired()
    diagnosis = Diagnosis(conflicts, error.proven, tuple(remedies), finished, basis.work.intervals, revision)
    project.save_result(DIAGNOSIS, site, diagnosis, inputs)
    return NoCalendarPlan(diagnosis_message(diagnosis), error.tasks, error.shifts, error.closest, error.proven)


def apply_remedy(project: Project, site: str, remedy: SiteRemedy) -> None:
    """One undo step."""
    if not (diagnosis := saved_diagnosis(project, site)) or remedy not in diagnosis.remedies:
        raise InputError("The calendar, the tasks or the plan have changed since this remedy was found. Plan again.")
    apply_amendment(project, site, remedy.amendment, "apply a remedy")


def first_remedies(
    project: Project,
    basis: SiteProblem,
    problem: CalendarProblem,
    conflicts: Sequence[CalendarConflict],
    budget: TimeBudget,
) -> list[SiteRemedy]:
    """Those that need no worker and no compiled search, and so come soon. Weekly ones are the quickest to find."""
    first, progress = first_remedy_budget(budget), budget.progress
    finder = _SiteRemedies(project, basis, problem, _Until(first, progress))
    heads, draft = WeeklyHeads(basis, conflicts), CalendarDraft(basis)
    tasks = {task for conflict in conflicts for task in conflict.tasks}
    shifts = {shift for conflict in conflicts for shift in conflict.shifts}
    with contextlib.suppress(Cancelled):
        if continued := draft.continue_windows({task.line for task in problem.tasks if task.id in tasks}):
            finder.attempt(SiteRemedy(draft.amendment(), continued=continued))
        heads.search(finder.attempt)
        finder.try_releases(conflicts, False)
        if len(shifts) <= _WIDESPREAD or not finder.remedies():
            finder.try_dates(first, search=False)
    return finder.remedies() or ([replace(heads.untried, verified=False)] if heads.untried else [])


def site_remedies(
    project: Project,
    basis: SiteProblem,
    problem: CalendarProblem,
    conflicts: Sequence[CalendarConflict],
    known: Sequence[SiteRemedy],
    budget: TimeBudget,
    *,
    progress: Progress = SILENT,
) -> list[SiteRemedy]:
    """Improves on the `known` ones with the compiled search. The smallest first. Offers them as they improve."""
    finder = _SiteRemedies(project, basis, problem, progress, known)
    with contextlib.suppress(Cancelled):
        finder.try_releases(conflicts, True)
        for remedy in known:
            WeeklyHeads(basis, conflicts).reduce(finder.attempt, remedy)
        finder.try_dates(budget, search=True)
    return finder.remedies()


class _Until(Progress):
    """Is cancelled when a budget expires, and passes on no offers."""

    def __init__(self, budget: TimeBudget, progress: Progress) -> None:
        self._budget, self._progress = budget, progress

    def report(self, text: str, fraction: float | None = None) -> None:
        self._progress.report(text, fraction)

    @property
    def cancelled(self) -> bool:
        return self._budget.expired() or self._progress.cancelled


def site_spare_shifts(basis: SiteProblem) -> tuple[Shift, ...]:
    """The `spare_shifts`, with the lines' true clocks and the windows that they would have."""
    slots = {moment_at(basis.start, shift.clocks[CALENDAR]): shift.hours for shift in spare_shifts(basis.problem)}
    if not slots:
        return ()
    start, hours = next(iter(slots.items()))
    work = replace(basis.work, crews=(Crew("", 0.0, 0.0),), tasks=())
    daily = CalendarRows((ShiftRow("", 1, "Mon-Sun", f"{start:%H:%M}", min(hours, 23.75)),), basis.rows.windows)
    shifts = SiteShifts(work, daily).shifts()
    return tuple(replace(each, heads={}, crew_spans={}) for each in shifts if datetime.fromisoformat(each.id) in slots)


class _SiteRemedies:
    """A site's limits are fitted to its calendar, so a remedy counts only once the rebuilt problem has a plan."""

    def __init__(
        self,
        project: Project,
        basis: SiteProblem,
        problem: CalendarProblem,
        progress: Progress,
        known: Sequence[SiteRemedy] = (),
    ) -> None:
        self._project, self._basis, self._problem, self._progress = project, basis, problem, progress
        self._spare = site_spare_shifts(basis)
        self._easing = Easing(problem, self._spare)
        windows = {(line, shift.id) for shift in problem.shifts for line in shift.stops}
        whole = SiteShifts(basis.work, basis.rows).shifts()
        # The windows that the planner has closed.
        self._closed = {(line, shift.id) for shift in whole for line in shift.stops} - windows
        # A solve afresh has no pins and no skips.
        self._with_choices = problem != replace(basis.problem, shifts=problem.shifts)
        self._found = list(known)
        self._valid = {remedy.amendment for remedy in known}
        self._search, self._quiet = False, _Until(TimeBudget(math.inf), progress)

    def remedies(self) -> list[SiteRemedy]:
        """A remedy is left out if a smaller one needs no other kind of change."""
        kept: dict[frozenset[str], SiteRemedy] = {}
        for remedy in sorted(self._found, key=self._size):
            standing = (
                *["heads"] * bool(remedy.heads),
                *["continued"] * bool(remedy.continued),
                *dict(remedy.settings),
            )
            kinds = frozenset([*(change.kind for change in remedy.changes), *standing])
            if not any(fewer <= kinds for fewer in kept):
                kept[kinds] = remedy
        return list(kept.values())

    def _size(self, remedy: SiteRemedy) -> tuple[bool, int, float, int]:
        """A setting comes last, since it loosens the tasks' limits."""
        weekdays, starts = dict(remedy.weekdays), self._basis.shift_starts
        heads = sum(
            more
            for crew, more in remedy.heads
            for shift in self._problem.shifts
            if shift.heads.get(crew) and weekdays.get(crew) in (None, starts[shift.id].weekday())
        )
        # One edit that spares the planner many dates.
        size = _MANY_DATES + 1 if remedy.continued else heads + len(remedy.changes)
        return bool(remedy.settings), size, remedy.person_hours, len(remedy.changes)

    def try_releases(self, conflicts: Sequence[CalendarConflict], search: bool) -> None:
        """A pin also moves its task's due windows, which releasing it in the problem alone does not undo."""
        self._search, tasks = search, {task for conflict in conflicts for task in conflict.tasks}
        pins = [pin for pin in self._problem.fixed if pin.task in tasks and pin not in self._basis.problem.fixed]
        if pins:
            self._try_changes([CalendarChange("pin", pin.shift, pin.task) for pin in pins], ())

    def try_dates(self, budget: TimeBudget, *, search: bool) -> None:
        """Leaves time to try what it finds as rows."""
        self._search, until = search, _Until(budget.share(0.6), self._progress)
        found = find_remedies(self._problem, self._spare, search=search, progress=until)
        self._progress.report("Trying the remedies on the calendar")
        for remedy in found:
            self._try_changes([self._reopening(change) for change in remedy.changes], remedy.jobs)
            many = len({change.shift for change in remedy.changes}) > _MANY_DATES
            if not self._found or (many and not any(each.heads for each in self._found)):
                self._try_regular_heads(remedy)
        for remedy in found:
            if not any(each.changes for each in self._found):
                with contextlib.suppress(InputError):
                    self._follow_up(self._with_changes([self._reopening(change) for change in remedy.changes]))
        for name in _SETTING_STEPS:
            any(self._keep(self._with_setting(name, value), ()) for value in self._raised(name))

    def _reopening(self, change: CalendarChange) -> CalendarChange:
        closed = change.kind == "window" and (change.subject, change.shift) in self._closed
        return replace(change, kind="reopen") if closed else change

    def _try_changes(self, changes: list[CalendarChange], jobs: Sequence[CalendarJob]) -> None:
        if self._keep(self._with_changes(changes), jobs) and 1 < len(changes) <= _FEW_CHANGES:
            for change in list(changes):
                fewer = list((Counter(changes) - Counter([change])).elements())
                if fewer and self._keep(self._with_changes(fewer), jobs):
                    changes = fewer

    def _with_changes(self, changes: Sequence[CalendarChange]) -> SiteRemedy:
        return _as_rows(self._basis, self._easing, changes)

    def _follow_up(self, remedy: SiteRemedy) -> None:
        """Another calendar may cut long jobs anew, or tighten limits again. Then mend what that has brought."""
        for _ in range(_FOLLOW_UPS):
            rebuilt = self._rebuilt(remedy.amendment)
            problem, spare = self._as_solved(rebuilt, remedy.amendment), site_spare_shifts(rebuilt)
            if not (found := find_remedies(problem, spare, search=self._search, progress=self._quiet)):
                return
            more = _as_rows(rebuilt, Easing(problem, spare), [self._reopening(each) for each in found[0].changes])
            amendment, changes = combined(remedy.amendment, more.amendment), remedy.changes + more.changes
            remedy = SiteRemedy(amendment, changes, holidays=remedy.holidays + more.holidays)
            if self._keep(remedy, found[0].jobs):
                return

    def _rebuilt(self, amendment: Amendment) -> SiteProblem:
        """The planner's choices close the windows too, so with those it is left to `_as_solved`."""
        closed = () if self._with_choices else self._closed.difference(amendment.reopened)
        return amended_problem(self._basis, amendment, closed)

    def _try_regular_heads(self, remedy: Remedy) -> None:
        """The heads that a remedy adds on some dates, on every shift instead."""
        most = Counter[str]()
        for change, amount in Counter(each for each in remedy.changes if each.kind == "head").items():
            if change.shift not in self._easing.spare:
                most[change.subject] = max(most[change.subject], amount)
        for limit in range(1, max(most.values(), default=0) + 1):
            draft, heads = CalendarDraft(self._basis), tuple((crew, min(limit, more)) for crew, more in most.items())
            for crew, more in heads:
                draft.add_heads(crew, more)
            if self._keep(SiteRemedy(draft.amendment(), heads=heads), remedy.jobs):
                return

    def _raised(self, name: str) -> Iterator[float]:
        now = getattr(self._basis.work.settings, name)
        yield from sorted({round(min(now + step, _most(name)), 9) for step in _SETTING_STEPS[name]} - {now})

    def _with_setting(self, name: str, value: float) -> SiteRemedy:
        settings = replace(self._basis.work.settings, **{name: value})
        return SiteRemedy(Amendment(settings=settings), settings=((name, value),))

    def _keep(self, remedy: SiteRemedy, jobs: Sequence[CalendarJob]) -> bool:
        return self.attempt(remedy, jobs).valid

    def attempt(self, remedy: SiteRemedy, jobs: Sequence[CalendarJob] = ()) -> Trial:
        """If it gives a valid plan, it is offered."""
        if (amendment := remedy.amendment) in self._valid:
            return Trial(True)
        self._progress.check()
        try:
            rebuilt = self._rebuilt(amendment)
        except InputError:
            return Trial(False)
        trial = try_essentials(self._as_solved(rebuilt, amendment), jobs, self._progress, search=self._search)
        if trial.valid:
            self._valid.add(amendment)
            self._found.append(replace(remedy, person_hours=sum(added_hours(self._basis, rebuilt).values())))
            self._progress.offer(self.remedies())
        return trial

    def _as_solved(self, rebuilt: SiteProblem, amendment: Amendment) -> CalendarProblem:
        """With the planner's choices, less those that the amendment withdraws."""
        if not self._with_choices:
            return rebuilt.problem
        pins, skips, windows = amendment.pins, amendment.skips, amendment.reopened
        return with_choices(self._project, rebuilt.site, rebuilt, pins=pins, skips=skips, windows=windows)[0]


def _as_rows(basis: SiteProblem, easing: Easing, changes: Sequence[CalendarChange]) -> SiteRemedy:
    draft, settings = CalendarDraft(basis), basis.work.settings
    for name, own in easing.by_shift(Counter(each for each in changes if each.shift)).items():
        draft.change_shift(easing.shifts[name], easing.shift(name, [one for one in own if one.kind != "reopen"]))
    weeks = min(settings.catch_up_weeks + changes.count(CalendarChange("wait")), _most("catch_up_weeks"))
    waiting = replace(settings, catch_up_weeks=weeks) if weeks != settings.catch_up_weeks else None
    new = {each.shift: datetime.fromisoformat(each.shift).date() for each in changes if each.shift in easing.spare}
    days_off = [row for row in basis.rows.shifts if not row.heads]
    holidays = tuple(name for name, day in new.items() if any(holds_on(row, day) for row in days_off))
    return SiteRemedy(released(draft.amendment(waiting), changes), tuple(changes), holidays=holidays)


def _most(setting: str) -> float:
    return options_of(PlanSettings)[setting].maximum
