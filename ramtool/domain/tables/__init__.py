"""The tables of a project: their columns, keys and references. The importer, store and editor all read this."""

from ramtool.domain.tables import assets, history, maintenance, operation
from ramtool.domain.tables.assets import CONSEQUENCES
from ramtool.domain.tables.history import ACTIONS, CORRECTIVE, INSPECT, PREVENTIVE, REPAIR, REPLACE, SERVICE
from ramtool.domain.tables.maintenance import INTERVAL_COLUMNS, TASK_TYPES
from ramtool.domain.tables.metadata import (
    CREW_SEPARATOR,
    NO,
    NO_WORDS,
    POSITION_SEPARATOR,
    SECTIONS,
    YES,
    YES_NO,
    YES_WORDS,
    Column,
    Named,
    Table,
    condition_column,
    crew_names,
)

__all__ = [
    "ACTIONS",
    "CONSEQUENCES",
    "CORRECTIVE",
    "CREW_SEPARATOR",
    "INSPECT",
    "INTERVAL_COLUMNS",
    "NO",
    "NO_WORDS",
    "POSITION_SEPARATOR",
    "PREVENTIVE",
    "REPAIR",
    "REPLACE",
    "SECTIONS",
    "SERVICE",
    "TABLES",
    "TASK_TYPES",
    "YES",
    "YES_NO",
    "YES_WORDS",
    "Column",
    "Named",
    "Table",
    "columns_naming",
    "condition_column",
    "crew_names",
    "topics_of",
]

_MODULES = (assets, history, maintenance, operation)
_DEFINED = (each for module in _MODULES for each in vars(module).values() if isinstance(each, Table))
# Every table that those modules define, the supplementary ones last. A table must come after those it refers to.
TABLES: dict[str, Table] = {table.name: table for table in sorted(_DEFINED, key=lambda table: table.supplementary)}


def topics_of(*tables: str) -> tuple[str, ...]:
    """Every topic that a change of any cell of these tables can touch."""
    return tuple(dict.fromkeys(topic for table in tables for topic in TABLES[table].topics))


def columns_naming(*named: Named) -> list[tuple[Table, Column]]:
    """The columns that name such things in plain text; with no argument, all that name anything."""
    columns = ((table, column) for table in TABLES.values() for column in table.columns if column.names)
    return [(table, column) for table, column in columns if not named or column.names in named]
