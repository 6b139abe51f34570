"""Checks of an edited row against the rest of the project. Only the cells that change are held to them."""

import difflib
from collections import Counter
from collections.abc import Collection

from ramtool.core.formatting import day
from ramtool.domain.tables import CREW_SEPARATOR, TABLES, Column
from ramtool.domain.tables.text_references import scoped_columns
from ramtool.importing.checks import UNKNOWN_NAMES
from ramtool.importing.sheet import quote
from ramtool.services.editing.cells import Notes
from ramtool.services.editing.fields import Row, as_typed, keys_of, known_names, noun, rows_in_words
from ramtool.services.project import Project


class RowValidator:
    """Refuses what would be wrong in any project, and remarks on what is only doubtful."""

    def __init__(self, project: Project, table: str, existing: Collection[Row], notes: Notes) -> None:
        self._table, self._notes = TABLES[table], notes
        self._known = known_names(project)
        self._fleet = self._known.fleet
        self._parents = {
            each.references: keys_of(project, each.references) for each in self._table.columns if each.references
        }
        self._keys = set(map(self._table.key_of, existing))
        self._warnings: Counter[str] = Counter()

    def check(self, index: int, old: Row | None, new: Row) -> None:
        table, changed = self._table, {name for name, value in new.items() if old is None or old[name] != value}
        before = len(self._notes.problems)
        for column in table.columns:
            value = new[column.name]
            if value is None:
                if column.required:
                    self._notes.refuse(index, column, f"a new {table.noun} needs one.")
            elif column.references and column.name in changed and value not in self._parents[column.references]:
                self._refuse_unknown(index, column, value, column.references, self._parents[column.references])
        if len(self._notes.problems) > before:
            return
        if fault := table.fault(new):
            self._notes.refuse(index, None, f"{fault[0].upper()}{fault[1:]}.")
        if changed & set(table.key):
            self._check_key(index, old, new)
        for column in table.columns:
            # A new name in the lines table renames the line.
            renames = column.defines and old and not self._known.missing(column, old)
            if column.names and changed & set(scoped_columns(table, column)) and not renames:
                self._check_names(index, column, new)
        checks = {
            "crews": self._check_crew,
            "events": self._check_event,
            "installations": self._check_installation,
            "redundancy": self._note_group,
            "tasks": self._check_task,
        }
        if table.name in checks:
            checks[table.name](index, new, changed)

    def remarks(self) -> list[str]:
        table = self._table.name
        return [f"Check {rows_in_words(table, amount)}: {cause}." for cause, amount in self._warnings.items()]

    def _refuse_unknown(self, index: int, column: Column, value: str, table: str, known: Collection[str]) -> None:
        advice = self._guess(value, known) or f"Add it to {TABLES[table].label} first."
        self._notes.refuse(index, column, f"there is no {noun(table)} {quote(value)}. {advice}")

    def _check_names(self, index: int, column: Column, row: Row) -> None:
        """A task cannot be planned with a crew or on a position that is not there. Other rows may wait for theirs."""
        for name in self._known.doubtful(column, row):
            if column.names == "crew":
                self._refuse_unknown(index, column, name, "crews", self._fleet.crews)
            elif self._table.name == "task_parts":
                advice = self._guess(name, self._known.candidates(column, row))
                cause = f"machine {quote(self._known.machines_of(row)[0])} has no position {quote(name)}."
                self._notes.refuse(index, column, f"{cause} {advice or 'Add it to the bill of materials first.'}")
            elif column.names == "position" and row.get("part"):
                self._warn_if(True, "the bill of materials does not have that part in that position")
            else:
                self._warn_if(
                    True, UNKNOWN_NAMES[column.names or ""].format(quote(name) if self._notes.rows == 1 else "named")
                )

    def _guess(self, value: str, known: Collection[str]) -> str:
        # Guessing is slow, and only the first few problems are shown.
        if len(self._notes.problems) > 10 or len(known) > 5000:
            return ""
        folded = {name.casefold(): name for name in known}
        close = difflib.get_close_matches(value.casefold(), folded, 1, 0.8)
        return f"Did you mean {quote(folded[close[0]])}?" if close else ""

    def _check_key(self, index: int, old: Row | None, new: Row) -> None:
        table = self._table
        if table.key_of(new) in self._keys:
            key = ", ".join(f"{name} {quote(as_typed(new[name]))}" for name in table.key if new[name] is not None)
            self._notes.refuse(index, None, f"Another row already has {key}.")
        if old:
            self._keys.discard(table.key_of(old))
        self._keys.add(table.key_of(new))

    def _check_crew(self, index: int, row: Row, changed: set[str]) -> None:
        if "crew" in changed and CREW_SEPARATOR in row["crew"]:
            cause = f"a name may not hold '{CREW_SEPARATOR}', which separates a task's crews."
            self._notes.refuse(index, self._table.column("crew"), cause)

    def _check_installation(self, index: int, row: Row, changed: set[str]) -> None:
        for name in ("commissioned", "observed_from"):
            first, last = row[name], row["observed_until"]
            if changed & {name, "observed_until"} and first and last and last < first:
                label = self._table.column(name).label
                self._notes.refuse(index, None, f"Observed until ({day(last)}) is before {label} ({day(first)}).")

    def _note_group(self, index: int, row: Row, changed: set[str]) -> None:
        """A later row of the same paste may have this group as a member."""
        self._known.groups.add((row["line"], row["group"]))

    def _check_task(self, index: int, row: Row, changed: set[str]) -> None:
        if changed & {"interval_hours", "max_interval_hours"}:
            hours, longest = row["interval_hours"], row["max_interval_hours"]
            self._warn_if(bool(hours and longest) and longest < hours, "the interval is above the longest interval")
        if changed & {"interval_days", "interval_months"}:
            both = bool(row["interval_days"] and row["interval_months"])
            self._warn_if(both, "it has an interval in days and one in months, of which the shorter counts")
        if "machine" in changed and (task := self._fleet.tasks.get(row["task"])):
            lost = not all(self._known.hierarchy.items_at(row["machine"], position) for position in task.positions)
            self._warn_if(lost, "it replaces positions that its new machine does not have")

    def _check_event(self, index: int, row: Row, changed: set[str]) -> None:
        installation = self._fleet.installations[row["serial"]]
        if changed & {"date", "serial"}:
            first, last = installation.commissioned, installation.observed_until
            self._warn_if(first is not None and row["date"].date() < first.date(), "the date is before commissioning")
            self._warn_if(
                last is not None and row["date"].date() > last.date(),
                "the date is after observation ended, which it extends unless it lies far from all other records",
            )

    def _warn_if(self, doubtful: bool, cause: str) -> None:
        if doubtful:
            self._warnings[cause] += 1
