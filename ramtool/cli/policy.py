"""`ramtool policy`: find, cost or apply an inspection policy, or fit a gamma process to measured wear."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ramtool.cli import policy_wear, write_problem
from ramtool.cli.output import ConsoleProgress, notice
from ramtool.cli.policy_output import show_decision, show_evaluation, show_search, show_sensitivity
from ramtool.core.errors import InputError
from ramtool.core.options import check_options
from ramtool.importing.parse_input import typed_number
from ramtool.policies.condition_based.decision import decide
from ramtool.policies.condition_based.policy import Policy
from ramtool.policies.condition_based.results import PolicySearch
from ramtool.policies.condition_based.search import search_policies
from ramtool.policies.condition_based.settings import PolicySearchSettings
from ramtool.policies.condition_based.simulation import evaluate_policy
from ramtool.policies.condition_based.studies import policy_sensitivity
from ramtool.policies.condition_based.system import WearSystem, check_levels
from ramtool.presentation.predictive import sentences
from ramtool.services.predictive import files
from ramtool.services.predictive.records import POLICY_CASES, POLICY_STUDY, PolicyCase
from ramtool.services.predictive.solving import optimise_policy, saved_study, study_sensitivity
from ramtool.services.project import Project, is_project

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
    task.add_argument("--sensitivity", action="store_true", help="search again with less disassembly and stop cost")
    task.add_argument("--fit-wear", action="store_true", help="fit a gamma process to the measurements in SOURCE")
    parser.add_argument("--levels", metavar="X1,X2,…", help="today's wear: say what the policy replaces, and why")
    write_problem.configure(parser)
    search = parser.add_argument_group("simulation and search")
    for name, (kind, metavar, text) in _SETTINGS.items():
        search.add_argument(f"--{name.replace('_', '-')}", type=kind, metavar=metavar, help=text)
    search.add_argument("--quick", action="store_true", help="30 particles and 40 iterations")
    policy_wear.configure(parser)


def run(args: argparse.Namespace) -> None:
    if args.levels and (args.sensitivity or args.fit_wear):
        raise InputError("--levels goes with a search or with --evaluate.")
    write_problem.check(args)
    if args.fit_wear:
        if args.write_problem:
            notice("--write-problem is ignored: a fit of wear has no problem to save.")
        policy_wear.run(args)
    elif is_project(args.source):
        with Project.open(args.source) as project:
            name = POLICY_CASES.pick(project, args.case)
            case = POLICY_CASES.get(project, name)
            _notify(sentences.placeholder_notices(case))
            # Other settings make it a what-if, which is not saved.
            _run_case(case, args, (project, name) if _settings(case, args) == case.settings else None)
    elif args.case:
        raise InputError(f"--case is for a project, and {args.source} is a problem file.")
    else:
        _, case, notices = files.read_system_file(args.source)
        _notify(notices)
        _run_case(case, args, None)


def _settings(case: PolicyCase, args: argparse.Namespace) -> PolicySearchSettings:
    given = {name: value for name in _SETTINGS if (value := getattr(args, name)) is not None}
    settings = replace(case.settings, **given)
    check_options(settings)
    return settings.quick() if args.quick else settings


def _run_case(case: PolicyCase, args: argparse.Namespace, stored: tuple[Project, str] | None) -> None:
    system, settings, progress = case.system, _settings(case, args), ConsoleProgress()
    policy = _policy(args.evaluate) if args.evaluate is not None else None
    levels = [typed_number(text, "--levels") for text in args.levels.split(",")] if args.levels else None
    if levels:
        check_levels(system, levels)
    write_problem.write(args, system)
    if args.sensitivity:
        points = (
            study_sensitivity(*stored, progress=progress).points
            if stored
            else policy_sensitivity(system, settings, progress=progress)
        )
        show_sensitivity(system, points, args.json)
    elif levels:
        show_decision(system, decide(system, policy or _best_policy(system, settings, stored), levels), args.json)
    elif policy:
        evaluation = evaluate_policy(system, policy, settings.inspections, settings.seed, progress=progress)
        _notify(evaluation.notices)
        show_evaluation(system, evaluation, args.json)
    else:
        show_search(system, _search(system, settings, stored), args.json)


def _policy(text: str) -> Policy:
    if text.count(",") != 3:
        raise InputError(f"--evaluate: '{text}' is not four numbers, TAU,RP,ERO,SRO.")
    return Policy(*(typed_number(part, "--evaluate") for part in text.split(",")))


def _search(system: WearSystem, settings: PolicySearchSettings, stored: tuple[Project, str] | None) -> PolicySearch:
    progress = ConsoleProgress()
    search = (
        optimise_policy(*stored, progress=progress).search
        if stored
        else search_policies(system, settings, progress=progress)
    )
    _notify(search.notices)
    return search


def _best_policy(system: WearSystem, settings: PolicySearchSettings, stored: tuple[Project, str] | None) -> Policy:
    saved = saved_study(stored[0], POLICY_STUDY, stored[1]) if stored else None
    search = saved.value.search if saved and not saved.stale else _search(system, settings, stored)
    return sentences.found_policies(search)[sentences.recommended(search)].policy


def _notify(notices: Sequence[str]) -> None:
    for text in notices:
        notice(text)
