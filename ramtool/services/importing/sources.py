"""Files and folders to sheets, each with the mapping that will be used for it."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import NamedTuple

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.records import Finding
from ramtool.domain.tables import TABLES
from ramtool.importing.column_mapping import SheetMapping, find_mapping
from ramtool.importing.decoding import FORMATS
from ramtool.importing.mapping_proposal import named_table, propose_mapping, proposed_units, with_columns
from ramtool.importing.order_components import COMPONENTS_ALONE, join_components, lacks_orders, lists_components
from ramtool.importing.reading import OCCASIONAL_SUFFIXES, SUFFIXES, read_sheets
from ramtool.importing.sheet import AUTOMATIC, ReadOptions, Sheet, name_values
from ramtool.importing.template import GUIDE_HEADER
from ramtool.services.importing.result import ImportSource


class SheetPlace(NamedTuple):
    path: Path
    tab: str
    reading: ReadOptions

    def read(self) -> Sheet:
        for sheet in read_sheets(self.path, self.reading, hidden=True):
            if sheet.tab == self.tab:
                return sheet
        raise InputError(f"{self.path.name} no longer has a sheet '{self.tab}'.")


@dataclass(frozen=True, eq=False)
class Opened:
    path: Path
    sheet: Sheet
    mapping: SheetMapping
    # Where the mapping is from: "chosen", "remembered" or "proposed".
    origin: str
    # The user named this very sheet, rather than a folder or a workbook that has it among others.
    singled_out: bool = False
    # The lists of components that are joined to its orders, and the other lists of orders that those serve.
    components: tuple[SheetPlace, ...] = ()
    other_orders: tuple[SheetPlace, ...] = ()

    @property
    def place(self) -> SheetPlace:
        return SheetPlace(self.path, self.sheet.tab, self.mapping.reading)


def open_files(
    paths: Iterable[str | Path],
    chosen: Sequence[SheetMapping] = (),
    remembered: Sequence[SheetMapping] = (),
    reading: ReadOptions = AUTOMATIC,
    progress: Progress = SILENT,
) -> tuple[list[Opened], list[Finding]]:
    """Every sheet in the files and folders, and a finding for each file of a folder that is not a table.

    A list of components becomes part of the list of its orders.
    """
    files = _files(paths)
    opened, findings = [], []
    for number, (path, named) in enumerate(files.items()):
        progress.check()
        progress.report(f"Reading {path.name}", number / len(files))
        try:
            sheets = _open_file(path, chosen, remembered, reading)
        except InputError as error:
            if named or path.suffix.lower() not in OCCASIONAL_SUFFIXES or named_table(Sheet.of(path.name, (), ())):
                raise
            findings.append(Finding("not-imported", f"{error} It was not imported.", file=path.name))
        else:
            alone = named and sum(not sheet.hidden for sheet, _, _ in sheets) == 1
            opened += [Opened(path, *each, singled_out=alone) for each in sheets]
    return _with_components(opened, chosen, remembered), findings


def _with_components(
    opened: list[Opened], chosen: Sequence[SheetMapping], remembered: Sequence[SheetMapping]
) -> list[Opened]:
    shown = [each for each in opened if not each.sheet.hidden]
    lists = {
        orders: found
        for orders in shown
        if (orders.mapping.table == "events" or orders.origin == "proposed")
        and (
            found := [
                each
                for each in shown
                if each.origin == "proposed" and each is not orders and lists_components(each.sheet, orders.sheet)
            ]
        )
    }

    def joined(orders: Opened) -> Opened:
        others = [each for each in lists if each is not orders]
        sheet = join_components(orders.sheet, [each.sheet for each in lists[orders]], [each.sheet for each in others])
        mapping, origin = propose_mapping(sheet, "events"), "proposed"
        for source, mappings in (("remembered", remembered), ("chosen", chosen)):
            if saved := find_mapping(sheet, mappings, chosen=source == "chosen"):
                mapping, origin = with_new_columns(sheet, saved), source
        mapping = replace(mapping, reading=_overriding(mapping.reading, orders.mapping.reading))
        places = (tuple(each.place for each in some) for some in (lists[orders], others))
        return Opened(orders.path, sheet, mapping, origin, orders.singled_out, *places)

    absorbed = {each for found in lists.values() for each in found}
    return [joined(each) if each in lists else each for each in opened if each not in absorbed]


def _files(paths: Iterable[str | Path]) -> dict[Path, bool]:
    """Each file, and whether it was named itself."""
    files: dict[Path, bool] = {}
    for path in map(Path, paths):
        try:
            if not path.is_dir():
                files[path] = True
                continue
            # Office keeps a lock file, ~$name, beside an open workbook.
            inside = [
                each for each in sorted(path.iterdir()) if not each.name.startswith((".", "~$")) and each.is_file()
            ]
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}.") from error
        if not (tables := [each for each in inside if each.suffix.lower() in SUFFIXES]):
            raise InputError(f"{path} holds no table. ramtool reads {FORMATS} files.")
        files = {**dict.fromkeys(tables, False), **files}
    if not files:
        raise InputError("Name at least one file or folder to import.")
    return files


def _overriding(saved: ReadOptions, given: ReadOptions) -> ReadOptions:
    return replace(saved, **{name: value for name, value in asdict(given).items() if value not in ("", None)})


def _layout(reading: ReadOptions) -> ReadOptions:
    """The options that decide how a file is cut into cells."""
    return replace(reading, decimal="", date_order="", several_parts="", bom_quantities="")


def _open_file(
    path: Path, chosen: Sequence[SheetMapping], remembered: Sequence[SheetMapping], reading: ReadOptions
) -> list[tuple[Sheet, SheetMapping, str]]:
    plain = read_sheets(path, reading, hidden=True)
    versions = {_layout(reading): {sheet.tab: sheet for sheet in plain}}

    def read_for(mapping: SheetMapping, tab: str) -> Sheet | None:
        options = _layout(_overriding(mapping.reading, reading))
        if options not in versions:
            try:
                versions[options] = {sheet.tab: sheet for sheet in read_sheets(path, options, hidden=True)}
            except InputError:
                versions[options] = {}
        return versions[options].get(tab)

    def mapped(sheet: Sheet) -> tuple[Sheet, SheetMapping, str]:
        for origin, mappings in (("chosen", chosen), ("remembered", remembered)):
            if sheet.hidden:
                mappings = [mapping for mapping in mappings if mapping.name == sheet.name]
            # A mapping that says where the headings are may suit the file only once it is read that way.
            best = find_mapping(sheet, mappings, chosen=origin == "chosen")
            for mapping in [best, *mappings] if best else mappings:
                version = read_for(mapping, sheet.tab)
                if version is not None and find_mapping(version, [mapping], chosen=origin == "chosen"):
                    mapping = replace(mapping, reading=_overriding(mapping.reading, reading))
                    return version, with_new_columns(version, mapping), origin
        return sheet, replace(propose_mapping(sheet, "" if sheet.hidden else None), reading=reading), "proposed"

    return [mapped(sheet) for sheet in plain]


def with_new_columns(sheet: Sheet, mapping: SheetMapping) -> SheetMapping:
    """Columns that the export has gained since the mapping was made are taken as in any other file."""
    if not mapping.table:
        return mapping
    if not mapping.headings:
        # It was written by hand, and need not repeat the units that the headings name.
        return replace(mapping, units=proposed_units(sheet, mapping.table, mapping.columns) | mapping.units)
    proposed, seen = propose_mapping(sheet, mapping.table), set(map(sheet.find, mapping.headings))
    gained = {name: each for name, each in proposed.columns.items() if each not in seen and name not in mapping.columns}
    return with_columns(sheet, mapping, gained)


def mismatch(sheet: Sheet, chosen: Sequence[SheetMapping]) -> str:
    lacking = min(([name for name in saved.needed_headings if not sheet.find(name)] for saved in chosen), key=len)
    return f"{sheet.source} does not suit the mapping{f': it has no column {name_values(lacking)}' if lacking else ''}."


def to_sources(
    opened: Sequence[Opened], chosen: Sequence[SheetMapping] = ()
) -> tuple[list[ImportSource], list[Finding]]:
    """The sheets to import when there is nobody to ask, and findings on the rest."""
    sources, findings = [], []
    for each in opened:
        sheet, mapping = each.sheet, each.mapping
        if sheet.hidden and not mapping.table:
            message = (
                f"{sheet.source} is hidden, and was not imported. If its {pluralise(len(sheet), 'row')} should count, "
                "unhide it, or choose its table in the import wizard."
            )
            findings.append(Finding("hidden-sheet", message, file=sheet.source))
            continue
        if chosen and each.origin != "chosen":
            message = mismatch(sheet, chosen)
            if all(other.origin != "chosen" for other in opened):
                raise InputError(message)
            findings.append(Finding("mapping-unused", message, file=sheet.source))
        if each.origin == "remembered":
            message = f"{sheet.source}: used the mapping that the project remembers for '{mapping.name}'."
            findings.append(Finding("remembered", message, "note", file=sheet.source))
        if mapping.table:
            sources.append(ImportSource(sheet, mapping, remember=each.origin == "chosen"))
        elif sheet.header == GUIDE_HEADER:
            continue
        elif each.origin == "proposed":
            message = f"{sheet.source} is like none of the tables. Its columns are {name_values(sheet.header, 12)}."
            message += f" {COMPONENTS_ALONE}" * lacks_orders(sheet)
            if each.singled_out or not any(other.mapping.table for other in opened):
                raise InputError(
                    f"{message} Name it after one of {', '.join(TABLES)}, or give --table and --column, or use the "
                    "import wizard. For a plain list of lives, use `ramtool fit`."
                )
            findings.append(Finding("not-imported", f"{message} It was not imported.", file=sheet.source))
        else:
            findings.append(
                Finding("skipped", f"{sheet.source}: the mapping leaves it out.", "note", file=sheet.source)
            )
    return sources, findings
