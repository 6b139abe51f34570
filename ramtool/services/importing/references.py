"""The names in a sheet that stand for rows of other tables."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ramtool.core.formatting import counting_order, pluralise
from ramtool.domain.hierarchy import assemblies_above
from ramtool.domain.tables import CREW_SEPARATOR, TABLES, crew_names
from ramtool.importing.identifiers import respell
from ramtool.importing.sheet import Cells, fold, name_values, quote
from ramtool.importing.typed_rows import Fault, TypedRows
from ramtool.services.importing.ledger import Ledger

UNKNOWN_MACHINE = "Unknown machine"


@dataclass(frozen=True, eq=False)
class Created:
    """Names that no table listed. It is reported once the sheet's own rows have their ids."""

    fault: Fault
    names: list[str]
    # The table had rows, so these may be slips rather than a table that the analyst does not keep.
    unexpected: bool


def resolve_names(ledger: Ledger, converted: TypedRows) -> list[Created]:
    """Spell the sheet's names as the project does, and create the machines, parts and serials that it lacks."""
    table, created = TABLES[converted.mapping.table], []
    if len(table.key) == 1 and not table.column(table.key[0]).names:
        name = table.key[0]
        _respell(converted, name, (row[name] for row in ledger.rows(table.name)), defining=True)
    if "position" in converted.columns:
        positions = {row["position"] for row in ledger.rows("bom")}
        assemblies = () if table.name == "bom" else map(assemblies_above, positions)
        _respell(converted, "position", positions.union(*assemblies), defining=table.name == "bom")
    for column in table.columns:
        if column.names == "line":
            _respell(
                converted,
                column.name,
                (row["line"] or row["serial"] for row in ledger.rows("installations")),
                defining=bool(column.defines),
            )
        elif column.names == "task":
            _respell(converted, column.name, (row["task"] for row in ledger.rows("tasks")))
    if table.name == "tasks":
        _respell_crews(converted, [row["crew"] for row in ledger.rows("crews")])
    if table.name == "installations":
        _respell_conditions(converted, ledger.rows("installations"))
    # Parts come before serials, whose machine is worked out from them.
    for column in sorted(table.columns, key=lambda each: each.name == "serial"):
        if column.references:
            known = {row[column.name] for row in ledger.rows(column.references)}
            _respell(converted, column.name, known)
            created += _create_unknown(ledger, converted, column.name, column.references, known)
    return created


def report_created(ledger: Ledger, converted: TypedRows, created: list[Created], ids: np.ndarray) -> None:
    for each in created:
        row_ids = ids[each.fault.rows]
        finding = converted.finding(each.fault, "warning" if each.unexpected else "note", row_ids[row_ids > 0].tolist())
        ledger.report(finding, created=each.names)


def _respell(converted: TypedRows, name: str, known: Iterable[str], *, defining: bool = False) -> None:
    cells = converted.columns[name]
    if spelling := respell(cells.take(converted.accepted).counts(), known, defining=defining):
        converted.columns[name] = cells.translate(lambda text: spelling.get(text, text))
        theirs, ours = next(iter(spelling.items()))
        others = f", and {len(spelling) - 1:,} more likewise" if len(spelling) > 1 else ""
        converted.note("spelling", f"the {name} {quote(theirs)} was taken as {quote(ours)}{others}")


def _respell_crews(converted: TypedRows, known: list[str]) -> None:
    cells = converted.columns["crew"]
    if spelling := respell({crew: 1 for text in cells.values for crew in crew_names(text)}, known):
        converted.columns["crew"] = cells.translate(
            lambda text: CREW_SEPARATOR.join(spelling.get(crew, crew) for crew in crew_names(text))
        )


def _respell_conditions(converted: TypedRows, installations: list[dict[str, Any]]) -> None:
    """'Tropical' and 'tropical' are one climate, and 'L01' and 'l01' one line."""
    for name in ("line", "customer", "location"):
        _respell(converted, name, (row[name] for row in installations if row[name]))
    known = defaultdict(set)
    for row in installations:
        for name, level in row["conditions"].items():
            known[name].add(level)
    names = {fold(name): name for name in known}
    conditions = {}
    for heading, cells in converted.conditions.items():
        name = heading if heading in known else names.get(fold(heading), heading)
        spelling = respell(cells.counts(), known[name])
        conditions[name] = cells.translate(lambda text, spelling=spelling: spelling.get(text, text))  # type: ignore[misc]
    converted.conditions = conditions


def _create_unknown(ledger: Ledger, converted: TypedRows, name: str, table: str, known: set[str]) -> list[Created]:
    cells: Cells = converted.columns[name]
    unknown = converted.accepted & cells.map(lambda text: bool(text) and text not in known, bool)
    names = sorted(cells.take(unknown).values, key=counting_order)
    if not names:
        return []
    cause = f"the table {table} lacks {pluralise(len(names), name)} ({name_values(names)})"
    # A task or a crew cannot be made from its name alone.
    if table != "installations" and sum(column.required for column in TABLES[table].columns) > 1:
        converted.refuse(f"unknown-{name}", cause, unknown)
        return []
    cause += f", which {'was' if len(names) == 1 else 'were'} created"
    if table == "installations":
        parts = converted.columns["part"] if "part" in converted.columns else Cells.repeat("", len(unknown))
        machines = _machines_of(ledger, cells.take(unknown), parts.take(unknown))
        ledger.insert(table, ({"serial": serial, "machine": machine} for serial, machine in machines.items()))
        cause += f" as machine {name_values(sorted(set(machines.values())))}, at 24 h a day. With no commissioning date"
        cause += ", a part's first event only starts the clock"
    else:
        ledger.insert(table, ({name: each} for each in names))
        cause += " without costs" if table == "parts" else ""
    rows = np.flatnonzero(unknown)
    if not known:
        rows = np.sort(rows[np.unique(cells.codes[rows], return_index=True)[1]])
    return [Created(Fault(f"unknown-{name}", cause, rows), names, bool(known))]


def _machines_of(ledger: Ledger, serials: Cells, parts: Cells) -> dict[str, str]:
    """For each new serial, the one machine whose BOM has all the parts that were replaced in it."""
    holders = defaultdict(set)
    for item in ledger.rows("bom"):
        holders[item["part"]].add(item["machine"])
    possible: dict[str, set[str]] = {}
    for serial_code, part_code in (
        np.unique(np.stack([serials.codes, parts.codes]), axis=1).T.tolist() if holders else ()
    ):
        serial, machines = serials.values[serial_code], holders[parts.values[part_code]]
        if machines:
            possible[serial] = possible.get(serial, machines) & machines
    found = {
        serial: min(possible[serial]) if len(possible.get(serial, ())) == 1 else UNKNOWN_MACHINE
        for serial in serials.values
    }
    if UNKNOWN_MACHINE in found.values() and all(row["machine"] != UNKNOWN_MACHINE for row in ledger.rows("machines")):
        ledger.insert("machines", [{"machine": UNKNOWN_MACHINE}])
    return found
