"""Carrying a site's shifts and stock to its new name, once its last line has that."""

from collections.abc import Sequence
from typing import Any

from ramtool.core.formatting import pluralise
from ramtool.domain.tables import TABLES
from ramtool.services.project import Change
from ramtool.services.renaming.renames import whole_moves
from ramtool.store import queries


def carry_site_rows(change: Change, edits: Sequence[tuple[dict[str, Any], dict[str, Any]]]) -> list[str]:
    """`edits` are rows of the lines table, before and after. A site that joins another leaves its rows behind."""
    moves = whole_moves((old["site"], new["site"]) for old, new in edits)
    present = {row["site"] for row in queries.rows(change.connection, "lines")} if moves else set()
    moves, remarks = {old: new for old, new in moves.items() if old and new and old not in present}, []
    for table in (TABLES["shifts"], TABLES["stock"]) if moves else ():
        rows = queries.rows(change.connection, table.name)
        taken = {row["site"] for row in rows}
        for old in sorted(moves.keys() & taken):
            if (new := moves[old]) in taken:
                remarks.append(f"Site {new} has its own rows in {table.label}, so it takes none from {old}.")
                continue
            own = [row["id"] for row in rows if row["site"] == old]
            for row in own:
                change.update(table.name, row, {"site": new})
            taken.add(new)
            remarks.append(f"The site was renamed in {pluralise(len(own), table.noun)}.")
    return remarks
