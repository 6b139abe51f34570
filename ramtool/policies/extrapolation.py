"""How far an interval may grow on thin evidence, or past the ages that the records show."""

import math

from ramtool.history.flaws.results import LATE_BOOKING
from ramtool.lifetime.fitting import EARLY, RANDOM, WEAR_OUT
from ramtool.policies import rounding
from ramtool.policies.expected_cost import PosteriorLife
from ramtool.policies.part_outcome import PartOutcome
from ramtool.policies.revision import TRIAL_FAILURES
from ramtool.policies.task_costs import TaskCosts
from ramtool.policies.task_problem import RevisionCriteria, TaskProblem

# An age is beyond the records if it is this much above the oldest one seen, while this share is still alive there.
_BEYOND, _STILL_ALIVE = 1.02, 0.1
# A trial may always be these many times today's interval, and the oldest age seen.
_TRIAL_STEP, _TRIAL_REACH = 1.5, 1.25
# But only this many, where no part has enough failures for a fit.
FIRST_STEP = 1.25
# It may be up to this many times today's interval while at most this share is expected to fail before it.
_LONG_TRIAL_STEP, _SMALL_RISK = 2.0, 0.05
# With more than this share alive at the oldest age seen, many failures still say little of a part's old age.
_MOST_ALIVE = 0.5


def is_beyond(part: PartOutcome, life: PosteriorLife, age: float) -> bool:
    if age <= _BEYOND * part.oldest_age:
        return False
    return part.optimum is None or life.alive_at_oldest > _STILL_ALIVE


def seen_limit(costs: TaskCosts, rules: RevisionCriteria) -> float:
    """How far the parts with few failures let the interval grow, unless a shorter task renews them."""
    today = costs.problem.today
    reaches = [
        0.0 if lives.unknown or part.group is None else rules.reach * part.group.oldest_age
        for part, lives in zip(costs.problem.parts, costs.lives, strict=True)
        if (lives.unknown or part.failures < rules.least_failures) and part.longest_service(math.inf) >= today
    ]
    reach = min(reaches, default=math.inf)
    return max(
        costs.problem.today, reach if reach in (0, math.inf) else reach - reach % rounding.three_digits(reach).size
    )


def seldom_fails(problem: TaskProblem, rules: RevisionCriteria) -> bool:
    """Whether few failures are themselves evidence: at a small risk for each piece there would have been enough.

    Two must be on record, or the records may simply not hold the failures of these parts.
    """
    needed = rules.least_failures / _SMALL_RISK * problem.practice
    if any(part.ages_unknown or part.others for part in problem.parts):
        return False
    served = all(part.group and part.group.exposure >= needed for part in problem.parts)
    failures = {part.part: part.failures for part in problem.parts}.values()
    return served and sum(failures) > 1 and max(failures) < rules.least_failures


def trial_step(
    costs: TaskCosts, parts: list[PartOutcome], driver: int, interval: float, rules: RevisionCriteria
) -> tuple[float, int] | None:
    """The longest step towards a longer interval, and the part that bounds it. None if the evidence bears it all.

    Any step beyond the ages observed is a trial, also where it need not be cut short.
    """
    problem, steps, unseen = costs.problem, [], []
    if interval <= (today := problem.practice):
        return None
    fitted = any(part.failures >= rules.least_failures for part in parts)
    for index, (part, life) in enumerate(zip(parts, costs.lives, strict=True)):
        if (age := problem.parts[index].longest_service(interval)) <= today:
            continue
        reach, beyond = rules.reach * part.oldest_age, is_beyond(part, life, age)
        # Where hardly a piece reaches today's interval, a longer one risks nothing new.
        exposed = index == driver and (part.reliability is None or part.reliability > _STILL_ALIVE)
        if part.failures < TRIAL_FAILURES and (beyond or exposed):
            short = min(_TRIAL_STEP * today, _TRIAL_REACH * part.oldest_age if beyond else math.inf)
            safe = 0.0 if life.unknown else min(_LONG_TRIAL_STEP * today, reach, float(life.quantile(_SMALL_RISK)))
            steps.append((max(short, safe) if fitted else min(short, FIRST_STEP * today), index))
        elif LATE_BOOKING in part.doubts and part.pattern != WEAR_OUT and age > _LONG_TRIAL_STEP * today:
            # Blurred ages can hide its wear-out, however many failures there are.
            steps.append((_LONG_TRIAL_STEP * today, index))
        elif age > reach and life.alive_at_oldest > _MOST_ALIVE and part.pattern not in (EARLY, RANDOM):
            steps.append((reach, index))
        elif beyond:
            unseen.append((part.oldest_age, index))
    if not steps:
        return (interval, min(unseen)[1]) if unseen else None
    step, index = min(steps)
    return rounding.round_down(step, today, rules, problem.daily_hours), index
