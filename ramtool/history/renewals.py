"""Picks from the events those that renewed a part, and spells out the ones that name a task or an assembly."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ramtool.domain.events import effective_action
from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.records import BomItem, Fleet
from ramtool.domain.tables import CORRECTIVE, PREVENTIVE, REPAIR, REPLACE
from ramtool.history.data_issues import DataIssues

if TYPE_CHECKING:
    import pandas as pd

EVENT_COLUMNS = ("date", "serial", "part", "position", "kind", "quantity", "meter_hours", "action", "task")


@dataclass(frozen=True)
class OtherWork:
    """The repairs, inspections and services of one part, which renew nothing."""

    actions: Counter[str] = field(default_factory=Counter)
    # Serial and position, which is "" where none is named.
    places: set[tuple[str, str]] = field(default_factory=set)


def other_work(events: "pd.DataFrame") -> dict[str, OtherWork]:
    """By part. They show that the part exists, even if it was never replaced."""
    found: dict[str, OtherWork] = defaultdict(OtherWork)
    rows = events[events["part"].notna() & events["action"].notna() & (events["action"] != REPLACE)]
    columns = (rows[name].tolist() for name in ("part", "action", "serial", "position"))
    for part, action, serial, position in zip(*columns, strict=True):
        found[part].actions[action] += 1
        found[part].places.add((serial, position or ""))
    return dict(found)


def renewals(
    fleet: Fleet, events: "pd.DataFrame", issues: DataIssues | None = None, *, repairs: bool = False
) -> "pd.DataFrame":
    """The replacements, each with a part. Any further columns of `events` are kept, and so is the order.

    A replacement that names no part gives a row for each item of its task, or else of its position. If it was
    corrective and there are several items, the record does not say which failed, so each is renewed as a suspension.
    With `repairs`, the repairs of failed parts are kept too, and a column `repaired` marks them.
    """
    import pandas as pd

    issues = issues or DataIssues()
    cells = zip(events["action"].tolist(), events["part"].tolist(), events["task"].tolist(), strict=True)
    actions = np.array([effective_action(action, part, task, fleet.tasks) for action, part, task in cells], dtype="O")
    ids, named = events["id"].to_numpy(), events["part"].notna().to_numpy()
    corrective, preventive = ((events["kind"] == kind).to_numpy() for kind in (CORRECTIVE, PREVENTIVE))
    replaced = actions == REPLACE
    issues.add("unknown_kind", ids[replaced & ~corrective & ~preventive].tolist())
    issues.add("no_part", ids[corrective & ~named & (pd.isna(actions) | (actions == REPAIR))].tolist())
    issues.add("unknown_task", ids[preventive & pd.isna(actions) & events["task"].notna().to_numpy()].tolist())
    replaced &= corrective | preventive
    if repairs:
        repaired = corrective & named & (actions == REPAIR)
        events, replaced = events.assign(repaired=repaired), replaced | repaired
    whole = replaced & ~named
    if not whole.any():
        return events[replaced].reset_index(drop=True)
    events = events.reset_index(drop=True)
    of_parts = events[replaced & named]
    spelt_out = _items_renewed(fleet, events[whole], of_parts, issues)
    return pd.concat([of_parts, spelt_out]).sort_index(kind="stable").reset_index(drop=True)


def _items_renewed(
    fleet: Fleet, events: "pd.DataFrame", of_parts: "pd.DataFrame", issues: DataIssues
) -> "pd.DataFrame":
    """A row for each item that these part-less replacements renewed, unless a row of that day names the part itself."""
    import pandas as pd

    hierarchy = AssetHierarchy(fleet)
    booked: dict[tuple[str, object, str, str | None], int] = {}
    # An item that the BOM lacks has as many pieces as its largest event replaced.
    largest: dict[tuple[str, str, str], int] = {}
    columns = (of_parts[name].tolist() for name in ("serial", "part", "position", "quantity"))
    for day, serial, part, position, quantity in zip(_days(of_parts), *columns, strict=True):
        booked[serial, day, part, position] = booked.get((serial, day, part, position), 0) + quantity
        key = (fleet.installations[serial].machine, position or "", part)
        largest[key] = max(largest.get(key, 1), quantity)
    listed = set(fleet.bom)

    rows: list[tuple[int, str, str | None, int, str]] = []
    columns = (events[name].tolist() for name in ("id", "serial", "task", "position", "kind"))
    for row, day, event, serial, task, position, kind in zip(events.index, _days(events), *columns, strict=True):
        items = _items_of(fleet, hierarchy, serial, task, position)
        if not items:
            issues.add("nothing_renewed", [event])
        pieces = [i.quantity if i in listed else largest.get((i.machine, i.position, i.part), 1) for i in items]
        if kind == CORRECTIVE and sum(pieces) > 1:
            kind = PREVENTIVE
            if not any((serial, day, item.part, where) in booked for item in items for where in (item.position, None)):
                issues.add("failed_part_unknown", [event])
        for item, left in zip(items, pieces, strict=True):
            for where in (item.position, None):
                taken = min(left, booked.get((serial, day, item.part, where), 0))
                if taken:
                    booked[serial, day, item.part, where] -= taken
                    left -= taken
            if left:
                rows.append((row, item.part, item.position or None, left, kind))
    cells = pd.DataFrame(rows, columns=["row", "part", "position", "quantity", "kind"], dtype=object)
    spelt_out = events.loc[cells.pop("row").tolist()]
    return spelt_out.assign(**cells.astype({"quantity": "int64"}).set_axis(spelt_out.index))


def _items_of(
    fleet: Fleet, hierarchy: AssetHierarchy, serial: str, task: str | None, position: str | None
) -> list[BomItem]:
    machine, named = fleet.installations[serial].machine, fleet.tasks.get(task or "")
    if named and named.machine == machine and named.replaces:
        return hierarchy.replaced_by(named)
    return hierarchy.items_at(machine, position) if position else []


def _days(events: "pd.DataFrame") -> list[object]:
    return events["date"].to_numpy().astype("datetime64[D]").tolist()
