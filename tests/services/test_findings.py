from datetime import datetime

from ramtool.services.analysis import analyse
from ramtool.services.findings import project_findings
from ramtool.services.importing.checking import check_data


def test_a_fault_that_both_the_checks_and_the_analysis_meet_is_listed_once(tiny_project):
    project = tiny_project
    failure = next(row for row in project.rows("events") if row["kind"] == "corrective" and row["part"] == "BLT-101")
    with project.change("spoil the records") as change:
        early, doubled = change.insert("events", [failure | {"date": datetime(2001, 1, 1)}, failure])
    check_data(project)
    analyse(project)
    assert [finding.row_ids for finding in project_findings(project)] == [(early,), (failure["id"], doubled)]
    project.undo()
    check_data(project)
    assert project_findings(project) == []
