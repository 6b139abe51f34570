"""`ramtool analyse`: events to lives, groups and fits."""

import argparse
from collections.abc import Collection, Sequence
from dataclasses import asdict
from pathlib import Path

from ramtool.cli.blocks import print_blocks, print_spec
from ramtool.cli.output import ConsoleProgress, notice, print_json
from ramtool.core.errors import InputError
from ramtool.history.choices import CENSORED, GAPS, AnalysisSettings
from ramtool.history.flaws.results import FLAW_CODES, Flaw, is_overruled
from ramtool.history.results import HomogeneousGroup
from ramtool.presentation.document import Text
from ramtool.presentation.life.groups import groups_table
from ramtool.presentation.life.sentences import groups_sentence, no_lives_sentence
from ramtool.presentation.record_check.readings import reading_words
from ramtool.presentation.record_check.sentences import (
    check_sentence,
    comparison_sentence,
    evidence_sentence,
    state_words,
)
from ramtool.presentation.record_check.tables import moved_table
from ramtool.services.analysis import current_analysis, overruled_readings
from ramtool.services.project import Project
from ramtool.services.record_check import compare_reading, overrule_reading, restore_reading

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
    flaw = "FLAW[/SUBJECT]"
    parser.add_argument(
        "--overrule",
        action="append",
        default=[],
        metavar=flaw,
        help=f"take the records the other way than the record check does; kept in the project. {', '.join(FLAW_CODES)}",
    )
    parser.add_argument("--restore", action="append", default=[], metavar=flaw, help="return to the check's reading")
    parser.add_argument("--compare", metavar=flaw, help="show the advice that moves under the other reading")


def run(args: argparse.Namespace) -> None:
    with Project.open(args.project) as project:
        parts = project.fleet().parts
        if args.part is not None and args.part not in parts:
            raise InputError(f"--part: {args.project} has no part '{args.part}'.")
        given = {"rule": args.rule, "propose_groups": args.groups}
        changes = {name: value for name, value in given.items() if value is not None}
        project.update_settings(AnalysisSettings, **changes)
        progress = ConsoleProgress()
        for text in args.restore:
            restore_reading(project, *_flaw(text))
        if any("/" in text for text in args.overrule):
            # The analysis names the subjects.
            current_analysis(project, progress=progress)
        for text in args.overrule:
            overrule_reading(project, *_flaw(text))
        analysis, overruled = current_analysis(project, progress=progress), overruled_readings(project)
        comparison = compare_reading(project, *_flaw(args.compare), progress=progress) if args.compare else None
    flaws = [flaw for flaw in analysis.flaws if args.part is None or args.part in flaw.parts]
    groups = [group for group in analysis.groups if args.part in (None, group.part)]
    for finding in analysis.findings:
        notice(finding.message)
    if no_lives := no_lives_sentence(part for part in analysis.parts.values() if args.part in (None, part.part)):
        notice(no_lives)
    elif not groups:
        notice("There is nothing to analyse: no events, and no installed bill of materials.")
    if args.json:
        document = {"groups": [_document(group) for group in groups], "findings": analysis.findings}
        checked = {"flaws": [_flaw_document(flaw, analysis.flaws, overruled) for flaw in flaws]}
        print_json(document | checked | ({"comparison": comparison} if comparison else {}))
    elif comparison:
        print_blocks(Text(comparison_sentence(comparison)), *([moved_table(comparison)] if comparison.moved else []))
    elif groups:
        if args.part is None:
            notice(check_sentence(flaws))
        for flaw in flaws:
            state, evidence = state_words(flaw, overruled).lower(), evidence_sentence(flaw, analysis.flaws)
            notice(f"{flaw.code} ({state}): {evidence} {reading_words(flaw)}")
        notice(groups_sentence(groups))
        print_spec(groups_table(groups, parts).pick(*_COLUMNS))


def _flaw(text: str) -> tuple[str, str | None]:
    code, slash, subject = text.partition("/")
    return code.replace("-", "_"), subject if slash else None


def _flaw_document(flaw: Flaw, flaws: Sequence[Flaw], overruled: Collection[str]) -> dict[str, object]:
    words = {"sentence": evidence_sentence(flaw, flaws), "reading": reading_words(flaw)}
    subjects = [asdict(each) | {"overruled": is_overruled(overruled, flaw.code, each.name)} for each in flaw.subjects]
    return asdict(flaw) | words | {"overruled": flaw.code in overruled, "subjects": subjects}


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
