"""The asset hierarchy: a machine's assemblies and parts by position path, and the tasks that cover them."""

from collections import defaultdict
from collections.abc import Iterable

from ramtool.domain.records import BomItem, Fleet, Task
from ramtool.domain.tables import POSITION_SEPARATOR


def split_position(position: str) -> tuple[str, ...]:
    """'Infeed / Drive/Bearing' gives ('Infeed', 'Drive', 'Bearing')."""
    return tuple(filter(None, map(str.strip, position.split(POSITION_SEPARATOR))))


def join_position(*names: str) -> str:
    return POSITION_SEPARATOR.join(filter(None, names))


def parent_of(position: str) -> str:
    """The assembly that holds a position; "" for the machine itself."""
    return position.rpartition(POSITION_SEPARATOR)[0]


def assemblies_above(position: str) -> list[str]:
    """Every assembly that holds a position, the nearest first."""
    found = []
    while position := parent_of(position):
        found.append(position)
    return found


def is_within(position: str, assembly: str) -> bool:
    """Whether a position is the assembly or lies in it."""
    return not assembly or (position + POSITION_SEPARATOR).startswith(assembly + POSITION_SEPARATOR)


class AssetHierarchy:
    """The bills of materials and the tasks of a fleet, indexed by machine and position.

    `unlisted` are items that only the events show. A task covers one only by its `path_of`.
    """

    def __init__(self, fleet: Fleet, unlisted: Iterable[BomItem] = ()) -> None:
        self._parts = fleet.parts
        self._unlisted: dict[str, list[BomItem]] = defaultdict(list)
        for item in unlisted:
            self._unlisted[item.machine].append(item)
        self._at: dict[tuple[str, str], list[BomItem]] = defaultdict(list)
        self._under: dict[tuple[str, str], list[BomItem]] = defaultdict(list)
        self._bom: dict[str, list[BomItem]] = defaultdict(list)
        self._tasks: dict[str, list[Task]] = defaultdict(list)
        for item in fleet.bom:
            self._bom[item.machine].append(item)
            self._at[item.machine, item.position].append(item)
            for assembly in assemblies_above(item.position):
                self._under[item.machine, assembly].append(item)
        for task in fleet.tasks.values():
            self._tasks[task.machine].append(task)

    def bom_of(self, machine: str) -> list[BomItem]:
        return self._bom.get(machine, [])

    def tasks_of(self, machine: str) -> list[Task]:
        return self._tasks.get(machine, [])

    def items_at(self, machine: str, position: str) -> list[BomItem]:
        """The parts at a position; else everything in that assembly; else the one part that ends the path."""
        key = (machine, position)
        return self._at.get(key) or self._under.get(key) or self._named_by(machine, position)

    def path_of(self, item: BomItem) -> str:
        """What a task gives as its position to cover this item alone: "Drive/Belt", or "Left/Track" with the part."""
        here = [each.part for each in self._at.get((item.machine, item.position), ())]
        return item.position if here == [item.part] else join_position(item.position, item.part)

    def items_of(self, task: Task) -> list[BomItem]:
        """The BOM items at a task's positions, whatever the task does to them."""
        return list(dict.fromkeys(item for at in task.positions for item in self.items_at(task.machine, at)))

    def replaced_by(self, task: Task) -> list[BomItem]:
        """The items that a task renews: none, unless it is a replacement."""
        return self.items_of(task) if task.replaces else []

    def uncovered(self, machine: str) -> list[BomItem]:
        """The items that no task replaces, and which therefore run to failure."""
        covered = {item for task in self.tasks_of(machine) for item in self.replaced_by(task)}
        bom = self.bom_of(machine)
        # A listed part at another position, or another part at a listed one, is taken for a slip in the record.
        parts, positions = {item.part for item in bom}, {item.position for item in bom}
        more = [i for i in self._unlisted.get(machine, ()) if i.part not in parts and i.position not in positions]
        return [item for item in (*bom, *more) if item not in covered]

    def _named_by(self, machine: str, path: str) -> list[BomItem]:
        # A part's code may itself hold the separator.
        for position in (*assemblies_above(path), ""):
            part = path.removeprefix(position + POSITION_SEPARATOR) if position else path
            if part in self._parts:
                known = (*self._at.get((machine, position), ()), *self._unlisted.get(machine, ()))
                found = [item for item in known if (item.position, item.part) == (position, part)]
                if found or all(item.part != part for item in self.bom_of(machine)):
                    return found[:1] or [BomItem(machine, position, part)]
        return []
