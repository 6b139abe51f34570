"""What each name has become after an edit."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ramtool.domain.records import Fleet, Installation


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
    # A BOM row's machine, part and old position → its new position.
    positions: Mapping[tuple[str, str, str], str] = field(default_factory=dict)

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


def whole_moves(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Of values before and after, those that have everywhere become one other value."""
    became = defaultdict(set)
    for old, new in pairs:
        became[old].add(new)
    return {old: min(new) for old, new in became.items() if len(new) == 1 and old not in new}
