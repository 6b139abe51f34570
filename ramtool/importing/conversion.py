"""A sheet and its mapping to the typed columns of one table. Every row is converted, filtered or refused."""

from collections.abc import Collection

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.core.spreadsheet import unguard
from ramtool.domain.tables import TABLES
from ramtool.importing.column_conversion import (
    choice_column,
    date_column,
    number_column,
    read_date_columns,
    text_column,
)
from ramtool.importing.column_mapping import SheetMapping, check_mapping
from ramtool.importing.extra_columns import targets
from ramtool.importing.goods_movements import event_quantities, posted_costs, select_by_movement
from ramtool.importing.headings import squash
from ramtool.importing.indented_bom import unindent
from ramtool.importing.numbered_parts import numbered_columns, stack_parts
from ramtool.importing.order_components import COMPONENTS_ALONE, lacks_orders
from ramtool.importing.order_status import select_by_status
from ramtool.importing.row_selection import skipping_columns, source_cells, wanted_rows, without_marks
from ramtool.importing.several_parts import split_parts
from ramtool.importing.sheet import Sheet, name_values
from ramtool.importing.task_conversion import INTERVAL_SOURCES, convert_intervals
from ramtool.importing.typed_rows import TypedRows
from ramtool.importing.unused_columns import warn_of_unused
from ramtool.importing.values import sheet_decimal
from ramtool.importing.work_orders import fill_dates, finish_events, select_by_part


def convert_sheet(sheet: Sheet, mapping: SheetMapping, known_parts: Collection[str] = ()) -> TypedRows:
    """Raises `InputError` if the mapping does not suit the sheet, and `Ambiguous` if it leaves a question open.

    The result's sheet has a row for each part of a cell that names several, other than one of `known_parts`, and of an
    indented bill of materials only the parts.
    """
    check_mapping(mapping, sheet.source)
    _check_complete(sheet, mapping)
    used = {*map(sheet.find, mapping.needed_headings), *mapping.conditions(sheet)}
    used.update(*(each.values() for each in numbered_columns(sheet, mapping).values()))
    unused, given = [heading for heading in sheet.header if heading not in used], mapping
    if mapping.table == "events":
        sheet = split_parts(stack_parts(_once_each(sheet, mapping), mapping), mapping, known_parts)
    elif mapping.table == "bom" and mapping.columns.get("level"):
        sheet, mapping = unindent(sheet, mapping)
    result = TypedRows(sheet, mapping, accepted=wanted_rows(sheet, mapping), findings=list(sheet.findings))
    _describe_columns(result, given, unused)
    result.filtered = len(sheet) - int(result.accepted.sum())
    if result.filtered:
        reasons = [*map(str, mapping.filters)] + [
            f"{each.name}s that are not skipped" for each in skipping_columns(mapping)
        ]
        result.note("filtered", f"{pluralise(result.filtered, 'row')} did not pass the filter ({'; '.join(reasons)})")
    result.refuse("shifted-row", "a cell too many or too few has shifted the others", sheet.shifted)

    own = TABLES[mapping.table].columns
    columns = [each for each in targets(mapping.table) if each in own or mapping.fills(each.name)]
    if mapping.table == "events":
        # The quantity comes late, since a reversal needs the other cells to find its issue; and the cost follows it.
        columns = sorted(own, key=lambda column: {"quantity": 1, "cost": 2}.get(column.name, 0))
    sources = {column.name: source_cells(sheet, mapping, column.name) for column in columns}
    if mapping.table == "events":
        select_by_status(result)
        select_by_movement(result)
        sources["date"] = fill_dates(result, sources["date"])
        select_by_part(result, sources["part"].filled | sources["task"].filled)
    dates = read_date_columns(result, {each.name: sources[each.name] for each in columns if each.kind == "date"})
    decimal = mapping.reading.decimal or sheet_decimal(sheet)
    if mapping.table == "tasks":
        convert_intervals(result, sources, decimal)
        columns = [column for column in columns if column.name not in INTERVAL_SOURCES]
    for column in columns:
        cells, typed = sources[column.name], result.columns if column in own else result.extras
        if column.choices:
            typed[column.name] = choice_column(result, column)
        elif column.kind == "text":
            typed[column.name] = text_column(result, column, cells)
        elif column.kind == "date":
            typed[column.name] = date_column(result, column, cells, dates[column.name])
        elif (mapping.table, column.name) == ("events", "quantity"):
            typed[column.name] = event_quantities(result, cells, decimal)
        elif column.name == "cost" and result.kept_share is not None:
            typed[column.name] = posted_costs(result, cells, decimal, result.kept_share)
        else:
            typed[column.name] = number_column(result, column, cells, decimal)
    if mapping.table == "events":
        finish_events(result)
        result.settle("several_parts", "keep")
    elif mapping.table == "bom":
        _note_fractions(result)
    warn_of_unused(result, unused)
    result.settle("decimal", decimal)
    for heading in mapping.conditions(sheet):
        cells = without_marks(sheet, mapping, sheet.column(heading))
        if any(sheet.column(heading).take(result.accepted).values):
            result.conditions[unguard(heading)] = cells
    return result


def _once_each(sheet: Sheet, mapping: SheetMapping) -> Sheet:
    """An order needs no row for each of its components if nothing that tells them apart is imported."""
    telling = (
        *(mapping.columns.get(name, "") for name in ("date", "part")),
        *mapping.rule_headings * bool(mapping.rules),
    )
    if not sheet.origins or any(sheet.find(heading) in sheet.origins for heading in telling if heading):
        return sheet
    return sheet.take(np.unique(sheet.lines, return_index=True)[1])


def _check_complete(sheet: Sheet, mapping: SheetMapping) -> None:
    if lacking := mapping.unmapped:
        name = lacking[0]
        joining = f" {COMPONENTS_ALONE}" if mapping.table == "events" and lacks_orders(sheet) else ""
        rules = ", or write keyword rules in the import wizard" if name == "part" and mapping.table == "events" else ""
        raise InputError(
            f"{sheet.source} has no column for {' or '.join(lacking)}, which the table {mapping.table} needs. "
            f"Its columns are {name_values(sheet.header, 30)}. "
            f"Name the column (--column {name}=HEADING) or give one value for all rows (--set {name}=VALUE){rules}."
            f"{joining}"
        )


def _note_fractions(result: TypedRows) -> None:
    if (rows := result.accepted & (result.columns["quantity"] % 1 > 0)).any():
        parts = name_values(result.columns["part"].take(rows).values)
        text = f"the quantity of {parts} is a fraction. It is kept, and the part ages and is priced as one piece"
        result.note("fraction", text, "warning")


def _describe_columns(result: TypedRows, mapping: SheetMapping, unused: list[str]) -> None:
    renamed = [f"{heading} as {name}" for name, heading in mapping.columns.items() if squash(heading) != squash(name)]
    if renamed:
        result.note("columns", f"read as {mapping.table}, with {', '.join(renamed)}")
    if unused:
        result.note("columns", f"not imported: {'column' if len(unused) == 1 else 'columns'} {name_values(unused, 20)}")
    for name, value in mapping.constants.items():
        if value:
            rows = "rows without one" if mapping.columns.get(name) or mapping.rules_set(name) else "every row"
            rows = "orders with a part but no action" if name == "action" and mapping.rules else rows
            result.note("assumption", f"the {name} of {rows} was taken as '{value}'")
    if mapping.missing:
        result.note("assumption", f"{name_values(mapping.missing)} was read as an empty cell")
