"""The workbook to fill in: a sheet for each table, and a guide to the columns."""

from ramtool.core.spreadsheet import Worksheet
from ramtool.domain.tables import TABLES, Column

GUIDE = "guide"
GUIDE_HEADER = ("Sheet", "Column", "Needed", "Holds", "Example", "Meaning")

# Column, or table.column where tables differ → an example and the meaning.
_COLUMNS = {
    "machine": ("Filler", "A type of machine, with one bill of materials"),
    "description": ("", "Free text"),
    "part": ("000123", "The part's number or name"),
    "unit_cost": ("85.50", "The price of one piece"),
    "supplier": ("", "Who sells it"),
    "packaging": ("", "How it is packed"),
    "lead_time_days": ("14", "From order to delivery"),
    "parts.failure_cost": (
        "1200",
        "What an unplanned failure costs beyond the part and the labour, such as lost output",
    ),
    "bom.failure_cost": ("", "For this position only; the part's own if empty"),
    "replace_hours": ("0.5", "The time of a planned replacement"),
    "repair_hours": ("2", "The time of a replacement after a failure"),
    "position": ("Infeed/Drive/Bearing", "The place in the machine, as a path"),
    "task_parts.position": (
        "Infeed/Drive/Bearing",
        "A position of the bill of materials whose parts the task replaces",
    ),
    "bom.quantity": ("2", "Pieces at this position; 1 if empty"),
    "events.quantity": ("1", "Pieces replaced; 1 if empty"),
    "serial": ("FIL-101", "One installed machine"),
    "line": ("L01", "Installations on one line stop together, and are scheduled together"),
    "customer": ("", "Who runs it"),
    "location": ("", "Where it stands"),
    "commissioned": ("2021-03-01", "When it started, with all parts new"),
    "observed_from": ("", "When the records begin, if later than commissioning"),
    "observed_until": ("", "When the records end; the project's last event if empty"),
    "hours_per_day": ("16", "Operating hours in a calendar day; 24 if empty"),
    "date": ("2024-01-31", "When the part was replaced, with the time of day if known"),
    "time": ("14:30", "If the file has it in a column of its own"),
    "kind": ("corrective", "corrective (it had failed; the default) or preventive"),
    "meter_hours": ("10250", "The machine's hour meter at the event"),
    "downtime_hours": ("1.5", "How long the machine stood"),
    "work_order": ("4001234", "The order's number, which tells like events apart"),
    "note": ("", "Free text"),
    "crews.crew": ("mechanic", "A trade or team"),
    "tasks.crew": ("mechanic;electrician", "The crews that can do it, with ; between them"),
    "hourly_cost": ("48", "The cost of one hour of its work"),
    "hours_per_week": ("16", "The hours that it has for each line"),
    "task": ("FIL-T01", "A preventive task"),
    "interval_hours": ("2000", "Today's interval, in operating hours"),
    "duration_hours": ("1.5", "How long it takes"),
    "fixed_cost": ("20", "The cost of one execution beyond parts and labour"),
    "max_interval_hours": ("", "A limit that no revised interval or plan may pass"),
    "workers": ("1", "People at work on it at once"),
}
_HOLDS = {"text": "text", "number": "a number", "integer": "a whole number", "date": "a date"}
_FORMATS = {"text": "@", "date": "yyyy-mm-dd"}


def describe(table: str, column: Column) -> tuple[str, str]:
    """An example of a column's value, and what it means."""
    return _COLUMNS.get(f"{table}.{column.name}") or _COLUMNS.get(column.name, ("", ""))


def template_sheets() -> list[Worksheet]:
    guide = [("", "", "", "", "", "Fill in the sheets that you have. The events alone are enough for fits.")]
    for table in TABLES.values():
        for column in table.columns:
            holds = _HOLDS[column.kind] + (f" ({column.unit})" if column.unit else "")
            guide.append(
                (table.name, column.name, "yes" if column.required else "", holds, *describe(table.name, column))
            )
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
