"""Trials, rounding, doubts, and advice that agrees with the fit shown."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ramtool.domain.records import operating_interval
from ramtool.lifetime.distribution import Distribution
from ramtool.policies.task_interval import revise
from ramtool.policies.task_problem import RevisionCriteria, TaskProblem
from ramtool.policies.unit_expected_cost import ReplacementCosts
from tests.policies.test_expected_cost import bathtub
from tests.policies.test_task import distributions, expected_rate, part

PLANNER = RevisionCriteria(planner_rounding=True)


def with_group(each, **changes):
    return replace(each, group=replace(each.group, **changes))


@pytest.mark.parametrize(("scale", "oldest", "step"), [(3000, 820, 1000), (3000, 5000, 1100), (9000, 820, 1500)])
def test_three_failures_give_a_step_from_today_and_from_the_ages_seen(scale, oldest, step):
    problem = TaskProblem(
        750, (part("bearing", scale, 3, error=0.3, failures=3, oldest=oldest, costs=ReplacementCosts(100, 300)),)
    )
    revision = revise(problem, PLANNER)
    assert (revision.interval, revision.trial, revision.confidence) == (step, True, "low")
    assert revision.trial_towards > 1800
    assert revision.saving_rate == pytest.approx(expected_rate(problem, 750) - expected_rate(problem, step))
    assert revision.reason.startswith(f"Trial: lengthen to {step:,} h")
    proven = revise(replace(problem, parts=(with_group(problem.parts[0], failures=30, oldest_age=9000),)), PLANNER)
    assert (proven.interval, proven.trial) == (revision.trial_towards, False)


def test_few_failures_neither_end_a_task_nor_hold_back_a_shorter_interval():
    sensor, belt = part("sensor", 9000, 0.7, failures=4, oldest=1100), part("belt", 900, 3, failures=4)
    assert revise(TaskProblem(1000, (sensor,)), PLANNER).interval == 1300
    shorter = revise(TaskProblem(1000, (belt,)), PLANNER)
    assert shorter.interval < 400 and not shorter.trial


@pytest.mark.parametrize(
    ("failures", "exposure", "scale", "interval"),
    [(2, 60_000, 9000, 1250), (2, 1e6, 9000, 1250), (1, 1e6, 9000, 1000), (2, 59_000, 9000, 1000), (2, 1e6, 900, 1000)],
)
def test_two_failures_in_sixty_intervals_earn_a_first_trial_and_nothing_else(failures, exposure, scale, interval):
    seal = with_group(part("seal", scale, 3, error=0.3, failures=failures, oldest=1100), exposure=exposure)
    revision = revise(TaskProblem(1000, (seal,)), PLANNER)
    assert (revision.interval, revision.trial) == (interval, interval > 1000)
    assert revision.confidence == ("low" if revision.trial else "too little data")
    assert revision.reason.startswith("Trial: lengthen to 1,250 h" if revision.trial else "Too little data")


def test_a_part_whose_ages_late_booking_blurs_is_not_run_to_failure_but_tried_at_twice_the_interval():
    strip = part("strip", 6000, 0.9, failures=250)
    assert revise(TaskProblem(750, (strip,)), PLANNER).interval is None
    revision = revise(TaskProblem(750, (replace(strip, doubts=("late_booking",)),)), PLANNER)
    assert (revision.interval, revision.trial_towards) == (1500, math.inf)
    assert "late booking blurs the ages at which strip fails" in revision.reason


def test_no_trial_goes_past_an_interval_that_no_piece_has_reached():
    revision = revise(TaskProblem(1000, (part("a", 90_000, 3, failures=3, oldest=450),)), PLANNER)
    assert (revision.interval, revision.trial, revision.saving_rate) == (1000, False, 0)


@pytest.mark.parametrize(("pattern", "interval"), [("random", None), ("too little data", 3000)])
def test_many_failures_at_young_ages_end_a_task_only_if_they_are_surely_random(pattern, interval):
    seal = with_group(part("seal", 9000, 1, oldest=1500), pattern=pattern)
    revision = revise(TaskProblem(1250, (seal,)), PLANNER)
    assert (revision.interval, revision.trial) == (interval, True)
    assert revision.reason.startswith("Trial") and revision.reason.count("no seal has been seen past 1,500 h") == 1


@pytest.mark.parametrize("seed", range(3))
def test_every_step_beyond_the_ages_seen_is_a_trial_on_a_named_part(seed):
    rng, uncut = np.random.default_rng(seed), 0
    for _ in range(40):
        lives = (
            part(name, rng.uniform(900, 4000), rng.uniform(1, 4), oldest=rng.uniform(520, 2500), failures=failures)
            for name, failures in zip("ab", rng.choice([4, 11, 40], 2).tolist(), strict=True)
        )
        revision = revise(TaskProblem(500, tuple(lives), fixed_cost=rng.uniform(0, 900)), PLANNER)
        if revision.beyond_observed and (revision.interval or math.inf) > 500:
            assert revision.trial and revision.reason.startswith("Trial") and "seen past" in revision.reason
            assert revision.part_on_trial.part in revision.reason
            uncut += revision.trial_towards == revision.interval
    assert uncut


def test_a_row_quotes_the_life_that_was_costed():
    bearing = part("bearing", 4000, 3, error=0.4, failures=12)
    # A few failures that lie close together give a maximum-likelihood fit like this one.
    revision = revise(TaskProblem(5000, (with_group(bearing, distribution=Distribution.weibull(1300, 25)),)))
    (shown,), draws = revision.parts, bearing.group.draws()
    today, revised = draws.weight @ [life.reliability([5000, revision.interval]) for life in distributions(draws)]
    assert (shown.reliability, shown.revised_reliability) == pytest.approx((today, revised))
    assert shown.life.parameters["shape"] == pytest.approx(3)
    assert f"{1 - today:.0%} fail before today's interval" in revision.reason


@pytest.mark.parametrize("life", [Distribution("exponential", {"mean": 30_000}), Distribution.weibull(30_000, 0.9)])
@pytest.mark.parametrize("current", [None, 8000, 80_000])
def test_a_part_whose_fit_does_not_wear_gets_no_interval(life, current):
    """Unknown sockets can leave the posterior with a shape of 3 beside an exponential best fit."""
    hose = with_group(part("hose", 30_000, 3, failures=112, quantity=40), distribution=life, pattern="too little data")
    revision = revise(TaskProblem(current, (hose,)), PLANNER)
    assert revision.interval is None and revision.confidence != "high"
    assert "wear-out" in revision.reason and "too few" not in revision.reason


def test_an_exponential_part_does_not_move_the_interval_of_its_task():
    life, belt = Distribution("exponential", {"mean": 3000}), part("belt", 9000, 3)
    hose = with_group(part("hose", 3000, 3, quantity=40), distribution=life, pattern="too little data")
    revision = revise(TaskProblem(2000, (hose, belt)))
    assert revision.interval is None or revision.interval > revise(TaskProblem(2000, (belt,))).interval


def test_a_part_that_fails_at_random_is_never_said_to_set_the_interval():
    dear = with_group(part("board", 9000, 1.2, costs=ReplacementCosts(100, 50_000)), pattern="random")
    revision = revise(TaskProblem(9000, (dear, part("belt", 9000, 3))))
    assert revision.driving_part.part == "belt"


def test_a_reason_names_the_early_share_and_the_repairs():
    revision = revise(TaskProblem(5000, (with_group(bathtub(0.12), renewing_share=0.6),)))
    assert revision.interval < 5000
    assert "12% of new belt fail soon after fitting, and each job pays for that again" in revision.reason
    assert "40% of the failures of belt are repaired" in revision.reason


@pytest.mark.parametrize(("doubt", "words"), [("backtest", "back-test missed"), ("miscoded", "(miscoded work)")])
def test_a_doubt_counts_for_a_part_that_decides_and_not_for_a_bystander(doubt, words):
    belt, pin = part("belt", 4000, 3), part("pin", 90_000, 3, costs=ReplacementCosts(1, 20))
    doubted = revise(TaskProblem(5000, (replace(belt, doubts=(doubt,)), pin)))
    assert doubted.confidence == "medium" and words in doubted.reason
    assert revise(TaskProblem(5000, (belt, replace(pin, doubts=(doubt,))))).confidence == "high"


def test_a_doubt_on_a_life_does_not_touch_what_is_saved_on_planned_replacements():
    dear = replace(part("motor", 1e6, 3, costs=ReplacementCosts(200, 1000)), doubts=("late_start",))
    revision = revise(TaskProblem(500, (part("belt", 4000, 3), dear)))
    assert revision.parts[1].current_rate - revision.parts[1].revised_rate > revision.saving_rate / 2
    assert (revision.driving_part.part, revision.confidence) == ("belt", "high")


def test_a_doubt_counts_for_a_part_whose_failures_carry_much_of_the_saving():
    twin = replace(part("chain", 4100, 3), doubts=("late_start",))
    revision = revise(TaskProblem(6000, (part("belt", 4000, 3), twin)))
    assert (revision.driving_part.part, revision.confidence) == ("belt", "medium")


def test_a_task_that_is_never_done_saves_against_running_to_failure():
    problem = TaskProblem(1500, (part("belt", 4000, 3),), never_done=True)
    revision = revise(problem, PLANNER)
    assert (revision.current, revision.interval, revision.change) == (1500, 1400, "new task")
    assert revision.saving_rate == pytest.approx(expected_rate(problem, math.inf) - expected_rate(problem, 1400))
    assert revision.before.failures == pytest.approx(1 / (Distribution.weibull(4000, 3).mean + 2))
    assert "its parts run to failure today" in revision.reason
    pointless = revise(replace(problem, parts=(part("sensor", 4000, 1),)))
    assert (pointless.interval, pointless.saving_rate) == (None, 0)


def test_a_task_whose_parts_wear_is_not_ended_for_next_to_nothing():
    problem = TaskProblem(4000, (part("lamp", 2000, 2, costs=ReplacementCosts(100, 110)),))
    assert revise(problem, RevisionCriteria(least_saving=0)).interval is None
    assert revise(problem).interval == 4000


def test_round_intervals_are_round_and_cost_what_is_stated():
    rng, units = np.random.default_rng(5), set()
    for _ in range(120):
        scale, daily = 10 ** rng.uniform(1.5, 5), rng.choice([None, 7.5, 16, 24])
        problem = TaskProblem(scale, (part("a", scale, rng.uniform(2, 6), oldest=3 * scale),), daily_hours=daily)
        revision, exact = revise(problem, PLANNER), revise(problem)
        units.add(unit := revision.calendar_unit)
        days = {"day": 1, "week": 7}.get(unit, 0) * revision.calendar_count
        if unit:
            months = (unit == "month") * revision.calendar_count
            assert revision.interval == operating_interval(daily, None, days, months)
        else:
            assert daily is None or exact.interval < daily
            assert len(f"{4 * revision.interval:.6e}".split("e")[0].rstrip("0")) <= 4
        stated = expected_rate(problem, revision.interval) - exact.revised_rate
        assert revision.rounding_cost == pytest.approx(max(stated, 0), abs=2e-4 * exact.revised_rate)
        assert stated < (0.005 if not unit else 0.03 if exact.interval > 4 * daily else 0.4) * exact.revised_rate
    assert units == {"", "day", "week", "month"}
