"""Making the cells that name something in plain text (`Column.names`) follow its rename. Foreign keys need no help."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from ramtool.core.formatting import format_list, pluralise
from ramtool.domain.hierarchy import join_position
from ramtool.domain.tables import CREW_SEPARATOR, Column, Table, columns_naming, crew_names
from ramtool.domain.tables.text_references import Row, scoped_columns, split_member
from ramtool.services.project import Change
from ramtool.services.renaming.renames import Renames
from ramtool.store import queries, table_lookup


def follow_renames(change: Change, renames: Renames, edited: str) -> list[str]:
    """`edited` is the table whose edit began it. Returns what the analyst should know."""
    follower = _Follower(change, renames)
    for table, column in columns_naming(*renames.renamed) if renames.renamed else ():
        if column.names == "line":
            if table.name != edited:
                follower.follow_lines(table, column)
        else:
            follower.follow(table, column)
    return follower.remarks()


class _Follower:
    def __init__(self, change: Change, renames: Renames) -> None:
        self._change, self._renames = change, renames
        self._moved: Counter[str] = Counter()
        self._dropped: Counter[str] = Counter()
        self._kept: list[str] = []

    def remarks(self) -> list[str]:
        def words(counts: Counter[str]) -> str:
            return format_list([pluralise(amount, noun) for noun, amount in counts.items() if amount])

        moved = [f"{words(self._moved)} moved too."] if +self._moved else []
        dropped = [f"Deleted {words(self._dropped)} on a position that is gone."] if +self._dropped else []
        return [*moved, *dropped, *self._kept]

    def follow_lines(self, table: Table, column: Column) -> None:
        """A line that joins another leaves its rows behind if the other has rows of its own in that table."""
        heirs = self._renames.lines
        named = {line for (line,) in table_lookup.distinct(self._change.connection, table.name, [column.name])}
        taken, moves = named - set(heirs), {}
        for line in sorted(named & set(heirs)):
            if heirs[line] in taken:
                self._kept.append(
                    f"Line {heirs[line]} has its own rows in {table.label}, so it takes none from {line}."
                )
            else:
                taken.add(heirs[line])
                moves[line,] = [heirs[line]]
        self._rewrite(table, [column.name], moves)

    def follow(self, table: Table, column: Column) -> None:
        names, moves = scoped_columns(table, column), {}
        for values in table_lookup.distinct(self._change.connection, table.name, names):
            if (targets := self._targets(table, column, dict(zip(names, values, strict=True)))) != [values[-1]]:
                moves[values] = targets
        self._rewrite(table, names, moves)

    def _targets(self, table: Table, column: Column, row: Row) -> list[str]:
        """What the cell is to hold. With several values the row is repeated, and with none deleted."""
        renames, cell = self._renames, row[column.name]
        match column.names:
            case "crew":
                crews = [renames.name("crews", crew) for crew in crew_names(cell)]
                return [cell if tuple(crews) == crew_names(cell) else CREW_SEPARATOR.join(crews)]
            case "task":
                return [renames.name("tasks", cell)]
            case "failure mode":
                return [renames.modes.get((row["part"], cell), cell)]
            case "member":
                return [self._member(row["line"], cell)]
        machines, moves = renames.known.machines_of(row), renames.position_moves
        if table.is_history:
            return [moves.single(machines[0], cell, row.get("part"))]
        holders = [machine for machine in machines if renames.known.hierarchy.items_at(machine, cell)]
        return list(dict.fromkeys(at for each in holders for at in moves.covering(each, cell, row.get("part")))) or (
            [] if holders else [cell]
        )

    def _member(self, line: str, member: str) -> str:
        renames = self._renames
        if (line, member) in renames.groups:
            return renames.groups[line, member]
        if not (found := split_member(member, renames.before.installations)):
            return member
        serial, position = found
        machine = renames.before.installations[serial].machine
        new = renames.name("installations", serial), position and renames.position_moves.single(machine, position)
        return member if new == found else join_position(*new)

    def _rewrite(self, table: Table, names: list[str], moves: Mapping[tuple[Any, ...], list[str]]) -> None:
        name, connection = names[-1], self._change.connection
        found = table_lookup.ids_holding(connection, table.name, names, moves)
        targets = {row: moves[values] for values, ids in found.items() for row in ids}
        if name in table.key:
            self._rewrite_keys(table, name, targets)
            return
        for row, (target,) in targets.items():
            self._change.update(table.name, row, {name: target})
        self._moved[table.noun] += len(targets)

    def _rewrite_keys(self, table: Table, name: str, targets: Mapping[int, list[str]]) -> None:
        """Two rows may swap their keys, and one may arrive at a key that another has."""
        if not targets:
            return
        change, rows = self._change, queries.rows(self._change.connection, table.name)
        old_keys = set(map(table.key_of, rows))
        taken = {table.key_of(row) for row in rows if row["id"] not in targets}
        updates, copies, gone = {}, [], []
        for row in (row for row in rows if row["id"] in targets):
            versions = list(_free(table, (row | {name: target} for target in targets[row["id"]]), taken))
            if versions:
                updates[row["id"]] = versions[0]
                copies += versions[1:]
            elif not table.is_history:
                gone.append(row["id"])
        change.delete(table.name, gone)
        if any(table.key_of(version) in old_keys for version in updates.values()):
            for row_id in updates:
                change.update(table.name, row_id, {name: f"\x1f{row_id}"})
        for row_id, version in updates.items():
            change.update(table.name, row_id, {name: version[name]})
        change.insert(table.name, copies)
        lost = sum(not each for each in targets.values())
        self._moved[table.noun] += len(updates) + len(gone) - lost
        self._dropped[table.noun] += lost


def _free(table: Table, versions: Iterator[dict[str, Any]], taken: set[tuple[Any, ...]]) -> Iterator[dict[str, Any]]:
    for version in versions:
        if (key := table.key_of(version)) not in taken:
            taken.add(key)
            yield version
