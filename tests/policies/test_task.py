import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize

from ramtool.history.posterior_samples import MODELS, ParameterPosterior, PosteriorSamples, distribution_of
from ramtool.history.results import HomogeneousGroup
from ramtool.lifetime.distribution import Distribution
from ramtool.policies import interval_audit
from ramtool.policies.age_replacement import best_age
from ramtool.policies.expected_cost import survival, survival_with_level_tail
from ramtool.policies.task_interval import RevisionCriteria, TaskPart, TaskProblem, revise
from ramtool.policies.unit_expected_cost import ReplacementCosts, cost_rate

COSTS = ReplacementCosts(100, 1200, 0.5, 2)


def part(name, scale, shape, *, error=0.0, failures=100, oldest=1e5, quantity=1, costs=COSTS):
    posterior = ParameterPosterior("weibull", 1.0, math.log(scale), 0.0, error, -math.log(shape), error / 2)
    pattern = "too little data" if failures < 3 else "wear-out" if shape > 1 else "random" if shape == 1 else "early"
    life = Distribution.weibull(scale, shape) if failures else None
    group = HomogeneousGroup(
        name, "All", "", ("S",), (name,), failures, 50, oldest, 1e6, pattern, life, beliefs=(posterior,)
    )
    return TaskPart(name, name, quantity, costs, group)


def distributions(draws):
    return [
        distribution_of(MODELS[code], *distribution)
        for code, *distribution in zip(draws.model, draws.location, draws.spread, strict=True)
    ]


def expected_rate(problem, interval):
    """Draw by draw, through the single-part code."""
    total = problem.fixed_cost / interval
    for each in problem.parts:
        draws = each.group.draws()
        rates = [cost_rate(life, each.costs, interval) for life in distributions(draws)]
        total += each.quantity * draws.weight @ rates
    return total


def test_one_known_part_gets_its_own_optimum():
    belt = part("belt", 4000, 3)
    revision, exact = revise(TaskProblem(5000, (belt,))), best_age(belt.group.distribution, COSTS)
    assert revision.interval == pytest.approx(exact.interval, abs=6)
    assert revision.near_optimal == pytest.approx(exact.near_optimal, rel=0.01)
    assert revision.parts[0].optimum == pytest.approx(exact.interval, rel=2e-3)
    assert (revision.change, revision.confidence) == ("shorten", "high")
    assert revision.reason.startswith("Shorten: belt wears out (100 failures), and 86% fail before today's interval.")


def test_the_mean_cost_over_the_draws_is_least():
    parts = (
        part("a", 3000, 2.5, error=0.3, quantity=4),
        part("b", 9000, 4, error=0.2),
        part("c", 7000, 1.3, error=0.1),
    )
    problem = TaskProblem(500, parts, fixed_cost=250)
    revision = revise(problem)
    best = optimize.minimize_scalar(lambda t: expected_rate(problem, t), bounds=(300, 5000), options={"xatol": 0.5})
    assert revision.interval == pytest.approx(best.x, abs=6)
    assert revision.revised_rate == pytest.approx(best.fun, rel=1e-4)
    assert revision.current_rate == pytest.approx(expected_rate(problem, 500), rel=1e-9)
    assert revision.rate_at(2345) == pytest.approx(expected_rate(problem, 2345), rel=1e-4)
    assert revision.bounds[0] < revision.interval < revision.bounds[1]
    assert revision.saving_bounds[0] < revision.saving_rate < revision.saving_bounds[1]
    assert revision.driving_part.part == "a"


def test_a_change_that_saves_next_to_nothing_is_not_proposed():
    problem = TaskProblem(1500, (part("belt", 4000, 3),))
    kept, moved = revise(problem), revise(problem, RevisionCriteria(least_saving=0))
    assert 0 < moved.saving_rate < 0.005 * moved.current_rate
    assert (kept.interval, kept.reason[:5]) == (1500, "Keep:")
    assert kept.near_optimal == moved.near_optimal


def test_uncertainty_widens_the_bounds_and_makes_a_longer_interval_more_modest():
    sure, unsure = (revise(TaskProblem(500, (part("a", 9000, 3, error=error),))) for error in (0.05, 1.0))
    assert 500 < unsure.interval < sure.interval
    assert unsure.bounds[1] / unsure.bounds[0] > 2 * sure.bounds[1] / sure.bounds[0]
    assert (sure.confidence, unsure.confidence) == ("high", "low")


def test_early_and_random_parts_leave_the_task_or_end_it():
    sensor, board, belt = part("sensor", 9000, 1), part("board", 9000, 0.7), part("belt", 2000, 4)
    mixed = revise(TaskProblem(2000, (sensor, belt)))
    assert [each.part for each in mixed.parts_to_drop] == ["sensor"]
    assert "sensor fails at random and should leave the task" in mixed.reason
    wasted = cost_rate(sensor.group.distribution, COSTS, [mixed.interval, math.inf])
    assert mixed.drop_saving_rate == pytest.approx(wasted[0] - wasted[1], rel=1e-3)
    ended = revise(TaskProblem(2000, (sensor, board)))
    assert ended.interval is None
    assert ended.reason.startswith("Run to failure: sensor and board fail early or at random")


def test_cheap_failures_run_to_failure_although_the_part_wears():
    revision = revise(TaskProblem(1000, (part("lamp", 2000, 2, costs=ReplacementCosts(100, 110)),)))
    assert revision.interval is None
    assert not revision.parts_to_drop


@pytest.mark.parametrize("step", [None, 500, 1e5])
@pytest.mark.parametrize("each", [part("a", 50_000, 3), part("a", 9000, 1), part("a", 9000, 3, failures=0)])
@pytest.mark.parametrize("current", [1000, 8000])
def test_the_limit_is_never_passed(step, each, current):
    revision = revise(TaskProblem(current, (each,), max_interval=3210), RevisionCriteria(step=step))
    assert revision.interval <= 3210
    if step is None and each.failures:
        assert (revision.interval, revision.limited_by) == (3210, "task limit")
        assert "limit of 3,210 h" in revision.reason


def test_rounding_takes_the_cheaper_multiple_and_says_what_it_costs():
    problem = TaskProblem(5000, (part("belt", 4000, 3),))
    free, rounded = revise(problem), revise(problem, RevisionCriteria(step=1000))
    assert rounded.interval == min((1000, 2000), key=lambda interval: expected_rate(problem, interval))
    assert rounded.unrounded == free.interval
    assert rounded.rounding_cost == pytest.approx(
        expected_rate(problem, rounded.interval) - free.revised_rate, rel=1e-3
    )
    assert "Rounding from" in rounded.reason


@pytest.mark.parametrize("failures", [0, 1, 2])
def test_too_few_failures_keep_the_interval(failures):
    young = part("a", 30_000, 3, error=0.5, failures=failures, oldest=2000)
    revision = revise(TaskProblem(2000, (replace(young, group=replace(young.group, exposure=100_000)),)))
    assert (revision.interval, revision.confidence, revision.saving_rate) == (2000, "too little data", 0)
    assert revision.parts[0].optimum is revision.bounds is None
    assert "trial at 2,500 h" in revision.reason


def test_an_unseen_part_holds_its_task_back():
    known, unseen = part("a", 60_000, 3), part("b", 1e6, 2, error=0.1, failures=0, oldest=2000)
    revision = revise(TaskProblem(2000, (known, unseen)))
    assert (revision.interval, revision.confidence, revision.beyond_observed) == (4000, "low", (1,))
    assert revision.trial and revision.trial_towards == 4000
    assert "no b has been seen past 2,000 h" in revision.reason
    unrecorded = replace(unseen, group=None)
    assert revise(TaskProblem(2000, (known, unrecorded))).interval == 2000
    assert revise(TaskProblem(90_000, (known, unrecorded))).interval < 90_000


def test_no_parts_and_no_costs():
    assert "no listed part" in revise(TaskProblem(700, ())).reason
    assert "cut to the task's limit of 500 h" in revise(TaskProblem(700, (), max_interval=500)).reason
    free = revise(TaskProblem(700, (part("a", 1000, 3, costs=ReplacementCosts(0, 500)),)))
    assert (free.interval, free.confidence) == (700, "too little data")
    assert revise(TaskProblem(700, (part("a", 1000, 3, costs=ReplacementCosts(0, 0)),))).saving_rate == 0


def test_survival_of_draws_matches_quadrature():
    draws = PosteriorSamples(np.arange(3), np.array([7.0, 7.0, 900.0]), np.array([0.4, 0.6, 500.0]), np.full(3, 1 / 3))
    ages = np.array([1.0, 800, 3000, math.inf])
    reliability, served = survival(draws, ages)
    for index, life in enumerate(distributions(draws)):
        assert reliability[index] == pytest.approx(life.reliability(ages))
        assert served[index] == pytest.approx([integrate.quad(life.reliability, 0, min(t, 1e5))[0] for t in ages])


def test_a_falling_hazard_is_level_past_the_oldest_age():
    draws = PosteriorSamples(np.array([0, 1, 0]), np.full(3, 8.0), np.array([2.0, 3.5, 0.3]), np.full(3, 1 / 3))
    ages = np.array([500, math.inf])
    served, plain = survival_with_level_tail(draws, ages, 800)[1], survival(draws, ages)[1]
    for index, life in enumerate(distributions(draws)[:2]):
        assert served[index, 1] == pytest.approx(
            life.restricted_mean(800) + life.reliability(800) / life.hazard(800), rel=1e-4
        )
    assert served[:, 0] == pytest.approx(plain[:, 0])
    assert served[2] == pytest.approx(plain[2])


def test_random_tasks_give_finite_answers_that_cost_no_more_than_today():
    rng = np.random.default_rng(11)
    for _ in range(150):
        parts = tuple(
            part(
                f"p{index}",
                10 ** rng.uniform(2, 6),
                10 ** rng.uniform(-0.4, 1.3),
                error=rng.uniform(0, 1.5),
                failures=int(rng.choice([0, 1, 5, 80])),
                oldest=10 ** rng.uniform(2, 5),
                costs=ReplacementCosts(*10 ** rng.uniform(0, 4, 2), *rng.uniform(0, 2, 2)),
            )
            for index in range(rng.integers(1, 4))
        )
        limit = rng.choice([None, 10 ** rng.uniform(0, 6)])
        problem = TaskProblem(10 ** rng.uniform(1, 5), parts, rng.choice([0, 200]), limit)
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            revision = revise(problem, RevisionCriteria(step=rng.choice([None, 250])))
        assert math.isfinite(revision.saving_rate) and revision.reason
        assert 0 < (revision.interval or math.inf) <= (limit or math.inf)
        if problem.current <= (limit or math.inf) and len(revision.parts_to_drop) < len(parts):
            assert revision.revised_rate <= 1.0011 * revision.current_rate


def test_classes_of_risk_and_deviation():
    # At 3,000 h these are alive with chances of about 0, 0.3%, 0.7%, 37% and 99%.
    scales = (1000, 3000 / 5.8 ** (1 / 3), 3000 / 5 ** (1 / 3), 3000, 13_000)
    parts = (*(part(f"p{scale}", scale, 3) for scale in scales), part("new", 1e5, 2, failures=0), part("r", 2e4, 1))
    revisions = [revise(TaskProblem(3000, parts))]
    risk = interval_audit.risk_at_replacement(revisions)
    assert (risk.counts, risk.unknown) == ((1, 1, 1, 1, 2), 1)
    means = interval_audit.mean_life_deviations(revisions)
    assert (means.labels[0], means.labels[-1], means.counts) == ("≤ −7,500", "> 7,500", (0, 0, 0, 4, 0, 0, 0, 2))
    # The best age of a shape of 3 at these costs is 0.357 of the scale.
    optimum = interval_audit.optimum_deviations(revisions, 1000)
    assert (optimum.labels[-1], optimum.counts) == ("run to failure", (0, 3, 1, 0, 0, 1, 0, 0, 1))
