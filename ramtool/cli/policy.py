"""`ramtool policy`: find, cost or apply an inspection policy, or fit a gamma process to measured wear."""

import argparse
from collections.abc import Sequence
from dataclasses import asdict, astuple, replace
from pathlib import Path
from typing import Any

from ramtool.cli.output import ConsoleProgress, notice, print_json, print_table
from ramtool.core.documents import write_document
from ramtool.core.errors import InputError
from ramtool.core.formatting import count, number, percent
from ramtool.core.options import check_options
from ramtool.importing.sheet import ReadOptions
from ramtool.importing.values import DATE_ORDERS, DECIMAL_MARKS
from ramtool.planning.predictive.decision import ACTIONS, REFIT, REPLACEMENTS, decide, wear_limits
from ramtool.planning.predictive.results import STUDIES, Evaluation, PolicySearch, SensitivityPoint
from ramtool.planning.predictive.search import search_policies
from ramtool.planning.predictive.settings import SearchSettings
from ramtool.planning.predictive.simulation import evaluate_policy
from ramtool.planning.predictive.studies import policy_sensitivity
from ramtool.planning.predictive.system import Policy, WearSystem, chance_text, threshold_text
from ramtool.study.cases import typed_number
from ramtool.study.predictive import files, wording
from ramtool.study.predictive.editing import placeholder_notices
from ramtool.study.predictive.records import POLICY_CASES, POLICY_STUDY, PolicyCase
from ramtool.study.predictive.steps import optimise_policy, saved_study, study_sensitivity
from ramtool.study.project import Project, is_project

_SETTINGS = {
    "inspections": (int, "N", "of the run behind every reported cost (200,000)"),
    "seed": (int, "S", "the random stream; the same one gives the same result (0)"),
    "search_inspections": (int, "N", "for each policy tried (12,000)"),
    "particles": (int, "N", "of the swarm (50)"),
    "iterations": (int, "N", "of the swarm (100)"),
    "shortest_interval": (float, "DAYS", "to search (0.25 × the shortest nominal life)"),
    "longest_interval": (float, "DAYS", "to search (1.6 × the shortest nominal life)"),
    "interval_step": (float, "DAYS", "of the search (about a hundredth of the range)"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="SOURCE", help="a project, a problem file, or wear measurements")
    parser.add_argument("--case", metavar="NAME", help="the project's wear system, if it has several")
    task = parser.add_mutually_exclusive_group()
    task.add_argument("--evaluate", metavar="TAU,RP,ERO,SRO", help="cost this policy rather than search")
    task.add_argument("--sensitivity", action="store_true", help="search again with less disassembly and set-up")
    task.add_argument("--fit-wear", action="store_true", help="fit a gamma process to the measurements in SOURCE")
    parser.add_argument("--levels", metavar="X1,X2,…", help="today's wear: say what the policy replaces, and why")
    parser.add_argument("--write-problem", type=Path, metavar="FILE", help="save the system as a problem file")
    search = parser.add_argument_group("simulation and search")
    for name, (kind, metavar, text) in _SETTINGS.items():
        search.add_argument(f"--{name.replace('_', '-')}", type=kind, metavar=metavar, help=text)
    search.add_argument("--quick", action="store_true", help="30 particles and 40 iterations")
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
    if args.levels and (args.sensitivity or args.fit_wear):
        raise InputError("--levels goes with a search or with --evaluate.")
    if args.write_problem and args.write_problem.exists() and args.write_problem.resolve() == args.source.resolve():
        raise InputError(f"--write-problem: {args.source} is the source. Choose another name.")
    if args.fit_wear:
        _fit_wear(args)
    elif is_project(args.source):
        with Project.open(args.source) as project:
            name = POLICY_CASES.pick(project, args.case)
            case = POLICY_CASES.get(project, name)
            _notify(placeholder_notices(case))
            # Other settings make it a what-if, which is not saved.
            _run_case(case, args, (project, name) if _settings(case, args) == case.settings else None)
    elif args.case:
        raise InputError(f"--case is for a project, and {args.source} is a problem file.")
    else:
        _, case, notices = files.read_system_file(args.source)
        _notify(notices)
        _run_case(case, args, None)


def _settings(case: PolicyCase, args: argparse.Namespace) -> SearchSettings:
    given = {name: value for name in _SETTINGS if (value := getattr(args, name)) is not None}
    settings = replace(case.settings, **given)
    check_options(settings)
    return settings.quick() if args.quick else settings


def _run_case(case: PolicyCase, args: argparse.Namespace, stored: tuple[Project, str] | None) -> None:
    system, settings, progress = case.system, _settings(case, args), ConsoleProgress()
    policy = _policy(args.evaluate) if args.evaluate is not None else None
    levels = [typed_number(text, "--levels") for text in args.levels.split(",")] if args.levels else None
    if levels and len(levels) != len(system.components):
        raise InputError(f"--levels: {len(levels)} are given for {count(len(system.components), 'component')}.")
    if args.write_problem:
        write_document(args.write_problem, system)
    if args.sensitivity:
        points = (
            study_sensitivity(*stored, progress=progress).points
            if stored
            else policy_sensitivity(system, settings, progress=progress)
        )
        _show_sensitivity(system, points, args.json)
    elif levels:
        _show_decision(system, policy or _best_policy(system, settings, stored), levels, args.json)
    elif policy:
        evaluation = evaluate_policy(system, policy, settings.inspections, settings.seed, progress=progress)
        _notify(evaluation.notices)
        if args.json:
            print_json(_evaluation_document(system, evaluation))
        else:
            _print_policies(system, {"This policy": evaluation})
    else:
        _show_search(system, _search(system, settings, stored), args.json)


def _policy(text: str) -> Policy:
    if text.count(",") != 3:
        raise InputError(f"--evaluate: '{text}' is not four numbers, TAU,RP,ERO,SRO.")
    return Policy(*(typed_number(part, "--evaluate") for part in text.split(",")))


def _search(system: WearSystem, settings: SearchSettings, stored: tuple[Project, str] | None) -> PolicySearch:
    progress = ConsoleProgress()
    search = (
        optimise_policy(*stored, progress=progress).search
        if stored
        else search_policies(system, settings, progress=progress)
    )
    _notify(search.notices)
    return search


def _best_policy(system: WearSystem, settings: SearchSettings, stored: tuple[Project, str] | None) -> Policy:
    saved = saved_study(stored[0], POLICY_STUDY, stored[1]) if stored else None
    return (saved.value.search if saved and not saved.stale else _search(system, settings, stored)).multi_level.policy


def _notify(notices: Sequence[str]) -> None:
    for text in notices:
        notice(text)


def _evaluation_document(system: WearSystem, evaluation: Evaluation) -> dict[str, Any]:
    limits = wear_limits(system, evaluation.policy).T.tolist()
    return {
        "policy": files.policy_document(evaluation.policy),
        "cost_rate": evaluation.cost_rate,
        "standard_error": evaluation.standard_error,
        "inspections": evaluation.inspections,
        "cost_rate_parts": asdict(evaluation.split),
        "per_inspection": {name: getattr(evaluation, name) for name in ("stops", "maintenance_hours", "failed_days")},
        "components": [
            {
                "name": component.name,
                "wear_limits": dict(zip(("Rp", "eRo", "sRo"), own_limits, strict=True)),
                "counts": dict(zip((*REPLACEMENTS, REFIT), astuple(counts), strict=True)),
            }
            for component, own_limits, counts in zip(system.components, limits, evaluation.counts, strict=True)
        ],
    }


def _search_document(system: WearSystem, search: PolicySearch) -> dict[str, Any]:
    return {
        "multi_level": _evaluation_document(system, search.multi_level),
        "single_level": _evaluation_document(system, search.single_level),
        "gain_percent": 100 * search.gain,
        "gain_standard_error": 100 * search.gain_error,
        "notices": search.notices,
    }


def _show_search(system: WearSystem, search: PolicySearch, as_json: bool) -> None:
    if as_json:
        print_json(_search_document(system, search))
    else:
        print(f"{wording.conclusion(search)}\n")
        _print_policies(system, {"Multi-level": search.multi_level, "Single-level": search.single_level})


def _print_policies(system: WearSystem, evaluations: dict[str, Evaluation]) -> None:
    print_table(("", *evaluations), wording.comparison(list(evaluations.values())))
    title, first = next(iter(evaluations.items()))
    print(f"\n{title}: wear limits, and counts in {first.inspections:,} inspections")
    rows = zip(system.components, wear_limits(system, first.policy).T.tolist(), first.counts, strict=True)
    print_table(
        ("Component", "Rp", "eRo", "sRo", *REPLACEMENTS, REFIT),
        ((component.name, *limits, *astuple(counts)) for component, limits, counts in rows),
    )


def _show_sensitivity(system: WearSystem, points: Sequence[SensitivityPoint], as_json: bool) -> None:
    if as_json:
        documents = [
            (point.study, {"factor": point.factor, **_search_document(system, point.search)}) for point in points
        ]
        print_json({study: [document for of, document in documents if of == study] for study in STUDIES})
        return
    rows = []
    for point in points:
        multi, single = point.search.multi_level, point.search.single_level
        costs = (multi.cost_rate, single.cost_rate, percent(point.search.gain))
        policy = (multi.policy.interval, *map(threshold_text, multi.policy.thresholds))
        rows.append((STUDIES[point.study], percent(point.factor, 0), *costs, *policy))
    print_table(("Scaled", "To", "Multi-level", "Single-level", "Gain", "Days", "Rp", "eRo", "sRo"), rows)


def _show_decision(system: WearSystem, policy: Policy, levels: list[float], as_json: bool) -> None:
    decision = decide(system, policy, levels)
    if as_json:
        sets = {action: decision.numbers(action) for action in (*REPLACEMENTS, REFIT)}
        totals = {"hours": decision.hours, "cost": decision.cost, "components": decision.verdicts}
        print_json({"policy": files.policy_document(policy), **sets, **totals})
        return
    print(f"{wording.decision_text(decision)}\n")
    print_table(
        ("Component", "Wear", "Chance of lasting", "Action", "Why"),
        ((v.component, v.level, chance_text(v.reliability), ACTIONS[v.action], v.reason) for v in decision.verdicts),
    )


def _fit_wear(args: argparse.Namespace) -> None:
    options = ReadOptions(args.encoding, args.separator, decimal=args.decimal, date_order=args.date_order)
    sheet = files.wear_sheet(args.source, options)
    columns = files.propose_columns(sheet, time=args.time, wear=args.wear, unit=args.unit)
    fitted = files.fit_sheet(sheet, columns, skip_falls=args.skip_falls, options=options)
    fit, level = fitted.fit, args.failure_level
    unit = f"the unit is '{columns.unit}'" if columns.unit else "all readings are of one unit"
    notice(f"Time is '{columns.time}', wear is '{columns.wear}', and {unit}.")
    _notify(fit.notices)
    lives = {} if level is None else {"b10": fit.life(level, 0.1), "median": fit.life(level, 0.5)}
    if args.json:
        print_json({**asdict(fit), "per": fitted.time_word, **lives})
        return
    print(f"A gamma process from {count(fit.increments, 'increment')} of {count(fit.units, 'unit')}.\n")
    rows = [
        (f"Shape rate (per {fitted.time_word})", fit.shape_rate, *fit.shape_rate_bounds),
        ("Scale", fit.scale, *fit.scale_bounds),
    ]
    print_table(
        ("", "Estimate", "95% from", "to"), ((name, *(number(value, 5) for value in row)) for name, *row in rows)
    )
    if lives:
        b10, median = (number(life, 4) for life in lives.values())
        print(f"\nOne unit in ten reaches {number(level)} within {b10} {fitted.time_word}s, and half within {median}.")
