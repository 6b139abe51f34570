"""`ramtool fit FILE`: life distributions for a list of times."""

import argparse
import dataclasses
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ramtool.cli.fit_output import Document, print_document
from ramtool.cli.output import ConsoleProgress, notice, print_json
from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.core.progress import SILENT
from ramtool.importing.life_table import ROLES, LifeTable, life_sheet, propose_life_mapping, read_lives
from ramtool.importing.reading import read_sheets
from ramtool.importing.sheet import ReadOptions
from ramtool.lifetime.competing_risks import fit_by_mode
from ramtool.lifetime.data import STATUS_NAMES, LifeData
from ramtool.lifetime.distribution import CORE_MODELS, EXTENDED_MODELS
from ramtool.lifetime.estimate import METHODS, NoEstimate, normal_score
from ramtool.lifetime.families import FAMILIES
from ramtool.lifetime.fitting import best_fit, ranked
from ramtool.lifetime.models import compare_models
from ramtool.lifetime.nonparametric import ESTIMATORS, empirical_estimate
from ramtool.repairable.recurrent_events import gaps_between_events, histories_of, laplace_trend, mean_cumulative
from ramtool.services import quick_fit


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a CSV file or workbook with a column of times")
    parser.add_argument(
        "--model",
        action="append",
        choices=[*FAMILIES, "all"],
        metavar="M",
        help=f"{', '.join(FAMILIES)} or all; may be repeated (default: the first four)",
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
    columns = parser.add_argument_group("columns", "found by their headings unless named here; '' means none")
    for role in ROLES:
        remark = "also fit each group, and test whether they differ" if role == "group" else None
        columns.add_argument(f"--{role.replace('_', '-')}", metavar="COLUMN", help=remark)
    reading = parser.add_argument_group("reading")
    reading.add_argument(
        "--means",
        action="append",
        default=[],
        metavar="VALUE=STATUS",
        help=f"what a value of the status column means, such as 1=suspension ({', '.join(STATUS_NAMES)})",
    )
    reading.add_argument("--sheet", help="the sheet of a workbook")
    reading.add_argument("--decimal", choices=("point", "comma"), default="")
    reading.add_argument("--encoding", default="")
    reading.add_argument("--separator", default="")


def run(args: argparse.Namespace) -> None:
    normal_score(args.level)
    table = _read(args)
    notices, data = list(table.notices), table.data
    modes = table.modes if table.mapping.mode and not args.recurrent else None
    extras: Document = {}
    if args.recurrent:
        data, extras = _recurrent(table, notices)
    elif table.mapping.group and args.group:
        extras = _groups(table, args)
    elif table.mapping.group:
        notices.append(f"The groups are pooled. Give --group '{table.mapping.group}' to fit each as well.")
    document = _fits(data, modes, args) | extras | {"level": args.level, "method": args.method, "unit": table.unit}
    document |= {"mapping": dataclasses.asdict(table.mapping), "notices": notices}
    for text in notices:
        notice(text)
    if args.json:
        print_json(document)
    else:
        print_document(document)


def _read(args: argparse.Namespace) -> LifeTable:
    sheets = read_sheets(args.file, ReadOptions(args.encoding, args.separator, decimal=args.decimal))
    named = [sheet for sheet in sheets if args.sheet in (None, sheet.tab)]
    if not named:
        tabs = ", ".join(sheet.tab for sheet in sheets) or "none, since it is a text file"
        raise InputError(f"{args.file} has no sheet '{args.sheet}'. Its sheets are: {tabs}.")
    sheet = life_sheet(named)
    chosen = {role: getattr(args, role) for role in ROLES if getattr(args, role) is not None}
    meanings = {}
    for text in args.means:
        value, equals, status = text.rpartition("=")
        if not equals or status not in STATUS_NAMES:
            raise InputError(f"--means {text}: write VALUE=STATUS, with one of {', '.join(STATUS_NAMES)}.")
        meanings[value] = status
    mapping = dataclasses.replace(propose_life_mapping(sheet, **chosen), statuses=meanings, decimal=args.decimal)
    table = read_lives(sheet, mapping)
    if len(named) > 1:
        remark = f"The sheet '{sheet.tab}' was read, of {len(named)}. Choose another with --sheet."
        return dataclasses.replace(table, notices=(remark, *table.notices))
    return table


def _models(args: argparse.Namespace, has_modes: bool) -> list[str]:
    if "all" in (args.model or ()):
        return [*CORE_MODELS, *EXTENDED_MODELS, *["weibull_by_mode"] * has_modes]
    if args.shape is not None and "weibull" not in (args.model or ["weibull"]):
        raise InputError("--shape belongs to the weibull model.")
    return list(dict.fromkeys(args.model or (CORE_MODELS if args.shape is None else ["weibull"])))


def _fits(data: LifeData, modes: tuple[str, ...] | None, args: argparse.Namespace) -> Document:
    models = _models(args, modes is not None)
    progress = ConsoleProgress() if set(models) & set(EXTENDED_MODELS) else SILENT
    fits = compare_models(data, models, args.method, shape=args.shape, modes=modes, progress=progress)
    best, for_planning = best_fit(fits.values(), for_planning=False), best_fit(fits.values())
    (whole,) = quick_fit.fit_groups(data, {"": np.arange(len(data))})
    document = {
        "best": best and best.model,
        "best_for_planning": for_planning and for_planning.model,
        "ranking": [fit.model for fit in ranked(fits.values())],
        "failures": data.failures,
        "suspensions": data.suspensions,
        "pattern": whole.pattern,
        "summary": f"{quick_fit.count_sentence(data)}. {whole.pattern_sentence}",
        "fits": {model: _entry(one) for model, one in quick_fit.summarise(fits, data, args.level).items()},
    }
    if modes and "weibull_by_mode" in models and not data.has_intervals:
        document["modes"] = _or_error(lambda: _modes(data, modes))
    if args.empirical:
        document["empirical"] = _or_error(lambda: empirical_estimate(data, args.empirical, args.level))
    return document


def _entry(summary: quick_fit.FitSummary | NoEstimate) -> Document:
    if isinstance(summary, NoEstimate):
        return {"error": str(summary)}
    fit = summary.fit
    return {
        "label": fit.label,
        "loglik": fit.loglik,
        "parameters": {name: dataclasses.asdict(estimate) for name, estimate in summary.parameters.items()},
        "b10": dataclasses.asdict(summary.b10),
        "aicc": fit.aicc,
        "bic": fit.bic,
        **dataclasses.asdict(summary.goodness),
        "r_squared": fit.r_squared,
        "warnings": fit.warnings,
    }


def _modes(data: LifeData, modes: tuple[str, ...]) -> Document:
    return {
        mode: {"error": str(fit)}
        if isinstance(fit, NoEstimate)
        else {"failures": fit.failures, "loglik": fit.loglik, **fit.parameters}
        for mode, fit in fit_by_mode(data, modes).items()
    }


def _groups(table: LifeTable, args: argparse.Namespace) -> Document:
    groups = quick_fit.rows_by_group(table.groups)
    tests = quick_fit.compare_groups(table.data, groups)
    document: Document = {"groups": {}, "difference": quick_fit.difference_sentence(tests)}
    for name, rows in groups.items():
        modes = tuple(table.modes[row] for row in rows) if table.mapping.mode else None
        document["groups"][name] = _fits(table.data.select(rows), modes, args)
    for name, test in tests.items():
        document[f"{name}_test"] = {"error": str(test)} if isinstance(test, NoEstimate) else dataclasses.asdict(test)
    return document


def _recurrent(table: LifeTable, notices: list[str]) -> tuple[LifeData, Document]:
    histories = list(histories_of(table.data, table.groups).values())
    gaps, repeats = gaps_between_events(histories)
    notices.append("The fits are of the gaps between events, which supposes that each event renews its system.")
    if not table.mapping.group:
        notices.append("There is no group column, so all events are taken as those of one system.")
    if repeats:
        notices.append(f"Left out of the fits for closing a gap of 0: {pluralise(repeats, 'event')}.")
    trend = _or_error(lambda: laplace_trend(histories))
    return gaps, {"systems": len(histories), "trend": trend, "mean_cumulative": vars(mean_cumulative(histories))}


def _or_error(compute: Callable[[], Any]) -> Document:
    try:
        result = compute()
    except NoEstimate as cause:
        return {"error": str(cause)}
    return result if isinstance(result, dict) else vars(result)
