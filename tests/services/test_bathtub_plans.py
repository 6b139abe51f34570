"""The planners under bathtub lives and imperfect repair, against a simulation of the sockets."""

import dataclasses
import json
from datetime import datetime

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from ramtool.core.errors import InputError
from ramtool.lifetime.distribution import Distribution
from ramtool.policies.spares import DemandForecast, PartUse
from ramtool.repairable.renewal import long_run_failure_rate, renewal_function
from ramtool.scheduling.opportunistic.individual_optimum import optimise
from ramtool.scheduling.opportunistic.problem import OpportunisticProblem
from ramtool.scheduling.stops.problem import StopPart, StopProblem, StopTask
from ramtool.scheduling.stops.risk import failure_by_age
from ramtool.services.line import LinePart, LineTask, planning_line
from ramtool.services.opportunities.components import WEAR_OUT_MODE, task_component
from ramtool.services.opportunities.solving import plan_line_work_packages
from ramtool.services.planning_basis import LineCosts, PlanningBasis
from ramtool.services.problem_files import parse_problem, problem_document
from ramtool.services.project import Project
from ramtool.services.schedule.solving import line_problems, schedule_line
from ramtool.services.spares import spares_of
from ramtool.services.stops.solving import plan_line_stops
from tests.services.bathtub_fleet import EARLY, RENEWING, fill_bathtub, next_failure

OTHER_MODES = {"fraction": 0.1, "early_scale": 30.0, "random_mean": 8000.0}
BATHTUB = Distribution("weibull_bathtub", OTHER_MODES | {"scale": 1000.0, "shape": 3.0})
LIVES = {
    "weibull_bathtub": (BATHTUB, stats.weibull_min(3, scale=1000)),
    "lognormal_bathtub": (
        Distribution("lognormal_bathtub", OTHER_MODES | {"mu": np.log(1000), "sigma": 0.4}),
        stats.lognorm(0.4, scale=1000),
    ),
}


def simulated(wear_out, hours, share, sockets=40_000, once=False):
    """The failures and the replacements of each socket. With `once` a socket is followed to its first replacement."""
    rng = np.random.default_rng(1)
    fitted, age, failures, replaced = np.zeros((4, sockets))
    running = np.ones(sockets, bool)
    while running.any():
        age[running] = next_failure(rng, age[running], wear_out, *OTHER_MODES.values())
        running &= fitted + age < hours
        renewed = running & (rng.random(sockets) < share)
        failures, replaced = failures + running, replaced + renewed
        fitted, age = fitted + age * renewed, age * ~renewed
        running &= ~(renewed & once)
    return failures, replaced


@pytest.mark.parametrize("share", [1.0, 0.4, 0.05])
@pytest.mark.parametrize("model", LIVES)
def test_expected_failures_match_simulation(model, share):
    life, wear_out = LIVES[model]
    for hours in (100, 900, 3000):
        failures = simulated(wear_out, hours, share)[0]
        assert renewal_function(life, hours, share) == pytest.approx(failures.mean(), abs=4 * stats.sem(failures))
    slope = np.diff(renewal_function(life, [200_000, 250_000], share))[0] / 50_000
    assert long_run_failure_rate(life, share) == pytest.approx(slope, rel=0.005)


def test_with_repairs_alone_the_failures_are_the_cumulative_hazard():
    assert renewal_function(Distribution.weibull(1000, 2), [500, 3000], 0.0) == pytest.approx([0.25, 9], rel=1e-3)


def test_only_replacements_take_spares():
    forecast = DemandForecast([PartUse(50, BATHTUB, 10, renewing_share=0.4)], 120)
    replaced = simulated(LIVES["weibull_bathtub"][1], 1200, 0.4)[1]
    assert forecast.demand.failures.sum() == pytest.approx(50 * replaced.mean(), rel=0.02)
    needed = np.quantile(replaced.reshape(-1, 50).sum(axis=1), 0.95)
    assert forecast.stock(120, 0.95).for_failures == pytest.approx(needed, abs=3)


def test_the_risk_of_a_stop_counts_repairs_and_survives_a_problem_file():
    task = StopTask("T", 900, 2, parts=(StopPart(100, BATHTUB, 1, 0.4),))
    failures = simulated(LIVES["weibull_bathtub"][1], 900, 0.4, once=True)[0]
    failed, cost = failure_by_age(task, np.array([900.0]))
    assert (failed[0], cost[0]) == pytest.approx(((failures > 0).mean(), 100 * failures.mean()), rel=0.02)
    document = json.loads(json.dumps(problem_document(StopProblem(horizon=5000, tasks=(task,)))))
    assert parse_problem(document, StopProblem).tasks == (task,)
    document["tasks"][0]["parts"][0]["renewing_share"] = 1.5
    with pytest.raises(InputError, match="renewing share"):
        parse_problem(document, StopProblem)


@pytest.mark.parametrize("model", LIVES)
def test_a_work_package_component_has_the_best_interval_of_the_whole_bathtub(model):
    life, basis = LIVES[model][0], PlanningBasis("L", datetime(2026, 1, 1), costs=LineCosts(10, 50))
    part = LinePart("p", "A", 2, 1, 1, 2000, 3, None, life)
    task = LineTask("s/t", "s", "t", "m", "", 1000, 1000, 2, ("crew",), 1, 70, None, 0, (part,))
    component, origin = task_component(task, 30, basis, 3.0)

    def rate(interval):
        return (50 + 70 + 2 * 30 + 2 * 10 + 2 * 2030 * life.cumulative_hazard(interval)) / interval

    best = optimize.minimize_scalar(rate, bounds=(200, 1500)).x
    assert origin == WEAR_OUT_MODE
    assert optimise(component, OpportunisticProblem(50, 10, ())).interval == pytest.approx(best, rel=0.01)

    repaired = dataclasses.replace(task, interval=None, parts=(dataclasses.replace(part, renewing_share=0.5),))
    cycle = integrate.quad(lambda age: life.reliability(age) ** 0.5, 0, 50_000, points=[100, 1000, 3000])[0]
    assert task_component(repaired, 30, basis, 3.0)[0].scale == pytest.approx(0.5 * cycle / 2, rel=1e-3)


def test_every_planner_takes_a_line_with_early_failures_and_repairs(tmp_path):
    with fill_bathtub(Project.create(tmp_path / "p.ramtool")) as project:
        part = planning_line(project, "L").tasks[0].parts[0]
        assert part.life.model.endswith("_bathtub")
        assert (part.life.parameters["fraction"], part.renewing_share) == pytest.approx((EARLY, RENEWING), rel=0.25)

        problems = line_problems(project, "L")
        table = problems.problem(problems.revised).tasks[0].expected_failures
        ages = problems.bucket_hours * np.arange(len(table))
        assert table == pytest.approx(renewal_function(part.life, ages, part.renewing_share), rel=1e-6)
        spares = spares_of(project, schedule_line(project, "L", time_limit=2))
        assert any("repair take no piece" in notice for notice in spares.notices)

        stops = plan_line_stops(project, "L", time_limit=2)
        assert stops.problem.tasks[0].parts[0] == StopPart(part.failure_cost, part.life, 1, part.renewing_share)
        packages = plan_line_work_packages(project, "L")
        assert any("wear-out mode alone" in notice for notice in packages.notices)
