"""Checks of an edited row against the rest of the project. Only the cells that change are held to them."""

import difflib
from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

from ramtool.core.formatting import day
from ramtool.domain.records import Fleet
from ramtool.domain.tables import CREW_SEPARATOR, TABLES, crew_names
from ramtool.importing.sheet import quote
from ramtool.services.editing.cells import Notes
from ramtool.services.editing.fields import Row, noun, rows_in_words


class RowValidator:
    """Refuses what would be wrong in any project, and remarks on what is only doubtful."""

    def __init__(self, table: str, fleet: Fleet, existing: Collection[Row], notes: Notes) -> None:
        self._table, self._fleet, self._notes = TABLES[table], fleet, notes
        self._keys = {self._key(row) for row in existing}
        self._positions = {(item.machine, item.position) for item in fleet.bom}
        self._items = {(item.machine, item.position, item.part) for item in fleet.bom}
        self._with_bom = {item.machine for item in fleet.bom}
        self._doubts: Counter[str] = Counter()

    def check(self, index: int, old: Row | None, new: Row) -> None:
        changed = {name for name, value in new.items() if old is None or old[name] != value}
        before = len(self._notes.problems)
        for column in self._table.columns:
            if column.required and new[column.name] is None:
                self._notes.refuse(index, column, f"a new {noun(self._table.name)} needs one.")
            elif column.references and column.name in changed:
                self._check_known(index, column.name, new[column.name], column.references)
        if len(self._notes.problems) > before:
            return
        if changed & set(self._table.key):
            self._check_key(index, old, new)
        checks = {
            "crews": self._check_crew,
            "events": self._check_event,
            "installations": self._check_installation,
            "tasks": self._check_task,
            "task_parts": self._check_task_part,
        }
        if self._table.name in checks:
            checks[self._table.name](index, new, changed)

    def remarks(self) -> list[str]:
        table = self._table.name
        return [f"Check {rows_in_words(table, amount)}: {doubt}." for doubt, amount in self._doubts.items()]

    def _key(self, row: Row) -> tuple[Any, ...]:
        return tuple(row[name] for name in self._table.key)

    def _refuse(self, index: int, name: str, cause: str) -> None:
        self._notes.refuse(index, self._table.column(name), cause)

    def _check_known(self, index: int, name: str, value: str, table: str) -> None:
        known: Mapping[str, object] = getattr(self._fleet, table)
        if value not in known:
            advice = self._guess(value, known) or f"Add it to {TABLES[table].label} first."
            self._refuse(index, name, f"there is no {noun(table)} {quote(value)}. {advice}")

    def _guess(self, value: str, known: Collection[str]) -> str:
        # Guessing is slow, and only the first few problems are shown.
        if len(self._notes.problems) > 10 or len(known) > 5000:
            return ""
        folded = {name.casefold(): name for name in known}
        close = difflib.get_close_matches(value.casefold(), folded, 1, 0.8)
        return f"Did you mean {quote(folded[close[0]])}?" if close else ""

    def _check_key(self, index: int, old: Row | None, new: Row) -> None:
        if self._key(new) in self._keys:
            key = ", ".join(f"{name} {quote(new[name])}" for name in self._table.key)
            self._notes.refuse(index, None, f"Another row already has {key}.")
        if old:
            self._keys.discard(self._key(old))
        self._keys.add(self._key(new))

    def _check_crew(self, index: int, row: Row, changed: set[str]) -> None:
        if "crew" in changed and CREW_SEPARATOR in row["crew"]:
            self._refuse(index, "crew", f"a name may not hold '{CREW_SEPARATOR}', which separates a task's crews.")

    def _check_installation(self, index: int, row: Row, changed: set[str]) -> None:
        for name in ("commissioned", "observed_from"):
            first, last = row[name], row["observed_until"]
            if changed & {name, "observed_until"} and first and last and last < first:
                label = self._table.column(name).label
                self._notes.refuse(index, None, f"Observed until ({day(last)}) is before {label} ({day(first)}).")

    def _check_task(self, index: int, row: Row, changed: set[str]) -> None:
        if "crew" in changed:
            for crew in crew_names(row["crew"]):
                self._check_known(index, "crew", crew, "crews")
        if changed & {"interval_hours", "max_interval_hours"}:
            longest = row["max_interval_hours"]
            self._doubt(bool(longest) and longest < row["interval_hours"], "the interval is above the longest interval")
        if "machine" in changed and (task := self._fleet.tasks.get(row["task"])):
            lost = any((row["machine"], position) not in self._positions for position in task.positions)
            self._doubt(lost, "it replaces positions that its new machine does not have")

    def _check_task_part(self, index: int, row: Row, changed: set[str]) -> None:
        machine = self._fleet.tasks[row["task"]].machine
        if changed and (machine, row["position"]) not in self._positions:
            positions = [position for owner, position in self._positions if owner == machine]
            advice = self._guess(row["position"], positions) or "Add it to the bill of materials first."
            cause = f"machine {quote(machine)} has no position {quote(row['position'])}. {advice}"
            self._refuse(index, "position", cause)

    def _check_event(self, index: int, row: Row, changed: set[str]) -> None:
        installation = self._fleet.installations[row["serial"]]
        if changed & {"date", "serial"}:
            first, last = installation.commissioned, installation.observed_until
            self._doubt(first is not None and row["date"].date() < first.date(), "the date is before commissioning")
            self._doubt(last is not None and row["date"].date() > last.date(), "the date is after observation ended")
        if changed & {"serial", "part", "position"} and row["position"] and installation.machine in self._with_bom:
            listed = (installation.machine, row["position"], row["part"]) in self._items
            self._doubt(not listed, "the bill of materials does not have that part in that position")

    def _doubt(self, doubtful: bool, doubt: str) -> None:
        if doubtful:
            self._doubts[doubt] += 1
