"""The one saving: today's intervals by habit, the plan's intervals by habit, and the plan, costed alike."""

import bisect
import statistics
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from ramtool.core.progress import SILENT, Progress
from ramtool.domain.calendar import DAYS_PER_YEAR
from ramtool.scheduling.calendar.accrual import accrued_costs, failure_credits
from ramtool.scheduling.calendar.check import CalendarChecker, CheckedPlan
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import CALENDAR
from ramtool.services.plan.saving_records import LineSaving, PlanBaseline, PlanSaving, ReviewTerms, YearlyCosts, summed
from ramtool.services.plan.site_records import SiteLine, SiteProblem, SiteTask
from ramtool.services.project import Project

__all__ = ["PlanBaseline", "PlanSaving", "plan_baseline", "plan_saving"]


class CostedPlan:
    """Any jobs of a site's problem, with the yearly costs of each of the site's tasks."""

    def __init__(
        self,
        site: SiteProblem,
        jobs: Sequence[CalendarJob],
        checked: CheckedPlan | None = None,
        credits: Mapping[str, float] | None = None,
        unplaced: Collection[str] = (),
    ) -> None:
        self.site, self.jobs, self.unplaced = site, jobs, unplaced
        self.checked = checked or CalendarChecker(site.problem).check(jobs)
        self.credits = credits or failure_credits(site.problem)
        tasks, years = site.site_tasks(), site.work.days / DAYS_PER_YEAR
        # Work, failures, stops and their hours within the horizon.
        sums = {task.id: [0.0] * 4 for task in site.work.tasks}
        for name, costs in accrued_costs(site.problem, jobs, self.checked, self.credits, unplaced).items():
            own = sums[tasks[name].id]
            own[:] = own[0] + costs.work, own[1] + costs.failures, own[2] + costs.stops, own[3] + costs.downtime
        for each in site.rounds:
            sums[each.task][:2] = each.spares + each.labour, each.failures
        self.tasks: dict[str, YearlyCosts] = {}
        for task in site.work.tasks:
            work, failures, stops, downtime = (amount / years for amount in sums[task.id])
            if task.interval is None:
                # At the long-run rate: parts that are young today would flatter the first year.
                failures = task.failure_cost_rate * site.problem.horizon[task.line] / years
            self.tasks[task.id] = YearlyCosts(work, failures, stops, failures * _failures_per_cost(task), downtime)

    def lines(self) -> dict[str, YearlyCosts]:
        rows = defaultdict[str, list[YearlyCosts]](list)
        for task in self.site.work.tasks:
            rows[task.line].append(self.tasks[task.id])
        for stop in self.checked.stops:
            rows[stop.line].append(YearlyCosts(stop_count=1, downtime=stop.end - stop.start))
        return {line.name: summed(YearlyCosts, rows[line.name]) for line in self.site.work.lines}


def plan_baseline(project: Project, site: SiteProblem, *, progress: Progress = SILENT) -> PlanBaseline:
    today, revised = habit_plans(project, site, progress=progress)
    before, after = today.lines(), revised.lines()
    lines = tuple(
        LineSaving(
            line.name,
            before[line.name],
            after[line.name],
            review=_review_terms(project, line, today, revised),
            default_stop_costs=_has_default_costs(site, line),
            assumed_calendar=bool(site.assumed.shifts) or line.name in site.lines_without_windows,
        )
        for line in site.work.lines
    )
    overrun = {broken.shift for broken in today.checked.broken if broken.rule in ("overrun", "load")}
    unplaced = {side.site.site_tasks()[name].id for side in (today, revised) for name in side.unplaced}
    habit = PlanSaving(site.site, site.work.days, lines, len(overrun), tuple(sorted(unplaced)))
    return PlanBaseline(habit, dict(revised.credits))


def plan_saving(
    baseline: PlanBaseline, site: SiteProblem, jobs: Sequence[CalendarJob], checked: CheckedPlan | None = None
) -> PlanSaving:
    """Quick, if the jobs have been checked."""
    costed = CostedPlan(site, jobs, checked, baseline.credits)
    planned = costed.lines()
    return replace(
        baseline.habit,
        lines=tuple(replace(each, plan=planned[each.line]) for each in baseline.habit.lines),
        rounds=sum(costed.tasks[each.task].total for each in site.rounds),
        run_to_failure=sum(costed.tasks[name].total for name in site.run_to_failure),
        median_gap=_median_gap(site, jobs),
    )


def _median_gap(site: SiteProblem, jobs: Sequence[CalendarJob]) -> float | None:
    """The first gap of an overdue task is not of the plan's making."""
    own, clocks = site.site_tasks(), {shift.id: shift.clocks for shift in site.problem.shifts}
    tasks = {task.id: task for task in site.problem.tasks if own[task.id].has_life_model and task.due_windows is None}
    last, gaps = {name: -task.age for name, task in tasks.items() if task.age <= task.interval}, []
    for job in sorted((job for job in jobs if job.task in tasks), key=lambda job: clocks[job.shift][CALENDAR]):
        now = clocks[job.shift][tasks[job.task].clock_name]
        if job.task in last:
            gaps.append((now - last[job.task]) / tasks[job.task].interval)
        last[job.task] = now
    return statistics.median(gaps) if gaps else None


def habit_plans(project: Project, site: SiteProblem, *, progress: Progress = SILENT) -> tuple[CostedPlan, CostedPlan]:
    """With today's intervals, and with the plan's."""
    from ramtool.services.plan.problem import problem_on, site_work

    revised = _by_habit(site, progress)
    work = site_work(project, site.site, start=site.start.date(), intervals="today", progress=progress)
    if [task.interval for task in work.tasks] == [task.interval for task in site.work.tasks]:
        return revised, revised
    return _by_habit(problem_on(work, site.rows), progress), revised


def _by_habit(site: SiteProblem, progress: Progress) -> CostedPlan:
    from ramtool.scheduling.calendar.habit import plan_by_habit

    habit = plan_by_habit(site.problem, progress=progress)
    return CostedPlan(site, habit.jobs, unplaced=set(habit.unplaced))


def _failures_per_cost(task: SiteTask) -> float:
    """The mix of its parts' failures is taken as that within its interval."""
    if task.interval is None or not task.failure_counts:
        return task.failure_rate / task.failure_cost_rate if task.failure_cost_rate else 0.0
    point = min(bisect.bisect_left(task.failure_costs, (task.interval, 0.0)), len(task.failure_counts) - 1)
    return task.failure_counts[point] / cost if (cost := task.failure_costs[point][1]) else 0.0


def _has_default_costs(site: SiteProblem, line: SiteLine) -> bool:
    rows = [row for row in site.rows.windows if row.line == line.name and not row.closed]
    return any(not rows or any(getattr(row, name) is None for row in rows) for name in line.defaults)


def _review_terms(project: Project, line: SiteLine, today: CostedPlan, revised: CostedPlan) -> ReviewTerms:
    from ramtool.services.review.decisions import UNDECIDED, decided_tasks
    from ramtool.services.review.reviewing import current_review

    review = current_review(project, line.name)
    old, new, terms = today.site.site_tasks(), revised.site.site_tasks(), []

    def own_downtime(task: SiteTask) -> float:
        jobs = line.hours_per_day * DAYS_PER_YEAR / task.interval if task.interval and task.needs_stop else 0.0
        return jobs * task.duration * (review.downtime_cost or 0.0)

    for row in decided_tasks(project, review):
        name, revision, proposed = row.review.id, row.review.revision, row.review.proposed
        saving = 0.0 if proposed else row.saving_per_year
        if old[name].interval == new[name].interval:
            terms.append(ReviewTerms(saving, left_out=saving * (row.status == UNDECIDED and row.changed)))
            continue
        before, after = today.tasks[name], revised.tasks[name]
        gain = before.total - after.total
        terms.append(
            ReviewTerms(
                saving,
                own_downtime=0.0 if proposed else own_downtime(old[name]) - own_downtime(new[name]),
                new_tasks=gain - before.stops + after.stops if proposed else 0.0,
                thin=gain * revision.thin_evidence,
                undecided=gain * (row.status == UNDECIDED),
                on_defaults=gain * revision.rests_on_defaults,
            )
        )
    return summed(ReviewTerms, terms)
