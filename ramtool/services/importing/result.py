"""What goes into an import and what comes of it."""

from collections.abc import Iterable
from dataclasses import dataclass

from ramtool.core.formatting import pluralise
from ramtool.domain.records import Finding
from ramtool.domain.tables import TABLES
from ramtool.importing.column_mapping import SheetMapping
from ramtool.importing.sheet import Sheet

_SEVERITIES = ("error", "warning", "note")


@dataclass(frozen=True, eq=False)
class ImportSource:
    sheet: Sheet
    mapping: SheetMapping
    # Keep the mapping in the project, for the next file of this kind.
    remember: bool = False


@dataclass(frozen=True)
class ImportResult:
    """Numbers of rows, by table."""

    added: dict[str, int]
    updated: dict[str, int]
    # Rows that the project already had.
    present: dict[str, int]
    filtered: dict[str, int]
    # Rows that were left out, and are kept with their findings until they are mended or dismissed.
    refused: dict[str, int]
    findings: tuple[Finding, ...]

    @property
    def summary(self) -> str:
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
        return " ".join(sentences)


def gravest_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: _SEVERITIES.index(finding.severity))
