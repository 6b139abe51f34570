"""What each name has become after an edit."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeVar

from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import Fleet, Installation
from ramtool.domain.tables import Named
from ramtool.domain.tables.text_references import KnownNames
from ramtool.services.renaming.positions import ItemMoves, PositionMoves

T = TypeVar("T")


class _TaskMove(NamedTuple):
    old_line: str
    line: str
    id: str


@dataclass(frozen=True)
class Renames:
    before: Fleet
    after: Fleet
    # Table → old key → new key.
    keys: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    items: ItemMoves = field(default_factory=dict)
    # A part and its old failure mode, or a line and its old redundancy group → the new name.
    modes: Mapping[tuple[str, str], str] = field(default_factory=dict)
    groups: Mapping[tuple[str, str], str] = field(default_factory=dict)

    @property
    def renamed(self) -> list[Named]:
        """The kinds of thing of which one has a new name."""
        keys = {table for table, names in self.keys.items() if any(old != new for old, new in names.items())}
        changed: dict[Named, object] = {
            "line": self.lines,
            "task": "tasks" in keys,
            "crew": "crews" in keys,
            "position": self.items or "parts" in keys,
            "member": keys & {"installations", "parts"} or self.items or self.groups,
            "failure mode": self.modes,
        }
        return [named for named, changes in changed.items() if changes]

    @cached_property
    def known(self) -> KnownNames:
        """The names as they were."""
        return KnownNames(self.before)

    @cached_property
    def position_moves(self) -> PositionMoves:
        return PositionMoves(self.known.hierarchy, AssetHierarchy(self.after), self.items, self.keys.get("parts", {}))

    def position(self, machine: str, part: str, old: str) -> str:
        return self.items.get((machine, part, old)) or old

    def name(self, table: str, old: str) -> str:
        return self.keys.get(table, {}).get(old, old)

    @cached_property
    def installations(self) -> list[tuple[Installation, Installation]]:
        """Each installation as it was and as it is."""
        return [
            (old, self.after.installations[self.name("installations", serial)])
            for serial, old in self.before.installations.items()
        ]

    @cached_property
    def lines(self) -> dict[str, str]:
        """The lines whose installations have all gone to one other line."""
        return whole_moves((old.line_name, new.line_name) for old, new in self.installations)

    def task_id(self, old: str) -> str:
        return self._tasks[old].id if old in self._tasks else old

    def task(self, line: str, old: str) -> tuple[str, str]:
        """The line and the id that a line's task has now."""
        move = self._tasks.get(old)
        return (move.line, move.id) if move and move.old_line == line else (line, old)

    @cached_property
    def _tasks(self) -> dict[str, _TaskMove]:
        of_machine = defaultdict(list)
        for task in self.before.tasks.values():
            of_machine[task.machine].append(task.task)
        return {
            f"{old.serial}/{task}": _TaskMove(old.line_name, new.line_name, f"{new.serial}/{self.name('tasks', task)}")
            for old, new in self.installations
            for task in of_machine[old.machine]
        }


def whole_moves(pairs: Iterable[tuple[T, T]]) -> dict[T, T]:
    """Of values before and after, those that have everywhere become one other value."""
    became = defaultdict(set)
    for old, new in pairs:
        became[old].add(new)
    return {old: next(iter(new)) for old, new in became.items() if len(new) == 1 and old not in new}
