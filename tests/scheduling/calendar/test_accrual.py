"""One year's accrued cost against the long run."""

from dataclasses import replace

import numpy as np
import pytest

from ramtool.scheduling.calendar.accrual import accrued_costs, failure_credits
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.habit import plan_by_habit
from ramtool.scheduling.calendar.plan import CalendarJob
from tests.scheduling.calendar.test_habit import CHEAP, DAY, SATURDAY, WEEK, plant, task

FAILURE_COST = 3000


def accrued(problem, jobs, on_time=()):
    costs = accrued_costs(problem, jobs, CalendarChecker(problem).check(jobs), failure_credits(problem), on_time)
    return sum(each.work + each.failures + each.stops for each in costs.values())


def wearing(name, days, mean_life_days, **fields):
    """Its life is the sum of two exponential stages, whose renewal function is known exactly."""
    ages, rate = np.linspace(0, 2000 * DAY, 401), 2 / (mean_life_days * DAY)
    failures = rate * ages / 2 - (1 - np.exp(-2 * rate * ages)) / 4
    return task(name, days, failure_costs=tuple(zip(ages, FAILURE_COST * failures, strict=True)), **fields)


@pytest.mark.parametrize("days", [35, 140, 500])
@pytest.mark.parametrize("share_used", [0, 0.4, 1, 3])
def test_a_task_done_on_time_costs_its_long_run_rate_whatever_its_age(days, share_used):
    one = wearing("a", days, 300, age=share_used * days * DAY)
    problem = plant([one], lambda _: CHEAP, weeks=52)
    jobs = [CalendarJob("a", str(day), 0) for day in range(round(max(0, 1 - share_used) * days), 364, days)]
    cycle = 100 + 2 * 50 + (100 + 2 * 50) + one.failure_cost(one.interval)
    assert accrued(problem, jobs) == pytest.approx(cycle * 364 / days)
    assert accrued(problem, [], on_time={"a"}) == pytest.approx(cycle * 364 / days)


def test_putting_off_a_job_with_a_due_window_or_leaving_it_out_saves_nothing():
    problem = plant([task("a", 364, age=180 * DAY, due_windows=((100 * DAY, 270 * DAY),))], lambda _: CHEAP, weeks=52)
    assert [accrued(problem, [CalendarJob("a", day, 0)]) for day in ("100", "270")] == pytest.approx([400, 400])
    assert accrued(problem, []) == pytest.approx(400)


def simulated_cost_per_year(tasks, lives, years, draw):
    """Each task on the Saturday nearest its due date, all jobs side by side, and every failure drawn."""
    cost, stops = 0.0, {}
    for each, life in zip(tasks, lives, strict=True):
        dues = np.arange(draw.random() * each.interval, years * 52 * WEEK, each.interval)
        weeks = np.round(dues / WEEK).astype(int)
        left = np.diff(weeks) * float(WEEK)
        while len(left := (rest := left - draw.gamma(2, life * DAY / 2, len(left)))[rest > 0]):
            cost += FAILURE_COST * len(left)
        cost += len(weeks) * (100 + 50 * each.duration)
        for week in weeks.tolist():
            stops[week] = max(stops.get(week, 0), each.duration)
    return (cost + sum(100 + 50 * hours for hours in stops.values())) / years


def savings(seed):
    """Of a third of the intervals: accrued in one year, by the checker's own cost, and in a long simulation."""
    draw = np.random.default_rng(seed)
    lives, durations = draw.uniform(200, 900, 30), draw.choice((1, 2, 4), 30)
    today = [
        wearing(f"t{number}", life, life, duration=duration, age=draw.random() * life * DAY)
        for number, (life, duration) in enumerate(zip(lives, durations, strict=True))
    ]
    costs = []
    for tasks in (today, [replace(each, interval=each.interval / 3) for each in today]):
        problem = plant(tasks, lambda day: CHEAP if day % 7 == SATURDAY else None, weeks=52, heads=30)
        jobs = plan_by_habit(problem).jobs
        checked = CalendarChecker(problem).check(jobs).costs.total
        costs.append((accrued(problem, jobs), checked, simulated_cost_per_year(tasks, lives, 2000, draw)))
    assert [each[0] for each in costs] == pytest.approx([each[2] for each in costs], rel=0.03)
    return np.subtract(*costs)


def test_a_years_saving_is_that_of_a_long_simulation_although_much_is_overdue_at_the_start():
    yearly, by_checker, long_run = np.mean([savings(seed) for seed in range(4)], axis=0)
    assert yearly == pytest.approx(long_run, rel=0.15) and by_checker > 1.3 * long_run
