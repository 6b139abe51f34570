"""Which crew does each task, what its rounds take up, and over how long it must spread its peaks."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from ramtool.domain.calendar import DAYS_PER_MONTH
from ramtool.scheduling.calendar.problem import SLACK
from ramtool.services.plan.site_due_dates import DueDates
from ramtool.services.plan.site_records import Round, SiteTask
from ramtool.services.plan.site_shifts import WEEK, SiteShifts

# The share of a crew's hours that can be counted on, since jobs never pack without gaps.
_FILL = 0.8
# The same, before jobs with no life model are moved beyond their tolerance.
_TIGHT_FILL = 0.9
_SPREADS = tuple(weeks * WEEK for weeks in (0, 1, 2, 3, 4, 6, 8, 12, 16, 26))
# A cheaper crew is passed over once it is loaded beyond this.
_BUSY = 0.6


def longest_gap(moments: np.ndarray, end: float) -> float:
    """From one shift to the next, or from the last to the end."""
    return float(np.diff(moments, append=end).max(initial=0.0)) if len(moments) else math.inf


def choose_crews(site: SiteShifts, tasks: Sequence[DueDates]) -> dict[str, str]:
    """Of the crews whose shifts suit a task, the cheapest that is not yet busy, or else the least busy."""
    costs = {crew.crew: crew.hourly_cost for crew in site.work.crews}
    stopping = {each.task.line for each in tasks if each.task.needs_stop}
    # By crew: the person-hours of all work, and of the work in stops.
    hours = {crew: np.array([site.capacity(crew).sum(), site.capacity(crew, stopping).sum()]) + SLACK for crew in costs}
    taken, chosen = {crew: np.zeros(2) for crew in costs}, {}
    for due in sorted(tasks, key=lambda due: (len(due.task.crews), -due.task.person_hours / due.interval)):
        task = due.task
        load = task.person_hours * site.horizon / due.interval * np.array([1.0, task.needs_stop])

        def unsuited(crew: str, due: DueDates = due, load: np.ndarray = load) -> tuple[float, ...]:
            gap = longest_gap(site.calendar[site.admitting(due.task, crew)], site.horizon)
            share = float(((taken[crew] + load) / hours[crew]).max())
            absent = not site.room(due.task, crew).any()
            return absent, max(gap, due.interval, 2 * WEEK), max(share, _BUSY), costs[crew], share

        crew = chosen[task.id] = min(task.crews, key=unsuited) if len(task.crews) > 1 else task.crews[0]
        taken[crew] += load
    return chosen


def failure_cost(task: SiteTask, age: float) -> float:
    if not task.failure_costs:
        return 0.0
    ages, costs = zip(*task.failure_costs, strict=True)
    return float(np.interp(age, ages, costs)) + max(0.0, age - ages[-1]) * task.failure_cost_rate


def add_round(site: SiteShifts, due: DueDates, crew: str) -> Round:
    """Puts it on the crew's shifts, week by week. One that goes by operating hours rests while its line does."""
    task, edges = due.task, np.append(np.arange(0.0, site.horizon, WEEK), site.horizon)
    spans = [
        span for span in (task.interval_days, task.interval_months and task.interval_months * DAYS_PER_MONTH) if span
    ]
    run = np.diff(due.clock.reading(edges))
    hours = min(task.interval_hours or math.inf, task.max_interval or math.inf)
    weekly = np.maximum(np.diff(edges) / (24 * min(spans, default=math.inf)), run / hours)
    site.add_standing_load(crew, weekly * task.person_hours)
    times, hourly_cost = float(weekly.sum()), next(each.hourly_cost for each in site.work.crews if each.crew == crew)
    failures = times * failure_cost(task, float(run.sum()) / times) if times else 0.0
    person_hours = times * task.person_hours
    return Round(task.id, crew, times, person_hours, times * task.fixed_cost, person_hours * hourly_cost, failures)


def catch_up_hours(site: SiteShifts, tasks: Sequence[DueDates], crews: Mapping[str, str]) -> dict[str, float]:
    """For each crew with overdue work: the weeks of the settings, or as many as it needs beside its usual work.

    That is at most half the horizon. A crew that cannot even keep up with its usual work gets no more.
    """
    by_crew, found = defaultdict[str, list[DueDates]](list), {}
    for due in tasks:
        by_crew[crews[due.task.id]].append(due)
    setting = site.work.settings.catch_up_weeks * WEEK
    ends = np.append(setting, np.arange(WEEK * (setting // WEEK + 1), site.horizon / 2 + 1, WEEK))
    for crew, own in by_crew.items():
        if not any(due.first <= 0 for due in own):
            continue
        found[crew], in_stops = setting, [due for due in own if due.task.needs_stop]
        for group, stopping in ((own, None), (in_stops, {due.task.line for due in in_stops})):
            supply = np.append(0.0, np.cumsum(site.capacity(crew, stopping)))
            work, first, interval = (
                np.array([(d.task.person_hours, d.first, d.interval) for d in group]).reshape(-1, 3).T
            )
            # An overdue job may wait for at most one interval.
            first = np.where(first <= 0, np.minimum(interval, ends[:, None]), first)
            demand = np.maximum(np.floor((ends[:, None] - first) / interval) + 1, 0) @ work
            enough = _FILL * supply[np.searchsorted(site.calendar, ends, "right")] >= demand
            if enough.any() or supply[-1] > site.horizon * (work / interval).sum():
                found[crew] = max(found[crew], float(ends[enough.argmax() if enough.any() else -1]))
    return found


def spread_hours(
    site: SiteShifts, tasks: Sequence[DueDates], crews: Mapping[str, str], catch_up: Mapping[str, float]
) -> dict[str, float]:
    """For each crew with more held jobs in some run of weeks than it has hours: how far they must be free to move.

    A crew that no spread would help gets none.
    """
    weeks, found = math.ceil(site.horizon / WEEK), dict[str, float]()
    for crew in set(crews.values()):
        own = [due for due in tasks if crews[due.task.id] == crew]
        waits, tolerance = catch_up.get(crew, 0.0), site.work.settings.tolerance
        held, steady = [], np.zeros(2)
        for due in own:
            moments = site.calendar[site.admitting(due.task, crew)]
            load = due.task.person_hours * np.array([1.0, due.task.needs_stop])
            if due.task.has_life_model or due.task.never_late or due.interval <= WEEK or not len(moments):
                steady += load * min(site.horizon / due.interval, len(moments) or math.inf)
            else:
                held.append((due, due.series(due.first_date(waits), 2 * weeks), moments, load))
        # All the work, and the work in stops.
        spare = np.zeros((2, weeks + 1))
        for row, stopping in enumerate((None, {due.task.line for due in own if due.task.needs_stop})):
            hours = np.bincount((site.calendar // WEEK).astype(int), site.capacity(crew, stopping), weeks)
            spare[row, 1:] = np.cumsum(hours) * max(0.0, _TIGHT_FILL - steady[row] / max(hours.sum(), SLACK))
        for spread in _SPREADS if held else ():
            # By the first and the last week that a job may take.
            demand = np.zeros((2, weeks, weeks))
            for due, dates, moments, load in held:
                lower, upper = due.wanted(dates, tolerance, waits, spread).T
                ends = np.searchsorted(moments, lower), np.searchsorted(moments, upper, "right") - 1
                first, last = np.sort(moments[np.clip(ends, 0, len(moments) - 1)] // WEEK, axis=0).astype(int)
                for own_demand, hours_of_job in zip(demand, load, strict=True):
                    np.add.at(own_demand, (first, last), hours_of_job)
            within = demand[:, ::-1].cumsum(axis=1)[:, ::-1].cumsum(axis=2)
            if (within <= np.maximum(spare[:, None, 1:] - spare[:, :-1, None], 0.0) + SLACK).all():
                found |= {crew: spread} if spread else {}
                break
    return found
