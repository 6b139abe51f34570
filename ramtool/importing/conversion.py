"""A sheet and its mapping to the typed columns of one table. Every row is converted, filtered or refused."""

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
from ramtool.importing.column_mapping import SheetMapping, check_mapping, targets
from ramtool.importing.headings import squash
from ramtool.importing.row_selection import skipping_columns, source_cells, wanted_rows, without_marks
from ramtool.importing.sheet import Sheet, name_values
from ramtool.importing.task_conversion import INTERVAL_SOURCES, convert_intervals
from ramtool.importing.typed_rows import TypedRows
from ramtool.importing.values import sheet_decimal
from ramtool.importing.work_orders import finish_events, select_by_part


def convert_sheet(sheet: Sheet, mapping: SheetMapping) -> TypedRows:
    """Raises `InputError` if the mapping does not suit the sheet, and `Ambiguous` if it leaves a question open."""
    check_mapping(mapping, sheet.source)
    _check_complete(sheet, mapping)
    result = TypedRows(sheet, mapping, accepted=wanted_rows(sheet, mapping), findings=list(sheet.findings))
    _describe_columns(result)
    result.filtered = len(sheet) - int(result.accepted.sum())
    if result.filtered:
        reasons = [*map(str, mapping.filters)] + [
            f"{each.name}s that are not skipped" for each in skipping_columns(mapping)
        ]
        result.note("filtered", f"{pluralise(result.filtered, 'row')} did not pass the filter ({'; '.join(reasons)})")
    result.refuse("shifted-row", "a cell too many or too few has shifted the others", sheet.shifted)

    own = TABLES[mapping.table].columns
    columns = [each for each in targets(mapping.table) if each in own or mapping.fills(each.name)]
    sources = {column.name: source_cells(sheet, mapping, column.name) for column in columns}
    if mapping.table == "events":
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
        else:
            typed[column.name] = number_column(result, column, cells, decimal)
    if mapping.table == "events":
        finish_events(result)
    result.settle("decimal", decimal)
    for heading in mapping.conditions(sheet):
        cells = without_marks(sheet, mapping, sheet.column(heading))
        if any(sheet.column(heading).take(result.accepted).values):
            result.conditions[unguard(heading)] = cells
    return result


def _check_complete(sheet: Sheet, mapping: SheetMapping) -> None:
    if lacking := mapping.unmapped:
        name = lacking[0]
        rules = ", or write keyword rules in the import wizard" if name == "part" and mapping.table == "events" else ""
        raise InputError(
            f"{sheet.source} has no column for {' or '.join(lacking)}, which the table {mapping.table} needs. "
            f"Its columns are {name_values(sheet.header, 30)}. "
            f"Name the column (--column {name}=HEADING) or give one value for all rows (--set {name}=VALUE){rules}."
        )


def _describe_columns(result: TypedRows) -> None:
    sheet, mapping = result.sheet, result.mapping
    renamed = [f"{heading} as {name}" for name, heading in mapping.columns.items() if squash(heading) != squash(name)]
    if renamed:
        result.note("columns", f"read as {mapping.table}, with {', '.join(renamed)}")
    used = {*map(sheet.find, mapping.needed_headings), *mapping.conditions(sheet)}
    if unused := [heading for heading in sheet.header if heading not in used]:
        result.note("columns", f"not imported: {'column' if len(unused) == 1 else 'columns'} {name_values(unused, 20)}")
    for name, value in mapping.constants.items():
        if value:
            rows = "rows without one" if mapping.columns.get(name) or mapping.rules_set(name) else "every row"
            rows = "orders with a part but no action" if name == "action" and mapping.rules else rows
            result.note("assumption", f"the {name} of {rows} was taken as '{value}'")
    if mapping.missing:
        result.note("assumption", f"{name_values(mapping.missing)} was read as an empty cell")
