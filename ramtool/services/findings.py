"""One list of all that the imports, the checks of the tables and the life analysis have found."""

from collections import defaultdict

from ramtool.domain.records import Finding
from ramtool.history.results import Analysis
from ramtool.services.analysis import ANALYSIS
from ramtool.services.importing.findings import data_findings
from ramtool.services.importing.result import gravest_first
from ramtool.services.project import Project


def analysis_if_current(project: Project) -> Analysis | None:
    """One that is out of date is not even decoded."""
    return project.current_result(ANALYSIS) if project.result_changes(ANALYSIS).get("") == () else None


def analysis_findings(project: Project) -> tuple[Finding, ...]:
    """None while the analysis is out of date, since its rows may have been mended."""
    analysis = analysis_if_current(project)
    return analysis.findings if analysis else ()


def project_findings(project: Project, analysis: Analysis | None = None) -> list[Finding]:
    """The gravest first. It takes the saved checks and analysis, and so is quick.

    Given an `analysis` it takes that, and brings the checks up to date, which also works in a read-only project.
    """
    findings = data_findings(project, recheck=analysis is not None)
    reported: dict[tuple[str, str], set[int]] = defaultdict(set)
    for finding in findings:
        reported[_cause(finding)].update(finding.row_ids)
    said = {finding.message for finding in findings}
    # The analysis meets some of the same faults as the checks do.
    findings += [
        finding
        for finding in (analysis_findings(project) if analysis is None else analysis.findings)
        if finding.message not in said
        and not (finding.row_ids and reported[_cause(finding)].issuperset(finding.row_ids))
    ]
    return gravest_first(findings)


def _cause(finding: Finding) -> tuple[str, str]:
    return finding.table, finding.code.removeprefix("event_").replace("_", "-")
