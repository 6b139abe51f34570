"""The flags of `ramtool fit` that ask what follows from the fit, and their answers."""

import argparse
import dataclasses
from collections.abc import Iterator

from ramtool.cli.fit_json import Json, demonstration_json, forecast_json, replacement_json
from ramtool.core.errors import InputError
from ramtool.core.options import check_options
from ramtool.lifetime.estimate import NoEstimate
from ramtool.presentation.studies.answer import FORECAST, REPLACEMENT, TEST_PLAN, StudyAnswer
from ramtool.presentation.studies.planning import demonstration_answer, forecast_answer, replacement_answer
from ramtool.services.studies import planning
from ramtool.services.studies.fits import ChosenFit
from ramtool.services.studies.settings import (
    DemonstrationSettings,
    FitSettings,
    ReplacementSettings,
    StudySettings,
)

# The field of `DemonstrationSettings` that each flag sets, with its type, its placeholder and its help.
_TEST_FLAGS = {
    "--reliability": ("reliability", float, "R", "to show at that age (default: 0.9)"),
    "--confidence": ("confidence", float, "C", "one-sided (default: 0.9)"),
    "--failures-allowed": ("failures", int, "N", "the test is passed with at most this many (default: 0)"),
    "--test-units": ("units", int, "N", "find the test time for this many units (default: 10)"),
    "--test-time": ("test_time", float, "TIME", "find the units for this test time instead"),
    "--design-mtbf": ("design_mtbf", float, "MTBF", "with --demonstrate-mtbf: find the failures to allow"),
    "--producer-risk": ("producer_risk", float, "P", "that a product of the design MTBF fails (default: 0.1)"),
}
_OF_MTBF, _OF_RELIABILITY = ("design_mtbf", "producer_risk"), ("reliability", "units", "test_time")


def add_planning_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("from the fit", "by the model of the headline; choose it with --model")
    group.add_argument("--forecast", type=float, metavar="TIME", help="failures among the survivors within this time")
    group.add_argument("--usage", type=float, metavar="TIME", help="of a unit in a month: forecast month by month")
    group.add_argument("--preventive-cost", type=float, metavar="CP", help="with the next: the best replacement age")
    group.add_argument("--failure-cost", type=float, metavar="CF", help="the whole cost of one failure")
    test = parser.add_argument_group("demonstration test")
    goal = test.add_mutually_exclusive_group()
    goal.add_argument("--demonstrate", type=float, metavar="AGE", help="plan a test of the reliability at this age")
    goal.add_argument("--demonstrate-mtbf", type=float, metavar="MTBF", help="plan a test at a constant failure rate")
    for flag, (field, kind, placeholder, words) in _TEST_FLAGS.items():
        test.add_argument(flag, type=kind, dest=f"test_{field}", metavar=placeholder, help=words)


def study_settings(args: argparse.Namespace, fit: FitSettings) -> StudySettings:
    """Refuses flags that would be ignored."""
    if args.usage is not None and args.forecast is None:
        raise InputError("--usage belongs to --forecast.")
    if (args.preventive_cost is None) != (args.failure_cost is None):
        raise InputError("Give both --preventive-cost and --failure-cost.")
    by_rate = args.demonstrate_mtbf is not None
    test = DemonstrationSettings(
        "mtbf" if by_rate else "reliability", args.demonstrate_mtbf if by_rate else args.demonstrate
    )
    for flag, (field, *_) in _TEST_FLAGS.items():
        if (value := getattr(args, f"test_{field}")) is not None:
            if test.life is None or field in (_OF_RELIABILITY if by_rate else _OF_MTBF):
                raise InputError(f"{flag} belongs to --demonstrate{'-mtbf' * (field in _OF_MTBF)}.")
            test = dataclasses.replace(test, **{field: value})
    for one, other in (("test_units", "test_test_time"), ("test_failures", "test_design_mtbf")):
        if getattr(args, one) is not None and getattr(args, other) is not None:
            names = (flag for flag, (field, *_) in _TEST_FLAGS.items() if f"test_{field}" in (one, other))
            raise InputError(f"Give only one of {' and '.join(names)}: the plan finds the other.")
    settings = StudySettings(args.unit, (), fit, ReplacementSettings(args.preventive_cost, args.failure_cost))
    check_options(settings)
    return dataclasses.replace(settings, demonstration=test)


def planning_results(
    args: argparse.Namespace, settings: StudySettings, chosen: ChosenFit | None, unit: str
) -> Iterator[tuple[str, Json, StudyAnswer]]:
    """The title, the JSON and the wording of each answer that was asked for."""
    if args.preventive_cost is not None:
        age = planning.replacement_age(_needed(chosen), settings.replacement)
        yield REPLACEMENT, {"replacement": replacement_json(age)}, replacement_answer(age, unit)
    if args.forecast is not None:
        forecast = planning.failure_forecast(_needed(chosen), args.forecast, args.usage)
        document = {"forecast": forecast_json(forecast, args.usage is not None)}
        yield FORECAST, document, forecast_answer(forecast, unit, args.usage)
    if settings.demonstration.life is not None:
        plans = planning.demonstration_plans(chosen, settings.demonstration)
        yield TEST_PLAN, {"demonstration": demonstration_json(plans)}, demonstration_answer(plans, unit)


def _needed(chosen: ChosenFit | None) -> ChosenFit:
    if chosen is None:
        raise NoEstimate("No model can be fitted to work from. With few failures or none, give --shape.")
    return chosen
