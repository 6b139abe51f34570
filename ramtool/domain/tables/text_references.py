"""Cells that name a line, task, crew, position or member in plain text, and whether the project has what they name."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from ramtool.domain.hierarchy import AssetHierarchy, assemblies_above, is_within, join_position, split_position
from ramtool.domain.records import Fleet
from ramtool.domain.tables import POSITION_SEPARATOR, Column, Table, crew_names

Row = Mapping[str, Any]
# The other cells of a row that decide what a name means, as the machine does for a position.
_SCOPES = {
    "position": ("serial", "task", "part"),
    "task": ("serial",),
    "member": ("line",),
    "failure mode": ("part",),
}


def scoped_columns(table: Table, column: Column) -> list[str]:
    """The columns that decide what a cell of `column` names, and last that column itself."""
    present = {each.name for each in table.columns if each.references or each.required}
    return [*(name for name in _SCOPES.get(column.names or "", ()) if name in present), column.name]


def split_member(member: str, serials: Collection[str]) -> tuple[str, str] | None:
    """The serial and the position ("" for the whole machine) of a redundancy member. A serial may hold a "/"."""
    for serial in (member, *assemblies_above(member)):
        if serial.strip() in serials:
            return serial.strip(), join_position(*split_position(member.removeprefix(serial)))
    return None


class KnownNames:
    """What such cells may name in one state of a project. `groups` has each redundancy group with its line."""

    def __init__(self, fleet: Fleet, groups: Iterable[tuple[str, str]] = ()) -> None:
        self.fleet, self.hierarchy, self.groups = fleet, AssetHierarchy(fleet), set(groups)
        self._lines = set(fleet.lines)
        self._holders: dict[str, set[str]] = defaultdict(set)
        for item in fleet.bom:
            self._holders[item.part].add(item.machine)

    def machines_of(self, row: Row) -> list[str]:
        """The machine that a row is about, by its serial or else its task; or all those that hold its part."""
        owner = self.fleet.installations.get(row.get("serial") or "") or self.fleet.tasks.get(row.get("task") or "")
        return [owner.machine] if owner else sorted(self._holders.get(row.get("part") or "", ()))

    def has(self, column: Column, row: Row, name: str) -> bool:
        match column.names:
            case "line":
                return name in self._lines
            case "crew":
                return name in self.fleet.crews
            case "task":
                return name in self.fleet.tasks and self.machines_of(row) in ([], [self.fleet.tasks[name].machine])
            case "position":
                return any(self._has_position(machine, name, row) for machine in self.machines_of(row))
            case "member":
                return self._has_member(row["line"], name)
        # Failure modes are free text: the table of them need not be complete.
        return True

    def missing(self, column: Column, row: Row) -> list[str]:
        """The names in the row's cell that nothing has."""
        cell = row[column.name]
        names = crew_names(cell) if column.names == "crew" else [cell] if cell else []
        return [name for name in names if not self.has(column, row, name)]

    def doubtful(self, column: Column, row: Row) -> list[str]:
        """As `missing`, where it can be judged: a machine needs no bill of materials until a task works on it."""
        if column.names == "position" and ("serial" in row or "part" in row):
            if not any(map(self.hierarchy.bom_of, self.machines_of(row))):
                return []
        elif column.names == "member" and row["line"] not in self._lines:
            return []
        return self.missing(column, row)

    def candidates(self, column: Column, row: Row) -> list[str]:
        """The names that the cell could hold, given what the rest of the row holds so far."""
        fleet, machines = self.fleet, self.machines_of(row) or list(self.fleet.machines)
        match column.names:
            case "line":
                return fleet.lines
            case "crew":
                return sorted(fleet.crews)
            case "task":
                machines = machines if row.get("serial") else list(fleet.machines)
                return sorted(task.task for machine in machines for task in self.hierarchy.tasks_of(machine))
            case "position":
                return self._positions(machines)
            case "member":
                on_line = fleet.on_line(row.get("line") or "")
                members = [each.serial for each in on_line or fleet.installations.values()]
                members += sorted(group for line, group in self.groups if line == row.get("line"))
                return members + [
                    each.serial + POSITION_SEPARATOR + at for each in on_line for at in self._positions([each.machine])
                ]
        return []

    def _positions(self, machines: Iterable[str]) -> list[str]:
        positions = {item.position for machine in machines for item in self.hierarchy.bom_of(machine)}
        return sorted(positions.union(*map(assemblies_above, positions)))

    def _has_position(self, machine: str, position: str, row: Row) -> bool:
        if not (part := row.get("part")):
            return bool(self.hierarchy.items_at(machine, position))
        if "serial" in row:
            # Work on a part is at the part's own position.
            return any(
                (item.part, item.position) == (part, position) for item in self.hierarchy.items_at(machine, position)
            )
        return any(item.part == part and is_within(item.position, position) for item in self.hierarchy.bom_of(machine))

    def _has_member(self, line: str, member: str) -> bool:
        if (line, member) in self.groups:
            return True
        if not (found := split_member(member, self.fleet.installations)):
            return False
        installation, position = self.fleet.installations[found[0]], found[1]
        return installation.line_name == line and bool(
            not position or self.hierarchy.items_at(installation.machine, position)
        )
