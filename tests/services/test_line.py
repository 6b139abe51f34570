import pytest

from ramtool.core.errors import InputError
from ramtool.services.analysis import current_analysis
from ramtool.services.line import line_inputs, planning_line
from ramtool.services.project import Project
from ramtool.services.review import decisions
from ramtool.services.review.reviewing import current_review
from tests.services.review_fleets import day, event, failures, fill, installation, task


@pytest.fixture
def project(tmp_path):
    with Project.create(tmp_path / "fleet.ramtool") as project:
        yield project


def test_start_clock_and_costs(project):
    bom = [{"machine": "M", "position": "Drive/Belt", "part": "belt", "quantity": 3}]
    line = planning_line(fill(project, bom=bom, tasks=[task("T", fixed_cost=15)]), "L")
    (only,) = line.tasks
    assert (line.start, line.calendar.date_at(25), line.calendar.hours_at(day(1003))) == (day(1000), day(1002.5), 30)
    assert (only.id, only.fixed_cost, only.age, only.crews) == ("A/T", 15 + 3 * 80, 10_000, ("fitter",))
    assert (only.parts[0].failure_cost, only.parts[0].life) == (80 + 2 * 40 + 900, None)
    assert not line.notices


@pytest.mark.parametrize(
    ("events", "age"),
    [
        ([event(700, "preventive"), event(910, "preventive"), event(950)], 900),
        ([event(910, "preventive", position=None)], 900),
        ([event(910, "preventive", meter_hours=5000), event(990, meter_hours=5200)], 200 + 100),
        ([event(950)], 10_000),
        ([event(-300, "preventive")], 10_000),
        ([event(700, "preventive"), event(910, "preventive", action="inspect")], 3000),
        ([event(700, "preventive"), event(910, "preventive", action="service", task="T")], 3000),
        ([event(700, "preventive"), event(910, "preventive", part=None, position=None, task="T")], 900),
        ([event(910, "preventive", part=None, position="Drive", action="replace")], 900),
    ],
)
def test_age_runs_from_the_last_preventive_event(project, events, age):
    assert planning_line(fill(project, events=events), "L").tasks[0].age == pytest.approx(age)


def test_a_service_is_planned_at_todays_interval_and_uses_no_parts(project):
    oil = task("Oil", type="service", interval_hours=None, interval_days=30, fixed_cost=15, needs_stop="no")
    events = [*failures(), event(980, "preventive", part=None, position=None, task="Oil"), event(990, "preventive")]
    fill(project, tasks=[oil], task_parts=[{"task": "Oil", "position": "Drive/Belt"}], events=events)
    (only,) = planning_line(project, "L").scheduled
    assert (only.current_interval, only.interval, only.age, only.fixed_cost) == (300, 300, 200, 15)
    assert (only.parts, only.replaces, only.needs_stop) == ((), False, False)
    found = current_review(project, "L")
    assert (found.tasks[0].revision.confidence, found.saving_per_year) == ("not reviewed", 0)
    assert "service renews no part" in found.tasks[0].revision.reason
    assert [each.part for each in found.candidates] == ["belt"]


def test_a_calendar_interval_follows_each_installations_hours(project):
    installations = [installation("A"), installation("B", hours_per_day=20)]
    fill(project, installations=installations, tasks=[task("T", interval_hours=None, interval_months=12)])
    assert [row.revision.current for row in current_review(project, "L").tasks] == [3652.5, 7305]
    assert [each.current_interval for each in planning_line(project, "L").tasks] == [7305, 7305]


def test_an_unknown_age_and_end_are_said(project):
    fill(project, installations=[installation("A", commissioned=None, observed_until=None)], events=[event(40)])
    line = planning_line(project, "L")
    assert (line.tasks[0].age, line.start) == (0, day(41))
    assert any("age of 0" in notice for notice in line.notices)


def test_a_slower_machine_is_stretched(project):
    installations = [installation("A"), installation("B", hours_per_day=20)]
    fill(project, installations=installations, events=failures(), tasks=[task("T", max_interval_hours=5000)])
    line, reviewed = planning_line(project, "L"), current_review(project, "L").task("A/T").revision
    slow, fast = line.tasks
    assert (line.hours_per_day, slow.stretch, fast.stretch) == (20, 2, 1)
    assert (slow.current_interval, slow.max_interval, slow.age, slow.duration) == (4000, 10_000, 20_000, 1)
    assert slow.interval == 2 * reviewed.interval
    assert slow.parts[0].life.mean == pytest.approx(2 * reviewed.parts[0].life.mean)
    assert "stretched" in line.notices[0]


def test_three_failures_close_together_reach_the_planners_as_wear_but_not_as_a_cliff(project):
    fill(
        project, installations=[installation("A", observed_until=day(310))], events=[event(100), event(201), event(300)]
    )
    life = planning_line(project, "L").tasks[0].parts[0].life
    assert current_review(project, "L").task("A/T").revision.parts[0].life == life
    assert current_analysis(project).groups[0].distribution.failure_probability(900) < 1e-4
    assert 0.1 < life.failure_probability(900) < 0.5
    assert life.quantile(0.5) == pytest.approx(1000, rel=0.1)


def test_with_many_failures_the_planners_get_the_fit(project):
    fill(project, events=[event(40 * number + number % 3 * 7) for number in range(1, 24)])
    fitted = current_review(project, "L").task("A/T").revision.parts[0].life
    assert planning_line(project, "L").tasks[0].parts[0].life == fitted


def test_decisions_reach_the_planners_of_their_own_line(tiny_project):
    review = current_review(tiny_project, "L01")
    before = {line: tiny_project.snapshot(*line_inputs(tiny_project, line)) for line in ("L01", "L02")}
    decisions.edit(tiny_project, review, {"FIL-101/FIL-T01": 1234, "FIL-101/FIL-T02": None})
    line = planning_line(tiny_project, "L01")
    assert [each.interval for each in line.tasks] == [1234, None, *(row.revision.interval for row in review.tasks[2:])]
    assert "FIL-101/FIL-T02" not in {each.id for each in line.scheduled}
    assert [tiny_project.snapshot(*inputs) == inputs for inputs in before.values()] == [False, True]


def test_the_limit_overrides_a_rejection(project):
    fill(project, tasks=[task("T", max_interval_hours=1500)])
    decisions.reject(project, current_review(project, "L"), ["A/T"])
    line = planning_line(project, "L")
    assert line.tasks[0].interval == 1500
    assert "overrides" in line.notices[0]


def test_missing_crews_get_the_visible_defaults(project):
    line = planning_line(fill(project, crews=[], tasks=[task("T", crew=None), task("U", crew="hired")]), "L")
    assert [each.crews for each in line.tasks] == [("default crew",), ("hired",)]
    assert {(crew.hourly_cost, crew.hours_per_week) for crew in line.crews} == {(50, 40)}
    assert "40 h a week" in line.notices[0]


def test_an_unknown_line_names_the_known_ones(tiny_project):
    with pytest.raises(InputError, match="L01 and L02"):
        planning_line(tiny_project, "L9")
