"""The interval at which a task costs least, averaged over the posteriors of its parts' life distributions."""

import math
from typing import Any

import numpy as np

from ramtool.lifetime.fitting import WEAR_OUT
from ramtool.policies import cost_curves, reasons, rounding
from ramtool.policies.confidence import confidence_of
from ramtool.policies.copying import replaced
from ramtool.policies.extrapolation import FIRST_STEP, is_beyond, seen_limit, seldom_fails, trial_step
from ramtool.policies.interpolation import InterpolatedRates
from ramtool.policies.part_assessment import assess, described
from ramtool.policies.part_outcome import PartOutcome
from ramtool.policies.revision import LOW, TASK_LIMIT, TOO_LITTLE_DATA, UNSEEN_AGES, CostCurve, Revision
from ramtool.policies.rounding import RoundInterval
from ramtool.policies.task_costs import TaskCosts, TaskRates
from ramtool.policies.task_problem import RevisionCriteria, TaskPart, TaskProblem
from ramtool.policies.unit_expected_cost import NEAR_OPTIMAL
from ramtool.policies.verdicts import reason_for

__all__ = ["RevisionCriteria", "TaskPart", "TaskProblem", "assess_candidate", "left_alone", "revise"]

# The middle of the cost curve where there is neither an interval nor a life to go by.
_USUAL_AGE = 1000.0
_USUAL_RULES = RevisionCriteria()


def revise(problem: TaskProblem, rules: RevisionCriteria = _USUAL_RULES) -> Revision:
    """The interval of least expected cost, with its bounds, its confidence and the reason."""
    today, longest = problem.today, problem.max_interval or math.inf
    if not problem.parts:
        reason = reasons.no_parts(problem.current, longest)
        return Revision(problem.current, problem.current and problem.unrevised, TOO_LITTLE_DATA, reason)
    costs = TaskCosts(problem)
    limit = min(longest, seen_limit(costs, rules))
    oldest = max(part.group.oldest_age if part.group else 0.0 for part in problem.parts)
    ages = cost_curves.age_grid(min(problem.current or oldest or _USUAL_AGE, limit), today, limit)
    total = costs.at(ages)
    rates = InterpolatedRates(ages, total.mean)
    by_part = zip(problem.parts, costs.lives, total.parts, strict=True)
    parts = [assess(part, life, ages, own, problem, rules) for part, life, own in by_part]
    undone = np.isinf(ages) & problem.may_stay_undone
    allowed = (ages <= limit) | undone
    nothing_wears = all(part.gains_nothing for part in parts)
    optimum = float(ages[allowed][-1]) if nothing_wears else _optimum(rates, ages[allowed], total.mean[allowed], limit)

    obstacle = _obstacle(problem, parts, rules, optimum, ages[0])
    if obstacle and not _earns_first_trial(problem, rates, optimum, rules, limit):
        kept, reason = RoundInterval(problem.unrevised), obstacle + reasons.NOT_ON_RECORD * problem.never_done
        return _revision(costs, parts, ages, total, today, kept, reason=reason)[0]

    # A task that prevents nothing is ended, however little that saves.
    ended = nothing_wears and optimum == math.inf
    chosen, unrounded = (RoundInterval(optimum), optimum) if ended else _settle(problem, rates, optimum, rules, limit)
    driver, towards, cautioning = _driver(parts, ages, total, chosen.hours), None, None
    held_back = optimum == limit < math.inf and unrounded == limit
    if trial := trial_step(costs, parts, driver, chosen.hours, rules):
        (step, cautioning), towards = trial, chosen.hours
        if step < towards:
            (chosen, unrounded), held_back = _settle(problem, rates, step, rules, step), False
    interval = chosen.hours
    # The bounds show what is possible, also at the ages that caution rules out.
    possible = (ages <= longest) | undone
    scenarios = total.scenarios[:, possible]
    served = zip(parts, costs.lives, (part.longest_service(interval) for part in problem.parts), strict=True)
    revision, savings = _revision(
        costs,
        parts,
        ages,
        total,
        problem.practice,
        chosen,
        never_done=problem.never_done,
        unrounded=unrounded if unrounded != interval else None,
        rounding_cost=max(0.0, rates.at(interval) - rates.at(unrounded)),
        bounds=cost_curves.bounds_round(cost_curves.cheapest_ages(ages[possible], scenarios), optimum),
        near_optimal=cost_curves.near_optimal(ages[allowed], total.mean[allowed], optimum, rates.at(optimum)),
        limited_by="" if not held_back else TASK_LIMIT if limit == longest else UNSEEN_AGES,
        driver=driver,
        beyond_observed=tuple(index for index, each in enumerate(served) if is_beyond(*each)),
        trial_towards=towards,
        trial_part=cautioning,
    )
    revision = replaced(revision, saving_bounds=cost_curves.bounds_round(savings, revision.saving_rate))
    regret = InterpolatedRates(ages, total.scenarios.mean(axis=0)).at(unrounded) - scenarios.min(axis=1).mean()
    # A cut to the task's limit is made whatever it costs.
    may_lose = revision.may_lose and problem.unrevised == today
    confidence = LOW if may_lose else confidence_of(revision, regret / (rates.at(unrounded) or 1.0), rules)
    return replaced(revision, confidence=confidence, reason=reason_for(revision, problem.max_interval))


def assess_candidate(part: TaskPart, rules: RevisionCriteria = _USUAL_RULES, repairs: int = 0) -> Revision:
    """A part that no task replaces, as a task of its own would be revised. Too few failures give no cost curve."""
    if part.failures >= rules.least_failures:
        return revise(TaskProblem(None, (part,)), rules)
    reason = reasons.too_few_for_new_task([part.failures], repairs)
    return Revision(None, None, TOO_LITTLE_DATA, reason, parts=(described(part),))


def left_alone(revision: Revision) -> Revision:
    """The same findings, with today's interval kept."""
    parts = (
        replaced(each, revised_rate=each.current_rate, revised_reliability=each.reliability) for each in revision.parts
    )
    return replaced(
        revision,
        interval=revision.current,
        revised_rate=revision.current_rate,
        unrounded=None,
        rounding_cost=0.0,
        saving_bounds=(0.0, 0.0),
        parts=tuple(parts),
        beyond_observed=(),
        limited_by="",
        trial_towards=None,
        trial_part=None,
        after=revision.before,
        calendar_unit="",
        calendar_count=0,
    )


def _revision(
    costs: TaskCosts,
    parts: list[PartOutcome],
    ages: np.ndarray,
    total: TaskRates,
    baseline: float,
    chosen: RoundInterval,
    **conclusions: Any,
) -> tuple[Revision, np.ndarray]:
    """With the saving in each scenario. `total` is at `ages`, among which is the baseline."""
    before, after, planned = (
        int(ages.searchsorted(baseline)),
        int(ages.searchsorted(chosen.hours)),
        chosen.hours < math.inf,
    )
    revised, after = (total, after) if ages[after] == chosen.hours else (costs.at(np.array([chosen.hours])), 0)
    outcomes = (
        replaced(
            part,
            revised_rate=float(rates.mean[after]),
            revised_reliability=life.reliability_at(chosen.hours) if planned and part.life else None,
        )
        for part, life, rates in zip(parts, costs.lives, revised.parts, strict=True)
    )
    revision = Revision(
        costs.problem.current,
        chosen.hours if planned else None,
        TOO_LITTLE_DATA,
        current_rate=float(total.mean[before]),
        revised_rate=float(revised.mean[after]),
        parts=tuple(outcomes),
        curve=_curve(ages, total, new_work=costs.problem.current is None),
        before=total.losses(before),
        after=revised.losses(after),
        calendar_unit=chosen.unit,
        calendar_count=chosen.count,
        **conclusions,
    )
    return revision, total.scenarios[:, before] - revised.scenarios[:, after]


def _optimum(between: InterpolatedRates, ages: np.ndarray, rates: np.ndarray, limit: float) -> float:
    rough = cost_curves.cheapest_age(ages, rates)
    return rough if rough in (ages[0], math.inf) else between.least_near(rough, limit)


def _obstacle(
    problem: TaskProblem, parts: list[PartOutcome], rules: RevisionCriteria, optimum: float, shortest: float
) -> str:
    """Why the records cannot change this task's interval, if they cannot."""
    if all(part.failures < rules.least_failures for part in problem.parts):
        oldest = min(part.group.oldest_age if part.group else 0.0 for part in problem.parts)
        failures = [part.failures for part in problem.parts]
        if problem.current is None:
            return reasons.too_few_for_new_task(failures)
        return reasons.too_few_failures(failures, oldest, problem.current, problem.max_interval, optimum)
    pairs = zip(parts, problem.parts, strict=True)
    if all(given.ages_unknown or given.failures < rules.least_failures for given in problem.parts):
        return reasons.ages_unknown(
            [part for part, given in pairs if given.ages_unknown], problem.current, problem.max_interval
        )
    if problem.current is None:
        # Work that nobody does today needs proof of wear-out, not just a fitted shape above 1.
        fitted = [part for part in parts if part.failures >= rules.least_failures]
        shown = any(part.pattern == WEAR_OUT and not part.gains_nothing for part in fitted)
        if not shown and not all(part.gains_nothing and part.pattern != TOO_LITTLE_DATA for part in parts):
            return reasons.no_wear_out_shown(fitted)
    return reasons.NOTHING_TO_WEIGH if optimum <= shortest else ""


def _earns_first_trial(
    problem: TaskProblem, rates: InterpolatedRates, optimum: float, rules: RevisionCriteria, limit: float
) -> bool:
    """Too few failures, in so long a service that a longer interval is worth trying."""
    if not seldom_fails(problem, rules):
        return False
    step = min(FIRST_STEP * problem.today, limit)
    return _settle(problem, rates, min(optimum, step), rules, step)[0].hours > problem.today


def _settle(
    problem: TaskProblem, curve: InterpolatedRates, optimum: float, rules: RevisionCriteria, limit: float
) -> tuple[RoundInterval, float]:
    """The interval to propose, and what it would be without rounding."""
    today, exact = RoundInterval(problem.practice), [RoundInterval(optimum)]
    keeping = [today] if today.hours <= limit or problem.may_stay_undone else []
    if optimum < limit:
        exact = rounding.three_digits(optimum).multiples_round(optimum, limit) or exact
    # A task's own limit in hours is round enough.
    as_it_is = optimum == math.inf or (optimum == problem.max_interval and not (rules.step or problem.daily_hours))
    steps = [] if as_it_is else rounding.interval_steps(optimum, rules, problem.daily_hours)
    levels = [found for step in steps if (found := step.multiples_round(optimum, limit))] or [exact]
    rates = {age: curve.at(age) for age in {each.hours for level in (*levels, exact, [today]) for each in level}}

    def cheapest(choices: list[RoundInterval]) -> RoundInterval:
        return min(keeping + choices, key=lambda each: rates[each.hours])

    unrounded, now = cheapest(exact).hours, rates[today.hours]
    least_saving = rules.least_saving
    if today.hours == math.inf:
        least_saving = max(least_saving, NEAR_OPTIMAL / (1 + NEAR_OPTIMAL))
    if keeping and now - rates[unrounded] <= least_saving * now:
        return today, today.hours
    coarse = (
        each for each in map(cheapest, levels) if rates[each.hours] <= (1 + rounding.TOLERANCE) * rates[unrounded]
    )
    return next(coarse, cheapest(levels[-1])), unrounded


def _curve(ages: np.ndarray, total: TaskRates, *, new_work: bool) -> CostCurve:
    def compact(*series: np.ndarray) -> list[np.ndarray]:
        # Single precision halves what a project stores, and is far finer than any fit.
        return list(np.maximum(np.minimum(series, 1e38), -1e38).astype(np.float32))

    planned, unplanned = total.scenarios[:, :-1], total.scenarios[:, -1:]
    finite, mean, low, high = compact(ages[:-1], total.mean[:-1], *cost_curves.bounds(planned))
    least, most = compact(*cost_curves.bounds(unplanned - planned)) if new_work else (None, None)
    failures, downtime = compact(total.failures, total.downtime)
    return CostCurve(finite, mean, low, high, float(total.mean[-1]), least, most, failures, downtime)


def _driver(parts: list[PartOutcome], ages: np.ndarray, total: TaskRates, interval: float) -> int:
    """The part that may wear and whose cost climbs fastest past the interval; else the one whose failures cost most."""
    if len(parts) == 1:
        return 0
    curves = [InterpolatedRates(ages, rates.mean) for rates in total.parts]
    wearing = [index for index, part in enumerate(parts) if not part.gains_nothing and interval < math.inf]
    climbs = {index: curves[index].at(1.01 * interval) - curves[index].at(interval) for index in wearing}
    if max(climbs.values(), default=0) > 0:
        return max(climbs, key=climbs.__getitem__)

    def failure_cost(index: int) -> float:
        return curves[index].at(interval) - parts[index].quantity * parts[index].costs.preventive_cost / interval

    return max(wearing or range(len(parts)), key=failure_cost)
