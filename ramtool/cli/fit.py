"""`ramtool fit FILE`: life distributions for a list of times."""

import argparse
import dataclasses
from pathlib import Path

import numpy as np

from ramtool.cli.blocks import print_blocks
from ramtool.cli.fit_json import Json, comparison_json, recurrent_json, sample_json
from ramtool.cli.fit_planning import add_planning_arguments, planning_results, study_settings
from ramtool.cli.life_input import add_input_arguments, read_input
from ramtool.cli.output import ConsoleProgress, notice, print_json
from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.importing.life import LifeTable
from ramtool.lifetime.bounds import BOUND_KINDS
from ramtool.lifetime.distribution import CORE_MODELS, EXTENDED_MODELS
from ramtool.lifetime.estimate import METHODS, normal_score
from ramtool.lifetime.nonparametric import ESTIMATORS
from ramtool.presentation.document import Block, Text
from ramtool.presentation.fit.blocks import recurrent_blocks, sample_blocks
from ramtool.presentation.studies.answer import POOLED
from ramtool.presentation.studies.comparison import comparison_answer
from ramtool.services.studies.fits import FitRequest, fit_sample, modes_of, recurrent_events
from ramtool.services.studies.groups import compare_groups
from ramtool.services.studies.lives import groups_of
from ramtool.services.studies.settings import FitSettings, StudySettings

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
    parser.add_argument(
        "--bounds",
        choices=BOUND_KINDS,
        default="",
        help="the kind that the sentences and the pattern use (default: likelihood_ratio under 20 failures)",
    )
    parser.add_argument("--unit", default="", help="of the times, such as h, km or cycles (default: from the heading)")
    parser.add_argument("--report", type=Path, metavar="FILE", help="also write a one-page report (.pdf or .html)")
    parser.add_argument("--shape", type=float, help="hold the Weibull shape at this value")
    parser.add_argument("--empirical", choices=ESTIMATORS, help="add this estimate, which assumes no model")
    parser.add_argument(
        "--recurrent",
        action="store_true",
        help="times are ages of repairable systems, named in the group column: test for trend and fit the gaps",
    )
    add_planning_arguments(parser)
    add_input_arguments(parser)


def run(args: argparse.Namespace) -> None:
    normal_score(args.level)
    named = args.model[0] if len(set(args.model or ())) == 1 and args.model[0] != "all" else ""
    settings = study_settings(args, FitSettings(args.method, args.shape, named, args.bounds, args.level))
    if args.report and args.recurrent:
        raise InputError("A report is of lives, not of --recurrent events.")
    table = read_input(args)
    notices, unit = list(table.notices), settings.unit or table.unit
    modes = None if args.recurrent else modes_of(table, np.arange(len(table.data)))
    request = FitRequest(_models(args, modes is not None), settings.fit, args.empirical)
    progress = ConsoleProgress() if set(request.models) & set(EXTENDED_MODELS) else SILENT
    events = recurrent_events(table) if args.recurrent else None
    compared = not events and any(table.groups) and bool(args.group or not table.mapping.group)
    whole = dataclasses.replace(request, pooled=not events and len(set(table.groups)) > 1)
    sample = fit_sample(events.gaps if events else table.data, modes, whole, progress)
    document, blocks = sample_json(sample) if args.json else {}, [] if args.json else list(sample_blocks(sample, unit))
    if events:
        notices += _recurrent_notices(table, events.repeats)
        document |= recurrent_json(events)
        blocks += recurrent_blocks(events, unit)
    elif compared:
        groups, more = _groups(table, request, unit, progress, as_json=args.json)
        document, blocks = document | groups, blocks + more
    elif any(table.groups):
        notices.append(f"The groups are pooled. Give --group '{table.mapping.group}' to fit each as well.")
    for text in notices:
        notice(text)
    # Where the one model asked for has no fit, no other stands in for it.
    chosen = sample.chosen if sample.chosen and named in ("", sample.chosen.fit.model) else None
    answers = {}
    for title, found, answer in planning_results(args, settings, chosen, unit):
        answers[title] = answer
        document |= found
        blocks += dataclasses.replace(answer, sentence=f"{POOLED}. " * whole.pooled + answer.sentence).blocks()
    if args.report:
        from ramtool.report.study import write_study_report

        shown = StudySettings(unit, fit=dataclasses.replace(settings.fit, model=chosen.fit.model if chosen else ""))
        write_study_report(args.report, args.file.stem, args.file.name, table, shown, answers=answers)
        notice(f"Wrote {args.report}.")
    if args.json:
        reading = {"mapping": dataclasses.asdict(table.mapping), "understood": table.summary, "notices": notices}
        print_json(document | {"level": args.level, "method": args.method, "unit": unit} | reading)
    else:
        print_blocks(*blocks)


def _groups(
    table: LifeTable, request: FitRequest, unit: str, progress: Progress, *, as_json: bool
) -> tuple[Json, list[Block]]:
    groups = groups_of(table)
    samples = {
        name: fit_sample(table.data.select(rows), modes_of(table, rows), request, progress)
        for name, rows in groups.items()
    }
    fits = [dataclasses.replace(sample.whole, name=name, rows=groups[name]) for name, sample in samples.items()]
    difference = compare_groups(table.data, fits, request.settings)
    if as_json:
        return comparison_json(samples, difference), []
    blocks: list[Block] = []
    for name, sample in samples.items():
        blocks += (Text(name, heading="Group:"), *sample_blocks(sample, unit))
    return {}, [*blocks, *(comparison_answer(difference, table.data, unit).blocks() if difference else ())]


def _models(args: argparse.Namespace, has_modes: bool) -> list[str]:
    if "all" in (args.model or ()):
        return [*CORE_MODELS, *EXTENDED_MODELS, *["weibull_by_mode"] * has_modes]
    if args.shape is not None and "weibull" not in (args.model or ["weibull"]):
        raise InputError("--shape belongs to the weibull model.")
    return list(dict.fromkeys(args.model or (CORE_MODELS if args.shape is None else ["weibull"])))


def _recurrent_notices(table: LifeTable, repeats: int) -> list[str]:
    notices = ["The fits are of the gaps between events, which supposes that each event renews its system."]
    if not any(table.groups):
        notices.append("There is no group column, so all events are taken as those of one system.")
    if repeats:
        notices.append(f"Left out of the fits for closing a gap of 0: {pluralise(repeats, 'event')}.")
    return notices
