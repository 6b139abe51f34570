"""`ramtool import`: import tables from a folder, a workbook or files."""

import argparse
from dataclasses import asdict, replace
from pathlib import Path

from ramtool.cli.output import ConsoleProgress, notice, print_json, print_table
from ramtool.core.errors import InputError
from ramtool.domain.tables import TABLES
from ramtool.importing.column_mapping import BOM_QUANTITIES, WITHOUT_PART, load_mappings, save_mappings
from ramtool.importing.delimited import SEPARATORS
from ramtool.importing.extra_columns import targets
from ramtool.importing.mapping_proposal import propose_mapping, with_columns
from ramtool.importing.reading import SUFFIXES
from ramtool.importing.several_parts import SEVERAL_PARTS
from ramtool.importing.sheet import ReadOptions
from ramtool.importing.values import DATE_ORDERS, DECIMAL_MARKS
from ramtool.services.importing.files import import_sources, remembered_mappings
from ramtool.services.importing.result import ImportResult
from ramtool.services.importing.sources import Opened, open_files, to_sources
from ramtool.services.project import Project


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT", help="created if it does not exist")
    parser.add_argument("paths", type=Path, nargs="+", metavar="PATH", help="a folder, a workbook or a file")
    parser.add_argument("--mapping", type=Path, action="append", default=[], metavar="FILE", help="a saved mapping")
    parser.add_argument("--save-mapping", type=Path, metavar="FILE", help="write the mapping that was used")
    reading = parser.add_argument_group("what a file may leave open")
    reading.add_argument("--date-order", choices=DATE_ORDERS, default="", help="for dates like 01/02/2024")
    reading.add_argument("--decimal", choices=DECIMAL_MARKS, default="", help="for numbers like 1,234")
    reading.add_argument("--several-parts", choices=SEVERAL_PARTS, default="", help="for a cell like belt|bearing")
    reading.add_argument("--bom-quantities", choices=BOM_QUANTITIES, default="", help="in a bill of materials by level")
    reading.add_argument("--encoding", default="", help="such as cp1250")
    reading.add_argument("--separator", default="", help=f"one character, or {', '.join(SEPARATORS)}")
    reading.add_argument("--header-line", type=int, metavar="N", help="the line of the headings; 0 for none")
    mapping = parser.add_argument_group("changes to the mapping of every file named")
    mapping.add_argument("--table", choices=TABLES, help="the table that the files hold")
    for flag, form, meaning in (
        ("--column", "NAME=HEADING", "take one of the table's columns from this heading"),
        ("--set", "NAME=VALUE", "one value for all rows that have none"),
        ("--value", "[NAME:]CODE=VALUE", "what a code of the kind, or of the column NAME, means; skip leaves it out"),
    ):
        mapping.add_argument(flag, type=_pair, action="append", default=[], metavar=form, help=meaning)
    mapping.add_argument("--without-part", choices=WITHOUT_PART, help="what becomes of events that name no part")


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' needs an = between the name and the value")
    return name.strip(), value.strip()


def run(args: argparse.Namespace) -> None:
    is_new = not args.project.exists()
    if args.project.suffix.lower() in SUFFIXES:
        raise InputError(f"{args.project} is named like a table. The project comes first: ramtool import PROJECT PATH…")
    if args.save_mapping and args.save_mapping.resolve() in {path.resolve() for path in (args.project, *args.paths)}:
        raise InputError("--save-mapping names the project or one of the files. Give it another file.")
    project = Project.create(args.project) if is_new else Project.open(args.project)
    try:
        with project:
            result = _import(project, args)
    except BaseException:
        if is_new:
            args.project.unlink()
        raise
    for finding in result.findings:
        notice(f"{finding.severity}: {finding.message}")
    if args.json:
        print_json(asdict(result))
        return
    counts = (result.added, result.updated, result.present, result.filtered, result.refused)
    rows = [
        (table, *(f"{each[table]:,}" for each in counts))
        for table in result.added
        if any(each[table] for each in counts)
    ]
    if rows:
        print_table(["Table", "Added", "Updated", "Already there", "Filtered out", "Set aside"], rows)
    print(f"{result.summary} {result.actions_summary}".strip())


def _import(project: Project, args: argparse.Namespace) -> ImportResult:
    progress = ConsoleProgress()
    if (args.header_line or 0) < 0:
        raise InputError("--header-line cannot be negative.")
    reading = ReadOptions(
        args.encoding,
        args.separator,
        args.header_line,
        args.decimal,
        args.date_order,
        args.several_parts,
        args.bom_quantities,
    )
    chosen = [mapping for path in args.mapping for mapping in load_mappings(path)]
    opened, unread = open_files(args.paths, chosen, remembered_mappings(project), reading, progress.part(0, 0.2))
    if args.table or args.column or args.set or args.value or args.without_part:
        opened = [_adjusted(each, args) for each in opened]
    sources, unused = to_sources(opened, chosen)
    if args.save_mapping:
        save_mappings(args.save_mapping, (source.mapping for source in sources))
    return import_sources(project, sources, [*unread, *unused], progress.part(0.2, 1))


def _adjusted(opened: Opened, args: argparse.Namespace) -> Opened:
    sheet, mapping = opened.sheet, opened.mapping
    if sheet.hidden and not mapping.table:
        return opened
    if args.table and args.table != mapping.table:
        mapping = replace(propose_mapping(sheet, args.table), reading=mapping.reading)
    if not mapping.table:
        return opened
    codes = _codes(mapping.table, args.value)
    if not (args.table or args.column or args.set or codes or mapping.table == "events"):
        return opened
    named = dict(args.column)
    taken = {sheet.find(heading) for heading in named.values()}
    freed = {name: "" for name, heading in mapping.columns.items() if heading in taken}
    mapping = with_columns(sheet, mapping, freed | named)
    mapping = replace(
        mapping,
        constants={name: text for name, text in mapping.constants.items() if name not in named} | dict(args.set),
        values=mapping.values | {name: mapping.values.get(name, {}) | given for name, given in codes.items()},
        without_part=args.without_part or mapping.without_part,
    )
    return replace(opened, mapping=mapping, origin="chosen")


def _codes(table: str, pairs: list[tuple[str, str]]) -> dict[str, dict[str, str]]:
    """What `--value` says of one table's columns. A code that names no column is one of the kind."""
    names = {column.name for column in targets(table)}
    codes: dict[str, dict[str, str]] = {}
    for text, meaning in pairs:
        name, colon, code = text.partition(":")
        if not (colon and any(name == column.name for each in TABLES for column in targets(each))):
            name, code = "kind", text
        if name in names:
            codes.setdefault(name, {})[code] = meaning
    return codes
