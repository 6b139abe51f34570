"""References that are plain text, and which the store therefore cannot follow: positions, and a task's crews."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import sqlalchemy as sa

from ramtool.domain.records import Fleet
from ramtool.domain.tables import CREW_SEPARATOR, crew_names
from ramtool.services.editing.fields import Row, rows_in_words
from ramtool.services.project import Change
from ramtool.store import queries
from ramtool.store.schema import SQL_TABLES

# A machine, and a position in it.
Place = tuple[str, str]


def follow_bom(change: Change, fleet: Fleet, edits: list[tuple[Row, Row]]) -> list[str]:
    """After BOM rows have changed from the first to the second of each pair, take their tasks and events along."""
    edits = [(old, new) for old, new in edits if _place(old) != _place(new)]
    if not edits:
        return []
    moves: dict[Place, dict[str, str]] = defaultdict(dict)
    for old, new in edits:
        if old["machine"] == new["machine"]:
            moves[_place(old)][old["part"]] = new["position"]
    emptied = vacated(fleet, (old for old, _ in edits))
    links, dropped = _move_task_parts(change, fleet, moves, emptied)
    events = _move_events(change, fleet, moves, emptied)
    followers = [
        rows_in_words(table, amount) for table, amount in (("task_parts", links), ("events", events)) if amount
    ]
    remarks = [f"{' and '.join(followers)} moved too."] if followers else []
    return remarks + [f"Deleted {rows_in_words('task_parts', dropped)} on a position that is gone."] * bool(dropped)


def vacated(fleet: Fleet, leaving: Iterable[Row]) -> set[Place]:
    """The positions that hold no part once these BOM rows have left them."""
    gone = {(row["machine"], row["position"], row["part"]) for row in leaving}
    held = {(item.machine, item.position) for item in fleet.bom if (item.machine, item.position, item.part) not in gone}
    return {(machine, position) for machine, position, _ in gone} - held


def task_parts_at(connection: sa.Connection, fleet: Fleet, places: set[Place]) -> list[Row]:
    rows = queries.rows(connection, "task_parts") if places else []
    return [row for row in rows if (fleet.tasks[row["task"]].machine, row["position"]) in places]


def follow_crews(change: Change, names: Mapping[str, str | None]) -> None:
    """Rename crews in the tasks that name them; None takes a crew out."""
    tasks = [task for task in queries.rows(change.connection, "tasks") if names.keys() & crew_names(task["crew"])]
    for task in tasks:
        crews = filter(None, (names.get(crew, crew) for crew in crew_names(task["crew"])))
        change.update("tasks", task["id"], {"crew": CREW_SEPARATOR.join(crews) or None})


def _place(row: Row) -> Place:
    return row["machine"], row["position"]


def _move_task_parts(
    change: Change, fleet: Fleet, moves: dict[Place, dict[str, str]], emptied: set[Place]
) -> tuple[int, int]:
    """A task goes on replacing the same parts. Returns the numbers of links that moved and that had to go."""
    links = task_parts_at(change.connection, fleet, emptied | set(moves))
    places = [(fleet.tasks[link["task"]].machine, link["position"]) for link in links]
    change.delete("task_parts", [link["id"] for link, place in zip(links, places, strict=True) if place in emptied])
    present = {(row["task"], row["position"]) for row in queries.rows(change.connection, "task_parts")}
    wanted = {
        (link["task"], position)
        for link, place in zip(links, places, strict=True)
        for position in moves.get(place, {}).values()
    }
    change.insert("task_parts", [{"task": task, "position": position} for task, position in sorted(wanted - present)])
    moved = sum(place in moves for place in places)
    return moved, len(links) - moved


def _move_events(change: Change, fleet: Fleet, moves: dict[Place, dict[str, str]], emptied: set[Place]) -> int:
    events, moved = SQL_TABLES["events"], 0
    for installation in fleet.installations.values():
        positions = [position for machine, position in moves if machine == installation.machine]
        query = sa.select(events.c.id, events.c.position, events.c.part).where(events.c.serial == installation.serial)
        found = change.connection.execute(query.where(events.c.position.in_(positions))).all() if positions else []
        for row, position, part in found:
            place = (installation.machine, position)
            # Events of a part that the position once held go along when the whole position does.
            target = moves[place].get(part) or (next(iter(moves[place].values())) if place in emptied else None)
            if target:
                change.update("events", row, {"position": target})
                moved += 1
    return moved
