"""The step that the editor and the importer take after they have changed rows."""

from collections.abc import Sequence
from typing import Any

from ramtool.domain.records import Fleet
from ramtool.domain.tables import TABLES
from ramtool.services.importing.records import LAST_IMPORTED
from ramtool.services.project import Change
from ramtool.services.renaming.renames import Renames
from ramtool.store import queries

# A row before and after.
Edit = tuple[dict[str, Any], dict[str, Any]]


def carry_decisions(change: Change, before: Fleet, table: str, edits: Sequence[Edit]) -> list[str]:
    """Make the decisions follow the names that `edits` have changed. Returns what the analyst should know of it."""
    names = [column.name for column in TABLES[table].columns if column.in_decisions]
    names += ["conditions"] * TABLES[table].has_conditions
    edits = [(old, new) for old, new in edits if any(old[name] != new[name] for name in names)]
    if not edits:
        return []
    # These bring in the planners' records.
    from ramtool.services.renaming.lines import carry_line_decisions
    from ramtool.services.renaming.parts import carry_life_choices

    after, key = queries.fleet(change.connection), TABLES[table].key[0]
    if table == "bom":
        positions = {(old["machine"], old["part"], old["position"]): new["position"] for old, new in edits}
        renames = Renames(before, after, positions=positions)
    else:
        renames = Renames(before, after, {table: {old[key]: new[key] for old, new in edits}})
        _carry_imported_values(change, renames, table)
    return [*carry_life_choices(change, renames), *carry_line_decisions(change, renames)]


def _carry_imported_values(change: Change, renames: Renames, table: str) -> None:
    """By them the next import tells the analyst's edits from the file's changes."""
    moves = {old: new for old, new in renames.keys[table].items() if old != new}
    if moves and (values := LAST_IMPORTED.read(change.connection).get(table)):
        moved = {new: values.pop(old) for old, new in moves.items() if old in values}
        change.decide(LAST_IMPORTED, {table: values | moved})
