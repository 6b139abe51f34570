"""Mistyped dates, and the one end of observation. Every date here lies in the past or far ahead."""

from datetime import datetime

import pytest

from ramtool.history.flaws.dates import ObservedDates
from ramtool.history.observation import Observation
from ramtool.history.renewals import EVENT_COLUMNS
from ramtool.services.findings import project_findings
from ramtool.services.importing.checking import check_data
from ramtool.services.line_ages import observed_dates
from ramtool.services.planning_basis import planning_basis
from ramtool.services.project import Project
from tests.services.review_fleets import day, event, failures, fill, installation


@pytest.fixture
def project(tmp_path):
    with Project.create(tmp_path / "dates.ramtool") as made:
        yield made


def observation(project):
    """The plan's definition and the analysis's must agree in every case."""
    events = project.events(EVENT_COLUMNS)
    assert observed_dates(project) == ObservedDates.of_events(project.fleet(), events)
    return Observation(project.fleet(), events)


def days_observed(project):
    seen = observation(project)
    return {serial: window.closes / 10 for serial, window in zip(seen.serials, seen.windows, strict=True)}


def found(project, code):
    check_data(project)
    return [finding for finding in project_findings(project) if finding.code == code]


@pytest.mark.parametrize("until", [None, day(900)])
@pytest.mark.parametrize("years", [(2062,), (2062, 2202, 2032)])
def test_a_mistyped_year_stretches_nothing_and_is_named(project, until, years):
    slips = [event(0) | {"date": datetime(year, 3, 1)} for year in years]
    fill(project, installations=[installation("A", observed_until=until)], events=[*failures(), *slips])
    assert days_observed(project) == {"A": 900}
    assert planning_basis(project, "L").start == day(901)
    assert [finding.row_ids for finding in found(project, "mistyped-date")] == [tuple(range(10, 10 + len(years)))]


def test_a_year_too_many_stands_out_in_dense_records_but_not_in_sparse_ones(project, tmp_path):
    open_ended = [installation("A", observed_until=None)]
    fill(project, installations=open_ended, events=[*map(event, range(5, 901, 5)), event(1200)])
    assert days_observed(project) == {"A": 900}
    with Project.create(tmp_path / "sparse.ramtool") as sparse:
        fill(sparse, installations=open_ended, events=[*failures(), event(1200)])
        assert days_observed(sparse) == {"A": 1200}


def test_a_year_far_in_the_past_starts_no_life(project):
    slip = event(0) | {"date": datetime(1921, 3, 1)}
    fill(project, installations=[installation("A", commissioned=None)], events=[slip, *failures()])
    assert observation(project).renewals["id"].tolist() == list(range(2, 11))
    assert [finding.row_ids for finding in found(project, "mistyped-date")] == [(1,)]


@pytest.mark.parametrize(
    ("column", "year"),
    [("observed_until", 2062), ("observed_until", 9999), ("commissioned", 2062), ("commissioned", 1920)],
)
def test_a_mistyped_date_of_an_installation_counts_as_empty(project, column, year):
    machines = [installation("A", **{column: datetime(year, 1, 1)}), installation("B", observed_until=day(900))]
    fill(project, installations=machines, events=[*failures("A"), *failures("B")])
    seen = observation(project)
    assert len(seen.renewals) == 18 and seen.windows[0].closes < 10_000
    assert planning_basis(project, "L").start <= day(1000)
    (finding,) = found(project, "mistyped-date")
    assert (finding.table, finding.row_ids) == ("installations", (1,)) and f"{year}-01-01" in finding.message


def test_a_new_month_extends_the_sites_machines_in_service(project):
    machines = [
        installation("A", location="North"),
        installation("quiet", location="North"),
        installation("retired", location="North", observed_until=day(400)),
        installation("elsewhere", location="South", line="K"),
    ]
    fill(project, installations=machines, events=[*failures(), event(1010), event(1025)])
    assert days_observed(project) == {"A": 1025, "quiet": 1025, "retired": 400, "elsewhere": 999}
    assert (planning_basis(project, "L").start, planning_basis(project, "K").start) == (day(1026), day(1000))
    (note,) = found(project, "observation-extended")
    assert (note.severity, note.row_ids) == ("note", (1, 2)) and not found(project, "after-observation")


def test_a_retired_machine_is_revived_neither_by_its_neighbours_nor_by_a_stray_row(project):
    machines = [installation("A", observed_until=None), installation("retired", observed_until=day(200))]
    fill(
        project, installations=machines, events=[*failures(), event(90, serial="retired"), event(800, serial="retired")]
    )
    assert days_observed(project) == {"A": 900, "retired": 200}
    assert [finding.row_ids for finding in found(project, "after-observation")] == [(11,)]


def test_an_end_typed_too_early_gives_way_to_the_events(project):
    machines = [installation("A", observed_until=day(200)), installation("B")]
    fill(project, installations=machines, events=failures())
    assert days_observed(project) == {"A": 900, "B": 999}


def test_a_lines_site_is_an_input_of_the_analysis_and_its_costs_are_not(project):
    before = fill(project).snapshot("sites")
    with project.change("costs") as change:
        change.insert("lines", [{"line": "L", "downtime_cost": 5}])
    assert project.snapshot("sites") == before
    with project.change("site") as change:
        change.insert("lines", [{"line": "K", "site": "North"}])
    assert project.snapshot("sites") != before
