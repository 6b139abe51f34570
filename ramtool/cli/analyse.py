"""`ramtool analyse`: events to lives, groups and fits."""

import argparse
from pathlib import Path

from ramtool.cli.blocks import print_spec
from ramtool.cli.output import ConsoleProgress, notice, print_json
from ramtool.core.errors import InputError
from ramtool.history.choices import CENSORED, GAPS, AnalysisSettings
from ramtool.history.results import HomogeneousGroup
from ramtool.presentation.life.groups import groups_table
from ramtool.presentation.life.sentences import groups_sentence, no_lives_sentence
from ramtool.services.analysis import current_analysis
from ramtool.services.project import Project

_COLUMNS = ("part", "description", "group", "failures", "suspensions", "pattern", "mttf", "b10", "model")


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
        parts = project.fleet().parts
        if args.part is not None and args.part not in parts:
            raise InputError(f"--part: {args.project} has no part '{args.part}'.")
        given = {"rule": args.rule, "propose_groups": args.groups}
        changes = {name: value for name, value in given.items() if value is not None}
        project.update_settings(AnalysisSettings, **changes)
        analysis = current_analysis(project, progress=ConsoleProgress())
    groups = [group for group in analysis.groups if args.part in (None, group.part)]
    for finding in analysis.findings:
        notice(finding.message)
    if no_lives := no_lives_sentence(part for part in analysis.parts.values() if args.part in (None, part.part)):
        notice(no_lives)
    elif not groups:
        notice("There is nothing to analyse: no events, and no installed bill of materials.")
    if args.json:
        print_json({"groups": [_document(group) for group in groups], "findings": analysis.findings})
    elif groups:
        notice(groups_sentence(groups))
        print_spec(groups_table(groups, parts).pick(*_COLUMNS))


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
