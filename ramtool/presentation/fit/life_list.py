"""The lives of a list of times, as they were read."""

import numpy as np

from ramtool.importing.life import LifeTable
from ramtool.lifetime.data import STATUS_NAMES
from ramtool.presentation.fit.quantities import significant, with_unit
from ramtool.presentation.tables import FIGURE, ColumnSpec

_AS_READ = significant(6)


def life_list_columns(table: LifeTable) -> list[ColumnSpec[int]]:
    """For rows that are indexes into the table's data. A column that says nothing of any life is left out."""
    data, unit = table.data, table.unit
    optional: list[tuple[object, ColumnSpec[int]]] = [
        (
            np.isfinite(data.time_upper).any(),
            ColumnSpec(with_unit("Interval end", unit), data.time_upper.item, _AS_READ),
        ),
        ((data.count != 1).any(), ColumnSpec("Count", data.count.item, _AS_READ)),
        (data.has_late_entry, ColumnSpec(with_unit("Entry age", unit), data.entry.item, _AS_READ)),
        (any(table.groups), ColumnSpec("Group", table.groups.__getitem__)),
        (any(table.modes), ColumnSpec("Failure mode", table.modes.__getitem__)),
    ]
    return [
        ColumnSpec("Row", lambda row: int(table.lines[row]), FIGURE),
        ColumnSpec(with_unit("Time", unit), data.time.item, _AS_READ),
        ColumnSpec("Status", lambda row: STATUS_NAMES[data.status[row]]),
        *(column for shown, column in optional if shown),
    ]
