"""The positions that keyword rules give, such as Left and Right, as positions of the bill of materials."""

from collections import defaultdict
from typing import Any

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.domain.hierarchy import parent_of
from ramtool.importing.rules import NO_POSITION, KeywordIndex
from ramtool.importing.sheet import Cells, fold, name_values
from ramtool.importing.typed_rows import Fault, TypedRows
from ramtool.importing.work_orders import position_of
from ramtool.services.importing.ledger import Ledger
from ramtool.services.importing.references import UNKNOWN_MACHINE
from ramtool.store.event_import import event_positions

Row = dict[str, Any]
Positions = dict[tuple[str, str], dict[str, int]]


def place_sides(ledger: Ledger, converted: TypedRows) -> Positions:
    """Where the BOM lays a part out itself, a side is the one of its positions that says so. Otherwise Part/Side.

    Returns the positions that the project's events name so far.
    """
    bom, machines = _bom(ledger), _machines(ledger)
    rows = np.flatnonzero(converted.accepted & converted.extras["side"].filled)
    texts = (
        each.texts()[rows]
        for each in (converted.columns["serial"], converted.columns["part"], converted.extras["side"])
    )
    places = [(machines[serial], part, side) for serial, part, side in zip(*texts, strict=True)]
    found = {place: _position(converted, *place[1:], bom.get(place[:2], [])) for place in set(places)}
    positions = converted.columns["position"].texts()
    positions[rows] = [found[place] for place in places]
    converted.columns["position"] = Cells.of(positions)
    if lost := sorted({f"{side} {part}" for (_, part, side), position in found.items() if not position}):
        cause = f"the BOM has no one position for {name_values(lost)}, so the position was left empty"
        converted.blanked.append(Fault("unknown-side", cause, rows[positions[rows] == ""], "position"))
    _note_unsided(converted)
    return event_positions(ledger.change.connection)


def _note_unsided(converted: TypedRows) -> None:
    parts, placed = converted.columns["part"], converted.columns["position"].filled
    sided = set(parts.take(converted.accepted & placed).values)
    unsided = parts.take(converted.accepted & ~placed & parts.map(sided.__contains__, bool)).counts()
    if unsided:
        names = name_values(sorted(unsided, key=lambda part: -unsided[part]))
        converted.note(
            "assumption",
            f"{pluralise(sum(unsided.values()), 'order')} on {names} may be on any of the part's positions. "
            f"For a part that is not one of a pair, give its rule the position '{NO_POSITION}'",
        )


def _position(converted: TypedRows, part: str, side: str, listed: list[Row]) -> str:
    own = position_of(part, side)
    positions = [row["position"] for row in listed]
    if same := [position for position in positions if fold(position) in (fold(own), fold(side))]:
        return str(same[0])
    if _is_plain(part, listed):
        return own
    # The words that tell the side in an order also tell it in a position: "Undercarriage/LH track".
    keywords = [
        f'"{side}"',
        *(rule.keywords for rule in converted.mapping.rules if rule.sets("position") == side and not rule.part),
    ]
    fitting = np.flatnonzero(KeywordIndex(Cells.of(positions)).matches(", ".join(keywords)))
    return str(positions[fitting[0]]) if len(fitting) == 1 else ""


def _is_plain(part: str, listed: list[Row]) -> bool:
    """Whether the BOM says no more of a part than that the machine has it, on some sides or in a piece or two."""
    whole = position_of(part)
    return all(
        parent_of(row["position"]) == whole or (row["position"] == whole and row["quantity"] <= 2) for row in listed
    )


def complete_bom(ledger: Ledger, converted: TypedRows, before: Positions) -> None:
    """List the parts of the sheet's machines at the positions that their events name."""
    bom, machine_of, now = _bom(ledger), _machines(ledger), event_positions(ledger.change.connection)
    machines = {machine_of[serial] for serial in converted.columns["serial"].take(converted.accepted).values}
    in_tasks = {row["position"] for row in ledger.rows("task_parts")}
    # A BOM of the analyst's own gains only sides, so that a part foreign to it is still reported.
    laid_out = {machine for (machine, part), listed in bom.items() if not _is_plain(part, listed)}
    added: list[Row] = []
    dropped: list[int] = []
    for machine, part in sorted(key for key in now.keys() | before.keys() if key[0] in machines):
        listed, named, whole = bom.get((machine, part), []), now.get((machine, part), {}), position_of(part)
        if not _is_plain(part, listed) or (machine in laid_out and not listed and not any(named)):
            continue
        wanted = {position: quantity for position, quantity in named.items() if position}
        # Better rules can leave a side without events, and the part as a whole gives way to its sides.
        vacated = before.get((machine, part), {}).keys() - named.keys() - in_tasks
        vacated |= {whole} if wanted and whole not in wanted else set()
        kept = {row["position"] for row in listed} - vacated
        dropped += [row["id"] for row in listed if row["position"] in vacated]
        if named and not (wanted or kept):
            wanted = {whole: named[""]}
        added += [
            {"machine": machine, "position": position, "part": part, "quantity": quantity}
            for position, quantity in wanted.items()
            if position not in kept
        ]
    if dropped:
        ledger.change.delete("bom", dropped)
        ledger.changed.add("bom")
    ledger.insert("bom", added)
    if added or dropped:
        names = f" ({name_values([row['position'] for row in added])})" if added else ""
        lost = f", and lost {len(dropped):,} that no event names any more" if dropped else ""
        gained = f"the bill of materials gained {pluralise(len(added), 'position')}{names}"
        converted.note("bom-positions", f"{gained}{lost}. Each position ages apart")


def unknown_serials(ledger: Ledger) -> set[str]:
    """The installations that events created, and whose machine no table has named yet."""
    return {serial for serial, machine in _machines(ledger).items() if machine == UNKNOWN_MACHINE}


def carry_bom(ledger: Ledger, serials: set[str]) -> None:
    """Once the machine of such `serials` is named, their positions go along, unless it has a BOM of its own."""
    bom, machine_of = _bom(ledger), _machines(ledger)
    listed = [row for (machine, _), rows in bom.items() if machine == UNKNOWN_MACHINE for row in rows]
    if not (listed and (named := {machine_of[serial] for serial in serials} - {UNKNOWN_MACHINE})):
        return
    in_events = event_positions(ledger.change.connection)
    bare = sorted(named - {machine for machine, _ in bom})
    ledger.insert(
        "bom", [row | {"machine": each} for each in bare for row in listed if (each, row["part"]) in in_events]
    )
    if UNKNOWN_MACHINE not in {*machine_of.values(), *(row["machine"] for row in ledger.rows("tasks"))}:
        ledger.change.delete(
            "machines", [row["id"] for row in ledger.rows("machines") if row["machine"] == UNKNOWN_MACHINE]
        )


def _bom(ledger: Ledger) -> dict[tuple[str, str], list[Row]]:
    rows = defaultdict(list)
    for row in ledger.rows("bom"):
        rows[row["machine"], row["part"]].append(row)
    return rows


def _machines(ledger: Ledger) -> dict[str, str]:
    return {row["serial"]: row["machine"] for row in ledger.rows("installations")}
