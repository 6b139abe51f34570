"""Where positions and assemblies have gone after an edit of the bill of materials, or the rename of a part."""

from collections import defaultdict
from collections.abc import Mapping

from ramtool.domain.hierarchy import AssetHierarchy, is_within, join_position
from ramtool.domain.records import BomItem

# A BOM row's machine, part and old position → its new position; None if it has gone to another machine.
ItemMoves = Mapping[tuple[str, str, str], str | None]


class PositionMoves:
    def __init__(
        self, before: AssetHierarchy, after: AssetHierarchy, moves: ItemMoves, parts: Mapping[str, str]
    ) -> None:
        """`parts` has the new code of each part that was renamed."""
        self._before, self._after, self._moves, self._parts = before, after, moves, parts
        self._moved_from: dict[str, set[str]] = defaultdict(set)
        for machine, _, position in moves:
            self._moved_from[machine].add(position)

    def covering(self, machine: str, position: str, part: str | None = None) -> list[str]:
        """The positions that now cover what `position` did: all its parts, or only `part`. None may be left."""
        items = self._before.items_at(machine, position)
        if items and not part and not is_within(items[0].position, position):
            # The path ends with the part's code.
            place, code = self._now(items[0]), self._parts.get(items[0].part, items[0].part)
            return [] if place is None else [join_position(place, code)]
        if not any(is_within(old, position) for old in self._moved_from.get(machine, ())):
            return [position]
        # A part that the position once held goes along when the whole position does.
        own = [item for item in items if item.part == part]
        places = [(item, place) for item in own or items if (place := self._now(item))]
        if not items or (part and not own and self._after.items_at(machine, position)):
            return [position]
        if assembly := self._renamed_assembly(machine, position, places):
            return [assembly]
        still = {item.position for item in self._after.items_at(machine, position)}
        targets = [position if place in still else place for _, place in places]
        return sorted(dict.fromkeys(targets), key=lambda target: target != position)

    def single(self, machine: str, position: str, part: str | None = None) -> str:
        """For a cell that can name one position only: the old one, unless all that it covered has left."""
        targets = self.covering(machine, position, part)
        scattered = len(targets) > 1 and all(
            item.position != position for item in self._before.items_at(machine, position)
        )
        return targets[0] if targets and not scattered else position

    def _now(self, item: BomItem) -> str | None:
        return self._moves.get((item.machine, item.part, item.position), item.position)

    def _renamed_assembly(self, machine: str, position: str, places: list[tuple[BomItem, str]]) -> str:
        """The assembly under which all the items are now as they were under `position`, if it holds no others."""
        tails = [(item.position.removeprefix(position), place) for item, place in places]
        names = {place.removesuffix(tail) if tail and place.endswith(tail) else "" for tail, place in tails}
        name = names.pop() if len(names) == 1 else ""
        moved_here = {place for _, place in places}
        held = {item.position for item in self._after.items_at(machine, name)} if name else set()
        whole = {self._now(item) for item in self._before.items_at(machine, position)}
        return name if moved_here <= held <= whole else ""
