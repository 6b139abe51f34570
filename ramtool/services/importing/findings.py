"""The findings of a project, and the rows that they hold."""

from ramtool.core.progress import SILENT, Progress
from ramtool.domain.records import Finding
from ramtool.services.importing.checking import CHECKS, check_data
from ramtool.services.importing.records import FINDINGS, HeldRows, StoredFinding, finding_key, held_kind
from ramtool.services.importing.result import gravest_first
from ramtool.services.project import DocumentKind, Project

# The messages of findings on the present tables that the analyst has seen and accepts.
DISMISSED = DocumentKind("dismissed findings", str)
_ROWS_LOOKED_UP = 500


def data_findings(project: Project, *, recheck: bool = True, progress: Progress = SILENT) -> list[Finding]:
    """Those that imports stored and those that hold for the present tables, the gravest first.

    Without `recheck` this is quick whatever the project's size, and the second kind may be out of date.
    """
    saved = project.result(CHECKS)
    checks = check_data(project, progress) if recheck else saved.value if saved else ()
    dismissed = project.decisions(DISMISSED)
    findings = [stored.finding for stored in project.decisions(FINDINGS).values() if _still_holds(project, stored)]
    findings += [finding for finding in checks if finding_key(finding) not in dismissed]
    return gravest_first(sorted(findings, key=lambda finding: finding.message))


def _still_holds(project: Project, stored: StoredFinding) -> bool:
    """Not once all its rows are deleted, or the cells that it left empty are filled."""
    finding = stored.finding
    if not 0 < len(finding.row_ids) <= _ROWS_LOOKED_UP:
        return True
    return any(row.get(stored.emptied) is None for row in project.rows(finding.table, finding.row_ids))


def held_rows(project: Project, finding: Finding) -> HeldRows | None:
    """The rows that were left out, as they stood in their file; None if the finding left none out."""
    return project.decisions(held_kind(finding_key(finding))).get("")
