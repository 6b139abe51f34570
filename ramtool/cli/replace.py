"""`ramtool replace`: the replacement time of one part whose life is known."""

import argparse

from ramtool.cli.blocks import print_blocks
from ramtool.cli.output import print_json
from ramtool.core.errors import InputError
from ramtool.lifetime.distribution import CORE_MODELS, EXTENDED_MODELS, Distribution, family_of
from ramtool.policies.age_replacement import best_age
from ramtool.policies.replacement_rules import compare_replacement_rules
from ramtool.policies.unit_expected_cost import ReplacementCosts, cost_rate
from ramtool.presentation.document import Text
from ramtool.presentation.review.rules import replacement_conclusion, rule_columns
from ramtool.presentation.tables import TableSpec

_MODELS = (*CORE_MODELS, *EXTENDED_MODELS)
_PARAMETERS = tuple(dict.fromkeys(name for model in _MODELS for name in family_of(model).names))


def configure(parser: argparse.ArgumentParser) -> None:
    life = parser.add_argument_group("the life, in any one unit of time")
    life.add_argument("--model", choices=_MODELS, default="weibull", metavar="M", help=", ".join(_MODELS))
    for name in _PARAMETERS:
        users = ", ".join(model for model in _MODELS if name in family_of(model).names)
        life.add_argument(f"--{name}", type=float, metavar="X", help=f"for {users}")
    costs = parser.add_argument_group("one replacement")
    costs.add_argument("--preventive-cost", type=float, required=True, metavar="CP", help="whole cost when planned")
    costs.add_argument("--failure-cost", type=float, required=True, metavar="CF", help="whole cost after a failure")
    costs.add_argument("--preventive-time", type=float, default=0.0, metavar="TP", help="duration when planned")
    costs.add_argument("--failure-time", type=float, default=0.0, metavar="TF", help="duration after a failure")
    parser.add_argument("--current", type=float, metavar="T", help="today's interval, to compare with")
    parser.add_argument("--reliability", type=float, default=0.9, metavar="R", help="target to compare with (0.9)")


def run(args: argparse.Namespace) -> None:
    life = _life(args)
    costs = ReplacementCosts(args.preventive_cost, args.failure_cost, args.preventive_time, args.failure_time)
    optimum = best_age(life, costs)
    rules = compare_replacement_rules(life, costs, current=args.current, target=args.reliability)
    today = None if args.current is None else float(cost_rate(life, costs, args.current))
    against_today = 1 - optimum.cost_rate / today if today else None
    if args.json:
        print_json(
            {
                "interval": optimum.interval,
                "cost_rate": optimum.cost_rate,
                "run_to_failure_cost_rate": optimum.run_to_failure_rate,
                "saving": optimum.saving,
                "saving_against_current": against_today,
                "near_optimal": optimum.near_optimal,
                "availability": rules[0].availability,
                "policies": rules,
            }
        )
    else:
        table = TableSpec("Replacement rules", rule_columns(in_hours=False), rules)
        print_blocks(Text(replacement_conclusion(life, optimum, against_today)), table)


def _life(args: argparse.Namespace) -> Distribution:
    given = {name: getattr(args, name) for name in _PARAMETERS if getattr(args, name) is not None}
    names = family_of(args.model).names
    if given.keys() != set(names):
        wanted, got = (" ".join(f"--{name}" for name in options) for options in (names, given))
        raise InputError(f"The {args.model} model takes {wanted}; it was given {got or 'none of them'}.")
    return Distribution(args.model, given)
