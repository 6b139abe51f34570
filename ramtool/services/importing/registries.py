"""Importing the tables that have a key: new rows are added, and known ones brought up to date."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.domain.records import Finding
from ramtool.domain.tables import TABLES, Table
from ramtool.importing import fingerprints
from ramtool.importing.column_mapping import SheetMapping
from ramtool.importing.sheet import quote
from ramtool.importing.typed_rows import Fault, TypedRows
from ramtool.services.importing.ledger import Ledger
from ramtool.services.importing.records import LAST_IMPORTED
from ramtool.services.importing.references import UNKNOWN_MACHINE, report_created, resolve_names
from ramtool.services.renaming.cascade_rename import cascade_renames
from ramtool.store import queries

Record = dict[str, Any]
_CONDITION = "condition "


def import_registry(ledger: Ledger, converted: TypedRows) -> None:
    table = TABLES[converted.mapping.table]
    created = resolve_names(ledger, converted)
    # A file can put an installation on another line.
    fleet = queries.fleet(ledger.change.connection) if table.name == "installations" else None
    existing = {_key(table, row): row for row in ledger.rows(table.name)}
    _refuse_faulty(converted, table, existing)
    incoming = _distinct_records(ledger, converted, table)
    last_imported = LAST_IMPORTED.read(ledger.change.connection).get(table.name, {})
    ids = np.zeros(len(converted.sheet), np.int64)

    new = [(row, record) for key, (row, record) in incoming.items() if key not in existing]
    ids[[row for row, _ in new]] = ledger.insert(table.name, (record for _, record in new))
    notes: dict[str, dict[int, str]] = {"updated": {}, "edit-kept": {}}
    for key, (row, record) in incoming.items():
        cells = _cells(record)
        if key in existing:
            ids[row] = existing[key]["id"]
            last = last_imported.get(key, {})
            withdrawn = _withdrawn(table, converted.mapping, existing[key], cells, last)
            changed, kept = _update(ledger, table, existing[key], dict.fromkeys(withdrawn) | cells, last)
            last_imported[key] = {name: value for name, value in last.items() if name not in withdrawn}
            (ledger.updated if changed else ledger.present)[table.name] += 1
            for code, example in (("updated", changed), ("edit-kept", kept)):
                if example:
                    notes[code][row] = example
        values = {name: str(value) for name, value in cells.items() if name not in table.key}
        last_imported[key] = last_imported.get(key, {}) | values
    # Each undo step would hold a copy of all earlier readings, so for them the latest file simply wins.
    if not table.is_history:
        ledger.change.decide(LAST_IMPORTED, {table.name: last_imported})
    ledger.defined(table.name, set(incoming))

    for code, what in (("updated", "updated from the file"), ("edit-kept", "edited here, and the edit was kept")):
        if rows := list(notes[code]):
            fault = Fault(
                code, f"{pluralise(len(rows), 'row was', 'rows were')} {what} ({notes[code][rows[0]]})", np.array(rows)
            )
            ledger.report(converted.finding(fault, "note", ids[rows].tolist()))
    if same := len(incoming) - len(new) - len(notes["updated"]):
        converted.note("already-present", f"{pluralise(same, 'row is', 'rows are')} already in the project")
    if fleet and notes["updated"]:
        edits = [(existing[key], row) for row in ledger.rows(table.name) if (key := _key(table, row)) in existing]
        for remark in cascade_renames(ledger.change, fleet, table.name, edits):
            ledger.report(Finding("decisions", remark, table=table.name, file=converted.sheet.source))
        _drop_unknown_machine(ledger)
    if table.name == "bom" and "description" in converted.extras:
        _describe_parts(ledger, converted)
    report_created(ledger, converted, created, ids)
    ledger.close_sheet(converted, ids, fingerprints.of_sheet(converted.sheet))


def _describe_parts(ledger: Ledger, converted: TypedRows) -> None:
    rows = converted.accepted & converted.extras["description"].filled
    texts = dict(
        zip(converted.columns["part"].texts()[rows], converted.extras["description"].texts()[rows], strict=True)
    )
    for part in ledger.rows("parts"):
        if part["description"] is None and part["part"] in texts:
            ledger.update("parts", part["id"], {"description": texts[part["part"]]})


def _key(table: Table, record: Mapping[str, Any]) -> str:
    return "\x1f".join("" if value is None else str(value) for value in table.key_of(record))


def _refuse_faulty(converted: TypedRows, table: Table, existing: Mapping[str, Record]) -> None:
    """A row is judged with the cells that the project already has for it."""
    rows = np.flatnonzero(converted.accepted) if table.checks else np.zeros(0, int)
    faults: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(converted.sheet), bool))
    for row, record in zip(rows.tolist(), converted.records(rows), strict=True):
        if fault := table.fault(existing.get(_key(table, record), {}) | _cells(record)):
            faults[fault][row] = True
    for fault, wrong in faults.items():
        converted.refuse("inconsistent-row", fault, wrong)


def _withdrawn(table: Table, mapping: SheetMapping, row: Record, cells: Record, last: Mapping[str, str]) -> list[str]:
    """The alternatives that the file has given up for another, as when "2000" has become "12 months"."""
    if not any(name in cells and name not in last for name in table.alternatives):
        return []
    # The first of them is the column under which a file may give any.
    spoken_of = [name for name in table.alternatives if {name, table.alternatives[0]} & mapping.columns.keys()]
    return [name for name in spoken_of if name not in cells and last.get(name) == str(row[name])]


def _distinct_records(ledger: Ledger, converted: TypedRows, table: Table) -> dict[str, tuple[int, Record]]:
    """The first row for each key. A later one is a mere repeat, or is refused as a contradiction."""
    rows = np.flatnonzero(converted.accepted)
    records: dict[str, tuple[int, Record]] = {}
    repeats, conflicts = [], np.zeros(len(converted.sheet), bool)
    for row, record in zip(rows.tolist(), converted.records(rows), strict=True):
        first_row, first = records.setdefault(_key(table, record), (row, record))
        if first != record:
            conflicts[row] = True
        elif first_row != row:
            repeats.append(row)
    converted.refuse("duplicate-key", f"an earlier row has the same {', '.join(table.key)} and other values", conflicts)
    ledger.present[table.name] += len(repeats)
    # A list of tasks with their "Last done" has one row for each serial.
    if repeats and "serial" not in converted.extras:
        fault = Fault("repeated-row", "the same as an earlier row, so counted once", np.array(repeats))
        converted.findings.append(converted.finding(fault, "warning"))
    return records


def _cells(record: Mapping[str, Any]) -> Record:
    """The filled cells, with each operating condition as one of them."""
    cells = {name: value for name, value in record.items() if value is not None and name != "conditions"}
    return cells | {_CONDITION + name: level for name, level in record.get("conditions", {}).items()}


def _update(ledger: Ledger, table: Table, row: Record, cells: Record, last: Mapping[str, str]) -> tuple[str, str]:
    """Take the values that the file has changed since it was last imported; any other difference is the analyst's.

    Returns an example of a value that was changed, and of an edit that was kept.
    """
    now, changed, kept = _cells(row), "", ""
    changes: Record = {}
    for name, value in cells.items():
        if _equal(value, now.get(name)):
            continue
        ours, theirs = (
            quote(str(now[name])) if name in now else "empty",
            "empty" if value is None else quote(str(value)),
        )
        # A whole number may have been imported before its column took fractions.
        if last.get(name) in (str(value), str(value).removesuffix(".0") if isinstance(value, float) else str(value)):
            kept = f"{name} is {ours}, not {theirs}"
        else:
            changed = f"{name} from {ours} to {theirs}"
            if name.startswith(_CONDITION):
                changes["conditions"] = (row | changes)["conditions"] | {name[len(_CONDITION) :]: value}
            else:
                changes[name] = value
    if changes:
        ledger.update(table.name, row["id"], changes)
    return changed, kept


def _equal(value: object, other: object) -> bool:
    if isinstance(value, float) and isinstance(other, float):
        return math.isclose(value, other, rel_tol=1e-14)
    return value == other


def _drop_unknown_machine(ledger: Ledger) -> None:
    for row in ledger.rows("machines"):
        if row["machine"] == UNKNOWN_MACHINE and not queries.dependents(
            ledger.change.connection, "machines", [row["id"]]
        ):
            ledger.change.delete("machines", [row["id"]])
