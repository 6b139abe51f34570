"""The lives of a list of times, as they were read."""

from ramtool.importing.life import LifeTable
from ramtool.lifetime.data import STATUS_NAMES
from ramtool.presentation.fit.quantities import significant, with_unit
from ramtool.presentation.tables import FIGURE, ColumnSpec

_AS_READ = significant(6)


def life_list_columns(table: LifeTable) -> list[ColumnSpec[int]]:
    """For rows that are indexes into the table's data. A column that the file lacks is left out."""
    data, mapping, unit = table.data, table.mapping, table.unit
    optional: list[tuple[str, ColumnSpec[int]]] = [
        (mapping.count, ColumnSpec("Count", data.count.item, _AS_READ)),
        (mapping.time_upper, ColumnSpec(with_unit("Interval end", unit), data.time_upper.item, _AS_READ)),
        (mapping.entry, ColumnSpec(with_unit("Entry age", unit), data.entry.item, _AS_READ)),
        (mapping.group, ColumnSpec("Group", table.groups.__getitem__)),
        (mapping.mode, ColumnSpec("Failure mode", table.modes.__getitem__)),
    ]
    return [
        ColumnSpec("Row", lambda row: int(table.lines[row]), FIGURE),
        ColumnSpec(with_unit("Time", unit), data.time.item, _AS_READ),
        ColumnSpec("Status", lambda row: STATUS_NAMES[data.status[row]]),
        *(column for heading, column in optional if heading),
    ]
