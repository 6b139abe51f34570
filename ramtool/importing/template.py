"""The workbook to fill in: a sheet for each table, and a guide to the columns."""

from ramtool.core.spreadsheet import Worksheet
from ramtool.domain.tables import TABLES, Column

GUIDE = "guide"
GUIDE_HEADER = ("Sheet", "Column", "Needed", "Holds", "Example", "Meaning")

_HOLDS = {"text": "text", "number": "a number", "integer": "a whole number", "date": "a date"}
_FORMATS = {"text": "@", "date": "yyyy-mm-dd"}


def holds(column: Column) -> str:
    """What may be written in a column."""
    if column.choices:
        return ", ".join(column.choices)
    if column.money:
        return "an amount of money" + " per hour" * column.money.endswith("/h")
    return _HOLDS[column.kind] + (f" ({column.unit})" if column.unit else "")


def template_sheets() -> list[Worksheet]:
    guide = [("", "", "", "", "", "Fill in the sheets that you have. The events alone are enough for fits.")]
    for table in TABLES.values():
        guide.append((table.name, "", "", "", "", table.purpose))
        for column in table.columns:
            needed = "yes" if column.required else ""
            guide.append((table.name, column.name, needed, holds(column), column.example, column.meaning))
        if table.has_conditions:
            guide.append(
                (table.name, "any other", "", "text", "tropical", "An operating condition, such as the climate")
            )
    # Columns formatted as text keep a spreadsheet from turning 000123 into 123.
    return [Worksheet(GUIDE, GUIDE_HEADER, guide)] + [
        Worksheet(
            name, [each.name for each in table.columns], [], [_FORMATS.get(each.kind, "") for each in table.columns]
        )
        for name, table in TABLES.items()
    ]
