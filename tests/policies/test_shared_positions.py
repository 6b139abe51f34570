"""Tasks that share a position, against a simulation of their calendars."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from ramtool.policies.shared_positions import revise_together
from ramtool.policies.task_costs import TaskCosts
from ramtool.policies.task_interval import revise
from ramtool.policies.task_problem import RevisionCriteria, TaskProblem
from tests.policies.test_task import part

RULES = RevisionCriteria()
BELT, SEAL, GEAR = part("belt", 4000, 3), part("seal", 3000, 4), part("gear", 30_000, 3, quantity=6)


def simulated(each, intervals, machines=4000, hours=100_000):
    """Cost and failures an hour, where each task replaces the piece on its own calendar, and so does a failure."""
    rng, life = np.random.default_rng(3), each.group.distribution.parameters
    calendars = [at * (rng.random((machines, 1)) + np.arange(hours // at + 1)) for at in intervals if at]
    jobs = np.sort(np.hstack(calendars))
    left = np.diff(jobs)[jobs[:, :-1] < hours - max(filter(None, intervals))]
    served, cost, failures = left.sum(), each.costs.preventive_cost * len(left), 0
    while len(left := (rest := left - life["scale"] * rng.weibull(life["shape"], len(left)))[rest > 0]):
        failures += len(left)
    return each.quantity * (cost + each.costs.failure_cost * failures) / served, each.quantity * failures / served


@pytest.mark.parametrize("intervals", [(1500, 1500), (1300, 4100), (2500, 900, 1700), (1700,) * 12])
def test_a_shared_part_costs_what_the_calendars_give(intervals):
    own, *others = intervals
    belt = replace(BELT, others=tuple(("other", at) for at in others))
    found = TaskCosts(TaskProblem(own, (belt,))).at(np.array([float(own)]))
    cost, failures = simulated(BELT, intervals, machines=16_000 // len(intervals))
    assert found.mean[0] == pytest.approx(cost, rel=0.03)
    assert found.failures[0] == pytest.approx(failures, rel=0.04, abs=2e-7)


def test_a_doubled_task_ends_and_the_saving_is_counted_once():
    problem = TaskProblem(2500, (BELT,))
    first, second = revise_together({"A": problem, "B": problem}, RULES).values()
    alone = revise(problem)
    assert {first.interval, second.interval} == {alone.interval, None}
    assert first.revised_rate + second.revised_rate == pytest.approx(alone.revised_rate)
    cost, failures = simulated(BELT, (2500, 2500))
    assert first.current_rate + second.current_rate == pytest.approx(cost, rel=0.05)
    assert first.before.failures + second.before.failures == pytest.approx(failures, rel=0.05)
    assert min(first.saving_rate, second.saving_rate) > 0


def test_a_service_and_an_overhaul_get_the_cheapest_pair_of_intervals():
    problems = {"service": TaskProblem(600, (BELT, SEAL)), "overhaul": TaskProblem(3000, (BELT, GEAR))}

    def joint(service, overhaul, **size):
        places = ((BELT, (service, overhaul)), (SEAL, (service,)), (GEAR, (overhaul,)))
        return sum(simulated(each, intervals, **size)[0] for each, intervals in places)

    service, overhaul = revise_together(problems, RULES).values()
    before, after = joint(600, 3000), joint(service.interval, overhaul.interval)
    assert service.current_rate + overhaul.current_rate == pytest.approx(before, rel=0.02)
    assert service.revised_rate + overhaul.revised_rate == pytest.approx(after, rel=0.02)
    pairs = itertools.product((1000, 1300, 1600), (3000, 7000, 11_000, 15_000))
    assert after < 1.02 * min(joint(*pair, machines=1500) for pair in pairs)
    # Taken alone, the overhaul would stay short for a belt that the service renews anyway.
    assert overhaul.interval > 3 * revise(problems["overhaul"]).interval
    assert "It shares belt with service" in overhaul.reason
    assert overhaul.rate_at(1.001 * overhaul.interval) == pytest.approx(overhaul.revised_rate, rel=0.01)


def test_a_proposed_task_moves_no_other_and_gains_only_what_they_leave():
    today, new = TaskProblem(5000, (BELT,)), TaskProblem(None, (BELT,))
    found = revise_together({"today": today, "new": new}, RULES)
    assert found["today"].saving_rate == pytest.approx(revise(today).saving_rate)
    assert (found["new"].interval, found["new"].saving_rate) == (None, 0)


def test_random_overlaps_never_cost_more_and_kept_tasks_save_nothing():
    rng = np.random.default_rng(11)
    for _ in range(12):
        parts = [
            part(
                f"p{index}", 10 ** rng.uniform(3, 4.3), rng.uniform(0.8, 4), error=0.1, failures=rng.choice([0, 4, 60])
            )
            for index in range(4)
        ]
        problems = {
            name: TaskProblem(10 ** rng.uniform(2.7, 4), (parts[0], *rng.choice(parts[1:], rng.integers(3), False)))
            for name in "ABC"
        }
        found = revise_together(problems, RULES).values()
        assert sum(each.saving_rate for each in found) >= 0
        for each in found:
            assert math.isfinite(each.current_rate) and min(each.current_rate, each.revised_rate) >= 0
            assert each.change != "keep" or each.saving_rate == pytest.approx(0, abs=1e-12)
