"""What goes into an import and what comes of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ramtool.core.formatting import pluralise
from ramtool.domain.records import Finding
from ramtool.domain.tables import TABLES
from ramtool.importing.column_mapping import SheetMapping
from ramtool.importing.sheet import Sheet
from ramtool.importing.work_orders import describe_actions

_SEVERITIES = ("error", "warning", "note")


@dataclass(frozen=True, eq=False)
class ImportSource:
    sheet: Sheet
    mapping: SheetMapping
    # Keep the mapping in the project, for the next file of this kind.
    remember: bool = False


@dataclass(frozen=True)
class ImportResult:
    """What an import did.

    Attributes:
        added: Rows added, by table.
        updated: Rows that the project had and the files changed, by table.
        present: Rows that the project already had, by table.
        filtered: Rows that the mapping leaves out, by table.
        refused: Rows set aside, by table. They are kept with their findings until they are mended or dismissed.
        findings: What was wrong or was assumed, errors first.
        actions: The files' events, new or not, by what was done to their part: "replace", "repair", "inspect" or
            "service". Those that name only a task count as "task", and the others as "no part".
        removed: Events that the project had, and that the files show as cancelled or reversed.
    """

    added: dict[str, int]
    updated: dict[str, int]
    present: dict[str, int]
    filtered: dict[str, int]
    refused: dict[str, int]
    findings: tuple[Finding, ...]
    actions: dict[str, int] = field(default_factory=dict)
    removed: int = 0

    @property
    def actions_summary(self) -> str:
        """`actions` in a sentence; empty if the files held no events."""
        return f"The events read are {describe_actions(self.actions)}." if self.actions else ""

    @property
    def summary(self) -> str:
        """The numbers of rows, in words."""
        added = [f"{rows:,} to {TABLES[table].label.lower()}" for table, rows in self.added.items() if rows]
        sentences = [
            f"Added {pluralise(sum(self.added.values()), 'row')}: {', '.join(added)}." if added else "Nothing new."
        ]
        in_two_logs = any(finding.code == "merged" for finding in self.findings)
        for rows, what in (
            (self.updated, "updated"),
            (self.present, "already in the project" + " or in another log" * in_two_logs),
            (self.filtered, "filtered out"),
            (self.refused, "set aside"),
        ):
            if total := sum(rows.values()):
                sentences.append(f"{pluralise(total, 'row was', 'rows were')} {what}.")
        if self.removed:
            sentences.append(f"{pluralise(self.removed, 'event was', 'events were')} removed as cancelled or reversed.")
        return " ".join(sentences)


def gravest_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: _SEVERITIES.index(finding.severity))
