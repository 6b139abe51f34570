"""Plans of reliability demonstration tests, through the planners of `reliability`, which is slow to import."""

import bisect
import math
import warnings
from collections.abc import Callable
from typing import Any

import scipy

from ramtool.core.errors import InputError

MOST_UNITS, MOST_FAILURES = 10**9, 10_000


def demonstrated_reliability(units: int, failures: int, confidence: float) -> float:
    """The one-sided Clopper-Pearson bound on the reliability over a test."""
    # The planner's bounds are two-sided, unless no unit has failed.
    level = 2 * confidence - 1 if failures else confidence
    return float(_planners().one_sample_proportion(units, units - failures, level, print_results=False)[0])


def lives_to_test(reliability: float, confidence: float, shape: float, failures: int, units: int) -> float:
    """The test time of each unit, as a multiple of the age at which `reliability` is to be shown."""
    if failures >= units:
        raise InputError("More units must be on test than failures are allowed.")
    log_lives = (
        math.log(math.log(demonstrated_reliability(units, failures, confidence)) / math.log(reliability)) / shape
    )
    if abs(log_lives) > 200:
        raise InputError("With this shape the test time is beyond the range of numbers.")
    return math.exp(log_lives)


def units_to_test(reliability: float, confidence: float, shape: float, failures: int, lives: float) -> int:
    """The fewest units, if each is tested for `lives` times the age at which `reliability` is to be shown."""
    over_test = max(reliability ** math.exp(min(shape * math.log(lives), 700.0)), 1e-300)
    refusal = f"The test time is too short: it would take more than {MOST_UNITS:,} units."
    if over_test >= 1 - 1 / MOST_UNITS:
        raise InputError(refusal)
    fewest = int(_planners().sample_size_no_failures(over_test, confidence, print_results=False))
    if not failures:
        return fewest

    def suffices(units: int) -> bool:
        return demonstrated_reliability(units, failures, confidence) >= over_test

    return _first(suffices, max(fewest, failures + 1), MOST_UNITS, refusal)


def chance_to_pass(failure_probability: float, failures: int, units: int) -> float:
    """That no more than `failures` of the units fail."""
    return float(1 - scipy.special.betainc(failures + 1, units - failures, failure_probability))


def time_to_show_mtbf(mtbf: float, confidence: float, failures: int) -> float:
    """The total time of a time-terminated test at a constant failure rate, in which failed units are replaced."""
    return float(_planners().reliability_test_planner(mtbf, failures, confidence, print_results=False).test_duration)


def chance_to_pass_at_rate(mtbf: float, failures: int, total_time: float) -> float:
    return float(scipy.special.pdtr(failures, total_time / mtbf))


def failures_to_allow(required: float, design: float, confidence: float, producer_risk: float) -> int:
    """The fewest with which a product of the `design` MTBF fails the test of the `required` at most at that risk."""
    if design <= required:
        raise InputError("The design MTBF must be above the required one.")

    def suffices(failures: int) -> bool:
        total_time = time_to_show_mtbf(required, confidence, failures)
        return chance_to_pass_at_rate(design, failures, total_time) >= 1 - producer_risk

    refusal = f"The design MTBF is too near the required one: the test would allow over {MOST_FAILURES:,} failures."
    return _first(suffices, 0, MOST_FAILURES, refusal)


def _first(suffices: Callable[[int], bool], least: int, most: int, refusal: str) -> int:
    if (found := least + bisect.bisect_left(range(least, most + 1), True, key=suffices)) > most:
        raise InputError(refusal)
    return found


def _planners() -> Any:
    # Importing it silences warnings for the whole process.
    with warnings.catch_warnings():
        from reliability import Reliability_testing

    return Reliability_testing
