"""The step that the editor and the importer take after they have changed rows: what names them follows."""

from collections.abc import Sequence
from typing import Any

from ramtool.core.formatting import pluralise
from ramtool.domain.records import Fleet
from ramtool.domain.tables import TABLES
from ramtool.services.importing.records import LAST_IMPORTED
from ramtool.services.project import Change
from ramtool.services.renaming.cells import follow_renames
from ramtool.services.renaming.renames import Renames, whole_moves
from ramtool.services.renaming.sites import carry_site_rows
from ramtool.store import queries, table_lookup

# A row before and after.
Edit = tuple[dict[str, Any], dict[str, Any]]


def cascade_renames(change: Change, before: Fleet, table: str, edits: Sequence[Edit]) -> list[str]:
    """Make other rows and the decisions follow the names that `edits` have changed. Returns remarks on it."""
    spec, remarks = TABLES[table], carry_site_rows(change, edits) if table == "lines" else []
    names = [column.name for column in spec.columns if column.in_decisions or column.defines]
    names += ["conditions"] * spec.has_conditions
    edits = [(old, new) for old, new in edits if any(old[name] != new[name] for name in names)]
    if not edits:
        return remarks
    # These bring in the planners' records.
    from ramtool.services.renaming.lines import carry_line_decisions
    from ramtool.services.renaming.parts import carry_life_choices
    from ramtool.services.renaming.plans import carry_plans
    from ramtool.services.renaming.readings import carry_overruled_readings

    remarks += _move_installations(change, before, edits) if table == "lines" else []
    renames = _renames(change, before, table, edits)
    _carry_imported_values(change, renames)
    remarks += follow_renames(change, renames, table)
    carry_overruled_readings(change, renames)
    carry_plans(change, renames)
    return [*remarks, *carry_life_choices(change, renames), *carry_line_decisions(change, renames)]


def _move_installations(change: Change, before: Fleet, edits: Sequence[Edit]) -> list[str]:
    """A new name in the lines table renames the line. The name of another line only gives the row to that one."""
    lines = set(before.lines)
    names = {old["line"]: new["line"] for old, new in edits if old["line"] in lines and new["line"] not in lines}
    moved = 0
    for row in queries.rows(change.connection, "installations") if names else ():
        if name := names.get(before.installations[row["serial"]].line_name):
            change.update("installations", row["id"], {"line": name})
            moved += 1
    return [f"The line was renamed in {pluralise(moved, 'installation')}."] if moved else []


def _renames(change: Change, before: Fleet, table: str, edits: Sequence[Edit]) -> Renames:
    after, key = queries.fleet(change.connection), TABLES[table].key
    if table == "bom":
        items = {
            (old["machine"], old["part"], old["position"]): new["position"]
            if old["machine"] == new["machine"]
            else None
            for old, new in edits
        }
        return Renames(before, after, items=items)
    if table == "failure_modes":
        return Renames(before, after, modes=_given_up(change, table, "part", "mode", edits))
    if table == "redundancy":
        return Renames(before, after, groups=_given_up(change, table, "line", "group", edits))
    return Renames(before, after, {table: {old[key[0]]: new[key[0]] for old, new in edits}})


def _given_up(change: Change, table: str, scope: str, name: str, edits: Sequence[Edit]) -> dict[tuple[str, str], str]:
    """Several rows may share such a name. It is renamed when the last of them has changed."""
    left = set(table_lookup.distinct(change.connection, table, [scope, name]))
    moves = whole_moves(((old[scope], old[name]), (new[scope], new[name])) for old, new in edits)
    return {old: new[1] for old, new in moves.items() if old not in left and old[0] == new[0]}


def _carry_imported_values(change: Change, renames: Renames) -> None:
    """By them the next import tells the analyst's edits from the file's changes."""
    for table, keys in renames.keys.items():
        moves = {old: new for old, new in keys.items() if old != new}
        if moves and (values := LAST_IMPORTED.read(change.connection).get(table)):
            moved = {new: values.pop(old) for old, new in moves.items() if old in values}
            change.decide(LAST_IMPORTED, {table: values | moved})
