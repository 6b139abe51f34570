"""`ramtool fit FILE`: life distributions for a list of times."""

import argparse
import dataclasses

from ramtool.cli.blocks import print_blocks
from ramtool.cli.fit_json import comparison_json, recurrent_json, sample_json
from ramtool.cli.life_input import add_input_arguments, read_input
from ramtool.cli.output import ConsoleProgress, notice, print_json
from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.core.progress import SILENT
from ramtool.importing.life import LifeTable
from ramtool.lifetime.distribution import CORE_MODELS, EXTENDED_MODELS
from ramtool.lifetime.estimate import METHODS, normal_score
from ramtool.lifetime.nonparametric import ESTIMATORS
from ramtool.presentation.fit.blocks import comparison_blocks, recurrent_blocks, sample_blocks
from ramtool.services.studies import fits as life_fits

_MODELS = (*CORE_MODELS, *EXTENDED_MODELS, "weibull_by_mode")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--model",
        action="append",
        choices=[*_MODELS, "all"],
        metavar="M",
        help=f"{', '.join(_MODELS)} or all; may be repeated (default: the first four)",
    )
    parser.add_argument("--method", choices=METHODS, default="mle", help="maximum likelihood, or rank regression")
    parser.add_argument("--level", type=float, default=0.95, help="of the two-sided bounds (default: 0.95)")
    parser.add_argument("--shape", type=float, help="hold the Weibull shape at this value")
    parser.add_argument("--empirical", choices=ESTIMATORS, help="add this estimate, which assumes no model")
    parser.add_argument(
        "--recurrent",
        action="store_true",
        help="times are ages of repairable systems, named in the group column: test for trend and fit the gaps",
    )
    add_input_arguments(parser)


def run(args: argparse.Namespace) -> None:
    normal_score(args.level)
    table = read_input(args)
    notices, modes = list(table.notices), table.modes if table.mapping.mode and not args.recurrent else None
    request = life_fits.FitRequest(
        _models(args, modes is not None), args.method, args.level, args.shape, args.empirical
    )
    progress = ConsoleProgress() if set(request.models) & set(EXTENDED_MODELS) else SILENT
    events, comparison = None, None
    if args.recurrent:
        events = life_fits.recurrent_events(table)
        notices += _recurrent_notices(table, events.repeats)
    elif table.mapping.group and args.group:
        comparison = life_fits.fit_each_group(table, request, progress)
    elif table.mapping.group:
        notices.append(f"The groups are pooled. Give --group '{table.mapping.group}' to fit each as well.")
    sample = life_fits.fit_sample(events.gaps if events else table.data, modes, request, progress)
    for text in notices:
        notice(text)
    if args.json:
        print_json(
            sample_json(sample)
            | (comparison_json(comparison) if comparison else {})
            | (recurrent_json(events) if events else {})
            | {"level": args.level, "method": args.method, "unit": table.unit}
            | {"mapping": dataclasses.asdict(table.mapping), "notices": notices}
        )
    else:
        print_blocks(
            *sample_blocks(sample, table.unit),
            *(comparison_blocks(comparison, table.unit) if comparison else ()),
            *(recurrent_blocks(events, table.unit) if events else ()),
        )


def _models(args: argparse.Namespace, has_modes: bool) -> list[str]:
    if "all" in (args.model or ()):
        return [*CORE_MODELS, *EXTENDED_MODELS, *["weibull_by_mode"] * has_modes]
    if args.shape is not None and "weibull" not in (args.model or ["weibull"]):
        raise InputError("--shape belongs to the weibull model.")
    return list(dict.fromkeys(args.model or (CORE_MODELS if args.shape is None else ["weibull"])))


def _recurrent_notices(table: LifeTable, repeats: int) -> list[str]:
    notices = ["The fits are of the gaps between events, which supposes that each event renews its system."]
    if not table.mapping.group:
        notices.append("There is no group column, so all events are taken as those of one system.")
    if repeats:
        notices.append(f"Left out of the fits for closing a gap of 0: {pluralise(repeats, 'event')}.")
    return notices
