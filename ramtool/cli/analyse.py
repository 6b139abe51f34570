"""`ramtool analyse`: events to lives, groups and fits."""

import argparse
from pathlib import Path

from ramtool.cli.output import ConsoleProgress, notice, print_json, print_table
from ramtool.core.errors import InputError
from ramtool.history.choices import CENSORED, GAPS, AnalysisSettings
from ramtool.history.results import HomogeneousGroup
from ramtool.services.analysis import current_analysis
from ramtool.services.project import Project


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("--part", help="print only this part")
    parser.add_argument(
        "--rule",
        choices=(CENSORED, GAPS),
        help="censored lives, or only the gaps between failures (biased); kept as the project's setting",
    )
    parser.add_argument(
        "--groups",
        action=argparse.BooleanOptionalAction,
        help="propose homogeneous groups, or keep each part whole; kept as the project's setting",
    )


def run(args: argparse.Namespace) -> None:
    with Project.open(args.project) as project:
        if args.part is not None and args.part not in project.fleet().parts:
            raise InputError(f"--part: {args.project} has no part '{args.part}'.")
        given = {"rule": args.rule, "propose_groups": args.groups}
        changes = {name: value for name, value in given.items() if value is not None}
        project.update_settings(AnalysisSettings, **changes)
        analysis = current_analysis(project, progress=ConsoleProgress())
    groups = [group for group in analysis.groups if args.part in (None, group.part)]
    for finding in analysis.findings:
        notice(finding.message)
    if not groups:
        notice("There is nothing to analyse: no events, and no installed bill of materials.")
    if args.json:
        print_json({"groups": [_document(group) for group in groups], "findings": analysis.findings})
        return
    print_table(
        ("Part", "Group", "Failures", "Suspensions", "Pattern", "Mean life (h)", "Model"),
        (
            (
                *(group.part, group.label, group.failures, group.suspensions, group.pattern),
                *((group.distribution.mean, group.distribution) if group.distribution else (None, "no fit")),
            )
            for group in groups
        ),
    )


def _document(group: HomogeneousGroup) -> dict[str, object]:
    return {
        "part": group.part,
        "label": group.label,
        "reason": group.reason,
        "serials": group.serials,
        "positions": group.positions,
        "failures": group.failures,
        "suspensions": group.suspensions,
        "model": group.distribution.model if group.distribution else None,
        "parameters": group.distribution.parameters if group.distribution else {},
        "pattern": group.pattern,
        "shared_shape": group.shared_shape,
        "sockets_unknown": group.sockets_unknown,
        "note": group.note,
    }
