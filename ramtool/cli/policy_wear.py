"""`ramtool policy --fit-wear`: a gamma process from measured wear."""

import argparse
from dataclasses import asdict

from ramtool.cli.output import notice, print_json, print_text
from ramtool.importing.sheet import ReadOptions
from ramtool.importing.values import DATE_ORDERS, DECIMAL_MARKS
from ramtool.presentation.predictive.sentences import wear_fit_sentence
from ramtool.services.predictive import measurements


def configure(parser: argparse.ArgumentParser) -> None:
    wear = parser.add_argument_group("with --fit-wear")
    for role in ("time", "wear", "unit"):
        wear.add_argument(f"--{role}", default="", metavar="COLUMN", help=f"the heading of the {role}")
    wear.add_argument("--failure-level", type=float, metavar="L", help="also give the B10 and median life")
    wear.add_argument("--skip-falls", action="store_true", help="leave out readings below an earlier one")
    wear.add_argument("--decimal", default="", choices=DECIMAL_MARKS, help="where the numbers leave it open")
    wear.add_argument("--date-order", default="", choices=DATE_ORDERS, help="where the dates leave it open")
    wear.add_argument("--encoding", default="", help="of a text file")
    wear.add_argument("--separator", default="", help="of a text file")


def run(args: argparse.Namespace) -> None:
    options = ReadOptions(args.encoding, args.separator, decimal=args.decimal, date_order=args.date_order)
    sheet = measurements.wear_sheet(args.source, options)
    columns = measurements.propose_columns(sheet, time=args.time, wear=args.wear, unit=args.unit)
    unit = f"the unit is '{columns.unit}'" if columns.unit else "all readings are of one unit"
    # Said before the fit, since a column taken wrongly is the likeliest cause of a refusal.
    if columns.time and columns.wear:
        notice(f"Time is '{columns.time}', wear is '{columns.wear}', and {unit}.")
    fitted = measurements.fit_sheet(sheet, columns, skip_falls=args.skip_falls, options=options)
    fit, level = fitted.fit, args.failure_level
    for text in fit.notices:
        notice(text)
    lives = {} if level is None else {"b10": fit.life(level, 0.1), "median": fit.life(level, 0.5)}
    if args.json:
        print_json({**asdict(fit), "per": fitted.time_word, **lives})
    else:
        print_text(wear_fit_sentence(fitted, level))
