"""What the hours of the horizon cost under a plan, without what it inherits at the start or leaves at the end.

The checker charges a task's age at the horizon as a share of a job and of its failures. Here its age at the start is
credited by the same rule, and both take in the job's share of a stop. A task that is done every T hours then costs its
long-run rate, whatever its age, so plans with different intervals can be compared.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ramtool.scheduling.calendar.check import CheckedPlan
from ramtool.scheduling.calendar.plan import CalendarJob
from ramtool.scheduling.calendar.problem import CALENDAR, CalendarProblem, CalendarTask

# The due dates that the two ends of the horizon can cut off. A task that lacks more has too few windows to keep up.
_ENDS = 1.5


@dataclass(frozen=True)
class AccruedCosts:
    # Spares and labour.
    work: float
    failures: float
    # Its share of the stops' costs, and of their hours.
    stops: float
    downtime: float


def failure_credits(problem: CalendarProblem) -> dict[str, float]:
    """By task: the failures that its age at the start stands for, beyond those that the checker takes off."""
    return {task.id: float(task.closing_cost(0.0, task.age) - task.failure_cost(task.age)) for task in problem.tasks}


def accrued_costs(
    problem: CalendarProblem,
    jobs: Iterable[CalendarJob],
    checked: CheckedPlan,
    credits: Mapping[str, float],
    on_time: Collection[str] = (),
) -> dict[str, AccruedCosts]:
    """By task. Those in `on_time` have no jobs, and count as done at their intervals."""
    tasks, shifts = {task.id: task for task in problem.tasks}, {shift.id: shift for shift in problem.shifts}
    routes, in_stop = defaultdict[str, list[str]](list), defaultdict[tuple[str, str], float](float)
    for job in sorted(jobs, key=lambda job: shifts[job.shift].clocks[CALENDAR]):
        routes[job.task].append(job.shift)
        if (task := tasks[job.task]).needs_stop:
            in_stop[task.line, job.shift] += task.person_hours
    # A stop is shared among its jobs by their person-hours.
    per_hour, of_line = {}, defaultdict[str, np.ndarray](lambda: np.zeros(3))
    for stop in checked.stops:
        sums = np.array([stop.cost, stop.end - stop.start, in_stop[stop.line, stop.shift]])
        per_hour[stop.line, stop.shift] = sums[:2] / sums[2]
        of_line[stop.line] += sums

    def stop_shares(task: CalendarTask) -> list[np.ndarray]:
        """The cost and the hours, for each job. A task with none in the horizon gets those of the line's other work."""
        if not task.needs_stop:
            return [np.zeros(2)]
        if route := routes[task.id]:
            return [per_hour[task.line, shift] * task.person_hours for shift in route]
        if (sums := of_line.get(task.line)) is not None:
            return [sums[:2] / sums[2] * task.person_hours]
        windows = (shift.stops[task.line] for shift in problem.shifts if task.line in shift.stops)
        alone = min((window.fixed_cost + window.hourly_cost * task.duration for window in windows), default=0.0)
        return [np.array([alone, task.duration])]

    def accrue(task: CalendarTask) -> AccruedCosts:
        route, horizon, costs = routes[task.id], problem.horizon[task.clock_name], checked.task_costs[task.id]
        final_age = horizon - (shifts[route[-1]].clocks[task.clock_name] if route else -task.age)
        inherited, left = (min(1.0, age / task.interval) for age in (task.age, final_age))
        job, shares, cycles = problem.job_cost(task), stop_shares(task), horizon / task.interval
        mean = sum(shares[1:], shares[0]) / len(shares)
        if task.id in on_time:
            failures = float(task.failure_cost(task.interval)) * cycles
            return AccruedCosts(job * cycles, failures, *(mean * cycles).tolist())
        if task.due_windows is None:
            count, stops = len(route) + left - inherited, mean * (len(route) + left) - shares[0] * inherited
        else:
            # It keeps its interval on average, so neither putting off its last job nor leaving one out saves anything.
            due = len(task.due_windows)
            count = (cycles if cycles < due + _ENDS else due) + max(0, len(route) - due)
            stops = mean * count
        failures = costs.failures + costs.closing - job * left - credits[task.id] if task.failure_costs else 0.0
        return AccruedCosts(job * count, failures, *stops.tolist())

    return {task.id: accrue(task) for task in problem.tasks}
