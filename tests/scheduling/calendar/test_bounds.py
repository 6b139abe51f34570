"""The Lagrangian bound and its branching, against brute force and against one another."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ramtool.scheduling.calendar.bounds.branching import Forest
from ramtool.scheduling.calendar.bounds.elimination import TERMINAL, all_candidates, below
from ramtool.scheduling.calendar.bounds.levels import MOST_SIZES, time_step
from ramtool.scheduling.calendar.bounds.patterns import plan_in_stops
from ramtool.scheduling.calendar.bounds.relaxation import CalendarRelaxation
from ramtool.scheduling.calendar.bounds.volume import VALUE
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.network import build_network, grid_of, jobs_of
from ramtool.scheduling.calendar.problem import (
    CALENDAR,
    CalendarCrew,
    CalendarProblem,
    CalendarTask,
    Shift,
    StopWindow,
)
from ramtool.scheduling.calendar.search import improve
from ramtool.scheduling.time_budget import TimeBudget
from tests.scheduling.calendar.brute_force import solved_tiny_problem
from tests.scheduling.calendar.simulated import simulated_site


def ascended(problem, iterations=300, every_step=False):
    network = build_network(problem)
    relaxation = CalendarRelaxation(network, time_step(network), every_step)
    state = relaxation.start()
    relaxation.ascend(state, iterations)
    return relaxation, state


def one_stop(durations, heads, hours=8.0):
    """Each task must be done in the one shift, and only the stop costs anything: 100, and 10 an hour."""
    shift = Shift("S", hours, {CALENDAR: 1.0}, {"m": heads}, {"L": StopWindow(100, 10)})
    tasks = tuple(
        CalendarTask(f"T{number}", "L", "m", duration, 0, 1, clock=CALENDAR, due_windows=((0, 2),))
        for number, duration in enumerate(durations)
    )
    return CalendarProblem({CALENDAR: 1.0}, (CalendarCrew("m", 0),), (shift,), tasks)


@pytest.mark.parametrize("seed", range(30))
def test_no_bound_passes_the_optimum_and_no_elimination_loses_it(seed):
    problem, optimum, jobs = solved_tiny_problem(seed)
    if optimum == math.inf:
        return
    root, state = ascended(problem, every_step=seed % 2 == 0)
    # Any prices at all give a bound.
    wild = np.random.default_rng(seed).exponential(20, len(root.scale)).astype(np.float32) * (root.scale > 0)
    assert max(root.bound(prices, state.limits) for prices in (wild, state.multipliers)) <= optimum + 1e-6
    forest = Forest(root, state)
    assert forest.bound == pytest.approx(root.bound(state.multipliers, state.limits))
    while forest.split(math.inf, every_leaf=True):
        assert forest.bound <= optimum + 1e-6
    left = below(all_candidates(root), forest, optimum + 1e-6)
    arcs = set(zip(left.task.tolist(), left.tail.tolist(), left.head.tolist(), strict=True))
    for task, row in enumerate(grid_of(problem, jobs)):
        route = np.flatnonzero(row).tolist()
        assert {(task, *arc) for arc in zip([TERMINAL, *route], [*route, TERMINAL], strict=True)} <= arcs


@pytest.mark.parametrize(
    ("durations", "heads", "length"),
    [((3, 1, 1), 3, 3), ((2, 2, 2, 2), 2, 4), ((math.pi, 1, 1), 1, math.pi + 2), ((1, 1, 1), 2, 2)],
)
def test_a_stop_is_as_long_as_its_longest_job_and_its_crews_work(durations, heads, length):
    forest = Forest(*ascended(one_stop(durations, heads), 1000, every_step=True))
    while forest.split(math.inf, every_leaf=False):
        pass
    assert 0.995 * (100 + 10 * length) <= forest.bound <= 100 + 10 * length


@pytest.mark.parametrize(("wide", "length"), [(0, 11), (1, 12)])
def test_the_jobs_of_two_heads_are_packed_without_branching(wide, length):
    """The work would fill 10 h evenly, but no jobs add up to that. A job for both heads comes on top."""
    problem = one_stop((3, 4, 4, 4, 5, *[1] * wide), 2, length)
    tasks = tuple(replace(task, workers=2) if task.duration == 1 else task for task in problem.tasks)
    relaxation, state = ascended(replace(problem, tasks=tasks), 1500, every_step=True)
    assert 0.995 * (100 + 10 * length) <= relaxation.bound(state.multipliers, state.limits) <= 100 + 10 * length


def test_more_durations_than_sizes_still_give_a_bound():
    durations = np.linspace(0.1, 2.03, 3 * MOST_SIZES).tolist()
    relaxation, state = ascended(one_stop(durations, len(durations)), 1000)
    assert relaxation.bound(state.multipliers, state.limits) == pytest.approx(100 + 10 * 2.03, rel=2e-3)


def test_the_lanes_steer_by_nearly_the_exact_costs():
    problem = simulated_site(40, 2, weeks=20, shifts_a_day=1)
    uneven = tuple(
        replace(shift, clocks={clock: hours + math.sqrt(hours) % 1 for clock, hours in shift.clocks.items()})
        for shift in problem.shifts
    )
    relaxation, state = ascended(replace(problem, shifts=uneven), 100)
    assert state.control[VALUE] == pytest.approx(relaxation.bound(state.multipliers, state.limits), rel=2e-4)


def test_branching_raises_the_bound_of_every_line_and_finds_promising_stops():
    problem = simulated_site(60, 2, weeks=26)
    plan = CalendarChecker(problem).check(improve(problem, 2000))
    forest = Forest(*ascended(problem, 1500))
    before = [forest.trees[line].bound for line in range(2)]
    for _ in range(80):
        forest.split(math.inf, every_leaf=False)
    assert not plan.broken
    assert all(forest.trees[line].bound > before[line] for line in range(2))
    assert 0.98 * plan.costs.total < forest.bound <= plan.costs.total
    least, stops = forest.cheapest_stops()
    jobs = jobs_of(problem, plan_in_stops(problem, stops, TimeBudget(0.3), 0))
    assert forest.bound <= least < 1.01 * plan.costs.total
    assert stops[:, :2].mean() < 0.5
    # However little time the search got, each task keeps its limits.
    assert {broken.rule for broken in CalendarChecker(problem).check(jobs).broken} <= {"overrun"}
